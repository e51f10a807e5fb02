//! Where a network comes from: a file, a generator, or a program's arrays.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use zealot_networks::generate::{GenerateError, Shape, Weights, generate};
use zealot_networks::read::arrays::{self, Choice, Column, Links};
use zealot_networks::read::{self, MAX_BYTES};
use zealot_options::{Reading, message, options};

use super::network::{GENERATED, Input};
use crate::error::{Error, Result};
use crate::observer::Observer;

options! {
    pub struct Seed in "The network" {
        /// The seed of generators, and of random:K
        seed: u64 = "1", shown "N";
    }
}

options! {
    /// How to read or generate a network.
    pub struct Source in "The network" {
        /// Give every link the weight 1
        unweighted: bool, conflicts &["weight", "weights"];
        /// Keep only the largest connected component
        largest_component: bool;
        /// The mean degree of er and sf [default: 6]
        degree: Option<f64>, shown "K";
        /// The exponent of the degrees of sf [default: 2.5]
        exponent: Option<f64>, shown "GAMMA";
        /// A generator's weights: 1, or uniform on (0, 1] [default: uniform for er and sf, else unit]
        weights: Option<Weights>, shown "KIND";
    }
    with {
        random: Seed;
        reading: Reading;
    }
}

impl Source {
    /// A file, or a generator such as `er:200`.
    pub fn load(&self, path: &Path, observer: &Observer) -> Result<Input> {
        match path.to_str().filter(|_| !path.exists()).and_then(|text| text.split_once(':')) {
            // One letter is a drive.
            Some((family, size)) if family.len() > 1 && family.chars().all(char::is_alphabetic) => {
                self.finished(self.generate(family, size, observer)?, observer)
            }
            _ => self.read(open(path).map_err(|error| error.at(path.display()))?, path, observer),
        }
    }

    /// From what a file of this name holds.
    pub fn read(&self, content: impl Read, name: &Path, observer: &Observer) -> Result<Input> {
        self.check_not_generated()?;
        let loaded = self.reading.read(content, name, self.unweighted);
        let loaded = loaded.map_err(|error| Error::from(error).at(name.display()))?;
        self.finished(Input::of_file(loaded, observer), observer)
    }

    /// Which of a table's columns, or of a graph's attributes, are to be read.
    pub fn choose(&self, columns: &[Column], is_graph: bool) -> Result<Choice> {
        arrays::choose(columns, is_graph, &self.of_readers()).map_err(of_arrays)
    }

    /// From the arrays of a program's own `container`, such as a "NetworkX graph".
    pub fn assemble(&self, links: Links, container: &str, observer: &Observer) -> Result<Input> {
        self.check_not_generated()?;
        let loaded = arrays::assemble(links, &self.of_readers()).map_err(of_arrays)?;
        let input = Input::of_file(self.reading.turned(loaded), observer);
        self.finished(Input { format: container.into(), ..input }, observer)
    }

    fn of_readers(&self) -> read::Options {
        self.reading.of_readers(self.unweighted)
    }

    fn check_not_generated(&self) -> Result<()> {
        ensure!(
            self.degree.is_none() && self.exponent.is_none() && self.weights.is_none(),
            "`degree`, `exponent` and `weights` are for generators such as er:200, not for files"
        );
        Ok(())
    }

    fn finished(&self, mut input: Input, observer: &Observer) -> Result<Input> {
        if self.largest_component {
            input.keep_largest_component(observer)?;
        }
        Ok(input)
    }

    fn generate(&self, family: &str, size: &str, observer: &Observer) -> Result<Input> {
        let (degree, exponent) = (self.degree.unwrap_or(6.0), self.exponent.unwrap_or(2.5));
        let shape = match family {
            "chain" => Shape::Chain,
            "ring" => Shape::Ring,
            "star" => Shape::Star,
            "er" => Shape::ErdosRenyi { degree },
            "sf" => Shape::ScaleFree { degree, exponent },
            _ => refuse!(
                "{}:{} is no file, and the generators are chain, ring, star, er and sf",
                family,
                size
            ),
        };
        let is_random = matches!(family, "er" | "sf");
        ensure!(
            self.reading == Reading::default(),
            "{}:{} is generated, so the options for reading a file do not apply",
            family,
            size
        );
        ensure!(
            is_random || self.degree.is_none(),
            "`degree` is for er and sf, not for {}",
            family
        );
        ensure!(
            family == "sf" || self.exponent.is_none(),
            "`exponent` is for sf, not for {}",
            family
        );
        let nodes = match size.parse::<usize>() {
            Ok(nodes) => nodes,
            Err(error) if *error.kind() == std::num::IntErrorKind::PosOverflow => {
                return Err(GenerateError::TooLarge.into());
            }
            _ => refuse!(
                "{}: expected a number of nodes after the colon, got {}",
                family,
                format!("{size:?}")
            ),
        };
        let usual = if is_random && !self.unweighted { Weights::Uniform } else { Weights::Unit };
        let drawn = generate(shape, nodes, self.weights.unwrap_or(usual), self.random.seed)?;
        if drawn.moved_links > 0 {
            observer.notice(message!(
                "no draw of this size is connected, so links on cycles were moved to join its parts: {}",
                drawn.moved_links
            ));
        }
        let (layout, aliases, is_part, is_by_appearance) = Default::default();
        Ok(Input {
            network: drawn.network,
            format: GENERATED.into(),
            layout,
            aliases,
            is_part,
            is_by_appearance,
        })
    }
}

fn of_arrays(error: read::ReadError) -> Error {
    Error::from(error).about("network")
}

/// Opens a file, unless it is too large to be read.
pub(super) fn open(path: &Path) -> Result<File> {
    let file = File::open(path)?;
    let metadata = file.metadata()?;
    ensure!(!metadata.is_dir(), "this is a folder, not a file");
    match metadata.len() {
        ..=MAX_BYTES => Ok(file),
        bytes => Err(Error::limit(message!(
            "the file has {} bytes, past the limit of {}",
            bytes,
            MAX_BYTES
        ))),
    }
}
