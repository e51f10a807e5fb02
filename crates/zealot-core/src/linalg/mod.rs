//! Dense and sparse linear algebra over any [`Real`].

mod compensated;
mod eigen;
mod kernels;
mod low_rank;
mod matrix;
mod pack;
mod sparse;

pub(crate) use eigen::{jacobi_eigen, symmetric_eigen};
pub(crate) use kernels::Kernels;
pub(crate) use low_rank::low_rank;
pub(crate) use matrix::Matrix;
pub(crate) use pack::Pack;
pub(crate) use sparse::Sparse;

use crate::number::{DoubleDouble, Real, Size};

/// Runs `work` compiled for the best vector instructions that this CPU has. Only what is inlined
/// into it gains, hence the `#[inline(always)]` on the closures passed here.
#[inline(always)]
pub(crate) fn vectorised<R>(work: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(work)
}

/// Σ aᵢ bᵢ, in an order that does not depend on the CPU.
#[inline(always)]
pub(crate) fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sum = T::zero();
    if !a_blocks.is_empty() {
        let mut sums: [T; 8] = std::array::from_fn(|_| T::zero());
        for (a, b) in a_blocks.iter().zip(b_blocks) {
            for lane in 0..8 {
                sums[lane].add_product(&a[lane], &b[lane]);
            }
        }
        for part in sums {
            sum = sum + part;
        }
    }
    for (a, b) in a_rest.iter().zip(b_rest) {
        sum.add_product(a, b);
    }
    sum
}

/// sum += factor·term
#[inline(always)]
pub(crate) fn add_scaled<T: Real>(sum: &mut [T], factor: &T, term: &[T]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        sum.add_product(factor, term);
    }
}

/// out = a·x + b·y
#[inline(always)]
pub(crate) fn combine<T: Real>(out: &mut [T], a: &T, x: &[T], b: &T, y: &[T]) {
    for (out, (x, y)) in out.iter_mut().zip(x.iter().zip(y)) {
        *out = T::zero();
        out.add_product(a, x);
        out.add_product(b, y);
    }
}

/// The Euclidean norm.
pub(crate) fn norm<T: Real>(vector: &[T]) -> Size {
    vectorised(
        #[inline(always)]
        || dot(vector, vector),
    )
    .size()
    .sqrt()
}

/// The sum of the magnitudes.
pub(crate) fn absolute_sum<T: Real>(vector: &[T]) -> Size {
    if T::BITS > DoubleDouble::BITS {
        return vector.iter().fold(T::zero(), |sum, entry| sum + entry.magnitude()).size();
    }
    // The others have the range of `f64`, and a size needs few digits.
    let ((blocks, rest), mut sums) = (vector.as_chunks::<8>(), [0.0; 8]);
    for block in blocks {
        sums = std::array::from_fn(|lane| sums[lane] + block[lane].to_f64().abs());
    }
    Size::of(sums.into_iter().chain(rest.iter().map(|entry| entry.to_f64().abs())).sum())
}
