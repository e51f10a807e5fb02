//! Sums of products at 256 bits, which most tasks past double-double need. With the words in
//! registers and no branch on their values, they take half the time.

use smallvec::SmallVec;

use super::big::Big;

const WORDS: usize = 4;
pub(super) const BITS: u32 = 64 * WORDS as u32;
/// The bits above the largest term that take the sign, and the carries of 2²³ terms.
const HEADROOM: i64 = 24;

/// The leading words of a number that is not 0.
#[inline(always)]
fn padded(number: &Big) -> [u64; WORDS] {
    let words = &number.words[..];
    std::array::from_fn(|index| {
        let place = words.len() + index;
        words[place.saturating_sub(WORDS)] & u64::from(place >= WORDS).wrapping_neg()
    })
}

/// Σ a·b over terms that are finite, not 0, and under 2^top.
#[inline(always)]
pub(super) fn sum_of_products<'a>(
    terms: impl Iterator<Item = (&'a Big, &'a Big)>,
    top: i64,
) -> Big {
    let (mut sum, top) = ([0_u64; WORDS + 1], top + HEADROOM);
    for (a, b) in terms {
        let (drop, is_negative) = (top - a.exponent - b.exponent, a.is_negative != b.is_negative);
        let (a, b) = (padded(a), padded(b));
        // The leading words of the product, and zeros to shift in.
        let mut product = [0_u64; 2 * WORDS + 3];
        for i in 0..WORDS {
            let mut carry =
                if i + 2 <= WORDS { a[i].carrying_mul(b[WORDS - 2 - i], 0).1 } else { 0 };
            for j in WORDS - 1 - i..WORDS {
                let word = &mut product[i + j + 1 - WORDS];
                (*word, carry) = a[i].carrying_mul_add(b[j], *word, carry);
            }
            product[i + 1] = carry;
        }
        let (first, shift) = ((drop as usize / 64).min(WORDS + 1), drop as u32 % 64);
        let (flip, mut carry) = (u64::from(is_negative).wrapping_neg(), is_negative);
        for (place, sum) in sum.iter_mut().enumerate() {
            let pair =
                u128::from(product[first + place + 1]) << 64 | u128::from(product[first + place]);
            (*sum, carry) = sum.carrying_add((pair >> shift) as u64 ^ flip, carry);
        }
    }
    let (is_negative, mut size) = (sum[WORDS].cast_signed() < 0, sum);
    let (flip, mut carry) = (u64::from(is_negative).wrapping_neg(), is_negative);
    size.iter_mut().for_each(|word| (*word, carry) = (*word ^ flip).overflowing_add(carry.into()));
    let shift = size[WORDS].leading_zeros();
    let words = std::array::from_fn(|place| match place < WORDS {
        true => {
            ((u128::from(size[place + 1]) << 64 | u128::from(size[place])) << (shift % 64) >> 64)
                as u64
        }
        false => 0,
    });
    if shift == 64 || words[0] == 0 || top.abs() > Big::MAX_EXPONENT / 2 {
        return Big::from_integer(&mut sum, top - i64::from(BITS) - 64, BITS);
    }
    let (words, exponent) = (SmallVec::from_buf_and_len(words, WORDS), top - i64::from(shift));
    Big { words, exponent, bits: BITS, is_negative, is_finite: true }
}
