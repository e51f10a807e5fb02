//! A table with a number for each node, such as its opinion.

use super::delimiter;
use crate::read::fields::Rows;
use crate::read::weights::{Spelling, is_number, spelling};
use crate::read::{ReadError, Result, Text, decode, quoted};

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
}

/// Reads a table of two columns: a node, and its value.
pub fn read_values(input: impl std::io::Read) -> Result<Values> {
    let Text { text, notice } = decode(input, None)?;
    let mut values = Values { rows: Vec::new(), notices: notice.into_iter().collect() };
    for (index, row) in Rows::new(&text, delimiter::detect(&text)).enumerate() {
        let row = row?;
        match (spelling(row.get(1)), row.fields.len()) {
            (None, 2) if index == 0 && !is_number(row.get(0)) => {}
            (Some(Spelling::Clear(value, _) | Spelling::Unclear { fraction: value, .. }), 2)
                if value.is_finite() =>
            {
                values.rows.push(Value { node: row.get(0).into(), value, line: row.line })
            }
            _ => {
                let got = quoted(&row.fields.join(" "));
                return Err(row.error(format!("expected a node and a finite number, got {got}")));
            }
        }
    }
    if values.rows.is_empty() { Err(ReadError::new("the table has no values")) } else { Ok(values) }
}
