//! The commands `check` and `bless`.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use zealot_pipeline::{Cache, Setup, TOLERANCE, Table, Tables, differences, files};

use crate::choice::Choice;
use crate::console::say;
use crate::draws::{self, Draws};
use crate::findings;
use crate::gallery::{keep_unchanged, stale_files, table_differences};
use crate::network::NetworkChoice;
use crate::retrials::{self, Retrials};
use crate::run::{self, Places};

/// The most differences that are printed for one figure.
const SHOWN: usize = 20;

#[derive(Debug, Clone, clap::Args)]
struct Stored {
    /// Figures such as 6 or fig06 [default: all]
    #[arg(value_name = "FIGURE")]
    figures: Vec<String>,
    /// The folder of golden data [default: data/golden]
    #[arg(long, value_name = "DIR")]
    golden: Option<PathBuf>,
    /// Also recompute the report's 20 other draws and its --choices, which takes 30 times as long
    #[arg(long, conflicts_with = "figures")]
    draws: bool,
    /// Also recompute the report's limits, and its other values of what the paper leaves open
    #[arg(long, conflicts_with = "figures")]
    choices: bool,
}

/// Recompute the figures, and compare them with the golden data
#[derive(Debug, Clone, clap::Args)]
pub struct CheckCommand {
    #[command(flatten)]
    stored: Stored,
    /// Also check that the SVGs, tables and report in figures/ are up to date
    #[arg(long, conflicts_with = "figures")]
    gallery: bool,
}

/// Rewrite the golden data, and say what changed
#[derive(Debug, Clone, clap::Args)]
pub struct BlessCommand {
    #[command(flatten)]
    stored: Stored,
}

impl Stored {
    fn folder(&self, places: &Places, setup: &Setup) -> PathBuf {
        self.golden.clone().unwrap_or(places.root.join("data/golden")).join(setup.figure.name())
    }

    fn compute(&self) -> Result<(Vec<Setup>, Vec<Tables>)> {
        let setups = Choice::of(&self.figures).set_up(&NetworkChoice::default())?;
        let tables = run::each(&setups, &Cache::none(), |_, tables| Ok(tables))?;
        Ok((setups, tables))
    }

    /// The report's stored results that were asked for, computed again.
    fn recompute(&self, setups: &[Setup]) -> Result<Vec<Recomputed>> {
        let (stored, mut all) = (Retrials::stored()?, Vec::new());
        if self.draws {
            let fresh = Draws::compute(setups, draws::REPORTED, &Cache::none())?.0;
            all.push(Recomputed::new("draws", draws::STORED_PATH, stored.draws.0, fresh));
        }
        if self.draws || self.choices {
            let fresh = Retrials::compute(setups, true, Draws::default(), &Cache::none())?.table;
            all.push(Recomputed::new("choices", retrials::STORED_PATH, stored.table, fresh));
        }
        Ok(all)
    }
}

/// What is golden: the tables that are the same by any method, and the verdicts. Those keep the
/// order that they have in the `folder`, so that a new claim does not shift the others' rows.
fn golden_part(folder: &Path, setup: &Setup, tables: &Tables) -> Result<Tables> {
    let stored = files::read_tables(folder).unwrap_or_default();
    let order = stored.rows("verdicts").and_then(|rows| rows.texts("claim")).unwrap_or_default();
    let mut findings = findings::test(setup, tables, &Retrials::default())?;
    findings
        .sort_by_key(|one| order.iter().position(|&id| id == one.claim.id).unwrap_or(usize::MAX));
    let mut golden = tables.portable();
    for finding in findings {
        golden
            .entry("verdicts")
            .push(&[("claim", &finding.claim.id), ("verdict", &finding.verdict.to_string())]);
    }
    Ok(golden)
}

/// A folder that cannot be read is a difference like any other.
fn compare(folder: &Path, fresh: &Tables) -> Vec<String> {
    files::read_tables(folder)
        .map_or_else(|error| vec![error.to_string()], |stored| differences(&stored, fresh))
}

/// A table that is built into the command, and how the stored one differs.
struct Recomputed {
    name: &'static str,
    path: &'static str,
    fresh: Table,
    changes: Vec<String>,
}

impl Recomputed {
    fn new(name: &'static str, path: &'static str, stored: Table, fresh: Table) -> Self {
        Self { name, path, changes: table_differences(name, &stored, &fresh), fresh }
    }
}

/// Prints the differences, and gives their number.
fn show(subject: &str, found: &[String]) -> Result<usize> {
    found
        .iter()
        .take(SHOWN)
        .try_for_each(|difference| say(format_args!("{subject}: {difference}")))?;
    if found.len() > SHOWN {
        say(format_args!("{subject}: and {} more", found.len() - SHOWN))?;
    }
    Ok(found.len())
}

impl CheckCommand {
    /// Runs the command, which writes no file. A difference is an error.
    pub fn run(&self, places: &Places) -> Result<()> {
        let (setups, tables) = self.stored.compute()?;
        let mut count = 0;
        for (setup, tables) in setups.iter().zip(&tables) {
            let folder = self.stored.folder(places, setup);
            let found = compare(&folder, &golden_part(&folder, setup, tables)?);
            count += show(&setup.figure.name(), &found)?;
        }
        ensure!(
            count == 0,
            "differences from the golden data: {count}; if the new values are right, run `cargo xtask bless` and say why in the commit"
        );
        say(format_args!(
            "The tables and verdicts match the golden data to {TOLERANCE:e} (figures checked: {})",
            setups.len()
        ))?;
        if self.gallery {
            let stale = stale_files(&places.root.join("figures"), &setups, &tables)?;
            ensure!(
                show("figures", &stale)? == 0,
                "the gallery is out of date; run `cargo xtask figures`"
            );
            say("The gallery is up to date")?;
        }
        for Recomputed { name, path, changes, .. } in self.stored.recompute(&setups)? {
            ensure!(
                show(path, &changes)? == 0,
                "the stored {name} are out of date; run `cargo xtask bless --{name}`"
            );
            say(format_args!("The stored {name} are up to date"))?;
        }
        Ok(())
    }
}

impl BlessCommand {
    /// Runs the command. What is within the tolerance stays as it is.
    pub fn run(&self, places: &Places) -> Result<()> {
        let (setups, tables) = self.stored.compute()?;
        for (setup, tables) in setups.iter().zip(&tables) {
            let (name, folder) = (setup.figure.name(), self.stored.folder(places, setup));
            let fresh = golden_part(&folder, setup, tables)?;
            let changes = show(&name, &compare(&folder, &fresh))?;
            if changes > 0 {
                files::write_tables(&folder, &keep_unchanged(&folder, fresh.clone()))?;
                files::remove_other_tables(&folder, &fresh)?;
            }
            say(format_args!("{name}: {}", if changes > 0 { "rewritten" } else { "unchanged" }))?;
        }
        for Recomputed { name, path, fresh, changes } in self.stored.recompute(&setups)? {
            if show(path, &changes)? > 0 {
                files::write(&places.root.join(path), fresh.to_csv())?;
                say(format_args!(
                    "Rewrote the {name}; run `cargo xtask figures` to bring the report up to date"
                ))?;
            }
        }
        Ok(())
    }
}
