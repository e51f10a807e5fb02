//! Results as text, JSON or CSV.

use std::borrow::Cow;
use std::cell::RefCell;
use std::fmt::Display;
use std::io;

use anyhow::Result;
use itertools::Itertools;
use serde_json::Value;
use zealot_core::Accuracy;
use zealot_paper::console;
pub(crate) use zealot_paper::console::printable;
use zealot_pipeline::Cell;

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// A readable summary
    Text,
    Json,
    Csv,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Output {
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text, hide_possible_values = true, value_name = "text|json|csv")]
    pub(crate) format: Format,
}

/// An answer, in each of its forms.
pub trait Report: Send + Sync {
    /// For people.
    fn text(&self) -> String;
    /// For programs.
    fn json(&self) -> Value;
    /// Writes its table to standard output.
    fn print_csv(&self) -> Result<()>;
    /// As SVG. This may take further solving.
    fn plot(&self) -> Result<String>;
}

thread_local! {
    static COLLECTED: RefCell<Option<Vec<String>>> = const { RefCell::new(None) };
}

pub(crate) fn notice(text: impl Display) {
    let text = printable(&text.to_string());
    COLLECTED.with_borrow_mut(|collected| match collected {
        Some(notices) => notices.push(text),
        None => console::tell(format_args!("note: {text}")),
    });
}

/// What `work` gives, and the notices of this thread, which are not printed.
pub fn with_notices<R>(work: impl FnOnce() -> R) -> (R, Vec<String>) {
    let outer = COLLECTED.replace(Some(Vec::new()));
    (work(), COLLECTED.replace(outer).unwrap_or_default())
}

/// Ten digits, for people.
pub(crate) fn rounded(value: f64) -> String {
    value.to_text()
}

/// Every digit, for programs.
pub(crate) fn exact(value: f64) -> String {
    format!("{:?}", value + 0.0)
}

/// A name that a spreadsheet does not take for a formula.
pub(crate) fn inert(name: &str) -> String {
    let is_number = name.len() > 1
        && name.bytes().skip(1).all(|byte| byte.is_ascii_digit())
        && name.starts_with('-');
    if name.trim_start().starts_with(['=', '+', '-', '@']) && !is_number
        || name.starts_with(['\t', '\r'])
    {
        format!("'{name}")
    } else {
        name.into()
    }
}

/// Names as an option takes them.
pub(crate) fn list<'a>(names: impl IntoIterator<Item = Cow<'a, str>>) -> String {
    let quoted = |name: Cow<'_, str>| {
        if name.contains([',', '"']) {
            format!("\"{}\"", name.replace('"', "\"\""))
        } else {
            name.into()
        }
    };
    names.into_iter().map(quoted).join(",")
}

pub(crate) fn accuracy_line(accuracy: Accuracy) -> (&'static str, String) {
    (
        "Relative error",
        format!(
            "about {:.0e} at most, computed with {} bits",
            accuracy.relative_error, accuracy.precision_bits
        ),
    )
}

/// An object with the keys of all the parts.
pub(crate) fn json(parts: impl IntoIterator<Item = Value>) -> Value {
    let entries = parts
        .into_iter()
        .filter_map(|part| if let Value::Object(entries) = part { Some(entries) } else { None });
    Value::Object(entries.flatten().collect())
}

/// An object with those of the numbers that there are.
pub(crate) fn if_any<const N: usize>(numbers: [(&str, Option<f64>); N]) -> Value {
    numbers.into_iter().filter_map(|(key, number)| Some((key, number?))).collect()
}

pub(crate) fn accuracy_json(accuracy: Accuracy) -> Value {
    serde_json::json!({ "relative_error": accuracy.relative_error, "precision_bits": accuracy.precision_bits })
}

pub(crate) fn csv<H: AsRef<[u8]>>(
    header: impl IntoIterator<Item = H>,
    rows: impl IntoIterator<Item = Vec<String>>,
) -> Result<()> {
    console::stream(|out| {
        // The cause must keep its kind, or a closed pipe would pass for a failure.
        let cause = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        };
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(header).map_err(cause)?;
        rows.into_iter().try_for_each(|row| writer.write_record(row)).map_err(cause)?;
        writer.flush()
    })
}

/// Rows in aligned columns.
fn aligned(rows: &[Vec<String>]) -> String {
    let rows: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(|cell| printable(cell)).collect()).collect();
    let width = |column: usize| {
        rows.iter()
            .filter_map(|row| row.get(column))
            .map(|cell| cell.chars().count().min(60))
            .max()
            .unwrap_or(0)
    };
    let widths: Vec<usize> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let line = |row: &Vec<String>| {
        row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}")).join("  ")
    };
    rows.iter().map(|row| line(row).trim_end().to_owned()).join("\n")
}

/// Labelled facts.
pub(crate) fn facts(facts: impl IntoIterator<Item = (&'static str, String)>) -> String {
    aligned(&facts.into_iter().map(|(label, fact)| vec![label.into(), fact]).collect_vec())
}

/// What follows the facts: a blank line, then the first `shown` rows under their header.
pub(crate) fn table(
    header: &[&str],
    rows: impl ExactSizeIterator<Item = Vec<String>>,
    shown: usize,
) -> String {
    let more = match rows.len().saturating_sub(shown) {
        0 => String::new(),
        hidden => format!("\n… and {hidden} more, which --format json lists"),
    };
    let header = header.iter().map(|name| name.to_string()).collect();
    format!("\n\n{}{more}", aligned(&[header].into_iter().chain(rows.take(shown)).collect_vec()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_formulas_are_disarmed() {
        let names = ["=1+1", "+x", "-1+1", "@a", " =b", "-12", "a=b", "7"].map(inert);
        assert_eq!(names, ["'=1+1", "'+x", "'-1+1", "'@a", "' =b", "-12", "a=b", "7"]);
    }
}
