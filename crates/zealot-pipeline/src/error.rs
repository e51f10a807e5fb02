//! Why a figure cannot be made.

use std::fmt::Debug;
use std::path::PathBuf;

/// Why a figure cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is unknown or impossible. The message starts with its key.
    #[error("{0}")]
    Parameter(String),
    /// A table is missing or malformed.
    #[error("{0}")]
    Table(String),
    /// A file cannot be read or written.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file.
        path: PathBuf,
        /// What went wrong.
        cause: std::io::Error,
    },
    /// The engine has no answer.
    #[error(transparent)]
    Engine(#[from] zealot_core::Error),
}

/// A result whose error is this crate's.
pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// An impossible value of the parameter `key`.
    pub fn parameter(key: &str, expected: impl AsRef<str>, got: impl Debug) -> Self {
        Self::Parameter(format!("{key}: expected {}, got {got:?}", expected.as_ref()))
    }
}
