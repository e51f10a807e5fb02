//! The whole Gramian of a few outputs, from one pass backwards for each.

use zealot_numbers::{Matrix, Scalar, parallel};

use super::expansion::Table;
use super::operator::GramianOperator;

/// The unit vector of each output.
pub(super) fn units<T: Scalar>(outputs: usize) -> Vec<Vec<T>> {
    let unit = |one: usize| (0..outputs).map(|output| T::of(f64::from(output == one))).collect();
    (0..outputs).map(unit).collect()
}

/// For each output, samples of the signal that its unit multiplier gives. Their products add up to M.
pub(super) fn output_signals<T: Scalar + Copy>(
    operator: &GramianOperator<T>,
    outputs: usize,
    tables: &[Table<T>],
) -> Vec<Matrix<T>> {
    parallel::map(units(outputs), |unit| operator.signal(operator.costates(&[unit], 1), tables))
}

/// As the products of each output's signals, which loses less than products with M do.
pub(super) fn whole_gramian<T: Scalar + Copy>(
    operator: &GramianOperator<T>,
    outputs: usize,
) -> Matrix<T> {
    if operator.plan.is_function {
        let columns = operator.times(&units(outputs));
        return Matrix::from_fn(outputs, outputs, |i, j| {
            (columns[i][j] + columns[j][i]) * T::of(0.5)
        });
    }
    products(&output_signals(operator, outputs, &operator.tables))
}

/// M, from the signals of the outputs.
pub(super) fn products<T: Scalar>(signals: &[Matrix<T>]) -> Matrix<T> {
    let product = |i: usize, j: usize| T::dot(signals[i].entries(), signals[j].entries());
    Matrix::from_fn(signals.len(), signals.len(), product)
}
