//! A sparse symmetric matrix with a network's pattern.

use zealot_networks::Network;

use super::{Matrix, vectorised};
use crate::number::{DoubleDouble, RUN, Real};

#[derive(Debug, Clone)]
pub(crate) struct Sparse<T> {
    starts: Vec<usize>,
    entries: Vec<(usize, T)>,
}

impl<T: Real> Sparse<T> {
    /// `link(i, j, weight)` gives the entries off the diagonal.
    pub(crate) fn new(
        network: &Network,
        diagonal: impl Fn(usize) -> Option<T>,
        link: impl Fn(usize, usize, f64) -> T,
    ) -> Self {
        let mut starts = vec![0];
        let mut entries = Vec::new();
        for node in 0..network.node_count() {
            entries.extend(diagonal(node).map(|value| (node, value)));
            entries.extend(
                network.row(node).map(|(other, weight)| (other, link(node, other, weight))),
            );
            starts.push(entries.len());
        }
        Self { starts, entries }
    }

    pub(crate) fn size(&self) -> usize {
        self.starts.len() - 1
    }

    /// left·self
    pub(crate) fn after(&self, left: &Matrix<T>) -> Matrix<T> {
        let mut product = Matrix::zeros(left.rows(), self.size());
        self.multiply_into(&mut product, left);
        product
    }

    /// out = left·self. Each row of `left` is one vector, so vector instructions run across them.
    pub(crate) fn multiply_into(&self, out: &mut Matrix<T>, left: &Matrix<T>) {
        let rows = left.rows();
        out.in_blocks(4 * self.entries.len() / self.size() + 1, |first, block| {
            vectorised(
                #[inline(always)]
                || {
                    for (offset, out) in block.chunks_exact_mut(rows).enumerate() {
                        let entries = self.column(first + offset);
                        let mut row = 0;
                        row = gather_blocks::<T, 32>(out, row, entries, left);
                        row = gather_blocks::<T, 8>(out, row, entries, left);
                        row = gather_blocks::<T, 4>(out, row, entries, left);
                        row = gather_blocks::<T, 2>(out, row, entries, left);
                        gather_blocks::<T, 1>(out, row, entries, left);
                    }
                },
            );
        });
    }

    /// The entries of each column, with their rows.
    #[inline(always)]
    pub(crate) fn columns(&self) -> impl Iterator<Item = &[(usize, T)]> {
        self.starts.windows(2).map(|ends| &self.entries[ends[0]..ends[1]])
    }

    #[inline(always)]
    fn column(&self, node: usize) -> &[(usize, T)] {
        &self.entries[self.starts[node]..self.starts[node + 1]]
    }
}

/// Fills `out` from `row` on in blocks of `WIDTH`, summing in registers. Returns the next row.
#[inline(always)]
fn gather_blocks<T: Real, const WIDTH: usize>(
    out: &mut [T],
    mut row: usize,
    entries: &[(usize, T)],
    left: &Matrix<T>,
) -> usize {
    let rows = out.len();
    while let Some(out) = out[row..].first_chunk_mut::<WIDTH>() {
        let mut sums: [T; WIDTH] = std::array::from_fn(|_| T::zero());
        for run in entries.chunks(if T::BITS == DoubleDouble::BITS { RUN } else { usize::MAX }) {
            for (other, value) in run {
                let source = &left.entries()[other * rows + row..][..WIDTH];
                for lane in 0..WIDTH {
                    sums[lane].add_product_in_run(value, &source[lane]);
                }
            }
            for sum in &mut sums {
                sum.end_run();
            }
        }
        *out = sums;
        row += WIDTH;
    }
    row
}
