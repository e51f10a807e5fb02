//! The opinions over time, and where they end.

use zealot_linear::{Accuracy, Amplitude, Answer, Method, Path, Signal};
use zealot_numbers::{DoubleDouble, Precision, Real, Size};

use crate::model::{Model, Target};

/// The optimal signal, and the path that it drives.
///
/// Before they are rounded to `f64`, the states are within the tolerance times the largest opinion
/// of the start and the target.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// The zealot's belief.
    pub belief: f64,
    /// The sample times, or the rounds from 0 to T_f.
    pub times: Vec<f64>,
    /// For each time, the opinion of every node.
    pub states: Vec<Vec<f64>>,
    /// For each time, the signal u* at every driver. Under conformity the last time has none.
    pub signals: Vec<Vec<f64>>,
    /// Where the opinions end.
    pub final_opinions: FinalOpinions,
    /// The energy of the whole signal.
    pub energy: f64,
    /// Under a [budget](crate::Model::budget) and with drivers, the root mean square by which it
    /// misses the target, to a relative error.
    pub miss: Option<f64>,
    /// Each driver's part of the energy, within the tolerance times the whole.
    pub driver_energies: Vec<f64>,
    /// As [`Solution::rank`](crate::Solution::rank).
    pub rank: Option<usize>,
    /// How far these numbers can be trusted.
    pub accuracy: Accuracy,
    /// The method that gave them.
    pub method: Method,
}

impl Trajectory {
    /// From the answer about one energy and its sampled signal.
    pub(crate) fn new(model: &Model, amplitude: Amplitude, mut answer: Answer) -> Self {
        let Signal { energy, input_energies, path, state_error } = answer.signals.remove(0);
        let Path { times, states, signals, .. } = path.expect("it was asked for");
        let Answer { rank, accuracy, method, .. } = answer;
        Self {
            belief: answer.value_of(amplitude),
            final_opinions: FinalOpinions::new(model, &states[states.len() - 1], state_error),
            times,
            states,
            signals,
            energy: answer.energies.first().copied().unwrap_or(energy),
            miss: answer.misses.first().copied(),
            driver_energies: input_energies,
            rank,
            accuracy,
            method,
        }
    }
}

/// The opinions at the horizon, in brief.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct FinalOpinions {
    /// The mean of all of them.
    pub mean: f64,
    /// Their root mean square distance from it.
    pub deviation: f64,
    /// That of the steered opinions from the target.
    pub miss: f64,
    /// The absolute error of each of these. One that is no larger is given as 0.
    pub error: f64,
}

impl FinalOpinions {
    /// From opinions that were each within `error` before they were rounded.
    fn new(model: &Model, opinions: &[f64], error: f64) -> Self {
        let mean = mean_of(opinions.iter().copied());
        let distances = |from: f64| opinions.iter().map(|opinion| opinion - from).collect();
        let misses = match &model.target {
            Target::Everyone => distances(model.consensus),
            Target::Mean => vec![mean - model.consensus],
            Target::Nodes(nodes) => {
                nodes.iter().map(|&at| opinions[at] - model.consensus).collect()
            }
            Target::Opinions(aims) => aims.iter().map(|&(at, aim)| opinions[at] - aim).collect(),
        };
        let (deviation, miss) = (root_mean_square(&distances(mean)), root_mean_square(&misses));
        let error = error + 4.0 * f64::EPSILON * Size::of_largest(opinions).to_f64().max(miss);
        let [mean, deviation, miss] =
            [mean, deviation, miss].map(|value| if value.abs() > error { value } else { 0.0 });
        Self { mean, deviation, miss, error }
    }
}

fn mean_of(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    DoubleDouble::sum(values.map(|value| value / count), Precision::DOUBLE_DOUBLE).to_f64()
}

/// Scaled, so that no square overflows.
fn root_mean_square(values: &[f64]) -> f64 {
    let scale = Size::of_largest(values).to_f64().max(f64::MIN_POSITIVE);
    scale * mean_of(values.iter().map(|value| (value / scale).powi(2))).sqrt()
}
