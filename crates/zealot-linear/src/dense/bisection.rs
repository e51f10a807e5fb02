//! Following paths down a tree of flows: from the first state and the last costate of an interval
//! to those of its two parts, and so to the samples of a path and the energy of each input.

use std::collections::BTreeMap;
use std::iter::successors;

use itertools::Itertools;
use zealot_numbers::parallel::cached;
use zealot_numbers::{Matrix, Precision, Scalar, Size};

use super::ends::Ends;
use super::flow::Flow;
use super::hamiltonian::{AffineTerms, HamiltonianStep};
use super::tree::FlowTree;
use crate::paths::{BoundaryValues, Propagator, Visitor};

/// For the moves of many paths, an interval of up to this many samples takes one costate.
const STRIDE: usize = 6;

/// A few paths on a tree. Intervals go by their place in it.
struct Bisection<'a, T> {
    tree: &'a FlowTree<T>,
    hamiltonian: &'a HamiltonianStep<T>,
    /// S r, if any path has a reference, and then what it adds to each interval.
    forces: Option<Matrix<T>>,
    reference_terms: Vec<AffineTerms<T>>,
    /// The tree's own, where so many paths go together that they pay.
    strided: &'a [Matrix<T>],
}

impl<'a, T: Scalar> Bisection<'a, T> {
    fn new(tree: &'a FlowTree<T>, references: &[Option<&[f64]>]) -> Self {
        let hamiltonian = tree.hamiltonian.as_ref().expect("a tree that is followed is kept");
        let costs = hamiltonian.costs.as_ref().filter(|_| references.iter().any(Option::is_some));
        let forces = costs.map(|costs| costs.on_rows(&rows_of(tree, references)));
        let mut all = Self {
            tree,
            hamiltonian,
            forces: forces.clone(),
            reference_terms: Vec::new(),
            strided: &[],
        };
        let Some(forces) = forces else { return all };
        let none = Matrix::zeros(forces.rows(), forces.columns());
        let idle = all.ends(Some(none.clone()), none);
        all.reference_terms.push(hamiltonian.reference_terms(&tree.nodes[0].flow, &forces));
        for place in 1..tree.nodes.len() {
            let ([first, second], [earlier, later]) =
                (tree.nodes[place].parts, all.halves(place, &idle));
            all.reference_terms
                .push([all.last_states(second, &later), all.first_costates(first, &earlier)]);
        }
        all
    }

    /// With no state cost, the signal does not depend on the starts.
    fn of_paths(
        tree: &'a FlowTree<T>,
        paths: &[BoundaryValues<'_, T>],
        needs_states: bool,
    ) -> (Self, Ends<T>) {
        let all = Self::new(tree, &paths.iter().map(|path| path.reference).collect_vec());
        let starts = (needs_states || all.hamiltonian.costs.is_some())
            .then(|| rows_of(tree, &paths.iter().map(|path| path.start).collect_vec()));
        let costates = Matrix::from_fn(paths.len(), paths[0].costate.len(), |path, at| {
            paths[path].costate[at].clone()
        });
        let ends = all.ends(starts, costates);
        (all, ends)
    }

    fn ends(&self, states: Option<Matrix<T>>, costates: Matrix<T>) -> Ends<T> {
        let whole = |forces: &Matrix<T>| Matrix::from_fn(forces.rows(), 1, |_, _| T::one());
        Ends { costates, states, weights: self.forces.as_ref().map(whole) }
    }

    /// What the references add to an interval.
    fn terms(&self, place: usize, ends: &Ends<T>) -> Option<AffineTerms<T>> {
        let [states, costates] = self.reference_terms.get(place)?;
        Some([ends.weighted(states)?, ends.weighted(costates)?])
    }

    fn last_states(&self, place: usize, ends: &Ends<T>) -> Matrix<T> {
        self.tree.nodes[place].last_states(ends, &self.terms(place, ends))
    }

    fn first_costates(&self, place: usize, ends: &Ends<T>) -> Matrix<T> {
        self.tree.nodes[place].first_costates(ends, &self.terms(place, ends))
    }

    fn halves(&self, place: usize, ends: &Ends<T>) -> [Ends<T>; 2] {
        self.tree.halves(
            place,
            ends,
            &self.tree.nodes[place].parts.map(|part| self.terms(part, ends)),
        )
    }

    /// Calls `finish(states, costates)` at the end of each sample in order, where it adds the
    /// forcing. Returns the last states.
    fn each_sample(
        &self,
        place: usize,
        ends: Ends<T>,
        finish: &mut dyn FnMut(&mut Matrix<T>, &Matrix<T>),
    ) -> Matrix<T> {
        if let Some(gramians) = self.strided.get(..self.tree.nodes[place].samples) {
            let mut states = ends.states.expect("a path has a start");
            for gramian in gramians.iter().rev() {
                states = states.times(self.tree.nodes[self.tree.sample].transposed());
                states.add_product(&ends.costates, gramian);
                finish(&mut states, &ends.costates);
            }
            return states;
        } else if place == self.tree.sample {
            let mut states = self.last_states(place, &ends);
            finish(&mut states, &ends.costates);
            return states;
        }
        let ([first, second], [earlier, mut later]) =
            (self.tree.nodes[place].parts, self.halves(place, &ends));
        let middle = self.each_sample(first, earlier, finish);
        later.states.get_or_insert(middle);
        self.each_sample(second, later, finish)
    }
}

/// A row for each vector, where none is 0.
fn rows_of<T: Scalar>(tree: &FlowTree<T>, vectors: &[Option<&[f64]>]) -> Matrix<T> {
    Matrix::from_fn(vectors.len(), tree.root().transition.rows(), |row, state| {
        T::at(vectors[row].map_or(0.0, |vector| vector[state]), tree.precision)
    })
}

impl<T: Scalar> FlowTree<T> {
    /// The last state that each reference alone leads to, as a row, if any does.
    pub(super) fn reference_response(&self, references: &[Option<&[f64]>]) -> Option<Matrix<T>> {
        self.root().cost.as_ref()?;
        Bisection::new(self, references).reference_terms.pop().map(|[states, _]| states)
    }
}

impl<T: Scalar> Propagator<T> for FlowTree<T> {
    fn width(&self) -> usize {
        let is_joined = self.root().cost.is_none() && self.precision == Precision::DOUBLE;
        if is_joined || self.nodes[self.nodes.len() - 1].samples > 1 { 48 } else { 16 }
    }

    fn sample(&self, paths: &[BoundaryValues<'_, T>], only_moves: bool, visit: Visitor<'_, T>) {
        let ((mut all, ends), root) =
            (Bisection::of_paths(self, paths, true), self.nodes.len() - 1);
        let Flow { transition, gramian, response, cost, .. } = &self.nodes[self.sample].flow;
        let is_driven = cost.is_none() && gramian.columns() > 0;
        if only_moves && is_driven && 2 * paths.len() > self.width() {
            let powers = || successors(Some(gramian.clone()), |one| Some(transition.times(one)));
            all.strided = cached(&self.strided, || powers().take(STRIDE).collect()).as_slice();
        }
        let forced = (response.columns() > 0).then(|| {
            let forcings = paths.iter().flat_map(|path| &path.forcing).cloned().collect();
            response.times(&Matrix::from_entries(response.rows(), forcings)).transposed()
        });
        let signals = |costates: &Matrix<T>| match only_moves {
            true => Matrix::zeros(1, 0),
            false => all.hamiltonian.inputs.on_rows(costates),
        };
        let first = if only_moves { &ends.costates } else { &all.first_costates(root, &ends) };
        ends.states.iter().for_each(|starts| visit(starts, &signals(first)));
        all.each_sample(root, ends, &mut |states, costates| {
            forced.iter().for_each(|forced| states.add_scaled(&T::one(), forced));
            visit(states, &signals(costates));
        });
    }

    fn input_energies(&self, paths: &[BoundaryValues<'_, T>], in_all: usize) -> Vec<Vec<T>> {
        if paths[0].system.inputs.count() == 0 {
            return vec![Vec::new(); paths.len()];
        }
        let ((all, mut ends), count) = (Bisection::of_paths(self, paths, false), paths.len());
        // All the intervals of one length go down together.
        let mut open: BTreeMap<usize, Ends<T>> = BTreeMap::new();
        let mut place = self.nodes.len() - 1;
        let of_inputs = self.input_moments(in_all);
        while place > of_inputs.map_or(0, |moments| moments.place) {
            for (part, half) in self.nodes[place].parts.into_iter().zip(all.halves(place, &ends)) {
                let stacked = open.remove(&part).map(|others| others.stacked(&half));
                open.insert(part, stacked.unwrap_or(half));
            }
            (place, ends) = open.pop_last().expect("an interval has parts");
            ends = ends.compressed(count, self.precision);
        }
        let (height, inputs) = (ends.costates.rows(), all.hamiltonian.inputs.row_count());
        let mut sums = vec![vec![T::zero(); inputs]; count];
        let leaves = T::of((place as f64).exp2());
        // The series of more rows would not fit in the cache.
        let at_once = if of_inputs.is_some() { 128_usize } else { 32 }.next_multiple_of(count);
        let least = paths.iter().map(|path| path.signal_norm).fold(paths[0].signal_norm, Size::min);
        let negligible =
            least.squared() * self.precision.rounding() / Size::of(height.div_ceil(at_once) as f64);
        for first in (0..height).step_by(at_once) {
            let rows = (height - first).min(at_once);
            let some = ends.with_columns(rows, |_, all, entries| {
                entries.extend_from_slice(&all[first..][..rows])
            });
            let states = some.states.as_ref().map(|_| all.last_states(0, &some));
            let forces = all.forces.as_ref().and_then(|forces| some.weighted(forces));
            let moments = match of_inputs {
                Some(moments) => moments.of_signals(&some.costates, negligible),
                None => {
                    all.hamiltonian.segment(states, some.costates, forces.as_ref(), false).signals
                }
            };
            let parts = all.hamiltonian.squares(&moments.reshaped(rows * inputs)).reshaped(rows);
            let parts = parts.transposed();
            (0..rows)
                .for_each(|row| T::add_scaled(&mut sums[row % count], &leaves, parts.column(row)));
        }
        sums
    }
}
