//! One step of discrete time, as a sparse matrix.

use zealot_numbers::{Matrix, Precision, Scalar, Size, Sparse};

use super::flow::{Flow, Joint, RoundingError};
use super::tree::FlowRequest;
use crate::System;

pub(super) struct SingleStep<T> {
    /// A and Aᵀ
    forward: Sparse<T>,
    back: Sparse<T>,
    /// B Bᵀ
    input_product: Matrix<T>,
    forcings: Matrix<T>,
    /// An averaging system runs in the states `scales`·x. With R^(1/2) there, a step is symmetric,
    /// which saves a fifth of each doubling.
    scales: Option<Vec<T>>,
    pub(super) is_symmetric: bool,
    roundings: f64,
    spare: Matrix<T>,
}

fn inverses<T: Scalar>(values: &[T]) -> Vec<T> {
    values.iter().map(|value| T::one() / value).collect()
}

impl<T: Scalar> SingleStep<T> {
    pub(super) fn new(system: &System, request: &FlowRequest<T>, precision: Precision) -> Self {
        let (System { matrix, .. }, size) = (system, system.states());
        let is_symmetric = matrix.is_symmetric && (system.is_positive() || !system.is_averaging());
        let divisors = matrix.divisors::<T>(precision);
        let scale = |divisor: &T| if is_symmetric { divisor.root() } else { T::at(1.0, precision) };
        let scales: Vec<T> = divisors.iter().map(scale).collect();
        let divisors = if is_symmetric { scales.clone() } else { divisors };
        let forward = matrix
            .entries(0.0, precision, &|i, j, entry: T| entry / (divisors[i].clone() * &scales[j]));
        let mut input_product = request.input_product(size);
        let mut forcings = request.forcings.clone().unwrap_or_else(|| Matrix::identity(size));
        input_product.scale_sides(&scales, &scales);
        forcings.scale_sides(&inverses(&divisors), &vec![T::one(); forcings.columns()]);
        Self {
            back: forward.transposed(),
            forward,
            input_product,
            forcings,
            scales: system.is_averaging().then_some(scales),
            is_symmetric,
            roundings: matrix.product_roundings(),
            spare: Matrix::zeros(size, size),
        }
    }

    /// That of this step alone, with the state cost S.
    pub(super) fn flow(&self, cost: Option<&Sparse<T>>) -> Flow<T> {
        // A sum into zeros is aligned for vector loads, as a clone is not.
        let mut gramian = Matrix::zeros(self.spare.rows(), self.input_product.columns());
        gramian.add_scaled(&T::one(), &self.input_product);
        Flow {
            transition: self.back.dense_transpose(),
            gramian,
            response: self.forcings.clone(),
            cost: cost.map(Sparse::dense_transpose),
            error: RoundingError::new(self.roundings),
        }
    }

    /// Φ ← A Φ, W ← A W Aᵀ + B Bᵀ and G ← A G + I, for a flow with no state cost.
    pub(super) fn extend(&mut self, flow: &mut Flow<T>) -> Joint<T> {
        let Self { forward, back, spare, .. } = self;
        if self.scales.is_none() {
            flow.record_hump(Some(&flow.transition.transposed()));
        }
        back.on_rows_into(spare, &flow.transition);
        std::mem::swap(spare, &mut flow.transition);
        if flow.gramian.columns() > 0 {
            forward.on_rows_into(spare, &flow.gramian);
            spare.for_each_mirrored(std::mem::swap);
            forward.on_rows_into(&mut flow.gramian, spare);
            flow.gramian.add_scaled(&T::one(), &self.input_product);
        }
        if flow.response.columns() > 0 {
            flow.response = forward.on_rows(&flow.response.transposed()).transposed();
            flow.response.add_scaled(&T::one(), &self.forcings);
        }
        flow.error.transition += self.roundings;
        flow.error.gramian += self.roundings;
        Joint { coupling: None, has_changed: true }
    }

    /// Back to the system's own states, in which a mean magnifies nothing.
    pub(super) fn finish(&self, flow: &mut Flow<T>) {
        let Some(scales) = &self.scales else { return };
        let unscale = inverses(scales);
        flow.transition.scale_sides(&unscale, scales);
        flow.gramian.scale_sides(&unscale, &unscale);
        flow.response.scale_sides(&unscale, &vec![T::one(); flow.response.columns()]);
        flow.error.hump = Size::ONE;
    }
}
