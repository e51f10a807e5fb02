//! What sets a row at the top of an edge table apart from the links below it.

use super::rows::Table;
use super::survey::survey;
use super::thresholds::{FEW_ROWS, FEW_ROWS_FOR_A_LACK, LINK_BYTES, TYPED_LENGTH};
use crate::read::attributes::is_dictionary;
use crate::read::fields::{BLANKS, Row};
use crate::read::numbers::{is_missing, is_number, starts_with_digit, whole_number};
use crate::read::vocabulary::are_placeholders;

/// A row of the sample, and those below it.
#[derive(Clone, Copy)]
pub(super) struct Top<'a> {
    pub(super) row: &'a Row<'a>,
    pub(super) below: Table<'a>,
}

/// What a row such as 0,1 or "V1","V2" is, which pandas or R may have written for want of names.
pub(super) enum Placeholders {
    Header,
    Either,
    /// More likely a link.
    Link,
}

/// What the names of a series have in common: "gene1" and "gene17", "team a" and "team b".
fn series(name: &str) -> (&str, &str) {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    match name.strip_suffix(char::is_alphabetic) {
        Some(start) if !start.ends_with(char::is_alphanumeric) => (start, "a"),
        _ => (stem, if stem == name { "" } else { "0" }),
    }
}

impl<'a> Top<'a> {
    pub(super) fn new(table: Table<'a>, index: usize) -> Self {
        Self { row: &table.sample[index], below: table.below(index + 1) }
    }

    /// Whether a later row that is no copy of this one has one of its fields in these columns.
    pub(super) fn recurs(self, columns: [usize; 2]) -> bool {
        self.recurs_as(columns, |field| (field, ""))
    }

    /// The same for a field of the same [`series`].
    pub(super) fn starts_a_series(self, columns: [usize; 2]) -> bool {
        self.recurs_as(columns, series)
    }

    fn recurs_as(self, columns: [usize; 2], key: fn(&str) -> (&str, &str)) -> bool {
        let own = columns.map(|column| key(self.row.get(column)));
        self.is_in_a_link(columns, |field| !field.is_empty() && own.contains(&key(field)))
    }

    /// Whether a later row that is no copy of this one has such a field in these columns.
    fn is_in_a_link(self, columns: [usize; 2], test: impl Fn(&str) -> bool) -> bool {
        let (mut rows, mut link) = (self.below.rows(), Row::default());
        while rows.advance(&mut link) == Ok(true) {
            if columns.iter().any(|&at| test(link.get(at))) && link.fields != self.row.fields {
                return true;
            }
        }
        false
    }

    /// Whether no link below is apart from all others, as this row would be.
    pub(super) fn is_alone_apart(self) -> bool {
        let [from, to, ..] = &survey(self.below, usize::MAX)[..] else { return false };
        let is_leaf = |cell| from.count(cell) + to.count(cell) == 1;
        from.cells.len() > FEW_ROWS_FOR_A_LACK
            && !from.beside(to).any(|(a, b)| is_leaf(a) && is_leaf(b))
    }

    pub(super) fn is_unlike_links(self) -> bool {
        // More titles may follow, so only the later half of the sample is surely links.
        let Self { row, below } = self;
        let links = below.below(below.sample.len().saturating_sub(below.above().len()) / 2);
        let is_numeric = |column| links.fields(column).all(is_number);
        let differs = |column| !is_number(row.get(column)) && is_numeric(column);
        let is_word = |field: &str| !is_missing(field) && !starts_with_digit(field);
        // One link is too few to show that all nodes are numbers.
        let mut telling = (if links.sample.len() > 1 { 0 } else { 2 })..row.width();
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
        let mut nodes = self.below.fields(0).chain(self.below.fields(1));
        self.below.delimiter == BLANKS
            && is_number(weight)
            && nodes.any(|node| words.contains(&node.into()))
    }

    /// R puts a name before each row, and nothing above those names.
    pub(super) fn is_over_row_names(self) -> bool {
        let Self { row, below } = self;
        if row.width() < 2 || below.sample.iter().any(|link| link.width() != row.width() + 1) {
            return false;
        }
        let [names, from, to, ..] = &survey(below, below.sample.len())[..] else { return false };
        let is_quoted = row.starts_quoted && below.sample[0].starts_quoted;
        // Without quotes, the field too many could be a weight, or half of one.
        let are_ends = from.is_text() && to.is_text()
            || names.self_links(from) > 0
            || below.sample.len() >= FEW_ROWS && from.is_end_with(to);
        let is_counted = below.delimiter != ',' && !is_number(row.get(0)) && names.counts_rows();
        let is_evident =
            is_quoted && (names.is_whole() || names.shared(from) == 0) || is_counted && are_ends;
        is_evident && names.is_unique() && !to.has_fractions()
    }

    /// `None` if nothing suggests that pandas or R wrote this row.
    pub(super) fn placeholders(self) -> Option<Placeholders> {
        let Self { row, below } = self;
        let is_over_an_index =
            row.width() > 2 && row.get(0).is_empty() && !below.fields(0).any(str::is_empty);
        match row.get(0) {
            _ if below.sample.is_empty() || row.width() < 2 => None,
            _ if is_over_an_index || self.is_over_row_names() => Some(Placeholders::Header),
            _ if !are_placeholders(&row.fields) || below.width() != row.width() => None,
            "0" => self.placeholders_of_pandas(),
            "1" => None,
            // V1, V2, …, which R puts in quotes. Its nodes may have those names too.
            _ if self.comes_again()
                || !self.starts_a_series([0, 1])
                || (0..row.width()).any(|column| below.fields(column).all(is_number)) =>
            {
                Some(Placeholders::Header)
            }
            _ => row.starts_quoted.then_some(Placeholders::Either),
        }
    }

    fn comes_again(self) -> bool {
        self.below.sample.iter().any(|link| link.fields == self.row.fields)
    }

    /// 0, 1, …, which is also the likeliest first link.
    fn placeholders_of_pandas(self) -> Option<Placeholders> {
        let Self { row, below } = self;
        let is_text = |field: &str| !is_number(field) && !field.is_empty();
        let is_unlike = (0..2).any(|column| below.fields(column).all(is_text))
            || below.fields(2).all(is_dictionary)
            || row.starts_quoted && !below.sample[0].starts_quoted;
        // A program that writes 3.0 or 0.123456789 would not have written a weight of 2.
        let is_over_floats = below.fields(2).all(|field| field.contains('.'))
            && below.fields(2).any(|field| field.ends_with(".0") || field.len() > TYPED_LENGTH);
        let mut next_two = below.sample.iter().zip([["1", "2"], ["2", "3"]]);
        let is_chain = next_two.all(|(link, ends)| link.fields == ends);
        if is_unlike || is_over_floats && below.delimiter != BLANKS {
            Some(Placeholders::Header)
        } else if below.delimiter == BLANKS || below.preamble().count() > 0 || self.comes_again() {
            None
        } else if row.width() == 2 && (is_chain || self.is_in_a_link([0, 1], |end| end == "0")) {
            Some(Placeholders::Link)
        } else {
            Some(Placeholders::Either)
        }
    }

    /// Some programs put the number of nodes on the first line, with or without that of links.
    pub(super) fn has_counts(self) -> bool {
        let Self { row, below } = self;
        let count = |field| whole_number(field)?.try_into().ok();
        let counts: Option<Vec<usize>> = row.iter().map(count).collect();
        let (nodes, links) = match counts.as_deref() {
            Some([_]) => return below.sample.iter().map(Row::width).min() > Some(1),
            Some(&[nodes, links]) => (nodes, links),
            Some(&[nodes, again, links]) if nodes == again => (nodes, links),
            _ => return false,
        };
        // The length of the file rules out most counts at no cost.
        let is_in_range = (links..links.saturating_mul(LINK_BYTES)).contains(&below.text.len());
        if links <= FEW_ROWS || !is_in_range || below.rows().take(links + 1).count() != links {
            return false;
        }
        let [from, to, ..] = &survey(below, usize::MAX)[..] else { return false };
        let (seen, greatest) = (from.distinct_with(to), from.greatest().max(to.greatest()));
        let is_no_link = links as i64 > greatest || row.width() != below.sample[0].width();
        seen == nodes || seen < nodes && greatest <= nodes as i64 && is_no_link
    }
}
