//! The text that the layouts are judged on.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use crate::read::listing::cell_value;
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
pub(super) fn with_zeros(text: &str, delimiter: char) -> Option<String> {
    let first = text.lines().next()?;
    let has_gap = |line: &str| line.split(delimiter).any(|cell| cell.trim().is_empty());
    (delimiter != ' ' && first.contains(|c: char| c.is_ascii_digit())).then_some(())?;
    // Only a diagonal starts so, or the corner of names.
    matches!(first.split(delimiter).next()?.trim(), "" | "0").then_some(())?;
    let lines: Vec<&str> = text.trim_end_matches(['\n', '\r']).lines().collect();
    let width = |line: &&str| line.split(delimiter).count();
    let size = Some(lines.len())
        .filter(|&size| size > 2 && lines.iter().map(width).max() == Some(size))?;
    let is_sparse = lines.iter().any(|line| has_gap(line) || width(line) < size);
    let has_names_above = width(&first) == size && !has_gap(first.split_once(delimiter)?.1);
    let has_names_beside = lines[1..].iter().all(|line| !line.starts_with(delimiter));
    // A list of neighbours may start with the node 0, and be as wide as it is long.
    let counts = (0..)
        .zip(&lines)
        .all(|(row, line)| line.split(delimiter).next().unwrap_or(line).parse() == Ok(row));
    let is_hollow = lines.iter().enumerate().all(|(row, line)| {
        matches!(line.split(delimiter).nth(row).map(str::trim), None | Some("" | "0"))
    });
    (is_sparse && is_hollow && !counts && !(has_names_above && has_names_beside)).then_some(())?;
    let mut filled = String::new();
    for line in lines {
        let cells = line.split(delimiter).map(str::trim).chain(std::iter::repeat("")).take(size);
        for (column, cell) in cells.enumerate() {
            cell_value(cell)?;
            filled += if cell.is_empty() { "0" } else { cell };
            filled.push(if column + 1 == size { '\n' } else { delimiter });
        }
    }
    Some(filled)
}
