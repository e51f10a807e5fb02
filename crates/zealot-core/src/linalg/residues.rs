//! High-precision products as exact products of `f64`, modulo many small primes.
//!
//! Each vector is scaled to integers, with guard bits enough that every product keeps its accuracy
//! against the sum of its terms' magnitudes. The Chinese remainder theorem puts the results
//! together. Going to the residues and back are matrix products too, on digits of 24 bits.

use std::cell::RefCell;
use std::sync::LazyLock;

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};

use smallvec::SmallVec;

use super::double::view;
use super::scalar::{Scalar, vectorised};
use crate::number::Big;

const DIGIT: usize = 24;
/// Residues are under 2²⁰ in size, so that this many products of two add up exactly.
const MAX_TERMS: usize = 1 << 13;
/// Likewise for products of a residue and a digit.
const MAX_PRIMES: usize = 500;
/// With fewer vectors than this on either side, the conversions do not pay.
const LEAST_VECTORS: usize = 8;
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
        numbers.resize(numbers.len().max(length), 0.0);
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
        if self.0.len() <= 1 << 22 {
            SPARE.with_borrow_mut(|spare| spare.push(std::mem::take(&mut self.0)));
        }
    }
}

/// The scalar product of each vector on the left with each on the right.
pub(super) struct Products {
    /// For each product, its signed digits from the lowest up, with the carries still to make.
    digits: Scratch,
    digit_count: usize,
    /// The powers of two that the integers of each side stand for.
    units: [Vec<i64>; 2],
    bits: u32,
}

impl Products {
    /// `None` where plain sums are quicker, or the only way.
    pub(super) fn new(left: &[Vec<&Big>], right: &[Vec<&Big>]) -> Option<Self> {
        let (terms, numbers) = (left[0].len(), || left.iter().chain(right).flatten());
        let bits = numbers().map(|number| number.bits).max().filter(|&bits| bits > 0)?;
        if left.len().min(right.len()) < LEAST_VECTORS
            || terms > MAX_TERMS
            || !numbers().all(|number| number.is_finite)
        {
            return None;
        }
        let [(left_tops, left_drops), (right_tops, right_drops)] = [left, right].map(exponents);
        // Every term may lose a unit on each side.
        let width =
            bits as usize + guard_bits(&left_drops, &right_drops) + terms.ilog2() as usize + 3;
        // The modulus is over four times any product, so that rounding finds the multiple to remove.
        let primes = PRIMES.get(..((2 * width + 16) as f64 / 20.99) as usize + 1)?;
        if primes.len() > terms * bits as usize / 32 {
            return None;
        }
        let units = [left_tops, right_tops]
            .map(|tops| tops.iter().map(|top| top - width as i64).collect::<Vec<_>>());
        let powers = digit_powers(primes, width.div_ceil(DIGIT));
        let lefts = residues(left, &units[0], primes, &powers);
        let rights = residues(right, &units[1], primes, &powers);

        let (cofactors, inverses) = remainder_basis(primes);
        let count = left.len() * right.len();
        let mut weights = Scratch::new(count * (primes.len() + 1));
        let (parts, wraps) = weights.get_mut().split_at_mut(count * primes.len());
        wraps.fill(0.0);
        for (index, part) in parts.chunks_mut(count).enumerate() {
            let [own_left, own_right] = [lefts.get(), rights.get()].map(|all| {
                view(all.chunks(all.len() / primes.len()).nth(index).unwrap_or_default(), terms)
            });
            multiply(part, own_left.transpose(), own_right);
            let prime = primes[index] as f64;
            reduce(part, prime, 1.0);
            reduce(part, prime, inverses[index]);
            f64::add_scaled(wraps, &-prime.recip(), part);
        }
        wraps.iter_mut().for_each(|wraps| *wraps = nearest(*wraps));
        let digit_count = cofactors.len() / (primes.len() + 1);
        let mut digits = Scratch::new(count * digit_count);
        multiply(
            digits.get_mut(),
            view(&cofactors, primes.len() + 1).transpose(),
            view(weights.get(), count).transpose(),
        );
        Some(Self { digits, digit_count, units, bits })
    }

    pub(super) fn entry(&self, i: usize, j: usize) -> Big {
        let [left, right] = &self.units;
        let digits =
            &self.digits.get()[(j * left.len() + i) * self.digit_count..][..self.digit_count];
        let mut words = SmallVec::<[u64; 32]>::new();
        let (mut pending, mut filled) = (0_i128, 0);
        for &digit in digits {
            pending += i128::from(digit as i64) << (filled % 64);
            filled += DIGIT;
            if filled >= 64 {
                words.push(pending as u64);
                (pending, filled) = (pending >> 64, filled - 64);
            }
        }
        words.extend([pending as u64, (pending >> 64) as u64]);
        Big::from_integer(&mut words, left[i] + right[j], self.bits)
    }
}

fn multiply(out: &mut [f64], left: MatRef<'_, f64>, right: MatRef<'_, f64>) {
    let out = MatMut::from_column_major_slice_mut(out, left.nrows(), right.ncols());
    matmul(out, Accum::Replace, left, right, 1.0, Par::Seq);
}

/// Each vector's largest exponent, and those of its entries less that.
fn exponents(vectors: &[Vec<&Big>]) -> (Vec<i64>, Vec<Vec<i32>>) {
    let own = |vector: &Vec<&Big>| {
        let each = || vector.iter().map(|number| number.words.first().map(|_| number.exponent));
        let top = each().flatten().max().unwrap_or(0);
        let drop = |exponent: i64| (exponent - top).max(i64::from(NONE / 4)) as i32;
        (top, each().map(|exponent| exponent.map_or(NONE, drop)).collect())
    };
    vectors.iter().map(own).unzip()
}

/// How far the largest term of a product may lie under the product of the largest entries.
fn guard_bits(left: &[Vec<i32>], right: &[Vec<i32>]) -> usize {
    vectorised(
        #[inline(always)]
        || {
            let mut least = 0;
            for (left, right) in itertools::iproduct!(left, right) {
                let mut largest = 2 * NONE;
                for (a, b) in left.iter().zip(right) {
                    largest = largest.max(a + b);
                }
                // A product with no term comes out as exactly 0.
                least = if largest > NONE { least.min(largest) } else { least };
            }
            least.unsigned_abs() as usize
        },
    )
}

#[inline(always)]
fn nearest(value: f64) -> f64 {
    const SHIFT: f64 = 1.5 * (1_u64 << 52) as f64;
    (value + SHIFT) - SHIFT
}

/// Each value becomes the residue of factor·value that is nearest to 0.
fn reduce(values: &mut [f64], prime: f64, factor: f64) {
    let inverse = prime.recip();
    vectorised(
        #[inline(always)]
        move || {
            for value in values {
                *value *= factor;
                *value -= prime * nearest(*value * inverse);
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

/// For each prime, the matrix whose columns are the vectors, as multiples of their units.
fn residues(vectors: &[Vec<&Big>], units: &[i64], primes: &[u64], powers: &[f64]) -> Scratch {
    let (count, digit_count) = (vectors.len() * vectors[0].len(), powers.len() / primes.len());
    let mut digits = Scratch::new(count * digit_count);
    let numbers = vectors
        .iter()
        .zip(units)
        .flat_map(|(vector, unit)| vector.iter().map(move |number| (number, unit)));
    for (digits, (number, unit)) in digits.get_mut().chunks_mut(digit_count).zip(numbers) {
        let (words, sign) = (&number.words[..], if number.is_negative { -1 } else { 1 });
        let word = |index: i64| *words.get(index as usize).unwrap_or(&0);
        let first = unit - number.exponent + 64 * words.len() as i64;
        let (mut place, shift) = (first >> 6, (first & 63) as u32);
        // Three words hold eight digits.
        for digits in digits.chunks_mut(8) {
            let [a, b, c] = [0, 1, 2].map(|index| {
                word(place + index) >> shift | word(place + index + 1).unbounded_shl(64 - shift)
            });
            let all = [
                a,
                a >> 24,
                a >> 48 | b << 16,
                b >> 8,
                b >> 32,
                b >> 56 | c << 8,
                c >> 16,
                c >> 40,
            ];
            for (out, digit) in digits.iter_mut().zip(all) {
                *out = f64::from(sign * (digit as i32 & ((1 << DIGIT) - 1)));
            }
            place += 3;
        }
    }
    let mut residues = Scratch::new(count * primes.len());
    multiply(
        residues.get_mut(),
        view(digits.get(), digit_count).transpose(),
        view(powers, digit_count),
    );
    for (residues, &prime) in residues.get_mut().chunks_mut(count).zip(primes) {
        reduce(residues, prime as f64, 1.0);
    }
    residues
}

/// The matrix whose rows are the digits of M/p for each prime p and then of their product M, and
/// the inverse of each M/p modulo p.
fn remainder_basis(primes: &[u64]) -> (Vec<f64>, Vec<f64>) {
    let mut modulus = vec![0; (21 * primes.len()).div_ceil(DIGIT)];
    modulus[0] = 1;
    for &prime in primes {
        modulus.iter_mut().fold(0, |carry, digit| {
            let product = *digit * prime + carry;
            *digit = product % (1 << DIGIT);
            product >> DIGIT
        });
    }
    let rows = primes.len() + 1;
    let (mut cofactors, mut inverses) = (vec![0.0; rows * modulus.len()], Vec::new());
    for (row, &divisor) in primes.iter().chain([&1]).enumerate() {
        let (mut rest, mut residue) = (0, 0);
        for (place, digit) in modulus.iter().enumerate().rev() {
            let part = rest << DIGIT | digit;
            cofactors[place * rows + row] = (part / divisor) as f64;
            (rest, residue) = (part % divisor, (residue << DIGIT | (part / divisor)) % divisor);
        }
        // Fermat's little theorem.
        let bits = (0..21).rev().map(|bit| divisor.saturating_sub(2) >> bit & 1);
        let power = bits.fold(1, |power, bit| power * power * residue.pow(bit as u32) % divisor);
        inverses.push(power as f64);
    }
    (cofactors, inverses)
}
