//! A few numbers that go through the same operations, in one vector register or two.

use super::matrix::Matrix;
use crate::number::Real;

/// Aligned so that eight of `f64` fill one cache line.
#[derive(Debug, Clone)]
#[repr(align(64))]
pub struct Lanes<T, const WIDTH: usize>(pub [T; WIDTH]);

impl<T: Real, const WIDTH: usize> Lanes<T, WIDTH> {
    #[inline(always)]
    pub fn from_fn(lane: impl FnMut(usize) -> T) -> Self {
        Self(std::array::from_fn(lane))
    }

    #[inline(always)]
    pub fn zero() -> Self {
        Self::from_fn(|_| T::zero())
    }

    /// Copies as many as fit into the columns of a matrix.
    #[inline(always)]
    pub fn store(all: &[Self], columns: &mut Matrix<T>) {
        for (column, lanes) in columns.entries_mut().as_chunks_mut().0.iter_mut().zip(all) {
            *column = lanes.0.clone();
        }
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

    /// self += factor·other
    #[inline(always)]
    pub fn add_scaled(&mut self, factor: &T, other: &Self) {
        for lane in 0..WIDTH {
            self.0[lane].add_product(factor, &other.0[lane]);
        }
    }

    /// self + Σ factor·`all[index]`
    #[inline(always)]
    pub fn gather(mut self, terms: &[(usize, T)], all: &[Self]) -> Self {
        for (index, factor) in terms {
            self.add_scaled(factor, &all[*index]);
        }
        self
    }
}
