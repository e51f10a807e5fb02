//! The energy of a signal, summed along it at each input.

use itertools::Itertools;
use zealot_numbers::{Scalar, Size, parallel};

use super::propagator::Propagator;
use super::{Following, Unfinished};
use crate::certify::{Certifier, Estimate};
use crate::failure::{Attempt, Failure};
use crate::problem::{Amplitude, Answer, Question, Signal};

fn solved_energy(answer: &Answer, amplitude: Amplitude, question: &Question) -> Option<f64> {
    question.energies.iter().position(|&z| z == amplitude).map(|at| answer.energies[at])
}

/// δE = 2 δu √E + (δu)² + ρ E
fn certify(
    (answer, controls): Unfinished<'_>,
    amplitude: Amplitude,
    (value, size): (f64, Size),
    following: Following<'_>,
    certifier: &mut Certifier,
) -> Attempt<f64> {
    let (Following { question, precision, .. }, control) = (following, controls.at(amplitude));
    let error = controls.error(control, control.spread, precision);
    let error = error.signal * (size.sqrt() * 2.0 + error.signal) + error.relative * size;
    // It may be given as 0 only if the answer's own energy is.
    let given = solved_energy(answer, amplitude, question).filter(|&given| given != 0.0);
    let scale = given.map_or(control.energy.unscaled_if(question.has_no_scale).scale, Size::of);
    certifier.certify(Estimate { value, size, error, scale })
}

/// Whether the errors could be small enough. With no state cost, the solve has told the energy.
pub(super) fn may_serve(task: Unfinished<'_>, mut following: Following<'_>) -> bool {
    task.1.system.state_cost.is_some()
        || following.question.signals.iter().all(|&z| {
            let Estimate { value, size, .. } = task.1.at(z).energy;
            !matches!(
                certify(task, z, (value, size), following, &mut following.certifier),
                Err(Failure::Imprecise)
            )
        })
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
        let energies = propagator.input_energies(&paths.collect_vec()).transposed();
        (0..block.len()).map(|path| energies.column(path).to_vec()).collect()
    });
    let finish = |(&task, found): (&Unfinished<'_>, &[Vec<T>])| {
        let mut certifier = following.certifier;
        let signal = |(&z, parts): (_, &Vec<T>)| {
            let sum = parts.iter().fold(T::zero(), |sum, part| sum + part);
            let energy = certify(task, z, (sum.to_f64(), sum.size()), following, &mut certifier)?;
            // No part is more than the whole that the answer gives.
            let whole = solved_energy(task.0, z, question).unwrap_or(energy);
            let input_energies = parts.iter().map(|part| part.to_f64().min(whole)).collect();
            Attempt::Ok(Signal { energy, input_energies, path: None })
        };
        let signals = question.signals.iter().zip(found).map(signal).try_collect()?;
        Ok(Answer {
            signals,
            accuracy: task.0.accuracy.worst(certifier.accuracy),
            ..task.0.clone()
        })
    };
    tasks.iter().zip(found.chunks(question.signals.len())).map(finish).collect()
}
