//! The Hamiltonian system of the state and the costate, over a leaf of a tree of flows.
//!
//! The optimal signal is u = Bᵀp, where ẋ = A x + B Bᵀp and ṗ = −Aᵀp + S(x − r). In steps,
//! x′ = A x + B Bᵀp′ and p = Aᵀp′ − S(x − r). Here, vectors are the rows of a matrix.

use std::sync::Arc;

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Sparse, vectorised};

use super::flow::Flow;
use super::legendre::PowerSeries;
use crate::System;

/// What a reference or a defect adds to the last state and to the first costate of an interval: a and b.
pub(super) type AffineTerms<T> = [Matrix<T>; 2];

/// It is called with 1/k!, the signals and the states of each term of a series.
type TermVisitor<'a, T> = dyn FnMut(&T, &Matrix<T>, Option<&Matrix<T>>) + 'a;

/// A path over a leaf, which follows from its end.
pub(super) struct Segment<T> {
    /// x₀, if x₁ was given, and p₀. In discrete time they are still x₁ and p₁.
    pub(super) first: (Option<Matrix<T>>, Matrix<T>),
    /// Column j is ∫₀¹ u Pⱼ(2s − 1) ds, in Legendre's polynomials of the share s of the leaf that is
    /// left. It holds a matrix with a row for each path.
    pub(super) signals: Matrix<T>,
    /// The same for x, if that was asked for.
    pub(super) states: Option<Matrix<T>>,
}

pub(super) struct HamiltonianStep<T> {
    /// Its length h, in continuous time.
    pub(super) length: Option<T>,
    /// A, Aᵀ, B and Bᵀ
    pub(super) matrix: Arc<Sparse<T>>,
    pub(super) adjoint: Arc<Sparse<T>>,
    pub(super) input_columns: Sparse<T>,
    pub(super) inputs: Sparse<T>,
    /// S
    pub(super) costs: Option<Sparse<T>>,
    pub(super) precision: Precision,
}

impl<T: Scalar> HamiltonianStep<T> {
    pub(super) fn new(system: &System, length: &T, precision: Precision) -> Self {
        let (matrix, size) = (
            Arc::new(system.matrix.entries(0.0, precision, &|_, _, entry| entry)),
            system.states(),
        );
        // (S + Sᵀ) / 2
        let symmetric = |costs: &Sparse<f64>| {
            let half =
                |&(column, entry): &(usize, f64)| (column, T::at(entry, precision) * T::of(0.5));
            let mirrored = costs.transposed();
            let rows = costs.rows().zip(mirrored.rows()).map(|(own, mirrored)| {
                let halves = own.iter().chain(mirrored).sorted_by_key(|entry| entry.0).map(half);
                halves.coalesce(|a, b| if a.0 == b.0 { Ok((a.0, a.1 + b.1)) } else { Err((a, b)) })
            });
            Sparse::new(size, rows)
        };
        let inputs = system.inputs.matrix(precision);
        Self {
            length: (!system.is_discrete()).then(|| length.clone()),
            adjoint: if system.matrix.is_symmetric {
                matrix.clone()
            } else {
                Arc::new(matrix.transposed())
            },
            matrix,
            input_columns: inputs.transposed(),
            inputs,
            costs: system.state_cost.as_ref().map(symmetric),
            precision,
        }
    }

    /// For the rows `forces` = S r, given the leaf's own flow. They are the defects of a path that stays at 0.
    pub(super) fn reference_terms(&self, flow: &Flow<T>, forces: &Matrix<T>) -> AffineTerms<T> {
        let none = Matrix::zeros(forces.rows(), forces.columns());
        let first =
            self.back_from(Some(none.clone()), none.clone(), Some(forces), &mut |_, _, _| {});
        self.affine_terms(flow, self.defects([[&none; 2]; 2], first, Some(forces)))
    }

    /// By how much a leaf's first and last x and p miss its equations, given the `first` values of
    /// their [`Segment`].
    pub(super) fn defects(
        &self,
        [[first_states, first_costates], [last_states, last_costates]]: [[&Matrix<T>; 2]; 2],
        (states, mut costates): (Option<Matrix<T>>, Matrix<T>),
        forces: Option<&Matrix<T>>,
    ) -> [Matrix<T>; 2] {
        let (mut of_states, minus) = (first_states.clone(), -T::one());
        if self.length.is_none() {
            of_states = self.matrix.on_rows(first_states);
            of_states.add_scaled(
                &T::one(),
                &self.input_columns.on_rows(&self.inputs.on_rows(last_costates)),
            );
            costates = self.adjoint.on_rows(last_costates);
            self.costs
                .iter()
                .for_each(|costs| costates.add_scaled(&minus, &costs.on_rows(first_states)));
            forces.inspect(|forces| costates.add_scaled(&T::one(), forces));
        }
        of_states.add_scaled(&minus, states.as_ref().unwrap_or(last_states));
        costates.add_scaled(&minus, first_costates);
        [of_states, costates]
    }

    /// What defects add to the leaf's flow. In continuous time that of x lies at the start.
    pub(super) fn affine_terms(
        &self,
        flow: &Flow<T>,
        [states, mut costates]: [Matrix<T>; 2],
    ) -> AffineTerms<T> {
        if self.length.is_none() {
            return [states, costates];
        }
        flow.cost.iter().for_each(|cost| costates.add_scaled(&-T::one(), &states.times(cost)));
        [flow.transition.times(&states.transposed()).transposed(), costates]
    }

    /// x₀ and p₀ from x₁ and p₁, by their series in the time before the end. Without x₁, nothing
    /// may depend on it.
    fn back_from(
        &self,
        mut states: Option<Matrix<T>>,
        mut costates: Matrix<T>,
        mut forces: Option<&Matrix<T>>,
        visit: &mut TermVisitor<'_, T>,
    ) -> (Option<Matrix<T>>, Matrix<T>) {
        let (mut sums, mut factor) =
            ((states.clone(), costates.clone()), T::at(1.0, self.precision));
        let mut signals = Matrix::zeros(costates.rows(), self.inputs.row_count());
        let mut next = Matrix::zeros(costates.rows(), costates.columns());
        for order in 1.. {
            self.inputs.on_rows_into(&mut signals, &costates);
            visit(&factor, &signals, states.as_ref());
            let Some(length) = &self.length else { break };
            self.adjoint.on_rows_into(&mut next, &costates);
            forces.take().inspect(|forces| next.add_scaled(&T::one(), forces));
            factor = factor / T::of(f64::from(order));
            let (spare, mut matters) = (&mut costates, false);
            if let (Some(states), Some(sum)) = (&mut states, &mut sums.0) {
                if let Some(costs) = &self.costs {
                    costs.on_rows_into(spare, states);
                    next.add_scaled(&-T::one(), spare);
                }
                self.matrix.on_rows_into(spare, states);
                self.input_columns.on_rows_into(states, &signals);
                states.add_scaled(&T::one(), spare);
                states.scale(&-length.clone());
                matters = sum.accumulate(&factor, states);
            }
            next.scale(length);
            std::mem::swap(&mut costates, &mut next);
            if !(sums.1.accumulate(&factor, &costates) || matters) {
                break;
            }
        }
        sums
    }

    /// The one that ends in these states and costates.
    pub(super) fn segment(
        &self,
        states: Option<Matrix<T>>,
        costates: Matrix<T>,
        forces: Option<&Matrix<T>>,
        wants_states: bool,
    ) -> Segment<T> {
        let [mut of_signals, mut of_states] = [(); 2].map(|()| PowerSeries::new());
        let first = self.back_from(states, costates, forces, &mut |factor, signals, states| {
            of_signals.push(factor, signals);
            states.filter(|_| wants_states).inspect(|states| of_states.push(factor, states));
        });
        let states = wants_states.then(|| of_states.moments(self.precision));
        Segment { first, signals: of_signals.moments(self.precision), states }
    }

    /// That of one term of one path's series, with its part in the moments.
    pub(super) fn term_work(&self) -> f64 {
        let entries = self.matrix.entry_count() + 3 * self.matrix.row_count();
        6.0 * entries as f64 * self.precision.loop_cost()
    }

    /// ∫ u² dt = h Σ (2j + 1) mⱼ² for each row of moments m, which cannot cancel.
    pub(super) fn squares(&self, moments: &Matrix<T>) -> Matrix<T> {
        let mut sums = Matrix::<T>::zeros(moments.rows(), 1);
        for degree in 0..moments.columns() {
            let weight = T::of((2 * degree + 1) as f64) * self.length.as_ref().unwrap_or(&T::one());
            let pairs = sums.entries_mut().iter_mut().zip(moments.column(degree));
            vectorised(
                #[inline(always)]
                || pairs.for_each(|(sum, value)| sum.add_product(&(weight.clone() * value), value)),
            );
        }
        sums
    }

    /// Those of e^(At) B, with a column for each degree. There are none in steps or with a state cost.
    pub(super) fn input_moments(&self) -> Option<Matrix<T>> {
        let length = self.length.as_ref().filter(|_| self.costs.is_none())?;
        let mut power = self.inputs.dense_transpose().transposed();
        let mut sum = Matrix::zeros(power.rows(), power.columns());
        let (mut series, mut factor) = (PowerSeries::new(), T::at(1.0, self.precision));
        while sum.accumulate(&factor, &power) || series.terms() == 0 {
            series.push(&factor, &power.transposed());
            (power, factor) = (self.matrix.on_rows(&power), factor / T::of(series.terms() as f64));
            power.scale(length);
        }
        Some(series.moments(self.precision))
    }
}
