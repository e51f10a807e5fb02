//! Whether a table is a matrix, with names above it, beside it, both or neither.

use foldhash::HashMap;

use super::reading::{Fit, Reading};
use super::rows::{HEADER_ROWS, Table};
use super::shape::{Shape, is_cell};
use crate::read::fields::BLANKS;
use crate::read::format::Format;
use crate::read::listing::{Listing, cell_value, repeated};
use crate::read::message::Result;
use crate::read::numbers::{is_missing, is_number, whole_number};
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
    let (sample, width) = (&table.sample, table.width_from(0));
    let filled =
        |index: usize| sample[index].fields.iter().filter(|field| !field.is_empty()).count();
    let fullest = (0..sample.len()).map(filled).max().unwrap_or(0);
    let is_title = |&index: &usize| {
        let is_size = sample[index].width() == 1 && fullest > 2;
        is_size
            || !sample[index].fields.iter().all(|field| is_cell(field))
                && filled(index) < fullest.saturating_sub(1).max(2)
    };
    let top = (0..sample.len()).take_while(is_title).count();
    let Some(body) = sample.get(top + 1..).filter(|body| !body.is_empty()) else {
        return Vec::new();
    };
    let is_text = |&column: &usize| {
        let fields = || {
            body.iter()
                .take(HEADER_ROWS)
                .map(|row| row.get(column))
                .filter(|field| !field.is_empty())
        };
        2 * fields().filter(|field| !is_cell(field)).count() > fields().count()
    };
    let text_columns = (0..width).filter(is_text).take(HEADER_ROWS).collect();
    let height = table.rows_from(top).take(width + 3).count();
    let judge = Judge { table, top, height, text_columns, is_contested };

    let mut readings = if table.options.two_mode { Vec::new() } else { judge.squares() };
    if readings.len() > 1 {
        readings
            .iter_mut()
            .for_each(|(reading, has_header)| reading.settings.push(Setting::Header(*has_header)));
    }
    let mut readings: Vec<Reading<'_>> = readings.into_iter().map(|(reading, _)| reading).collect();
    // A matrix with a misspelt name or a row of totals is not made right by taking it for two modes.
    if readings.iter().all(|reading| reading.fit < Fit::Evident) {
        readings.extend(judge.two_mode());
    }
    if table.options.format == Some(Format::Matrix)
        && !table.options.two_mode
        && readings.iter().all(|reading| reading.fit < Fit::Plain)
    {
        let shape = judge.apparent_shape();
        readings.push(reading(Fit::Plain, Box::new(move || shape.read_in_order(false))));
    }
    readings
}

fn reading<'a>(fit: Fit, read: Box<dyn FnOnce() -> Result<Listing> + 'a>) -> Reading<'a> {
    Reading {
        fit,
        doubt: None,
        what: "a matrix".into(),
        settings: vec![Setting::Format(Format::Matrix)],
        read,
    }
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

/// Whether the diagonal is empty, and whether the matrix is symmetric.
fn pattern(listing: &Listing) -> (bool, bool) {
    let weights: HashMap<[u32; 2], f64> =
        listing.entries.iter().map(|entry| (entry.ends, entry.weight)).collect();
    let is_mirrored = |(&[a, b], weight): (&[u32; 2], &f64)| {
        weights.get(&[b, a]).is_some_and(|other| (weight - other).abs() <= 1e-6 * weight.abs())
    };
    (weights.keys().all(|[a, b]| a != b), weights.iter().all(is_mirrored))
}

impl<'a> Judge<'a> {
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

    /// The square matrices that the table may be, each with whether it has a header.
    fn squares(&self) -> Vec<(Reading<'a>, bool)> {
        let mut squares = Vec::new();
        for has_header in
            [true, false].into_iter().filter(|&has| self.table.options.header != Some(!has))
        {
            let mut name_columns: Vec<Option<usize>> =
                self.text_columns.iter().copied().map(Some).collect();
            if name_columns.is_empty() {
                name_columns.push(None);
            }
            if self.has_corner() || !has_header {
                name_columns.extend(
                    Some(Some(self.first_column())).filter(|first| !name_columns.contains(first)),
                );
            }
            let shapes = name_columns
                .into_iter()
                .map(|column| Shape::new(self.table, self.top, has_header, column));
            let fits =
                shapes.filter_map(|shape| self.by_name(&shape).or_else(|| self.in_order(&shape)));
            squares.extend(
                fits.min_by_key(|reading| std::cmp::Reverse(reading.fit))
                    .map(|reading| (reading, has_header)),
            );
        }
        squares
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
            && 4 * matched.len() >= 3 * beside.len()
            && 4 * good >= 3 * all;
        let shape = shape.clone();
        is_matrix.then(|| reading(Fit::Evident, Box::new(move || shape.read_by_name())))
    }

    /// A square whose names prove nothing, so that its entries must.
    fn in_order(&self, shape: &Shape<'a>) -> Option<Reading<'a>> {
        let size = shape.columns.len();
        if !self.is_square(shape)
            || self.text_columns.iter().any(|&column| Some(column) != shape.name_column)
        {
            return None;
        }
        let sides: Vec<Vec<String>> =
            shape.above.clone().into_iter().chain(shape.beside()).collect();
        let (top, first) = (&shape.body()[0], shape.columns[0]);
        let has_bare_corner = sides.is_empty() && top.get(first).is_empty();
        let has_bare_diagonal = || {
            shape.body().iter().zip(&shape.columns).all(|(row, &column)| row.get(column).is_empty())
        };
        if !sides.iter().all(|names| are_names(names))
            || !shape.columns.iter().all(|&column| is_cell(top.get(column)))
            || has_bare_corner
                && (!has_bare_diagonal() || are_placeholders(&top.fields[first + 1..]))
            || shape.above.is_some()
                && shape.name_column.is_none()
                && self.table.sample[self.top].get(first).is_empty()
        {
            return None;
        }
        let is_named =
            sides.iter().all(|names| are_evident(names)) || self.table.options.header == Some(true);
        let are_unlike = sides.len() == 2 && sides.iter().all(|names| !are_placeholders(names));
        let is_asked_for = self.table.options.format == Some(Format::Matrix);
        let listing = shape.read_in_order(false);
        let is_ragged =
            listing.is_err() && shape.body().iter().any(|row| row.width() != top.width());
        let is_large = size > SMALL && is_named && !are_unlike && !is_ragged;
        // A large square needs no more proof, unless it has to outweigh a list of links.
        let pattern = listing.as_ref().ok().filter(|_| !is_large || self.is_contested).map(pattern);
        let fit = match pattern.unwrap_or_default() {
            (true, true) if size > 2 && !are_unlike => Fit::Evident,
            (true, true) if size > 2 || sides.len() == 2 || !self.is_contested => Fit::Plain,
            _ if is_large => Fit::Plain,
            (false, false) if !is_named => return None,
            _ if is_asked_for => Fit::Plain,
            (false, false)
                if are_unlike
                    || !shape
                        .cells(&[0, 1, size - 1])
                        .any(|cell| cell_value(cell) == Some(0.0)) =>
            {
                return None;
            }
            _ if !is_named || are_unlike || size == 2 => Fit::Possible,
            (true, _) => Fit::Plain,
            (_, true) if !self.is_contested => Fit::Plain,
            _ => Fit::Possible,
        };
        Some(reading(fit, Box::new(|| listing)))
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
                || top.width() < self.table.width_from(self.top + 1));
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
        let has_gaps =
            shape.cells(&all).any(|cell| cell_value(cell) == Some(0.0) || is_missing(cell));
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
        settings.extend(
            (self.is_contested || options.two_mode).then_some(Setting::Format(Format::Matrix)),
        );
        let what = "a two-mode matrix".into();
        Some(Reading {
            fit,
            doubt: None,
            what,
            settings,
            read: Box::new(move || shape.read_in_order(true)),
        })
    }
}
