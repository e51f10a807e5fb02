//! Network files as people have them.
//!
//! The format, encoding and layout are detected. Whatever is dropped or assumed gets a notice, and
//! a file with two likely readings is an error that names the option to settle it. Messages spell
//! the [`Options`] as the flags of the `zealot` command.
//!
//! ```
//! use zealot_networks::read::{Options, read};
//!
//! let file = "Weight;Source;Target\n0,5;Ash;Elm\n2;Elm;Oak\n";
//! let network = read(file.as_bytes(), &Options::default())?.network;
//! assert_eq!((network.name(1).as_ref(), network.strength(1)), ("Elm", 2.5));
//! # Ok::<(), zealot_networks::read::ReadError>(())
//! ```

mod declared;
mod fields;
mod gml;
mod graphml;
mod listing;
mod market;
mod options;
mod pajek;
mod table;
mod text;
mod weights;

pub use self::options::{Format, Merge, Options};
pub use self::table::values::{Value, Values, read_values};
pub use self::text::{MAX_BYTES, Text, decode, normalise};
use crate::Network;

/// The deepest nesting in GML and GraphML.
const MAX_DEPTH: usize = 100;

/// A network, and what reading it involved.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The network. Nodes are named by their labels, or else by their ids.
    pub network: Network,
    /// Where nodes have both a label and an id, the one of them that is not the name. Else empty.
    pub aliases: Vec<String>,
    /// The format that was read.
    pub format: Format,
    /// What was dropped, merged or assumed.
    pub notices: Vec<String>,
}

/// Why a file is not a network.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{}{cause}", line.map_or(String::new(), |line| format!("line {line}: ")))]
#[non_exhaustive]
pub struct ReadError {
    /// The line, counted from 1, where there is one.
    pub line: Option<usize>,
    /// What is wrong, and what would settle it.
    pub cause: String,
    /// Whether the file is past a stated limit, rather than wrong.
    pub is_limit: bool,
}

impl ReadError {
    fn new(cause: impl Into<String>) -> Self {
        Self { line: None, cause: cause.into(), is_limit: false }
    }

    fn at(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    fn limit(self) -> Self {
        Self { is_limit: true, ..self }
    }

    fn too_deep(line: usize) -> Self {
        Self::at(line, format!("the nesting is past the limit of {MAX_DEPTH} levels")).limit()
    }
}

type Result<T, E = ReadError> = std::result::Result<T, E>;

/// A piece of the file, short and harmless enough to print.
fn quoted(piece: &str) -> String {
    let start: String = piece.chars().take(60).collect();
    format!("{start:?}{}", if start.len() < piece.len() { "…" } else { "" })
}

/// Reads a network from the bytes of a file, gzipped or not.
pub fn read(input: impl std::io::Read, options: &Options) -> Result<Loaded> {
    let Text { text, notice } = decode(input, options.encoding.as_deref())?;
    let mut listing =
        match options.format.map_or_else(|| detect(&text), |format| Ok(Some(format)))? {
            Some(Format::MatrixMarket) => market::read(&text, options)?,
            Some(Format::Gml) => gml::read(&text, options)?,
            Some(Format::GraphMl) => graphml::read(&text, options)?,
            Some(Format::Pajek) => pajek::read(&text, options)?,
            Some(Format::EdgeList | Format::Csv | Format::Matrix) | None => {
                table::read(&text, options)?
            }
        };
    drop(text);
    listing.notices.extend(notice);
    listing.assemble(options)
}

/// The format that the file announces. Tables announce none.
fn detect(text: &str) -> Result<Option<Format>> {
    let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
    let start = |line: &str| line.chars().take(40).collect::<String>().to_lowercase();
    let first = start(lines().next().ok_or_else(|| ReadError::new("the file is empty"))?);
    let head: Vec<String> =
        lines().filter(|line| !line.starts_with(['#', '%'])).take(20).map(start).collect();
    let opens = |line: &String, words: &[&str]| words.iter().any(|word| line.starts_with(word));
    let joined = head.join(" ").replace('[', " [ ");
    let words: Vec<&str> = joined.split_whitespace().collect();
    let is_dot = words.iter().take(4).any(|word| word.contains('{'))
        && matches!(words[0].trim_end_matches('{'), "graph" | "digraph" | "strict");
    let unsupported = |what: &str| {
        Err(ReadError::new(format!(
            "this is {what}, which is not read; save it as GraphML, GML or an edge table"
        )))
    };
    if first.starts_with('%') && first.trim_start_matches(['%', ' ']).starts_with("matrixmarket") {
        Ok(Some(Format::MatrixMarket))
    } else if opens(&first, &["<?xml", "<graphml", "<!", "<gexf", "<html"]) {
        Ok(Some(Format::GraphMl))
    } else if head.iter().any(|line| opens(line, &["*vertices", "*network"])) {
        Ok(Some(Format::Pajek))
    } else if words.windows(2).any(|pair| pair == ["graph", "["]) && !is_dot {
        Ok(Some(Format::Gml))
    } else if is_dot {
        unsupported("a Graphviz file")
    } else if opens(&first, &["{\"", "{ ", "[{", "[[", "[ "]) || first == "{" || first == "[" {
        unsupported("JSON")
    } else if first == "dl" || opens(&first, &["dl n=", "dl n ="]) {
        unsupported("a UCINET file")
    } else if opens(&first, &["nodedef>"]) {
        unsupported("a GDF file")
    } else {
        Ok(None)
    }
}
