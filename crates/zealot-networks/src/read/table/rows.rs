//! A table's rows, as every layout sees them.

use super::delimiter;
use super::thresholds::SAMPLE;
use crate::read::fields::{BLANKS, Comments, Row, Rows, is_comment, is_hashtag};
use crate::read::format::Format;
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Result};
use crate::read::options::Options;

/// The rows of a text: all of them, or those [`below`](Self::below) its titles and header.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    pub(super) text: &'a str,
    pub(super) delimiter: char,
    pub(super) options: &'a Options,
    /// Whether the text is that of a [`Grid`](super::Grid).
    pub(super) is_grid: bool,
    pub(super) has_hashtags: bool,
    /// The text's first rows, of which there is at least one.
    first_rows: &'a [Row<'a>],
    /// Those of them that are in this table.
    pub(super) sample: &'a [Row<'a>],
}

impl<'a> Table<'a> {
    /// Lends the whole table to `read`.
    pub(super) fn open<T>(
        text: &str,
        is_grid: bool,
        options: &Options,
        read: impl FnOnce(Table<'_>) -> Result<T>,
    ) -> Result<T> {
        let (text, delimiter) = if is_grid { (text, '\t') } else { delimiter::find(text, options) };
        let has_hashtags = has_hashtags(text, delimiter);
        let table =
            Table { text, delimiter, options, is_grid, has_hashtags, first_rows: &[], sample: &[] };
        match &table.rows().take(SAMPLE).collect::<Result<Vec<_>>>()?[..] {
            [] if text.trim().is_empty() => Err(ReadError::new("the file is empty")),
            [] => Err(ReadError::new("the file has only comments")),
            sample => read(Table { first_rows: sample, sample, ..table }),
        }
    }

    /// Without its first `count` rows.
    pub(super) fn below(self, count: usize) -> Self {
        Self { sample: &self.sample[count..], ..self }
    }

    /// The rows that were left out so.
    pub(super) fn above(self) -> &'a [Row<'a>] {
        &self.first_rows[..self.first_rows.len() - self.sample.len()]
    }

    /// Down to the end of the file.
    pub(super) fn rows(self) -> Rows<'a> {
        let mut rows = Rows::new(self.text, self.delimiter);
        if self.has_hashtags {
            rows.comments = Comments::BesideHashtags;
        }
        rows.by_ref().take(self.above().len()).for_each(drop);
        rows
    }

    /// A column of the sample.
    pub(super) fn fields(self, column: usize) -> impl Iterator<Item = &'a str> + Clone {
        self.sample.iter().map(move |row| row.get(column))
    }

    /// The most fields that a row of the sample has.
    pub(super) fn width(self) -> usize {
        self.sample.iter().map(Row::width).max().unwrap_or(0)
    }

    pub(super) fn is_filled(self, column: usize) -> bool {
        !self.fields(column).all(str::is_empty)
    }

    /// The comments above the text's first row.
    pub(super) fn preamble(self) -> impl Iterator<Item = &'a str> {
        let lines = self.text.lines().take(self.first_rows[0].line - 1);
        lines.map(str::trim).filter(|line| is_comment(line))
    }

    /// The fields of the last of those, if it has one for each column.
    pub(super) fn commented_names(self) -> Option<Vec<String>> {
        let comment = self.preamble().last()?.trim_start_matches(['#', '%', '/', ' ']);
        let names = Rows::new(comment, self.delimiter).next()?.ok()?.names();
        (names.len() == self.sample[0].width() && !self.has_hashtags).then_some(names)
    }

    /// The format of this table if it lists links.
    pub(super) fn edge_format(self) -> Format {
        if [BLANKS, '\t'].contains(&self.delimiter) { Format::EdgeList } else { Format::Csv }
    }

    pub(super) fn listing(self, format: Format) -> Listing {
        let mut listing = Listing::new(format);
        listing.numbers.has_semicolons = self.delimiter == ';';
        listing.numbers.has_sure_points = self.is_grid;
        listing
    }
}

/// The lines down to the last with this mark, which in a long file is mostly near the top.
pub(super) fn lines_to_last(text: &str, mark: char) -> std::str::Lines<'_> {
    let line_end = |at| text[at..].find('\n').map_or(text.len(), |end| at + end);
    text[..text.rfind(mark).map_or(0, line_end)].lines()
}

/// Whether a `#tag` stands where only a link's second end can, and so is no comment.
fn has_hashtags(text: &str, delimiter: char) -> bool {
    lines_to_last(text, '#').filter(|line| !is_comment(line) || is_hashtag(line)).any(|line| {
        let is_gap = |c: char| if delimiter == BLANKS { c.is_whitespace() } else { c == delimiter };
        let fields = line.split(is_gap).map(str::trim).filter(|field| !field.is_empty());
        // After an index, the second end is the third field.
        let mut ends = fields.skip(1).take(if delimiter == BLANKS { 1 } else { 2 });
        ends.any(|field| is_hashtag(field) && !field.contains(' '))
    })
}
