//! How a method says how wrong its Gramian and its gaps may be.

use zealot_numbers::{Matrix, Precision, Scalar, Size};

/// The errors of a computed M, measured against D Dᵀ, where D² is its diagonal plus `floor`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct GramianError {
    pub(crate) precision: Precision,
    /// η: the errors that fall on its entries independently.
    pub(crate) entries: Size,
    /// φ: the relative error of the transitions that it was built from.
    pub(crate) transitions: Size,
    /// All but 0 where nothing was subtracted, so that small entries have small errors.
    pub(crate) floor: Size,
}

impl GramianError {
    /// For a matrix of N rows that is exact until it is factored: η = (16 + √N) ε and φ = 8 ε.
    /// Sums of N terms give √N. The 16 is for scaling, the last doublings and Cholesky's backward
    /// error, and the 8 for the triangular solves and the last products.
    pub(crate) fn of_factoring(rows: usize, precision: Precision) -> Self {
        let rounding = precision.rounding();
        let (entries, transitions) = (rounding * (16.0 + (rows as f64).sqrt()), rounding * 8.0);
        Self { precision, entries, transitions, floor: Size::ZERO }
    }
}

/// What M does outside the subspace on which it is known. A multiplier ν leaves the residual `rows`·ν.
#[derive(Clone)]
pub(crate) struct SubspaceResidual<T> {
    pub(crate) rows: Matrix<T>,
    /// A lower bound on the eigenvalues of the whole M.
    pub(crate) least_eigenvalue: Size,
}

/// A gap or a response. Entry i is wrong by up to `relative`·envelopeᵢ + `absolute`.
#[derive(Debug, Clone)]
pub(crate) struct OutputVector<T> {
    pub(crate) values: Vec<T>,
    pub(crate) envelope: Vec<T>,
    pub(crate) relative: Size,
    pub(crate) absolute: Size,
    /// A further error of its squared norm, where an entry is the root of a difference.
    pub(crate) square_error: Size,
    /// Its natural scale: its norm if nothing in it had cancelled.
    pub(crate) scale: Size,
}

/// That of a gap, from the norms of its target and forcing, and of its start. A start may have
/// faded, so it counts only where there is nothing else.
pub(crate) fn natural_scale(lasting: Size, start: Size) -> Size {
    if lasting > Size::ZERO { lasting } else { start }
}

impl<T: Scalar> OutputVector<T> {
    /// One whose entries all have the same error.
    pub(crate) fn new(values: Vec<T>, absolute: Size, scale: Size) -> Self {
        Self {
            values,
            envelope: Vec::new(),
            relative: Size::ZERO,
            absolute,
            square_error: Size::ZERO,
            scale,
        }
    }

    pub(crate) fn exact(values: Vec<T>) -> Self {
        Self::new(values, Size::ZERO, Size::ZERO)
    }

    /// In `f64`, with no envelope. The rounding itself is left to [`Self::in_basis`].
    pub(crate) fn rounded(&self) -> OutputVector<f64> {
        OutputVector::new(self.values.iter().map(T::to_f64).collect(), self.absolute, self.scale)
    }

    /// Exactly 0.
    pub(crate) fn vanished(&self) -> Self {
        Self::new(vec![T::zero(); self.values.len()], Size::ZERO, self.scale)
    }

    /// The norm of its error.
    pub(crate) fn error(&self) -> Size {
        self.relative * T::norm(&self.envelope) + self.absolute * (self.values.len() as f64).sqrt()
    }

    /// The same by its `coordinates` in an orthonormal basis of this `size`, each of which has a
    /// further `relative` error against its norm.
    pub(crate) fn in_basis(&self, coordinates: &[T], size: usize, relative: f64) -> Self {
        let error = self.error() * (size as f64).sqrt().recip() + T::norm(coordinates) * relative;
        let mut values = coordinates.to_vec();
        values.resize(size, T::zero());
        Self::new(values, error, self.scale)
    }

    /// [`Self::on`] with no copy where all are kept.
    pub(crate) fn into_on(self, kept: &[usize]) -> Self {
        if kept.len() == self.values.len() && kept.is_sorted() { self } else { self.on(kept) }
    }

    /// Only these outputs. No output at all is kept as a single 0, as a matrix needs a row.
    pub(crate) fn on(&self, kept: &[usize]) -> Self {
        if kept.is_empty() {
            return Self::new(vec![T::zero()], Size::ZERO, self.scale);
        }
        let pick = |all: &[T]| match all {
            [] => Vec::new(),
            _ => kept.iter().map(|&output| all[output].clone()).collect(),
        };
        Self { values: pick(&self.values), envelope: pick(&self.envelope), ..*self }
    }
}
