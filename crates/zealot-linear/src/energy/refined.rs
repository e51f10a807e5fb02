//! Multipliers from a factor that is only near the true one, with errors measured by residuals.

use itertools::{Itertools, izip};
use zealot_numbers::{Scalar, Size};

use super::cholesky::{CholeskyFactor, Multiplier};
use super::errors::{GramianError, OutputVector};

impl<T: Scalar> Multiplier<T> {
    /// The measured part of δu, over √E.
    pub(crate) fn measured_share(&self) -> f64 {
        if self.measured == Size::ZERO { 0.0 } else { (self.measured / self.gross_norm).to_f64() }
    }
}

impl<T: Scalar> CholeskyFactor<T> {
    /// Ever better multipliers of one or two gaps, where `times` multiplies by the true M. With the
    /// residual r = d − M ν, δu is ‖L⁻¹r‖ times a `margin`, and dᵀν + νᵀr is off by (δu)² alone.
    pub(crate) fn refinements(
        &self,
        gaps: Vec<OutputVector<T>>,
        margin: f64,
        times: impl Fn(&[Multiplier<T>]) -> Vec<Vec<T>>,
    ) -> impl Iterator<Item = Vec<Multiplier<T>>> {
        let mut latest = self.solve(&gaps);
        std::iter::repeat_with(move || {
            let residual = |(gap, image): (&OutputVector<T>, Vec<T>)| {
                OutputVector::exact(izip!(&gap.values, image).map(|(d, m)| -m + d).collect())
            };
            let residuals = gaps.iter().zip(times(&latest)).map(residual).collect_vec();
            let form = |i: usize, j: usize| {
                T::dot(&gaps[i].values, &latest[j].values)
                    + T::dot(&latest[i].values, &residuals[j].values)
            };
            let (corrections, coordinates) =
                (self.solve(&residuals), coordinates(gaps.len(), form));
            let found = izip!(&gaps, &latest, &corrections, coordinates).map(
                |(gap, own, correction, whitened)| {
                    let measured = correction.gross_norm * margin;
                    let mut found = self.multiplier(gap, whitened, own.values.clone(), measured);
                    // Each form has its own η S² + 2 φ S √E.
                    let GramianError { entries, transitions, .. } = self.error;
                    let per_spread = entries * found.spread + transitions * found.gross_norm * 2.0;
                    found.of_products = (per_spread * found.spread).sqrt();
                    found
                },
            );
            let found = found.collect();
            for (own, correction) in latest.iter_mut().zip(&corrections) {
                T::add_scaled(&mut own.values, &T::one(), &correction.values);
            }
            found
        })
    }
}

/// One or two vectors of the plane whose products are those of a `form`. They stand for L⁻¹d.
fn coordinates<T: Scalar>(count: usize, form: impl Fn(usize, usize) -> T) -> Vec<Vec<T>> {
    let root = |square: T| if square < T::zero() { T::zero() } else { square.root() };
    let (last, length) = (count - 1, root(form(count - 1, count - 1)));
    let mut vectors = vec![vec![length.clone(), T::zero()]; count];
    if count == 2 {
        let along = if length == T::zero() { length } else { form(0, last) / length };
        vectors[0] = vec![along.clone(), root(form(0, 0) - along.clone() * along)];
    }
    vectors
}
