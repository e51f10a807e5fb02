//! The matrix −A = Laplacian + δI, and its modes over the horizon.

use std::sync::OnceLock;

use zealot_networks::Network;

use super::band::{BAND, Bands};
use super::mode::Mode;
use crate::parallel::{self, kept};

pub(super) const ROUNDING: f64 = f64::EPSILON / 2.0;
/// The time of a scattered multiply-add, in units of a dense one.
const SCATTER_COST: f64 = 30.0;

pub(super) struct Laplacian<'a> {
    pub(super) network: &'a Network,
    pub(super) horizon: f64,
    pub(super) delta: f64,
    /// The diagonal of the Laplacian.
    pub(super) strengths: Vec<f64>,
    /// A bound on the Laplacian's eigenvalues.
    pub(super) spectral_bound: f64,
    bands: OnceLock<Bands>,
}

impl<'a> Laplacian<'a> {
    pub(super) fn new(network: &'a Network, horizon: f64, delta: f64) -> Self {
        let mut strengths = vec![0.0; network.node_count()];
        let largest = parallel::map(strengths.chunks_mut(BAND).enumerate(), |(band, strengths)| {
            (band * BAND..)
                .zip(&mut *strengths)
                .for_each(|(node, own)| *own = network.strength(node));
            strengths.iter().copied().fold(0.0, f64::max)
        });
        let spectral_bound = 2.0 * largest.into_iter().fold(0.0, f64::max);
        Self { network, horizon, delta, strengths, spectral_bound, bands: OnceLock::new() }
    }

    pub(super) fn bands(&self) -> &Bands {
        kept(&self.bands, || Bands::new(self.network))
    }

    /// The mode whose Laplacian eigenvalue is `eigenvalue`.
    pub(super) fn mode(&self, eigenvalue: f64) -> Mode {
        Mode { rate: eigenvalue + self.delta, horizon: self.horizon }
    }

    /// The relative error of a mode's cost, from the rounding of its eigenvalue.
    pub(super) fn mode_error(&self, mode: Mode) -> f64 {
        let memory =
            if mode.rate > 0.0 { self.horizon.min(mode.rate.recip()) } else { self.horizon };
        ROUNDING * (8.0 * (self.spectral_bound + self.delta.abs()) * memory + 32.0)
    }

    pub(super) fn product_work(&self) -> f64 {
        SCATTER_COST * (2 * self.network.link_count() + self.strengths.len()) as f64
    }
}
