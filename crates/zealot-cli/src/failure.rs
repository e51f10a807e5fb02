//! From an error to a message, a way out, and an exit status.

use std::process::ExitCode;

use zealot_core::Error;
use zealot_networks::generate::GenerateError;
use zealot_networks::read::ReadError;
use zealot_paper::console::tell;

use crate::advice::Advised;

const BAD_INPUT: u8 = 2;
/// The exit status of a target that is out of reach.
pub const UNCONTROLLABLE: u8 = 3;
/// That of a limit that was reached.
pub const LIMIT: u8 = 4;

/// A limit that the command itself checks.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct PastLimit(pub(crate) String);

pub(crate) fn report(error: &anyhow::Error) -> ExitCode {
    let (status, message) = explain(error);
    tell(format_args!("error: {message}"));
    ExitCode::from(status)
}

/// The exit status, and the message with its way out.
pub fn explain(error: &anyhow::Error) -> (u8, String) {
    let of_figure = match error.downcast_ref() {
        Some(zealot_pipeline::Error::Engine(engine)) => Some(engine),
        _ => None,
    };
    let is_limit = error.is::<PastLimit>()
        || error.downcast_ref::<ReadError>().is_some_and(|error| error.is_limit)
        || matches!(error.downcast_ref(), Some(GenerateError::TooLarge));
    let (status, way_out) = match error.downcast_ref::<Error>().or(of_figure) {
        Some(Error::Uncontrollable { .. }) => (UNCONTROLLABLE, ""),
        Some(Error::Limit(_)) => (LIMIT, ""),
        Some(Error::IsolatedNode { .. }) => (BAD_INPUT, "; --largest-component leaves it out"),
        _ => (if is_limit { LIMIT } else { BAD_INPUT }, ""),
    };
    // The libraries' arguments have the names of our options.
    let names_option = matches!(error.downcast_ref(), Some(Error::Argument { name, .. }) if !name.starts_with("weight"))
        || matches!(error.downcast_ref(), Some(GenerateError::Argument { name, .. }) if *name != "nodes");
    let message = match error.downcast_ref() {
        Some(Advised(message)) => message.clone(),
        None => format!("{}{error:#}{way_out}", if names_option { "--" } else { "" }),
    };
    (status, message.lines().map(crate::output::printable).collect::<Vec<_>>().join("\n"))
}
