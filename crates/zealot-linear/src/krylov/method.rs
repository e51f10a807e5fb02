//! The ways to make the Gramian small, each as a method of its own.

use std::sync::Arc;

use zealot_numbers::{AnyPrecision, DoubleDouble, Precision, parallel};

use super::factor::{Depth, factor_work};
use super::plan::{SHARED_PASS, SeriesPlan};
use super::propagator::SeriesPropagator;
use super::series_system::SeriesSystem;
use super::solve::Outcomes;
use crate::input_choice::InputSets;
use crate::method::{AnyPropagator, Batch, Extensions, NumericalMethod, Work};
use crate::{Allowance, Attempt, Failure, Method, Question, Settings, System, Task};

/// With more outputs than this for each input, no factor in `f64` meets a target exactly.
const OUTPUTS_PER_INPUT: usize = 12;
/// Tasks whose responses are held at once.
pub(super) const AT_ONCE: usize = 64;
/// The steps that Lanczos usually takes, and the passes of a path.
const USUAL_STEPS: f64 = 50.0;
const PATH_PASSES: f64 = 15.0;

/// How the Gramian is made small.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reduction {
    /// M = 0
    NoInputs,
    FewOutputs,
    /// W is a function of A, so a ranking needs only the moments of each state.
    Moments,
    /// W is a function of A, so L⁻¹d is one series.
    Whitening,
    Projection,
    Factor(Depth),
}

impl Reduction {
    /// Whether it pays only for the many tasks of a ranking, and so solves none on its own.
    fn only_ranks(self) -> bool {
        matches!(self, Self::Moments | Self::Factor(Depth::Squared))
    }
}

impl SeriesSystem {
    /// What the reduction costs in `f64` for tasks like this one, or `None` if it does not apply.
    pub(super) fn work_of(&self, reduction: Reduction, task: &Task<'_>) -> Option<Work> {
        let (System { inputs, outputs, .. }, is_exact) = (&*self.system, task.allowance.is_none());
        // With an allowance, each shift factors their Gramian again.
        let has_few = outputs.count() <= Settings::FEW_OUTPUTS / if is_exact { 1 } else { 4 };
        let suits = match reduction {
            _ if inputs.count() == 0 => {
                reduction == Reduction::NoInputs && task.allowance == Some(Allowance::Budget(0.0))
            }
            Reduction::NoInputs => false,
            Reduction::FewOutputs => has_few,
            _ if has_few => false,
            Reduction::Moments => outputs.is_permutation(),
            Reduction::Whitening => is_exact && outputs.is_identity() && self.steers_each_output(),
            Reduction::Factor(_) => {
                !is_exact || outputs.count() <= OUTPUTS_PER_INPUT * inputs.count()
            }
            Reduction::Projection => !is_exact || self.steers_each_output(),
        };
        let plan @ SeriesPlan { pass_work, .. } = suits.then(|| self.plan::<f64>())??;
        let (shared, passes) = match reduction {
            Reduction::NoInputs => (pass_work, SHARED_PASS),
            Reduction::FewOutputs => ((outputs.count() + 1) as f64 * pass_work, SHARED_PASS),
            Reduction::Moments => (pass_work, plan.is_function.then_some(SHARED_PASS)?),
            Reduction::Whitening => (0.0, plan.is_function.then_some(4.0)?),
            Reduction::Factor(depth) if self.has_basis(depth) => (pass_work, SHARED_PASS),
            Reduction::Factor(depth) => (
                factor_work(&self.system, plan, depth)?.iter().sum::<f64>() + pass_work,
                SHARED_PASS,
            ),
            Reduction::Projection => (0.0, 3.0 * USUAL_STEPS),
        };
        Some(Work { shared, per_task: passes * pass_work })
    }
}

pub(crate) struct Krylov {
    series: Arc<SeriesSystem>,
    reduction: Reduction,
}

impl Krylov {
    /// One for each reduction, in the order in which to try them. They share their series.
    pub(crate) fn all(system: &Arc<System>, settings: &Settings) -> [Self; 8] {
        use Reduction::{Factor, FewOutputs, Moments, NoInputs, Projection, Whitening};
        let series = Arc::new(SeriesSystem::new(system.clone(), settings.clone()));
        let [squared, shallow, deep] = [Depth::Squared, Depth::Shallow, Depth::Deep].map(Factor);
        [NoInputs, FewOutputs, Moments, Whitening, Projection, squared, shallow, deep]
            .map(|reduction| Self { series: series.clone(), reduction })
    }

    /// Tasks with the same ends.
    fn solve_alike<'a>(&'a self, batch: Batch<'a>) -> Attempt<Outcomes<'a>> {
        let series = &*self.series;
        match (self.reduction, batch.precision) {
            (Reduction::NoInputs, Precision::DOUBLE) => series.with_no_inputs::<f64>(batch),
            (Reduction::NoInputs, _) => series.with_no_inputs::<DoubleDouble>(batch),
            (Reduction::FewOutputs, Precision::DOUBLE) => series.by_whole::<f64>(batch),
            (Reduction::FewOutputs, _) => series.by_whole::<DoubleDouble>(batch),
            (Reduction::Whitening, _) => series.by_whitening(batch),
            (Reduction::Projection, Precision::DOUBLE) => series.by_lanczos::<f64>(batch),
            (Reduction::Projection, _) => series.by_lanczos::<DoubleDouble>(batch),
            (Reduction::Factor(Depth::Shallow), Precision::DOUBLE) => series.by_factor(batch),
            (Reduction::Factor(_), Precision::DOUBLE) | (Reduction::Moments, _) => {
                Err(Failure::Imprecise)
            }
            (Reduction::Factor(depth), _) => series.by_corrections(batch, depth),
        }
    }
}

impl NumericalMethod for Krylov {
    fn kind(&self) -> Method {
        Method::Sparse
    }

    fn highest_precision(&self) -> Precision {
        match self.reduction {
            Reduction::Whitening => Precision::DOUBLE,
            _ => Precision::DOUBLE_DOUBLE,
        }
    }

    fn work(&self, tasks: &[Task<'_>], question: &Question) -> Option<Work> {
        (!self.reduction.only_ranks()).then(|| self.ranking_work(tasks, question))?
    }

    fn ranking_work(&self, tasks: &[Task<'_>], question: &Question) -> Option<Work> {
        let Work { shared, per_task } = self.series.work_of(self.reduction, &tasks[0])?;
        let paths = (question.lengths.len() + question.signals.len()) as f64;
        let of_paths = paths * PATH_PASSES * self.series.plan::<f64>()?.pass_work;
        // Tasks that differ only in their allowance share their passes.
        let gaps = tasks.chunk_by(Task::shares_gap).count() as f64 / tasks.len() as f64;
        Some(Work { shared, per_task: gaps * per_task + of_paths })
    }

    fn solve<'a>(&'a self, batch: Batch<'a>) -> Outcomes<'a> {
        let (Batch { tasks, question, precision, .. }, settings) = (batch, &self.series.settings);
        let afforded = self.work(tasks, question).ok_or(Failure::Imprecise).and_then(|work| {
            let whole = work.each_of(tasks.len()) * tasks.len() as f64;
            Ok(settings.afford(precision.0, whole * precision.product_cost())?)
        });
        let solve = |tasks: &'a [Task<'a>]| {
            let solved = afforded.clone().and_then(|()| self.solve_alike(Batch { tasks, ..batch }));
            (batch.tally)(tasks.len());
            solved.unwrap_or_else(|failure| tasks.iter().map(|_| Err(failure.clone())).collect())
        };
        let alike = tasks.chunk_by(Task::shares_ends).flat_map(|alike| alike.chunks(AT_ONCE));
        parallel::in_pool(|| alike.flat_map(solve).collect())
    }

    fn propagator(&self, intervals: Option<usize>, precision: Precision) -> Attempt<AnyPropagator> {
        Ok(match precision {
            Precision::DOUBLE => AnyPrecision::Double(Arc::new(SeriesPropagator::<f64>::new(
                &self.series,
                intervals,
            )?)),
            _ => AnyPrecision::DoubleDouble(Arc::new(SeriesPropagator::<DoubleDouble>::new(
                &self.series,
                intervals,
            )?)),
        })
    }

    fn input_sets<'a>(
        &'a self,
        task: Task<'a>,
        question: &'a Question,
    ) -> Option<Attempt<Box<dyn InputSets + 'a>>> {
        parallel::in_pool(|| self.series.input_sets(task, question))
    }

    fn extensions<'a>(&'a self, task: Task<'a>) -> Option<Attempt<Box<dyn Extensions + 'a>>> {
        parallel::in_pool(|| self.series.extensions(self.reduction, task))
    }
}
