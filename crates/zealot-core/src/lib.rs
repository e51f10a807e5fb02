//! Least-energy control of an opinion network while a zealot pulls on some of its nodes, after
//! Chen and Yong (doi:10.1063/5.0085222).
//!
//! Every number meets a relative tolerance, 1e-8 by default. The [`Solver`] starts in `f64`,
//! estimates its own error, and raises the precision until the tolerance is met. Otherwise it
//! returns an [`Error`] that says why not.
//!
//! ```
//! use zealot_core::{Belief, Dynamics, Model, Request, Settings, Solver};
//! use zealot_networks::generate::{Shape, Weights, generate};
//!
//! let chain = generate(Shape::Chain, 8, Weights::Unit, 1)?.network;
//! let model = Model::new(Dynamics::continuous(0.1, 0.25), 5.0, vec![0]);
//! let solver = Solver::new(&chain, model, Settings::default())?;
//!
//! let solution = solver.solve(&[7], &Request::default().energies([Belief::Fixed(-5.0)]))?;
//! assert!((solution.energies[0] / 1.3905125515e32 - 1.0).abs() < 1e-8);
//! assert!(solution.accuracy.precision_bits > 53);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`LinearSystem`] makes the same promise for any A, B and C. Both pose their questions to
//! the engine in `zealot-linear`. This crate reads no files and draws nothing.

// Opinions.
pub mod closed_form;
pub mod controllability;
pub mod influence;
mod model;
mod pose;
mod solution;
mod solver;
mod trajectory;

// Any linear system.
pub mod linear;

// What both stand on.
mod error;
mod obstacle;

pub use error::Error;
pub use linear::LinearSystem;
pub use model::{Dynamics, Model, Rival, Target};
pub use obstacle::{Cause, Obstacle};
pub use solution::{Belief, Parabola, Request, Solution, TradeoffPoint};
pub use solver::{Solver, free_evolution};
pub use trajectory::{FinalOpinions, Trajectory};
pub use zealot_linear::{Accuracy, Limit, Method, Progress, Settings};
pub use zealot_numbers::Interrupter;
