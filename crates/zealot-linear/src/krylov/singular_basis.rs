//! The singular vectors of a factor, in which M is diagonal for every miss, budget and amplitude.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, SingularVectors, Size};

use super::factor::Factor;
use super::subspace::Subspace;
use crate::System;
use crate::energy::{GramianError, OutputVector, ReducedTask, SquareMatrix};
use crate::polynomial::ROUNDING;

/// M = U Σ² Uᵀ
pub(super) struct SingularBasis {
    /// U
    pub(super) vectors: SingularVectors,
    squares: Vec<f64>,
    pub(super) error: GramianError,
}

impl SingularBasis {
    fn new(vectors: SingularVectors, error: GramianError) -> Self {
        Self { squares: vectors.values.iter().map(|value| value * value).collect(), vectors, error }
    }

    pub(super) fn of_factor(factor: &Factor) -> Option<Self> {
        let vectors = factor.singular_vectors()?;
        let SingularVectors { values, dropped, noise, .. } = &vectors;
        let error = factor.error(values[0], values.len(), [*dropped, *noise]);
        Some(Self::new(vectors, error))
    }

    /// From M itself, whose `error` goes by its norm.
    pub(super) fn of_gramian(
        gramian: Matrix<f64>,
        error: &dyn Fn(f64) -> GramianError,
    ) -> Option<Self> {
        let (vectors, change) = SingularVectors::of_gramian(gramian)?;
        let mut error = error(vectors.values[0].powi(2));
        error.entries = error.entries + Size::of(change) / error.floor;
        Some(Self::new(vectors, error))
    }

    pub(super) fn is_complete(&self) -> bool {
        self.squares.len() == self.vectors.rows()
    }

    /// A lower bound on the eigenvalues of M.
    pub(super) fn least_eigenvalue(&self) -> Size {
        let GramianError { entries, transitions, floor, .. } = self.error;
        let least = Size::of(self.squares[self.squares.len() - 1] / 4.0);
        let is_known = self.is_complete() && (entries + transitions.squared()) * floor < least;
        if is_known { least } else { Size::ZERO }
    }

    /// M in U and in so many directions outside it.
    pub(super) fn gramian(&self, outside: usize) -> SquareMatrix<f64> {
        SquareMatrix::Diagonal([&self.squares[..], &vec![0.0; outside]].concat())
    }

    /// The coordinates of the vectors in U and in a basis of their parts outside it, and that basis.
    pub(super) fn reduced(
        &self,
        vectors: &[OutputVector<f64>; 2],
    ) -> ([OutputVector<f64>; 2], Subspace<f64>) {
        let mut outside = Subspace::new(Precision::DOUBLE);
        let found = vectors.each_ref().map(|vector| {
            let [inside, rest] = self.vectors.split(vector.values.clone());
            [inside, outside.add(rest)].concat()
        });
        let size = self.squares.len() + outside.frontier().len();
        ([0, 1].map(|at| vectors[at].in_basis(&found[at], size, ROUNDING)), outside)
    }

    /// The task in those coordinates, and that basis.
    pub(super) fn task(
        &self,
        vectors: &[OutputVector<f64>; 2],
        system: &System,
    ) -> (ReducedTask<f64>, Subspace<f64>) {
        let (vectors, outside) = self.reduced(vectors);
        let gramian = self.gramian(outside.frontier().len());
        (ReducedTask::new(gramian, self.error, vectors, system), outside)
    }

    /// The same basis, fit for other vectors than its own two. Where those are nearly parallel, its second
    /// direction is partly or wholly rounding, which may lie in U.
    pub(super) fn orthogonalised(&self, outside: &Subspace<f64>) -> Subspace<f64> {
        let mut exact = Subspace::new(Precision::DOUBLE);
        let rests = outside.frontier().iter().map(|one| self.vectors.split(one.clone()));
        for [_, rest] in rests.take_while(|[_, rest]| f64::dot(rest, rest) > 0.25) {
            exact.add(rest);
        }
        exact
    }

    /// The vector of these coordinates.
    pub(super) fn lifted(&self, coordinates: &[f64], outside: &Subspace<f64>) -> Vec<f64> {
        let (inside, rest) = coordinates.split_at(self.squares.len());
        outside.combination(rest, self.vectors.times(inside))
    }

    /// μ (M + μI)⁻¹ r, or M⁻¹r with no shift.
    pub(super) fn solve(&self, residual: Vec<f64>, shift: f64) -> Vec<f64> {
        let [inside, mut solved] = self.vectors.split(residual);
        let unit = if shift > 0.0 { shift } else { 1.0 };
        let inside =
            inside.iter().zip(&self.squares).map(|(part, own)| part * unit / (own + shift));
        f64::add_scaled(&mut solved, &1.0, &self.vectors.times(&inside.collect_vec()));
        solved
    }
}
