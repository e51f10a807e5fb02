//! A number for each node: one for all, a file, or a program's table.

use std::path::{Path, PathBuf};

use foldhash::HashMap;
use itertools::Itertools;
use zealot_networks::read::{Purpose, ValueOptions, read_values_with};
use zealot_options::{Kind, Message, OptionType, Phrase, Term, Value, message, number};

use super::nodes::Directory;
use super::source::open;
use crate::error::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub enum ByNode {
    Uniform(f64),
    File(PathBuf),
    /// Places in the network, each with its number.
    Table(Vec<(usize, f64)>),
}

impl OptionType for ByNode {
    const KIND: Kind = Kind::ByNode;

    fn parse(value: Value) -> Result<Self, String> {
        match value {
            Value::ByNode(table) => Ok(Self::Table(table)),
            Value::File(path) => Ok(Self::File(path)),
            Value::Text(text) if text.starts_with('@') => Ok(Self::File(text[1..].into())),
            value => {
                number(value).map(Self::Uniform).map_err(|expected| expected + ", or @ and a file")
            }
        }
    }
}

pub(super) struct Rows {
    /// Each node with its number, in rising order.
    pub(super) values: Vec<(usize, f64)>,
    /// What was chosen in a file, if there was a choice.
    pub(super) layout: String,
}

impl ByNode {
    /// What a message calls it, where it was given for `option`.
    pub(super) fn title(&self, option: &str) -> Message {
        match self {
            Self::File(path) => path.display().to_message(),
            _ => Term::Option(option.into()).to_message(),
        }
    }

    pub(super) fn rows(
        &self,
        purpose: Purpose,
        column: Option<&str>,
        directory: &Directory<'_>,
    ) -> Result<Rows> {
        let option = match purpose {
            Purpose::Target => "target",
            Purpose::Stubborn => "stubborn",
            _ => "start",
        };
        let plain = |values| Rows { values, layout: String::new() };
        let rows = match self {
            Self::File(path) => read(path, (purpose, option), column, directory)
                .map_err(|error| error.at(path.display())),
            _ if column.is_some() => Err(message!("only a file has columns to choose from").into()),
            Self::Uniform(value) => Ok(plain(
                (0..directory.input.network.node_count()).map(|node| (node, *value)).collect(),
            )),
            Self::Table(table) => {
                directory.check_places(table.iter().map(|row| row.0)).and_then(|()| {
                    ensure!(table.iter().map(|row| row.0).all_unique(), "expected each node once");
                    Ok(plain(table.iter().copied().sorted_by_key(|row| row.0).collect()))
                })
            }
        };
        rows.map_err(|error| error.about(option))
    }
}

fn read(
    path: &Path,
    (purpose, option): (Purpose, &str),
    column: Option<&str>,
    directory: &Directory<'_>,
) -> Result<Rows> {
    let (mut options, prefix) = (ValueOptions::default(), format!("{option}_"));
    (options.purpose, options.column) = (Some(purpose), column.map(String::from));
    let table = read_values_with(open(path)?, &options)
        .map_err(|error| Error::of_reader(error, &prefix))?;
    let notice = |message| directory.observer.notice(message!("{}: {}", path.display(), message));
    table.remarks.iter().for_each(|remark| notice(Message::of_remark(remark, &prefix)));
    // A target for a node that was left out of the network could not be met.
    let may_stray = directory.input.is_part && purpose != Purpose::Target;
    let (mut rows, mut strays) = (HashMap::default(), Vec::new());
    for row in &table.rows {
        let at_line = |error: Error| error.at(format!("line {}", row.line));
        let node = match directory.find(&row.node) {
            Some(node) => node,
            None if may_stray => {
                strays.push(&row.node);
                continue;
            }
            None => return Err(at_line(directory.unknown(&row.node))),
        };
        if let Some(earlier) = rows.insert(node, row) {
            let name = format!("{:?}", row.node);
            return Err(at_line(
                message!("the node {} is repeated from line {}", name, earlier.line).into(),
            ));
        }
    }
    if let Some(first) = strays.first() {
        ensure!(!rows.is_empty(), "no node of the table is in the largest component");
        notice(message!(
            "nodes that are not in the largest component were skipped: {}, such as {}",
            strays.len(),
            first
        ));
    }
    let values = rows.into_iter().map(|(node, row)| (node, row.value)).sorted_by_key(|row| row.0);
    Ok(Rows { values: values.collect(), layout: table.layout })
}
