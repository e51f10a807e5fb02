//! The endpoint map: what the start, the forcings and the signal do to the outputs at the horizon,
//! at one precision and with its errors.

use std::sync::{Arc, OnceLock};

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Size, Sparse};

use super::least_miss::Projector;
use super::reachability::Reachability;
use super::refinement::{Preconditioner, keeps_tree};
use super::rounds::settling_roundings;
use super::solve::IndependentOutputs;
use super::tree::{FlowRequest, FlowTree};
use crate::energy::{GramianError, OutputVector, ReducedTask, SquareMatrix, natural_scale};
use crate::paths::PathScales;
use crate::{Attempt, System, Task};

/// The columns of the forcings: f, the same with nothing cancelled, and the only b.
const NET: usize = 0;
const GROSS: usize = 1;
const ONLY: usize = 2;

pub(super) struct EndpointMap<T> {
    pub(super) reachability: Arc<Reachability>,
    pub(super) tree: Arc<FlowTree<T>>,
    /// C
    pub(super) outputs: Sparse<T>,
    /// M, unless that is W.
    output_gramian: Option<Matrix<T>>,
    pub(super) error: GramianError,
    /// G times the forcings.
    forced: Matrix<T>,
    /// The norm of the gross one.
    forced_norm: Size,
    /// The error of a gap against its envelope, and for each unit of the largest entry of the start.
    relative: Size,
    per_unit: Size,
    /// T times the largest entry of R⁻¹f.
    forcing_size: Size,
    /// ‖W‖, ‖Q‖ and T ‖S‖
    gramian_norm: Size,
    cost_norm: Size,
    reference_gain: Size,
    /// ‖B‖ √T
    input_gain: Size,
    is_positive: bool,
    // What is built on it when first needed.
    pub(super) of_all: OnceLock<Option<IndependentOutputs<T>>>,
    pub(super) independent: OnceLock<Attempt<IndependentOutputs<T>>>,
    /// Of all the outputs, and of fewer.
    pub(super) preconditioners: [OnceLock<Option<Preconditioner>>; 2],
    pub(super) projector: OnceLock<Option<Projector<T>>>,
}

impl<T: Scalar> EndpointMap<T> {
    pub(super) fn new(reachability: &Arc<Reachability>, precision: Precision) -> Attempt<Self> {
        let (system, rounding) = (&reachability.system, precision.rounding());
        let (size, is_positive) = (system.states(), system.is_positive());
        let net = system.net_forcing::<T>(system.equilibrium, precision);
        let gross = system.gross_forcing(system.equilibrium, precision);
        let mut forcings = Matrix::from_entries(size, [net, gross, vec![T::zero(); size]].concat());
        system
            .only_disturbed
            .iter()
            .flatten()
            .for_each(|&state| forcings[(state, ONLY)] = T::one());
        let mut request = FlowRequest::gramian(system, precision);
        request.keeps_nodes = precision == Precision::DOUBLE && keeps_tree(reachability);
        if system.is_forced() {
            request.forcings = system.only_disturbed.as_ref().map(|_| forcings.clone());
        }
        let tree = FlowTree::new(system, &request, precision, &reachability.settings)?;
        let (flow, outputs) = (tree.root(), system.outputs.matrix(precision));
        let forced = match request.forcings {
            None => flow.response.times(&forcings),
            Some(_) => if system.is_forced() { &flow.response } else { &forcings }.clone(),
        };

        // Where nothing is subtracted, φ = (8 + r_W) ε, and each entry of a gap has a relative error.
        let (gramian_norm, output_norm) = (flow.gramian.norm(), Size::of(system.outputs.norm()));
        let mut error = GramianError::of_factoring(size, precision);
        error.transitions = error.transitions + rounding * flow.error.gramian;
        let mut relative = rounding * (8.0 + (size as f64).sqrt() + flow.error.transition);
        let mut per_unit = Size::ZERO;
        if !is_positive {
            // Otherwise only norms can be trusted. An error that enters Φ is carried by a transition
            // on each side, and one that enters W by two: φ grows by H², and η by r_W ε and then H⁴.
            let hump_squared = flow.error.hump.squared();
            error.entries =
                (error.entries + rounding * flow.error.gramian) * hump_squared.squared();
            error.transitions = error.transitions * hump_squared;
            error.floor = gramian_norm * output_norm.squared();
            (relative, per_unit) = (rounding * 2.0, error.transitions * output_norm);
        }
        // What has underflowed may be magnified afterwards, by growth, time or C.
        let gain = flow.error.hump * (Size::ONE + output_norm);
        let time = Size::ONE + tree.leaf_length + gramian_norm;
        error.floor = error.floor + precision.tiny() * gain.squared() * time;
        let largest_forcing = Size::of_largest(system.forcing_rates(system.equilibrium));
        Ok(Self {
            reachability: reachability.clone(),
            output_gramian: match system.inputs.count() {
                // The flow then has no W at all.
                0 => Some(Matrix::zeros(outputs.row_count(), outputs.row_count())),
                _ => (!system.outputs.is_identity()).then(|| outputs.around(&flow.gramian)),
            },
            outputs,
            error,
            forced_norm: T::norm(forced.column(GROSS)),
            forced,
            relative,
            per_unit: per_unit + precision.tiny() * gain,
            forcing_size: largest_forcing * system.finite_horizon(),
            gramian_norm,
            cost_norm: flow.cost.as_ref().map_or(Size::ZERO, Matrix::norm),
            reference_gain: Size::of(system.cost_norm()) * system.finite_horizon(),
            input_gain: Size::of(system.inputs.spectral_norm() * system.finite_horizon().sqrt()),
            is_positive,
            of_all: OnceLock::new(),
            independent: OnceLock::new(),
            preconditioners: Default::default(),
            projector: OnceLock::new(),
            tree: Arc::new(tree),
        })
    }

    pub(super) fn system(&self) -> &System {
        &self.reachability.system
    }

    /// M = C W Cᵀ
    pub(super) fn gramian(&self) -> &Matrix<T> {
        self.output_gramian.as_ref().unwrap_or(&self.tree.root().gramian)
    }

    /// The largest costate that the reference alone could build up: ‖r‖ ‖S‖ T.
    fn reference_costate(&self, task: &Task<'_>) -> Size {
        task.reference.map_or(Size::ZERO, norm) * self.reference_gain
    }

    /// d = y − C (Φ x₀ + G f + a) for each task, with z and all else measured from the equilibrium.
    pub(super) fn gaps(&self, tasks: &[Task<'_>]) -> Vec<OutputVector<T>> {
        let (system, precision, relative) = (self.system(), self.error.precision, self.relative);
        let level = T::of(system.equilibrium);
        let centred = |&value: &f64| T::at(value, precision) - &level;
        let mut starts = Vec::with_capacity(tasks.len() * system.states());
        tasks.iter().for_each(|task| starts.extend(task.start.iter().map(centred)));
        let references = tasks.iter().map(|task| task.reference).collect_vec();
        let pulled = self.tree.reference_response(&references);
        let arrivals = |starts: Vec<T>, forced: &[T]| {
            let mut states = Matrix::from_entries(forced.len(), vec![forced; tasks.len()].concat());
            states.add_product(
                &self.tree.root().transition,
                &Matrix::from_entries(forced.len(), starts),
            );
            pulled.iter().for_each(|pulled| states.add_scaled(&T::one(), &pulled.transposed()));
            if system.outputs.is_identity() {
                return states;
            }
            self.outputs.on_rows(&states.transposed()).transposed()
        };
        let magnitudes = || starts.iter().map(T::magnitude).collect();
        let gross = self.is_positive.then(|| arrivals(magnitudes(), self.forced.column(GROSS)));
        let net = arrivals(starts, self.forced.column(NET));
        // The target is exact until it is subtracted from.
        let share = T::of((precision.rounding() * 2.0 / relative).to_f64());
        let (output_norm, outputs) = (system.outputs.norm(), system.outputs.count() as f64);
        let per_state = output_norm * (outputs / system.states() as f64).sqrt();
        let gap = |(at, task): (usize, &Task<'_>)| {
            let mut values = task.target.iter().map(centred).collect_vec();
            let mut envelope = values.iter().map(|value| value.magnitude() * &share).collect_vec();
            gross.iter().for_each(|all| T::add_scaled(&mut envelope, &T::one(), all.column(at)));
            T::add_scaled(&mut values, &-T::one(), net.column(at));
            let pulled = self.gramian_norm * self.reference_costate(task);
            let offsets = task.start.iter().map(|value| value - system.equilibrium);
            let causes = Size::of_largest(offsets) + self.forcing_size + pulled;
            // A product with a tiny start underflows too.
            let tiny = if causes > Size::ZERO { precision.tiny() } else { Size::ZERO };
            let absolute = self.per_unit * causes + tiny * (1.0 + output_norm);
            let lasting = norm(task.target) + (self.forced_norm + pulled) * per_state;
            let scale = natural_scale(lasting, norm(task.start) * per_state);
            OutputVector { envelope, relative, ..OutputVector::new(values, absolute, scale) }
        };
        tasks.iter().enumerate().map(gap).collect()
    }

    /// C G b, which a unit amplitude does to the outputs, and ‖G b‖. The first is exactly 0 if the
    /// outputs do not feel it.
    pub(super) fn response(&self, disturbed: &[usize]) -> (OutputVector<T>, Size) {
        let (system, mut state) = (self.system(), vec![T::zero(); self.system().states()]);
        let is_only = system.only_disturbed.is_some() && !disturbed.is_empty();
        for &column in if is_only { &[ONLY] } else { disturbed } {
            T::add_scaled(&mut state, &T::one(), self.tree.root().response.column(column));
        }
        let (size, absolute) = (T::norm(&state), self.per_unit * system.finite_horizon());
        let values = if system.outputs.is_identity() { state } else { self.outputs.times(&state) };
        let mut response = OutputVector::new(values.clone(), absolute, Size::ZERO);
        (response.envelope, response.relative) = (values, self.relative);
        let (found, error) = (T::norm(&response.values), response.error());
        if disturbed.is_empty() || found <= error && self.reachability.is_unfelt(disturbed) {
            return (response.vanished(), size);
        }
        (OutputVector { scale: found + error, ..response }, size)
    }

    /// The task in all the outputs, and the ‖G b‖ of its disturbance.
    pub(super) fn reduced(&self, task: Task<'_>) -> (ReducedTask<T>, Size) {
        let ((response, size), error) = (self.response(task.disturbed), self.error);
        let (gramian, vectors) =
            (SquareMatrix::Full(self.gramian().clone()), [self.gaps(&[task]).remove(0), response]);
        (ReducedTask::new(gramian, error, vectors, self.system()), size)
    }

    /// For paths through so many `samples`, of a task whose disturbance has this ‖G b‖.
    pub(super) fn path_scales(
        &self,
        task: &Task<'_>,
        response_norm: Size,
        samples: usize,
    ) -> PathScales {
        let (system, error) = (self.system(), self.tree.root().error);
        // A sample's transition is a whole series, and every step repeats its error in one direction.
        let (of_costates, of_states) = match system.is_averaging() {
            true => (system.horizon.sqrt(), system.horizon),
            false => (samples as f64 + 32.0, 8.0 * samples.max(100) as f64),
        };
        let magnified = if self.is_positive { Size::ONE } else { error.hump.squared() };
        let of_flow = magnified * (8.0 + error.gramian);
        let of_settling = settling_roundings(system, &self.reachability.settings);
        let (start, reference) = (norm(task.start), self.reference_costate(task));
        let level = Size::of(system.equilibrium) * (system.states() as f64).sqrt();
        let forced = self.forced_norm + self.gramian_norm * reference;
        PathScales {
            signal_roundings: [of_flow + Size::of(of_costates), Size::of(of_settling)],
            state_roundings: (of_flow + Size::of(of_states)) * error.hump,
            hump: error.hump,
            gain: self.gramian_norm.sqrt(),
            drift: start * error.hump + forced + level,
            response_norm,
            cost_spread: (self.cost_norm * start + reference) * self.input_gain,
        }
    }
}

/// Entries may be so small that their squares underflow.
fn norm(values: &[f64]) -> Size {
    let norm = f64::norm(values);
    if norm < Size::two_to(-450) { norm.max(Size::of_largest(values)) } else { norm }
}
