//! The kernels of high precision. Every sum is fused, and large products go through residues.

use super::matrix::Matrix;
use super::scalar::Scalar;
use super::{compress, residues};
use crate::number::{Big, Precision, Real, Size};
use crate::parallel;

impl Scalar for Big {
    const LANES: usize = 1;
    const BLOCK: (usize, usize) = (20_000, 8);
    /// A product shares out its own work, and converts its left side once for each block.
    const PRODUCT_WIDTH: usize = 512;

    fn multiply_add(
        out: &mut [Self],
        left: &[Self],
        rows: usize,
        right: &[Self],
        diagonal: Option<usize>,
    ) {
        if residues::multiply_add(out, left, rows, right, diagonal) {
            return;
        }
        let (terms, run) = (left.len() / rows, 1 + Self::BLOCK.0 * rows / left.len() / 4);
        parallel::map(out.chunks_mut(run).enumerate(), |(index, out)| {
            for (at, sum) in (index * run..).zip(out) {
                let (row, column) = (at % rows, at / rows);
                if diagonal.is_none_or(|first| row >= first + column) {
                    let pairs = left[row..].iter().step_by(rows).zip(&right[column * terms..]);
                    sum.absorb(Self::sum_of_products(pairs));
                }
            }
        });
    }

    fn dot(a: &[Self], b: &[Self]) -> Self {
        Self::sum_of_products(a.iter().zip(b))
    }

    fn add_scaled(sum: &mut [Self], factor: &Self, term: &[Self]) {
        sum.iter_mut().zip(term).for_each(|(sum, term)| sum.add_product(factor, term));
    }

    fn gather(
        out: &mut [Self],
        starts: &[usize],
        entries: &[(usize, Self)],
        columns: &[Self],
        diagonal: Option<usize>,
    ) {
        let rows = out.len() / (starts.len() - 1);
        for (column, (out, ends)) in out.chunks_mut(rows).zip(starts.windows(2)).enumerate() {
            let above = diagonal.map_or(0, |first| first + column);
            for (row, out) in out.iter_mut().enumerate().skip(above) {
                let terms = entries[ends[0]..ends[1]]
                    .iter()
                    .map(|(index, value)| (value, &columns[index * rows + row]));
                *out = Self::sum_of_products(terms);
            }
        }
    }

    fn compressed(flipped: Matrix<Self>, precision: Precision) -> Vec<Vec<Self>> {
        compress::by_cholesky(&flipped, precision)
            .unwrap_or_else(|| compress::by_gram_schmidt(flipped, precision))
    }

    fn absolute_sum(vector: &[Self]) -> Size {
        let sized = vector.iter().filter(|entry| !entry.words.is_empty());
        let top = sized.map(|entry| entry.exponent).max().unwrap_or(0);
        let part = |entry: &Self| {
            entry.fraction().abs()
                * f64::from_bits(
                    ((entry.exponent - top).clamp(-1023, 0) + 1023).cast_unsigned() << 52,
                )
        };
        Size::of(vector.iter().map(part).sum()) * Size::two_to(top)
    }
}
