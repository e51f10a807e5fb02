//! Any linear system, with no opinions in it: ẋ = A x + B u, or x(τ+1) = A x(τ) + B u(τ), whose
//! outputs are y = C x.
//!
//! ```
//! use zealot_core::linear::{Clock, LinearSystem, Pair, Steering};
//!
//! // A mass is pushed by one unit in one unit of time, from rest to rest.
//! let (a, b) = ([vec![0.0, 1.0], vec![0.0, 0.0]], [vec![0.0], vec![1.0]]);
//! let system = LinearSystem::new(&a, &b, Clock::Continuous, 1.0)?;
//! let pair = Pair::new(vec![0.0, 0.0], vec![1.0, 0.0]);
//! let transitions = system.steer(&[pair], &Steering::default())?;
//! assert!((transitions[0].energy - 12.0).abs() < 1e-9);
//! # Ok::<(), zealot_core::Error>(())
//! ```
//!
//! Matrices are lists of rows, or a [`SparseMatrix`]. As everywhere in this crate, a result meets the tolerance of the
//! [`Settings`](crate::Settings), or is an [`Error`](crate::Error) that says why not.

mod check;
mod inputs;
mod matrices;
mod measures;
mod scaling;
mod steering;
mod system;
mod transition;

pub use inputs::BestInputs;
pub use matrices::SparseMatrix;
pub use measures::Measure;
pub use scaling::{Scaling, scale_connectome};
pub use system::LinearSystem;
pub use transition::{Pair, StateCost, Steering, Transition};
pub use zealot_linear::{Clock, Path};
