//! Tables as CSV, in which names stay text.

use std::io;

use anyhow::Result;
use zealot_api::{Cell, Table};
use zealot_networks::Network;
use zealot_paper::console;

/// Every digit, for programs.
fn exact(value: f64) -> String {
    format!("{:?}", value + 0.0)
}

/// A name that a spreadsheet does not take for a formula.
fn inert(name: &str) -> String {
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

pub(crate) fn print(Table { header, mut rows }: Table<'_>, network: &Network) -> Result<()> {
    let text = |cell| match cell {
        Cell::Empty => String::new(),
        Cell::Count(count) => count.to_string(),
        Cell::Number(number) => exact(number),
        Cell::Node(node) => inert(&network.name(node)),
    };
    console::stream(|out| {
        // The cause must keep its kind, or a closed pipe would pass for a failure.
        let cause = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        };
        let mut writer = csv::Writer::from_writer(out);
        writer.write_record(header).map_err(cause)?;
        rows.try_for_each(|row| writer.write_record(row.into_iter().map(text))).map_err(cause)?;
        writer.flush()
    })
}

/// A name as a field that reads back the same, though it look like a formula, a comment or a tuple.
fn field(name: &str) -> String {
    // The reader takes one apostrophe off what looks like a disarmed formula.
    let is_disarmed =
        name.starts_with('\'') && name.trim_start_matches('\'').starts_with(['=', '+', '-', '@']);
    let name = if is_disarmed { format!("'{name}") } else { inert(name) };
    if name.starts_with(['#', '%', '/', '(', '{']) || name.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name
    }
}

pub(crate) fn print_links(network: &Network) -> Result<()> {
    let isolated = (0..network.node_count()).filter(|&node| network.degree(node) == 0).count();
    if isolated > 0 {
        console::tell(format_args!(
            "note: a list of links leaves out the isolated nodes: {isolated}"
        ));
    }
    console::stream(|out| {
        writeln!(out, "source,target,weight")?;
        network.links().try_for_each(|(a, b, weight)| {
            writeln!(
                out,
                "{},{},{}",
                field(&network.name(a)),
                field(&network.name(b)),
                exact(weight)
            )
        })
    })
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
