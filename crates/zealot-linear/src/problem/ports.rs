//! Where signals enter the state, and where it is read.

use std::borrow::Cow;

use zealot_numbers::{Precision, Scalar, Sparse};

/// Bᵀ or C: a row for each input or output, over a common divisor.
#[derive(Debug, Clone)]
pub struct Ports {
    states: usize,
    /// `None` is the identity.
    rows: Option<Sparse<f64>>,
    pub(crate) divisor: f64,
}

impl Ports {
    /// Each of the states, in order.
    pub fn all(states: usize) -> Self {
        Self { states, rows: None, divisor: 1.0 }
    }

    /// One for each of the `chosen` states.
    pub fn picking(chosen: &[usize], states: usize) -> Self {
        if chosen.iter().copied().eq(0..states) {
            return Self::all(states);
        }
        let rows = Sparse::new(states, chosen.iter().map(|&state| [(state, 1.0)]));
        Self { states, rows: Some(rows), divisor: 1.0 }
    }

    /// Each row has the gains of one, of which none is 0.
    pub fn with_gains(rows: Sparse<f64>, states: usize) -> Self {
        let is_unit = |(state, row): (usize, &[(usize, f64)])| row == [(state, 1.0)];
        let is_identity = rows.row_count() == states && rows.rows().enumerate().all(is_unit);
        Self { states, rows: (!is_identity).then_some(rows), divisor: 1.0 }
    }

    pub fn mean(states: usize) -> Self {
        let rows = Sparse::new(states, [(0..states).map(|state| (state, 1.0))]);
        Self { states, rows: Some(rows), divisor: states as f64 }
    }

    /// Others with the same divisor.
    pub(crate) fn with_rows(&self, rows: Sparse<f64>) -> Self {
        Self { rows: Some(rows), ..*self }
    }

    /// Only these of the ports.
    pub(crate) fn subset(&self, chosen: &[usize]) -> Self {
        let rows = self.rows();
        self.with_rows(Sparse::new(self.states, chosen.iter().map(|&port| rows.row(port).to_vec())))
    }

    pub fn count(&self) -> usize {
        self.rows.as_ref().map_or(self.states, Sparse::row_count)
    }

    pub fn is_identity(&self) -> bool {
        self.rows.is_none()
    }

    /// Whether each is one state of its own.
    pub(crate) fn is_selection(&self) -> bool {
        let is_unit = |row: &[(usize, f64)]| matches!(row, [(_, gain)] if *gain == self.divisor);
        self.rows.iter().flat_map(Sparse::rows).all(is_unit) && self.are_apart()
    }

    /// Whether they are the identity, in some order.
    pub(crate) fn is_permutation(&self) -> bool {
        self.count() == self.states && self.is_selection()
    }

    /// Whether any touches a state that is marked.
    pub(crate) fn touch(&self, is_marked: &[bool]) -> bool {
        self.rows().rows().flatten().any(|entry| is_marked[entry.0])
    }

    /// Whether each has states of its own, which makes them independent.
    pub(crate) fn are_apart(&self) -> bool {
        self.rows.as_ref().is_none_or(|rows| {
            let mut is_taken = vec![false; self.states];
            rows.rows().all(|row| row.iter().any(|entry| entry.1 != 0.0))
                && rows
                    .rows()
                    .flatten()
                    .all(|entry| !std::mem::replace(&mut is_taken[entry.0], true))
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

    /// A bound on the 2-norm, which is exact if they are apart.
    pub(crate) fn spectral_norm(&self) -> f64 {
        let square = |row: &[(usize, f64)]| row.iter().map(|entry| entry.1 * entry.1).sum();
        let join = if self.are_apart() { f64::max } else { |a, b| a + b };
        self.rows.as_ref().map_or(1.0, |rows| rows.rows().map(square).fold(0.0, join)).sqrt()
            / self.divisor
    }

    /// The rows, before the divisor.
    pub(crate) fn rows(&self) -> Cow<'_, Sparse<f64>> {
        let identity = || Sparse::new(self.states, (0..self.states).map(|state| [(state, 1.0)]));
        self.rows.as_ref().map_or_else(|| Cow::Owned(identity()), Cow::Borrowed)
    }

    /// The transpose of the `chosen` rows, times a value for each.
    pub(crate) fn spread<T: Scalar>(&self, chosen: &[usize], values: &[T]) -> Vec<T> {
        if self.is_identity() && chosen.len() == self.states && chosen.is_sorted() {
            return values.to_vec();
        }
        let mut states = vec![T::zero(); self.states];
        for (&port, value) in chosen.iter().zip(values) {
            let unit = [(port, 1.0)];
            let value =
                if self.divisor == 1.0 { value } else { &(value.clone() / T::of(self.divisor)) };
            let row = self.rows.as_ref().map_or(&unit[..], |rows| rows.row(port));
            row.iter().for_each(|&(state, gain)| states[state].add_product(&T::of(gain), value));
        }
        states
    }

    pub(crate) fn matrix<T: Scalar>(&self, precision: Precision) -> Sparse<T> {
        let entry =
            |&(state, gain): &(usize, f64)| (state, T::at(gain, precision) / T::of(self.divisor));
        Sparse::new(self.states, self.rows().rows().map(|row| row.iter().map(entry)))
    }
}
