//! The dense method, for any task and at any precision: the flow of the whole system by doubling,
//! and a Cholesky factor of its Gramian.

// From A to the flow over the horizon.
mod costed_leaf;
mod flow;
mod hamiltonian;
mod legendre;
mod moments;
mod plan;
mod rank_one;
mod series;
mod single_step;
mod tree;

// From that flow to answers.
mod endpoint;
mod input_gramians;
mod least_miss;
mod measures;
mod method;
mod reachability;
mod refinement;
mod solve;

// Paths.
mod bisection;
mod ends;
mod propagator;
mod rounds;

pub use measures::GramianMeasure;
pub(crate) use method::Dense;
