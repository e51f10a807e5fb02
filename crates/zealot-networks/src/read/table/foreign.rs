//! Layouts that are not read, and that could pass for one that is.

use foldhash::HashSet;

use super::rows::Table;
use super::thresholds::{FEW_ROWS, HALF, LINK_COLUMNS};
use crate::read::fields::{BLANKS, Row, Rows};
use crate::read::message::{CONVERT, ReadError, Result};
use crate::read::numbers::whole_number;

pub(super) fn refuse(table: &Table<'_>) -> Result<()> {
    let extension = table.options.extension();
    let (what, instead) = if extension == "tgf" || is_tgf(table) {
        ("a file in the Trivial Graph Format", CONVERT)
    } else if extension == "metis" || is_metis(table) {
        ("a METIS file", CONVERT)
    } else if extension == "lgl" || is_lgl(table) {
        ("an LGL file", CONVERT)
    } else if is_multiline(table) {
        ("a multiline adjacency list", "save it with write_edgelist or write_graphml")
    } else if has_degrees(table) {
        ("a list of neighbours with their number", "remove the second column")
    } else if has_bracketed_rows(table) {
        ("a list of links in brackets", "remove the brackets")
    } else if has_links_in_columns(table) && !table.options.two_mode {
        ("a table with a link in each column", "transpose it")
    } else {
        return Ok(());
    };
    Err(ReadError::unread(what, instead))
}

/// Nodes with their labels, a line with only #, and links among those nodes.
fn is_tgf(table: &Table<'_>) -> bool {
    let mark = table
        .text
        .match_indices('#')
        .map(|(at, _)| at)
        .find(|&at| table.text[..at].ends_with('\n'));
    let Some((nodes, links)) = mark.map(|at| (&table.text[..at], &table.text[at + 1..])) else {
        return false;
    };
    let (mut ids, nodes) = (HashSet::default(), Rows::new(nodes, BLANKS).flatten());
    let mut rows = Rows::new(links, BLANKS).flatten().peekable();
    links.starts_with('\n')
        && nodes.into_iter().all(|node| ids.insert(node.get(0).to_owned()))
        && rows.peek().is_some()
        && rows.all(|link| ids.contains(link.get(0)) && ids.contains(link.get(1)))
        && table
            .sample
            .iter()
            .take(ids.len())
            .all(|node| node.get(0) == node.get(1) || !ids.contains(node.get(1)))
}

/// The numbers of nodes and links and a code, then each node's neighbours, with any weights.
fn is_metis(table: &Table<'_>) -> bool {
    let numbers = |row: &Row<'_>| {
        row.fields.iter().map(|field| field.parse().ok()).collect::<Option<Vec<usize>>>()
    };
    let Some(top) = numbers(&table.sample[0]).filter(|top| (2..=4).contains(&top.len())) else {
        return false;
    };
    let (nodes, links, code) = (top[0], top[1], top.get(2).copied().unwrap_or(0));
    if ![0, 1, 10, 11].contains(&code) || nodes < FEW_ROWS {
        return false;
    }
    let (skipped, step) =
        (if code < 10 { 0 } else { top.get(3).copied().unwrap_or(1) }, 1 + code % 10);
    let (mut rows, mut listed) = (0, 0);
    let fits = |row: Row<'_>| {
        let Some(row) = numbers(&row) else { return false };
        let mut neighbours = row.iter().skip(skipped).step_by(step);
        (rows, listed) = (rows + 1, listed + neighbours.len());
        rows <= nodes
            && listed / 2 <= links
            && row.len().saturating_sub(skipped) % step == 0
            && neighbours.all(|node| (1..=nodes).contains(node))
    };
    table.rows_from(1).flatten().all(fits)
        && listed > 2
        && listed % 2 == 0
        && listed / 2 == links
        && HALF.is_passed(rows, nodes)
}

/// "# node" above the node's neighbours, one on each line.
fn is_lgl(table: &Table<'_>) -> bool {
    let lines = table.text.lines().take(table.sample[table.sample.len() - 1].line);
    let heads: Vec<&str> =
        lines.filter_map(|line| line.strip_prefix("# ")).map(str::trim).collect();
    table.text.starts_with("# ")
        && heads.len() > 1
        && heads.iter().all(|head| !head.contains(' '))
        && table.sample.iter().all(|row| row.width() <= 2)
        && table.sample.iter().any(|row| heads.contains(&row.get(0)))
}

/// A node and its degree, then a line for each neighbour with its attributes.
fn is_multiline(table: &Table<'_>) -> bool {
    table.sample[0].width() == 2
        && table.sample.iter().any(|row| row.get(1).starts_with("{'") || row.get(1) == "{}")
}

/// A node, the number of its neighbours, and those.
fn has_degrees(table: &Table<'_>) -> bool {
    let rows = &table.sample;
    rows.len() > FEW_ROWS
        && rows.iter().any(|row| row.width() != rows[0].width())
        && rows.iter().all(|row| row.get(1).parse().ok() == row.width().checked_sub(2))
}

/// Python's tuples or lists, one on each line.
fn has_bracketed_rows(table: &Table<'_>) -> bool {
    table.sample.iter().all(|row| {
        let line = row.fields.join(",");
        line.starts_with(['(', '['])
            && line.trim_end_matches(',').ends_with([')', ']'])
            && line.matches(['(', '[']).count() == 1
    })
}

/// Two long rows of the same ids, as PyTorch Geometric keeps them.
fn has_links_in_columns(table: &Table<'_>) -> bool {
    let ids = |row: &Row<'_>| {
        row.fields.iter().map(|field| whole_number(field)).collect::<Option<Vec<_>>>()
    };
    let [from, to] = &table.sample[..] else { return false };
    let (Some(from), Some(to)) = (ids(from), ids(to)) else { return false };
    let distinct: HashSet<&i64> = from.iter().chain(&to).collect();
    from.len() == to.len()
        && from.len() > LINK_COLUMNS
        && (3..from.len() * 2).contains(&distinct.len())
        && from.iter().zip(&to).all(|(a, b)| a != b)
}
