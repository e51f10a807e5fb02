//! A matrix as the product of two thin ones.

use super::matrix::Matrix;
use super::scalar::Scalar;

/// Factors whose product differs from the matrix by some 32 roundings of its largest entry, by
/// Gaussian elimination with full pivoting. It stops at the rank, where a library's goes on.
pub(crate) fn low_rank(mut rest: Matrix<f64>) -> (Matrix<f64>, Matrix<f64>) {
    let (rows, columns) = (rest.rows(), rest.columns());
    let largest = |matrix: &Matrix<f64>| {
        let sizes = matrix.entries().iter().map(|entry| entry.abs()).enumerate();
        sizes.fold((0, 0.0), |best, entry| if entry.1 > best.1 { entry } else { best })
    };
    let ((mut place, mut size), mut left, mut right) = (largest(&rest), Vec::new(), Vec::new());
    let negligible = 16.0 * f64::EPSILON * size;
    while right.len() < columns * columns && (size > negligible || left.is_empty()) {
        let (row, pivot) = (place % rows, rest.entries()[place]);
        let column: Vec<f64> =
            rest.column(place / rows).iter().map(|entry| entry / pivot).collect();
        for index in 0..columns {
            let factor = rest[(row, index)];
            f64::add_scaled(rest.column_mut(index), &-factor, &column);
            right.push(factor);
        }
        left.extend(column);
        (place, size) = largest(&rest);
    }
    (Matrix::from_entries(rows, left), Matrix::from_entries(columns, right).transposed())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decaying_powers_need_few_columns() {
        let powers = Matrix::from_fn(200, 99, |i, k| (-0.01 * (i * k) as f64).exp());
        let (left, right) = low_rank(powers.clone());
        assert!(left.columns() < 35, "{}", left.columns());
        assert!(
            left.times(&right)
                .entries()
                .iter()
                .zip(powers.entries())
                .all(|(a, b)| (a - b).abs() < 5e-15)
        );
    }
}
