//! M projected on a subspace, which Lanczos grows until the residual outside it is small.

use zealot_numbers::{Precision, Size};

use super::operator::GramianOperator;
use super::series_system::{MAX_VALUES, SeriesNumber, SeriesSystem};
use super::solve::{Outcomes, Vectors, each_gap};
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

    pub(super) fn by_lanczos<'a, T: SeriesNumber>(
        &'a self,
        batch: Batch<'a>,
    ) -> Attempt<Outcomes<'a>> {
        let operator = self.operator::<T>()?;
        if !operator.plan.is_function {
            self.check_memory::<T>((4 * operator.terms() * self.system.inputs.count()) as f64)?;
        }
        let step_work = 2.0 * operator.plan.pass_work * batch.precision.product_cost();
        each_gap(batch, &self.gap_series()?, &|| Ok(()), &|Batch { tasks, .. }, vectors| {
            let (subspace, coordinates) = Self::spanned(&vectors, batch.precision);
            let (ends, least) = (Ends { vectors, coordinates }, self.least_eigenvalue());
            let budget = (batch.budget * tasks.len() as f64).min(self.settings.max_work);
            let most_steps = (budget / step_work) as usize;
            let mut lanczos =
                Lanczos { of: self, operator, subspace, ends, least, steps: 0, most_steps };
            lanczos.step();
            let solved = tasks.iter().map(|&task| lanczos.solve(task, batch.question)).collect();
            self.settings.report_digits(None);
            Ok(solved)
        })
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
                    true => 2.0 * expansion.ellipse.rate + expansion.ellipse.delta,
                    false => matrix.norms().iter().product::<f64>().sqrt(),
                };
                Size::of(Mode { rate, horizon: *horizon }.gramian(*horizon))
            }
        }
    }
}

/// The subspace that the tasks of one gap share.
struct Lanczos<'a, T> {
    of: &'a SeriesSystem,
    operator: &'a GramianOperator<T>,
    subspace: Subspace<T>,
    ends: Ends<T>,
    /// A lower bound on the eigenvalues of M.
    least: Size,
    steps: usize,
    most_steps: usize,
}

impl<'a, T: SeriesNumber> Lanczos<'a, T> {
    fn step(&mut self) {
        self.subspace.grow(self.operator.times(self.subspace.frontier()));
        self.steps += 1;
    }

    fn is_spent(&self) -> bool {
        let room = 8 * MAX_VALUES as usize / size_of::<T>() / self.of.system.outputs.count();
        self.subspace.known() >= MAX_VECTORS.min(room) || self.steps > self.most_steps
    }

    fn can_grow(&self) -> bool {
        !self.is_spent() && !self.subspace.frontier().is_empty()
    }

    fn solve(&mut self, task: Task<'a>, question: &Question) -> Attempt<Solved<'a>> {
        let (of, settings) = (self.of, &self.of.settings);
        loop {
            let projected = of.projected(&self.subspace, &self.ends, self.least)?;
            match of.verdict((&self.subspace, &projected), task, question)? {
                Verdict::Solved(solved) => return Ok(*solved),
                Verdict::Open(error) => settings.report_digits(Some(error)),
            }
            // More steps only lower the shift, so they do not cure what rounding alone spoils.
            let is_spoilt = self.steps >= 8
                && projected.without_residual().answer(task.allowance, question, settings).is_err();
            if is_spoilt || !self.can_grow() {
                return Err(self.why_not(&projected, &task, question));
            }
            // A look costs the cube of the subspace's size.
            for _ in 0..=self.steps / 16 {
                if self.can_grow() {
                    self.step();
                }
            }
        }
    }

    /// More digits may help only where work is left, and an allowance has at least a rough answer.
    fn why_not(&self, projected: &ReducedTask<T>, task: &Task<'_>, question: &Question) -> Failure {
        let loose = Settings { tolerance: 0.01, ..Settings::default() };
        let may_sharpen = projected.error.precision == Precision::DOUBLE
            && !self.is_spent()
            && (task.allowance.is_none()
                || projected.answer(task.allowance, question, &loose).is_ok());
        if may_sharpen {
            Failure::Imprecise
        } else {
            self.of.at_limit(projected, task, question, self.steps)
        }
    }
}
