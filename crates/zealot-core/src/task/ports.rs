//! Where signals enter the state, and where it is read.

use std::borrow::Cow;

use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::Precision;

/// Bᵀ or C: a row for each input or output, over a common divisor.
#[derive(Debug, Clone)]
pub(crate) struct Ports {
    states: usize,
    /// `None` is the identity.
    rows: Option<Sparse<f64>>,
    pub(crate) divisor: f64,
}

impl Ports {
    /// Each of the states, in order.
    pub(crate) fn all(states: usize) -> Self {
        Self { states, rows: None, divisor: 1.0 }
    }

    /// One for each of the `chosen` states.
    pub(crate) fn picking(chosen: &[usize], states: usize) -> Self {
        if chosen.iter().copied().eq(0..states) {
            return Self::all(states);
        }
        let rows = Sparse::new(states, chosen.iter().map(|&state| [(state, 1.0)]));
        Self { states, rows: Some(rows), divisor: 1.0 }
    }

    pub(crate) fn mean(states: usize) -> Self {
        let rows = Sparse::new(states, [(0..states).map(|state| (state, 1.0))]);
        Self { states, rows: Some(rows), divisor: states as f64 }
    }

    /// Only these of the ports.
    pub(crate) fn subset(&self, chosen: &[usize]) -> Self {
        let rows = self.rows();
        let rows = Sparse::new(self.states, chosen.iter().map(|&port| rows.row(port).to_vec()));
        Self { rows: Some(rows), ..*self }
    }

    pub(crate) fn count(&self) -> usize {
        self.rows.as_ref().map_or(self.states, Sparse::row_count)
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.rows.is_none()
    }

    /// Whether they are the identity, in some order.
    pub(crate) fn is_permutation(&self) -> bool {
        self.rows.as_ref().is_none_or(|rows| {
            let is_unit =
                |row: &[(usize, f64)]| matches!(row, [(_, gain)] if *gain == self.divisor);
            self.count() == self.states && rows.rows().chain(rows.transposed().rows()).all(is_unit)
        })
    }

    /// Whether each has states of its own, which makes them independent.
    pub(crate) fn are_apart(&self) -> bool {
        self.rows.as_ref().is_none_or(|rows| {
            rows.rows().all(|row| row.iter().any(|entry| entry.1 != 0.0))
                && rows.transposed().rows().all(|column| column.len() <= 1)
        })
    }

    pub(crate) fn gains(&self) -> impl Iterator<Item = f64> {
        self.rows.iter().flat_map(Sparse::rows).flatten().map(|entry| entry.1)
    }

    /// The largest sum of magnitudes in a row.
    pub(crate) fn norm(&self) -> f64 {
        let sum = |row: &[(usize, f64)]| row.iter().map(|entry| entry.1.abs()).sum();
        self.rows.as_ref().map_or(1.0, |rows| rows.rows().map(sum).fold(0.0, f64::max))
            / self.divisor
    }

    /// The rows, before the divisor.
    pub(crate) fn rows(&self) -> Cow<'_, Sparse<f64>> {
        let identity = || Sparse::new(self.states, (0..self.states).map(|state| [(state, 1.0)]));
        self.rows.as_ref().map_or_else(|| Cow::Owned(identity()), Cow::Borrowed)
    }

    pub(crate) fn matrix<T: Scalar>(&self, precision: Precision) -> Sparse<T> {
        let entry =
            |&(state, gain): &(usize, f64)| (state, T::at(gain, precision) / T::of(self.divisor));
        Sparse::new(self.states, self.rows().rows().map(|row| row.iter().map(entry)))
    }

    /// B Bᵀ
    pub(crate) fn square<T: Scalar>(&self, precision: Precision) -> Matrix<T> {
        let mut square = Matrix::<T>::zeros(self.states, self.states);
        for row in self.matrix::<T>(precision).rows() {
            for ((i, a), (j, b)) in itertools::iproduct!(row, row) {
                square[(*i, *j)].add_product(a, b);
            }
        }
        square
    }
}
