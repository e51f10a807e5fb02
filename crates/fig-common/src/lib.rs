//! What the paper's figures share: networks, influenced sets, tables, panels and statistics.
//!
//! It serves the figure crates, and is no interface for other programs.

pub mod choices;
pub mod claims;
pub mod criteria;
mod drivers;
mod experiment;
pub mod marks;
pub mod measures;
mod names;
pub mod networks;
pub mod panels;
pub mod reach;
pub mod require;
pub mod sets;
pub mod sketch;
mod stage;
pub mod statistics;

pub use drivers::Placement;
pub use experiment::{Experiment, STANCES, evenly, if_controllable};
pub use stage::{Stage, title};
