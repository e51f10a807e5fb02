//! A target that may be missed by a distance ρ: the trust-region problem of Moré and Sorensen.
//!
//! The multiplier is ν = (M + μI)⁻¹d, with the shift μ at which the miss μ‖ν‖ is ρ. The energy is
//! dᵀν − ρ²/μ. That is greatest at the right shift, so a slightly wrong one hardly matters, and
//! any shift gives a lower bound.
//!
//! A budget turns that round. The shift is the one at which the energy νᵀM ν is the budget, and
//! then ρ² = μ (dᵀν − E), which is greatest there too.

use zealot_numbers::{Scalar, Size};

use super::affine::{AffineGap, Optimum};
use super::errors::{GramianError, OutputVector};
use super::reduced::ReducedTask;
use super::shift_search::{ShiftTrial, converge};
use super::square::SquareMatrix;
use crate::certify::Estimate;
use crate::{Allowance, Amplitude, Attempt, Failure};

pub(crate) struct TrustRegion<'a, T> {
    task: &'a ReducedTask<T>,
    allowance: Allowance,
    /// ρ², or the budget.
    bound: T,
    amplitude: Amplitude,
}

/// With the optimum of an exact target under M + μI, whose energy is dᵀν, and how its signal changes with ln μ.
type Trial<T> = ShiftTrial<T, (Optimum<T>, Size)>;

impl<'a, T: Scalar> TrustRegion<'a, T> {
    pub(crate) fn new(task: &'a ReducedTask<T>, allowance: Allowance, z: Amplitude) -> Self {
        let given = |value| T::at(value, task.error.precision);
        let bound = match allowance {
            Allowance::Miss(miss) => given(miss) * given(miss) * T::of(task.outputs as f64),
            Allowance::Budget(energy) => given(energy),
        };
        Self { task, allowance, bound, amplitude: z }
    }

    /// dᵀν − ρ²/μ at any shift, less its error.
    pub(crate) fn lower_bound(&self, shift: &T) -> Option<f64> {
        let optimum = self.task.shifted(shift, |affine| affine.optimum(self.amplitude))?;
        let energy = self.less(&optimum, &(self.bound.clone() / shift));
        Some(energy.value - energy.error.to_f64())
    }

    /// dᵀν − `part`
    fn less(&self, Optimum { energy, full_energy, .. }: &Optimum<T>, part: &T) -> Estimate {
        let error = energy.error + self.task.error.precision.rounding() * 8.0 * part.size();
        Estimate::new(&(full_energy.clone() - part), error, energy.scale)
    }

    fn trial(&self, shift: &T) -> Option<Trial<T>> {
        let trial = self.task.shifted(shift, |affine| {
            let (factor, mut optimum) = (affine.factor, affine.optimum(self.amplitude));
            if let Some(nearby) = &self.task.nearby {
                nearby.improve(&mut optimum, affine, (self.amplitude, shift));
            }
            let multiplier = &optimum.multiplier;
            let square = T::dot(&multiplier.values, &multiplier.values);
            // dν/dμ = −(M + μI)⁻¹ν, less what a change of the optimal amplitude takes up.
            let gap = &factor.solve_one(OutputVector::exact(multiplier.values.clone()));
            let change =
                AffineGap { gap, equilibrium: 0.0, ..*affine }.optimum(match self.amplitude {
                    Amplitude::Fixed(_) => Amplitude::Fixed(0.0),
                    Amplitude::Optimal => Amplitude::Optimal,
                });
            // δ‖ν‖² = 2 νᵀδν + ‖δν‖², from the solve and from z*, where √μ ‖δν‖ ≤ δu.
            let at_most = multiplier.signal_error * (square.size() / shift.size()).sqrt();
            let of_solve = factor.product(gap, multiplier).error.min(at_most);
            let of_amplitude = optimum.amplitude.error * factor.product(gap, affine.response).size;
            let squares =
                multiplier.of_products.squared() + multiplier.signal_error.squared() * 0.5;
            let of_square = squares / shift.size();
            let mut relative =
                (of_solve + of_amplitude + of_square) * 2.0 / square.size() + factor.error.entries;
            let saving = shift.clone() * &square;
            let mut ratio = shift.clone() * &saving / &self.bound;
            let mut slope = T::one() - change.full_energy.clone() * shift / square;
            if let Allowance::Budget(_) = self.allowance {
                // dE = −dρ²/μ
                let spent =
                    Some(optimum.full_energy.clone() - &saving).filter(|e| *e > T::zero())?;
                relative = (optimum.energy.error + relative * saving.size()) / spent.size();
                (ratio, slope) = (self.bound.clone() / &spent, slope * saving / spent);
            }
            Some(ShiftTrial {
                excess: (ratio.clone() - T::one(), relative * ratio.size()),
                slope,
                amplitude_rate: shift.size() * change.amplitude.size,
                found: (optimum, shift.size() * change.energy.size.sqrt()),
            })
        });
        trial.flatten()
    }

    pub(crate) fn optimum(&self) -> Attempt<Optimum<T>> {
        let ReducedTask { gramian, error: GramianError { precision, .. }, outputs, .. } = self.task;
        // With M = I, the "energy" is the square of the miss with no signal.
        let plain = GramianError::of_factoring(gramian.size(), *precision);
        let identity = SquareMatrix::identity(gramian.size());
        let identity = ReducedTask { error: plain, ..self.task.with_gramian(identity) };
        let idle = identity.shifted(&T::zero(), |affine| affine.optimum(self.amplitude));
        let idle = idle.ok_or(Failure::Imprecise)?;
        let (gap, square) = (&idle.multiplier.values, idle.full_energy.clone());
        let along = T::dot(gap, &gramian.times(gap));
        if let Allowance::Budget(budget) = self.allowance {
            let miss = idle.energy.root_mean(*outputs);
            if budget == 0.0 || idle.multiplier.vanishes() {
                return Ok(Optimum { miss: Some(miss), ..self.with_no_signal(idle, Size::ZERO) });
            }
            let none = Estimate::new(&0.0, Size::ZERO, miss.scale);
            let exact = self.task.shifted(&T::zero(), |affine| affine.optimum(self.amplitude));
            let exact = exact.and_then(|exact| exact.within_budget(budget, miss.size, none));
            // E ≤ dᵀM d / μ²
            return exact.map_or_else(|| self.search((along / &self.bound).root()), Ok);
        }
        let beyond = square.clone() - &self.bound;
        let error = idle.energy.error + plain.transitions * self.bound.size();
        if beyond > T::zero() && beyond.size() > error {
            // Newton's first step from no signal.
            let radius = self.bound.root();
            return self.search(along / &square * (square.root() + &radius) * radius / beyond);
        }
        // The target is met with no signal, or so nearly that rounding hides the difference. Then
        // E ≤ (2 δ‖d‖²)² / dᵀM d.
        let least_gain = along.size().max(gramian.norm() * precision.rounding() * square.size());
        let is_certain = beyond.size() > error || error == Size::ZERO;
        let error = if is_certain { Size::ZERO } else { (error * 2.0).squared() / least_gain };
        Ok(self.with_no_signal(idle, error))
    }

    /// From the optimum with M = I, and the `error` of the energy 0.
    fn with_no_signal(&self, mut idle: Optimum<T>, error: Size) -> Optimum<T> {
        let gain = self.task.gramian.norm().max(self.task.error.precision.tiny());
        idle.energy = Estimate::new(&T::zero(), error, idle.energy.scale / gain);
        idle.multiplier.values.fill(T::zero());
        (idle.multiplier.spread, idle.multiplier.signal_error) = (Size::ZERO, error.sqrt());
        idle
    }

    /// From this first shift. A subspace may be good for the right shift alone, so what lies outside
    /// it counts only there.
    fn search(&self, first: T) -> Attempt<Optimum<T>> {
        if self.task.residual.is_none() {
            let (trial, shift) = converge(first, &|shift| self.trial(shift))?;
            return self.with_shift_error(trial, &shift);
        }
        let inside = &self.task.without_residual();
        let inside = TrustRegion::new(inside, self.allowance, self.amplitude);
        let (_, shift) = converge(first, &|shift| inside.trial(shift))?;
        self.with_shift_error(self.trial(&shift).ok_or(Failure::Imprecise)?, &shift)
    }

    /// The error of ln μ enters E or ρ² squared, and z* and u through their rates.
    fn with_shift_error(&self, trial: Trial<T>, shift: &T) -> Attempt<Optimum<T>> {
        let ([excess_error, log_error], (mut optimum, signal_rate)) =
            (trial.errors()?, trial.found);
        let is_budget = matches!(self.allowance, Allowance::Budget(_));
        let part = if is_budget { self.bound.clone() } else { self.bound.clone() / shift };
        let mut rest = self.less(&optimum, &part);
        rest.error = rest.error + part.size() * excess_error * log_error;
        (optimum.energy, optimum.shift) = (rest, shift.size());
        if is_budget {
            let square = (optimum.full_energy.clone() - &part) * shift;
            let square = Estimate::new(&square, rest.error * shift.size(), Size::ZERO);
            optimum.miss = Some(square.root_mean(self.task.outputs));
            optimum.energy = Estimate::new(&part, Size::ZERO, rest.scale);
        }
        optimum.amplitude.error = optimum.amplitude.error + trial.amplitude_rate * log_error;
        optimum.multiplier.signal_error = optimum.multiplier.signal_error + signal_rate * log_error;
        Ok(optimum)
    }
}
