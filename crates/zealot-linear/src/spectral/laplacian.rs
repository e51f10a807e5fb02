//! The matrix −A = L + δI, and its modes over the horizon.

use std::sync::{Arc, OnceLock};

use zealot_numbers::Sparse;
use zealot_numbers::parallel::cached;

use super::mode::Mode;
use crate::System;
use crate::polynomial::{Basis, ROUNDING, Recurrence};

/// The time of a scattered multiply-add, in units of a dense one.
const SCATTER_COST: f64 = 30.0;

pub(super) struct Laplacian {
    pub(super) links: Arc<Sparse<f64>>,
    pub(super) horizon: f64,
    pub(super) delta: f64,
    /// The diagonal of L.
    pub(super) strengths: Vec<f64>,
    /// A bound on the eigenvalues of L.
    pub(super) spectral_bound: f64,
    recurrence: OnceLock<Recurrence>,
    /// The moves of the mode along 1, for a unit target and for a unit pull.
    pub(super) mean_moves: [Vec<f64>; 2],
}

impl Laplacian {
    /// `None` for a system of another kind.
    pub(super) fn new(system: &System) -> Option<Self> {
        let System { matrix, inputs, outputs, horizon, .. } = system;
        (matrix.is_symmetric && !matrix.has_negative_links && matrix.fades_evenly())
            .then_some(())?;
        let is_unforced = system.forcing_terms().all(|term| term.2 == 0.0);
        (is_unforced && inputs.is_permutation() && outputs.is_identity()).then_some(())?;
        let (delta, strengths) = matrix.fading_and_laplacian_diagonal();
        let mean = Mode { rate: delta, horizon: *horizon };
        Some(Self {
            links: matrix.links.clone(),
            horizon: *horizon,
            delta,
            spectral_bound: 2.0 * strengths.iter().copied().fold(0.0, f64::max),
            strengths,
            recurrence: OnceLock::new(),
            mean_moves: [mean.moves(1.0, 0.0).collect(), mean.moves(0.0, 1.0).collect()],
        })
    }

    pub(super) fn size(&self) -> usize {
        self.strengths.len()
    }

    /// That of L.
    pub(super) fn recurrence(&self) -> &Recurrence {
        cached(&self.recurrence, || {
            let diagonal: Vec<f64> = self.strengths.iter().map(|strength| -strength).collect();
            Recurrence::new(&self.links, Basis::Powers, &diagonal, &vec![-1.0; self.size()])
        })
    }

    /// The mode with this eigenvalue of L.
    pub(super) fn mode(&self, eigenvalue: f64) -> Mode {
        Mode { rate: eigenvalue + self.delta, horizon: self.horizon }
    }

    /// The relative error of a mode's cost, from the rounding of its eigenvalue. That is off by a few
    /// ε‖A‖, and the cost changes with it at the rate min(T, 1/μ). The 32 is for the formula.
    pub(super) fn mode_error(&self, mode: Mode) -> f64 {
        let memory =
            if mode.rate > 0.0 { self.horizon.min(mode.rate.recip()) } else { self.horizon };
        ROUNDING * (8.0 * (self.spectral_bound + self.delta.abs()) * memory + 32.0)
    }

    pub(super) fn product_work(&self) -> f64 {
        SCATTER_COST * (self.links.entry_count() + self.size()) as f64
    }
}
