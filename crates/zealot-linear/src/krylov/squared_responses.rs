//! A ranking with so many inputs that M itself is decomposed, and its factor only where that falls short.

use std::sync::OnceLock;

use itertools::Itertools;
use zealot_numbers::parallel::cached;

use super::factor::Depth;
use super::method::Reduction;
use super::responses::Answers;
use super::series_system::SeriesSystem;
use super::singular_responses::SingularResponses;
use crate::method::{Extensions, Work};
use crate::{Failure, Question, Task};

pub(super) struct SquaredResponses<'a> {
    of: &'a SeriesSystem,
    task: Task<'a>,
    squared: SingularResponses<'a>,
    /// With more open sets than this, the factor costs less than a solve for each.
    most_open: f64,
    shallow: OnceLock<Option<SingularResponses<'a>>>,
}

impl<'a> SquaredResponses<'a> {
    /// `None` unless that is quicker than the factor.
    pub(super) fn new(of: &'a SeriesSystem, task: Task<'a>) -> Option<Self> {
        let work = |depth| of.affordable_work(Reduction::Factor(depth), &task);
        let of_factor = work(Depth::Shallow).unwrap_or(f64::INFINITY);
        (task.allowance.is_some() && work(Depth::Squared)? < of_factor).then_some(())?;
        let Work { per_task: of_solve, .. } = of.work_of(Reduction::Projection, &task)?;
        let Work { per_task: of_pass, .. } =
            of.work_of(Reduction::Factor(Depth::Squared), &task)?;
        let most_open = (of_factor + of.system.states() as f64 * of_pass) / of_solve;
        let squared = SingularResponses::new(of, task, Depth::Squared)?;
        Some(Self { of, task, squared, most_open, shallow: OnceLock::new() })
    }
}

impl Extensions for SquaredResponses<'_> {
    fn work(&self) -> f64 {
        self.squared.work()
    }

    fn answers(&self, base: &[usize], others: &[usize], question: &Question) -> Answers {
        let found = self.squared.by_parts(base, others, question);
        let mut answers = found.unwrap_or_else(|_| vec![Err(Failure::Imprecise); others.len()]);
        let pairs = others.iter().zip(&mut answers);
        let (open, slots): (Vec<usize>, Vec<_>) = pairs.filter(|pair| pair.1.is_err()).unzip();
        if open.len() as f64 > self.most_open || self.shallow.get().is_some() && !open.is_empty() {
            let find = || SingularResponses::new(self.of, self.task, Depth::Shallow);
            let finer = cached(&self.shallow, find).iter();
            let found = finer.flat_map(|finer| finer.answers(base, &open, question)).collect_vec();
            slots.into_iter().zip(found).for_each(|(slot, answer)| *slot = answer);
        }
        answers
    }
}
