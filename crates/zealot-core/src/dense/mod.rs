//! The dense method: E(z) = ‖L⁻¹(c·1 − z g)‖², where W = L Lᵀ is the Gramian and g the response
//! to a unit belief. `docs/numerics.md` derives the error estimates.

mod conformity;
mod continuous;
mod flow;
mod free;
mod gramian;
mod measure;
mod modes;
mod rank_one;
mod refine;
mod rounds;
mod sampling;
mod steering;
mod sweep;
mod system;
mod trajectory;

pub use free::free_evolution;
pub(crate) use sweep::sweep;
pub(crate) use system::{Problem, SystemCache};
pub(crate) use trajectory::trajectory;
