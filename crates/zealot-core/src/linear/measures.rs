//! How controllable a system is as a whole, and from each state.

use itertools::Itertools;

use super::check;
use super::stage::{FAINTEST, Stage};
use super::system::{Clock, LinearSystem};
use crate::accuracy::Accuracy;
use crate::certify::{Certifier, Estimate, Setback, climb};
use crate::error::{Error, Limit};
use crate::linalg::{Matrix, Scalar, eigen};
use crate::number::{Big, Precision, Real, Size, with_numbers};
use crate::parallel;
use crate::steer::Displacement;
use crate::task::Failure;

/// A value, and how far it can be trusted.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Measure<V> {
    /// The value.
    pub value: V,
    /// How far it can be trusted.
    pub accuracy: Accuracy,
}

/// Climbs the precisions until `$body` gets its value through the certifier.
macro_rules! measured {
    ($system:expr, $stage:ident, $certifier:ident => $body:expr) => {
        climb(&$system.settings, |precision| {
            let mut certifier = Certifier::new(&$system.settings, precision);
            let $certifier = &mut certifier;
            let value = with_numbers!(precision, T => {
                let $stage = &*$system.stage::<T>(None, precision)?;
                $body?
            });
            Ok(Measure { value, accuracy: certifier.accuracy })
        })
        .map_err(|failure| match failure {
            Failure::Limit(limit) => Error::Limit(limit),
            Failure::OutOfReach(_) => unreachable!("a measure has no target"),
        })
    };
}

impl LinearSystem {
    /// M = C W Cᵀ, where W = ∫ e^(At) B Bᵀ e^(Aᵀt) dt from 0 to T, or Σ Aᵏ B Bᵀ (Aᵀ)ᵏ for k from 0
    /// to T − 1. Each entry is within the tolerance times the largest.
    pub fn gramian(&self) -> Result<Measure<Vec<Vec<f64>>>, Error> {
        measured!(self, stage, certifier => stage.entries(certifier))
    }

    /// tr M, which is the energy of the outputs' responses to an impulse at each input.
    pub fn gramian_trace(&self) -> Result<Measure<f64>, Error> {
        measured!(self, stage, certifier => certifier.certify(stage.trace()))
    }

    /// tr M⁻¹: the sum of the energies from 0 to each unit target. It is infinite if M is singular.
    pub fn inverse_trace(&self) -> Result<Measure<f64>, Error> {
        measured!(self, stage, certifier => self.of_inverse(stage, false, certifier))
    }

    /// λ_min(M), whose inverse is the energy from 0 to the hardest target of length 1. It is
    /// exactly 0 if M is singular.
    pub fn least_eigenvalue(&self) -> Result<Measure<f64>, Error> {
        measured!(self, stage, certifier => self.of_inverse(stage, true, certifier))
    }

    /// For each state i, the trace of the Gramian with an input at i alone: ∫ ‖C e^(At) eᵢ‖² dt, or
    /// Σ ‖C Aᵏ eᵢ‖², over the horizon. B plays no part.
    pub fn average_controllability(&self) -> Result<Measure<Vec<f64>>, Error> {
        let adjoint = self.adjoint();
        measured!(adjoint, stage, certifier => {
            stage.diagonal().into_iter().map(|entry| certifier.certify(entry)).collect::<Result<Vec<_>, _>>()
        })
    }

    /// For each state i, Σⱼ (1 − λⱼ²) vᵢⱼ² over the eigenvalues λⱼ and eigenvectors vⱼ of A, which
    /// is 1 − (A²)ᵢᵢ. It is defined for a symmetric A in discrete time.
    pub fn modal_controllability(&self) -> Result<Measure<Vec<f64>>, Error> {
        if self.clock == Clock::Continuous {
            let expected = "discrete time, in which modal controllability is defined";
            return check::refuse("discrete", expected.into(), "continuous time".into());
        }
        let matrix = self
            .task()
            .system
            .matrix(0.0, Precision::DOUBLE, &|_, _, entry: f64| entry)
            .dense_transpose();
        let pairs = || itertools::iproduct!(0..self.size(), 0..self.size());
        // A matrix of correlations, say, is symmetric only but for rounding.
        let margin = (matrix.norm() * 1e-14).to_f64();
        if let Some((i, j)) =
            pairs().find(|&(i, j)| (matrix[(i, j)] - matrix[(j, i)]).abs() > margin)
        {
            let expected = "a symmetric matrix, as the modes of any other are not orthogonal";
            let got = format!(
                "{:?} at ({i}, {j}) and {:?} at ({j}, {i})",
                matrix[(j, i)],
                matrix[(i, j)]
            );
            return check::refuse("A", expected.into(), got);
        }
        let value = parallel::map(0..self.size(), |i| {
            // These sums are exact.
            let products =
                (0..self.size()).map(|j| (Big::of(-matrix[(i, j)]), Big::of(matrix[(j, i)])));
            let products = products.chain([(Big::one(), Big::one())]).collect_vec();
            Big::sum_of_products(products.iter().map(|(a, b)| (a, b))).to_f64()
        });
        Ok(Measure { value, accuracy: Accuracy::default() })
    }

    /// The trace of M⁻¹, or one over its largest eigenvalue.
    fn of_inverse<T: Scalar>(
        &self,
        stage: &Stage<T>,
        is_least: bool,
        certifier: &mut Certifier,
    ) -> Result<f64, Setback> {
        let (size, factored) = (self.outputs.count(), self.factored(stage));
        if !factored.as_ref().is_ok_and(|found| found.kept.len() == size)
            && !self.reachable()?.is_full()
        {
            return Ok(if is_least { 0.0 } else { f64::INFINITY });
        }
        let (gramian, precision) = (&factored?.gramian, stage.errors.blur.precision);
        let unit = |&one: &usize| {
            let values = (0..size).map(|output| T::at(f64::from(output == one), precision));
            Displacement::new(values.collect(), Size::ZERO, Size::ZERO)
        };
        let columns = parallel::blocks(&(0..size).collect_vec(), 16, |block| {
            gramian.solve(&block.iter().map(unit).collect_vec().iter().collect_vec())
        });
        let trace = columns.iter().fold(T::zero(), |sum, column| sum + column.dot(column));
        // The error of M⁻¹ is at most that of its trace.
        let error = columns
            .iter()
            .fold(Size::ZERO, |sum, column| sum + gramian.product(column, column).error);
        if !is_least {
            return certifier.certify(Estimate::new(&trace, error, FAINTEST));
        }
        if !error.is_under(trace.size()) {
            return Err(Setback::Imprecise);
        }
        let scale = T::one() / &trace;
        let scaled = Matrix::from_fn(size, size, |i, j| columns[j].costate[i].clone() * &scale);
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
        let least = scale / greatest.ok_or(Setback::Imprecise)?;
        let relative = error * least.size() + rounding * roundings;
        certifier.certify(Estimate::new(&least, relative * least.size(), FAINTEST))
    }
}

/// Computed in numbers of the type `U`.
fn greatest_eigenvalue<U: Scalar, T: Scalar>(
    matrix: &Matrix<T>,
    precision: Precision,
) -> Option<T> {
    let entry = |i: usize, j: usize| matrix[(i.max(j), i.min(j))].cast::<U>();
    let (values, _) = eigen(Matrix::from_fn(matrix.rows(), matrix.rows(), entry), precision)?;
    values.into_iter().reduce(|a, b| if b > a { b } else { a }).map(|value| value.cast())
}

impl<T: Scalar> Stage<T> {
    fn diagonal(&self) -> Vec<Estimate> {
        let blur = self.errors.blur;
        let estimate = |output: usize| {
            let entry = &self.gramian[(output, output)];
            Estimate::new(
                entry,
                (blur.entries + blur.flow * 2.0) * (entry.size() + blur.floor),
                FAINTEST,
            )
        };
        (0..self.gramian.rows()).map(estimate).collect()
    }

    fn trace(&self) -> Estimate {
        let (outputs, diagonal) = (0..self.gramian.rows(), self.diagonal());
        let trace = outputs.fold(T::zero(), |sum, output| sum + &self.gramian[(output, output)]);
        let error = diagonal.iter().fold(Size::ZERO, |sum, entry| sum + entry.error);
        Estimate::new(&trace, error, FAINTEST)
    }

    fn entries(&self, certifier: &mut Certifier) -> Result<Vec<Vec<f64>>, Setback> {
        let larger = |a: Estimate, b: Estimate| if b.size.is_under(a.size) { a } else { b };
        let largest = self.diagonal().into_iter().reduce(larger).ok_or(Setback::Imprecise)?;
        let is_zero = certifier.certify(largest)? == 0.0;
        let entry = |entry: &T| if is_zero { 0.0 } else { entry.to_f64() };
        let rows = self.gramian.entries().chunks(self.gramian.rows());
        let rows: Vec<Vec<f64>> = rows.map(|row| row.iter().map(entry).collect()).collect();
        let is_finite = rows.iter().flatten().all(|entry| entry.is_finite());
        match () {
            () if is_finite => Ok(rows),
            () if self.errors.blur.precision > Precision::DOUBLE_DOUBLE => Err(Limit::Range.into()),
            () => Err(Setback::Imprecise),
        }
    }
}
