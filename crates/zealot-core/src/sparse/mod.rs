//! The sparse methods, which work in `f64` and take memory in line with the links.
//!
//! [`Uniform`] is for the paper's own task with an input at every state, and also gives lengths and
//! rankings. [`Projected`] is for the rest.

mod band;
mod buffer;
mod chebyshev;
mod expansion;
mod filter;
mod gaps;
mod lanczos;
mod laplacian;
mod mode;
mod operator;
mod projected;
mod quadrature;
mod reach;
mod small;
mod stepper;
mod subspace;
mod uniform;

pub(crate) use filter::Filter;
pub(crate) use mode::saturation;
pub(crate) use projected::Projected;
pub(crate) use uniform::Uniform;
