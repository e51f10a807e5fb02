//! Weighted networks: the graph, seeded generators and file readers.
//!
//! This crate knows no control theory.

pub mod generate;
mod network;
mod random;
pub mod read;

pub use network::{Kind, Link, Network, NetworkError};
pub use random::Random;
