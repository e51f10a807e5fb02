//! What is measured along the path of an optimal signal: lengths, each input's energy, and samples.
//!
//! Following a path loses only half as many digits as solving for it. So it has its own rise through
//! the precisions, and mostly runs in `f64` from a costate that needed more.

mod control;
mod lengths;
mod propagator;
mod samples;
mod signals;

use itertools::Itertools;
use zealot_numbers::{Precision, Scalar, parallel, with_any};

use self::control::PathError;
pub(crate) use self::control::{Control, Controls, PathScales, Superposition};
pub(crate) use self::propagator::{BoundaryValues, Propagator, Visitor};
pub(crate) use self::samples::state_level;
use crate::certify::{Certifier, each_at_rising_precision};
use crate::method::{NumericalMethod, Solved};
use crate::{Amplitude, Answer, Attempt, Failure, Question, Settings};

#[derive(Clone, Copy)]
enum Quantity {
    Lengths,
    /// Each input's energy, and the samples if there are times.
    Signals,
}

/// An answer so far, while its paths are followed at one precision.
#[derive(Clone, Copy)]
struct Unfinished<'a> {
    answer: &'a Answer,
    controls: &'a Controls<'a>,
    question: &'a Question,
    precision: Precision,
    /// It starts from the answer's accuracy.
    certifier: Certifier,
}

/// Completes the answers that a method solved for at this precision.
pub(crate) fn follow(
    method: &dyn NumericalMethod,
    mut solved: Vec<Attempt<Solved<'_>>>,
    question: &Question,
    precision: Precision,
    settings: &Settings,
) -> Vec<Attempt<Answer>> {
    let asked = [
        (!question.lengths.is_empty())
            .then_some((Quantity::Lengths, Some(Question::LENGTH_SAMPLES - 1))),
        (!question.signals.is_empty())
            .then_some((Quantity::Signals, question.times.as_ref().map(|times| times.len() - 1))),
    ];
    for (quantity, intervals) in asked.into_iter().flatten() {
        let open = solved.iter().flatten().filter_map(|Solved { answer, controls }| {
            let mut certifier = Certifier::new(settings, precision);
            certifier.accuracy = answer.accuracy;
            Some(Unfinished {
                answer,
                controls: controls.as_ref()?,
                question,
                precision,
                certifier,
            })
        });
        let answers =
            each_at_rising_precision(precision.0, &open.collect_vec(), |open, precision| {
                let open = open.iter().map(|&&one| Unfinished { precision, ..one });
                quantity.measure(method, intervals, open.collect())
            });
        let slots =
            solved.iter_mut().filter(|one| one.as_ref().is_ok_and(|one| one.controls.is_some()));
        for (slot, answer) in slots.zip(answers) {
            match (slot.as_mut(), answer) {
                (Ok(slot), Ok(answer)) => slot.answer = answer,
                (_, answer) => *slot = answer.map(Solved::from),
            }
        }
    }
    solved.into_iter().map_ok(|solved| solved.answer).collect()
}

impl Quantity {
    /// Adds it to each answer. A path whose error is sure to be too large is not followed.
    fn measure(
        self,
        method: &dyn NumericalMethod,
        intervals: Option<usize>,
        open: Vec<Unfinished<'_>>,
    ) -> Vec<Attempt<Answer>> {
        let may_serve = |one: Unfinished<'_>| match self {
            _ if !one.controls.fit(one.precision) => false,
            Self::Lengths => lengths::may_serve(one),
            Self::Signals => signals::may_serve(one) && samples::accuracy(one).is_ok(),
        };
        let mut answers = vec![Err(Failure::Imprecise); open.len()];
        let pairs = open.into_iter().zip(&mut answers).filter(|pair| may_serve(pair.0));
        let (tasks, slots): (Vec<_>, Vec<_>) = pairs.unzip();
        let found =
            tasks.first().map(|first| match method.propagator(intervals, first.precision) {
                Ok(any) => with_any!(any, propagator => match self {
                    Self::Lengths => lengths::measure(&*propagator, &tasks),
                    Self::Signals => signals::measure(&*propagator, &tasks),
                }),
                Err(failure) => vec![Err(failure); tasks.len()],
            });
        slots.into_iter().zip(found.into_iter().flatten()).for_each(|(slot, one)| *slot = one);
        answers
    }
}

impl Unfinished<'_> {
    /// That of the path at one amplitude, if it is followed from its own costate or from `parts`.
    fn error(&self, amplitude: Amplitude, parts: Option<&Superposition>) -> PathError {
        let control = self.controls.at(amplitude);
        let gross =
            |parts: &Superposition| parts.constant.1 + parts.slope.1 * control.amplitude.size;
        self.controls.error(control, parts.map_or(control.spread, gross), self.precision)
    }
}

/// What `follow` finds for the path of each task at each amplitude, of which it takes a few at once.
fn each_path<T: Scalar, R: Send>(
    propagator: &dyn Propagator<T>,
    tasks: &[Unfinished<'_>],
    amplitudes: &[Amplitude],
    follow: &(dyn Fn(&[BoundaryValues<'_, T>]) -> Vec<R> + Sync),
) -> Vec<R> {
    parallel::blocks(
        &itertools::iproduct!(tasks, amplitudes).collect_vec(),
        propagator.width(),
        |block| {
            let paths =
                block.iter().map(|&(task, &z)| task.controls.boundary_values(z, task.precision));
            follow(&paths.collect_vec())
        },
    )
}
