//! Few rows that stand for many.

use super::matrix::Matrix;
use super::scalar::{Scalar, vectorised};
use crate::number::{Big, Precision, Real};

/// By Cholesky's factor of ZᵀZ in twice the bits, as big floats are quick only in products.
pub(super) fn by_cholesky(flipped: &Matrix<Big>, precision: Precision) -> Option<Vec<Vec<Big>>> {
    let (width, wide) = (flipped.rows(), Precision(2 * precision.0));
    let widened = Matrix::from_fn(width, flipped.columns(), |i, j| flipped[(i, j)].at_bits(wide));
    let mut factor = Matrix::zeros(width, width);
    factor.add_symmetric_product(&widened, &widened.transposed());
    let [margin, tiny] = [(precision.rounding() * 16.0).squared(), precision.tiny().squared()]
        .map(|size| Big::two_to(size.log2(), wide));
    (0..width).for_each(|i| factor[(i, i)] = (Big::one() + &margin) * &factor[(i, i)] + &tiny);
    let row = |factor: &Matrix<Big>, i| {
        let entry = |j| if j < i { Big::zero() } else { factor[(j, i)].at_bits(precision) };
        (0..width).map(entry).collect()
    };
    Big::cholesky(factor.entries_mut(), width)
        .then(|| (0..width).map(|i| row(&factor, i)).collect())
}

/// By modified Gram–Schmidt with pivoting, which stops at the rank of Z.
pub(super) fn by_gram_schmidt<T: Scalar>(mut rest: Matrix<T>, precision: Precision) -> Vec<Vec<T>> {
    let (width, mut rows) = (rest.rows(), Vec::new());
    let squares = |rest: &Matrix<T>| {
        let mut sums = vec![T::zero(); width];
        vectorised(
            #[inline(always)]
            || {
                for row in rest.entries().chunks(width) {
                    sums.iter_mut().zip(row).for_each(|(sum, entry)| sum.add_product(entry, entry));
                }
            },
        );
        sums
    };
    let [negligible, tiny] = [(precision.rounding() * 16.0).squared(), precision.tiny()]
        .map(|size| T::two_to(size.log2(), precision));
    let whole = squares(&rest);
    while rows.len() < rest.columns() {
        let left = squares(&rest);
        // A column whose squares underflow cannot be normalised.
        let shares =
            (0..width).filter(|&at| left[at] > tiny).map(|at| (at, left[at].clone() / &whole[at]));
        let largest = shares.reduce(|a, b| if b.1 > a.1 { b } else { a });
        let Some((pivot, _)) = largest.filter(|share| share.1 > negligible) else { break };
        let (inverse, mut new) = (T::one() / left[pivot].root(), vec![T::zero(); width]);
        let unit = |row: &[T]| row[pivot].clone() * &inverse;
        rest.entries().chunks(width).for_each(|row| T::add_scaled(&mut new, &unit(row), row));
        rest.entries_mut().chunks_mut(width).for_each(|row| T::add_scaled(row, &-unit(row), &new));
        rows.push(new);
    }
    rows
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steeply_graded_decays_keep_their_products_in_few_rows() {
        let decay = |i: usize, j: usize| (-1e-3 * (i * j) as f64).exp() * 1e-3_f64.powi(j as i32);
        let all = Matrix::from_fn(200, 40, decay);
        let rows = f64::compressed(all.transposed(), Precision::DOUBLE);
        assert!(rows.len() < 20, "{}", rows.len());
        let big = Matrix::from_fn(200, 40, |i, j| Big::at(all[(i, j)], Precision(256)));
        let big_rows = by_cholesky(&big.transposed(), Precision(256)).unwrap();
        for (a, b) in itertools::iproduct!(0..40, 0..40) {
            let product: f64 = rows.iter().map(|row| row[a] * row[b]).sum();
            assert!((product / f64::dot(all.column(a), all.column(b)) - 1.0).abs() < 1e-14);
            let product = Big::sum_of_products(big_rows.iter().map(|row| (&row[a], &row[b])));
            let ratio = product / Big::dot(big.column(a), big.column(b));
            assert!((ratio - Big::one()).to_f64().abs() < 1e-75);
        }
    }
}
