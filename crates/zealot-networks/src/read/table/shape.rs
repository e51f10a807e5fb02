//! Where a matrix stands in a table, and how its names and entries are read.

use foldhash::HashMap;

use super::rows::{HEADER_ROWS, Table};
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
    table: &'a Table<'a>,
    /// The sample's first row of entries.
    pub(super) first_row: usize,
    /// The names above the `columns`, if there is a header.
    pub(super) above: Option<Vec<String>>,
    pub(super) name_column: Option<usize>,
    /// The columns that are not empty, but for that of the names and any index before it.
    pub(super) columns: Vec<usize>,
}

impl<'a> Shape<'a> {
    /// The matrix whose header or first entries are in the sample's row `top`.
    pub(super) fn new(
        table: &'a Table<'a>,
        top: usize,
        has_header: bool,
        name_column: Option<usize>,
    ) -> Self {
        let first_row = top + usize::from(has_header);
        let mut header = if has_header { table.sample[top].names() } else { Vec::new() };
        // R leaves out the corner.
        if has_header
            && name_column == Some(0)
            && header.len() + 1 == table.width_from(first_row)
            && !header[0].is_empty()
        {
            header.insert(0, String::new());
        }
        let name = |column: usize| header.get(column).map_or("", String::as_str);
        let is_used = |&column: &usize| {
            let is_filled =
                || table.sample[first_row..].iter().any(|row| !row.get(column).is_empty());
            let is_index = has_header && name_column.is_some_and(|names| column < names);
            Some(column) != name_column && (!name(column).is_empty() || !is_index && is_filled())
        };
        let columns: Vec<usize> =
            (0..table.width_from(top).max(header.len())).filter(is_used).collect();
        let above =
            has_header.then(|| columns.iter().map(|&column| name(column).to_owned()).collect());
        Self { table, first_row, above, name_column, columns }
    }

    pub(super) fn body(&self) -> &'a [Row<'a>] {
        &self.table.sample[self.first_row..]
    }

    /// The names beside the rows of the sample.
    pub(super) fn beside(&self) -> Option<Vec<String>> {
        self.name_column
            .map(|column| self.body().iter().map(|row| row.get(column).to_owned()).collect())
    }

    /// The first rows' entries in these of the `columns`.
    pub(super) fn cells<'s>(
        &'s self,
        positions: &'s [usize],
    ) -> impl Iterator<Item = &'a str> + 's {
        self.body()
            .iter()
            .take(HEADER_ROWS)
            .flat_map(|row| positions.iter().map(|&at| row.get(self.columns[at])))
    }

    /// For each name, the position of the column that has it: as written, in another case, or as R
    /// alters a column's name.
    pub(super) fn positions(&self, names: &[String]) -> Vec<Option<usize>> {
        let by_r = |name: &str| {
            let start = if name.starts_with(char::is_alphabetic) { "" } else { "X" };
            start.to_owned() + &name.replace(|c: char| !c.is_alphanumeric() && c != '_', ".")
        };
        let keys: [&dyn Fn(&str) -> String; 3] = [&str::to_owned, &str::to_lowercase, &by_r];
        let above = self.above.as_deref().unwrap_or_default();
        let columns = keys.map(|key| {
            above.iter().map(|name| key(name)).zip(0..).collect::<HashMap<String, usize>>()
        });
        let position = |name: &String| {
            keys.iter().zip(&columns).find_map(|(key, columns)| columns.get(&key(name)).copied())
        };
        names.iter().map(|name| position(name).filter(|_| !name.is_empty())).collect()
    }

    fn listing(&self, what: &str) -> Listing {
        let mut listing = self.table.listing(Format::Matrix);
        listing.layout.push(format!("{what} from line {}", self.body()[0].line));
        listing.layout.push(match (&self.above, self.name_column) {
            (Some(_), Some(column)) => format!("names above it and in column {}", column + 1),
            (Some(_), None) => "names above it".into(),
            (None, Some(column)) => format!("names in column {}", column + 1),
            (None, None) => "no names".into(),
        });
        listing
    }

    /// Calls `visit` with each row and its position, once its length is checked.
    fn each_row(&self, visit: &mut dyn FnMut(usize, &Row<'_>) -> Result<()>) -> Result<usize> {
        let width = self.columns.iter().chain(&self.name_column).max().map_or(0, |last| last + 1);
        let is_unused = |column: &usize| {
            Some(*column) > self.name_column && self.columns.binary_search(column).is_err()
        };
        let gaps: Vec<usize> = (0..width).filter(is_unused).collect();
        let (mut rows, mut row, mut count) =
            (self.table.rows_from(self.first_row), Row::default(), 0);
        while rows.advance(&mut row)? {
            // Spreadsheets leave cells empty, but with no header only the diagonal may be so.
            let ends_on_diagonal = count + 1 == self.columns.len() && row.width() + 1 == width;
            let may_be_short =
                self.table.delimiter != BLANKS && (self.above.is_some() || ends_on_diagonal);
            if row.width() > width || row.width() < width && !may_be_short {
                return Err(row.error(format!("expected {width} fields, got {}", row.width())));
            } else if let Some(gap) = gaps.iter().find(|&&gap| !row.get(gap).is_empty()) {
                return Err(row.error(format!(
                    "column {} has an entry, and is empty in the first rows",
                    gap + 1
                )));
            }
            visit(count, &row)?;
            count += 1;
        }
        Ok(count)
    }

    /// Reads the rows and columns by position, as one set of nodes or as two.
    pub(super) fn read_in_order(&self, is_two_mode: bool) -> Result<Listing> {
        let mut listing = self.listing(if is_two_mode { "a two-mode matrix" } else { "a matrix" });
        listing.direction = if is_two_mode { Direction::Unstated } else { Direction::Cell };
        let first_column =
            if is_two_mode { self.table.rows_from(self.first_row).count() } else { 0 };
        let mut beside = Vec::new();
        let height = self.each_row(&mut |from, row| {
            beside.extend(self.name_column.map(|column| row.get(column).to_owned()));
            let mut cells = self.columns.iter().zip(first_column..);
            cells.try_for_each(|(&column, to)| {
                listing.add_cell([from, to], row.get(column), row.line)
            })
        })?;
        let above = self.above.clone().unwrap_or_default();
        for names in [&beside, &above] {
            if let Some(name) = repeated(names).or(names.iter().any(String::is_empty).then_some(""))
            {
                return Err(ReadError::new(format!(
                    "the name {} is empty or comes twice",
                    quoted(name)
                )));
            }
        }
        if is_two_mode {
            listing.matrix = Some([height, self.columns.len()]);
            let or_numbers = |names: Vec<String>, count| {
                if names.is_empty() { numbers_to(count) } else { names }
            };
            listing.name_two_modes([
                or_numbers(beside, height),
                or_numbers(above, self.columns.len()),
            ]);
            return Ok(listing);
        }
        listing.number_matrix([height, self.columns.len()], false, self.body()[0].line)?;
        if !are_placeholders(&beside) && !are_placeholders(&above) {
            listing.remark(
                "the columns are named unlike the rows, and were taken to be in the same order",
            );
        }
        // No names at all count as placeholders.
        let names = if beside.is_empty() || are_placeholders(&beside) && !are_placeholders(&above) {
            above
        } else {
            beside
        };
        if !names.is_empty() {
            listing.name_nodes(names);
        }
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
            let (name, is_outermost) = (&names[node], node == 0 || node + 1 == names.len());
            let cause = match position {
                Some(position) if nodes[position].replace(node).is_none() => continue,
                Some(_) => format!("the name {} comes twice", quoted(name)),
                None if is_outermost && is_total(name) && totals.replace(node).is_none() => {
                    continue;
                }
                None => format!("no column is named {}", quoted(name)),
            };
            return Err(ReadError::at(lines[node], cause));
        }
        let above = self.above.as_deref().unwrap_or_default();
        let has_sums = |&at: &usize| {
            nodes[at].is_none() && is_total(&above[at]) && self.cells(&[at]).any(is_number)
        };
        // Only one set of totals can be left out.
        let is_alone = names.iter().filter(|name| is_total(name)).count() == totals.iter().len();
        if let Some(at) = (0..above.len()).find(has_sums).filter(|_| is_alone) {
            nodes[at] = totals.or(Some(names.len()));
            names.extend(totals.is_none().then(|| above[at].clone()));
        }
        Ok(nodes)
    }

    /// Reads each row against the column of its name, in any order, beside any columns of notes.
    pub(super) fn read_by_name(&self) -> Result<Listing> {
        let (mut names, mut lines) = (Vec::new(), Vec::new());
        self.each_row(&mut |_, row| {
            names.push(row.get(self.name_column.unwrap_or(0)).to_owned());
            lines.push(row.line);
            Ok(())
        })?;
        let nodes = self.nodes_of_columns(&mut names, &lines)?;
        let mut listing = self.listing("a matrix");
        (listing.direction, listing.matrix) = (Direction::Cell, Some([names.len(); 2]));
        listing.name_nodes(names);
        let (above, header) =
            (self.above.as_deref().unwrap_or_default(), &self.table.sample[self.first_row - 1]);
        self.each_row(&mut |from, row| {
            for ((&column, node), name) in self.columns.iter().zip(&nodes).zip(above) {
                match node {
                    Some(to) => listing.add_cell([from, *to], row.get(column), row.line)?,
                    // Numbers in a column with no row may mean that the file was cut short.
                    None if is_number(row.get(column)) => {
                        let rows = format!("the matrix is not square: it has {} rows", lines.len());
                        let column = format!("the column {} has numbers but no row", quoted(name));
                        return Err(header.error(format!("{rows}, and {column}")));
                    }
                    None => {}
                }
            }
            Ok(())
        })?;
        let part = |(name, column): (&String, &usize)| {
            Part::new(PartKind::Column, name, column + 1, Role::Other)
        };
        let parts: Vec<Part> = above.iter().zip(&self.columns).map(part).collect();
        listing.remarks.extend(unread(&parts, |at| nodes[at].is_none()));
        Ok(listing)
    }
}
