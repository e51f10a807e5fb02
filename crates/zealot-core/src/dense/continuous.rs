//! The flow in continuous time: Taylor series over a short step, then doubling.
//!
//! With σ large enough, Ã = A + σI has no negative entry and e^(At) = e^(−σt) e^(Ãt), so every
//! term of every series is non-negative.

use zealot_networks::Network;

use super::flow::Flow;
use crate::linalg::{Matrix, Sparse, add_scaled, vectorised};
use crate::number::{Real, Size};
use crate::{Limit, Settings};

/// The matrix A = −(Laplacian) − δI.
#[derive(Clone, Copy)]
pub(super) struct Generator<'a> {
    pub(super) network: &'a Network,
    pub(super) delta: f64,
}

/// How a duration is split.
pub(super) struct Plan {
    doublings: u32,
    /// In multiply-adds of `f64`.
    pub(super) work: f64,
}

impl Generator<'_> {
    /// The shift σ. Any value of at least the largest strength plus δ gives the same flow.
    pub(super) fn rate(&self) -> f64 {
        let strengths = (0..self.network.node_count()).map(|node| self.network.strength(node));
        (strengths.fold(0.0, f64::max) + self.delta.abs()) * (1.0 + 1e-9)
    }

    /// The cheapest balance between terms of the series and doublings.
    pub(super) fn plan<T: Real>(&self, duration: f64) -> Plan {
        let nodes = self.network.node_count() as f64;
        // An entry's series starts at the distance between its nodes.
        let reach = 2 * self.network.distances(&[0]).into_iter().flatten().max().unwrap_or(0);
        let slowdown = if T::BITS <= 106 { 3.0 } else { 1.0 };
        let term_work = slowdown * nodes * (4.0 * self.network.link_count() as f64 + 8.0 * nodes);
        let span = self.rate() * duration;
        let fewest = (span / 8.0).log2().ceil().max(0.0) as u32;
        // Shorter steps than σh = 1/4 would only add roundings.
        let most = (span * 4.0).log2().floor().max(0.0) as u32;
        let plans = (fewest..=most).map(|doublings| {
            let growth = 2.0 * span / f64::from(doublings).exp2();
            let (mut terms, mut term) = (0.0, Size::ONE);
            while term > T::ROUNDING {
                terms += 1.0;
                term = term * (growth / terms);
            }
            let work =
                f64::from(doublings) * 2.5 * nodes.powi(3) + (terms + reach as f64) * term_work;
            Plan { doublings, work: (work + nodes.powi(3) / 6.0) * T::COST }
        });
        plans
            .min_by(|a, b| a.work.total_cmp(&b.work))
            .unwrap_or(Plan { doublings: fewest, work: 0.0 })
    }

    /// The flow over `duration`, with W = ∫ e^(At) Q e^(At) dt for the symmetric `source` Q.
    pub(super) fn flow<T: Real>(
        &self,
        duration: &T,
        source: &Matrix<T>,
        settings: &Settings,
    ) -> Result<Flow<T>, Limit> {
        let Plan { doublings, work } = self.plan::<T>(duration.to_f64());
        settings.afford(T::BITS, work)?;
        let report =
            |done: u32| settings.report("Gramian", T::BITS, done as usize, doublings as usize + 1);
        report(0);
        let step = duration.clone() * T::of((-f64::from(doublings)).exp2());
        let mut flow = self.short_flow(&step, source);
        for done in 1..=doublings {
            report(done);
            if flow.transition.norm() <= T::ROUNDING * T::ROUNDING && flow.gramian_is_settled() {
                break;
            }
            flow.double();
        }
        report(doublings + 1);
        Ok(flow)
    }

    fn short_flow<T: Real>(&self, step: &T, source: &Matrix<T>) -> Flow<T> {
        let rate = T::of(self.rate());
        let diagonal = |node| {
            let weights = self.network.weights(node).iter();
            Some(
                weights
                    .fold(rate.clone() - T::of(self.delta), |left, &weight| left - T::of(weight))
                    * step,
            )
        };
        let shifted = Sparse::new(self.network, diagonal, |_, _, weight| T::of(weight) * step);
        let span = rate.clone() * step;
        let decay = T::one() / rising_series(&span, 0.0);
        let ((mut transition, mut response), mut gramian) = rayon::join(
            || exponential_series(&shifted, &span),
            || gramian_series(&shifted, &span, source),
        );
        transition.scale(&decay);
        response.scale(&(decay.clone() * step));
        gramian.scale(&(decay.clone() * &decay * step));
        let roundings = 2.0 + 2.0 * span.to_f64();
        Flow { transition, gramian, response, roundings, felt_roundings: roundings }
    }
}

/// Σⱼ xʲ / ((k+1)(k+2)…(k+j)), which is eˣ for k = 0.
fn rising_series<T: Real>(x: &T, mut k: f64) -> T {
    let (mut sum, mut term) = (T::one(), T::one());
    while term.matters_to(&sum) {
        k += 1.0;
        term = term * x / T::of(k);
        sum = sum + &term;
    }
    sum
}

/// Adds `factor·term` to `sum`, and returns whether any entry changed by more than a rounding.
fn accumulate<T: Real>(sum: &mut Matrix<T>, factor: &T, term: &Matrix<T>) -> bool {
    vectorised(
        #[inline(always)]
        || add_scaled(sum.entries_mut(), factor, term.entries()),
    );
    term.entries()
        .iter()
        .zip(sum.entries())
        .any(|(term, sum)| (term.clone() * factor).matters_to(sum))
}

/// e^(σh) Φ and e^(σh) G / h, from `shifted` = Ãh and `span` = σh.
fn exponential_series<T: Real>(shifted: &Sparse<T>, span: &T) -> (Matrix<T>, Matrix<T>) {
    let size = shifted.size();
    let (mut transition, mut response) = (Matrix::zeros(size, size), Matrix::zeros(size, size));
    let (mut power, mut spare) = (Matrix::identity(size), Matrix::zeros(size, size));
    let (mut order, mut factor) = (0.0, T::one());
    while accumulate(&mut transition, &factor, &power) {
        order += 1.0;
        factor = factor / T::of(order);
        accumulate(&mut response, &(rising_series(span, order) * &factor), &power);
        shifted.multiply_into(&mut spare, &power);
        std::mem::swap(&mut power, &mut spare);
    }
    (transition, response)
}

/// e^(2σh) W / h = Σₖ Vₖ / k!, where V₁ = Q and Vₖ₊₁ = Ãh Vₖ + Vₖ Ãh + (2σh)ᵏ Q.
fn gramian_series<T: Real>(shifted: &Sparse<T>, span: &T, source: &Matrix<T>) -> Matrix<T> {
    let size = shifted.size();
    let (mut sum, mut term, mut spare) =
        (Matrix::zeros(size, size), source.clone(), Matrix::zeros(size, size));
    let (mut order, mut factor, mut growth) = (1.0, T::one(), T::one());
    while accumulate(&mut sum, &factor, &term) {
        order += 1.0;
        factor = factor / T::of(order);
        growth = growth * span * T::of(2.0);
        shifted.multiply_into(&mut spare, &term);
        std::mem::swap(&mut term, &mut spare);
        term.for_each_mirrored(|lower, upper| {
            *lower = lower.clone() + &*upper;
            *upper = lower.clone();
        });
        for node in 0..size {
            term[(node, node)] = T::of(2.0) * &term[(node, node)];
        }
        vectorised(
            #[inline(always)]
            || add_scaled(term.entries_mut(), &growth, source.entries()),
        );
    }
    sum
}
