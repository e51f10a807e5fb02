//! The one gate through which a computed number becomes a result, and the climb through the
//! precisions until it does.

use crate::accuracy::Accuracy;
use crate::error::Limit;
use crate::number::{Precision, Real, Size};
use crate::settings::Settings;
use crate::task::Failure;

/// A number under this fraction of its natural scale may be given as 0.
pub(crate) const NEGLIGIBLE: f64 = 1e-20;

/// Why an attempt gave no result.
#[derive(Debug, Clone)]
pub(crate) enum Setback {
    /// A higher precision may do.
    Imprecise,
    /// No precision will.
    Failed(Failure),
}

impl<F: Into<Failure>> From<F> for Setback {
    fn from(failure: F) -> Self {
        Self::Failed(failure.into())
    }
}

/// Tries each precision in turn until one is enough.
pub(crate) fn climb<R>(
    settings: &Settings,
    mut attempt: impl FnMut(Precision) -> Result<R, Setback>,
) -> Result<R, Failure> {
    for precision in Precision::all().take_while(|precision| precision.0 <= settings.max_bits) {
        match attempt(precision) {
            Ok(result) => return Ok(result),
            Err(Setback::Failed(failure)) => return Err(failure),
            Err(Setback::Imprecise) => {}
        }
    }
    Err(Limit::Precision { bits: settings.max_bits }.into())
}

/// The same for many cases, of which each stops at its own precision.
pub(crate) fn climb_each<C, R>(
    settings: &Settings,
    cases: &[C],
    attempt: impl Fn(&[&C], Precision) -> Vec<Result<R, Setback>>,
) -> Vec<Result<R, Failure>> {
    let mut outcomes: Vec<_> = cases.iter().map(|_| Err(Setback::Imprecise)).collect();
    let is_open = |outcome: &Result<R, Setback>| matches!(outcome, Err(Setback::Imprecise));
    for precision in Precision::all().take_while(|precision| precision.0 <= settings.max_bits) {
        let (open, slots): (Vec<&C>, Vec<_>) =
            cases.iter().zip(&mut outcomes).filter(|pair| is_open(pair.1)).unzip();
        if !open.is_empty() {
            slots
                .into_iter()
                .zip(attempt(&open, precision))
                .for_each(|(slot, outcome)| *slot = outcome);
        }
    }
    let failure = |setback| match setback {
        Setback::Failed(failure) => failure,
        Setback::Imprecise => Limit::Precision { bits: settings.max_bits }.into(),
    };
    outcomes.into_iter().map(|outcome| outcome.map_err(failure)).collect()
}

/// A computed number with its absolute error.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    pub(crate) size: Size,
    pub(crate) error: Size,
    /// The natural scale of such a number, which decides when it counts as 0.
    pub(crate) scale: Size,
}

impl Estimate {
    pub(crate) fn new<T: Real>(value: &T, error: Size, scale: Size) -> Self {
        Self { value: value.to_f64(), size: value.size(), error, scale }
    }
}

/// Lets through the numbers that meet the tolerance, and remembers the worst of them.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Certifier {
    tolerance: f64,
    underflow: Size,
    pub(crate) accuracy: Accuracy,
}

impl Certifier {
    pub(crate) fn new(settings: &Settings, precision: Precision) -> Self {
        let accuracy = Accuracy { precision_bits: precision.0, ..Accuracy::default() };
        Self { tolerance: settings.tolerance, underflow: precision.tiny(), accuracy }
    }

    pub(crate) fn certify(&mut self, estimate: Estimate) -> Result<f64, Setback> {
        let Estimate { value, size, error, scale } = estimate;
        let error = error + self.underflow;
        if value.is_normal() && self.admit(error, size).is_ok() {
            Ok(value)
        } else if scale == Size::ZERO && size == Size::ZERO || size + error <= scale * NEGLIGIBLE {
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
