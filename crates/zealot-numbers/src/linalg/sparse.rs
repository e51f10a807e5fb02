//! A sparse matrix, stored row by row.

use std::sync::OnceLock;

use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::parallel::{self, cached};

/// The rows of a full matrix that one thread multiplies by a few vectors.
const BAND: usize = 128;

#[derive(Debug, Clone)]
pub struct Sparse<T> {
    columns: usize,
    starts: Vec<usize>,
    entries: Vec<(usize, T)>,
    /// Its bands and its transpose with all their zeros, once a product has been quicker so.
    filled: (OnceLock<Vec<Matrix<T>>>, OnceLock<Matrix<T>>),
}

impl<T: Clone> Sparse<T> {
    /// Each row is a list of columns with their values.
    pub fn new<R: IntoIterator<Item = (usize, T)>>(
        columns: usize,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        Self::with_capacity(columns, 0, rows)
    }

    /// The same with room for so many entries, which spares a large matrix its copies.
    pub fn with_capacity<R: IntoIterator<Item = (usize, T)>>(
        columns: usize,
        entries: usize,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::with_capacity(entries));
        for row in rows {
            entries.extend(row);
            starts.push(entries.len());
        }
        Self { columns, starts, entries, filled: Default::default() }
    }

    /// With no row.
    pub fn empty(columns: usize) -> Self {
        Self::new::<[_; 0]>(columns, [])
    }

    pub fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entry_count(&self) -> usize {
        self.entries.len()
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> &[(usize, T)] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = &[(usize, T)]> {
        self.starts.windows(2).map(|ends| &self.entries[ends[0]..ends[1]])
    }

    pub fn transposed(&self) -> Self {
        let mut starts = vec![0; self.columns + 1];
        self.entries.iter().for_each(|entry| starts[entry.0 + 1] += 1);
        (0..self.columns).for_each(|column| starts[column + 1] += starts[column]);
        let (mut entries, mut next) = (self.entries.clone(), starts.clone());
        for (row, own) in self.rows().enumerate() {
            for (column, value) in own {
                entries[next[*column]] = (row, value.clone());
                next[*column] += 1;
            }
        }
        Self { columns: self.row_count(), starts, entries, filled: Default::default() }
    }
}

impl<T: Scalar> Sparse<T> {
    pub fn dense_transpose(&self) -> Matrix<T> {
        let mut matrix = Matrix::zeros(self.columns, self.row_count());
        for (row, entries) in self.rows().enumerate() {
            entries.iter().for_each(|(column, value)| matrix[(*column, row)] = value.clone());
        }
        matrix
    }

    fn bands(&self) -> Vec<Matrix<T>> {
        parallel::map((0..self.row_count()).step_by(BAND), |first| {
            let mut band = Matrix::zeros(BAND.min(self.row_count() - first), self.columns);
            for (row, entries) in self.rows().skip(first).take(BAND).enumerate() {
                entries.iter().for_each(|(column, value)| band[(row, *column)] = value.clone());
            }
            band
        })
    }

    /// self·vector
    pub fn times(&self, vector: &[T]) -> Vec<T> {
        self.on_rows(&Matrix::from_entries(1, vector.to_vec())).entries().to_vec()
    }

    /// self applied to each row of `vectors`, which is vectors·selfᵀ.
    pub fn on_rows(&self, vectors: &Matrix<T>) -> Matrix<T> {
        let mut images = Matrix::zeros(vectors.rows(), self.row_count());
        self.on_rows_into(&mut images, vectors);
        images
    }

    pub fn on_rows_into(&self, images: &mut Matrix<T>, vectors: &Matrix<T>) {
        self.on_rows_in_part(images, vectors, false);
    }

    /// With `only_lower`, the images are a square of which only the lower triangle need be right.
    pub fn on_rows_in_part(&self, images: &mut Matrix<T>, vectors: &Matrix<T>, only_lower: bool) {
        let is_full =
            self.columns >= 32 && 4 * self.entries.len() > self.columns * self.row_count();
        // The longer side of a product is the one that fills the vector registers.
        if is_full && self.row_count() >= 8 && vectors.rows() < 16 {
            let (bands, columns) = (cached(&self.filled.0, || self.bands()), vectors.transposed());
            let blocks = images.entries_mut().chunks_mut(BAND * vectors.rows());
            parallel::map(blocks.zip(bands), |(block, band)| {
                block.clone_from_slice(band.times(&columns).transposed().entries());
            });
            return;
        } else if is_full && self.row_count() >= 8 {
            images.entries_mut().fill(T::zero());
            let filled = cached(&self.filled.1, || self.dense_transpose());
            return images.add_part_of_product(vectors, filled, only_lower);
        }
        images.in_blocks(
            4 * self.entries.len() / self.row_count().max(1) + 1,
            T::BLOCK.1,
            &|first, block| {
                let starts = &self.starts[first..=first + block.len() / vectors.rows()];
                T::gather(
                    block,
                    starts,
                    &self.entries,
                    vectors.entries(),
                    only_lower.then_some(first),
                );
            },
        );
    }

    /// self·symmetric·selfᵀ
    pub fn around(&self, symmetric: &Matrix<T>) -> Matrix<T> {
        self.on_rows(&self.on_rows(symmetric).transposed())
    }
}
