//! Edge tables, matrices and lists of neighbours: all are rows of fields.
//!
//! Nearly any text parses as an edge list, so no layout is taken merely because it parses. Each
//! says how well it fits, and [`reading::decide`] takes one only if it has no rival.

mod columns;
mod conventions;
mod delimiter;
mod edges;
mod ends;
mod foreign;
mod grid;
mod header;
mod lists;
mod matrix;
mod names;
mod plan;
mod reading;
mod rows;
mod shape;
mod survey;
mod top;
pub(super) mod values;

pub(super) use self::grid::Grid;
use self::reading::{Fit, decide};
use self::rows::Table;
use super::format::Format;
use super::listing::Listing;
use super::message::Result;
use super::options::Options;

pub(super) fn from_text(text: &str, options: &Options) -> Result<Listing> {
    read(&Table::from_text(text, options)?)
}

/// Reads the cells of a file that has this `format`.
pub(super) fn from_grid(grid: &Grid, format: Format, options: &Options) -> Result<Listing> {
    let options =
        Options { format: options.format.filter(|&given| given != format), ..options.clone() };
    Ok(Listing { format, ..read(&Table::from_grid(grid, &options)?)? })
}

fn read(table: &Table<'_>) -> Result<Listing> {
    let options = table.options;
    let readings = match options.format {
        Some(format @ (Format::AdjacencyList | Format::Sif)) => {
            return lists::read(table, format, lists::first_row(table));
        }
        Some(Format::Matrix) => matrix::readings(table, false),
        None if options.columns.is_none() => {
            let mut readings = edges::readings(table)?;
            let best = readings.iter().map(|reading| reading.fit).max();
            readings.extend(matrix::readings(table, best >= Some(Fit::Likely)));
            // A header or a pattern that proves a layout leaves no room for lists.
            if readings.iter().all(|reading| reading.fit < Fit::Evident) {
                foreign::refuse(table)?;
                readings.extend(lists::readings(table));
            }
            readings
        }
        _ => edges::readings(table)?,
    };
    decide(readings, options)
}
