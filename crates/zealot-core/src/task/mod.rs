//! The linear task, which is all that the methods know: steer ẋ = A x + B u + f + z b (or the same
//! in steps) from x₀ until C x = y, at the least ∫ uᵀu.
//!
//! The *lever* b is 1 on a set of states, and z is its *strength*. Every input is an exact `f64`,
//! from which each method forms its entries in its own arithmetic.

mod ports;
mod question;
mod statement;
mod system;

pub(crate) use ports::Ports;
pub(crate) use question::{Answer, Failure, Miss, Part, Path, Question, Shortfall, Strength};
pub(crate) use statement::Task;
pub(crate) use system::{Form, System, Time};
