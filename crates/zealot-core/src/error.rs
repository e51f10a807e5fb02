//! Why there is no answer.

use zealot_linear::{Failure, Limit, Settings, Shortfall};

use crate::obstacle::Obstacle;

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
    #[error("{}", with_advice(.0))]
    Limit(Limit),
}

impl From<Limit> for Error {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// With what a user can do about it.
fn with_advice(limit: &Limit) -> String {
    let advice = match limit {
        Limit::Precision { .. } => {
            "; more drivers make the problem better conditioned, as does a longer horizon unless \
             states grow by themselves"
        }
        Limit::Work { .. } => "; more drivers or a smaller network need less",
        Limit::DenseNodes { .. } => {
            "; past it, a task needs an allowed miss, few steered nodes, or all nodes as drivers"
        }
        _ => "",
    };
    format!("{limit}{advice}")
}

impl Error {
    pub(crate) fn argument(name: &'static str, expected: &str, got: impl std::fmt::Debug) -> Self {
        Self::Argument { name, expected: expected.to_owned(), got: format!("{got:?}") }
    }

    /// From the engine's failure, given what to say of a target that is `out_of_reach`.
    pub(crate) fn of(
        failure: Failure,
        settings: &Settings,
        out_of_reach: impl FnOnce(Shortfall) -> Self,
    ) -> Self {
        match failure {
            Failure::Imprecise => Limit::Precision { bits: settings.max_bits }.into(),
            Failure::Limit(limit) => limit.into(),
            Failure::OutOfReach(shortfall) => out_of_reach(*shortfall),
        }
    }
}

pub(crate) fn check_settings(settings: &Settings) -> Result<(), Error> {
    if !(1e-15..=1e-2).contains(&settings.tolerance) {
        Err(Error::argument("tolerance", "a number from 1e-15 to 1e-2", settings.tolerance))
    } else if !(53..=4096).contains(&settings.max_bits) {
        Err(Error::argument("max_bits", "53 to 4096", settings.max_bits))
    } else if settings.max_work > 0.0 {
        Ok(())
    } else {
        Err(Error::argument("max_work", "a positive number", settings.max_work))
    }
}
