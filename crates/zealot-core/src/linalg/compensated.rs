//! Products and triangular solves in double-double, eight rows or columns at a time.
//!
//! They are several times as fast as faer's, as the high and low parts lie in separate vectors
//! and a sum is normalised only now and then.

use super::{Matrix, vectorised};
use crate::number::{DoubleDouble, RUN, Real};

const WIDTH: usize = 8;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Wide {
    high: [f64; WIDTH],
    low: [f64; WIDTH],
}

impl Wide {
    /// The first of the numbers, padded with zeros.
    #[inline(always)]
    fn load<'a>(numbers: impl Iterator<Item = &'a DoubleDouble>) -> Self {
        let mut wide = Self { high: [0.0; WIDTH], low: [0.0; WIDTH] };
        for (lane, number) in numbers.take(WIDTH).enumerate() {
            (wide.high[lane], wide.low[lane]) = (number.0, number.1);
        }
        wide
    }

    #[inline(always)]
    fn store<'a>(&self, numbers: impl Iterator<Item = &'a mut DoubleDouble>) {
        for (lane, number) in numbers.take(WIDTH).enumerate() {
            (number.0, number.1) = (self.high[lane], self.low[lane]);
        }
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> DoubleDouble {
        let mut number = DoubleDouble::of(self.high[lane]);
        number.1 = self.low[lane];
        number
    }

    #[inline(always)]
    fn update(&mut self, change: impl Fn(usize, &mut DoubleDouble)) {
        for lane in 0..WIDTH {
            let mut number = self.lane(lane);
            change(lane, &mut number);
            (self.high[lane], self.low[lane]) = (number.0, number.1);
        }
    }

    /// self += Σ termsₖ·factorsₖ
    fn add_products(&mut self, terms: &[Self], factors: &[DoubleDouble]) {
        *self = vectorised(
            #[inline(always)]
            || {
                let mut sum = *self;
                for (terms, factors) in terms.chunks(RUN).zip(factors.chunks(RUN)) {
                    for (term, factor) in terms.iter().zip(factors) {
                        sum.update(
                            #[inline(always)]
                            |lane, sum| sum.add_product_in_run(&term.lane(lane), factor),
                        );
                    }
                    sum.update(
                        #[inline(always)]
                        |_, sum| sum.end_run(),
                    );
                }
                sum
            },
        );
    }
}

/// See [`super::Kernels::multiply_add`].
pub(super) fn multiply_add(
    out: &mut [DoubleDouble],
    left: &Matrix<DoubleDouble>,
    right: &[DoubleDouble],
    diagonal: Option<usize>,
) {
    let (rows, inner) = (left.rows(), left.columns());
    let mut panel = Vec::with_capacity(inner);
    for first in (diagonal.unwrap_or(0)..rows).step_by(WIDTH) {
        panel.clear();
        panel.extend((0..inner).map(|column| Wide::load(left.column(column)[first..].iter())));
        let needed = diagonal.map_or(usize::MAX, |row| first + WIDTH - row);
        for (out, right) in out.chunks_mut(rows).zip(right.chunks(inner)).take(needed) {
            let mut sum = Wide::load(out[first..].iter());
            sum.add_products(&panel, right);
            sum.store(out[first..].iter_mut());
        }
    }
}

/// Substitution, where `row(i)` gives the place of the i-th unknown, its diagonal entry, and the
/// entries that multiply the unknowns before it.
pub(super) fn substitute<I: Iterator<Item = DoubleDouble>>(
    size: usize,
    columns: &mut [DoubleDouble],
    row: impl Fn(usize) -> (usize, DoubleDouble, I),
) {
    let mut solved: Vec<Vec<Wide>> =
        vec![Vec::with_capacity(size); columns.len().div_ceil(WIDTH * size)];
    let mut factors = Vec::with_capacity(size);
    for step in 0..size {
        let (place, diagonal, entries) = row(step);
        factors.clear();
        factors.extend(entries.map(|entry| -entry));
        let inverse = [DoubleDouble::one() / diagonal];
        for (block, solved) in columns.chunks_mut(WIDTH * size).zip(&mut solved) {
            let (mut rest, mut unknown) =
                (Wide::load(block[place..].iter().step_by(size)), Wide::load([].iter()));
            rest.add_products(solved, &factors);
            unknown.add_products(&[rest], &inverse);
            unknown.store(block[place..].iter_mut().step_by(size));
            solved.push(unknown);
        }
    }
}
