//! `cargo xtask bench`: us and the peers in one run, with every answer checked.

mod case;
mod commands;
mod process;
mod python;
mod races;

use std::path::PathBuf;

use anyhow::Result;
use zealot_paper::Places;
use zealot_paper::console::say;

pub(crate) use self::case::Worker;
pub(crate) use self::python::recompute_reference;

/// That of this program.
const PROFILE: &str = if cfg!(debug_assertions) { "dev" } else { "release" };

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// Races against NumPy, SciPy, python-flint and nctpy (needs Python 3.11 or later)
    Peers,
    /// All the figures: on one thread, on all, and from the cache
    Figures,
    /// The zealot command, up to a million nodes
    Scale,
}

/// Measure speed and memory, beside the peers
#[derive(Debug, clap::Args)]
pub(crate) struct Bench {
    /// What to measure [default: all]
    #[arg(value_enum, value_name = "PART")]
    parts: Vec<Part>,
    /// The least number of timed runs of each
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Also race and time on this file (may be repeated)
    #[arg(long, value_name = "FILE")]
    network: Vec<PathBuf>,
    /// Only the races and the rows of scale whose titles hold this text
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    only: String,
    /// Another build of xtask or zealot, to draw the figures beside this one
    #[arg(long, value_name = "PROGRAM")]
    baseline: Option<PathBuf>,
}

impl Bench {
    pub(crate) fn run(&self, places: &Places) -> Result<()> {
        let (folder, runs) =
            (std::path::absolute(places.root.join("target/bench"))?, self.runs.into());
        std::fs::create_dir_all(&folder)?;
        let wanted = |part| self.parts.is_empty() || self.parts.contains(&part);
        say(format_args!(
            "Threads: {}. Times are the median (least–greatest) of {runs} runs or more.",
            rayon::current_num_threads()
        ))?;
        if wanted(Part::Peers) {
            races::run(&python::Python::set_up(places)?, &folder, &self.network, &self.only, runs)?;
        }
        if wanted(Part::Figures) {
            commands::figures(&folder, self.baseline.as_deref(), runs)?;
        }
        if wanted(Part::Scale) {
            commands::scale(places, &folder, &self.network, &self.only, runs)?;
        }
        Ok(())
    }
}

/// Prints a row of a Markdown table.
fn row(cells: &[&str]) -> Result<()> {
    say(format_args!("| {} |", cells.join(" | ")))
}

fn header(cells: &[&str]) -> Result<()> {
    say("")?;
    row(cells)?;
    say(format_args!("|{}", "---|".repeat(cells.len())))
}

fn verdict(target: &str, is_met: bool) -> String {
    format!("{target}: {}", if is_met { "met" } else { "**missed**" })
}
