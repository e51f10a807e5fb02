//! The states and the signal at each sample time.

use zealot_numbers::{AnyPrecision, Matrix, Precision, Real, Scalar, Size};

use super::Unfinished;
use super::control::Controls;
use super::propagator::{BoundaryValues, Propagator};
use crate::method::NumericalMethod;
use crate::{Accuracy, Attempt, Limit, Path, System, Task};

/// What the states' errors are measured against: the largest entry of the target, the start and the
/// reference, or if those are 0, of the forcings.
pub(crate) fn state_level(system: &System, task: &Task<'_>, amplitude: Size) -> Size {
    if let Some(balancing) = &system.balancing {
        let (start, reference) =
            (&balancing.restored(task.start), task.reference.map(|r| balancing.restored(r)));
        let given = Task { start, reference: reference.as_deref(), ..*task };
        return state_level(&balancing.given, &given, amplitude)
            / Size::of_largest(&balancing.scales);
    }
    let target = Size::of_largest(task.target) / Size::of(system.outputs.norm().max(1e-300));
    let ends = [task.start]
        .into_iter()
        .chain(task.reference)
        .map(Size::of_largest)
        .fold(target, Size::max);
    let forcings = system.forcing.iter().map(|term| Size::of(term.1));
    if ends > Size::ZERO { ends } else { forcings.fold(amplitude, Size::max) }
}

/// δx = ‖W‖^½ δu + δx_z + ρ (drift + swing) is known beforehand. However far the path swings out, it
/// must end on the target.
pub(super) fn accuracy(mut task: Unfinished<'_>) -> Attempt<Accuracy> {
    let controls @ Controls { system, scales, .. } = task.controls;
    let gain = if system.is_positive() { scales.gain } else { scales.gain * scales.hump };
    for (at, &z) in
        task.question.signals.iter().enumerate().filter(|_| task.question.times.is_some())
    {
        let error = task.error(z, None);
        if let Some(signal) = task.answer.signals.get(at).filter(|signal| signal.energy > 0.0) {
            task.certifier.admit(error.signal, Size::of(signal.energy).sqrt())?;
        }
        let (of_signal, of_steps) =
            (gain * error.signal, error.relative * (error.drift + error.swing));
        task.certifier.admit(
            of_signal + error.state + of_steps,
            state_level(system, &controls.task, controls.at(z).amplitude.size),
        )?;
    }
    Ok(task.certifier.accuracy)
}

pub(super) fn sample<T: Scalar>(
    propagator: &dyn Propagator<T>,
    paths: &[BoundaryValues<'_, T>],
    times: &[f64],
) -> Vec<Result<Path, Limit>> {
    let empty = Path { times: times.to_vec(), states: Vec::new(), signals: Vec::new() };
    let (mut sampled, is_discrete) = (vec![empty; paths.len()], paths[0].system.is_discrete());
    propagator.sample(paths, false, &mut |states, signals| {
        for (row, path) in sampled.iter_mut().enumerate() {
            let rounded =
                |all: &Matrix<T>| (0..all.columns()).map(|at| all[(row, at)].to_f64()).collect();
            if !(is_discrete && path.states.is_empty()) {
                path.signals.push(rounded(signals));
            }
            path.states.push(rounded(states));
        }
    });
    let in_range = |path: Path| {
        let is_finite = path.states.iter().chain(&path.signals).flatten().all(|x| x.is_finite());
        if is_finite { Ok(path) } else { Err(Limit::Range) }
    };
    sampled.into_iter().map(in_range).collect()
}

/// The states with no signal and no forcing, in double-double.
pub(crate) fn free_path(
    method: &dyn NumericalMethod,
    system: &System,
    start: &[f64],
    times: &[f64],
) -> Attempt<Vec<Vec<f64>>> {
    let precision = Precision::DOUBLE_DOUBLE;
    let propagator = match method.propagator(Some(times.len() - 1), precision)? {
        AnyPrecision::DoubleDouble(propagator) if propagator.roundings() <= 1e12 => propagator,
        _ => return Err(Limit::Precision { bits: precision.0 }.into()),
    };
    let idle = BoundaryValues::new(system, vec![Real::zero(); start.len()]);
    Ok(sample(&*propagator, &[BoundaryValues { start: Some(start), ..idle }], times)
        .remove(0)?
        .states)
}
