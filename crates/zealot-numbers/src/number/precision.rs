//! The precisions that a computation may be tried at, and what each costs.

use super::size::Size;

/// The bits of a mantissa.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Precision(pub u32);

impl Precision {
    pub const DOUBLE: Self = Self(53);
    pub const DOUBLE_DOUBLE: Self = Self(106);
    pub const HIGHEST: Self = Self(4096);

    /// Every precision, in rising order.
    pub fn all() -> impl Iterator<Item = Self> {
        [53, 106, 256, 512, 1024, 2048, Self::HIGHEST.0].into_iter().map(Self)
    }

    /// The relative error of one operation. Beyond `f64` they are not correctly rounded, and lose
    /// up to two bits.
    #[inline]
    pub fn rounding(self) -> Size {
        Size::two_to(if self == Self::DOUBLE { -53 } else { 2 - i64::from(self.0) })
    }

    /// Below this, digits are lost to underflow.
    #[inline]
    pub fn tiny(self) -> Size {
        Size::two_to(match self {
            Self::DOUBLE => -960,
            Self::DOUBLE_DOUBLE => -900,
            _ => -100_000_000,
        })
    }

    /// The memory of a number of this precision, whose type is `T`.
    pub fn bytes<T>(self) -> usize {
        size_of::<T>() + if self.0 > 512 { self.0 as usize / 8 } else { 0 }
    }

    /// The time of a multiply-add in a matrix product, in units of that of `f64`.
    pub fn product_cost(self) -> f64 {
        match self {
            Self::DOUBLE => 1.0,
            Self::DOUBLE_DOUBLE => 8.0,
            Self(bits) => f64::from(bits) * (0.18 + f64::from(bits) / 8000.0),
        }
    }

    /// The same for a multiply-add in a loop over vectors.
    pub fn loop_cost(self) -> f64 {
        match self {
            Self::DOUBLE => 7.0,
            Self::DOUBLE_DOUBLE => 24.0,
            Self(bits) => 600.0 + (f64::from(bits) / 20.0).powi(2),
        }
    }
}
