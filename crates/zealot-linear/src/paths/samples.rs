//! The states and the signal at each sample time.

use itertools::Itertools;
use zealot_numbers::{AnyPrecision, Matrix, Precision, Real, Scalar, Size, parallel};

use super::control::{Control, Controls};
use super::propagator::{BoundaryValues, Propagator};
use super::{Following, Unfinished};
use crate::accuracy::Accuracy;
use crate::failure::Attempt;
use crate::limit::Limit;
use crate::method::NumericalMethod;
use crate::problem::{Answer, Path, System};

/// What the states' errors are measured against: the largest entry of the target, the start and the
/// reference, or if those are 0, of the forcings.
fn level(Controls { system, task, .. }: &Controls<'_>, control: &Control) -> Size {
    let target = Size::of_largest(task.target) / Size::of(system.outputs.norm().max(1e-300));
    let ends = [task.start]
        .into_iter()
        .chain(task.reference)
        .map(Size::of_largest)
        .fold(target, Size::max);
    let forcings = system.forcing.iter().map(|term| Size::of(term.1));
    if ends > Size::ZERO { ends } else { forcings.fold(control.amplitude.size, Size::max) }
}

/// δx = ‖W‖^½ δu + δx₀ + ρ (drift + swing), which is known before the path is followed. However far
/// the path swings out, it must end on the target.
pub(super) fn accuracy(
    (answer, controls): Unfinished<'_>,
    following: Following<'_>,
) -> Attempt<Accuracy> {
    let Following { question, precision, mut certifier } = following;
    let hump = if controls.system.is_positive() { Size::ONE } else { controls.scales.hump };
    for (&z, signal) in question.signals.iter().zip(&answer.signals) {
        let control = controls.at(z);
        let error = controls.error(control, control.spread, precision);
        if signal.energy > 0.0 {
            certifier.admit(error.signal, Size::of(signal.energy).sqrt())?;
        }
        let of_steps = error.relative * (error.drift + error.swing);
        certifier.admit(
            controls.scales.gain * hump * error.signal + error.state + of_steps,
            level(controls, control),
        )?;
    }
    Ok(answer.accuracy.worst(certifier.accuracy))
}

pub(super) fn measure<T: Scalar>(
    propagator: &dyn Propagator<T>,
    tasks: &[Unfinished<'_>],
    following: Following<'_>,
) -> Vec<Attempt<Answer>> {
    let Following { question, precision, .. } = following;
    let all = itertools::iproduct!(tasks, &question.signals).collect_vec();
    let found = parallel::blocks(&all, propagator.width(), |block| {
        let paths = block.iter().map(|&(task, &z)| task.1.boundary_values(task.1.at(z), precision));
        sample(propagator, &paths.collect_vec(), question.times.as_deref().unwrap_or_default())
    });
    let mut found = found.into_iter();
    let finish = |&task: &Unfinished<'_>| {
        let paths = found.by_ref().take(question.signals.len()).collect_vec();
        let mut answer = Answer { accuracy: accuracy(task, following)?, ..task.0.clone() };
        for (signal, path) in answer.signals.iter_mut().zip(paths) {
            signal.path = Some(path?);
        }
        Ok(answer)
    };
    tasks.iter().map(finish).collect()
}

fn sample<T: Scalar>(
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

/// The states with no signal, in double-double.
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
    let path = BoundaryValues {
        system,
        start: Some(start),
        costate: vec![Real::zero(); start.len()],
        forcing: system.total_forcing(&[], &Real::zero(), precision),
        reference: None,
        signal_norm: Size::ZERO,
    };
    Ok(sample(&*propagator, &[path], times).remove(0)?.states)
}
