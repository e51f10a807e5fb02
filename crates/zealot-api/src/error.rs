//! Why there is no answer.

use std::fmt;

use zealot_core::Limit;
use zealot_networks::NetworkError;
use zealot_networks::generate::GenerateError;
use zealot_networks::read::ReadError;
use zealot_options::{Message, Phrase, Term, message};

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ErrorKind {
    /// An impossible option, or a file that cannot be read.
    Argument,
    OutOfReach,
    Limit,
}

#[derive(Debug)]
pub struct Error {
    pub kind: ErrorKind,
    /// With its way out, if one is known.
    pub message: Message,
    /// The engine's own, which has the numbers.
    pub cause: Option<Box<zealot_core::Error>>,
}

/// Returns an error of [`ErrorKind::Argument`], from a template as of `message!`.
macro_rules! refuse {
    ($($message:tt)+) => {
        return Err($crate::Error::from(zealot_options::message!($($message)+)))
    };
}

/// The same, unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($message:tt)+) => {
        if !$condition {
            refuse!($($message)+);
        }
    };
}

impl Error {
    /// An impossible value of an option.
    pub(crate) fn argument(option: &str, cause: Message) -> Self {
        Self::from(cause).about(option)
    }

    pub(crate) fn limit(message: Message) -> Self {
        Self { kind: ErrorKind::Limit, message, cause: None }
    }

    /// With a file or a line in front.
    pub(crate) fn at(self, place: impl Phrase) -> Self {
        Self { message: message!("{}: {}", place, self.message), ..self }
    }

    /// With the option in front.
    pub(crate) fn about(self, option: &str) -> Self {
        self.at(Term::Subject(option.into()))
    }

    /// The options that it advises have this `prefix`.
    pub(crate) fn of_reader(error: ReadError, prefix: &str) -> Self {
        let kind = if error.is_limit { ErrorKind::Limit } else { ErrorKind::Argument };
        Self { kind, message: Message::of_error(error, prefix), cause: None }
    }

    /// That of a plain linear system, which has no drivers to give advice about.
    pub fn of_system(error: zealot_core::Error) -> Self {
        let zealot_core::Error::Limit(limit) = &error else { return error.into() };
        let message = match limit {
            Limit::Work { .. } => {
                message!("{}; more inputs need less, and `max_work` raises the limit", limit)
            }
            Limit::DenseNodes { .. } => message!(
                "{}; past it, a transition needs `within`, few outputs or an input at every state",
                limit
            ),
            Limit::Precision { .. } => {
                message!("{}; more inputs or `within` take fewer digits", limit)
            }
            _ => limit.to_message(),
        };
        Self { message, ..error.into() }
    }
}

impl From<Message> for Error {
    fn from(message: Message) -> Self {
        Self { kind: ErrorKind::Argument, message, cause: None }
    }
}

impl From<zealot_core::Error> for Error {
    fn from(error: zealot_core::Error) -> Self {
        use zealot_core::Error::*;
        let kind = match error {
            Uncontrollable { .. } | Unreachable { .. } => ErrorKind::OutOfReach,
            Limit(_) => ErrorKind::Limit,
            _ => ErrorKind::Argument,
        };
        let message = match &error {
            // The engine's arguments have the names of the options, but for the links' own weights.
            Argument { name, expected, got, .. } if *name != "weight" => {
                message!("{}: expected {}, got {}", Term::Subject((*name).into()), expected, got)
            }
            IsolatedNode { .. } => message!("{}; `largest_component` leaves it out", error),
            _ => error.to_message(),
        };
        Self { kind, message, cause: Some(error.into()) }
    }
}

impl From<GenerateError> for Error {
    fn from(error: GenerateError) -> Self {
        match &error {
            GenerateError::TooLarge => Self::limit(error.to_message()),
            GenerateError::Argument { name, expected, got, .. } if *name != "nodes" => {
                Self::argument(name, message!("expected {}, got {}", expected, got))
            }
            _ => error.to_message().into(),
        }
    }
}

impl From<ReadError> for Error {
    fn from(error: ReadError) -> Self {
        Self::of_reader(error, "")
    }
}

impl From<NetworkError> for Error {
    fn from(error: NetworkError) -> Self {
        error.to_message().into()
    }
}

impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        error.to_message().into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message.spelt(|term| format!("{term:?}")))
    }
}

impl std::error::Error for Error {}
