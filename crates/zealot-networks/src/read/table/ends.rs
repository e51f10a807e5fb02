//! Why two columns that parse as the ends of links may be something else.

use super::header::Header;
use super::rows::Table;
use super::survey::{Cell, Column};
use super::thresholds::*;
use crate::read::vocabulary::{couple_among, describes_nodes, node_among};

/// Two columns taken for the ends of links.
pub(super) struct Ends<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) header: &'a Header,
    pub(super) from: &'a Column,
    pub(super) to: &'a Column,
    /// The surveyed columns after both.
    pub(super) later: Vec<&'a Column>,
}

fn is_zero(cell: Cell) -> bool {
    matches!(cell, Cell::Whole(0) | Cell::Missing)
}

impl Ends<'_> {
    /// Why they can hardly be that.
    pub(super) fn absurdity(&self) -> Option<String> {
        let is_wide = self.width() > LINK_COLUMNS
            && self.table.options.format.is_none()
            && self.header.ends.is_none();
        let as_links = |what: &str| Some(format!("as a list of links, this would {what}"));
        if is_wide && self.is_numeric() && !self.are_headed_links() {
            let numbers = self.table.width_from(self.header.first_row) - self.from.place;
            Some(format!("these rows have {numbers} numbers each, too many for links"))
        } else if self.are_only_0_and_1() {
            as_links("have no nodes but \"0\" and \"1\"")
        } else if self.lists_nodes() {
            Some(
                "this seems to list nodes and not links: its first column has each name once"
                    .into(),
            )
        } else if self.is_like_a_sparse_matrix() {
            as_links("be full of self-links and weights of 0")
        } else if self.are_fractions() {
            as_links("have fractions as nodes")
        } else if is_wide && self.header.names.is_empty() && self.from.shared(self.to) == 0 {
            Some("these rows have too many fields for links".into())
        } else {
            None
        }
    }

    fn rows(&self) -> usize {
        self.from.cells.len()
    }

    fn width(&self) -> usize {
        2 + self.later.len()
    }

    fn is_numeric(&self) -> bool {
        [self.from, self.to].iter().chain(&self.later).all(|column| !column.is_text())
    }

    /// Whether a header explains the other columns, and nothing speaks against these two.
    fn are_headed_links(&self) -> bool {
        !self.header.names.is_empty()
            && !HEADED_SELF_LINKS.is_passed(self.from.self_links(self.to), self.rows())
            && !self.from.is_unique()
    }

    fn are_only_0_and_1(&self) -> bool {
        let is_binary =
            |column: &Column| column.all(|cell| is_zero(cell) || cell == Cell::Whole(1));
        // "0 1" is a link, and so is "0 1" with its return.
        is_binary(self.from)
            && is_binary(self.to)
            && self.rows() > 1
            && (self.rows() > 2 || self.width() > 2)
    }

    fn is_like_a_sparse_matrix(&self) -> bool {
        let (from, to, rows) = (self.from, self.to, self.rows());
        let Some(weights) = self.later.first().filter(|_| self.is_numeric()) else { return false };
        let odd_rows = from
            .beside(to)
            .zip(&weights.cells)
            .filter(|&((a, b), &weight)| a == b || is_zero(weight))
            .count();
        // A list of all pairs has self-links and zeros too, but no pair twice and few at node 0.
        let at_node_0 = from.beside(to).filter(|&(a, b)| is_zero(a) || is_zero(b)).count();
        let is_no_list = || {
            from.repeats_a_pair(to)
                || from.self_links(to) > 0
                    && (rows == self.width() || AT_NODE_0.is_passed(at_node_0, rows))
        };
        let has_both = from.self_links(to) > 0 && !weights.all(|weight| !is_zero(weight));
        let share = if has_both { ODD_ROWS_OF_BOTH_KINDS } else { ODD_ROWS };
        odd_rows > 1 && share.is_met(odd_rows, rows) && is_no_list()
    }

    /// Names such as 1.1 and 1.2 would stand in both columns.
    fn are_fractions(&self) -> bool {
        let (from, to) = (self.from, self.to);
        let are_names =
            from.shared(to) > 0 && from.self_links(to) == 0 && self.width() <= WEIGHTED_COLUMNS;
        match [from, to].map(Column::has_fractions) {
            [true, true] => !are_names,
            [first, second] => first || second,
        }
    }

    /// Whether each row gives a node and its traits.
    fn lists_nodes(&self) -> bool {
        let (from, to) = (self.from, self.to);
        let names = self.header.names.get(from.place..).unwrap_or_default();
        let has_lists = couple_among(names) == Some(0) && to.is_text();
        if !from.is_unique() || self.header.ends.is_some() || has_lists {
            return false;
        } else if describes_nodes(names) {
            return true;
        }
        let is_headed = names.get(1).is_some_and(|second| !second.is_empty())
            && (names[0].is_empty() || node_among(&names[..1]).is_some());
        let has_numeric_traits = !names.is_empty()
            && self.width() > 2
            && self.rows() > FEW_ROWS_FOR_A_LACK
            && to.is_numeric()
            && to.distinct() > 1
            && couple_among(names) != Some(0);
        let is_star = to.distinct() == 1 && (to.is_text() || self.width() == 2);
        if is_star || self.rows() + usize::from(!names.is_empty()) <= 2 {
            false
        } else if from.shared(to) == 0 {
            is_headed
                || has_numeric_traits
                || from.is_text() != to.is_text()
                || self.width() > WEIGHTED_COLUMNS && !self.is_numeric()
        } else {
            // Codes such as 1 and 2 for two schools match ids by chance. In a table of parents, all
            // but the root have a row, and only the root may be its own parent.
            let has_loops = from.self_links(to) > 1;
            let has_strangers = to.distinct() > from.shared(to) + 1;
            let has_words = self.later.first().is_some_and(|third| third.is_text());
            is_headed && to.is_whole() && (has_loops || has_words)
                || has_numeric_traits && from.counts_rows() && (has_loops || has_strangers)
        }
    }
}

/// Whether three columns may be an index or a time and two nodes, and not two nodes and a weight.
pub(super) fn is_index_or_time([a, b, c]: [&Column; 3], fourth: Option<&Column>) -> bool {
    let rows = a.cells.len();
    if !(b.is_whole() && c.is_whole()) || c.distinct() < 2 || rows < FEW_ROWS {
        return false;
    }
    let is_simple = b.self_links(c) == 0;
    // A chain or a ring counts its rows too, and so may any three links.
    let is_chain = a.is_followed_by(b) && !b.is_followed_by(c);
    let has_later_weights =
        fourth.is_some_and(|d| d.is_numeric() && d.greatest() < FIRST_TIMESTAMP);
    let counts = a.counts_rows()
        && (has_later_weights || !is_chain && (rows > FEW_ROWS || a.self_links(b) > 0));
    let is_timestamp = a.all(|cell| matches!(cell, Cell::Whole(FIRST_TIMESTAMP..)))
        && b.greatest().max(c.greatest()) < FIRST_TIMESTAMP;
    if is_simple && (counts && !b.repeats_a_pair(c) || is_timestamp && a.is_rising()) {
        return true;
    }

    let is_numbering = a.is_whole() && a.greatest().max(b.greatest()) <= a.distinct_with(b) as i64;
    // The hub of a star is a stranger to the rest too.
    let is_stranger = a.distinct() > 1
        && !SHARED_BY_CHANCE.is_passed(a.shared(b), a.distinct().min(b.distinct()))
        && !is_numbering;
    let outgrows = PAST_THE_IDS.is_far_passed(a.greatest(), b.greatest().max(c.greatest()))
        || PAST_THE_IDS.is_passed(a.distinct(), b.distinct_with(c));
    let is_like_a_clock = is_simple
        && a.is_rising()
        && (a.repeats_a_pair(b) || outgrows && !HALF.is_met(b.distinct(), rows));
    let are_missing =
        is_simple && b.self_links_by_chance(c) >= MISSING_MATCHES[a.self_links(b).min(2)];
    b.is_end_with(c)
        && HALF.is_met(c.distinct(), b.distinct())
        && (is_stranger || is_like_a_clock || are_missing)
}
