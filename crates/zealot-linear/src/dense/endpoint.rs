//! The endpoint map: what the start, the forcings and the signal do to the outputs at the horizon,
//! at one precision and with its errors.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Size, Sparse};

use super::least_miss::Projector;
use super::rounds::settling_roundings;
use super::solve::IndependentOutputs;
use super::tree::{FlowRequest, FlowTree, Forcings};
use crate::energy::{GramianError, OutputVector, ReducedTask, natural_scale};
use crate::failure::Attempt;
use crate::paths::PathScales;
use crate::problem::{Question, System, Task};
use crate::settings::Settings;

pub(super) struct EndpointMap<T> {
    system: Arc<System>,
    pub(super) tree: Arc<FlowTree<T>>,
    /// C
    pub(super) outputs: Sparse<T>,
    /// M, unless that is W.
    output_gramian: Option<Matrix<T>>,
    pub(super) error: GramianError,
    /// G f, and the same with nothing cancelled in f.
    forced: Matrix<T>,
    /// The error of a gap against its envelope, and for each unit of the largest entry of the start.
    relative: Size,
    per_unit: Size,
    /// T times the largest entry of f, ‖W‖, ‖Q‖ and ‖S‖.
    forcing_size: Size,
    gramian_norm: Size,
    cost_norms: [Size; 2],
    is_positive: bool,
    // What is built on it when first needed.
    pub(super) independent: OnceLock<Attempt<IndependentOutputs<T>>>,
    pub(super) projector: OnceLock<Option<Projector<T>>>,
}

impl<T: Scalar> EndpointMap<T> {
    pub(super) fn new(
        system: &Arc<System>,
        precision: Precision,
        settings: &Settings,
    ) -> Attempt<Self> {
        let (size, is_positive, rounding) =
            (system.states(), system.is_positive(), precision.rounding());
        // f, the same with nothing cancelled, and the only b.
        let mut forcings = Matrix::<T>::zeros(size, 3);
        for &(state, value) in &system.forcing {
            let value = T::at(value, precision) - T::of(system.equilibrium);
            forcings[(state, 1)] = value.magnitude() + &forcings[(state, 1)];
            forcings[(state, 0)] = value + &forcings[(state, 0)];
        }
        system.only_disturbed.iter().flatten().for_each(|&state| forcings[(state, 2)] = T::one());
        let mut request = FlowRequest::gramian(system, precision);
        match system.only_disturbed {
            None => request.forcings = Forcings::All,
            Some(_) if system.is_forced() => request.forcings = Forcings::Columns(forcings.clone()),
            Some(_) => {}
        }
        let tree = FlowTree::new(system, &request, precision, settings)?;
        let (flow, outputs) = (tree.root(), system.outputs.matrix(precision));
        let forced = match request.forcings {
            Forcings::All => flow.response.times(&forcings),
            Forcings::Columns(_) if system.is_forced() => flow.response.clone(),
            Forcings::Columns(_) => forcings.clone(),
        };

        // Where nothing is subtracted, φ = (8 + f) ε, and each entry of a gap has a relative error.
        let (gramian_norm, output_norm) = (flow.gramian.norm(), Size::of(system.outputs.norm()));
        let mut error = GramianError::of_factoring(size, precision);
        error.transitions = error.transitions + rounding * flow.error.gramian;
        let mut relative = rounding * (8.0 + (size as f64).sqrt() + flow.error.transition);
        let mut per_unit = Size::ZERO;
        if !is_positive {
            // Otherwise only norms can be trusted: η grows by f ε and then H⁴, and φ by H².
            let hump = flow.error.hump.squared();
            error.entries = (error.entries + rounding * flow.error.gramian) * hump.squared();
            error.transitions = error.transitions * hump;
            error.floor = gramian_norm * output_norm.squared();
            (relative, per_unit) = (rounding * 2.0, error.transitions * output_norm);
        }
        // What has underflowed may be magnified afterwards, by growth, time or C.
        let gain = flow.error.hump * (Size::ONE + output_norm);
        let time = Size::ONE + tree.leaf_length + gramian_norm;
        error.floor = error.floor + precision.tiny() * gain.squared() * time;
        Ok(Self {
            system: system.clone(),
            output_gramian: (!system.outputs.is_identity()).then(|| outputs.around(&flow.gramian)),
            outputs,
            error,
            forced,
            relative,
            per_unit: per_unit + precision.tiny() * gain,
            forcing_size: largest(forcings.column(1)) * system.finite_horizon(),
            gramian_norm,
            cost_norms: [
                flow.cost.as_ref().map_or(Size::ZERO, Matrix::norm),
                Size::of(system.cost_norm()),
            ],
            is_positive,
            independent: OnceLock::new(),
            projector: OnceLock::new(),
            tree: Arc::new(tree),
        })
    }

    /// M = C W Cᵀ
    pub(super) fn gramian(&self) -> &Matrix<T> {
        self.output_gramian.as_ref().unwrap_or(&self.tree.root().gramian)
    }

    /// The largest costate that the reference alone could build up: ‖r‖ ‖S‖ T.
    fn reference_costate(&self, task: &Task<'_>) -> Size {
        task.reference.map_or(Size::ZERO, norm) * self.cost_norms[1] * self.system.finite_horizon()
    }

    /// d = y − C (Φ x₀ + G f + a) for each task, with z and all else measured from the equilibrium.
    pub(super) fn gaps(&self, tasks: &[Task<'_>]) -> Vec<OutputVector<T>> {
        let (system, flow, precision) = (&self.system, self.tree.root(), self.error.precision);
        let centred = |&value: &f64| T::at(value, precision) - T::of(system.equilibrium);
        let starts = Matrix::from_fn(system.states(), tasks.len(), |at, task| {
            centred(&tasks[task].start[at])
        });
        let pulled =
            self.tree.reference_response(&tasks.iter().map(|task| task.reference).collect_vec());
        let arrivals = |starts: &Matrix<T>, forced: usize| {
            let mut states = flow.transition.times(starts);
            (0..tasks.len()).for_each(|task| {
                T::add_scaled(states.column_mut(task), &T::one(), self.forced.column(forced))
            });
            let mut states = states.transposed();
            pulled.iter().for_each(|pulled| states.add_scaled(&T::one(), pulled));
            self.outputs.on_rows(&states).transposed()
        };
        let magnitudes = || {
            Matrix::from_entries(starts.rows(), starts.entries().iter().map(T::magnitude).collect())
        };
        let (net, gross) =
            (arrivals(&starts, 0), self.is_positive.then(|| arrivals(&magnitudes(), 1)));
        // The target is exact until it is subtracted from.
        let share = T::of((precision.rounding() * 2.0 / self.relative).to_f64());
        let per_state =
            system.outputs.norm() * (system.outputs.count() as f64 / system.states() as f64).sqrt();
        let gap = |(index, task): (usize, &Task<'_>)| {
            let mut values = task.target.iter().map(centred).collect_vec();
            let mut envelope = values.iter().map(|value| value.magnitude() * &share).collect_vec();
            gross
                .iter()
                .for_each(|gross| T::add_scaled(&mut envelope, &T::one(), gross.column(index)));
            T::add_scaled(&mut values, &-T::one(), net.column(index));
            let pulled = self.gramian_norm * self.reference_costate(task);
            let causes = largest(starts.column(index)) + self.forcing_size + pulled;
            // A product with a tiny start underflows too.
            let underflow = if causes > Size::ZERO {
                precision.tiny() * (1.0 + system.outputs.norm())
            } else {
                causes
            };
            let lasting = norm(task.target) + (T::norm(self.forced.column(1)) + pulled) * per_state;
            let scale = natural_scale(lasting, norm(task.start) * per_state);
            OutputVector {
                values,
                envelope,
                relative: self.relative,
                absolute: self.per_unit * causes + underflow,
                scale,
            }
        };
        tasks.iter().enumerate().map(gap).collect()
    }

    /// C G b, which a unit amplitude does to the outputs, and ‖G b‖.
    pub(super) fn response(&self, disturbed: &[usize]) -> (OutputVector<T>, Size) {
        let mut state = vec![T::zero(); self.system.states()];
        let columns = if self.system.only_disturbed.is_some() && !disturbed.is_empty() {
            &[2]
        } else {
            disturbed
        };
        let entries = columns.iter().map(|&column| (column, T::one())).collect_vec();
        T::gather(&mut state, &[0, entries.len()], &entries, self.tree.root().response.entries());
        let (size, absolute) = (T::norm(&state), self.per_unit * self.system.finite_horizon());
        let values =
            if self.system.outputs.is_identity() { state } else { self.outputs.times(&state) };
        let response = OutputVector {
            envelope: values.clone(),
            values,
            relative: self.relative,
            absolute,
            scale: Size::ZERO,
        };
        (OutputVector { scale: T::norm(&response.values) + response.error(), ..response }, size)
    }

    /// The task of this gap and this response.
    pub(super) fn reduced(&self, vectors: [OutputVector<T>; 2]) -> ReducedTask<T> {
        let (equilibrium, outputs) = (self.system.equilibrium, self.system.outputs.count());
        ReducedTask {
            gramian: self.gramian().clone(),
            error: self.error,
            residual: None,
            vectors,
            equilibrium,
            outputs,
        }
    }

    /// For the paths of a task whose disturbance has a `response` of this size.
    pub(super) fn path_scales(
        &self,
        task: &Task<'_>,
        response: Size,
        question: &Question,
        settings: &Settings,
    ) -> PathScales {
        let (system, error) = (&self.system, self.tree.root().error);
        let sampled = question.times.as_ref().map_or(0, Vec::len) as f64;
        let sampled = sampled.max(if question.lengths.is_empty() {
            0.0
        } else {
            Question::LENGTH_SAMPLES as f64
        });
        // A sample's transition is a whole series, and every step repeats its error in one direction.
        let (of_costates, of_states) = match system.is_averaging() {
            true => (system.horizon.sqrt(), system.horizon),
            false => (sampled + 32.0, 8.0 * sampled.max(100.0)),
        };
        let of_flow = Size::of(8.0 + error.gramian)
            * if self.is_positive { Size::ONE } else { error.hump.squared() };
        let (start, reference) = (norm(task.start), self.reference_costate(task));
        let level = Size::of(system.equilibrium) * (system.states() as f64).sqrt();
        let input_gain = if system.state_cost.is_some() {
            system.inputs.spectral_norm() * system.horizon.sqrt()
        } else {
            0.0
        };
        PathScales {
            signal_roundings: [
                of_flow + Size::of(of_costates),
                Size::of(settling_roundings(system, settings)),
            ],
            state_roundings: (of_flow + Size::of(of_states)) * error.hump,
            hump: error.hump,
            gain: self.gramian_norm.sqrt(),
            drift: start * error.hump
                + T::norm(self.forced.column(1))
                + level
                + self.gramian_norm * reference,
            response,
            cost_spread: (self.cost_norms[0] * start + reference) * input_gain,
        }
    }
}

fn largest<T: Scalar>(values: &[T]) -> Size {
    values.iter().map(T::size).fold(Size::ZERO, Size::max)
}

/// Entries may be so small that their squares underflow.
fn norm(values: &[f64]) -> Size {
    f64::norm(values).max(Size::of_largest(values))
}
