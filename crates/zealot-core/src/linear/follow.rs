//! Going down a ladder: from the first state and the last costate of a stretch to those of its
//! two parts, and so to the samples of a path and the energy of each input.

use std::collections::BTreeMap;

use super::ladder::Ladder;
use super::leaf::Pulls;
use crate::linalg::{Matrix, Scalar};

/// Rows of a leaf's series, for each pair.
const AT_ONCE: usize = 16;

/// What settles the paths over stretches of one length. Row i belongs to pair i modulo their number.
#[derive(Clone)]
pub(super) struct Ends<T> {
    /// p₁
    pub(super) costates: Matrix<T>,
    /// x₀, unless nothing depends on it.
    pub(super) states: Option<Matrix<T>>,
    /// How much of the reference each row has, as a column, if there is one.
    pub(super) weights: Option<Matrix<T>>,
}

impl<T: Scalar> Ends<T> {
    fn parts(&self) -> impl Iterator<Item = &Matrix<T>> {
        [&self.costates].into_iter().chain(&self.states).chain(&self.weights)
    }

    /// Side by side.
    fn packed(&self) -> Matrix<T> {
        let entries = self.parts().flat_map(Matrix::entries).cloned().collect();
        Matrix::from_entries(self.costates.rows(), entries)
    }

    /// Others with the same parts, from `entry(row, column of the packed matrix)`.
    fn unpacked(&self, rows: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let mut first = 0;
        let mut next = |like: &Matrix<T>| {
            first += like.columns();
            Matrix::from_fn(rows, like.columns(), |row, at| entry(row, first - like.columns() + at))
        };
        let (costates, states) = (next(&self.costates), self.states.as_ref().map(&mut next));
        Self { costates, states, weights: self.weights.as_ref().map(next) }
    }

    fn stacked(&self, other: &Self) -> Self {
        let (top, bottom) = (self.packed(), other.packed());
        self.unpacked(top.rows() + bottom.rows(), |row, column| match row.checked_sub(top.rows()) {
            Some(row) => bottom[(row, column)].clone(),
            None => top[(row, column)].clone(),
        })
    }

    /// Energies depend only on Σ z zᵀ over a pair's rows z, so its Cholesky factor can stand for
    /// them. That keeps the work in line with the logarithm of the horizon.
    fn compressed(self, pairs: usize, rounding: &T) -> Option<Self> {
        let (count, size) = (self.costates.rows() / pairs, self.parts().map(Matrix::columns).sum());
        if count <= size {
            return Some(self);
        }
        let (all, inflation) = (self.packed(), T::one() + T::of(4.0 * size as f64) * rounding);
        let factor = |pair: usize| {
            let own = Matrix::from_fn(count, size, |row, at| all[(row * pairs + pair, at)].clone());
            let mut square = Matrix::<T>::zeros(size, size);
            square.add_symmetric_product(&own.transposed(), &own);
            let is_idle: Vec<bool> =
                (0..size).map(|at| square[(at, at)].has_underflowed()).collect();
            for (at, &is_idle) in is_idle.iter().enumerate() {
                square[(at, at)] =
                    inflation.clone() * if is_idle { T::one() } else { square[(at, at)].clone() };
            }
            T::cholesky(square.entries_mut(), size).then_some((square, is_idle))
        };
        let factors: Vec<_> = (0..pairs).map(factor).collect::<Option<_>>()?;
        Some(self.unpacked(size * pairs, |row, column| {
            let ((factor, is_idle), row) = (&factors[row % pairs], row / pairs);
            if column < row || is_idle[row] { T::zero() } else { factor[(column, row)].clone() }
        }))
    }

    /// Each row's multiple of its pair's row of `each`.
    fn weighted(&self, each: &Matrix<T>) -> Option<Matrix<T>> {
        let weights = self.weights.as_ref()?.entries();
        let entry = |row: usize, at| weights[row].clone() * &each[(row % each.rows(), at)];
        Some(Matrix::from_fn(weights.len(), each.columns(), entry))
    }
}

/// A few pairs on a ladder.
pub(super) struct Walk<'a, T> {
    ladder: &'a Ladder<T>,
    /// S r, if any pair has a reference.
    forces: Option<&'a Matrix<T>>,
    pulls: BTreeMap<u64, Pulls<T>>,
}

impl<'a, T: Scalar> Walk<'a, T> {
    pub(super) fn new(ladder: &'a Ladder<T>, forces: Option<&'a Matrix<T>>) -> Self {
        let mut walk = Self { ladder, forces, pulls: BTreeMap::new() };
        let Some(forces) = forces else { return walk };
        let idle = walk.start(Matrix::zeros(forces.rows(), forces.columns()));
        for (&leaves, rung) in &ladder.rungs {
            let pulls = if leaves == 1 {
                ladder.leaf.pulls(&rung.stretch, forces)
            } else {
                let ([earlier, later], halves) = (ladder.parts(leaves), walk.halves(leaves, &idle));
                [walk.last_states(later, &halves[1]), walk.first_costates(earlier, &halves[0])]
            };
            walk.pulls.insert(leaves, pulls);
        }
        walk
    }

    /// From these states, with no signal at the end.
    pub(super) fn start(&self, states: Matrix<T>) -> Ends<T> {
        let (pairs, size) = (states.rows(), states.columns());
        let weights = self.forces.map(|_| Matrix::from_entries(pairs, vec![T::one(); pairs]));
        Ends { costates: Matrix::zeros(pairs, size), states: Some(states), weights }
    }

    fn pulled(&self, leaves: u64, ends: &Ends<T>, which: usize) -> Matrix<T> {
        let pulled = self.pulls.get(&leaves).and_then(|pulls| ends.weighted(&pulls[which]));
        pulled.unwrap_or_else(|| Matrix::zeros(ends.costates.rows(), ends.costates.columns()))
    }

    /// x₁ = Φ x₀ + W p₁ + a
    pub(super) fn last_states(&self, leaves: u64, ends: &Ends<T>) -> Matrix<T> {
        let (stretch, mut states) =
            (&self.ladder.rungs[&leaves].stretch, self.pulled(leaves, ends, 0));
        ends.states.iter().for_each(|first| states.add_product(first, &stretch.back));
        states.add_product(&ends.costates, &stretch.gramian);
        states
    }

    /// p₀ = Φᵀp₁ − Q x₀ + b
    fn first_costates(&self, leaves: u64, ends: &Ends<T>) -> Matrix<T> {
        let (stretch, mut costates) =
            (&self.ladder.rungs[&leaves].stretch, self.pulled(leaves, ends, 1));
        costates.add_product(&ends.costates, &stretch.transition);
        if let (Some(states), Some(cost)) = (&ends.states, &stretch.cost) {
            costates.add_scaled(&-T::one(), &states.times(cost));
        }
        costates
    }

    /// The ends of the earlier part and of the later one.
    fn halves(&self, leaves: u64, ends: &Ends<T>) -> [Ends<T>; 2] {
        let ([first, second], rungs) = (self.ladder.parts(leaves), &self.ladder.rungs);
        let mut later = Ends { states: None, ..ends.clone() };
        let mut earlier = Ends { costates: self.first_costates(second, &later), ..ends.clone() };
        later.states = ends.states.as_ref().map(|_| self.last_states(first, &earlier));
        if let (Some(middle), Some(relief), Some(cost)) =
            (&mut later.states, &rungs[&leaves].relief, &rungs[&second].stretch.cost)
        {
            *middle = middle.times(relief);
            earlier.costates.add_scaled(&-T::one(), &middle.times(cost));
        }
        [earlier, later]
    }

    /// ∫ u² dt for each pair and input. `None` if this precision is not enough.
    pub(super) fn energies(&self, ends: &Ends<T>) -> Option<Matrix<T>> {
        let (leaf, pairs) = (&self.ladder.leaf, ends.costates.rows());
        let rounding = T::two_to(leaf.precision.rounding().log2(), leaf.precision);
        let states = ends.states.clone().filter(|_| leaf.costs.is_some());
        let mut open = BTreeMap::from([(self.ladder.leaves, Ends { states, ..ends.clone() })]);
        let ends = loop {
            let (leaves, ends) = open.pop_last()?;
            if leaves == 1 {
                break ends;
            }
            let halves = self.halves(leaves, &ends.compressed(pairs, &rounding)?);
            for (part, half) in self.ladder.parts(leaves).into_iter().zip(halves) {
                let all = open.remove(&part).map(|others| others.stacked(&half));
                open.insert(part, all.unwrap_or(half));
            }
        };
        let (all, mut sums) = (ends.packed(), Matrix::<T>::zeros(pairs, leaf.inputs.row_count()));
        for first in (0..all.rows()).step_by(AT_ONCE * pairs) {
            let rows = (all.rows() - first).min(AT_ONCE * pairs);
            let some = ends.unpacked(rows, |row, column| all[(first + row, column)].clone());
            let states = some.states.as_ref().map(|_| self.last_states(1, &some));
            let forces = self.forces.and_then(|forces| some.weighted(forces));
            let parts = leaf.energies(states, some.costates, forces.as_ref());
            for (input, row) in itertools::iproduct!(0..sums.columns(), 0..rows) {
                sums[(row % pairs, input)].add_product(&parts[(row, input)], &T::one());
            }
        }
        Some(sums)
    }

    /// Calls `visit(states, costates)` at each sample, in order.
    pub(super) fn samples(&self, ends: &Ends<T>, visit: &mut dyn FnMut(&Matrix<T>, &Matrix<T>)) {
        let leaves = self.ladder.leaves;
        ends.states.iter().for_each(|states| visit(states, &self.first_costates(leaves, ends)));
        self.inner_samples(leaves, ends, visit);
        visit(&self.last_states(leaves, ends), &ends.costates);
    }

    fn inner_samples(
        &self,
        leaves: u64,
        ends: &Ends<T>,
        visit: &mut dyn FnMut(&Matrix<T>, &Matrix<T>),
    ) {
        if leaves > self.ladder.per_sample {
            let ([first, second], [earlier, later]) =
                (self.ladder.parts(leaves), self.halves(leaves, ends));
            self.inner_samples(first, &earlier, visit);
            later.states.iter().for_each(|states| visit(states, &earlier.costates));
            self.inner_samples(second, &later, visit);
        }
    }
}
