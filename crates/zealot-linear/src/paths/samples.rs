//! The states and the signal at each sample time.

use zealot_numbers::{Matrix, Scalar, Size};

use super::Unfinished;
use super::control::Controls;
use super::propagator::{BoundaryValues, Propagator};
use crate::{Accuracy, Amplitude, Attempt, Limit, Path, System, Task};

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

/// δx = ‖W‖^½ δu + δx_z + ρ (drift + swing) is known beforehand.
pub(super) fn state_error(task: &Unfinished<'_>, z: Amplitude) -> Size {
    let (Controls { system, scales, .. }, error) = (task.controls, task.error(z, None));
    let gain = if system.is_positive() { scales.gain } else { scales.gain * scales.hump };
    gain * error.signal + error.state + error.relative * (error.drift + error.swing)
}

/// However far the path swings out, it must end on the target.
pub(super) fn accuracy(mut task: Unfinished<'_>) -> Attempt<Accuracy> {
    let Unfinished { controls, question, .. } = task;
    for (at, &z) in question.signals.iter().enumerate().filter(|_| question.times.is_some()) {
        if let Some(signal) = task.answer.signals.get(at).filter(|signal| signal.energy > 0.0) {
            task.certifier.admit(task.error(z, None).signal, Size::of(signal.energy).sqrt())?;
        }
        let level = state_level(controls.system, &controls.task, controls.at(z).amplitude.size);
        task.certifier.admit(state_error(&task, z), level)?;
    }
    Ok(task.certifier.accuracy)
}

/// A path's input energies, and its samples if it has times.
pub(super) type Followed<T> = (Vec<T>, Option<Result<Path, Limit>>);

/// So many paths are followed `in_all`.
pub(super) fn sample<T: Scalar>(
    propagator: &dyn Propagator<T>,
    paths: &[BoundaryValues<'_, T>],
    times: &[f64],
    in_all: usize,
) -> Vec<Followed<T>> {
    let empty = Path { times: times.to_vec(), states: Vec::new(), signals: Vec::new() };
    let (mut sampled, is_discrete) = (vec![empty; paths.len()], paths[0].system.is_discrete());
    let mut step = 0.0;
    let energies = propagator.sample_with_energies(paths, in_all, &mut |states, signals| {
        for (row, path) in sampled.iter_mut().enumerate() {
            let rounded =
                |all: &Matrix<T>| (0..all.columns()).map(|at| all[(row, at)].to_f64()).collect();
            // Every step is visited, with the signal of the one before.
            if !is_discrete || times[path.signals.len()] == step - 1.0 {
                path.signals.push(rounded(signals));
            }
            if !is_discrete || times[path.states.len()] == step {
                path.states.push(rounded(states));
            }
        }
        step += 1.0;
    });
    let in_range = |path: Path| {
        let is_finite = path.states.iter().chain(&path.signals).flatten().all(|x| x.is_finite());
        if is_finite { Ok(path) } else { Err(Limit::Range) }
    };
    energies.into_iter().zip(sampled.into_iter().map(in_range).map(Some)).collect()
}
