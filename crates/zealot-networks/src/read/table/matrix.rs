//! Whether a table is a matrix, with names above it, beside it, both or neither.

use foldhash::{HashMap, HashSet};

use super::reading::{Fit, Reading, best_fit};
use super::rows::Table;
use super::shape::{Shape, is_cell};
use super::thresholds::{HALF, HEADER_ROWS, LEAST_SQUARE, NEARLY_ALL, SMALL_SQUARE};
use crate::read::fields::{BLANKS, Row};
use crate::read::format::Format;
use crate::read::listing::{Listing, cell_value, repeated};
use crate::read::message::Result;
use crate::read::numbers::{SINGLE_ROUNDING, is_fraction, is_missing};
use crate::read::options::Setting;
use crate::read::vocabulary::are_placeholders;

struct Judge<'a> {
    /// Without its titles.
    table: Table<'a>,
    /// Its first row, and the rest.
    top: &'a Row<'a>,
    below: Table<'a>,
    /// Its rows, counted only until they are too many for a square.
    height: usize,
    /// The first column that is not empty under the top row, and the first that hold words there.
    first_column: usize,
    text_columns: Vec<usize>,
    /// Whether the table may well be a list of links.
    is_contested: bool,
}

/// The ways to read the table as a matrix.
pub(super) fn readings(table: Table<'_>, is_contested: bool) -> Vec<Reading<'_>> {
    let Some(judge) = Judge::new(table, is_contested) else { return Vec::new() };
    let options = table.options;
    let mut readings = if options.two_mode { Vec::new() } else { judge.squares() };
    let best = best_fit(&readings);
    // A misspelt name or a row of totals is not made right by taking the matrix for two modes.
    if best < Fit::Evident {
        readings.extend(judge.two_mode());
    }
    if options.format == Some(Format::Matrix) && !options.two_mode && best < Fit::Plain {
        let shape = judge.apparent_shape();
        readings.push(reading(Fit::Plain, move || shape.read_in_order(false)));
    }
    readings
}

/// The number of rows above the matrix: words that do not fill a row, or the matrix's size.
fn titles(table: Table<'_>) -> usize {
    let filled = |row: &Row<'_>| row.iter().filter(|field| !field.is_empty()).count();
    let fullest = table.sample.iter().map(filled).max().unwrap_or(0);
    let is_title = |row: &&Row<'_>| {
        row.width() == 1 && fullest >= LEAST_SQUARE
            || !row.iter().all(is_cell) && filled(row) + 1 < fullest.max(LEAST_SQUARE)
    };
    table.sample.iter().take_while(is_title).count()
}

fn reading<'a>(fit: Fit, read: impl FnOnce() -> Result<Listing> + 'a) -> Reading<'a> {
    Reading::new(fit, "a matrix", vec![Setting::Format(Format::Matrix)], read)
}

/// Whether these can be the names of nodes.
fn are_names(names: &[String]) -> bool {
    repeated(names).is_none() && !names.iter().any(|name| name.is_empty() || is_fraction(name))
}

fn has_words(names: &[String]) -> bool {
    names.iter().any(|name| !is_cell(name))
}

/// Whether these can hardly be a row or a column of entries.
fn are_evident(names: &[String]) -> bool {
    has_words(names) || names.len() >= LEAST_SQUARE && are_placeholders(names)
}

/// Whether it has nothing on its diagonal, and whether it is symmetric. An adjacency matrix tends to
/// be so, and other squares of numbers seldom are.
fn pattern(listing: &Listing) -> (bool, bool) {
    let weights =
        HashMap::from_iter(listing.entries.iter().map(|entry| (entry.ends, entry.weight)));
    let is_mirrored = |(&[a, b], own): (&[u32; 2], &f64)| {
        weights.get(&[b, a]).is_some_and(|other| (own - other).abs() <= SINGLE_ROUNDING * own.abs())
    };
    (weights.keys().all(|[a, b]| a != b), weights.iter().all(is_mirrored))
}

impl<'a> Judge<'a> {
    fn new(whole: Table<'a>, is_contested: bool) -> Option<Self> {
        let table = Some(whole.below(titles(whole))).filter(|table| table.sample.len() > 1)?;
        let (top, below, width) = (&table.sample[0], table.below(1), table.width());
        let is_text = |&column: &usize| {
            let fields = below.fields(column).take(HEADER_ROWS).filter(|field| !field.is_empty());
            HALF.is_passed(fields.clone().filter(|field| !is_cell(field)).count(), fields.count())
        };
        let text_columns = (0..width).filter(is_text).take(HEADER_ROWS).collect();
        let first_column = (0..width).find(|&column| below.is_filled(column)).unwrap_or(0);
        // A square has a row for each column, and perhaps a header.
        let height = table.rows().take(width + 2).count();
        Some(Self { table, top, below, height, first_column, text_columns, is_contested })
    }

    /// Whether the top row leaves room for a column of names: with a word, a gap or a field less.
    fn has_corner(&self) -> bool {
        let corner = self.top.get(self.first_column);
        corner.is_empty() || !is_cell(corner) || self.top.width() + 1 == self.below.width()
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
        let mut name_columns = Vec::from_iter(self.text_columns.iter().copied().map(Some));
        name_columns.extend(name_columns.is_empty().then_some(None));
        if (self.has_corner() || !has_header) && !self.text_columns.contains(&self.first_column) {
            name_columns.push(Some(self.first_column));
        }
        let shapes = name_columns.into_iter().map(|at| Shape::new(self.table, has_header, at));
        let fits =
            shapes.filter_map(|shape| self.by_name(&shape).or_else(|| self.in_order(&shape)));
        fits.min_by_key(|reading| std::cmp::Reverse(reading.fit))
    }

    fn is_square(&self, shape: &Shape<'_>) -> bool {
        let size = shape.columns.len();
        size > 1 && self.height == size + usize::from(!shape.above.is_empty())
    }

    /// A matrix whose rows have the names of its columns, or nearly all of them.
    fn by_name(&self, shape: &Shape<'a>) -> Option<Reading<'a>> {
        let Shape { above, beside, .. } = shape;
        let matched = HashSet::from_iter(shape.positions(beside).into_iter().flatten());
        let (count, cells) = (matched.len(), shape.cells(matched));
        // Between blanks, no cell can be left empty.
        let is_entry =
            |cell: &&&str| is_cell(cell) && !(cell.is_empty() && self.table.delimiter == BLANKS);
        let is_exact = count == beside.len() && self.is_square(shape);
        // Numbers that a program gave to both the rows and the columns match in any table.
        let is_telling = match [are_placeholders(above), are_placeholders(beside)] {
            [false, false] => has_words(beside) || is_exact && are_names(above),
            [true, true] => false,
            _ => is_exact,
        };
        let is_matrix = is_telling
            && count > 1
            && cells.iter().any(|cell| !cell.is_empty() && cell_value(cell).is_some())
            && NEARLY_ALL.is_met(count, beside.len())
            && NEARLY_ALL.is_met(cells.iter().filter(is_entry).count(), cells.len());
        let shape = is_matrix.then(|| shape.clone())?;
        Some(reading(Fit::Evident, move || shape.read_by_name()))
    }

    /// Whether the shape is a square of entries, with only names round it.
    fn is_well_formed(&self, shape: &Shape<'a>) -> bool {
        let Shape { body, name_column, columns, above, beside } = shape;
        // An empty corner belongs to a header, unless the whole diagonal is empty.
        let is_hollow = || {
            above.is_empty()
                && body.sample.iter().zip(columns).all(|(row, &at)| row.get(at).is_empty())
                && !are_placeholders(self.top.fields.get(columns[0] + 1..).unwrap_or_default())
        };
        self.is_square(shape)
            && self.text_columns.iter().all(|&at| Some(at) == *name_column)
            && (name_column.is_some() || !self.top.get(columns[0]).is_empty() || is_hollow())
            && are_names(above)
            && are_names(beside)
            && columns.iter().all(|&column| is_cell(body.sample[0].get(column)))
    }

    /// A square whose names prove nothing, so that its entries must.
    fn in_order(&self, shape: &Shape<'a>) -> Option<Reading<'a>> {
        self.is_well_formed(shape).then_some(())?;
        let Shape { body, above, beside, .. } = shape;
        let (options, size) = (body.options, shape.columns.len());
        let has_both_sides = !above.is_empty() && !beside.is_empty();
        let may_hide_names = !above.is_empty() && beside.is_empty() && self.starts_with_ids();
        let is_clear = |names: &[String]| names.is_empty() || are_evident(names);
        let has_clear_margins =
            is_clear(above) && is_clear(beside) && !may_hide_names || options.header == Some(true);
        // Rows and columns with names of their own are more likely two modes.
        let are_unlike = !are_placeholders(above) && !are_placeholders(beside);
        let listing = shape.read_in_order(false);
        let is_ragged =
            listing.is_err() && body.sample.iter().map(Row::width).min() < Some(body.width());
        let is_large = size > SMALL_SQUARE && has_clear_margins && !are_unlike && !is_ragged;
        // A large square needs no more proof, unless it has to outweigh a list of links.
        let needs_proof = !is_large || self.is_contested;
        let (is_hollow, is_symmetric) =
            listing.as_ref().ok().filter(|_| needs_proof).map(pattern).unwrap_or_default();
        let has_zero =
            shape.cells([0, 1, size - 1]).iter().any(|cell| cell_value(cell) == Some(0.0));
        let fit = match (is_hollow, is_symmetric) {
            (true, true) if size >= LEAST_SQUARE && !are_unlike => Fit::Evident,
            (true, true) if size >= LEAST_SQUARE || has_both_sides || !self.is_contested => {
                Fit::Plain
            }
            _ if is_large => Fit::Plain,
            (false, false) if !has_clear_margins => return None,
            _ if options.format == Some(Format::Matrix) => Fit::Plain,
            (false, false) if are_unlike || !has_zero => return None,
            _ if !has_clear_margins || are_unlike || size < LEAST_SQUARE => Fit::Possible,
            _ if is_hollow || is_symmetric && !self.is_contested => Fit::Plain,
            _ => Fit::Possible,
        };
        Some(reading(fit, || listing))
    }

    /// Whether the first column under the top row counts the rows, or exceeds all others.
    fn starts_with_ids(&self) -> bool {
        let ids = Vec::from_iter(self.below.fields(self.first_column).map(String::from));
        let entries =
            self.below.sample.iter().flat_map(|row| row.iter().skip(self.first_column + 1));
        let greatest = entries.filter_map(cell_value).fold(0.0, f64::max);
        let are_beyond = ids.iter().all(|id| cell_value(id) > Some(greatest));
        ids.len() >= LEAST_SQUARE && are_names(&ids) && (are_placeholders(&ids) || are_beyond)
    }

    /// The shape that words and gaps suggest, whether or not it is square.
    fn apparent_shape(&self) -> Shape<'a> {
        let (top, words) = (self.top.names(), self.text_columns.first().copied());
        let names = top.get(self.first_column + 1..).unwrap_or_default();
        let is_bare = self.top.get(self.first_column).is_empty();
        let is_header = has_words(names)
            || self.has_corner() && are_names(names) && (words.is_none() || is_bare)
            || are_evident(&top) && words.is_none();
        let has_header = self.table.options.header.unwrap_or(is_header);
        let is_indexed =
            has_header && (is_bare || top.len() < self.below.width() || self.starts_with_ids());
        Shape::new(self.table, has_header, words.or(is_indexed.then_some(self.first_column)))
    }

    fn two_mode(&self) -> Option<Reading<'a>> {
        let shape = self.apparent_shape();
        let (width, is_asked) = (shape.columns.len(), self.table.options.two_mode);
        // A table of the nodes' attributes is full, and has a name for its first column.
        let is_gap = |cell: &&str| cell_value(cell) == Some(0.0) || is_missing(cell);
        let has_gaps = shape.cells(0..width).into_iter().filter(is_gap).count() > 1;
        let has_bare_corner = !shape.above.is_empty()
            && shape.name_column.is_some_and(|column| self.top.get(column).is_empty());
        let is_typical = has_gaps && (width >= LEAST_SQUARE || !self.is_contested)
            || width > SMALL_SQUARE
            || has_bare_corner && !self.is_contested;
        let fit = match is_asked {
            _ if width < 2 || self.text_columns.len() > 1 || !are_names(&shape.beside) => {
                return None;
            }
            true if is_typical || !self.is_contested => Fit::Plain,
            false if is_typical => Fit::Possible,
            _ => return None,
        };
        let mut settings = Vec::from_iter((!is_asked).then_some(Setting::TwoMode));
        settings.extend((self.is_contested || is_asked).then_some(Setting::Format(Format::Matrix)));
        Some(Reading::new(fit, "a two-mode matrix", settings, move || shape.read_in_order(true)))
    }
}
