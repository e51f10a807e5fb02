//! The control problem.

use std::borrow::Cow;

use zealot_networks::Network;

use crate::{Error, Limit};

/// How opinions change, and for how long they are steered.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Dynamics {
    /// dxᵢ/dt = Σⱼ aᵢⱼ (xⱼ − xᵢ) − δ xᵢ + z bᵢ + uᵢ, where bᵢ is 1 on the influenced nodes.
    #[non_exhaustive]
    Continuous {
        /// The final time t_f.
        horizon: f64,
        /// The rate δ at which an opinion fades.
        delta: f64,
    },
    /// xᵢ(τ+1) = (Σⱼ aᵢⱼ xⱼ(τ) + z bᵢ) / (Σⱼ aᵢⱼ + bᵢ) + uᵢ(τ).
    #[non_exhaustive]
    Conformity {
        /// The number of rounds T_f.
        rounds: u64,
    },
}

impl Dynamics {
    /// The most rounds under conformity.
    pub const MAX_ROUNDS: u64 = 10_000_000;

    /// Continuous time up to `horizon`.
    pub fn continuous(horizon: f64, delta: f64) -> Self {
        Self::Continuous { horizon, delta }
    }

    /// Discrete time with conformity.
    pub fn conformity(rounds: u64) -> Self {
        Self::Conformity { rounds }
    }

    pub(crate) fn validate(&self, network: &Network) -> Result<(), Error> {
        if let Some((least, greatest)) = network.weight_range() {
            check_magnitude("weight", least)?;
            check_magnitude("weight", greatest)?;
        }
        match *self {
            Self::Continuous { horizon, delta } if horizon > 0.0 => {
                check_magnitude("horizon", horizon)?;
                check_magnitude("delta", delta)
            }
            Self::Continuous { horizon, .. } => {
                Err(Error::argument("horizon", "a positive number", horizon))
            }
            Self::Conformity { rounds: 0 } => Err(Error::argument("horizon", "1 round or more", 0)),
            Self::Conformity { rounds } => {
                Limit::check_count("rounds", rounds, Self::MAX_ROUNDS)?;
                match (0..network.node_count()).find(|&node| network.degree(node) == 0) {
                    Some(node) => Err(Error::IsolatedNode { name: network.name(node).into() }),
                    None => Ok(()),
                }
            }
        }
    }
}

/// The task: steer every opinion from 0 to the consensus, by signals at the drivers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// How opinions change.
    pub dynamics: Dynamics,
    /// The opinion c that every node must hold at the horizon.
    pub consensus: f64,
    /// The indices of the nodes that take a control signal.
    pub drivers: Vec<usize>,
}

impl Model {
    /// A model. [`Solver::new`](crate::Solver::new) checks it against a network.
    pub fn new(dynamics: Dynamics, consensus: f64, drivers: Vec<usize>) -> Self {
        Self { dynamics, consensus, drivers }
    }

    pub(crate) fn validate(&self, network: &Network) -> Result<(), Error> {
        self.dynamics.validate(network)?;
        check_magnitude("consensus", self.consensus)?;
        if self.drivers.is_empty() {
            return Err(Error::argument("drivers", "at least one node", &self.drivers));
        }
        check_nodes("drivers", &self.drivers, network)
    }
}

/// Inputs stay far from the ends of the range of `f64`, so that their products are never subnormal.
pub(crate) fn check_magnitude(name: &'static str, value: f64) -> Result<(), Error> {
    if value == 0.0 || (1e-100..=1e100).contains(&value.abs()) {
        Ok(())
    } else {
        Err(Error::argument(name, "a finite number of size 1e-100 to 1e100", value))
    }
}

pub(crate) fn check_nodes(
    name: &'static str,
    nodes: &[usize],
    network: &Network,
) -> Result<(), Error> {
    let mut sorted = Cow::from(nodes);
    if !nodes.is_sorted() {
        sorted.to_mut().sort_unstable();
    }
    if let Some(&last) = sorted.last().filter(|&&last| last >= network.node_count()) {
        let expected = format!("node indices under {}", network.node_count());
        return Err(Error::argument(name, &expected, last));
    }
    match sorted.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(pair) => Err(Error::argument(name, "each node once", pair)),
        None => Ok(()),
    }
}
