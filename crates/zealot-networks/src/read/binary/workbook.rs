//! Excel's `.xlsx`: a zip archive of XML, with a part for each sheet.

use foldhash::HashMap;

use super::archive::Archive;
use crate::read::choice::{Part, choose};
use crate::read::format::Format;
use crate::read::limits::check_bytes;
use crate::read::listing::Listing;
use crate::read::message::{ReadError, Result, counted, quoted};
use crate::read::options::{Options, Setting};
use crate::read::table::{self, Grid};
use crate::read::text::{from_bytes, normalise};
use crate::read::xml::{self, Element};

const WORKBOOK: &str = "xl/workbook.xml";

pub(in crate::read) fn is_one(archive: &Archive<'_>) -> bool {
    archive.has(WORKBOOK)
}

pub(in crate::read) fn read(archive: &Archive<'_>, options: &Options) -> Result<Listing> {
    let (name, grid) = sheet(archive, options.sheet.as_deref())?;
    let mut listing = table::from_grid(&grid, Format::Workbook, options)?;
    listing.layout.insert(0, format!("sheet {}", quoted(&name)));
    Ok(listing)
}

/// The name and the cells of the `wanted` sheet, or of the only one that holds a table.
pub(in crate::read) fn sheet(
    archive: &Archive<'_>,
    wanted: Option<&str>,
) -> Result<(String, Grid)> {
    let mut paths = HashMap::default();
    walk(archive, "xl/_rels/workbook.xml.rels", &mut |element, _| {
        if let (Some(id), Some(target)) = (element.get("Id"), element.get("Target")) {
            paths.insert(
                id.to_owned(),
                target.strip_prefix('/').map_or(format!("xl/{target}"), str::to_owned),
            );
        }
        Ok(())
    })?;
    let mut sheets = Vec::new();
    walk(archive, WORKBOOK, &mut |element, _| {
        if element.tag == "sheet" {
            let path = element.get("id").and_then(|id| paths.remove(id));
            sheets.extend(element.get("name").map(str::to_owned).zip(path));
        }
        Ok(())
    })?;

    let book = Book { strings: shared_strings(archive)?, is_date: date_styles(archive)? };
    let (mut parts, mut grids, mut seen) = (Vec::new(), Vec::new(), foldhash::HashSet::default());
    for (number, (name, path)) in
        (1..).zip(sheets).filter(|(_, sheet)| seen.insert(sheet.1.clone()))
    {
        // A fault in one sheet must not keep another from being read.
        let grid = book.cells(archive, &path);
        let rows = match &grid {
            Err(error) if error.is_limit => return Err(error.clone()),
            Err(_) => "that sheet".into(),
            Ok(grid) if !grid.is_table => continue,
            Ok(grid) => format!("its {}", counted(grid.height(), "row")),
        };
        parts.push(Part { name, number, content: rows });
        grids.push(grid);
        check_bytes(grids.iter().flatten().map(Grid::bytes).sum())?;
    }
    let chosen = choose(&parts, wanted, "sheet", Setting::Sheet)?;
    Ok((parts.swap_remove(chosen).name, grids.swap_remove(chosen)?))
}

fn walk(
    archive: &Archive<'_>,
    path: &str,
    visit: &mut dyn FnMut(Element, &mut [Element]) -> Result<()>,
) -> Result<()> {
    // A line of the XML would be taken for a row of the sheet.
    let placed = |error: ReadError| match error.line {
        Some(_) => ReadError { line: None, cause: format!("{path}: {}", error.cause), ..error },
        None => error,
    };
    xml::walk(&from_bytes(archive.file(path)?, None).map_err(placed)?.text, visit).map_err(placed)
}

/// Whether this is a piece of a cell's text, and not of a guide to its pronunciation.
fn is_text(element: &Element, outer: &[Element]) -> bool {
    element.tag == "t" && outer.last().is_some_and(|parent| parent.tag != "rPh")
}

fn shared_strings(archive: &Archive<'_>) -> Result<Vec<String>> {
    let (path, mut strings, mut string) = ("xl/sharedStrings.xml", Vec::new(), String::new());
    if archive.has(path) {
        walk(archive, path, &mut |element, outer| {
            if is_text(&element, outer) {
                string += &element.text;
            } else if element.tag == "si" {
                strings.push(std::mem::take(&mut string));
            }
            Ok(())
        })?;
    }
    Ok(strings)
}

/// For each style, whether it shows a number as a date or a time.
fn date_styles(archive: &Archive<'_>) -> Result<Vec<bool>> {
    let (path, mut styles, mut own_formats) = ("xl/styles.xml", Vec::new(), HashMap::default());
    if archive.has(path) {
        walk(archive, path, &mut |element, outer| {
            let id: u32 = element.get("numFmtId").and_then(|id| id.parse().ok()).unwrap_or(0);
            if let Some(code) = element.get("formatCode") {
                let mut unquoted = code.split(['"', '[', ']']).step_by(2);
                own_formats.insert(
                    id,
                    !code.contains(['0', '#'])
                        && unquoted.any(|piece| piece.contains(['y', 'Y', 'd', 'D', 'h', 'H'])),
                );
            } else if outer.last().is_some_and(|parent| parent.tag == "cellXfs") {
                styles
                    .push(own_formats.get(&id).copied().unwrap_or(matches!(id, 14..=22 | 45..=47)));
            }
            Ok(())
        })?;
    }
    Ok(styles)
}

struct Book {
    strings: Vec<String>,
    is_date: Vec<bool>,
}

impl Book {
    fn cells(&self, archive: &Archive<'_>, path: &str) -> Result<Grid> {
        let (mut grid, mut next) = (Grid::default(), [0, 0]);
        let (mut value, mut has_formula) = (String::new(), false);
        walk(archive, path, &mut |element, outer| {
            let own_row = |row: &Element| {
                row.get("r")?.parse::<u32>().ok()?.checked_sub(1).map(|row| row as usize)
            };
            match (element.tag.as_str(), outer.iter().any(|open| open.tag == "c")) {
                ("row", _) => next = [own_row(&element).unwrap_or(next[0]) + 1, 0],
                ("f", true) => has_formula = true,
                (tag, true) if tag == "v" || is_text(&element, outer) => value += &element.text,
                ("c", _) => {
                    let row = outer.last().and_then(own_row).unwrap_or(next[0]);
                    let column = element.get("r").and_then(column_of).unwrap_or(next[1]);
                    next = [row, column + 1];
                    if std::mem::take(&mut has_formula)
                        && value.is_empty()
                        && element.get("t") != Some("str")
                    {
                        return Err(ReadError::new(format!(
                            "a formula in row {} has no stored result; save it from a spreadsheet",
                            row + 1
                        )));
                    }
                    grid.put(
                        [row, column],
                        &normalise(&self.shown(&element, std::mem::take(&mut value))?),
                    )?;
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(grid)
    }

    /// A cell's text, from the value that is stored.
    fn shown(&self, cell: &Element, value: String) -> Result<String> {
        let style = cell.get("s").and_then(|style| self.is_date.get(style.parse::<usize>().ok()?));
        Ok(match (cell.get("t").unwrap_or("n"), value.trim().parse::<f64>()) {
            _ if value.is_empty() => value,
            ("s", _) => {
                let string =
                    value.trim().parse().ok().and_then(|index: usize| self.strings.get(index));
                string
                    .ok_or_else(|| ReadError::new("a cell names a text that the workbook lacks"))?
                    .clone()
            }
            ("b", Ok(number)) => (number != 0.0).to_string().to_uppercase(),
            // Excel makes a date of what is typed as 1.5, and that must not pass for a weight.
            ("n", Ok(days)) if style == Some(&true) => date(days),
            _ => value,
        })
    }
}

/// The column of a reference such as AB12, from 0.
fn column_of(reference: &str) -> Option<usize> {
    let letters = reference.bytes().take_while(u8::is_ascii_uppercase).take(4);
    letters.fold(0, |column, letter| 26 * column + usize::from(letter - b'A') + 1).checked_sub(1)
}

/// The day that Excel gives this number, by the 400-year cycle of the calendar from March 1600.
fn date(days: f64) -> String {
    let day = days.clamp(0.0, 3e6) as u32 + 109_511;
    let (cycle, day) = (day / 146_097, day % 146_097);
    let year = (day - day / 1460 + day / 36_524 - day / 146_096) / 365;
    let day = day - (365 * year + year / 4 - year / 100);
    let month = (5 * day + 2) / 153;
    let year = 1600 + 400 * cycle + year + month / 10;
    format!("{year}-{:02}-{:02}", (month + 2) % 12 + 1, day - (153 * month + 2) / 5 + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn dates_and_columns_are_those_that_excel_shows() {
        assert_eq!([61.0, 36585.5, 45292.0].map(date), ["1900-03-01", "2000-02-29", "2024-01-01"]);
        assert_eq!(["A1", "Z9", "AB12", "7"].map(column_of), [Some(0), Some(25), Some(27), None]);
    }
}
