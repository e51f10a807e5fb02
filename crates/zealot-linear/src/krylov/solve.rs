//! From a small Gramian to a task's energies, and to the controls whose paths are asked for.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Size, parallel};

use super::factor::Depth;
use super::gaps::GapSeries;
use super::plan::SeriesPlan;
use super::series_system::{SeriesNumber, SeriesSystem};
use super::singular_basis::SingularBasis;
use crate::Amplitude::Optimal;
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
pub(super) fn each_gap<'a, T: SeriesNumber>(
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
        ReducedTask::new(
            SquareMatrix::Full(gramian),
            GramianError { entries, ..error },
            vectors,
            &self.system,
        )
    }

    pub(super) fn of_few_outputs<T: SeriesNumber>(
        &self,
        vectors: Vectors<T>,
    ) -> Attempt<ReducedTask<T>> {
        let (plan, whole) = (self.operator::<T>()?.plan, self.whole::<T>()?.clone());
        Ok(self.formed(plan, (whole, !plan.is_function), vectors))
    }

    pub(super) fn by_whole<'a, T: SeriesNumber>(
        &'a self,
        batch: Batch<'a>,
    ) -> Attempt<Outcomes<'a>> {
        each_gap(batch, &self.gap_series()?, &|| self.whole::<T>().map(drop), &|batch, vectors| {
            let reduced = self.of_few_outputs(vectors)?;
            Ok(self.each_solved(batch, &reduced, &<[T]>::to_vec, &|_| Failure::Imprecise))
        })
    }

    /// With M = 0, in the plane of the gap and the response.
    pub(super) fn with_no_inputs<'a, T: SeriesNumber>(
        &'a self,
        batch: Batch<'a>,
    ) -> Attempt<Outcomes<'a>> {
        let error = GramianError::of_factoring(self.system.states(), batch.precision);
        let no_signal = |_: &[T]| vec![T::zero(); self.system.outputs.count()];
        let solve = |batch: Batch<'a>, vectors: Vectors<T>| {
            let (_, coordinates) = Self::spanned(&vectors, batch.precision);
            let vectors = [0, 1].map(|at| vectors[at].in_basis(&coordinates[at], 2, 0.0));
            let reduced = ReducedTask::new(
                SquareMatrix::Full(Matrix::zeros(2, 2)),
                error,
                vectors,
                &self.system,
            );
            Ok(self.each_solved(batch, &reduced, &no_signal, &|_| Failure::Imprecise))
        };
        // The path at a fixed amplitude does not depend on them, which saves their passes.
        if batch.question.energies.is_empty() && !batch.question.amplitudes().contains(&Optimal) {
            return solve(batch, [(); 2].map(|()| OutputVector::exact(vec![T::zero()])));
        }
        each_gap(batch, &self.gap_series()?, &|| Ok(()), &solve)
    }

    /// With M = I, in the plane of the gap and the response.
    pub(super) fn by_whitening<'a>(&'a self, batch: Batch<'a>) -> Attempt<Outcomes<'a>> {
        let (operator, has_paths) = (self.operator()?, batch.question.follows_paths());
        // A state has the error of a signal times the root of the energy, so it needs every digit.
        let cut = if has_paths { 0.0 } else { self.settings.tolerance * 1e-4 };
        let series = self.gap_series::<f64>()?.whitened(cut)?;
        let mut error = GramianError::of_factoring(operator.states(), Precision::DOUBLE);
        if has_paths {
            error.transitions = error.transitions + Size::of(series.errors[0] + series.errors[1]);
        }
        each_gap(batch, &series, &|| Ok(()), &|batch, vectors| {
            let (plane, coordinates) = Self::spanned(&vectors, Precision::DOUBLE);
            let vectors = [0, 1].map(|at| vectors[at].in_basis(&coordinates[at], 2, 0.0));
            let lift = |coordinates: &[f64]| {
                let whitened = plane.combination(coordinates, vec![0.0; operator.states()]);
                operator.outputs_of(&[(series.whitening.as_deref().unwrap_or_default(), &whitened)])
            };
            let reduced = ReducedTask::new(SquareMatrix::identity(2), error, vectors, &self.system);
            Ok(self.each_solved(batch, &reduced, &lift, &|_| Failure::Imprecise))
        })
    }

    /// Passes on the task in the singular vectors of a factor.
    pub(super) fn in_singular_basis<R>(
        &self,
        basis: &SingularBasis,
        vectors: &Vectors<f64>,
        then: impl FnOnce(&ReducedTask<f64>, Lift<'_, f64>) -> R,
    ) -> R {
        let (reduced, outside) = basis.task(vectors, &self.system);
        then(&reduced, &|coordinates| basis.lifted(coordinates, &outside))
    }

    pub(super) fn by_factor<'a>(&'a self, batch: Batch<'a>) -> Attempt<Outcomes<'a>> {
        let basis = || self.basis(Depth::Shallow);
        each_gap(batch, &self.gap_series()?, &|| basis().map(drop), &|batch, vectors| {
            Ok(self.in_singular_basis(basis()?, &vectors, |reduced, lift| {
                // Double-double can only correct an optimum that `f64` has found.
                let at_limit = |task: &Task<'_>| self.at_limit(reduced, task, batch.question, 0);
                self.each_solved(batch, reduced, lift, &at_limit)
            }))
        })
    }

    /// `unsolved` says why a task has no optimum at all.
    fn each_solved<'a, T: SeriesNumber>(
        &'a self,
        Batch { tasks, question, .. }: Batch<'a>,
        reduced: &ReducedTask<T>,
        lift: Lift<'_, T>,
        unsolved: &(dyn Fn(&Task<'_>) -> Failure + Sync),
    ) -> Outcomes<'a> {
        parallel::map(tasks, |&task| {
            let found = reduced.solve(task.allowance, question, &self.settings);
            let (optima, answer) = found.map_err(|_| unsolved(&task))?;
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
        Ok(Solved { answer, controls: Some(controls.into()) })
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
