//! Many pairs on one factorisation, each at the precision that it needs.

use itertools::Itertools;

use super::attempt::Attempt;
use super::check;
use super::ladder::Ladder;
use super::leaf::Costs;
use super::system::{Clock, LinearSystem};
use super::transition::{Pair, Steering, Transition};
use crate::certify::{Setback, climb_each};
use crate::dense::Dense;
use crate::error::{Error, Limit};
use crate::linalg::Scalar;
use crate::number::{Precision, with_numbers};
use crate::parallel;
use crate::task::{Failure, Path, Question, Strength, Task};

/// Pairs that go through the matrices together.
const BLOCK: usize = 32;

impl LinearSystem {
    /// The optimal signal for each pair.
    ///
    /// With no state cost its energy is dᵀM⁻¹d, where d = y − C Φ x₀ and M is [the
    /// Gramian](Self::gramian). A target may be in reach although not all are.
    pub fn steer(&self, pairs: &[Pair], steering: &Steering) -> Result<Vec<Transition>, Error> {
        for Pair { start, target, reference } in pairs {
            check::vector("start", start, self.size(), "state")?;
            let each = if self.outputs.is_identity() { "state" } else { "output" };
            check::vector("target", target, self.outputs.count(), each)?;
            reference
                .iter()
                .try_for_each(|state| check::vector("reference", state, self.size(), "state"))?;
        }
        let costs =
            steering.state_cost.as_ref().map(|cost| cost.rows(self.size())).transpose()?.flatten();
        if self.is_endless() && (costs.is_some() || steering.path) {
            let expected = "a finite one for a state cost or a path";
            return Err(Error::argument("horizon", expected, self.horizon));
        }
        let times = steering.path.then(|| self.times(steering.samples, pairs.len())).transpose()?;
        let (costs, times) = (costs.as_ref(), times.as_deref());
        let outcomes = climb_each(&self.settings, pairs, |pairs, precision| {
            with_numbers!(precision, T => self.attempt::<T>(pairs, costs, times, precision))
                .unwrap_or_else(|setback| vec![Err(setback); pairs.len()])
        });
        outcomes.into_iter().try_collect().map_err(|failure| self.refusal(failure, pairs))
    }

    /// The first pair whose target no signal meets.
    fn out_of_reach<'a>(
        &self,
        pairs: impl IntoIterator<Item = &'a Pair>,
    ) -> Result<Option<usize>, Limit> {
        let (task, reachable) = (self.task(), self.reachable()?);
        Ok(pairs.into_iter().position(|Pair { start, target, .. }| {
            !reachable.holds_ends(
                &task,
                if self.is_endless() { &task.start } else { start },
                target,
            )
        }))
    }

    fn times(&self, samples: Option<usize>, pairs: usize) -> Result<Vec<f64>, Error> {
        let steps = match (self.clock, samples.unwrap_or(Question::LENGTH_SAMPLES)) {
            (Clock::Discrete, _) if samples.is_none() => self.horizon as u64,
            (Clock::Discrete, count) => {
                return Err(Error::argument("samples", "none, as every step is given", count));
            }
            (Clock::Continuous, count @ 0..2) => {
                return Err(Error::argument("samples", "2 or more", count));
            }
            (Clock::Continuous, count) => count as u64 - 1,
        };
        Ok(Path::times(steps, self.horizon, pairs.max(1) * self.size().max(self.places.len()))?)
    }

    fn attempt<T: Scalar>(
        &self,
        pairs: &[&Pair],
        costs: Option<&Costs>,
        times: Option<&[f64]>,
        precision: Precision,
    ) -> Result<Vec<Result<Transition, Setback>>, Setback> {
        let stage = self.stage::<T>(costs, precision)?;
        let factored = self.factored(&stage);
        // The exact rank is known by now unless it is full, and no precision changes it.
        let is_full = factored.as_ref().is_ok_and(|found| found.kept.len() == self.outputs.count());
        if !is_full && self.out_of_reach(pairs.iter().copied())?.is_some() {
            return Err(Failure::OutOfReach(self.reachable()?.shortfall(&self.task())).into());
        }
        let factored = factored?;
        let sampled = match times.filter(|_| self.clock == Clock::Continuous) {
            Some(times) => Some(Ladder::new(
                &self.task(),
                costs,
                times.len() as u64 - 1,
                precision,
                &self.settings,
            )?),
            None => None,
        };
        let path = times.map(|times| (times, sampled.as_ref().unwrap_or(&stage.ladder)));
        let attempt = Attempt::new(self, &stage, factored, costs, path);
        let tally = self.settings.tally("pairs", precision.0, pairs.len());
        Ok(parallel::blocks(pairs, BLOCK, |pairs| {
            let outcomes = attempt.transitions(pairs);
            tally(pairs.len());
            outcomes
        }))
    }

    fn refusal(&self, mut failure: Failure, pairs: &[Pair]) -> Error {
        let mut index = 0;
        if matches!(failure, Failure::OutOfReach(_)) {
            index = self.out_of_reach(pairs).ok().flatten().unwrap_or(0);
            let Pair { start, target, .. } = pairs[index].clone();
            let start = if self.is_endless() { vec![0.0; self.size()] } else { start };
            // What is in reach does not depend on the state cost, nor does the distance from it.
            let dense = Dense::new(Task { start, target, ..self.task() }, self.settings.clone());
            failure = dense.explained(failure, &[], &Question::energy(Strength::Fixed(0.0)));
        }
        match failure {
            Failure::Limit(limit) => limit.into(),
            Failure::OutOfReach(shortfall) => Error::Unreachable {
                pair: index,
                rank: shortfall.rank,
                outputs: shortfall.outputs,
                cut_short: shortfall.cut_short,
                least_miss: shortfall.miss.map(|miss| miss.least),
            },
        }
    }
}
