//! A dense matrix, stored column by column.

use std::ops::{Deref, DerefMut, Index, IndexMut};

use super::scalar::{Scalar, vectorised};
use crate::interrupt::checkpoint;
use crate::number::Size;
use crate::parallel;

/// It has at least one row, and perhaps no column.
#[derive(Debug, Clone)]
pub struct Matrix<T> {
    rows: usize,
    entries: Entries<T>,
}

/// A new matrix of zeros skips a few, so that no vector load straddles two cache lines.
#[derive(Debug, Clone)]
struct Entries<T> {
    stored: Vec<T>,
    skipped: usize,
}

impl<T> Deref for Entries<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.stored[self.skipped..]
    }
}

impl<T> DerefMut for Entries<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.stored[self.skipped..]
    }
}

impl<T> Matrix<T> {
    pub fn from_entries(rows: usize, entries: Vec<T>) -> Self {
        Self { rows, entries: Entries { stored: entries, skipped: 0 } }
    }

    pub fn from_fn(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> T) -> Self {
        let mut entries = Vec::with_capacity(rows * columns);
        for column in 0..columns {
            entries.extend((0..rows).map(|row| entry(row, column)));
        }
        Self::from_entries(rows, entries)
    }

    /// The same entries in the same order, in columns of another length.
    pub fn reshaped(self, rows: usize) -> Self {
        Self { rows, ..self }
    }

    pub fn rows(&self) -> usize {
        self.rows
    }

    pub fn columns(&self) -> usize {
        self.entries.len() / self.rows
    }

    #[inline(always)]
    pub fn entries(&self) -> &[T] {
        &self.entries
    }

    #[inline(always)]
    pub fn entries_mut(&mut self) -> &mut [T] {
        &mut self.entries
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[T] {
        &self.entries[column * self.rows..][..self.rows]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, column: usize) -> &mut [T] {
        &mut self.entries[column * self.rows..][..self.rows]
    }
}

impl<T: Scalar> Matrix<T> {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let spare = T::LANES - 1;
        let mut stored = vec![T::zero(); rows * columns + spare];
        let skipped = stored.as_ptr().align_offset(64).min(spare);
        stored.truncate(rows * columns + skipped);
        Self { rows, entries: Entries { stored, skipped } }
    }

    pub fn diagonal(values: &[T]) -> Self {
        let mut matrix = Self::zeros(values.len(), values.len());
        for (index, value) in values.iter().enumerate() {
            matrix[(index, index)] = value.clone();
        }
        matrix
    }

    pub fn identity(size: usize) -> Self {
        Self::diagonal(&vec![T::one(); size])
    }

    /// Adds whole columns.
    pub fn extend(&mut self, entries: &[T]) {
        self.entries.stored.extend_from_slice(entries);
    }

    pub fn transposed(&self) -> Self {
        let mut entries = Vec::with_capacity(self.entries.len());
        for row in 0..self.rows {
            entries.extend(self.entries.chunks_exact(self.rows).map(|column| column[row].clone()));
        }
        Self::from_entries(self.columns(), entries)
    }

    /// Each entry in another type.
    pub fn cast<U: Scalar>(&self) -> Matrix<U> {
        Matrix::from_entries(self.rows, self.entries.iter().map(T::cast).collect())
    }

    pub fn rows_at(&self, rows: &[usize]) -> Self {
        Self::from_fn(rows.len(), self.columns(), |row, column| self[(rows[row], column)].clone())
    }

    pub fn set_rows(&mut self, rows: &[usize], values: &Self) {
        for (column, values) in
            self.entries.chunks_mut(self.rows).zip(values.entries.chunks(values.rows))
        {
            rows.iter().zip(values).for_each(|(&row, value)| column[row] = value.clone());
        }
    }

    pub fn scale(&mut self, factor: &T) {
        self.in_blocks(1, T::BLOCK.1, &|_, block| {
            let factor = factor.clone();
            vectorised(
                #[inline(always)]
                || {
                    for entry in block {
                        *entry = entry.clone() * &factor;
                    }
                },
            );
        });
    }

    /// self ← diag(left)·self·diag(right)
    pub fn scale_sides(&mut self, left: &[T], right: &[T]) {
        for (column, right) in self.entries.chunks_mut(self.rows).zip(right) {
            for (entry, left) in column.iter_mut().zip(left) {
                *entry = left.clone() * right * &*entry;
            }
        }
    }

    /// self += factor·other
    pub fn add_scaled(&mut self, factor: &T, other: &Self) {
        let rows = self.rows;
        self.in_blocks(1, T::BLOCK.1, &|first, block| {
            T::add_scaled(block, factor, &other.entries[first * rows..]);
        });
    }

    /// The same for a term of a series. Returns whether any entry changed by more than a rounding.
    pub fn accumulate(&mut self, factor: &T, term: &Self) -> bool {
        self.add_scaled(factor, term);
        let mut pairs = term.entries().iter().zip(self.entries());
        pairs.any(|(term, sum)| (term.clone() * factor).matters_to(sum))
    }

    /// The largest sum of magnitudes in a column, which bounds the spectrum.
    pub fn norm(&self) -> Size {
        self.entries.chunks(self.rows).map(T::absolute_sum).fold(Size::ZERO, Size::max)
    }

    pub fn times(&self, right: &Self) -> Self {
        let mut product = Self::zeros(self.rows, right.columns());
        product.add_product(self, right);
        product
    }

    pub fn times_vector(&self, vector: &[T]) -> Vec<T> {
        self.times(&Self::from_entries(vector.len(), vector.to_vec())).entries.to_vec()
    }

    /// self += left·right
    pub fn add_product(&mut self, left: &Self, right: &Self) {
        self.add_part_of_product(left, right, false);
    }

    /// self += left·right at half the cost, where both terms are known to be symmetric.
    pub fn add_symmetric_product(&mut self, left: &Self, right: &Self) {
        self.add_part_of_product(left, right, true);
        self.for_each_mirrored(|lower, upper| *upper = lower.clone());
    }

    pub(super) fn add_part_of_product(&mut self, left: &Self, right: &Self, only_lower: bool) {
        self.in_blocks(left.columns(), T::PRODUCT_WIDTH, &|first, block| {
            let right =
                &right.entries[first * right.rows..][..block.len() / left.rows * right.rows];
            T::multiply_add(block, &left.entries, left.rows, right, only_lower.then_some(first));
        });
    }

    /// Calls `visit` on each entry below the diagonal and its mirror image, tile by tile.
    #[inline(always)]
    pub fn for_each_mirrored(&mut self, visit: impl Fn(&mut T, &mut T)) {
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

    /// Runs `work(first column, entries)` on blocks of columns, in parallel where that pays. Each
    /// entry costs `inner` multiply-adds. The blocks do not depend on the number of threads.
    pub fn in_blocks(
        &mut self,
        inner: usize,
        least_width: usize,
        work: &(dyn Fn(usize, &mut [T]) + Sync),
    ) {
        checkpoint();
        let width = (T::BLOCK.0 / (self.rows * inner)).max(least_width);
        if (1..=width).contains(&self.columns()) {
            return work(0, &mut self.entries);
        }
        let blocks = self.entries.chunks_mut(width * self.rows).enumerate();
        parallel::map(blocks, |(index, block)| work(index * width, block));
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
    use crate::{Precision, with_numbers};

    /// Signed and steeply graded, with zeros: each entry must be right against its own terms.
    fn check_square<T: Scalar>(size: usize, grade: f64, precision: Precision) {
        let matrix = Matrix::from_fn(size, size, |i, j| {
            let scale = grade.powi(i.abs_diff(j) as i32) * ((i * j) % 3) as f64;
            let sign = if (i + j) % 5 == 0 { -1.0 } else { 1.0 };
            T::at(sign * scale, precision) / T::of((i + j + 1) as f64)
        });
        let mut symmetric = Matrix::zeros(size, size);
        symmetric.add_symmetric_product(&matrix, &matrix);
        let general = matrix.times(&matrix);
        for (i, j) in (0..size).map(|i| (i, (7 * i + 1) % size)) {
            let terms = (0..size).map(|k| matrix[(i, k)].clone() * &matrix[(k, j)]);
            let gross = terms.clone().fold(Size::ZERO, |sum, term| sum + term.size());
            let plain = terms.fold(T::zero(), |sum, term| sum + term);
            for product in [&symmetric, &general] {
                let error = (product[(i, j)].clone() - &plain).size();
                assert!(error <= gross * precision.rounding() * 16.0, "{precision:?} {i} {j}");
            }
        }
    }

    #[test]
    fn blocked_products_match_plain_sums() {
        for (bits, size, grade) in
            [(53, 400, 0.5), (106, 203, 0.5), (256, 140, 0.5), (256, 30, 1e-9), (4096, 12, 0.1)]
        {
            with_numbers!(Precision(bits), T => check_square::<T>(size, grade, Precision(bits)));
        }
    }

    fn check_solves<T: Scalar>(size: usize, precision: Precision) {
        let mut matrix = Matrix::from_fn(size, size, |i, j| {
            T::at(1.0, precision) / T::of((i + j + 1) as f64) + T::of(f64::from(i == j))
        });
        let exact = Matrix::from_fn(size, 3, |i, j| T::at((i * j) as f64 - 7.5, precision));
        let mut solved = matrix.times(&exact);
        assert!(T::cholesky(matrix.entries_mut(), size));
        T::solve_lower(matrix.entries(), size, solved.entries_mut());
        T::solve_transposed(matrix.entries(), size, solved.entries_mut());
        solved.add_scaled(&-T::one(), &exact);
        assert!(solved.norm() < exact.norm() * precision.rounding() * 16.0);
    }

    #[test]
    fn solves_undo_products() {
        for precision in Precision::all().take(3) {
            with_numbers!(precision, T => check_solves::<T>(70, precision));
        }
    }
}
