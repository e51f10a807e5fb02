//! One system under the spectral method.

use std::sync::{Arc, OnceLock};

use zealot_numbers::parallel::{self, cached};

use super::answer::UniformTask;
use super::eigenvectors::Eigenvectors;
use super::extensions::CancellingCosts;
use super::lanczos;
use super::laplacian::Laplacian;
use crate::method::{Batch, Extensions, NumericalMethod, Solved, Work};
use crate::{Attempt, Failure, Method, Question, Settings, System, Task};

/// The steps that Lanczos usually takes.
const USUAL_STEPS: f64 = 50.0;

pub(crate) struct Spectral {
    system: Arc<System>,
    settings: Settings,
    laplacian: OnceLock<Option<Laplacian>>,
    /// `None` for Lanczos's recurrence.
    eigenvectors: Option<OnceLock<Option<Eigenvectors>>>,
}

impl Spectral {
    pub(crate) fn by_lanczos(system: &Arc<System>, settings: &Settings) -> Self {
        let (system, settings) = (system.clone(), settings.clone());
        Self { system, settings, laplacian: OnceLock::new(), eigenvectors: None }
    }

    pub(crate) fn by_eigenvectors(system: &Arc<System>, settings: &Settings) -> Self {
        Self { eigenvectors: Some(OnceLock::new()), ..Self::by_lanczos(system, settings) }
    }

    /// `None` if the system or a task is of another kind.
    fn laplacian(&self, tasks: &[Task<'_>]) -> Option<&Laplacian> {
        let suits = |&Task { start, target, allowance, .. }: &Task<'_>| {
            allowance.is_none()
                && start.iter().all(|&x| x == 0.0)
                && target.iter().all(|&y| y == target[0])
        };
        let do_suit = tasks.chunk_by(Task::shares_ends).all(|alike| suits(&alike[0]));
        do_suit.then(|| cached(&self.laplacian, || Laplacian::new(&self.system)))?.as_ref()
    }
}

impl NumericalMethod for Spectral {
    fn kind(&self) -> Method {
        if self.eigenvectors.is_some() { Method::Dense } else { Method::Sparse }
    }

    fn work(&self, tasks: &[Task<'_>], question: &Question) -> Option<Work> {
        let (size, is_small) =
            (self.system.states() as f64, self.system.states() <= Settings::SMALL_SYSTEM);
        let (shared, per_task) = match self.eigenvectors {
            _ if !question.signals.is_empty() => return None,
            None => (0.0, USUAL_STEPS * self.laplacian(tasks)?.product_work()),
            Some(_) if question.lengths.is_empty() || !is_small => return None,
            Some(_) => self.laplacian(tasks).map(|_| (10.0 * size.powi(3), 700.0 * size))?,
        };
        Some(Work { shared, per_task })
    }

    fn solve<'a>(
        &'a self,
        Batch { tasks, question, budget, .. }: Batch<'a>,
    ) -> Vec<Attempt<Solved<'a>>> {
        let (laplacian, settings) =
            (self.laplacian(&[]).expect("it has offered its work"), &self.settings);
        let found =
            self.eigenvectors.as_ref().map(|cell| cached(cell, || Eigenvectors::new(laplacian)));
        let solve = |&Task { target, disturbed, .. }: &Task<'_>| {
            let (target, members) = (target[0], disturbed.len());
            let task = UniformTask { laplacian, target, members, question, settings };
            match found {
                Some(found) => found.as_ref().ok_or(Failure::Imprecise)?.solve(task, disturbed),
                None => lanczos::solve(task, disturbed, budget),
            }
        };
        parallel::in_pool(|| parallel::map(tasks, |task| solve(task).map(Solved::from)))
    }

    fn extensions<'a>(&'a self, task: Task<'a>) -> Option<Attempt<Box<dyn Extensions + 'a>>> {
        let laplacian = self.laplacian(&[task])?;
        let costs = CancellingCosts::new(&self.system, laplacian, task.target[0], &self.settings)?;
        Some(costs.map(|costs| Box::new(costs) as _))
    }
}
