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

/// Up to `count` of the `known` names, those most like `typed` first.
pub fn nearest<S: AsRef<str>>(
    typed: &str,
    known: impl IntoIterator<Item = S>,
    count: usize,
) -> Vec<S> {
    let clipped =
        |name: &str| name.chars().take(64).flat_map(char::to_lowercase).collect::<String>();
    let (typed, mut best) = (clipped(typed), Vec::<(f64, S)>::new());
    for name in known {
        let likeness = strsim::jaro_winkler(&typed, &clipped(name.as_ref()));
        best.insert(best.partition_point(|other| other.0 >= likeness), (likeness, name));
        best.truncate(count);
    }
    best.into_iter().map(|(_, name)| name).collect()
}
