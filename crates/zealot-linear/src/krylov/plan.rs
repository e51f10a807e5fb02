//! Which series a system needs, how long it is, and how wrong it may be.

use itertools::Itertools;
use zealot_numbers::{Precision, Size, Sparse, parallel};

use super::expansion::Expansion;
use crate::System;
use crate::energy::GramianError;
use crate::polynomial::{BLOCK, Basis, ROUNDING};
use crate::spectral::saturation;

/// The time of a product's work on one link, in units of a dense multiply-add.
const LINK_COST: f64 = 15.0;
/// Past a growth by e to this power, the panels would be too long.
const MAX_GROWTH: f64 = 4.0;

/// What the method needs, known before any costly work.
#[derive(Clone, Copy)]
pub(crate) struct SeriesPlan {
    /// `None` in discrete time.
    pub(super) expansion: Option<Expansion>,
    /// The terms of a series.
    pub(crate) terms: f64,
    /// Whether W is a function of A, so that one series gives its products.
    pub(super) is_function: bool,
    /// The work of one pass.
    pub(crate) pass_work: f64,
    /// That of the numbers, and the error of one operation or of one truncation.
    pub(super) precision: Precision,
    pub(super) rounding: f64,
}

impl SeriesPlan {
    /// `None` if the system is of another kind.
    pub(crate) fn new(system: &System, precision: Precision) -> Option<Self> {
        // A residual does not need all the digits of double-double.
        let (depth, rounding) =
            if precision == Precision::DOUBLE { (1.0, ROUNDING) } else { (1.75, 1e-28) };
        let (links, duration) = (&system.matrix.links, system.horizon);
        let expansion = match system.is_discrete() {
            true => system.is_averaging().then_some(None)?,
            false => {
                let delta = system
                    .matrix
                    .laplacian_decay()
                    .filter(|delta| -delta * duration <= MAX_GROWTH)?;
                let strengths: Vec<f64> =
                    (0..system.states()).map(|row| system.matrix.strength(row)).collect();
                let largest = strengths.iter().copied().fold(1.0 / duration, f64::max);
                let (basis, rate) = match system.matrix.is_symmetric {
                    true => (
                        Basis::Chebyshev,
                        (spectral_bound(links, &strengths) / 2.0).max(1.0 / duration).min(largest),
                    ),
                    false => (Basis::Powers, largest),
                };
                Some(Expansion { basis, rate: rate * (1.0 + 1e-9), delta, depth })
            }
        };
        let terms = expansion.map_or(duration + 1.0, |expansion| expansion.terms(duration));
        let entries = (links.entry_count() + 4 * system.states()) as f64;
        let is_function = system.inputs.is_permutation()
            && expansion.is_some_and(|expansion| expansion.basis == Basis::Chebyshev);
        Some(Self {
            expansion,
            terms,
            is_function,
            pass_work: terms * entries * LINK_COST,
            precision,
            rounding,
        })
    }

    /// About the integral of ‖Φ‖ over the time, which bounds W and the response to a forcing.
    pub(super) fn memory(&self, duration: f64) -> f64 {
        self.expansion.map_or(duration, |expansion| saturation(expansion.delta, duration))
    }

    /// For a product with an M of this `norm`. Only norms can be trusted, so the floor is a bound on
    /// ‖M‖. Two passes are those of a nearby factor of M, so only Gauss's rule counts in η.
    pub(crate) fn product_error(&self, system: &System, norm: Size) -> GramianError {
        let System { inputs, outputs, horizon, .. } = system;
        let bound =
            self.memory(*horizon) * (outputs.spectral_norm() * inputs.spectral_norm()).powi(2);
        let transitions = Size::of(self.error(*horizon));
        let entries = if self.is_function { transitions } else { Size::of(self.rounding) };
        GramianError {
            precision: self.precision,
            entries,
            transitions,
            floor: Size::of(bound).max(norm),
        }
    }

    /// The relative error of a pass. Each term adds a rounding, and those of A act for as long as
    /// the system remembers.
    pub(super) fn error(&self, duration: f64) -> f64 {
        self.rounding
            * (16.0
                + self.terms
                + self
                    .expansion
                    .map_or(0.0, |expansion| 4.0 * expansion.rate * self.memory(duration)))
    }
}

/// A bound on the eigenvalues of the Laplacian L: Gershgorin's, after scaling by a positive vector.
/// Each product with |L| makes that vector better, and the series shorter.
fn spectral_bound(links: &Sparse<f64>, strengths: &[f64]) -> f64 {
    let (mut scales, mut bound) = (strengths.to_vec(), f64::INFINITY);
    for _ in 0..6 {
        let image = parallel::map((0..scales.len()).step_by(BLOCK), |first| {
            let entry = |row: usize| {
                let heard =
                    links.row(row).iter().map(|&(other, weight)| weight.abs() * scales[other]);
                strengths[row] * scales[row] + heard.sum::<f64>()
            };
            (first..scales.len().min(first + BLOCK)).map(entry).collect_vec()
        })
        .concat();
        // A state with no link gives NaN, which is passed over.
        bound = image.iter().zip(&scales).map(|(image, scale)| image / scale).fold(0.0, f64::max);
        let top = image.iter().copied().fold(0.0, f64::max);
        scales = image.iter().map(|entry| (entry / top).max(1e-150)).collect();
    }
    bound
}
