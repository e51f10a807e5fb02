//! Generic vectors, the same in every run.

use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

/// Uniform on `0..bound`.
pub(crate) fn below(bound: u32) -> impl FnMut() -> u32 {
    let mut bits = Pcg64::seed_from_u64(bound.into());
    move || (bits.next_u64() % u64::from(bound)) as u32
}

/// Of either sign, and of size ½ to 1.
pub(crate) fn signed() -> impl FnMut() -> f64 {
    let mut bits = below(1 << 31);
    move || {
        let uniform = f64::from(bits()) / 2_f64.powi(31) - 0.5;
        uniform + 0.5_f64.copysign(uniform)
    }
}
