//! The singular value decomposition.

use faer::Par;
use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{self, ComputeSvdVectors};

use super::double::{view, view_mut};
use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::interrupt::checkpoint;

/// The singular values in falling order, and the left singular vectors as columns.
pub fn singular_vectors(mut matrix: Matrix<f64>) -> Option<(Vec<f64>, Matrix<f64>)> {
    checkpoint();
    let (rows, columns) = (matrix.rows(), matrix.columns());
    // faer's divide-and-conquer steps are right only for entries near 1.
    let scale = f64::norm(matrix.entries()).log2().round().max(-500.0).exp2();
    scale.is_finite().then_some(())?;
    matrix.scale(&scale.recip());
    let (thin, none) = (ComputeSvdVectors::Thin, ComputeSvdVectors::No);
    let scratch = svd::svd_scratch::<f64>(rows, columns, thin, none, Par::Seq, Default::default());
    let rank = rows.min(columns);
    let (mut values, mut vectors) = (Diag::zeros(rank), Matrix::zeros(rows, rank));
    svd::svd(
        view(matrix.entries(), rows),
        values.as_mut(),
        Some(view_mut(vectors.entries_mut(), rows)),
        None,
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    Some((values.column_vector().iter().map(|value| value * scale).collect(), vectors))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Tall and wide, with singular values that fall through all the digits, as a Gramian's do.
    #[test]
    fn the_vectors_span_the_matrix_at_any_scale() {
        for ((rows, columns), scale) in
            [((900, 300), 1e-60), ((900, 300), 1.0), ((200, 700), 1e40), ((1, 5), 1.0)]
        {
            let entry = |i: usize, j: usize| ((i * i + 3) as f64 * (j + 1) as f64).sin();
            let matrix = Matrix::from_fn(rows, columns, |i, j| {
                scale * entry(i, j) * 0.85_f64.powi(j as i32)
            });
            let (values, vectors) = singular_vectors(matrix.clone()).unwrap();
            let coordinates = matrix.transposed().times(&vectors);
            for (at, value) in values.iter().enumerate() {
                let found = f64::dot(coordinates.column(at), coordinates.column(at)).sqrt();
                assert!((found - value).abs() < 16.0 * f64::EPSILON * values[0], "{rows} {at}");
            }
            let mut rest = vectors.times(&coordinates.transposed());
            rest.add_scaled(&-1.0, &matrix);
            assert!(f64::norm(rest.entries()).to_f64() < 32.0 * f64::EPSILON * values[0], "{rows}");
        }
    }
}
