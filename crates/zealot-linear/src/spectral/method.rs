//! One system under the spectral method.

use std::sync::{Arc, OnceLock};

use zealot_numbers::Precision;
use zealot_numbers::parallel::{self, kept};

use super::eigenvectors::Eigenvectors;
use super::filter::Filter;
use super::lanczos;
use super::laplacian::Laplacian;
use crate::failure::{Attempt, Failure};
use crate::method::{Extensions, NumericalMethod, Solved, Work};
use crate::problem::{Question, System, Task};
use crate::settings::{Method, Settings};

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
        Self {
            system: system.clone(),
            settings: settings.clone(),
            laplacian: OnceLock::new(),
            eigenvectors: None,
        }
    }

    pub(crate) fn by_eigenvectors(system: &Arc<System>, settings: &Settings) -> Self {
        Self { eigenvectors: Some(OnceLock::new()), ..Self::by_lanczos(system, settings) }
    }

    /// `None` if the system or a task is of another kind.
    fn laplacian(&self, tasks: &[Task<'_>]) -> Option<&Laplacian> {
        let suits = |&Task { start, target, allowed_miss, .. }: &Task<'_>| {
            allowed_miss.is_none()
                && start.iter().all(|&x| x == 0.0)
                && target.iter().all(|&y| y == target[0])
        };
        let do_suit = tasks.chunk_by(Task::shares_ends).all(|alike| suits(&alike[0]));
        do_suit.then(|| kept(&self.laplacian, || Laplacian::new(&self.system)))?.as_ref()
    }
}

impl NumericalMethod for Spectral {
    fn kind(&self) -> Method {
        if self.eigenvectors.is_some() { Method::Dense } else { Method::Sparse }
    }

    fn work(&self, tasks: &[Task<'_>], question: &Question, _: Precision) -> Option<Work> {
        let size = self.system.states();
        match self.eigenvectors {
            _ if !question.signals.is_empty() => None,
            None => Some(Work {
                shared: 0.0,
                per_task: USUAL_STEPS * self.laplacian(tasks)?.product_work(),
            }),
            Some(_) if question.lengths.is_empty() || size > Settings::SMALL_SYSTEM => None,
            Some(_) => self
                .laplacian(tasks)
                .map(|_| Work { shared: 10.0 * size.pow(3) as f64, per_task: 700.0 * size as f64 }),
        }
    }

    fn solve<'a>(
        &'a self,
        tasks: &[Task<'a>],
        question: &Question,
        _: Precision,
        budget: f64,
    ) -> Vec<Attempt<Solved<'a>>> {
        let (laplacian, settings) =
            (self.laplacian(&[]).expect("it has offered its work"), &self.settings);
        let eigenvectors =
            self.eigenvectors.as_ref().map(|cell| kept(cell, || Eigenvectors::new(laplacian)));
        let solve = |task| match eigenvectors {
            Some(found) => {
                found.as_ref().ok_or(Failure::Imprecise)?.solve(laplacian, task, question, settings)
            }
            None => lanczos::solve(laplacian, task, question, settings, budget),
        };
        parallel::in_pool(|| parallel::map(tasks, |task| solve(task).map(Solved::from)))
    }

    fn extensions(&self, task: Task<'_>) -> Option<Attempt<Box<dyn Extensions + '_>>> {
        let filter = Filter::new(self.laplacian(&[task])?, task.target[0], &self.settings)?;
        Some(filter.map(|filter| Box::new(filter) as _))
    }
}
