//! What can be reached, decided exactly.
//!
//! Floating point cannot tell "out of reach" from "very expensive". The inputs are rationals, so
//! the span of B, AB, A²B, … can be found modulo a prime instead. A full rank is then a proof.
//! Any other finding is confirmed with a second prime, and is wrong about once in 10¹⁸.

mod cover;
mod modular;
mod rank_bound;
mod reachable;
mod span;
mod witness;

pub use cover::cover;
pub(crate) use rank_bound::reaches_rank;
pub(crate) use reachable::Feasibility;
pub use reachable::Reachable;
