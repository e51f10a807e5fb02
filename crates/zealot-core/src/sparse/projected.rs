//! Any task whose Gramian can be made small: that of a few outputs, or its projection on a Krylov
//! subspace where a shift or an input at every state bounds its condition.

use std::sync::OnceLock;

use itertools::Itertools;

use super::gaps::gaps;
use super::mode::Mode;
use super::operator::{Operator, Plan};
use super::small::Small;
use super::subspace::Subspace;
use crate::certify::Setback;
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar};
use crate::number::{Precision, Size};
use crate::parallel::{self, kept};
use crate::settings::Settings;
use crate::steer::{Blur, Displacement, Leak};
use crate::task::{Answer, Question, Strength, Task};

/// Up to this many outputs, their Gramian is formed whole.
const FEW_OUTPUTS: usize = 64;
const MAX_VECTORS: usize = 600;
/// The most numbers in the basis, and in the inputs' view of a series.
const MAX_VALUES: f64 = 5e8;
/// The steps that Lanczos usually takes.
const USUAL_STEPS: f64 = 50.0;

#[derive(Clone, Copy, PartialEq)]
enum Route {
    FewOutputs,
    /// W is a function of A, so L⁻¹d is one series.
    Whitened,
    Krylov,
}

pub(crate) struct Projected {
    plan: Plan,
    route: Route,
    operator: OnceLock<Operator>,
    /// The Gramian of a few outputs.
    whole: OnceLock<Matrix<f64>>,
}

impl Projected {
    /// `None` for a task of another kind.
    pub(crate) fn new(task: &Task<'_>) -> Option<Self> {
        let (is_exact, is_whole) = (
            task.allowed_miss.is_none(),
            task.inputs.is_permutation() && task.outputs.is_selection(),
        );
        let outputs = task.outputs.count();
        let plan = (outputs <= FEW_OUTPUTS || is_whole || !is_exact).then(|| Plan::new(task))??;
        let route = match () {
            () if outputs <= FEW_OUTPUTS && (is_exact || outputs <= 16) => Route::FewOutputs,
            () if is_exact && plan.is_function && task.outputs.is_identity() => Route::Whitened,
            () => Route::Krylov,
        };
        Some(Self { plan, route, operator: OnceLock::new(), whole: OnceLock::new() })
    }

    /// What this many levers usually cost.
    pub(crate) fn work(&self, task: &Task<'_>, levers: usize) -> f64 {
        let (shared, each) = match self.route {
            Route::FewOutputs => (task.outputs.count() as f64, 2.0),
            Route::Whitened => (0.0, 4.0),
            Route::Krylov => (0.0, 3.0 * USUAL_STEPS),
        };
        (shared + each * levers as f64) * self.plan.pass_work
    }

    /// Spends at most `allowed` on a subspace.
    pub(crate) fn solve(
        &self,
        task: &Task<'_>,
        lever: &[usize],
        question: &Question,
        (settings, allowed): (&Settings, f64),
    ) -> Result<Answer, Setback> {
        settings.afford(53, self.work(task, 1))?;
        let lanes = if self.route == Route::FewOutputs { task.outputs.count() } else { 4 };
        let inputs = if self.plan.is_function { 1 } else { task.inputs.count() };
        let values = self.plan.terms * (lanes * inputs + 500) as f64;
        Limit::check_count(
            "values in the series of the signals",
            values as u64,
            MAX_VALUES as u64,
        )?;
        let operator = kept(&self.operator, || Operator::new(task, self.plan));
        // One strength needs one vector, where a whole line of them needs two.
        let only = question.strengths().dedup().exactly_one().ok().filter(|_| !question.parabola);
        let only = if let Some(Strength::Fixed(strength)) = only { Some(strength) } else { None };
        let (rest, mut gaps) = (
            only.unwrap_or(task.rest),
            gaps(task, operator, lever, only, self.route == Route::Whitened, settings)?,
        );
        let attempt = |small: &Small<'_>| small.answer(task, task.allowed_miss, question, settings);
        if self.route == Route::FewOutputs {
            let gramian =
                kept(&self.whole, || whole_gramian(operator, task.outputs.count(), settings));
            return attempt(&Small {
                gramian,
                blur: self.blur(task, gramian),
                leak: None,
                gaps,
                rest,
            });
        }

        let mut subspace = Subspace::default();
        for gap in &mut gaps {
            gap.values = subspace.add(std::mem::take(&mut gap.values));
        }
        let padded = |size: usize| {
            gaps.each_ref().map(|gap| {
                let values = gap.values.iter().copied().pad_using(size, |_| 0.0).collect();
                Displacement::new(
                    values,
                    gap.absolute * (task.outputs.count() as f64 / size as f64).sqrt(),
                    gap.length,
                )
            })
        };
        if self.route == Route::Whitened || subspace.frontier().is_empty() {
            let (gramian, blur) =
                (&Matrix::identity(2), Blur::of_factoring(task.outputs.count(), Precision::DOUBLE));
            let is_known =
                self.route == Route::Whitened || gaps.iter().all(|gap| gap.absolute == Size::ZERO);
            return if is_known {
                attempt(&Small { gramian, blur, leak: None, gaps: padded(2), rest })
            } else {
                Err(Setback::Imprecise)
            };
        }
        let most = MAX_VECTORS.min((MAX_VALUES / task.outputs.count() as f64) as usize);
        let wanted = -settings.tolerance.log10() as usize + 1;
        for step in 1.. {
            subspace.grow(operator.times(subspace.frontier()));
            let [gramian, rows] = &subspace.projection();
            let leak = Some(Leak { rows: rows.clone(), least: self.least_eigenvalue(task) });
            let small = Small {
                gramian,
                blur: self.blur(task, gramian),
                leak,
                gaps: padded(gramian.rows()),
                rest,
            };
            match attempt(&small) {
                Err(Setback::Imprecise) => {}
                outcome => {
                    settings.report("Lanczos digits", 53, wanted, wanted);
                    return outcome;
                }
            }
            settings.report(
                "Lanczos digits",
                53,
                small.digits(task, question).min(wanted - 1),
                wanted,
            );
            // More steps only lower the shift, so they do not cure what rounding alone spoils.
            let is_spoilt = step % 8 == 0
                && attempt(&Small { leak: None, gaps: padded(gramian.rows()), ..small }).is_err();
            let is_spent = subspace.known() >= most
                || 2.0 * subspace.known() as f64 * self.plan.pass_work > allowed;
            if is_spoilt || is_spent || subspace.frontier().is_empty() {
                settings.report("Lanczos digits", 53, wanted, wanted);
                return Err(small.limit(task, question, settings, step));
            }
        }
        Err(Setback::Imprecise)
    }

    fn blur(&self, task: &Task<'_>, gramian: &Matrix<f64>) -> Blur {
        let (duration, mut blur) =
            (task.system.time.duration(), Blur::of_factoring(gramian.rows(), Precision::DOUBLE));
        let bound = Size::of(
            self.plan.memory(duration)
                * (task.outputs.spectral_norm() * task.inputs.spectral_norm()).powi(2),
        );
        blur.floor = bound.max(gramian.norm());
        blur.flow = Size::of(self.plan.error(duration));
        let (share, terms) =
            (gramian.norm() / blur.floor, Precision::DOUBLE.rounding() * self.plan.terms);
        // The pass to the outputs starts from signals, whose size is the root of M's.
        let is_square = self.route == Route::FewOutputs && !self.plan.is_function;
        blur.entries = (blur.entries + terms) * if is_square { share } else { share.sqrt() };
        blur
    }

    /// A lower bound on M's eigenvalues. With an input at every state, the last step alone gives I,
    /// and in continuous time no state fades faster than ‖A‖₂ ≤ √(‖A‖₁‖A‖∞).
    fn least_eigenvalue(&self, task: &Task<'_>) -> Size {
        let (links, duration) = (task.system.links, task.system.time.duration());
        match self.plan.clock {
            _ if !(task.inputs.is_permutation() && task.outputs.is_selection()) => Size::ZERO,
            None => Size::ONE,
            Some(clock) => {
                let mut columns: Vec<f64> =
                    (0..task.system.size()).map(|row| links.strength(row)).collect();
                (0..columns.len())
                    .flat_map(|row| links.row(row))
                    .for_each(|(column, weight)| columns[column] += weight.abs());
                let widest = if task.system.is_symmetric() {
                    2.0 * clock.rate
                } else {
                    columns.into_iter().fold(0.0, f64::max)
                };
                let rate = (2.0 * clock.rate * widest).sqrt() + clock.delta;
                Size::of(Mode { rate, horizon: duration }.gramian(duration))
            }
        }
    }
}

/// As the products of each output's signals, which loses less than products with M do.
fn whole_gramian(operator: &Operator, outputs: usize, settings: &Settings) -> Matrix<f64> {
    let unit = |one: usize| (0..outputs).map(|output| f64::from(output == one)).collect_vec();
    let tally = settings.tally("outputs", 53, outputs);
    let columns = parallel::map(0..outputs, |output| {
        let column = if operator.plan.is_function {
            operator.times(&[unit(output)]).remove(0)
        } else {
            operator.signal(unit(output))
        };
        tally(1);
        column
    });
    Matrix::from_fn(outputs, outputs, |i, j| {
        if operator.plan.is_function {
            columns[i][j].midpoint(columns[j][i])
        } else {
            f64::dot(&columns[i], &columns[j])
        }
    })
}
