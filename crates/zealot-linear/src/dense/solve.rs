//! From the endpoint map to each task's energies, and to the controls whose paths are asked for.

use std::iter::repeat_n;

use itertools::{Itertools, izip};
use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{Precision, Scalar, Size};

use super::endpoint::EndpointMap;
use super::plan::task_work;
use crate::certify::Certifier;
use crate::energy::{AffineGap, CholeskyFactor, Multiplier, Optima, OutputVector, TrustRegion};
use crate::exact::Feasibility;
use crate::method::{Batch, Solved, Tally};
use crate::paths::{Control, Controls, Superposition};
use crate::{Allowance, Amplitude, Attempt, Failure, Limit, Question, Task};

/// Tasks that go through the factor as one matrix.
const BLOCK: usize = 48;

/// Outputs that settle all the others, and their Gramian.
pub(super) struct IndependentOutputs<T> {
    pub(super) kept: Vec<usize>,
    pub(super) factor: CholeskyFactor<T>,
}

impl<T: Scalar> EndpointMap<T> {
    fn factored(&self, kept: Vec<usize>) -> Option<IndependentOutputs<T>> {
        let factor = CholeskyFactor::of_outputs(self.gramian(), &kept, self.error)?;
        Some(IndependentOutputs { kept, factor })
    }

    pub(super) fn of_all_outputs(&self) -> Option<&IndependentOutputs<T>> {
        cached(&self.of_all, || self.factored((0..self.outputs.row_count()).collect())).as_ref()
    }

    /// A Gramian that is certainly positive definite proves that every output can be reached.
    /// Otherwise the exact rank says which to keep, and so whether more precision can help.
    pub(super) fn independent(&self) -> Attempt<&IndependentOutputs<T>> {
        let reachability = &self.reachability;
        let is_first = self.error.precision == Precision::DOUBLE && !reachability.ranks_first();
        if is_first && self.of_all_outputs().is_some() || reachability.reachable()?.is_full() {
            return self.of_all_outputs().ok_or(Failure::Imprecise);
        }
        let factor =
            || self.factored(reachability.reachable()?.kept.clone()).ok_or(Failure::Imprecise);
        cached(&self.independent, factor).as_ref().map_err(Failure::clone)
    }

    /// With no miss allowed.
    pub(super) fn solve_exactly<'a>(
        &'a self,
        tasks: &[Task<'a>],
        question: &Question,
        tally: Tally<'_>,
    ) -> Vec<Attempt<Solved<'a>>> {
        let (independent, equilibrium) = (self.independent(), self.system().equilibrium);
        parallel::blocks(tasks, BLOCK, |tasks| {
            // Neighbours mostly have the same ends or the same disturbance, which is solved for once.
            let (ends, end_of) = runs(tasks, Task::shares_ends);
            let (sets, set_of) = runs(tasks, |a, b| a.disturbed.iter().eq(b.disturbed));
            let (gaps, known) =
                (self.gaps(&ends), self.reachability.feasibilities(tasks, question));
            let Ok(IndependentOutputs { kept, factor }) = independent else {
                let why = gaps.iter().map(|gap| self.why_not_factored(gap)).collect_vec();
                return izip!(known, end_of)
                    .map(|(one, end)| one.and(Err(why[end].clone())))
                    .collect();
            };
            let responses = sets.iter().map(|task| self.response(task.disturbed)).collect_vec();
            let (count, responses_alone) = (gaps.len(), responses.iter().map(|one| one.0.clone()));
            let vectors = gaps.into_iter().chain(responses_alone).map(|all| all.into_on(kept));
            let solved = factor.solve(&vectors.collect_vec());
            let solve = |(&task, feasibility, end, set): (&Task<'a>, Attempt<_>, usize, usize)| {
                let (gap, response) = (&solved[end], &solved[count + set]);
                let affine = AffineGap { factor, gap, response, equilibrium };
                self.solved_exactly((task, responses[set].1), question, kept, &affine, feasibility?)
            };
            let outcomes = izip!(tasks, known, end_of, set_of).map(solve).collect();
            tally(tasks.len());
            outcomes
        })
    }

    /// From a task's multipliers on the `kept` outputs, and the ‖G b‖ of its disturbance.
    pub(super) fn solved_exactly<'a, U: Scalar>(
        &'a self,
        task: (Task<'a>, Size),
        question: &Question,
        kept: &[usize],
        affine: &AffineGap<'_, U>,
        feasibility: Feasibility,
    ) -> Attempt<Solved<'a>> {
        let optima = Optima::new(question, &|z| match feasibility {
            Feasibility::Any => Ok(affine.optimum(z)),
            Feasibility::Only(only) => Ok(affine.optimum(Amplitude::Fixed(only))),
        })?;
        self.solved(
            task,
            question,
            kept,
            &optima,
            Some(affine).filter(|_| feasibility == Feasibility::Any),
        )
    }

    /// With an allowance.
    pub(super) fn solve_within<'a>(&'a self, batch: Batch<'a>) -> Vec<Attempt<Solved<'a>>> {
        let Batch { tasks, question, precision, tally, .. } = batch;
        let (settings, all) =
            (&self.reachability.settings, Vec::from_iter(0..self.outputs.row_count()));
        let needed = tasks.len() as f64 * task_work(self.system(), &tasks[0], precision);
        parallel::map(tasks, |&task| {
            settings.afford(precision.0, needed)?;
            let (reduced, response_norm) = self.reduced(task);
            let allowance = task.allowance.unwrap_or(Allowance::Miss(0.0));
            let optima = Optima::new(question, &|z| {
                let optimum = TrustRegion::new(&reduced, allowance, z).optimum();
                optimum.or_else(|failure| match allowance {
                    Allowance::Miss(miss) => self.check_miss(task, z, miss).and(Err(failure)),
                    Allowance::Budget(budget) => self.nearest(task, z, budget),
                })
            });
            tally(1);
            self.solved((task, response_norm), question, &all, &optima?, None)
        })
    }

    /// E ≥ dᵢ² / Mᵢᵢ, so a vanishing diagonal entry settles the matter without more precision.
    fn why_not_factored(&self, gap: &OutputVector<T>) -> Failure {
        let share =
            if self.system().is_positive() { Size::two_to(-100) } else { self.error.entries };
        let (noise, least) = (self.error.floor * share, gap.error() * 2.0);
        let is_past = |&output: &usize| {
            let (gap, entry) = (gap.values[output].size(), self.gramian()[(output, output)].size());
            gap > least && gap.squared() / (entry + noise) > Size::of(f64::MAX) * 4.0
        };
        match self.reachability.reachable() {
            Ok(reachable) if reachable.kept.iter().any(is_past) => Limit::Range.into(),
            found => found.map_or_else(Failure::Limit, |_| Failure::Imprecise),
        }
    }

    /// From optima on the `kept` outputs, which are `affine` in z if the target is always met exactly.
    fn solved<'a, U: Scalar>(
        &'a self,
        (task, response_norm): (Task<'a>, Size),
        question: &Question,
        kept: &[usize],
        optima: &Optima<U>,
        affine: Option<&AffineGap<'_, U>>,
    ) -> Attempt<Solved<'a>> {
        let (system, settings) = (self.system(), &self.reachability.settings);
        let mut answer =
            optima.answer(question, affine, Certifier::new(settings, self.error.precision))?;
        answer.rank = Some(kept.len()).filter(|&rank| rank < system.outputs.count());
        if !question.follows_paths() {
            return Ok(answer.into());
        }
        // The last costate, Cᵀν.
        let on_states =
            |multiplier: &Multiplier<U>| system.outputs.spread(kept, &multiplier.values);
        let part = |one: &Multiplier<U>, sign: f64| {
            (on_states(one).iter().map(|entry| sign * entry.to_f64()).collect(), one.spread)
        };
        let superposition =
            affine.filter(|_| question.lengths.len() > 1 && !system.is_discrete()).map(|all| {
                Superposition { constant: part(all.gap, 1.0), slope: part(all.response, -1.0) }
            });
        let each = Control::each(question, optima, &on_states);
        let scales = self.path_scales(&task, response_norm, question.samples());
        Ok(Solved {
            answer,
            controls: Some(Controls { system, task, scales, each, superposition }.into()),
        })
    }
}

/// The first task of each run of alike ones, and the place of each task's run.
fn runs<'a>(
    tasks: &[Task<'a>],
    are_alike: fn(&Task<'a>, &Task<'a>) -> bool,
) -> (Vec<Task<'a>>, Vec<usize>) {
    let places =
        tasks.chunk_by(are_alike).enumerate().flat_map(|(place, run)| repeat_n(place, run.len()));
    (tasks.chunk_by(are_alike).map(|run| run[0]).collect(), places.collect())
}
