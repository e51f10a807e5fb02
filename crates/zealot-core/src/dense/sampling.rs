//! Following trajectories in continuous time, from sample to sample.
//!
//! The costate runs back from the horizon, pₖ = Φ pₖ₊₁, and the state forward from rest,
//! xₖ₊₁ = Φ xₖ + W pₖ₊₁ + z G b. Both are exact, with the flow of one step. They are linear in c
//! and z, so one column for the consensus and one for each set serve every belief.

use rayon::prelude::*;

use super::continuous::Generator;
use super::flow::Flow;
use super::measure::Followed;
use super::system::{Problem, sum_columns};
use crate::linalg::{Matrix, combine, dot, vectorised};
use crate::number::{Real, Size};
use crate::{Limit, Request};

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

/// The flow of one of several equal steps.
pub(super) struct Stepper<U> {
    steps: usize,
    flow: Flow<U>,
}

impl<U: Real> Sampler<'_, U> {
    pub(super) fn stepper(&self, steps: usize) -> Result<Stepper<U>, Limit> {
        let (settings, nodes) = (self.problem.settings, self.agreement.len());
        settings.afford(U::BITS, 6.0 * (steps * nodes * nodes) as f64 * U::COST)?;
        let step = U::of(self.horizon) / U::of(steps as f64);
        Ok(Stepper {
            steps,
            flow: self.generator.flow(&step, &self.problem.driver_matrix(), settings)?,
        })
    }

    /// The costates at the horizon: a column for a unit consensus, then one for each set at a
    /// unit belief.
    fn final_costates(&self, fans: &[Fan<'_, U>]) -> Matrix<U> {
        let mut entries = self.agreement.to_vec();
        entries.extend(fans.iter().flat_map(|fan| &fan.response).map(|entry| -entry.clone()));
        Matrix::from_entries(self.agreement.len(), entries)
    }

    /// Calls `visit(states, costates)` at each sample, with the columns of [`Self::final_costates`].
    pub(super) fn follow(
        &self,
        stepper: &Stepper<U>,
        fans: &[Fan<'_, U>],
        mut visit: impl FnMut(&Matrix<U>, &Matrix<U>),
    ) {
        let mut costates = vec![self.final_costates(fans)];
        for later in 0..stepper.steps {
            costates.push(stepper.flow.transition.times(&costates[later]));
        }
        let sets: Vec<&[usize]> =
            std::iter::once(&[][..]).chain(fans.iter().map(|fan| fan.influenced)).collect();
        let forcing = sum_columns(&stepper.flow.response, &sets);
        let mut states = Matrix::zeros(forcing.rows(), forcing.columns());
        let mut next = states.clone();
        for (sample, costate) in costates.iter().rev().enumerate() {
            if sample > 0 {
                next.entries_mut().clone_from_slice(forcing.entries());
                next.add_product(&stepper.flow.transition, &states);
                next.add_product(&stepper.flow.gramian, costate);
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

    pub(super) fn lengths(&self, fans: &[Fan<'_, U>]) -> Result<Vec<Followed<U>>, Limit> {
        let stepper = self.stepper(Request::LENGTH_SAMPLES - 1)?;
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
            let stepper = self.stepper(steps as usize)?;
            let mut powers = vec![Vec::new(); fans.iter().map(|fan| fan.beliefs.len()).sum()];
            let mut costates = self.final_costates(fans);
            for _ in 0..=steps {
                let signals = Matrix::from_fn(drivers.len(), fans.len() + 1, |row, column| {
                    costates[(drivers[row], column)].clone()
                });
                self.squares(&signals, fans, |index, power| powers[index].push(power));
                costates = stepper.flow.transition.times(&costates);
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
