//! Rough magnitudes of any range, for error estimates.

use std::borrow::Borrow;
use std::ops::{Add, Div, Mul};

/// A non-negative number held as its base-2 logarithm, so that 2⁻⁴⁰⁹⁶ is no trouble.
///
/// NaN spreads through every operation and fails every comparison, so a broken estimate can never
/// certify a result.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Size(f64);

impl Size {
    pub const ZERO: Self = Self(f64::NEG_INFINITY);
    pub const ONE: Self = Self(0.0);

    pub const fn two_to(exponent: f64) -> Self {
        Self(exponent)
    }

    /// The size of `value`. An overflowed value has no known size.
    #[inline]
    pub fn of(value: f64) -> Self {
        Self(if value.is_finite() { value.abs().log2() } else { f64::NAN })
    }

    pub fn to_f64(self) -> f64 {
        self.0.exp2()
    }

    pub fn log2(self) -> f64 {
        self.0
    }

    pub fn squared(self) -> Self {
        self * self
    }

    pub fn sqrt(self) -> Self {
        Self(self.0 / 2.0)
    }

    /// False if either is unknown.
    pub fn is_under(self, other: Self) -> bool {
        self < other
    }

    /// That of the largest value.
    pub fn of_largest(values: impl IntoIterator<Item: Borrow<f64>>) -> Self {
        // The bits of a magnitude are in its order, and integers are compared many at a time.
        let bits = values.into_iter().map(|value| value.borrow().abs().to_bits());
        Self::of(f64::from_bits(bits.fold(0, u64::max)))
    }

    pub fn min(self, other: Self) -> Self {
        if self.0.is_nan() || self < other { self } else { other }
    }

    pub fn max(self, other: Self) -> Self {
        if self.0.is_nan() || self > other { self } else { other }
    }
}

impl Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (low, high) = (self.min(other), self.max(other));
        // A term that far below changes nothing, and most are.
        if low == Self::ZERO || low.0 < high.0 - 54.0 {
            high
        } else {
            high * (1.0 + (low / high).to_f64())
        }
    }
}

impl Mul for Size {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms add")]
    fn mul(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

impl Mul<f64> for Size {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        self * Self::of(factor)
    }
}

impl Div for Size {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms subtract")]
    fn div(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }
}
