//! A few numbers that go through the same operations, in one vector register or two.

use std::borrow::Borrow;

use crate::number::Real;

/// Aligned so that eight of `f64` fill one cache line.
#[derive(Debug, Clone)]
#[repr(align(64))]
pub struct Lanes<T, const WIDTH: usize>(pub [T; WIDTH]);

impl<T, const WIDTH: usize> Borrow<[T; WIDTH]> for Lanes<T, WIDTH> {
    #[inline(always)]
    fn borrow(&self) -> &[T; WIDTH] {
        &self.0
    }
}

impl<T: Real, const WIDTH: usize> Lanes<T, WIDTH> {
    #[inline(always)]
    pub fn from_fn(lane: impl FnMut(usize) -> T) -> Self {
        Self(std::array::from_fn(lane))
    }

    #[inline(always)]
    pub fn zero() -> Self {
        Self::from_fn(|_| T::zero())
    }

    /// self += a ∘ b
    #[inline(always)]
    pub fn add_product(&mut self, a: &Self, b: &Self) {
        for lane in 0..WIDTH {
            self.0[lane].add_product(&a.0[lane], &b.0[lane]);
        }
    }

    /// a ∘ b
    #[inline(always)]
    pub fn product(a: &Self, b: &Self) -> Self {
        let mut product = Self::zero();
        product.add_product(a, b);
        product
    }

    /// self + Σ factor·`all[index]`
    #[inline(always)]
    pub fn gather(mut self, terms: &[(usize, T)], all: &[impl Borrow<[T; WIDTH]>]) -> Self {
        for (index, factor) in terms {
            for (sum, other) in self.0.iter_mut().zip(all[*index].borrow()) {
                sum.add_product(factor, other);
            }
        }
        self
    }
}
