//! A table's rows, as every layout sees them.

use super::delimiter;
use crate::read::fields::{BLANKS, Comments, Row, Rows, is_comment, is_hashtag};
use crate::read::format::Format;
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Result};
use crate::read::options::Options;

/// The rows that suggest a layout, which the whole file must then bear out.
const SAMPLE: usize = 200;
/// The rows among which a header may stand, under titles.
pub(super) const HEADER_ROWS: usize = 20;

pub(super) struct Table<'a> {
    pub(super) text: &'a str,
    pub(super) delimiter: char,
    /// The first rows, of which there is at least one.
    pub(super) sample: Vec<Row<'a>>,
    pub(super) options: &'a Options,
    rows: Rows<'a>,
    pub(super) is_grid: bool,
}

impl<'a> Table<'a> {
    pub(super) fn from_text(text: &'a str, options: &'a Options) -> Result<Self> {
        // Excel names the delimiter on a line of its own.
        let first_line = text.lines().next().unwrap_or_default();
        let named =
            first_line.trim_matches('"').strip_prefix("sep=").and_then(|rest| rest.chars().next());
        let text = if named.is_some() { &text[first_line.len()..] } else { text };
        let is_sif =
            options.format.map_or(options.extension() == "sif", |format| format == Format::Sif);
        let by_sif = (is_sif && text.contains('\t')).then_some('\t');
        let delimiter = options
            .delimiter
            .or(named)
            .or(by_sif)
            .unwrap_or_else(|| delimiter::detect(text, SAMPLE));
        Self::new(text, delimiter, false, options)
    }

    /// From the text of a [`Grid`](super::Grid).
    pub(super) fn from_grid(text: &'a str, options: &'a Options) -> Result<Self> {
        Self::new(text, '\t', true, options)
    }

    pub(super) fn with_text(&self, text: &'a str) -> Result<Self> {
        Self::new(text, self.delimiter, self.is_grid, self.options)
    }

    fn new(text: &'a str, delimiter: char, is_grid: bool, options: &'a Options) -> Result<Self> {
        let mut rows = Rows::new(text, delimiter);
        if has_hashtags(text, delimiter) {
            rows.comments = Comments::BesideHashtags;
        }
        let sample: Vec<Row<'_>> = rows.clone().take(SAMPLE).collect::<Result<_>>()?;
        if sample.is_empty() {
            let cause = if text.trim().is_empty() {
                "the file is empty"
            } else {
                "the file has only comments"
            };
            return Err(ReadError::new(cause));
        }
        Ok(Self { text, delimiter, sample, options, rows, is_grid })
    }

    /// The rows from the sample's row `first` on.
    pub(super) fn rows_from(&self, first: usize) -> Rows<'a> {
        let mut rows = self.rows.clone();
        rows.by_ref().take(first).for_each(drop);
        rows
    }

    /// The comments above the first row.
    pub(super) fn preamble(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        let lines = self.text.lines().take(self.sample[0].line - 1);
        lines.map(str::trim).filter(|line| is_comment(line))
    }

    /// The fields of the last of those, if it has one for each column.
    pub(super) fn commented_names(&self) -> Option<Vec<String>> {
        let comment = self.preamble().last()?.trim_start_matches(['#', '%', '/', ' ']);
        let names = Rows::new(comment, self.delimiter).next()?.ok()?.names();
        (names.len() == self.sample[0].width() && !self.has_hashtags()).then_some(names)
    }

    pub(super) fn has_hashtags(&self) -> bool {
        self.rows.comments == Comments::BesideHashtags
    }

    /// The most fields that a row of the sample has, from the row `first` on.
    pub(super) fn width_from(&self, first: usize) -> usize {
        self.sample[first..].iter().map(Row::width).max().unwrap_or(0)
    }

    /// The format of this table if it lists links.
    pub(super) fn edge_format(&self) -> Format {
        if [BLANKS, '\t'].contains(&self.delimiter) { Format::EdgeList } else { Format::Csv }
    }

    pub(super) fn listing(&self, format: Format) -> Listing {
        let mut listing = Listing::new(format);
        listing.numbers.has_semicolons = self.delimiter == ';';
        listing.numbers.has_sure_points = self.is_grid;
        listing
    }
}

/// Whether a `#tag` stands where only a link's second end can, and so is no comment.
fn has_hashtags(text: &str, delimiter: char) -> bool {
    let has_tag = |line: &str| {
        let is_gap = |c: char| if delimiter == BLANKS { c.is_whitespace() } else { c == delimiter };
        let fields = line.split(is_gap).map(str::trim).filter(|field| !field.is_empty());
        // After an index, the second end is the third field.
        let mut ends = fields.skip(1).take(if delimiter == BLANKS { 1 } else { 2 });
        (!is_comment(line) || is_hashtag(line))
            && ends.any(|field| is_hashtag(field) && !field.contains(' '))
    };
    let last_mark =
        text.rfind('#').map_or(0, |at| text[at..].find('\n').map_or(text.len(), |end| at + end));
    text[..last_mark].lines().any(has_tag)
}
