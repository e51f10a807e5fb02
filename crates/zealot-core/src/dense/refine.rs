//! A second look, in double-double, at sets that `f64` has all but settled.
//!
//! For any costates ν and μ,  xᵀW⁻¹y = xᵀμ + νᵀy − νᵀWμ + (ν − W⁻¹x)ᵀ W (μ − W⁻¹y).  The last term
//! is of second order in their errors, and the others are integrals along the paths e^(At)ν and
//! e^(At)μ. Those take sparse products alone, where a new Gramian would take N³.

use rayon::prelude::*;

use super::continuous::Generator;
use super::gramian::Direction;
use super::steering::Steering;
use super::system::Problem;
use crate::linalg::{Matrix, Sparse, add_scaled, dot, norm, vectorised};
use crate::number::{DoubleDouble as Fine, Estimate, Real, Setback, Size};
use crate::{Belief, Dynamics, Parabola, Request, Solution};

/// The bound on ‖A‖h for one Taylor step.
const SPAN: f64 = 8.0;
/// A series ends with a term this small, against its path's start.
const LAST_TERM: Size = Size::two_to(-76.0);
/// Enough for any series: SPANᵏ/k! is then under the last term.
const MAX_TERMS: usize = 60;
/// Sets whose paths are followed together with that of the consensus.
const BLOCK: usize = 31;

/// Tries to settle the imprecise outcomes, where that is cheaper than more precision.
pub(super) fn rescue<T: Real>(
    problem: Problem<'_>,
    steerings: &[Result<Steering<'_, T>, Setback>],
    request: &Request,
    outcomes: &mut [Result<Solution, Setback>],
) {
    let Dynamics::Continuous { horizon, delta } = problem.model.dynamics else { return };
    if T::BITS >= Fine::BITS || problem.settings.max_bits < Fine::BITS || delta < 0.0 {
        return;
    }
    let imprecise = steerings
        .iter()
        .zip(outcomes)
        .filter(|(_, outcome)| matches!(outcome, Err(Setback::Imprecise)));
    let mut pending: Vec<_> = imprecise
        .filter_map(|(steering, outcome)| Some((steering.as_ref().ok()?, outcome)))
        .collect();

    let (network, generator) = (problem.network, Generator { network: problem.network, delta });
    let span = 2.0 * generator.rate() * horizon;
    let steps = (span / SPAN).ceil().max(1.0);
    let term_work =
        6 * network.link_count() + 6 * network.node_count() + 40 * problem.model.drivers.len();
    let work = (pending.len() + 1) as f64 * steps * 25.0 * term_work as f64 * Fine::COST;
    if pending.is_empty()
        || work > generator.plan::<Fine>(horizon).work.min(problem.settings.max_work)
    {
        return;
    }
    let step = Fine::of(horizon) / Fine::of(steps);
    let diagonal = |node| {
        Some(
            network
                .weights(node)
                .iter()
                .fold(Fine::of(-delta), |sum, &weight| sum - Fine::of(weight))
                * step,
        )
    };
    let matrix = Sparse::new(network, diagonal, |_, _, weight| Fine::of(weight) * step);
    // A step may lose its last term, times e^(‖A‖h).
    let stray = LAST_TERM * (span / steps).exp() * steps;
    let paths = Paths { problem, matrix, step, steps: steps as usize, horizon, stray };
    // One set that needs the next precision brings it for all.
    if !pending.iter().all(|(steering, _)| paths.would_settle(steering, request)) {
        return;
    }
    pending.par_chunks_mut(BLOCK).with_max_len(1).for_each(|block| {
        let steerings: Vec<&Steering<'_, T>> = block.iter().map(|pair| pair.0).collect();
        for ((steering, outcome), products) in block.iter_mut().zip(paths.products(&steerings)) {
            **outcome = paths.solution(steering, products, request);
        }
    });
}

struct Paths<'a> {
    problem: Problem<'a>,
    /// A h
    matrix: Sparse<Fine>,
    step: Fine,
    steps: usize,
    horizon: f64,
    /// How far a path may stray, against its start.
    stray: Size,
}

impl Paths<'_> {
    /// The errors are known beforehand, and the rough values are enough to weigh them.
    fn would_settle<T: Real>(&self, steering: &Steering<'_, T>, request: &Request) -> bool {
        let (a, g) = (&steering.system.agreement, &steering.response);
        let rough = [a.dot(a), a.dot(g), g.dot(g)].map(|product| product.cast());
        !steering.influenced.is_empty() && self.solution(steering, rough, request).is_ok()
    }

    /// The Taylor terms (Ah)ᵏ p / k! of each row p.
    fn series(&self, start: Matrix<Fine>, limits: &[f64]) -> Vec<Matrix<Fine>> {
        let matters = |term: &Matrix<Fine>| {
            term.entries()
                .chunks(limits.len())
                .any(|node| node.iter().zip(limits).any(|(entry, limit)| entry.0.abs() > *limit))
        };
        let mut terms = vec![start];
        while let Some(last) = terms.last().filter(|last| terms.len() < MAX_TERMS && matters(last))
        {
            let (image, mut term) =
                (self.matrix.after(last), Matrix::zeros(last.rows(), last.columns()));
            add_multiple(&mut term, reciprocal(terms.len()), &image);
            terms.push(term);
        }
        terms
    }

    /// For each set: 1ᵀW⁻¹1, 1ᵀW⁻¹g and gᵀW⁻¹g.
    fn products<T: Real>(&self, steerings: &[&Steering<'_, T>]) -> Vec<[Fine; 3]> {
        let (drivers, nodes) = (&self.problem.model.drivers, self.matrix.size());
        let directions = [&steerings[0].system.agreement]
            .into_iter()
            .chain(steerings.iter().map(|steering| &steering.response));
        let costates: Vec<&[T]> = directions.map(|direction| &direction.costate[..]).collect();
        let lanes = costates.len();
        // Entries under these limits make a term whose norm is under LAST_TERM.
        let limits: Vec<f64> = costates
            .iter()
            .map(|costate| (norm(costate) * LAST_TERM).to_f64() / (nodes as f64).sqrt())
            .collect();
        let paths: Matrix<Fine> =
            Matrix::from_fn(lanes, nodes, |lane, node| costates[lane][node].cast());
        let totals: Vec<Fine> = (0..lanes)
            .map(|lane| (0..nodes).fold(Fine::zero(), |sum, node| sum + paths[(lane, node)]))
            .collect();

        let mut sums = Integrals::new(lanes, nodes);
        let mut terms = self.series(paths, &limits);
        for steps_left in (0..self.steps).rev() {
            let next_terms = || {
                let mut end = Matrix::zeros(lanes, nodes);
                terms.iter().for_each(|term| add_multiple(&mut end, Fine::one(), term));
                if steps_left > 0 { self.series(end, &limits) } else { Vec::new() }
            };
            terms = rayon::join(next_terms, || sums.add_step(&terms, drivers)).0;
        }
        let Integrals { paths: integrals, own, crossed, .. } = sums;
        let products = |(lane, steering): (usize, &&Steering<'_, T>)| {
            let pulled = |lane: usize| {
                steering
                    .influenced
                    .iter()
                    .fold(Fine::zero(), |sum, &node| sum + integrals[(lane, node)])
            };
            let two = Fine::of(2.0);
            [
                two * totals[0] - self.step * own[0],
                totals[lane] + self.step * (pulled(0) - crossed[lane]),
                self.step * (two * pulled(lane) - own[lane]),
            ]
        };
        (1..).zip(steerings).map(products).collect()
    }

    fn solution<T: Real>(
        &self,
        steering: &Steering<'_, T>,
        [aa, ag, gg]: [Fine; 3],
        request: &Request,
    ) -> Result<Solution, Setback> {
        let gramian = &steering.system.gramian;
        let (a, g, root) = (&steering.system.agreement, &steering.response, self.horizon.sqrt());
        // How far a path may stray, and what that costs in a product with the other direction.
        let stray = |x: &Direction<T>| norm(&x.costate) * self.stray;
        let reach = |x: &Direction<T>| {
            (x.gross_norm + stray(x) * root) * root
                + Size::of(self.horizon.max(1.0) * (self.matrix.size() as f64).sqrt())
        };
        let error = |x: &Direction<T>, y: &Direction<T>| {
            gramian.signal_error(x) * gramian.signal_error(y)
                + stray(x) * reach(y)
                + stray(y) * reach(x)
        };
        let pairs = [(a, a), (a, g), (g, g)];
        let (errors, scales) =
            (pairs.map(|(x, y)| error(x, y)), pairs.map(|(x, y)| gramian.product_scale(x, y)));
        let mixed = |weights: [Fine; 3]| {
            let sum = |sizes: [Size; 3]| {
                weights
                    .iter()
                    .zip(sizes)
                    .fold(Size::ZERO, |sum, (weight, size)| sum + weight.size() * size)
            };
            Estimate::new(&dot(&weights, &[aa, ag, gg]), sum(errors), sum(scales))
        };

        let (c, zero, mut certifier) = (
            Fine::of(self.problem.model.consensus),
            Fine::zero(),
            self.problem.certifier::<Fine>(),
        );
        let (slope, optimal) = (Fine::of(-2.0) * c, c * ag / gg);
        let mut energy_at = |z: Fine| certifier.certify(mixed([c * c, slope * z, z * z]));
        let held = |belief: &Belief| {
            if let Belief::Fixed(belief) = *belief { Fine::of(belief) } else { optimal }
        };
        let energies =
            request.energies.iter().map(held).map(&mut energy_at).collect::<Result<_, _>>()?;
        let (e0, minimum_energy) = (energy_at(zero)?, energy_at(optimal)?);
        let optimal_error = (c.size() * errors[1] + optimal.size() * errors[2]) / gg.size();
        Ok(Solution {
            parabola: Parabola {
                e0,
                e1: certifier.certify(mixed([zero, slope, zero]))?,
                e2: certifier.certify(mixed([zero, zero, Fine::one()]))?,
            },
            optimal_belief: certifier.certify(Estimate::new(
                &optimal,
                optimal_error,
                c.size() * scales[1] / gg.size(),
            ))?,
            minimum_energy,
            energies,
            lengths: Vec::new(),
            signal_energies: Vec::new(),
            accuracy: certifier.accuracy,
        })
    }
}

/// In units of h: the integral of each path, and of its signal times itself and times the first.
struct Integrals {
    paths: Matrix<Fine>,
    own: Vec<Fine>,
    crossed: Vec<Fine>,
    /// ∫₀¹ sᵏ ds
    moments: Vec<Fine>,
}

impl Integrals {
    fn new(lanes: usize, nodes: usize) -> Self {
        let (zeros, moments) =
            (vec![Fine::zero(); lanes], (1..2 * MAX_TERMS).map(reciprocal).collect());
        Self { paths: Matrix::zeros(lanes, nodes), own: zeros.clone(), crossed: zeros, moments }
    }

    fn add_step(&mut self, terms: &[Matrix<Fine>], drivers: &[usize]) {
        terms
            .iter()
            .zip(&self.moments)
            .for_each(|(term, moment)| add_multiple(&mut self.paths, *moment, term));
        let hilbert = Matrix::from_fn(terms.len(), terms.len(), |j, k| self.moments[j + k]);
        let signals = |lane| {
            Matrix::from_fn(drivers.len(), terms.len(), |row, order| {
                terms[order][(lane, drivers[row])]
            })
        };
        let first = signals(0);
        for (lane, (own, crossed)) in self.own.iter_mut().zip(&mut self.crossed).enumerate() {
            let signal = signals(lane);
            let weighted = signal.times(&hilbert);
            vectorised(
                #[inline(always)]
                || {
                    *own += dot(weighted.entries(), signal.entries());
                    *crossed += dot(weighted.entries(), first.entries());
                },
            );
        }
    }
}

fn reciprocal(count: usize) -> Fine {
    Fine::one() / Fine::of(count as f64)
}

fn add_multiple(sum: &mut Matrix<Fine>, factor: Fine, term: &Matrix<Fine>) {
    vectorised(
        #[inline(always)]
        || add_scaled(sum.entries_mut(), &factor, term.entries()),
    );
}
