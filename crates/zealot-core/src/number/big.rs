//! Arbitrary precision.

use std::ops::{Add, Div, Mul, Neg, Sub};

use astro_float::{BigFloat, RoundingMode, Sign, WORD_BIT_SIZE};

use super::{Real, Size};

const NEAREST: RoundingMode = RoundingMode::ToEven;

/// A number with `BITS` bits of mantissa.
#[derive(Debug, Clone)]
pub(crate) struct Big<const BITS: usize>(BigFloat);

/// Fitted to astro-float: a fixed part for allocation, and long multiplication.
pub(super) const fn cost(bits: u32) -> f64 {
    let quads = bits as f64 / 256.0;
    3700.0 + 300.0 * quads * quads
}

impl<const BITS: usize> Big<BITS> {
    /// A signed fraction of size ½ to 1 (or 0, or NaN) and its power of two.
    fn split(&self) -> (f64, i32) {
        let Some((words, _, sign, exponent, _)) = self.0.as_raw_parts() else {
            return (f64::NAN, 0);
        };
        let leading = words.iter().rev().take(128 / WORD_BIT_SIZE).enumerate();
        let top = leading.fold(0_u128, |top, (index, &word)| {
            top | u128::from(word) << (128 - WORD_BIT_SIZE * (index + 1))
        });
        let fraction = top as f64 / 2_f64.powi(128);
        (if sign == Sign::Neg { -fraction } else { fraction }, exponent)
    }
}

impl<const BITS: usize> Real for Big<BITS> {
    const BITS: u32 = BITS as u32;
    const ROUNDING: Size = Size::two_to(-(BITS as f64));
    const TINY: Size = Size::two_to(-1e9);
    const COST: f64 = cost(BITS as u32);

    fn of(value: f64) -> Self {
        Self(BigFloat::from_f64(value, 64))
    }

    fn to_f64(&self) -> f64 {
        let (fraction, exponent) = self.split();
        let exponent = exponent.clamp(-2000, 2000);
        fraction * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
    }

    fn root(&self) -> Self {
        Self(self.0.sqrt(BITS, NEAREST))
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        if !a.0.is_zero() && !b.0.is_zero() {
            self.0 = self.0.add(&a.0.mul(&b.0, BITS, NEAREST), BITS, NEAREST);
        }
    }

    fn size(&self) -> Size {
        let (fraction, exponent) = self.split();
        Size::of(fraction) * Size::two_to(f64::from(exponent))
    }

    fn matters_to(&self, sum: &Self) -> bool {
        self.size() > sum.size() * Self::ROUNDING
    }
}

impl<const BITS: usize> PartialEq for Big<BITS> {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other).is_some_and(std::cmp::Ordering::is_eq)
    }
}

impl<const BITS: usize> PartialOrd for Big<BITS> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Self(self.0.sub(&other.0, BITS, NEAREST)).split().0.partial_cmp(&0.0)
    }
}

impl<const BITS: usize> Neg for Big<BITS> {
    type Output = Self;

    fn neg(mut self) -> Self {
        self.0.inv_sign();
        self
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<const BITS: usize> $operator<&Self> for Big<BITS> {
            type Output = Self;

            fn $method(self, other: &Self) -> Self {
                Self(BigFloat::$method(&self.0, &other.0, BITS, NEAREST))
            }
        }

        impl<const BITS: usize> $operator for Big<BITS> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                self.$method(&other)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);
