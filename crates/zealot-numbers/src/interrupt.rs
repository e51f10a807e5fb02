//! Stopping long work from another thread.

use std::cell::OnceCell;
use std::ffi::OsString;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::ThreadPoolBuildError;

thread_local! {
    /// That of the pool to which this thread belongs.
    static MUST_STOP: OnceCell<Arc<AtomicBool>> = const { OnceCell::new() };
}

/// The pool of the last run. New threads, and memory for them, cost as much as a small task.
static IDLE: Mutex<Option<Arc<Pool>>> = Mutex::new(None);

/// What an interrupted computation unwinds with.
struct Interrupted;

struct Pool {
    threads: rayon::ThreadPool,
    must_stop: Arc<AtomicBool>,
    process: u32,
    /// The number of threads that the environment asked for.
    wanted: Option<OsString>,
}

impl Pool {
    fn idle_or_new() -> Result<Arc<Self>, ThreadPoolBuildError> {
        let (process, wanted) = (std::process::id(), std::env::var_os("RAYON_NUM_THREADS"));
        // A fork may have copied the lock while it was held, and it copies no threads.
        match IDLE.try_lock().ok().and_then(|mut idle| idle.take()) {
            Some(pool) if pool.process != process => std::mem::forget(pool),
            Some(pool) if pool.wanted == wanted => return Ok(pool),
            _ => {}
        }
        let must_stop = Arc::<AtomicBool>::default();
        let shared = must_stop.clone();
        let adopt = move |_| MUST_STOP.with(|cell| drop(cell.set(shared.clone())));
        let threads = rayon::ThreadPoolBuilder::new().start_handler(adopt).build()?;
        Ok(Arc::new(Self { threads, must_stop, process, wanted }))
    }
}

/// Runs work that any of its clones can stop.
///
/// The work is stopped by unwinding, with no message, so this needs `panic = "unwind"`. Solvers and
/// systems stay usable afterwards.
#[derive(Debug, Clone, Default)]
pub struct Interrupter(Arc<Mutex<Runs>>);

#[derive(Debug, Default)]
struct Runs {
    is_interrupted: bool,
    /// What stops each pool that is at work.
    flags: Vec<Arc<AtomicBool>>,
}

impl Interrupter {
    fn runs(&self) -> MutexGuard<'_, Runs> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks the work to stop, which it does within about one matrix product.
    pub fn interrupt(&self) {
        let mut runs = self.runs();
        runs.is_interrupted = true;
        runs.flags.iter().for_each(|flag| flag.store(true, Ordering::Relaxed));
    }

    /// The result of `work`, or `None` if it was interrupted. It has threads of its own, so it may
    /// also be called after a fork.
    pub fn run<R: Send>(&self, work: impl FnOnce() -> R + Send) -> Option<R> {
        let Ok(pool) = Pool::idle_or_new() else { return Some(work()) };
        match pool.threads.install(|| self.run_in(&pool, work)) {
            Err(payload) if !payload.is::<Interrupted>() => resume_unwind(payload),
            outcome => outcome.ok(),
        }
    }

    /// The same without waiting. Nothing is sent if the work is interrupted, or panics.
    #[doc(hidden)]
    pub fn spawn<R: Send + 'static>(
        &self,
        work: impl FnOnce() -> R + Send + 'static,
    ) -> std::io::Result<Receiver<R>> {
        let pool = Pool::idle_or_new().map_err(std::io::Error::other)?;
        let ((sender, receiver), interrupter, own) = (channel(), self.clone(), pool.clone());
        pool.threads
            .spawn(move || drop(interrupter.run_in(&own, work).map(|one| sender.send(one))));
        Ok(receiver)
    }

    /// On a thread of this pool, which is idle again before the result is handed on.
    fn run_in<R>(&self, pool: &Arc<Pool>, work: impl FnOnce() -> R) -> std::thread::Result<R> {
        let mut runs = self.runs();
        pool.must_stop.store(runs.is_interrupted, Ordering::Relaxed);
        runs.flags.push(pool.must_stop.clone());
        drop(runs);
        let outcome = catch_unwind(AssertUnwindSafe(work));
        self.runs().flags.retain(|flag| !Arc::ptr_eq(flag, &pool.must_stop));
        if let Ok(mut idle) = IDLE.try_lock() {
            idle.get_or_insert(pool.clone());
        }
        outcome
    }
}

/// A place at which interrupted work stops.
pub fn checkpoint() {
    if MUST_STOP.with(|cell| cell.get().is_some_and(|flag| flag.load(Ordering::Relaxed))) {
        resume_unwind(Box::new(Interrupted));
    }
}
