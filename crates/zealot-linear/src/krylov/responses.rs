//! What a disturbance at each single state does to the outputs, from passes backwards.
//!
//! GᵀCᵀv holds, at state i, the part along v of the response to i. So one pass for each vector of a
//! basis serves every state.

use std::sync::OnceLock;

use itertools::Itertools;
use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{DoubleDouble, Precision, Size};

use super::factor::Depth;
use super::few_outputs::units;
use super::gaps::GapSeries;
use super::method::Reduction;
use super::moment_responses::MomentResponses;
use super::series_system::{SeriesNumber, SeriesSystem};
use crate::certify::each_at_rising_precision;
use crate::energy::{OutputVector, ReducedTask};
use crate::method::Extensions;
use crate::{Answer, Attempt, Question, Task};

/// That of the search for a shift, for each vector of the basis.
const SEARCH_WORK: f64 = 1e4;

/// One for each set.
pub(super) type Answers = Vec<Attempt<Answer>>;

pub(super) struct Responses<'a, T> {
    pub(super) of: &'a SeriesSystem,
    task: Task<'a>,
    pub(super) series: GapSeries<'a, T>,
    /// The task with no disturbance.
    pub(super) reduced: ReducedTask<T>,
    /// For each vector of the basis, its part in each state's response.
    pub(super) parts: Vec<Vec<T>>,
    /// Whether each state has a path to an output.
    is_felt: Vec<bool>,
}

impl<'a, T: SeriesNumber> Responses<'a, T> {
    pub(super) fn new(
        of: &'a SeriesSystem,
        task: Task<'a>,
        reduced: ReducedTask<T>,
        basis: &[Vec<T>],
    ) -> Attempt<Self> {
        let (series, parts) = (of.gap_series()?, of.operator()?.adjoint_responses(basis));
        let sources = of.system.outputs.rows().rows().flatten().map(|entry| entry.0).collect_vec();
        Ok(Self { of, task, series, reduced, parts, is_felt: of.system.matrix.leads_to(&sources) })
    }

    /// To a disturbance at these states.
    pub(super) fn response(&self, states: &[usize]) -> OutputVector<T> {
        let sum = |all: &Vec<T>| states.iter().fold(T::zero(), |sum, &state| sum + all[state]);
        // Each pass has its own error, at every state.
        let pull = Size::of((states.len() * self.parts.len()) as f64).sqrt();
        self.series.response(self.parts.iter().map(sum).collect(), pull)
    }

    pub(super) fn with_response(&self, response: OutputVector<T>) -> ReducedTask<T> {
        ReducedTask { vectors: [self.reduced.vectors[0].clone(), response], ..self.reduced.clone() }
    }

    /// For `base` with each of `others`. `task_at` takes the place among those, and the states that are felt.
    pub(super) fn answers(
        &self,
        (base, others): (&[usize], &[usize]),
        question: &Question,
        task_at: &(dyn Fn(usize, &[usize]) -> ReducedTask<T> + Sync),
    ) -> Answers {
        let answer = |&(place, &other): &(usize, &usize)| {
            let felt = base.iter().copied().chain([other]).filter(|&state| self.is_felt[state]);
            task_at(place, &felt.collect_vec()).answer(
                self.task.allowance,
                question,
                &self.of.settings,
            )
        };
        let tally =
            self.of.settings.tally("single nodes", self.reduced.error.precision.0, others.len());
        parallel::blocks(
            &others.iter().enumerate().collect_vec(),
            1 + 4096 / self.parts.len(),
            |block| {
                tally(block.len());
                block.iter().map(answer).collect()
            },
        )
    }

    /// Calls `attempt` on the `others` in `f64`, and in double-double on those that need it.
    pub(super) fn at_both_precisions(
        &self,
        others: &[usize],
        attempt: &dyn Fn(&[usize], Precision) -> Attempt<Answers>,
    ) -> Answers {
        let max_bits = self.of.settings.max_bits.min(Precision::DOUBLE_DOUBLE.0);
        each_at_rising_precision(max_bits, others, |open, precision| {
            let found = attempt(&open.iter().map(|&&other| other).collect_vec(), precision);
            found.unwrap_or_else(|failure| vec![Err(failure); open.len()])
        })
    }

    pub(super) fn search_work(&self) -> f64 {
        SEARCH_WORK * (self.parts.len() * self.is_felt.len()) as f64
    }
}

/// The basis is that of the outputs themselves.
struct FewOutputResponses<'a> {
    rough: Responses<'a, f64>,
    fine: OnceLock<Attempt<Responses<'a, DoubleDouble>>>,
}

impl SeriesSystem {
    pub(super) fn extensions<'a>(
        &'a self,
        reduction: Reduction,
        task: Task<'a>,
    ) -> Option<Attempt<Box<dyn Extensions + 'a>>> {
        // Each disturbance gives an averaging system another Gramian.
        if self.system.is_discrete() {
            return None;
        }
        let is_affordable = self.affordable_work(reduction, &task).is_some();
        match reduction {
            Reduction::FewOutputs if is_affordable => {
                let boxed =
                    |rough| Box::new(FewOutputResponses { rough, fine: OnceLock::new() }) as _;
                Some(self.to_few_outputs(task).map(boxed))
            }
            Reduction::Moments => {
                let staged = |moments| match task.allowance {
                    Some(_) => self.staged(Box::new(moments), self.quickest_depth(&task), task),
                    None => Box::new(moments),
                };
                Some(MomentResponses::new(self, task)?.map(staged))
            }
            _ if self.work_of(Reduction::Whitening, &task).is_some() => None,
            Reduction::Factor(depth)
                if [self.quickest_depth(&task), Depth::Shallow].contains(&depth) =>
            {
                self.responses_at(depth, task).map(Ok)
            }
            _ => None,
        }
    }

    /// What the tasks of a ranking would share, if the passes backwards can cost as much again.
    pub(super) fn affordable_work(&self, reduction: Reduction, task: &Task<'_>) -> Option<f64> {
        Some(self.work_of(reduction, task)?.shared)
            .filter(|work| 2.0 * work <= self.settings.max_work)
    }

    fn to_few_outputs<'a, T: SeriesNumber>(&'a self, task: Task<'a>) -> Attempt<Responses<'a, T>> {
        let reduced = self.of_few_outputs(self.gap_series()?.gap_and_response(&task))?;
        Responses::new(self, task, reduced, &units(self.system.outputs.count()))
    }
}

impl Extensions for FewOutputResponses<'_> {
    fn work(&self) -> f64 {
        self.rough.search_work()
    }

    fn answers(&self, base: &[usize], others: &[usize], question: &Question) -> Answers {
        fn from<T: SeriesNumber>(
            all: &Responses<'_, T>,
            sets: (&[usize], &[usize]),
            question: &Question,
        ) -> Answers {
            all.answers(sets, question, &|_, felt| all.with_response(all.response(felt)))
        }
        let Self { rough, fine } = self;
        rough.at_both_precisions(others, &|open, precision| {
            if precision == Precision::DOUBLE {
                return Ok(from(rough, (base, open), question));
            }
            let fine = cached(fine, || rough.of.to_few_outputs(rough.task));
            Ok(from(fine.as_ref().map_err(Clone::clone)?, (base, open), question))
        })
    }
}
