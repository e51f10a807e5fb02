//! The one gate through which a computed number becomes a result, and the one loop that raises the
//! precision until it does.

use zealot_numbers::{Precision, Real, Size};

use crate::{Accuracy, Attempt, Failure, Limit, Settings};

/// A number under this fraction of its natural scale may be given as 0.
const NEGLIGIBLE: f64 = 1e-20;

/// The scale at which only a number under 1e-300 is given as 0.
pub(crate) const LEAST_SCALE: Size = Size::two_to(-931);

/// Tries each precision up to `max_bits` on the cases that are still [`Failure::Imprecise`].
pub(crate) fn each_at_rising_precision<C, R>(
    max_bits: u32,
    cases: &[C],
    mut attempt: impl FnMut(&[&C], Precision) -> Vec<Attempt<R>>,
) -> Vec<Attempt<R>> {
    let mut precisions = Precision::all().take_while(|precision| precision.0 <= max_bits);
    let mut outcomes = match precisions.next().filter(|_| !cases.is_empty()) {
        Some(first) => attempt(&Vec::from_iter(cases), first),
        None => cases.iter().map(|_| Err(Failure::Imprecise)).collect(),
    };
    for precision in precisions {
        let pairs = cases.iter().zip(&mut outcomes);
        let (open, slots): (Vec<&C>, Vec<_>) =
            pairs.filter(|pair| matches!(pair.1, Err(Failure::Imprecise))).unzip();
        if open.is_empty() {
            break;
        }
        slots.into_iter().zip(attempt(&open, precision)).for_each(|(slot, new)| *slot = new);
    }
    outcomes
}

/// The same for one case.
pub fn at_rising_precision<R>(
    max_bits: u32,
    mut attempt: impl FnMut(Precision) -> Attempt<R>,
) -> Attempt<R> {
    each_at_rising_precision(max_bits, &[()], |_, precision| vec![attempt(precision)]).remove(0)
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

    /// From a sum of so many squares.
    pub(crate) fn root_mean(self, count: usize) -> Self {
        let root = |square: Size| (square * (count as f64).recip()).sqrt();
        let (size, whole) = (root(self.size), root(self.error));
        let error = if whole < size { whole.squared() / size } else { whole };
        Self { value: (self.value / count as f64).sqrt(), size, error, scale: root(self.scale) }
    }

    /// The same, with its natural scale ignored if the question `has_no_scale`.
    pub(crate) fn unscaled_if(self, has_no_scale: bool) -> Self {
        if has_no_scale && self.scale != Size::ZERO {
            Self { scale: LEAST_SCALE, ..self }
        } else {
            self
        }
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

    pub(crate) fn certify(&mut self, estimate: Estimate) -> Attempt<f64> {
        let Estimate { value, size, error, scale } = estimate;
        let error = error + self.underflow;
        if value.is_normal() && self.admit(error, size).is_ok() {
            Ok(value)
        } else if scale == Size::ZERO && size == Size::ZERO || size + error <= scale * NEGLIGIBLE {
            Ok(0.0)
        } else if error < size * 0.5 && !value.is_normal() {
            Err(Limit::Range.into())
        } else {
            Err(Failure::Imprecise)
        }
    }

    /// Accepts an error that is within the tolerance times `size`.
    pub(crate) fn admit(&mut self, error: Size, size: Size) -> Attempt<()> {
        if error == Size::ZERO {
            return Ok(());
        }
        let relative = (error / size).to_f64() + f64::EPSILON / 2.0;
        if relative <= self.tolerance {
            self.accuracy.relative_error = self.accuracy.relative_error.max(relative);
            Ok(())
        } else {
            Err(Failure::Imprecise)
        }
    }
}
