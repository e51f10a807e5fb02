//! A few numbers that go through the same operations, in one vector register or two.

use crate::number::Real;

/// Aligned so that eight of `f64` fill one cache line.
#[derive(Debug, Clone)]
#[repr(align(64))]
pub(crate) struct Pack<T, const WIDTH: usize>(pub(crate) [T; WIDTH]);

impl<T: Real, const WIDTH: usize> Pack<T, WIDTH> {
    #[inline(always)]
    pub(crate) fn from_fn(lane: impl FnMut(usize) -> T) -> Self {
        Self(std::array::from_fn(lane))
    }

    #[inline(always)]
    pub(crate) fn zero() -> Self {
        Self::from_fn(|_| T::zero())
    }

    /// With the lanes of each pair swapped.
    #[inline(always)]
    pub(crate) fn partners(&self) -> Self {
        Self::from_fn(|lane| self.0[(lane ^ 1) % WIDTH].clone())
    }

    /// self += a ∘ b
    #[inline(always)]
    pub(crate) fn add_product(&mut self, a: &Self, b: &Self) {
        for lane in 0..WIDTH {
            self.0[lane].add_product(&a.0[lane], &b.0[lane]);
        }
    }

    /// a ∘ b
    #[inline(always)]
    pub(crate) fn product(a: &Self, b: &Self) -> Self {
        let mut product = Self::zero();
        product.add_product(a, b);
        product
    }

    /// self += factor·other
    #[inline(always)]
    pub(crate) fn add_scaled(&mut self, factor: &T, other: &Self) {
        for lane in 0..WIDTH {
            self.0[lane].add_product(factor, &other.0[lane]);
        }
    }

    /// self + Σ factor·packs[index]
    #[inline(always)]
    pub(crate) fn gather(mut self, terms: &[(usize, T)], packs: &[Self]) -> Self {
        for (index, factor) in terms {
            self.add_scaled(factor, &packs[*index]);
        }
        self
    }
}
