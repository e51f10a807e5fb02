//! The Hamiltonian system of the state and the costate, over a leaf of a tree of flows.
//!
//! The optimal signal is u = Bᵀp, where ẋ = A x + B Bᵀp and ṗ = −Aᵀp + S(x − r). In steps,
//! x′ = A x + B Bᵀp′ and p = Aᵀp′ − S(x − r). Here, vectors are the rows of a matrix.

use std::sync::OnceLock;

use zealot_numbers::parallel::cached;
use zealot_numbers::{Matrix, Precision, Scalar, Sparse, inverse, parallel};

use super::flow::{Flow, RoundingError};
use super::plan::FEW_INPUTS;
use crate::{Attempt, Failure, System};

/// What a reference adds to the last state and to the first costate of an interval: a and b.
pub(super) type ReferenceTerms<T> = [Matrix<T>; 2];

pub(super) struct HamiltonianStep<T> {
    /// Its length h, in continuous time.
    length: Option<T>,
    /// A, Aᵀ, B and Bᵀ
    matrix: Sparse<T>,
    adjoint: Sparse<T>,
    input_columns: Sparse<T>,
    pub(super) inputs: Sparse<T>,
    /// S
    pub(super) costs: Option<Sparse<T>>,
    /// With few inputs and no S, what takes a last costate to the Legendre moments of its signal.
    signal_moments: OnceLock<Matrix<T>>,
    pub(super) precision: Precision,
}

impl<T: Scalar> HamiltonianStep<T> {
    pub(super) fn new(system: &System, length: &T, precision: Precision) -> Self {
        let (matrix, size) =
            (system.matrix.entries(0.0, precision, &|_, _, entry| entry), system.states());
        let symmetric = |costs: &Sparse<f64>| {
            let given = costs.dense_transpose();
            let mean = |i, j| (T::at(given[(i, j)], precision) + T::of(given[(j, i)])) * T::of(0.5);
            let row =
                |i| (0..size).map(move |j| (j, mean(i, j))).filter(|entry| entry.1 != T::zero());
            Sparse::new(size, (0..size).map(row))
        };
        let inputs = system.inputs.matrix(precision);
        Self {
            length: (!system.is_discrete()).then(|| length.clone()),
            adjoint: matrix.transposed(),
            matrix,
            input_columns: inputs.transposed(),
            inputs,
            costs: system.state_cost.as_ref().map(symmetric),
            signal_moments: OnceLock::new(),
            precision,
        }
    }

    /// In continuous time and with a state cost.
    pub(super) fn flow(&self) -> Attempt<Flow<T>> {
        // Backwards, x₀ = E₁₁x₁ + E₁₂p₁ and p₀ = E₂₁x₁ + E₂₂p₁.
        let size = self.matrix.row_count();
        let (all, none) = (Matrix::identity(size), Matrix::zeros(size, size));
        let ends = parallel::map([[&all, &none], [&none, &all]], |[states, costates]| {
            self.back_from(Some(states.clone()), costates.clone(), None, &mut |_, _| {})
        });
        let [(Some(e11), e21), (Some(e12), _)] = &ends[..] else { return Err(Failure::Imprecise) };
        let back = inverse(e11).ok_or(Failure::Imprecise)?;
        let [mut gramian, mut cost] = [none.clone(), none];
        gramian.add_symmetric_product(e12, &back);
        cost.add_symmetric_product(&back, e21);
        gramian.scale(&-T::one());
        cost.scale(&-T::one());
        let bare = Flow::only_transition(back.transposed(), RoundingError::new(32.0));
        Ok(Flow { gramian, cost: Some(cost), ..bare })
    }

    /// For the rows `forces` = S r, given the leaf's own flow.
    pub(super) fn reference_terms(&self, flow: &Flow<T>, forces: &Matrix<T>) -> ReferenceTerms<T> {
        let none = Matrix::zeros(forces.rows(), forces.columns());
        let Some(cost) = flow.cost.as_ref().filter(|_| self.length.is_some()) else {
            return [none, forces.clone()];
        };
        let (states, mut costates) =
            self.back_from(Some(none.clone()), none.clone(), Some(forces), &mut |_, _| {});
        let mut states = states.unwrap_or(none);
        costates.add_product(&states, cost);
        states.scale(&-T::one());
        [states.times(&flow.transition.transposed()), costates]
    }

    /// x₀ and p₀ from x₁ and p₁, by their series in the time before the end. Without x₁, nothing
    /// may depend on it. It calls `visit(1/k!, signals)` for each term.
    fn back_from(
        &self,
        mut states: Option<Matrix<T>>,
        mut costates: Matrix<T>,
        mut forces: Option<&Matrix<T>>,
        visit: &mut dyn FnMut(&T, Matrix<T>),
    ) -> (Option<Matrix<T>>, Matrix<T>) {
        let (mut sums, mut factor) =
            ((states.clone(), costates.clone()), T::at(1.0, self.precision));
        let Some(length) = &self.length else { return sums };
        for order in 1.. {
            let (signals, mut next) =
                (self.inputs.on_rows(&costates), self.adjoint.on_rows(&costates));
            forces.take().inspect(|forces| next.add_scaled(&T::one(), forces));
            let (earlier, mut matters) = (factor.clone(), false);
            factor = factor / T::of(f64::from(order));
            if let (Some(states), Some(sum), Some(costs)) = (&mut states, &mut sums.0, &self.costs)
            {
                next.add_scaled(&-T::one(), &costs.on_rows(states));
                *states = self.matrix.on_rows(states);
                states.add_scaled(&T::one(), &self.input_columns.on_rows(&signals));
                states.scale(&-length.clone());
                matters = sum.accumulate(&factor, states);
            }
            visit(&earlier, signals);
            next.scale(length);
            costates = next;
            if !(sums.1.accumulate(&factor, &costates) || matters) {
                break;
            }
        }
        sums
    }

    /// ∫ u² dt, or u², for each row and input, from the states and costates at the end.
    pub(super) fn energies(
        &self,
        states: Option<Matrix<T>>,
        costates: Matrix<T>,
        forces: Option<&Matrix<T>>,
    ) -> Matrix<T> {
        let mut sums = Matrix::<T>::zeros(costates.rows(), self.inputs.row_count());
        let mut add_squares = |weight: T, values: &[T]| {
            let pairs = sums.entries_mut().iter_mut().zip(values);
            pairs.for_each(|(sum, value)| sum.add_product(&(weight.clone() * value), value));
        };
        let Some(length) = &self.length else {
            add_squares(T::one(), self.inputs.on_rows(&costates).entries());
            return sums;
        };
        // If u = Σ cⱼ Pⱼ in Legendre's polynomials, ∫ u² dt = h Σ cⱼ² / (2j + 1), which cannot cancel.
        let (rows, inputs) = (costates.rows(), self.inputs.row_count());
        let moments = if self.costs.is_none() && inputs <= FEW_INPUTS {
            costates.times(cached(&self.signal_moments, || self.input_moments(length)))
        } else {
            legendre_moments(self.precision, |visit| {
                self.back_from(states, costates, forces, visit);
            })
        };
        for (degree, moments) in moments.entries().chunks(rows * inputs).enumerate() {
            add_squares(T::of((2 * degree + 1) as f64) * length, moments);
        }
        sums
    }

    /// Those of e^(At) B, side by side.
    fn input_moments(&self, length: &T) -> Matrix<T> {
        let (mut power, size) =
            (self.inputs.dense_transpose().transposed(), self.matrix.row_count());
        let (mut sum, mut factor) = (Matrix::zeros(power.rows(), size), T::at(1.0, self.precision));
        let moments = legendre_moments(self.precision, |visit| {
            for order in 1.. {
                visit(&factor, power.transposed());
                if !sum.accumulate(&factor, &power) {
                    break;
                }
                (power, factor) = (self.matrix.on_rows(&power), factor / T::of(f64::from(order)));
                power.scale(length);
            }
        });
        moments.reshaped(size)
    }
}

/// ∫₀¹ u(s) Pⱼ(2s − 1) ds in column j, where `series` calls `visit(factor, term)` for each power of s in u.
fn legendre_moments<T: Scalar>(
    precision: Precision,
    series: impl FnOnce(&mut dyn FnMut(&T, Matrix<T>)),
) -> Matrix<T> {
    let (mut terms, mut count) = (Vec::new(), 0);
    series(&mut |factor, term| {
        terms.extend(term.entries().iter().map(|entry| entry.clone() * factor));
        count += 1;
    });
    Matrix::from_entries(terms.len() / count, terms).times(&of_powers(count, precision))
}

/// ∫₀¹ sᵏ Pⱼ(2s − 1) ds, in row k and column j.
fn of_powers<T: Scalar>(count: usize, precision: Precision) -> Matrix<T> {
    let inverses: Vec<T> =
        (1..=2 * count).map(|k| T::at(1.0, precision) / T::of(k as f64)).collect();
    let mut moments = Matrix::zeros(count, count);
    for k in 0..count {
        moments[(k, 0)] = inverses[k].clone();
        for j in 0..k {
            moments[(k, j + 1)] = T::of((k - j) as f64) * &moments[(k, j)] * &inverses[k + j + 1];
        }
    }
    moments
}
