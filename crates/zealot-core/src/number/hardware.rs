//! `f64` and double-double.

use super::{DoubleDouble, Real, Size};
use crate::linalg::{Matrix, symmetric_eigen};

impl Real for f64 {
    const BITS: u32 = 53;
    const ROUNDING: Size = Size::two_to(-53.0);
    const TINY: Size = Size::two_to(-960.0);
    const COST: f64 = 1.0;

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

    fn fast_eigen(matrix: &Matrix<Self>) -> Option<(Vec<Self>, Matrix<Self>)> {
        symmetric_eigen(matrix)
    }
}

impl Real for DoubleDouble {
    const BITS: u32 = 106;
    // Double-double operations are not correctly rounded; they lose about two bits.
    const ROUNDING: Size = Size::two_to(-104.0);
    const TINY: Size = Size::two_to(-900.0);
    const COST: f64 = 8.0;

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::from_f64(value)
    }

    #[inline(always)]
    fn to_f64(&self) -> f64 {
        self.0 + self.1
    }

    fn root(&self) -> Self {
        self.sqrt()
    }

    /// Spelt out because faer's scalar operators are not inlined, which stops vectorisation.
    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        self.add_product_in_run(a, b);
        self.end_run();
    }

    #[inline(always)]
    fn add_product_in_run(&mut self, a: &Self, b: &Self) {
        let product = a.0 * b.0;
        let error = a.0.mul_add(b.1, a.1.mul_add(b.0, a.0.mul_add(b.0, -product)));
        let (sum, lost) = two_sum(self.0, product);
        (self.0, self.1) = (sum, self.1 + (lost + error));
    }

    #[inline(always)]
    fn end_run(&mut self) {
        (self.0, self.1) = two_sum(self.0, self.1);
    }

    #[inline(always)]
    fn matters_to(&self, sum: &Self) -> bool {
        self.0.abs() > sum.0.abs() * (f64::EPSILON * f64::EPSILON)
    }
}

/// The rounded sum, and exactly what it lost.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let absorbed = sum - a;
    (sum, (a - (sum - absorbed)) + (b - absorbed))
}
