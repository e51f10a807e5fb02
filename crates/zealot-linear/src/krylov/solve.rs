//! From a small Gramian to a task's energies, and to the controls whose paths are asked for.

use itertools::Itertools;
use zealot_numbers::{DoubleDouble, Matrix, Precision, Scalar, Size, parallel};

use super::gaps::GapSeries;
use super::method::{LANCZOS_SHARE, Reduction, SeriesNumber, SeriesSystem};
use super::plan::SeriesPlan;
use crate::energy::{GramianError, Multiplier, Optima, OutputVector, ReducedTask, SquareMatrix};
use crate::method::{Batch, Solved};
use crate::paths::{Control, Controls};
use crate::{Allowance, Answer, Attempt, Failure, Limit, Question, Settings, Task};

/// From the coordinates of a multiplier to its value at each output.
pub(super) type Lift<'a, T> = &'a (dyn Fn(&[T]) -> Vec<T> + Sync);

pub(super) type Outcomes<'a> = Vec<Attempt<Solved<'a>>>;

/// A task's gap and its response.
pub(super) type Vectors<T> = [OutputVector<T>; 2];

/// Hands `solve` each run of tasks that differ only in their allowance. What all share is prepared
/// beside their vectors.
fn each_gap<'a, T: SeriesNumber>(
    batch: Batch<'a>,
    series: &GapSeries<'_, T>,
    prepare: &(dyn Fn() -> Attempt<()> + Sync),
    solve: &(dyn Fn(Batch<'a>, Vectors<T>) -> Attempt<Outcomes<'a>> + Sync),
) -> Attempt<Outcomes<'a>> {
    let runs = batch.tasks.chunk_by(Task::shares_gap).collect_vec();
    let (mut prepared, mut vectors) = (Ok(()), Vec::new());
    parallel::both(&mut || prepared = prepare(), &mut || {
        let (gap, sets) = (series.gap(&batch.tasks[0]), runs.iter().map(|run| run[0].disturbed));
        let responses = series.responses(&sets.collect_vec()).into_iter();
        vectors = responses.map(|response| [gap.clone(), response]).collect();
    });
    prepared?;
    let solved = parallel::map(runs.iter().zip(vectors), |(tasks, vectors)| {
        solve(Batch { tasks, ..batch }, vectors)
    });
    solved.into_iter().flatten_ok().collect()
}

impl SeriesSystem {
    /// Tasks with the same ends.
    pub(super) fn solve<'a>(
        &'a self,
        batch: Batch<'a>,
        reduction: Reduction,
    ) -> Attempt<Outcomes<'a>> {
        let (rough, fine) = (|| self.gap_series::<f64>(), || self.gap_series::<DoubleDouble>());
        let (nothing, basis) = (&|| Ok(()), &|| self.basis().map(drop));
        let of_factor =
            self.work_of(Reduction::Factor, &batch.tasks[0]).map(|work| work.each_of(1));
        let of_factor =
            of_factor.filter(|&work| work <= batch.budget || reduction == Reduction::Factor);
        match (reduction, batch.precision == Precision::DOUBLE) {
            (Reduction::FewOutputs, true) => {
                each_gap(batch, &rough()?, &|| self.whole::<f64>().map(drop), &|batch, vectors| {
                    self.by_whole(batch, vectors)
                })
            }
            (Reduction::FewOutputs, false) => each_gap(
                batch,
                &fine()?,
                &|| self.whole::<DoubleDouble>().map(drop),
                &|batch, vectors| self.by_whole(batch, vectors),
            ),
            (Reduction::Whitening, true) => {
                // A state has the error of a signal times the root of the energy, so it needs every digit.
                let cut = if batch.question.follows_paths() {
                    0.0
                } else {
                    self.settings.tolerance * 1e-4
                };
                let series = &rough()?.whitened(cut)?;
                each_gap(batch, series, nothing, &|batch, vectors| {
                    self.by_whitening(batch, series, vectors)
                })
            }
            (Reduction::Factor, true) => {
                each_gap(batch, &rough()?, basis, &|batch, vectors| self.by_factor(batch, vectors))
            }
            (Reduction::Projection, true) => {
                each_gap(batch, &rough()?, nothing, &|batch, vectors| {
                    let budget = of_factor.map_or(batch.budget, |work| LANCZOS_SHARE * work);
                    let solved = self.by_lanczos(
                        Batch { budget, ..batch },
                        vectors.clone(),
                        of_factor.is_some(),
                    )?;
                    if of_factor.is_some() && solved.iter().any(Result::is_err) {
                        self.by_factor(batch, vectors)
                    } else {
                        Ok(solved)
                    }
                })
            }
            (_, false) if of_factor.is_some() => {
                each_gap(batch, &fine()?, basis, &|batch, vectors| {
                    self.by_corrections(batch, vectors)
                })
            }
            (_, false) => each_gap(batch, &fine()?, nothing, &|batch, vectors| {
                self.by_lanczos(batch, vectors, false)
            }),
        }
    }

    pub(super) fn reduced<T>(
        &self,
        gramian: SquareMatrix<T>,
        error: GramianError,
        vectors: [OutputVector<T>; 2],
    ) -> ReducedTask<T> {
        let (equilibrium, outputs) = (self.system.equilibrium, self.system.outputs.count());
        ReducedTask { gramian, error, residual: None, vectors, equilibrium, outputs }
    }

    /// The task on a Gramian that was formed from products with M, or else from those of signals.
    pub(super) fn formed<T: Scalar>(
        &self,
        plan: SeriesPlan,
        (gramian, is_of_signals): (Matrix<T>, bool),
        vectors: [OutputVector<T>; 2],
    ) -> ReducedTask<T> {
        let error @ GramianError { precision, floor, .. } =
            plan.product_error(&self.system, gramian.norm());
        // The pass to the outputs starts from signals, whose size is the root of M's.
        let share = gramian.norm() / floor;
        let entries = GramianError::of_factoring(gramian.rows(), precision).entries
            + Size::of(plan.rounding * plan.terms);
        let entries = entries * if is_of_signals { share } else { share.sqrt() };
        self.reduced(SquareMatrix::Full(gramian), GramianError { entries, ..error }, vectors)
    }

    pub(super) fn of_few_outputs<T: SeriesNumber>(
        &self,
        vectors: Vectors<T>,
    ) -> Attempt<ReducedTask<T>> {
        let (plan, whole) = (self.operator::<T>()?.plan, self.whole::<T>()?.clone());
        Ok(self.formed(plan, (whole, !plan.is_function), vectors))
    }

    fn by_whole<'a, T: SeriesNumber>(
        &'a self,
        batch: Batch<'a>,
        vectors: Vectors<T>,
    ) -> Attempt<Outcomes<'a>> {
        Ok(self.each_solved(batch, &self.of_few_outputs(vectors)?, &<[T]>::to_vec))
    }

    /// With M = I, in the plane of the gap and the response.
    fn by_whitening<'a>(
        &'a self,
        batch: Batch<'a>,
        series: &GapSeries<'_, f64>,
        vectors: Vectors<f64>,
    ) -> Attempt<Outcomes<'a>> {
        let (operator, (plane, coordinates)) =
            (self.operator()?, Self::spanned(&vectors, Precision::DOUBLE));
        let vectors = [0, 1].map(|at| vectors[at].in_basis(&coordinates[at], 2, 0.0));
        let mut error = GramianError::of_factoring(operator.states(), Precision::DOUBLE);
        if batch.question.follows_paths() {
            error.transitions = error.transitions + Size::of(series.errors[0] + series.errors[1]);
        }
        let lift = |coordinates: &[f64]| {
            let whitened = plane.combination(coordinates, vec![0.0; operator.states()]);
            operator.outputs_of(&[(series.whitening.as_deref().unwrap_or_default(), &whitened)])
        };
        Ok(self.each_solved(batch, &self.reduced(SquareMatrix::identity(2), error, vectors), &lift))
    }

    /// Passes on the task in the singular vectors of the factor.
    pub(super) fn in_singular_basis<R>(
        &self,
        vectors: &Vectors<f64>,
        then: impl FnOnce(&ReducedTask<f64>, Lift<'_, f64>) -> R,
    ) -> Attempt<R> {
        let basis = self.basis()?;
        let (vectors, outside) = basis.reduced(vectors);
        let reduced = self.reduced(basis.gramian(outside.frontier().len()), basis.error, vectors);
        Ok(then(&reduced, &|coordinates| basis.lifted(coordinates, &outside)))
    }

    fn by_factor<'a>(&'a self, batch: Batch<'a>, vectors: Vectors<f64>) -> Attempt<Outcomes<'a>> {
        self.in_singular_basis(&vectors, |reduced, lift| {
            let mut solved = self.each_solved(batch, reduced, lift);
            for (task, outcome) in batch.tasks.iter().zip(&mut solved) {
                // Double-double can only correct an optimum that `f64` has found.
                if outcome.is_err()
                    && reduced.solve(task.allowance, batch.question, &self.settings).is_err()
                {
                    *outcome = Err(self.at_limit(reduced, task, batch.question, 0));
                }
            }
            solved
        })
    }

    fn each_solved<'a, T: SeriesNumber>(
        &'a self,
        Batch { tasks, question, .. }: Batch<'a>,
        reduced: &ReducedTask<T>,
        lift: Lift<'_, T>,
    ) -> Outcomes<'a> {
        parallel::map(tasks, |&task| {
            let (optima, answer) = reduced.solve(task.allowance, question, &self.settings)?;
            self.solved(task, question, (&optima, answer?), lift)
        })
    }

    pub(super) fn solved<'a, T: SeriesNumber>(
        &'a self,
        task: Task<'a>,
        question: &Question,
        (optima, answer): (&Optima<T>, Answer),
        lift: Lift<'_, T>,
    ) -> Attempt<Solved<'a>> {
        if !question.follows_paths() {
            return Ok(answer.into());
        }
        let operator = self.operator::<T>()?;
        let on_states =
            |multiplier: &Multiplier<T>| operator.costates(&[lift(&multiplier.values)], 1);
        let (each, scales) =
            (Control::each(question, optima, &on_states), self.path_scales(&task, question)?);
        let controls = Controls { system: &self.system, task, scales, each, superposition: None };
        Ok(Solved { answer, controls: Some(controls) })
    }

    /// Why a task is given up after so many Lanczos `steps`, with a miss that is answered if it has one.
    pub(super) fn at_limit<T: Scalar>(
        &self,
        reduced: &ReducedTask<T>,
        task: &Task<'_>,
        question: &Question,
        steps: usize,
    ) -> Failure {
        let reached = match task.allowance {
            Some(Allowance::Miss(asked)) => {
                least_answered_miss(reduced, asked, question, &self.settings)
            }
            _ => None,
        };
        let tolerance = self.settings.tolerance;
        reached
            .map_or(Limit::SparseTolerance { tolerance }, |reached| Limit::SparseMiss {
                steps,
                reached,
            })
            .into()
    }
}

/// The least allowed miss above the one `asked` for, to two digits, that this task does answer.
fn least_answered_miss<T: Scalar>(
    reduced: &ReducedTask<T>,
    asked: f64,
    question: &Question,
    settings: &Settings,
) -> Option<f64> {
    let [gap, response] = &reduced.vectors;
    let offsets = question.fixed().map(|z| z - reduced.equilibrium);
    let largest = offsets.fold(gap.scale, |most, offset| most + response.scale * offset).to_f64();
    let rounded = |miss: f64| format!("{miss:.1e}").parse().unwrap_or(miss);
    let first = rounded(2.0 * largest / (reduced.outputs as f64).sqrt());
    let misses = std::iter::successors(Some(first), |miss| Some(rounded(miss / 1.06)));
    let misses = misses.take_while(|&miss| miss > asked).take(1000).collect_vec();
    let is_answered =
        |&miss: &f64| reduced.answer(Some(Allowance::Miss(miss)), question, settings).is_ok();
    misses[..misses.partition_point(is_answered)].last().copied()
}
