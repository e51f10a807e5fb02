//! Which figures, with which parameters.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use zealot_pipeline::{Figure, Overrides, Setup};

use crate::console::tell;
use crate::list::{FIGURES, select};
use crate::network::NetworkChoice;
use crate::standing::listing;

#[derive(Debug, Clone, Default, clap::Args)]
pub(crate) struct Choice {
    /// Figures such as 6 or fig06 [default: all, or all that take a --network]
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

    pub(crate) fn set_up(&self, network: &NetworkChoice) -> Result<Vec<Setup>> {
        let mut figures = select(&self.figures)?;
        let in_file = || self.params.clone().unwrap_or_default().display().to_string();
        let mut file =
            self.params.as_deref().map(read).transpose().with_context(in_file)?.unwrap_or_default();
        let saved = file.take_network().with_context(in_file)?;
        if network.is_given() || saved.is_some() {
            figures.retain(|figure| figure.takes_network() || !self.figures.is_empty());
            require_networks(&figures)?;
        }
        let own = network.load(saved)?;
        let mut named = Vec::new();
        for figure in &figures {
            let adapted = own.clone().map(|own| figure.parameters_on(own)).transpose()?;
            named.push((figure.name(), adapted.unwrap_or_else(|| figure.parameters())));
        }
        file.apply(&mut named).with_context(in_file)?;
        // The file may have been written for another number of nodes.
        named.iter_mut().for_each(|(_, parameters)| parameters.fit());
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

fn require_networks(figures: &[Figure]) -> Result<()> {
    let Some(figure) = figures.iter().find(|figure| !figure.takes_network()) else { return Ok(()) };
    let able = FIGURES.iter().filter(|figure| figure.takes_network()).map(|figure| figure.number);
    anyhow::bail!(
        "Fig. {} takes no network, as it is about a small one of its own; Figs. {} do",
        figure.number,
        listing(able)
    )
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
