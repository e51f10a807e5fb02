//! The spectral method: from 0 to one target at every state, with an input at each, where −A is a
//! Laplacian plus δI.
//!
//! Each eigenvector is then a problem of its own. The vector 1 is one, and carries the whole target.
//! The rest of a disturbance on r states, b⊥ = b − (r/N)·1, is only to be cancelled. So energies and
//! lengths are integrals over the spectral measure of b⊥, for which there are three ways: the
//! eigenvectors themselves, the Gauss rule of Lanczos's recurrence, and for a ranking one series.

mod answer;
mod eigenvectors;
mod extensions;
mod lanczos;
mod laplacian;
mod method;
mod mode;

pub(crate) use method::Spectral;
pub(crate) use mode::{Mode, saturation};
