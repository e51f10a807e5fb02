//! The search for the shift μ at which the miss or the energy is the one that is allowed.

use zealot_numbers::{Scalar, Size};

use crate::{Attempt, Failure};

/// Far more than the bisection needs to cross the range of any precision.
const MAX_TRIALS: usize = 200;

/// What one shift gives.
pub(super) struct ShiftTrial<T, R> {
    pub(super) found: R,
    /// (μ‖ν‖/ρ)² − 1, or the budget over the energy less 1, and its error.
    pub(super) excess: (T, Size),
    /// Half of d ln(1 + excess) / d ln μ, which lies between 0 and 1.
    pub(super) slope: T,
    /// How the optimal amplitude changes with ln μ.
    pub(super) amplitude_rate: Size,
}

impl<T: Scalar, R> ShiftTrial<T, R> {
    /// The most that the true excess is, and δ ln μ, which is that over twice the slope.
    pub(super) fn errors(&self) -> Attempt<[Size; 2]> {
        let excess_error = self.excess.0.size() + self.excess.1;
        let log_error = excess_error / self.slope.size() * 0.5;
        let is_small = self.slope > T::zero() && log_error < Size::of(0.01);
        is_small.then_some([excess_error, log_error]).ok_or(Failure::Imprecise)
    }
}

/// Newton's method on the logarithms of the shift and the miss, kept in a bracket.
pub(super) fn converge<T: Scalar, R>(
    mut shift: T,
    trial: &dyn Fn(&T) -> Option<ShiftTrial<T, R>>,
) -> Attempt<(ShiftTrial<T, R>, T)> {
    let (mut low, mut high, mut stride) = (f64::NEG_INFINITY, f64::INFINITY, 12.0_f64);
    for _ in 0..MAX_TRIALS {
        let place = shift.size().log2();
        let step = match trial(&shift).filter(|_| shift > T::zero()) {
            // This precision cannot follow the shift so far down.
            None if high - place < 2.0 || !(high - place).is_finite() => break,
            None => {
                low = place;
                f64::NAN
            }
            Some(trial) if trial.excess.0.size() <= trial.excess.1 => {
                return Ok((trial, shift));
            }
            Some(ShiftTrial { excess: (excess, _), slope, .. }) => {
                *(if excess > T::zero() { &mut high } else { &mut low }) = place;
                let step = -(T::one() + &excess).size().log2() / 2.0 / slope.to_f64().max(1e-300);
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
    Err(Failure::Imprecise)
}
