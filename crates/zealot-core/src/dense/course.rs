//! An optimal signal as it is handed on to be followed, and how far the path may then stray.
//!
//! Following loses only half as many digits as solving. So it has a ladder of its own, and mostly
//! runs in `f64` from a costate that needed more.

use std::any::Any;

use super::horizon::{Horizon, Motion};
use crate::certify::Estimate;
use crate::linalg::Scalar;
use crate::number::{Big, DoubleDouble, Precision, Real, Size};
use crate::steer::Steering;
use crate::task::{Question, Task, Time};

pub(super) struct Course<'a> {
    pub(super) task: &'a Task<'a>,
    pub(super) lever: &'a [usize],
    /// The final costate Cᵀν and then the strength: rounded, and in full if that is more.
    numbers: (Vec<DoubleDouble>, Option<Vec<Big>>),
    pub(super) strength: Estimate,
    pub(super) energy: Estimate,
    pub(super) spread: Size,
    signal_error: Size,
    pub(super) motion: Motion,
    /// How far a unit strength moves the state.
    lever_reach: Size,
}

/// Cᵀν, for a costate on the `kept` outputs or on all.
pub(super) fn on_states<T: Scalar>(
    task: &Task<'_>,
    horizon: &Horizon<T>,
    kept: Option<&[usize]>,
    costate: &[T],
) -> Vec<T> {
    let mut states = vec![T::zero(); task.system.size()];
    for (index, value) in costate.iter().enumerate() {
        let output = kept.map_or(Some(&index), |kept| kept.get(index));
        for (state, gain) in output.map_or(&[][..], |&output| horizon.outputs.row(output)) {
            states[*state].add_product(gain, value);
        }
    }
    states
}

impl<'a> Course<'a> {
    pub(super) fn new<T: Scalar>(
        task: &'a Task<'a>,
        (horizon, kept): (&Horizon<T>, Option<&[usize]>),
        (lever, lever_reach): (&'a [usize], Size),
        steering: &Steering<T>,
    ) -> Self {
        let mut numbers = on_states(task, horizon, kept, &steering.gap.costate);
        numbers.push(steering.held.clone());
        let full = (&numbers as &dyn Any).downcast_ref().cloned();
        Self {
            task,
            lever,
            numbers: (numbers.iter().map(T::cast).collect(), full),
            strength: steering.strength,
            energy: steering.energy,
            spread: steering.gap.spread,
            signal_error: steering.gap.signal_error,
            motion: horizon.motion,
            lever_reach,
        }
    }

    /// The final costate, and the whole forcing f + z b.
    pub(super) fn load<U: Scalar>(&self, precision: Precision) -> (Vec<U>, Vec<U>) {
        let full =
            (&self.numbers.1 as &dyn Any).downcast_ref::<Option<Vec<U>>>().cloned().flatten();
        let mut costate = full.unwrap_or_else(|| self.numbers.0.iter().map(Real::cast).collect());
        let strength = costate.pop().unwrap_or_else(U::zero);
        (costate, self.task.push(self.lever, &strength, precision))
    }

    /// The strength less the task's level of rest.
    pub(super) fn offset(&self) -> f64 {
        (self.numbers.0[self.task.system.size()] - DoubleDouble::of(self.task.rest)).to_f64()
    }

    /// How far the state goes with no signal.
    pub(super) fn drift(&self) -> Size {
        self.motion.drift + self.strength.size * self.lever_reach
    }

    /// The errors of a path that is followed with this `rounding`, from a costate of this `spread`.
    /// `slip` is a further error of the signal.
    pub(super) fn straying(&self, rounding: Size, spread: Size, slip: Size) -> Straying {
        let (Motion { wear, gain, .. }, system) = (self.motion, &self.task.system);
        let steps = match system.time {
            Time::Continuous(_) => 2.0 * Question::LENGTH_SAMPLES as f64,
            Time::Discrete(steps) => steps as f64,
        };
        let hump = if self.task.is_positive() { Size::ONE } else { wear.hump.squared() };
        let felt = rounding * (8.0 + wear.felt) * hump;
        // Where states can circle, every step may add its whole error to the length.
        let circling = if system.is_symmetric() { 1.0 } else { steps };
        let gain =
            Size::of(system.time.duration().sqrt() * self.task.inputs.norm()) + gain * circling;
        let signal = self.signal_error + (felt + rounding * steps.sqrt()) * spread + slip;
        // A sample's transition is a whole series, and every step repeats its error in one direction.
        let per_step = if matches!(system.time, Time::Continuous(_)) { 4.0 } else { 1.0 };
        let relative = (felt + rounding * (per_step * steps)) * wear.hump;
        let pulled = self.strength.error * self.lever_reach * (2.0 * circling);
        Straying { signal, relative, state: gain * signal + relative * self.drift() + pulled }
    }
}

pub(super) struct Straying {
    /// The error of the signal, in the norm whose square is the energy.
    pub(super) signal: Size,
    /// The rounding of the steps themselves.
    pub(super) relative: Size,
    /// What the errors of the signal and the forcing do to a state or a length.
    state: Size,
}

impl Straying {
    /// The error of a path's length, or of its farthest state, given that size.
    pub(super) fn of_state(&self, size: Size) -> Size {
        self.state + self.relative * size
    }

    /// The error of an energy of this size that is summed along the signal.
    pub(super) fn of_energy(&self, size: Size) -> Size {
        self.signal * (size.sqrt() * 2.0 + self.signal) + self.relative * size
    }
}
