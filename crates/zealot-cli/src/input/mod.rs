//! From options to a network, sets of its nodes, and a model.

mod campaign;
mod model;
mod nodes;
mod numbers;
mod source;
mod task;

pub(crate) use model::{Budget, Influence, ModelOptions};
pub(crate) use nodes::Directory;
pub(crate) use numbers::belief;
pub use source::Input;
pub(crate) use source::{Given, Source};
pub(crate) use task::Task;
