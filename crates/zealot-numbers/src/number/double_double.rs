//! 106 bits as the sum of two `f64` (Dekker). It is spelt out here because products gain
//! severalfold from sums that are renormalised only now and then.

use super::any::AnyVector;
use super::real::{Real, operators};

/// The high part, then the low one.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct DoubleDouble(pub f64, pub f64);

impl DoubleDouble {
    /// A sum may leave its low part unfolded for this many terms, before that part's own roundings
    /// count.
    pub const RUN: usize = 16;

    /// The rounded sum, and exactly what it lost.
    #[inline(always)]
    pub fn of_sum(a: f64, b: f64) -> Self {
        let sum = a + b;
        let absorbed = sum - a;
        Self(sum, (a - (sum - absorbed)) + (b - absorbed))
    }

    /// self + a·b, to be folded by [`Self::of_sum`] within [`Self::RUN`] terms.
    #[inline(always)]
    pub fn unfolded(self, a: Self, b: Self) -> Self {
        let product = a.0 * b.0;
        let error = a.0.mul_add(b.1, a.1.mul_add(b.0, a.0.mul_add(b.0, -product)));
        let Self(sum, lost) = Self::of_sum(self.0, product);
        Self(sum, self.1 + (lost + error))
    }

    #[inline(always)]
    fn fused(mut self, a: Self, b: Self) -> Self {
        self = self.unfolded(a, b);
        Self::of_sum(self.0, self.1)
    }

    #[inline(always)]
    fn plus(&self, other: &Self) -> Self {
        let (high, low) = (Self::of_sum(self.0, other.0), Self::of_sum(self.1, other.1));
        let sum = Self::of_sum(high.0, high.1 + low.0);
        Self::of_sum(sum.0, sum.1 + low.1)
    }

    fn over(&self, divisor: &Self) -> Self {
        let rough = Self::of(self.0 / divisor.0);
        let near = rough + Self::of(self.fused(-rough, *divisor).0 / divisor.0);
        near + Self::of(self.fused(-near, *divisor).0 / divisor.0)
    }
}

impl Real for DoubleDouble {
    fn cast<U: Real>(&self) -> U {
        U::of(self.0) + U::of(self.1)
    }

    fn into_any(values: Vec<Self>) -> AnyVector {
        AnyVector::DoubleDouble(values)
    }

    #[inline(always)]
    fn of(value: f64) -> Self {
        Self(value, 0.0)
    }

    #[inline(always)]
    fn to_f64(&self) -> f64 {
        self.0 + self.1
    }

    fn root(&self) -> Self {
        let rough = Self::of(self.0.sqrt());
        if self.0 == 0.0 {
            return rough;
        }
        rough + Self::of(self.fused(-rough, rough).0 / (2.0 * rough.0))
    }

    #[inline(always)]
    fn add_product(&mut self, a: &Self, b: &Self) {
        *self = self.fused(*a, *b);
    }

    #[inline(always)]
    fn matters_to(&self, sum: &Self) -> bool {
        self.0.abs() > sum.0.abs() * (f64::EPSILON * f64::EPSILON)
    }
}

impl std::ops::Neg for DoubleDouble {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

operators!(DoubleDouble:
    Add add Self::plus,
    Sub sub |a: &Self, b: &Self| a.plus(&-*b),
    Mul mul |a: &Self, b: &Self| Self::zero().fused(*a, *b),
    Div div Self::over
);
