//! Seeded random numbers.

use std::collections::HashMap;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

/// A seeded stream of random numbers.
///
/// The mappings from raw bits are fixed here, because those of `rand` may change between its
/// releases, and a seed has to give the same network for good.
#[derive(Debug, Clone)]
pub struct Random(Pcg64);

impl Random {
    /// The stream for one `purpose`. Streams of different purposes are independent, so a draw
    /// never depends on what else was drawn, or on which thread.
    pub fn new(seed: u64, purpose: &str) -> Self {
        let absorb =
            |state: u64, byte: u8| Pcg64::seed_from_u64(state).next_u64() ^ u64::from(byte);
        Self(Pcg64::seed_from_u64(purpose.bytes().fold(seed, absorb)))
    }

    /// Uniform on (0, 1].
    pub fn unit(&mut self) -> f64 {
        ((self.0.next_u64() >> 11) + 1) as f64 / (1_u64 << 53) as f64
    }

    /// Uniform on `0..bound`, with a bias under `bound` / 2⁶⁴.
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    /// `size` distinct numbers from `0..bound` (or all of them, if they are fewer), in rising order.
    pub fn subset(&mut self, bound: usize, size: usize) -> Vec<usize> {
        // A Fisher–Yates shuffle that stores only the entries it has moved.
        let mut moved: HashMap<usize, usize> = HashMap::new();
        let mut chosen = Vec::new();
        for position in 0..size.min(bound) {
            let pick = position + self.below(bound - position);
            let displaced = moved.get(&position).copied().unwrap_or(position);
            chosen.push(moved.insert(pick, displaced).unwrap_or(pick));
        }
        chosen.sort_unstable();
        chosen
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn streams_depend_on_seed_and_purpose_alone() {
        let first = |seed, purpose| Random::new(seed, purpose).unit();
        assert_eq!(first(1, "links"), first(1, "links"));
        assert_ne!(first(1, "links"), first(2, "links"));
        assert_ne!(first(1, "links"), first(1, "weights"));
    }

    #[test]
    fn subsets_are_distinct_and_uniform() {
        let mut random = Random::new(1, "test");
        let mut counts = [0_i32; 10];
        for _ in 0..10_000 {
            let subset = random.subset(10, 4);
            assert!(subset.len() == 4 && subset.windows(2).all(|pair| pair[0] < pair[1]));
            subset.into_iter().for_each(|member| counts[member] += 1);
        }
        // Each count has a mean of 4000 and a standard deviation of 49.
        assert!(counts.iter().all(|count| (count - 4000).abs() < 250), "{counts:?}");
    }
}
