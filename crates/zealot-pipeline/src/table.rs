//! Tables. Cells are kept as the text of their CSV, so a table is the same fresh, cached or read.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// What a table can hold.
pub trait Cell {
    /// The cell as it is written.
    fn to_text(&self) -> String;
}

/// Ten significant digits, which is two more than the engine promises. A statistic that is not
/// defined is an empty cell.
impl Cell for f64 {
    fn to_text(&self) -> String {
        zealot_options::rounded(*self)
    }
}

macro_rules! cells_as_displayed {
    ($($kind:ty),*) => {$(
        impl Cell for $kind {
            fn to_text(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
cells_as_displayed!(usize, &str, String);

/// Named columns, and rows of cells.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Table {
    pub(crate) columns: Vec<String>,
    pub(crate) cells: Vec<Vec<String>>,
    /// For some columns, the difference under which two values count as the same.
    pub(crate) floors: BTreeMap<String, f64>,
}

impl Table {
    /// Adds a row of columns and cells. The first row fixes the columns.
    ///
    /// # Panics
    ///
    /// If a later row has other columns.
    pub fn push(&mut self, row: &[(&str, &dyn Cell)]) {
        if self.columns.is_empty() {
            self.columns = row.iter().map(|(column, _)| column.to_string()).collect();
        }
        assert!(
            self.columns.iter().eq(row.iter().map(|(column, _)| column)),
            "rows differ in their columns"
        );
        self.cells.push(row.iter().map(|(_, cell)| cell.to_text()).collect());
    }

    /// Gives a column an absolute tolerance, for values that may be too near 0 for a relative one.
    pub fn set_floor(&mut self, column: &str, floor: f64) {
        self.floors.insert(column.into(), floor);
    }

    /// All the rows.
    pub fn rows(&self) -> Rows<'_> {
        Rows { columns: &self.columns, cells: self.cells.iter().map(Vec::as_slice).collect() }
    }

    /// The table as CSV.
    pub fn to_csv(&self) -> Vec<u8> {
        let mut writer = csv::Writer::from_writer(Vec::new());
        for record in [&self.columns].into_iter().chain(&self.cells) {
            writer.write_record(record).expect("rows are equally long, and memory takes any write");
        }
        writer.into_inner().expect("memory takes any write")
    }

    /// The table in a CSV file.
    pub fn from_csv(bytes: &[u8]) -> Result<Self> {
        let reader = csv::ReaderBuilder::new().has_headers(false).from_reader(bytes);
        let records =
            reader.into_records().map(|record| Ok(record?.iter().map(String::from).collect()));
        let mut cells: Vec<Vec<String>> =
            records.collect::<csv::Result<_>>().map_err(|error| Error::Table(error.to_string()))?;
        let columns = if cells.is_empty() { Vec::new() } else { cells.remove(0) };
        Ok(Self { columns, cells, ..Self::default() })
    }
}

/// Some of a table's rows.
#[derive(Debug, Clone)]
pub struct Rows<'a> {
    columns: &'a [String],
    cells: Vec<&'a [String]>,
}

impl<'a> Rows<'a> {
    /// The column's cells.
    pub fn texts(&self, column: &str) -> Result<Vec<&'a str>> {
        let index = self.columns.iter().position(|name| name == column);
        let index = index.ok_or_else(|| Error::Table(format!("there is no column {column}")))?;
        Ok(self.cells.iter().map(|row| row[index].as_str()).collect())
    }

    /// The column's numbers, with NaN for an empty cell.
    pub fn numbers(&self, column: &str) -> Result<Vec<f64>> {
        let parse = |cell: &str| match cell {
            "" => Ok(f64::NAN),
            _ => cell
                .parse()
                .map_err(|_| Error::Table(format!("column {column}: {cell:?} is no number"))),
        };
        self.texts(column)?.into_iter().map(parse).collect()
    }

    /// The first row's number in the column, or NaN if there is no row.
    pub fn number(&self, column: &str) -> Result<f64> {
        Ok(self.numbers(column)?.first().copied().unwrap_or(f64::NAN))
    }

    /// The numbers of two columns, side by side.
    pub fn pairs(&self, x: &str, y: &str) -> Result<Vec<(f64, f64)>> {
        Ok(self.numbers(x)?.into_iter().zip(self.numbers(y)?).collect())
    }

    /// The rows whose cell in the column passes the test.
    pub fn filter(&self, column: &str, keep: impl Fn(&str) -> bool) -> Result<Self> {
        let rows = self.cells.iter().zip(self.texts(column)?);
        Ok(Self {
            cells: rows.filter(|(_, cell)| keep(cell)).map(|(&row, _)| row).collect(),
            ..*self
        })
    }

    /// The rows that have this value in the column.
    pub fn having(&self, column: &str, value: impl Cell) -> Result<Self> {
        let value = value.to_text();
        self.filter(column, |cell| cell == value)
    }

    /// The rows of each value in the column, in order of first appearance.
    pub fn groups(&self, column: &str) -> Result<Vec<(&'a str, Self)>> {
        let mut groups: Vec<(&str, Self)> = Vec::new();
        for (&row, cell) in self.cells.iter().zip(self.texts(column)?) {
            match groups.iter_mut().rfind(|group| group.0 == cell) {
                Some((_, rows)) => rows.cells.push(row),
                None => groups.push((cell, Self { cells: vec![row], ..*self })),
            }
        }
        Ok(groups)
    }
}

/// A figure's tables, by name.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Tables(pub(crate) BTreeMap<String, Table>);

impl Tables {
    /// The table of this name, which is added if there is none.
    pub fn entry(&mut self, name: &str) -> &mut Table {
        self.0.entry(name.into()).or_default()
    }

    /// Adds the rows of each of the other tables to its namesake.
    pub fn append(&mut self, other: Self) {
        for (name, mut table) in other.0 {
            let own = self.0.entry(name).or_default();
            table.cells.splice(..0, std::mem::take(&mut own.cells));
            *own = table;
        }
    }

    /// All the rows of a table.
    pub fn rows(&self, name: &str) -> Result<Rows<'_>> {
        self.0
            .get(name)
            .map(Table::rows)
            .ok_or_else(|| Error::Table(format!("there is no table {name}")))
    }

    /// Each table with its name, in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Table)> {
        self.0.iter().map(|(name, table)| (name.as_str(), table))
    }
}

impl FromIterator<Tables> for Tables {
    fn from_iter<I: IntoIterator<Item = Tables>>(parts: I) -> Self {
        let mut all = Self::default();
        parts.into_iter().for_each(|part| all.append(part));
        all
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_table_survives_its_csv() {
        let mut table = Table::default();
        for value in [1.0 / 3.0, -0.0, 2.5e32] {
            table.push(&[("name", &"a, b"), ("value", &value)]);
        }
        assert_eq!(table.rows().texts("value").unwrap(), ["0.3333333333", "0", "2.5e32"]);
        table.push(&[("name", &"undefined"), ("value", &f64::NAN)]);
        assert!(table.rows().numbers("value").unwrap()[3].is_nan());
        assert_eq!(Table::from_csv(&table.to_csv()).unwrap(), table);
    }
}
