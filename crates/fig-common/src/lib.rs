//! What the paper's figures share: networks, influenced sets, tables, panels and statistics.
//!
//! It serves the figure crates, and is no interface for other programs.

pub mod criteria;
mod experiment;
pub mod marks;
pub mod measures;
pub mod networks;
pub mod panels;
pub mod require;
pub mod sets;
pub mod sketch;
pub mod statistics;

pub use experiment::{Experiment, STANCES, evenly};
