//! The problem, which is all that the methods know: steer
//!
//! ```text
//! ẋ = A x + B u + f + z b,    or x(τ+1) = the same,
//! ```
//!
//! from x₀ until C x = y, at the least ∫ uᵀu + (x − r)ᵀS(x − r). A [`System`] has what many tasks
//! share, and a [`Task`] has the rest. The *disturbance* b is 1 on a set of states, and a
//! [`Question`] gives its *amplitude* z or asks for the best. Every input is an exact `f64`, from
//! which each method forms its entries in its own arithmetic.

mod balance;
mod growth;
mod ports;
mod question;
mod state_matrix;
mod system;
mod task;

pub(crate) use balance::Balancing;
pub use ports::Ports;
pub use question::{Amplitude, Answer, Path, Question, Signal};
pub use state_matrix::{Form, StateMatrix};
pub use system::{Clock, System};
pub use task::{Allowance, Task};
