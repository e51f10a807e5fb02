//! Edge tables, matrices and lists of neighbours: all are rows of fields.
//!
//! Nearly any text parses as an edge list, so no layout is taken merely because it parses. Each
//! says how well it fits, and [`reading::decide`] takes one only if it has no rival.

mod columns;
mod conventions;
mod delimiter;
mod edges;
mod ends;
mod excerpt;
mod foreign;
mod grid;
mod header;
mod lists;
mod matrix;
mod names;
mod nominations;
mod plan;
mod reading;
mod rows;
mod shape;
mod survey;
mod thresholds;
mod top;
mod value_columns;
pub(super) mod values;

use std::ops::RangeInclusive;

pub(super) use self::grid::Grid;
pub(super) use self::names::{Names, remark_on_look_alikes};
use self::reading::{Fit, decide};
use self::rows::Table;
use super::format::Format;
use super::listing::Listing;
use super::message::{ReadError, Result};
use super::options::Options;
use super::strays::blocks;

pub(super) fn from_text(text: &str, options: &Options) -> Result<Listing> {
    read(&Table::from_text(&excerpt::within(text, options.lines.as_ref())?, options)?)
}

/// Reads the cells of a file that has this `format`.
pub(super) fn from_grid(grid: &Grid, format: Format, options: &Options) -> Result<Listing> {
    let options =
        Options { format: options.format.filter(|&given| given != format), ..options.clone() };
    let text = excerpt::within(&grid.text, options.lines.as_ref())?;
    let line_breaks = grid.line_breaks.clone();
    Ok(Listing { format, line_breaks, ..read(&Table::from_grid(&text, &options)?)? })
}

fn read(table: &Table<'_>) -> Result<Listing> {
    let options = table.options;
    let may_be_matrix = matches!(options.format, None | Some(Format::Matrix))
        && options.columns.is_none()
        && options.header != Some(true);
    let filled = may_be_matrix.then(|| excerpt::with_zeros(table)).flatten();
    let mut listing = match &filled {
        Some(text) => in_layout(&table.with_text(text)?)?,
        None => in_layout(table).map_err(|error| with_blocks_offered(table, error))?,
    };
    match &options.lines {
        Some(lines) => listing.layout.push(format!("lines {} to {}", lines.start(), lines.end())),
        None => blocks::check(table.text, &listing)?,
    }
    Ok(Listing { is_table: true, ..listing })
}

/// A fault just under a blank row may be a note, or another table's title.
fn with_blocks_offered(table: &Table<'_>, error: ReadError) -> ReadError {
    let is_readable = |lines: &RangeInclusive<usize>| {
        let text = excerpt::within(table.text, Some(lines));
        text.is_ok_and(|text| table.with_text(&text).and_then(|block| in_layout(&block)).is_ok())
    };
    if table.options.lines.is_some() {
        error
    } else {
        blocks::offer(table.text, error, is_readable)
    }
}

fn in_layout(table: &Table<'_>) -> Result<Listing> {
    let options = table.options;
    let readings = match options.format {
        Some(format @ (Format::AdjacencyList | Format::Sif)) => {
            return lists::read(table, format, lists::first_row(table));
        }
        Some(Format::Matrix) => matrix::readings(table, false),
        None if options.columns.is_none() => {
            let header = &header::find(table);
            let mut readings = edges::readings(table, header)?;
            let best = readings.iter().map(|reading| reading.fit).max();
            readings.extend(matrix::readings(table, best >= Some(Fit::Likely)));
            // A header or a pattern that proves a layout leaves no room for lists.
            if readings.iter().all(|reading| reading.fit < Fit::Evident) {
                foreign::refuse(table)?;
                readings.extend(nominations::reading(table, header));
                readings.extend(lists::readings(table, header));
            }
            readings
        }
        _ => edges::readings(table, &header::find(table))?,
    };
    decide(readings, options)
}
