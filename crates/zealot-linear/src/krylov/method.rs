//! One system under the Krylov method: how its Gramian is made small, and what its questions share.

use std::sync::{Arc, OnceLock};

use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{AnyPrecision, DoubleDouble, Matrix, Precision, Scalar};

use super::factor::{Factor, SingularBasis, factor_work};
use super::few_outputs::whole_gramian;
use super::gaps::GapSeries;
use super::operator::GramianOperator;
use super::plan::SeriesPlan;
use super::propagator::SeriesPropagator;
use crate::input_choice::InputSets;
use crate::method::{AnyPropagator, Batch, Extensions, NumericalMethod, Solved, Work};
use crate::{Attempt, Failure, Limit, Method, Question, Settings, System, Task};

/// Up to this many outputs, their Gramian is formed whole. With an allowance it is a quarter.
const FEW_OUTPUTS: usize = 64;
/// With more outputs than this for each input, no factor in `f64` meets a target exactly.
const OUTPUTS_PER_INPUT: usize = 12;
/// The most numbers in a basis, and in the inputs' view of a series.
pub(super) const MAX_VALUES: f64 = 5e8;
/// Tasks whose responses are held at once.
const AT_ONCE: usize = 64;
/// The steps that Lanczos usually takes, and the passes of a path.
const USUAL_STEPS: f64 = 50.0;
const PATH_PASSES: f64 = 15.0;
/// Lanczos may try for this many times the work of a factor, if that is enough steps. Its passes
/// are quicker than their estimate, and it stops far sooner where it gains no digits.
pub(super) const LANCZOS_SHARE: f64 = 2.5;
const ENOUGH_STEPS: f64 = 36.0;
/// What one lane of a pass costs, beside a pass of its own.
const SHARED_PASS: f64 = 0.4;

/// How the Gramian is made small.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Reduction {
    FewOutputs,
    /// W is a function of A, so L⁻¹d is one series.
    Whitening,
    Factor,
    Projection,
}

/// What is built at one precision, when it is first needed.
pub(super) struct Series<T> {
    precision: Precision,
    plan: OnceLock<Option<SeriesPlan>>,
    operator: OnceLock<GramianOperator<T>>,
    whole: OnceLock<Matrix<T>>,
}

/// A number type that the method runs in.
pub(super) trait SeriesNumber: Scalar + Copy {
    fn series(of: &SeriesSystem) -> &Series<Self>;
}

impl SeriesNumber for f64 {
    fn series(of: &SeriesSystem) -> &Series<Self> {
        &of.double
    }
}

impl SeriesNumber for DoubleDouble {
    fn series(of: &SeriesSystem) -> &Series<Self> {
        &of.double_double
    }
}

pub(super) struct SeriesSystem {
    pub(super) system: Arc<System>,
    pub(super) settings: Settings,
    double: Series<f64>,
    double_double: Series<DoubleDouble>,
    factor: OnceLock<Option<Factor>>,
    basis: OnceLock<Option<SingularBasis>>,
}

impl<T> Series<T> {
    fn new(precision: Precision) -> Self {
        Self { precision, plan: OnceLock::new(), operator: OnceLock::new(), whole: OnceLock::new() }
    }
}

impl SeriesSystem {
    pub(super) fn new(system: Arc<System>, settings: Settings) -> Self {
        let (double, double_double) =
            (Series::new(Precision::DOUBLE), Series::new(Precision::DOUBLE_DOUBLE));
        let (factor, basis) = Default::default();
        Self { system, settings, double, double_double, factor, basis }
    }

    /// `None` if the system is of another kind.
    pub(super) fn plan<T: SeriesNumber>(&self) -> Option<SeriesPlan> {
        let own = T::series(self);
        *cached(&own.plan, || SeriesPlan::new(&self.system, own.precision))
    }

    pub(super) fn operator<T: SeriesNumber>(&self) -> Attempt<&GramianOperator<T>> {
        let plan = self.plan::<T>().ok_or(Failure::Imprecise)?;
        self.check_memory::<T>(plan.terms * 500.0)?;
        let make = || GramianOperator::new(&self.system, plan, &self.settings);
        Ok(cached(&T::series(self).operator, make))
    }

    pub(super) fn gap_series<T: SeriesNumber>(&self) -> Attempt<GapSeries<'_, T>> {
        Ok(GapSeries::new(&self.system, self.operator()?))
    }

    /// For so many numbers in the series of the signals.
    pub(super) fn check_memory<T>(&self, values: f64) -> Result<(), Limit> {
        let bytes = (values * size_of::<T>() as f64) as u64;
        Limit::check_memory("the series of the signals", bytes, 8 * MAX_VALUES as u64)
    }

    /// The Gramian of a few outputs.
    pub(super) fn whole<T: SeriesNumber>(&self) -> Attempt<&Matrix<T>> {
        let (operator, System { inputs, outputs, .. }) = (self.operator::<T>()?, &*self.system);
        if !operator.plan.is_function {
            self.check_memory::<T>((operator.samples() * inputs.count() * outputs.count()) as f64)?;
        }
        Ok(cached(&T::series(self).whole, || whole_gramian(operator, outputs.count())))
    }

    pub(super) fn factor(&self) -> Attempt<&Factor> {
        let operator = self.operator()?;
        cached(&self.factor, || Factor::new(&self.system, operator))
            .as_ref()
            .ok_or(Failure::Imprecise)
    }

    pub(super) fn basis(&self) -> Attempt<&SingularBasis> {
        let factor = self.factor()?;
        let find = || {
            self.settings.report("singular vectors", 53, 0, 1);
            let found = SingularBasis::new(factor);
            self.settings.report("singular vectors", 53, 1, 1);
            found
        };
        cached(&self.basis, find).as_ref().ok_or(Failure::Imprecise)
    }

    /// Whether there is an input at every state, and the outputs are states.
    pub(super) fn steers_each_output(&self) -> bool {
        self.system.inputs.is_permutation() && self.system.outputs.is_selection()
    }

    /// What the reduction costs in `f64` for tasks like this one, or `None` if it does not apply.
    pub(super) fn work_of(&self, reduction: Reduction, task: &Task<'_>) -> Option<Work> {
        let (System { inputs, outputs, .. }, is_exact) = (&*self.system, task.allowance.is_none());
        let has_few = outputs.count() <= if is_exact { FEW_OUTPUTS } else { FEW_OUTPUTS / 4 };
        let suits = match reduction {
            Reduction::FewOutputs => has_few,
            _ if has_few => false,
            Reduction::Whitening => is_exact && outputs.is_identity() && self.steers_each_output(),
            Reduction::Factor => !is_exact || outputs.count() <= OUTPUTS_PER_INPUT * inputs.count(),
            Reduction::Projection => !is_exact || self.steers_each_output(),
        };
        let plan @ SeriesPlan { pass_work, .. } = suits.then(|| self.plan::<f64>())??;
        let (shared, passes) = match reduction {
            Reduction::FewOutputs => ((outputs.count() + 1) as f64 * pass_work, SHARED_PASS),
            Reduction::Whitening => (0.0, plan.is_function.then_some(4.0)?),
            Reduction::Factor => {
                (factor_work(&self.system, plan)?.iter().sum::<f64>() + pass_work, SHARED_PASS)
            }
            Reduction::Projection => (0.0, 3.0 * USUAL_STEPS),
        };
        Some(Work { shared, per_task: passes * pass_work })
    }

    /// For so many tasks like this one.
    pub(super) fn cheapest(&self, task: &Task<'_>, count: usize) -> Option<(Reduction, Work)> {
        use Reduction::{Factor, FewOutputs, Projection, Whitening};
        let suiting = [FewOutputs, Whitening, Factor, Projection]
            .into_iter()
            .filter_map(|reduction| Some((reduction, self.work_of(reduction, task)?)));
        suiting.min_by(|a, b| a.1.each_of(count).total_cmp(&b.1.each_of(count)))
    }

    /// The one to start with for these tasks, and the least work of any.
    fn reduction(&self, tasks: &[Task<'_>]) -> Option<(Reduction, Work)> {
        let (cheapest, work) = self.cheapest(&tasks[0], tasks.len())?;
        // An easy miss takes Lanczos only a few steps.
        let lanczos_may_try = cheapest == Reduction::Factor
            && tasks[0].allowance.is_some()
            && LANCZOS_SHARE * work.each_of(tasks.len())
                > 2.0 * ENOUGH_STEPS * self.plan::<f64>()?.pass_work;
        Some((if lanczos_may_try { Reduction::Projection } else { cheapest }, work))
    }
}

pub(crate) struct Krylov(Arc<SeriesSystem>);

impl Krylov {
    pub(crate) fn new(system: &Arc<System>, settings: &Settings) -> Self {
        Self(Arc::new(SeriesSystem::new(system.clone(), settings.clone())))
    }
}

impl NumericalMethod for Krylov {
    fn kind(&self) -> Method {
        Method::Sparse
    }

    fn highest_precision(&self) -> Precision {
        Precision::DOUBLE_DOUBLE
    }

    fn work(&self, tasks: &[Task<'_>], question: &Question) -> Option<Work> {
        let (Work { shared, per_task }, plan) = (self.0.reduction(tasks)?.1, self.0.plan::<f64>()?);
        let paths = (question.lengths.len() + question.signals.len()) as f64;
        // Tasks that differ only in their allowance share their passes.
        let gaps = tasks.chunk_by(Task::shares_gap).count() as f64 / tasks.len() as f64;
        Some(Work { shared, per_task: gaps * per_task + paths * PATH_PASSES * plan.pass_work })
    }

    fn solve<'a>(&'a self, batch: Batch<'a>) -> Vec<Attempt<Solved<'a>>> {
        let Batch { tasks, question, precision, .. } = batch;
        let afforded = || {
            let (work, (reduction, _)) = self
                .work(tasks, question)
                .zip(self.0.reduction(tasks))
                .ok_or(Failure::Imprecise)?;
            let whole = work.each_of(tasks.len()) * tasks.len() as f64;
            self.0.settings.afford(precision.0, whole * precision.product_cost())?;
            Attempt::Ok(reduction)
        };
        let (reduction, tally) =
            (afforded(), self.0.settings.tally("tasks", precision.0, tasks.len()));
        let solve = |tasks: &'a [Task<'a>]| {
            let solved =
                reduction.clone().and_then(|own| self.0.solve(Batch { tasks, ..batch }, own));
            tally(tasks.len());
            solved.unwrap_or_else(|failure| tasks.iter().map(|_| Err(failure.clone())).collect())
        };
        let alike = tasks.chunk_by(Task::shares_ends).flat_map(|alike| alike.chunks(AT_ONCE));
        parallel::in_pool(|| alike.flat_map(solve).collect())
    }

    fn propagator(&self, intervals: Option<usize>, precision: Precision) -> Attempt<AnyPropagator> {
        Ok(match precision {
            Precision::DOUBLE => {
                AnyPrecision::Double(Arc::new(SeriesPropagator::<f64>::new(&self.0, intervals)?))
            }
            _ => AnyPrecision::DoubleDouble(Arc::new(SeriesPropagator::<DoubleDouble>::new(
                &self.0, intervals,
            )?)),
        })
    }

    fn input_sets<'a>(
        &'a self,
        task: Task<'a>,
        question: &'a Question,
    ) -> Option<Attempt<Box<dyn InputSets + 'a>>> {
        parallel::in_pool(|| self.0.input_sets(task, question))
    }

    fn extensions<'a>(&'a self, task: Task<'a>) -> Option<Attempt<Box<dyn Extensions + 'a>>> {
        parallel::in_pool(|| self.0.extensions(task))
    }
}
