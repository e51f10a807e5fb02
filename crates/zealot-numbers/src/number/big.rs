//! Any precision, set at run time.
//!
//! The libraries allocate and round at every operation, which makes a sparse product ten times as
//! slow. Here a whole sum of products is one operation, and up to 512 bits nothing is allocated.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::any::AnyVector;
use super::four_words;
use super::precision::Precision;
use super::real::{Real, operators};
use super::size::Size;

const WORD: i64 = 64;

/// ± 0.words · 2^exponent. A result is cut to the higher precision of its operands. A constant has
/// none, and constants among themselves work at the highest, so no digit is ever lost unseen.
#[derive(Debug, Clone)]
pub struct Big {
    /// From the least significant up, which is not 0, to one whose top bit is set. 0 has none.
    pub(crate) words: SmallVec<[u64; 8]>,
    pub(crate) exponent: i64,
    pub(crate) bits: u32,
    pub(crate) is_negative: bool,
    pub(crate) is_finite: bool,
}

static ONE: std::sync::LazyLock<Big> = std::sync::LazyLock::new(Big::one);

fn word_count(bits: u32) -> usize {
    (if bits == 0 { Precision::HIGHEST.0 } else { bits }) as usize / WORD as usize
}

impl Big {
    /// Past this exponent a number has overflowed, or is 0.
    pub(super) const MAX_EXPONENT: i64 = 1 << 40;

    fn nothing(bits: u32, is_finite: bool) -> Self {
        Self { words: SmallVec::new(), exponent: 0, bits, is_negative: false, is_finite }
    }

    /// The integer in `words`, in two's complement, times 2^exponent, cut to `bits`.
    pub fn from_integer(words: &mut [u64], exponent: i64, bits: u32) -> Self {
        let is_negative = words.last().is_some_and(|top| top.leading_zeros() == 0);
        if is_negative {
            let mut carry = true;
            for word in &mut *words {
                (*word, carry) = (!*word).overflowing_add(carry.into());
            }
        }
        let Some(top) = words.iter().rposition(|&word| word != 0) else {
            return Self::nothing(bits, true);
        };
        let (shift, first) =
            (words[top].leading_zeros(), (top + 1).saturating_sub(word_count(bits)));
        let exponent = exponent + WORD * (top as i64 + 1) - i64::from(shift);
        if exponent.abs() > Self::MAX_EXPONENT {
            return Self::nothing(bits, exponent < 0);
        }
        for index in (first..=top).rev() {
            let lower = index.checked_sub(1).map_or(0, |index| words[index]);
            words[index] = words[index] << shift | lower.unbounded_shr(WORD as u32 - shift);
        }
        let first = (first..top).find(|&index| words[index] != 0).unwrap_or(top);
        Self {
            words: SmallVec::from_slice(&words[first..=top]),
            exponent,
            bits,
            is_negative,
            is_finite: true,
        }
    }

    /// Σ a·b, summed in fixed point with a word to spare and cut once.
    #[inline]
    pub fn sum_of_products<'a>(terms: impl Iterator<Item = (&'a Self, &'a Self)> + Clone) -> Self {
        let (mut bits, mut is_finite, mut top) = (0, true, None);
        for (a, b) in terms.clone() {
            (bits, is_finite) =
                (a.bits.max(b.bits).max(bits), is_finite && a.is_finite && b.is_finite);
            if !a.words.is_empty() && !b.words.is_empty() {
                top = top.max(Some(a.exponent + b.exponent));
            }
        }
        let Some(top) = top.filter(|_| is_finite) else { return Self::nothing(bits, is_finite) };
        let terms = terms.filter(|(a, b)| !a.words.is_empty() && !b.words.is_empty());
        if bits == four_words::BITS {
            return four_words::sum_of_products(terms, top);
        }
        // The words after the point. One more before it takes the carries and the sign.
        let places = word_count(bits) + 1;
        let mut sum: SmallVec<[u64; 10]> = smallvec![0; places + 1];
        for (a, b) in terms {
            add_term(&mut sum, top, a, b);
        }
        Self::from_integer(&mut sum, top - WORD * places as i64, bits)
    }

    /// The same number, cut or widened to another precision.
    pub fn at_bits(&self, Precision(bits): Precision) -> Self {
        let kept = &self.words[self.words.len().saturating_sub(word_count(bits))..];
        Self { words: kept.iter().copied().skip_while(|&word| word == 0).collect(), bits, ..*self }
    }

    /// self += other
    #[inline]
    pub fn absorb(&mut self, other: Self) {
        *self =
            if self.words.is_empty() && self.is_finite { other } else { self.fused(&ONE, &other) };
    }

    /// self + a·b
    fn fused(&self, a: &Self, b: &Self) -> Self {
        Self::sum_of_products([(&*ONE, self), (a, b)].into_iter())
    }

    fn times(&self, other: &Self) -> Self {
        Self::sum_of_products([(self, other)].into_iter())
    }

    /// A first guess from `f64`, as its fraction and exponent, after steps of Newton's method.
    fn refined(guess: f64, exponent: i64, bits: u32, step: impl Fn(Self) -> Self) -> Self {
        let mut guess = Self::at(guess, Precision(bits));
        guess.exponent += exponent;
        (0..=word_count(bits).ilog2()).fold(guess, |guess, _| step(guess))
    }

    fn over(&self, divisor: &Self) -> Self {
        let (negated, bits) = (-divisor.clone(), self.bits.max(divisor.bits));
        let step = |inverse: Self| inverse.fused(&inverse, &ONE.fused(&negated, &inverse));
        let inverse = Self::refined(divisor.fraction().recip(), -divisor.exponent, bits, step);
        let rough = self.times(&inverse);
        rough.fused(&inverse, &self.fused(&negated, &rough))
    }

    /// The number without its exponent: of size ½ to 1, or 0, or NaN.
    pub fn fraction(&self) -> f64 {
        // A further word only breaks a tie in the rounding.
        let top = self.words.last().map_or(0, |top| top | u64::from(self.words.len() > 1));
        let fraction = if self.is_finite { top as f64 / 2_f64.powi(64) } else { f64::NAN };
        if self.is_negative { -fraction } else { fraction }
    }
}

/// sum += a·b, where the last word of the sum has the weight 2^top.
fn add_term(sum: &mut [u64], top: i64, a: &Big, b: &Big) {
    let is_negative = a.is_negative != b.is_negative;
    let drop = top - a.exponent - b.exponent;
    let (a, b) = if a.words.len() <= b.words.len() {
        (&a.words[..], &b.words[..])
    } else {
        (&b.words[..], &a.words[..])
    };
    let (mut place, shift) = (sum.len() as i64 - 1 - drop / WORD, (drop % WORD) as u32);
    // Subtracting is adding to the complement.
    let flip = |sum: &mut [u64]| sum.iter_mut().for_each(|word| *word = !*word);
    if is_negative {
        flip(sum);
    }
    let mut higher = 0_u64;
    for index in (0..=a.len()).rev() {
        let word = if index > 0 { a[index - 1] } else { 0 };
        let digit = word >> shift | higher.unbounded_shl(WORD as u32 - shift);
        (higher, place) = (word, place - 1);
        if place < 0 {
            break;
        } else if digit != 0 {
            add_multiple(sum, place as usize, digit, b);
        }
    }
    if is_negative {
        flip(sum);
    }
}

/// sum += digit · 0.words, where the digit has the weight of `sum[place]`.
#[inline(always)]
fn add_multiple(sum: &mut [u64], place: usize, digit: u64, words: &[u64]) {
    let kept = words.len().min(place);
    let (dropped, words) = words.split_at(words.len() - kept);
    let mut carry = dropped.last().map_or(0, |&word| digit.carrying_mul(word, 0).1);
    let (low, high) = sum.split_at_mut(place);
    for (sum, &word) in low[place - kept..].iter_mut().zip(words) {
        (*sum, carry) = digit.carrying_mul_add(word, *sum, carry);
    }
    for sum in high {
        let overflows;
        (*sum, overflows) = sum.overflowing_add(carry);
        carry = overflows.into();
    }
}

impl Real for Big {
    fn cast<U: Real>(&self) -> U {
        U::from_big(self)
    }

    fn from_big(value: &Self) -> Self {
        value.clone()
    }

    fn into_any(values: Vec<Self>) -> AnyVector {
        AnyVector::Big(values)
    }

    fn of(value: f64) -> Self {
        Self::at(value, Precision(0))
    }

    fn at(value: f64, Precision(bits): Precision) -> Self {
        let (exponent, fraction) = (value.abs().to_bits() >> 52, value.to_bits() & ((1 << 52) - 1));
        let digits = (fraction | exponent.min(1) << 52) as i64 * value.signum() as i64;
        let number = Self::from_integer(&mut [digits as u64], exponent.max(1) as i64 - 1075, bits);
        if value.is_finite() { number } else { Self::nothing(bits, false) }
    }

    fn two_to(exponent: f64, precision: Precision) -> Self {
        if exponent.is_nan() || exponent.abs() > Self::MAX_EXPONENT as f64 {
            return Self::at(exponent.exp2(), precision);
        }
        let number = Self::at(exponent.fract().exp2(), precision);
        Self { exponent: number.exponent + exponent as i64, ..number }
    }

    fn to_f64(&self) -> f64 {
        let exponent = self.exponent.clamp(-2000, 2000) as i32;
        self.fraction() * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2)
    }

    fn root(&self) -> Self {
        if self.words.is_empty() {
            return self.clone();
        }
        let guess = (self.fraction() * (1 + self.exponent.rem_euclid(2)) as f64).sqrt();
        let step = |root: Self| (self.over(&root) + root) * Self::of(0.5);
        Self::refined(guess, self.exponent.div_euclid(2), self.bits, step)
    }

    fn add_product(&mut self, a: &Self, b: &Self) {
        if !(a.words.is_empty() && a.is_finite || b.words.is_empty() && b.is_finite) {
            *self = self.fused(a, b);
        }
    }

    fn matters_to(&self, sum: &Self) -> bool {
        let bits = WORD * word_count(self.bits.max(sum.bits)) as i64;
        !self.words.is_empty() && (sum.words.is_empty() || self.exponent > sum.exponent - bits)
    }

    fn size(&self) -> Size {
        Size::of(self.fraction()) * Size::two_to(self.exponent)
    }

    fn magnitude(&self) -> Self {
        Self { is_negative: false, ..self.clone() }
    }
}

impl PartialEq for Big {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other).is_some_and(Ordering::is_eq)
    }
}

impl PartialOrd for Big {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let difference = if other.words.is_empty() && other.is_finite {
            self.fraction()
        } else {
            (self.clone() - other).fraction()
        };
        difference.partial_cmp(&0.0)
    }
}

impl std::ops::Neg for Big {
    type Output = Self;

    fn neg(self) -> Self {
        Self { is_negative: !self.is_negative && !self.words.is_empty(), ..self }
    }
}

operators!(Big:
    Add add |a: &Self, b| a.fused(&ONE, b),
    Sub sub |a: &Self, b| a.fused(&-Self::one(), b),
    Mul mul Self::times,
    Div div Self::over
);
