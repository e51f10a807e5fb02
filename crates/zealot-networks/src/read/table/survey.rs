//! What a table's first columns hold, and whether two of them look like the ends of links.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::rows::Table;
use super::thresholds::{SELF_LINKS, SHARED_BY_ENDS};
use crate::read::fields::Row;
use crate::read::listing::cell_value;
use crate::read::numbers::{is_missing, whole_number};

/// How many of the columns that are not empty are surveyed.
const COLUMNS: usize = 6;

/// A field, such that 2 and 2.0 are the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Missing,
    Whole(i64),
    /// The bits of a number that is not whole.
    Fraction(u64),
    /// The number of a text, in the order of first sight.
    Text(u32),
}

impl Cell {
    fn whole(self) -> Option<i64> {
        if let Self::Whole(number) = self { Some(number) } else { None }
    }
}

pub(super) struct Column {
    /// Its place in the table, from 0.
    pub(super) place: usize,
    pub(super) cells: Vec<Cell>,
    /// How often each cell comes.
    counts: HashMap<Cell, usize>,
}

/// The first columns that are not empty, in up to `most` rows from the sample's row `first` on.
pub(super) fn survey(table: &Table<'_>, first: usize, most: usize) -> Vec<Column> {
    let is_filled =
        |&place: &usize| table.sample[first..].iter().any(|row| !row.get(place).is_empty());
    let new = |place| Column { place, cells: Vec::new(), counts: HashMap::default() };
    let mut columns: Vec<Column> =
        (0..table.width_from(first)).filter(is_filled).take(COLUMNS).map(new).collect();
    let (mut rows, mut row, mut texts) =
        (table.rows_from(first), Row::default(), HashMap::<Cow<'_, str>, u32>::default());
    for _ in 0..most {
        // Whichever layout is read reports a row that does not parse.
        if rows.advance(&mut row) != Ok(true) {
            break;
        }
        for column in &mut columns {
            let (field, next) = (row.get(column.place), texts.len() as u32);
            let cell = match whole_number(field).ok_or_else(|| cell_value(field)) {
                Ok(number) => Cell::Whole(number),
                _ if is_missing(field) => Cell::Missing,
                Err(Some(number)) if number.fract() == 0.0 && number.abs() < 1e15 => {
                    Cell::Whole(number as i64)
                }
                // Ids may have too many digits for a number.
                Err(Some(number)) if !field.bytes().all(|byte| byte.is_ascii_digit()) => {
                    Cell::Fraction(number.to_bits())
                }
                Err(_) => {
                    Cell::Text(*texts.entry(row.fields[column.place].clone()).or_insert(next))
                }
            };
            column.cells.push(cell);
            *column.counts.entry(cell).or_default() += 1;
        }
    }
    columns
}

impl Column {
    pub(super) fn distinct(&self) -> usize {
        self.counts.len()
    }

    pub(super) fn count(&self, cell: Cell) -> usize {
        self.counts.get(&cell).copied().unwrap_or(0)
    }

    pub(super) fn is_unique(&self) -> bool {
        self.distinct() == self.cells.len()
    }

    pub(super) fn all(&self, test: impl Fn(Cell) -> bool) -> bool {
        self.counts.keys().all(|&cell| test(cell))
    }

    pub(super) fn is_whole(&self) -> bool {
        self.all(|cell| matches!(cell, Cell::Whole(_)))
    }

    pub(super) fn is_numeric(&self) -> bool {
        self.all(|cell| !matches!(cell, Cell::Text(_)))
    }

    /// Whether most of it is text. Names may be numbers here and there.
    pub(super) fn is_text(&self) -> bool {
        let count = |test: fn(&Cell) -> bool| self.cells.iter().filter(|cell| test(cell)).count();
        count(|cell| matches!(cell, Cell::Text(_)))
            > count(|cell| matches!(cell, Cell::Whole(_) | Cell::Fraction(_)))
    }

    pub(super) fn has_fractions(&self) -> bool {
        self.is_numeric() && !self.all(|cell| !matches!(cell, Cell::Fraction(_)))
    }

    pub(super) fn greatest(&self) -> i64 {
        self.counts.keys().filter_map(|cell| cell.whole()).max().unwrap_or(0)
    }

    /// Whether it runs 0, 1, 2, … or 1, 2, 3, ….
    pub(super) fn counts_rows(&self) -> bool {
        [0, 1].into_iter().any(|first| {
            (first..).zip(&self.cells).all(|(number, &cell)| cell == Cell::Whole(number))
        })
    }

    /// Whether it is whole numbers that never fall.
    pub(super) fn is_rising(&self) -> bool {
        self.cells.iter().map(|cell| cell.whole()).is_sorted() && self.is_whole()
    }

    /// Whether the other column has the next number in every row but at most one, as in a ring.
    pub(super) fn is_followed_by(&self, other: &Self) -> bool {
        let is_break =
            |(a, b): &(Cell, Cell)| a.whole().and_then(|a| a.checked_add(1)) != b.whole();
        self.beside(other).filter(is_break).count() <= 1
    }

    /// The number of values that either column has.
    pub(super) fn distinct_with(&self, other: &Self) -> usize {
        self.distinct() + other.distinct() - self.shared(other)
    }

    /// The number of values that both columns have.
    pub(super) fn shared(&self, other: &Self) -> usize {
        self.counts
            .keys()
            .filter(|&cell| *cell != Cell::Missing && other.counts.contains_key(cell))
            .count()
    }

    pub(super) fn beside<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = (Cell, Cell)> + 'a {
        self.cells.iter().copied().zip(other.cells.iter().copied())
    }

    /// The number of rows in which both columns are the same.
    pub(super) fn self_links(&self, other: &Self) -> usize {
        self.beside(other).filter(|(a, b)| a == b).count()
    }

    /// The number of such rows that chance would give.
    pub(super) fn self_links_by_chance(&self, other: &Self) -> usize {
        let both = self.counts.iter().map(|(&cell, count)| count * other.count(cell));
        both.sum::<usize>() / self.cells.len().max(1)
    }

    pub(super) fn repeats_a_pair(&self, other: &Self) -> bool {
        self.beside(other).collect::<HashSet<_>>().len() < self.cells.len()
    }

    /// Whether the columns have many values in common, and seldom in the same row.
    pub(super) fn is_end_with(&self, other: &Self) -> bool {
        (self.is_whole() && other.is_whole() || self.is_text() && other.is_text())
            && SHARED_BY_ENDS.is_met(self.shared(other), self.distinct().min(other.distinct()))
            && !SELF_LINKS.is_passed(self.self_links(other), self.cells.len())
    }
}
