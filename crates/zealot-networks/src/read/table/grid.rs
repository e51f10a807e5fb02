//! The cells of a sheet or an array as text between tabs, so that they are read as any table is.

use std::iter::repeat_n;

use foldhash::HashMap;

use crate::read::limits::check_bytes;
use crate::read::message::Result;

#[derive(Debug, Default)]
pub(in crate::read) struct Grid {
    pub(super) text: String,
    /// The cells that have line breaks, by their text with blanks for those.
    pub(super) line_breaks: HashMap<String, String>,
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

    /// From each cell's row and column, in reading order, and its text.
    pub(in crate::read) fn new(
        cells: impl IntoIterator<Item = ([usize; 2], String)>,
    ) -> Result<Self> {
        let mut cells = cells.into_iter().filter(|cell| !cell.1.trim().is_empty()).peekable();
        let mut grid = Self::default();
        while let Some((place, cell)) = cells.next() {
            let has_next = cells.peek().is_some_and(|next| next.0[0] == place[0]);
            grid.is_table |= has_next;
            grid.put(place, &cell, has_next)?;
        }
        Ok(grid)
    }

    fn put(&mut self, [row, column]: [usize; 2], cell: &str, has_next: bool) -> Result<()> {
        let lines = row - self.last[0];
        let tabs = if lines > 0 { column } else { column - self.last[1] };
        check_bytes((self.text.len() + lines + tabs + cell.len()) as u64)?;
        self.text.extend(repeat_n('\n', lines).chain(repeat_n('\t', tabs)));
        self.last = [row, column];
        // Each row stays on its line, and only "# text" with nothing after it is a comment.
        let (whole, cell) = (cell.trim(), cell.trim().replace(['\n', '\r'], " "));
        self.line_breaks.extend((whole != cell).then(|| (cell.clone(), whole.into())));
        let is_comment = cell.starts_with("# ") && !has_next;
        if cell.starts_with(['#', '%', '/', '(', '{']) && !is_comment || cell.contains(['"', '\t'])
        {
            self.text.extend(["\"", &cell.replace('"', "\"\""), "\""]);
        } else {
            self.text += &cell;
        }
        Ok(())
    }
}
