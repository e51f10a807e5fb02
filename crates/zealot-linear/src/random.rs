//! Generic vectors, the same in every run.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

/// Uniform on `0..bound`.
pub(crate) fn below(bound: u32) -> impl FnMut() -> u32 {
    let mut bits = Pcg64::seed_from_u64(bound.into());
    move || (bits.next_u64() % u64::from(bound)) as u32
}
