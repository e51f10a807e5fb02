//! The control problem, in terms of opinions.

use std::borrow::Cow;

use zealot_linear::Limit;
use zealot_networks::Network;

use crate::error::Error;

/// How opinions change, and for how long they are steered.
///
/// Node i hears node j with the weight aᵢⱼ. Zealot k has the belief zₖ, and bᵢₖ is 1 where it pulls.
/// sᵢ is the node's [stubbornness](Model::stubborn).
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Dynamics {
    /// dxᵢ/dt = Σⱼ (aᵢⱼ xⱼ − |aᵢⱼ| xᵢ) − δ xᵢ + sᵢ (xᵢ(0) − xᵢ) + Σₖ zₖ bᵢₖ + uᵢ.
    #[non_exhaustive]
    Continuous {
        /// The final time t_f.
        horizon: f64,
        /// The rate δ at which an opinion fades.
        delta: f64,
    },
    /// xᵢ(τ+1) = (Σⱼ aᵢⱼ xⱼ + sᵢ xᵢ(0) + Σₖ zₖ bᵢₖ) / (Σⱼ |aᵢⱼ| + sᵢ + Σₖ bᵢₖ) + uᵢ. A node that hears
    /// nobody keeps its opinion.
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

    fn validate(&self, network: &Network, stubbornness: &[f64]) -> Result<(), Error> {
        if let Some((least, greatest)) = network.weight_range() {
            check_magnitude("weight", least)?;
            check_magnitude("weight", greatest)?;
        }
        if network.has_negative_links() {
            network.links().try_for_each(|link| check_magnitude("weight", link.2))?;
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
                let has_no_mean = |&node: &usize| {
                    network.degree(node) == 0 && stubbornness.get(node).is_none_or(|&s| s == 0.0)
                };
                match (0..network.node_count()).find(has_no_mean) {
                    Some(node) => Err(Error::IsolatedNode { name: network.name(node).into() }),
                    None => Ok(()),
                }
            }
        }
    }
}

/// What must hold at the horizon.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub enum Target {
    /// Every opinion is the consensus.
    #[default]
    Everyone,
    /// The opinions of these nodes are the consensus.
    Nodes(Vec<usize>),
    /// The mean opinion is the consensus.
    Mean,
    /// These nodes hold these opinions. The consensus plays no part.
    Opinions(Vec<(usize, f64)>),
}

/// Another zealot, with a fixed belief.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Rival {
    /// The nodes that it pulls on.
    pub nodes: Vec<usize>,
    /// Its belief.
    pub belief: f64,
}

impl Rival {
    /// A rival that pulls on `nodes`.
    pub fn new(nodes: Vec<usize>, belief: f64) -> Self {
        Self { nodes, belief }
    }
}

/// The task: steer the opinions from the start to the target, by signals at the drivers.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Model {
    /// How opinions change.
    pub dynamics: Dynamics,
    /// The opinion c that the steered nodes must hold at the horizon.
    pub consensus: f64,
    /// The indices of the nodes that take a control signal. With a [`Self::budget`] of 0 there need be
    /// none, and a trajectory then shows where the opinions go by themselves.
    pub drivers: Vec<usize>,
    /// The first opinion of each node. With `None` all are 0.
    pub start: Option<Vec<f64>>,
    /// The weight sᵢ ≥ 0 with which each node holds on to its first opinion, as in the model of
    /// Friedkin and Johnsen. With `None` all are 0.
    pub stubborn: Option<Vec<f64>>,
    /// What is steered.
    pub target: Target,
    /// The root mean square by which the steered opinions may miss the target.
    pub within: Option<f64>,
    /// The most energy that may be spent, in place of [`Self::within`]. The steered opinions then come
    /// as near the target as that allows, and the optimal belief is the one that misses least.
    pub budget: Option<f64>,
    /// Zealots that are part of the model, and so stay when no node is influenced.
    pub rivals: Vec<Rival>,
}

impl Model {
    /// The paper's task: every opinion from 0 to exactly the consensus, with no rival. Set the
    /// other fields for another. [`Solver::new`](crate::Solver::new) checks it against a network.
    pub fn new(dynamics: Dynamics, consensus: f64, drivers: Vec<usize>) -> Self {
        let (start, stubborn, target, within, budget, rivals) = Default::default();
        Self { dynamics, consensus, drivers, start, stubborn, target, within, budget, rivals }
    }

    /// For a question that compares energies.
    pub(crate) fn check_no_budget(&self) -> Result<(), Error> {
        let refuse =
            |budget| Err(Error::argument("budget", "none where energies are compared", budget));
        self.budget.map_or(Ok(()), refuse)
    }

    /// The nodes that have a target of their own, unless all or the mean are steered.
    pub(crate) fn steered(&self) -> Option<Cow<'_, [usize]>> {
        match &self.target {
            Target::Everyone | Target::Mean => None,
            Target::Nodes(nodes) => Some(nodes.into()),
            Target::Opinions(opinions) => Some(opinions.iter().map(|pair| pair.0).collect()),
        }
    }

    pub(crate) fn validate(&self, network: &Network) -> Result<(), Error> {
        let stubbornness = self.stubborn.as_deref().unwrap_or_default();
        if self.stubborn.is_some() && stubbornness.len() != network.node_count() {
            let expected = "one weight for each node";
            return Err(Error::argument("stubborn", expected, stubbornness.len()));
        }
        stubbornness.iter().try_for_each(|&weight| check_bound("stubborn", Some(weight)))?;
        self.dynamics.validate(network, stubbornness)?;
        check_magnitude("consensus", self.consensus)?;
        let none = |name| Err(Error::argument(name, "at least one node", [0; 0]));
        if self.drivers.is_empty() && self.budget != Some(0.0) {
            return none("drivers");
        }
        check_nodes("drivers", &self.drivers, network)?;
        match self.steered().as_deref() {
            Some([]) => return none("target"),
            steered => check_nodes("target", steered.unwrap_or_default(), network)?,
        }
        if let Target::Opinions(opinions) = &self.target {
            opinions.iter().try_for_each(|pair| check_magnitude("target", pair.1))?;
        }
        if let Some(start) = &self.start {
            if start.len() != network.node_count() {
                return Err(Error::argument("start", "one opinion for each node", start.len()));
            }
            start.iter().try_for_each(|&opinion| check_magnitude("start", opinion))?;
        }
        check_bound("within", self.within)?;
        check_bound("budget", self.budget)?;
        if let (Some(_), Some(budget)) = (self.within, self.budget) {
            return Err(Error::argument("budget", "none beside an allowed miss", budget));
        }
        self.rivals.iter().try_for_each(|rival| {
            check_nodes("rival", &rival.nodes, network).and(check_magnitude("rival", rival.belief))
        })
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

pub(crate) fn check_bound(name: &'static str, bound: Option<f64>) -> Result<(), Error> {
    match bound {
        Some(bound) if bound < 0.0 => Err(Error::argument(name, "0 or more", bound)),
        bound => check_magnitude(name, bound.unwrap_or(0.0)),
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
