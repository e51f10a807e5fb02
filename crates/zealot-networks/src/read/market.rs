//! Matrix Market, as coordinates or as a full array.

use super::fields::{BLANKS, Rows};
use super::listing::{Direction, Listing, declared_size};
use super::{Format, Options, ReadError, Result, quoted};

pub(super) fn read(text: &str, options: &Options) -> Result<Listing> {
    let banner = text.trim_start().lines().next().unwrap_or_default().to_lowercase();
    let words: Vec<&str> = banner.trim_start_matches('%').split_whitespace().collect();
    let [
        "matrixmarket",
        "matrix",
        layout @ ("coordinate" | "array"),
        kind @ ("real" | "double" | "integer" | "unsigned-integer" | "pattern"),
        symmetry @ ("general" | "symmetric"),
    ] = words[..]
    else {
        let cause = format!(
            "expected the banner of a real, integer or pattern matrix, general or symmetric, got {}",
            quoted(&banner)
        );
        return Err(ReadError::at(1, cause));
    };
    let mut rows = Rows::new(text, BLANKS);
    let sizes = rows.next().ok_or(ReadError::new("the file ends before the matrix's size"))??;
    let nodes = declared_size(sizes.get(0), sizes.line)?;
    if declared_size(sizes.get(1), sizes.line)? != nodes {
        return Err(sizes.error("the matrix is not square, so it is no adjacency matrix"));
    }
    let mut listing = Listing::new(Format::MatrixMarket);
    (listing.node_count, listing.is_matrix) = (nodes, symmetry == "general");
    if symmetry == "symmetric" {
        listing.direction = Direction::BothWays;
    }

    let (expected, width) = match (layout, symmetry) {
        ("array", "general") => (nodes as u64 * nodes as u64, 1),
        ("array", _) => (nodes as u64 * (nodes as u64 + 1) / 2, 1),
        _ => {
            let count = sizes.get(2).parse().map_err(|_| {
                sizes.error("expected the rows, the columns and the number of entries")
            })?;
            (count, if kind == "pattern" { 2 } else { 3 })
        }
    };
    let first_row = |column| if symmetry == "general" { 0 } else { column };
    let mut cells =
        (0..nodes).flat_map(|column| (first_row(column)..nodes).map(move |row| [row, column]));
    let mut found = 0;
    for row in rows {
        let row = row?;
        found += 1;
        if row.fields.len() != width {
            return Err(row.error(format!(
                "expected {width} fields, as the banner says, got {}",
                row.fields.len()
            )));
        }
        let ends = match width {
            1 => cells.next().unwrap_or_default(),
            _ => [listing.numbered(row.get(0), row.line)?, listing.numbered(row.get(1), row.line)?],
        };
        listing.add_cell(
            ends,
            if width == 2 { "1" } else { row.get(width - 1) },
            row.line,
            options,
        )?;
    }
    if found != expected {
        return Err(
            sizes.error(format!("this declares {expected} entries, and the file has {found}"))
        );
    }
    Ok(listing)
}
