//! The tolerance, and how much may be spent to meet it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::error::{Error, Limit, MAX_DENSE_NODES};

/// Which algorithm gives the energies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// Sparse where it applies, is cheaper and the network has over 500 nodes, else dense.
    #[default]
    Automatic,
    /// The Gramian, at the precision that it needs.
    Dense,
    /// Sparse products alone: for an allowed miss, a few steered nodes, or all nodes as drivers.
    /// Where `f64` cannot meet the tolerance, the dense method takes over.
    Sparse,
}

/// How far a long step has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    /// What is being computed.
    pub stage: &'static str,
    /// The precision in use.
    pub bits: u32,
    /// The parts finished.
    pub done: usize,
    /// The parts in all.
    pub total: usize,
}

/// The tolerance, and how much may be spent to meet it.
#[derive(Clone)]
#[non_exhaustive]
pub struct Settings {
    /// The relative error allowed in each result, from 1e-15 to 1e-2.
    pub tolerance: f64,
    /// The highest precision to try, from 53 to 4096 bits.
    pub max_bits: u32,
    /// The most that one step may cost, in `f64` multiply-adds of a matrix product. One core does
    /// about 2e10 in a second.
    pub max_work: f64,
    /// Which algorithm gives the energies.
    pub method: Method,
    /// Called as long steps advance, possibly from several threads.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 1e-8,
            max_bits: 4096,
            max_work: 2e13,
            method: Method::Automatic,
            progress: None,
        }
    }
}

impl Settings {
    /// The most nodes for a dense method, which holds about ten N × N matrices.
    pub const MAX_DENSE_NODES: usize = MAX_DENSE_NODES;
    /// A search is exhaustive up to this work, which is a few seconds.
    pub(crate) const SEARCH_WORK: f64 = 1e11;

    pub(crate) fn validate(&self) -> Result<(), Error> {
        if !(1e-15..=1e-2).contains(&self.tolerance) {
            Err(Error::argument("tolerance", "a number from 1e-15 to 1e-2", self.tolerance))
        } else if !(53..=4096).contains(&self.max_bits) {
            Err(Error::argument("max_bits", "53 to 4096", self.max_bits))
        } else if self.max_work > 0.0 {
            Ok(())
        } else {
            Err(Error::argument("max_work", "a positive number", self.max_work))
        }
    }

    pub(crate) fn afford(&self, bits: u32, needed: f64) -> Result<(), Limit> {
        if needed > self.max_work {
            return Err(Limit::Work { bits, needed, allowed: self.max_work });
        }
        Ok(())
    }

    pub(crate) fn report(&self, stage: &'static str, bits: u32, done: usize, total: usize) {
        if let Some(observer) = &self.progress {
            observer(Progress { stage, bits, done, total });
        }
    }

    /// A function that counts parts as they finish, on any thread, and reports them.
    pub(crate) fn tally(&self, stage: &'static str, bits: u32, total: usize) -> impl Fn(usize) {
        let done = AtomicUsize::new(0);
        move |more| self.report(stage, bits, done.fetch_add(more, Ordering::Relaxed) + more, total)
    }

    /// The same with no reports, for one of many small steps.
    pub(crate) fn quiet(&self) -> Self {
        Self { progress: None, ..self.clone() }
    }
}

pub(crate) fn check_dense_size(nodes: usize) -> Result<(), Limit> {
    if nodes > Settings::MAX_DENSE_NODES { Err(Limit::DenseNodes { nodes }) } else { Ok(()) }
}
