//! The energy against the miss, from the miss with no signal down to as far as can be vouched for.

use itertools::Itertools;

use crate::engine::Engine;
use crate::{Allowance, Amplitude, Answer, Attempt, Failure, Question, Settings, Task};

/// The even steps from the miss with no signal down to 0.
const STEPS: f64 = 20.0;
/// Under the last of them, this many powers of ten have three rows each.
const DECADES: i32 = 2;
/// Where fewer rows than this can be vouched for, the step that failed is split, up to so many times.
const ENOUGH_ROWS: usize = 14;
const MAX_SPLITS: usize = 6;
/// Each step may take this share of the work limit, or this many times what the even steps usually do.
const WORK_SHARE: f64 = 1e-3;
const USUAL_MARGIN: f64 = 2.0;

/// Each miss, in falling order, with the answer about its energy.
type Curve = Vec<(f64, Answer)>;

/// One for each amplitude. The task's own allowance is ignored.
pub fn tradeoffs(engine: &Engine, task: Task<'_>, amplitudes: &[Amplitude]) -> Attempt<Vec<Curve>> {
    let tasks = [Task { allowance: Some(Allowance::Miss(1.0)), ..task }; STEPS as usize];
    let usual = engine.first_method(&tasks, &Question::default()).1.each_of(tasks.len()) * STEPS;
    let Settings { max_work, .. } = engine.settings;
    let max_work = (max_work * WORK_SHARE).max(USUAL_MARGIN * usual).min(max_work);
    let system = engine.on_own_engine(task, |engine| engine.system().clone());
    let engine = Engine::new(system, Settings { max_work, ..engine.settings.clone() });
    amplitudes.iter().map(|&z| curve(&engine, task, &Question::energy(z))).collect()
}

fn curve(engine: &Engine, task: Task<'_>, question: &Question) -> Attempt<Curve> {
    let allowing = |allowance| Task { allowance: Some(allowance), ..task };
    let idle = engine.answer(allowing(Allowance::Budget(0.0)), question)?;
    let mut rows = vec![(idle.misses[0], idle)];
    let mut failed = None;
    for _ in 0..=MAX_SPLITS {
        let (high, low) = (rows[rows.len() - 1].0, failed.as_ref().map(|own: &(f64, _)| own.0));
        let misses = round_misses(high, low);
        let tasks = misses.iter().map(|&miss| allowing(Allowance::Miss(miss))).collect_vec();
        for (miss, outcome) in misses.into_iter().zip(engine.attempts(&tasks, question)) {
            match outcome {
                Ok(answer) => rows.push((miss, answer)),
                Err(failure) => {
                    failed = Some((miss, failure));
                    break;
                }
            }
        }
        if failed.is_none() || rows.len() >= ENOUGH_ROWS {
            break;
        }
    }
    // With no bound on the energy, the target is met or the least miss is reached.
    if rows[0].0 > 0.0 && matches!(failed, None | Some((_, Failure::OutOfReach(_)))) {
        let last = engine.answer(allowing(Allowance::Budget(f64::MAX)), question).ok();
        let last = last.map(|answer| (answer.misses[0], answer));
        rows.extend(last.filter(|last| last.0 < rows[rows.len() - 1].0));
    }
    match failed {
        Some((_, failure @ Failure::Limit(_))) if rows.len() == 1 => Err(failure),
        _ => Ok(rows),
    }
}

/// Numbers of few digits under `high`, down to `low`, or else ever nearer to 0.
fn round_misses(high: f64, low: Option<f64>) -> Vec<f64> {
    let span = (high - low.unwrap_or(0.0)) / if low.is_some() { STEPS / 2.0 } else { STEPS };
    if !span.is_normal() {
        return Vec::new();
    }
    // In whole parts of a power of ten, so that each prints as it reads. Each step is a multiple
    // of the one before, so that the curves of different beliefs share misses.
    let power = span.log10().floor() as i32 - 4;
    let number = |count: i64| format!("{count}e{power}").parse().unwrap_or(0.0);
    let is_enough = |&step: &i64| number(step) >= span * 0.7;
    let step = [12_500, 25_000, 50_000].into_iter().find(is_enough).unwrap_or(100_000);
    let first = (high / number(step) - 0.01).ceil() as i64 - 1;
    let even = (1..=first).rev().map(|count| count * step);
    let finer = (1..=DECADES as u32)
        .flat_map(|decade| [5, 2, 1].map(|part| step * part / 10_i64.pow(decade)));
    even.chain(finer).map(number).take_while(|&miss| miss > low.unwrap_or(0.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn misses_are_round_and_lie_strictly_between_their_ends() {
        let all = round_misses(5.003, None);
        assert_eq!(
            (&all[..3], &all[all.len() - 8..]),
            (&[5.0, 4.75, 4.5][..], &[0.5, 0.25, 0.125, 0.05, 0.025, 0.0125, 0.005, 0.0025][..])
        );
        assert_eq!(round_misses(5.0, None)[0], 4.75);
        assert_eq!(round_misses(0.3, Some(0.25))[..3], [0.295, 0.29, 0.285]);
        assert_eq!(round_misses(0.3, Some(0.25)).len(), 9);
        assert!(round_misses(0.0, None).is_empty());
    }
}
