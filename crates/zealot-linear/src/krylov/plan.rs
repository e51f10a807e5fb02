//! Which series a system needs, how long it is, and how wrong it may be.

use itertools::Itertools;
use zealot_numbers::{Precision, Size, Sparse, parallel};

use super::expansion::Expansion;
use crate::energy::GramianError;
use crate::polynomial::{BLOCK, Basis, ROUNDING};
use crate::spectral::saturation;
use crate::{Settings, System};

/// The time of a product's work on one link, in units of a dense multiply-add.
const LINK_COST: f64 = 15.0;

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
        let System { matrix, horizon, .. } = system;
        let (links, duration) = (&matrix.links, *horizon);
        (duration.is_finite() && system.state_cost.is_none()).then_some(())?;
        let expansion = if system.is_discrete() {
            (system.is_averaging() || matrix.norms()[0] <= 1.0).then_some(None)?
        } else {
            let (delta, strengths) = matrix.fading_and_laplacian_diagonal();
            (-delta * duration <= Settings::MAX_GROWTH).then_some(())?;
            let largest = strengths.iter().copied().fold(1.0 / duration, f64::max);
            let (basis, rate) = match matrix.is_symmetric {
                true => (
                    Basis::Chebyshev,
                    (spectral_bound(links, &strengths) / 2.0).max(1.0 / duration).min(largest),
                ),
                false => (Basis::Powers, largest),
            };
            // X is scaled by the reciprocal, so one with hardly any rounding is sought.
            let rates =
                std::iter::successors(Some(rate * (1.0 + 1e-9)), |rate| Some(rate * (1.0 + 1e-9)));
            let rate = rates
                .take(256)
                .min_by_key(|rate| rate.mul_add(rate.recip(), -1.0).abs().to_bits())?;
            Some(Expansion::new(basis, rate, delta, depth))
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

    /// The same for ‖Φ‖².
    pub(super) fn square_memory(&self, duration: f64) -> f64 {
        self.expansion.map_or(duration, |expansion| saturation(2.0 * expansion.delta, duration))
    }

    /// The most that ‖Φ‖ is.
    pub(super) fn growth(&self, duration: f64) -> f64 {
        self.expansion.map_or(1.0, |expansion| (-expansion.delta * duration).exp().max(1.0))
    }

    /// On ‖M‖, though along arcs one state may be heard by so many that M outgrows it.
    pub(super) fn gramian_bound(&self, System { inputs, outputs, horizon, .. }: &System) -> f64 {
        self.memory(*horizon).max(self.square_memory(*horizon))
            * (outputs.spectral_norm() * inputs.spectral_norm()).powi(2)
    }

    /// For a product with an M of this `norm`. Only norms can be trusted, so the floor is a bound on
    /// ‖M‖. Two passes are those of a nearby factor of M, so only Gauss's rule counts in η.
    pub(crate) fn product_error(&self, system: &System, norm: Size) -> GramianError {
        let (bound, transitions) =
            (self.gramian_bound(system), Size::of(self.error(system.horizon)));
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
