//! Edge lists, edge tables and adjacency matrices: all are rows of fields.

mod columns;
mod delimiter;
mod edges;
mod labelled;
mod matrix;
mod names;
pub(super) mod values;

use super::fields::{BLANKS, Row, Rows, is_comment};
use super::listing::Listing;
use super::{Format, Options, ReadError, Result};

/// The rows or lines that detection looks at.
const SAMPLE: usize = 200;

struct Table<'a> {
    text: &'a str,
    delimiter: char,
    /// A fresh pass over the rows.
    rows: Rows<'a>,
    sample: Vec<Row<'a>>,
    options: &'a Options,
}

impl<'a> Table<'a> {
    /// The rows from the sample's row `first` on.
    fn rows_from(&self, first: usize) -> impl Iterator<Item = Result<Row<'a>>> + use<'a> {
        self.rows.clone().skip(first)
    }

    /// The comments above the first row.
    fn preamble(&self) -> impl Iterator<Item = &'a str> + use<'a> {
        self.text.lines().filter(|line| !line.trim().is_empty()).take_while(|line| is_comment(line))
    }

    fn listing(&self, format: Format) -> Listing {
        let mut listing = Listing::new(format);
        listing.has_semicolons = self.delimiter == ';';
        listing
    }
}

pub(super) fn read(text: &str, options: &Options) -> Result<Listing> {
    // Excel names the delimiter on a line of its own.
    let first_line = text.lines().next().unwrap_or_default();
    let named =
        first_line.trim_matches('"').strip_prefix("sep=").and_then(|rest| rest.chars().next());
    let text = if named.is_some() { &text[first_line.len()..] } else { text };
    let delimiter = options.delimiter.or(named).unwrap_or_else(|| delimiter::detect(text));
    let mut rows = Rows::new(text, delimiter);
    let has_tag = |row: Row<'_>| {
        row.fields
            .iter()
            .skip(1)
            .take(2)
            .any(|field| field.starts_with('#') && !field.contains(' '))
    };
    rows.has_hashtags = delimiter != BLANKS
        && text.contains(&format!("{delimiter}#"))
        && rows.clone().flatten().any(has_tag);
    let sample: Vec<Row<'_>> = rows.clone().take(SAMPLE).collect::<Result<_>>()?;
    if sample.is_empty() {
        return Err(ReadError::new("the file has no links"));
    }
    let table = Table { text, delimiter, rows, sample, options };
    let is_edges = options.columns.is_some()
        || table.preamble().any(edges::is_konect)
        || columns::named_header(&table).is_some();
    let may_be_matrix = options.format.map_or(!is_edges, |format| format == Format::Matrix);
    if let Some(layout) = may_be_matrix.then(|| labelled::Labelled::find(&table)).flatten() {
        return layout.read(&table);
    }
    let layout = match options.format {
        Some(Format::Matrix) => Some(matrix::assumed_layout(&table)?),
        None if !is_edges => matrix::evident_layout(&table)?,
        _ => None,
    };
    match layout {
        Some(layout) => matrix::read(&table, layout),
        None => edges::read(&table),
    }
}
