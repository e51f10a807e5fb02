//! A small set of drivers. The smallest is NP-hard to find, so it comes with a lower bound.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use zealot_networks::{Network, Random};

use super::field::Reading;
use super::krylov::{Operator, Span};
use crate::settings::check_dense_size;
use crate::{Dynamics, Error};

/// Up to this size, each step takes the node that adds the most rank.
const GREEDY_NODES: usize = 400;
/// Up to this size, every driver is tested for being needed. Above it, only the first is.
const PRUNED_NODES: usize = 1500;

/// Drivers that control a network.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct DriverSet {
    /// The drivers, in rising order.
    pub drivers: Vec<usize>,
    /// No set smaller than this works. It is the largest multiplicity of an eigenvalue, or under
    /// conformity N / T_f if that is more.
    pub lower_bound: usize,
}

/// A small set that controls the network, and includes the drivers `given`.
pub fn find_drivers(
    network: &Network,
    dynamics: Dynamics,
    given: &[usize],
    influenced: &[usize],
) -> Result<DriverSet, Error> {
    super::validate(network, dynamics, given, influenced)?;
    check_dense_size(network.node_count())?;
    let mut found = DriverSet { drivers: given.to_vec(), lower_bound: 1 };
    for reading in Reading::distinct_for(network) {
        let Some(operator) =
            Operator::for_each_prime(network, dynamics, influenced, reading).next()
        else {
            return Err(Error::argument(
                "weights",
                "strengths that some test prime does not divide",
                reading,
            ));
        };
        let mut start = Span::new(&operator);
        start.add_drivers(&found.drivers);
        if start.is_full() && reading == Reading::Decimal {
            continue;
        }
        let (bound, mut added) =
            rayon::join(|| lower_bound(&operator), || complete(network, start.clone()));
        if found.drivers.len() + added.len() > bound {
            let tested =
                if network.node_count() <= PRUNED_NODES { added.len() } else { added.len().min(1) };
            let untested = added.split_off(tested);
            start.add_drivers(&untested);
            added = [needed(&start, &added), untested].concat();
        }
        found.drivers.extend(added);
        found.lower_bound = found.lower_bound.max(bound);
    }
    found.drivers.sort_unstable();
    Ok(found)
}

/// The number of random inputs that control the network. Inputs that may touch every node do at
/// least as well as any drivers.
fn lower_bound(operator: &Operator) -> usize {
    let mut random = Random::new(0, "generic inputs");
    let mut span = Span::new(operator);
    let mut inputs = 0;
    while !span.is_full() {
        let input =
            (0..operator.size()).map(|_| random.below(operator.field.prime as usize) as u32);
        span.add_inputs(vec![input.collect()]);
        inputs += 1;
    }
    inputs
}

/// The drivers that fill `span`, in the order chosen.
fn complete(network: &Network, mut span: Span<'_>) -> Vec<usize> {
    let nodes = network.node_count();
    let mut added = Vec::new();
    // A node's gain only falls as the span grows, so an old gain is an upper bound on it.
    let candidates = (0..nodes).filter(|_| nodes <= GREEDY_NODES);
    let mut queue: BinaryHeap<_> =
        candidates.map(|node| (nodes, network.degree(node), Reverse(node))).collect();
    while let Some(missing) = span.missing_node() {
        let (_, degree, Reverse(node)) = queue.pop().unwrap_or((0, 0, Reverse(missing)));
        let mut grown = span.clone();
        grown.add_drivers(&[node]);
        let gain = grown.rank() - span.rank();
        if gain > 0 && (grown.is_full() || queue.peek().is_none_or(|next| gain >= next.0)) {
            span = grown;
            added.push(node);
        } else if gain > 0 {
            queue.push((gain, degree, Reverse(node)));
        }
    }
    added
}

/// A part of `drivers` that still fills `span`, and from which none can be dropped.
fn needed(span: &Span<'_>, drivers: &[usize]) -> Vec<usize> {
    if span.is_full() {
        return Vec::new();
    } else if drivers.len() <= 1 {
        return drivers.to_vec();
    }
    let with = |drivers: &[usize]| {
        let mut grown = span.clone();
        grown.add_drivers(drivers);
        grown
    };
    let (early, late) = drivers.split_at(drivers.len() / 2);
    let early = needed(&with(late), early);
    let late = needed(&with(&early), late);
    [early, late].concat()
}
