//! From a Gramian and a gap to energies with their errors, for every method.
//!
//! With no signal the outputs would fall short of the target by the *gap* d. If M = C W Cᵀ = L Lᵀ
//! is the Gramian of the outputs, then E = ‖L⁻¹d‖², and the signal follows from the costate
//! ν = M⁻¹d. `docs/numerics.md` derives the error estimates.

mod gramian;
mod line;
mod steerings;
mod within;

pub(crate) use gramian::{Blur, Direction, Displacement, Gramian, Leak, natural_length};
pub(crate) use line::{Line, Steering};
pub(crate) use steerings::Steerings;
pub(crate) use within::Leeway;
