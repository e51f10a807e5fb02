//! M projected on a subspace, which Lanczos grows until the residual outside it is small.

use zealot_numbers::{Precision, Size};

use super::method::{MAX_VALUES, SeriesNumber, SeriesSystem};
use super::solve::{Outcomes, Vectors};
use super::subspace::Subspace;
use crate::energy::{Optima, OutputVector, ReducedTask, SubspaceResidual};
use crate::method::{Batch, Solved};
use crate::spectral::Mode;
use crate::{Attempt, Failure, Question, Settings, System, Task};

const MAX_VECTORS: usize = 600;

/// A task's gap and response, and their coordinates in a subspace.
pub(super) struct Ends<T> {
    pub(super) vectors: Vectors<T>,
    pub(super) coordinates: [Vec<T>; 2],
}

/// What a subspace gives for a task.
pub(super) enum Verdict<'a> {
    Solved(Box<Solved<'a>>),
    /// More vectors may help. This is the relative error so far.
    Open(f64),
}

impl SeriesSystem {
    /// The subspace of the gap and the response, and their coordinates.
    pub(super) fn spanned<T: SeriesNumber>(
        vectors: &[OutputVector<T>; 2],
        precision: Precision,
    ) -> (Subspace<T>, [Vec<T>; 2]) {
        let mut subspace = Subspace::new(precision);
        let coordinates = vectors.each_ref().map(|vector| subspace.add(vector.values.clone()));
        if subspace.frontier().is_empty() {
            subspace.add(vec![T::one(); vectors[0].values.len()]);
        }
        (subspace, coordinates)
    }

    /// With the residual, for this lower bound on the eigenvalues of M.
    pub(super) fn projected<T: SeriesNumber>(
        &self,
        subspace: &Subspace<T>,
        ends: &Ends<T>,
        least_eigenvalue: Size,
    ) -> Attempt<ReducedTask<T>> {
        let ([gramian, rows], size) = (subspace.projection(), subspace.known());
        let vectors = [0, 1].map(|at| ends.vectors[at].in_basis(&ends.coordinates[at], size, 0.0));
        let task = self.formed(self.operator::<T>()?.plan, (gramian, false), vectors);
        Ok(ReducedTask { residual: Some(SubspaceResidual { rows, least_eigenvalue }), ..task })
    }

    /// A path needs a sharper signal than an energy does, as far as rounding allows one.
    pub(super) fn verdict<'a, T: SeriesNumber>(
        &'a self,
        (subspace, projected): (&Subspace<T>, &ReducedTask<T>),
        task: Task<'a>,
        question: &Question,
    ) -> Attempt<Verdict<'a>> {
        let Ok((optima, answer)) = projected.solve(task.allowance, question, &self.settings) else {
            return Ok(Verdict::Open(1.0));
        };
        let worst = |optima: &Optima<T>| {
            optima.iter().map(|one| one.multiplier.signal_error).fold(Size::ZERO, Size::max)
        };
        let is_sharp = || {
            let unspoilt =
                || projected.without_residual().solve(task.allowance, question, &self.settings);
            Attempt::Ok(
                worst(&optima) <= self.allowed_signal_error(&task, question, &optima)?
                    || unspoilt().is_ok_and(|(best, _)| worst(&optima) <= worst(&best) * 2.0),
            )
        };
        match answer {
            Ok(answer) if !question.follows_paths() || is_sharp()? => {
                let lift = |coordinates: &[T]| {
                    subspace.combination(coordinates, vec![T::zero(); projected.outputs])
                };
                Ok(Verdict::Solved(self.solved(task, question, (&optima, answer), &lift)?.into()))
            }
            Ok(_) | Err(Failure::Imprecise) => {
                let errors = optima.iter().map(|one| (one.energy.error / one.energy.size).to_f64());
                let error = errors.fold(0.0, f64::max).min(1.0);
                Ok(Verdict::Open(error))
            }
            Err(failure) => Err(failure),
        }
    }

    /// The tasks share one subspace. If it `is_trial`, the budget is earned by the digits gained.
    pub(super) fn by_lanczos<'a, T: SeriesNumber>(
        &'a self,
        batch: Batch<'a>,
        vectors: Vectors<T>,
        is_trial: bool,
    ) -> Attempt<Outcomes<'a>> {
        let (Batch { tasks, question, precision, budget }, operator) =
            (batch, self.operator::<T>()?);
        if !operator.plan.is_function {
            self.check_memory::<T>((4 * operator.terms() * self.system.inputs.count()) as f64)?;
        }
        let (mut subspace, coordinates) = Self::spanned(&vectors, precision);
        let (ends, least, mut steps) = (Ends { vectors, coordinates }, self.least_eigenvalue(), 0);
        let most =
            MAX_VECTORS.min(8 * MAX_VALUES as usize / size_of::<T>() / self.system.outputs.count());
        let most_steps = budget / (2.0 * operator.plan.pass_work * precision.product_cost());
        let is_spent =
            |subspace: &Subspace<T>, steps| subspace.known() >= most || steps as f64 > most_steps;
        let loose = Settings { tolerance: 0.01, ..Settings::default() };
        let mut earlier = None;
        let mut solve = |task: Task<'a>| loop {
            if steps > 0 {
                let projected = self.projected(&subspace, &ends, least)?;
                let error = match self.verdict((&subspace, &projected), task, question)? {
                    Verdict::Solved(solved) => return Ok(*solved),
                    Verdict::Open(error) => error,
                };
                self.settings.report_digits(Some(error));
                // More steps only lower the shift, so they do not cure what rounding alone spoils.
                let unspoilt = (steps >= 8).then(|| {
                    projected.without_residual().answer(task.allowance, question, &self.settings)
                });
                let is_spoilt = matches!(unspoilt, Some(Err(_)));
                // The energy settles well before its estimate shows that.
                let energy = unspoilt.and_then(|answer| answer.ok()?.energies.first().copied());
                let change = energy
                    .zip(std::mem::replace(&mut earlier, energy))
                    .map(|(now, then)| (then / now - 1.0).abs());
                let gained = change.unwrap_or(1.0).min(error).ln() / self.settings.tolerance.ln();
                if is_trial && steps as f64 > most_steps * (0.25 + gained).min(1.0) {
                    return Err(Failure::Imprecise);
                }
                if is_spoilt || is_spent(&subspace, steps) || subspace.frontier().is_empty() {
                    let may_sharpen = precision == Precision::DOUBLE
                        && !is_spent(&subspace, steps)
                        && (task.allowance.is_none()
                            || projected.answer(task.allowance, question, &loose).is_ok());
                    return Err(if may_sharpen {
                        Failure::Imprecise
                    } else {
                        self.at_limit(&projected, &task, question, steps)
                    });
                }
            }
            // A look costs the cube of the subspace's size.
            for _ in 0..=steps / 16 {
                if (steps == 0 || !is_spent(&subspace, steps)) && !subspace.frontier().is_empty() {
                    subspace.grow(operator.times(subspace.frontier()));
                    steps += 1;
                }
            }
        };
        let solved = tasks.iter().map(|&task| solve(task)).collect();
        self.settings.report_digits(None);
        Ok(solved)
    }

    /// A lower bound on M's eigenvalues. With an input at every state, the last step alone gives I,
    /// and in continuous time no state fades faster than ‖A‖₂ ≤ √(‖A‖₁‖A‖∞).
    pub(super) fn least_eigenvalue(&self) -> Size {
        let System { matrix, horizon, .. } = &*self.system;
        match self.plan::<f64>().and_then(|plan| plan.expansion) {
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
