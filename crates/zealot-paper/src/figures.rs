//! The command `figures`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use anyhow::{Result, ensure};
use itertools::Itertools;
use zealot_pipeline::{Setup, Tables, files};

use crate::choice::Choice;
use crate::console::say;
use crate::list::FIGURES;
use crate::report;
use crate::run::{self, CacheChoice, Places};

/// A folder with this file takes only figures with the paper's parameters.
const COMMITTED: &str = ".committed";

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
}

impl FiguresCommand {
    /// Runs the command.
    pub fn run(&self, places: &Places) -> Result<()> {
        let (start, setups) = (Instant::now(), self.choice.set_up()?);
        if self.print_params {
            return say(parameter_file(&setups).trim_end());
        }
        let out = self.folder(places, setups.iter().any(Setup::is_changed))?;
        let tables = run::each(&setups, &self.cache.open(places), |setup, tables| {
            let texts = drawn_files(setup, &tables)?;
            files::write_tables(&out.join(setup.figure.name()), &tables)?;
            write_all(&out, texts)?;
            Ok(tables)
        })?;
        let mut written = match &setups[..] {
            [one] => format!("{}.svg", one.figure.name()),
            many => format!("{} figures", many.len()),
        };
        if setups.len() == FIGURES.len() {
            write_all(&out, report::pages(&setups, &tables)?)?;
            written += " and index.html";
        }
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
            !(is_changed && out.join(COMMITTED).exists()),
            "{} holds the committed figures, which changed parameters must not overwrite; choose another folder, or leave out --out",
            out.display()
        );
        Ok(out)
    }
}

/// A figure's files but for its tables, as paths within the output folder and their content.
pub(crate) fn drawn_files(setup: &Setup, tables: &Tables) -> Result<Vec<(String, String)>> {
    let name = setup.figure.name();
    Ok(vec![
        (format!("{name}.svg"), setup.render(tables)?),
        (format!("{name}/params.toml"), setup.parameters.to_toml()),
    ])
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
