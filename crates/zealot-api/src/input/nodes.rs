//! Sets of nodes: by name, `all`, `top:K`, `random:K` or `@file`.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use zealot_networks::Random;
use zealot_networks::read::{decode, normalise};
use zealot_options::{Kind, OptionType, Phrase, Term, Value, message, nearest};

use super::network::{GENERATED, Input};
use super::source::open;
use crate::error::{Error, Result};
use crate::observer::Observer;

#[derive(Debug, Clone, PartialEq)]
pub enum NodeSet {
    /// Names between commas, a word such as `all` or `top:3`, or `@` and a file.
    Typed(String),
    File(PathBuf),
    /// Places in the network.
    Places(Vec<usize>),
}

impl OptionType for NodeSet {
    const KIND: Kind = Kind::Nodes;

    fn parse(value: Value) -> Result<Self, String> {
        match value {
            Value::Nodes(places) => Ok(Self::Places(places)),
            Value::File(path) => Ok(Self::File(path)),
            typed => typed.into_text().map(|text| Self::Typed(normalise(&text).trim().into())),
        }
    }
}

pub(crate) struct Directory<'a> {
    pub(super) input: &'a Input,
    pub(super) observer: &'a Observer,
    seed: u64,
    /// Built only when a node is named, as it is slow on a large network.
    index: OnceCell<[HashMap<Cow<'a, str>, usize>; 2]>,
}

impl<'a> Directory<'a> {
    pub(super) fn new(input: &'a Input, seed: u64, observer: &'a Observer) -> Self {
        Self { input, observer, seed, index: OnceCell::new() }
    }

    /// The nodes that the values of an option name, in rising order.
    pub(super) fn select(&self, option: &str, sets: &[NodeSet]) -> Result<Vec<usize>> {
        let select = |set: &NodeSet| match set {
            NodeSet::Typed(text) => self.typed(option, text),
            NodeSet::File(path) => self.file(path).map_err(|error| error.at(path.display())),
            NodeSet::Places(places) => {
                self.check_places(places.iter().copied()).map(|()| places.clone())
            }
        };
        let nodes: Result<Vec<usize>> = sets.iter().map(select).flatten_ok().collect();
        let mut nodes = nodes.map_err(|error| error.about(option))?;
        nodes.sort_unstable();
        if let Some(&node) = nodes.iter().tuple_windows().find(|(a, b)| a == b).map(|pair| pair.0) {
            self.observer.notice(message!(
                "{} names {} more than once; each node counts once",
                Term::Subject(option.into()),
                self.input.network.name(node)
            ));
            nodes.dedup();
        }
        Ok(nodes)
    }

    pub(super) fn check_places(&self, mut places: impl Iterator<Item = usize>) -> Result<()> {
        let nodes = self.input.network.node_count();
        ensure!(places.all(|place| place < nodes), "expected places under {}", nodes);
        Ok(())
    }

    /// Whether the sets are only this word, which has a meaning of its own.
    pub(super) fn is_word(&self, sets: &[NodeSet], word: &str) -> bool {
        let is_word = matches!(sets, [NodeSet::Typed(text)] if text == word);
        if is_word {
            self.mention_namesake(word);
        }
        is_word
    }

    /// Whether the sets are the word `none`. It yields to a node of that name, so that no
    /// command changes its meaning.
    pub(super) fn is_none(&self, sets: &[NodeSet]) -> bool {
        let is_word = matches!(sets, [NodeSet::Typed(text)] if text == "none");
        let is_node = is_word && self.input.format != GENERATED && self.find("none").is_some();
        if is_node {
            let cause = "none was taken for the node of that name; `budget 0` gives no signal";
            self.observer.notice(message!(cause));
        }
        is_word && !is_node
    }

    /// Says so if such a word is also a name.
    fn mention_namesake(&self, word: &str) {
        let network = &self.input.network;
        if self.input.format != GENERATED
            && (0..network.node_count()).any(|node| network.name(node) == word)
        {
            let template = "{} was not taken for the node of that name; write '\"{}\"' for that";
            self.observer.notice(message!(template, word, word));
        }
    }

    fn typed(&self, option: &str, value: &str) -> Result<Vec<usize>> {
        let (network, nodes) = (&self.input.network, self.input.network.node_count());
        let count = |text: &str| {
            let count = text.parse().ok().filter(|count| (1..=nodes).contains(count));
            let template = "expected a count from 1 to {} after the colon, got {}";
            count.ok_or_else(|| message!(template, nodes, format!("{text:?}")))
        };
        let set = if value == "all" {
            (0..nodes).collect()
        } else if let Some(text) = value.strip_prefix("top:") {
            network.by_falling_degree()[..count(text)?].to_vec()
        } else if let Some(text) = value.strip_prefix("random:") {
            // The hyphens are part of the seed, which must keep giving the same sets.
            Random::new(self.seed, &format!("--{option}")).subset(nodes, count(text)?)
        } else if let Some(path) = value
            .strip_prefix('@')
            .filter(|path| std::fs::exists(path).unwrap_or(false) || self.list(value).is_err())
        {
            self.file(path.as_ref()).map_err(|error| error.at(path))?
        } else {
            return self.list(value);
        };
        self.mention_namesake(value);
        Ok(set)
    }

    /// One name on a line, or several between commas or blanks.
    fn file(&self, path: &Path) -> Result<Vec<usize>> {
        let text = decode(open(path)?, None)?;
        text.notice.iter().for_each(|notice| self.observer.notice(notice.to_message()));
        let mut nodes = Vec::new();
        for (number, line) in (1..).zip(text.text.lines().map(str::trim)) {
            let is_blank = line.trim_matches([',', ';', ' ']).is_empty()
                || line.starts_with('#') && self.find(line).is_none();
            if !is_blank {
                let by_blanks = || {
                    line.split([' ', '\t', ';'])
                        .filter(|name| !name.is_empty())
                        .map(|name| self.find(name))
                        .collect::<Option<_>>()
                };
                nodes.extend(
                    self.list(line)
                        .or_else(|error| by_blanks().ok_or(error))
                        .map_err(|error| error.at(format!("line {number}")))?,
                );
            }
        }
        ensure!(!nodes.is_empty(), "the file names no node");
        Ok(nodes)
    }

    /// Names between commas. One that holds a comma needs double quotes, unless it stands alone.
    fn list(&self, text: &str) -> Result<Vec<usize>> {
        if let Some(node) = self.find(text) {
            return Ok(vec![node]);
        }
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .trim(csv::Trim::All)
            .from_reader(text.as_bytes());
        let mut nodes = Vec::new();
        for record in reader.records() {
            for name in
                record.map_err(|error| error.to_message())?.iter().filter(|name| !name.is_empty())
            {
                nodes.push(self.node(name)?);
            }
        }
        ensure!(!nodes.is_empty(), "expected at least one node");
        Ok(nodes)
    }

    pub(super) fn node(&self, name: &str) -> Result<usize> {
        self.find(name).ok_or_else(|| self.unknown(name))
    }

    pub(super) fn find(&self, name: &str) -> Option<usize> {
        let Input { network, aliases, .. } = self.input;
        let [by_name, by_alias] = self.index.get_or_init(|| {
            // Where labels repeat they are the aliases, and a repeated one names no node.
            let repeated: HashSet<&String> = aliases.iter().duplicates().collect();
            let aliases = aliases.iter().zip(0..).filter(|(alias, _)| !repeated.contains(alias));
            [
                (0..network.node_count()).map(|node| (network.name(node), node)).collect(),
                aliases.map(|(alias, node)| (alias.into(), node)).collect(),
            ]
        });
        let (named, aliased) = (by_name.get(name), by_alias.get(name));
        if let Some(&other) = aliased.filter(|&other| named.is_some_and(|node| node != other)) {
            let template = "{} was taken for the node of that name; it is also the id of {}";
            self.observer.notice(message!(template, name, network.name(other)));
        }
        named.or(aliased).copied()
    }

    pub(super) fn unknown(&self, name: &str) -> Error {
        let Input { network, aliases, is_part, .. } = self.input;
        let holders = aliases
            .iter()
            .positions(|alias| alias == name)
            .map(|node| network.name(node))
            .take(10)
            .join(", ");
        let quoted = format!("{name:?}");
        if !holders.is_empty() {
            return message!(
                "several nodes have the label {}; name one by its id: {}",
                quoted,
                holders
            )
            .into();
        }
        let names = (0..network.node_count())
            .map(|node| network.name(node))
            .chain(aliases.iter().map(Cow::from));
        let near =
            nearest(name, names, 3).iter().unique().map(|name| format!("{name:?}")).join(", ");
        let place = if *is_part { " in the largest component" } else { "" };
        message!("unknown node {}{}; the nearest names are {}", quoted, place, near).into()
    }
}
