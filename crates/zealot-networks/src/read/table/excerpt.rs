//! The text that the layouts are judged on.

use std::borrow::Cow;
use std::iter::repeat;
use std::ops::RangeInclusive;

use super::rows::Table;
use super::shape::is_cell;
use crate::read::fields::BLANKS;
use crate::read::format::Format;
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
pub(super) fn with_zeros(table: Table<'_>) -> Option<String> {
    let Table { text, delimiter, options, .. } = table;
    let is_free = options.columns.is_none() && options.header != Some(true) && delimiter != BLANKS;
    (is_free && matches!(options.format, None | Some(Format::Matrix))).then_some(())?;
    // A sheet's blank row has no delimiters, and is a node with no link.
    let is_row = |line: &&str| table.is_grid || line.contains(delimiter);
    let lines = || text.lines().filter(is_row);
    let cells = |line| str::split(line, delimiter).map(|cell| cell.trim_matches([' ', '"']));
    let size = lines().take(table.sample.len()).map(|line| cells(line).count()).max()?;
    let padded = |line| cells(line).chain(repeat("")).take(size);
    let first_column = || lines().flat_map(|line| cells(line).next());
    // Names would fill the first row and column, and a sheet's margin would leave them empty.
    let margin = || lines().take(1).flat_map(padded).skip(1).chain(first_column().skip(1));
    let has_entries = |(at, line)| {
        let is_hollow = matches!(padded(line).nth(at), Some("" | "0"));
        is_hollow && cells(line).count() <= size && cells(line).all(is_cell)
    };
    let is_one = size > 2
        && lines().take(size + 1).count() == size
        && check_entries(size * size).is_ok()
        && margin().any(str::is_empty)
        && !margin().all(str::is_empty)
        && lines().enumerate().all(has_entries)
        // A list of neighbours may start with the node 0, and be as wide as it is long.
        && !first_column().zip(0..).all(|(cell, at)| cell.parse() == Ok(at));
    let filled = |line| {
        let cells = padded(line).map(|cell| if cell.is_empty() { "0" } else { cell });
        Vec::from_iter(cells).join(&delimiter.to_string())
    };
    let line = |line| if is_row(&line) { filled(line) } else { line.into() } + "\n";
    is_one.then(|| text.lines().map(line).collect())
}
