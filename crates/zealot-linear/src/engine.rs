//! The entry point, and the one place where a method is chosen.

use std::sync::Arc;

use itertools::Itertools;
use zealot_numbers::{Precision, parallel};

use crate::accuracy::Accuracy;
use crate::certify::each_at_rising_precision;
use crate::dense::{Dense, GramianMeasure};
use crate::failure::{Attempt, Failure};
use crate::krylov::Krylov;
use crate::limit::Limit;
use crate::method::NumericalMethod;
use crate::paths;
use crate::problem::{Amplitude, Answer, Question, System, Task};
use crate::settings::{Method, Settings};
use crate::spectral::Spectral;

/// Tasks whose controls are held at once.
const BATCH: usize = 2048;

/// A system, with what the answers about it share.
pub struct Engine {
    pub(crate) system: Arc<System>,
    pub(crate) settings: Settings,
    /// Those for special tasks, in the order in which they are tried.
    special: [Box<dyn NumericalMethod>; 3],
    /// The one for any task, which is tried last. It also says why a task has no answer.
    dense: Dense,
}

/// A task, and the engine of its system.
type Case<'a> = (&'a Engine, Task<'a>);

impl Engine {
    /// Nothing costly happens until the first question.
    pub fn new(system: System, settings: Settings) -> Self {
        let system = Arc::new(system);
        let special: [Box<dyn NumericalMethod>; 3] = [
            Box::new(Spectral::by_eigenvectors(&system, &settings)),
            Box::new(Spectral::by_lanczos(&system, &settings)),
            Box::new(Krylov::new(&system, &settings)),
        ];
        Self { dense: Dense::new(&system, &settings), special, system, settings }
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// An answer for each task, or the first that has none and why.
    pub fn answers(
        &self,
        tasks: &[Task<'_>],
        question: &Question,
    ) -> Result<Vec<Answer>, (usize, Failure)> {
        let explain = |(index, outcome): (usize, Attempt<Answer>)| {
            outcome.map_err(|failure| (index, self.explained(failure, tasks[index], question)))
        };
        self.attempts(tasks, question).into_iter().enumerate().map(explain).collect()
    }

    /// The same for one task.
    pub fn answer(&self, task: Task<'_>, question: &Question) -> Attempt<Answer> {
        self.on_own_engine(task, |engine| engine.answers(&[task], question))
            .map(|mut answers| answers.remove(0))
            .map_err(|refusal| refusal.1)
    }

    /// Whether the task has an answer. It costs an energy only if the target cannot be met exactly.
    pub fn check_reach(&self, task: Task<'_>, amplitude: Amplitude) -> Attempt<()> {
        let question = &Question::energy(amplitude);
        self.on_own_engine(task, |engine| {
            match engine.dense.reachable()?.test(task).feasibility(task.disturbed, question) {
                Ok(_) => Ok(()),
                Err(_) => engine.answer(task, question).map(drop),
            }
        })
    }

    /// A measure of the Gramian M itself.
    pub fn measure(&self, measure: GramianMeasure) -> Attempt<(Vec<f64>, Accuracy)> {
        self.dense.measure(measure)
    }

    /// The states at these times with no signal, to the last digit of the largest so far.
    pub fn free_path(&self, start: &[f64], times: &[f64]) -> Attempt<Vec<Vec<f64>>> {
        paths::free_path(&self.dense, &self.system, start, times)
    }

    /// Whether [`Method::Sparse`] applies to the task.
    pub fn can_be_sparse(&self, task: Task<'_>) -> bool {
        self.methods(&[task], &Question::default()).any(|method| method.0.kind() == Method::Sparse)
    }

    /// The methods that are worth trying, in order, each with its place and its budget for a task.
    pub(crate) fn methods<'a>(
        &'a self,
        tasks: &[Task<'_>],
        question: &Question,
    ) -> impl Iterator<Item = (&'a dyn NumericalMethod, usize, f64)> {
        let (asked, max_work, states) =
            (self.settings.method, self.settings.max_work, self.system.states());
        let work = move |method: &dyn NumericalMethod| {
            Some(method.work(tasks, question, Precision::DOUBLE)?.each_of(tasks.len()))
        };
        let budget = move |method: &dyn NumericalMethod| match (asked, method.kind()) {
            (Method::Sparse, Method::Sparse) => work(method).map(|_| max_work),
            (Method::Sparse | Method::Dense, _) => None,
            (_, Method::Sparse) if states <= Settings::SMALL_SYSTEM => None,
            _ if states > Settings::MAX_DENSE_NODES => work(method).map(|_| max_work),
            _ => work(method).and_then(|own| work(&self.dense).filter(|&dense| own <= dense)),
        };
        let special = self.special.iter().enumerate().filter_map(move |(place, method)| {
            Some((&**method, place, budget(&**method)?.min(max_work)))
        });
        special.chain([(&self.dense as _, self.special.len(), max_work)])
    }

    fn method(&self, place: usize) -> &dyn NumericalMethod {
        self.special.get(place).map_or(&self.dense, |method| &**method)
    }

    /// What one more disturbance costs by the dense method.
    pub(crate) fn work_per_task(&self, task: Task<'_>, precision: Precision) -> f64 {
        let work = self.dense.work(&[task], &Question::default(), precision);
        work.map_or(
            0.0,
            |work| if self.system.is_averaging() { work.each_of(1) } else { work.per_task },
        )
    }

    /// Whether the task's disturbance has this very system.
    fn serves(&self, task: &Task<'_>) -> bool {
        let is_none = task.disturbed.is_empty() && !self.system.is_averaging();
        is_none || self.system.only_disturbed.as_deref().is_none_or(|only| only == task.disturbed)
    }

    pub(crate) fn on_own_engine<R>(&self, task: Task<'_>, work: impl FnOnce(&Self) -> R) -> R {
        if self.serves(&task) {
            return work(self);
        }
        work(&Self::new(self.system.disturbed_at(task.disturbed), self.settings.clone()))
    }

    /// The failure with its least miss, where it lacks one.
    pub(crate) fn explained(
        &self,
        failure: Failure,
        task: Task<'_>,
        question: &Question,
    ) -> Failure {
        match &failure {
            Failure::OutOfReach(shortfall) if shortfall.miss.is_none() => self
                .on_own_engine(task, |engine| engine.dense.least_miss(task, question))
                .map_or(failure, Failure::OutOfReach),
            _ => failure,
        }
    }

    /// One outcome for each task.
    pub(crate) fn attempts(&self, tasks: &[Task<'_>], question: &Question) -> Vec<Attempt<Answer>> {
        if tasks.iter().all(|task| self.serves(task)) {
            return by_first_method(
                &tasks.iter().map(|&task| (self, task)).collect_vec(),
                question,
            );
        }
        // The paths of averaging systems run side by side, but each holds N × N matrices.
        let together =
            if self.system.is_averaging() && self.system.states() <= 1000 { 8 } else { 1 };
        let tally = self.settings.tally("influenced sets", 53, tasks.len());
        parallel::blocks(tasks, together, |tasks| {
            let engine = |task: &Task<'_>| {
                Self::new(self.system.disturbed_at(task.disturbed), self.settings.quiet())
            };
            let engines = tasks.iter().map(engine).collect_vec();
            let outcomes =
                by_first_method(&engines.iter().zip(tasks.iter().copied()).collect_vec(), question);
            tally(tasks.len());
            outcomes
        })
    }
}

/// Tries each method on the cases that are still open. Their systems differ at most in the weights
/// of their means, so the first chooses for all.
fn by_first_method(cases: &[Case<'_>], question: &Question) -> Vec<Attempt<Answer>> {
    let Some(&(first, _)) = cases.first() else { return Vec::new() };
    let own_tasks = cases.iter().take_while(|case| std::ptr::eq(case.0, first)).map(|case| case.1);
    let mut outcomes: Vec<Option<Attempt<Answer>>> = vec![None; cases.len()];
    for (method, place, budget) in first.methods(&own_tasks.collect_vec(), question) {
        let (open, slots): (Vec<Case<'_>>, Vec<_>) = cases
            .iter()
            .copied()
            .zip(&mut outcomes)
            .filter(|pair| !matches!(pair.1, Some(Ok(_))))
            .unzip();
        let max_bits = first.settings.max_bits.min(method.highest_precision().0);
        let found = each_at_rising_precision(max_bits, &open, |open, precision| {
            let batch = |cases| attempt(cases, question, place, precision, budget);
            open.chunks(BATCH).flat_map(batch).collect()
        });
        for (slot, outcome) in slots.into_iter().zip(found) {
            let earlier = slot.take().and_then(Result::err);
            *slot = Some(outcome.map_err(|last| more_telling(earlier, last, &first.settings)));
        }
        if outcomes.iter().flatten().all(Result::is_ok) {
            break;
        }
    }
    outcomes.into_iter().flatten().collect()
}

/// By the method at this `place` and at one precision: solves, and then follows the paths.
fn attempt(
    cases: &[&Case<'_>],
    question: &Question,
    place: usize,
    precision: Precision,
    budget: f64,
) -> Vec<Attempt<Answer>> {
    let solved = parallel::map(cases.chunk_by(|a, b| std::ptr::eq(a.0, b.0)), |cases| {
        let tasks = cases.iter().map(|case| case.1).collect_vec();
        cases[0].0.method(place).solve(&tasks, question, precision, budget)
    });
    let (first, solved) = (cases[0].0, solved.into_iter().flatten().collect());
    let method = first.method(place);
    let answers = paths::follow(method, solved, question, precision, &first.settings).into_iter();
    answers.map(|answer| Ok(Answer { method: method.kind(), ..answer? })).collect()
}

/// Where two methods fail at a limit, that of the earlier and more special one says more.
fn more_telling(earlier: Option<Failure>, last: Failure, settings: &Settings) -> Failure {
    match (earlier, last) {
        (Some(Failure::Imprecise), Failure::Limit(Limit::DenseNodes { .. })) => {
            Limit::SparseTolerance { tolerance: settings.tolerance }.into()
        }
        (Some(limit @ Failure::Limit(_)), Failure::Limit(_) | Failure::Imprecise) => limit,
        (_, last) => last,
    }
}
