//! The sparse method: continuous time, with every node a driver.
//!
//! The Gramian is then a function of the matrix, so each eigenvector is steered on its own. The
//! vector 1 is an eigenvector, and carries the whole target. The rest of the influenced set,
//! b⊥ = b − (r/N)·1, is only to be cancelled, at a cost of z² b⊥ᵀ f(−A) b⊥.

mod band;
mod buffer;
mod filter;
mod lanczos;
mod mode;
mod quadrature;
mod reach;

use std::sync::OnceLock;

use rayon::prelude::*;
use zealot_networks::Network;

use self::band::{BAND, Bands};
pub(crate) use self::filter::Filter;
use self::lanczos::Lanczos;
use self::mode::Mode;
pub(crate) use self::mode::saturation;
use crate::number::{Certifier, Estimate, Setback, Size};
use crate::{Belief, Limit, Parabola, Request, Settings, Solution};

const ROUNDING: f64 = f64::EPSILON / 2.0;
const MAX_ITERATIONS: usize = 10_000;
/// The time of a scattered multiply-add, in units of a dense one.
const SCATTER_COST: f64 = 30.0;

pub(crate) struct AllDrivers<'a> {
    network: &'a Network,
    horizon: f64,
    delta: f64,
    consensus: f64,
    /// The diagonal of the Laplacian.
    strengths: Vec<f64>,
    /// A bound on the Laplacian's eigenvalues.
    spectral_bound: f64,
    bands: OnceLock<Bands>,
}

/// b⊥ᵀ f(−A) b⊥ for one influenced set.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Excess {
    pub(crate) members: usize,
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl<'a> AllDrivers<'a> {
    pub(crate) fn new(network: &'a Network, horizon: f64, delta: f64, consensus: f64) -> Self {
        let strengths: Vec<f64> = (0..network.node_count())
            .into_par_iter()
            .with_min_len(BAND)
            .map(|node| network.strength(node))
            .collect();
        let spectral_bound =
            2.0 * strengths.par_iter().with_min_len(BAND).copied().reduce(|| 0.0, f64::max);
        Self {
            network,
            horizon,
            delta,
            consensus,
            strengths,
            spectral_bound,
            bands: OnceLock::new(),
        }
    }

    fn bands(&self) -> &Bands {
        // Nothing is locked while they are built: a thread that waits on rayon may re-enter here.
        self.bands.get().unwrap_or_else(|| {
            let built = Bands::new(self.network);
            self.bands.get_or_init(|| built)
        })
    }

    /// The mode whose Laplacian eigenvalue is `eigenvalue`.
    fn mode(&self, eigenvalue: f64) -> Mode {
        Mode { rate: eigenvalue + self.delta, horizon: self.horizon }
    }

    /// The relative error of a mode's cost, from the rounding of its eigenvalue.
    fn mode_error(&self, mode: Mode) -> f64 {
        let memory =
            if mode.rate > 0.0 { self.horizon.min(mode.rate.recip()) } else { self.horizon };
        ROUNDING * (8.0 * (self.spectral_bound + self.delta.abs()) * memory + 32.0)
    }

    fn product_work(&self) -> f64 {
        SCATTER_COST * (2 * self.network.link_count() + self.strengths.len()) as f64
    }

    pub(crate) fn solve(
        &self,
        influenced: &[usize],
        request: &Request,
        settings: &Settings,
    ) -> Result<Solution, Setback> {
        let (members, nodes) = (influenced.len(), self.strengths.len());
        if members == 0 || members == nodes {
            let excess = Excess { members, value: 0.0, error: 0.0 };
            let mut solution = self.solution(excess, request, settings)?;
            let lengths = self.lengths(&solution, members, &[], request);
            self.certify_lengths(&mut solution, &lengths, &lengths, 0.0, settings)?;
            return Ok(solution);
        }
        let mut lanczos = Lanczos::new(self, influenced);
        let mut earlier_lengths: Option<Vec<f64>> = None;
        let (mut next_check, mut target) = (8, 0.0);
        for iteration in 1..=MAX_ITERATIONS {
            settings.afford(53, iteration as f64 * self.product_work())?;
            lanczos.step();
            // Lengths settle later than the excess, and have no bound of their own.
            let truncation = if request.lengths.is_empty() {
                lanczos.truncation_bound()
            } else {
                lanczos.cautious_bound()
            };
            let digits = |error: f64| -error.log10().min(0.0) as usize;
            let wanted = digits(settings.tolerance) + 1;
            settings.report("Lanczos digits", 53, digits(truncation).min(wanted - 1), wanted);
            let just_converged = truncation <= target && earlier_lengths.is_none();
            if iteration < next_check && !just_converged && !lanczos.is_exhausted() {
                continue;
            }
            let rule = lanczos.rule().ok_or(Setback::Imprecise)?;
            let costs = rule
                .iter()
                .map(|&(mode, weight)| (weight * mode.cancelling_cost(), self.mode_error(mode)));
            let (value, rounding) = costs
                .fold((0.0, 0.0), |sums, (cost, error)| (sums.0 + cost, sums.1 + cost * error));
            let rounding = rounding + value * ROUNDING * (4 * iteration + nodes.isqrt()) as f64;
            // The optimal length and a length near it feel this error several times over.
            target =
                value * settings.tolerance / if request.lengths.is_empty() { 2.0 } else { 32.0 };
            next_check = iteration + (iteration / if truncation <= target { 8 } else { 2 }).max(4);
            if truncation > target {
                continue;
            }
            let excess = Excess { members, value, error: truncation + rounding };
            let mut solution = self.solution(excess, request, settings)?;
            let lengths = self.lengths(&solution, members, &rule, request);
            let earlier =
                if lanczos.is_exhausted() { Some(&lengths) } else { earlier_lengths.as_ref() };
            let certified = match earlier {
                Some(earlier) => self.certify_lengths(
                    &mut solution,
                    &lengths,
                    earlier,
                    excess.error / value,
                    settings,
                ),
                None if lengths.is_empty() => Ok(()),
                None => Err(Setback::Imprecise),
            };
            if certified.is_ok()
                || lanczos.is_exhausted()
                || earlier.is_some() && truncation < ROUNDING * ROUNDING * value
            {
                settings.report("Lanczos digits", 53, wanted, wanted);
                return certified.map(|()| solution);
            }
            earlier_lengths = Some(lengths);
        }
        let (count, max) = (MAX_ITERATIONS as u64 + 1, MAX_ITERATIONS as u64);
        if nodes <= Settings::MAX_DENSE_NODES {
            return Err(Setback::Imprecise);
        }
        Err(Limit::Count { what: "Lanczos iterations", count, max }.into())
    }

    /// E(z) = N (c − z ρ)² / w + z² q. Here ρ is the mean response to a unit belief, w the Gramian
    /// along 1, and q the excess.
    pub(crate) fn solution(
        &self,
        excess: Excess,
        request: &Request,
        settings: &Settings,
    ) -> Result<Solution, Setback> {
        let (consensus, nodes, mean) =
            (self.consensus, self.strengths.len() as f64, self.mode(0.0));
        let stiffness = nodes / mean.gramian(self.horizon);
        let response = excess.members as f64 / nodes * mean.response(self.horizon);
        let base = ROUNDING * (16.0 + 8.0 * (-self.delta * self.horizon).max(0.0));
        let (e0, e2) =
            (stiffness * consensus * consensus, stiffness * response * response + excess.value);
        if !(stiffness.is_normal()
            && (e0.is_normal() || consensus == 0.0)
            && (e2.is_normal() || excess.members == 0))
        {
            return Err(Setback::Imprecise);
        }
        let share = |part: f64| if e2 > 0.0 { part / e2 } else { 0.0 };
        let optimal_belief = consensus * share(stiffness * response);
        let minimum = if excess.members == 0 { e0 } else { e0 * share(excess.value) };

        let mut certifier = Certifier::new(settings.tolerance, 53);
        let mut certify = |value: f64, error: f64, scale: f64| {
            certifier.certify(Estimate::new(
                &value,
                Size::of(error + base * value.abs()),
                Size::of(scale),
            ))
        };
        let e1 = -2.0 * stiffness * consensus * response;
        let parabola = Parabola {
            e0: certify(e0, 0.0, e0)?,
            e1: certify(e1, 0.0, e1)?,
            e2: certify(e2, excess.error, e2)?,
        };
        let optimal_belief =
            certify(optimal_belief, optimal_belief.abs() * share(excess.error), optimal_belief)?;
        let minimum_energy = certify(minimum, e0 * share(excess.error), e0)?;
        let energies = request.energies.iter().map(|&belief| {
            let Belief::Fixed(belief) = belief else { return Ok(minimum_energy) };
            let (gap, pulled) = (consensus - belief * response, (belief * response).abs());
            let slip = base * pulled;
            let error =
                stiffness * slip * (2.0 * gap.abs() + slip) + belief * belief * excess.error;
            certify(
                stiffness * gap * gap + belief * belief * excess.value,
                error,
                e0 + belief * belief * e2,
            )
        });
        let energies = energies.collect::<Result<_, _>>()?;
        let (lengths, signal_energies, accuracy) = (Vec::new(), Vec::new(), certifier.accuracy);
        Ok(Solution {
            parabola,
            optimal_belief,
            minimum_energy,
            energies,
            lengths,
            signal_energies,
            accuracy,
        })
    }

    /// The squared move between two samples is a quadratic form too, so the same rule gives it.
    fn lengths(
        &self,
        solution: &Solution,
        members: usize,
        rule: &[(Mode, f64)],
        request: &Request,
    ) -> Vec<f64> {
        let (nodes, mean, steps) =
            (self.strengths.len() as f64, self.mode(0.0), Request::LENGTH_SAMPLES - 1);
        let time = |step: usize| self.horizon * (step as f64 / steps as f64);
        let length = |&belief: &Belief| {
            let belief =
                if let Belief::Fixed(belief) = belief { belief } else { solution.optimal_belief };
            let piece = |step: usize| {
                let moved = |mode: Mode, target, pull| {
                    mode.state(time(step + 1), target, pull) - mode.state(time(step), target, pull)
                };
                let along = moved(mean, self.consensus, belief * members as f64 / nodes);
                let across: f64 = rule
                    .iter()
                    .map(|&(mode, weight)| weight * moved(mode, 0.0, belief).powi(2))
                    .sum();
                (nodes * along * along + across).sqrt()
            };
            (0..steps).map(piece).sum()
        };
        request.lengths.iter().map(length).collect()
    }

    /// The change since an `earlier` rule, which is several iterations worse, bounds the error.
    fn certify_lengths(
        &self,
        solution: &mut Solution,
        lengths: &[f64],
        earlier: &[f64],
        relative_error: f64,
        settings: &Settings,
    ) -> Result<(), Setback> {
        let mut certifier = Certifier::new(settings.tolerance, 53);
        let relative = 4.0 * relative_error + 400.0 * ROUNDING + self.mode_error(self.mode(0.0));
        let certify = |(&length, &earlier): (&f64, &f64)| {
            let error = 4.0 * (length - earlier).abs() + relative * length;
            certifier.certify(Estimate::new(&length, Size::of(error), Size::of(length)))
        };
        solution.lengths = lengths.iter().zip(earlier).map(certify).collect::<Result<_, _>>()?;
        solution.accuracy = solution.accuracy.worst(certifier.accuracy);
        Ok(())
    }
}
