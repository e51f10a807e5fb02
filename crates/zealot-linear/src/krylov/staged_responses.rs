//! A ranking with many inputs, by the quickest responses, and by finer ones if those leave many sets open.
//!
//! Moments come first, then the eigenvectors of M itself, and last the singular vectors of its factor.

use std::sync::OnceLock;

use itertools::Itertools;
use zealot_numbers::parallel::cached;

use super::factor::Depth;
use super::method::Reduction;
use super::plan::SHARED_PASS;
use super::responses::Answers;
use super::series_system::SeriesSystem;
use super::singular_responses::SingularResponses;
use crate::method::Extensions;
use crate::{Question, Task};

type Boxed<'a> = Box<dyn Extensions + 'a>;

struct StagedResponses<'a> {
    of: &'a SeriesSystem,
    task: Task<'a>,
    rough: Boxed<'a>,
    /// That of the finer ones.
    depth: Depth,
    /// With more open sets than this, they cost less than a solve for each.
    most_open: f64,
    finer: OnceLock<Option<Boxed<'a>>>,
}

impl SeriesSystem {
    fn work_at(&self, depth: Depth, task: &Task<'_>) -> f64 {
        self.affordable_work(Reduction::Factor(depth), task).unwrap_or(f64::INFINITY)
    }

    /// The depth at which a ranking costs least.
    pub(super) fn quickest_depth(&self, task: &Task<'_>) -> Depth {
        let is_quicker = self.work_at(Depth::Squared, task) < self.work_at(Depth::Shallow, task);
        if task.allowance.is_some() && is_quicker { Depth::Squared } else { Depth::Shallow }
    }

    pub(super) fn responses_at<'a>(&'a self, depth: Depth, task: Task<'a>) -> Option<Boxed<'a>> {
        self.work_at(depth, &task).is_finite().then_some(())?;
        let found = Box::new(SingularResponses::new(self, task, depth)?);
        Some(if depth == Depth::Squared { self.staged(found, Depth::Shallow, task) } else { found })
    }

    /// The `rough` responses, and then those at this `depth`.
    pub(super) fn staged<'a>(
        &'a self,
        rough: Boxed<'a>,
        depth: Depth,
        task: Task<'a>,
    ) -> Boxed<'a> {
        let pass = SHARED_PASS * self.plan::<f64>().map_or(0.0, |plan| plan.pass_work);
        let of_solve = self.work_of(Reduction::Projection, &task).map_or(0.0, |work| work.per_task);
        let most_open =
            (self.work_at(depth, &task) + self.system.states() as f64 * pass) / of_solve;
        Box::new(StagedResponses {
            of: self,
            task,
            rough,
            depth,
            most_open,
            finer: OnceLock::new(),
        })
    }
}

impl Extensions for StagedResponses<'_> {
    fn work(&self) -> f64 {
        self.rough.work()
    }

    fn answers(&self, base: &[usize], others: &[usize], question: &Question) -> Answers {
        let mut answers = self.rough.answers(base, others, question);
        let pairs = others.iter().zip(&mut answers);
        let (open, slots): (Vec<usize>, Vec<_>) = pairs.filter(|pair| pair.1.is_err()).unzip();
        if open.len() as f64 > self.most_open || self.finer.get().is_some() && !open.is_empty() {
            let finer = cached(&self.finer, || self.of.responses_at(self.depth, self.task)).iter();
            let found = finer.flat_map(|finer| finer.answers(base, &open, question)).collect_vec();
            slots.into_iter().zip(found).for_each(|(slot, answer)| *slot = answer);
        }
        answers
    }
}
