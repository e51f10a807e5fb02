//! A, B and C by their entries, so that a large sparse system takes little memory.

use itertools::Itertools;
use zealot_linear::{Form, Ports, StateMatrix};
use zealot_numbers::Sparse;

use super::check;
use crate::error::Error;

/// A matrix, of which only the entries other than 0 are kept.
#[derive(Debug, Clone, PartialEq)]
pub struct SparseMatrix {
    /// Each in the order of its columns.
    pub(super) rows: Vec<Vec<(usize, f64)>>,
    pub(super) width: usize,
}

impl SparseMatrix {
    /// Each entry has its row, its column and its value. Those at one place add up.
    pub fn new(
        [height, width]: [usize; 2],
        entries: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Result<Self, Error> {
        let mut rows = vec![Vec::new(); height];
        for (row, column, value) in entries {
            if row >= height || column >= width {
                let expected = format!("places within {height} by {width}");
                return Err(Error::argument("entries", &expected, (row, column)));
            }
            rows[row].push((column, value));
        }
        for row in &mut rows {
            row.sort_by_key(|entry| entry.0);
            row.dedup_by(|later, first| (later.0 == first.0).then(|| first.1 += later.1).is_some());
            row.retain(|entry| entry.1 != 0.0);
        }
        Ok(Self { rows, width })
    }

    /// The identity.
    pub fn identity(size: usize) -> Self {
        Self { rows: (0..size).map(|at| vec![(at, 1.0)]).collect(), width: size }
    }

    pub(super) fn of_rows(name: &'static str, rows: &[Vec<f64>]) -> Result<Self, Error> {
        let entries = |row: &Vec<f64>| {
            row.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect()
        };
        Ok(Self { width: check::width(name, rows)?, rows: rows.iter().map(entries).collect() })
    }

    /// With these counts of rows and columns, where they are given.
    pub(super) fn check(&self, name: &'static str, shape: [Option<usize>; 2]) -> Result<(), Error> {
        check::shape(name, [self.rows.len(), self.width], shape)?;
        let values = |row: &Vec<(usize, f64)>| row.iter().map(|entry| entry.1).collect_vec();
        self.rows.iter().try_for_each(|row| check::numbers(name, &values(row)))
    }

    pub(super) fn transposed(&self) -> Self {
        let mut rows = vec![Vec::new(); self.width];
        for (row, entries) in self.rows.iter().enumerate() {
            entries.iter().for_each(|&(column, value)| rows[column].push((row, value)));
        }
        Self { rows, width: self.rows.len() }
    }

    /// One for each row.
    pub(super) fn into_ports(self) -> Ports {
        Ports::with_gains(Sparse::new(self.width, self.rows), self.width)
    }

    pub(super) fn to_state_matrix(&self) -> StateMatrix {
        let mut diagonal = vec![0.0; self.width];
        for (state, row) in self.rows.iter().enumerate() {
            diagonal[state] = row.iter().find(|entry| entry.0 == state).map_or(0.0, |own| own.1);
        }
        let links = self
            .rows
            .iter()
            .enumerate()
            .map(|(state, row)| row.iter().copied().filter(move |entry| entry.0 != state));
        let links = Sparse::with_capacity(self.width, self.rows.iter().map(Vec::len).sum(), links);
        StateMatrix::new(links, self.is_symmetric(), Form::Plain, diagonal)
    }

    /// Read row by row, the entries meet their mirror images in the order in which those are stored.
    fn is_symmetric(&self) -> bool {
        let mut mirrors = self.rows.iter().map(|row| row.iter()).collect_vec();
        self.rows.iter().enumerate().all(|(row, entries)| {
            entries.iter().all(|&(column, value)| mirrors[column].next() == Some(&(row, value)))
        })
    }
}
