//! Layouts that are not read, and that could pass for one that is.

use foldhash::HashSet;

use super::rows::Table;
use super::thresholds::{FEW_ROWS, HALF, LINK_COLUMNS};
use crate::read::fields::{BLANKS, Row, Rows};
use crate::read::message::{CONVERT, ReadError, Result};
use crate::read::numbers::whole_number;

pub(super) fn refuse(table: Table<'_>) -> Result<()> {
    let extension = table.options.extension();
    let layouts = [
        (extension == "tgf" || is_tgf(table), "a file in the Trivial Graph Format", CONVERT),
        (extension == "metis" || is_metis(table), "a METIS file", CONVERT),
        (extension == "lgl" || is_lgl(table), "an LGL file", CONVERT),
        (
            is_multiline(table),
            "a multiline adjacency list",
            "save it with write_edgelist or write_graphml",
        ),
        (has_degrees(table), "a list of neighbours with their number", "remove the second column"),
        (
            table.sample.iter().all(is_bracketed),
            "a list of links in brackets",
            "remove the brackets",
        ),
        (has_links_in_columns(table), "a table with a link in each column", "transpose it"),
    ];
    let found = layouts.into_iter().find(|layout| layout.0);
    found.map_or(Ok(()), |(_, what, instead)| Err(ReadError::unread(what, instead)))
}

/// Nodes with their labels, a line with only #, and links among those nodes.
fn is_tgf(table: Table<'_>) -> bool {
    let Some((nodes, links)) = table.text.split_once("\n#\n") else { return false };
    let (mut ids, mut rows) = (HashSet::default(), Rows::new(links, BLANKS).flatten().peekable());
    Rows::new(nodes, BLANKS).flatten().all(|node| ids.insert(node.get(0).to_owned()))
        && rows.peek().is_some()
        && rows.all(|link| ids.contains(link.get(0)) && ids.contains(link.get(1)))
        && table
            .sample
            .iter()
            .take(ids.len())
            .all(|node| node.get(0) == node.get(1) || !ids.contains(node.get(1)))
}

/// The numbers of nodes and links and a code, then each node's neighbours, with any weights.
fn is_metis(table: Table<'_>) -> bool {
    let numbers =
        |row: &Row<'_>| row.iter().map(|own| own.parse().ok()).collect::<Option<Vec<_>>>();
    let top = numbers(&table.sample[0]).unwrap_or_default();
    let [nodes, links, ..] = top[..] else { return false };
    let code = top.get(2).copied().unwrap_or(0);
    if top.len() > 4 || ![0, 1, 10, 11].contains(&code) || nodes < FEW_ROWS {
        return false;
    }
    // The weights of a node come first, and that of a link after each neighbour.
    let skipped = if code < 10 { 0 } else { top.get(3).copied().unwrap_or(1) };
    let step = 1 + code % 10;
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
    let all_fit = table.below(1).rows().flatten().all(fits);
    all_fit && links > 1 && links.checked_mul(2) == Some(listed) && HALF.is_passed(rows, nodes)
}

/// "# node" above the node's neighbours, one on each line.
fn is_lgl(table: Table<'_>) -> bool {
    let lines = table.text.lines().take(table.sample[table.sample.len() - 1].line);
    let heads = Vec::from_iter(lines.filter_map(|line| line.strip_prefix("# ")).map(str::trim));
    table.text.starts_with("# ")
        && heads.len() > 1
        && heads.iter().all(|head| !head.contains(' '))
        && table.width() <= 2
        && table.fields(0).any(|node| heads.contains(&node))
}

/// A node and its degree, then a line for each neighbour with its attributes.
fn is_multiline(table: Table<'_>) -> bool {
    table.sample[0].width() == 2 && table.fields(1).any(|own| own.starts_with("{'") || own == "{}")
}

/// A node, the number of its neighbours, and those.
fn has_degrees(table: Table<'_>) -> bool {
    let rows = &table.sample;
    rows.len() > FEW_ROWS
        && rows.iter().any(|row| row.width() != rows[0].width())
        && rows.iter().all(|row| row.get(1).parse().ok() == row.width().checked_sub(2))
}

/// A tuple or a list of Python's.
fn is_bracketed(row: &Row<'_>) -> bool {
    let line = row.fields.join(",");
    line.starts_with(['(', '['])
        && line.trim_end_matches(',').ends_with([')', ']'])
        && line.matches(['(', '[']).count() == 1
}

/// Two long rows of the same ids, as PyTorch Geometric keeps them.
fn has_links_in_columns(table: Table<'_>) -> bool {
    let [from, to] = table.sample else { return false };
    let ids = |row: &Row<'_>| row.iter().map(whole_number).collect::<Option<Vec<_>>>();
    let (Some(from), Some(to)) = (ids(from), ids(to)) else { return false };
    // Ids come again, and are more than the 0 and 1 of a matrix.
    let distinct = HashSet::from_iter(from.iter().chain(&to));
    !table.options.two_mode
        && from.len() == to.len()
        && from.len() > LINK_COLUMNS
        && (3..from.len() * 2).contains(&distinct.len())
        && from.iter().zip(&to).all(|(a, b)| a != b)
}
