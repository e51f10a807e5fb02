//! One system under the Krylov method.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{Matrix, Precision, Scalar, Size};

use super::gaps::gap_and_response;
use super::operator::GramianOperator;
use super::plan::SeriesPlan;
use super::subspace::Subspace;
use crate::energy::{GramianError, OutputVector, ReducedTask, SubspaceResidual};
use crate::method::{Batch, NumericalMethod, Solved, Work};
use crate::spectral::Mode;
use crate::{Answer, Attempt, Failure, Limit, Method, Question, Settings, System, Task};

/// Up to this many outputs, their Gramian is formed whole.
const FEW_OUTPUTS: usize = 64;
const MAX_VECTORS: usize = 600;
/// The most numbers in the basis, and in the inputs' view of a series.
const MAX_VALUES: f64 = 5e8;
/// The steps that Lanczos usually takes.
const USUAL_STEPS: f64 = 50.0;

/// How the Gramian is made small.
#[derive(Clone, Copy, PartialEq)]
enum Reduction {
    FewOutputs,
    /// W is a function of A, so L⁻¹d is one series.
    Whitening,
    Projection,
}

pub(crate) struct Krylov {
    system: Arc<System>,
    settings: Settings,
    plan: OnceLock<Option<SeriesPlan>>,
    operator: OnceLock<GramianOperator>,
    /// The Gramian of a few outputs.
    whole: OnceLock<Matrix<f64>>,
}

impl NumericalMethod for Krylov {
    fn kind(&self) -> Method {
        Method::Sparse
    }

    fn work(&self, tasks: &[Task<'_>], question: &Question) -> Option<Work> {
        let (plan, reduction) = (!question.follows_paths()).then(|| self.plan(&tasks[0]))??;
        let (shared, per_task) = match reduction {
            Reduction::FewOutputs => (self.system.outputs.count() as f64, 2.0),
            Reduction::Whitening => (0.0, 4.0),
            Reduction::Projection => (0.0, 3.0 * USUAL_STEPS),
        };
        Some(Work { shared: shared * plan.pass_work, per_task: per_task * plan.pass_work })
    }

    fn solve<'a>(&'a self, batch: Batch<'a>) -> Vec<Attempt<Solved<'a>>> {
        let Batch { tasks, question, budget, .. } = batch;
        let work = self.work(tasks, question).map_or(0.0, |work| work.each_of(1));
        let solve = |task| {
            self.settings.afford(53, work)?;
            self.answer(task, question, budget).map(Solved::from)
        };
        parallel::in_pool(|| parallel::map(tasks, solve))
    }
}

impl Krylov {
    pub(crate) fn new(system: &Arc<System>, settings: &Settings) -> Self {
        let (plan, operator, whole) = Default::default();
        Self { system: system.clone(), settings: settings.clone(), plan, operator, whole }
    }

    /// `None` if the system or the task is of another kind.
    fn plan(&self, task: &Task<'_>) -> Option<(SeriesPlan, Reduction)> {
        let (is_exact, outputs) = (task.allowed_miss.is_none(), &self.system.outputs);
        let suits = outputs.count() <= FEW_OUTPUTS || !is_exact || self.steers_each_output();
        let plan = suits
            .then(|| *cached(&self.plan, || SeriesPlan::new(&self.system, Precision::DOUBLE)))??;
        let reduction = match outputs.count() {
            count if count <= if is_exact { FEW_OUTPUTS } else { 16 } => Reduction::FewOutputs,
            _ if is_exact && plan.is_function && outputs.is_identity() => Reduction::Whitening,
            _ => Reduction::Projection,
        };
        Some((plan, reduction))
    }

    /// Whether there is an input at every state, and the outputs are states.
    fn steers_each_output(&self) -> bool {
        self.system.inputs.is_permutation() && self.system.outputs.is_selection()
    }

    fn answer(&self, task: &Task<'_>, question: &Question, budget: f64) -> Attempt<Answer> {
        let (Self { system, settings, .. }, outputs) = (self, self.system.outputs.count());
        let (plan, reduction) = self.plan(task).ok_or(Failure::Imprecise)?;
        let lanes = if reduction == Reduction::FewOutputs { outputs } else { 4 };
        let inputs = if plan.is_function { 1 } else { system.inputs.count() };
        let values = (plan.terms * (lanes * inputs + 500) as f64) as u64;
        Limit::check_count("values in the series of the signals", values, MAX_VALUES as u64)?;
        let operator = cached(&self.operator, || GramianOperator::new(system, plan));
        let mut vectors =
            gap_and_response(system, task, operator, reduction == Reduction::Whitening, settings)?;
        let reduced = |gramian: Matrix<f64>, vectors| {
            let (error, equilibrium) =
                (self.gramian_error(plan, &gramian, reduction), system.equilibrium);
            ReducedTask { gramian, error, residual: None, vectors, equilibrium, outputs }
        };
        let answer =
            |reduced: &ReducedTask<f64>| reduced.answer(task.allowed_miss, question, settings);
        if reduction == Reduction::FewOutputs {
            let whole = cached(&self.whole, || whole_gramian(operator, outputs, settings));
            return answer(&reduced(whole.clone(), vectors));
        }

        let mut subspace = Subspace::default();
        vectors
            .iter_mut()
            .for_each(|one| one.values = subspace.add(std::mem::take(&mut one.values)));
        let padded = |size: usize| {
            vectors.each_ref().map(|vector| {
                let values = vector.values.iter().copied().pad_using(size, |_| 0.0).collect();
                let absolute = vector.absolute * (outputs as f64 / size as f64).sqrt();
                OutputVector::new(values, absolute, vector.scale)
            })
        };
        let are_zero = subspace.frontier().is_empty();
        if reduction == Reduction::Whitening
            || are_zero && vectors.iter().all(|one| one.absolute == Size::ZERO)
        {
            let error = GramianError::of_factoring(outputs, Precision::DOUBLE);
            return answer(&ReducedTask { error, ..reduced(Matrix::identity(2), padded(2)) });
        }
        let (most, least_eigenvalue) =
            (MAX_VECTORS.min(MAX_VALUES as usize / outputs), self.least_eigenvalue(plan));
        let loose = Settings { tolerance: 0.1, ..Settings::default() };
        for steps in (1..).take_while(|_| !are_zero) {
            subspace.grow(operator.times(subspace.frontier()));
            let [gramian, rows] = subspace.projection();
            let mut projected = reduced(gramian, padded(subspace.known()));
            // More steps only lower the shift, so they do not cure what rounding alone spoils.
            let is_spoilt = steps % 8 == 0 && answer(&projected).is_err();
            let is_spent =
                subspace.known() >= most || 2.0 * subspace.known() as f64 * plan.pass_work > budget;
            projected.residual = Some(SubspaceResidual { rows, least_eigenvalue });
            let outcome = answer(&projected);
            let is_open = matches!(outcome, Err(Failure::Imprecise));
            if !is_open || is_spoilt || is_spent || subspace.frontier().is_empty() {
                settings.report_digits(None);
                let asked = task.allowed_miss.filter(|_| is_open);
                let reached = asked
                    .and_then(|asked| least_answered_miss(&projected, asked, question, settings));
                return reached
                    .map_or(outcome, |reached| Err(Limit::SparseMiss { steps, reached }.into()));
            }
            let so_far = projected.answer(task.allowed_miss, question, &loose);
            settings.report_digits(Some(so_far.map_or(1.0, |rough| rough.accuracy.relative_error)));
        }
        Err(Failure::Imprecise)
    }

    /// That of M once it is formed, which adds to η.
    fn gramian_error(
        &self,
        plan: SeriesPlan,
        gramian: &Matrix<f64>,
        reduction: Reduction,
    ) -> GramianError {
        let error @ GramianError { precision, floor, .. } =
            plan.product_error(&self.system, gramian.norm());
        // The pass to the outputs starts from signals, whose size is the root of M's.
        let (share, is_square) =
            (gramian.norm() / floor, reduction == Reduction::FewOutputs && !plan.is_function);
        let entries = GramianError::of_factoring(gramian.rows(), precision).entries
            + precision.rounding() * plan.terms;
        let entries = entries * if is_square { share } else { share.sqrt() };
        GramianError { entries, ..error }
    }

    /// A lower bound on M's eigenvalues. With an input at every state, the last step alone gives I,
    /// and in continuous time no state fades faster than ‖A‖₂ ≤ √(‖A‖₁‖A‖∞).
    fn least_eigenvalue(&self, plan: SeriesPlan) -> Size {
        let System { matrix, horizon, .. } = &*self.system;
        match plan.expansion {
            _ if !self.steers_each_output() => Size::ZERO,
            None => Size::ONE,
            Some(expansion) => {
                let rate = match matrix.is_symmetric {
                    true => 2.0 * expansion.rate + expansion.delta,
                    false => matrix.norms().iter().product::<f64>().sqrt(),
                };
                Size::of(Mode { rate, horizon: *horizon }.gramian(*horizon))
            }
        }
    }
}

/// The least allowed miss above the one `asked` for, to two digits, that this projection does answer.
fn least_answered_miss(
    projected: &ReducedTask<f64>,
    asked: f64,
    question: &Question,
    settings: &Settings,
) -> Option<f64> {
    let [gap, response] = &projected.vectors;
    let offsets = question.fixed().map(|z| z - projected.equilibrium);
    let largest = offsets.fold(gap.scale, |most, offset| most + response.scale * offset).to_f64();
    let rounded = |miss: f64| format!("{miss:.1e}").parse().unwrap_or(miss);
    let first = rounded(2.0 * largest / (projected.outputs as f64).sqrt());
    let misses = std::iter::successors(Some(first), |miss| Some(rounded(miss / 1.1)));
    let is_answered = |miss| projected.answer(Some(miss), question, settings).is_ok();
    misses.take_while(|&miss| miss > asked && is_answered(miss)).last()
}

/// As the products of each output's signals, which loses less than products with M do.
fn whole_gramian(operator: &GramianOperator, outputs: usize, settings: &Settings) -> Matrix<f64> {
    let unit = |one: usize| (0..outputs).map(|output| f64::from(output == one)).collect_vec();
    let (tally, is_function) = (settings.tally("outputs", 53, outputs), operator.plan.is_function);
    let columns = parallel::map(0..outputs, |output| {
        let unit = unit(output);
        let column =
            if is_function { operator.times(&[unit]).remove(0) } else { operator.signal(unit) };
        tally(1);
        column
    });
    Matrix::from_fn(outputs, outputs, |i, j| match is_function {
        true => columns[i][j].midpoint(columns[j][i]),
        false => f64::dot(&columns[i], &columns[j]),
    })
}
