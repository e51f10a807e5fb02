//! The options that settle what a file leaves open.

use std::io::Read;
use std::ops::RangeInclusive;
use std::path::Path;

use zealot_networks::generate::Weights;
use zealot_networks::read::{self, Format, Loaded, Merge, ReadError};

use crate::value::{Kind, OptionType, Value, one_of};
use crate::{choices, options};

options! {
    pub struct Reading in "Reading a file" {
        /// The file's format [default: detected]
        input_format: Option<Format>, shown "FORMAT";
        /// The encoding of a file with no byte-order mark, such as windows-1250
        encoding: Option<String>;
        /// What stands between a table's fields: one character, tab or space
        delimiter: Option<Delimiter>, shown "CHAR";
        /// The decimal mark of the weights
        decimal: Option<DecimalMark>, shown "MARK";
        /// Whether a table's first row is a header
        header: Option<Answer>, shown "ANSWER";
        /// The columns of a link's two ends, by name or by number from 1
        columns: Option<[String; 2]>, shown "FROM,TO";
        /// The column, attribute or variable that holds the weights
        weight: Option<String>;
        /// How the weights of a pair that is listed more than once become one
        merge: Option<Merge>, shown "RULE";
        /// Keep arcs: a source influences its target, and a matrix's row its column
        directed: bool;
        /// Keep arcs and turn them round, as when "a b" means that a follows b
        reversed: bool;
        /// Accept negative weights, as links between antagonists
        signed: bool;
        /// A matrix's rows and columns, or a table's two ends, are two sets of nodes
        two_mode: bool;
        /// One of a file's relations, by name or number, or all to merge them
        relation: Option<String>;
        /// One of a workbook's sheets, by name or number
        sheet: Option<String>;
        /// One of the arrays in a NumPy or MATLAB file, by name or number
        variable: Option<String>;
        /// The vector beside that array which has the nodes' names
        names: Option<String>, shown "VARIABLE";
        /// One of the files in a zip archive, by name or number
        member: Option<String>;
        /// Read only these lines of a table
        lines: Option<RangeInclusive<usize>>, shown "FIRST-LAST";
        /// Whether there are totals round a matrix or among links, to be left out
        totals: Option<Answer>, shown "ANSWER";
        /// Whether a cell may list several nodes, as in "Elm, Oak"
        split: Option<Answer>, shown "ANSWER";
    }
}

impl Reading {
    /// Reads a file.
    pub fn read(
        &self,
        input: impl Read,
        path: &Path,
        unweighted: bool,
    ) -> Result<Loaded, ReadError> {
        let mut options = self.of_readers(unweighted);
        options.file_name = path.file_name().map(|name| name.to_string_lossy().into());
        read::read(input, &options).map(|loaded| self.turned(loaded))
    }

    /// With its arcs as they are wanted.
    pub fn turned(&self, mut loaded: Loaded) -> Loaded {
        if self.reversed {
            loaded.network = loaded.network.reversed();
        }
        loaded
    }

    pub fn of_readers(&self, unweighted: bool) -> read::Options {
        let (own, mut options) = (self.clone(), read::Options::default());
        options.format = own.input_format;
        options.encoding = own.encoding;
        options.delimiter = own.delimiter.map(|delimiter| delimiter.0);
        options.decimal = own.decimal.map(|mark| mark.0);
        options.header = own.header.map(|answer| answer.0);
        options.columns = own.columns;
        options.weight = own.weight;
        options.merge = own.merge;
        options.unweighted = unweighted;
        options.directed = own.directed || own.reversed;
        options.signed = own.signed;
        options.two_mode = own.two_mode;
        options.relation = own.relation;
        options.sheet = own.sheet;
        options.variable = own.variable;
        options.names = own.names;
        options.member = own.member;
        options.lines = own.lines;
        options.totals = own.totals.map(|answer| answer.0);
        options.split = own.split.map(|answer| answer.0);
        options
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Answer(bool);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Delimiter(char);

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DecimalMark(char);

choices!(DecimalMark, [("point", Self('.')), ("comma", Self(','))]);
choices!(Format, Self::ALL.iter().map(|&format| (format.name(), format)));
choices!(Weights, [("unit", Self::Unit), ("uniform", Self::Uniform)]);
choices!(
    Merge,
    [
        ("sum", Self::Sum),
        ("mean", Self::Mean),
        ("max", Self::Max),
        ("min", Self::Min),
        ("first", Self::First),
        ("last", Self::Last),
    ]
);

impl OptionType for Answer {
    const KIND: Kind = Kind::Answer;

    fn parse(value: Value) -> Result<Self, String> {
        match value {
            Value::Switch(is_so) => Ok(Self(is_so)),
            word => one_of(word, Self::choices().into_iter().zip([Self(true), Self(false)])),
        }
    }

    fn choices() -> Vec<&'static str> {
        vec!["yes", "no"]
    }
}

impl OptionType for Delimiter {
    const KIND: Kind = Kind::Name;

    fn parse(value: Value) -> Result<Self, String> {
        match value.into_text()?.as_str() {
            "tab" | "\\t" => Ok(Self('\t')),
            "space" => Ok(Self(' ')),
            text => match text.parse() {
                Ok(character) if !matches!(character, '"' | '\n' | '\r') => Ok(Self(character)),
                _ => Err("expected tab, space, or one character other than a quote".into()),
            },
        }
    }
}

fn pair(value: Value, separator: char) -> Option<[String; 2]> {
    if let Value::Text(text) = &value {
        return text.split_once(separator).map(|(a, b)| [a, b].map(|part| part.trim().into()));
    }
    let parts = value.into_parts(separator).into_iter().map(Value::into_text);
    parts.collect::<Result<Vec<_>, _>>().ok()?.try_into().ok()
}

impl OptionType for [String; 2] {
    const KIND: Kind = Kind::Pair;

    fn parse(value: Value) -> Result<Self, String> {
        pair(value, ',').ok_or("expected two columns with a comma between them".into())
    }
}

impl OptionType for RangeInclusive<usize> {
    const KIND: Kind = Kind::Pair;

    fn parse(value: Value) -> Result<Self, String> {
        let range = |[first, last]: [String; 2]| Some(first.parse().ok()?..=last.parse().ok()?);
        pair(value, '-')
            .and_then(range)
            .ok_or("expected a first and a last line, as in 1-20".into())
    }
}
