//! The progress of long steps: a bar on a terminal, plain lines otherwise.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use zealot_core::Progress;
use zealot_paper::console;

/// A quick run says nothing, and a long one writes no more lines than this allows.
const PAUSE: Duration = Duration::from_secs(2);

/// An observer for the solver. Its bar is cleared when a step ends.
pub(crate) fn observer() -> Arc<dyn Fn(Progress) + Send + Sync> {
    let state = Mutex::new((Instant::now(), None));
    Arc::new(move |Progress { stage, bits, done, total, .. }| {
        let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
        let (last_line, bar) = &mut *state;
        if done >= total {
            *bar = None;
            return;
        }
        *bar = bar.take().or_else(|| console::bar(total));
        if let Some(bar) = bar {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(format!("{stage}, {bits} bits"));
        } else if last_line.elapsed() >= PAUSE {
            *last_line = Instant::now();
            console::tell(format_args!("{stage}, {bits} bits: {done} of {total}"));
        }
    })
}
