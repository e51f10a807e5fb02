//! What the inputs reach, and which of them to keep.

use itertools::Itertools;
use zealot_linear::{Accuracy, Amplitude, cheapest_inputs};

use super::system::LinearSystem;
use super::transition::Pair;
use crate::error::Error;
use crate::influence::Search;

/// The inputs that were found cheapest for a transition.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BestInputs {
    /// The columns of B, in rising order.
    pub inputs: Vec<usize>,
    /// The energy with these alone.
    pub energy: f64,
    /// How they were found.
    pub search: Search,
    /// How far the energy can be trusted.
    pub accuracy: Accuracy,
}

impl LinearSystem {
    /// The exact dimension of the outputs that the inputs reach within the horizon.
    pub fn rank(&self) -> Result<usize, Error> {
        let system = self.engine.system();
        let pair = Pair::new(vec![0.0; self.size()], vec![0.0; system.outputs.count()]);
        Ok(self.engine.reach(self.task(pair.borrowed(), None), |reachable| reachable.rank())?)
    }

    /// The `size` inputs that make the transition most cheaply on their own, with no state cost. The
    /// outputs may miss their target by a root mean square of `within`.
    pub fn best_inputs(
        &self,
        size: usize,
        pair: &Pair,
        within: Option<f64>,
    ) -> Result<BestInputs, Error> {
        let columns = self.places.iter().positions(Option::is_some).collect_vec();
        if !(1..=columns.len()).contains(&size) {
            let expected = format!("1 to {}, the inputs that act on some state", columns.len());
            return Err(Error::argument("size", &expected, size));
        }
        self.check_pairs(&[pair.borrowed()], within)?;
        let (task, guess) = (self.task(pair.borrowed(), within), (0..size).collect_vec());
        let found = cheapest_inputs(&self.engine, task, Amplitude::Fixed(0.0), &guess);
        let (best, is_exhaustive) = found.map_err(|failure| self.refusal(0, failure))?;
        Ok(BestInputs {
            inputs: best.members.iter().map(|&input| columns[input]).collect(),
            energy: best.energy,
            search: Search::new(is_exhaustive),
            accuracy: best.accuracy,
        })
    }
}
