//! The dense method: the flow of the whole system, at the precision that the task needs.

mod cache;
mod choice;
mod continuous;
mod course;
mod discrete;
mod fan;
mod flow;
mod foresight;
mod horizon;
mod measure;
mod method;
mod miss;
mod modes;
mod plan;
mod rank_one;
mod rounds;
mod sampling;
mod shares;
mod sweep;
mod trajectory;

pub(crate) use cache::PerPrecision;
pub(crate) use choice::cheapest_inputs;
pub(crate) use continuous::flow as continuous_flow;
pub(crate) use flow::{Drive, Source, Wear};
pub(crate) use horizon::Errors;
pub(crate) use method::Dense;
pub(crate) use sweep::sweep;
pub(crate) use trajectory::{free_path, trajectory};
