//! Options that settle what a file leaves open.

use anyhow::{Context, Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use zealot_networks::read::{Format, Merge, Options};

/// A parser for one of a few words, each with its meaning.
pub(super) fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    choices: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    let meaning = move |word: String| {
        choices
            .iter()
            .find(|choice| choice.0 == word)
            .map(|choice| choice.1)
            .context("no such choice")
    };
    PossibleValuesParser::new(choices.map(|choice| choice.0)).try_map(meaning)
}

const FORMATS: [Format; 7] = [
    Format::EdgeList,
    Format::Csv,
    Format::Matrix,
    Format::MatrixMarket,
    Format::Gml,
    Format::GraphMl,
    Format::Pajek,
];
const MERGES: [(&str, Merge); 6] = [
    ("sum", Merge::Sum),
    ("mean", Merge::Mean),
    ("max", Merge::Max),
    ("min", Merge::Min),
    ("first", Merge::First),
    ("last", Merge::Last),
];

#[derive(Debug, Default, PartialEq, clap::Args)]
#[command(next_help_heading = "Reading a file")]
pub(super) struct Reading {
    /// The file's format [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(FORMATS.map(|format| (format.name(), format))))]
    input_format: Option<Format>,
    /// The encoding of a file with no byte-order mark, such as windows-1250
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// What stands between a table's fields: one character, tab or space
    #[arg(long, value_name = "CHAR", value_parser = delimiter)]
    delimiter: Option<char>,
    /// The decimal mark of the weights
    #[arg(long, value_name = "MARK", value_parser = one_of([("point", '.'), ("comma", ',')]))]
    decimal: Option<char>,
    /// Whether a table's first row is a header
    #[arg(long, value_name = "ANSWER", value_parser = one_of([("yes", true), ("no", false)]))]
    header: Option<bool>,
    /// The columns of a link's two ends, by name or by number from 1
    #[arg(long, value_name = "FROM,TO", value_parser = columns)]
    columns: Option<[String; 2]>,
    /// The column or attribute that holds the weights
    #[arg(long, value_name = "NAME")]
    weight: Option<String>,
    /// How the weights of a pair that is listed more than once become one
    #[arg(long, value_name = "RULE", value_parser = one_of(MERGES))]
    merge: Option<Merge>,
    /// Keep arcs: a source influences its target, and a matrix's row its column
    #[arg(long)]
    directed: bool,
    /// Keep arcs and turn them round, as when "a b" means that a follows b
    #[arg(long)]
    pub(super) reversed: bool,
    /// Accept negative weights, as links between antagonists
    #[arg(long)]
    signed: bool,
}

fn delimiter(text: &str) -> Result<char> {
    match text {
        "tab" | "\\t" => Ok('\t'),
        "space" => Ok(' '),
        _ => match text.parse() {
            Ok(character) if !matches!(character, '"' | '\n' | '\r') => Ok(character),
            _ => bail!("expected tab, space, or one character other than a quote"),
        },
    }
}

fn columns(text: &str) -> Result<[String; 2]> {
    let (from, to) =
        text.split_once(',').context("expected two columns with a comma between them")?;
    Ok([from, to].map(|column| column.trim().into()))
}

impl Reading {
    pub(super) fn options(&self, unweighted: bool) -> Options {
        let mut options = Options::default();
        options.format = self.input_format;
        options.encoding = self.encoding.clone();
        options.delimiter = self.delimiter;
        options.decimal = self.decimal;
        options.header = self.header;
        options.columns = self.columns.clone();
        options.weight = self.weight.clone();
        options.merge = self.merge;
        options.unweighted = unweighted;
        options.directed = self.directed || self.reversed;
        options.signed = self.signed;
        options
    }
}
