//! Whom the zealot should influence, to help or to hinder the drivers.
//!
//! ```
//! use zealot_core::influence::{Goal, Ranker};
//! use zealot_core::{Belief, Dynamics, Model, Settings, Solver};
//! use zealot_networks::generate::{Shape, Weights, generate};
//!
//! let star = generate(Shape::Star, 6, Weights::Unit, 1)?.network;
//! let model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, (0..6).collect());
//! let solver = Solver::new(&star, model, Settings::default())?;
//! let ranker = Ranker::new(&solver, Belief::Optimal, Goal::Help)?;
//! assert_eq!(ranker.nodes()[0].nodes, [0], "the hub helps most");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use itertools::Itertools;
use zealot_linear::{Accuracy, Method, Ranking, ScoredSet};

use crate::error::Error;
use crate::solution::Belief;
use crate::solver::Solver;

/// A set of nodes, and what control costs with it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// The nodes, in rising order.
    pub nodes: Vec<usize>,
    /// The belief held: the one asked for, or the optimal one for this set.
    pub belief: f64,
    /// The energy at that belief.
    pub energy: f64,
    /// How far these numbers can be trusted.
    pub accuracy: Accuracy,
    /// The method that gave them.
    pub method: Method,
    /// Whether every set of its size costs the same, within the tolerance. That is looked for in
    /// [`Solver::best_drivers`], where one node or the mean is steered.
    pub all_tie: bool,
}

impl Candidate {
    pub(crate) fn new(
        ScoredSet { members, amplitude, energy, accuracy, method, all_tie }: ScoredSet,
    ) -> Self {
        Self { nodes: members, belief: amplitude, energy, accuracy, method, all_tie }
    }
}

/// What the zealot wants.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The least energy.
    Help,
    /// The most energy.
    Hinder,
}

/// How a set was found.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Search {
    /// Every set was tried, so none is better.
    Exhaustive,
    /// Nodes were added one by one, then swapped until no single swap helped.
    GreedyWithSwaps,
}

impl Search {
    pub(crate) fn new(is_exhaustive: bool) -> Self {
        if is_exhaustive { Self::Exhaustive } else { Self::GreedyWithSwaps }
    }
}

/// Ranks single nodes, and searches for sets.
pub struct Ranker<'a> {
    solver: &'a Solver<'a>,
    ranking: Ranking<'a>,
    singles: Vec<Candidate>,
}

impl<'a> Ranker<'a> {
    /// Scores every node.
    pub fn new(solver: &'a Solver<'a>, belief: Belief, goal: Goal) -> Result<Self, Error> {
        solver.model().check_no_budget()?;
        let ranking = Ranking::new(
            &solver.engine,
            solver.task(&[])?,
            belief.amplitude()?,
            goal == Goal::Hinder,
        );
        let ranking = ranking.map_err(|failure| solver.refusal(failure))?;
        Ok(Self {
            solver,
            singles: ranking.singles.iter().cloned().map(Candidate::new).collect(),
            ranking,
        })
    }

    /// Each node on its own, the best first. A node is left out if influencing it puts the target
    /// out of reach.
    pub fn nodes(&self) -> &[Candidate] {
        &self.singles
    }

    /// The nodes that [`Self::nodes`] leaves out, in rising order.
    pub fn out_of_reach(&self) -> Vec<usize> {
        let mut is_ranked = vec![false; self.solver.network.node_count()];
        self.singles.iter().for_each(|single| is_ranked[single.nodes[0]] = true);
        is_ranked.into_iter().positions(|is_ranked| !is_ranked).collect()
    }

    /// The best set of `size` nodes that can be found, and how.
    pub fn best_set(&self, size: usize) -> Result<(Candidate, Search), Error> {
        let nodes = self.solver.network.node_count();
        if !(1..=nodes).contains(&size) {
            return Err(Error::argument("size", &format!("1 to {nodes}"), size));
        }
        let (best, is_exhaustive) =
            self.ranking.best_set(size).map_err(|failure| self.solver.refusal(failure))?;
        Ok((Candidate::new(best), Search::new(is_exhaustive)))
    }
}
