//! Eigenvalues and eigenvectors of symmetric matrices.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{self, ComputeEigenvectors, SelfAdjointEvdParams};
use faer::{Auto, MatMut, MatRef, Par};

use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::interrupt::checkpoint;
use crate::number::{Precision, Size};

/// faer divides and conquers down to blocks of this size.
pub(super) const LEAST_BLOCK: usize = 32;
/// With a larger backward error than this against the norm, its eigenvectors are wrong.
const MAX_CHANGE: f64 = 1e-12;
/// From a generic vector of 10⁴ entries, so many come within a half of a norm.
const POWER_STEPS: usize = 10;

/// The eigenvalues in rising order, and the eigenvectors as columns.
pub fn symmetric_eigen(matrix: &Matrix<f64>) -> Option<(Vec<f64>, Matrix<f64>)> {
    // faer's divide-and-conquer step is silently wrong when the entries are far from 1.
    in_blocks_of(usize::MAX, matrix)
}

/// The same for a large matrix, and the change of the matrix that they were measured to be exact for.
pub(super) fn measured_eigen(mut matrix: Matrix<f64>) -> Option<(Vec<f64>, Matrix<f64>, f64)> {
    let norm = Some(matrix.norm().log2()).filter(|norm| norm.is_finite())?;
    let unit = norm.round().max(-500.0).exp2();
    matrix.scale(&unit.recip());
    let measured = |least_block| {
        let (values, vectors) = in_blocks_of(least_block, &matrix)?;
        let change = backward_error(&matrix, &values, &vectors);
        (change <= MAX_CHANGE).then_some((values, vectors, change))
    };
    let (values, vectors, change) = measured(LEAST_BLOCK).or_else(|| measured(usize::MAX))?;
    Some((values.into_iter().map(|value| value * unit).collect(), vectors, change * unit))
}

/// ‖M − U Λ Uᵀ‖ + ‖Λ‖ ‖I − U Uᵀ‖, each as twice what the power method finds.
fn backward_error(matrix: &Matrix<f64>, values: &[f64], vectors: &Matrix<f64>) -> f64 {
    let size = values.len();
    let norm = |exact: &dyn Fn(&[f64]) -> Vec<f64>, values: &[f64]| {
        let mut vector = Vec::from_iter((0..size).map(|at| ((at * at + 3) as f64).sin()));
        let mut largest = 0.0;
        for _ in 0..POWER_STEPS {
            let length = f64::dot(&vector, &vector).sqrt().max(f64::MIN_POSITIVE);
            vector.iter_mut().for_each(|entry| *entry /= length);
            let part = |at: usize| values[at] * f64::dot(vectors.column(at), &vector);
            let rebuilt = vectors.times_vector(&Vec::from_iter((0..size).map(part)));
            vector = exact(&vector);
            f64::add_scaled(&mut vector, &-1.0, &rebuilt);
            largest = f64::norm(&vector).max(Size::of(largest)).to_f64();
        }
        2.0 * largest
    };
    norm(&|vector| matrix.times_vector(vector), values)
        + Size::of_largest(values).to_f64() * norm(&<[f64]>::to_vec, &vec![1.0; size])
}

/// Divides and conquers down to blocks of this size.
fn in_blocks_of(least_block: usize, matrix: &Matrix<f64>) -> Option<(Vec<f64>, Matrix<f64>)> {
    checkpoint();
    let size = matrix.rows();
    let params = SelfAdjointEvdParams { recursion_threshold: least_block, ..Auto::<f64>::auto() };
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

    /// Copies of one block have equal eigenvalues, as the leaves of a hub do.
    #[test]
    fn the_measured_change_is_over_the_residual_at_any_scale() {
        for (scale, block) in itertools::iproduct!([1e-60, 1.0, 1e40], [1, 5, 200]) {
            let full = sample::<f64>(block, scale);
            let matrix = Matrix::from_fn(200, 200, |i, j| match i / block == j / block {
                true => full[(i % block, j % block)] + scale,
                false => 0.0,
            });
            let (values, vectors, change) = measured_eigen(matrix.clone()).unwrap();
            let mut residual = matrix.times(&vectors);
            residual.add_scaled(&-1.0, &vectors.times(&Matrix::diagonal(&values)));
            let worst = residual.entries().chunks(200).map(f64::norm).fold(Size::ZERO, Size::max);
            assert!(worst.to_f64() <= change && change < 1e-12 * matrix.norm().to_f64());
        }
    }

    #[test]
    fn wrong_eigenvectors_have_a_large_backward_error() {
        let matrix = sample::<f64>(200, 1.0);
        let (values, mut vectors) = symmetric_eigen(&matrix).unwrap();
        vectors[(3, 199)] += 1e-9;
        assert!(backward_error(&matrix, &values, &vectors) > 1e-9 * values[199]);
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
