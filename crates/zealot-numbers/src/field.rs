//! Arithmetic modulo a prime under 2³¹.

use crate::interrupt::checkpoint;
use crate::linalg::{Sparse, vectorised};

/// Far from any power of 2 or 10, so that round weights meet no coincidence.
const PRIMES: [u32; 6] =
    [2_017_483_681, 1_873_214_593, 1_962_730_169, 2_091_356_821, 1_765_432_129, 1_918_273_697];

/// Which rational an `f64` stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Radix {
    Binary,
    /// The shortest decimal that rounds to it.
    Decimal,
}

impl Radix {
    /// The radixes that differ on these numbers.
    pub fn distinct_for(mut numbers: impl Iterator<Item = f64>) -> &'static [Self] {
        let field = Field { prime: PRIMES[0] };
        if numbers.all(|number| field.of(number, Self::Binary) == field.of(number, Self::Decimal)) {
            &[Self::Binary]
        } else {
            &[Self::Binary, Self::Decimal]
        }
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Field {
    pub prime: u32,
}

impl Field {
    pub fn all() -> impl Iterator<Item = Self> {
        PRIMES.into_iter().map(|prime| Self { prime })
    }

    fn reduce(self, value: u64) -> u32 {
        (value % u64::from(self.prime)) as u32
    }

    pub fn add(self, a: u32, b: u32) -> u32 {
        (a + b) % self.prime
    }

    pub fn negate(self, a: u32) -> u32 {
        if a == 0 { 0 } else { self.prime - a }
    }

    pub fn multiply(self, a: u32, b: u32) -> u32 {
        self.reduce(u64::from(a) * u64::from(b))
    }

    /// The exponent may be negative, by Fermat's little theorem.
    pub fn power(self, mut base: u32, exponent: i64) -> u32 {
        let mut exponent = exponent.rem_euclid(i64::from(self.prime) - 1);
        let mut power = 1;
        while exponent > 0 {
            if exponent & 1 == 1 {
                power = self.multiply(power, base);
            }
            base = self.multiply(base, base);
            exponent >>= 1;
        }
        power
    }

    /// The residue of a finite number.
    pub fn of(self, value: f64, radix: Radix) -> u32 {
        if value < 0.0 {
            return self.negate(self.of(-value, radix));
        } else if value.fract() == 0.0 && value < 1e15 {
            return self.reduce(value as u64);
        }
        let (digits, base, exponent) = match radix {
            Radix::Binary => {
                let bits = value.to_bits();
                let (exponent, fraction) = (bits >> 52, bits & ((1 << 52) - 1));
                (fraction | exponent.min(1) << 52, 2, exponent.max(1) as i64 - 1075)
            }
            Radix::Decimal => {
                let text = format!("{value:e}");
                let (mantissa, exponent) =
                    text.split_once('e').expect("the format has an exponent");
                let digits = mantissa.replace('.', "");
                let exponent: i64 = exponent.parse().expect("the exponent is an integer");
                (digits.parse().expect("17 digits fit"), 10, exponent + 1 - digits.len() as i64)
            }
        };
        self.multiply(self.reduce(digits), self.power(base, exponent))
    }

    pub fn sum(self, terms: impl Iterator<Item = f64>, radix: Radix) -> u32 {
        terms.fold(0, |sum, term| self.add(sum, self.of(term, radix)))
    }

    /// Σ weightᵢ·valueᵢ
    pub fn weighed(self, weights: &[u32], values: &[f64], radix: Radix) -> u32 {
        self.dot(
            weights.iter().zip(values).map(|(&weight, &value)| (weight, self.of(value, radix))),
        )
    }

    /// matrix·vector
    pub fn apply(self, matrix: &Sparse<u32>, vector: &[u32]) -> Vec<u32> {
        checkpoint();
        let entry = |row: &[(usize, u32)]| {
            self.dot(row.iter().map(|&(column, value)| (value, vector[column])))
        };
        matrix.rows().map(entry).collect()
    }

    /// Σ aᵢ bᵢ
    pub fn dot(self, terms: impl Iterator<Item = (u32, u32)>) -> u32 {
        let square = u64::from(self.prime).pow(2);
        self.reduce(terms.fold(0, |sum: u64, (a, b)| {
            let sum = sum + u64::from(a) * u64::from(b);
            sum.min(sum.wrapping_sub(square))
        }))
    }

    /// sum += factor·term, by Shoup's multiplication, which needs no division in the loop.
    pub fn add_scaled(self, sum: &mut [u32], factor: u32, term: &[u32]) {
        let prime = self.prime;
        let ratio = ((u64::from(factor) << 32) / u64::from(prime)) as u32;
        vectorised(
            #[inline(always)]
            move || {
                let fold = |value: u32| value.min(value.wrapping_sub(prime));
                for (sum, &term) in sum.iter_mut().zip(term) {
                    let quotient = (u64::from(ratio).wrapping_mul(u64::from(term)) >> 32) as u32;
                    let product =
                        factor.wrapping_mul(term).wrapping_sub(quotient.wrapping_mul(prime));
                    *sum = fold(sum.wrapping_add(fold(product)));
                }
            },
        );
    }

    /// sumsᵢ += Σₖ factorsᵢₖ·rowsₖ. The sums are kept in 64 bits, and reduced once.
    pub fn add_products(self, sums: &mut [Vec<u32>], factors: &[Vec<u32>], rows: &[Vec<u32>]) {
        // So many sums take so many entries of eight rows, while those stay in the cache.
        const TILE: (usize, usize) = (64, 512);
        for (sums, factors) in sums.chunks_mut(TILE.0).zip(factors.chunks(TILE.0)) {
            let terms =
                Vec::from_iter((0..rows.len()).filter(|&k| factors.iter().any(|own| own[k] != 0)));
            for first in (0..sums[0].len()).step_by(TILE.1).filter(|_| !terms.is_empty()) {
                let tile = first..sums[0].len().min(first + TILE.1);
                let widened = |sum: &Vec<u32>| {
                    Vec::from_iter(sum[tile.clone()].iter().map(|&entry| u64::from(entry)))
                };
                let mut wide = Vec::from_iter(sums.iter().map(widened));
                for terms in terms.chunks(8) {
                    let parts =
                        std::array::from_fn(|at| &rows[terms[at % terms.len()]][tile.clone()]);
                    for (sum, own) in wide.iter_mut().zip(factors) {
                        self.add_wide(
                            sum,
                            std::array::from_fn(|at| terms.get(at).map_or(0, |&k| own[k])),
                            parts,
                        );
                    }
                }
                for (sum, wide) in sums.iter_mut().zip(wide) {
                    let half =
                        |bits: u32| Vec::from_iter(wide.iter().map(|entry| (entry >> bits) as u32));
                    let sum = &mut sum[tile.clone()];
                    sum.fill(0);
                    self.add_scaled(sum, 1, &half(0));
                    self.add_scaled(sum, self.reduce(1 << 32), &half(32));
                }
            }
        }
    }

    /// For a sum that stays under 2p².
    fn add_wide(self, sum: &mut [u64], factors: [u32; 8], rows: [&[u32]; 8]) {
        let bound = 2 * u64::from(self.prime).pow(2);
        vectorised(
            #[inline(always)]
            move || {
                let [r0, r1, r2, r3, r4, r5, r6, r7] = rows;
                let pairs = [(r0, r1), (r2, r3), (r4, r5), (r6, r7)];
                let pairs = pairs.map(|(a, b)| (&a[..sum.len()], &b[..sum.len()]));
                for (at, sum) in sum.iter_mut().enumerate() {
                    let mut held = *sum;
                    for pair in 0..4 {
                        held += u64::from(factors[2 * pair]) * u64::from(pairs[pair].0[at])
                            + u64::from(factors[2 * pair + 1]) * u64::from(pairs[pair].1[at]);
                        held = held.min(held.wrapping_sub(bound));
                    }
                    *sum = held;
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocked_products_match_plain_sums_of_the_largest_residues() {
        let field = Field { prime: PRIMES[3] };
        let table = |rows: u32, columns: u32| -> Vec<Vec<u32>> {
            let entry = |i: u32, j: u32| field.negate((i * j + j) % 5 * (1 + i * 977 % 13));
            (0..rows).map(|i| (0..columns).map(|j| entry(i, j)).collect()).collect()
        };
        let (mut sums, factors, rows) = (table(71, 537), table(71, 21), table(21, 537));
        let mut plain = sums.clone();
        for (sum, factors) in plain.iter_mut().zip(&factors) {
            factors.iter().zip(&rows).for_each(|(&factor, row)| field.add_scaled(sum, factor, row));
        }
        field.add_products(&mut sums, &factors, &rows);
        assert_eq!(sums, plain);
    }

    #[test]
    fn the_moduli_are_prime() {
        for prime in PRIMES {
            assert!(
                prime < 1 << 31 && (2..=prime.isqrt()).all(|divisor| prime % divisor != 0),
                "{prime}"
            );
        }
    }

    #[test]
    fn each_radix_keeps_its_own_sums() {
        let field = Field { prime: PRIMES[0] };
        let sum_holds = |a, b, sum, radix| {
            field.add(field.of(a, radix), field.of(b, radix)) == field.of(sum, radix)
        };
        assert!(sum_holds(0.1, 0.2, 0.3, Radix::Decimal));
        assert!(!sum_holds(0.1, 0.2, 0.3, Radix::Binary));
        assert!(sum_holds(0.375, 1024.0, 1024.375, Radix::Binary));
        assert!(sum_holds(0.5, -2.0, -1.5, Radix::Binary));
    }
}
