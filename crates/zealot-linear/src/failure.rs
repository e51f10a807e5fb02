//! Why there is no answer.

use crate::Limit;

pub type Attempt<R> = Result<R, Failure>;

#[derive(Debug, Clone)]
pub enum Failure {
    /// The tolerance was not met. A higher precision may meet it, if one is allowed.
    Imprecise,
    Limit(Limit),
    OutOfReach(Box<Shortfall>),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// How a target is out of reach.
#[derive(Debug, Clone)]
pub struct Shortfall {
    pub rank: usize,
    pub outputs: usize,
    /// Whether the steps ran out while the rank was still growing.
    pub cut_short: bool,
    pub culprit: Culprit,
    /// `None` until it has been measured.
    pub miss: Option<LeastMiss>,
}

/// The part of a task that lies outside the reachable outputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Culprit {
    Target,
    Start,
    Forcing,
    Disturbance,
}

/// How near the target any signal can come, as a root mean square.
#[derive(Debug, Clone)]
pub struct LeastMiss {
    pub distance: f64,
    /// The amplitude at which that is so.
    pub amplitude: f64,
    /// What a unit amplitude alone would miss by.
    pub per_amplitude: f64,
    /// The outputs that miss most.
    pub worst: Vec<usize>,
}
