//! States in units that suit A: x = D x′, with powers of two on the diagonal of D, which is exact.
//!
//! The companion form of a filter has entries from 1 to 1e20 or more. Its norm would set the length
//! of a step and the size of every error, although its modes are of one size.

use std::sync::Arc;

use itertools::Itertools;
use zealot_numbers::Sparse;

use super::{Form, StateMatrix, System};

/// Balancing must slow the fastest rate by this factor to be used.
const LEAST_GAIN: f64 = 16.0;
/// With no scale past this or its inverse, the squares of the states stay in range.
const MAX_SCALE: f64 = 1e48;
const MAX_SWEEPS: usize = 200;

/// What a system was balanced from.
#[derive(Debug, Clone)]
pub struct Balancing {
    pub(crate) given: Arc<System>,
    /// D
    pub(crate) scales: Vec<f64>,
}

impl Balancing {
    /// x′ from x, unless it loses digits to underflow.
    pub(crate) fn balanced(&self, state: &[f64]) -> Option<Vec<f64>> {
        let balanced =
            state.iter().zip(&self.scales).map(|(entry, scale)| entry / scale).collect_vec();
        (self.restored(&balanced) == state).then_some(balanced)
    }

    /// x from x′.
    pub(crate) fn restored(&self, state: &[f64]) -> Vec<f64> {
        state.iter().zip(&self.scales).map(|(entry, scale)| entry * scale).collect()
    }
}

impl System {
    /// D⁻¹A D, D⁻¹B, C D and D S D, or `None` if that gains little.
    pub(crate) fn balanced(self: &Arc<Self>) -> Option<Self> {
        let Self { matrix, inputs, outputs, state_cost, .. } = &**self;
        if matrix.form != Form::Plain || matrix.is_symmetric || self.is_forced() {
            return None;
        }
        let scales = osborne(matrix);
        let inverses = scales.iter().map(|scale| scale.recip()).collect_vec();
        let links = Arc::new(scaled(&matrix.links, Some(&inverses), &scales)?);
        let state_cost =
            state_cost.as_ref().map(|cost| scaled(cost, Some(&scales), &scales).ok_or(()));
        let system = Self {
            matrix: StateMatrix { links, ..matrix.clone() },
            inputs: inputs.with_rows(scaled(&inputs.rows(), None, &inverses)?),
            outputs: outputs.with_rows(scaled(&outputs.rows(), None, &scales)?),
            state_cost: state_cost.transpose().ok()?,
            balancing: Some(Balancing { given: self.clone(), scales }),
            ..Self::clone(self)
        };
        (LEAST_GAIN * system.rate() <= self.rate()).then_some(system)
    }
}

/// diag(left)·matrix·diag(right), unless an entry leaves the range that the inputs have.
fn scaled(matrix: &Sparse<f64>, left: Option<&[f64]>, right: &[f64]) -> Option<Sparse<f64>> {
    let row = |(row, entries): (usize, &[(usize, f64)])| {
        let factor = left.map_or(1.0, |left| left[row]);
        let entries =
            entries.iter().map(|&(column, entry)| (column, factor * right[column] * entry));
        entries.map(|entry| (1e-100..=1e100).contains(&entry.1.abs()).then_some(entry)).collect()
    };
    let rows: Option<Vec<Vec<_>>> = matrix.rows().enumerate().map(row).collect();
    Some(Sparse::new(right.len(), rows?))
}

/// Scales that make each state's row and column of A alike in size (Osborne). The diagonal counts in
/// both, so that a triangular matrix is not scaled without end.
fn osborne(matrix: &StateMatrix) -> Vec<f64> {
    let (reversed, mut scales) = (matrix.reversed_links(), vec![1.0; matrix.own.len()]);
    for _ in 0..MAX_SWEEPS {
        let mut has_changed = false;
        for (state, own) in matrix.own.iter().enumerate() {
            let heard = matrix.links.row(state).iter().map(|link| link.1.abs() * scales[link.0]);
            let spoken = reversed.row(state).iter().map(|link| link.1.abs() / scales[link.0]);
            let row = own.abs() + heard.sum::<f64>() / scales[state];
            let column = own.abs() + spoken.sum::<f64>() * scales[state];
            let next = scales[state] * ((row / column).log2() / 2.0).round().exp2();
            if next != scales[state] && (MAX_SCALE.recip()..=MAX_SCALE).contains(&next) {
                (scales[state], has_changed) = (next, true);
            }
        }
        if !has_changed {
            break;
        }
    }
    scales
}
