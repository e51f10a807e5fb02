//! The boundary values of many intervals at once.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar};

/// Past this many rows for each path, they are compressed.
pub(super) const MAX_ROWS: usize = 16;

/// What settles the paths over intervals of one length. Row i belongs to path i modulo their number.
#[derive(Clone)]
pub(super) struct Ends<T> {
    /// p₁
    pub(super) costates: Matrix<T>,
    /// x₀, unless nothing depends on it.
    pub(super) states: Option<Matrix<T>>,
    /// How much of the reference each row has, as a column, if there is one.
    pub(super) weights: Option<Matrix<T>>,
}

impl<T: Scalar> Ends<T> {
    /// Every column of every part.
    fn columns(&self) -> impl Iterator<Item = &[T]> {
        let parts = [&self.costates].into_iter().chain(&self.states).chain(&self.weights);
        parts.flat_map(|part| part.entries().chunks(part.rows()))
    }

    /// Others with the same parts, where `fill(index, column, entries)` pushes each new column.
    pub(super) fn with_columns(
        &self,
        rows: usize,
        mut fill: impl FnMut(usize, &[T], &mut Vec<T>),
    ) -> Self {
        let mut indices = 0..;
        let mut next = |like: &Matrix<T>| {
            let mut entries = Vec::with_capacity(rows * like.columns());
            let columns = like.entries().chunks(like.rows()).zip(&mut indices);
            columns.for_each(|(column, index)| fill(index, column, &mut entries));
            Matrix::from_entries(rows, entries)
        };
        let (costates, states) = (next(&self.costates), self.states.as_ref().map(&mut next));
        Self { costates, states, weights: self.weights.as_ref().map(next) }
    }

    pub(super) fn stacked(&self, other: &Self) -> Self {
        let below = other.columns().collect_vec();
        self.with_columns(self.costates.rows() + other.costates.rows(), |index, above, entries| {
            entries.extend_from_slice(above);
            entries.extend_from_slice(below[index]);
        })
    }

    /// Energies depend only on ZᵀZ, for a path's rows Z, so a triangular factor can stand for them.
    /// That keeps the work in line with the logarithm of the horizon.
    pub(super) fn compressed(self, paths: usize, precision: Precision) -> Self {
        let (count, all) = (self.costates.rows() / paths, self.columns().collect_vec());
        // At a high precision the rank is full, so fewer rows cannot be compressed.
        let is_full = precision > Precision::DOUBLE_DOUBLE;
        if count <= if is_full { all.len() } else { MAX_ROWS } {
            return self;
        }
        let own = |path: usize| {
            Matrix::from_fn(all.len(), count, |at, row| all[at][row * paths + path].clone())
        };
        let factors = (0..paths).map(|path| T::compressed(own(path), precision)).collect_vec();
        let rank = factors.iter().map(Vec::len).fold(1, usize::max);
        self.with_columns(rank * paths, |index, _, entries| {
            for row in 0..rank {
                entries.extend(
                    factors
                        .iter()
                        .map(|rows| rows.get(row).map_or_else(T::zero, |row| row[index].clone())),
                );
            }
        })
    }

    /// Each row's multiple of its path's row of `each`.
    pub(super) fn weighted(&self, each: &Matrix<T>) -> Option<Matrix<T>> {
        let weights = self.weights.as_ref()?.entries();
        let entry = |row: usize, at| weights[row].clone() * &each[(row % each.rows(), at)];
        Some(Matrix::from_fn(weights.len(), each.columns(), entry))
    }
}
