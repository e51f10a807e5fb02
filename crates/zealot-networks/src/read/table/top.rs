//! What sets a row at the top of an edge table apart from the links below it.

use std::borrow::Cow;

use super::rows::{HEADER_ROWS, Table};
use super::survey::survey;
use super::thresholds::{FEW_ROWS, FEW_ROWS_FOR_A_LACK, LINK_BYTES, TYPED_LENGTH};
use crate::read::fields::{BLANKS, Row};
use crate::read::numbers::{is_missing, is_number, whole_number};
use crate::read::vocabulary::are_placeholders;

/// A row of the sample, and those below it.
#[derive(Clone, Copy)]
pub(super) struct Top<'a> {
    table: &'a Table<'a>,
    index: usize,
    row: &'a Row<'a>,
    below: &'a [Row<'a>],
}

/// What a row such as 0,1 or "V1","V2" is, which pandas or R may have written for want of names.
pub(super) enum Placeholders {
    Header,
    Either,
    /// More likely a link.
    Link,
}

/// The number of rows at the top that cannot be links like the last ones.
pub(super) fn unlike_rows(table: &Table<'_>) -> usize {
    let candidates = 0..HEADER_ROWS.min(table.sample.len() - 1);
    candidates.take_while(|&index| Top::new(table, index).is_unlike_links()).count()
}

/// What the names of a series have in common: "gene1" and "gene17", "team a" and "team b".
fn series(name: &str) -> Cow<'_, str> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let before_letter = name.strip_suffix(char::is_alphabetic);
    match before_letter.filter(|start| !start.ends_with(char::is_alphanumeric)) {
        Some(start) => format!("{start}a").into(),
        None if stem.len() < name.len() => format!("{stem}0").into(),
        None => name.into(),
    }
}

impl<'a> Top<'a> {
    pub(super) fn new(table: &'a Table<'a>, index: usize) -> Self {
        Self { table, index, row: &table.sample[index], below: &table.sample[index + 1..] }
    }

    /// Whether a later row that is no copy of this one has one of its fields in these columns.
    pub(super) fn recurs(self, columns: [usize; 2]) -> bool {
        self.recurs_as(columns, |field| field.into())
    }

    /// The same for a field of the same [`series`].
    pub(super) fn starts_a_series(self, columns: [usize; 2]) -> bool {
        self.recurs_as(columns, series)
    }

    fn recurs_as(self, columns: [usize; 2], key: fn(&str) -> Cow<'_, str>) -> bool {
        let own = columns.map(|column| key(self.row.get(column)));
        let is_own = |field: &str| !field.is_empty() && own.contains(&key(field));
        let (mut rows, mut later) = (self.table.rows_from(self.index + 1), Row::default());
        while rows.advance(&mut later) == Ok(true) {
            if columns.iter().any(|&column| is_own(later.get(column)))
                && later.fields != self.row.fields
            {
                return true;
            }
        }
        false
    }

    /// Whether no link below is apart from all others, as this row would be.
    pub(super) fn is_alone_apart(self) -> bool {
        let columns = survey(self.table, self.index + 1, usize::MAX);
        let [from, to, ..] = &columns[..] else { return false };
        let is_leaf = |cell| from.count(cell) + to.count(cell) == 1;
        from.cells.len() > FEW_ROWS_FOR_A_LACK
            && !from.beside(to).any(|(a, b)| is_leaf(a) && is_leaf(b))
    }

    fn is_all_below(self, column: usize, test: impl Fn(&str) -> bool) -> bool {
        self.below.iter().all(|link| test(link.get(column)))
    }

    fn is_unlike_links(self) -> bool {
        // More titles may follow, so only the later half of the sample is surely links.
        let (row, sample) = (self.row, &self.table.sample);
        let links = &sample[(self.index + 1).max(sample.len() / 2)..];
        let is_numeric = |column| links.iter().all(|link| is_number(link.get(column)));
        let differs = |column| !is_number(row.get(column)) && is_numeric(column);
        let is_word =
            |field: &str| !is_missing(field) && !field.starts_with(|c: char| c.is_ascii_digit());
        // One link is too few to show that all nodes are numbers.
        let mut telling = (if links.len() > 1 { 0 } else { 2 })..row.width();
        let stands_out = row.width() == 1
            || row.width() == 2 && differs(2)
            || differs(0) && is_numeric(1)
            || telling.any(|column| is_word(row.get(column)) && differs(column));
        let first = usize::from(row.get(0).is_empty());
        stands_out
            && !is_number(row.get(first))
            && !self.has_split_name()
            && !self.recurs([first, first + 1])
    }

    /// Whether this is a link such as "Old Mill Quay 2", with a name that lacks its quotes.
    fn has_split_name(self) -> bool {
        let [_, _, words @ .., weight] = &self.row.fields[..] else { return false };
        let is_node =
            |word: &str| self.below.iter().any(|link| [link.get(0), link.get(1)].contains(&word));
        self.table.delimiter == BLANKS
            && is_number(weight)
            && words.iter().any(|word| is_node(word))
    }

    /// R puts a name before each row, and nothing above those names.
    pub(super) fn is_over_row_names(self) -> bool {
        let width = self.row.width();
        if width < 2 || self.below.iter().any(|link| link.width() != width + 1) {
            return false;
        }
        let columns = survey(self.table, self.index + 1, self.below.len());
        let [names, from, to, ..] = &columns[..] else { return false };
        let is_quoted = self.row.starts_quoted && self.below[0].starts_quoted;
        // Without quotes, the field too many could be a weight, or half of one.
        let are_ends = from.is_text() && to.is_text()
            || names.self_links(from) > 0
            || self.below.len() > 2 && from.is_end_with(to);
        let is_counted =
            self.table.delimiter != ',' && !is_number(self.row.get(0)) && names.counts_rows();
        let is_evident =
            is_quoted && (names.is_whole() || names.shared(from) == 0) || is_counted && are_ends;
        is_evident && names.is_unique() && !to.has_fractions()
    }

    /// `None` if nothing suggests that pandas or R wrote this row.
    pub(super) fn placeholders(self) -> Option<Placeholders> {
        let row = self.row;
        let is_over_an_index = row.width() > 2
            && row.get(0).is_empty()
            && self.is_all_below(0, |field| !field.is_empty());
        if self.below.is_empty() || row.width() < 2 {
            None
        } else if is_over_an_index || self.is_over_row_names() {
            Some(Placeholders::Header)
        } else if !are_placeholders(&row.fields)
            || self.table.width_from(self.index + 1) != row.width()
        {
            None
        } else {
            match row.get(0) {
                "0" => self.placeholders_of_pandas(),
                "1" => None,
                _ => self.placeholders_of_r(),
            }
        }
    }

    fn comes_again(self) -> bool {
        self.below.iter().any(|link| link.fields == self.row.fields)
    }

    /// V1, V2, …, which R puts in quotes. Its nodes may have those names too.
    fn placeholders_of_r(self) -> Option<Placeholders> {
        if self.comes_again()
            || !self.starts_a_series([0, 1])
            || (0..self.row.width()).any(|column| self.is_all_below(column, is_number))
        {
            return Some(Placeholders::Header);
        }
        self.row.starts_quoted.then_some(Placeholders::Either)
    }

    /// 0, 1, …, which is also the likeliest first link.
    fn placeholders_of_pandas(self) -> Option<Placeholders> {
        let (table, is_weighted) = (self.table, self.row.width() > 2);
        let is_text = |field: &str| !is_number(field) && !field.is_empty();
        let is_unlike = (0..2).any(|column| self.is_all_below(column, is_text))
            || is_weighted && self.is_all_below(2, |field| field.starts_with('{'))
            || self.row.starts_quoted && !self.below[0].starts_quoted;
        // A program that writes 3.0 or 0.123456789 would not have written a weight of 2.
        let is_over_floats = is_weighted
            && self.is_all_below(2, |field| field.contains('.'))
            && !self.is_all_below(2, |field| !field.ends_with(".0") && field.len() <= TYPED_LENGTH);
        if is_unlike || is_over_floats && table.delimiter != BLANKS {
            return Some(Placeholders::Header);
        } else if table.delimiter == BLANKS
            || table.preamble().next().is_some()
            || self.comes_again()
        {
            return None;
        }
        let mut next_two = self.below.iter().zip([["1", "2"], ["2", "3"]]);
        let is_chain = next_two.all(|(link, ends)| link.fields == ends);
        let has_node_0 = || {
            table
                .rows_from(self.index + 1)
                .flatten()
                .any(|link| [link.get(0), link.get(1)].contains(&"0"))
        };
        Some(if !is_weighted && (is_chain || has_node_0()) {
            Placeholders::Link
        } else {
            Placeholders::Either
        })
    }

    /// Some programs put the number of nodes on the first line, with or without that of links.
    pub(super) fn has_counts(self) -> bool {
        let count = |field: &Cow<'_, str>| whole_number(field)?.try_into().ok();
        let (nodes, links) =
            match self.row.fields.iter().map(count).collect::<Option<Vec<usize>>>().as_deref() {
                Some([_]) => {
                    return !self.below.is_empty()
                        && self.below.iter().all(|link| link.width() > 1);
                }
                Some(&[nodes, links]) => (nodes, links),
                Some(&[nodes, again, links]) if nodes == again => (nodes, links),
                _ => return false,
            };
        // The length of the file rules out most counts at no cost.
        let is_in_range = links > FEW_ROWS
            && (links..links.saturating_mul(LINK_BYTES)).contains(&self.table.text.len());
        if !is_in_range || self.table.rows_from(self.index + 1).take(links + 1).count() != links {
            return false;
        }
        let [from, to, ..] = &survey(self.table, self.index + 1, usize::MAX)[..] else {
            return false;
        };
        let (seen, greatest) = (from.distinct_with(to), from.greatest().max(to.greatest()));
        let is_no_link = links as i64 > greatest || self.row.width() != self.below[0].width();
        seen == nodes || seen < nodes && greatest <= nodes as i64 && is_no_link
    }
}
