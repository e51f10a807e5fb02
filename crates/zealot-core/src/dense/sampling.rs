//! Following trajectories in continuous time, from sample to sample.
//!
//! The costate runs back from the horizon, pₖ = Φ pₖ₊₁, and the state forward from rest,
//! xₖ₊₁ = Φ xₖ + W pₖ₊₁ + z G b. Both are exact, with the flow of one step. They are linear in c
//! and z, so one column for the consensus and one for each set serve every belief.

use rayon::prelude::*;

use super::continuous::Generator;
use super::flow::Flow;
use super::measure::{Basis, Followed};
use super::system::{Problem, sum_columns};
use crate::linalg::{Matrix, combine, dot, vectorised};
use crate::number::{Real, Size};
use crate::sparse::saturation;
use crate::{Limit, Request};

/// From this many sets on, an eigendecomposition pays for itself.
pub(super) const MODAL_SETS: usize = 48;
/// The roundings that the steps of one path add up to.
pub(super) const STEP_ROUNDINGS: f64 = 2.0 * Request::LENGTH_SAMPLES as f64;
/// Sets that are followed as one matrix.
const BLOCK: usize = 23;

/// One set, at several beliefs.
pub(super) struct Fan<'a, U> {
    pub(super) influenced: &'a [usize],
    /// W⁻¹ g
    pub(super) response: Vec<U>,
    pub(super) beliefs: Vec<U>,
}

pub(super) struct Sampler<'a, U> {
    pub(super) problem: Problem<'a>,
    pub(super) generator: Generator<'a>,
    pub(super) horizon: f64,
    /// W⁻¹ 1
    pub(super) agreement: &'a [U],
}

enum Operator<U> {
    Dense(Matrix<U>),
    Diagonal(Vec<U>),
}

impl<U: Real> Operator<U> {
    /// out += self·columns
    fn add_image(&self, out: &mut Matrix<U>, columns: &Matrix<U>) {
        match self {
            Self::Dense(matrix) => out.add_product(matrix, columns),
            Self::Diagonal(values) => vectorised(
                #[inline(always)]
                || {
                    for index in 0..columns.columns() {
                        let terms = values.iter().zip(columns.column(index));
                        for (out, (value, entry)) in out.column_mut(index).iter_mut().zip(terms) {
                            out.add_product(value, entry);
                        }
                    }
                },
            ),
        }
    }

    fn image(&self, columns: &Matrix<U>) -> Matrix<U> {
        let mut out = Matrix::zeros(columns.rows(), columns.columns());
        self.add_image(&mut out, columns);
        out
    }
}

/// The flow of one step, in some basis.
pub(super) struct Stepper<U> {
    steps: usize,
    transition: Operator<U>,
    gramian: Operator<U>,
    response: Matrix<U>,
    /// From nodes to that basis.
    rotation: Option<Matrix<U>>,
}

impl<U: Real> Sampler<'_, U> {
    pub(super) fn stepper(&self, steps: usize, basis: Basis) -> Result<Stepper<U>, Limit> {
        let (settings, nodes) = (self.problem.settings, self.agreement.len());
        settings.afford(U::BITS, 6.0 * (steps * nodes * nodes) as f64 * U::COST)?;
        if let Some(stepper) = (basis == Basis::Modes).then(|| self.modal_stepper(steps)).flatten()
        {
            return Ok(stepper);
        }
        let step = U::of(self.horizon) / U::of(steps as f64);
        let Flow { transition, gramian, response, .. } =
            self.generator.flow(&step, &self.problem.driver_matrix(), settings)?;
        let (transition, gramian) = (Operator::Dense(transition), Operator::Dense(gramian));
        Ok(Stepper { steps, transition, gramian, response, rotation: None })
    }

    /// The eigenvectors are those of A. Those of Φ would not do: on a stiff network many of its
    /// eigenvalues round to 0, and their vectors mix.
    fn modal_stepper(&self, steps: usize) -> Option<Stepper<U>> {
        let (Generator { network, delta }, drivers) = (self.generator, &self.problem.model.drivers);
        let (nodes, step) = (network.node_count(), self.horizon / steps as f64);
        let mut laplacian = Matrix::zeros(nodes, nodes);
        for node in 0..nodes {
            laplacian[(node, node)] = U::of(network.strength(node));
            network.row(node).for_each(|(other, weight)| laplacian[(other, node)] = U::of(-weight));
        }
        let (values, vectors) = U::fast_eigen(&laplacian)?;
        let rates: Vec<f64> = values.iter().map(|value| value.to_f64() + delta).collect();
        let gathered = |rate: f64| U::of(saturation(rate, step));
        let gramian = if drivers.len() == nodes {
            Operator::Diagonal(rates.iter().map(|rate| gathered(2.0 * rate)).collect())
        } else {
            let inputs = Matrix::from_fn(drivers.len(), nodes, |row, mode| {
                vectors[(drivers[row], mode)].clone()
            });
            let mut gramian = inputs.transposed().times(&inputs);
            for j in 0..nodes {
                for i in j..nodes {
                    gramian[(i, j)] = gathered(rates[i] + rates[j]) * &gramian[(i, j)];
                }
            }
            gramian.for_each_mirrored(|lower, upper| *upper = lower.clone());
            Operator::Dense(gramian)
        };
        let rotation = vectors.transposed();
        Some(Stepper {
            steps,
            transition: Operator::Diagonal(
                rates.iter().map(|rate| U::of((-rate * step).exp())).collect(),
            ),
            gramian,
            response: Operator::Diagonal(rates.into_iter().map(gathered).collect())
                .image(&rotation),
            rotation: Some(rotation),
        })
    }

    /// The costates at the horizon: a column for a unit consensus, then one for each set at a
    /// unit belief.
    fn final_costates(&self, stepper: &Stepper<U>, fans: &[Fan<'_, U>]) -> Matrix<U> {
        let mut entries = self.agreement.to_vec();
        entries.extend(fans.iter().flat_map(|fan| &fan.response).map(|entry| -entry.clone()));
        let costates = Matrix::from_entries(self.agreement.len(), entries);
        stepper
            .rotation
            .as_ref()
            .map_or_else(|| costates.clone(), |rotation| rotation.times(&costates))
    }

    /// Calls `visit(states, costates)` at each sample, with the columns of [`Self::final_costates`].
    pub(super) fn follow(
        &self,
        stepper: &Stepper<U>,
        fans: &[Fan<'_, U>],
        mut visit: impl FnMut(&Matrix<U>, &Matrix<U>),
    ) {
        let mut costates = vec![self.final_costates(stepper, fans)];
        for later in 0..stepper.steps {
            costates.push(stepper.transition.image(&costates[later]));
        }
        let sets: Vec<&[usize]> =
            std::iter::once(&[][..]).chain(fans.iter().map(|fan| fan.influenced)).collect();
        let forcing = sum_columns(&stepper.response, &sets);
        let mut states = Matrix::zeros(forcing.rows(), forcing.columns());
        let mut next = states.clone();
        for (sample, costate) in costates.iter().rev().enumerate() {
            if sample > 0 {
                next.entries_mut().clone_from_slice(forcing.entries());
                stepper.transition.add_image(&mut next, &states);
                stepper.gramian.add_image(&mut next, costate);
                std::mem::swap(&mut states, &mut next);
            }
            visit(&states, costate);
        }
    }

    /// Calls `visit(index, ‖c·column 0 + z·the set's column‖²)` for each belief of each fan.
    fn squares(&self, columns: &Matrix<U>, fans: &[Fan<'_, U>], mut visit: impl FnMut(usize, U)) {
        let consensus = U::of(self.problem.model.consensus);
        let mut mixed = columns.column(0).to_vec();
        vectorised(
            #[inline(always)]
            || {
                let mut index = 0;
                for (set, fan) in fans.iter().enumerate() {
                    for belief in &fan.beliefs {
                        combine(
                            &mut mixed,
                            &consensus,
                            columns.column(0),
                            belief,
                            columns.column(set + 1),
                        );
                        visit(index, dot(&mixed, &mixed));
                        index += 1;
                    }
                }
            },
        );
    }

    pub(super) fn lengths(
        &self,
        fans: &[Fan<'_, U>],
        basis: Basis,
    ) -> Result<Vec<Followed<U>>, Limit> {
        let stepper = self.stepper(Request::LENGTH_SAMPLES - 1, basis)?;
        let block_lengths = |fans: &[Fan<'_, U>]| {
            let mut lengths = vec![U::zero(); fans.iter().map(|fan| fan.beliefs.len()).sum()];
            let mut moves: Matrix<U> = Matrix::zeros(self.agreement.len(), fans.len() + 1);
            self.follow(&stepper, fans, |states, _| {
                for (earlier, state) in moves.entries_mut().iter_mut().zip(states.entries()) {
                    *earlier = state.clone() - &*earlier;
                }
                self.squares(&moves, fans, |index, square| {
                    lengths[index] = square.root() + &lengths[index]
                });
                moves.entries_mut().clone_from_slice(states.entries());
            });
            lengths.into_iter().map(|value| Followed { value, truncation: Size::ZERO })
        };
        Ok(fans.par_chunks(BLOCK).with_max_len(1).flat_map_iter(block_lengths).collect())
    }

    /// ∫ uᵀu dt by Romberg's method, on a grid that is refined until it meets the tolerance.
    pub(super) fn signal_energies(&self, fans: &[Fan<'_, U>]) -> Result<Vec<Followed<U>>, Limit> {
        const MAX_STEPS: u64 = 1 << 20;
        let drivers = &self.problem.model.drivers;
        let mut steps = ((8.0 * self.generator.rate() * self.horizon).min(1e18) as u64)
            .max(256)
            .next_power_of_two();
        let mut earlier = f64::INFINITY;
        loop {
            Limit::check_count("quadrature steps", steps, MAX_STEPS)?;
            let stepper = self.stepper(steps as usize, Basis::Nodes)?;
            let mut powers = vec![Vec::new(); fans.iter().map(|fan| fan.beliefs.len()).sum()];
            let mut costates = self.final_costates(&stepper, fans);
            for _ in 0..=steps {
                let signals = Matrix::from_fn(drivers.len(), fans.len() + 1, |row, column| {
                    costates[(drivers[row], column)].clone()
                });
                self.squares(&signals, fans, |index, power| powers[index].push(power));
                costates = stepper.transition.image(&costates);
            }
            let integrals: Vec<_> =
                powers.iter().map(|powers| romberg(powers, self.horizon)).collect();
            let errors = integrals
                .iter()
                .map(|integral| (integral.truncation / integral.value.size()).to_f64());
            let worst = errors.fold(0.0, f64::max);
            // Where a finer grid does not help, the samples are noise, which only precision cures.
            let stalled = worst > std::mem::replace(&mut earlier, worst) / 4.0;
            if stalled || worst <= self.problem.settings.tolerance / 4.0 {
                return Ok(integrals);
            }
            steps *= 4;
        }
    }
}

/// The integral over `duration` of 2ᵏ + 1 evenly spaced samples.
fn romberg<U: Real>(samples: &[U], duration: f64) -> Followed<U> {
    const LEVELS: usize = 7;
    let steps = samples.len() - 1;
    let trapezoid = |stride: usize| {
        let inner = samples[..steps]
            .iter()
            .step_by(stride)
            .skip(1)
            .fold(U::zero(), |sum, sample| sum + sample);
        let ends = (samples[0].clone() + &samples[steps]) * U::of(0.5);
        (inner + ends) * U::of(duration) * U::of(stride as f64 / steps as f64)
    };
    let mut estimates: Vec<U> = (0..LEVELS).map(|level| trapezoid(1 << level)).collect();
    let mut correction = U::zero();
    for order in 1..LEVELS {
        let divisor = U::of(4_f64.powi(order as i32) - 1.0);
        correction = (estimates[0].clone() - &estimates[1]) / &divisor;
        estimates = estimates
            .windows(2)
            .map(|pair| (pair[0].clone() - &pair[1]) / &divisor + &pair[0])
            .collect();
    }
    let gathered = U::ROUNDING * steps as f64 * estimates[0].size();
    // The last correction understates the error while the coarsest grids are far off.
    Followed { truncation: correction.size() * 16.0 + gathered, value: estimates.remove(0) }
}
