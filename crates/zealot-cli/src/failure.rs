//! From an error to a message and an exit status.

use std::process::ExitCode;

use zealot_api::{Error, ErrorKind};
use zealot_networks::generate::GenerateError;
use zealot_networks::read::ReadError;
use zealot_paper::console::{complain, tell};
use zealot_paper::flags::spelling;

pub(crate) fn report(error: &anyhow::Error) -> ExitCode {
    let kind = match error.downcast_ref() {
        Some(Error { kind, message, .. }) => {
            tell(format_args!("error: {}", message.spelt(spelling)));
            *kind
        }
        None => {
            complain("error", error);
            of_figure(error).map_or(ErrorKind::Argument, |cause| cause.kind)
        }
    };
    ExitCode::from(match kind {
        ErrorKind::Argument => 2,
        ErrorKind::OutOfReach => 3,
        ErrorKind::Limit => 4,
    })
}

/// The library's error behind that of a figure.
fn of_figure(error: &anyhow::Error) -> Option<Error> {
    if let Some(zealot_pipeline::Error::Engine(engine)) = error.downcast_ref() {
        return Some(engine.clone().into());
    }
    let of_file = error.downcast_ref::<ReadError>().cloned().map(Error::from);
    of_file.or_else(|| error.downcast_ref::<GenerateError>().cloned().map(Error::from))
}
