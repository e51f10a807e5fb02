//! Why a target is out of reach, and by how much.

use std::fmt;

/// What keeps the drivers from the target.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// Some steered nodes hear no driver, along any path.
    NoPath,
    /// The rounds end too soon.
    TooFewRounds,
    /// The target lies outside what the drivers reach.
    Target,
    /// The start leaves a trace that the drivers cannot undo.
    Start,
    /// A rival does.
    Rival,
    /// The zealot does.
    Zealot,
}

/// Why a target is out of reach, and by how much.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    /// What is in the way.
    pub cause: Cause,
    /// The least root mean square by which any signal misses the target, unless it is too costly to
    /// find. Any larger [`Model::within`](crate::Model::within) can be met.
    pub least_miss: Option<f64>,
    /// The belief at which that is so, if it matters: the worst of those that were asked about, or
    /// with none, the best of all.
    pub belief: Option<f64>,
    /// What a unit of belief alone would make the opinions miss by.
    pub miss_per_belief: f64,
    /// The names of a few nodes that miss most.
    pub nodes: Vec<String>,
}

/// Ten digits.
fn short(value: f64) -> String {
    let value: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if value == 0.0 || (1e-4..1e10).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self.cause {
            Cause::NoPath => "Some nodes hear no driver, along any path",
            Cause::TooFewRounds => "The signals cannot spread far enough in that time",
            Cause::Target => {
                "The target asks for a pattern of opinions that the drivers cannot make"
            }
            Cause::Start => "The first opinions tell apart nodes that the drivers cannot",
            Cause::Rival => "A rival tells apart nodes that the drivers cannot",
            Cause::Zealot => "The zealot tells apart nodes that the drivers cannot",
        })?;
        if !self.nodes.is_empty() {
            write!(out, "; the miss falls most on {}", self.nodes.join(", "))?;
        }
        match (self.least_miss, self.belief.map(short)) {
            (None, _) => Ok(()),
            (Some(0.0), Some(belief)) => write!(
                out,
                ". Only the belief {belief} can be met, and the least miss grows by {} with each unit \
                 away from it",
                short(self.miss_per_belief)
            ),
            (Some(0.0), None) => out.write_str(". The least miss is too small to tell from 0"),
            (Some(miss), Some(belief)) => {
                write!(out, ". At the belief {belief}, the least miss is {}", short(miss))
            }
            (Some(miss), None) => write!(out, ". The least miss is {}", short(miss)),
        }
    }
}
