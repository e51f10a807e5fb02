//! A path leaf by leaf, and the answer that it makes once its error has been measured.

use itertools::Itertools;
use zealot_numbers::{DoubleDouble, Matrix, Precision, Real, Size};

use super::MARGIN;
use crate::certify::{Certifier, Estimate};
use crate::dense::legendre::evaluation;
use crate::paths::state_level;
use crate::{Answer, Attempt, Failure, Path, Question, Signal, System, Task};

#[derive(Clone, Default)]
pub(super) struct MeasuredPath {
    /// That of each input.
    energies: Vec<DoubleDouble>,
    /// For each leaf, the Legendre moments of the states and of the signals, if samples are wanted.
    moments: Vec<[Matrix<f64>; 2]>,
}

impl MeasuredPath {
    /// Adds the next leaf.
    pub(super) fn push(
        &mut self,
        energies: impl ExactSizeIterator<Item = DoubleDouble>,
        moments: Option<[Matrix<f64>; 2]>,
    ) {
        self.energies.resize(energies.len(), Real::zero());
        self.energies.iter_mut().zip(energies).for_each(|(sum, part)| *sum = *sum + part);
        self.moments.extend(moments);
    }

    fn energy(&self) -> f64 {
        self.energies.iter().fold(DoubleDouble::zero(), |sum, part| sum + part).to_f64()
    }

    pub(super) fn signal_norm(&self) -> Size {
        Size::of(self.energy()).sqrt()
    }

    /// The most that Σ weight(j) |(2j + 1) mⱼ| is for any state, or else for any signal.
    fn largest(&self, which: usize, weight: fn(f64) -> f64) -> Size {
        let of_leaf = |moments: &[Matrix<f64>; 2]| {
            let mut sums = vec![0.0; moments[which].rows()];
            for (degree, column) in moments[which].entries().chunks(sums.len()).enumerate() {
                let weight = (2 * degree + 1) as f64 * weight(degree as f64);
                sums.iter_mut().zip(column).for_each(|(sum, moment)| *sum += weight * moment.abs());
            }
            sums.into_iter().max_by(f64::total_cmp).map_or(Size::ZERO, Size::of)
        };
        self.moments.iter().map(of_leaf).fold(Size::ZERO, Size::max)
    }

    /// Given what its `correction` and the `noise` of double-double would change.
    pub(super) fn answer(
        &self,
        system: &System,
        task: &Task<'_>,
        question: &Question,
        [correction, noise]: [&Self; 2],
        mut certifier: Certifier,
    ) -> Attempt<Answer> {
        let (energy, norm, rounding) =
            (self.energy(), self.signal_norm(), Precision::DOUBLE.rounding());
        // Otherwise the squares in its error could underflow.
        if !(1e-200..1e200).contains(&energy) {
            return Err(Failure::Imprecise);
        }
        // δE = 2 δu √E + (δu)²
        let of_signal = correction.signal_norm() * MARGIN + noise.signal_norm();
        let error = of_signal * (norm * 2.0 + of_signal);
        let energy = certifier.certify(Estimate::new(&energy, error, Size::ZERO))?;
        let path = question.times.as_ref().map(|times| self.sample(system, task, times));
        let mut state_error = f64::INFINITY;
        if let Some(path) = &path {
            // A sample is a sum in f64, and Pⱼ changes j² times as fast as its argument.
            let [of_states, of_signals] = [0, 1].map(|which| {
                let [measured, unseen] = [correction, noise].map(|one| one.largest(which, |_| 1.0));
                measured * MARGIN + unseen + rounding * self.largest(which, |j| 16.0 + j * j)
            });
            let mean = norm * system.horizon.sqrt().recip();
            state_error = of_states.to_f64();
            certifier.admit(of_states, state_level(system, task, Size::ZERO))?;
            certifier.admit(
                of_signals,
                path.signals.iter().map(Size::of_largest).fold(mean, Size::max),
            )?;
        }
        let input_energies = self.energies.iter().map(|part| part.to_f64().min(energy)).collect();
        Ok(Answer {
            energies: vec![energy; question.energies.len()],
            signals: vec![
                Signal { energy, input_energies, path, state_error };
                question.signals.len()
            ],
            accuracy: certifier.accuracy,
            ..Answer::default()
        })
    }

    fn sample(&self, system: &System, task: &Task<'_>, times: &[f64]) -> Path {
        let (leaves, intervals) = (self.moments.len(), times.len() - 1);
        // The leaf that a sample lies in or ends, and the share of that leaf that is left.
        let place = |sample: usize| {
            let end = (sample * leaves).div_ceil(intervals).max(1);
            (end - 1, (end * intervals - sample * leaves) as f64 / intervals as f64)
        };
        let (places, mut values) =
            ((0..=intervals).map(place).collect_vec(), [Vec::new(), Vec::new()]);
        for alike in places.chunk_by(|a, b| a.0 == b.0) {
            let points = alike.iter().map(|place| place.1).collect_vec();
            for (values, moments) in values.iter_mut().zip(&self.moments[alike[0].0]) {
                let found = moments.times(&evaluation(moments.columns(), &points));
                values.extend(found.entries().chunks(found.rows()).map(<[_]>::to_vec));
            }
        }
        let [mut states, mut signals] = values;
        states[0] = task.start.to_vec();
        signals.drain(..usize::from(system.is_discrete()));
        Path { times: times.to_vec(), states, signals }
    }
}
