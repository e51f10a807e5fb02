//! The entry point, and the one place where a method is chosen.

use std::sync::Arc;

use itertools::Itertools;
use zealot_numbers::{Precision, parallel};

use crate::certify::each_at_rising_precision;
use crate::dense::{Dense, GramianMeasure};
use crate::krylov::Krylov;
use crate::method::{Batch, NumericalMethod, Tally, Work};
use crate::paths;
use crate::spectral::Spectral;
use crate::{
    Accuracy, Amplitude, Answer, Attempt, Failure, Limit, Method, Question, Reachable, Settings,
    System, Task,
};

/// A thread holds the controls of two tasks for each state, within these bounds. So few stay in its cache.
const BATCH: [usize; 2] = [192, 960];
/// The place of the first Krylov method. Those before it are quicker wherever they apply.
const FIRST_KRYLOV: usize = 2;

/// A system, with what the answers about it share.
pub struct Engine {
    /// As the methods have it, which may be balanced.
    pub(crate) system: Arc<System>,
    pub(crate) settings: Settings,
    /// In the order in which they are tried.
    methods: Vec<Arc<dyn NumericalMethod>>,
    /// The last of them, which takes any task. It also measures M, and says why a task fails.
    pub(crate) dense: Arc<Dense>,
}

impl Engine {
    /// Nothing costly happens until the first question.
    pub fn new(system: System, settings: Settings) -> Self {
        let system = Arc::new(system);
        let system = system.balanced().map_or(system, Arc::new);
        let dense = Arc::new(Dense::new(&system, &settings));
        let spectral = [
            Spectral::by_eigenvectors(&system, &settings),
            Spectral::by_lanczos(&system, &settings),
        ];
        let mut methods = Vec::from(spectral.map(|one| Arc::new(one) as Arc<dyn NumericalMethod>));
        methods.extend(Krylov::all(&system, &settings).map(|one| Arc::new(one) as _));
        methods.push(dense.clone());
        Self { system, settings, methods, dense }
    }

    /// As it was given.
    pub fn system(&self) -> &System {
        self.system.balancing.as_ref().map_or(&self.system, |balancing| &balancing.given)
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
        let Some(balancing) = &self.system.balancing else {
            return self.balanced_answers(tasks, question);
        };
        let ends = |(index, task): (usize, &Task<'_>)| {
            let balanced = |state| balancing.balanced(state).ok_or((index, Limit::Range.into()));
            Ok((balanced(task.start)?, task.reference.map(balanced).transpose()?))
        };
        let ends = tasks.iter().enumerate().map(ends).collect::<Result<Vec<_>, _>>()?;
        let tasks = tasks.iter().zip(&ends).map(|(task, (start, reference))| Task {
            start,
            reference: reference.as_deref(),
            ..*task
        });
        let mut answers = self.balanced_answers(&tasks.collect_vec(), question)?;
        for (index, answer) in answers.iter_mut().enumerate() {
            for state in answer
                .signals
                .iter_mut()
                .flat_map(|one| &mut one.path)
                .flat_map(|path| &mut path.states)
            {
                *state = balancing.restored(state);
                state
                    .iter()
                    .all(|entry| entry.is_finite())
                    .then_some(())
                    .ok_or((index, Limit::Range.into()))?;
            }
        }
        Ok(answers)
    }

    fn balanced_answers(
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
            let test = engine.dense.reachability.reachable()?.test(task);
            test.feasibility(task.disturbed, question)
                .map(drop)
                .or_else(|_| engine.answer(task, question).map(drop))
        })
    }

    /// What the inputs reach of the outputs, under the task's disturbance.
    pub fn reach<R>(&self, task: Task<'_>, read: impl FnOnce(&Reachable) -> R) -> Result<R, Limit> {
        self.on_own_engine(task, |engine| engine.dense.reachability.reachable().map(read))
    }

    /// A measure of the Gramian M itself.
    pub fn measure(&self, measure: GramianMeasure) -> Attempt<(Vec<f64>, Accuracy)> {
        self.dense.measure(measure)
    }

    /// Whether [`Method::Sparse`] applies to the task.
    pub fn can_be_sparse(&self, task: Task<'_>) -> bool {
        self.methods(&[task], &Question::default()).any(|method| method.0.kind() == Method::Sparse)
    }

    /// The methods that are worth trying, in order, each with its place and its budget for a task.
    /// That is what the cheapest later method would cost, and one that usually costs more is left out.
    pub(crate) fn methods(
        &self,
        tasks: &[Task<'_>],
        question: &Question,
    ) -> impl Iterator<Item = (&dyn NumericalMethod, usize, f64)> {
        self.methods_by(|method| Some(method.work(tasks, question)?.each_of(tasks.len())))
    }

    /// The same, by what `cost` says that each takes for a task.
    pub(crate) fn methods_by(
        &self,
        cost: impl Fn(&dyn NumericalMethod) -> Option<f64> + Copy,
    ) -> impl Iterator<Item = (&dyn NumericalMethod, usize, f64)> {
        let (max_work, states, last) =
            (self.settings.max_work, self.system.states(), self.methods.len() - 1);
        let work = move |place: usize| {
            let method = &self.methods[place];
            let is_allowed = match (self.settings.method, method.kind()) {
                (Method::Sparse, kind) => kind == Method::Sparse,
                (Method::Dense, _) => false,
                (_, Method::Sparse) => states > Settings::SMALL_SYSTEM,
                _ => states <= Settings::MAX_DENSE_NODES,
            };
            is_allowed.then(|| cost(&**method))?
        };
        let budget = move |place: usize| {
            let (own, first_later) =
                (work(place)?, if place < FIRST_KRYLOV { last } else { place + 1 });
            let later = (first_later..=last).filter_map(work).fold(f64::INFINITY, f64::min);
            (own <= later).then_some(later.min(max_work))
        };
        let chosen = (0..last).filter_map(move |place| Some((place, budget(place)?)));
        chosen
            .chain([(last, max_work)])
            .map(|(place, budget)| (&*self.methods[place], place, budget))
    }

    /// The one that would be tried first, and what it usually costs in `f64`.
    pub(crate) fn first_method(
        &self,
        tasks: &[Task<'_>],
        question: &Question,
    ) -> (&dyn NumericalMethod, Work) {
        let mut methods = self.methods(tasks, question);
        let first = methods.find_map(|(method, ..)| Some((method, method.work(tasks, question)?)));
        first.expect("the dense method takes any task")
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
    fn explained(&self, failure: Failure, task: Task<'_>, question: &Question) -> Failure {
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
            return by_first_method(tasks.iter().map(|&task| (self, task)).collect(), question);
        }
        // The paths of averaging systems run side by side, but each holds N × N matrices.
        let run_together = self.system.is_averaging() && self.system.states() <= 1000;
        let tally = self.settings.tally("influenced sets", 53, tasks.len());
        parallel::blocks(tasks, if run_together { 8 } else { 1 }, |tasks| {
            let systems = tasks.iter().map(|task| self.system.disturbed_at(task.disturbed));
            let engines = systems.map(|own| Self::new(own, self.settings.quiet())).collect_vec();
            let outcomes = by_first_method(engines.iter().zip(tasks.to_vec()).collect(), question);
            tally(tasks.len());
            outcomes
        })
    }
}

/// Tries each method on the tasks that are still open: at each precision it solves, and then the
/// paths are followed. The systems differ at most in their means, so the first chooses for all.
fn by_first_method(all: Vec<(&Engine, Task<'_>)>, question: &Question) -> Vec<Attempt<Answer>> {
    let Some(&(first @ Engine { settings, .. }, _)) = all.first() else { return Vec::new() };
    let own_tasks = all.iter().take_while(|one| std::ptr::eq(one.0, first)).map(|one| one.1);
    let batch = (2 * first.system.states()).clamp(BATCH[0], BATCH[1]);
    let mut outcomes: Vec<Attempt<Answer>> = Vec::new();
    for (method, place, budget) in first.methods(&own_tasks.collect_vec(), question) {
        let attempt = |open: &[&usize], precision, tally: Tally<'_>| {
            let (engines, tasks): (Vec<_>, Vec<_>) = open.iter().map(|&&at| all[at]).unzip();
            let mut rest = &tasks[..];
            let batches = engines.chunk_by(|a, b| std::ptr::eq(*a, *b)).filter_map(|own| {
                let tasks = rest.split_off(..own.len())?;
                Some((&own[0].methods[place], Batch { tasks, question, precision, budget, tally }))
            });
            let solved = parallel::map(batches, |(own, batch)| own.solve(batch));
            let solved = solved.into_iter().flatten().collect();
            let mut found = paths::follow(method, solved, question, precision, settings);
            found.iter_mut().flatten().for_each(|answer| answer.method = method.kind());
            found
        };
        let is_open = |&at: &usize| outcomes.get(at).is_none_or(Result::is_err);
        let open = (0..all.len()).filter(is_open).collect_vec();
        if open.is_empty() {
            break;
        }
        let max_bits = settings.max_bits.min(method.highest_precision().0);
        let lacks_bits = method.kind() == Method::Dense
            && open.iter().all(|&at| match outcomes.get(at) {
                Some(Err(Failure::Limit(limit))) => limit.outruns_double_double(),
                _ => false,
            });
        let found = each_at_rising_precision(max_bits, &open, |open, precision| {
            if lacks_bits && precision <= Precision::DOUBLE_DOUBLE {
                return vec![Err(Failure::Imprecise); open.len()];
            }
            // The first batch builds what all share, and has every thread for it.
            let (first, rest) = open.split_at(open.len().min(batch));
            let tally = &settings.tally("tasks", precision.0, open.len());
            let mut found = attempt(first, precision, tally);
            found.reserve_exact(rest.len());
            let later = parallel::map(rest.chunks(batch), |some| attempt(some, precision, tally));
            later.into_iter().for_each(|mut some| found.append(&mut some));
            found
        });
        if outcomes.is_empty() {
            outcomes = found;
            continue;
        }
        for (at, outcome) in open.into_iter().zip(found) {
            outcomes[at] = match (&outcomes[at], outcome) {
                (Err(earlier), Err(last)) => Err(more_telling(earlier.clone(), last, settings)),
                (_, outcome) => outcome,
            };
        }
    }
    outcomes
}

/// Where two methods fail at a limit, that of the earlier and more special one says more, unless the
/// last has come nearer the target.
fn more_telling(earlier: Failure, last: Failure, settings: &Settings) -> Failure {
    match (earlier, last) {
        (Failure::Imprecise, Failure::Limit(Limit::DenseNodes { .. })) => {
            Limit::SparseTolerance { tolerance: settings.tolerance }.into()
        }
        (_, nearer @ Failure::Limit(Limit::SparseMiss { .. })) => nearer,
        (limit @ Failure::Limit(_), Failure::Limit(_) | Failure::Imprecise) => limit,
        (_, last) => last,
    }
}
