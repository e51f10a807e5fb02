//! M projected on a subspace that grows until the residual outside it is small.
//!
//! Lanczos grows it by products with M. With a factor in `f64` at hand, that factor's corrections
//! grow it instead (Davidson), and one or two give the digits of double-double.

use zealot_numbers::{DoubleDouble, Precision, Real, Size};

use super::method::{MAX_VALUES, SeriesNumber, SeriesSystem};
use super::solve::{Outcomes, Vectors};
use super::subspace::Subspace;
use crate::energy::{Optima, OutputVector, ReducedTask, SubspaceResidual};
use crate::method::{Batch, Solved};
use crate::spectral::Mode;
use crate::{Attempt, Failure, Question, Settings, System, Task};

const MAX_VECTORS: usize = 600;
const MAX_CORRECTIONS: usize = 6;

/// A task's gap and response, and their coordinates in a subspace.
struct Ends<T> {
    vectors: [OutputVector<T>; 2],
    coordinates: [Vec<T>; 2],
}

/// What a subspace gives for a task.
enum Verdict<'a> {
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
    fn projected<T: SeriesNumber>(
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
    fn verdict<'a, T: SeriesNumber>(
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

    /// The tasks share one subspace.
    pub(super) fn by_lanczos<'a, T: SeriesNumber>(
        &'a self,
        batch: Batch<'a>,
        vectors: Vectors<T>,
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
        let mut solve = |task: Task<'a>| loop {
            if steps > 0 {
                let projected = self.projected(&subspace, &ends, least)?;
                let error = match self.verdict((&subspace, &projected), task, question)? {
                    Verdict::Solved(solved) => return Ok(*solved),
                    Verdict::Open(error) => error,
                };
                self.settings.report_digits(Some(error));
                // More steps only lower the shift, so they do not cure what rounding alone spoils.
                let unspoilt = projected.without_residual();
                let is_spoilt = steps >= 8
                    && unspoilt.answer(task.allowance, question, &self.settings).is_err();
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

    pub(super) fn by_corrections<'a>(
        &'a self,
        batch: Batch<'a>,
        vectors: Vectors<DoubleDouble>,
    ) -> Attempt<Outcomes<'a>> {
        let (Batch { tasks, question, precision, .. }, operator) =
            (batch, self.operator::<DoubleDouble>()?);
        let round = |one: &OutputVector<DoubleDouble>| {
            OutputVector::new(rounded(&one.values), one.absolute, one.scale)
        };
        let (basis, rough) = (self.basis()?, vectors.each_ref().map(round));
        let (mut directions, coordinates) = Self::spanned(&vectors, precision);
        let (ends, mut images) = (Ends { vectors, coordinates }, Vec::new());
        let least = self.least_eigenvalue().max(basis.least_eigenvalue());
        self.in_singular_basis(&rough, |rough, lift| {
            let mut solve = |task: Task<'a>| {
                let mut more = Vec::new();
                for optimum in rough
                    .solve(task.allowance, question, &self.settings)
                    .iter()
                    .flat_map(|found| found.0.iter())
                {
                    more.push(lift(&optimum.multiplier.values));
                    // An optimal amplitude and a parabola take the response's own multiplier too.
                    if optimum.amplitude.error > Size::ZERO || task.allowance.is_none() {
                        more.push(
                            basis.solve(rounded(&ends.vectors[1].values), optimum.shift.to_f64()),
                        );
                    }
                }
                for _ in 0..MAX_CORRECTIONS {
                    more.drain(..)
                        .for_each(|new| drop(directions.add(new.iter().map(Real::cast).collect())));
                    images.extend(operator.times(&directions.frontier()[images.len()..]));
                    let mut subspace = directions.clone();
                    subspace.grow(images.clone());
                    let projected = self.projected(&subspace, &ends, least)?;
                    if let Verdict::Solved(solved) =
                        self.verdict((&subspace, &projected), task, question)?
                    {
                        return Ok(*solved);
                    }
                    let mut projected = projected;
                    let Some(residual) = projected.residual.take() else { break };
                    let Ok((optima, Ok(_))) =
                        projected.solve(task.allowance, question, &self.settings)
                    else {
                        break;
                    };
                    for optimum in optima.iter() {
                        let outside = residual.rows.times_vector(&optimum.multiplier.values);
                        let coordinates = [vec![Real::zero(); subspace.known()], outside].concat();
                        let whole = subspace
                            .combination(&coordinates, vec![Real::zero(); projected.outputs]);
                        more.push(basis.solve(rounded(&whole), optimum.shift.to_f64()));
                    }
                }
                Err(self.at_limit(rough, &task, question, 0))
            };
            tasks.iter().map(|&task| solve(task)).collect()
        })
    }

    /// A lower bound on M's eigenvalues. With an input at every state, the last step alone gives I,
    /// and in continuous time no state fades faster than ‖A‖₂ ≤ √(‖A‖₁‖A‖∞).
    fn least_eigenvalue(&self) -> Size {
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

fn rounded(values: &[DoubleDouble]) -> Vec<f64> {
    values.iter().map(Real::to_f64).collect()
}
