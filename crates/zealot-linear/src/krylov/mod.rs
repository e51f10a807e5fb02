//! The Krylov method, for any task whose Gramian can be made small: that of a few outputs, or its
//! projection on a Krylov subspace where a shift or an input at every state bounds its condition.
//!
//! It works in `f64`, by series in the sparse A, and takes memory in line with the links.

mod expansion;
mod gaps;
mod method;
mod operator;
mod plan;
mod subspace;

pub(crate) use gaps::gap_and_response;
pub(crate) use method::Krylov;
pub(crate) use operator::GramianOperator;
pub(crate) use plan::SeriesPlan;
