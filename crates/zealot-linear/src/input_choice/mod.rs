//! The inputs of a given number that make a task cheapest.
//!
//! One factorisation of M + μI in `f64` bounds a set's energy from below, however costly or
//! unreachable the task is with it. The bounds steer a greedy search. Then they rule out most of the
//! sets that could beat its result, and only the rest are solved.

mod gramians;

use itertools::Itertools;
use zealot_numbers::parallel::{self, PerPrecision};
use zealot_numbers::{AnyPrecision, Matrix, Precision, Scalar, with_any};

pub(crate) use self::gramians::InputGramians;
use crate::certify::at_rising_precision;
use crate::energy::TrustRegion;
use crate::engine::Engine;
use crate::exact::Reachable;
use crate::method::{AnyInputGramians, NumericalMethod};
use crate::ranking::{ScoredSet, binomial};
use crate::{Amplitude, Answer, Attempt, Failure, Limit, Question, Settings, Task};

/// Sets that are solved between two looks at the best so far.
const AT_ONCE: usize = 4;

/// The cheapest set of the system's inputs that can be found, and whether no set at all is better.
/// Otherwise no single swap is. The `guess` has the size that is wanted.
pub fn cheapest_inputs(
    engine: &Engine,
    task: Task<'_>,
    amplitude: Amplitude,
    guess: &[usize],
) -> Attempt<(ScoredSet, bool)> {
    let question = &Question::energy(amplitude);
    engine.on_own_engine(task, |engine| {
        let offered = engine.methods(&[task], question).find_map(|(method, ..)| {
            Some((method, method.input_gramians(task, Precision::DOUBLE)?))
        });
        let (method, gramians) = offered.ok_or(Failure::Imprecise)?;
        let AnyPrecision::Double(gramians) = &gramians? else { return Err(Failure::Imprecise) };
        let (finer, best, work) = Default::default();
        InputSearch { engine, method, task, question, gramians, finer, best, work }.run(guess)
    })
}

/// A lower bound on the energy, and the set.
type BoundedSet = (f64, Vec<usize>);

struct InputSearch<'a> {
    engine: &'a Engine,
    method: &'a dyn NumericalMethod,
    task: Task<'a>,
    question: &'a Question,
    gramians: &'a InputGramians<'a, f64>,
    /// The same at the higher precisions.
    finer: PerPrecision<Attempt<AnyInputGramians<'a>>>,
    best: Option<ScoredSet>,
    /// What the sets that were solved have cost.
    work: f64,
}

impl InputSearch<'_> {
    fn run(mut self, guess: &[usize]) -> Attempt<(ScoredSet, bool)> {
        let (settings, size) = (&self.engine.settings, guess.len());
        let (count, outputs) =
            (self.engine.system.inputs.count(), self.gramians.all.outputs as f64);
        let tally = settings.tally("single Gramians", 53, count);
        let singles = parallel::map(0..count, |input| self.gramians.of(input).map(|_| tally(1)));
        singles.into_iter().collect::<Attempt<()>>()?;

        let (mut greedy, mut shift) = (Vec::new(), self.best_shift(guess)?);
        let tally = settings.tally("greedy steps", 53, size);
        while greedy.len() < size {
            greedy = self.bounded(&greedy, 0, shift)?.remove(0).1;
            tally(1);
        }
        let firsts = [&greedy[..], guess].map(|set| (0.0, set.iter().copied().sorted().collect()));
        self.solve(&firsts, settings.max_work)?;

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
            self.solve(&self.bounded(&base, 0, shift)?, settings.max_work)?;
            let has_changed = self.best.as_ref().is_some_and(|best| best.members != before);
            kept_in_a_row = if has_changed { 0 } else { kept_in_a_row + 1 };
        }

        let bounding = binomial(count, size) * (outputs + 30.0).powi(2) * (outputs / 4.0 + 60.0);
        let is_exhaustive =
            size == 1 || bounding <= Settings::SEARCH_WORK && self.try_all(size, shift)?;
        match self.best.take() {
            Some(best) => Ok((best, is_exhaustive)),
            None => {
                let answer = self.engine_of(&greedy).answer(self.task, self.question)?;
                Ok((ScoredSet::new(greedy, self.question, &answer), is_exhaustive))
            }
        }
    }

    /// Whether every set could be solved or ruled out in a few seconds.
    fn try_all(&mut self, size: usize, shift: f64) -> Attempt<bool> {
        let mut all = Vec::new();
        for base in (0..self.engine.system.inputs.count() - 1).combinations(size - 1) {
            all.extend(self.bounded(&base, base[size - 2] + 1, shift)?);
        }
        all.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(self.solve(&all, self.work + Settings::SEARCH_WORK).is_ok())
    }

    fn bound(&self, gramian: Matrix<f64>, shift: f64) -> f64 {
        let miss = self.task.allowed_miss.unwrap_or(0.0);
        let region = TrustRegion::new(&self.gramians.all, miss, self.question.energies[0]);
        let bound = region.shifted(gramian, &shift, |_, optimum| {
            optimum.energy.value - optimum.energy.error.to_f64()
        });
        bound.filter(|bound| bound.is_finite()).unwrap_or(f64::NEG_INFINITY)
    }

    /// The shift that bounds this set best. The bound has one peak, so two ever finer scans find it.
    fn best_shift(&self, set: &[usize]) -> Attempt<f64> {
        let (gramian, all) = (self.gramians.sum(set)?, &self.gramians.all);
        // Any set should factor at the least shift that is tried.
        let noise = (all.gramian.norm() + all.error.floor) * all.error.entries;
        let least = (noise * 1e4).to_f64().max(1e-100);
        let scan = |shifts: Vec<f64>| {
            let bounds =
                parallel::map(&shifts, |&shift| self.bound(gramian.clone(), shift.max(least)));
            shifts[bounds.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0)].max(least)
        };
        let rough = scan((0..16).map(|power| least * 10_f64.powi(power)).collect());
        Ok(scan((-5..=5).map(|power| rough * 1.5_f64.powi(power)).collect()))
    }

    /// `base` with each other input from `first` on, the lowest bound first.
    fn bounded(&self, base: &[usize], first: usize, shift: f64) -> Attempt<Vec<BoundedSet>> {
        let (sum, inputs) = (self.gramians.sum(base)?, first..self.engine.system.inputs.count());
        let bounded = parallel::map(inputs.filter(|input| !base.contains(input)), |other| {
            let mut gramian = sum.clone();
            gramian.add_scaled(&1.0, self.gramians.of(other)?);
            Ok((self.bound(gramian, shift), base.iter().copied().chain([other]).sorted().collect()))
        });
        let bounded: Vec<BoundedSet> = bounded.into_iter().collect::<Attempt<_>>()?;
        Ok(bounded.into_iter().sorted_by(|a, b| a.0.total_cmp(&b.0)).collect())
    }

    fn engine_of(&self, set: &[usize]) -> Engine {
        Engine::new(self.engine.system.with_inputs(set), self.engine.settings.quiet())
    }

    /// From the sum of the set's Gramians, unless that is singular.
    fn answer(&self, set: &[usize]) -> Attempt<Answer> {
        let Self { engine, method, task, question, .. } = *self;
        let by_sum = self.by_sum(self.gramians, set);
        if !matches!(by_sum, Err(Failure::Imprecise)) {
            return by_sum;
        }
        let reachable = Reachable::new(&engine.system.with_inputs(set).into())?;
        if !reachable.is_full() {
            if task.allowed_miss.is_none() {
                reachable.test(task).feasibility(task.disturbed, question)?;
            }
            return self.engine_of(set).attempts(&[task], question).remove(0);
        }
        at_rising_precision(engine.settings.max_bits, |precision| {
            let find = || method.input_gramians(task, precision).unwrap_or(Err(Failure::Imprecise));
            let finer = (precision > Precision::DOUBLE).then(|| self.finer.get(precision, find));
            let finer = finer.ok_or(Failure::Imprecise)?.as_ref().map_err(Failure::clone)?;
            with_any!(finer, gramians => self.by_sum(gramians, set))
        })
    }

    fn by_sum<T: Scalar>(&self, gramians: &InputGramians<'_, T>, set: &[usize]) -> Attempt<Answer> {
        let reduced = gramians.all.with_gramian(gramians.sum(set)?);
        let answer =
            reduced.answer(self.task.allowed_miss, self.question, &self.engine.settings)?;
        Ok(Answer { method: self.method.kind(), ..answer })
    }

    /// Solves sets in their order, until the bounds rule out the rest or the work is past `allowed`.
    fn solve(&mut self, sets: &[BoundedSet], allowed: f64) -> Attempt<()> {
        let margin = 1.0 - 2.0 * self.engine.settings.tolerance;
        let to_beat = |best: &Option<ScoredSet>| {
            best.as_ref().map_or(f64::INFINITY, |best| best.energy * margin)
        };
        for sets in sets.chunks(AT_ONCE) {
            let open = sets.iter().filter(|set| set.0.max(0.0) < to_beat(&self.best)).collect_vec();
            let answers = parallel::map(&open, |(_, set)| self.answer(set));
            for ((_, set), answer) in open.into_iter().zip(answers) {
                let bits = answer.as_ref().map_or(53, |answer| answer.accuracy.precision_bits);
                let outputs = self.gramians.all.outputs as f64;
                self.work += (outputs + 30.0).powi(3) * (Precision(bits).loop_cost() / 3.0 + 4.0);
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
