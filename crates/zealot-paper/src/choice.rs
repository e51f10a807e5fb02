//! Which figures, with which parameters.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use zealot_pipeline::{Figure, Overrides, Setup};

use crate::console::tell;
use crate::list::{FIGURES, select};

#[derive(Debug, Clone, Default, clap::Args)]
pub(crate) struct Choice {
    /// Figures such as 6 or fig06 [default: all]
    #[arg(value_name = "FIGURE")]
    pub(crate) figures: Vec<String>,
    /// Draw networks, drivers and sets from this seed
    #[arg(long, value_name = "N", allow_negative_numbers = true, value_parser = clap::value_parser!(i64).range(0..))]
    seed: Option<i64>,
    /// Change one parameter, in the figures that have it (may be repeated)
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// Read parameters from a TOML file, which --set and --seed override
    #[arg(long, value_name = "FILE")]
    params: Option<PathBuf>,
}

impl Choice {
    /// These figures with the paper's parameters.
    pub(crate) fn of(figures: &[String]) -> Self {
        Self { figures: figures.to_vec(), ..Self::default() }
    }

    pub(crate) fn set_up(&self) -> Result<Vec<Setup>> {
        let figures = select(&self.figures)?;
        let mut named: Vec<_> =
            figures.iter().map(|figure| (figure.name(), figure.parameters())).collect();
        if let Some(path) = &self.params {
            read(path)
                .and_then(|file| Ok(file.apply(&mut named)?))
                .with_context(|| path.display().to_string())?;
        }
        let mut overrides = Overrides::default();
        self.set.iter().try_for_each(|assignment| overrides.add_assignment(assignment))?;
        match self.seed {
            Some(seed) if named.iter().any(|(_, parameters)| parameters.has("seed")) => {
                overrides.add_assignment(&format!("seed={seed}"))?
            }
            Some(_) => tell("note: nothing here is random, so --seed changes nothing"),
            None => {}
        }
        overrides.apply(&mut named)?;
        figures
            .into_iter()
            .zip(named)
            .map(|(figure, (name, parameters))| figure.set_up(parameters).context(name))
            .collect()
    }
}

fn read(path: &Path) -> Result<Overrides> {
    use std::io::Read;
    const MAX_BYTES: u64 = 1 << 20;
    let mut bytes = Vec::new();
    File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    anyhow::ensure!(bytes.len() as u64 <= MAX_BYTES, "a parameter file may have at most 1 MiB");
    let text = zealot_networks::read::decode(&bytes[..], None)?.text;
    let mut overrides = Overrides::default();
    overrides.add_file(&text, &FIGURES.iter().map(Figure::name).collect::<Vec<_>>())?;
    Ok(overrides)
}
