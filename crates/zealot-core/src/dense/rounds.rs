//! Following trajectories under conformity, round by round.
//!
//! Influenced sets differ only in their strengths, so several trajectories share each pass over
//! the links, one in each vector lane. Matrices here have a row for each lane.

use rayon::prelude::*;

use super::conformity::strengths;
use super::measure::{Followed, Measure};
use super::system::Problem;
use crate::Limit;
use crate::linalg::{Matrix, Sparse, add_scaled, vectorised};
use crate::number::{Real, Size};

const LANES: usize = 8;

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
    let measure_bundle = |lanes: &[Lane<'_, U>]| {
        let bundle = Bundle::new(problem, rounds, lanes)?;
        let mut totals = vec![U::zero(); lanes.len()];
        match kind {
            Measure::SignalEnergy => bundle.run_back(|_, costates| {
                add_squares(&mut totals, costates, problem.model.drivers.iter().copied());
            }),
            Measure::Length => {
                let mut moves = bundle.forcing.clone();
                bundle.run_forward(|before, after, _| {
                    let ends = after.entries().iter().zip(before.entries());
                    for (step, (after, before)) in moves.entries_mut().iter_mut().zip(ends) {
                        *step = after.clone() - before;
                    }
                    let mut squares = vec![U::zero(); lanes.len()];
                    add_squares(&mut squares, &moves, 0..moves.columns());
                    totals
                        .iter_mut()
                        .zip(squares)
                        .for_each(|(total, square)| *total = square.root() + &*total);
                });
            }
        }
        Ok(totals)
    };
    let totals: Result<Vec<_>, Limit> =
        lanes.par_chunks(LANES).with_max_len(1).map(measure_bundle).collect();
    Ok(totals?
        .into_iter()
        .flatten()
        .map(|value| Followed { value, truncation: Size::ZERO })
        .collect())
}

/// Adds the squares of the given columns to each lane's total.
fn add_squares<U: Real>(
    totals: &mut [U],
    matrix: &Matrix<U>,
    columns: impl Iterator<Item = usize>,
) {
    vectorised(
        #[inline(always)]
        || {
            // A fixed width keeps the sums in registers.
            let mut sums: [U; LANES] = std::array::from_fn(|_| U::zero());
            for column in columns {
                let entries = matrix.column(column);
                if let Some(entries) = entries.first_chunk::<LANES>() {
                    (0..LANES)
                        .for_each(|lane| sums[lane].add_product(&entries[lane], &entries[lane]));
                } else {
                    sums.iter_mut()
                        .zip(entries)
                        .for_each(|(sum, entry)| sum.add_product(entry, entry));
                }
            }
            add_scaled(totals, &U::one(), &sums);
        },
    );
}

/// Up to [`LANES`] trajectories.
pub(super) struct Bundle<'a, U> {
    lanes: &'a [Lane<'a, U>],
    rounds: u64,
    links: Sparse<U>,
    /// 1 at the drivers, else 0.
    is_driver: Matrix<U>,
    inverse_strengths: Matrix<U>,
    /// z b / s
    forcing: Matrix<U>,
}

impl<'a, U: Real> Bundle<'a, U> {
    pub(super) fn new(
        problem: Problem<'_>,
        rounds: u64,
        lanes: &'a [Lane<'a, U>],
    ) -> Result<Self, Limit> {
        let (network, nodes) = (problem.network, problem.network.node_count());
        let round_work =
            (lanes.len() * 8 * (network.link_count() + nodes)) as f64 * (U::COST + 4.0);
        problem.settings.afford(U::BITS, rounds as f64 * round_work)?;
        let mut inverse_strengths = Matrix::zeros(lanes.len(), nodes);
        let (mut forcing, mut is_driver) = (inverse_strengths.clone(), inverse_strengths.clone());
        for (row, lane) in lanes.iter().enumerate() {
            for (node, strength) in strengths::<U>(network, lane.influenced).into_iter().enumerate()
            {
                inverse_strengths[(row, node)] = U::one() / strength;
            }
            for &node in lane.influenced {
                forcing[(row, node)] = lane.belief.clone() * &inverse_strengths[(row, node)];
            }
            problem.model.drivers.iter().for_each(|&node| is_driver[(row, node)] = U::one());
        }
        let links = Sparse::new(network, |_| None, |_, _, weight| U::of(weight));
        Ok(Self { lanes, rounds, links, is_driver, inverse_strengths, forcing })
    }

    /// p ← A S⁻¹ p
    fn step_back(&self, costates: &mut Matrix<U>, spare: &mut Matrix<U>) {
        spare.entries_mut().fill(U::zero());
        add_entrywise(spare, costates, &self.inverse_strengths);
        self.links.multiply_into(costates, spare);
    }

    /// The 1-norm of a costate never grows, so once it is this small no earlier round matters.
    fn has_faded(&self, costates: &Matrix<U>) -> bool {
        let by_lane = costates.transposed();
        self.lanes.iter().enumerate().all(|(row, lane)| {
            crate::linalg::absolute_sum(by_lane.column(row)) * self.rounds as f64
                <= lane.signal_norm * U::ROUNDING
        })
    }

    /// Calls `visit(round, costates)` from the last round back, until they have faded. The signal
    /// of a round is its costate at the drivers.
    fn run_back(&self, mut visit: impl FnMut(u64, &Matrix<U>)) {
        let nodes = self.links.size();
        let mut costates = Matrix::from_fn(self.lanes.len(), nodes, |row, node| {
            self.lanes[row].costate[node].clone()
        });
        let mut spare = costates.clone();
        for round in (0..self.rounds).rev() {
            visit(round, &costates);
            if round % 64 == 0 && self.has_faded(&costates) {
                break;
            }
            self.step_back(&mut costates, &mut spare);
        }
    }

    /// Calls `visit(states before, states after, costates)` for each round.
    pub(super) fn run_forward(&self, mut visit: impl FnMut(&Matrix<U>, &Matrix<U>, &Matrix<U>)) {
        // Costates are needed in the order opposite to that in which they arise. Keeping one for
        // each stretch of √T rounds, and redoing the stretch, bounds the memory.
        let stretch = self.rounds.isqrt();
        let mut checkpoints = Vec::new();
        self.run_back(|round, costates| {
            if (round + 1) % stretch == 0 || round + 1 == self.rounds {
                checkpoints.push(costates.clone());
            }
        });
        let mut states = Matrix::zeros(self.lanes.len(), self.links.size());
        let (mut next, mut spare) = (states.clone(), states.clone());
        let mut costates = vec![states.clone(); stretch as usize];
        let stretches = self.rounds.div_ceil(stretch);
        for index in 0..stretches {
            let costates = &mut costates[..stretch.min(self.rounds - index * stretch) as usize];
            if let Some(checkpoint) = checkpoints.get((stretches - 1 - index) as usize) {
                next.entries_mut().clone_from_slice(checkpoint.entries());
                for slot in costates.iter_mut().rev() {
                    slot.entries_mut().clone_from_slice(next.entries());
                    self.step_back(&mut next, &mut spare);
                }
            }
            for costate in &*costates {
                self.links.multiply_into(&mut spare, &states);
                next.entries_mut().clone_from_slice(self.forcing.entries());
                add_entrywise(&mut next, &spare, &self.inverse_strengths);
                add_entrywise(&mut next, costate, &self.is_driver);
                visit(&states, &next, costate);
                std::mem::swap(&mut states, &mut next);
            }
        }
    }
}

/// out += a ∘ b
fn add_entrywise<U: Real>(out: &mut Matrix<U>, a: &Matrix<U>, b: &Matrix<U>) {
    vectorised(
        #[inline(always)]
        || {
            for (out, (a, b)) in
                out.entries_mut().iter_mut().zip(a.entries().iter().zip(b.entries()))
            {
                out.add_product(a, b);
            }
        },
    );
}
