//! How work is run: without the GIL, until it ends or a signal such as Ctrl-C comes.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use zealot_cli::embed::{LIMIT, UNCONTROLLABLE, explain, with_notices};
use zealot_core::{Error, Interrupter, Limit};

/// Between two looks for a signal.
const PAUSE: Duration = Duration::from_millis(50);

pyo3::create_exception!(_native, Failure, PyException, "A kind, a message, details and notices.");

/// An error of a plain linear system, to which the commands' advice does not apply.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Plain(pub(crate) Error);

/// A result, and the notices that came with it.
pub(crate) type Noted<R> = (R, Vec<String>);

pub(crate) fn call<R: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> anyhow::Result<R> + Send + 'static,
) -> PyResult<Noted<R>> {
    let ((sender, mut receiver), interrupter) = (channel(), Interrupter::default());
    let worker = interrupter.clone();
    std::thread::Builder::new()
        .spawn(move || worker.run(|| with_notices(work)).map(|done| sender.send(done).is_ok()))?;
    loop {
        let waiting = &mut receiver;
        match py.detach(move || waiting.recv_timeout(PAUSE)) {
            Ok((Ok(result), notices)) => return Ok((result, notices)),
            Ok((Err(error), notices)) => return Err(failure(py, &error, notices)?),
            Err(RecvTimeoutError::Timeout) => {
                py.check_signals().inspect_err(|_| interrupter.interrupt())?
            }
            Err(RecvTimeoutError::Disconnected) => {
                let message = "zealot has a fault, and wrote its place to standard error";
                return Err(Failure::new_err((
                    "fault",
                    message,
                    PyDict::new(py).unbind(),
                    [""; 0],
                )));
            }
        }
    }
}

fn failure(py: Python<'_>, error: &anyhow::Error, notices: Vec<String>) -> PyResult<PyErr> {
    let ((mut status, mut message), details) = (explain(error), PyDict::new(py));
    match error.downcast_ref().or(error.downcast_ref().map(|Plain(error)| error)) {
        Some(Error::Uncontrollable { rank, obstacle, .. }) => {
            details.set_item("rank", rank)?;
            details.set_item("least_miss", obstacle.least_miss)?;
        }
        Some(Error::Unreachable { rank, least_miss, pair, .. }) => {
            status = UNCONTROLLABLE;
            details.set_item("rank", rank)?;
            details.set_item("least_miss", least_miss)?;
            details.set_item("pair", pair)?;
        }
        Some(Error::Limit(limit)) if error.is::<Plain>() => {
            status = LIMIT;
            message.extend(
                matches!(limit, Limit::Work { .. }).then_some(", and --max-work raises the limit"),
            );
        }
        _ => {}
    }
    let kind = match status {
        UNCONTROLLABLE => "reach",
        LIMIT => "limit",
        _ => "argument",
    };
    Ok(Failure::new_err((kind, message, details.unbind(), notices)))
}
