//! A dense column-major matrix.

use std::ops::{Index, IndexMut};

use rayon::prelude::*;

use super::absolute_sum;
use crate::number::{Real, Size};

#[derive(Debug, Clone)]
pub(crate) struct Matrix<T> {
    rows: usize,
    entries: Vec<T>,
}

impl<T> Matrix<T> {
    pub(crate) fn from_entries(rows: usize, entries: Vec<T>) -> Self {
        Self { rows, entries }
    }

    pub(crate) fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for column in 0..columns {
            entries.extend((0..rows).map(|row| entry(row, column)));
        }
        Self { rows, entries }
    }

    pub(crate) fn rows(&self) -> usize {
        self.rows
    }

    pub(crate) fn columns(&self) -> usize {
        self.entries.len() / self.rows
    }

    #[inline(always)]
    pub(crate) fn entries(&self) -> &[T] {
        &self.entries
    }

    #[inline(always)]
    pub(crate) fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    #[inline(always)]
    pub(crate) fn column(&self, column: usize) -> &[T] {
        &self.entries[column * self.rows..][..self.rows]
    }

    #[inline(always)]
    pub(crate) fn column_mut(&mut self, column: usize) -> &mut [T] {
        &mut self.entries[column * self.rows..][..self.rows]
    }
}

impl<T: Real> Matrix<T> {
    pub(crate) fn zeros(rows: usize, columns: usize) -> Self {
        Self { rows, entries: vec![T::zero(); rows * columns] }
    }

    pub(crate) fn diagonal(values: &[T]) -> Self {
        let mut matrix = Self::zeros(values.len(), values.len());
        for (index, value) in values.iter().enumerate() {
            matrix[(index, index)] = value.clone();
        }
        matrix
    }

    pub(crate) fn identity(size: usize) -> Self {
        Self::diagonal(&vec![T::one(); size])
    }

    pub(crate) fn transposed(&self) -> Self {
        Self::from_fn(self.columns(), self.rows, |row, column| self[(column, row)].clone())
    }

    pub(crate) fn scale(&mut self, factor: &T) {
        self.entries.iter_mut().for_each(|entry| *entry = entry.clone() * factor);
    }

    /// The largest sum of magnitudes in a column, which bounds the spectrum.
    pub(crate) fn norm(&self) -> Size {
        self.entries.chunks(self.rows).map(absolute_sum).fold(Size::ZERO, Size::max)
    }

    pub(crate) fn times(&self, right: &Self) -> Self {
        let mut product = Self::zeros(self.rows, right.columns());
        product.add_product(self, right);
        product
    }

    /// self += left·right
    pub(crate) fn add_product(&mut self, left: &Self, right: &Self) {
        self.in_blocks(left.columns(), |first, block| {
            T::multiply_add(block, left, right.columns_from(first, block.len() / left.rows), None);
        });
    }

    /// self += left·right at half the cost, where both terms are known to be symmetric.
    pub(crate) fn add_symmetric_product(&mut self, left: &Self, right: &Self) {
        self.in_blocks(left.columns(), |first, block| {
            let right = right.columns_from(first, block.len() / left.rows);
            T::multiply_add(block, left, right, Some(first));
        });
        self.for_each_mirrored(|lower, upper| *upper = lower.clone());
    }

    /// Calls `visit` on each entry below the diagonal and its mirror image, tile by tile.
    #[inline(always)]
    pub(crate) fn for_each_mirrored(&mut self, visit: impl Fn(&mut T, &mut T)) {
        const TILE: usize = 32;
        let size = self.rows;
        for first_row in (0..size).step_by(TILE) {
            for column in first_row + 1..size {
                let (before, rest) = self.entries.split_at_mut(column * size);
                let uppers = &mut rest[first_row..column.min(first_row + TILE)];
                for (upper, earlier) in
                    uppers.iter_mut().zip(before[first_row * size..].chunks_exact_mut(size))
                {
                    visit(&mut earlier[column], upper);
                }
            }
        }
    }

    fn columns_from(&self, first: usize, count: usize) -> &[T] {
        &self.entries[first * self.rows..(first + count) * self.rows]
    }

    /// Runs `work(first column, entries)` on blocks of columns, in parallel where that pays. Each
    /// entry costs `inner` multiply-adds. The blocks do not depend on the number of threads.
    pub(crate) fn in_blocks(&mut self, inner: usize, work: impl Fn(usize, &mut [T]) + Send + Sync) {
        const BLOCK_WORK: f64 = 1.5e7;
        let efficient_width = (256.0 / T::COST.sqrt()) as usize;
        let width = (BLOCK_WORK / (self.rows * inner) as f64 / T::COST) as usize;
        let width = width.max(efficient_width).max(1);
        if self.columns() <= width {
            work(0, &mut self.entries);
        } else {
            let blocks = self.entries.par_chunks_mut(width * self.rows).with_max_len(1);
            blocks.enumerate().for_each(|(index, block)| work(index * width, block));
        }
    }
}

impl<T> Index<(usize, usize)> for Matrix<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, (row, column): (usize, usize)) -> &T {
        &self.entries[column * self.rows + row]
    }
}

impl<T> IndexMut<(usize, usize)> for Matrix<T> {
    #[inline(always)]
    fn index_mut(&mut self, (row, column): (usize, usize)) -> &mut T {
        &mut self.entries[column * self.rows + row]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Kernels;
    use crate::number::{Big, DoubleDouble};

    /// H = 1/(i+j+1), so that H² can be checked against a plain sum.
    fn check_square<T: Real>(size: usize) {
        let hilbert = Matrix::from_fn(size, size, |i, j| T::one() / T::of((i + j + 1) as f64));
        let mut symmetric = Matrix::zeros(size, size);
        symmetric.add_symmetric_product(&hilbert, &hilbert);
        let general = hilbert.times(&hilbert);
        for (i, j) in [(0, 0), (1, size - 1), (size - 1, 2), (size - 2, size - 1)] {
            let terms = (0..size).map(|k| hilbert[(i, k)].clone() * &hilbert[(k, j)]);
            let exact = terms.fold(T::zero(), |sum, term| sum + term);
            for product in [&symmetric, &general] {
                let error = (product[(i, j)].clone() - &exact).size();
                assert!(error <= exact.size() * T::ROUNDING * size as f64, "{i} {j}");
            }
        }
    }

    /// faer 0.24.4 panics on the double-double products inside its Cholesky factorisation.
    #[test]
    fn double_double_solves_undo_products() {
        type T = DoubleDouble;
        let size = 203;
        check_square::<T>(size);
        let mut matrix = Matrix::from_fn(size, size, |i, j| {
            T::one() / T::of((i + j + 1) as f64) + T::of(f64::from(i == j))
        });
        let exact = Matrix::from_fn(size, 11, |i, j| T::of((i * j) as f64).root() - T::of(7.5));
        let mut solved = matrix.times(&exact);
        assert!(T::cholesky(&mut matrix));
        T::solve_lower(&matrix, solved.entries_mut());
        T::solve_transposed(&matrix, solved.entries_mut());
        for (solved, exact) in solved.entries().iter().zip(exact.entries()) {
            assert!((*solved - *exact).to_f64().abs() < 1e-28);
        }
    }

    #[test]
    fn blocked_products_match_plain_sums() {
        check_square::<f64>(400);
        check_square::<Big<256>>(30);
    }
}
