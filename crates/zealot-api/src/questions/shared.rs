//! What the questions share.

use zealot_core::influence::Search;
use zealot_core::{Belief, Error, Request, Solution, Solver};
use zealot_options::{message, rounded};

use crate::error::Result;
use crate::input::{HeldBelief, Task};

/// A readable table has at most this many rows.
pub(super) const SHOWN: usize = 40;

/// The solution, or `None` with a notice if the target is out of reach.
pub(super) fn if_reachable(
    task: &Task,
    solution: Result<Solution, Error>,
    what: &str,
) -> Result<Option<Solution>> {
    match solution {
        Err(error @ Error::Uncontrollable { .. }) => {
            task.notice(message!("{}, {}", what, error));
            Ok(None)
        }
        solution => Ok(Some(solution?)),
    }
}

pub(super) fn without_zealot(
    task: &Task,
    solver: &Solver<'_>,
    request: &Request,
) -> Result<Option<Solution>> {
    if_reachable(
        task,
        solver.solve(&[], request),
        "there is no no-zealot energy: without the zealot",
    )
}

pub(super) fn no_zealot_fact(energy: Option<f64>) -> (&'static str, String) {
    ("No-zealot energy", energy.map_or("none: out of reach without the zealot".into(), rounded))
}

/// Says so if the target is met although the drivers do not reach everything.
pub(super) fn mention_rank(task: &Task, rank: Option<usize>) {
    if let Some(rank) = rank {
        let template =
            "the drivers reach rank {} of {}: not every target can be met, but this one can";
        task.notice(message!(template, rank, task.steered_count()));
    }
}

pub(super) const NO_ZEALOT: &str =
    "with no `influenced` the zealot pulls on no node, so `belief` changes nothing";

/// The one belief of a question, which is the optimal one unless it is given.
pub(super) fn held_belief(task: &Task, given: Option<HeldBelief>) -> Belief {
    match (task.influenced.is_empty(), given) {
        (true, Some(_)) => task.notice(message!(NO_ZEALOT)),
        (false, None) => task.notice(message!("with no `belief` the zealot holds the optimal one")),
        _ => {}
    }
    given.map_or(Belief::Optimal, |belief| belief.0)
}

/// A search's name, and what it shows.
pub(super) fn search_words(search: Search) -> (&'static str, &'static str) {
    match search {
        Search::Exhaustive => ("exhaustive", "no set of this size is better"),
        _ => ("greedy with swaps", "no single swap is better, but another set may be"),
    }
}

/// How an energy compares with that of no zealot.
pub(super) fn comparison(energy: f64, baseline: Option<f64>) -> String {
    match baseline.map(|baseline| energy / baseline) {
        Some(ratio) if ratio < 10.0 => format!("{:+.2}%", 100.0 * (ratio - 1.0)),
        Some(ratio) if ratio.is_finite() => {
            format!("× {}", rounded(format!("{ratio:.2e}").parse().unwrap_or(ratio)))
        }
        _ => "-".into(),
    }
}
