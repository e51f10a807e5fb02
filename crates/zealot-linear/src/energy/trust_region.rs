//! A target that may be missed by a distance ρ: the trust-region problem of Moré and Sorensen.
//!
//! The multiplier is ν = (M + μI)⁻¹d, with the shift μ at which the miss μ‖ν‖ is ρ. The energy is
//! dᵀν − ρ²/μ. That is greatest at the right shift, so a slightly wrong one hardly matters, and
//! any shift gives a lower bound.

use zealot_numbers::{Matrix, Scalar, Size};

use super::affine::{AffineGap, Optimum};
use super::cholesky::CholeskyFactor;
use super::errors::{GramianError, OutputVector};
use super::reduced::ReducedTask;
use crate::certify::Estimate;
use crate::{Amplitude, Attempt, Failure};

/// Far more than the bisection needs to cross the range of any precision.
const MAX_TRIALS: usize = 200;

pub(crate) struct TrustRegion<'a, T> {
    task: &'a ReducedTask<T>,
    /// ρ²
    radius_squared: T,
    amplitude: Amplitude,
}

/// What one shift gives.
struct ShiftTrial<T> {
    optimum: Optimum<T>,
    /// (μ‖ν‖/ρ)² − 1, and its error.
    excess: (T, Size),
    /// d ln(μ‖ν‖) / d ln μ, which lies between 0 and 1.
    slope: T,
    /// How the signal and the optimal amplitude change with ln μ.
    signal_rate: Size,
    amplitude_rate: Size,
}

impl<'a, T: Scalar> TrustRegion<'a, T> {
    /// The `miss` is a root mean square.
    pub(crate) fn new(task: &'a ReducedTask<T>, miss: f64, amplitude: Amplitude) -> Self {
        let miss = T::at(miss, task.error.precision);
        Self { task, radius_squared: miss.clone() * miss * T::of(task.outputs as f64), amplitude }
    }

    /// Solves with `gramian` + μI, and passes on the optimum with the lower bound as its energy.
    pub(crate) fn shifted<R>(
        &self,
        mut gramian: Matrix<T>,
        shift: &T,
        then: impl FnOnce(&AffineGap<'_, T>, Optimum<T>) -> R,
    ) -> Option<R> {
        (0..gramian.rows()).for_each(|i| gramian[(i, i)] = shift.clone() + &gramian[(i, i)]);
        let mut residual = self.task.residual.clone();
        residual
            .iter_mut()
            .for_each(|own| own.least_eigenvalue = own.least_eigenvalue + shift.size());
        let factor = CholeskyFactor::new(gramian, self.task.error, residual)?;
        Some(self.task.solve(&factor, |affine| {
            let mut optimum = affine.optimum(self.amplitude);
            let (Estimate { error, scale, .. }, multiplier) = (optimum.energy, &optimum.multiplier);
            let saving = self.radius_squared.clone() / shift;
            let error = error + self.task.error.precision.rounding() * 8.0 * saving.size();
            optimum.energy = Estimate::new(&(multiplier.dot(multiplier) - saving), error, scale);
            then(affine, optimum)
        }))
    }

    fn trial(&self, shift: &T) -> Option<ShiftTrial<T>> {
        self.shifted(self.task.gramian.clone(), shift, |affine, optimum| {
            let (factor, multiplier) = (affine.factor, &optimum.multiplier);
            let square = T::dot(&multiplier.values, &multiplier.values);
            // dν/dμ = −(M + μI)⁻¹ν, less what a change of the optimal amplitude takes up.
            let gap = &factor.solve_one(OutputVector::exact(multiplier.values.clone()));
            let change =
                AffineGap { gap, equilibrium: 0.0, ..*affine }.optimum(match self.amplitude {
                    Amplitude::Fixed(_) => Amplitude::Fixed(0.0),
                    Amplitude::Optimal => Amplitude::Optimal,
                });
            // δ‖ν‖² = 2 νᵀδν, from the solve and from z*.
            let of_solve = factor.product(gap, multiplier).error;
            let of_amplitude = optimum.amplitude.error * factor.product(gap, affine.response).size;
            let relative = (of_solve + of_amplitude) * 2.0 / square.size() + factor.error.entries;
            let ratio = shift.clone() * shift * &square / &self.radius_squared;
            ShiftTrial {
                excess: (ratio.clone() - T::one(), relative * ratio.size()),
                slope: T::one() - change.multiplier.dot(&change.multiplier) * shift / square,
                signal_rate: shift.size() * change.energy.size.sqrt(),
                amplitude_rate: shift.size() * change.amplitude.size,
                optimum,
            }
        })
    }

    pub(crate) fn optimum(&self) -> Attempt<Optimum<T>> {
        let (gramian, precision) = (&self.task.gramian, self.task.error.precision);
        // With M = I, the "energy" is the square of the miss with no signal.
        let plain = GramianError::of_factoring(gramian.rows(), precision);
        let identity = CholeskyFactor::new(Matrix::identity(gramian.rows()), plain, None);
        let identity = identity.ok_or(Failure::Imprecise)?;
        let mut idle = self.task.solve(&identity, |affine| affine.optimum(self.amplitude));
        let (gap, square) = (&idle.multiplier.values, idle.multiplier.dot(&idle.multiplier));
        let (beyond, along) =
            (square.clone() - &self.radius_squared, T::dot(gap, &gramian.times_vector(gap)));
        let error = idle.energy.error + plain.transitions * self.radius_squared.size();
        if beyond > T::zero() && beyond.size() > error {
            // Newton's first step from no signal.
            let radius = self.radius_squared.root();
            return self.search(along / &square * (square.root() + &radius) * radius / beyond);
        }
        // The target is met with no signal, or so nearly that rounding hides the difference. Then
        // E ≤ (2 δ‖d‖²)² / dᵀM d.
        let least_gain = along.size().max(gramian.norm() * precision.rounding() * square.size());
        let is_certain = beyond.size() > error || error == Size::ZERO;
        let error = if is_certain { Size::ZERO } else { (error * 2.0).squared() / least_gain };
        let scale = idle.energy.scale / gramian.norm().max(precision.tiny());
        idle.energy = Estimate::new(&T::zero(), error, scale);
        idle.multiplier.values.fill(T::zero());
        (idle.multiplier.spread, idle.multiplier.signal_error) = (Size::ZERO, error.sqrt());
        Ok(idle)
    }

    /// Newton's method on the logarithms of the shift and the miss, kept in a bracket.
    fn search(&self, mut shift: T) -> Attempt<Optimum<T>> {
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
                    return self.with_shift_error(trial, &shift);
                }
                Some(ShiftTrial { excess: (excess, _), slope, .. }) => {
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
        Err(Failure::Imprecise)
    }

    /// δ ln μ = δ(excess) / (2·slope). It enters E squared, and z* and u through their rates.
    fn with_shift_error(&self, trial: ShiftTrial<T>, shift: &T) -> Attempt<Optimum<T>> {
        let (mut optimum, excess_error) = (trial.optimum, trial.excess.0.size() + trial.excess.1);
        let log_error = excess_error / trial.slope.size() * 0.5;
        if !(trial.slope > T::zero() && log_error < Size::of(0.01)) {
            return Err(Failure::Imprecise);
        }
        let saving = self.radius_squared.size() / shift.size();
        optimum.energy.error = optimum.energy.error + saving * excess_error * log_error;
        optimum.amplitude.error = optimum.amplitude.error + trial.amplitude_rate * log_error;
        optimum.multiplier.signal_error =
            optimum.multiplier.signal_error + trial.signal_rate * log_error;
        Ok(optimum)
    }
}
