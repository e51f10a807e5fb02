//! How far a result can be trusted.

/// How far a result can be trusted.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The largest estimated relative error among the result's numbers.
    pub relative_error: f64,
    /// The precision that they needed: 53 for `f64`, 106 for double-double, or 256 and up.
    pub precision_bits: u32,
}

impl Default for Accuracy {
    /// That of an exact number rounded to `f64`.
    fn default() -> Self {
        Self { relative_error: f64::EPSILON / 2.0, precision_bits: f64::MANTISSA_DIGITS }
    }
}

impl Accuracy {
    /// The accuracy of two results taken together.
    pub fn worst(self, other: Self) -> Self {
        Self {
            relative_error: self.relative_error.max(other.relative_error),
            precision_bits: self.precision_bits.max(other.precision_bits),
        }
    }
}
