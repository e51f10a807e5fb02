//! Options that settle what a file leaves open, and the readers' advice in their terms.
//!
//! It serves this workspace's two commands, and is no interface for other programs.

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Context, Result, bail};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use zealot_networks::read::{Format, Loaded, Merge, Options, ReadError, Setting, read};

/// A parser for one of a few words, each with its meaning.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<_> = choices.into_iter().collect();
    let words = PossibleValuesParser::new(choices.iter().map(|choice| choice.0));
    words.try_map(move |word| {
        let choice = choices.iter().find(|choice| choice.0 == word);
        choice.map(|choice| choice.1).context("no such choice")
    })
}

const ANSWERS: [(&str, bool); 2] = [("yes", true), ("no", false)];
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
#[allow(missing_docs, reason = "clap would make it the description of the command")]
pub struct Reading {
    /// The file's format [default: detected]
    #[arg(long, value_name = "FORMAT", value_parser = one_of(Format::ALL.iter().map(|&format| (format.name(), format))))]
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
    #[arg(long, value_name = "ANSWER", value_parser = one_of(ANSWERS))]
    header: Option<bool>,
    /// The columns of a link's two ends, by name or by number from 1
    #[arg(long, value_name = "FROM,TO", value_parser = columns)]
    columns: Option<[String; 2]>,
    /// The column, attribute or variable that holds the weights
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
    reversed: bool,
    /// Accept negative weights, as links between antagonists
    #[arg(long)]
    signed: bool,
    /// A matrix's rows and columns, or a table's two ends, are two sets of nodes
    #[arg(long)]
    two_mode: bool,
    /// One of a file's relations, by name or number, or all to merge them
    #[arg(long, value_name = "NAME")]
    relation: Option<String>,
    /// One of a workbook's sheets, by name or number
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// One of the arrays in a NumPy or MATLAB file, by name or number
    #[arg(long, value_name = "NAME")]
    variable: Option<String>,
    /// The vector beside that array which has the nodes' names
    #[arg(long, value_name = "VARIABLE")]
    names: Option<String>,
    /// One of the files in a zip archive, by name or number
    #[arg(long, value_name = "NAME")]
    member: Option<String>,
    /// Read only these lines of a table
    #[arg(long, value_name = "FIRST-LAST", value_parser = lines)]
    lines: Option<RangeInclusive<usize>>,
    /// Whether a matrix's last row and column, or its first, are totals, to be left out
    #[arg(long, value_name = "ANSWER", value_parser = one_of(ANSWERS))]
    totals: Option<bool>,
    /// Whether a cell may list several nodes, as in "Elm, Oak"
    #[arg(long, value_name = "ANSWER", value_parser = one_of(ANSWERS))]
    split: Option<bool>,
}

fn lines(text: &str) -> Result<RangeInclusive<usize>> {
    let range = |(first, last): (&str, &str)| Some(first.parse().ok()?..=last.parse().ok()?);
    text.split_once('-').and_then(range).context("expected a first and a last line, as in 1-20")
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
    /// Reads a network. The notices, or the error, give their advice as flags.
    pub fn read(
        &self,
        input: impl Read,
        path: &Path,
        unweighted: bool,
    ) -> Result<Loaded, ReadError> {
        self.read_spelt(input, path, unweighted, flag)
    }

    /// The same, with each setting of the advice as `spell` has it.
    pub fn read_spelt(
        &self,
        input: impl Read,
        path: &Path,
        unweighted: bool,
        spell: fn(&Setting) -> String,
    ) -> Result<Loaded, ReadError> {
        let mut options = self.options();
        options.unweighted = unweighted;
        options.file_name = path.file_name().map(|name| name.to_string_lossy().into());
        let mut loaded = read(input, &options).map_err(|error| error.spelt(spell))?;
        loaded.notices = loaded.remarks.iter().map(|remark| remark.spelt(spell)).collect();
        if self.reversed {
            loaded.network = loaded.network.reversed();
        }
        Ok(loaded)
    }

    /// Whether a matrix loses a node.
    pub fn leaves_out_totals(&self) -> bool {
        self.totals == Some(true)
    }

    fn options(&self) -> Options {
        let mut options = Options::default();
        options.format = self.input_format;
        options.encoding = self.encoding.clone();
        options.delimiter = self.delimiter;
        options.decimal = self.decimal;
        options.header = self.header;
        options.columns = self.columns.clone();
        options.weight = self.weight.clone();
        options.merge = self.merge;
        options.directed = self.directed || self.reversed;
        options.signed = self.signed;
        options.two_mode = self.two_mode;
        options.relation = self.relation.clone();
        options.sheet = self.sheet.clone();
        options.variable = self.variable.clone();
        options.names = self.names.clone();
        options.member = self.member.clone();
        options.lines = self.lines.clone();
        options.totals = self.totals;
        options.split = self.split;
        options
    }
}

/// A setting as it is typed in a shell.
pub fn flag(setting: &Setting) -> String {
    let (field, value) = setting.parts();
    let name = if field == "format" { "input-format".into() } else { field.replace('_', "-") };
    let Some(value) = value else { return format!("--{name}") };
    let gap = if value.starts_with('-') { '=' } else { ' ' };
    if value.chars().all(|c| c.is_alphanumeric() || ",._-".contains(c)) {
        format!("--{name}{gap}{value}")
    } else {
        format!("--{name}{gap}'{}'", value.replace('\'', r"'\''"))
    }
}
