//! What the tasks of one problem share.

use zealot_numbers::{Precision, Scalar, Sparse};

use super::balance::Balancing;
use super::ports::Ports;
use super::state_matrix::{Form, StateMatrix};
use crate::{Limit, Settings};

/// Whether time flows, or goes in steps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Clock {
    /// ẋ = A x + B u
    Continuous,
    /// x(τ+1) = A x(τ) + B u(τ)
    Discrete,
}

#[derive(Debug, Clone)]
pub struct System {
    /// A
    pub matrix: StateMatrix,
    /// Bᵀ
    pub inputs: Ports,
    /// C
    pub outputs: Ports,
    pub clock: Clock,
    /// T, as a time or a number of steps. If it is infinite, tasks start at 0 and have no path.
    pub horizon: f64,
    /// The terms of f that have the weight 1, each a state and a value.
    pub forcing: Vec<(usize, f64)>,
    /// The value at each state's anchor, which is a term of f too. [`Self::anchored`] sets them.
    pub anchor_values: Vec<f64>,
    /// S, of which the symmetric part counts. With it there is no forcing and no disturbance.
    pub state_cost: Option<Sparse<f64>>,
    /// A level at which the states stay, and which the outputs read, while z and every term of f
    /// have that value. 0 always is one. Gaps are measured from it, so one near the target saves
    /// them from cancelling.
    pub equilibrium: f64,
    /// The only disturbance besides none, if that is known. It saves the response to all others.
    pub only_disturbed: Option<Vec<usize>>,
    /// The engine sets it where it has changed the units of the states.
    pub balancing: Option<Balancing>,
}

impl System {
    /// With every state an output, and nothing but the inputs acting.
    pub fn new(matrix: StateMatrix, inputs: Ports, clock: Clock, horizon: f64) -> Self {
        let outputs = Ports::all(matrix.own.len());
        let (forcing, anchor_values, state_cost, equilibrium) = Default::default();
        let only_disturbed = Some(Vec::new());
        Self {
            matrix,
            inputs,
            outputs,
            clock,
            horizon,
            forcing,
            anchor_values,
            state_cost,
            equilibrium,
            only_disturbed,
            balancing: None,
        }
    }

    /// The same where each state also hears a fixed value, over a link of this weight sᵢ ≥ 0.
    pub fn anchored(mut self, weights: &[f64], values: &[f64]) -> Self {
        if weights.iter().any(|&weight| weight > 0.0) {
            (self.matrix.anchors, self.anchor_values) = (weights.to_vec(), values.to_vec());
        }
        self
    }

    /// The system for this disturbance alone. In an averaging system it takes a share of each mean.
    pub fn disturbed_at(&self, disturbed: &[usize]) -> Self {
        let mut system = Self { only_disturbed: Some(disturbed.to_vec()), ..self.clone() };
        if self.is_averaging() {
            self.only_disturbed.iter().flatten().for_each(|&state| system.matrix.own[state] -= 1.0);
            disturbed.iter().for_each(|&state| system.matrix.own[state] += 1.0);
        }
        system
    }

    /// The same with only these of its inputs.
    pub fn with_inputs(&self, chosen: &[usize]) -> Self {
        Self { inputs: self.inputs.subset(chosen), ..self.clone() }
    }

    /// Aᵀ, with the outputs as its inputs. The form must be plain.
    pub fn dual(&self) -> Self {
        let links = self.matrix.reversed_links().into_owned().into();
        let matrix = StateMatrix { links, ..self.matrix.clone() };
        Self::new(matrix, self.outputs.clone(), self.clock, self.horizon)
    }

    /// N
    pub fn states(&self) -> usize {
        self.matrix.own.len()
    }

    pub(crate) fn is_discrete(&self) -> bool {
        self.clock == Clock::Discrete
    }

    /// T, where an infinite one stands as N steps, which reach as much.
    pub(crate) fn finite_horizon(&self) -> f64 {
        if self.horizon.is_finite() { self.horizon } else { self.states() as f64 }
    }

    /// Whether anything but the inputs may act on it.
    pub(crate) fn is_forced(&self) -> bool {
        self.forcing_terms().next().is_some()
            || self.only_disturbed.as_ref().is_none_or(|only| !only.is_empty())
    }

    /// Whether A is a mean, so that a step never raises the largest magnitude of a state.
    pub(crate) fn is_averaging(&self) -> bool {
        self.matrix.form == Form::Averaging
    }

    /// Whether nothing in a flow subtracts, so that the tiniest entry of a Gramian is as accurate as
    /// the largest.
    pub(crate) fn is_positive(&self) -> bool {
        !self.matrix.has_negative_links
            && (!self.is_discrete() || self.matrix.own.iter().all(|&own| own >= 0.0))
            && self.inputs.gains().chain(self.outputs.gains()).all(|gain| gain >= 0.0)
            && self.state_cost.is_none()
    }

    /// A bound on how fast x and p change, in the units of p that suit them best.
    pub(crate) fn rate(&self) -> f64 {
        let [rows, columns] = self.matrix.norms();
        rows.max(columns) + self.inputs.spectral_norm() * self.cost_norm().sqrt()
    }

    /// A bound on ‖S‖.
    pub(crate) fn cost_norm(&self) -> f64 {
        let Some(cost) = &self.state_cost else { return 0.0 };
        let mut sums = vec![0.0; self.states()];
        for (row, entries) in cost.rows().enumerate() {
            for &(column, entry) in entries {
                sums[row] += entry.abs() / 2.0;
                sums[column] += entry.abs() / 2.0;
            }
        }
        sums.into_iter().fold(0.0, f64::max)
    }

    /// For each state, whether a forcing at the sources has a path to it within the horizon.
    pub(crate) fn reached_from(&self, sources: &[usize]) -> Vec<bool> {
        let is_in_time = |links: usize| !self.is_discrete() || (links as f64) < self.horizon;
        let distances = self.matrix.distances(sources).into_iter();
        distances.map(|links| links.is_some_and(is_in_time)).collect()
    }

    /// Those of f: each a state, a weight and a value.
    pub(crate) fn forcing_terms(&self) -> impl Iterator<Item = (usize, f64, f64)> {
        let anchors = itertools::izip!(0.., &self.matrix.anchors, &self.anchor_values);
        let anchors = anchors.map(|(state, &weight, &value)| (state, weight, value));
        self.forcing.iter().map(|&(state, value)| (state, 1.0, value)).chain(anchors)
    }

    /// f with its values measured from `level`.
    pub(crate) fn net_forcing<T: Scalar>(&self, level: f64, precision: Precision) -> Vec<T> {
        self.summed_forcing(level, precision, |term| term)
    }

    /// The same with nothing cancelled.
    pub(crate) fn gross_forcing<T: Scalar>(&self, level: f64, precision: Precision) -> Vec<T> {
        self.summed_forcing(level, precision, |term: T| term.magnitude())
    }

    fn summed_forcing<T: Scalar>(
        &self,
        level: f64,
        precision: Precision,
        of: fn(T) -> T,
    ) -> Vec<T> {
        let mut sums = vec![T::at(0.0, precision); self.states()];
        for (state, weight, value) in self.forcing_terms() {
            sums[state] =
                of((T::at(value, precision) - T::of(level)) * T::of(weight)) + &sums[state];
        }
        sums
    }

    /// R⁻¹ times the gross forcing: the most that f adds to each state in a unit of time.
    pub(crate) fn forcing_rates(&self, level: f64) -> Vec<f64> {
        let mut rates = self.gross_forcing::<f64>(level, Precision::DOUBLE);
        for (state, rate) in rates.iter_mut().enumerate().filter(|pair| *pair.1 > 0.0) {
            *rate /= self.matrix.divisor_terms(state).sum::<f64>();
        }
        rates
    }

    /// f + z b
    pub(crate) fn total_forcing<T: Scalar>(
        &self,
        disturbed: &[usize],
        amplitude: &T,
        precision: Precision,
    ) -> Vec<T> {
        let mut sum = self.net_forcing::<T>(0.0, precision);
        disturbed.iter().for_each(|&state| sum[state] = amplitude.clone() + &sum[state]);
        sum
    }

    /// So many even times from 0 to the horizon, for so many paths. There are two or more. In
    /// discrete time they are every step, though an averaging system may be given fewer.
    pub fn sample_times(&self, samples: usize, paths: usize) -> Result<Vec<f64>, Limit> {
        let (end, width) = (self.horizon, paths * self.states().max(self.inputs.count()));
        let intervals = match self.clock {
            Clock::Continuous => samples as u64 - 1,
            Clock::Discrete if self.is_averaging() => (samples as u64 - 1).min(end as u64),
            Clock::Discrete => end as u64,
        };
        let values = intervals.saturating_add(1).saturating_mul(width as u64);
        Limit::check_count("values in a trajectory", values, Settings::MAX_PATH_VALUES)?;
        let times = (0..intervals).map(|done| done as f64 * end / intervals as f64).chain([end]);
        Ok(times.map(|time| if self.is_discrete() { time.round() } else { time }).collect())
    }
}
