//! An adjacency matrix as a spreadsheet has it: the names in one column are those of the other
//! columns, in any order and case, and there may be columns of notes.

use foldhash::{HashMap, HashSet};

use super::Table;
use super::matrix::is_cell;
use crate::read::fields::{BLANKS, Row};
use crate::read::listing::Listing;
use crate::read::weights::is_number;
use crate::read::{Format, Result, quoted};

/// The rows among which the header may stand, under titles.
const HEADER_ROWS: usize = 20;

pub(super) struct Labelled {
    header_row: usize,
    name_column: usize,
    /// The other columns, by their names as written and in lower case.
    columns: [HashMap<String, usize>; 2],
}

impl Labelled {
    pub(super) fn find(table: &Table<'_>) -> Option<Self> {
        let widest = table.sample.iter().map(|row| row.fields.len()).max()?;
        let header_row =
            table.sample.iter().take(HEADER_ROWS).position(|row| row.fields.len() > 2)?;
        let (header, rows) = table.sample[header_row..].split_first()?;
        if header.fields.len() < widest || table.options.header == Some(false) {
            return None;
        }
        let name_column = rows
            .first()?
            .fields
            .iter()
            .zip(0..)
            .filter(|(field, _)| !is_cell(field))
            .map(|pair| pair.1);
        name_column.take(HEADER_ROWS).map(|column| Self::new(header, header_row, column)).find(
            |layout| {
                let named: HashSet<usize> =
                    rows.iter().filter_map(|row| layout.column_of(row)).collect();
                let cells = || {
                    rows.iter()
                        .take(HEADER_ROWS)
                        .flat_map(|row| named.iter().map(|&column| is_cell(row.get(column))))
                };
                let (good, all) = (cells().filter(|&is_cell| is_cell).count(), cells().count());
                named.len() >= 2 && 4 * named.len() >= 3 * rows.len() && 4 * good >= 3 * all
            },
        )
    }

    fn new(header: &Row<'_>, header_row: usize, name_column: usize) -> Self {
        let others = || {
            header
                .fields
                .iter()
                .zip(0..)
                .filter(|(name, column)| *column != name_column && !name.is_empty())
        };
        let columns = [
            others().map(|(name, column)| (name.to_string(), column)).collect(),
            others().map(|(name, column)| (name.to_lowercase(), column)).collect(),
        ];
        Self { header_row, name_column, columns }
    }

    fn column_of(&self, row: &Row<'_>) -> Option<usize> {
        let name = row.get(self.name_column);
        self.columns[0].get(name).or_else(|| self.columns[1].get(&name.to_lowercase())).copied()
    }

    pub(super) fn read(&self, table: &Table<'_>) -> Result<Listing> {
        let (header, rows) =
            (&table.sample[self.header_row], || table.rows_from(self.header_row + 1));
        let (mut names, mut nodes) = (Vec::new(), vec![None; header.fields.len()]);
        for row in rows() {
            let row = row?;
            let name = row.get(self.name_column);
            let column = self
                .column_of(&row)
                .ok_or_else(|| row.error(format!("no column is named {}", quoted(name))))?;
            // Spreadsheets leave cells empty, but blanks cannot.
            let is_short = row.fields.len() < nodes.len() && table.delimiter == BLANKS;
            if is_short || row.fields.len() > nodes.len() {
                return Err(row.error(format!(
                    "expected {} fields, got {}",
                    nodes.len(),
                    row.fields.len()
                )));
            } else if nodes[column].replace(names.len()).is_some() {
                return Err(row.error(format!("the name {} comes twice", quoted(name))));
            }
            names.push(name.to_owned());
        }

        let mut listing = table.listing(Format::Matrix);
        listing.is_matrix = true;
        listing.name_nodes(names);
        let spare: Vec<usize> = (0..nodes.len())
            .filter(|&column| nodes[column].is_none() && column != self.name_column)
            .collect();
        for (from, row) in rows().enumerate() {
            let row = row?;
            // Numbers in a column with no row may mean that the file was cut short.
            if let Some(&column) = spare.iter().find(|&&column| is_number(row.get(column))) {
                let (size, name) = (listing.node_count, quoted(header.get(column)));
                return Err(header.error(format!("the matrix is not square: it has {size} rows, and the column {name} has numbers but no row")));
            }
            for (column, to) in
                nodes.iter().enumerate().filter_map(|(column, to)| Some((column, (*to)?)))
            {
                listing.add_cell([from, to], row.get(column), row.line, table.options)?;
            }
        }
        let ignored =
            spare.iter().map(|&column| header.get(column)).filter(|name| !name.is_empty());
        listing.notices.extend(
            ignored.map(|name| format!("column {} names no row, and is ignored", quoted(name))),
        );
        Ok(listing)
    }
}
