//! Measures of the Gramian M itself.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Size, parallel, with_any};

use super::endpoint::EndpointMap;
use super::method::Dense;
use crate::accuracy::Accuracy;
use crate::certify::{Certifier, Estimate, LEAST_SCALE, at_rising_precision};
use crate::energy::OutputVector;
use crate::failure::{Attempt, Failure};
use crate::limit::Limit;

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

impl Dense {
    pub(crate) fn measure(&self, measure: GramianMeasure) -> Attempt<(Vec<f64>, Accuracy)> {
        at_rising_precision(self.settings.max_bits, |precision| {
            let mut certifier = Certifier::new(&self.settings, precision);
            let values = with_any!(self.endpoint_map(precision)?, map => self.measure_at(map, measure, &mut certifier))?;
            Ok((values, certifier.accuracy))
        })
    }

    fn measure_at<T: Scalar>(
        &self,
        map: &EndpointMap<T>,
        measure: GramianMeasure,
        certifier: &mut Certifier,
    ) -> Attempt<Vec<f64>> {
        // δMᵢᵢ = (η + 2φ) Dᵢ²
        let (gramian, error) = (map.gramian(), map.error);
        let estimate = |sum: &T, terms: usize| {
            let squares = sum.size() + error.floor * terms as f64;
            Estimate::new(sum, (error.entries + error.transitions * 2.0) * squares, LEAST_SCALE)
        };
        let diagonal = (0..gramian.rows()).map(|output| &gramian[(output, output)]);
        match measure {
            GramianMeasure::Diagonal => {
                diagonal.map(|entry| certifier.certify(estimate(entry, 1))).collect()
            }
            GramianMeasure::Trace => Ok(vec![certifier.certify(estimate(
                &diagonal.fold(T::zero(), |sum, entry| sum + entry),
                gramian.rows(),
            ))?]),
            GramianMeasure::Entries => {
                let largest =
                    diagonal.reduce(|a, b| if b.size().is_under(a.size()) { a } else { b });
                let is_zero =
                    certifier.certify(estimate(largest.ok_or(Failure::Imprecise)?, 1))? == 0.0;
                let entries = gramian
                    .entries()
                    .iter()
                    .map(|entry| if is_zero { 0.0 } else { entry.to_f64() })
                    .collect_vec();
                match entries.iter().all(|entry| entry.is_finite()) {
                    true => Ok(entries),
                    false if error.precision > Precision::DOUBLE_DOUBLE => Err(Limit::Range.into()),
                    false => Err(Failure::Imprecise),
                }
            }
            _ => Ok(vec![self.of_inverse(
                map,
                measure == GramianMeasure::LeastEigenvalue,
                certifier,
            )?]),
        }
    }

    /// The trace of M⁻¹, or one over its greatest eigenvalue.
    fn of_inverse<T: Scalar>(
        &self,
        map: &EndpointMap<T>,
        is_least: bool,
        certifier: &mut Certifier,
    ) -> Attempt<f64> {
        let (size, independent) = (self.system.outputs.count(), self.independent(map));
        if !independent.as_ref().is_ok_and(|found| found.kept.len() == size)
            && !self.reachable()?.is_full()
        {
            return Ok(if is_least { 0.0 } else { f64::INFINITY });
        }
        let (factor, precision) = (&independent?.factor, map.error.precision);
        let unit = |&one: &usize| {
            OutputVector::exact(
                (0..size).map(|at| T::at(f64::from(at == one), precision)).collect(),
            )
        };
        let columns = parallel::blocks(&(0..size).collect_vec(), 16, |block| {
            factor.solve(&block.iter().map(unit).collect_vec())
        });
        let trace = columns.iter().fold(T::zero(), |sum, column| sum + column.dot(column));
        // The error of M⁻¹ is at most that of its trace.
        let error = columns
            .iter()
            .fold(Size::ZERO, |sum, column| sum + factor.product(column, column).error);
        if !is_least {
            return certifier.certify(Estimate::new(&trace, error, LEAST_SCALE));
        } else if !error.is_under(trace.size()) {
            return Err(Failure::Imprecise);
        }
        let scale = T::one() / &trace;
        let scaled = Matrix::from_fn(size, size, |i, j| columns[j].values[i].clone() * &scale);
        // The greatest eigenvalue is well conditioned, so f64 mostly does.
        let roundings = 8.0 + 8.0 * (size as f64).sqrt();
        let (greatest, rounding) = match roundings * f64::EPSILON < self.settings.tolerance {
            true => (
                greatest_eigenvalue::<f64, T>(&scaled, Precision::DOUBLE),
                Precision::DOUBLE.rounding(),
            ),
            false => (
                greatest_eigenvalue::<T, T>(&scaled, precision),
                precision.rounding() * size as f64,
            ),
        };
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
