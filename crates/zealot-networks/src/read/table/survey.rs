//! What a table's first columns hold, and whether two of them look like the ends of links.

use foldhash::{HashMap, HashSet};

use super::rows::Table;
use super::thresholds::{HALF, SELF_LINKS, SHARED_BY_ENDS, SURVEYED_COLUMNS};
use crate::read::fields::Row;
use crate::read::listing::cell_value;
use crate::read::numbers::{is_missing, is_whole, whole_number};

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
    fn unless_text(field: &str) -> Option<Self> {
        match whole_number(field).ok_or_else(|| cell_value(field)) {
            Ok(number) => Some(Self::Whole(number)),
            _ if is_missing(field) => Some(Self::Missing),
            Err(Some(number)) if is_whole(number) => Some(Self::Whole(number as i64)),
            // Ids may have too many digits for a number.
            _ if field.bytes().all(|byte| byte.is_ascii_digit()) => None,
            Err(number) => Some(Self::Fraction(number?.to_bits())),
        }
    }

    pub(super) fn whole(self) -> Option<i64> {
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

/// The first columns that are not empty, in up to `most` rows.
pub(super) fn survey(table: Table<'_>, most: usize) -> Vec<Column> {
    let places = (0..table.width()).filter(|&place| table.is_filled(place)).take(SURVEYED_COLUMNS);
    let new = |place| Column { place, cells: Vec::new(), counts: HashMap::default() };
    let (mut columns, mut texts) = (Vec::from_iter(places.map(new)), HashMap::default());
    let (mut rows, mut row) = (table.rows(), Row::default());
    // Whichever layout is read reports a row that does not parse.
    for _ in 0..most {
        let Ok(true) = rows.advance(&mut row) else { break };
        for column in &mut columns {
            let cell = Cell::unless_text(row.get(column.place)).unwrap_or_else(|| {
                let next = Cell::Text(texts.len() as u32);
                *texts.entry(row.fields[column.place].clone()).or_insert(next)
            });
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
        let texts = self.cells.iter().filter(|cell| matches!(cell, Cell::Text(_))).count();
        HALF.is_passed(texts, self.cells.len() - self.count(Cell::Missing))
    }

    pub(super) fn has_fractions(&self) -> bool {
        self.is_numeric() && !self.all(|cell| !matches!(cell, Cell::Fraction(_)))
    }

    pub(super) fn greatest(&self) -> i64 {
        self.counts.keys().filter_map(|cell| cell.whole()).max().unwrap_or(0)
    }

    /// Whether it runs 0, 1, 2, … or 1, 2, 3, ….
    pub(super) fn counts_rows(&self) -> bool {
        (0..2).any(|first| (first..).zip(&self.cells).all(|(row, &cell)| cell == Cell::Whole(row)))
    }

    /// Whether it is whole numbers that never fall.
    pub(super) fn is_rising(&self) -> bool {
        self.cells.iter().map(|cell| cell.whole()).is_sorted() && self.is_whole()
    }

    /// Whether the other column has the next number in every row but at most one, as in a ring.
    pub(super) fn is_followed_by(&self, other: &Self) -> bool {
        let next = |cell: &Cell| cell.whole()?.checked_add(1);
        self.beside(other).filter(|(a, b)| next(a) != b.whole()).count() <= 1
    }

    /// The number of values that either column has.
    pub(super) fn distinct_with(&self, other: &Self) -> usize {
        self.distinct() + other.distinct() - self.shared(other)
    }

    /// The number of values that both columns have.
    pub(super) fn shared(&self, other: &Self) -> usize {
        self.counts.keys().filter(|&&cell| cell != Cell::Missing && other.count(cell) > 0).count()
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
