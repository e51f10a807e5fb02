//! Rough magnitudes of any range, for error estimates.

use std::borrow::Borrow;
use std::ops::{Add, Div, Mul, Range};

/// The bits of a block, and its size.
const BLOCK_BITS: i64 = 512;
const BLOCK: f64 = power_of_two(BLOCK_BITS);
/// One block around 1. No product or quotient of two such values leaves the range of `f64`.
const VALUES: Range<f64> = power_of_two(-BLOCK_BITS / 2)..power_of_two(BLOCK_BITS / 2);

const fn power_of_two(exponent: i64) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

/// A non-negative number, value·2^(512·blocks), so that 2⁻⁴⁰⁹⁶ is no trouble.
///
/// NaN spreads through every operation and fails every comparison, so a broken estimate can never
/// certify a result.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Size {
    /// A whole number. For 0, infinity and NaN it is their logarithm, which keeps the order.
    blocks: f64,
    value: f64,
}

impl Size {
    pub const ZERO: Self = Self { blocks: f64::NEG_INFINITY, value: 0.0 };
    pub const ONE: Self = Self { blocks: 0.0, value: 1.0 };

    #[inline]
    fn new(value: f64, blocks: f64) -> Self {
        if VALUES.contains(&value) { Self { blocks, value } } else { Self::carried(value, blocks) }
    }

    fn carried(value: f64, blocks: f64) -> Self {
        if value == 0.0 {
            Self::ZERO
        } else if !value.is_finite() {
            Self { blocks: value, value }
        } else if value < 1.0 {
            Self::new(value * BLOCK, blocks - 1.0)
        } else {
            Self::new(value / BLOCK, blocks + 1.0)
        }
    }

    #[inline]
    pub const fn two_to(exponent: i64) -> Self {
        let blocks = (exponent + BLOCK_BITS / 2).div_euclid(BLOCK_BITS);
        Self { blocks: blocks as f64, value: power_of_two(exponent - blocks * BLOCK_BITS) }
    }

    /// The size of `value`. An overflowed value has no known size.
    #[inline]
    pub fn of(value: f64) -> Self {
        Self::new(if value.is_finite() { value.abs() } else { f64::NAN }, 0.0)
    }

    #[inline]
    pub fn to_f64(self) -> f64 {
        let factor = if self.blocks < 0.0 { BLOCK.recip() } else { BLOCK };
        // Three blocks are past either end of the range.
        (0..self.blocks.abs().min(3.0) as u8).fold(self.value, |value, _| value * factor)
    }

    pub fn log2(self) -> f64 {
        self.value.log2() + self.blocks * BLOCK_BITS as f64
    }

    #[inline]
    pub fn squared(self) -> Self {
        self * self
    }

    #[inline]
    pub fn sqrt(self) -> Self {
        if self.blocks == 0.0 || !self.blocks.is_finite() {
            return Self { value: self.value.sqrt(), ..self };
        }
        let blocks = (self.blocks / 2.0).floor();
        let odd = if 2.0 * blocks == self.blocks { 1.0 } else { BLOCK };
        Self::new((self.value * odd).sqrt(), blocks)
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

    #[inline]
    pub fn min(self, other: Self) -> Self {
        if self.value.is_nan() || self < other { self } else { other }
    }

    #[inline]
    pub fn max(self, other: Self) -> Self {
        if self.value.is_nan() || self > other { self } else { other }
    }
}

impl Add for Size {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        if self.blocks == other.blocks {
            return Self::new(self.value + other.value, self.blocks);
        }
        let (low, high) = (self.min(other), self.max(other));
        match high.blocks - low.blocks {
            1.0 => Self::new(high.value + low.value / BLOCK, high.blocks),
            _ => high,
        }
    }
}

impl Mul for Size {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        Self::new(self.value * other.value, self.blocks + other.blocks)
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

    #[inline]
    fn div(self, other: Self) -> Self {
        Self::new(self.value / other.value, self.blocks - other.blocks)
    }
}

#[cfg(test)]
mod tests {
    use itertools::iproduct;

    use super::*;

    /// Each operation is a plain one on the logarithms, on both sides of every edge of a block.
    #[test]
    fn sizes_agree_with_their_logarithms() {
        let near_edges = iproduct!(-20..=20, [0.6, 1.0, 1.3_f64])
            .map(|(k, factor)| (Size::two_to(128 * k) * factor, (128 * k) as f64 + factor.log2()));
        let ends = [
            (Size::ZERO, f64::NEG_INFINITY),
            (Size::ONE / Size::ZERO, f64::INFINITY),
            (Size::of(f64::NAN), f64::NAN),
        ];
        let sizes = Vec::from_iter(near_edges.chain(ends));
        let check = |found: Size, expected: f64| {
            let found = found.log2();
            let is_same = found == expected || found.is_nan() && expected.is_nan();
            assert!(is_same || (found - expected).abs() < 1e-11, "{found} for {expected}");
        };
        for (&(x, a), &(y, b)) in iproduct!(&sizes, &sizes) {
            check(x * y, a + b);
            check(x / y, a - b);
            check(x.sqrt(), a / 2.0);
            let gap = if a == b { 0.0 } else { (a - b).abs() };
            check(x + y, a.max(b) + (1.0 + (-gap).exp2()).log2());
            assert_eq!(x.partial_cmp(&y), a.partial_cmp(&b));
        }
    }

    #[test]
    fn every_f64_comes_back_and_what_is_past_them_saturates() {
        for value in [0.0, 5e-324, f64::MIN_POSITIVE, 1e-77, 0.1, 1e77, 1e200, f64::MAX] {
            assert_eq!(Size::of(-value).to_f64(), value);
        }
        assert_eq!([-4096, 4096].map(|e| Size::two_to(e).to_f64()), [0.0, f64::INFINITY]);
        assert!(Size::of(f64::INFINITY).to_f64().is_nan());
    }
}
