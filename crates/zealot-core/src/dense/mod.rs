//! The dense method. With no signal the outputs would fall short of the target by the *gap* d. If
//! M = C W Cᵀ = L Lᵀ is the Gramian of the outputs, then E = ‖L⁻¹d‖², and the signal follows from
//! the costate ν = M⁻¹d. `docs/numerics.md` derives the error estimates.

mod choice;
mod continuous;
mod course;
mod discrete;
mod fan;
mod flow;
mod gramian;
mod horizon;
mod measure;
mod method;
mod miss;
mod modes;
mod rank_one;
mod rounds;
mod sampling;
mod shares;
mod steering;
mod sweep;
mod trajectory;
mod within;

pub(crate) use choice::cheapest_inputs;
pub(crate) use method::Dense;
pub(crate) use sweep::sweep;
pub(crate) use trajectory::{free_path, trajectory};
