//! A Gramian or its Cholesky factor, in full or in the basis of its eigenvectors.

use zealot_numbers::{Matrix, Scalar, Size};

#[derive(Clone)]
pub(crate) enum SquareMatrix<T> {
    Full(Matrix<T>),
    Diagonal(Vec<T>),
}

impl<T: Scalar> SquareMatrix<T> {
    pub(crate) fn identity(size: usize) -> Self {
        Self::Diagonal(vec![T::one(); size])
    }

    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Full(matrix) => matrix.rows(),
            Self::Diagonal(entries) => entries.len(),
        }
    }

    /// A bound on its spectrum.
    pub(crate) fn norm(&self) -> Size {
        match self {
            Self::Full(matrix) => matrix.norm(),
            Self::Diagonal(entries) => largest(entries.iter().cloned()),
        }
    }

    pub(super) fn diagonal_mut(&mut self) -> impl Iterator<Item = &mut T> {
        let size = self.size();
        match self {
            Self::Full(matrix) => matrix.entries_mut().iter_mut().step_by(size + 1),
            Self::Diagonal(entries) => entries.iter_mut().step_by(1),
        }
    }

    pub(super) fn times(&self, vector: &[T]) -> Vec<T> {
        match self {
            Self::Full(matrix) => matrix.times_vector(vector),
            Self::Diagonal(entries) => entrywise(entries, vector),
        }
    }

    /// L, if every pivot is positive.
    pub(super) fn cholesky(mut self) -> Option<Self> {
        let size = self.size();
        let is_definite = match &mut self {
            Self::Full(matrix) => T::cholesky(matrix.entries_mut(), size),
            Self::Diagonal(entries) => entries.iter_mut().all(|entry| {
                *entry = entry.root();
                *entry > T::zero()
            }),
        };
        is_definite.then_some(self)
    }

    /// columns ← L⁻¹ columns
    pub(super) fn solve_lower(&self, columns: &mut [T]) {
        match self {
            Self::Full(lower) => T::solve_lower(lower.entries(), lower.rows(), columns),
            Self::Diagonal(entries) => {
                for column in columns.chunks_mut(entries.len()) {
                    column.iter_mut().zip(entries).for_each(|(own, by)| *own = own.clone() / by);
                }
            }
        }
    }

    /// columns ← L⁻ᵀ columns
    pub(super) fn solve_transposed(&self, columns: &mut [T]) {
        match self {
            Self::Full(lower) => T::solve_transposed(lower.entries(), lower.rows(), columns),
            Self::Diagonal(_) => self.solve_lower(columns),
        }
    }

    /// ‖D (L Lᵀ)⁻¹ D‖^(1/2) for the `scales` D, by inverse iteration.
    pub(super) fn sensitivity(&self, scales: &[T]) -> Size {
        if let Self::Diagonal(entries) = self {
            return largest(scales.iter().zip(entries).map(|(scale, entry)| scale.clone() / entry));
        }
        let mut random = crate::random::below(1 << 31);
        let mut vector: Vec<T> =
            scales.iter().map(|_| T::of(f64::from(random()) / 2e9 - 0.5)).collect();
        let mut growth = Size::ONE;
        for _ in 0..4 {
            let before = T::norm(&vector);
            vector = entrywise(&vector, scales);
            self.solve_lower(&mut vector);
            self.solve_transposed(&mut vector);
            vector = entrywise(&vector, scales);
            growth = T::norm(&vector) / before;
        }
        growth.sqrt()
    }
}

pub(super) fn entrywise<T: Scalar>(a: &[T], b: &[T]) -> Vec<T> {
    a.iter().zip(b).map(|(a, b)| a.clone() * b).collect()
}

/// Of numbers that are not negative.
fn largest<T: Scalar>(values: impl Iterator<Item = T>) -> Size {
    values.fold(T::zero(), |most, value| if value > most { value } else { most }).size()
}
