//! An optimum from a multiplier that is near the task's own, and whose residual is known.
//!
//! Most disturbances hardly change the energy. So the sums that cancel come here with more digits,
//! and only the way from ν₀ to ν is solved for.

use itertools::izip;
use zealot_numbers::{Scalar, Size};

use super::affine::{AffineGap, Optimum};
use super::errors::OutputVector;
use crate::Amplitude;
use crate::certify::Estimate;

#[derive(Clone)]
pub(crate) struct NearbyMultiplier<T> {
    /// ν₀ and μ₀
    pub(crate) values: Vec<T>,
    pub(crate) shift: T,
    /// r = d − (M + μ₀I) ν₀, with the true d and M.
    pub(crate) residual: OutputVector<T>,
    /// (d + r)ᵀν₀ and gᵀν₀, with the true response g, each with its error.
    pub(crate) along_gap: (T, Size),
    pub(crate) along_response: (T, Size),
}

impl<T: Scalar> NearbyMultiplier<T> {
    /// Replaces the energy at this shift, and z* and ν, each where that makes it more accurate.
    ///
    /// With z measured from the equilibrium, ν − ν₀ solves (M + μI) x = s = r + (μ₀ − μ) ν₀ − z g. z* is
    /// where gᵀν = 0, and the energy is (d + r)ᵀν₀ + (μ₀ − μ) ‖ν₀‖² − 2 z gᵀν₀ + sᵀx.
    pub(super) fn improve(
        &self,
        optimum: &mut Optimum<T>,
        affine: &AffineGap<'_, T>,
        (amplitude, shift): (Amplitude, &T),
    ) {
        let AffineGap { factor, response, equilibrium, .. } = *affine;
        let (rounding, change) = (factor.error.precision.rounding(), self.shift.clone() - shift);
        let mut gap = self.residual.clone();
        izip!(&mut gap.values, &self.values).for_each(|(sum, own)| sum.add_product(&change, own));
        gap.absolute = gap.absolute + rounding * T::norm(&gap.values);
        let (gap, (full_e2, e2)) = (factor.solve_one(gap), factor.full_product(response, response));
        let (along, along_error) = &self.along_response;
        let is_free = amplitude == Amplitude::Optimal && !response.vanishes();
        let offset = match is_free {
            true => (gap.dot(response) + along) / full_e2,
            false => optimum.full_amplitude.clone() - T::of(equilibrium),
        };
        let mut step = factor.combine(&gap, &-offset.clone(), response);
        let (z, mut amplitude_error) = (T::of(equilibrium) + &offset, Size::ZERO);
        if is_free {
            if !e2.error.is_under(e2.size * 0.1) {
                return;
            }
            let of_sums = rounding * ((along.size() / e2.size + offset.size()) * 8.0 + z.size());
            let slope = factor.product(&step, response);
            amplitude_error = (slope.error + *along_error) / e2.size + of_sums;
        }

        // The basis is only nearly orthonormal.
        let of_norms = rounding * (32.0 + (step.values.len() as f64).sqrt());
        let (of_step, Estimate { error: step_error, .. }) = factor.full_product(&step, &step);
        let terms = [
            self.along_gap.0.clone(),
            change * T::dot(&self.values, &self.values),
            T::of(-2.0) * &offset * along,
            of_step,
        ];
        let known = self.along_gap.1 + offset.size() * *along_error * 2.0;
        let solved = step_error + amplitude_error.squared() * e2.size;
        let error = terms.iter().fold(known + solved, |sum, term| sum + of_norms * term.size());
        if error < optimum.energy.error {
            optimum.full_energy = terms.into_iter().fold(T::zero(), |sum, term| sum + term);
            optimum.energy = Estimate::new(&optimum.full_energy, error, optimum.energy.scale);
        }

        let is_better = match is_free {
            true => amplitude_error < optimum.amplitude.error,
            false => step.signal_error < optimum.multiplier.signal_error,
        };
        if is_better {
            // The sum has the errors of the step.
            T::add_scaled(&mut step.values, &T::one(), &self.values);
            let of_basis = (of_norms * shift.size()).sqrt() * T::norm(&step.values);
            step.of_products = step.of_products + of_basis;
            optimum.multiplier = step;
            optimum.amplitude = Estimate::new(&z, amplitude_error, optimum.amplitude.scale);
            optimum.full_amplitude = z;
        }
    }
}
