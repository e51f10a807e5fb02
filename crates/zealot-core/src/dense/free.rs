//! Opinions left to themselves.

use zealot_networks::Network;

use super::continuous::Generator;
use super::trajectory::sample_times;
use crate::linalg::{Matrix, Sparse};
use crate::model::check_magnitude;
use crate::number::{DoubleDouble, Real};
use crate::settings::check_dense_size;
use crate::{Dynamics, Error, Limit, Settings};

/// The path from `start` with no signal and no zealot, as pairs of a time and a state: `samples`
/// of them in continuous time, or one for every round.
///
/// Nothing here cancels, and it runs in double-double, so each state is right to the last digit of
/// the largest opinion.
pub fn free_evolution(
    network: &Network,
    dynamics: Dynamics,
    start: &[f64],
    samples: usize,
) -> Result<Vec<(f64, Vec<f64>)>, Error> {
    type T = DoubleDouble;
    let nodes = network.node_count();
    dynamics.validate(network)?;
    check_dense_size(nodes)?;
    if start.len() != nodes {
        return Err(Error::argument("start", "one opinion for each node", start.len()));
    }
    start.iter().try_for_each(|&opinion| check_magnitude("start", opinion))?;
    let times = sample_times(dynamics, nodes, samples)?;
    let step = match dynamics {
        Dynamics::Continuous { horizon, delta } => {
            let step = T::of(horizon) / T::of((times.len() - 1) as f64);
            let flow = Generator { network, delta }.flow(
                &step,
                &Matrix::zeros(nodes, nodes),
                &Settings::default(),
            )?;
            if flow.felt_roundings > 1e12 {
                return Err(Limit::Precision { bits: T::BITS }.into());
            }
            flow.transition
        }
        Dynamics::Conformity { .. } => {
            let strengths = super::conformity::strengths::<T>(network, &[]);
            let means =
                Sparse::new(network, |_| None, |node, _, weight| T::of(weight) / strengths[node]);
            means.after(&Matrix::identity(nodes)).transposed()
        }
    };
    let mut state = Matrix::from_fn(nodes, 1, |node, _| T::of(start[node]));
    let sample = |time| {
        let opinions: Vec<f64> = state.entries().iter().map(T::to_f64).collect();
        state = step.times(&state);
        if opinions.iter().all(|opinion| opinion.is_finite()) {
            Ok((time, opinions))
        } else {
            Err(Limit::Range.into())
        }
    };
    times.into_iter().map(sample).collect()
}
