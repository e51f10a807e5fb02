//! Numbers as people spell them.

use super::message::{ReadError, Result, quoted};
use super::options::Setting;

/// The relative rounding of a number that went through single precision.
pub(super) const SINGLE_ROUNDING: f64 = 1e-6;

/// How the error ends for a number that a spreadsheet has changed.
pub(super) const IS_DATE: &str =
    ", which is a date; a spreadsheet makes one of 1.5, so type it again";

#[derive(Debug, Clone, Copy, PartialEq)]
enum Spelling {
    /// With its decimal mark, if it shows which that is.
    Clear(f64, Option<char>),
    /// Such as 1,250, where the mark may be a decimal one or may group thousands.
    Unclear { mark: char, fraction: f64, whole: f64 },
}

fn is_grouped(whole: &str, mark: char) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(mark);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit()))
}

fn spelling(field: &str) -> Option<Spelling> {
    // Nearly every number is plain, and only one with three decimals could group thousands.
    if let Ok(value) = field.parse()
        && field.bytes().nth_back(3) != Some(b'.')
    {
        return Some(Spelling::Clear(value, field.contains('.').then_some('.')));
    }
    let Some(at) = field.rfind(['.', ',']) else {
        let spaced = [' ', '\u{a0}', '\u{202f}', '\'', '’']
            .into_iter()
            .find(|&mark| field.contains(mark) && is_grouped(field, mark));
        let value = field.parse().ok().or_else(|| {
            field
                .replace(spaced.unwrap_or('−'), if spaced.is_some() { "" } else { "-" })
                .parse()
                .ok()
        });
        return value.map(|value| Spelling::Clear(value, None));
    };
    let (mark, other) = if field[at..].starts_with('.') { ('.', ',') } else { (',', '.') };
    let (whole, decimals) = (&field[..at], &field[at + 1..]);
    let fraction = field.parse().ok().or_else(|| {
        let groups = [other, ' ', '\u{a0}', '\u{202f}', '\'', '’']
            .into_iter()
            .find(|&mark| whole.contains(mark) && is_grouped(whole, mark));
        format!("{}.{decimals}", whole.replace(|c| Some(c) == groups, "").replace('−', "-"))
            .parse()
            .ok()
    });
    let grouped = is_grouped(field, mark).then(|| field.replace(mark, "").parse().ok()).flatten();
    match (fraction, grouped) {
        (Some(fraction), Some(whole)) => Some(Spelling::Unclear { mark, fraction, whole }),
        (Some(fraction), None) => Some(Spelling::Clear(fraction, Some(mark))),
        (None, Some(whole)) => Some(Spelling::Clear(whole, Some(other))),
        (None, None) => None,
    }
}

/// The field's value, with any doubtful mark taken for a decimal one. "Nan" and "Infinity" may be
/// names, and are no numbers here.
pub(super) fn value_of(field: &str) -> Option<f64> {
    let spelling = field.contains(|c: char| c.is_ascii_digit()).then(|| spelling(field))??;
    let (Spelling::Clear(value, _) | Spelling::Unclear { fraction: value, .. }) = spelling;
    Some(value)
}

pub(super) fn is_number(field: &str) -> bool {
    value_of(field).is_some()
}

/// The value of a whole number, also one spelt 2.0 or 2.000e+00, as NumPy and pandas write ids.
pub(super) fn whole_number(field: &str) -> Option<i64> {
    let float = || field.contains('.').then(|| field.parse::<f64>().ok())?;
    field.parse().ok().or_else(|| Some(float().filter(|&value| is_whole(value))? as i64))
}

pub(super) fn is_fraction(field: &str) -> bool {
    is_number(field) && whole_number(field).is_none()
}

pub(super) fn starts_with_digit(field: &str) -> bool {
    field.starts_with(|c: char| c.is_ascii_digit())
}

/// Whether it is a whole number, and so small that `f64` has kept all its digits.
pub(super) fn is_whole(value: f64) -> bool {
    value.fract() == 0.0 && value.abs() < 1e15
}

/// Whether the field is one of the ways to say that there is no value.
pub(super) fn is_missing(field: &str) -> bool {
    let marks = ["", "-", ".", "?", "na", "n/a", "#n/a", "nan", "null", "none", "inf", "-inf"];
    marks.iter().any(|mark| field.eq_ignore_ascii_case(mark))
}

/// Whether it starts as 2024-05-01 does.
fn is_date(field: &str) -> bool {
    let shape = field.bytes().map(|byte| if byte.is_ascii_digit() { b'0' } else { byte });
    shape.take(10).eq(*b"0000-00-00")
}

/// A number such as 1,250, which waits for the rest of the file to show its decimal mark.
#[derive(Debug)]
struct Unclear {
    place: usize,
    line: usize,
    mark: char,
    fraction: f64,
    whole: f64,
}

/// The numbers of one file, which share a decimal mark.
#[derive(Debug, Default)]
pub(super) struct Numbers {
    /// Spreadsheets write semicolons where the comma is the decimal mark.
    pub(super) has_semicolons: bool,
    /// Whether a point is a decimal mark whatever else the file holds, as in a workbook.
    pub(super) has_sure_points: bool,
    unclear: Vec<Unclear>,
    /// Whether some number has a decimal point, and a decimal comma.
    marks_seen: [bool; 2],
}

impl Numbers {
    /// The finite value of a `noun`. [`Self::corrections`] may yet change it, by its `place`.
    pub(super) fn read(
        &mut self,
        field: &str,
        noun: &str,
        place: usize,
        line: usize,
    ) -> Result<f64> {
        let refuse = |expected: String| {
            let got = if field.is_empty() { "nothing".into() } else { quoted(field) };
            let got = if is_date(field) { got + IS_DATE } else { got };
            Err(ReadError::at(line, format!("expected {expected}, got {got}")))
        };
        let underflows =
            || field.chars().take_while(|c| !c.is_alphabetic()).any(|c| ('1'..='9').contains(&c));
        match spelling(field) {
            None => refuse(format!("a {noun}")),
            Some(Spelling::Clear(value, _)) if !value.is_finite() => {
                refuse(format!("a finite {noun}"))
            }
            Some(Spelling::Clear(0.0, _)) if underflows() => {
                refuse(format!("a {noun} within the range of f64"))
            }
            Some(Spelling::Clear(value, mark)) => {
                mark.into_iter().for_each(|mark| self.marks_seen[usize::from(mark == ',')] = true);
                Ok(value)
            }
            Some(Spelling::Unclear { mark: '.', fraction, .. }) if self.has_sure_points => {
                Ok(fraction)
            }
            Some(Spelling::Unclear { mark, fraction, whole }) => {
                self.unclear.push(Unclear { place, line, mark, fraction, whole });
                Ok(fraction)
            }
        }
    }

    /// The places and values of the numbers whose mark turns out to group thousands.
    pub(super) fn corrections(
        self,
        noun: &str,
        decimal: Option<char>,
    ) -> Result<Vec<(usize, f64)>> {
        let mut corrections = Vec::new();
        for Unclear { place, line, mark, fraction, whole } in self.unclear {
            let decimal = decimal.or(match self.marks_seen {
                [true, false] => Some('.'),
                [false, true] => Some(','),
                [false, false] if self.has_semicolons == (mark == ',') => Some(mark),
                _ => None,
            });
            let Some(decimal) = decimal else {
                let other = if mark == '.' { ',' } else { '.' };
                return Err(ReadError::at(
                    line,
                    format!("the {noun} may be {fraction} or {whole}"),
                )
                .advise(Setting::Decimal(mark), format!("reads {fraction}"))
                .advise(Setting::Decimal(other), format!("reads {whole}")));
            };
            corrections.extend((decimal != mark).then_some((place, whole)));
        }
        Ok(corrections)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_have_their_values() {
        for (field, value) in [
            ("2", 2.0),
            ("0,125", 0.125),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1 234", 1234.0),
            ("1,5E-3", 0.0015),
            ("1,234,567", 1234567.0),
            ("−2", -2.0),
        ] {
            assert!(
                matches!(spelling(field), Some(Spelling::Clear(read, _)) if read == value),
                "{field}"
            );
        }
        assert_eq!(
            spelling("1,250"),
            Some(Spelling::Unclear { mark: ',', fraction: 1.25, whole: 1250.0 })
        );
        for field in ["", "1,2,3", "1.2.3", "1 2", "12%", "1 2,5", "."] {
            assert_eq!(spelling(field), None, "{field}");
        }
    }
}
