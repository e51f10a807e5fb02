//! Products and triangular solves in double-double, eight rows or columns at a time.
//!
//! They are about four times as fast as faer's, as the high and low parts lie in separate vectors
//! and a sum is normalised only now and then.

use std::array::from_fn;

use super::{Matrix, vectorised};
use crate::number::DoubleDouble;

const WIDTH: usize = 8;
/// After this many terms the low part is folded back, before its own roundings can count.
const RUN: usize = 16;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Wide {
    high: [f64; WIDTH],
    low: [f64; WIDTH],
}

/// The rounded sum, and exactly what it lost.
#[inline(always)]
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let absorbed = sum - a;
    (sum, (a - (sum - absorbed)) + (b - absorbed))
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

    /// self += Σ termsₖ·factorsₖ
    #[inline(always)]
    fn add_products(&mut self, terms: &[Self], factors: &[DoubleDouble]) {
        for (terms, factors) in terms.chunks(RUN).zip(factors.chunks(RUN)) {
            // Kept out of line, the loop over lanes is sure to become vector instructions.
            *self = vectorised(
                #[inline(always)]
                || {
                    let Self { mut high, mut low } = *self;
                    for (term, factor) in terms.iter().zip(factors) {
                        let products: [f64; WIDTH] = from_fn(|lane| term.high[lane] * factor.0);
                        for lane in 0..WIDTH {
                            let error = term.high[lane].mul_add(factor.0, -products[lane]);
                            let error = term.high[lane].mul_add(factor.1, term.low[lane].mul_add(factor.0, error));
                            let (sum, lost) = two_sum(high[lane], products[lane]);
                            (high[lane], low[lane]) = (sum, low[lane] + (lost + error));
                        }
                    }
                    let sums: [(f64, f64); WIDTH] = from_fn(|lane| two_sum(high[lane], low[lane]));
                    Self { high: from_fn(|lane| sums[lane].0), low: from_fn(|lane| sums[lane].1) }
                },
            );
        }
    }
}

/// See [`super::Kernels::multiply_add`].
pub(super) fn multiply_add(out: &mut [DoubleDouble], left: &Matrix<DoubleDouble>, right: &[DoubleDouble], diagonal: Option<usize>) {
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
pub(super) fn substitute<I: Iterator<Item = DoubleDouble>>(size: usize, columns: &mut [DoubleDouble], row: impl Fn(usize) -> (usize, DoubleDouble, I)) {
    let mut solved: Vec<Vec<Wide>> = vec![Vec::with_capacity(size); columns.len().div_ceil(WIDTH * size)];
    let mut factors = Vec::with_capacity(size);
    for step in 0..size {
        let (place, diagonal, entries) = row(step);
        factors.clear();
        factors.extend(entries.map(|entry| -entry));
        let inverse = [DoubleDouble::from_f64(1.0) / diagonal];
        for (block, solved) in columns.chunks_mut(WIDTH * size).zip(&mut solved) {
            let (mut rest, mut unknown) = (Wide::load(block[place..].iter().step_by(size)), Wide::load([].iter()));
            rest.add_products(solved, &factors);
            unknown.add_products(&[rest], &inverse);
            unknown.store(block[place..].iter_mut().step_by(size));
            solved.push(unknown);
        }
    }
}
