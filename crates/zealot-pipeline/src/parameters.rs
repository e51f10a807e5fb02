//! A figure's parameters: commented TOML with one `key = value` on a line, and changes to it.

use std::sync::Arc;

use serde::de::DeserializeOwned;
use toml::Value;

use crate::{Adaptation, Error, NetworkFile, OwnNetwork, Result, nearest};

/// The key of the number of nodes.
const NODES: &str = "nodes";

/// The parameters of one figure.
#[derive(Debug, Clone)]
pub struct Parameters {
    template: &'static str,
    defaults: toml::Table,
    values: toml::Table,
    own: Option<(Arc<OwnNetwork>, Adaptation)>,
}

/// Whether they are the same, even if one is written 20 and the other 20.0.
fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Integer(a), Value::Float(b)) | (Value::Float(b), Value::Integer(a)) => {
            *a as f64 == *b
        }
        (Value::Array(a), Value::Array(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        _ => a == b,
    }
}

/// A word needs no quotes, and a list no brackets.
fn typed(text: &str) -> Value {
    let value = text.parse().or_else(|_| format!("[{text}]").parse());
    value.or_else(|_| text.parse().map(Value::Float)).unwrap_or_else(|_| text.into())
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|count| count as f64))
}

impl Parameters {
    pub(crate) fn new(template: &'static str) -> Self {
        let defaults: toml::Table =
            template.parse().expect("a figure's own parameter file is TOML");
        Self { template, values: defaults.clone(), defaults, own: None }
    }

    pub(crate) fn on(mut self, network: Arc<OwnNetwork>, adaptation: Adaptation) -> Self {
        self.own = Some((network, adaptation));
        self.fit();
        Self { defaults: self.values.clone(), ..self }
    }

    /// The user's network, if the figure is to run on one.
    pub fn network(&self) -> Option<&Arc<OwnNetwork>> {
        self.own.as_ref().map(|own| &own.0)
    }

    /// Sets `nodes` to that of the user's network, and scales the counts that go with it.
    pub fn fit(&mut self) {
        let Some((own, adaptation)) = self.own.clone() else { return };
        let nodes = own.network.node_count();
        let Some(from) = number(&self.values[NODES]).filter(|&from| from != nodes as f64) else {
            return;
        };
        for key in adaptation.scaled {
            if let Some(count) = number(&self.values[*key]) {
                self.set(
                    key,
                    &Value::Integer((count * nodes as f64 / from).round().max(1.0) as i64),
                );
            }
        }
        self.set(NODES, &Value::Integer(nodes as i64));
    }

    /// Refuses a change to what the user's network settles.
    pub(crate) fn check_fit(&self) -> Result<()> {
        let unused = self.own.iter().flat_map(|own| own.1.unused);
        match unused.chain([&NODES]).find(|key| self.values[**key] != self.defaults[**key]) {
            Some(key) => Err(Error::Parameter(format!(
                "{key}: it is for the random networks, and cannot change one from a file"
            ))),
            None => Ok(()),
        }
    }

    /// The same with one value changed. A count is given as for the paper's number of nodes.
    pub(crate) fn varied(&self, key: &str, value: &str) -> Self {
        let (mut one, mut varied) = (Self::new(self.template), self.clone());
        one.set(key, &typed(value));
        one.own = self.own.clone();
        one.fit();
        one.values.get(key).into_iter().for_each(|value| varied.set(key, value));
        varied
    }

    /// Whether the figure has this key, and the network leaves it a meaning.
    pub(crate) fn uses(&self, key: &str) -> bool {
        self.has(key) && !self.own.as_ref().is_some_and(|own| own.1.unused.contains(&key))
    }

    /// Whether the figure has this key.
    pub fn has(&self, key: &str) -> bool {
        self.defaults.contains_key(key)
    }

    /// Each key with its value as TOML, in the order of the file.
    pub fn values(&self) -> impl Iterator<Item = (&'static str, String)> {
        self.template
            .lines()
            .filter_map(|line| self.assignment(line))
            .filter(|(key, _)| self.uses(key))
    }

    /// The keys and values that differ from the paper's.
    pub fn changes(&self) -> impl Iterator<Item = (&'static str, String)> {
        self.values().filter(|(key, _)| self.values[*key] != self.defaults[*key])
    }

    fn assignment(&self, line: &'static str) -> Option<(&'static str, String)> {
        let key = line.split_once(" = ")?.0;
        Some((key, self.values.get(key)?.to_string()))
    }

    /// The commented file, with the values in force.
    pub fn to_toml(&self) -> String {
        let line = |line| {
            self.assignment(line)
                .map_or(format!("{line}\n"), |(key, value)| format!("{key} = {value}\n"))
        };
        let is_used = |paragraph: &&'static str| {
            let mut assignments = paragraph.lines().filter_map(|line| self.assignment(line));
            assignments.all(|(key, _)| self.uses(key))
        };
        let lines = self.template.split_inclusive("\n\n").filter(is_used).flat_map(str::lines);
        lines.map(line).chain(self.network().map(|own| own.file.to_toml())).collect()
    }

    fn set(&mut self, key: &str, value: &Value) {
        let Some(default) = self.defaults.get(key) else { return };
        let value = if default.is_array() && !value.is_array() {
            Value::Array(vec![value.clone()])
        } else {
            value.clone()
        };
        self.values
            .insert(key.into(), if is_same(&value, default) { default.clone() } else { value });
    }

    pub(crate) fn parse<P: DeserializeOwned>(&self) -> Result<P> {
        serde_path_to_error::deserialize(self.values.clone()).map_err(|error| {
            let message = error.inner().message();
            let expected =
                match message.rsplit_once("expected ").map_or(message, |(_, expected)| expected) {
                    "f64" => "a number",
                    "usize" | "u64" => "a whole number that is not negative",
                    "a boolean" => "true or false",
                    "a sequence" => "a list",
                    "string only" => "a word in quotes",
                    expected => expected,
                };
            let path = error.path().to_string();
            let got = self
                .values
                .get(path.split('[').next().unwrap_or_default())
                .map_or(String::new(), Value::to_string);
            Error::parameter(&path, expected, format_args!("{got}"))
        })
    }
}

#[derive(Debug, Clone)]
enum Scope {
    /// The figures of the run that have the key. One must.
    Some,
    /// All the figures of the run, which must all have the key.
    All,
    /// The figure of this name, if it is in the run.
    Section(String),
}

/// Changes to parameters. A later one overrides an earlier one.
#[derive(Debug, Clone, Default)]
pub struct Overrides(Vec<(Scope, String, Value)>);

impl Overrides {
    /// Adds a parameter file, which may hold any of the keys. Those under a heading such as
    /// `[fig06]`, one of the `figures`, are for that figure alone.
    pub fn add_file(&mut self, text: &str, figures: &[String]) -> Result<()> {
        let file: toml::Table = text.parse().map_err(|error: toml::de::Error| {
            Error::Parameter(error.to_string().trim_end().into())
        })?;
        let (sections, plain): (Vec<_>, Vec<_>) =
            file.into_iter().partition(|(_, value)| value.is_table());
        self.0.extend(plain.into_iter().map(|(key, value)| (Scope::All, key, value)));
        for (name, section) in sections {
            if !figures.contains(&name) {
                return Err(Error::parameter(
                    "heading",
                    format!("one of {}", figures.join(", ")),
                    name,
                ));
            }
            let entries = section.as_table().into_iter().flatten();
            self.0
                .extend(entries.map(|(key, value)| {
                    (Scope::Section(name.clone()), key.clone(), value.clone())
                }));
        }
        Ok(())
    }

    /// Adds `KEY=VALUE`. A word needs no quotes, and a list no brackets.
    pub fn add_assignment(&mut self, assignment: &str) -> Result<()> {
        let (key, text) = assignment
            .split_once('=')
            .ok_or_else(|| Error::parameter("--set", "KEY=VALUE", assignment))?;
        self.0.push((Scope::Some, key.trim().into(), typed(text.trim())));
        Ok(())
    }

    /// Takes out the keys that name a network's file, if there are any.
    pub fn take_network(&mut self) -> Result<Option<NetworkFile>> {
        let mut keys = toml::Table::new();
        for (_, key, value) in self.0.extract_if(.., |entry| NetworkFile::KEYS.contains(&&*entry.1))
        {
            if keys.insert(key.clone(), value.clone()).is_some_and(|other| other != value) {
                return Err(Error::parameter(
                    &key,
                    "the same in every figure",
                    format_args!("{value}"),
                ));
            }
        }
        let file = (!keys.is_empty()).then(|| serde_path_to_error::deserialize(keys)).transpose();
        file.map_err(|error| {
            Error::Parameter(format!("{}: {}", error.path(), error.inner().message()))
        })
    }

    /// Changes the parameters of a run's figures, each given with its name.
    pub fn apply(&self, figures: &mut [(String, Parameters)]) -> Result<()> {
        for (scope, key, value) in &self.0 {
            let is_meant =
                |name: &String| !matches!(scope, Scope::Section(section) if section != name);
            let meant: Vec<_> = figures.iter_mut().filter(|(name, _)| is_meant(name)).collect();
            if !meant.is_empty() && !meant.iter().any(|(_, parameters)| parameters.has(key)) {
                let known: std::collections::BTreeSet<&str> = meant
                    .iter()
                    .flat_map(|(_, parameters)| parameters.defaults.keys())
                    .map(String::as_str)
                    .collect();
                let (guess, known) =
                    (nearest(key, &known, 1)[0], Vec::from_iter(known.iter().copied()).join(", "));
                return Err(Error::Parameter(format!(
                    "{key}: no such key; did you mean {guess}? Expected one of {known}"
                )));
            }
            for (name, parameters) in meant {
                if matches!(scope, Scope::All) && !parameters.has(key) {
                    return Err(Error::Parameter(format!(
                        "{key}: {name} has no such key; name the figure that the file is for, or put its keys under a heading such as [fig06]"
                    )));
                }
                parameters.set(key, value);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct Sample {
        nodes: usize,
        horizon: f64,
        sets: Vec<usize>,
    }

    fn changed(file: &str, assignment: &str) -> Result<Parameters> {
        let mut figures =
            [("fig06".to_owned(), Parameters::new("# N\nnodes = 8\nhorizon = 20.0\nsets = [1]\n"))];
        let mut overrides = Overrides::default();
        overrides.add_file(file, &["fig06".into(), "fig07".into()])?;
        overrides.add_assignment(assignment)?;
        overrides.apply(&mut figures)?;
        figures[0].1.parse::<Sample>().map(|_| figures[0].1.clone())
    }

    #[test]
    fn changes_keep_the_comments_and_the_last_word() {
        let parameters =
            changed("nodes = 3\nsets = [9]\n[fig06]\nnodes = 4\n[fig07]\nhorizon = 1", "sets=2,3")
                .unwrap();
        assert_eq!(parameters.to_toml(), "# N\nnodes = 4\nhorizon = 20.0\nsets = [2, 3]\n");
        assert_eq!(changed("", "horizon=20").unwrap().changes().count(), 0);
    }

    #[test]
    fn mistakes_name_the_key_and_what_was_expected() {
        for (file, assignment, message) in [
            ("", "horizn=1", "horizn: no such key; did you mean horizon?"),
            ("[fig06]\nnode = 1", "nodes=1", "node: no such key; did you mean nodes?"),
            ("[fig99]", "nodes=1", "heading: expected one of fig06, fig07"),
            ("", "nodes=-1", "nodes: expected a whole number that is not negative, got -1"),
            ("", "horizon=long", "horizon: expected a number, got \"long\""),
            ("", "sets=1,2.5", "sets[1]: expected a whole number"),
            ("", "nodes", "--set: expected KEY=VALUE"),
        ] {
            let error = changed(file, assignment).unwrap_err().to_string();
            assert!(error.starts_with(message), "{error}");
        }
    }
}
