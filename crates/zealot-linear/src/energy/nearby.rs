//! The optimal amplitude from a multiplier that is near the task's own, and whose residual is known.
//!
//! Most disturbances hardly change the energy, so the slope of E at 0 is what is left of a sum that
//! cancels. Here that sum comes with more digits, and only the way from ν₀ to ν is solved for.

use itertools::izip;
use zealot_numbers::{Scalar, Size};

use super::affine::{AffineGap, Optimum};
use super::errors::OutputVector;
use crate::certify::Estimate;

#[derive(Clone)]
pub(crate) struct NearbyMultiplier<T> {
    /// ν₀ and μ₀
    pub(crate) values: Vec<T>,
    pub(crate) shift: T,
    /// r = d − (M + μ₀I) ν₀, with the true d and M.
    pub(crate) residual: OutputVector<T>,
    /// gᵀν₀, with the true response g, and its error.
    pub(crate) along_response: (T, Size),
}

impl<T: Scalar> NearbyMultiplier<T> {
    /// Replaces z* and ν at this shift, if that makes them more accurate. The energy stays.
    ///
    /// ν − ν₀ solves (M + μI) x = r + (μ₀ − μ) ν₀ − (z − equilibrium) g, and z* is where gᵀν = 0.
    pub(super) fn improve(&self, optimum: &mut Optimum<T>, affine: &AffineGap<'_, T>, shift: &T) {
        let AffineGap { factor, response, equilibrium, .. } = *affine;
        let (rounding, change) = (factor.error.precision.rounding(), self.shift.clone() - shift);
        let mut gap = self.residual.clone();
        izip!(&mut gap.values, &self.values).for_each(|(sum, own)| sum.add_product(&change, own));
        gap.absolute = gap.absolute + rounding * T::norm(&gap.values);
        let (gap, e2) = (factor.solve_one(gap), factor.product(response, response));
        let (along, along_error) = &self.along_response;
        let offset = (gap.dot(response) + along) / response.dot(response);
        let mut step = factor.combine(&gap, &-offset.clone(), response);
        let (slope, z) = (factor.product(&step, response), T::of(equilibrium) + &offset);
        let of_sums = rounding * ((along.size() / e2.size + offset.size()) * 8.0 + z.size());
        let error = (slope.error + *along_error) / e2.size + of_sums;
        if e2.error < e2.size * 0.1 && error < optimum.amplitude.error {
            // The sum has the errors of the step, and its norm those of a basis that is nearly orthonormal.
            T::add_scaled(&mut step.values, &T::one(), &self.values);
            let of_basis = rounding * (32.0 + (step.values.len() as f64).sqrt()) * shift.size();
            step.of_products = step.of_products + of_basis.sqrt() * T::norm(&step.values);
            // The energy is read from the whitened gap, which stays that of the plain solve.
            std::mem::swap(&mut step.whitened, &mut optimum.multiplier.whitened);
            optimum.multiplier = step;
            optimum.amplitude = Estimate::new(&z, error, optimum.amplitude.scale);
            optimum.full_amplitude = z;
        }
    }
}
