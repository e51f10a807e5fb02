//! From a precision that is chosen at run time to code that is generic in its number type.

use super::{Big, DoubleDouble, Real};

/// A value whose type follows its precision.
#[derive(Clone)]
pub enum AnyPrecision<D, DD, B> {
    Double(D),
    DoubleDouble(DD),
    Big(B),
}

pub type AnyVector = AnyPrecision<Vec<f64>, Vec<DoubleDouble>, Vec<Big>>;

/// The [`AnyPrecision`] of an expression, with `T` as the number type of this precision.
#[macro_export]
#[doc(hidden)]
macro_rules! at_precision {
    ($precision:expr, $T:ident => $body:expr) => {
        match $precision {
            $crate::Precision::DOUBLE => {
                type $T = f64;
                $crate::AnyPrecision::Double($body)
            }
            $crate::Precision::DOUBLE_DOUBLE => {
                type $T = $crate::DoubleDouble;
                $crate::AnyPrecision::DoubleDouble($body)
            }
            _ => {
                type $T = $crate::Big;
                $crate::AnyPrecision::Big($body)
            }
        }
    };
}

/// Evaluates an expression on whatever an [`AnyPrecision`] holds.
#[macro_export]
#[doc(hidden)]
macro_rules! with_any {
    ($any:expr, $value:ident => $body:expr) => {
        match $any {
            $crate::AnyPrecision::Double($value) => $body,
            $crate::AnyPrecision::DoubleDouble($value) => $body,
            $crate::AnyPrecision::Big($value) => $body,
        }
    };
}

/// The same, with the result at the same precision.
#[macro_export]
#[doc(hidden)]
macro_rules! map_any {
    ($any:expr, $value:ident => $body:expr) => {
        match $any {
            $crate::AnyPrecision::Double($value) => $crate::AnyPrecision::Double($body),
            $crate::AnyPrecision::DoubleDouble($value) => $crate::AnyPrecision::DoubleDouble($body),
            $crate::AnyPrecision::Big($value) => $crate::AnyPrecision::Big($body),
        }
    };
}

/// Evaluates an expression with `T` as the number type of this precision.
#[macro_export]
#[doc(hidden)]
macro_rules! with_numbers {
    ($precision:expr, $T:ident => $body:expr) => {
        $crate::with_any!($crate::at_precision!($precision, $T => $body), value => value)
    };
}

impl AnyVector {
    pub fn cast<U: Real>(&self) -> Vec<U> {
        with_any!(self, values => values.iter().map(Real::cast).collect())
    }
}
