//! A matrix with no names whose empty cells are zeros. Its rows would lose those at their ends.

use std::iter::{repeat, repeat_n};

use super::rows::Table;
use super::shape::is_cell;
use super::thresholds::{LEAST_SQUARE, SMALL_SQUARE};
use crate::read::fields::{BLANKS, Row};
use crate::read::format::Format;
use crate::read::limits::check_entries;
use crate::read::message::Remark;

/// The text with 0 in those cells, and what was assumed.
pub(super) fn with_zeros(table: Table<'_>) -> Option<(String, Option<Remark>)> {
    let Table { text, delimiter, options, .. } = table;
    let is_free = options.columns.is_none() && options.header != Some(true) && delimiter != BLANKS;
    (is_free && matches!(options.format, None | Some(Format::Matrix))).then_some(())?;
    let skipped = options.lines.as_ref().map_or(0, |lines| lines.start() - 1);
    // A sheet's blank row has no delimiters, and is a node with no link.
    let is_row = |line: &&str| table.is_grid || line.contains(delimiter);
    let (size, height, is_cut) = measure(table, text.lines().skip(skipped).filter(is_row))?;

    let all_lines = || text.lines().skip(skipped).chain(repeat_n("", size - height));
    let lines = || all_lines().filter(is_row);
    let cells = |line| str::split(line, delimiter).map(|cell| cell.trim_matches([' ', '"']));
    let padded = |line| cells(line).chain(repeat("")).take(size);
    let first_column = || lines().flat_map(|line| cells(line).next());
    // Names would fill the first row and column, and a sheet's margin would leave them empty.
    let margin = || lines().take(1).flat_map(padded).skip(1).chain(first_column().skip(1));
    let has_entries = |(row, line)| {
        cells(line).enumerate().all(|(column, cell)| {
            cell.is_empty() || column < size && (cell == "0" || column != row && is_cell(cell))
        })
    };
    let is_one = size >= LEAST_SQUARE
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
    let assumed =
        "the triangle was taken to lack its diagonal; one that has it must start in cell A1";
    let all = repeat_n("\n".into(), skipped).chain(all_lines().map(line));
    is_one.then(|| (all.collect(), is_cut.then(|| Remark::new(assumed))))
}

/// The size of the square that these `rows` may be, their number, and whether it is a strict triangle.
fn measure<'a>(
    table: Table<'_>,
    rows: impl Iterator<Item = &'a str> + Clone,
) -> Option<(usize, usize, bool)> {
    // Only in a sheet may the first rows be narrower than the matrix.
    let count = if table.is_grid { usize::MAX } else { table.sample.len() };
    let mut widths = rows.clone().take(count).map(|row| row.split(table.delimiter).count());
    let width = widths.clone().max()?;
    let height = rows.take(width + 2).count();
    if table.is_grid && is_strict_triangle(table, [height, width]) {
        return Some((width.max(height), height, true));
    }
    // Some programs end each row with the delimiter. A few links with empty columns look the same.
    let has_spare_column =
        !table.is_grid && height > SMALL_SQUARE && widths.all(|own| own == height + 1);
    (height == width || has_spare_column).then_some((height, height, false))
}

/// Whether a sheet has a triangle with no diagonal. A sheet does not record the last row or column
/// of that, which is empty.
fn is_strict_triangle(table: Table<'_>, [height, width]: [usize; 2]) -> bool {
    let rows = || table.rows().flatten();
    let is_upper = |row: Row<'_>| row.iter().take(row.line).all(str::is_empty);
    let is_triangle = height + 1 == width && rows().all(is_upper)
        || height == width + 1 && rows().all(|row| row.width() < row.line);
    // Beside an empty margin, these cells would be the diagonal: of links, or of correlations.
    let innermost = |row: &Row<'_>| if height < width { row.line } else { row.line - 2 };
    let are_all = |value| rows().all(|row| row.get(innermost(&row)) == value);
    is_triangle
        && table.options.lines.is_none()
        && !table.options.two_mode
        && table.sample.len() >= LEAST_SQUARE
        && !(are_all("0") || are_all("1") && table.text.contains('.'))
}
