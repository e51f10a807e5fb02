//! Whether a table is a matrix, with names above it, beside it, both or neither.

use foldhash::HashMap;

use super::reading::{Fit, Reading};
use super::rows::{HEADER_ROWS, Table};
use super::shape::{Shape, is_cell};
use super::thresholds::{HALF, NEARLY_ALL};
use crate::read::fields::{BLANKS, Row};
use crate::read::format::Format;
use crate::read::listing::{Listing, cell_value, repeated};
use crate::read::message::Result;
use crate::read::numbers::{SINGLE_ROUNDING, is_missing, is_number, whole_number};
use crate::read::options::Setting;
use crate::read::vocabulary::are_placeholders;

/// A square of numbers up to this size may as well be a few links.
const SMALL: usize = 4;

struct Judge<'a> {
    table: &'a Table<'a>,
    /// The sample's first row under any titles.
    top: usize,
    /// The number of rows from there on, counted only until they are too many for a square.
    height: usize,
    /// The first columns that hold words under that row.
    text_columns: Vec<usize>,
    /// Whether the table may well be a list of links.
    is_contested: bool,
}

/// The ways to read the table as a matrix.
pub(super) fn readings<'a>(table: &'a Table<'a>, is_contested: bool) -> Vec<Reading<'a>> {
    let Some(judge) = Judge::new(table, is_contested) else { return Vec::new() };
    let options = table.options;
    let mut readings = if options.two_mode { Vec::new() } else { judge.squares() };
    let best = readings.iter().map(|reading| reading.fit).max();
    // A misspelt name or a row of totals is not made right by taking the matrix for two modes.
    if best < Some(Fit::Evident) {
        readings.extend(judge.two_mode());
    }
    if options.format == Some(Format::Matrix) && !options.two_mode && best < Some(Fit::Plain) {
        let shape = judge.apparent_shape();
        readings.push(reading(Fit::Plain, move || shape.read_in_order(false)));
    }
    readings
}

/// The number of rows above the matrix: words that do not fill a row, or the matrix's size.
fn titles(table: &Table<'_>) -> usize {
    let filled = |row: &Row<'_>| row.fields.iter().filter(|field| !field.is_empty()).count();
    let fullest = table.sample.iter().map(filled).max().unwrap_or(0);
    let is_title = |row: &&Row<'_>| {
        let has_words = !row.fields.iter().all(|field| is_cell(field));
        row.width() == 1 && fullest > 2
            || has_words && filled(row) < fullest.saturating_sub(1).max(2)
    };
    table.sample.iter().take_while(is_title).count()
}

fn reading<'a>(fit: Fit, read: impl FnOnce() -> Result<Listing> + 'a) -> Reading<'a> {
    Reading::new(fit, "a matrix", vec![Setting::Format(Format::Matrix)], read)
}

/// Whether these can be the names of nodes.
fn are_names(names: &[String]) -> bool {
    repeated(names).is_none()
        && names
            .iter()
            .all(|name| !name.is_empty() && (!is_number(name) || whole_number(name).is_some()))
}

/// Whether these can hardly be a row or a column of entries.
fn are_evident(names: &[String]) -> bool {
    names.iter().any(|name| !is_cell(name)) || names.len() > 2 && are_placeholders(names)
}

/// What an adjacency matrix tends to be, and other squares of numbers seldom are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
struct Pattern {
    /// With nothing on its diagonal.
    is_hollow: bool,
    is_symmetric: bool,
}

impl Pattern {
    fn of(listing: &Listing) -> Self {
        let weights: HashMap<[u32; 2], f64> =
            listing.entries.iter().map(|entry| (entry.ends, entry.weight)).collect();
        let is_mirrored = |(&[a, b], weight): (&[u32; 2], &f64)| {
            weights
                .get(&[b, a])
                .is_some_and(|other| (weight - other).abs() <= SINGLE_ROUNDING * weight.abs())
        };
        Self {
            is_hollow: weights.keys().all(|[a, b]| a != b),
            is_symmetric: weights.iter().all(is_mirrored),
        }
    }
}

impl<'a> Judge<'a> {
    fn new(table: &'a Table<'a>, is_contested: bool) -> Option<Self> {
        let (top, width) = (titles(table), table.width_from(0));
        let body = table.sample.get(top + 1..).filter(|body| !body.is_empty())?;
        let is_text = |&column: &usize| {
            let fields = body.iter().take(HEADER_ROWS).map(|row| row.get(column));
            let fields = fields.filter(|field| !field.is_empty());
            HALF.is_passed(fields.clone().filter(|field| !is_cell(field)).count(), fields.count())
        };
        let text_columns = (0..width).filter(is_text).take(HEADER_ROWS).collect();
        let height = table.rows_from(top).take(width + 3).count();
        Some(Self { table, top, height, text_columns, is_contested })
    }

    fn first_column(&self) -> usize {
        let is_filled = |&column: &usize| {
            self.table.sample[self.top + 1..].iter().any(|row| !row.get(column).is_empty())
        };
        (0..self.table.width_from(self.top)).find(is_filled).unwrap_or(0)
    }

    /// Whether the top row leaves room for a column of names: with a word, a gap or a field less.
    fn has_corner(&self) -> bool {
        let top = &self.table.sample[self.top];
        let corner = top.get(self.first_column());
        corner.is_empty()
            || !is_cell(corner)
            || top.width() + 1 == self.table.width_from(self.top + 1)
    }

    /// The best square with a header, and the best without.
    fn squares(&self) -> Vec<Reading<'a>> {
        let mut squares = [true, false].map(|has_header| self.best_square(has_header));
        if let [Some(with), Some(without)] = &mut squares {
            with.settings.push(Setting::Header(true));
            without.settings.push(Setting::Header(false));
        }
        squares.into_iter().flatten().collect()
    }

    fn best_square(&self, has_header: bool) -> Option<Reading<'a>> {
        if self.table.options.header == Some(!has_header) {
            return None;
        }
        // Names may be in any column of words. Numbers can be names only in the first.
        let mut name_columns: Vec<_> = self.text_columns.iter().copied().map(Some).collect();
        name_columns.extend(name_columns.is_empty().then_some(None));
        let first = Some(self.first_column());
        if (self.has_corner() || !has_header) && !name_columns.contains(&first) {
            name_columns.push(first);
        }
        let shapes = name_columns
            .into_iter()
            .map(|column| Shape::new(self.table, self.top, has_header, column));
        let fits =
            shapes.filter_map(|shape| self.by_name(&shape).or_else(|| self.in_order(&shape)));
        fits.min_by_key(|reading| std::cmp::Reverse(reading.fit))
    }

    fn is_square(&self, shape: &Shape<'_>) -> bool {
        shape.columns.len() > 1 && self.height - (shape.first_row - self.top) == shape.columns.len()
    }

    /// A matrix whose rows have the names of its columns, or nearly all of them.
    fn by_name(&self, shape: &Shape<'a>) -> Option<Reading<'a>> {
        let (above, beside) = (shape.above.as_ref()?, shape.beside()?);
        let mut matched: Vec<usize> = shape.positions(&beside).into_iter().flatten().collect();
        matched.sort_unstable();
        matched.dedup();
        // Between blanks, no cell can be left empty.
        let is_entry =
            |cell: &&str| is_cell(cell) && !(cell.is_empty() && self.table.delimiter == BLANKS);
        let (good, all) =
            (shape.cells(&matched).filter(is_entry).count(), shape.cells(&matched).count());
        let has_number =
            shape.cells(&matched).any(|cell| !cell.is_empty() && cell_value(cell).is_some());
        let is_exact = matched.len() == beside.len() && self.is_square(shape);
        // Numbers that a program gave to both the rows and the columns match in any table.
        let is_telling = match [are_placeholders(above), are_placeholders(&beside)] {
            [false, false] => {
                beside.iter().any(|name| !is_cell(name)) || is_exact && are_names(above)
            }
            [true, true] => false,
            _ => is_exact,
        };
        let is_matrix = is_telling
            && has_number
            && matched.len() >= 2
            && NEARLY_ALL.is_met(matched.len(), beside.len())
            && NEARLY_ALL.is_met(good, all);
        let shape = shape.clone();
        is_matrix.then(|| reading(Fit::Evident, move || shape.read_by_name()))
    }

    /// Whether the shape is a square of entries, with only names round it.
    fn is_well_formed(&self, shape: &Shape<'a>, sides: &[Vec<String>]) -> bool {
        let has_stray_text = self.text_columns.iter().any(|&at| Some(at) != shape.name_column);
        if !self.is_square(shape) || has_stray_text {
            return false;
        }
        let (top, corner) = (&self.table.sample[self.top], shape.columns[0]);
        // An empty corner belongs to a header, unless the whole diagonal is empty.
        let is_hollow = sides.is_empty()
            && shape.body().iter().zip(&shape.columns).all(|(row, &at)| row.get(at).is_empty())
            && !are_placeholders(top.fields.get(corner + 1..).unwrap_or_default());
        (!top.get(corner).is_empty() || shape.name_column.is_some() || is_hollow)
            && sides.iter().all(|names| are_names(names))
            && shape.columns.iter().all(|&column| is_cell(shape.body()[0].get(column)))
    }

    /// A square whose names prove nothing, so that its entries must.
    fn in_order(&self, shape: &Shape<'a>) -> Option<Reading<'a>> {
        let sides: Vec<Vec<String>> =
            shape.above.clone().into_iter().chain(shape.beside()).collect();
        if !self.is_well_formed(shape, &sides) {
            return None;
        }
        let (options, size) = (self.table.options, shape.columns.len());
        let may_hide_names =
            shape.above.is_some() && shape.name_column.is_none() && self.starts_with_ids();
        let has_clear_margins = sides.iter().all(|names| are_evident(names)) && !may_hide_names
            || options.header == Some(true);
        // Rows and columns with names of their own are more likely two modes.
        let are_unlike = sides.len() == 2 && sides.iter().all(|names| !are_placeholders(names));
        let listing = shape.read_in_order(false);
        let is_ragged = listing.is_err()
            && shape.body().iter().any(|row| row.width() != shape.body()[0].width());
        let is_large = size > SMALL && has_clear_margins && !are_unlike && !is_ragged;
        // A large square needs no more proof, unless it has to outweigh a list of links.
        let needs_proof = !is_large || self.is_contested;
        let Pattern { is_hollow, is_symmetric } =
            listing.as_ref().ok().filter(|_| needs_proof).map(Pattern::of).unwrap_or_default();
        let has_zero = || shape.cells(&[0, 1, size - 1]).any(|cell| cell_value(cell) == Some(0.0));

        let fit = match (is_hollow, is_symmetric) {
            (true, true) if size > 2 && !are_unlike => Fit::Evident,
            (true, true) if size > 2 || sides.len() == 2 || !self.is_contested => Fit::Plain,
            _ if is_large => Fit::Plain,
            (false, false) if !has_clear_margins => return None,
            _ if options.format == Some(Format::Matrix) => Fit::Plain,
            (false, false) if are_unlike || !has_zero() => return None,
            _ if !has_clear_margins || are_unlike || size == 2 => Fit::Possible,
            _ if is_hollow || is_symmetric && !self.is_contested => Fit::Plain,
            _ => Fit::Possible,
        };
        Some(reading(fit, || listing))
    }

    /// Whether the first column under the top row counts the rows, or exceeds all others.
    fn starts_with_ids(&self) -> bool {
        let (body, first) = (&self.table.sample[self.top + 1..], self.first_column());
        let ids: Vec<String> = body.iter().map(|row| row.get(first).into()).collect();
        let entries = body.iter().flat_map(|row| row.fields.iter().skip(first + 1));
        let greatest = entries.filter_map(|entry| cell_value(entry)).fold(0.0, f64::max);
        let are_beyond = || ids.iter().all(|id| cell_value(id) > Some(greatest));
        ids.len() > 2 && are_names(&ids) && (are_placeholders(&ids) || are_beyond())
    }

    /// The shape that words and gaps suggest, whether or not it is square.
    fn apparent_shape(&self) -> Shape<'a> {
        let top = &self.table.sample[self.top];
        let names: Vec<String> = top.names().into_iter().skip(self.first_column() + 1).collect();
        let is_cornered = self.has_corner() && are_names(&names);
        let is_header = is_cornered
            && (self.text_columns.is_empty() || top.get(self.first_column()).is_empty())
            || names.iter().any(|name| !is_cell(name))
            || are_evident(&top.names()) && self.text_columns.is_empty();
        let has_header = self.table.options.header.unwrap_or(is_header);
        let is_indexed = has_header
            && (top.get(self.first_column()).is_empty()
                || top.width() < self.table.width_from(self.top + 1)
                || self.starts_with_ids());
        let name_column =
            self.text_columns.first().copied().or(is_indexed.then(|| self.first_column()));
        Shape::new(self.table, self.top, has_header, name_column)
    }

    fn two_mode(&self) -> Option<Reading<'a>> {
        let (shape, options) = (self.apparent_shape(), self.table.options);
        let all: Vec<usize> = (0..shape.columns.len()).collect();
        if all.len() < 2
            || shape.body().is_empty()
            || self.text_columns.len() > 1
            || shape.beside().is_some_and(|names| !are_names(&names))
        {
            return None;
        }
        // A table of the nodes' attributes is full, and has a name for its first column.
        let is_gap = |cell: &&str| cell_value(cell) == Some(0.0) || is_missing(cell);
        let has_gaps = shape.cells(&all).filter(is_gap).count() > 1;
        let has_bare_corner = shape.above.is_some()
            && shape
                .name_column
                .is_some_and(|column| self.table.sample[self.top].get(column).is_empty());
        let is_typical = has_gaps && (all.len() > 2 || !self.is_contested)
            || all.len() > SMALL
            || has_bare_corner && !self.is_contested;
        let fit = match options.two_mode {
            true if is_typical || !self.is_contested => Fit::Plain,
            false if is_typical => Fit::Possible,
            _ => return None,
        };
        let mut settings = Vec::from_iter((!options.two_mode).then_some(Setting::TwoMode));
        if self.is_contested || options.two_mode {
            settings.push(Setting::Format(Format::Matrix));
        }
        Some(Reading::new(fit, "a two-mode matrix", settings, move || shape.read_in_order(true)))
    }
}
