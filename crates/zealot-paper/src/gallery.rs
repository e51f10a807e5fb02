//! The committed figures.
//!
//! Last digits differ between CPUs. So a committed table stays while it is near the fresh one, and
//! the SVGs and the report are exactly what the committed tables give.

use std::path::Path;

use anyhow::Result;
use zealot_pipeline::{Setup, Table, Tables, differences, files};

use crate::report;
use crate::retrials::Retrials;

/// Whether the folder takes only figures with the paper's parameters.
pub(crate) fn is_committed(folder: &Path) -> bool {
    folder.join(".committed").exists()
}

/// One line for each way in which two versions of a table differ.
pub(crate) fn table_differences(name: &str, stored: &Table, fresh: &Table) -> Vec<String> {
    let [stored, fresh] = [stored, fresh].map(|table| {
        let mut tables = Tables::default();
        *tables.entry(name) = table.clone();
        tables
    });
    differences(&stored, &fresh)
}

/// The tables, with the one in the folder in place of each that has not really changed.
pub(crate) fn keep_unchanged(folder: &Path, mut fresh: Tables) -> Tables {
    // Tables that cannot be read are written anew.
    for (name, table) in files::read_tables(folder).unwrap_or_default().iter() {
        if fresh.rows(name).is_ok() && table_differences(name, table, fresh.entry(name)).is_empty()
        {
            *fresh.entry(name) = table.clone();
        }
    }
    fresh
}

/// A figure's files but for its tables, as paths within the output folder and their content.
pub(crate) fn drawn_files(setup: &Setup, tables: &Tables) -> Result<Vec<(String, String)>> {
    let name = setup.figure.name();
    Ok(vec![
        (format!("{name}.svg"), setup.render(tables)?),
        (format!("{name}/params.toml"), setup.parameters.to_toml()),
    ])
}

/// What is out of date in the folder, a line for each.
pub(crate) fn stale_files(
    folder: &Path,
    setups: &[Setup],
    fresh: &[Tables],
) -> Result<Vec<String>> {
    let committed = setups
        .iter()
        .map(|setup| files::read_tables(&folder.join(setup.figure.name())))
        .collect::<Result<Vec<_>, _>>()?;
    let mut stale = Vec::new();
    for ((setup, committed), fresh) in setups.iter().zip(&committed).zip(fresh) {
        let found = differences(committed, fresh).into_iter();
        stale.extend(found.map(|difference| format!("{}: {difference}", setup.figure.name())));
    }
    if stale.is_empty() {
        let figures: Vec<_> = setups.iter().zip(&committed).collect();
        let mut texts = report::pages(&figures, &Retrials::stored()?)?;
        for (setup, tables) in figures {
            texts.extend(drawn_files(setup, tables)?);
        }
        texts.retain(|(path, text)| {
            !std::fs::read(folder.join(path)).is_ok_and(|found| found == text.as_bytes())
        });
        stale.extend(
            texts.into_iter().map(|(path, _)| format!("{path} is not what the code draws")),
        );
    }
    Ok(stale)
}
