//! Pairs as the engine's tasks, and its answers as transitions.

use itertools::Itertools;
use zealot_linear::{
    Allowance, Amplitude, Answer, Clock, Failure, Question, Shortfall, Signal, Task,
};

use super::check;
use super::system::LinearSystem;
use super::transition::{BorrowedPair, Pair, Steering, Transition};
use crate::error::Error;
use crate::model::check_bound;

impl LinearSystem {
    /// The optimal signal for each pair.
    ///
    /// With no state cost its energy is dᵀM⁻¹d, where d = y − C Φ x₀ and M is [the
    /// Gramian](Self::gramian). A target may be in reach although not all are.
    pub fn steer(&self, pairs: &[Pair], steering: &Steering) -> Result<Vec<Transition>, Error> {
        self.steer_borrowed(&pairs.iter().map(Pair::borrowed).collect_vec(), steering)
    }

    /// The same with no copy of a state that many pairs share.
    #[doc(hidden)]
    pub fn steer_borrowed(
        &self,
        pairs: &[BorrowedPair<'_>],
        steering: &Steering,
    ) -> Result<Vec<Transition>, Error> {
        let system = self.engine.system();
        self.check_pairs(pairs, steering.within)?;
        let costs =
            steering.state_cost.as_ref().map(|cost| cost.rows(self.size())).transpose()?.flatten();
        let (is_endless, has_cost) = (system.horizon.is_infinite(), costs.is_some());
        if is_endless && (has_cost || steering.path) {
            let expected = "a finite one for a state cost or a path";
            return Err(Error::argument("horizon", expected, system.horizon));
        }
        if let Some(miss) = steering.within.filter(|&miss| has_cost && miss > 0.0) {
            return Err(Error::argument("within", "none beside a state cost", miss));
        }
        let question = Question {
            // With a state cost, only the signal itself gives its energy.
            energies: if has_cost { Vec::new() } else { vec![Amplitude::Fixed(0.0)] },
            signals: vec![Amplitude::Fixed(0.0)],
            times: steering.path.then(|| self.times(steering.samples, pairs.len())).transpose()?,
            has_no_scale: true,
            ..Question::default()
        };
        let tasks = pairs.iter().map(|&(start, target, reference)| {
            self.task((start, target, reference.filter(|_| has_cost)), steering.within)
        });
        let answers = self.engine_for(costs).answers(&tasks.collect_vec(), &question);
        let answers = answers.map_err(|(pair, failure)| self.refusal(pair, failure))?;
        Ok(answers.into_iter().map(|answer| self.transition(answer)).collect())
    }

    pub(super) fn check_pairs(
        &self,
        pairs: &[BorrowedPair<'_>],
        within: Option<f64>,
    ) -> Result<(), Error> {
        let outputs = &self.engine.system().outputs;
        let each = if outputs.is_identity() { "state" } else { "output" };
        for (start, target, reference) in pairs {
            check::vector("start", start, self.size(), "state")?;
            check::vector("target", target, outputs.count(), each)?;
            reference
                .iter()
                .try_for_each(|state| check::vector("reference", state, self.size(), "state"))?;
        }
        check_bound("within", within)
    }

    pub(super) fn task<'a>(
        &'a self,
        (start, target, reference): BorrowedPair<'a>,
        within: Option<f64>,
    ) -> Task<'a> {
        let allowance = within.filter(|&miss| miss > 0.0).map(Allowance::Miss);
        let start = self.faded.as_deref().unwrap_or(start);
        Task { start, target, reference, disturbed: &[], allowance }
    }

    fn times(&self, samples: Option<usize>, pairs: usize) -> Result<Vec<f64>, Error> {
        let system = self.engine.system();
        match (system.clock, samples) {
            (Clock::Discrete, Some(count)) => {
                Err(Error::argument("samples", "none, as every step is given", count))
            }
            (_, Some(count @ 0..2)) => Err(Error::argument("samples", "2 or more", count)),
            _ => {
                let paths = pairs.max(1)
                    * self.places.len().div_ceil(self.size().max(system.inputs.count()));
                Ok(system.sample_times(samples.unwrap_or(Question::LENGTH_SAMPLES), paths)?)
            }
        }
    }

    fn transition(
        &self,
        Answer { energies, mut signals, rank, accuracy, method, .. }: Answer,
    ) -> Transition {
        let Signal { energy, input_energies, mut path, .. } = signals.remove(0);
        let energy = energies.first().copied().unwrap_or(energy);
        let of_all_inputs = |values: Vec<f64>| match values.len() == self.places.len() {
            true => values,
            false => self.places.iter().map(|place| place.map_or(0.0, |at| values[at])).collect(),
        };
        path.iter_mut()
            .flat_map(|path| &mut path.signals)
            .for_each(|signal| *signal = of_all_inputs(std::mem::take(signal)));
        Transition {
            energy,
            input_energies: of_all_inputs(input_energies),
            path,
            rank,
            accuracy,
            method,
        }
    }

    pub(super) fn refusal(&self, pair: usize, failure: Failure) -> Error {
        Error::of(
            failure,
            self.engine.settings(),
            |Shortfall { rank, outputs, cut_short, miss, .. }| Error::Unreachable {
                pair,
                rank,
                outputs,
                cut_short,
                least_miss: miss.map(|miss| miss.distance),
            },
        )
    }
}
