//! Which states to disturb, for the least energy or for the most.

use itertools::Itertools;
use zealot_numbers::Precision;

use crate::engine::Engine;
use crate::method::{Extensions, Work};
use crate::{Accuracy, Amplitude, Answer, Attempt, Failure, Method, Question, Settings, Task};

/// What it costs to build and compare one set, in multiply-adds.
const SET_WORK: f64 = 2e4;
/// A method is chosen for so many states, as what they share may cost too much for one.
const SAMPLE: usize = 64;

/// A set of states or of inputs, and what control costs with it.
#[derive(Debug, Clone)]
pub struct ScoredSet {
    /// In rising order.
    pub members: Vec<usize>,
    /// The one that was given, or the optimal one.
    pub amplitude: f64,
    pub energy: f64,
    pub accuracy: Accuracy,
    pub method: Method,
    /// Whether every set of its size is known to cost the same.
    pub all_tie: bool,
}

impl ScoredSet {
    /// From the answer to a [`Question::energy`].
    pub(crate) fn new(members: Vec<usize>, question: &Question, answer: &Answer) -> Self {
        let amplitude = answer.value_of(question.energies[0]);
        let Answer { accuracy, method, .. } = *answer;
        Self { members, amplitude, energy: answer.energies[0], accuracy, method, all_tie: false }
    }
}

/// The number of ways to choose `size` of `count`.
pub(crate) fn binomial(count: usize, size: usize) -> f64 {
    (0..size.min(count - size)).map(|k| (count - k) as f64 / (k + 1) as f64).product()
}

/// The task with each of these states disturbed.
fn each_disturbed<'a>(task: Task<'a>, states: &'a [usize]) -> Vec<Task<'a>> {
    states.chunks(1).map(|disturbed| Task { disturbed, ..task }).collect()
}

/// Ranks single states, and searches for sets.
pub struct Ranking<'a> {
    engine: &'a Engine,
    task: Task<'a>,
    question: Question,
    /// With the kind of the method that offers them.
    extensions: Option<(Method, Box<dyn Extensions + 'a>)>,
    /// 1 if the least energy is best, and −1 if the most is.
    sign: f64,
    /// The best first, and without those that put the target out of reach.
    pub singles: Vec<ScoredSet>,
}

impl<'a> Ranking<'a> {
    /// Scores the task with each single state disturbed.
    pub fn new(
        engine: &'a Engine,
        task: Task<'a>,
        amplitude: Amplitude,
        seeks_most: bool,
    ) -> Attempt<Self> {
        let (question, states) = (Question::energy(amplitude), engine.system.states());
        let sample = (0..states.min(SAMPLE)).collect_vec();
        let tasks = &each_disturbed(task, &sample);
        let offered = engine
            .methods_by(|method| Some(method.ranking_work(tasks, &question)?.each_of(tasks.len())))
            .find_map(|(method, ..)| {
                Some(method.extensions(task)?.map(|extensions| (method.kind(), extensions)))
            });
        let extensions = offered.transpose()?;
        if !engine.can_be_sparse(task) {
            Settings::check_dense_size(states)?;
        }
        let sign = if seeks_most { -1.0 } else { 1.0 };
        let ranking = Self { engine, task, question, extensions, sign, singles: Vec::new() };
        engine.settings.afford(53, ranking.work(states as f64, 1.0, 53))?;
        let mut singles = ranking.extend(&[], &(0..states).collect_vec())?;
        if singles.is_empty() {
            return Err(ranking.why_not(&[0]));
        }
        singles.sort_by(|a, b| ranking.loss(a).total_cmp(&ranking.loss(b)));
        Ok(Self { singles, ..ranking })
    }

    /// The best set of 1 to N states that can be found, and whether every set was tried.
    pub fn best_set(&self, size: usize) -> Attempt<(ScoredSet, bool)> {
        let (states, bits) = (self.engine.system.states(), self.singles.iter());
        let bits = bits.map(|single| single.accuracy.precision_bits).max().unwrap_or(53);
        let sets = binomial(states, size);
        let exhaustive = self.work(sets, sets * size as f64 / states as f64, bits);
        if size == 1 {
            Ok((self.singles[0].clone(), true))
        } else if sets <= states as f64 || exhaustive <= Settings::SEARCH_WORK {
            Ok((self.exhaustive(size)?, true))
        } else {
            let greedy = self.work((3 * size * states) as f64, (3 * size) as f64, bits);
            self.engine.settings.afford(bits, greedy)?;
            match self.greedy_with_swaps(size) {
                // One state more may put the target out of reach where two would not.
                Err(Failure::OutOfReach(_)) => {
                    self.engine.settings.afford(bits, exhaustive)?;
                    Ok((self.exhaustive(size)?, true))
                }
                found => Ok((found?, false)),
            }
        }
    }

    /// That of scoring so many `sets` in so many `calls` of [`Self::extend`].
    fn work(&self, sets: f64, calls: f64, bits: u32) -> f64 {
        match &self.extensions {
            Some((_, extensions)) => sets * SET_WORK + calls * extensions.work(),
            None => {
                let system = &self.engine.system;
                let sample = (0..system.states().min(SAMPLE)).collect_vec();
                let tasks = each_disturbed(self.task, &sample);
                let Work { shared, per_task } =
                    match self.engine.first_method(&tasks, &self.question) {
                        (first, work) if first.kind() == Method::Sparse => work,
                        _ => self.engine.dense.work_at(&self.task, Precision(bits)),
                    };
                // Each disturbance gives an averaging system another Gramian.
                sets * (10.0 * SET_WORK + per_task + f64::from(system.is_averaging()) * shared)
            }
        }
    }

    /// `base` with each of `others` in turn, leaving out the sets that put the target out of reach.
    fn extend(&self, base: &[usize], others: &[usize]) -> Attempt<Vec<ScoredSet>> {
        let with = |other: &usize| base.iter().merge([other]).copied().collect_vec();
        let sets = others.iter().map(with).collect_vec();
        let mut outcomes = match &self.extensions {
            Some((method, extensions)) => {
                let answers = extensions.answers(base, others, &self.question).into_iter();
                answers.map_ok(|answer| Answer { method: *method, ..answer }).collect()
            }
            None => vec![Err(Failure::Imprecise); sets.len()],
        };
        let open = sets.iter().zip(&mut outcomes).filter(|pair| pair.1.is_err());
        let (tasks, slots): (Vec<_>, Vec<_>) =
            open.map(|(disturbed, slot)| (Task { disturbed, ..self.task }, slot)).unzip();
        // One set that has no answer ends the ranking, so one is tried before many are.
        let (first, rest) = tasks.split_at(tasks.len().min(self.extensions.iter().len()));
        let mut solved = self.engine.attempts(first, &self.question);
        if let Some(Err(failure @ (Failure::Imprecise | Failure::Limit(_)))) = solved.first() {
            return Err(failure.clone());
        }
        solved.extend(self.engine.attempts(rest, &self.question));
        slots.into_iter().zip(solved).for_each(|(slot, outcome)| *slot = outcome);
        let within_reach = sets
            .into_iter()
            .zip(outcomes)
            .filter(|pair| !matches!(pair.1, Err(Failure::OutOfReach(_))));
        within_reach
            .map(|(set, answer)| Ok(ScoredSet::new(set, &self.question, &answer?)))
            .collect()
    }

    /// The failure of a set that [`Self::extend`] left out.
    fn why_not(&self, disturbed: &[usize]) -> Failure {
        let outcome = self.engine.answer(Task { disturbed, ..self.task }, &self.question);
        outcome.expect_err("only a set that fails is left out")
    }

    fn loss(&self, set: &ScoredSet) -> f64 {
        self.sign * set.energy
    }

    fn best_of(&self, sets: impl IntoIterator<Item = ScoredSet>) -> Option<ScoredSet> {
        sets.into_iter().min_by(|a, b| self.loss(a).total_cmp(&self.loss(b)))
    }

    fn exhaustive(&self, size: usize) -> Attempt<ScoredSet> {
        let (states, mut best) = (self.engine.system.states(), None);
        for base in (0..states - 1).combinations(size - 1) {
            let later = (base[size - 2] + 1..states).collect_vec();
            best = self.best_of(best.into_iter().chain(self.extend(&base, &later)?));
        }
        best.ok_or_else(|| self.why_not(&(0..size).collect_vec()))
    }

    /// The best set that is `base` and one more state.
    fn best_extension(&self, base: &[usize]) -> Attempt<ScoredSet> {
        let states = 0..self.engine.system.states();
        let others = states.filter(|state| base.binary_search(state).is_err()).collect_vec();
        let best = self.best_of(self.extend(base, &others)?);
        best.ok_or_else(|| self.why_not(&[base, &others[..1]].concat()))
    }

    fn greedy_with_swaps(&self, size: usize) -> Attempt<ScoredSet> {
        let mut best = self.singles[0].clone();
        while best.members.len() < size {
            best = self.best_extension(&best.members)?;
        }
        let (margin, mut kept_in_a_row) = (2.0 * self.engine.settings.tolerance, 0);
        for position in (0..size).cycle() {
            let mut base = best.members.clone();
            base.remove(position);
            let swapped = self.best_extension(&base)?;
            kept_in_a_row += 1;
            if self.loss(&swapped) < self.loss(&best) - margin * best.energy {
                (best, kept_in_a_row) = (swapped, 0);
            } else if kept_in_a_row == size {
                break;
            }
        }
        Ok(best)
    }
}
