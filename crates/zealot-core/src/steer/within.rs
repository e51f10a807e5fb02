//! A target that may be missed by a distance ρ: the trust-region problem of Moré and Sorensen.
//!
//! The costate is ν = (M + μI)⁻¹d, with the shift μ at which the miss μ‖ν‖ is ρ. The energy is
//! dᵀν − ρ²/μ. That is greatest at the right shift, so a slightly wrong one hardly matters, and
//! any shift gives a lower bound.

use super::gramian::{Blur, Displacement, Gramian, Leak};
use super::line::{Line, Steering};
use crate::certify::{Estimate, Setback};
use crate::linalg::{Matrix, Scalar};
use crate::number::Size;
use crate::task::Strength;

/// Far more than the bisection needs to cross the range of any precision.
const MAX_TRIALS: usize = 200;

/// One lever at one strength.
pub(crate) struct Leeway<'a, T> {
    pub(crate) gramian: &'a Matrix<T>,
    pub(crate) blur: Blur,
    pub(crate) leak: Option<&'a Leak<T>>,
    /// The gaps are `base` − (z − `rest`)·`lever`.
    pub(crate) base: &'a Displacement<T>,
    pub(crate) lever: &'a Displacement<T>,
    pub(crate) rest: f64,
    /// ρ²
    pub(crate) allowance: T,
    pub(crate) strength: Strength,
}

/// What one shift gives.
struct Trial<T> {
    steering: Steering<T>,
    /// (μ‖ν‖/ρ)² − 1, and its error.
    excess: (T, Size),
    /// d ln(μ‖ν‖) / d ln μ, which lies between 0 and 1.
    slope: T,
    /// How the signal and the cheapest strength change with ln μ.
    signal_rate: Size,
    strength_rate: Size,
}

impl<T: Scalar> Leeway<'_, T> {
    /// Passes on the line and the steering, as `gramian` gives them.
    fn steer_with<R>(
        &self,
        gramian: Option<Gramian<T>>,
        then: impl FnOnce(&Line<'_, T>, Steering<T>) -> R,
    ) -> Option<R> {
        let gramian = &gramian?;
        let solved = gramian.solve(&[self.base, self.lever]);
        let line = Line { gramian, base: &solved[0], lever: &solved[1], rest: self.rest };
        Some(then(&line, line.steering(self.strength)))
    }

    /// Solves with `gramian` + μI, and passes on the steering with the lower bound as its energy.
    pub(crate) fn shifted<R>(
        &self,
        mut gramian: Matrix<T>,
        shift: &T,
        then: impl FnOnce(&Line<'_, T>, Steering<T>) -> R,
    ) -> Option<R> {
        (0..gramian.rows()).for_each(|i| gramian[(i, i)] = shift.clone() + &gramian[(i, i)]);
        let leak = self.leak.map(|leak| Leak { least: leak.least + shift.size(), ..leak.clone() });
        self.steer_with(Gramian::factor(gramian, self.blur, leak), |line, mut steering| {
            let Estimate { error, scale, .. } = steering.energy;
            let relief = self.allowance.clone() / shift;
            let error = error + self.blur.precision.rounding() * 8.0 * relief.size();
            steering.energy =
                Estimate::new(&(steering.gap.dot(&steering.gap) - relief), error, scale);
            then(line, steering)
        })
    }

    fn trial(&self, shift: &T) -> Option<Trial<T>> {
        self.shifted(self.gramian.clone(), shift, |line, steering| {
            let costate = &steering.gap.costate;
            let square = T::dot(costate, costate);
            // dν/dμ = −(M + μI)⁻¹ν, less what a change of the cheapest strength takes up.
            let change =
                line.gramian.solve_one(&Displacement::new(costate.clone(), Size::ZERO, Size::ZERO));
            let turn = Line { base: &change, rest: 0.0, ..*line }.steering(match self.strength {
                Strength::Fixed(_) => Strength::Fixed(0.0),
                Strength::Cheapest => Strength::Cheapest,
            });
            let wrong = line.gramian.product(&change, &steering.gap).error
                + steering.strength.error * line.gramian.product(&change, line.lever).size;
            let ratio = shift.clone() * shift * &square / &self.allowance;
            let error = (wrong * 2.0 / square.size() + line.gramian.blur.entries) * ratio.size();
            Trial {
                excess: (ratio - T::one(), error),
                slope: T::one() - turn.gap.dot(&turn.gap) * shift / square,
                signal_rate: shift.size() * turn.energy.size.sqrt(),
                strength_rate: shift.size() * turn.strength.size,
                steering,
            }
        })
    }

    pub(crate) fn steering(&self) -> Result<Steering<T>, Setback> {
        let (gramian, precision) = (self.gramian, self.blur.precision);
        // With M = I, the "energy" is the square of the miss with no signal.
        let plain = Blur::of_factoring(gramian.rows(), precision);
        let idle = self.steer_with(
            Gramian::factor(Matrix::identity(gramian.rows()), plain, None),
            |_, steering| steering,
        );
        let mut idle = idle.ok_or(Setback::Imprecise)?;
        let (gap, square) = (&idle.gap.costate, idle.gap.dot(&idle.gap));
        let (beyond, along) =
            (square.clone() - &self.allowance, T::dot(gap, &gramian.times_vector(gap)));
        let error = idle.energy.error + plain.flow * self.allowance.size();
        if beyond > T::zero() && beyond.size() > error {
            // Newton's first step from no signal.
            let radius = self.allowance.root();
            return self.search(along / &square * (square.root() + &radius) * radius / beyond);
        }
        // The target is met with no signal, or so nearly that rounding hides the difference.
        let doubt = if beyond.size() > error { Size::ZERO } else { error * 2.0 };
        let least_gain = along.size().max(gramian.norm() * precision.rounding() * square.size());
        let error = if doubt == Size::ZERO { doubt } else { doubt.squared() / least_gain };
        idle.energy = Estimate::new(
            &T::zero(),
            error,
            idle.energy.scale / gramian.norm().max(precision.tiny()),
        );
        idle.gap.costate.fill(T::zero());
        (idle.gap.spread, idle.gap.signal_error) = (Size::ZERO, error.sqrt());
        Ok(idle)
    }

    /// Newton's method on the logarithms of the shift and the miss, kept in a bracket.
    fn search(&self, mut shift: T) -> Result<Steering<T>, Setback> {
        let (mut low, mut high, mut stride) = (f64::NEG_INFINITY, f64::INFINITY, 12.0_f64);
        for _ in 0..MAX_TRIALS {
            let place = shift.size().log2();
            let step = match self.trial(&shift).filter(|_| shift > T::zero()) {
                // This precision cannot follow the shift so far down.
                None if high - place < 2.0 || !(high - place).is_finite() => break,
                None => {
                    low = place;
                    f64::NAN
                }
                Some(trial) if trial.excess.0.size() <= trial.excess.1 => {
                    return self.settle(trial, &shift);
                }
                Some(Trial { excess: (excess, _), slope, .. }) => {
                    *(if excess > T::zero() { &mut high } else { &mut low }) = place;
                    let step =
                        -(T::one() + &excess).size().log2() / 2.0 / slope.to_f64().max(1e-300);
                    if step.abs() < 0.01 && slope > T::zero() {
                        shift = (T::one() - excess / (slope * T::of(2.0))) * shift;
                        continue;
                    }
                    step.clamp(-stride, stride)
                }
            };
            stride = if step.abs() == stride { (2.0 * stride).min(800.0) } else { stride };
            let is_inside = low < place + step && place + step < high;
            let step = if is_inside { step } else { low.midpoint(high) - place };
            shift = shift * T::of(step.exp2());
        }
        Err(Setback::Imprecise)
    }

    /// Adds what follows from the error of the shift.
    fn settle(&self, trial: Trial<T>, shift: &T) -> Result<Steering<T>, Setback> {
        let Trial { mut steering, excess: (excess, error), slope, signal_rate, strength_rate } =
            trial;
        let doubt = excess.size() + error;
        let log_error = doubt / slope.size() * 0.5;
        if !(slope > T::zero() && log_error < Size::of(0.01)) {
            return Err(Setback::Imprecise);
        }
        steering.energy.error =
            steering.energy.error + self.allowance.size() / shift.size() * doubt * log_error;
        steering.strength.error = steering.strength.error + strength_rate * log_error;
        steering.gap.signal_error = steering.gap.signal_error + signal_rate * log_error;
        Ok(steering)
    }
}
