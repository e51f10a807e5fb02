//! Following trajectories under conformity, round by round.
//!
//! Influenced sets differ only in their strengths S, so several trajectories share each pass over
//! the links, one in each vector lane. The state runs forward, x ← S⁻¹(A x + z b) + B u. The costate
//! p runs back as q = S⁻¹p, which takes the same step, q ← S⁻¹A q, and the signal is u = BᵀS q.

use rayon::prelude::*;

use super::conformity::strengths;
use super::measure::{Followed, Measure};
use super::system::Problem;
use crate::Limit;
use crate::linalg::{Pack, Sparse, vectorised};
use crate::number::{Real, Size};

const LANES: usize = 8;
/// Rounds between two looks at whether the costates have faded or settled.
const STRIDE: u64 = 32;
/// A costate is down to one mode when every entry shrinks by one factor, to this many roundings.
const SETTLED: f64 = 32.0;

/// The relative error of a signal whose costate is taken to shrink by that factor from then on. It
/// is 0 where that would be too much, and the costate is then followed to the end.
pub(super) fn slip<U: Real>(problem: Problem<'_>, rounds: u64) -> Size {
    let slip = U::ROUNDING * SETTLED * rounds as f64;
    let is_harmless = slip * (rounds as f64).sqrt() <= Size::of(problem.settings.tolerance);
    if is_harmless { slip } else { Size::ZERO }
}

/// One trajectory.
pub(super) struct Lane<'a, U> {
    pub(super) influenced: &'a [usize],
    pub(super) belief: U,
    pub(super) costate: Vec<U>,
    /// The root of its energy.
    pub(super) signal_norm: Size,
}

pub(super) fn measure<U: Real>(
    problem: Problem<'_>,
    rounds: u64,
    kind: Measure,
    lanes: &[Lane<'_, U>],
) -> Result<Vec<Followed<U>>, Limit> {
    // Spare lanes are free only in hardware numbers.
    if U::BITS == f64::MANTISSA_DIGITS || U::BITS <= 106 && lanes.len() >= LANES / 2 {
        measure_in_bundles::<U, LANES>(problem, rounds, kind, lanes)
    } else {
        measure_in_bundles::<U, 1>(problem, rounds, kind, lanes)
    }
}

fn measure_in_bundles<U: Real, const WIDTH: usize>(
    problem: Problem<'_>,
    rounds: u64,
    kind: Measure,
    lanes: &[Lane<'_, U>],
) -> Result<Vec<Followed<U>>, Limit> {
    let measure_bundle = |lanes: &[Lane<'_, U>]| {
        let bundle = Bundle::<U, WIDTH>::new(problem, rounds, lanes)?;
        let totals = match kind {
            Measure::SignalEnergy => bundle.signal_products().0,
            Measure::Length => bundle.lengths(),
        };
        Ok(totals
            .0
            .into_iter()
            .take(lanes.len())
            .map(|value| Followed { value, truncation: Size::ZERO }))
    };
    let totals: Result<Vec<_>, Limit> =
        lanes.par_chunks(WIDTH).with_max_len(1).map(measure_bundle).collect();
    Ok(totals?.into_iter().flatten().collect())
}

/// Σ aᵀa, Σ aᵀb and Σ bᵀb for the signals a and b of each two lanes.
pub(super) fn pair_products<U: Real>(
    problem: Problem<'_>,
    rounds: u64,
    lanes: &[Lane<'_, U>],
) -> Result<Vec<[U; 3]>, Limit> {
    let measure_bundle = |lanes: &[Lane<'_, U>]| {
        let (squares, crossed) = Bundle::<U, LANES>::new(problem, rounds, lanes)?.signal_products();
        let pair = move |first: usize| {
            [&squares.0[first], &crossed.0[first], &squares.0[first + 1]].map(U::clone)
        };
        Ok((0..lanes.len()).step_by(2).map(pair))
    };
    let products: Result<Vec<_>, Limit> =
        lanes.par_chunks(LANES).with_max_len(1).map(measure_bundle).collect();
    Ok(products?.into_iter().flatten().collect())
}

#[derive(Clone)]
struct Costates<U, const WIDTH: usize> {
    values: Vec<Pack<U, WIDTH>>,
    /// What a round multiplies them by, once they have settled.
    decay: Option<Pack<U, WIDTH>>,
}

/// Up to `WIDTH` trajectories. Its vectors have a pack for each node.
pub(super) struct Bundle<'a, U, const WIDTH: usize> {
    lanes: &'a [Lane<'a, U>],
    drivers: &'a [usize],
    rounds: u64,
    may_settle: bool,
    links: Sparse<U>,
    strengths: Vec<Pack<U, WIDTH>>,
    inverse_strengths: Vec<Pack<U, WIDTH>>,
    /// z b
    pulls: Vec<Pack<U, WIDTH>>,
}

impl<'a, U: Real, const WIDTH: usize> Bundle<'a, U, WIDTH> {
    pub(super) fn new(
        problem: Problem<'a>,
        rounds: u64,
        lanes: &'a [Lane<'a, U>],
    ) -> Result<Self, Limit> {
        let (network, nodes) = (problem.network, problem.network.node_count());
        let round_work =
            (lanes.len() * 8 * (network.link_count() + nodes)) as f64 * (U::COST + 4.0);
        problem.settings.afford(U::BITS, rounds as f64 * round_work)?;
        let mut bundle = Self {
            lanes,
            drivers: &problem.model.drivers,
            rounds,
            may_settle: slip::<U>(problem, rounds) > Size::ZERO,
            links: Sparse::new(network, |_| None, |_, _, weight| U::of(weight)),
            strengths: vec![Pack::zero(); nodes],
            inverse_strengths: vec![Pack::zero(); nodes],
            pulls: vec![Pack::zero(); nodes],
        };
        for (index, lane) in lanes.iter().enumerate() {
            for (node, strength) in strengths::<U>(network, lane.influenced).into_iter().enumerate()
            {
                bundle.inverse_strengths[node].0[index] = U::one() / &strength;
                bundle.strengths[node].0[index] = strength;
            }
            lane.influenced
                .iter()
                .for_each(|&node| bundle.pulls[node].0[index] = lane.belief.clone());
        }
        Ok(bundle)
    }

    /// out = S⁻¹(A·from + start)
    #[inline(always)]
    fn average(
        &self,
        out: &mut [Pack<U, WIDTH>],
        from: &[Pack<U, WIDTH>],
        start: impl Fn(usize) -> Pack<U, WIDTH>,
    ) {
        let rows = self.links.columns().zip(&self.inverse_strengths).zip(out);
        for (node, ((links, inverse), out)) in rows.enumerate() {
            *out = Pack::product(&start(node).gather(links, from), inverse);
        }
    }

    #[inline(always)]
    fn step_back(&self, costates: &mut Costates<U, WIDTH>, spare: &mut Vec<Pack<U, WIDTH>>) {
        if let Some(decay) = &costates.decay {
            for value in &mut costates.values {
                *value = Pack::product(value, decay);
            }
        } else {
            self.average(spare, &costates.values, |_| Pack::zero());
            std::mem::swap(&mut costates.values, spare);
        }
    }

    #[inline(always)]
    fn signal(&self, costates: &Costates<U, WIDTH>, driver: usize) -> Pack<U, WIDTH> {
        Pack::product(&costates.values[driver], &self.strengths[driver])
    }

    /// The 1-norm of a costate never grows, so once it is this small no earlier round matters.
    fn has_faded(&self, costates: &[Pack<U, WIDTH>]) -> bool {
        self.lanes.iter().enumerate().all(|(index, lane)| {
            let mut norm = U::zero();
            for (costate, strength) in costates.iter().zip(&self.strengths) {
                norm.add_product(&costate.0[index].magnitude(), &strength.0[index]);
            }
            norm.size() * self.rounds as f64 <= lane.signal_norm * U::ROUNDING
        })
    }

    /// Calls `visit(round, costates)` from the last round back, until they have faded.
    #[inline(always)]
    fn run_back(&self, mut visit: impl FnMut(u64, &Costates<U, WIDTH>)) {
        let last = |(node, inverse)| {
            let costate = Pack::from_fn(|index| {
                self.lanes.get(index).map_or(U::zero(), |lane| U::clone(&lane.costate[node]))
            });
            Pack::product(&costate, inverse)
        };
        let mut spare: Vec<_> = (0_usize..).zip(&self.inverse_strengths).map(last).collect();
        let mut costates = Costates { values: spare.clone(), decay: None };
        for round in (0..self.rounds).rev() {
            visit(round, &costates);
            if round % STRIDE == 0 && self.has_faded(&costates.values) {
                break;
            }
            self.step_back(&mut costates, &mut spare);
            if round % STRIDE == 0 && self.may_settle && costates.decay.is_none() {
                costates.decay = common_decay(&spare, &costates.values);
            }
        }
    }

    /// Calls `visit(states before, states after, signals)` for each round, with a signal for each
    /// driver.
    #[inline(always)]
    pub(super) fn run_forward(
        &self,
        mut visit: impl FnMut(&[Pack<U, WIDTH>], &[Pack<U, WIDTH>], &[Pack<U, WIDTH>]),
    ) {
        // Costates are needed in the order opposite to that in which they arise. Keeping one for
        // each stretch of √T rounds, and redoing the stretch, bounds the memory.
        let stretch = self.rounds.isqrt();
        let mut checkpoints = Vec::new();
        self.run_back(
            #[inline(always)]
            |round, costates| {
                if (round + 1) % stretch == 0 || round + 1 == self.rounds {
                    checkpoints.push(costates.clone());
                }
            },
        );
        let mut states = vec![Pack::zero(); self.links.size()];
        let mut next = states.clone();
        let mut signals = vec![vec![Pack::zero(); self.drivers.len()]; stretch as usize];
        let (stretches, one) = (self.rounds.div_ceil(stretch), Pack::from_fn(|_| U::one()));
        for index in 0..stretches {
            let signals = &mut signals[..stretch.min(self.rounds - index * stretch) as usize];
            if let Some(costates) = checkpoints.get_mut((stretches - 1 - index) as usize) {
                for signals in signals.iter_mut().rev() {
                    for (signal, &driver) in signals.iter_mut().zip(self.drivers) {
                        *signal = self.signal(costates, driver);
                    }
                    self.step_back(costates, &mut next);
                }
            }
            for signals in &*signals {
                self.average(&mut next, &states, |node| self.pulls[node].clone());
                for (signal, &driver) in signals.iter().zip(self.drivers) {
                    next[driver].add_product(signal, &one);
                }
                visit(&states, &next, signals);
                std::mem::swap(&mut states, &mut next);
            }
        }
    }

    /// Σ uᵀu for each lane, and the same sum with the signal of the other lane in its pair.
    fn signal_products(&self) -> (Pack<U, WIDTH>, Pack<U, WIDTH>) {
        let (mut totals, one) = ((Pack::zero(), Pack::zero()), Pack::from_fn(|_| U::one()));
        vectorised(
            #[inline(always)]
            || {
                self.run_back(
                    #[inline(always)]
                    |_, costates| {
                        let (mut squares, mut crossed) = (Pack::zero(), Pack::zero());
                        for &driver in self.drivers {
                            let signal = self.signal(costates, driver);
                            squares.add_product(&signal, &signal);
                            crossed.add_product(
                                &signal,
                                &Pack::from_fn(|lane| signal.0[(lane ^ 1) % WIDTH].clone()),
                            );
                        }
                        totals.0.add_product(&squares, &one);
                        totals.1.add_product(&crossed, &one);
                    },
                )
            },
        );
        totals
    }

    fn lengths(&self) -> Pack<U, WIDTH> {
        let (mut totals, minus_one) = (Pack::<U, WIDTH>::zero(), Pack::from_fn(|_| -U::one()));
        vectorised(
            #[inline(always)]
            || {
                self.run_forward(
                    #[inline(always)]
                    |before, after, _| {
                        let mut squares = Pack::zero();
                        for (before, after) in before.iter().zip(after) {
                            let mut step = after.clone();
                            step.add_product(before, &minus_one);
                            squares.add_product(&step, &step);
                        }
                        totals = Pack::from_fn(|index| squares.0[index].root() + &totals.0[index]);
                    },
                )
            },
        );
        totals
    }
}

/// For each lane, the factor that takes every entry from `before` to `after`, if there is one. The
/// entries must share a sign: only then does every later round shrink them by that factor too.
fn common_decay<U: Real, const WIDTH: usize>(
    before: &[Pack<U, WIDTH>],
    after: &[Pack<U, WIDTH>],
) -> Option<Pack<U, WIDTH>> {
    let mut decay = Pack::zero();
    for lane in 0..WIDTH {
        let first = &before[0].0[lane];
        if *first != U::zero() {
            decay.0[lane] = after[0].0[lane].clone() / first;
        }
        let follows = |(before, after): (&Pack<U, WIDTH>, &Pack<U, WIDTH>)| {
            let (before, after) = (&before.0[lane], &after.0[lane]);
            let gap = (before.clone() * &decay.0[lane] - after) / U::of(SETTLED);
            (*before < U::zero()) == (*first < U::zero()) && !gap.matters_to(after)
        };
        if !before.iter().zip(after).all(follows) {
            return None;
        }
    }
    Some(decay)
}
