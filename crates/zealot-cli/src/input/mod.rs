//! From options to a network, sets of its nodes, and a model.

mod model;
mod nodes;
mod reading;
mod source;

pub(crate) use model::{Influence, ModelOptions, Task, belief};
pub(crate) use source::{Input, Source};
