//! The kernels of double-double. Products take a panel of rows at a time, with the high and low
//! parts in separate vectors.

use super::scalar::{Scalar, vector_loops, vectorised};
use crate::number::{DoubleDouble, Real, Size};

const WIDTH: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Wide {
    high: [f64; WIDTH],
    low: [f64; WIDTH],
}

impl Wide {
    const ZERO: Self = Self { high: [0.0; WIDTH], low: [0.0; WIDTH] };

    /// The first of the numbers, padded with zeros.
    #[inline(always)]
    fn load(numbers: &[DoubleDouble]) -> Self {
        let mut wide = Self::ZERO;
        // A fixed count is what lets the compiler shuffle whole vectors.
        if let Some(whole) = numbers.first_chunk::<WIDTH>() {
            for (lane, number) in whole.iter().enumerate() {
                DoubleDouble(wide.high[lane], wide.low[lane]) = *number;
            }
        } else {
            for (lane, number) in numbers.iter().enumerate() {
                DoubleDouble(wide.high[lane], wide.low[lane]) = *number;
            }
        }
        wide
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> DoubleDouble {
        DoubleDouble(self.high[lane], self.low[lane])
    }

    /// self + Σ termsₖ·factorsₖ
    fn plus_products(mut self, terms: &[Self], factors: &[DoubleDouble]) -> Self {
        let runs = terms.chunks(DoubleDouble::RUN).zip(factors.chunks(DoubleDouble::RUN));
        vectorised(
            #[inline(always)]
            move || {
                for (terms, factors) in runs {
                    for (term, &factor) in terms.iter().zip(factors) {
                        for lane in 0..WIDTH {
                            DoubleDouble(self.high[lane], self.low[lane]) =
                                self.lane(lane).unfolded(term.lane(lane), factor);
                        }
                    }
                    for lane in 0..WIDTH {
                        DoubleDouble(self.high[lane], self.low[lane]) =
                            DoubleDouble::of_sum(self.high[lane], self.low[lane]);
                    }
                }
                self
            },
        )
    }
}

impl Scalar for DoubleDouble {
    const LANES: usize = 1;
    const BLOCK: (usize, usize) = (2_000_000, 64);

    vector_loops!();

    #[inline(always)]
    fn add_terms<const SUMS: usize, const LANES: usize>(
        sums: &mut [[Self; LANES]; SUMS],
        terms: impl IntoIterator<Item = ([Self; SUMS], [[Self; LANES]; SUMS])>,
    ) {
        let (mut high, mut low) = ([[0.0; LANES]; SUMS], [[0.0; LANES]; SUMS]);
        for sum in 0..SUMS {
            for lane in 0..LANES {
                Self(high[sum][lane], low[sum][lane]) = sums[sum][lane];
            }
        }
        for (weights, values) in terms {
            for sum in 0..SUMS {
                for lane in 0..LANES {
                    let mut next = Self(high[sum][lane], low[sum][lane]);
                    next.add_product(&weights[sum], &values[sum][lane]);
                    Self(high[sum][lane], low[sum][lane]) = next;
                }
            }
        }
        // The compiler vectorises the loop only if it must store the two parts apart.
        (high, low) = std::hint::black_box((high, low));
        for sum in 0..SUMS {
            for lane in 0..LANES {
                sums[sum][lane] = Self(high[sum][lane], low[sum][lane]);
            }
        }
    }

    fn multiply_add(
        out: &mut [Self],
        left: &[Self],
        rows: usize,
        right: &[Self],
        diagonal: Option<usize>,
    ) {
        let mut panel = vec![Wide::ZERO; left.len() / rows];
        for first in (diagonal.unwrap_or(0)..rows).step_by(WIDTH) {
            vectorised(
                #[inline(always)]
                || {
                    for (wide, column) in panel.iter_mut().zip(left.chunks(rows)) {
                        *wide = Wide::load(&column[first..]);
                    }
                },
            );
            let needed = diagonal.map_or(usize::MAX, |row| first + WIDTH - row);
            for (out, right) in out.chunks_mut(rows).zip(right.chunks(panel.len())).take(needed) {
                let sum = Wide::load(&out[first..]).plus_products(&panel, right);
                (0..WIDTH).zip(&mut out[first..]).for_each(|(lane, out)| *out = sum.lane(lane));
            }
        }
    }
}
