//! The progress of long steps: a bar on a terminal, plain lines otherwise.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use foldhash::HashMap;
use zealot_core::Progress;
use zealot_paper::console;

/// A quick run says nothing, and a long one writes no more lines than this allows.
const PAUSE: Duration = Duration::from_secs(2);

/// The time that `left` parts will take, if `done` took `spent`.
fn time_left(spent: Duration, done: usize, left: usize) -> String {
    match spent.as_secs_f64() * left as f64 / done as f64 {
        _ if done == 0 => String::new(),
        seconds if seconds < 90.0 => format!(", about {} s left", seconds.ceil()),
        seconds => format!(", about {:.0} min left", seconds / 60.0),
    }
}

/// An observer for the solver. Its bar is cleared when a step ends.
pub(crate) fn observer() -> Arc<dyn Fn(Progress) + Send + Sync> {
    let state = Mutex::new((Instant::now(), None, HashMap::default()));
    Arc::new(move |Progress { stage, bits, done, total, .. }| {
        let mut state = state.lock().unwrap_or_else(PoisonError::into_inner);
        let (last_line, bar, starts) = &mut *state;
        if done >= total {
            *bar = None;
            starts.remove(&(stage, bits));
            return;
        }
        let (start, first) = *starts.entry((stage, bits)).or_insert((Instant::now(), done));
        let left = time_left(start.elapsed(), done.saturating_sub(first), total - done);
        *bar = bar.take().or_else(|| console::bar(total));
        if let Some(bar) = bar {
            bar.set_length(total as u64);
            bar.set_position(done as u64);
            bar.set_message(format!("{stage}, {bits} bits{left}"));
        } else if last_line.elapsed() >= PAUSE {
            *last_line = Instant::now();
            console::tell(format_args!("{stage}, {bits} bits: {done} of {total}{left}"));
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_time_left_follows_the_pace_so_far() {
        let left = |done, left| time_left(Duration::from_secs(10), done, left);
        assert_eq!(
            [left(0, 5), left(4, 2), left(1, 18)],
            ["", ", about 5 s left", ", about 3 min left"]
        );
    }
}
