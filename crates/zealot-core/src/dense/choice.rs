//! The inputs of a given number that make a task cheapest.
//!
//! One factorisation of M + μI in `f64` bounds a set's energy from below, however costly or
//! unreachable the task is with it. The bounds steer a greedy search. Then they rule out most of the
//! sets that could beat its result, and only the rest are solved.

use itertools::Itertools;

use super::method::Dense;
use super::shares::{Shares, Table};
use super::sweep::sweep;
use crate::error::Limit;
use crate::linalg::Matrix;
use crate::number::Precision;
use crate::parallel;
use crate::settings::Settings;
use crate::steer::Displacement;
use crate::task::{Answer, Failure, Question, Strength, Task};

/// Sets that are solved between two looks at the best so far.
const AT_ONCE: usize = 4;

pub(crate) struct Choice {
    /// In rising order.
    pub(crate) inputs: Vec<usize>,
    pub(crate) answer: Answer,
    /// Whether no set at all is better. Otherwise no single swap is.
    pub(crate) is_exhaustive: bool,
}

/// The cheapest choice that can be found among the task's inputs. `first` is a guess, of the size
/// that is wanted.
pub(crate) fn cheapest_inputs(
    whole: &Dense<'_>,
    lever: &[usize],
    strength: Strength,
    first: &[usize],
) -> Result<Choice, Failure> {
    let Dense { task, settings, .. } = whole;
    let (shares, size, count) = (&Shares::new(task, settings), first.len(), task.inputs.count());
    let table = &*shares.table::<f64>(Precision::DOUBLE)?;
    let tally = settings.tally("single Gramians", 53, count);
    let singles = parallel::map(0..count, |input| shares.sum(table, &[input]).map(|_| tally(1)));
    singles.into_iter().collect::<Result<(), _>>()?;
    let pull = whole.lever(&table.horizon, lever).0;
    let mut search = Search { whole, shares, table, lever, pull, strength, best: None, work: 0.0 };

    let (mut set, mut shift) = (Vec::new(), search.best_shift(first)?);
    let tally = settings.tally("greedy steps", 53, size);
    while set.len() < size {
        set = search.bounded(&set, 0, shift)?.remove(0).1;
        tally(1);
    }
    let guesses = [&set[..], first].map(|set| (0.0, set.iter().copied().sorted().collect()));
    search.solve(&guesses, settings.max_work)?;
    let mut kept_in_a_row = 0;
    for position in (0..size).cycle() {
        settings.report("swaps", 53, kept_in_a_row, size);
        if kept_in_a_row == size {
            break;
        }
        let before = search.best.as_ref().map_or(set.clone(), |best| best.0.clone());
        if kept_in_a_row == 0 {
            shift = search.best_shift(&before)?;
        }
        let swaps =
            search.bounded(&[&before[..position], &before[position + 1..]].concat(), 0, shift)?;
        search.solve(&swaps, settings.max_work)?;
        let has_changed = search.best.as_ref().is_some_and(|best| best.0 != before);
        kept_in_a_row = if has_changed { 0 } else { kept_in_a_row + 1 };
    }

    let sets: f64 =
        (0..size.min(count - size)).map(|k| (count - k) as f64 / (k + 1) as f64).product();
    let outputs = task.outputs.count() as f64;
    let bounding = sets * (outputs + 30.0).powi(2) * (outputs / 4.0 + 60.0);
    let is_exhaustive = size == 1
        || bounding <= Settings::SEARCH_WORK && {
            let mut all = Vec::new();
            for base in (0..count - 1).combinations(size - 1) {
                all.extend(search.bounded(&base, base[size - 2] + 1, shift)?);
            }
            all.sort_by(|a, b| a.0.total_cmp(&b.0));
            search.solve(&all, search.work + Settings::SEARCH_WORK).is_ok()
        };
    let (inputs, answer) = match search.best.take() {
        Some(best) => best,
        None => {
            let dense = search.with(&set);
            let failed = |failure| dense.explained(failure, lever, &Question::energy(strength));
            (set, search.answer(&dense).map_err(failed)?)
        }
    };
    Ok(Choice { inputs, answer, is_exhaustive })
}

/// A lower bound on the energy, and the set.
type Bounded = (f64, Vec<usize>);

struct Search<'a> {
    whole: &'a Dense<'a>,
    shares: &'a Shares<'a>,
    table: &'a Table<f64>,
    lever: &'a [usize],
    pull: Displacement<f64>,
    strength: Strength,
    best: Option<(Vec<usize>, Answer)>,
    /// What the sets that were solved have cost.
    work: f64,
}

impl<'a> Search<'a> {
    fn bound(&self, gramian: Matrix<f64>, shift: f64) -> f64 {
        let leeway = self.table.horizon.leeway(&self.whole.task, &self.pull, self.strength);
        let bound = leeway.shifted(gramian, &shift, |_, steering| {
            steering.energy.value - steering.energy.error.to_f64()
        });
        bound.filter(|bound| bound.is_finite()).unwrap_or(f64::NEG_INFINITY)
    }

    /// The shift that bounds this set best. The bound has one peak, so two ever finer scans find it.
    fn best_shift(&self, set: &[usize]) -> Result<f64, Limit> {
        let gramian = self.shares.sum(self.table, set)?;
        // Any set should factor at the least shift that is tried.
        let (blur, all) = (self.table.horizon.blur, &self.table.horizon.gramian);
        let least = ((all.norm() + blur.floor) * blur.entries * 1e4).to_f64().max(1e-100);
        let scan = |shifts: Vec<f64>| {
            let bounds =
                parallel::map(&shifts, |&shift| self.bound(gramian.clone(), shift.max(least)));
            shifts[bounds.iter().position_max_by(|a, b| a.total_cmp(b)).unwrap_or(0)].max(least)
        };
        let rough = scan((0..16).map(|power| least * 10_f64.powi(power)).collect());
        Ok(scan((-5..=5).map(|power| rough * 1.5_f64.powi(power)).collect()))
    }

    /// `base` with each other input from `first` on, the lowest bound first.
    fn bounded(&self, base: &[usize], first: usize, shift: f64) -> Result<Vec<Bounded>, Limit> {
        let sum = self.shares.sum(self.table, base)?;
        let others = (first..self.whole.task.inputs.count()).filter(|input| !base.contains(input));
        let bounded = parallel::map(others, |other| {
            let mut gramian = sum.clone();
            self.shares.add(self.table, &mut gramian, other)?;
            Ok((self.bound(gramian, shift), base.iter().copied().chain([other]).sorted().collect()))
        });
        let bounded: Vec<Bounded> = bounded.into_iter().collect::<Result<_, Limit>>()?;
        Ok(bounded.into_iter().sorted_by(|a, b| a.0.total_cmp(&b.0)).collect())
    }

    fn with(&self, set: &[usize]) -> Dense<'a> {
        let task = Task { inputs: self.whole.task.inputs.subset(set), ..self.whole.task.clone() };
        let mut dense = Dense::new(task, self.whole.settings.quiet());
        dense.shares = Some((self.shares, set.to_vec()));
        dense
    }

    fn answer(&self, dense: &Dense<'_>) -> Result<Answer, Failure> {
        sweep(&[(dense, self.lever)], &Question::energy(self.strength)).remove(0)
    }

    /// Solves sets in their order, until the bounds rule out the rest or the work is past `allowed`.
    fn solve(&mut self, sets: &[Bounded], allowed: f64) -> Result<(), Limit> {
        let margin = 1.0 - 2.0 * self.whole.settings.tolerance;
        let to_beat = |best: &Option<(_, Answer)>| {
            best.as_ref().map_or(f64::INFINITY, |best| best.1.energies[0] * margin)
        };
        for sets in sets.chunks(AT_ONCE) {
            let open = sets.iter().filter(|set| set.0.max(0.0) < to_beat(&self.best)).collect_vec();
            let answers = parallel::map(&open, |(_, set)| self.answer(&self.with(set)));
            for ((_, set), answer) in open.into_iter().zip(answers) {
                let bits = answer.as_ref().map_or(53, |answer| answer.accuracy.precision_bits);
                let outputs = self.whole.task.outputs.count() as f64;
                self.work += (outputs + 30.0).powi(3) * (Precision(bits).loop_cost() / 3.0 + 4.0);
                match answer {
                    Ok(answer) if answer.energies[0] < to_beat(&self.best) => {
                        self.best = Some((set.clone(), answer))
                    }
                    Err(Failure::Limit(limit)) if limit != Limit::Range => return Err(limit),
                    _ if self.work > allowed => {
                        return Err(Limit::Work { bits, needed: self.work, allowed });
                    }
                    _ => {}
                }
            }
        }
        Ok(())
    }
}
