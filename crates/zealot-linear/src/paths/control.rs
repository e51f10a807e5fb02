//! An optimal signal as a method hands it on to be followed, and the error of its path.

use zealot_numbers::{AnyVector, Precision, Scalar, Size};

use super::propagator::BoundaryValues;
use crate::certify::Estimate;
use crate::energy::{Multiplier, Optima, Optimum};
use crate::{Amplitude, Question, System, Task};

/// The controls of one task.
pub(crate) struct Controls<'a> {
    pub(crate) system: &'a System,
    pub(crate) task: Task<'a>,
    pub(crate) scales: PathScales,
    pub(crate) each: Vec<(Amplitude, Control)>,
    pub(crate) superposition: Option<Superposition>,
}

/// The optimal signal at one amplitude.
pub(crate) struct Control {
    /// The last costate Cᵀν and then the amplitude, at the precision of the solve.
    numbers: AnyVector,
    costate_norm: Size,
    pub(super) amplitude: Estimate,
    /// dᵀM⁻¹d, which is the signal's energy only with no state cost.
    pub(super) energy: Estimate,
    pub(super) spread: Size,
    signal_error: Size,
}

/// Cᵀν = `constant` + z·`slope`, each with its spread. So two paths give those at every amplitude.
pub(crate) struct Superposition {
    pub(crate) constant: (Vec<f64>, Size),
    pub(crate) slope: (Vec<f64>, Size),
}

/// What a method knows of the errors that following will add.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PathScales {
    /// The roundings of the signal against its spread, and against its own norm.
    pub(crate) signal_roundings: [Size; 2],
    /// Those of a state, against its size.
    pub(crate) state_roundings: Size,
    /// H: the most that the system magnifies a state.
    pub(crate) hump: Size,
    /// ‖W‖^(1/2): the most that a signal of norm 1 moves a state.
    pub(crate) gain: Size,
    /// How far from 0 the state goes with no last costate and no disturbance.
    pub(crate) drift: Size,
    /// ‖G b‖: how far a unit amplitude moves it.
    pub(crate) response_norm: Size,
    /// The signal that a state cost calls for with no last costate, if nothing in it cancelled.
    pub(crate) cost_spread: Size,
}

impl Control {
    /// One for each path that the question follows, given the last costate of a multiplier.
    pub(crate) fn each<T: Scalar>(
        question: &Question,
        optima: &Optima<T>,
        on_states: &dyn Fn(&Multiplier<T>) -> Vec<T>,
    ) -> Vec<(Amplitude, Self)> {
        let followed = question.lengths.iter().chain(&question.signals).map(|&z| (z, optima.at(z)));
        followed.map(|(z, one)| (z, Self::new(on_states(&one.multiplier), one))).collect()
    }

    fn new<T: Scalar>(mut last_costate: Vec<T>, optimum: &Optimum<T>) -> Self {
        let Optimum { full_amplitude, amplitude, multiplier, energy, .. } = optimum;
        let costate_norm = T::absolute_sum(&last_costate);
        last_costate.reserve_exact(1);
        last_costate.push(full_amplitude.clone());
        let (numbers, spread, signal_error) =
            (T::into_any(last_costate), multiplier.spread, multiplier.signal_error);
        Self { numbers, costate_norm, amplitude: *amplitude, energy: *energy, spread, signal_error }
    }
}

impl Controls<'_> {
    /// At one of the question's amplitudes.
    pub(super) fn at(&self, amplitude: Amplitude) -> &Control {
        &self.each.iter().find(|one| one.0 == amplitude).expect("each was solved for").1
    }

    pub(super) fn boundary_values<T: Scalar>(
        &self,
        z: Amplitude,
        precision: Precision,
    ) -> BoundaryValues<'_, T> {
        let (Self { system, task, .. }, control) = (self, self.at(z));
        let mut costate = control.numbers.cast();
        let amplitude = costate.pop().unwrap_or_else(T::zero);
        BoundaryValues {
            system,
            start: Some(task.start),
            costate,
            as_solved: Some(&control.numbers),
            forcing: system.total_forcing(task.disturbed, &amplitude, precision),
            reference: task.reference,
            signal_norm: control.energy.size.sqrt(),
        }
    }

    /// Whether nothing on their paths can overflow at this precision.
    pub(super) fn fit(&self, precision: Precision) -> bool {
        let costates = self.each.iter().map(|one| one.1.costate_norm);
        let mut sizes = costates.chain([self.scales.gain.squared(), self.scales.hump]);
        precision > Precision::DOUBLE_DOUBLE || sizes.all(|size| size < Size::two_to(330))
    }

    /// For a path that is followed at this precision from costates of this `spread` S.
    pub(super) fn error(&self, control: &Control, spread: Size, precision: Precision) -> PathError {
        let PathScales { signal_roundings: [of_spread, of_norm], gain, response_norm, .. } =
            self.scales;
        let (rounding, signal_norm) = (precision.rounding(), control.energy.size.sqrt());
        let of_following = of_spread * (spread + self.scales.cost_spread) + of_norm * signal_norm;
        let drift = self.scales.drift + control.amplitude.size * response_norm;
        // Squares may underflow, and so may entries of the flow that the costate then magnifies.
        let is_still = control.costate_norm + drift == Size::ZERO;
        let tiny = if is_still { Size::ZERO } else { precision.tiny() };
        let underflow = (tiny.sqrt() + tiny * control.costate_norm) * self.scales.hump.squared();
        PathError {
            signal: control.signal_error + rounding * of_following + underflow,
            relative: rounding * self.scales.state_roundings,
            state: control.amplitude.error * response_norm * 2.0 + underflow,
            drift,
            swing: gain * signal_norm + drift,
        }
    }
}

pub(super) struct PathError {
    /// δu, in the norm whose square is the energy.
    pub(super) signal: Size,
    /// ρ: the rounding of the steps themselves.
    pub(super) relative: Size,
    /// δx_z: what underflow and the error of an optimal amplitude do to a state.
    pub(super) state: Size,
    /// The size of the state with no last costate.
    pub(super) drift: Size,
    /// The most that it can be with it, which includes the drift.
    pub(super) swing: Size,
}
