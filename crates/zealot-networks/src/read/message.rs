//! Errors and remarks, and the settings that they advise.

use std::fmt;

use super::options::Setting;
use super::parts::Part;

pub(super) type Result<T, E = ReadError> = std::result::Result<T, E>;

/// Settings that would change a reading, and how.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Advice {
    /// What to set, all of it.
    pub settings: Vec<Setting>,
    /// What they do, such as "reads a matrix: 4 nodes, 5 links".
    pub effect: String,
}

impl Advice {
    pub(super) fn new(setting: Setting, effect: impl Into<String>) -> Self {
        Self { settings: vec![setting], effect: effect.into() }
    }

    /// A clause, with each setting as `spell` has it.
    pub fn spelt(&self, spell: impl Fn(&Setting) -> String) -> String {
        let settings: Vec<String> = self.settings.iter().map(spell).collect();
        format!("{} {}", settings.join(" "), self.effect)
    }
}

/// Something that was dropped, merged or assumed.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Remark {
    /// What happened.
    pub text: String,
    /// How to have it otherwise.
    pub advice: Option<Advice>,
    /// The parts of the file that it is about, if they were left unread.
    pub unread: Vec<Part>,
}

impl Remark {
    pub(super) fn new(text: impl Into<String>) -> Self {
        Self { text: text.into(), advice: None, unread: Vec::new() }
    }

    pub(super) fn advise(self, setting: Setting, effect: &str) -> Self {
        Self { advice: Some(Advice::new(setting, effect)), ..self }
    }

    /// The text and the advice, with each setting as `spell` has it.
    pub fn spelt(&self, spell: impl Fn(&Setting) -> String) -> String {
        let advice = self.advice.as_ref().map(|advice| format!("; {}", advice.spelt(spell)));
        self.text.clone() + &advice.unwrap_or_default()
    }
}

/// Why a file is not a network.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadError {
    /// The line, counted from 1, where there is one.
    pub line: Option<usize>,
    /// What is wrong.
    pub cause: String,
    /// Whether the file is past a stated limit, rather than wrong.
    pub is_limit: bool,
    /// The ways out, of which the caller may choose one.
    pub advice: Vec<Advice>,
}

impl ReadError {
    pub(super) fn new(cause: impl Into<String>) -> Self {
        Self::at(0, cause)
    }

    /// Line 0 stands for a file that has no lines.
    pub(super) fn at(line: usize, cause: impl Into<String>) -> Self {
        let line = (line > 0).then_some(line);
        Self { line, cause: cause.into(), is_limit: false, advice: Vec::new() }
    }

    /// For a format that is known and not read.
    pub(super) fn unread(what: &str, instead: &str) -> Self {
        Self::new(format!("this is {what}, which is not read; {instead}"))
    }

    pub(super) fn limit(self) -> Self {
        Self { is_limit: true, ..self }
    }

    pub(super) fn advise(mut self, setting: Setting, effect: impl Into<String>) -> Self {
        self.advice.push(Advice::new(setting, effect));
        self
    }

    /// The same error with its advice written into its cause, and each setting as `spell` has it.
    /// A command spells settings as its flags.
    pub fn spelt(mut self, spell: impl Fn(&Setting) -> String) -> Self {
        let separator = if self.advice.len() > 1 { "\n  " } else { "; " };
        for advice in std::mem::take(&mut self.advice) {
            self.cause = format!("{}{separator}{}", self.cause, advice.spelt(&spell));
        }
        self
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = |setting: &Setting| match setting.parts() {
            (field, None) => format!("`{field}`"),
            (field, Some(value)) => format!("`{field}: {value}`"),
        };
        if let Some(line) = self.line {
            write!(formatter, "line {line}: ")?;
        }
        formatter.write_str(&self.clone().spelt(field).cause)
    }
}

impl std::error::Error for ReadError {}

/// What to do with a network in a format that is not read.
pub(super) const CONVERT: &str = "save it as GraphML, GML or an edge table";

/// A piece of the file, short and harmless enough to print.
pub(super) fn quoted(piece: &str) -> String {
    let start: String = piece.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < piece.len() { "…" } else { "" })
}

/// The first few pieces, each [`quoted`].
pub(super) fn listed(pieces: &[String]) -> String {
    let shown: Vec<String> = pieces.iter().take(8).map(|piece| quoted(piece)).collect();
    shown.join(", ") + if shown.len() < pieces.len() { ", …" } else { "" }
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
