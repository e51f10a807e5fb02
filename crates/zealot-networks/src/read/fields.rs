//! Splitting text into rows of fields.
//!
//! The `csv` crate lets an unclosed quote swallow the rest of a file in silence, and cannot split
//! on runs of blanks.

use std::borrow::Cow;

use super::message::{ReadError, Result, quoted};

/// The delimiter that stands for any run of blanks.
pub(super) const BLANKS: char = ' ';

#[derive(Debug, Clone, Default)]
pub(super) struct Row<'a> {
    pub(super) line: usize,
    /// Trimmed and unquoted. The last is not empty.
    pub(super) fields: Vec<Cow<'a, str>>,
    /// Whether the first field had quotes, as R gives to names.
    pub(super) starts_quoted: bool,
    /// Whether a quoted field runs over several lines.
    pub(super) has_line_ends: bool,
}

impl Row<'_> {
    /// The field, or "" past the end.
    pub(super) fn get(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field)
    }

    pub(super) fn width(&self) -> usize {
        self.fields.len()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &str> + Clone {
        self.fields.iter().map(Cow::as_ref)
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.iter().map(String::from).collect()
    }

    /// The row for a message.
    pub(super) fn quoted(&self) -> String {
        quoted(&self.fields.join(" "))
    }

    pub(super) fn error(&self, cause: impl Into<String>) -> ReadError {
        ReadError::at(self.line, cause)
    }
}

pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with(['#', '%']) || line.starts_with("//")
}

/// Whether the text starts with a name such as `#tag`.
pub(super) fn is_hashtag(text: &str) -> bool {
    text.strip_prefix('#').is_some_and(|tag| tag.starts_with(char::is_alphanumeric))
}

/// Where a comment may start.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Comments {
    /// At the start of a row, or after a blank that parts fields.
    Usual,
    /// The same, but `#tag` is a name, and only `# text` a comment.
    BesideHashtags,
    /// The same, but within a row only a mark that stands alone starts a comment.
    BesideLabels,
}

/// The rows that are neither blank nor comments.
#[derive(Debug, Clone)]
pub(super) struct Rows<'a> {
    rest: &'a str,
    line: usize,
    delimiter: char,
    pub(super) comments: Comments,
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, delimiter: char) -> Self {
        Self { rest: text, line: 1, delimiter, comments: Comments::Usual }
    }

    /// Puts the next row into `row`, which spares a long file an allocation for each.
    pub(super) fn advance(&mut self, row: &mut Row<'a>) -> Result<bool> {
        while !self.rest.is_empty() {
            self.fill(row).inspect_err(|_| self.rest = "")?;
            if !row.fields.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn line_length(&self) -> usize {
        self.rest.find('\n').unwrap_or(self.rest.len())
    }

    fn skip_blanks(&mut self) {
        let delimiter = self.delimiter;
        let is_blank = |c: char| c.is_whitespace() && c != '\n' && (c != delimiter || c == BLANKS);
        self.rest = self.rest.trim_start_matches(is_blank);
    }

    fn ends_field(&self, c: char) -> bool {
        if self.delimiter == BLANKS { c.is_whitespace() } else { c == self.delimiter || c == '\n' }
    }

    fn is_at_comment(&self, is_first: bool) -> bool {
        (is_first || self.delimiter == BLANKS)
            && is_comment(self.rest)
            && match self.comments {
                Comments::Usual => true,
                Comments::BesideHashtags => !is_hashtag(self.rest),
                Comments::BesideLabels => {
                    is_first || self.rest.trim_start_matches(['#', '%', '/']).starts_with(' ')
                }
            }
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

    /// The length of a name such as (0, 1), which NetworkX writes with no quotes.
    fn tuple_length(&self) -> Option<usize> {
        let end = 1 + self.rest[1..].find(['(', ')', '\n'])?;
        let is_last = self.rest[end + 1..].chars().next().is_none_or(|c| self.ends_field(c));
        (self.rest[end..].starts_with(')') && is_last).then_some(end + 1)
    }

    fn field(&mut self, column: usize) -> Result<Cow<'a, str>> {
        let length = match self.rest.as_bytes().first() {
            Some(b'"') => return self.quoted_field(),
            Some(b'#' | b'%' | b'/') if self.is_at_comment(column == 0) => {
                self.rest = &self.rest[self.line_length()..];
                Some(0)
            }
            Some(b'(') => self.tuple_length(),
            // NetworkX ends a line with the link's attributes.
            Some(b'{') if column == 2 && self.rest.starts_with("{'") => Some(self.line_length()),
            _ => None,
        };
        let length = length.or_else(|| self.rest.find(|c| self.ends_field(c)));
        let (field, rest) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        self.rest = rest;
        Ok(field.trim_end().into())
    }

    /// Takes a field that needs no care, as nearly all are, and tells whether it ends its row.
    fn plain_field(&mut self) -> Option<(&'a str, bool)> {
        let bytes = self.rest.as_bytes();
        bytes.first().filter(|first| first.is_ascii_alphanumeric())?;
        let is_delimiter = |byte: u8| byte.is_ascii() && char::from(byte) == self.delimiter;
        let length =
            bytes.iter().position(|&byte| !byte.is_ascii_graphic() || is_delimiter(byte))?;
        let end =
            Some(bytes[length]).filter(|&end| length > 0 && (end == b'\n' || is_delimiter(end)))?;
        let field = &self.rest[..length];
        self.rest = &self.rest[length + 1..];
        Some((field, end == b'\n'))
    }

    fn fill(&mut self, row: &mut Row<'a>) -> Result<()> {
        self.skip_blanks();
        (row.line, row.starts_quoted) = (self.line, self.rest.starts_with('"'));
        row.has_line_ends = false;
        row.fields.clear();
        loop {
            if let Some((field, has_ended)) = self.plain_field() {
                row.fields.push(field.into());
                if has_ended {
                    self.line += 1;
                    return Ok(());
                }
                continue;
            }
            self.skip_blanks();
            row.fields.push(self.field(row.width())?);
            row.has_line_ends = self.line > row.line;
            let mut rest = self.rest.chars();
            let has_ended = matches!(rest.next(), None | Some('\n'));
            self.rest = rest.as_str();
            if has_ended {
                self.line += 1;
                while row.fields.pop_if(|field| field.is_empty()).is_some() {}
                return Ok(());
            }
        }
    }
}

impl<'a> Iterator for Rows<'a> {
    type Item = Result<Row<'a>>;

    fn next(&mut self) -> Option<Self::Item> {
        let mut row = Row::default();
        self.advance(&mut row).map(|found| found.then_some(row)).transpose()
    }
}
