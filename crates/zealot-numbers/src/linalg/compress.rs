//! Few rows that stand for many.

use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::number::{Precision, Size};

/// The R of a QR factorisation with pivoting, by modified Gram–Schmidt, so that RᵀR = ZᵀZ. It stops
/// once each column of Z is within 16 roundings of its own norm, so R has as many rows as Z's rank.
pub fn compressed<T: Scalar>(mut rest: Matrix<T>, precision: Precision) -> Vec<Vec<T>> {
    let height = rest.rows();
    let norms: Vec<Size> = rest.entries().chunks(height).map(T::norm).collect();
    let mut rows = Vec::new();
    while rows.len() < height {
        // A column whose squares underflow cannot be normalised.
        let share = |(rest, &all): (Size, _)| {
            if rest.squared() > precision.tiny() { rest / all } else { Size::ZERO }
        };
        let left = rest.entries().chunks(height).map(T::norm).zip(&norms).map(share);
        let open = left.enumerate().filter(|column| column.1 > precision.rounding() * 16.0);
        let Some((pivot, _)) = open.reduce(|a, b| if b.1 > a.1 { b } else { a }) else { break };
        let column = rest.column(pivot);
        let inverse = T::one() / T::dot(column, column).root();
        let unit: Vec<T> = column.iter().map(|entry| entry.clone() * &inverse).collect();
        let project = |column: &mut [T]| {
            let part = T::dot(&unit, column);
            T::add_scaled(column, &-part.clone(), &unit);
            part
        };
        rows.push(rest.entries_mut().chunks_mut(height).map(project).collect());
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
        let rows = compressed(all.clone(), Precision::DOUBLE);
        assert!(rows.len() < 20, "{}", rows.len());
        for (a, b) in itertools::iproduct!(0..40, 0..40) {
            let product: f64 = rows.iter().map(|row| row[a] * row[b]).sum();
            assert!((product / f64::dot(all.column(a), all.column(b)) - 1.0).abs() < 1e-14);
        }
    }
}
