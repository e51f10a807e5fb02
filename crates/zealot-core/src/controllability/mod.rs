//! Exact controllability.
//!
//! Floating point cannot tell "uncontrollable" from "very expensive". Weights are rationals, so
//! the rank of [B, AB, A²B, …] can be found modulo a prime instead. A full rank is then a proof.
//! A lower rank is confirmed with a second prime, and is wrong about once in 10¹⁸.

mod field;
mod krylov;
mod search;

use zealot_networks::Network;

use self::field::Reading;
use self::krylov::{Operator, Span};
pub use self::search::{DriverSet, find_drivers};
use crate::model::check_nodes;
use crate::settings::check_dense_size;
use crate::{Dynamics, Error, Model, Settings};

/// How much of the state space the drivers reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reach {
    /// The dimension of the reachable states. The system is controllable if it is N.
    pub rank: usize,
    /// Whether the rounds ran out while the rank was still growing.
    pub cut_short: bool,
}

/// The exact rank of the controllability matrix. `influenced` matters only under conformity.
///
/// A weight such as 0.1 stands for two rationals, the decimal and its nearest `f64`. The rank is
/// the lower of the two, so that rounding never passes for controllability.
pub fn reach(
    network: &Network,
    dynamics: Dynamics,
    drivers: &[usize],
    influenced: &[usize],
) -> Result<Reach, Error> {
    validate(network, dynamics, drivers, influenced)?;
    let nodes = network.node_count();
    let mut lowest = Reach { rank: nodes, cut_short: false };
    if drivers.len() == nodes {
        return Ok(lowest);
    }
    check_dense_size(nodes)?;
    for reading in Reading::distinct_for(network) {
        let mut highest = Reach { rank: 0, cut_short: false };
        for operator in Operator::for_each_prime(network, dynamics, influenced, reading).take(2) {
            let mut span = Span::new(&operator);
            span.add_drivers(drivers);
            if span.rank() > highest.rank {
                highest = Reach { rank: span.rank(), cut_short: span.was_cut_short() };
            }
            if highest.rank >= lowest.rank {
                break;
            }
        }
        if highest.rank < lowest.rank {
            lowest = highest;
        }
    }
    Ok(lowest)
}

fn validate(
    network: &Network,
    dynamics: Dynamics,
    drivers: &[usize],
    influenced: &[usize],
) -> Result<(), Error> {
    dynamics.validate(network)?;
    check_nodes("drivers", drivers, network)?;
    check_nodes("influenced", influenced, network)
}

pub(crate) fn require_controllable(
    network: &Network,
    model: &Model,
    influenced: &[usize],
    settings: &Settings,
) -> Result<(), Error> {
    settings.report("exact rank", 53, 0, 1);
    let Reach { rank, cut_short } = reach(network, model.dynamics, &model.drivers, influenced)?;
    settings.report("exact rank", 53, 1, 1);
    let nodes = network.node_count();
    if rank < nodes { Err(Error::Uncontrollable { rank, nodes, cut_short }) } else { Ok(()) }
}
