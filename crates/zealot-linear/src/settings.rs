//! The tolerance, and how much may be spent to meet it.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use crate::Limit;

/// Which algorithm gives the energies. An answer records [`Self::Dense`] or [`Self::Sparse`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Method {
    /// Sparse where it applies, is cheaper and there are over 500 states, else dense.
    #[default]
    Automatic,
    /// The Gramian, at the precision that it needs. An answer records it for all that takes N × N
    /// matrices, so also for the lengths that [`Self::Automatic`] takes from eigenvectors.
    Dense,
    /// Sparse products alone: for an allowed miss, a few outputs, or an input at every state.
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
    /// The most states for a dense method, which holds about ten N × N matrices.
    pub const MAX_DENSE_NODES: usize = 6000;
    /// The most numbers in the paths of one answer.
    #[doc(hidden)]
    pub const MAX_PATH_VALUES: u64 = 50_000_000;
    /// Up to this many outputs, the sparse method meets a target exactly at any size.
    #[doc(hidden)]
    pub const FEW_OUTPUTS: usize = 64;
    /// It takes states that grow by up to e to this power. Past that its panels would be too long.
    #[doc(hidden)]
    pub const MAX_GROWTH: f64 = 4.0;
    /// Up to this many states, the dense method is quick enough for anything.
    #[doc(hidden)]
    pub const SMALL_SYSTEM: usize = 500;
    /// A search is exhaustive up to this work, which is a few seconds.
    pub(crate) const SEARCH_WORK: f64 = 1e11;

    #[doc(hidden)]
    pub fn check_dense_size(nodes: usize) -> Result<(), Limit> {
        if nodes > Self::MAX_DENSE_NODES { Err(Limit::DenseNodes { nodes }) } else { Ok(()) }
    }

    #[doc(hidden)]
    pub fn afford(&self, bits: u32, needed: f64) -> Result<(), Limit> {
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

    /// The digits that an iteration with this `error` has gained, or with none, that it is over.
    pub(crate) fn report_digits(&self, error: Option<f64>) {
        let digits = |error: f64| -error.log10() as usize;
        let all = digits(self.tolerance) + 1;
        self.report("Lanczos digits", 53, error.map_or(all, |e| digits(e).min(all - 1)), all);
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
