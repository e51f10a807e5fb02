//! The flow over the horizon, joined from that of a short leaf as in binary powering.

use std::sync::OnceLock;

use zealot_numbers::{Matrix, Precision, Scalar, Size, Sparse};

use super::flow::{Flow, Joint, Structure};
use super::hamiltonian::HamiltonianStep;
use super::moments::InputMoments;
use super::plan::{FlowNeeds, FlowPlan};
use super::series;
use super::single_step::SingleStep;
use crate::{Attempt, Failure, Limit, Settings, System};

const MAX_BYTES: u64 = 16 << 30;

/// What is wanted of a tree.
pub(super) struct FlowRequest<T> {
    /// Bᵀ. With no row, W is not wanted.
    pub(super) inputs: Sparse<T>,
    /// The constant forcings whose response is wanted, as columns. `None` is the identity.
    pub(super) forcings: Option<Matrix<T>>,
    /// In continuous time, the number of even intervals between the samples of a path. In discrete
    /// time each step is one. Then W and G are wanted of one interval, and not of the whole.
    pub(super) intervals: Option<usize>,
    /// Whether paths will be followed down the tree, so that more than its root is kept.
    pub(super) keeps_nodes: bool,
}

impl<T: Scalar> FlowRequest<T> {
    /// For Φ and W over the horizon, and nothing else.
    pub(super) fn gramian(system: &System, precision: Precision) -> Self {
        let forcings = Some(Matrix::zeros(system.states(), 0));
        Self {
            inputs: system.inputs.matrix(precision),
            forcings,
            intervals: None,
            keeps_nodes: false,
        }
    }

    /// B Bᵀ, with no column if there is no input.
    pub(super) fn input_product(&self, states: usize) -> Matrix<T> {
        match self.inputs.row_count() {
            0 => Matrix::zeros(states, 0),
            _ => self.inputs.transposed().on_rows(&self.inputs.dense_transpose()),
        }
    }
}

pub(super) struct Interval<T> {
    pub(super) flow: Flow<T>,
    /// The places of its earlier and its later part, unless it is the leaf.
    pub(super) parts: [usize; 2],
    /// The samples that it spans, if it is above one.
    pub(super) samples: usize,
    /// As in [`Joint`].
    pub(super) coupling: Option<Matrix<T>>,
    /// Φᵀ, once it has been needed.
    pub(super) transposed: OnceLock<Matrix<T>>,
}

pub(super) struct FlowTree<T> {
    /// From the leaf up to the root, which is the whole horizon.
    pub(super) nodes: Vec<Interval<T>>,
    /// The place of the interval between two samples.
    pub(super) sample: usize,
    /// The leaf's own equations, if more than the root is kept.
    pub(super) hamiltonian: Option<HamiltonianStep<T>>,
    /// The leaf's time, or 1 for a step.
    pub(super) leaf_length: Size,
    pub(super) precision: Precision,
    /// Φʲ W of a sample, for a few j: what a costate j samples later adds to the state.
    pub(super) strided: OnceLock<Vec<Matrix<T>>>,
    /// For few paths, and for many.
    pub(super) input_moments: [OnceLock<Option<InputMoments<T>>>; 2],
}

impl<T: Scalar> FlowTree<T> {
    pub(super) fn new(
        system: &System,
        request: &FlowRequest<T>,
        precision: Precision,
        settings: &Settings,
    ) -> Attempt<Self> {
        Settings::check_dense_size(system.states())?;
        let (has_cost, wants_all_responses) =
            (system.state_cost.is_some(), request.forcings.is_none());
        let FlowRequest { intervals, keeps_nodes, .. } = *request;
        let needs = FlowNeeds {
            inputs: request.inputs.row_count(),
            intervals,
            wants_all_responses,
            keeps_nodes,
        };
        let plan = FlowPlan::new(system, needs, precision);
        settings.afford(precision.0, plan.work)?;

        let mut step = system.is_discrete().then(|| SingleStep::new(system, request, precision));
        let is_symmetric =
            step.as_ref().map_or(system.matrix.is_symmetric, |step| step.is_symmetric) && !has_cost;
        let structure = Structure {
            precision,
            is_symmetric,
            has_symmetric_response: is_symmetric && wants_all_responses && step.is_none(),
            is_positive: system.is_positive(),
        };
        let length: T = plan.leaf_length(precision);
        let hamiltonian = (request.keeps_nodes || has_cost)
            .then(|| HamiltonianStep::new(system, &length, precision));
        let flow = match (&step, hamiltonian.as_ref().filter(|_| has_cost)) {
            (Some(step), with_cost) => step.flow(with_cost.and_then(|leaf| leaf.costs.as_ref())),
            (None, Some(leaf)) => leaf.flow()?,
            (None, None) => series::flow(system, request, &length, plan.squarings, structure)?,
        };
        let nodes = vec![Interval {
            flow,
            parts: [0; 2],
            samples: 1,
            coupling: None,
            transposed: OnceLock::new(),
        }];
        let (leaf_length, (strided, input_moments)) = (length.size(), Default::default());
        let mut tree = Self {
            nodes,
            sample: usize::MAX,
            hamiltonian,
            leaf_length,
            precision,
            strided,
            input_moments,
        };

        // While the matrices are thin, sparse steps are cheaper than doubling.
        let mut sparse_step = step.as_mut().filter(|_| !has_cost);
        let bits = plan.repeats.ilog2().saturating_sub(if sparse_step.is_some() { 2 } else { 0 });
        let tally = settings.tally("Gramian", precision.0, (plan.doublings + bits) as usize + 1);
        tally(0);
        // Once Φ has faded, earlier time adds nothing.
        let mut left = plan.doublings as usize;
        while left > 0 && tree.double(false, structure)? {
            tally(1);
            left -= 1;
        }
        tally(left);
        if system.horizon.is_infinite() {
            tree.double_until_faded(most_doublings(system), structure, plan.work, settings)?;
        }
        tree.sample = tree.nodes.len() - 1;
        let only_transitions = request.intervals.is_some() && !has_cost;
        let mut add_sample = |tree: &mut Self| {
            tree.grow(tree.sample, only_transitions, |flow, sample| match &mut sparse_step {
                Some(step) => Ok(step.extend(flow)),
                None => flow.join(sample, structure),
            })
        };
        (1..plan.repeats >> bits).try_for_each(|_| add_sample(&mut tree).map(drop))?;
        for bit in (0..bits).rev() {
            let has_changed = tree.double(only_transitions, structure)?;
            if (has_changed || request.intervals.is_some()) && plan.repeats >> bit & 1 == 1 {
                add_sample(&mut tree)?;
            }
            tally(1);
        }

        let root = &mut tree.nodes.last_mut().expect("there is a leaf").flow;
        let flipped = (!is_symmetric).then(|| root.transition.transposed());
        root.record_hump(flipped.as_ref());
        step.inspect(|step| step.finish(root));
        tally(1);
        Ok(tree)
    }

    pub(super) fn root(&self) -> &Flow<T> {
        &self.nodes[self.nodes.len() - 1].flow
    }

    /// Makes a new root, which `join`s the old one with the interval at the place `earlier`. Returns
    /// whether the flow has changed.
    fn grow(
        &mut self,
        earlier: usize,
        only_transitions: bool,
        join: impl FnOnce(&mut Flow<T>, Option<&Flow<T>>) -> Attempt<Joint<T>>,
    ) -> Attempt<bool> {
        let last = self.nodes.len() - 1;
        let samples = |place: usize| self.nodes.get(place).map_or(0, |node| node.samples);
        let samples = if only_transitions { samples(earlier) + samples(last) } else { 1 };
        let old = &self.nodes[last].flow;
        let mut flow = match &self.hamiltonian {
            None => self.nodes.remove(0).flow,
            Some(_) if only_transitions => Flow::only_transition(old.transition.clone(), old.error),
            Some(_) => old.clone(),
        };
        let Joint { coupling, has_changed } =
            join(&mut flow, self.nodes.get(earlier).map(|one| &one.flow))?;
        let matrices = (self.nodes.len() + 3) * if flow.cost.is_some() { 4 } else { 2 };
        let bytes = matrices * size_of_val(flow.transition.entries());
        Limit::check_memory("the transitions that paths follow", bytes as u64, MAX_BYTES)?;
        self.nodes.push(Interval {
            flow,
            parts: [earlier, last],
            samples,
            coupling,
            transposed: OnceLock::new(),
        });
        Ok(has_changed)
    }

    fn double(&mut self, only_transitions: bool, structure: Structure) -> Attempt<bool> {
        self.grow(self.nodes.len() - 1, only_transitions, |flow, _| flow.join(None, structure))
    }

    /// Each doubling costs about `work`.
    fn double_until_faded(
        &mut self,
        most: usize,
        structure: Structure,
        work: f64,
        settings: &Settings,
    ) -> Attempt<()> {
        let precision = structure.precision;
        // A far state may get most of its Gramian when little of Φ is left.
        let faded = Precision::DOUBLE.tiny().min(precision.rounding());
        for doublings in 0.. {
            let Flow { transition, error, .. } = self.root();
            // Past this hump, no Gramian fits in f64.
            let is_lost = doublings >= most || !error.hump.is_under(Size::of(1e160));
            if transition.transposed().norm() <= faded {
                break;
            } else if is_lost && precision > Precision::DOUBLE {
                return Err(Limit::Unstable.into());
            } else if is_lost || precision.rounding() * error.transition > Size::of(1e-3) {
                return Err(Failure::Imprecise);
            }
            settings.afford(precision.0, doublings as f64 * work)?;
            self.double(false, structure)?;
        }
        Ok(())
    }
}

/// An infinite horizon whose Φ has not faded after so many doublings has an unstable A. A slower mode
/// could be the mere rounding of one that stays, unless a whole row of A is nearly that slow.
fn most_doublings(system: &System) -> usize {
    let matrix = &system.matrix;
    let rows = matrix.own.iter().enumerate().map(|(row, own)| own.abs() + matrix.strength(row));
    let stiffness = system.rate() / rows.fold(f64::INFINITY, f64::min);
    if stiffness.is_finite() && !system.is_discrete() {
        60.max(30 + stiffness.log2() as usize)
    } else {
        60
    }
}
