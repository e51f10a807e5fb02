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

mod scorer;

use itertools::Itertools;

pub use self::scorer::Candidate;
use self::scorer::Scorer;
use crate::error::Error;
use crate::settings::Settings;
use crate::solution::Belief;
use crate::solver::Solver;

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

/// Ranks single nodes, and searches for sets.
pub struct Ranker<'a> {
    scorer: Scorer<'a>,
    goal: Goal,
    tolerance: f64,
    node_count: usize,
    singles: Vec<Candidate>,
}

impl<'a> Ranker<'a> {
    /// Scores every node.
    pub fn new(solver: &'a Solver<'a>, belief: Belief, goal: Goal) -> Result<Self, Error> {
        let (tolerance, node_count) = (solver.settings.tolerance, solver.network.node_count());
        let mut ranker = Self {
            scorer: Scorer::new(solver, belief)?,
            goal,
            tolerance,
            node_count,
            singles: Vec::new(),
        };
        ranker.scorer.afford(node_count as f64, 53)?;
        let mut singles = ranker.scorer.extend(&[], &(0..node_count).collect_vec())?;
        if singles.is_empty() {
            return Err(ranker.scorer.why_not(&[0]));
        }
        singles.sort_by(|a, b| ranker.loss(a).total_cmp(&ranker.loss(b)));
        ranker.singles = singles;
        Ok(ranker)
    }

    /// Each node on its own, the best first. A node is left out if influencing it puts the target
    /// out of reach.
    pub fn nodes(&self) -> &[Candidate] {
        &self.singles
    }

    /// The nodes that [`Self::nodes`] leaves out, in rising order.
    pub fn out_of_reach(&self) -> Vec<usize> {
        let mut is_ranked = vec![false; self.node_count];
        self.singles.iter().for_each(|single| is_ranked[single.nodes[0]] = true);
        is_ranked.into_iter().positions(|is_ranked| !is_ranked).collect()
    }

    /// The best set of `size` nodes that can be found, and how.
    pub fn best_set(&self, size: usize) -> Result<(Candidate, Search), Error> {
        let nodes = self.node_count;
        if !(1..=nodes).contains(&size) {
            return Err(Error::argument("size", &format!("1 to {nodes}"), size));
        } else if size == 1 {
            return Ok((self.singles[0].clone(), Search::Exhaustive));
        }
        let bits =
            self.singles.iter().map(|single| single.accuracy.precision_bits).max().unwrap_or(53);
        let sets: f64 =
            (0..size.min(nodes - size)).map(|k| (nodes - k) as f64 / (k + 1) as f64).product();
        let batches = sets * size as f64 / nodes as f64;
        if sets <= nodes as f64 || self.scorer.work(sets, batches, bits) <= Settings::SEARCH_WORK {
            Ok((self.exhaustive(size)?, Search::Exhaustive))
        } else {
            self.scorer.afford((3 * size * nodes) as f64, bits)?;
            Ok((self.greedy_with_swaps(size)?, Search::GreedyWithSwaps))
        }
    }

    fn loss(&self, candidate: &Candidate) -> f64 {
        match self.goal {
            Goal::Help => candidate.energy,
            Goal::Hinder => -candidate.energy,
        }
    }

    fn best_of(&self, candidates: impl IntoIterator<Item = Candidate>) -> Option<Candidate> {
        candidates.into_iter().min_by(|a, b| self.loss(a).total_cmp(&self.loss(b)))
    }

    fn exhaustive(&self, size: usize) -> Result<Candidate, Error> {
        let mut best = None;
        for base in (0..self.node_count - 1).combinations(size - 1) {
            let later = (base[size - 2] + 1..self.node_count).collect_vec();
            best = self.best_of(best.into_iter().chain(self.scorer.extend(&base, &later)?));
        }
        best.ok_or_else(|| self.scorer.why_not(&(0..size).collect_vec()))
    }

    /// The best set that is `base` and one more node.
    fn best_extension(&self, base: &[usize]) -> Result<Candidate, Error> {
        let others =
            (0..self.node_count).filter(|node| base.binary_search(node).is_err()).collect_vec();
        let best = self.best_of(self.scorer.extend(base, &others)?);
        best.ok_or_else(|| self.scorer.why_not(&[base, &others[..1]].concat()))
    }

    fn greedy_with_swaps(&self, size: usize) -> Result<Candidate, Error> {
        let mut best = self.singles[0].clone();
        while best.nodes.len() < size {
            best = self.best_extension(&best.nodes)?;
        }
        let mut kept_in_a_row = 0;
        for position in (0..size).cycle() {
            let mut base = best.nodes.clone();
            base.remove(position);
            let swapped = self.best_extension(&base)?;
            kept_in_a_row += 1;
            if self.loss(&swapped) < self.loss(&best) - 2.0 * self.tolerance * best.energy {
                (best, kept_in_a_row) = (swapped, 0);
            } else if kept_in_a_row == size {
                break;
            }
        }
        Ok(best)
    }
}
