//! Why there is no answer.

use crate::obstacle::Obstacle;

pub(crate) const MAX_DENSE_NODES: usize = 6000;

/// Why there is no answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An argument is impossible.
    #[error("{name}: expected {expected}, got {got}")]
    #[non_exhaustive]
    Argument {
        /// The argument's name.
        name: &'static str,
        /// What it may be.
        expected: String,
        /// What it was.
        got: String,
    },
    /// Under conformity a node takes the mean of its neighbours, and this one has none.
    #[error("node {name} is isolated, so under conformity it has no neighbours to follow")]
    #[non_exhaustive]
    IsolatedNode {
        /// The node's name.
        name: String,
    },
    /// No amount of energy meets the target.
    #[error(
        "the system is uncontrollable: the drivers reach rank {rank} of {nodes}{}. {obstacle}",
        if *cut_short { " in so few rounds" } else { "" }
    )]
    #[non_exhaustive]
    Uncontrollable {
        /// The dimension of the steered opinions that can be reached.
        rank: usize,
        /// The number of steered opinions.
        nodes: usize,
        /// Whether the rounds ran out while the rank was still growing.
        cut_short: bool,
        /// What stands in the way, and by how much.
        obstacle: Box<Obstacle>,
    },
    /// No signal takes a [`LinearSystem`](crate::LinearSystem) from a start to its target.
    #[error(
        "the target of pair {pair} is out of reach: the inputs reach rank {rank} of {outputs}{}{}",
        if *cut_short { " in so few steps" } else { "" },
        match least_miss {
            Some(0.0) => ", and the least miss is too small to tell from 0".into(),
            Some(miss) => format!(", and the least miss is {miss:.3e} in root mean square"),
            None => String::new(),
        }
    )]
    #[non_exhaustive]
    Unreachable {
        /// The first such pair, counted from 0.
        pair: usize,
        /// The dimension of the outputs that can be reached.
        rank: usize,
        /// The number of outputs.
        outputs: usize,
        /// Whether the steps ran out while the rank was still growing.
        cut_short: bool,
        /// How near the target any signal comes, unless that is too costly to find.
        least_miss: Option<f64>,
    },
    /// The answer lies beyond a stated limit.
    #[error(transparent)]
    Limit(#[from] Limit),
}

/// A limit that was reached.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// The tolerance was not met at the highest precision allowed.
    #[error(
        "the tolerance was not met within the precision limit of {bits} bits; more drivers make \
         the problem better conditioned, as does a longer horizon unless states grow by themselves"
    )]
    Precision {
        /// The highest precision allowed.
        bits: u32,
    },
    /// The next step would cost more than [`Settings::max_work`](crate::Settings::max_work).
    #[error(
        "the answer needs about {needed:.1e} operations at {bits} bits, past the work limit of \
         {allowed:.1e}; more drivers or a smaller network need less"
    )]
    Work {
        /// The precision of the step that was refused.
        bits: u32,
        /// Its estimated cost.
        needed: f64,
        /// The limit.
        allowed: f64,
    },
    /// The network is [too large](crate::Settings::MAX_DENSE_NODES) for the dense method, and no
    /// sparse one applies.
    #[error(
        "this needs a dense method, whose limit is {max} nodes, and the network has {nodes}; at \
         this size, energies work with an allowed miss, with few steered nodes or with all nodes as \
         drivers, and lengths and rankings for the paper's own task with all nodes as drivers",
        max = MAX_DENSE_NODES
    )]
    DenseNodes {
        /// The number of nodes.
        nodes: usize,
    },
    /// The sparse method, which runs in `f64`, cannot meet the tolerance, and the network is too
    /// large for the dense one.
    #[error(
        "a tolerance of {tolerance:e} is past the limit of the sparse method on this network, which \
         is too large for the dense one; it needs a looser tolerance, a shorter horizon or more drivers"
    )]
    SparseTolerance {
        /// The tolerance.
        tolerance: f64,
    },
    /// The sparse method stopped before it came as near the target as was asked.
    #[error(
        "after {steps} steps the sparse method is at its limit, and has come within {reached} of the \
         target; to come nearer may be out of reach, and needs more drivers or a looser tolerance"
    )]
    #[non_exhaustive]
    SparseMiss {
        /// The Lanczos steps taken.
        steps: usize,
        /// An allowed miss that does get an answer.
        reached: f64,
    },
    /// A count is past its limit.
    #[error("{count} {what} are past the limit of {max}")]
    Count {
        /// What was counted.
        what: &'static str,
        /// How many there are.
        count: u64,
        /// The limit.
        max: u64,
    },
    /// The horizon is infinite, and some mode does not fade.
    #[error(
        "an infinite horizon needs a stable A, and this one has a mode that grows, stays, or fades \
         at under 1e-15 of its largest entry; give a finite horizon"
    )]
    Unstable,
    /// The target can be reached, but an answer does not fit in `f64`.
    #[error("an answer lies outside the limits of f64, about 1e-300 to 1e300")]
    Range,
}

impl Error {
    pub(crate) fn argument(name: &'static str, expected: &str, got: impl std::fmt::Debug) -> Self {
        Self::Argument { name, expected: expected.to_owned(), got: format!("{got:?}") }
    }
}

impl Limit {
    pub(crate) fn check_count(what: &'static str, count: u64, max: u64) -> Result<(), Self> {
        if count > max { Err(Self::Count { what, count, max }) } else { Ok(()) }
    }
}
