//! Sets of nodes: by name, `all`, `top:K`, `random:K` or `@file`.

use std::borrow::Cow;
use std::cell::OnceCell;

use anyhow::{Context, Result, bail, ensure};
use foldhash::{HashMap, HashSet};
use itertools::Itertools;
use zealot_networks::Random;
use zealot_networks::read::{decode, normalise};
use zealot_pipeline::nearest;

use super::source::{Input, Source, open};
use crate::output::notice;

pub(crate) struct Directory<'a> {
    input: &'a Input,
    source: Option<&'a Source>,
    /// Built only when a node is named, as it is slow on a large network.
    index: OnceCell<[HashMap<Cow<'a, str>, usize>; 2]>,
}

impl<'a> Directory<'a> {
    /// With no `source`, only names can be looked up.
    pub(crate) fn new(input: &'a Input, source: Option<&'a Source>) -> Self {
        Self { input, source, index: OnceCell::new() }
    }

    /// The table that a program handed over for this word.
    pub(super) fn given(&self, word: &str) -> Option<&'a [(usize, f64)]> {
        Some(self.source?.given.as_ref()?.tables.get(word)?)
    }

    /// The nodes that the values of an option name, in rising order.
    pub(super) fn select(&self, option: &str, values: &[String]) -> Result<Vec<usize>> {
        let select = |value: &String| {
            self.set(option, normalise(value).trim()).with_context(|| option.to_owned())
        };
        let mut nodes: Vec<usize> = values.iter().map(select).flatten_ok().try_collect()?;
        nodes.sort_unstable();
        if let Some(&node) = nodes.iter().tuple_windows().find(|(a, b)| a == b).map(|pair| pair.0) {
            notice(format_args!(
                "{option} names {} more than once; each node counts once",
                self.input.network.name(node)
            ));
            nodes.dedup();
        }
        Ok(nodes)
    }

    /// Says so if a word with a meaning of its own is also a name.
    pub(super) fn mention_namesake(&self, word: &str) {
        let network = &self.input.network;
        if self.input.format != "generated"
            && (0..network.node_count()).any(|node| network.name(node) == word)
        {
            notice(format_args!(
                "{word} was not taken for the node of that name; write '\"{word}\"' for that"
            ));
        }
    }

    fn set(&self, option: &str, value: &str) -> Result<Vec<usize>> {
        let (network, nodes) = (&self.input.network, self.input.network.node_count());
        let count = |text: &str| {
            let count = text.parse().ok().filter(|count| (1..=nodes).contains(count));
            count.with_context(|| {
                format!("expected a count from 1 to {nodes} after the colon, got {text:?}")
            })
        };
        let set = if let Some(table) = self.given(value) {
            return Ok(table.iter().map(|row| row.0).collect());
        } else if value == "all" {
            (0..nodes).collect()
        } else if let Some(text) = value.strip_prefix("top:") {
            network.by_falling_degree()[..count(text)?].to_vec()
        } else if let Some(text) = value.strip_prefix("random:") {
            Random::new(self.source.map_or(0, |source| source.seed), option)
                .subset(nodes, count(text)?)
        } else if let Some(path) = value
            .strip_prefix('@')
            .filter(|path| std::fs::exists(path).unwrap_or(false) || self.list(value).is_err())
        {
            self.file(path).with_context(|| path.to_owned())?
        } else {
            return self.list(value);
        };
        self.mention_namesake(value);
        Ok(set)
    }

    /// One name on a line, or several between commas or blanks.
    fn file(&self, path: &str) -> Result<Vec<usize>> {
        let text = decode(open(path.as_ref())?, None)?;
        text.notice.iter().for_each(notice);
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
                        .with_context(|| format!("line {number}"))?,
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
            for name in record?.iter().filter(|name| !name.is_empty()) {
                nodes.push(self.find(name).map_or_else(|| self.unknown(name), Ok)?);
            }
        }
        ensure!(!nodes.is_empty(), "expected at least one node");
        Ok(nodes)
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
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
            notice(format_args!(
                "{name} was taken for the node of that name; it is also the id of {}",
                network.name(other)
            ));
        }
        named.or(aliased).copied()
    }

    pub(crate) fn unknown(&self, name: &str) -> Result<usize> {
        let Input { network, aliases, is_part, .. } = self.input;
        let holders = aliases
            .iter()
            .positions(|alias| alias == name)
            .map(|node| network.name(node))
            .take(10)
            .join(", ");
        ensure!(
            holders.is_empty(),
            "several nodes have the label {name:?}; name one by its id: {holders}"
        );
        let names = (0..network.node_count())
            .map(|node| network.name(node))
            .chain(aliases.iter().map(Cow::from));
        let near =
            nearest(name, names, 3).iter().unique().map(|name| format!("{name:?}")).join(", ");
        bail!(
            "unknown node {name:?}{}; the nearest names are {near}",
            if *is_part { " in the largest component" } else { "" }
        )
    }
}
