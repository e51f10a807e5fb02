//! Matrix Market, as coordinates or as a full array.

use crate::read::fields::{BLANKS, Row, Rows};
use crate::read::format::Format;
use crate::read::limits::declared_size;
use crate::read::listing::{Direction, Listing, numbered};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::options::Options;

pub(in crate::read) fn read(text: &str, options: &Options) -> Result<Listing> {
    let banner = text.trim_start().lines().next().unwrap_or_default().to_lowercase();
    let words: Vec<&str> = banner.trim_start_matches('%').split_whitespace().collect();
    let [
        "matrixmarket",
        "matrix",
        layout @ ("coordinate" | "array"),
        kind @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
        symmetry @ ("general" | "symmetric" | "skew-symmetric"),
    ] = words[..]
    else {
        let cause = format!(
            "expected the banner of a real, integer or pattern matrix, got {}",
            quoted(&banner)
        );
        return Err(ReadError::at(1, cause));
    };
    let width = match (layout, kind) {
        ("array", _) => 1,
        (_, "pattern") => 2,
        _ => 3,
    };
    let mut rows = Rows::new(text, BLANKS);
    let sizes = match commented_sizes(text).filter(|_| width > 1) {
        Some(sizes) => sizes,
        None => rows.next().ok_or(ReadError::new("the file ends before the matrix's size"))??,
    };
    let [height, breadth] =
        [declared_size(sizes.get(0), sizes.line)?, declared_size(sizes.get(1), sizes.line)?];
    let mut listing = Listing::new(Format::MatrixMarket);
    let first_column = listing.number_matrix([height, breadth], options.two_mode, sizes.line)?;
    listing.numbers.has_sure_points = true;
    listing.direction = match (symmetry, options.two_mode) {
        (_, true) => Direction::Unstated,
        ("symmetric", _) => Direction::BothWays,
        _ => Direction::Cell,
    };

    // An array lists its columns, and of a symmetric one only the lower triangle.
    let first_row = |column: usize| match symmetry {
        "general" => 0,
        "symmetric" => column,
        _ => column + 1,
    };
    let mut cells =
        (0..breadth).flat_map(|column| (first_row(column)..height).map(move |row| [row, column]));
    let expected: u64 = match width {
        1 => (0..breadth).map(|column| height.saturating_sub(first_row(column)) as u64).sum(),
        _ => sizes
            .get(2)
            .parse()
            .map_err(|_| sizes.error("expected the rows, the columns and the number of entries"))?,
    };
    if symmetry != "general" && height != breadth {
        return Err(sizes.error("the banner says symmetric, and the matrix is not square"));
    }
    let (mut row, mut found) = (Row::default(), 0);
    while rows.advance(&mut row)? {
        found += 1;
        if row.width() != width {
            return Err(row.error(format!(
                "expected {width} fields, as the banner says, got {}",
                row.width()
            )));
        }
        let [from, to] = match width {
            1 => cells.next().unwrap_or_default(),
            _ => {
                [numbered(row.get(0), height, row.line)?, numbered(row.get(1), breadth, row.line)?]
            }
        };
        let cell = if width == 2 { "1" } else { row.get(width - 1) };
        // Fortran writes 1.5D+01.
        let respelt = cell.contains(['d', 'D']).then(|| cell.replace(['d', 'D'], "e"));
        let cell = respelt.as_deref().unwrap_or(cell);
        listing.add_cell([from, first_column + to], cell, row.line)?;
        let across = [to, first_column + from];
        if from != to && symmetry == "skew-symmetric" {
            let negated = cell
                .strip_prefix('-')
                .map_or_else(|| format!("-{}", cell.trim_start_matches('+')), str::to_owned);
            listing.add_cell(across, &negated, row.line)?;
        } else if from != to && symmetry == "symmetric" && options.two_mode {
            listing.add_cell(across, cell, row.line)?;
        }
    }
    if found != expected {
        return Err(
            sizes.error(format!("this declares {expected} entries, and the file has {found}"))
        );
    }
    Ok(listing)
}

/// Some collections comment the sizes out. They count if their number of entries is right.
fn commented_sizes(text: &str) -> Option<Row<'_>> {
    let comments = (1..).zip(text.lines()).filter(|(_, line)| !line.trim().is_empty());
    let (line, last) =
        comments.take_while(|(_, line)| line.trim_start().starts_with('%')).last()?;
    let sizes = Rows::new(last.trim_start_matches([' ', '%']), BLANKS).next()?.ok()?;
    let counts: Vec<usize> =
        sizes.fields.iter().map(|field| field.parse().ok()).collect::<Option<_>>()?;
    (counts.len() == 3 && counts[2] == Rows::new(text, BLANKS).count())
        .then_some(Row { line, ..sizes })
}
