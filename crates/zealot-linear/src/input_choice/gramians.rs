//! The Gramian of each input on its own. That of any set of inputs is their sum.

use std::sync::OnceLock;

use zealot_numbers::parallel::{self, PerPrecision, cached};
use zealot_numbers::{AnyPrecision, Big, DoubleDouble, Matrix, Precision, Scalar, with_any};

use super::InputSets;
use crate::certify::at_rising_precision;
use crate::energy::{GramianError, ReducedTask, SquareMatrix, TrustRegion};
use crate::exact::Reachable;
use crate::{Allowance, Answer, Attempt, Failure, Method, Question, Settings, System, Task};

type Finder<'a, T> = Box<dyn Fn(usize) -> Attempt<Matrix<T>> + Send + Sync + 'a>;

pub(crate) type AnyInputGramians<'a> =
    AnyPrecision<InputGramians<'a, f64>, InputGramians<'a, DoubleDouble>, InputGramians<'a, Big>>;

/// The system, and what gives its Gramians at a higher precision.
pub(crate) type FinerGramians<'a> =
    (&'a System, Box<dyn Fn(Precision) -> Attempt<AnyInputGramians<'a>> + Send + Sync + 'a>);

pub(crate) struct InputGramians<'a, T> {
    /// The task with all the inputs, whose errors bound those of any set.
    all: ReducedTask<T>,
    known: Vec<OnceLock<Attempt<Matrix<T>>>>,
    find: Finder<'a, T>,
}

impl<'a, T: Scalar> InputGramians<'a, T> {
    /// `find` is called for an input when its Gramian is first needed.
    pub(crate) fn new(all: ReducedTask<T>, inputs: usize, find: Finder<'a, T>) -> Self {
        Self { all, known: (0..inputs).map(|_| OnceLock::new()).collect(), find }
    }

    fn of(&self, input: usize) -> Attempt<&Matrix<T>> {
        cached(&self.known[input], || (self.find)(input)).as_ref().map_err(Failure::clone)
    }

    /// `sum` and those of the `chosen`.
    fn sum(&self, chosen: &[usize], sum: Option<Matrix<T>>) -> Attempt<Matrix<T>> {
        let mut sum = sum.unwrap_or_else(|| Matrix::zeros(self.all.outputs, self.all.outputs));
        for &input in chosen {
            sum.add_scaled(&T::one(), self.of(input)?);
        }
        Ok(sum)
    }
}

pub(crate) struct GramianSums<'a> {
    rough: InputGramians<'a, f64>,
    finer: Option<FinerGramians<'a>>,
    known_finer: PerPrecision<Attempt<AnyInputGramians<'a>>>,
    task: Task<'a>,
    question: &'a Question,
    settings: &'a Settings,
    method: Method,
}

impl<'a> GramianSums<'a> {
    /// Finds every Gramian in `f64`.
    pub(crate) fn new(
        rough: InputGramians<'a, f64>,
        finer: Option<FinerGramians<'a>>,
        (task, question, settings): (Task<'a>, &'a Question, &'a Settings),
        method: Method,
    ) -> Self {
        let inputs = Vec::from_iter(0..rough.known.len());
        let tally = settings.tally("single Gramians", 53, inputs.len());
        parallel::map(inputs.chunks(1 + inputs.len() / 1024), |block| {
            block.iter().for_each(|&input| drop(rough.of(input)));
            tally(block.len());
        });
        drop(tally);
        Self {
            rough,
            finer,
            known_finer: PerPrecision::default(),
            task,
            question,
            settings,
            method,
        }
    }

    fn by_sum<T: Scalar>(&self, gramians: &InputGramians<'_, T>, set: &[usize]) -> Attempt<Answer> {
        let reduced = gramians.all.with_gramian(SquareMatrix::Full(gramians.sum(set, None)?));
        let answer = reduced.answer(self.task.allowance, self.question, self.settings)?;
        Ok(Answer { method: self.method, ..answer })
    }
}

impl InputSets for GramianSums<'_> {
    fn least_shift(&self) -> f64 {
        let ReducedTask { gramian, error, .. } = &self.rough.all;
        ((gramian.norm() + error.floor) * error.entries * 1e4).to_f64()
    }

    fn lower_bounds(
        &self,
        base: &[usize],
        others: &[usize],
        shift: f64,
    ) -> Attempt<Vec<Option<f64>>> {
        let (sum, allowance) =
            (self.rough.sum(base, None)?, self.task.allowance.unwrap_or(Allowance::Miss(0.0)));
        let bound = |&other: &usize| {
            let gramian = SquareMatrix::Full(self.rough.sum(&[other], Some(sum.clone()))?);
            let reduced = self.rough.all.with_gramian(gramian);
            Ok(TrustRegion::new(&reduced, allowance, self.question.energies[0]).lower_bound(&shift))
        };
        let at_once = 1 + others.len() / 1024;
        parallel::blocks(others, at_once, |block| block.iter().map(bound).collect())
            .into_iter()
            .collect()
    }

    fn work(&self, _: usize, bits: u32) -> [f64; 2] {
        let size = self.rough.all.outputs as f64 + 30.0;
        [
            size * size * (size / 4.0 + 52.5),
            size.powi(3) * (Precision(bits).loop_cost() / 3.0 + 4.0),
        ]
    }

    fn answer(&self, set: &[usize]) -> Option<Attempt<Answer>> {
        let by_sum = self.by_sum(&self.rough, set);
        if !matches!(by_sum, Err(Failure::Imprecise)) {
            return Some(by_sum);
        }
        let ((system, find), task) = (self.finer.as_ref()?, self.task);
        let reachable =
            Reachable::new(&system.with_inputs(set).into(), &self.settings.quiet()).ok()?;
        if !reachable.is_full() {
            let test = task.allowance.is_none().then(|| reachable.test(task))?;
            return test.feasibility(task.disturbed, self.question).err().map(Err);
        }
        Some(at_rising_precision(self.settings.max_bits, |precision| {
            let finer = (precision > Precision::DOUBLE)
                .then(|| self.known_finer.get(precision, || find(precision)));
            let finer = finer.ok_or(Failure::Imprecise)?.as_ref().map_err(Failure::clone)?;
            with_any!(finer, gramians => self.by_sum(gramians, set))
        }))
    }

    fn gains(&self) -> Option<(Vec<f64>, GramianError)> {
        let inputs = (self.rough.all.outputs == 1).then_some(0..self.rough.known.len())?;
        let gains = inputs.map(|input| Some(self.rough.of(input).ok()?[(0, 0)]));
        Some((gains.collect::<Option<_>>()?, self.rough.all.error))
    }
}
