//! What a method gives, from which every question is built.

use std::sync::Arc;

use zealot_numbers::{AnyPrecision, Big, DoubleDouble, Precision};

use crate::input_choice::InputSets;
use crate::paths::{Controls, Propagator};
use crate::{Answer, Attempt, Failure, Method, Question, Task};

/// A way to solve the tasks of one system. One that lacks a part leaves its default, and the next
/// method is tried.
pub(crate) trait NumericalMethod: Send + Sync {
    /// What an answer records of it.
    fn kind(&self) -> Method;

    fn highest_precision(&self) -> Precision {
        Precision::DOUBLE
    }

    /// What it usually costs in `f64` to answer the question about these tasks, or `None` if it cannot.
    fn work(&self, tasks: &[Task<'_>], question: &Question) -> Option<Work>;

    /// Solves M ν = d for each task, and certifies the energies.
    fn solve<'a>(&'a self, batch: Batch<'a>) -> Vec<Attempt<Solved<'a>>>;

    /// What follows the controls of [`Self::solve`], over so many even intervals or unsampled.
    fn propagator(&self, _: Option<usize>, _: Precision) -> Attempt<AnyPropagator> {
        Err(Failure::Imprecise)
    }

    /// What bounds and gives the energy of this task with only some of the inputs.
    fn input_sets<'a>(
        &'a self,
        _: Task<'a>,
        _: &'a Question,
    ) -> Option<Attempt<Box<dyn InputSets + 'a>>> {
        None
    }

    /// As [`Self::work`], for tasks that [`Self::extensions`] would answer.
    fn ranking_work(&self, tasks: &[Task<'_>], question: &Question) -> Option<Work> {
        self.work(tasks, question)
    }

    /// A quicker way than [`Self::solve`] to the tasks that disturb one more state than another.
    fn extensions<'a>(&'a self, _: Task<'a>) -> Option<Attempt<Box<dyn Extensions + 'a>>> {
        None
    }
}

/// Tasks of one system, and one question about each.
#[derive(Clone, Copy)]
pub(crate) struct Batch<'a> {
    pub(crate) tasks: &'a [Task<'a>],
    pub(crate) question: &'a Question,
    pub(crate) precision: Precision,
    /// An iteration gives up once a task has cost this.
    pub(crate) budget: f64,
    pub(crate) tally: Tally<'a>,
}

/// Counts the tasks that are done, over all the batches.
pub(crate) type Tally<'a> = &'a (dyn Fn(usize) + Sync);

/// In multiply-adds of `f64`.
#[derive(Clone, Copy)]
pub(crate) struct Work {
    pub(crate) shared: f64,
    pub(crate) per_task: f64,
}

impl Work {
    /// Each task's part of the whole.
    pub(crate) fn each_of(self, tasks: usize) -> f64 {
        self.shared / tasks as f64 + self.per_task
    }
}

pub(crate) struct Solved<'a> {
    pub(crate) answer: Answer,
    /// What is left to follow, for the lengths and signals that the answer still lacks.
    pub(crate) controls: Option<Box<Controls<'a>>>,
}

impl From<Answer> for Solved<'_> {
    fn from(answer: Answer) -> Self {
        Self { answer, controls: None }
    }
}

pub(crate) trait Extensions: Send + Sync {
    /// What one call of [`Self::answers`] costs, however many others it takes.
    fn work(&self) -> f64;

    /// For `base` with each of `others` in turn, the answer if it meets the tolerance.
    fn answers(
        &self,
        base: &[usize],
        others: &[usize],
        question: &Question,
    ) -> Vec<Attempt<Answer>>;
}

pub(crate) type AnyPropagator = AnyPrecision<
    Arc<dyn Propagator<f64>>,
    Arc<dyn Propagator<DoubleDouble>>,
    Arc<dyn Propagator<Big>>,
>;
