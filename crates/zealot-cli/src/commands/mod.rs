//! One module for each question.

mod drivers;
mod energy;
mod inspect;
mod rank;
mod trajectory;

use anyhow::Result;
use zealot_core::{Error, Request, Solution, Solver};

pub(crate) use self::drivers::Drivers;
pub(crate) use self::energy::Energy;
pub(crate) use self::inspect::Inspect;
pub(crate) use self::rank::Rank;
pub(crate) use self::trajectory::Trajectory;
use crate::output::{notice, rounded};

/// A readable table has at most this many rows.
const SHOWN: usize = 40;

/// The solution with no zealot, unless only the zealot's links make the system controllable.
fn without_zealot(solver: &Solver<'_>, request: &Request) -> Result<Option<Solution>> {
    match solver.solve(&[], request) {
        Err(Error::Uncontrollable { rank, nodes, .. }) => {
            notice(format_args!(
                "there is no no-zealot energy: without the zealot's links the system is uncontrollable (rank {rank} of {nodes})"
            ));
            Ok(None)
        }
        solution => Ok(Some(solution?)),
    }
}

fn no_zealot_fact(energy: Option<f64>) -> (&'static str, String) {
    ("No-zealot energy", energy.map_or("none: uncontrollable without the zealot".into(), rounded))
}

/// How an energy compares with that of no zealot.
fn comparison(energy: f64, baseline: Option<f64>) -> String {
    match baseline.map(|baseline| energy / baseline) {
        Some(ratio) if ratio < 10.0 => format!("{:+.2}%", 100.0 * (ratio - 1.0)),
        Some(ratio) if ratio.is_finite() => {
            format!("× {}", rounded(format!("{ratio:.2e}").parse().unwrap_or(ratio)))
        }
        _ => "-".into(),
    }
}
