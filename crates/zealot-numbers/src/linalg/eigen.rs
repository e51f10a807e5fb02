//! Eigenvalues and eigenvectors of symmetric matrices.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams};
use faer::{Auto, MatMut, MatRef, Par};

use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::interrupt::checkpoint;
use crate::number::Precision;

/// The eigenvalues in rising order, and the eigenvectors as columns.
pub fn symmetric_eigen(matrix: &Matrix<f64>) -> Option<(Vec<f64>, Matrix<f64>)> {
    let size = matrix.rows();
    // faer's divide-and-conquer step is silently wrong when the entries are far from 1.
    let params = SelfAdjointEvdParams { recursion_threshold: usize::MAX, ..Auto::<f64>::auto() };
    let scratch = evd::self_adjoint_evd_scratch::<f64>(
        size,
        ComputeEigenvectors::Yes,
        Par::Seq,
        params.into(),
    );
    let (mut values, mut vectors) = (Diag::zeros(size), Matrix::zeros(size, size));
    evd::self_adjoint_evd(
        MatRef::from_column_major_slice(matrix.entries(), size, size),
        values.as_mut(),
        Some(MatMut::from_column_major_slice_mut(vectors.entries_mut(), size, size)),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        params.into(),
    )
    .ok()?;
    Some((values.column_vector().iter().copied().collect(), vectors))
}

/// The same by Jacobi rotations, in no order: slow, but it works at any precision.
pub(super) fn jacobi_eigen<T: Scalar>(
    mut matrix: Matrix<T>,
    precision: Precision,
) -> Option<(Vec<T>, Matrix<T>)> {
    const MAX_SWEEPS: usize = 60;
    let size = matrix.rows();
    let negligible = matrix.norm() * precision.rounding();
    let mut vectors = Matrix::identity(size);
    for _ in 0..MAX_SWEEPS {
        let mut rotated = false;
        for (p, q) in (0..size).flat_map(|q| (0..q).map(move |p| (p, q))) {
            if matrix[(p, q)].size() <= negligible {
                continue;
            }
            checkpoint();
            rotated = true;
            let gap = (matrix[(q, q)].clone() - &matrix[(p, p)]) / (T::of(2.0) * &matrix[(p, q)]);
            let slope = T::one() / (gap.magnitude() + (gap.clone() * &gap + T::one()).root());
            let slope = if gap < T::zero() { -slope } else { slope };
            let cosine = T::one() / (slope.clone() * &slope + T::one()).root();
            let sine = slope * &cosine;
            let rotate = |target: &mut Matrix<T>, a: (usize, usize), b: (usize, usize)| {
                let (first, second) = (target[a].clone(), target[b].clone());
                target[a] = first.clone() * &cosine - second.clone() * &sine;
                target[b] = first * &sine + second * &cosine;
            };
            (0..size).for_each(|row| rotate(&mut matrix, (row, p), (row, q)));
            (0..size).for_each(|column| rotate(&mut matrix, (p, column), (q, column)));
            (0..size).for_each(|row| rotate(&mut vectors, (row, p), (row, q)));
        }
        if !rotated {
            return Some((
                (0..size).map(|index| matrix[(index, index)].clone()).collect(),
                vectors,
            ));
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::Big;

    fn sample<T: Scalar>(size: usize, scale: f64) -> Matrix<T> {
        Matrix::from_fn(size, size, |i, j| {
            T::at(scale * ((i * j + i + j) as f64).sin(), Precision(256))
        })
    }

    fn relative_residual<T: Scalar>(
        matrix: &Matrix<T>,
        (values, vectors): (Vec<T>, Matrix<T>),
    ) -> f64 {
        let mut residual = vectors.times(&Matrix::diagonal(&values));
        residual.scale(&-T::one());
        residual.add_product(matrix, &vectors);
        (residual.norm() / matrix.norm()).to_f64()
    }

    /// faer's default path gives residuals up to 1e-3 here.
    #[test]
    fn eigenvectors_are_right_at_any_scale() {
        for scale in [1e-60, 1e-12, 1.0, 1e10, 1e40] {
            let matrix = sample::<f64>(200, scale);
            let residual = relative_residual(&matrix, symmetric_eigen(&matrix).unwrap());
            assert!(residual < 1e-12, "{scale}: {residual}");
        }
    }

    #[test]
    fn jacobi_reaches_the_working_precision() {
        let matrix = sample::<Big>(7, 1.0);
        assert!(
            relative_residual(&matrix, jacobi_eigen(matrix.clone(), Precision(256)).unwrap())
                < 1e-73
        );
    }
}
