//! An adjacency matrix, with names above it, beside it, both or neither.

use std::collections::HashMap;

use super::Table;
use crate::read::fields::{BLANKS, Row};
use crate::read::listing::Listing;
use crate::read::weights::is_number;
use crate::read::{Format, ReadError, Result, quoted};

/// With more columns of numbers than this, a table with no header is no edge list.
const EDGE_LIST_COLUMNS: usize = 4;

#[derive(Debug, Clone, Copy)]
pub(super) struct Layout {
    /// The first row of entries. With column names, they stand in the row above.
    first_row: usize,
    size: usize,
    has_column_names: bool,
    has_row_names: bool,
}

impl Layout {
    fn cells<'a>(self, row: &'a Row<'_>) -> impl Iterator<Item = &'a str> {
        (0..self.size).map(move |column| row.get(column + usize::from(self.has_row_names)))
    }
}

pub(super) fn is_cell(field: &str) -> bool {
    field.is_empty() || field == "-" || is_number(field)
}

/// The one layout that the top rows allow, however many rows follow.
fn shape(table: &Table<'_>) -> Option<Layout> {
    let widest = table.sample.iter().map(|row| row.fields.len()).max()?;
    let is_title =
        |row: &&Row<'_>| !is_number(row.get(0)) && row.fields.len() < (widest - 1).max(2);
    let start = table.sample.iter().take_while(is_title).count();
    let (top, body) = table.sample[start..].split_first()?;
    let (second, last) = (body.first()?, body.last()?);
    let is_above =
        |row: &Row<'_>| top.fields.iter().rev().take(widest - 1).any(|name| name == row.get(0));
    let has_corner = !is_number(top.get(0)) || top.fields.len() + 1 == widest;
    let names_match = has_corner
        && is_above(second)
        && is_above(last)
        && second.get(0) != last.get(0)
        && (top.fields.len() + 1 == widest || !top.fields[1..].contains(&top.fields[0]));
    let is_text = |field: &str| !is_cell(field);
    let has_row_names = is_text(second.get(0))
        || names_match && (top.get(0).is_empty() || body.len() + 1 == widest);
    let size = widest - usize::from(has_row_names);
    let is_numbered = body.len() == size
        && top
            .fields
            .iter()
            .zip(1..)
            .all(|(name, n)| [n - 1, n].map(|n| n.to_string()).contains(&name.to_string()));
    let evident = has_row_names && names_match
        || top.fields.iter().skip(1).any(|name| is_text(name))
        || is_numbered && size > EDGE_LIST_COLUMNS;
    let has_column_names = table.options.header.unwrap_or(evident);
    Some(Layout {
        first_row: start + usize::from(has_column_names),
        size,
        has_column_names,
        has_row_names,
    })
}

/// The layout of a table that is said to be a matrix.
pub(super) fn assumed_layout(table: &Table<'_>) -> Result<Layout> {
    shape(table).ok_or_else(|| ReadError::new("expected a matrix of two rows or more"))
}

/// The layout if the table is a matrix, or `None` if it lists links.
pub(super) fn evident_layout(table: &Table<'_>) -> Result<Option<Layout>> {
    let Some(layout) = shape(table).filter(|layout| layout.size > 1) else { return Ok(None) };
    let (rows, size) = (&table.sample[layout.first_row..], layout.size);
    let cells: Vec<Vec<&str>> =
        rows.iter().take(EDGE_LIST_COLUMNS + 1).map(|row| layout.cells(row).collect()).collect();
    if !cells[0].iter().all(|cell| is_cell(cell)) {
        return Ok(None);
    }
    let is_named = layout.has_row_names
        && layout.has_column_names
        && table.sample[layout.first_row - 1].fields.iter().any(|name| name == rows[0].get(0));
    let is_square = table.rows_from(layout.first_row).take(size + 1).count() == size;
    if is_named && (is_square || size > 2) || is_square && size > EDGE_LIST_COLUMNS {
        return Ok(Some(layout));
    } else if !is_square
        && (size <= EDGE_LIST_COLUMNS || layout.has_column_names && rows.len() > size)
    {
        return Ok(None);
    } else if !is_square {
        let cause = format!(
            "these rows have {size} numbers each, but there are not {size} of them as in a matrix; if they are links, pass --input-format edgelist"
        );
        return Err(rows[0].error(cause));
    }

    let is_zero = |cell: &str| cell.is_empty() || cell.replace(',', ".").parse() == Ok(0.0);
    let is_symmetric = (0..size).all(|i| (0..i).all(|j| cells[i][j] == cells[j][i]));
    let is_hollow = (0..size).all(|i| is_zero(cells[i][i]));
    let is_id = |field: &str| {
        !is_number(field) || field.parse::<f64>().is_ok_and(|number| number.fract() == 0.0)
    };
    let is_link = |row: &Row<'_>| {
        is_id(row.get(0))
            && is_id(row.get(1))
            && row.get(0) != row.get(1)
            && (row.fields.len() == 2 || !is_zero(row.get(2)))
    };
    if rows.iter().all(is_link) || !(is_symmetric || is_hollow) {
        Ok(None)
    } else if is_symmetric && is_hollow {
        Ok(Some(layout))
    } else {
        Err(rows[0].error("this is ambiguous: it may be a matrix or an edge list; --input-format matrix or --input-format edgelist settles it"))
    }
}

pub(super) fn read(table: &Table<'_>, layout: Layout) -> Result<Listing> {
    let Layout { first_row, size, has_column_names, has_row_names } = layout;
    let mut listing = table.listing(Format::Matrix);
    (listing.node_count, listing.is_matrix) = (size, true);
    let mut names = Vec::new();
    if has_column_names {
        let header = &table.sample[first_row - 1];
        let corner = header
            .fields
            .len()
            .checked_sub(size)
            .ok_or_else(|| header.error(format!("expected {size} names")))?;
        names.extend(header.fields[corner..].iter().map(|name| name.to_string()));
    }
    let columns: HashMap<String, usize> = names.iter().cloned().zip(0..).collect();
    let mut is_done = vec![false; size];
    for (position, row) in table.rows_from(first_row).enumerate() {
        let row = row?;
        // Spreadsheets leave cells empty, but blanks cannot.
        let found = row.fields.len() - usize::from(has_row_names);
        if found > size || found < size && (table.delimiter == BLANKS || !has_column_names) {
            return Err(row.error(format!("expected {size} entries, got {found}")));
        }
        let from = if has_row_names && has_column_names {
            *columns
                .get(row.get(0))
                .ok_or_else(|| row.error(format!("no column is named {}", quoted(row.get(0)))))?
        } else {
            names.extend(has_row_names.then(|| row.get(0).to_owned()));
            position
        };
        if is_done.get_mut(from).is_none_or(|done| std::mem::replace(done, true)) {
            return Err(row.error(format!(
                "the matrix has {size} columns, so this row is one too many or comes twice"
            )));
        }
        layout.cells(&row).enumerate().try_for_each(|(to, cell)| {
            listing.add_cell([from, to], cell, row.line, table.options)
        })?;
    }
    let done = is_done.iter().filter(|&&done| done).count();
    if done < size {
        return Err(ReadError::new(format!(
            "the matrix has {size} columns and {done} rows, so it is not square"
        )));
    } else if !names.is_empty() {
        let mut seen = std::collections::HashSet::new();
        if let Some(name) = names.iter().find(|name| name.is_empty() || !seen.insert(*name)) {
            return Err(ReadError::new(format!(
                "the name {} is empty or comes twice",
                quoted(name)
            )));
        }
        listing.name_nodes(names);
    }
    Ok(listing)
}
