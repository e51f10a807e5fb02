//! What a caller can tell the readers.

/// A file format.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One link on each line, between spaces or tabs: plain, SNAP or KONECT.
    EdgeList,
    /// One link on each row, between commas, semicolons or bars.
    Csv,
    /// An adjacency matrix, with or without names.
    Matrix,
    /// Matrix Market.
    MatrixMarket,
    /// The Graph Modelling Language.
    Gml,
    /// GraphML.
    GraphMl,
    /// Pajek.
    Pajek,
}

impl Format {
    /// A short name in lower case.
    pub fn name(self) -> &'static str {
        match self {
            Self::EdgeList => "edgelist",
            Self::Csv => "csv",
            Self::Matrix => "matrix",
            Self::MatrixMarket => "mtx",
            Self::Gml => "gml",
            Self::GraphMl => "graphml",
            Self::Pajek => "pajek",
        }
    }
}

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
    /// The column or attribute that holds the weights.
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
}
