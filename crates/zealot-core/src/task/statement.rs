//! What is to be steered where.

use super::ports::Ports;
use super::system::System;
use crate::linalg::Scalar;
use crate::number::Precision;

#[derive(Debug, Clone)]
pub(crate) struct Task<'a> {
    pub(crate) system: System<'a>,
    /// Bᵀ
    pub(crate) inputs: Ports,
    /// C
    pub(crate) outputs: Ports,
    /// x₀
    pub(crate) start: Vec<f64>,
    /// y
    pub(crate) target: Vec<f64>,
    /// The terms of f, each a state and a value.
    pub(crate) forcing: Vec<(usize, f64)>,
    /// The root mean square by which C x may miss y.
    pub(crate) allowed_miss: Option<f64>,
    /// A level at which the states stay, and which the outputs read, while the lever and every term
    /// of f have that value. 0 always is one. Gaps are measured from it, so one near the target
    /// saves them from cancelling.
    pub(crate) rest: f64,
    /// The only lever that will be asked about, if that is known. It saves the response to all.
    pub(crate) only_lever: Option<Vec<usize>>,
}

impl Task<'_> {
    /// Whether A, B and C subtract nothing, so that the tiniest entry of a Gramian is as accurate
    /// as the largest.
    pub(crate) fn is_positive(&self) -> bool {
        self.system.is_positive()
            && self.inputs.gains().chain(self.outputs.gains()).all(|gain| gain >= 0.0)
    }

    /// Whether the state stays at 0 with no signal and no lever.
    pub(crate) fn is_idle(&self) -> bool {
        self.forcing.is_empty() && self.start.iter().all(|&value| value == 0.0)
    }

    /// f + z b
    pub(crate) fn push<T: Scalar>(
        &self,
        lever: &[usize],
        strength: &T,
        precision: Precision,
    ) -> Vec<T> {
        let mut sum = vec![T::at(0.0, precision); self.system.size()];
        let fixed = self.forcing.iter().map(|&(state, value)| (state, T::of(value)));
        for (state, value) in fixed.chain(lever.iter().map(|&state| (state, strength.clone()))) {
            sum[state] = value + &sum[state];
        }
        sum
    }
}
