//! Stopping long work from another thread.

use std::cell::OnceCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

thread_local! {
    /// That of the pool to which this thread belongs.
    static OWN: OnceCell<Interrupter> = const { OnceCell::new() };
}

/// What an interrupted computation unwinds with.
struct Interrupted;

/// Runs work that any of its clones can stop.
///
/// The work is stopped by unwinding, with no message, so this needs `panic = "unwind"`. Solvers and
/// systems stay usable afterwards.
#[derive(Debug, Clone, Default)]
pub struct Interrupter(Arc<AtomicBool>);

impl Interrupter {
    /// Asks the work to stop, which it does within about one matrix product.
    pub fn interrupt(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// The result of `work`, or `None` if it was interrupted. It has threads of its own, so it may
    /// also be called after a fork.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Option<R> {
        let own = self.clone();
        let adopt = move |_| OWN.with(|cell| drop(cell.set(own.clone())));
        let Ok(pool) = rayon::ThreadPoolBuilder::new().start_handler(adopt).build() else {
            return Some(work());
        };
        match catch_unwind(AssertUnwindSafe(|| pool.install(work))) {
            Err(payload) if !payload.is::<Interrupted>() => resume_unwind(payload),
            outcome => outcome.ok(),
        }
    }
}

/// A place at which interrupted work stops.
pub fn checkpoint() {
    if OWN.with(|cell| cell.get().is_some_and(|own| own.0.load(Ordering::Relaxed))) {
        resume_unwind(Box::new(Interrupted));
    }
}
