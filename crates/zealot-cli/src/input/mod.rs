//! From options to a network, sets of its nodes, and a model.

mod campaign;
mod model;
mod nodes;
mod numbers;
mod source;
mod task;

pub(crate) use model::{Influence, ModelOptions};
pub(crate) use numbers::belief;
pub(crate) use source::Source;
pub(crate) use task::Task;
