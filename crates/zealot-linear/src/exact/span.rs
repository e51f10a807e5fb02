//! A subspace modulo a prime, and its growth by B, AB, A²B, ….

use std::sync::Arc;

use zealot_numbers::{Field, checkpoint};

use super::modular::ModularSystem;

/// In echelon form. Clones share their vectors.
#[derive(Clone)]
pub(super) struct Span {
    pub(super) field: Field,
    /// For each position, the vector whose first non-zero entry is a 1 there, from that entry on.
    by_pivot: Vec<Option<Arc<[u32]>>>,
    pub(super) rank: usize,
    /// Whether the powers ran out while the rank was still growing.
    pub(super) cut_short: bool,
}

impl Span {
    pub(super) fn new(field: Field, size: usize) -> Self {
        Self { field, by_pivot: vec![None; size], rank: 0, cut_short: false }
    }

    pub(super) fn is_full(&self) -> bool {
        self.rank == self.by_pivot.len()
    }

    /// Positions whose entries are independent, and settle all the others.
    pub(super) fn pivots(&self) -> impl Iterator<Item = usize> {
        (0..self.by_pivot.len()).filter(|&position| self.by_pivot[position].is_some())
    }

    /// A position whose unit vector is certainly not in the span.
    pub(super) fn missing(&self) -> Option<usize> {
        self.by_pivot.iter().position(Option::is_none)
    }

    pub(super) fn basis(&self) -> impl Iterator<Item = Vec<u32>> {
        let rows = self.by_pivot.iter().enumerate();
        rows.filter_map(|(pivot, row)| Some([&vec![0; pivot][..], row.as_ref()?].concat()))
    }

    /// A random vector among those at right angles to the span.
    pub(super) fn normal(&self, random: &mut dyn FnMut() -> u32) -> Vec<u32> {
        let (field, mut normal) = (self.field, vec![0; self.by_pivot.len()]);
        for (position, row) in self.by_pivot.iter().enumerate().rev() {
            let later = normal[position..].iter().copied();
            normal[position] = match row {
                Some(row) => field.negate(field.dot(row.iter().copied().zip(later))),
                None => random(),
            };
        }
        normal
    }

    /// Adds the vectors and their images, one power at a time.
    pub(super) fn add_chains(&mut self, modular: &ModularSystem, mut chains: Vec<Vec<u32>>) {
        // A chain that falls into the span stays in it, unless earlier chains were cut short.
        let keep_all = self.cut_short;
        for _ in 0..modular.depth.min(modular.size() + 1) {
            chains.retain(|vector| self.insert(vector) || keep_all);
            if chains.is_empty() || self.is_full() {
                return;
            }
            chains
                .iter_mut()
                .for_each(|vector| *vector = self.field.apply(&modular.matrix, vector));
        }
        self.cut_short |= chains.iter().any(|vector| self.clone().insert(vector));
    }

    /// Returns whether the rank grew.
    pub(super) fn insert(&mut self, vector: &[u32]) -> bool {
        let field = self.field;
        checkpoint();
        let mut vector = vector.to_vec();
        for pivot in 0..vector.len() {
            match (vector[pivot], &self.by_pivot[pivot]) {
                (0, _) => {}
                (lead, Some(row)) => {
                    field.add_scaled(&mut vector[pivot..], field.negate(lead), row)
                }
                (lead, None) => {
                    let mut row = vec![0; vector.len() - pivot];
                    field.add_scaled(&mut row, field.power(lead, -1), &vector[pivot..]);
                    self.by_pivot[pivot] = Some(row.into());
                    self.rank += 1;
                    return true;
                }
            }
        }
        false
    }
}
