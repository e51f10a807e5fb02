//! How a flow in continuous time is split between series and doublings, and what it then costs.

use crate::number::{Precision, Size};
use crate::task::System;

/// Up to this many inputs, W over a short step is quicker from the terms of Φ B than from its own.
pub(super) const FEW_INPUTS: usize = 24;

/// How fast the states can change.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    /// σ
    pub(super) shift: f64,
    /// ‖Ã‖ − σ, if that is positive: how fast the largest state can grow.
    pub(super) growth: f64,
}

impl Rates {
    pub(super) fn of(system: &System<'_>) -> Self {
        let mut rates = Self { shift: 0.0, growth: 0.0 };
        for row in 0..system.size() {
            let diagonal: f64 = system.diagonal_terms(row).sum();
            // The margin keeps the shifted diagonal positive in spite of rounding.
            let margin = 1e-9 * system.diagonal_terms(row).map(f64::abs).sum::<f64>();
            rates.shift = rates.shift.max(margin - diagonal);
            rates.growth = rates.growth.max(diagonal + system.links.strength(row));
        }
        // Few digits keep the products short at a high precision.
        rates.shift = f64::from_bits((rates.shift.to_bits() + (1 << 40) - 1) >> 40 << 40);
        rates
    }

    pub(super) fn fastest(self) -> f64 {
        self.shift + self.growth
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Plan {
    /// From the step of W's series to the whole time.
    pub(super) doublings: u32,
    /// From the step of Φ's series to that of W's. They cost a quarter of a doubling, and with few
    /// inputs W's series is cheap even over a long step.
    pub(super) squarings: u32,
    /// In multiply-adds of `f64`.
    pub(super) work: f64,
}

impl Plan {
    /// The cheapest for this many inputs, with or without the response to every forcing.
    pub(super) fn new(
        system: &System<'_>,
        duration: f64,
        inputs: usize,
        is_forced: bool,
        precision: Precision,
    ) -> Self {
        let (rates, size) = (Rates::of(system), system.size() as f64);
        // An entry's series starts at the distance between its states.
        let farthest = system.links.distances(&[0]).into_iter().flatten().max();
        let reach = 2.0 * farthest.unwrap_or(0) as f64;
        let entries = (2.0 * system.links.link_count() as f64).min(size * size / 4.0) + 3.0 * size;
        let (span, vector_work) = (rates.fastest() * duration, entries * precision.loop_cost());
        let terms = |span: f64| {
            let (mut terms, mut term) = (0.0, Size::ONE);
            while term > precision.rounding() {
                terms += 1.0;
                term = term * (span / terms);
            }
            terms + reach
        };
        let product = |rows: f64, inner: f64, span: f64| {
            // Distant entries are tiny, and at a high precision their range costs guard bits.
            let guard = reach / 4.0 * (reach / span).log2().clamp(0.0, 100.0);
            let guard = if precision > Precision::DOUBLE_DOUBLE { guard as u32 } else { 0 };
            rows * (inner + 60.0) * Precision(precision.0 + guard).product_cost()
        };
        // What it costs to start Φ, and to start W, after so many halvings.
        let starts = |halvings: u32| {
            let short = span / f64::from(halvings).exp2();
            let (square, own) = (product(size * size, size, 2.0 * short), terms(short));
            let share =
                if system.is_symmetric() { 0.5 } else { 1.0 } * (1.0 + f64::from(is_forced));
            let columns = inputs as f64 * own;
            let gramian = if inputs <= FEW_INPUTS {
                columns * vector_work
                    + product(size * columns, own, span)
                    + product(size * size / 2.0, 1.5 * columns, span)
            } else {
                terms(2.0 * short) * size * vector_work
            };
            let of_each = f64::from(halvings) * square;
            (
                halvings,
                share * of_each + own * size * vector_work,
                1.5 * of_each + gramian + 0.2 * square,
            )
        };
        let fewest = (span / 8.0).max(4.0 * rates.growth * duration).log2().ceil().max(0.0) as u32;
        // Steps under a quarter of 1/σ add roundings, which only a high precision can spare.
        let most = fewest.max((span * 4.0).log2().max(0.0) as u32)
            + precision.0.saturating_sub(106).isqrt();
        let starts: Vec<_> = (fewest..=most).map(starts).collect();
        let plans = itertools::iproduct!(&starts, &starts).filter_map(|(transition, gramian)| {
            let (squarings, work) =
                (transition.0.checked_sub(gramian.0)?, transition.1 + gramian.2);
            Some(Self { doublings: gramian.0, squarings, work })
        });
        plans.min_by(|a, b| a.work.total_cmp(&b.work)).expect("there is a count of halvings")
    }
}
