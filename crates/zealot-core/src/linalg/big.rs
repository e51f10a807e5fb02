//! The kernels of high precision. Every sum is fused, and large products go through residues.

use super::residues;
use super::scalar::Scalar;
use crate::number::{Big, Real, Size};

/// The rows of a product that share one fixed-point format.
const TILE: usize = 128;

impl Scalar for Big {
    const LANES: usize = 1;
    const BLOCK: (usize, usize) = (20_000, 56);

    fn multiply_add(
        out: &mut [Self],
        left: &[Self],
        rows: usize,
        right: &[Self],
        diagonal: Option<usize>,
    ) {
        let right: Vec<Vec<&Self>> =
            right.chunks(left.len() / rows).map(|column| column.iter().collect()).collect();
        for first in (diagonal.unwrap_or(0)..rows).step_by(TILE) {
            let row = |row: usize| left[row..].iter().step_by(rows).collect();
            let tile: Vec<Vec<&Self>> = (first..rows.min(first + TILE)).map(row).collect();
            let is_needed = |i: usize, j: usize| diagonal.is_none_or(|row| first + i >= row + j);
            let products = residues::Products::new(&tile, &right);
            for (j, out) in out.chunks_mut(rows).enumerate() {
                for i in (0..tile.len()).filter(|&i| is_needed(i, j)) {
                    let sum = &mut out[first + i];
                    let terms = tile[i].iter().copied().zip(right[j].iter().copied());
                    let product = products
                        .as_ref()
                        .map_or_else(|| Self::sum_of_products(terms), |all| all.entry(i, j));
                    *sum = if sum.words.is_empty() && sum.is_finite {
                        product
                    } else {
                        product + &*sum
                    };
                }
            }
        }
    }

    fn dot(a: &[Self], b: &[Self]) -> Self {
        Self::sum_of_products(a.iter().zip(b))
    }

    fn add_scaled(sum: &mut [Self], factor: &Self, term: &[Self]) {
        sum.iter_mut().zip(term).for_each(|(sum, term)| sum.add_product(factor, term));
    }

    fn gather(out: &mut [Self], starts: &[usize], entries: &[(usize, Self)], columns: &[Self]) {
        let rows = out.len() / (starts.len() - 1);
        for (out, ends) in out.chunks_mut(rows).zip(starts.windows(2)) {
            for (row, out) in out.iter_mut().enumerate() {
                let terms = entries[ends[0]..ends[1]]
                    .iter()
                    .map(|(index, value)| (value, &columns[index * rows + row]));
                *out = Self::sum_of_products(terms);
            }
        }
    }

    fn absolute_sum(vector: &[Self]) -> Size {
        vector.iter().fold(Size::ZERO, |sum, entry| sum + entry.size())
    }
}
