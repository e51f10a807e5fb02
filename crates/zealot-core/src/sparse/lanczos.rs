//! The Lanczos recurrence on the Laplacian, keeping two vectors.

use std::f64::consts::PI;

use faer::c64;
use itertools::izip;

use super::band::{BAND, Bands};
use super::buffer::Buffer;
use super::laplacian::{Laplacian, ROUNDING};
use super::mode::Mode;
use super::quadrature::gauss_rule;
use super::reach::Reach;
use crate::linalg::Scalar;
use crate::parallel;

pub(super) struct Lanczos<'a> {
    system: &'a Laplacian<'a>,
    /// The nodes that the vectors have reached, while those are few.
    reach: Option<Reach>,
    /// The latest two vectors. They are not normalised, which saves a pass over them.
    current: Buffer<f64>,
    previous: Buffer<f64>,
    diagonal: Vec<f64>,
    /// The norm of each vector. All but the first are the off-diagonal.
    norms: Vec<f64>,
    /// The last pivot of T + δ − iπ/t_f, and the residual of the solve with that shift.
    pivot: c64,
    residual: f64,
    /// Σ 1/residual² over all steps so far, and the start.
    progress: f64,
}

/// Where a product with the Laplacian may differ from 0.
#[derive(Clone, Copy)]
enum Product<'a> {
    Within(&'a Reach),
    Everywhere(&'a Bands),
}

impl<'a> Lanczos<'a> {
    /// Starts from b⊥ for the lever.
    pub(super) fn new(system: &'a Laplacian<'a>, lever: &[usize]) -> Self {
        let (members, nodes) = (lever.len(), system.strengths.len());
        let mut start = Buffer::zeros(nodes);
        start.fill(-(members as f64) / nodes as f64);
        lever.iter().for_each(|&node| start[node] = (nodes - members) as f64 / nodes as f64);
        let norm = start.chunks(BAND).map(|block| f64::dot(block, block)).sum::<f64>().sqrt();
        let previous = Buffer::zeros(nodes);
        Self {
            system,
            reach: Some(Reach::new(nodes, lever)),
            current: start,
            previous,
            diagonal: Vec::new(),
            norms: vec![norm],
            pivot: c64::ONE,
            residual: norm,
            progress: norm.powi(-2),
        }
    }

    pub(super) fn step(&mut self) {
        let (system, current, steps) = (self.system, &*self.current, self.diagonal.len());
        let norm = self.norms[steps];
        let back = if steps == 0 { 0.0 } else { norm / self.norms[steps - 1] };
        let scale = norm.recip();
        self.reach = self.reach.take().and_then(|reach| reach.widened(system.network));
        let product = self
            .reach
            .as_ref()
            .map_or_else(|| Product::Everywhere(system.bands()), Product::Within);
        let advance = |(band, next): (usize, &mut [f64])| {
            let (first, own) = (band * BAND, &current[band * BAND..][..next.len()]);
            match product {
                Product::Everywhere(bands) => {
                    for (next, own, strength) in izip!(&mut *next, own, &system.strengths[first..])
                    {
                        *next = strength * own * scale - back * *next;
                    }
                    bands.subtract_product(band, next, scale, current);
                }
                Product::Within(reach) => {
                    next.iter_mut().for_each(|next| *next *= -back);
                    for &node in reach.within(first..first + next.len()) {
                        let pull = |(other, weight): (usize, f64)| {
                            weight * (current[node] - current[other])
                        };
                        next[node - first] +=
                            scale * system.network.row(node).map(pull).sum::<f64>();
                    }
                }
            }
            f64::dot(next, own)
        };
        let parts: Vec<f64> = parallel::map(self.previous.chunks_mut(BAND).enumerate(), advance);
        let alpha = parts.iter().sum::<f64>() * scale;
        let orthogonalise = |(next, current): (&mut [f64], &[f64])| {
            f64::add_scaled(next, &(-alpha * scale), current);
            f64::dot(next, next)
        };
        let parts: Vec<f64> =
            parallel::map(self.previous.chunks_mut(BAND).zip(current.chunks(BAND)), orthogonalise);
        let beta = parts.iter().sum::<f64>().sqrt();
        std::mem::swap(&mut self.current, &mut self.previous);

        let coupling = if steps == 0 { 0.0 } else { norm * norm };
        self.pivot = c64::new(alpha + system.delta, -PI / system.horizon) - coupling / self.pivot;
        self.residual *= beta / self.pivot.re.hypot(self.pivot.im);
        self.progress += self.residual.powi(-2);
        self.diagonal.push(alpha);
        self.norms.push(beta);
    }

    /// Whether the vectors so far span an invariant subspace, which makes the rule exact.
    pub(super) fn is_exhausted(&self) -> bool {
        self.norms[self.diagonal.len()] <= ROUNDING * self.system.spectral_bound
    }

    /// A bound on the rule's error for f(μ) = Σₖ 8 / (T (μ² + ωₖ²)), ωₖ = (2k+1)π/T.
    ///
    /// Each term is a resolvent. Its true value and the rule's both lie in Weyl's disc, of diameter
    /// 1 / (ωₖ Σ 1/residual²). The first term has the largest residuals, and Σₖ 8 / (T ωₖ²) = T.
    pub(super) fn truncation_bound(&self) -> f64 {
        if self.is_exhausted() { 0.0 } else { self.system.horizon / self.progress }
    }

    /// The same bound from the last residual alone, which is looser the slower the steps gain.
    pub(super) fn cautious_bound(&self) -> f64 {
        if self.is_exhausted() { 0.0 } else { self.residual * self.residual * self.system.horizon }
    }

    /// Modes and weights such that Σ weight·f(mode) approximates the quadratic form of any f.
    pub(super) fn rule(&self) -> Option<Vec<(Mode, f64)>> {
        let rule = gauss_rule(&self.diagonal, &self.norms[1..self.diagonal.len()])?;
        let mass = self.norms[0] * self.norms[0];
        Some(
            rule.into_iter()
                .map(|(eigenvalue, weight)| (self.system.mode(eigenvalue), weight * mass))
                .collect(),
        )
    }
}
