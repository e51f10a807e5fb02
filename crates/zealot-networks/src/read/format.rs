//! The formats that are read.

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
    /// A node on each line, followed by its neighbours.
    AdjacencyList,
    /// Cytoscape's simple interaction format: a node, a relation, and other nodes.
    Sif,
    /// UCINET's DL.
    Dl,
    /// Gephi's GEXF.
    Gexf,
    /// JSON with nodes and links, as NetworkX and d3 have it, or a table in JSON.
    Json,
    /// An Excel workbook, `.xlsx`.
    Workbook,
    /// NumPy's `.npy` and `.npz`, and SciPy's sparse `.npz`.
    NumPy,
    /// MATLAB's `.mat`, versions 5 to 7.
    Matlab,
    /// An Excel workbook of before 2007, `.xls`.
    Xls,
    /// An OpenDocument workbook, `.ods`.
    Ods,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[
        Self::EdgeList,
        Self::Csv,
        Self::Matrix,
        Self::AdjacencyList,
        Self::Sif,
        Self::MatrixMarket,
        Self::Gml,
        Self::GraphMl,
        Self::Gexf,
        Self::Json,
        Self::Pajek,
        Self::Dl,
        Self::Workbook,
        Self::NumPy,
        Self::Matlab,
        Self::Xls,
        Self::Ods,
    ];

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
            Self::AdjacencyList => "adjlist",
            Self::Sif => "sif",
            Self::Dl => "dl",
            Self::Gexf => "gexf",
            Self::Json => "json",
            Self::Workbook => "xlsx",
            Self::NumPy => "numpy",
            Self::Matlab => "mat",
            Self::Xls => "xls",
            Self::Ods => "ods",
        }
    }

    pub(super) fn has_sheets(self) -> bool {
        matches!(self, Self::Workbook | Self::Xls | Self::Ods)
    }

    pub(super) fn has_variables(self) -> bool {
        matches!(self, Self::NumPy | Self::Matlab)
    }
}
