//! High-precision products as exact products of `f64`, modulo many small primes.
//!
//! Each row on the left and column on the right is scaled to integers, with guard bits enough that
//! every entry of the product keeps its accuracy against the sum of its terms' magnitudes. The
//! Chinese remainder theorem puts the results together. Going to the residues and back are matrix
//! products too, on digits of 24 bits.

use std::cell::RefCell;
use std::sync::LazyLock;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use smallvec::SmallVec;

use super::double::{view, view_mut};
use super::scalar::{Scalar, vectorised};
use crate::number::Big;
use crate::parallel;

const DIGIT: usize = 24;
/// Residues are under 2²⁰ in size, so that this many products of two add up exactly.
const MAX_TERMS: usize = 1 << 13;
/// Likewise for products of a residue and a digit.
const MAX_PRIMES: usize = 500;
/// With fewer vectors than this on either side, the conversions do not pay.
const LEAST_VECTORS: usize = 8;
/// Numbers that are converted together.
const RUN: usize = 960;
/// The exponent of 0.
const NONE: i32 = i32::MIN / 4;

/// The largest under 2²¹. Each has more than 20.99 bits.
static PRIMES: LazyLock<Vec<u64>> = LazyLock::new(|| {
    let is_prime = |&n: &u64| (3..=n.isqrt()).step_by(2).all(|divisor| n % divisor != 0);
    (0..1 << 21).rev().step_by(2).filter(is_prime).take(MAX_PRIMES).collect()
});

thread_local! {
    static SPARE: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) };
}

/// Numbers to be overwritten. Fresh pages would cost a quarter of a product, so those of a modest
/// size are kept for the next.
struct Scratch(Vec<f64>, usize);

impl Scratch {
    fn new(length: usize) -> Self {
        let mut numbers = SPARE.with_borrow_mut(Vec::pop).unwrap_or_default();
        if numbers.len() < length {
            numbers = vec![0.0; length];
        }
        Self(numbers, length)
    }

    fn get(&self) -> &[f64] {
        &self.0[..self.1]
    }

    fn get_mut(&mut self) -> &mut [f64] {
        &mut self.0[..self.1]
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        if self.0.len() <= 1 << 23 {
            SPARE.with_borrow_mut(|spare| spare.push(std::mem::take(&mut self.0)));
        }
    }
}

/// A matrix whose rows, or else columns, each share a scale.
struct Side<'a> {
    numbers: &'a [Big],
    rows: usize,
    is_by_rows: bool,
    /// The largest exponent of each row or column.
    tops: Vec<i64>,
    /// Each number's exponent, less that.
    drops: Vec<i32>,
    bits: u32,
}

impl<'a> Side<'a> {
    /// `None` if a number has overflowed.
    fn new(numbers: &'a [Big], rows: usize, is_by_rows: bool) -> Option<Self> {
        let (mut bits, mut exponents) = (0, Vec::with_capacity(numbers.len()));
        let mut tops = vec![i64::MIN / 4; if is_by_rows { rows } else { numbers.len() / rows }];
        for (column, numbers) in numbers.chunks(rows).enumerate() {
            for (row, number) in numbers.iter().enumerate() {
                let exponent = if number.words.is_empty() { i64::MIN / 2 } else { number.exponent };
                let top = &mut tops[if is_by_rows { row } else { column }];
                (*top, bits) = (exponent.max(*top), number.bits.max(bits));
                exponents.push(number.is_finite.then_some(exponent)?);
            }
        }
        tops.iter_mut().filter(|top| **top == i64::MIN / 4).for_each(|top| *top = 0);
        let mut drops = Vec::with_capacity(numbers.len());
        for (column, exponents) in exponents.chunks(rows).enumerate() {
            drops.extend(exponents.iter().enumerate().map(|(row, &exponent)| {
                let drop = exponent - tops[if is_by_rows { row } else { column }];
                if exponent == i64::MIN / 2 { NONE } else { drop.max((NONE / 4).into()) as i32 }
            }));
        }
        Some(Self { numbers, rows, is_by_rows, tops, drops, bits })
    }

    /// For each prime, the matrix of integers of `width` bits. They are not yet reduced.
    fn residues(&self, width: usize, powers: MatRef<'_, f64>) -> Scratch {
        let mut residues = Scratch::new(self.numbers.len() * powers.ncols());
        let mut rest = Some(view_mut(residues.get_mut(), self.numbers.len()));
        let runs = self.numbers.chunks(RUN).enumerate().filter_map(|(index, numbers)| {
            let (out, later) = rest.take()?.split_at_row_mut(numbers.len());
            rest = Some(later);
            Some((index * RUN, numbers, out))
        });
        parallel::map(runs, |(first, numbers, out)| {
            let places = powers.nrows().next_multiple_of(8);
            let mut digits = Scratch::new(places * numbers.len());
            let (mut row, mut column) = (first % self.rows, first / self.rows);
            for (digits, number) in digits.get_mut().chunks_mut(places).zip(numbers) {
                let top = self.tops[if self.is_by_rows { row } else { column }];
                split(number, top - width as i64, digits);
                (row, column) =
                    if row + 1 == self.rows { (0, column + 1) } else { (row + 1, column) };
            }
            multiply(
                out,
                view(digits.get(), places).subrows(0, powers.nrows()).transpose(),
                powers,
            );
        });
        residues
    }
}

/// As [`Scalar::multiply_add`], on all threads. Returns false, and does nothing, where plain sums
/// are quicker or the only way.
pub(super) fn multiply_add(
    out: &mut [Big],
    left: &[Big],
    rows: usize,
    right: &[Big],
    diagonal: Option<usize>,
) -> bool {
    let terms = left.len() / rows;
    if rows.min(out.len() / rows) < LEAST_VECTORS || terms > MAX_TERMS {
        return false;
    }
    let sides = [(left, rows, true), (right, terms, false)];
    let sides = parallel::map(sides, |(numbers, rows, by_rows)| Side::new(numbers, rows, by_rows));
    let [Some(left), Some(right)] = &sides[..] else { return false };
    let bits = left.bits.max(right.bits);
    // Every term may lose a unit on each side.
    let width = bits as usize + guard_bits(left, right) + terms.ilog2() as usize + 4;
    // The modulus is over four times any product, so that rounding finds the multiple to remove.
    let count = ((2 * width + 16) as f64 / 20.99) as usize + 1;
    let Some(primes) = PRIMES.get(..count).filter(|_| count <= terms * bits as usize / 32) else {
        return false;
    };
    let powers = digit_powers(primes, width.div_ceil(DIGIT));
    let powers = view(&powers, width.div_ceil(DIGIT));
    let (mut lefts, mut rights) = (left.residues(width, powers), right.residues(width, powers));

    let (basis, mut weights) = (ResidueSystem::new(primes, width), Scratch::new(out.len() * count));
    let parts = itertools::izip!(
        weights.get_mut().chunks_mut(out.len()),
        lefts.get_mut().chunks_mut(left.numbers.len()),
        rights.get_mut().chunks_mut(right.numbers.len()),
        primes.iter().zip(&basis.inverses),
    );
    parallel::map(parts, |(part, left, right, (&prime, &inverse))| {
        reduce(left, prime as f64, None);
        reduce(right, prime as f64, Some(inverse));
        part.fill(0.0);
        f64::multiply_add(part, left, rows, right, diagonal);
        reduce(part, prime as f64, None);
    });

    let (weights, columns) = (view(weights.get(), out.len()), RUN.div_ceil(rows));
    parallel::map(out.chunks_mut(columns * rows).enumerate(), |(block, out)| {
        for (column, out) in (block * columns..).zip(out.chunks_mut(rows)) {
            let first = diagonal.map_or(0, |row| row + column);
            let digits = basis.digits(weights.subrows(column * rows + first, rows - first));
            let digits = digits.get().chunks(basis.modulus.len() + 1);
            for (sum, digits, top) in
                itertools::izip!(&mut out[first..], digits, &left.tops[first..])
            {
                let unit = top + right.tops[column] - 2 * width as i64;
                sum.absorb(basis.number(digits, unit, bits));
            }
        }
    });
    true
}

fn multiply(out: MatMut<'_, f64>, left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    matmul(out, Accum::Replace, left, right, 1.0, Par::Seq);
}

/// How far the largest term of an entry may lie under the product of its row's and column's tops.
fn guard_bits(left: &Side<'_>, right: &Side<'_>) -> usize {
    let least = parallel::map(right.drops.chunks(32 * right.rows), |columns| {
        let (mut least, mut largest) = (0, vec![0; left.rows]);
        vectorised(
            #[inline(always)]
            || {
                for column in columns.chunks(right.rows) {
                    largest.fill(2 * NONE);
                    for (drops, &drop) in left.drops.chunks(left.rows).zip(column) {
                        for (largest, own) in largest.iter_mut().zip(drops) {
                            *largest = (own + drop).max(*largest);
                        }
                    }
                    // An entry with no term comes out as exactly 0.
                    for &largest in &largest {
                        least = least.min(if largest > NONE { largest } else { 0 });
                    }
                }
            },
        );
        least
    });
    least.into_iter().min().unwrap_or(0).unsigned_abs() as usize
}

#[inline(always)]
fn nearest(value: f64) -> f64 {
    const SHIFT: f64 = 1.5 * (1_u64 << 52) as f64;
    (value + SHIFT) - SHIFT
}

/// Each value, perhaps times a factor, becomes its residue that is nearest to 0.
fn reduce(values: &mut [f64], prime: f64, factor: Option<f64>) {
    let inverse = prime.recip();
    vectorised(
        #[inline(always)]
        move || {
            for value in values {
                *value -= prime * nearest(*value * inverse);
                if let Some(factor) = factor {
                    *value *= factor;
                    *value -= prime * nearest(*value * inverse);
                }
            }
        },
    );
}

/// A column for each prime, with the residue of each digit's weight.
fn digit_powers(primes: &[u64], count: usize) -> Vec<f64> {
    let column = |&prime: &u64| {
        let powers = std::iter::successors(Some(1), move |power| Some((power << DIGIT) % prime));
        powers.take(count).map(move |power| power as f64 - (2 * power / prime * prime) as f64)
    };
    primes.iter().flat_map(column).collect()
}

/// The signed digits of number / 2^unit, from the lowest up.
#[inline]
fn split(number: &Big, unit: i64, digits: &mut [f64]) {
    let (words, sign) = (&number.words[..], if number.is_negative { -1 } else { 1 });
    let word = |index: i64| *words.get(index as usize).unwrap_or(&0);
    let first = unit - number.exponent + 64 * words.len() as i64;
    let (mut place, shift) = (first >> 6, (first & 63) as u32);
    // Three words hold eight digits.
    for digits in digits.as_chunks_mut::<8>().0 {
        let [a, b, c] = [0, 1, 2].map(|index| {
            word(place + index) >> shift | word(place + index + 1) << 1 << (63 - shift)
        });
        let all =
            [a, a >> 24, a >> 48 | b << 16, b >> 8, b >> 32, b >> 56 | c << 8, c >> 16, c >> 40];
        *digits = all.map(|digit| f64::from(sign * (digit as i32 & ((1 << DIGIT) - 1))));
        place += 3;
    }
}

/// What takes residues back to an integer under M, the product of the primes p.
struct ResidueSystem {
    /// The low digits that are left out, as they add less than the scaling to integers has lost.
    skipped: usize,
    modulus: Vec<f64>,
    /// A column for each prime: the digits of M/p, and then 1/p.
    cofactors: Vec<f64>,
    /// The inverse of each M/p modulo p.
    inverses: Vec<f64>,
}

impl ResidueSystem {
    fn new(primes: &[u64], width: usize) -> Self {
        let mut modulus = vec![0; (21 * primes.len()).div_ceil(DIGIT)];
        modulus[0] = 1;
        for &prime in primes {
            modulus.iter_mut().fold(0, |carry, digit| {
                let product = *digit * prime + carry;
                *digit = product % (1 << DIGIT);
                product >> DIGIT
            });
        }
        // Before the carries, a digit has up to 54 bits.
        let skipped = (width + DIGIT - 55) / DIGIT;
        let (mut cofactors, mut inverses) = (Vec::new(), Vec::new());
        for &prime in primes {
            let (mut rest, mut residue, mut digits) = (0, 0, vec![0.0; modulus.len()]);
            for (out, digit) in digits.iter_mut().zip(&modulus).rev() {
                let part = rest << DIGIT | digit;
                *out = (part / prime) as f64;
                (rest, residue) = (part % prime, (residue << DIGIT | (part / prime)) % prime);
            }
            cofactors.extend(digits[skipped..].iter().chain([&(prime as f64).recip()]));
            // Fermat's little theorem.
            let bits = (0..21).rev().map(|bit| (prime - 2) >> bit & 1);
            let power = bits.fold(1, |power, bit| power * power * residue.pow(bit as u32) % prime);
            inverses.push(power as f64);
        }
        let modulus = modulus[skipped..].iter().map(|&digit| digit as f64).collect();
        Self { skipped, modulus, cofactors, inverses }
    }

    /// For each row of weights, the digits of Σ weight·M/p, and then how many times M that is.
    fn digits(&self, weights: MatRef<'_, f64>) -> Scratch {
        let places = self.modulus.len() + 1;
        let mut digits = Scratch::new(places * weights.nrows());
        let cofactors = view(&self.cofactors, places);
        multiply(view_mut(digits.get_mut(), places), cofactors, weights.transpose());
        digits
    }

    /// The integer of those digits that is nearest to 0 modulo M, times 2^unit.
    #[inline]
    fn number(&self, digits: &[f64], unit: i64, bits: u32) -> Big {
        let (wraps, mut words) =
            (nearest(digits[self.modulus.len()]), SmallVec::<[u64; 32]>::new());
        let (mut pending, mut filled) = (0_i128, 0);
        for (digit, whole) in digits.iter().zip(&self.modulus) {
            pending += i128::from((digit - wraps * whole) as i64) << (filled % 64);
            filled += DIGIT;
            if filled >= 64 {
                words.push(pending as u64);
                (pending, filled) = (pending >> 64, filled - 64);
            }
        }
        words.push(pending as u64);
        words.push((pending >> 64) as u64);
        Big::from_integer(&mut words, unit + (self.skipped * DIGIT) as i64, bits)
    }
}
