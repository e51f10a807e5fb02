//! The network: from a file, standard input or a generator.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use zealot_networks::generate::{GenerateError, Shape, Weights, generate};
use zealot_networks::read::{Loaded, MAX_BYTES, Setting};
use zealot_networks::{Kind, Network};
use zealot_paper::reading::{Reading, one_of};

use crate::failure::PastLimit;
use crate::output::{list, notice, rounded};

const GENERATED: &str = "generated";

#[derive(Debug, clap::Args)]
pub(crate) struct Source {
    /// A file, - for standard input, or a generator: chain:8, ring:8, star:8, er:200, sf:300
    #[arg(value_hint = clap::ValueHint::FilePath)]
    network: PathBuf,
    /// Give every link the weight 1
    #[arg(long, help_heading = "The network", conflicts_with_all = ["weight", "weights"])]
    unweighted: bool,
    /// Keep only the largest connected component
    #[arg(long, help_heading = "The network")]
    largest_component: bool,
    /// The seed of generators, and of random:K
    #[arg(
        long,
        help_heading = "The network",
        value_name = "N",
        default_value_t = 1,
        allow_hyphen_values = true
    )]
    pub(super) seed: u64,
    /// The mean degree of er and sf [default: 6]
    #[arg(long, help_heading = "The network", value_name = "K", allow_hyphen_values = true)]
    degree: Option<f64>,
    /// The exponent of the degrees of sf [default: 2.5]
    #[arg(long, help_heading = "The network", value_name = "GAMMA", allow_hyphen_values = true)]
    exponent: Option<f64>,
    /// A generator's weights: 1, or uniform on (0, 1] [default: uniform for er and sf, else unit]
    #[arg(long, help_heading = "The network", value_name = "KIND", value_parser = one_of([("unit", Weights::Unit), ("uniform", Weights::Uniform)]))]
    weights: Option<Weights>,
    #[command(flatten)]
    reading: Reading,
    #[arg(skip)]
    pub(crate) given: Option<Given>,
}

/// What a program hands over in place of files.
#[derive(Debug)]
pub(crate) struct Given {
    pub(crate) input: Arc<Input>,
    /// Nodes, each with a number, by the word that stands for them in an option.
    pub(crate) tables: HashMap<String, Vec<(usize, f64)>>,
}

/// A network, and what its nodes go by.
#[derive(Debug)]
pub struct Input {
    /// With the names that results give.
    pub network: Network,
    /// The format that was read, or "generated".
    pub format: String,
    /// The part, layout, header and columns that were taken, where a file leaves a choice.
    pub layout: String,
    /// Each node's other name, if they have one.
    pub aliases: Vec<String>,
    /// Whether smaller components were left out.
    pub is_part: bool,
}

impl Input {
    fn of_file(loaded: Loaded) -> Self {
        loaded.notices.iter().for_each(notice);
        let Loaded { network, format, layout, aliases, .. } = loaded;
        Self { network, format: format.name().into(), layout, aliases, is_part: false }
    }

    pub(crate) fn names<'a>(&'a self, nodes: &'a [usize]) -> impl Iterator<Item = Cow<'a, str>> {
        nodes.iter().map(|&node| self.network.name(node))
    }

    /// Enough of what was read to catch a mistake.
    pub(crate) fn summary(&self) -> String {
        let network = &self.network;
        let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let noun = if network.is_directed() { "arc" } else { "link" };
        let nodes = network.node_count();
        let counts = format!("{}, {}", counted(nodes, "node"), counted(network.link_count(), noun));
        if self.format == GENERATED {
            return counts;
        }
        let names = list((0..nodes.min(3)).map(|node| network.name(node)));
        let more = if nodes > 3 { ",…" } else { "" };
        format!("{counts}; weights {}; names {names}{more}", self.weights())
    }

    /// The range of the weights, for people.
    pub(crate) fn weights(&self) -> String {
        match self.network.weight_range().unwrap_or((1.0, 1.0)) {
            (least, most) if least == most => format!("all {}", rounded(least)),
            (least, most) => format!("{} to {}", rounded(least), rounded(most)),
        }
    }

    fn keep_largest_component(&mut self) -> Result<()> {
        let components = self.network.components();
        if let [largest, next, ..] = &components[..] {
            let tie = if largest.len() == next.len() {
                "; another is as large, and the first was taken"
            } else {
                ""
            };
            notice(format_args!(
                "kept the largest of {} components, with {} of {} nodes{tie}",
                components.len(),
                largest.len(),
                self.network.node_count()
            ));
            self.aliases =
                largest.iter().filter_map(|&node| self.aliases.get(node).cloned()).collect();
            (self.network, self.is_part) = (self.network.subnetwork(largest)?, true);
        }
        Ok(())
    }
}

impl Source {
    pub(crate) fn load(&self) -> Result<Arc<Input>> {
        match &self.given {
            Some(given) => Ok(given.input.clone()),
            None => self.load_spelt(None),
        }
    }

    /// With the readers' advice as `spell` has it, or else as flags.
    pub(crate) fn load_spelt(&self, spell: Option<fn(&Setting) -> String>) -> Result<Arc<Input>> {
        let (path, text) =
            (&self.network, self.network.to_str().filter(|_| !self.network.exists()));
        self.finished(match text.and_then(|text| text.split_once(':')) {
            // One letter is a drive.
            Some((family, size)) if family.len() > 1 && family.chars().all(char::is_alphabetic) => {
                self.generate(family, size)?
            }
            _ if path == Path::new("-") => {
                self.read(|| Ok(std::io::stdin().lock()), "standard input", spell)?
            }
            _ => self.read(|| open(path), &path.display().to_string(), spell)?,
        })
    }

    /// From the `content` of a file that a program made. Its nodes may be given other `names`.
    pub(crate) fn load_content(
        &self,
        content: &[u8],
        names: Option<Vec<String>>,
        spell: fn(&Setting) -> String,
    ) -> Result<Arc<Input>> {
        let mut input = self.read(|| Ok(content), "network", Some(spell))?;
        if let Some(mut names) = names {
            if self.reading.leaves_out_totals() {
                // The reader has numbered the nodes from 1.
                let was_first = input.network.name(0) != "1";
                names.remove(if was_first { 0 } else { names.len() - 1 });
            }
            let (network, links) = (&input.network, input.network.links().collect::<Vec<_>>());
            ensure!(
                names.len() == network.node_count(),
                "network: these options make other nodes than its own"
            );
            input.network =
                Network::named_of_kind(Kind::new(network.is_directed(), true), names, &links)?;
            input.aliases.clear();
        }
        self.finished(input)
    }

    fn finished(&self, mut input: Input) -> Result<Arc<Input>> {
        if self.largest_component {
            input.keep_largest_component()?;
        }
        Ok(Arc::new(input))
    }

    fn read<R: std::io::Read>(
        &self,
        open: impl FnOnce() -> Result<R>,
        name: &str,
        spell: Option<fn(&Setting) -> String>,
    ) -> Result<Input> {
        let is_plain = self.degree.is_none() && self.exponent.is_none() && self.weights.is_none();
        ensure!(
            is_plain,
            "--degree, --exponent and --weights are for generators such as er:200, not for files"
        );
        let Self { reading, network: path, unweighted, .. } = self;
        let read = |file| match spell {
            Some(spell) => reading.read_spelt(file, path, *unweighted, spell),
            None => reading.read(file, path, *unweighted),
        };
        Ok(Input::of_file(
            open().and_then(|file| Ok(read(file)?)).with_context(|| name.to_owned())?,
        ))
    }

    fn generate(&self, family: &str, size: &str) -> Result<Input> {
        let (degree, exponent) = (self.degree.unwrap_or(6.0), self.exponent.unwrap_or(2.5));
        let shape = match family {
            "chain" => Shape::Chain,
            "ring" => Shape::Ring,
            "star" => Shape::Star,
            "er" => Shape::ErdosRenyi { degree },
            "sf" => Shape::ScaleFree { degree, exponent },
            _ => bail!(
                "{family}:{size} is no file, and the generators are chain, ring, star, er and sf"
            ),
        };
        let is_random = matches!(family, "er" | "sf");
        ensure!(
            self.reading == Reading::default(),
            "{family}:{size} is generated, so the options for reading a file do not apply"
        );
        ensure!(is_random || self.degree.is_none(), "--degree is for er and sf, not for {family}");
        ensure!(
            family == "sf" || self.exponent.is_none(),
            "--exponent is for sf, not for {family}"
        );
        let nodes = match size.parse::<usize>() {
            Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => {
                bail!(GenerateError::TooLarge)
            }
            nodes => nodes.ok().with_context(|| {
                format!("{family}: expected a number of nodes after the colon, got {size:?}")
            })?,
        };
        let usual = if is_random && !self.unweighted { Weights::Uniform } else { Weights::Unit };
        let drawn = generate(shape, nodes, self.weights.unwrap_or(usual), self.seed)?;
        if drawn.moved_links > 0 {
            notice(format_args!(
                "no draw of this size is connected, so links on cycles were moved to join its parts: {}",
                drawn.moved_links
            ));
        }
        let (layout, aliases) = Default::default();
        Ok(Input {
            network: drawn.network,
            format: GENERATED.into(),
            layout,
            aliases,
            is_part: false,
        })
    }
}

/// Opens a file, unless it is too large to be read.
pub(super) fn open(path: &Path) -> Result<File> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    ensure!(!metadata.is_dir(), "this is a folder, not a file");
    ensure!(
        metadata.len() <= MAX_BYTES,
        PastLimit(format!("the file has {} bytes, past the limit of {MAX_BYTES}", metadata.len()))
    );
    Ok(file)
}
