//! The kernels of `f64`, of which the cubic ones are faer's.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::{matmul, triangular_solve};
use faer::{Accum, MatMut, MatRef, Par};

use super::eigen::symmetric_eigen;
use super::matrix::Matrix;
use super::scalar::{Scalar, vector_loops, vectorised};
use crate::number::{Precision, Real, Size};

pub(super) fn view(entries: &[f64], rows: usize) -> MatRef<'_, f64> {
    MatRef::from_column_major_slice(entries, rows, entries.len() / rows)
}

pub(super) fn view_mut(entries: &mut [f64], rows: usize) -> MatMut<'_, f64> {
    let columns = entries.len() / rows;
    MatMut::from_column_major_slice_mut(entries, rows, columns)
}

impl Scalar for f64 {
    const LANES: usize = 8;
    const BLOCK: (usize, usize) = (15_000_000, 256);

    vector_loops!();

    fn multiply_add(
        out: &mut [Self],
        left: &[Self],
        rows: usize,
        right: &[Self],
        diagonal: Option<usize>,
    ) {
        let (mut out, left) = (view_mut(out, rows), view(left, rows));
        let right = view(right, left.ncols());
        let mut first_full_row = 0;
        if let Some(row) = diagonal {
            let width = right.ncols();
            matmul::triangular::matmul(
                out.as_mut().subrows_mut(row, width),
                TriangularLower,
                Accum::Add,
                left.subrows(row, width),
                Rectangular,
                right,
                Rectangular,
                1.0,
                Par::Seq,
            );
            first_full_row = row + width;
        }
        let (out, left) = (out.get_mut(first_full_row.., ..), left.get(first_full_row.., ..));
        matmul::matmul(out, Accum::Add, left, right, 1.0, Par::Seq);
    }

    fn cholesky(matrix: &mut [Self], size: usize) -> bool {
        let scratch = factor::cholesky_in_place_scratch::<f64>(size, Par::Seq, Default::default());
        factor::cholesky_in_place(
            view_mut(matrix, size),
            Default::default(),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        )
        .is_ok()
    }

    fn eigen(matrix: Matrix<Self>, _: Precision) -> Option<(Vec<Self>, Matrix<Self>)> {
        symmetric_eigen(&matrix)
    }

    fn solve_lower(factor: &[Self], size: usize, columns: &mut [Self]) {
        let (lower, columns) = (view(factor, size), view_mut(columns, size));
        triangular_solve::solve_lower_triangular_in_place(lower, columns, Par::Seq);
    }

    fn solve_transposed(factor: &[Self], size: usize, columns: &mut [Self]) {
        let (upper, columns) = (view(factor, size).transpose(), view_mut(columns, size));
        triangular_solve::solve_upper_triangular_in_place(upper, columns, Par::Seq);
    }
}
