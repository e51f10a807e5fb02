//! The number types, behind one trait so that each algorithm is written once.

mod big;
mod certify;
mod hardware;
mod size;

use std::any::Any;
use std::ops::{Add, Div, Mul, Neg, Sub};

pub(crate) use big::Big;
pub(crate) use certify::{Certifier, Estimate, NEGLIGIBLE, Setback};
pub(crate) use faer::fx128 as DoubleDouble;
pub(crate) use size::Size;

use crate::linalg::{Kernels, Matrix};
use crate::{Error, Limit, Settings};

/// A double-double sum may leave its low part unfolded for this many terms, before that part's own
/// roundings count.
pub(crate) const RUN: usize = 16;

/// A floating-point type of fixed precision.
pub(crate) trait Real:
    Kernels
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
    const BITS: u32;
    /// The relative error of one operation.
    const ROUNDING: Size;
    /// Below this, digits are lost to underflow.
    const TINY: Size;
    /// The time of a multiply-add in a matrix product, in units of that of `f64`.
    const COST: f64;

    fn of(value: f64) -> Self;
    fn to_f64(&self) -> f64;
    fn root(&self) -> Self;
    /// self += a·b
    fn add_product(&mut self, a: &Self, b: &Self);

    /// The same in a run of up to [`RUN`] terms, which [`Self::end_run`] must close.
    #[inline(always)]
    fn add_product_in_run(&mut self, a: &Self, b: &Self) {
        self.add_product(a, b);
    }

    #[inline(always)]
    fn end_run(&mut self) {}

    fn size(&self) -> Size {
        Size::of(self.to_f64())
    }

    /// Whether adding `self` to `sum` changes it by more than a rounding.
    fn matters_to(&self, sum: &Self) -> bool;

    /// The eigenvalues and eigenvectors of a symmetric matrix, for types with a fast routine.
    fn fast_eigen(_matrix: &Matrix<Self>) -> Option<(Vec<Self>, Matrix<Self>)> {
        None
    }

    #[inline(always)]
    fn zero() -> Self {
        Self::of(0.0)
    }

    fn one() -> Self {
        Self::of(1.0)
    }

    #[inline(always)]
    fn magnitude(&self) -> Self {
        if *self < Self::zero() { -self.clone() } else { self.clone() }
    }

    /// The same number in the same type, or rounded to `f64` or double-double.
    fn cast<U: Real>(&self) -> U {
        (self as &dyn Any).downcast_ref::<U>().cloned().unwrap_or_else(|| {
            let high = self.to_f64();
            U::of(high) + U::of((self.clone() - Self::of(high)).to_f64())
        })
    }
}

/// A computation that can be tried at any precision.
pub(crate) trait Attempt {
    type Output;

    fn at<T: Real>(&mut self) -> Result<Self::Output, Setback>;

    /// Tries each precision in turn until one is enough.
    fn climb(&mut self, settings: &Settings) -> Result<Self::Output, Error> {
        macro_rules! rungs {
            ($($number:ty),*) => {$(
                if <$number as Real>::BITS <= settings.max_bits {
                    match self.at::<$number>() {
                        Ok(output) => return Ok(output),
                        Err(Setback::Failed(error)) => return Err(error),
                        Err(Setback::Imprecise) => {}
                    }
                }
            )*};
        }
        rungs!(f64, DoubleDouble, Big<256>, Big<512>, Big<1024>, Big<2048>, Big<4096>);
        Err(Limit::Precision { bits: settings.max_bits }.into())
    }
}

/// [`Real::COST`] for the type with this many bits.
pub(crate) fn cost_at(bits: u32) -> f64 {
    match bits {
        f64::MANTISSA_DIGITS => f64::COST,
        <DoubleDouble as Real>::BITS => DoubleDouble::COST,
        _ => big::cost(bits),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check_rounding<T: Real>() {
        for value in [2.0, 3.0, 0.1, 1e-90, 7e80] {
            let exact = T::of(value);
            assert_eq!(exact.to_f64(), value);
            assert_eq!((-exact.clone()).magnitude().to_f64(), value);
            assert!(exact > T::zero() && -exact.clone() < T::zero());
            let root = exact.root();
            let third = exact.clone() / T::of(3.0);
            for again in [root.clone() * &root, third * T::of(3.0)] {
                assert!((again - &exact).size() <= T::ROUNDING * 8.0 * exact.size());
            }
        }
    }

    #[test]
    fn each_type_rounds_as_it_claims() {
        check_rounding::<f64>();
        check_rounding::<DoubleDouble>();
        check_rounding::<Big<256>>();
        check_rounding::<Big<4096>>();
    }

    #[test]
    fn a_cast_keeps_the_digits_of_the_narrower_type() {
        let third = Big::<256>::one() / Big::of(3.0);
        assert_eq!(third.cast::<f64>(), 1.0 / 3.0);
        let error = third.cast::<DoubleDouble>() * DoubleDouble::of(3.0) - DoubleDouble::one();
        assert!(error.to_f64().abs() < 1e-31);
    }

    #[test]
    fn sizes_reach_past_the_range_of_f64() {
        let huge = Big::<256>::of(1e300) * Big::of(1e300);
        assert_eq!(huge.to_f64(), f64::INFINITY);
        assert!((huge.size().sqrt().to_f64() / 1e300 - 1.0).abs() < 1e-9);
    }
}
