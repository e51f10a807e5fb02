//! What a front end hears while a question is answered.

use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use zealot_core::Progress;
use zealot_options::Message;

/// By default it hears nothing.
#[derive(Clone, Default)]
pub struct Observer {
    pub notices: Option<Arc<dyn Fn(Message) + Send + Sync>>,
    /// It may be called from several threads.
    pub progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Observer {
    /// Says that something was dropped, merged or assumed.
    pub(crate) fn notice(&self, message: Message) {
        self.notices.as_ref().inspect(|hear| hear(message));
    }
}

/// How far a long step has come, for people.
#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    /// Such as "Gramian, 53 bits".
    pub title: String,
    pub done: usize,
    pub total: usize,
    /// Such as ", about 5 s left", or empty.
    pub time_left: String,
}

/// Times each step from when it is first heard of.
#[derive(Default)]
pub struct Stopwatch(HashMap<(&'static str, u32), (Instant, usize)>);

impl Stopwatch {
    /// `None` once the step has ended.
    pub fn step(&mut self, Progress { stage, bits, done, total, .. }: Progress) -> Option<Step> {
        if done >= total {
            self.0.remove(&(stage, bits));
            return None;
        }
        let (start, first) = *self.0.entry((stage, bits)).or_insert((Instant::now(), done));
        let time_left = time_left(start.elapsed(), done.saturating_sub(first), total - done);
        Some(Step { title: format!("{stage}, {bits} bits"), done, total, time_left })
    }
}

/// The time that `left` parts will take, if `done` took `spent`.
fn time_left(spent: Duration, done: usize, left: usize) -> String {
    match spent.as_secs_f64() * left as f64 / done as f64 {
        _ if done == 0 => String::new(),
        seconds if seconds < 90.0 => format!(", about {} s left", seconds.ceil()),
        seconds => format!(", about {:.0} min left", seconds / 60.0),
    }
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
