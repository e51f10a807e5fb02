//! From a Gramian and a gap to energies with their errors, for every method.
//!
//! With no signal the outputs would fall short of the target by the *gap* d. If M = C W Cᵀ = L Lᵀ
//! is the Gramian of the outputs, then E = ‖L⁻¹d‖², and the signal follows from the multiplier
//! ν = M⁻¹d. `docs/numerics.md` derives the error estimates, with the symbols that are used here.

mod affine;
mod cholesky;
mod errors;
mod forms;
mod nearby;
mod optima;
mod reduced;
mod refined;
mod shift_search;
mod square;
mod trust_region;

pub(crate) use affine::{AffineGap, Optimum};
pub(crate) use cholesky::{CholeskyFactor, Multiplier};
pub(crate) use errors::{GramianError, OutputVector, SubspaceResidual, natural_scale};
pub(crate) use forms::{FormTask, Forms};
pub(crate) use nearby::NearbyMultiplier;
pub(crate) use optima::{Optima, certified_answer};
pub(crate) use reduced::ReducedTask;
pub(crate) use square::SquareMatrix;
pub(crate) use trust_region::TrustRegion;
