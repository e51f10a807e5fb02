//! The options that state the control problem.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};
use zealot_core::controllability::find_drivers;
use zealot_core::{Belief, Dynamics, Model, Settings, Solver};

use super::nodes::Directory;
use super::{Input, Source};
use crate::output::{list, notice, rounded};

const DELTA: f64 = 0.25;
/// A summary names a set's nodes up to this many.
const NAMED: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Rule {
    Continuous,
    Conformity,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The model")]
pub(crate) struct ModelOptions {
    /// How opinions change: in continuous time, or in rounds where each follows its neighbours
    #[arg(long, value_enum, value_name = "KIND", default_value_t = Rule::Continuous)]
    dynamics: Rule,
    /// The final time, or the number of rounds under conformity
    #[arg(long, value_name = "T", default_value = "20", allow_hyphen_values = true, value_parser = number)]
    horizon: f64,
    /// The opinion that every node must reach, from 0
    #[arg(long, value_name = "C", default_value = "5", allow_hyphen_values = true, value_parser = number)]
    consensus: f64,
    /// The rate at which an opinion fades in continuous time [default: 0.25]
    #[arg(long, value_name = "RATE", allow_hyphen_values = true, value_parser = number)]
    delta: Option<f64>,
    /// The nodes that take a signal: names between commas, all, top:K, random:K, @FILE or auto
    #[arg(long, value_name = "NODES", default_value = "all", allow_hyphen_values = true)]
    drivers: Vec<String>,
    /// The relative error allowed in each result, 1e-15 to 1e-2
    #[arg(long, value_name = "ERROR", default_value = "1e-8", allow_hyphen_values = true, value_parser = number)]
    tolerance: f64,
    /// Refuse a step of more multiply-adds than this; one core does about 2e10 in a second
    #[arg(long, value_name = "COUNT", default_value = "2e13", allow_hyphen_values = true, value_parser = positive)]
    max_work: f64,
}

#[derive(Debug, Default, clap::Args)]
pub(crate) struct Influence {
    /// The nodes that the zealot pulls on: names between commas, all, top:K, random:K or @FILE
    #[arg(long, value_name = "NODES", allow_hyphen_values = true)]
    influenced: Vec<String>,
}

fn number(text: &str) -> Result<f64> {
    let value = text.trim().replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite());
    let value = value.context("expected a finite number, such as -2.5 or 1e-3")?;
    let has_digits = text
        .split(['e', 'E'])
        .next()
        .is_some_and(|digits| digits.contains(|c| ('1'..='9').contains(&c)));
    ensure!(value != 0.0 || !has_digits, "this is too small to be told from 0");
    Ok(value)
}

fn positive(text: &str) -> Result<f64> {
    number(text).ok().filter(|&value| value > 0.0).context("expected a positive number")
}

pub(crate) fn belief(text: &str) -> Result<Belief> {
    if text.trim() == "optimal" {
        Ok(Belief::Optimal)
    } else {
        number(text)
            .map(Belief::Fixed)
            .map_err(|error| anyhow::anyhow!("{error}; a belief may also be the word optimal"))
    }
}

/// A control problem on a network.
pub(crate) struct Task {
    pub(crate) input: Input,
    pub(crate) model: Model,
    pub(crate) influenced: Vec<usize>,
    settings: Settings,
}

impl ModelOptions {
    fn dynamics(&self) -> Result<Dynamics> {
        let Self { horizon, delta, .. } = *self;
        if self.dynamics == Rule::Continuous {
            if delta.is_some_and(|delta| delta < 0.0) {
                notice("with a negative --delta, opinions grow by themselves");
            }
            return Ok(Dynamics::continuous(horizon, delta.unwrap_or(DELTA)));
        }
        ensure!(
            horizon >= 1.0 && horizon.fract() == 0.0,
            "--horizon: expected a whole number of rounds under conformity, 1 or more, got {horizon:?}"
        );
        if delta.is_some_and(|delta| delta != DELTA) {
            notice("--delta plays no part under conformity");
        }
        Ok(Dynamics::conformity(horizon as u64))
    }

    pub(crate) fn task(&self, source: &Source, influence: &Influence) -> Result<Task> {
        let (dynamics, input) = (self.dynamics()?, source.load()?);
        let directory = Directory::new(&input);
        let influenced = directory.select("--influenced", &influence.influenced)?;
        let drivers = if self.drivers == ["auto"] {
            directory.mention_namesake("auto");
            find_drivers(&input.network, dynamics, &[], &influenced)?.drivers
        } else {
            directory.select("--drivers", &self.drivers)?
        };
        drop(directory);
        let mut settings = Settings::default();
        (settings.tolerance, settings.max_work) = (self.tolerance, self.max_work);
        settings.progress = Some(crate::progress::observer());
        Ok(Task {
            input,
            model: Model::new(dynamics, self.consensus, drivers),
            influenced,
            settings,
        })
    }
}

impl Task {
    pub(crate) fn solver(&self) -> Result<Solver<'_>> {
        Ok(Solver::new(&self.input.network, self.model.clone(), self.settings.clone())?)
    }

    /// The name of the dynamics, the horizon, and δ where it applies.
    fn time(&self) -> (&'static str, Value, Option<f64>) {
        match self.model.dynamics {
            Dynamics::Continuous { horizon, delta, .. } => {
                ("continuous", horizon.into(), Some(delta))
            }
            Dynamics::Conformity { rounds, .. } => ("conformity", rounds.into(), None),
            _ => unreachable!("the options make no other dynamics"),
        }
    }

    pub(crate) fn is_in_rounds(&self) -> bool {
        self.time().2.is_none()
    }

    /// The model as it was understood.
    pub(crate) fn to_json(&self) -> Value {
        let (network, (dynamics, horizon, delta)) = (&self.input.network, self.time());
        let names = |nodes: &[usize]| {
            if nodes.len() == network.node_count() {
                json!("all")
            } else {
                self.input.names(nodes).collect()
            }
        };
        json!({ "model": {
            "nodes": network.node_count(),
            "edges": network.link_count(),
            "dynamics": dynamics,
            "horizon": horizon,
            "consensus": self.model.consensus,
            "delta": delta,
            "drivers": names(&self.model.drivers),
            "influenced": names(&self.influenced),
            "tolerance": self.settings.tolerance,
        }})
    }

    /// The same for people.
    pub(crate) fn facts(&self) -> Vec<(&'static str, String)> {
        let (network, (dynamics, horizon, delta)) = (&self.input.network, self.time());
        let horizon = rounded(horizon.as_f64().unwrap_or_default());
        let time = delta.map_or(format!("{horizon} rounds"), |delta| {
            format!("horizon {horizon}, delta {}", rounded(delta))
        });
        let names = |nodes: &[usize]| match nodes.len() {
            count if count == network.node_count() => "all".into(),
            count if count > NAMED => {
                format!("{} and {} more", list(self.input.names(&nodes[..NAMED])), count - NAMED)
            }
            _ => list(self.input.names(nodes)),
        };
        let mut facts = vec![
            ("Network", format!("{} nodes, {} links", network.node_count(), network.link_count())),
            ("Model", format!("{dynamics}, {time}, consensus {}", rounded(self.model.consensus))),
            ("Drivers", names(&self.model.drivers)),
        ];
        facts
            .extend((!self.influenced.is_empty()).then(|| ("Influenced", names(&self.influenced))));
        facts
    }
}
