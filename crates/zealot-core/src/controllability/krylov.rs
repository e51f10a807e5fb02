//! The span of B, AB, A²B, … modulo a prime.

use std::sync::Arc;

use zealot_networks::Network;

use super::field::{Field, Reading};
use crate::Dynamics;

/// The system matrix modulo a prime.
pub(super) struct Operator {
    pub(super) field: Field,
    rows: Vec<Vec<(usize, u32)>>,
    /// The number of powers that the horizon allows.
    pub(super) depth: usize,
}

impl Operator {
    /// The matrix for each prime that divides no strength.
    pub(super) fn for_each_prime<'a>(
        network: &'a Network,
        dynamics: Dynamics,
        influenced: &'a [usize],
        reading: Reading,
    ) -> impl Iterator<Item = Self> + 'a {
        Field::all()
            .filter_map(move |field| Self::new(field, network, dynamics, influenced, reading))
    }

    fn new(
        field: Field,
        network: &Network,
        dynamics: Dynamics,
        influenced: &[usize],
        reading: Reading,
    ) -> Option<Self> {
        let nodes = network.node_count();
        let mut rows = Vec::with_capacity(nodes);
        for node in 0..nodes {
            let mut row: Vec<_> = network
                .row(node)
                .map(|(other, weight)| (other, field.of(weight, reading)))
                .collect();
            let strength = row.iter().fold(0, |sum, entry| field.add(sum, entry.1));
            match dynamics {
                // δ shifts every eigenvalue alike, which leaves the span as it is.
                Dynamics::Continuous { .. } => row.push((node, field.negate(strength))),
                Dynamics::Conformity { .. } => {
                    let strength = field.add(strength, influenced.contains(&node).into());
                    let inverse =
                        field.power(Some(strength).filter(|&strength| strength != 0)?, -1);
                    row.iter_mut().for_each(|entry| entry.1 = field.multiply(entry.1, inverse));
                }
            }
            rows.push(row);
        }
        let depth = match dynamics {
            Dynamics::Continuous { .. } => usize::MAX,
            Dynamics::Conformity { rounds } => rounds as usize,
        };
        Some(Self { field, rows, depth })
    }

    pub(super) fn size(&self) -> usize {
        self.rows.len()
    }

    fn apply(&self, vector: &[u32]) -> Vec<u32> {
        let entry = |row: &Vec<(usize, u32)>| {
            self.field.dot(row.iter().map(|&(other, value)| (value, vector[other])))
        };
        self.rows.iter().map(entry).collect()
    }
}

/// A reachable subspace, in echelon form. Clones share their vectors.
#[derive(Clone)]
pub(super) struct Span<'a> {
    operator: &'a Operator,
    /// For each position, the vector whose first non-zero entry is a 1 there, from that entry on.
    by_pivot: Vec<Option<Arc<[u32]>>>,
    rank: usize,
    cut_short: bool,
}

impl<'a> Span<'a> {
    pub(super) fn new(operator: &'a Operator) -> Self {
        Self { operator, by_pivot: vec![None; operator.size()], rank: 0, cut_short: false }
    }

    pub(super) fn rank(&self) -> usize {
        self.rank
    }

    pub(super) fn is_full(&self) -> bool {
        self.rank == self.operator.size()
    }

    pub(super) fn was_cut_short(&self) -> bool {
        self.cut_short
    }

    /// A node that is certainly not yet steerable on its own.
    pub(super) fn missing_node(&self) -> Option<usize> {
        self.by_pivot.iter().position(Option::is_none)
    }

    pub(super) fn add_drivers(&mut self, drivers: &[usize]) {
        let unit = |&driver: &usize| {
            (0..self.operator.size()).map(|node| (node == driver).into()).collect()
        };
        self.add_inputs(drivers.iter().map(unit).collect());
    }

    /// Adds the vectors and their images, one power at a time.
    pub(super) fn add_inputs(&mut self, mut chains: Vec<Vec<u32>>) {
        // A chain that falls into the span stays in it, unless earlier chains were cut short.
        let keep_all = self.cut_short;
        for _ in 0..self.operator.depth.min(self.operator.size() + 1) {
            chains.retain(|vector| self.insert(vector) || keep_all);
            if chains.is_empty() || self.is_full() {
                return;
            }
            chains.iter_mut().for_each(|vector| *vector = self.operator.apply(vector));
        }
        self.cut_short |= chains.iter().any(|vector| self.clone().insert(vector));
    }

    /// Returns whether the rank grew.
    fn insert(&mut self, vector: &[u32]) -> bool {
        let field = self.operator.field;
        let mut vector = vector.to_vec();
        for pivot in 0..vector.len() {
            match (vector[pivot], &self.by_pivot[pivot]) {
                (0, _) => {}
                (lead, Some(row)) => {
                    field.add_scaled(&mut vector[pivot..], field.negate(lead), row)
                }
                (lead, None) => {
                    let inverse = field.power(lead, -1);
                    let row = vector[pivot..].iter().map(|&entry| field.multiply(entry, inverse));
                    self.by_pivot[pivot] = Some(row.collect());
                    self.rank += 1;
                    return true;
                }
            }
        }
        false
    }
}
