//! The command `figures`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use fig_common::reach::OUT_OF_REACH;
use itertools::Itertools;
use zealot_pipeline::{Cache, Setup, Tables, files};

use crate::choice::Choice;
use crate::console::{say, tell};
use crate::draws::Draws;
use crate::gallery;
use crate::list::FIGURES;
use crate::network::NetworkChoice;
use crate::report;
use crate::retrials::Retrials;
use crate::run::{self, CacheChoice, Job, Places};

/// Draw the paper's figures as SVG, with their tables as CSV
#[derive(Debug, Clone, clap::Args)]
pub struct FiguresCommand {
    #[command(flatten)]
    choice: Choice,
    /// Write to this folder [default: figures, or figures/custom with changed parameters]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Print the parameters as commented TOML, and draw nothing
    #[arg(long)]
    print_params: bool,
    #[command(flatten)]
    cache: CacheChoice,
    #[command(flatten)]
    network: NetworkChoice,
}

impl FiguresCommand {
    /// Runs the command.
    pub fn run(&self, places: &Places) -> Result<()> {
        let (start, setups) = (Instant::now(), self.choice.set_up(&self.network)?);
        if self.print_params {
            return say(parameter_file(&setups).trim_end());
        }
        let out = self.folder(places, setups.iter().any(Setup::is_changed))?;
        let (cache, jobs) = (self.cache.open(places), setups.iter().map(Job::of).collect_vec());
        let results = run::all(&jobs, &cache, |index, mut tables| {
            if gallery::is_committed(&out) {
                tables = gallery::keep_unchanged(&out.join(setups[index].figure.name()), tables);
            }
            write_figure(&out, &setups[index], &tables).map(|()| tables)
        });
        let outcomes = setups.iter().zip(&results);
        let drawn = outcomes
            .filter_map(|(setup, tables)| Some((setup, tables.as_ref().ok()?)))
            .collect_vec();
        for (setup, tables) in &drawn {
            if let Some(left_out) = report::left_out(tables)? {
                tell(format_args!("note: {}: {left_out}", setup.figure.name()));
            }
        }
        let mut written = match &setups[..] {
            [one] => format!("{}.svg", one.figure.name()),
            many => format!("{} figures", many.len()),
        };
        // Redrawing a few of the paper's figures must not shorten the report on all of them.
        if drawn.len() == FIGURES.len()
            || drawn.iter().any(|(setup, _)| setup.parameters.network().is_some())
        {
            write_report(&out, &setups, &drawn, &cache)?;
            written += " and index.html";
        }
        run::settle(results)?;
        say(format_args!(
            "Wrote {written} to {} in {:.1} s",
            out.display(),
            start.elapsed().as_secs_f64()
        ))
    }

    fn folder(&self, places: &Places, is_changed: bool) -> Result<PathBuf> {
        let default = places.root.join(if is_changed { "figures/custom" } else { "figures" });
        let out = self.out.clone().unwrap_or(default);
        // Until the folder is there, a path such as new/../figures leads nowhere.
        std::fs::create_dir_all(&out)
            .map_err(|error| anyhow::anyhow!("{}: {error}", out.display()))?;
        ensure!(
            !(is_changed && gallery::is_committed(&out)),
            "{} holds the committed figures, which changed parameters must not overwrite; choose another folder, or leave out --out",
            out.display()
        );
        Ok(out)
    }
}

fn write_figure(out: &Path, setup: &Setup, tables: &Tables) -> Result<()> {
    let (texts, folder) = (gallery::drawn_files(setup, tables)?, out.join(setup.figure.name()));
    files::write_tables(&folder, tables)?;
    if tables.rows(OUT_OF_REACH).is_err() {
        // That of an earlier run would name sets that this one draws. Mostly there is none.
        let _ = std::fs::remove_file(folder.join(format!("{OUT_OF_REACH}.csv")));
    }
    write_all(out, texts)
}

fn write_report(
    out: &Path,
    setups: &[Setup],
    drawn: &[(&Setup, &Tables)],
    cache: &Cache,
) -> Result<()> {
    let retrials = if setups[0].parameters.network().is_some() {
        Retrials::compute(setups, false, Draws::default(), cache)?
    } else if setups.iter().any(Setup::is_changed) {
        Retrials::default()
    } else {
        Retrials::stored()?
    };
    let mut pages = report::pages(drawn, &retrials)?;
    pages.retain(|(name, _)| {
        let path = out.join(name);
        let is_free = std::fs::read(&path).map_or(true, |old| report::is_report(&old));
        if !is_free {
            tell(format_args!(
                "note: {} is no report of ours, and was left as it is",
                path.display()
            ));
        }
        is_free
    });
    write_all(out, pages)
}

fn write_all(folder: &Path, texts: Vec<(String, String)>) -> Result<()> {
    Ok(texts.into_iter().try_for_each(|(path, text)| files::write(&folder.join(path), text))?)
}

fn parameter_file(setups: &[Setup]) -> String {
    match setups {
        [one] => one.parameters.to_toml(),
        many => many
            .iter()
            .map(|setup| format!("[{}]\n{}", setup.figure.name(), setup.parameters.to_toml()))
            .join("\n"),
    }
}
