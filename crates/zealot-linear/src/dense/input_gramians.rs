//! The Gramian of each input on its own.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Size, parallel, with_numbers};

use super::endpoint::EndpointMap;
use super::method::Dense;
use super::tree::{FlowRequest, FlowTree};
use crate::failure::Attempt;
use crate::input_choice::InputGramians;
use crate::limit::Limit;
use crate::paths::BoundaryValues;
use crate::problem::{Question, Task};

/// The most memory for the Gramians of one precision.
const MAX_BYTES: u64 = 4 << 30;

impl Dense {
    /// The pairs of outputs, if there are fewer of them than inputs.
    fn few_pairs(&self) -> Option<usize> {
        let outputs = self.system.outputs.count();
        Some(outputs * (outputs + 1) / 2).filter(|&pairs| pairs < self.system.inputs.count())
    }

    pub(super) fn afford_input_gramians(&self, precision: Precision) -> Result<(), Limit> {
        let (inputs, outputs) = (self.system.inputs.count(), self.system.outputs.count());
        let bytes =
            inputs * outputs * outputs * with_numbers!(precision, T => precision.bytes::<T>());
        Limit::check_count("bytes of Gramians", bytes as u64, MAX_BYTES)?;
        self.settings.afford(
            precision.0,
            self.few_pairs().unwrap_or(inputs) as f64 * self.flow_work(precision),
        )
    }

    pub(super) fn gramian_of_each_input<'a, T: Scalar>(
        &'a self,
        map: &'a EndpointMap<T>,
        task: Task<'_>,
    ) -> Attempt<InputGramians<'a, T>> {
        let (system, precision, outputs) =
            (&*self.system, map.error.precision, self.system.outputs.count());
        let mut all =
            map.reduced([map.gaps(&[task]).remove(0), self.response(map, task.disturbed).0]);
        if self.few_pairs().is_none() {
            let find = move |input: usize| {
                let inputs = system.inputs.subset(&[input]).matrix(precision);
                let request = FlowRequest { inputs, ..FlowRequest::gramian(system, precision) };
                let tree = FlowTree::new(system, &request, precision, &self.settings.quiet())?;
                Ok(map.outputs.around(&tree.root().gramian))
            };
            return Ok(InputGramians::new(all, system.inputs.count(), Box::new(find)));
        }

        // The costate ν spends νᵀMᵢν at input i. So one path for each pair of outputs gives an entry
        // of every Mᵢ, as 2 Mₐᵦ = E(eₐ + eᵦ) − E(eₐ) − E(eᵦ).
        let [of_spread, of_norm] = map
            .path_scales(&task, Size::ZERO, &Question::default(), &self.settings)
            .signal_roundings;
        all.error.entries =
            (all.error.entries + precision.rounding() * (of_spread + of_norm)) * 8.0;
        if outputs > 1 {
            all.error.floor = all.error.floor + all.gramian.norm();
        }
        let (propagator, signal_norm) =
            (self.new_propagator::<T>(None, precision)?, all.error.floor.sqrt());
        let pairs = (0..outputs).flat_map(|a| (0..=a).map(move |b| [a, b])).collect_vec();
        let energies = parallel::blocks(&pairs, propagator.width(), |pairs| {
            let path = |pair: &[usize; 2]| {
                let mut costate = vec![T::at(0.0, precision); system.states()];
                let forcing = costate.clone();
                for (state, gain) in pair.iter().dedup().flat_map(|&output| map.outputs.row(output))
                {
                    costate[*state].add_product(gain, &T::one());
                }
                BoundaryValues {
                    system,
                    start: None,
                    costate,
                    forcing,
                    reference: None,
                    signal_norm,
                }
            };
            let energies =
                propagator.input_energies(&pairs.iter().map(path).collect_vec()).transposed();
            (0..pairs.len()).map(|pair| energies.column(pair).to_vec()).collect()
        });
        let find = move |input: usize| {
            let energy =
                |a: usize, b: usize| &energies[a.max(b) * (a.max(b) + 1) / 2 + a.min(b)][input];
            Ok(Matrix::from_fn(outputs, outputs, |a, b| match a == b {
                true => energy(a, a).clone(),
                false => {
                    (energy(a, b).clone() - (energy(a, a).clone() + energy(b, b))) * T::of(0.5)
                }
            }))
        };
        Ok(InputGramians::new(all, system.inputs.count(), Box::new(find)))
    }
}
