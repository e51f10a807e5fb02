//! The gap at each amplitude of the disturbance, and what it costs to close exactly.

use zealot_numbers::{Scalar, Size};

use super::cholesky::{CholeskyFactor, Multiplier};
use crate::Amplitude;
use crate::certify::Estimate;

/// d(z) = `gap` − (z − `equilibrium`)·`response`, with both solved for.
pub(crate) struct AffineGap<'a, T> {
    pub(crate) factor: &'a CholeskyFactor<T>,
    pub(crate) gap: &'a Multiplier<T>,
    pub(crate) response: &'a Multiplier<T>,
    pub(crate) equilibrium: f64,
}

/// How a task is met at one amplitude.
#[derive(Clone)]
pub(crate) struct Optimum<T> {
    /// z, with all its digits.
    pub(crate) full_amplitude: T,
    pub(crate) amplitude: Estimate,
    pub(crate) multiplier: Multiplier<T>,
    /// dᵀν, with all its digits.
    pub(crate) full_energy: T,
    /// dᵀM⁻¹d, less what an allowed miss saves.
    pub(crate) energy: Estimate,
    /// μ, where the multiplier is that of M + μI.
    pub(crate) shift: Size,
    /// The root mean square that is missed, under a budget.
    pub(crate) miss: Option<Estimate>,
}

impl<T> Optimum<T> {
    /// The same under a `budget`, unless that falls short. Its signal takes the outputs up to
    /// `moved` on their way, and leaves the `miss`.
    pub(crate) fn within_budget(
        mut self,
        budget: f64,
        moved: Size,
        miss: Estimate,
    ) -> Option<Self> {
        let Estimate { value, size, error, .. } = self.energy;
        let (is_over, margin) = (value > budget, Size::of(value - budget));
        // In a tie, a signal that is scaled down to the budget stops this much short.
        let doubt =
            if error <= margin { Size::ZERO } else { moved * (error / size).min(Size::ONE) };
        self.energy.value = value.min(budget);
        self.miss = Some(Estimate { error: miss.error + doubt, ..miss });
        // An error may be large only because this optimum is far from the one that counts.
        let may_tie = margin < error.min(size * 1e-9);
        (value.is_finite() && (!is_over || may_tie)).then_some(self)
    }
}

impl<T: Scalar> AffineGap<'_, T> {
    pub(crate) fn optimum(&self, amplitude: Amplitude) -> Optimum<T> {
        let Self { factor, gap, response, equilibrium } = *self;
        let precision = factor.error.precision;
        let fixed = match amplitude {
            Amplitude::Fixed(z) => Some(T::at(z, precision)),
            Amplitude::Optimal => response.vanishes().then(|| T::at(0.0, precision)),
        };
        let optimal = || gap.dot(response) / response.dot(response);
        let offset = fixed.clone().map_or_else(optimal, |z| z - T::of(equilibrium));
        let z = fixed.clone().unwrap_or_else(|| T::of(equilibrium) + &offset);
        let mut multiplier = factor.combine(gap, &-offset.clone(), response);
        multiplier.scale = gap.scale + z.size() * response.scale;
        let mut amplitude = Estimate::new(&z, Size::ZERO, Size::ZERO);
        if fixed.is_none() {
            // At z* the slope of E is 0, so δz* = δ(slope) / e2, once e2 is known to a tenth.
            let (e2, slope) =
                (factor.product(response, response), factor.product(&multiplier, response));
            let of_slope =
                if e2.error < e2.size * 0.1 { slope.error / e2.size } else { Size::of(f64::NAN) };
            amplitude.error = of_slope + precision.rounding() * (offset.size() + z.size());
            let by_energy = factor.product(gap, response).scale / e2.size;
            amplitude.scale = by_energy.min(gap.scale / response.scale) + Size::of(equilibrium);
        }
        let (full_energy, mut energy) = factor.full_product(&multiplier, &multiplier);
        let of_amplitude = (amplitude.error * T::norm(&response.whitened)).squared();
        energy.error = energy.error + of_amplitude;
        let shift = Size::ZERO;
        Optimum { full_amplitude: z, amplitude, multiplier, full_energy, energy, shift, miss: None }
    }

    /// The coefficients of E(z), from the constant up.
    pub(crate) fn parabola(&self) -> [Estimate; 3] {
        let at_zero = self.optimum(Amplitude::Fixed(0.0));
        let Estimate { value, size, error, scale } =
            self.factor.product(&at_zero.multiplier, self.response);
        let slope = Estimate { value: -2.0 * value, size: size * 2.0, error: error * 2.0, scale };
        [at_zero.energy, slope, self.factor.product(self.response, self.response)]
    }
}
