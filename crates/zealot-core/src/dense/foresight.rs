//! The precision that a Gramian will need, before it is computed.
//!
//! With m inputs and a symmetric A of condition κ, the eigenvalues of W fall by e^(π²/ln 4κ) or
//! more with every m of them (Penzl; Beckermann and Townsend). So few inputs need many bits.

use super::horizon::flow_work;
use super::plan::Rates;
use crate::error::Limit;
use crate::exact::reaches_rank;
use crate::number::Precision;
use crate::settings::{Settings, check_dense_size};
use crate::task::{Task, Time};

/// About the fewest bits at which a Gramian of this rank factors. It is 0 where nothing is known.
pub(super) fn least_bits(task: &Task<'_>, rank: usize) -> f64 {
    let system = &task.system;
    if rank == 0 || !system.is_symmetric() || !task.outputs.is_identity() {
        return 0.0;
    }
    let condition = match system.time {
        Time::Continuous(duration) => {
            let fading = system.laplacian_decay().unwrap_or(0.0).max(0.0);
            1.0 + 2.0 * Rates::of(system).fastest() * duration.min(fading.recip())
        }
        // By Cayley's transform, with both ends of the spectrum remembered for all the steps.
        Time::Discrete(steps) => 4.0 * (steps as f64).powi(2),
    };
    // Scaling by the diagonal takes away all but the 5 bits of a Hilbert matrix.
    let per_power =
        (std::f64::consts::PI.powi(2) / (4.0 * condition).ln() / std::f64::consts::LN_2).min(5.0);
    // A factor must have 10 bits to spare, on top of the error of the entries.
    per_power * (rank as f64 / task.inputs.count() as f64 - 1.0) + 15.0
}

/// Refuses at once if the first precision that could serve is past the work limit.
pub(super) fn check_hope(task: &Task<'_>, settings: &Settings) -> Result<(), Limit> {
    let (size, work) = (task.system.size(), |precision| flow_work(task, precision));
    check_dense_size(size)?;
    let affordable =
        Precision::all().take_while(|&precision| work(precision) <= settings.max_work).last();
    let bits = affordable.map_or(f64::INFINITY, |precision| f64::from(precision.0));
    let Some(next) = Precision::all().find(|precision| f64::from(precision.0) > bits) else {
        return Ok(());
    };
    // A state that hears no input is the better thing to report.
    let is_heard = || {
        let sources: Vec<usize> =
            task.inputs.rows().rows().flatten().map(|entry| entry.0).collect();
        !task.system.heard_from(&sources).contains(&false)
    };
    // The rank is at most the size, and is often less.
    if least_bits(task, size) > bits && is_heard() {
        let ranks: Vec<usize> = (1..=size).collect();
        if reaches_rank(task, 1 + ranks.partition_point(|&rank| least_bits(task, rank) <= bits)) {
            return settings.afford(next.0, work(next));
        }
    }
    Ok(())
}
