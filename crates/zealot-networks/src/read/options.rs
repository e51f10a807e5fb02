//! What a caller can tell the readers.

use std::ops::RangeInclusive;

use super::format::Format;

/// How the weights of a pair that is listed more than once become one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Merge {
    /// Their sum, equal ones included.
    Sum,
    /// Their mean.
    Mean,
    /// The largest.
    Max,
    /// The smallest.
    Min,
    /// The first in the file.
    First,
    /// The last in the file.
    Last,
}

/// Settles what detection cannot. `None` means to detect.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// The format.
    pub format: Option<Format>,
    /// The encoding of a file with no byte-order mark, such as `windows-1250`.
    pub encoding: Option<String>,
    /// The character between a table's fields. A space stands for any run of blanks.
    pub delimiter: Option<char>,
    /// The decimal mark of weights, `.` or `,`.
    pub decimal: Option<char>,
    /// Whether a table's first row is a header.
    pub header: Option<bool>,
    /// The columns of a link's two ends, by name or by number from 1.
    pub columns: Option<[String; 2]>,
    /// The column, attribute or variable that holds the weights.
    pub weight: Option<String>,
    /// With `None`, a pair with different weights is an error.
    pub merge: Option<Merge>,
    /// Gives every link the weight 1.
    pub unweighted: bool,
    /// Keeps arcs: a source influences its target, and a matrix's row its column. A link that the
    /// file declares undirected becomes both arcs.
    pub directed: bool,
    /// Accepts negative weights.
    pub signed: bool,
    /// A matrix's rows and columns, or a table's sources and targets, are two sets of nodes.
    pub two_mode: bool,
    /// One of several relations, by name or number, or `all` to merge them.
    pub relation: Option<String>,
    /// One of a workbook's sheets, by name or by number from 1.
    pub sheet: Option<String>,
    /// One of the arrays of a NumPy or MATLAB file, by name or by number from 1.
    pub variable: Option<String>,
    /// The vector beside that array which has its nodes' names.
    pub names: Option<String>,
    /// One of the files in a zip archive, by name or by number from 1.
    pub member: Option<String>,
    /// The only lines of a table that are read, counted from 1.
    pub lines: Option<RangeInclusive<usize>>,
    /// Whether there are totals round a matrix or among links, which are left out.
    pub totals: Option<bool>,
    /// Whether a cell of a table may list several nodes, as in "Elm, Oak".
    pub split: Option<bool>,
    /// The file's name, whose extension is evidence of a table's layout.
    pub file_name: Option<String>,
}

impl Options {
    /// Follows advice. A setting that leaves its value to the caller changes nothing.
    pub fn set(&mut self, setting: &Setting) {
        match setting.clone() {
            Setting::Format(format) => self.format = Some(format),
            Setting::Decimal(mark) => self.decimal = Some(mark),
            Setting::Header(header) => self.header = Some(header),
            Setting::Columns(columns) => self.columns = Some(columns),
            Setting::Weight(weight) => self.weight = Some(weight),
            Setting::Unweighted => self.unweighted = true,
            Setting::Directed => self.directed = true,
            Setting::Signed => self.signed = true,
            Setting::TwoMode => self.two_mode = true,
            Setting::Relation(relation) => self.relation = Some(relation),
            Setting::Sheet(sheet) => self.sheet = Some(sheet),
            Setting::Variable(variable) => self.variable = Some(variable),
            Setting::Names(names) => self.names = Some(names),
            Setting::Member(member) => self.member = Some(member),
            Setting::Lines(lines) => self.lines = Some(lines),
            Setting::Totals(totals) => self.totals = Some(totals),
            Setting::Split(split) => self.split = Some(split),
            Setting::Column(_) | Setting::Open(_) => {}
        }
    }

    /// In lower case, and without that of gzip.
    pub(super) fn extension(&self) -> String {
        let name = self.file_name.as_deref().unwrap_or_default().to_lowercase();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        name.rsplit_once('.').map_or("", |(_, extension)| extension).into()
    }
}

/// A value for the field of [`Options`] that has the same name.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Setting {
    Format(Format),
    Decimal(char),
    Header(bool),
    Columns([String; 2]),
    Weight(String),
    Unweighted,
    Directed,
    Signed,
    TwoMode,
    Relation(String),
    Sheet(String),
    Variable(String),
    Names(String),
    Member(String),
    Lines(RangeInclusive<usize>),
    Totals(bool),
    Split(bool),
    /// That of [`ValueOptions`](super::ValueOptions).
    Column(String),
    /// The field of this name, with a value that only the caller can know.
    Open(&'static str),
}

impl Setting {
    /// The name of the field, and the value in words if it is more than a switch.
    pub fn parts(&self) -> (&'static str, Option<String>) {
        let with = |field, value: &str| (field, Some(value.to_owned()));
        let answer = |field, is_so: &bool| with(field, if *is_so { "yes" } else { "no" });
        match self {
            Self::Format(format) => with("format", format.name()),
            Self::Decimal(mark) => with("decimal", if *mark == ',' { "comma" } else { "point" }),
            Self::Header(header) => answer("header", header),
            Self::Columns(columns) => with("columns", &columns.join(",")),
            Self::Weight(weight) => with("weight", weight),
            Self::Unweighted => ("unweighted", None),
            Self::Directed => ("directed", None),
            Self::Signed => ("signed", None),
            Self::TwoMode => ("two_mode", None),
            Self::Relation(relation) => with("relation", relation),
            Self::Sheet(sheet) => with("sheet", sheet),
            Self::Variable(variable) => with("variable", variable),
            Self::Names(names) => with("names", names),
            Self::Member(member) => with("member", member),
            Self::Lines(lines) => with("lines", &format!("{}-{}", lines.start(), lines.end())),
            Self::Totals(totals) => answer("totals", totals),
            Self::Split(split) => answer("split", split),
            Self::Column(column) => with("column", column),
            Self::Open(field) => (field, None),
        }
    }
}
