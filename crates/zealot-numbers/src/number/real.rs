//! What the algorithms ask of a number.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::any::AnyVector;
use super::big::Big;
use super::precision::Precision;
use super::size::Size;

/// A floating-point number.
pub trait Real:
    'static
    + Clone
    + Send
    + Sync
    + PartialOrd
    + Neg<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + for<'a> Add<&'a Self, Output = Self>
    + for<'a> Sub<&'a Self, Output = Self>
    + for<'a> Mul<&'a Self, Output = Self>
    + for<'a> Div<&'a Self, Output = Self>
{
    /// A constant, which takes on the precision of whatever it meets.
    fn of(value: f64) -> Self;
    fn to_f64(&self) -> f64;
    fn root(&self) -> Self;
    /// self += a·b
    fn add_product(&mut self, a: &Self, b: &Self);
    /// Whether adding `self` to `sum` changes it by more than a rounding.
    fn matters_to(&self, sum: &Self) -> bool;
    /// The same number in the same type, or rounded to `f64` or double-double.
    fn cast<U: Real>(&self) -> U;
    fn into_any(values: Vec<Self>) -> AnyVector;

    /// An input to a computation at this precision.
    #[inline(always)]
    fn at(value: f64, _precision: Precision) -> Self {
        Self::of(value)
    }

    /// About 2^exponent, which may lie past the range of `f64`.
    fn two_to(exponent: f64, _precision: Precision) -> Self {
        Self::of(exponent.exp2())
    }

    /// By a series and squarings, each of which doubles the error.
    fn exp(&self) -> Self {
        let squarings = self.size().log2().clamp(0.0, 1000.0).ceil() as i32;
        let (small, mut order) = (self.magnitude() * Self::of(0.5_f64.powi(squarings)), 0.0);
        let (mut sum, mut term) = (Self::one(), Self::one());
        while term.matters_to(&sum) {
            order += 1.0;
            term = term * &small / Self::of(order);
            sum = sum + &term;
        }
        let root = if *self < Self::zero() { Self::one() / sum } else { sum };
        (0..squarings).fold(root, |power, _| power.clone() * power)
    }

    fn size(&self) -> Size {
        Size::of(self.to_f64())
    }

    #[inline(always)]
    fn zero() -> Self {
        Self::of(0.0)
    }

    #[inline(always)]
    fn one() -> Self {
        Self::of(1.0)
    }

    #[inline(always)]
    fn magnitude(&self) -> Self {
        if *self < Self::zero() { -self.clone() } else { self.clone() }
    }

    fn sum(terms: impl Iterator<Item = f64>, precision: Precision) -> Self {
        terms.fold(Self::at(0.0, precision), |sum, term| sum + Self::of(term))
    }

    fn from_big(value: &Big) -> Self {
        let high = value.to_f64();
        Self::of(high) + Self::of((value.clone() - Big::of(high)).to_f64())
    }
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn to_f64(&self) -> f64 {
        *self
    }

    #[inline(always)]
    fn root(&self) -> Self {
        self.sqrt()
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self += a * b;
    }

    #[inline(always)]
    fn matters_to(&self, sum: &Self) -> bool {
        self.abs() > sum.abs() * (f64::EPSILON / 2.0)
    }

    #[inline(always)]
    fn magnitude(&self) -> Self {
        self.abs()
    }

    fn exp(&self) -> Self {
        f64::exp(*self)
    }

    fn cast<U: Real>(&self) -> U {
        U::of(*self)
    }

    fn into_any(values: Vec<Self>) -> AnyVector {
        AnyVector::Double(values)
    }
}

/// Implements the four operators, by value and by reference, from one function for each.
macro_rules! operators {
    ($number:ty: $($operator:ident $method:ident $function:expr),*) => {$(
        impl std::ops::$operator<&Self> for $number {
            type Output = Self;

            #[inline]
            fn $method(self, other: &Self) -> Self {
                $function(&self, other)
            }
        }

        impl std::ops::$operator for $number {
            type Output = Self;

            #[inline]
            fn $method(self, other: Self) -> Self {
                $function(&self, &other)
            }
        }
    )*};
}
pub(super) use operators;
