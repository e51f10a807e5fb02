//! A few pairs at one precision, and the errors of what is found for them.

use itertools::Itertools;

use super::follow::{Ends, Walk};
use super::ladder::Ladder;
use super::leaf::{Costs, cost_norm};
use super::stage::{FAINTEST, Factored, Stage};
use super::system::{Clock, LinearSystem};
use super::transition::{Pair, Path, Transition};
use crate::certify::{Certifier, Estimate, Setback};
use crate::dense::Wear;
use crate::linalg::{Matrix, Scalar};
use crate::number::Size;
use crate::steer::{Direction, Displacement, Gramian};
use crate::task;

pub(super) struct Attempt<'a, T> {
    system: &'a LinearSystem,
    stage: &'a Stage<T>,
    kept: &'a [usize],
    gramian: &'a Gramian<T>,
    /// ‖S‖
    cost_norm: Size,
    /// ‖W‖ and ‖Q‖
    norms: [Size; 2],
    /// ‖B‖ √T
    input_gain: f64,
    /// ‖C‖
    output_norm: f64,
    /// The times of a path, and the ladder that is parted at them.
    path: Option<(&'a [f64], &'a Ladder<T>)>,
}

impl<'a, T: Scalar> Attempt<'a, T> {
    pub(super) fn new(
        system: &'a LinearSystem,
        stage: &'a Stage<T>,
        Factored { kept, gramian }: &'a Factored<T>,
        costs: Option<&Costs>,
        path: Option<(&'a [f64], &'a Ladder<T>)>,
    ) -> Self {
        let (whole, cost_norm) = (stage.ladder.whole(), Size::of(costs.map_or(0.0, cost_norm)));
        let norms = [whole.gramian.norm(), whole.cost.as_ref().map_or(Size::ZERO, Matrix::norm)];
        let input_gain = system.inputs.spectral_norm() * system.horizon.sqrt();
        let output_norm = system.outputs.norm();
        Self { system, stage, kept, gramian, cost_norm, norms, input_gain, output_norm, path }
    }

    pub(super) fn transitions(&self, pairs: &[&Pair]) -> Vec<Result<Transition, Setback>> {
        let (Stage { ladder, outputs, .. }, size) = (self.stage, self.system.size());
        let rows = |of: &dyn Fn(&Pair) -> Option<&Vec<f64>>| {
            let entry = |pair: usize, state: usize| of(pairs[pair]).map_or(0.0, |all| all[state]);
            Matrix::from_fn(pairs.len(), size, |pair, state| {
                T::at(entry(pair, state), ladder.leaf.precision)
            })
        };
        let costs = ladder
            .leaf
            .costs
            .as_ref()
            .filter(|_| pairs.iter().any(|pair| pair.reference.is_some()));
        let forces = costs.map(|costs| costs.on_rows(&rows(&|pair| pair.reference.as_ref())));
        let walk = Walk::new(ladder, forces.as_ref());
        let mut ends =
            walk.start(rows(&|pair| Some(&pair.start).filter(|_| !self.system.is_endless())));
        let directions = self.gramian.solve(&self.gaps(pairs, &walk, &ends).iter().collect_vec());
        let mut costates = Matrix::zeros(pairs.len(), outputs.row_count());
        for (pair, direction) in directions.iter().enumerate() {
            for (&output, entry) in self.kept.iter().zip(&direction.costate) {
                costates[(pair, output)] = entry.clone();
            }
        }
        ends.costates = outputs.transposed().on_rows(&costates);

        let Some(energies) = walk.energies(&ends).map(|energies| energies.transposed()) else {
            return vec![Err(Setback::Imprecise); pairs.len()];
        };
        let certify =
            |pair: usize| self.certified(pairs[pair], &directions[pair], energies.column(pair));
        let mut outcomes = (0..pairs.len()).map(certify).collect_vec();
        if let Some((times, ladder)) = self.path.filter(|_| outcomes.iter().any(Result::is_ok)) {
            let paths = self.paths(times, &Walk::new(ladder, forces.as_ref()), &ends);
            for (outcome, path) in outcomes.iter_mut().zip(paths) {
                let Ok(transition) = outcome else { continue };
                match task::Path::check_range(&path.states, &path.signals) {
                    Ok(()) => transition.path = Some(path),
                    Err(limit) => *outcome = Err(limit.into()),
                }
            }
        }
        outcomes
    }

    /// The largest costate that the reference alone could build up.
    fn pull(&self, pair: &Pair) -> Size {
        let reference = pair.reference.as_ref().map_or(Size::ZERO, |state| norm(state));
        if self.cost_norm == Size::ZERO {
            Size::ZERO
        } else {
            reference * self.cost_norm * self.system.horizon
        }
    }

    /// How far the state goes with no final costate.
    fn drift(&self, pair: &Pair) -> Size {
        let start = if self.system.is_endless() { Size::ZERO } else { norm(&pair.start) };
        start + self.norms[0] * self.pull(pair)
    }

    fn gaps(&self, pairs: &[&Pair], walk: &Walk<'_, T>, ends: &Ends<T>) -> Vec<Displacement<T>> {
        let Stage { ladder, outputs, errors, is_positive, .. } = self.stage;
        let arrival =
            |ends: &Ends<T>| outputs.on_rows(&walk.last_states(ladder.leaves, ends)).transposed();
        let arrived = arrival(ends);
        let gross = ends.states.as_ref().filter(|_| *is_positive).map(|states| {
            let magnitudes = states.entries().iter().map(T::magnitude).collect();
            arrival(&walk.start(Matrix::from_entries(states.rows(), magnitudes)))
        });
        let gap = |(index, pair): (usize, &&Pair)| {
            let precision = ladder.leaf.precision;
            let mut values = pair.target.iter().map(|&value| T::at(value, precision)).collect_vec();
            // The target is exact until it is subtracted from.
            let share = T::of((precision.rounding() * 2.0 / errors.relative).to_f64());
            let mut envelope = values.iter().map(|value| value.magnitude() * &share).collect_vec();
            gross
                .iter()
                .for_each(|gross| T::add_scaled(&mut envelope, &T::one(), gross.column(index)));
            T::add_scaled(&mut values, &-T::one(), arrived.column(index));
            let drift = self.drift(pair);

            // A product with a tiny start underflows too.
            let faint = if drift > Size::ZERO {
                precision.tiny() * (1.0 + self.output_norm)
            } else {
                drift
            };
            let absolute = errors.per_unit * drift + faint;
            Displacement {
                values,
                envelope,
                relative: errors.relative,
                absolute,
                length: Size::ZERO,
            }
            .on(self.kept)
        };
        pairs.iter().enumerate().map(gap).collect()
    }

    /// What the signal's norm would be if nothing in it cancelled.
    fn gross_signal(&self, pair: &Pair, direction: &Direction<T>) -> Size {
        if self.cost_norm == Size::ZERO {
            return direction.spread;
        }
        // The start and the reference call for a signal of their own.
        direction.spread + (self.norms[1] * norm(&pair.start) + self.pull(pair)) * self.input_gain
    }

    /// The relative error of going down a ladder.
    fn slip(&self, wear: Wear) -> Size {
        let hump = if self.stage.is_positive { Size::ONE } else { wear.hump.squared() };
        self.stage.ladder.leaf.precision.rounding() * (16.0 + wear.felt) * hump
    }

    fn certified(
        &self,
        pair: &Pair,
        direction: &Direction<T>,
        parts: &[T],
    ) -> Result<Transition, Setback> {
        let (system, ladder) = (self.system, &self.stage.ladder);
        let (wear, precision) = (ladder.whole().wear, ladder.leaf.precision);
        let (gross, signal) = (self.gross_signal(pair, direction), direction.signal_error);
        let mut certifier = Certifier::new(&system.settings, precision);
        let least = self.gramian.product(direction, direction);
        let sum = parts.iter().fold(T::zero(), |sum, part| sum + part);
        // Squares are summed in a leaf, and where rows are compressed.
        let squares = 64.0
            + if ladder.leaves > system.size() as u64 { 8.0 * system.size() as f64 } else { 0.0 };
        let followed = signal + self.slip(wear) * gross;
        let error = followed * (sum.size().sqrt() * 2.0 + followed)
            + self.slip(Wear { felt: squares, ..wear }) * gross.squared();
        let has_cost = ladder.leaf.costs.is_some();
        let is_idle = [&pair.start, &pair.target]
            .into_iter()
            .chain(&pair.reference)
            .flatten()
            .all(|&entry| entry == 0.0);
        let scale = if is_idle { Size::ZERO } else { FAINTEST };
        let energy = certifier.certify(if has_cost {
            Estimate::new(&sum, error, scale)
        } else {
            Estimate { scale, ..least }
        })?;
        if energy > 0.0 {
            certifier.admit(error, Size::of(energy))?;
        }
        if let Some((_, ladder)) = self.path {
            let (wear, gain) = (ladder.whole().wear, self.norms[0].sqrt());
            let followed = signal + self.slip(wear) * gross;
            if energy > 0.0 {
                certifier.admit(followed, Size::of(energy).sqrt())?;
            }
            // However far the path swings out, it must end on the target.
            let target = largest(&pair.target) / Size::of(self.output_norm.max(1e-300));
            let level = pair
                .reference
                .iter()
                .chain([&pair.start])
                .map(|state| largest(state))
                .fold(target, Size::max);
            let reach = if self.stage.is_positive { gain } else { gain * wear.hump };
            certifier
                .admit(reach * followed + self.slip(wear) * wear.hump * self.drift(pair), level)?;
        }
        let part = |place: &Option<usize>| {
            place.map_or(0.0, |place| parts[place].to_f64().clamp(0.0, energy))
        };
        Ok(Transition {
            energy,
            input_energies: system.places.iter().map(part).collect(),
            path: None,
            rank: Some(self.kept.len()).filter(|&rank| rank < system.outputs.count()),
            accuracy: certifier.accuracy,
        })
    }

    fn paths(&self, times: &[f64], walk: &Walk<'_, T>, ends: &Ends<T>) -> Vec<Path> {
        let empty = Path { times: times.to_vec(), states: Vec::new(), signals: Vec::new() };
        let mut paths = vec![empty; ends.costates.rows()];
        walk.samples(ends, &mut |states, costates| {
            let signals = self.stage.ladder.leaf.inputs.on_rows(costates);
            for (pair, path) in paths.iter_mut().enumerate() {
                let signal = |place: &Option<usize>| {
                    place.map_or(0.0, |place| signals[(pair, place)].to_f64())
                };
                // A step's signal comes from the costate after it.
                if self.system.clock == Clock::Continuous || !path.states.is_empty() {
                    path.signals.push(self.system.places.iter().map(signal).collect());
                }
                path.states.push(
                    (0..states.columns()).map(|state| states[(pair, state)].to_f64()).collect(),
                );
            }
        });
        paths
    }
}

fn largest(values: &[f64]) -> Size {
    Size::of(values.iter().fold(0.0, |most, value| value.abs().max(most)))
}

/// Entries may be so small that their squares underflow.
fn norm(values: &[f64]) -> Size {
    f64::norm(values).max(largest(values))
}
