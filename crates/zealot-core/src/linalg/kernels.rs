//! The cubic kernels: faer's for `f64`, compensated sums for double-double, else plain loops.

use std::any::Any;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor;
use faer::linalg::matmul::triangular::BlockStructure::{Rectangular, TriangularLower};
use faer::linalg::{matmul, triangular_solve};
use faer::{Accum, MatMut, MatRef, Par};

use super::{Matrix, add_scaled, compensated, dot};
use crate::number::{Big, DoubleDouble, Real};

/// Single-threaded operations on whole columns of column-major matrices.
///
/// Threads are added above this level, in blocks of a fixed width, because faer's own threads
/// change the last bits of a result with their number.
pub(crate) trait Kernels: Any + Clone + Send + Sync {
    /// out += left·right. With `diagonal`, the row of the first column's diagonal entry, only the
    /// lower triangle need be right.
    fn multiply_add(out: &mut [Self], left: &Matrix<Self>, right: &[Self], diagonal: Option<usize>);

    /// Overwrites the lower triangle with L, where matrix = L Lᵀ. Returns whether every pivot was
    /// positive, which says nothing about accuracy.
    fn cholesky(matrix: &mut Matrix<Self>) -> bool;

    /// columns ← L⁻¹ columns
    fn solve_lower(lower: &Matrix<Self>, columns: &mut [Self]);

    /// columns ← L⁻ᵀ columns
    fn solve_transposed(lower: &Matrix<Self>, columns: &mut [Self]);
}

fn view<T>(entries: &[T], rows: usize) -> MatRef<'_, T> {
    MatRef::from_column_major_slice(entries, rows, entries.len() / rows)
}

fn view_mut<T>(entries: &mut [T], rows: usize) -> MatMut<'_, T> {
    let columns = entries.len() / rows;
    MatMut::from_column_major_slice_mut(entries, rows, columns)
}

fn faer_cholesky<T: faer::traits::ComplexField>(matrix: &mut Matrix<T>) -> bool {
    let size = matrix.rows();
    let scratch = factor::cholesky_in_place_scratch::<T>(size, Par::Seq, Default::default());
    factor::cholesky_in_place(
        view_mut(matrix.entries_mut(), size),
        Default::default(),
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .is_ok()
}

impl Kernels for f64 {
    fn multiply_add(
        out: &mut [Self],
        left: &Matrix<Self>,
        right: &[Self],
        diagonal: Option<usize>,
    ) {
        let mut out = view_mut(out, left.rows());
        let right = view(right, left.columns());
        let left = view(left.entries(), left.rows());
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

    fn cholesky(matrix: &mut Matrix<Self>) -> bool {
        faer_cholesky(matrix)
    }

    fn solve_lower(lower: &Matrix<Self>, columns: &mut [Self]) {
        let (lower, columns) =
            (view(lower.entries(), lower.rows()), view_mut(columns, lower.rows()));
        triangular_solve::solve_lower_triangular_in_place(lower, columns, Par::Seq);
    }

    fn solve_transposed(lower: &Matrix<Self>, columns: &mut [Self]) {
        let (lower, columns) =
            (view(lower.entries(), lower.rows()), view_mut(columns, lower.rows()));
        triangular_solve::solve_upper_triangular_in_place(lower.transpose(), columns, Par::Seq);
    }
}

impl Kernels for DoubleDouble {
    fn multiply_add(
        out: &mut [Self],
        left: &Matrix<Self>,
        right: &[Self],
        diagonal: Option<usize>,
    ) {
        compensated::multiply_add(out, left, right, diagonal);
    }

    fn cholesky(matrix: &mut Matrix<Self>) -> bool {
        faer_cholesky(matrix)
    }

    fn solve_lower(lower: &Matrix<Self>, columns: &mut [Self]) {
        compensated::substitute(lower.rows(), columns, |row| {
            (row, lower[(row, row)], (0..row).map(move |column| lower[(row, column)]))
        });
    }

    fn solve_transposed(lower: &Matrix<Self>, columns: &mut [Self]) {
        compensated::substitute(lower.rows(), columns, |step| {
            let row = lower.rows() - 1 - step;
            (row, lower[(row, row)], lower.column(row)[row + 1..].iter().rev().copied())
        });
    }
}

impl<const BITS: usize> Kernels for Big<BITS> {
    fn multiply_add(
        out: &mut [Self],
        left: &Matrix<Self>,
        right: &[Self],
        diagonal: Option<usize>,
    ) {
        let columns = out.chunks_mut(left.rows()).zip(right.chunks(left.columns()));
        for (offset, (out, right)) in columns.enumerate() {
            let first = diagonal.map_or(0, |row| row + offset);
            for (inner, factor) in right.iter().enumerate() {
                add_scaled(&mut out[first..], factor, &left.column(inner)[first..]);
            }
        }
    }

    fn cholesky(matrix: &mut Matrix<Self>) -> bool {
        let size = matrix.rows();
        for pivot in 0..size {
            let (done, rest) = matrix.entries_mut().split_at_mut(pivot * size);
            let column = &mut rest[pivot..size];
            for earlier in done.chunks(size) {
                add_scaled(column, &-earlier[pivot].clone(), &earlier[pivot..]);
            }
            if column[0].partial_cmp(&Self::zero()).is_none_or(std::cmp::Ordering::is_le) {
                return false;
            }
            let root = column[0].root();
            column.iter_mut().for_each(|entry| *entry = entry.clone() / &root);
        }
        true
    }

    fn solve_lower(lower: &Matrix<Self>, columns: &mut [Self]) {
        for column in columns.chunks_mut(lower.rows()) {
            for row in 0..lower.rows() {
                column[row] = column[row].clone() / &lower[(row, row)];
                let factor = -column[row].clone();
                add_scaled(&mut column[row + 1..], &factor, &lower.column(row)[row + 1..]);
            }
        }
    }

    fn solve_transposed(lower: &Matrix<Self>, columns: &mut [Self]) {
        for column in columns.chunks_mut(lower.rows()) {
            for row in (0..lower.rows()).rev() {
                let known = dot(&lower.column(row)[row + 1..], &column[row + 1..]);
                column[row] = (column[row].clone() - known) / &lower[(row, row)];
            }
        }
    }
}
