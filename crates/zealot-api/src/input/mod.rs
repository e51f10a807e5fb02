//! From options to a network, sets of its nodes, and a model.

mod campaign;
mod model;
mod network;
mod nodes;
mod opinions;
mod source;
mod task;

pub(crate) use model::{Beliefs, Budget, HeldBelief, Influence, ModelOptions};
pub use network::Input;
pub use source::Source;
pub(crate) use task::Task;
