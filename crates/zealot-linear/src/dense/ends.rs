//! The boundary values of many intervals at once, and the equations that link them.

use itertools::Itertools;
use zealot_numbers::parallel::cached;
use zealot_numbers::{Matrix, Precision, Scalar};

use super::hamiltonian::AffineTerms;
use super::tree::{FlowTree, Interval};

/// Past this many rows for each path, they are compressed.
const MAX_ROWS: usize = 16;

/// What settles the paths over intervals of one length. Row i belongs to path i modulo their number.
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
    pub(super) fn new(states: Option<Matrix<T>>, costates: Matrix<T>) -> Self {
        Self { costates, states, weights: None }
    }

    fn zeros(&self) -> Matrix<T> {
        Matrix::zeros(self.costates.rows(), self.costates.columns())
    }

    /// Every column of every part.
    fn columns(&self) -> impl Iterator<Item = &[T]> {
        let parts = [&self.costates].into_iter().chain(&self.states).chain(&self.weights);
        parts.flat_map(|part| part.entries().chunks(part.rows()))
    }

    /// Others with the same parts, where `fill(index, column, entries)` pushes each new column.
    pub(super) fn with_columns(
        &self,
        rows: usize,
        mut fill: impl FnMut(usize, &[T], &mut Vec<T>),
    ) -> Self {
        let mut indices = 0..;
        let mut next = |like: &Matrix<T>| {
            let mut entries = Vec::with_capacity(rows * like.columns());
            let columns = like.entries().chunks(like.rows()).zip(&mut indices);
            columns.for_each(|(column, index)| fill(index, column, &mut entries));
            Matrix::from_entries(rows, entries)
        };
        let (costates, states) = (next(&self.costates), self.states.as_ref().map(&mut next));
        Self { costates, states, weights: self.weights.as_ref().map(next) }
    }

    pub(super) fn stacked(&self, other: &Self) -> Self {
        let below = other.columns().collect_vec();
        self.with_columns(self.costates.rows() + other.costates.rows(), |index, above, entries| {
            entries.extend_from_slice(above);
            entries.extend_from_slice(below[index]);
        })
    }

    /// Energies depend only on ZᵀZ, for a path's rows Z, so a triangular factor can stand for them.
    /// That keeps the work in line with the logarithm of the horizon.
    pub(super) fn compressed(self, paths: usize, precision: Precision) -> Self {
        let (count, all) = (self.costates.rows() / paths, self.columns().collect_vec());
        // At a high precision the rank is full, so fewer rows cannot be compressed.
        let is_full = precision > Precision::DOUBLE_DOUBLE;
        if count <= if is_full { all.len() } else { MAX_ROWS } {
            return self;
        }
        let own = |path: usize| {
            Matrix::from_fn(all.len(), count, |at, row| all[at][row * paths + path].clone())
        };
        let factors = (0..paths).map(|path| T::compressed(own(path), precision)).collect_vec();
        let rank = factors.iter().map(Vec::len).fold(1, usize::max);
        self.with_columns(rank * paths, |index, _, entries| {
            for row in 0..rank {
                entries.extend(
                    factors
                        .iter()
                        .map(|rows| rows.get(row).map_or_else(T::zero, |row| row[index].clone())),
                );
            }
        })
    }

    /// Each row's multiple of its path's row of `each`.
    pub(super) fn weighted(&self, each: &Matrix<T>) -> Option<Matrix<T>> {
        let weights = self.weights.as_ref()?.entries();
        let entry = |row: usize, at| weights[row].clone() * &each[(row % each.rows(), at)];
        Some(Matrix::from_fn(weights.len(), each.columns(), entry))
    }
}

impl<T: Scalar> Interval<T> {
    pub(super) fn transposed(&self) -> &Matrix<T> {
        cached(&self.transposed, || self.flow.transition.transposed())
    }

    /// x₁ = Φ x₀ + W p₁ + a
    pub(super) fn last_states(&self, ends: &Ends<T>, terms: &Option<AffineTerms<T>>) -> Matrix<T> {
        let mut states = terms.as_ref().map_or_else(|| ends.zeros(), |terms| terms[0].clone());
        ends.states.iter().for_each(|first| states.add_product(first, self.transposed()));
        if self.flow.gramian.columns() > 0 {
            states.add_product(&ends.costates, &self.flow.gramian);
        }
        states
    }

    /// p₀ = Φᵀp₁ − Q x₀ + b
    pub(super) fn first_costates(
        &self,
        ends: &Ends<T>,
        terms: &Option<AffineTerms<T>>,
    ) -> Matrix<T> {
        let mut costates = terms.as_ref().map_or_else(|| ends.zeros(), |terms| terms[1].clone());
        costates.add_product(&ends.costates, &self.flow.transition);
        if let (Some(states), Some(cost)) = (&ends.states, &self.flow.cost) {
            costates.add_scaled(&-T::one(), &states.times(cost));
        }
        costates
    }
}

impl<T: Scalar> FlowTree<T> {
    /// The ends of an interval's earlier part and of its later one, given their `terms`. With no state
    /// cost the costates do not depend on the state between the two, which is then left out.
    pub(super) fn halves(
        &self,
        place: usize,
        Ends { costates, states, weights }: &Ends<T>,
        terms: &[Option<AffineTerms<T>>; 2],
    ) -> [Ends<T>; 2] {
        let (whole, weights) = (&self.nodes[place], || weights.clone());
        let [first, second] = whole.parts.map(|part| &self.nodes[part]);
        let mut later = Ends { costates: costates.clone(), states: None, weights: weights() };
        let costates = second.first_costates(&later, &terms[1]);
        let mut earlier = Ends { costates, states: states.clone(), weights: weights() };
        if let (Some(coupling), Some(cost)) = (&whole.coupling, &second.flow.cost) {
            let middle =
                later.states.insert(first.last_states(&earlier, &terms[0]).times(coupling));
            earlier.costates.add_scaled(&-T::one(), &middle.times(cost));
        }
        [earlier, later]
    }
}
