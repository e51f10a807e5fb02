//! The gap at each strength of the lever, and what it costs to close.

use super::gramian::{Direction, Gramian};
use crate::certify::Estimate;
use crate::linalg::Scalar;
use crate::number::Size;
use crate::task::Strength;

/// The gaps `base` − (z − `rest`)·`lever`, solved for.
pub(crate) struct Line<'a, T> {
    pub(crate) gramian: &'a Gramian<T>,
    pub(crate) base: &'a Direction<T>,
    pub(crate) lever: &'a Direction<T>,
    pub(crate) rest: f64,
}

/// How the task is met at one strength.
#[derive(Clone)]
pub(crate) struct Steering<T> {
    /// That strength, in full.
    pub(crate) held: T,
    pub(crate) strength: Estimate,
    pub(crate) gap: Direction<T>,
    pub(crate) energy: Estimate,
}

impl<T: Scalar> Line<'_, T> {
    pub(crate) fn steering(&self, strength: Strength) -> Steering<T> {
        let Self { gramian, base, lever, rest } = *self;
        let precision = gramian.blur.precision;
        let fixed = match strength {
            Strength::Fixed(strength) => Some(T::at(strength, precision)),
            Strength::Cheapest => lever.vanishes().then(|| T::at(0.0, precision)),
        };
        let offset =
            fixed.clone().map_or_else(|| base.dot(lever) / lever.dot(lever), |z| z - T::of(rest));
        let held = fixed.clone().unwrap_or_else(|| T::of(rest) + &offset);
        let mut gap = gramian.combine(base, &-offset.clone(), lever);
        gap.length = base.length + held.size() * lever.length;
        let mut strength = Estimate::new(&held, Size::ZERO, Size::ZERO);
        if fixed.is_none() {
            // The cheapest gap is at right angles to the lever.
            let (curvature, tilt) = (gramian.product(lever, lever), gramian.product(&gap, lever));
            let is_known = curvature.error < curvature.size * 0.1;
            strength.error = tilt.error / curvature.size
                + precision.rounding() * (offset.size() + held.size())
                + Size::of(if is_known { 0.0 } else { f64::NAN });
            let by_energy = gramian.product(base, lever).scale / curvature.size;
            strength.scale = by_energy.min(base.length / lever.length) + Size::of(rest);
        }
        let mut energy = gramian.product(&gap, &gap);
        energy.error = energy.error + (strength.error * T::norm(&lever.whitened)).squared();
        Steering { held, strength, gap, energy }
    }

    /// The coefficients of E(z), from the constant up.
    pub(crate) fn parabola(&self) -> [Estimate; 3] {
        let at_zero = self.steering(Strength::Fixed(0.0));
        let Estimate { value, size, error, scale } = self.gramian.product(&at_zero.gap, self.lever);
        let slope = Estimate { value: -2.0 * value, size: size * 2.0, error: error * 2.0, scale };
        [at_zero.energy, slope, self.gramian.product(self.lever, self.lever)]
    }
}
