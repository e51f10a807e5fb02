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
use zealot_numbers::{Precision, with_any};

pub(crate) use self::control::{Control, Controls, PathScales, Superposition};
pub(crate) use self::propagator::{BoundaryValues, Propagator};
pub(crate) use self::samples::free_path;
use crate::certify::{Certifier, each_at_rising_precision};
use crate::failure::{Attempt, Failure};
use crate::method::{NumericalMethod, Solved};
use crate::problem::{Answer, Question};
use crate::settings::Settings;

#[derive(Clone, Copy)]
enum Quantity {
    Lengths,
    Signals,
    Samples,
}

/// What all the paths of one call share.
#[derive(Clone, Copy)]
struct Following<'a> {
    question: &'a Question,
    /// That of the following itself.
    precision: Precision,
    /// For the precision of the solve.
    certifier: Certifier,
}

/// Completes the answers that a method solved for at this precision.
pub(crate) fn follow(
    method: &dyn NumericalMethod,
    mut solved: Vec<Attempt<Solved<'_>>>,
    question: &Question,
    solved_at: Precision,
    settings: &Settings,
) -> Vec<Attempt<Answer>> {
    let asked = [
        (Quantity::Lengths, !question.lengths.is_empty()),
        (Quantity::Signals, !question.signals.is_empty()),
        (Quantity::Samples, question.times.is_some()),
    ];
    for (quantity, _) in asked.into_iter().filter(|asked| asked.1) {
        let has_controls = |one: &Solved<'_>| one.controls.is_some();
        let open =
            solved.iter().flatten().filter_map(|one| Some((&one.answer, one.controls.as_ref()?)));
        let certifier = Certifier::new(settings, solved_at);
        let answers =
            each_at_rising_precision(solved_at.0, &open.collect_vec(), |open, precision| {
                quantity.measure(method, open, Following { question, precision, certifier })
            });
        let slots = solved.iter_mut().filter(|one| one.as_ref().is_ok_and(has_controls));
        for (slot, answer) in slots.zip(answers) {
            match (slot.as_mut(), answer) {
                (Ok(slot), Ok(answer)) => slot.answer = answer,
                (_, answer) => *slot = answer.map(Solved::from),
            }
        }
    }
    solved.into_iter().map_ok(|solved| solved.answer).collect()
}

/// An answer so far, and the controls behind it.
type Unfinished<'a> = (&'a Answer, &'a Controls<'a>);

impl Quantity {
    /// Adds it to each answer. A path whose error is sure to be too large is not followed.
    fn measure(
        self,
        method: &dyn NumericalMethod,
        open: &[&Unfinished<'_>],
        following: Following<'_>,
    ) -> Vec<Attempt<Answer>> {
        let may_serve = |one: &Unfinished<'_>| {
            one.1.fit(following.precision)
                && match self {
                    Self::Lengths => lengths::may_serve(one.1, following),
                    Self::Signals => signals::may_serve(*one, following),
                    Self::Samples => samples::accuracy(*one, following).is_ok(),
                }
        };
        let is_followed = open.iter().map(|one| may_serve(one)).collect_vec();
        let followed = open.iter().zip(&is_followed).filter(|pair| *pair.1).map(|pair| **pair.0);
        let followed = &followed.collect_vec();
        let intervals = match self {
            Self::Lengths => Some(Question::LENGTH_SAMPLES - 1),
            Self::Signals => None,
            Self::Samples => following.question.times.as_ref().map(|times| times.len() - 1),
        };
        let propagator =
            (!followed.is_empty()).then(|| method.propagator(intervals, following.precision));
        let mut answers = match propagator.unwrap_or(Err(Failure::Imprecise)) {
            Ok(any) => with_any!(any, propagator => match self {
                Self::Lengths => lengths::measure(&*propagator, followed, following),
                Self::Signals => signals::measure(&*propagator, followed, following),
                Self::Samples => samples::measure(&*propagator, followed, following),
            }),
            Err(failure) => vec![Err(failure); followed.len()],
        }
        .into_iter();
        let answer = |is_followed: bool| is_followed.then(|| answers.next()).flatten();
        is_followed
            .into_iter()
            .map(answer)
            .map(|one| one.unwrap_or(Err(Failure::Imprecise)))
            .collect()
    }
}
