//! Answers as text for people.

use std::borrow::Cow;

use itertools::Itertools;
use zealot_core::Accuracy;
use zealot_options::{Spelling, message, printable};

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
    spelling: Spelling,
) -> String {
    let more = match rows.len().saturating_sub(shown) {
        0 => String::new(),
        hidden => message!("\n… and {} more, which `format json` lists", hidden).spelt(spelling),
    };
    let header = header.iter().map(|name| name.to_string()).collect();
    format!("\n\n{}{more}", aligned(&[header].into_iter().chain(rows.take(shown)).collect_vec()))
}
