//! The energy of a signal, summed along it at each input.

use itertools::Itertools;
use zealot_numbers::{Scalar, Size};

use super::propagator::Propagator;
use super::{Unfinished, each_path};
use crate::certify::Estimate;
use crate::{Amplitude, Answer, Attempt, Failure, Signal};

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
    let amplitudes = &tasks[0].question.signals;
    let found = each_path(propagator, tasks, amplitudes, &|paths| propagator.input_energies(paths));
    let finish = |(mut task, found): (Unfinished<'_>, &[Vec<T>])| {
        let signal = |(&z, parts): (_, &Vec<T>)| {
            let sum = parts.iter().fold(T::zero(), |sum, part| sum + part);
            let energy = certify(&mut task, z, sum.to_f64(), sum.size())?;
            // No part is more than the whole that the answer gives.
            let whole = solved_energy(&task, z).unwrap_or(energy);
            let input_energies = parts.iter().map(|part| part.to_f64().min(whole)).collect();
            Attempt::Ok(Signal { energy, input_energies, path: None })
        };
        let signals = amplitudes.iter().zip(found).map(signal).try_collect()?;
        Ok(Answer { signals, accuracy: task.certifier.accuracy, ..task.answer.clone() })
    };
    tasks.iter().copied().zip(found.chunks(amplitudes.len())).map(finish).collect()
}
