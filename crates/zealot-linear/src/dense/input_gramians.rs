//! The Gramian of each input on its own.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Size, parallel, with_numbers};

use super::endpoint::EndpointMap;
use super::propagator::propagator;
use super::reachability::Reachability;
use super::tree::{FlowRequest, FlowTree};
use crate::input_choice::InputGramians;
use crate::paths::BoundaryValues;
use crate::{Attempt, Limit, Settings, System, Task};

/// The most memory for the Gramians of one precision.
const MAX_BYTES: u64 = 4 << 30;

/// The pairs of outputs, if there are fewer of them than inputs.
fn few_pairs(System { inputs, outputs, .. }: &System) -> Option<usize> {
    Some(outputs.count() * (outputs.count() + 1) / 2).filter(|&pairs| pairs < inputs.count())
}

pub(super) fn afford_input_gramians(
    reachability: &Reachability,
    precision: Precision,
) -> Attempt<()> {
    let (system, each) =
        (&reachability.system, with_numbers!(precision, T => precision.bytes::<T>()));
    Settings::check_dense_size(system.states())?;
    let bytes = system.inputs.count() * system.outputs.count().pow(2) * each;
    Limit::check_memory("the Gramians of the candidates", bytes as u64, MAX_BYTES)?;
    let flows = few_pairs(system).unwrap_or(system.inputs.count()) as f64;
    Ok(reachability.settings.afford(precision.0, flows * reachability.flow_work(precision))?)
}

impl<T: Scalar> EndpointMap<T> {
    pub(super) fn gramian_of_each_input(&self, task: Task<'_>) -> Attempt<InputGramians<'_, T>> {
        let (system, precision) = (self.system(), self.error.precision);
        let (mut all, outputs) = (self.reduced(task).0, system.outputs.count());
        if few_pairs(system).is_none() {
            let find = move |input: usize| {
                let inputs = system.inputs.subset(&[input]).matrix(precision);
                let request = FlowRequest { inputs, ..FlowRequest::gramian(system, precision) };
                let tree = FlowTree::new(
                    system,
                    &request,
                    precision,
                    &self.reachability.settings.quiet(),
                )?;
                Ok(self.outputs.around(&tree.root().gramian))
            };
            return Ok(InputGramians::new(all, system.inputs.count(), Box::new(find)));
        }

        // The multiplier ν spends νᵀMᵢν at input i. So one path for each pair of outputs gives an entry
        // of every Mᵢ, as 2 Mₐᵦ = E(eₐ + eᵦ) − E(eₐ) − E(eᵦ).
        let [of_spread, of_norm] = self.path_scales(&task, Size::ZERO, 0).signal_roundings;
        let of_following = precision.rounding() * (of_spread + of_norm);
        all.error.entries = (all.error.entries + of_following) * 8.0;
        if outputs > 1 {
            all.error.floor = all.error.floor + all.gramian.norm();
        }
        let propagator = propagator::<T>(&self.reachability, None, precision)?;
        let (reader, signal_norm) = (self.outputs.transposed(), all.error.floor.sqrt());
        let pairs = (0..outputs).flat_map(|a| (0..=a).map(move |b| [a, b])).collect_vec();
        let energies = parallel::blocks(&pairs, propagator.width(), |pairs| {
            let path = |pair: &[usize; 2]| {
                let sum = (0..outputs).map(|at| T::at(f64::from(pair.contains(&at)), precision));
                BoundaryValues {
                    signal_norm,
                    ..BoundaryValues::new(system, reader.times(&sum.collect_vec()))
                }
            };
            propagator
                .input_energies(&pairs.iter().map(path).collect_vec(), outputs * (outputs + 1) / 2)
        });
        let find = move |input: usize| {
            let energy =
                |a: usize, b: usize| &energies[a.max(b) * (a.max(b) + 1) / 2 + a.min(b)][input];
            let twice = |a, b| energy(a, b).clone() - (energy(a, a).clone() + energy(b, b));
            let entry = |a, b| if a == b { energy(a, a).clone() } else { twice(a, b) * T::of(0.5) };
            Ok(Matrix::from_fn(outputs, outputs, entry))
        };
        Ok(InputGramians::new(all, system.inputs.count(), Box::new(find)))
    }
}
