//! How a horizon is split into a leaf and the joins above it, and what that costs.

use zealot_numbers::{Precision, Scalar, Size};

use crate::{System, Task};

/// Up to this many inputs, W over a short step is quicker from the terms of Φ B than from its own.
pub(super) const FEW_INPUTS: usize = 24;

/// How fast the states can change.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    /// σ
    pub(super) shift: f64,
    /// ‖A + σI‖ − σ, if that is positive: how fast the largest state can grow.
    pub(super) growth: f64,
}

impl Rates {
    pub(super) fn of(System { matrix, .. }: &System) -> Self {
        let mut rates = Self { shift: 0.0, growth: 0.0 };
        for row in 0..matrix.own.len() {
            let diagonal: f64 = matrix.diagonal_terms(row).sum();
            // The margin keeps the shifted diagonal positive in spite of rounding.
            let margin = 1e-9 * matrix.diagonal_terms(row).map(f64::abs).sum::<f64>();
            rates.shift = rates.shift.max(margin - diagonal);
            rates.growth = rates.growth.max(diagonal + matrix.strength(row));
        }
        // Few digits keep the products short at a high precision.
        rates.shift = f64::from_bits((rates.shift.to_bits() + (1 << 40) - 1) >> 40 << 40);
        rates
    }

    pub(super) fn fastest(self) -> f64 {
        self.shift + self.growth
    }
}

/// What sets the cost of a `FlowRequest`.
#[derive(Clone, Copy)]
pub(super) struct FlowNeeds {
    pub(super) inputs: usize,
    pub(super) intervals: Option<usize>,
    pub(super) wants_all_responses: bool,
    pub(super) keeps_nodes: bool,
}

impl FlowNeeds {
    /// Those of the flow over the horizon.
    pub(super) fn of(system: &System, keeps_nodes: bool) -> Self {
        let (inputs, wants_all_responses) =
            (system.inputs.count(), system.only_disturbed.is_none());
        Self { inputs, intervals: None, wants_all_responses, keeps_nodes }
    }
}

/// The horizon is `repeats` samples, and a sample is the leaf after its `doublings`.
#[derive(Debug, Clone, Copy)]
pub(super) struct FlowPlan {
    /// The time of all the samples.
    duration: f64,
    pub(super) repeats: u64,
    pub(super) doublings: u32,
    /// From the step of Φ's series to the leaf. They cost a quarter of a doubling, and with few
    /// inputs W's series is cheap even over a long step.
    pub(super) squarings: u32,
    /// In multiply-adds of `f64`. For an infinite horizon it is that of each doubling.
    pub(super) work: f64,
}

impl FlowPlan {
    /// The cheapest.
    pub(super) fn new(system: &System, needs: FlowNeeds, precision: Precision) -> Self {
        let (size, duration, intervals) = (system.states() as f64, system.horizon, needs.intervals);
        let product = size.powi(3) * precision.product_cost();
        let repeats =
            if system.is_discrete() { duration as u64 } else { intervals.unwrap_or(1) as u64 };
        let mut plan = Self { duration, repeats, doublings: 0, squarings: 0, work: 0.0 };
        let (joins, sample) = (f64::from(repeats.ilog2()), duration / repeats as f64);
        if duration.is_infinite() {
            let duration =
                if system.is_discrete() { 1.0 } else { system.rate().max(1e-280).recip() };
            return Self { duration, repeats: 1, work: 2.5 * product, ..plan };
        } else if system.state_cost.is_some() {
            if !system.is_discrete() {
                plan.doublings = (system.rate() * sample).max(1.0).log2().ceil() as u32;
            }
            plan.work = 9.0 * (f64::from(plan.doublings) + 2.0 * joins + 1.0) * product;
        } else if system.is_discrete() {
            let steps = (joins / 2.0 + 6.0) * 3.0 * size * sparse_work(system, precision);
            plan.work = (2.0 * joins + 0.2) * product + steps;
        } else {
            plan = plan.with_series(system, needs, precision);
            plan.work += joins * product;
        }
        plan.work += 3.0 * intervals.unwrap_or(0) as f64 * size * size * precision.loop_cost();
        plan
    }

    pub(super) fn leaves(&self) -> f64 {
        self.repeats as f64 * f64::from(self.doublings).exp2()
    }

    pub(super) fn leaf_length<T: Scalar>(&self, precision: Precision) -> T {
        let sample = T::at(self.duration, precision) / T::of(self.repeats as f64);
        sample * T::of((-f64::from(self.doublings)).exp2())
    }

    /// With the best steps for the Taylor series of Φ and of W.
    fn with_series(
        self,
        system: &System,
        FlowNeeds { inputs, wants_all_responses, keeps_nodes, .. }: FlowNeeds,
        precision: Precision,
    ) -> Self {
        let (rates, size) = (Rates::of(system), system.states() as f64);
        let duration = self.duration / self.repeats as f64;
        // An entry's series starts at the distance between its states.
        let farthest = system.matrix.distances(&[0]).into_iter().flatten().max();
        let reach = 2.0 * farthest.unwrap_or(0) as f64;
        let (span, vector_work) = (rates.fastest() * duration, sparse_work(system, precision));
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
            let share = if system.matrix.is_symmetric { 0.5 } else { 1.0 }
                * (1.0 + f64::from(wants_all_responses));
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
        // The terms of the energies along a signal cancel past ‖A‖ h = 2.
        let unshifted = if keeps_nodes { system.matrix.norms()[0] * duration / 2.0 } else { 0.0 };
        let fewest = fewest.max(unshifted.log2().ceil() as u32);
        // Steps under a quarter of 1/σ add roundings, which only a high precision can spare.
        let most = fewest.max((span * 4.0).log2().max(0.0) as u32)
            + precision.0.saturating_sub(106).isqrt();
        let starts: Vec<_> = (fewest..=most).map(starts).collect();
        let plans = itertools::iproduct!(&starts, &starts).filter_map(|(transition, gramian)| {
            let (squarings, work) =
                (transition.0.checked_sub(gramian.0)?, transition.1 + gramian.2);
            Some(Self { doublings: gramian.0, squarings, work, ..self })
        });
        plans.min_by(|a, b| a.work.total_cmp(&b.work)).expect("there is a count of halvings")
    }
}

/// That of the energies of each task like this one.
pub(super) fn task_work(system: &System, task: &Task<'_>, precision: Precision) -> f64 {
    let outputs = system.outputs.count() as f64;
    let solves = if task.allowance.is_some() { 10.0 * (outputs / 24.0 + 4.0) } else { 1.0 };
    solves * (outputs + 100.0) * (outputs + 20.0) * precision.loop_cost()
}

/// That of A times a vector, among many.
pub(super) fn sparse_work(system: &System, precision: Precision) -> f64 {
    let (size, entries) = (system.states() as f64, system.matrix.links.entry_count() as f64);
    (entries.min(size * size / 4.0) + 3.0 * size) * precision.loop_cost()
}
