//! Which nodes are drivers, where only some are.

use itertools::Itertools;
use serde::Deserialize;
use zealot_core::Dynamics;
use zealot_core::controllability::reach;
use zealot_networks::{Network, Random};
use zealot_pipeline::Result;

/// Random drivers are drawn at most this often.
pub(crate) const DRAWS: usize = 200;

/// The rule for the drivers, as a parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Placement {
    /// Drawn again until they control the network. If no draw does, the one of the highest rank.
    Random,
    /// The nodes with the most links.
    Hubs,
    /// The nodes with the fewest.
    Periphery,
}

impl Placement {
    /// A word for such drivers in a caption.
    pub fn adjective(self) -> &'static str {
        match self {
            Self::Random => "random",
            Self::Hubs => "best-connected",
            Self::Periphery => "least-connected",
        }
    }

    pub(crate) fn drivers(
        self,
        network: &Network,
        dynamics: Dynamics,
        count: usize,
        (seed, draws): (u64, usize),
    ) -> Result<Vec<usize>> {
        let by_degree = || network.by_falling_degree().into_iter();
        match self {
            Self::Hubs => Ok(by_degree().take(count).sorted().collect()),
            Self::Periphery => Ok(by_degree().rev().take(count).sorted().collect()),
            Self::Random => {
                let (nodes, mut random) = (network.node_count(), Random::new(seed, "drivers"));
                let mut best = (0, Vec::new());
                for _ in 0..draws {
                    let drivers = random.subset(nodes, count);
                    let rank = reach(network, dynamics, &drivers, &[])?.rank;
                    if rank > best.0 {
                        best = (rank, drivers);
                    }
                    if rank == nodes {
                        break;
                    }
                }
                Ok(best.1)
            }
        }
    }
}
