//! Why two columns that parse as the ends of links may be something else.

use super::header::Header;
use super::survey::{Cell, Column};
use super::thresholds::*;
use crate::read::vocabulary::{couple_among, describes_nodes, node_among};

/// Two columns taken for the ends of links.
struct Ends<'a> {
    header: &'a Header<'a>,
    from: &'a Column,
    to: &'a Column,
    /// The surveyed columns after both.
    later: &'a [Column],
    rows: usize,
    /// The number of all those columns, and whether none is text.
    width: usize,
    is_numeric: bool,
}

fn is_zero(cell: Cell) -> bool {
    matches!(cell, Cell::Whole(0) | Cell::Missing)
}

/// Why two of the `surveyed` columns can hardly be ends.
pub(super) fn absurdity(
    header: &Header<'_>,
    surveyed: &[Column],
    [from, to]: [&Column; 2],
) -> Option<String> {
    let later = &surveyed[surveyed.partition_point(|own| own.place <= from.place.max(to.place))..];
    let (rows, width) = (from.cells.len(), 2 + later.len());
    let is_numeric = ![from, to].into_iter().chain(later).any(Column::is_text);
    let ends = Ends { header, from, to, later, rows, width, is_numeric };
    let is_wide =
        width > LINK_COLUMNS && header.links.options.format.is_none() && header.ends.is_none();
    // A header explains the other columns, if nothing speaks against these two.
    let are_headed_links = !header.names.is_empty()
        && !HEADED_SELF_LINKS.is_passed(from.self_links(to), rows)
        && !from.is_unique();
    let is_binary = |column: &Column| column.all(|cell| is_zero(cell) || cell == Cell::Whole(1));
    // "0 1" is a link, and so is "0 1" with its return.
    let are_binary = is_binary(from) && is_binary(to) && rows > 1 && (rows > 2 || width > 2);
    // Names such as 1.1 and 1.2 would stand in both columns.
    let are_fractions = match [from, to].map(Column::has_fractions) {
        [true, true] => from.shared(to) == 0 || from.self_links(to) > 0 || width > WEIGHTED_COLUMNS,
        [first, second] => first || second,
    };
    let as_links = |what: &str| Some(format!("as a list of links, this would {what}"));
    if is_wide && is_numeric && !are_headed_links {
        let numbers = header.links.width() - from.place;
        Some(format!("these rows have {numbers} numbers each, too many for links"))
    } else if are_binary {
        as_links("have no nodes but \"0\" and \"1\"")
    } else if ends.lists_nodes() {
        Some("this seems to list nodes and not links: its first column has each name once".into())
    } else if ends.is_like_a_sparse_matrix() {
        as_links("be full of self-links and weights of 0")
    } else if are_fractions {
        as_links("have fractions as nodes")
    } else if is_wide && header.names.is_empty() && from.shared(to) == 0 {
        Some("these rows have too many fields for links".into())
    } else {
        None
    }
}

impl Ends<'_> {
    fn is_like_a_sparse_matrix(&self) -> bool {
        let Self { from, to, rows, width, .. } = *self;
        let Some(weights) = self.later.first().filter(|_| self.is_numeric) else { return false };
        let links = from.beside(to).zip(&weights.cells);
        let odd_rows = links.filter(|&((a, b), &weight)| a == b || is_zero(weight)).count();
        let has_loops = from.self_links(to) > 0;
        let has_both = has_loops && !weights.all(|weight| !is_zero(weight));
        let share = if has_both { ODD_ROWS_OF_BOTH_KINDS } else { ODD_ROWS };
        // A list of all pairs has self-links and zeros too, but no pair twice and few at node 0.
        let at_node_0 = from.beside(to).filter(|&(a, b)| is_zero(a) || is_zero(b)).count();
        let is_no_list = has_loops && (rows == width || AT_NODE_0.is_passed(at_node_0, rows));
        odd_rows > 1 && share.is_met(odd_rows, rows) && (is_no_list || from.repeats_a_pair(to))
    }

    /// Whether each row gives a node and its traits.
    fn lists_nodes(&self) -> bool {
        let Self { from, to, rows, width, .. } = *self;
        let names = self.header.names.get(from.place..).unwrap_or_default();
        let is_couple = couple_among(names) == Some(0);
        let is_headed = names.get(1).is_some_and(|second| !second.is_empty())
            && (names[0].is_empty() || node_among(&names[..1]).is_some());
        let has_numeric_traits = !names.is_empty()
            && !is_couple
            && width > 2
            && rows > FEW_ROWS_FOR_A_LACK
            && to.is_numeric()
            && to.distinct() > 1;
        let is_star = to.distinct() == 1 && (to.is_text() || width == 2);
        if !from.is_unique() || self.header.ends.is_some() || is_couple && to.is_text() {
            false
        } else if describes_nodes(names) {
            true
        } else if is_star || rows + usize::from(!names.is_empty()) < FEW_ROWS {
            false
        } else if from.shared(to) == 0 {
            is_headed
                || has_numeric_traits
                || from.is_text() != to.is_text()
                || width > WEIGHTED_COLUMNS && !self.is_numeric
        } else {
            // Codes such as 1 and 2 for two schools match ids by chance. In a table of parents, all
            // but the root have a row, and only the root may be its own parent.
            let has_loops = from.self_links(to) > 1;
            let has_strangers = to.distinct() > from.shared(to) + 1;
            let has_words = self.later.first().is_some_and(Column::is_text);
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
        fourth.is_some_and(|d| d.is_numeric() && d.greatest() < TIMESTAMPS.start);
    let counts = a.counts_rows()
        && (has_later_weights || !is_chain && (rows > FEW_ROWS || a.self_links(b) > 0));
    let greatest_id = b.greatest().max(c.greatest());
    let is_timestamp = a.is_rising()
        && a.cells[0].whole() >= Some(TIMESTAMPS.start)
        && greatest_id < TIMESTAMPS.start;
    if is_simple && (counts && !b.repeats_a_pair(c) || is_timestamp) {
        return true;
    }

    let is_numbering = a.is_whole() && a.greatest().max(b.greatest()) <= a.distinct_with(b) as i64;
    // The hub of a star is a stranger to the rest too.
    let is_stranger = a.distinct() > 1
        && !SHARED_BY_CHANCE.is_passed(a.shared(b), a.distinct().min(b.distinct()))
        && !is_numbering;
    let outgrows = PAST_THE_IDS.is_far_passed(a.greatest(), greatest_id)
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
