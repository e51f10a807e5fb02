//! The text that the layouts are judged on.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use super::rows::Table;
use super::shape::is_cell;
use crate::read::fields::BLANKS;
use crate::read::limits::check_entries;
use crate::read::message::{ReadError, Result};

/// With only these `lines` left, each in its place.
pub(super) fn within<'a>(
    text: &'a str,
    lines: Option<&RangeInclusive<usize>>,
) -> Result<Cow<'a, str>> {
    let Some(lines) = lines else { return Ok(text.into()) };
    let count = text.lines().count();
    if lines.is_empty() || !(1..=count).contains(lines.start()) {
        let (first, last) = (lines.start(), lines.end());
        return Err(ReadError::new(format!(
            "expected lines from 1 to {count}, got {first}-{last}"
        )));
    }
    let kept = |(number, line)| [if lines.contains(&number) { line } else { "" }, "\n"];
    Ok((1..=*lines.end()).zip(text.lines()).flat_map(kept).collect::<String>().into())
}

/// A square of numbers with no names, with 0 in its empty cells. Rows would lose those at their ends.
pub(super) fn with_zeros(
    Table { text, delimiter, sample, is_grid, .. }: &Table<'_>,
) -> Option<String> {
    // A sheet's blank row has no delimiters, and is a node with no link.
    let is_row = |line: &&str| *is_grid || line.contains(*delimiter);
    let cells = |line| {
        Vec::from_iter(str::split(line, *delimiter).map(|cell| cell.trim_matches([' ', '"'])))
    };
    let lines = || text.lines().filter(is_row);
    // Only a diagonal starts so, or the corner of names.
    (*delimiter != BLANKS && matches!(cells(lines().next()?)[0], "" | "0")).then_some(())?;
    let size = lines().take(sample.len()).map(|line| line.split(*delimiter).count()).max()?;
    (size > 2 && lines().take(size + 1).count() == size).then_some(())?;
    // A full matrix is not held as cells only to find that out.
    let has_gap = |row: Vec<&str>| row.len() < size || row.contains(&"");
    lines().map(cells).any(has_gap).then_some(())?;
    check_entries(size * size).ok()?;
    let mut rows: Vec<Vec<&str>> = lines().map(cells).collect();
    rows.iter().all(|row| row.len() <= size).then_some(())?;
    rows.iter_mut().for_each(|row| row.resize(size, ""));
    let has_names = (1..size).all(|at| !rows[0][at].is_empty() && !rows[at][0].is_empty());
    // A list of neighbours may start with the node 0, and be as wide as it is long.
    let counts = (0..size).all(|at| rows[at][0].parse() == Ok(at));
    let is_hollow = (0..size).all(|at| matches!(rows[at][at], "" | "0"));
    let is_one = is_hollow
        && !has_names
        && !counts
        && (1..size).any(|at| !rows[0][at].is_empty() || !rows[at][0].is_empty());
    (is_one && rows.iter().flatten().all(|cell| is_cell(cell))).then_some(())?;
    let mut filled = rows.iter().map(|row| {
        Vec::from_iter(row.iter().map(|&cell| if cell.is_empty() { "0" } else { cell }))
            .join(&delimiter.to_string())
    });
    let line = |line: &str| {
        if is_row(&line) { filled.next().unwrap_or_default() + "\n" } else { format!("{line}\n") }
    };
    Some(text.lines().map(line).collect())
}
