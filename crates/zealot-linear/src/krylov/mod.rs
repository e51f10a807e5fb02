//! The Krylov method, for any task whose Gramian can be made small.
//!
//! It works by series in the sparse A, in `f64` or double-double, and holds no N × N matrix.
//!
//! | Layer | Modules |
//! |---|---|
//! | Series for Φ, G and W | `plan`, `ellipse`, `expansion`, `operator`, `readings`, `gaps` |
//! | A small Gramian | `few_outputs`, `factor` and its `singular_basis`, `projection` with its `subspace`, `corrections` |
//! | The trait's parts | `method` on a shared `series_system`, `solve`, `propagator`, `responses`, `singular_responses`, `moment_responses`, `staged_responses`, `input_sets` |

mod corrections;
mod ellipse;
mod expansion;
mod factor;
mod few_outputs;
mod gaps;
mod input_sets;
mod method;
mod moment_responses;
mod operator;
mod plan;
mod projection;
mod propagator;
mod readings;
mod responses;
mod series_system;
mod singular_basis;
mod singular_responses;
mod solve;
mod staged_responses;
mod subspace;

pub(crate) use gaps::GapSeries;
pub(crate) use method::Krylov;
pub(crate) use operator::GramianOperator;
pub(crate) use plan::SeriesPlan;
