//! How work is run: without the GIL, until it ends or a signal such as Ctrl-C comes.

use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use zealot_api::{Error, ErrorKind, Observer, Step, Stopwatch};
use zealot_core::Interrupter;

use crate::options::spelling;

/// Between two looks for a signal.
const PAUSE: Duration = Duration::from_millis(50);

pyo3::create_exception!(_native, Failure, PyException, "A kind, a message, details and notices.");

/// A result, and the notices that came with it.
pub(crate) type Noted<R> = (R, Vec<String>);

/// What is told how far a long call has come, in words.
pub(crate) type Display<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

#[derive(Default)]
struct Heard {
    notices: Vec<String>,
    stopwatch: Stopwatch,
    step: Option<Step>,
}

/// Keeps what the working threads say, for the thread that may call Python.
#[derive(Clone, Default)]
pub(crate) struct Inbox(Arc<Mutex<Heard>>);

impl Inbox {
    fn heard(&self) -> MutexGuard<'_, Heard> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn observer(&self) -> Observer {
        let (of_notices, of_progress) = (self.clone(), self.clone());
        Observer {
            notices: Some(Arc::new(move |message| {
                of_notices.heard().notices.push(message.spelt(spelling))
            })),
            progress: Some(Arc::new(move |progress| {
                let heard = &mut *of_progress.heard();
                heard.step = heard.stopwatch.step(progress).or(heard.step.take());
            })),
        }
    }

    pub(crate) fn call<R: Send + 'static>(
        &self,
        py: Python<'_>,
        display: Display<'_, '_>,
        work: impl FnOnce(&Observer) -> Result<R, Error> + Send + 'static,
    ) -> PyResult<Noted<R>> {
        let (interrupter, observer) = (Interrupter::default(), self.observer());
        self.heard().step = None;
        let mut receiver = interrupter.spawn(move || work(&observer))?;
        loop {
            let waiting = &mut receiver;
            let notices = || std::mem::take(&mut self.heard().notices);
            match py.detach(move || waiting.recv_timeout(PAUSE)) {
                Ok(Ok(result)) => return Ok((result, notices())),
                Ok(Err(error)) => return Err(failure(py, &error, notices())?),
                Err(RecvTimeoutError::Timeout) => {
                    let waited = py.check_signals().and_then(|()| self.show(display));
                    waited.inspect_err(|_| interrupter.interrupt())?
                }
                Err(RecvTimeoutError::Disconnected) => {
                    let message = "zealot has a fault, and wrote its place to standard error";
                    let details = PyDict::new(py).unbind();
                    return Err(Failure::new_err(("fault", message, details, notices())));
                }
            }
        }
    }

    fn show(&self, display: Display<'_, '_>) -> PyResult<()> {
        let words = self.heard().step.as_ref().map(|Step { title, done, total, time_left }| {
            format!("{title}: {done} of {total}{time_left}")
        });
        display.map_or(Ok(()), |display| display.call1((words,)).map(drop))
    }
}

/// For work that shares nothing with a later call.
pub(crate) fn call<R: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce(&Observer) -> Result<R, Error> + Send + 'static,
) -> PyResult<Noted<R>> {
    Inbox::default().call(py, None, work)
}

fn failure(py: Python<'_>, error: &Error, notices: Vec<String>) -> PyResult<PyErr> {
    let details = PyDict::new(py);
    match error.cause.as_deref() {
        Some(zealot_core::Error::Uncontrollable { rank, obstacle, .. }) => {
            details.set_item("rank", rank)?;
            details.set_item("least_miss", obstacle.least_miss)?;
        }
        Some(zealot_core::Error::Unreachable { rank, least_miss, pair, .. }) => {
            details.set_item("rank", rank)?;
            details.set_item("least_miss", least_miss)?;
            details.set_item("pair", pair)?;
        }
        _ => {}
    }
    let kind = match error.kind {
        ErrorKind::Argument => "argument",
        ErrorKind::OutOfReach => "reach",
        ErrorKind::Limit => "limit",
    };
    Ok(Failure::new_err((kind, error.message.spelt(spelling), details.unbind(), notices)))
}
