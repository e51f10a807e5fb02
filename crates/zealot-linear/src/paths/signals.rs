//! The energy of a signal, summed along it at each input.

use itertools::Itertools;
use zealot_numbers::{Scalar, Size};

use super::propagator::{BoundaryValues, Propagator};
use super::{Unfinished, each_path, samples};
use crate::certify::Estimate;
use crate::{Amplitude, Answer, Attempt, Failure, Question, Signal};

fn solved_energy(task: &Unfinished<'_>, amplitude: Amplitude) -> Option<f64> {
    task.question.energies.iter().position(|&z| z == amplitude).map(|at| task.answer.energies[at])
}

/// δE = 2 δu √E + (δu)² + ρ E
fn certify(task: &mut Unfinished<'_>, z: Amplitude, value: f64, size: Size) -> Attempt<f64> {
    let (error, solved) = (task.error(z, None), task.controls.at(z).energy);
    let error = error.signal * (size.sqrt() * 2.0 + error.signal) + error.relative * size;
    // It may be given as 0 only if the answer's own energy is.
    let given = solved_energy(task, z).filter(|&given| given != 0.0);
    let scale = given.map_or(solved.unscaled_if(task.question.has_no_scale).scale, Size::of);
    task.certifier.certify(Estimate { value, size, error, scale })
}

/// Whether the errors could be small enough. With no state cost, the solve has told the energy.
pub(super) fn may_serve(mut task: Unfinished<'_>) -> bool {
    task.controls.system.state_cost.is_some()
        || task.question.signals.iter().all(|&z| {
            let Estimate { value, size, .. } = task.controls.at(z).energy;
            !matches!(certify(&mut task, z, value, size), Err(Failure::Imprecise))
        })
}

pub(super) fn measure<T: Scalar>(
    propagator: &dyn Propagator<T>,
    tasks: &[Unfinished<'_>],
) -> Vec<Attempt<Answer>> {
    let Question { signals: amplitudes, times, .. } = tasks[0].question;
    let in_all = tasks.len() * amplitudes.len();
    let follow = |paths: &[BoundaryValues<'_, T>]| match times {
        Some(times) => samples::sample(propagator, paths, times, in_all),
        None => {
            propagator.input_energies(paths, in_all).into_iter().map(|own| (own, None)).collect()
        }
    };
    let mut found = each_path(propagator, tasks, amplitudes, &follow).into_iter();
    let finish = |mut task: Unfinished<'_>| {
        let own = amplitudes.iter().zip(&mut found).collect_vec();
        let signal = |(&z, (parts, path)): (_, samples::Followed<T>)| {
            let sum = parts.iter().fold(T::zero(), |sum, part| sum + part);
            let energy = certify(&mut task, z, sum.to_f64(), sum.size())?;
            // No part is more than the whole that the answer gives.
            let whole = solved_energy(&task, z).unwrap_or(energy);
            let input_energies = parts.iter().map(|part| part.to_f64().min(whole)).collect();
            let state_error =
                path.as_ref().map_or(f64::INFINITY, |_| samples::state_error(&task, z).to_f64());
            Attempt::Ok(Signal { energy, input_energies, path: path.transpose()?, state_error })
        };
        let answer =
            Answer { signals: own.into_iter().map(signal).try_collect()?, ..task.answer.clone() };
        Ok(Answer {
            accuracy: samples::accuracy(Unfinished { answer: &answer, ..task })?,
            ..answer
        })
    };
    tasks.iter().copied().map(finish).collect()
}
