//! The inverse of a matrix that is not symmetric.

use super::matrix::Matrix;
use super::scalar::Scalar;

/// M⁻¹ = (MᵀM)⁻¹Mᵀ. That squares the condition, but needs no kernel of its own.
pub fn inverse<T: Scalar>(matrix: &Matrix<T>) -> Option<Matrix<T>> {
    let (size, mut solved) = (matrix.rows(), matrix.transposed());
    let mut factor = Matrix::zeros(size, size);
    factor.add_symmetric_product(&solved, matrix);
    T::cholesky(factor.entries_mut(), size).then(|| {
        solved.in_blocks(size, T::BLOCK.1, &|_, columns| {
            T::solve_lower(factor.entries(), size, columns);
            T::solve_transposed(factor.entries(), size, columns);
        });
        solved
    })
}
