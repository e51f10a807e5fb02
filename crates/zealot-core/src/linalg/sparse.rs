//! A sparse matrix, stored row by row.

use std::sync::OnceLock;

use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::parallel::kept;

#[derive(Debug, Clone)]
pub(crate) struct Sparse<T> {
    columns: usize,
    starts: Vec<usize>,
    entries: Vec<(usize, T)>,
    /// The transpose with all its zeros, once a product has been quicker so.
    filled: OnceLock<Matrix<T>>,
}

impl<T: Clone> Sparse<T> {
    /// Each row is a list of columns with their values.
    pub(crate) fn new<R: IntoIterator<Item = (usize, T)>>(
        columns: usize,
        rows: impl IntoIterator<Item = R>,
    ) -> Self {
        let (mut starts, mut entries) = (vec![0], Vec::new());
        for row in rows {
            entries.extend(row);
            starts.push(entries.len());
        }
        Self { columns, starts, entries, filled: OnceLock::new() }
    }

    /// With no row.
    pub(crate) fn empty(columns: usize) -> Self {
        Self::new::<[_; 0]>(columns, [])
    }

    pub(crate) fn row_count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &[(usize, T)] {
        &self.entries[self.starts[row]..self.starts[row + 1]]
    }

    #[inline(always)]
    pub(crate) fn rows(&self) -> impl Iterator<Item = &[(usize, T)]> {
        self.starts.windows(2).map(|ends| &self.entries[ends[0]..ends[1]])
    }

    pub(crate) fn transposed(&self) -> Self {
        let mut columns = vec![Vec::new(); self.columns];
        for (row, entries) in self.rows().enumerate() {
            entries.iter().for_each(|(column, value)| columns[*column].push((row, value.clone())));
        }
        Self::new(self.row_count(), columns)
    }
}

impl<T: Scalar> Sparse<T> {
    pub(crate) fn dense_transpose(&self) -> Matrix<T> {
        let mut matrix = Matrix::zeros(self.columns, self.row_count());
        for (row, entries) in self.rows().enumerate() {
            entries.iter().for_each(|(column, value)| matrix[(*column, row)] = value.clone());
        }
        matrix
    }

    /// self·vector
    pub(crate) fn times(&self, vector: &[T]) -> Vec<T> {
        self.on_rows(&Matrix::from_entries(1, vector.to_vec())).entries().to_vec()
    }

    /// self applied to each row of `vectors`, which is vectors·selfᵀ.
    pub(crate) fn on_rows(&self, vectors: &Matrix<T>) -> Matrix<T> {
        let mut images = Matrix::zeros(vectors.rows(), self.row_count());
        self.on_rows_into(&mut images, vectors);
        images
    }

    pub(crate) fn on_rows_into(&self, images: &mut Matrix<T>, vectors: &Matrix<T>) {
        let is_full =
            self.columns >= 32 && 4 * self.entries.len() > self.columns * self.row_count();
        if is_full && vectors.rows().min(self.row_count()) >= 8 {
            images.entries_mut().fill(T::zero());
            return images.add_product(vectors, kept(&self.filled, || self.dense_transpose()));
        }
        images.in_blocks(
            4 * self.entries.len() / self.row_count() + 1,
            T::BLOCK.1,
            &|first, block| {
                let starts = &self.starts[first..=first + block.len() / vectors.rows()];
                T::gather(block, starts, &self.entries, vectors.entries());
            },
        );
    }

    /// self·symmetric·selfᵀ
    pub(crate) fn around(&self, symmetric: &Matrix<T>) -> Matrix<T> {
        self.on_rows(&self.on_rows(symmetric).transposed())
    }
}
