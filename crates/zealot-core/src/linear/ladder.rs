//! The horizon as two halves, each of those as two, and so on down to a leaf.

use std::collections::BTreeMap;

use super::leaf::{Costs, Leaf, Stretch, fastest_rate};
use crate::certify::Setback;
use crate::dense::Wear;
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar, inverse};
use crate::number::{Precision, Size};
use crate::parallel;
use crate::settings::Settings;
use crate::task::{Task, Time};

const MAX_LEAVES: u64 = 1 << 60;
const MAX_BYTES: u64 = 16 << 30;

pub(super) struct Rung<T> {
    pub(super) stretch: Stretch<T>,
    /// Kᵀ, where K = (I + W₁Q₂)⁻¹ settles the state between its two parts.
    pub(super) relief: Option<Matrix<T>>,
}

pub(super) struct Ladder<T> {
    pub(super) leaf: Leaf<T>,
    /// By their number of leaves.
    pub(super) rungs: BTreeMap<u64, Rung<T>>,
    pub(super) leaves: u64,
    /// The leaves from one sample to the next, which is a power of two.
    pub(super) per_sample: u64,
}

impl<T: Scalar> Ladder<T> {
    /// Over the task's time. In continuous time, it is parted at the ends of `steps` even steps.
    pub(super) fn new(
        task: &Task<'_>,
        costs: Option<&Costs>,
        steps: u64,
        precision: Precision,
        settings: &Settings,
    ) -> Result<Self, Setback> {
        let (steps, per_sample) = match task.system.time {
            Time::Discrete(steps) => (steps, 1.0),
            Time::Continuous(duration) => {
                let span = fastest_rate(task, costs) * duration / steps as f64;
                (steps, span.max(1.0).log2().ceil().exp2())
            }
        };
        let leaves = steps as f64 * per_sample;
        Limit::check_count(
            "halvings of the horizon",
            leaves.log2().ceil() as u64,
            MAX_LEAVES.ilog2().into(),
        )?;
        let leaves = leaves as u64;
        let rungs = (leaves.ilog2() + 1) * if leaves.is_power_of_two() { 1 } else { 2 };
        afford::<T>(task, costs.is_some(), rungs, precision, settings)?;
        let mut ladder = Self::of_leaf(task, costs, leaves, precision, settings)?;
        (ladder.leaves, ladder.per_sample) = (leaves, per_sample as u64);
        let tally = settings.tally("Gramian", precision.0, leaves.ilog2() as usize + 1);
        for shift in (0..=leaves.ilog2()).rev() {
            let part = ladder.parts_from(leaves).nth(shift as usize).unwrap_or(1);
            ladder.build(part)?;
            tally(1);
        }
        Ok(ladder)
    }

    /// Until the transition has faded away. There is no state cost.
    pub(super) fn endless(
        task: &Task<'_>,
        precision: Precision,
        settings: &Settings,
    ) -> Result<Self, Setback> {
        let mut first = task.clone();
        if let Time::Continuous(duration) = &mut first.system.time {
            *duration = fastest_rate(task, None).max(1e-280).recip();
        }
        let mut ladder = Self::of_leaf(&first, None, 1, precision, settings)?;
        // A far state may get most of its Gramian when little of Φ is left.
        let faded = Precision::DOUBLE.tiny().min(precision.rounding());
        loop {
            let Stretch { transition, wear, .. } = ladder.whole();
            // Past this hump, no Gramian fits in f64.
            let is_lost = ladder.leaves >= MAX_LEAVES || !wear.hump.is_under(Size::of(1e160));
            if transition.norm() <= faded {
                return Ok(ladder);
            } else if is_lost && precision > Precision::DOUBLE {
                return Err(Limit::Unstable.into());
            } else if is_lost || precision.rounding() * wear.roundings > Size::of(1e-3) {
                return Err(Setback::Imprecise);
            }
            ladder.leaves *= 2;
            afford::<T>(task, false, ladder.leaves.ilog2(), precision, settings)?;
            ladder.build(ladder.leaves)?;
        }
    }

    fn of_leaf(
        task: &Task<'_>,
        costs: Option<&Costs>,
        parts: u64,
        precision: Precision,
        settings: &Settings,
    ) -> Result<Self, Setback> {
        let leaf = Leaf::new(task, costs, parts, precision);
        let stretch = leaf.stretch(task, parts, settings)?.ok_or(Setback::Imprecise)?;
        Ok(Self {
            leaf,
            rungs: [(1, Rung { stretch, relief: None })].into(),
            leaves: 1,
            per_sample: 1,
        })
    }

    pub(super) fn whole(&self) -> &Stretch<T> {
        &self.rungs[&self.leaves].stretch
    }

    /// The leaves of the earlier part and of the later one.
    pub(super) fn parts(&self, leaves: u64) -> [u64; 2] {
        let unit = if leaves > self.per_sample { self.per_sample } else { 1 };
        let earlier = leaves / unit / 2 * unit;
        [earlier, leaves - earlier]
    }

    /// It, its later part, that one's, and so on.
    fn parts_from(&self, leaves: u64) -> impl Iterator<Item = u64> {
        std::iter::successors(Some(leaves), |&leaves| (leaves > 1).then(|| self.parts(leaves)[1]))
    }

    fn build(&mut self, leaves: u64) -> Result<(), Setback> {
        if !self.rungs.contains_key(&leaves) {
            let parts = self.parts(leaves);
            parts.iter().try_for_each(|&part| self.build(part))?;
            let [earlier, later] = parts.map(|part| &self.rungs[&part].stretch);
            let rung = joined(earlier, later).ok_or(Setback::Imprecise)?;
            self.rungs.insert(leaves, rung);
        }
        Ok(())
    }
}

fn afford<T>(
    task: &Task<'_>,
    has_cost: bool,
    rungs: u32,
    precision: Precision,
    settings: &Settings,
) -> Result<(), Limit> {
    let (size, matrices) = (task.system.size() as u64, if has_cost { 5 } else { 3 });
    let bytes = size * size * matrices * u64::from(rungs) * precision.bytes::<T>() as u64;
    Limit::check_count("bytes of transitions", bytes, MAX_BYTES)?;
    let products = f64::from(rungs) * if has_cost { 9.0 } else { 2.5 };
    settings.afford(precision.0, products * (size as f64).powi(3) * precision.product_cost())
}

/// Φ = Φ₂KΦ₁, W = W₂ + Φ₂K W₁Φ₂ᵀ and Q = Q₁ + Φ₁ᵀQ₂KΦ₁. With no state cost K is I, and this is
/// the doubling of a flow.
fn joined<T: Scalar>(earlier: &Stretch<T>, later: &Stretch<T>) -> Option<Rung<T>> {
    let (mut relief, mut condition) = (None, Size::ONE);
    if let Some(cost) = &later.cost {
        let mut coupled = Matrix::identity(cost.rows());
        coupled.add_product(&earlier.gramian, cost);
        condition = relief.insert(inverse(&coupled)?).norm() * coupled.norm();
    }
    let (mut gramian, mut cost, mut transition) =
        (later.gramian.clone(), earlier.cost.clone(), None);
    parallel::both(
        &mut || {
            let relieved = relief.as_ref().map(|relief| relief.times(&earlier.gramian));
            let carried = later.transition.times(relieved.as_ref().unwrap_or(&earlier.gramian));
            gramian.add_symmetric_product(&carried, &later.back);
        },
        &mut || {
            let relieved = relief.as_ref().map(|relief| relief.times(&earlier.transition));
            let relieved = relieved.as_ref().unwrap_or(&earlier.transition);
            transition = Some(later.transition.times(relieved));
            if let (Some(cost), Some(later)) = (&mut cost, &later.cost) {
                cost.add_symmetric_product(&earlier.back, &later.times(relieved));
            }
        },
    );
    // The inverse squares the condition, and in a sum of N equal terms all round the same way.
    let fresh = condition.squared().to_f64() + gramian.rows() as f64 / 4.0;
    let roundings = earlier.wear.roundings + later.wear.roundings + fresh;
    let hump = earlier.wear.hump.max(later.wear.hump).max(condition);
    let stretch =
        Stretch::new(transition?, gramian, cost, Wear { roundings, felt: roundings, hump });
    Some(Rung { stretch, relief: relief.as_ref().map(Matrix::transposed) })
}
