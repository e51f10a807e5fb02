//! The cells of a sheet or an array as text between tabs, so that they are read as any table is.

use std::iter::repeat_n;

use crate::read::limits::check_bytes;
use crate::read::message::{ReadError, Result};

#[derive(Debug, Default)]
pub(in crate::read) struct Grid {
    pub(super) text: String,
    /// The row and column of the last cell.
    last: [usize; 2],
    /// Whether some row has two cells, without which these are only notes.
    pub(in crate::read) is_table: bool,
}

impl Grid {
    /// The number of rows, down to the last that has a cell.
    pub(in crate::read) fn height(&self) -> usize {
        if self.text.is_empty() { 0 } else { self.last[0] + 1 }
    }

    pub(in crate::read) fn bytes(&self) -> u64 {
        self.text.len() as u64
    }

    /// Adds a cell, which must come after all others in reading order.
    pub(in crate::read) fn put(&mut self, [row, column]: [usize; 2], cell: &str) -> Result<()> {
        if cell.trim().is_empty() {
            return Ok(());
        } else if [row, column] <= self.last && !self.text.is_empty() {
            return Err(ReadError::new(format!("the cells of row {} are out of order", row + 1)));
        }
        let is_first = self.text.is_empty();
        let lines = row - self.last[0];
        let tabs = if lines > 0 { column } else { column - self.last[1] };
        check_bytes((self.text.len() + lines + tabs + cell.len()) as u64)?;
        self.text.extend(repeat_n('\n', lines).chain(repeat_n('\t', tabs)));
        self.is_table |= lines == 0 && !is_first;
        self.last = [row, column];
        // Each row stays on its line, and only "# text" is a comment.
        let cell = cell.trim().replace(['\n', '\r'], " ");
        let is_marked = cell.starts_with(['#', '%', '/', '(', '{']) && !cell.starts_with("# ");
        if is_marked || cell.contains(['"', '\t']) {
            self.text.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        } else {
            self.text += &cell;
        }
        Ok(())
    }
}
