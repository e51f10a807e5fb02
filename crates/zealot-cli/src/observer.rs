//! Notices and progress on standard error: a bar on a terminal, plain lines otherwise.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use zealot_api::{Observer, Step, Stopwatch};
use zealot_options::{Message, printable};
use zealot_paper::console;
use zealot_paper::flags::spelling;

/// A quick run says nothing, and a long one writes no more lines than this allows.
const PAUSE: Duration = Duration::from_secs(2);

/// Its bar is cleared when a step ends.
pub(crate) fn on_standard_error() -> Observer {
    let began = Instant::now();
    let state = Mutex::new((began, None, Stopwatch::default()));
    let progress = move |progress| {
        let (last_line, bar, stopwatch) =
            &mut *state.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(Step { title, done, total, time_left }) = stopwatch.step(progress) else {
            *bar = None;
            return;
        };
        *bar = bar.take().or_else(|| console::bar(total));
        if let Some(bar) = bar {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(title + &time_left);
        } else if last_line.elapsed() >= PAUSE || total == 1 && began.elapsed() >= PAUSE {
            // A step of one part has no later chance to be named.
            *last_line = Instant::now();
            console::tell(format_args!("{title}: {done} of {total}{time_left}"));
        }
    };
    let notice = |message: Message| {
        console::tell(format_args!("note: {}", printable(&message.spelt(spelling))))
    };
    Observer { notices: Some(Arc::new(notice)), progress: Some(Arc::new(progress)) }
}
