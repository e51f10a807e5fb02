//! Edge tables, matrices and lists of neighbours: all are rows of fields.
//!
//! Nearly any text parses as an edge list, so no layout is taken merely because it parses. Each
//! says how well it fits, and [`reading::decide`] takes one only if it has no rival.

mod columns;
mod conventions;
mod delimiter;
mod edges;
mod empty_cells;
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

pub(super) use self::grid::Grid;
pub(super) use self::names::{Names, remark_on_look_alikes};
use self::reading::{Fit, best_fit, decide};
use self::rows::Table;
pub(super) use self::thresholds::HALF;
use super::format::Format;
use super::listing::Listing;
use super::message::Result;
use super::options::Options;
use super::strays::blocks;

pub(super) fn from_text(text: &str, options: &Options) -> Result<Listing> {
    Table::open(&excerpt::within(text, options.lines.as_ref())?, false, options, read)
}

/// Reads the cells of a file that has this `format`.
pub(super) fn from_grid(grid: &Grid, format: Format, options: &Options) -> Result<Listing> {
    let options =
        Options { format: options.format.filter(|&own| own != format), ..options.clone() };
    let text = excerpt::within(&grid.text, options.lines.as_ref())?;
    let line_breaks = grid.line_breaks.clone();
    Ok(Listing { format, line_breaks, ..Table::open(&text, true, &options, read)? })
}

fn read(table: Table<'_>) -> Result<Listing> {
    let options = &Options { delimiter: Some(table.delimiter), ..table.options.clone() };
    let instead = |text: &str| Table::open(text, table.is_grid, options, in_layout);
    let is_readable = |lines: &_| {
        excerpt::within(table.text, Some(lines)).and_then(|block| instead(&block)).is_ok()
    };
    let mut listing = match empty_cells::with_zeros(table) {
        Some((filled, assumed)) => {
            let mut listing = instead(&filled)?;
            listing.remarks.extend(assumed);
            listing
        }
        None if options.lines.is_some() => in_layout(table)?,
        None => in_layout(table).map_err(|error| blocks::offer(table.text, error, is_readable))?,
    };
    match &options.lines {
        Some(lines) => listing.layout.push(format!("lines {} to {}", lines.start(), lines.end())),
        None => blocks::check(table.text, &listing)?,
    }
    Ok(Listing { is_table: true, ..listing })
}

fn in_layout(table: Table<'_>) -> Result<Listing> {
    let options = table.options;
    let readings = match options.format {
        Some(format @ (Format::AdjacencyList | Format::Sif)) => {
            return lists::read(table, format, options.header == Some(true));
        }
        Some(Format::Matrix) => matrix::readings(table, false),
        None if options.columns.is_none() => {
            let header = &header::find(table);
            let mut readings = edges::readings(table, header)?;
            readings.extend(matrix::readings(table, best_fit(&readings) >= Fit::Likely));
            // A header or a pattern that proves a layout leaves no room for lists.
            if best_fit(&readings) < Fit::Evident {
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
