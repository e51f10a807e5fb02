//! Which way the paths of a system are followed.

use std::sync::Arc;

use zealot_numbers::{Precision, Scalar, Sparse};

use super::reachability::Reachability;
use super::rounds::Rounds;
use super::tree::{FlowRequest, FlowTree};
use crate::Attempt;
use crate::paths::Propagator;

pub(super) fn propagator<T: Scalar>(
    Reachability { system, settings, .. }: &Reachability,
    intervals: Option<usize>,
    precision: Precision,
) -> Attempt<Arc<dyn Propagator<T>>> {
    if system.is_averaging() {
        return Ok(match const { T::LANES > 1 } {
            true => Arc::new(Rounds::<T, 8>::new(system, precision, settings)?),
            false => Arc::new(Rounds::<T, 1>::new(system, precision, settings)?),
        });
    }
    let mut request =
        FlowRequest { intervals, keeps_nodes: true, ..FlowRequest::gramian(system, precision) };
    match intervals {
        Some(_) if system.is_forced() => request.forcings = None,
        // The energies of the inputs take the costates alone.
        None if system.state_cost.is_none() => request.inputs = Sparse::empty(system.states()),
        _ => {}
    }
    Ok(Arc::new(FlowTree::new(system, &request, precision, settings)?))
}
