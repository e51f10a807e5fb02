//! The flow over a leaf in continuous time with a state cost, from the series of its Hamiltonian matrix.
//!
//! Backwards, x₀ = E₁₁x₁ + E₁₂p₁ and p₀ = E₂₁x₁ + E₂₂p₁. In the terms of an odd order, E₂₂ is −E₁₁ᵀ and the other
//! two are symmetric. In those of an even order it is E₁₁ᵀ, and they are skew. So a term takes two products with A, not four.

use itertools::{Itertools, iproduct, izip};
use zealot_numbers::{Matrix, Scalar, inverse, parallel};

use super::flow::{Flow, RoundingError};
use super::hamiltonian::HamiltonianStep;
use crate::{Attempt, Failure};

/// E₁₁, E₁₂ and E₂₁
#[derive(Clone, Copy, PartialEq)]
enum Block {
    States,
    StatesByCostates,
    CostatesByStates,
}

const BLOCKS: [Block; 3] = [Block::States, Block::StatesByCostates, Block::CostatesByStates];

impl<T: Scalar> HamiltonianStep<T> {
    pub(super) fn flow(&self) -> Attempt<Flow<T>> {
        let [e11, e12, e21] = &self.exponential().ok_or(Failure::Imprecise)?;
        let back = inverse(e11).ok_or(Failure::Imprecise)?;
        let [mut gramian, mut cost] = [(); 2].map(|()| Matrix::zeros(back.rows(), back.rows()));
        parallel::both(&mut || gramian.add_symmetric_product(e12, &back), &mut || {
            cost.add_symmetric_product(&back, e21)
        });
        gramian.scale(&-T::one());
        cost.scale(&-T::one());
        let bare = Flow::only_transition(back.transposed(), RoundingError::new(32.0));
        Ok(Flow { gramian, cost: Some(cost), ..bare })
    }

    /// E₁₁ᵀ, E₁₂ᵀ and E₂₁ᵀ
    fn exponential(&self) -> Option<[Matrix<T>; 3]> {
        let (length, costs, size) =
            (self.length.as_ref()?, self.costs.as_ref()?, self.matrix.row_count());
        let first =
            || [Matrix::identity(size), Matrix::zeros(size, size), Matrix::zeros(size, size)];
        let [mut sums, mut terms, mut nexts, mut spares] = [(); 4].map(|()| first());
        let (mut factor, mut mirror) = (T::at(1.0, self.precision), T::one());
        for order in 1.. {
            factor = factor / T::of(f64::from(order));
            let ([e11, _, e21], blocks) =
                (&terms, izip!(BLOCKS, &mut sums, &mut nexts, &mut spares));
            let changes = parallel::map(blocks, |(block, sum, next, spare)| {
                let is_mirrored = block != Block::States;
                let mut drive = |costates: &Matrix<T>| {
                    let signals = self.inputs.on_rows(costates);
                    self.input_columns.on_rows_in_part(spare, &signals, is_mirrored);
                };
                let (own, coupling, step) = match block {
                    Block::States => {
                        drive(e21);
                        (&self.matrix, T::one(), -length.clone())
                    }
                    Block::StatesByCostates => {
                        drive(&e11.transposed());
                        (&self.matrix, mirror.clone(), -length.clone())
                    }
                    Block::CostatesByStates => {
                        costs.on_rows_in_part(spare, e11, is_mirrored);
                        (&self.adjoint, -T::one(), length.clone())
                    }
                };
                own.on_rows_in_part(next, &terms[block as usize], is_mirrored);
                next.add_scaled(&coupling, spare);
                next.scale(&step);
                if is_mirrored {
                    next.for_each_mirrored(|lower, upper| *upper = lower.clone() * &mirror);
                }
                sum.add_scaled(&factor, next);
                matters(&factor, next, sum)
            });
            if !changes.contains(&true) {
                break;
            }
            std::mem::swap(&mut terms, &mut nexts);
            mirror = -mirror;
        }
        Some(sums)
    }
}

/// Whether a term has changed an entry by more than a rounding. An entry that has cancelled counts as
/// 1/N of the root of its two diagonal ones, which keeps both the norm and the entries of far states.
fn matters<T: Scalar>(factor: &T, term: &Matrix<T>, sum: &Matrix<T>) -> bool {
    let (size, share) = (sum.rows(), T::of((sum.rows() as f64).recip()));
    let scales = (0..size).map(|at| (sum[(at, at)].magnitude() * &share).root()).collect_vec();
    iproduct!(0..size, 0..size).any(|(column, row)| {
        let change = term[(row, column)].clone() * factor;
        change.matters_to(&sum[(row, column)])
            && change.matters_to(&(scales[row].clone() * &scales[column]))
    })
}
