//! Splitting text into rows of fields.
//!
//! The `csv` crate lets an unclosed quote swallow the rest of a file in silence, and cannot split
//! on runs of blanks.

use std::borrow::Cow;

use super::{ReadError, Result};

/// The delimiter that stands for any run of blanks.
pub(super) const BLANKS: char = ' ';

#[derive(Debug, Clone)]
pub(super) struct Row<'a> {
    pub(super) line: usize,
    /// Trimmed and unquoted. The last is not empty.
    pub(super) fields: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// The field, or "" past the end.
    pub(super) fn get(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field)
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> ReadError {
        ReadError::at(self.line, cause)
    }
}

pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) || line.starts_with("//")
}

/// The rows that are neither blank nor comments.
#[derive(Debug, Clone)]
pub(super) struct Rows<'a> {
    rest: &'a str,
    line: usize,
    delimiter: char,
    /// Whether `#tag` is a name, and only `# text` a comment.
    pub(super) has_hashtags: bool,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, delimiter: char) -> Self {
        Self { rest: text, line: 1, delimiter, has_hashtags: false }
    }

    fn skip_to_line_end(&mut self) {
        self.rest = &self.rest[self.rest.find('\n').unwrap_or(self.rest.len())..];
    }

    fn skip_blanks(&mut self) {
        let delimiter = self.delimiter;
        let is_blank = |c: char| c.is_whitespace() && c != '\n' && (c != delimiter || c == BLANKS);
        self.rest = self.rest.trim_start_matches(is_blank);
    }

    fn ends_field(&self, c: char) -> bool {
        if self.delimiter == BLANKS { c.is_whitespace() } else { c == self.delimiter || c == '\n' }
    }

    fn quoted_field(&mut self) -> Result<Cow<'a, str>> {
        let (inside, mut end) = (&self.rest[1..], 0);
        loop {
            end += inside[end..]
                .find('"')
                .ok_or_else(|| ReadError::at(self.line, "a quote is never closed"))?;
            if !inside[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let field = &inside[..end];
        self.rest = &inside[end + 1..];
        if self.delimiter != BLANKS {
            self.skip_blanks();
        }
        if self.rest.starts_with(|c| !self.ends_field(c)) {
            return Err(ReadError::at(self.line, "text follows a closing quote"));
        }
        self.line += field.matches('\n').count();
        Ok(if field.contains('"') {
            field.trim().replace("\"\"", "\"").into()
        } else {
            field.trim().into()
        })
    }

    fn row(&mut self) -> Result<Row<'a>> {
        let mut row = Row { line: self.line, fields: Vec::new() };
        loop {
            self.skip_blanks();
            let may_be_comment = row.fields.is_empty() || self.delimiter == BLANKS;
            let is_hashtag = || {
                self.rest
                    .strip_prefix('#')
                    .is_some_and(|tag| tag.starts_with(char::is_alphanumeric))
            };
            if may_be_comment
                && self.rest.starts_with(['#', '%', '/'])
                && is_comment(self.rest)
                && !(self.has_hashtags && is_hashtag())
            {
                self.skip_to_line_end();
            }
            if self.rest.starts_with('"') {
                row.fields.push(self.quoted_field()?);
            } else {
                let (field, rest) = self
                    .rest
                    .split_at(self.rest.find(|c| self.ends_field(c)).unwrap_or(self.rest.len()));
                row.fields.push(field.trim_end().into());
                self.rest = rest;
            }
            let mut rest = self.rest.chars();
            let ended = matches!(rest.next(), None | Some('\n'));
            self.rest = rest.as_str();
            if ended {
                self.line += 1;
                while row.fields.pop_if(|field| field.is_empty()).is_some() {}
                return Ok(row);
            }
        }
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        while !self.rest.is_empty() {
            match self.row() {
                Ok(row) if row.fields.is_empty() => {}
                Ok(row) => return Some(Ok(row)),
                Err(error) => {
                    self.rest = "";
                    return Some(Err(error));
                }
            }
        }
        None
    }
}
