//! What is asked of a table with a number for each node, and what it gives.

use super::message::Remark;
use super::parts::Part;

/// What a table of values is read for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Purpose {
    /// The first opinions.
    Start,
    /// Those to be reached.
    Target,
    /// How much each node holds on to its first opinion.
    Stubborn,
}

impl Purpose {
    pub(super) const ALL: [Self; 3] = [Self::Start, Self::Target, Self::Stubborn];

    /// Whether a column is named for it, as "start" and "Initial opinion" are.
    pub(super) fn is_named_by(self, name: &str) -> bool {
        let words: &[&str] = match self {
            Self::Start => &["start", "initial", "x0"],
            Self::Target => &["target", "final", "xf"],
            Self::Stubborn => &["stubborn", "stubbornness"],
        };
        name.to_lowercase().split(|c: char| !c.is_alphanumeric()).any(|word| words.contains(&word))
    }
}

/// Settles which column of numbers is read.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ValueOptions {
    /// A column that is named for it is taken.
    pub purpose: Option<Purpose>,
    /// The column, by name or by number from 1.
    pub column: Option<String>,
}

/// One row of a table of values.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Value {
    /// The node's name.
    pub node: String,
    /// A finite number.
    pub value: f64,
    /// The line, counted from 1.
    pub line: usize,
}

/// A table of values, and what reading it involved.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Values {
    /// At least one row, in the file's order. A node may come more than once.
    pub rows: Vec<Value>,
    /// What was skipped or assumed.
    pub notices: Vec<String>,
    /// The same, each with the setting that would change it.
    pub remarks: Vec<Remark>,
    /// The sheet, file and column that were chosen, for people. It is empty if there was no choice.
    pub layout: String,
}

impl Values {
    /// As read from this `part` of a file, about which there are these `remarks`.
    pub(super) fn within(mut self, part: Option<Part>, remarks: Vec<Remark>) -> Self {
        let own = Some(self.layout).filter(|layout| !layout.is_empty());
        self.layout =
            Vec::from_iter(part.map(|part| part.title()).into_iter().chain(own)).join("; ");
        self.remarks.extend(remarks.into_iter().map(|remark| Remark { advice: None, ..remark }));
        self.notices = self.remarks.iter().map(|remark| remark.text.clone()).collect();
        self
    }
}
