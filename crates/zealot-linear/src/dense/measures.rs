//! Measures of the Gramian M itself.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Size, parallel};

use super::endpoint::EndpointMap;
use crate::certify::{Certifier, Estimate, LEAST_SCALE};
use crate::energy::OutputVector;
use crate::{Attempt, Failure, Limit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum GramianMeasure {
    /// Row by row, each within the tolerance times the largest.
    Entries,
    Diagonal,
    Trace,
    /// Infinite if M is singular.
    InverseTrace,
    /// Exactly 0 if M is singular.
    LeastEigenvalue,
}

impl<T: Scalar> EndpointMap<T> {
    pub(super) fn measure(
        &self,
        measure: GramianMeasure,
        certifier: &mut Certifier,
    ) -> Attempt<Vec<f64>> {
        // δMᵢᵢ = (η + 2φ) Dᵢ²
        let (gramian, error) = (self.gramian(), self.error);
        let mut certify = |sum: &T, terms: usize| {
            let squares = sum.size() + error.floor * terms as f64;
            let error = (error.entries + error.transitions * 2.0) * squares;
            certifier.certify(Estimate::new(sum, error, LEAST_SCALE))
        };
        let diagonal = (0..gramian.rows()).map(|output| &gramian[(output, output)]);
        let single = match measure {
            GramianMeasure::Diagonal => return diagonal.map(|entry| certify(entry, 1)).collect(),
            GramianMeasure::Entries => {
                let largest = diagonal.reduce(|a, b| if b.size() < a.size() { a } else { b });
                let is_zero = certify(largest.ok_or(Failure::Imprecise)?, 1)? == 0.0;
                let rounded = |entry: &T| if is_zero { 0.0 } else { entry.to_f64() };
                let entries = gramian.entries().iter().map(rounded).collect_vec();
                return match entries.iter().all(|entry| entry.is_finite()) {
                    true => Ok(entries),
                    false if error.precision > Precision::DOUBLE_DOUBLE => Err(Limit::Range.into()),
                    false => Err(Failure::Imprecise),
                };
            }
            GramianMeasure::Trace => {
                certify(&diagonal.fold(T::zero(), |a, b| a + b), gramian.rows())
            }
            GramianMeasure::InverseTrace => self.of_inverse(false, certifier),
            GramianMeasure::LeastEigenvalue => self.of_inverse(true, certifier),
        };
        Ok(vec![single?])
    }

    /// The trace of M⁻¹, or one over its greatest eigenvalue.
    fn of_inverse(&self, is_least: bool, certifier: &mut Certifier) -> Attempt<f64> {
        let (size, independent) = (self.outputs.row_count(), self.independent());
        let has_factored = independent.as_ref().is_ok_and(|found| found.kept.len() == size);
        if !has_factored && !self.reachability.reachable()?.is_full() {
            return Ok(if is_least { 0.0 } else { f64::INFINITY });
        }
        let (factor, precision) = (&independent?.factor, self.error.precision);
        let unit =
            |&one: &usize| (0..size).map(|at| T::at(f64::from(at == one), precision)).collect();
        let columns = parallel::blocks(&(0..size).collect_vec(), 16, |block| {
            factor.solve(&block.iter().map(unit).map(OutputVector::exact).collect_vec())
        });
        let trace = columns.iter().fold(T::zero(), |sum, column| sum + column.dot(column));
        // The error of M⁻¹ is at most that of its trace.
        let error =
            columns.iter().fold(Size::ZERO, |sum, one| sum + factor.product(one, one).error);
        if !is_least {
            return certifier.certify(Estimate::new(&trace, error, LEAST_SCALE));
        } else if !error.is_under(trace.size()) {
            return Err(Failure::Imprecise);
        }
        let scale = T::one() / &trace;
        let scaled = Matrix::from_fn(size, size, |i, j| columns[j].values[i].clone() * &scale);
        // The greatest eigenvalue is well conditioned, so f64 mostly does.
        let roundings = 8.0 + 8.0 * (size as f64).sqrt();
        let in_f64 = roundings * f64::EPSILON < self.reachability.settings.tolerance;
        let find = if in_f64 { greatest_eigenvalue::<f64, T> } else { greatest_eigenvalue::<T, T> };
        let greatest = find(&scaled, precision);
        let rounding =
            if in_f64 { Precision::DOUBLE.rounding() } else { precision.rounding() * size as f64 };
        let least = scale / greatest.ok_or(Failure::Imprecise)?;
        let relative = error * least.size() + rounding * roundings;
        certifier.certify(Estimate::new(&least, relative * least.size(), LEAST_SCALE))
    }
}

/// Computed in numbers of the type `U`.
fn greatest_eigenvalue<U: Scalar, T: Scalar>(
    matrix: &Matrix<T>,
    precision: Precision,
) -> Option<T> {
    let entry = |i: usize, j: usize| matrix[(i.max(j), i.min(j))].cast::<U>();
    let (values, _) = U::eigen(Matrix::from_fn(matrix.rows(), matrix.rows(), entry), precision)?;
    values.into_iter().reduce(|a, b| if b > a { b } else { a }).map(|value| value.cast())
}
