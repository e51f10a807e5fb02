//! The inputs of a given number that make a task cheapest.
//!
//! With one output, the inputs' Gramians are numbers that add, and the largest are the best.
//!
//! Otherwise one factorisation of M + μI in `f64` bounds a set's energy from below, however costly
//! or unreachable the task is with it. The bounds steer a greedy search. Then they rule out most of
//! the sets that could beat its result, and only the rest are solved.

mod gramians;

use std::collections::BTreeSet;

use itertools::Itertools;
use zealot_numbers::{Size, parallel};

pub(crate) use self::gramians::{GramianSums, InputGramians};
use crate::energy::GramianError;
use crate::engine::Engine;
use crate::ranking::{ScoredSet, binomial};
use crate::{Amplitude, Answer, Attempt, Failure, Limit, Question, Settings, Task};

/// Sets that are solved between two looks at the best so far, unless one has work for every thread.
const AT_ONCE: usize = 4;
const SHARED_WORK: f64 = 2e9;

/// What a method knows of one task under any set of the inputs.
pub(crate) trait InputSets: Send + Sync {
    /// One at which any set has a bound.
    fn least_shift(&self) -> f64;

    /// dᵀ(M + μI)⁻¹d − ρ²/μ less its error, for `base` with each of `others` in turn.
    fn lower_bounds(
        &self,
        base: &[usize],
        others: &[usize],
        shift: f64,
    ) -> Attempt<Vec<Option<f64>>>;

    /// That of a bound for so many inputs, and of an answer at so many bits.
    fn work(&self, size: usize, bits: u32) -> [f64; 2];

    /// `None` if the set needs an engine of its own.
    fn answer(&self, _: &[usize]) -> Option<Attempt<Answer>> {
        None
    }

    /// With one output, each input's Gramian, and the error of any sum of them.
    fn gains(&self) -> Option<(Vec<f64>, GramianError)> {
        None
    }
}

/// The cheapest set of the system's inputs that can be found, and whether no set at all is better.
/// Otherwise no single swap is. The `guess` has the size that is wanted, is in rising order, and is
/// kept where all sets tie.
pub fn cheapest_inputs(
    engine: &Engine,
    task: Task<'_>,
    amplitude: Amplitude,
    guess: &[usize],
) -> Attempt<(ScoredSet, bool)> {
    let question = &Question::energy(amplitude);
    engine.on_own_engine(task, |engine| {
        let offered = engine
            .methods(&[task], question)
            .find_map(|(method, ..)| method.input_sets(task, question));
        let (sets, (best, solved, work)) =
            (&*offered.ok_or(Failure::Imprecise)??, Default::default());
        let search = InputSearch { engine, task, question, sets, best, solved, work };
        search.by_gains(guess).unwrap_or_else(|| search.by_bounds(guess))
    })
}

/// A lower bound on the energy, and the set.
type BoundedSet = (f64, Vec<usize>);

struct InputSearch<'a> {
    engine: &'a Engine,
    task: Task<'a>,
    question: &'a Question,
    sets: &'a dyn InputSets,
    best: Option<ScoredSet>,
    /// The sets that have been solved, and what they have cost.
    solved: BTreeSet<Vec<usize>>,
    work: f64,
}

impl InputSearch<'_> {
    /// `None` with more outputs than one, or if the gains are too faint to be told apart.
    fn by_gains(&self, guess: &[usize]) -> Option<Attempt<(ScoredSet, bool)>> {
        let ((gains, error), tolerance) = (self.sets.gains()?, self.engine.settings.tolerance);
        let order =
            (0..gains.len()).sorted_by(|&a, &b| gains[b].total_cmp(&gains[a])).collect_vec();
        let (strongest, weakest) = (&order[..guess.len()], &order[order.len() - guess.len()..]);
        let [most, least] =
            [strongest, weakest].map(|set| set.iter().map(|&at| gains[at]).sum::<f64>());
        let share = Size::ONE + error.floor / Size::of(most);
        (error.entries * share + error.transitions * share.sqrt() * 2.0)
            .is_under(Size::of(tolerance))
            .then_some(())?;
        let all_tie = guess.len() < gains.len() && most - least <= tolerance * most;
        let set =
            if all_tie { guess.to_vec() } else { strongest.iter().copied().sorted().collect() };
        Some(self.scored(set).map(|best| (ScoredSet { all_tie, ..best }, true)))
    }

    fn by_bounds(mut self, guess: &[usize]) -> Attempt<(ScoredSet, bool)> {
        let (settings, size) = (&self.engine.settings, guess.len());
        let (count, [bounding, _]) = (self.engine.system.inputs.count(), self.sets.work(size, 53));
        settings.afford(53, (size * count) as f64 * bounding / 4.0)?;
        let (mut greedy, mut shift) = (Vec::new(), self.best_shift(guess)?);
        let of_guess = self.bounded(&guess[1..], &guess[..1], shift)?;
        let tally = settings.tally("greedy steps", 53, size);
        while greedy.len() < size {
            greedy = self.extensions(&greedy, 0, shift)?.remove(0).1;
            tally(1);
        }
        self.solve(&[(0.0, greedy.clone())], settings.max_work)?;
        self.solve(&of_guess, settings.max_work)?;

        let mut kept_in_a_row = 0;
        for position in (0..size).cycle() {
            settings.report("swaps", 53, kept_in_a_row, size);
            if kept_in_a_row == size {
                break;
            }
            let before = self.best.as_ref().map_or(&greedy, |best| &best.members).clone();
            if kept_in_a_row == 0 {
                shift = self.best_shift(&before)?;
            }
            let base = [&before[..position], &before[position + 1..]].concat();
            self.solve(&self.extensions(&base, 0, shift)?, settings.max_work)?;
            let has_changed = self.best.as_ref().is_some_and(|best| best.members != before);
            kept_in_a_row = if has_changed { 0 } else { kept_in_a_row + 1 };
        }

        let is_quick = binomial(count, size) * bounding <= Settings::SEARCH_WORK;
        let is_exhaustive = size == 1 || is_quick && self.try_all(size, shift)?;
        let best = self.best.take().map_or_else(|| self.scored(greedy), Ok)?;
        Ok((best, is_exhaustive))
    }

    /// Whether every set could be solved or ruled out in a few seconds.
    fn try_all(&mut self, size: usize, shift: f64) -> Attempt<bool> {
        let mut all = Vec::new();
        for base in (0..self.engine.system.inputs.count() - 1).combinations(size - 1) {
            all.extend(self.extensions(&base, base[size - 2] + 1, shift)?);
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(self.solve(&all, self.work + Settings::SEARCH_WORK).is_ok())
    }

    /// The shift that bounds this set best. The bound has one peak, so ever finer scans find it.
    fn best_shift(&self, set: &[usize]) -> Attempt<f64> {
        let least = self.sets.least_shift().max(1e-100);
        let scan = |shifts: Vec<f64>| {
            let bound =
                |&shift: &f64| Ok(self.bounded(&set[1..], &set[..1], shift.max(least))?[0].0);
            let bounds = parallel::map(&shifts, bound).into_iter().collect::<Attempt<Vec<_>>>()?;
            Attempt::Ok(
                shifts[bounds.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0)]
                    .max(least),
            )
        };
        let powers = (0..).map(|power| least * 10_f64.powi(power)).take_while(|&shift| shift < 1e4);
        let rough =
            scan(powers.pad_using(16, |power| least * 10_f64.powi(power as i32)).collect())?;
        let near = scan((-5..=5).map(|power| rough * 1.5_f64.powi(power)).collect())?;
        // Sets that nearly tie are told apart only near the peak.
        [1.1_f64, 1.02].into_iter().try_fold(near, |shift, ratio| {
            scan((-2..=2).map(|power| shift * ratio.powi(power)).collect())
        })
    }

    /// `base` with each of `others`, the lowest bound first.
    fn bounded(&self, base: &[usize], others: &[usize], shift: f64) -> Attempt<Vec<BoundedSet>> {
        let set = |(bound, &other): (Option<f64>, &usize)| {
            let bound = bound.filter(|bound| bound.is_finite()).unwrap_or(f64::NEG_INFINITY);
            (bound, base.iter().copied().merge([other]).collect())
        };
        let bounded = self.sets.lower_bounds(base, others, shift)?.into_iter().zip(others).map(set);
        Ok(bounded.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect())
    }

    /// The same with each other input from `first` on.
    fn extensions(&self, base: &[usize], first: usize, shift: f64) -> Attempt<Vec<BoundedSet>> {
        let others =
            (first..self.engine.system.inputs.count()).filter(|input| !base.contains(input));
        self.bounded(base, &others.collect_vec(), shift)
    }

    fn engine_of(&self, set: &[usize]) -> Engine {
        Engine::new(self.engine.system.with_inputs(set), self.engine.settings.quiet())
    }

    fn answer(&self, set: &[usize]) -> Attempt<Answer> {
        self.sets
            .answer(set)
            .unwrap_or_else(|| self.engine_of(set).attempts(&[self.task], self.question).remove(0))
    }

    /// With its least miss, if it is out of reach.
    fn scored(&self, set: Vec<usize>) -> Attempt<ScoredSet> {
        let known = self.sets.answer(&set).and_then(Result::ok);
        let answer =
            known.map_or_else(|| self.engine_of(&set).answer(self.task, self.question), Ok)?;
        Ok(ScoredSet::new(set, self.question, &answer))
    }

    /// Solves sets in their order, until the bounds rule out the rest or the work is past `allowed`.
    fn solve(&mut self, sets: &[BoundedSet], allowed: f64) -> Attempt<()> {
        let margin = 1.0 - 2.0 * self.engine.settings.tolerance;
        let to_beat = |best: &Option<ScoredSet>| {
            best.as_ref().map_or(f64::INFINITY, |best| best.energy * margin)
        };
        let is_large =
            sets.first().is_some_and(|set| self.sets.work(set.1.len(), 53)[1] > SHARED_WORK);
        for sets in sets.chunks(if is_large { 1 } else { AT_ONCE }) {
            let open = sets.iter().filter(|set| set.0.max(0.0) < to_beat(&self.best));
            let open = open.filter(|set| self.solved.insert(set.1.clone())).collect_vec();
            let answers = parallel::map(&open, |(_, set)| self.answer(set));
            for ((_, set), answer) in open.into_iter().zip(answers) {
                let bits = answer.as_ref().map_or(53, |answer| answer.accuracy.precision_bits);
                self.work += self.sets.work(set.len(), bits)[1];
                match answer {
                    Ok(answer) if answer.energies[0] < to_beat(&self.best) => {
                        self.best = Some(ScoredSet::new(set.clone(), self.question, &answer))
                    }
                    Ok(_) | Err(Failure::OutOfReach(_) | Failure::Limit(Limit::Range)) => {
                        if self.work > allowed {
                            return Err(Limit::Work { bits, needed: self.work, allowed }.into());
                        }
                    }
                    Err(failure) => return Err(failure),
                }
            }
        }
        Ok(())
    }
}
