//! Where a matrix stands in a table, and how its names and entries are read.

use foldhash::HashMap;

use super::rows::Table;
use super::thresholds::HEADER_ROWS;
use crate::read::fields::{BLANKS, Row};
use crate::read::format::Format;
use crate::read::listing::{Direction, Listing, cell_value, numbers_to, repeated};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::numbers::{is_missing, is_number};
use crate::read::parts::{Part, PartKind, Role, unread};
use crate::read::vocabulary::{are_placeholders, is_total};

pub(super) fn is_cell(field: &str) -> bool {
    cell_value(field).is_some() || is_missing(field)
}

#[derive(Clone)]
pub(super) struct Shape<'a> {
    /// The rows of entries.
    pub(super) body: Table<'a>,
    pub(super) name_column: Option<usize>,
    /// The columns that are not empty, but for that of the names and any index before it.
    pub(super) columns: Vec<usize>,
    /// The names above those columns, and beside the sample's rows. There may be none.
    pub(super) above: Vec<String>,
    pub(super) beside: Vec<String>,
}

impl<'a> Shape<'a> {
    /// The matrix whose header or first entries are the table's first row.
    pub(super) fn new(table: Table<'a>, has_header: bool, name_column: Option<usize>) -> Self {
        let body = table.below(usize::from(has_header));
        let mut header = if has_header { table.sample[0].names() } else { Vec::new() };
        // R leaves out the corner.
        let has_corner = header.first().is_none_or(String::is_empty);
        if name_column == Some(0) && header.len() + 1 == body.width() && !has_corner {
            header.insert(0, String::new());
        }
        header.resize(table.width(), String::new());
        let is_index = |column| has_header && Some(column) < name_column;
        let is_used = |&at: &usize| {
            Some(at) != name_column
                && (!header[at].is_empty() || !is_index(at) && body.is_filled(at))
        };
        let columns = Vec::from_iter((0..header.len()).filter(is_used));
        let above = columns.iter().filter(|_| has_header).map(|&at| header[at].clone()).collect();
        let beside = name_column.iter().flat_map(|&at| body.fields(at)).map(String::from).collect();
        Self { body, name_column, columns, above, beside }
    }

    /// The first rows' entries in these of the `columns`.
    pub(super) fn cells(&self, positions: impl IntoIterator<Item = usize>) -> Vec<&'a str> {
        let column = |at: usize| self.body.fields(self.columns[at]).take(HEADER_ROWS);
        positions.into_iter().flat_map(column).collect()
    }

    /// For each name, the position of the column that has it: as written, in another case, or as R
    /// alters a column's name.
    pub(super) fn positions(&self, names: &[String]) -> Vec<Option<usize>> {
        let by_r = |name: &str| {
            let start = if name.starts_with(char::is_alphabetic) { "" } else { "X" };
            start.to_owned() + &name.replace(|c: char| !c.is_alphanumeric() && c != '_', ".")
        };
        let keys = [str::to_owned, str::to_lowercase, by_r]
            .map(|key| (key, HashMap::from_iter(self.above.iter().map(|name| key(name)).zip(0..))));
        let position = |name| keys.iter().find_map(|(key, all)| all.get(&key(name)).copied());
        names.iter().map(|name| position(name).filter(|_| !name.is_empty())).collect()
    }

    /// All rows of the file, each with an entry for every column and for no other.
    fn rows(&self) -> impl Iterator<Item = Result<Row<'a>>> {
        let width = self.columns.last().copied().max(self.name_column).map_or(0, |last| last + 1);
        let is_gap =
            |at: &_| Some(*at) > self.name_column && self.columns.binary_search(at).is_err();
        let gaps = Vec::from_iter((0..width).filter(is_gap));
        self.body.rows().zip(1..).map(move |(row, count)| {
            let row = row?;
            // Spreadsheets leave cells empty, but with no header only the diagonal may be so.
            let ends_on_diagonal = count == self.columns.len() && row.width() + 1 == width;
            let may_be_short =
                self.body.delimiter != BLANKS && (!self.above.is_empty() || ends_on_diagonal);
            if row.width() > width || row.width() < width && !may_be_short {
                Err(row.error(format!("expected {width} fields, got {}", row.width())))
            } else if let Some(gap) = gaps.iter().find(|&&gap| !row.get(gap).is_empty()) {
                let cause = "has an entry, and is empty in the first rows";
                Err(row.error(format!("column {} {cause}", gap + 1)))
            } else {
                Ok(row)
            }
        })
    }

    fn name_of(&self, row: &Row<'_>) -> String {
        self.name_column.map_or("", |column| row.get(column)).into()
    }

    /// The entries of the columns that have `nodes`, and each row's name, which may be empty.
    fn entries(
        &self,
        nodes: &[Option<usize>],
        is_two_mode: bool,
    ) -> Result<(Listing, Vec<String>)> {
        let mut listing = self.body.listing(Format::Matrix);
        listing.direction = if is_two_mode { Direction::Unstated } else { Direction::Cell };
        let what = if is_two_mode { "a two-mode matrix" } else { "a matrix" };
        listing.layout.push(format!("{what} from line {}", self.body.sample[0].line));
        listing.layout.push(match (!self.above.is_empty(), self.name_column) {
            (true, Some(column)) => format!("names above it and in column {}", column + 1),
            (true, None) => "names above it".into(),
            (false, Some(column)) => format!("names in column {}", column + 1),
            (false, None) => "no names".into(),
        });
        let mut names = Vec::new();
        for row in self.rows() {
            let row = row?;
            for (at, cell) in self.columns.iter().map(|&column| row.get(column)).enumerate() {
                if let Some(to) = nodes[at] {
                    listing.add_cell([names.len(), to], cell, row.line)?;
                } else if is_number(cell) {
                    return Err(self.lacks_a_row(at));
                }
            }
            names.push(self.name_of(&row));
        }
        Ok((listing, names))
    }

    /// The file may have been cut short.
    fn lacks_a_row(&self, position: usize) -> ReadError {
        let rows = format!("the matrix is not square: it has {} rows", self.body.rows().count());
        let column = format!("the column {} has numbers but no row", quoted(&self.above[position]));
        let line = self.body.above().last().map_or(0, |header| header.line);
        ReadError::at(line, format!("{rows}, and {column}"))
    }

    /// Reads the rows and columns by position, as one set of nodes or as two.
    pub(super) fn read_in_order(&self, is_two_mode: bool) -> Result<Listing> {
        let first = if is_two_mode { self.body.rows().count() } else { 0 };
        let (width, above) = (self.columns.len(), self.above.clone());
        let nodes = Vec::from_iter((first..first + width).map(Some));
        let (mut listing, names) = self.entries(&nodes, is_two_mode)?;
        let height = names.len();
        let beside = if self.name_column.is_some() { names } else { Vec::new() };
        for names in [&beside, &above] {
            if let Some(name) = repeated(names).or(names.contains(&String::new()).then_some("")) {
                let cause = format!("the name {} is empty or comes twice", quoted(name));
                return Err(ReadError::new(cause));
            }
        }
        if is_two_mode {
            listing.matrix = Some([height, width]);
            let named = |(names, count): (Vec<_>, _)| {
                if names.is_empty() { numbers_to(count) } else { names }
            };
            listing.name_two_modes([(beside, height), (above, width)].map(named));
            return Ok(listing);
        }
        listing.number_matrix([height, width], false, self.body.sample[0].line)?;
        // No names at all count as placeholders.
        if !are_placeholders(&beside) && !are_placeholders(&above) {
            let remark =
                "the columns are named unlike the rows, and were taken to be in the same order";
            listing.remark(remark);
        }
        let is_above = beside.is_empty() || are_placeholders(&beside) && !are_placeholders(&above);
        listing.names = if is_above { above } else { beside };
        Ok(listing)
    }

    /// The row of each column's name. Totals need no partner, and are a node until they are settled.
    fn nodes_of_columns(
        &self,
        names: &mut Vec<String>,
        lines: &[usize],
    ) -> Result<Vec<Option<usize>>> {
        let (mut nodes, mut totals) = (vec![None; self.columns.len()], None);
        for (node, position) in self.positions(names).into_iter().enumerate() {
            let name = &names[node];
            let may_be_totals = (node == 0 || node + 1 == names.len()) && is_total(name);
            let cause = match position {
                Some(position) if nodes[position].replace(node).is_none() => continue,
                Some(_) => format!("the name {} comes twice", quoted(name)),
                None if may_be_totals && totals.replace(node).is_none() => continue,
                None => format!("no column is named {}", quoted(name)),
            };
            return Err(ReadError::at(lines[node], cause));
        }
        let has_sums = |&at: &usize| {
            nodes[at].is_none()
                && is_total(&self.above[at])
                && self.cells([at]).into_iter().any(is_number)
        };
        // Only one set of totals can be left out.
        let is_alone = names.iter().filter(|name| is_total(name)).count() == totals.iter().len();
        if let Some(at) = (0..nodes.len()).find(has_sums).filter(|_| is_alone) {
            nodes[at] = totals.or(Some(names.len()));
            names.extend(totals.is_none().then(|| self.above[at].clone()));
        }
        Ok(nodes)
    }

    /// Reads each row against the column of its name, in any order, beside any columns of notes.
    pub(super) fn read_by_name(&self) -> Result<Listing> {
        let rows = self.rows().map(|row| row.map(|row| (self.name_of(&row), row.line)));
        let (mut names, lines): (Vec<_>, Vec<_>) = rows.collect::<Result<_>>()?;
        let nodes = self.nodes_of_columns(&mut names, &lines)?;
        let (mut listing, _) = self.entries(&nodes, false)?;
        listing.matrix = Some([names.len(); 2]);
        listing.name_nodes(names);
        let part =
            |(name, at): (&String, &usize)| Part::new(PartKind::Column, name, at + 1, Role::Other);
        let parts = Vec::from_iter(self.above.iter().zip(&self.columns).map(part));
        listing.remarks.extend(unread(&parts, |at| nodes[at].is_none()));
        Ok(listing)
    }
}
