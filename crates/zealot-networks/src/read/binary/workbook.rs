//! The sheets of Excel's and LibreOffice's workbooks, which calamine reads.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::io::Cursor;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use calamine::{Data, DataRef, Dimensions, Ods, Range, Reader, SheetType, Xls, Xlsx};

use super::archive::Archive;
use crate::read::format::Format;
use crate::read::limits::{check_bytes, check_entries};
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Remark, Result, counted};
use crate::read::options::Options;
use crate::read::parts::{Part, PartKind, Role, choose, unread};
use crate::read::table::{self, Grid};
use crate::read::text::{from_bytes, normalise};
use crate::read::xml;

/// That of Microsoft's compound files, such as `.xls`.
const COMPOUND: &[u8] = b"\xd0\xcf\x11\xe0";

/// The cells that are not empty, by row and column.
type Cells = BTreeMap<[usize; 2], String>;
type Sheets = Vec<(String, Result<Grid>)>;

pub(in crate::read) struct Workbook<'a> {
    bytes: &'a [u8],
    archive: Option<&'a Archive<'a>>,
    format: Format,
}

fn damaged(error: impl Display) -> ReadError {
    let cause = error.to_string();
    let is_limit = cause.contains("limit exceeded") || cause.contains("number overflow");
    ReadError { is_limit, ..ReadError::new(format!("the workbook cannot be read: {cause}")) }
}

/// calamine panics on some damaged `.xls` files. That becomes an error, and prints nothing.
fn without_panic<R>(read: impl FnOnce() -> Result<R>) -> Result<R> {
    thread_local!(static IS_READING: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !IS_READING.get() {
                usual(panic);
            }
        }));
    });
    IS_READING.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(read));
    IS_READING.set(false);
    outcome.unwrap_or_else(|_| Err(damaged("it is damaged")))
}

impl<'a> Workbook<'a> {
    /// `None` if the file is no workbook.
    pub(in crate::read) fn new(bytes: &'a [u8], archive: Option<&'a Archive<'a>>) -> Option<Self> {
        let has = |path: &str| {
            archive.is_some_and(|all| all.names().any(|name| name.eq_ignore_ascii_case(path)))
        };
        let format = match () {
            () if bytes.starts_with(COMPOUND) => Format::Xls,
            () if has("content.xml") && has("mimetype") => Format::Ods,
            () if has("[Content_Types].xml") || has("xl/workbook.xml") => Format::Workbook,
            () => return None,
        };
        Some(Self { bytes, archive, format })
    }

    pub(in crate::read) fn read(&self, options: &Options) -> Result<Listing> {
        let (part, grid, remarks) = self.sheet(options.sheet.as_deref())?;
        let mut listing = table::from_grid(&grid, self.format, options)?;
        listing.layout.insert(0, part.title());
        listing.remarks.extend(remarks);
        Ok(listing)
    }

    /// The `wanted` sheet or the only one that holds a table, its cells, and remarks on the others.
    pub(in crate::read) fn sheet(&self, wanted: Option<&str>) -> Result<(Part, Grid, Vec<Remark>)> {
        let sheets = without_panic(|| self.sheets())?;
        let (mut parts, mut grids) = (Vec::new(), Vec::new());
        // A fault in one sheet must not keep another from being read.
        for (number, (name, grid)) in (1..).zip(sheets) {
            let fault = grid.as_ref().err().cloned();
            let grid = grid.unwrap_or_default();
            let role = if grid.is_table || fault.is_some() { Role::Data } else { Role::Other };
            let content = format!("its {}", counted(grid.height(), "row"));
            parts.push(Part {
                fault,
                ..Part::new(PartKind::Sheet, &name, number, role).holding(content)
            });
            grids.push(grid);
        }
        let at = choose(&parts, Role::Data, wanted)?;
        let remarks =
            unread(&parts, |other| wanted.is_none() && other != at && grids[other].height() > 0);
        Ok((parts.swap_remove(at), grids.swap_remove(at), remarks))
    }

    fn sheets(&self) -> Result<Sheets> {
        let file = Cursor::new(self.bytes);
        match self.format {
            Format::Xls => each_sheet(Xls::new(file).map_err(damaged)?, |book, name| {
                let merged = book.merge_cells_by_sheet_name(name).map_err(damaged)?;
                Ok((cells_of(&book.worksheet_range(name).map_err(damaged)?), merged))
            }),
            Format::Ods => {
                let (book, mut merged) = (Ods::new(file).map_err(damaged)?, self.merged_in_ods()?);
                each_sheet(book, |book, name| {
                    let cells = cells_of(&book.worksheet_range(name).map_err(damaged)?);
                    Ok((cells, merged.remove(name).unwrap_or_default()))
                })
            }
            _ if self
                .archive
                .is_some_and(|all| all.names().any(|name| name == "xl/workbook.bin")) =>
            {
                Err(ReadError::unread("a binary workbook", "save it as .xlsx or CSV"))
            }
            _ => each_sheet(Xlsx::new(file).map_err(damaged)?, |book, name| {
                Ok((streamed(book, name)?, book.merge_cells_by_sheet_name(name).map_err(damaged)?))
            }),
        }
    }

    /// The merged cells of each sheet, which calamine does not give for this format.
    fn merged_in_ods(&self) -> Result<BTreeMap<String, Vec<Dimensions>>> {
        let (mut merged, mut next) = (BTreeMap::<String, Vec<_>>::new(), (0_u32, 0_u32));
        let content = self
            .archive
            .and_then(|all| Some(all.file(all.names().position(|name| name == "content.xml")?)));
        let text = from_bytes(content.transpose()?.unwrap_or_default(), None)?.text;
        if !text.contains("-spanned") {
            return Ok(merged);
        }
        xml::walk(&text, &mut |element, outer| {
            let count =
                |name| element.get(name).and_then(|count| count.parse().ok()).unwrap_or(1_u32);
            match element.tag.as_str() {
                "table" => next = (0, 0),
                "table-row" => next = (next.0.saturating_add(count("number-rows-repeated")), 0),
                "table-cell" | "covered-table-cell" => {
                    let last = |first: u32, span| first.saturating_add(count(span).max(1) - 1);
                    let end = (
                        last(next.0, "number-rows-spanned"),
                        last(next.1, "number-columns-spanned"),
                    );
                    let sheet = outer
                        .iter()
                        .find(|open| open.tag == "table")
                        .and_then(|table| table.get("name"));
                    if let Some(sheet) = sheet.filter(|_| end != next) {
                        merged
                            .entry(sheet.into())
                            .or_default()
                            .push(Dimensions { start: next, end });
                    }
                    next.1 = next.1.saturating_add(count("number-columns-repeated"));
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(merged)
    }
}

/// `read` gives a sheet's cells, and those that are merged.
fn each_sheet<'a, R: Reader<Cursor<&'a [u8]>>>(
    mut book: R,
    mut read: impl FnMut(&mut R, &str) -> Result<(Cells, Vec<Dimensions>)>,
) -> Result<Sheets> {
    let (mut sheets, mut bytes) = (Sheets::new(), 0);
    for sheet in book.sheets_metadata().to_vec() {
        let grid = match sheet.typ {
            SheetType::WorkSheet => {
                read(&mut book, &sheet.name).and_then(|(cells, merged)| grid(cells, &merged))
            }
            _ => Ok(Grid::default()),
        };
        match &grid {
            Err(error) if error.is_limit => return Err(error.clone()),
            _ => bytes = check_bytes(bytes as u64 + grid.as_ref().map_or(0, Grid::bytes))?,
        }
        sheets.push((sheet.name, grid));
    }
    Ok(sheets)
}

/// Cell by cell, so that a far corner takes no memory and a formula is seen.
fn streamed(book: &mut Xlsx<Cursor<&[u8]>>, name: &str) -> Result<Cells> {
    let (mut reader, mut cells) =
        (book.worksheet_cells_reader(name).map_err(damaged)?, Cells::new());
    let mut bytes = 0;
    while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
        let place = [cell.pos.0 as usize, cell.pos.1 as usize];
        if cell.value == DataRef::Empty && cell.formula.is_some() {
            return Err(ReadError::new(format!(
                "a formula in row {} has no stored result; save it from a spreadsheet",
                place[0] + 1
            )));
        } else if let Some(text) = shown(&cell.value.into()) {
            bytes = check_bytes((bytes + text.len()) as u64)?;
            cells.insert(place, text);
        }
    }
    Ok(cells)
}

fn cells_of(range: &Range<Data>) -> Cells {
    let (top, left) = range.start().unwrap_or_default();
    let cell =
        |(row, column, value)| Some(([top as usize + row, left as usize + column], shown(value)?));
    range.used_cells().filter_map(cell).collect()
}

/// A cell's text, unless it is blank.
fn shown(value: &Data) -> Option<String> {
    let text = match value {
        Data::Bool(truth) => truth.to_string().to_uppercase(),
        // Excel makes a date of what is typed as 1.5, and that must not pass for a weight.
        Data::DateTime(moment) => match moment.to_ymd_hms_milli() {
            (year, month, day, 0, 0, 0, _) => format!("{year}-{month:02}-{day:02}"),
            (year, month, day, hour, minute, second, _) => {
                format!("{year}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}")
            }
        },
        _ => normalise(&value.to_string()).into_owned(),
    };
    Some(text).filter(|text| !text.trim().is_empty())
}

/// Merged cells repeat their value, unless that is a title with a row to itself.
fn grid(mut cells: Cells, merged: &[Dimensions]) -> Result<Grid> {
    let [height, width] =
        [0, 1].map(|side| cells.keys().map(|place| place[side] + 1).max().unwrap_or(0));
    let (mut count, mut bytes) = (0_usize, 0_usize);
    for Dimensions { start, end } in merged {
        let [top, left, bottom, right] = [start.0, start.1, end.0, end.1].map(|at| at as usize);
        let Some(text) = cells.get(&[top, left]).cloned() else { continue };
        if cells.range([top, 0]..[top + 1, 0]).nth(1).is_none() {
            continue;
        }
        let (rows, columns) = (top..height.min(bottom + 1), left..width.min(right + 1));
        let size = rows.len().saturating_mul(columns.len());
        count = count.saturating_add(size);
        check_entries(count)?;
        bytes = check_bytes(
            bytes.saturating_add(size.saturating_mul(text.len() + size_of::<String>())) as u64,
        )?;
        for row in rows {
            cells.extend(columns.clone().map(|column| ([row, column], text.clone())));
        }
    }
    Grid::new(cells)
}
