//! Polynomials in a sparse matrix, and the rules that give their coefficients.

mod chebyshev;
mod filter;
mod moment_rule;
mod quadrature;
mod recurrence;

pub(crate) use chebyshev::chebyshev;
pub(crate) use filter::{Filter, scaled_laplacian};
pub(crate) use moment_rule::MomentRule;
pub(crate) use quadrature::{gauss_rule, legendre_rule};
pub(crate) use recurrence::{Basis, Recurrence};

pub(crate) const ROUNDING: f64 = f64::EPSILON / 2.0;
/// The entries of a vector that one thread takes. Sums are taken block by block, so the number of
/// threads cannot change them.
pub(crate) const BLOCK: usize = 1 << 15;
