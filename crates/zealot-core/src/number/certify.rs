//! The one gate through which a computed number becomes a result.

use super::{Real, Size};
use crate::{Accuracy, Error, Limit};

/// A number under this fraction of its natural scale may be given as 0.
pub(crate) const NEGLIGIBLE: f64 = 1e-20;

/// Why an attempt gave no result.
#[derive(Debug, Clone)]
pub(crate) enum Setback {
    /// A higher precision may do.
    Imprecise,
    /// No precision will.
    Failed(Error),
}

impl<E: Into<Error>> From<E> for Setback {
    fn from(error: E) -> Self {
        Self::Failed(error.into())
    }
}

/// A computed number with its absolute error.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Estimate {
    value: f64,
    size: Size,
    error: Size,
    /// The natural scale of such a number, which decides when it counts as 0.
    scale: Size,
}

impl Estimate {
    pub(crate) fn new<T: Real>(value: &T, error: Size, scale: Size) -> Self {
        let underflow = if scale == Size::ZERO { Size::ZERO } else { T::TINY };
        Self { value: value.to_f64(), size: value.size(), error: error + underflow, scale }
    }
}

/// Lets through the numbers that meet the tolerance, and remembers the worst of them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Certifier {
    tolerance: f64,
    pub(crate) accuracy: Accuracy,
}

impl Certifier {
    pub(crate) fn new(tolerance: f64, bits: u32) -> Self {
        Self { tolerance, accuracy: Accuracy::exact_at(bits) }
    }

    pub(crate) fn certify(&mut self, estimate: Estimate) -> Result<f64, Setback> {
        let Estimate { value, size, error, scale } = estimate;
        if value.is_normal() && self.admit(error, size).is_ok() {
            Ok(value)
        } else if size + error <= scale * NEGLIGIBLE {
            Ok(0.0)
        } else if error < size * 0.5 && !value.is_normal() {
            Err(Limit::Range.into())
        } else {
            Err(Setback::Imprecise)
        }
    }

    /// Accepts an error that is within the tolerance times `size`.
    pub(crate) fn admit(&mut self, error: Size, size: Size) -> Result<(), Setback> {
        if error == Size::ZERO {
            return Ok(());
        }
        let relative = (error / size).to_f64() + f64::EPSILON / 2.0;
        if relative <= self.tolerance {
            self.accuracy.relative_error = self.accuracy.relative_error.max(relative);
            Ok(())
        } else {
            Err(Setback::Imprecise)
        }
    }
}
