//! The sparse method: continuous time, a Laplacian with positive links, and an input at every state.
//!
//! The Gramian is then a function of the matrix, so each eigenvector is steered on its own.

mod band;
mod buffer;
mod filter;
mod lanczos;
mod laplacian;
mod mode;
mod quadrature;
mod reach;
mod uniform;

pub(crate) use filter::Filter;
pub(crate) use mode::saturation;
pub(crate) use uniform::Uniform;
