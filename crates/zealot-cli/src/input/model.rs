//! The options that state the control problem.

use anyhow::{Result, ensure};
use zealot_core::{Dynamics, Model, Settings};

use super::campaign::Campaign;
use super::nodes::Directory;
use super::numbers::{number, positive};
use super::source::Source;
use super::task::Task;
use crate::output::notice;

const DELTA: f64 = 0.25;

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
    /// The opinion that the steered nodes must reach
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
    #[command(flatten)]
    campaign: Campaign,
}

#[derive(Debug, Default, clap::Args)]
pub(crate) struct Influence {
    /// The nodes that the zealot pulls on: names between commas, all, top:K, random:K or @FILE
    #[arg(long, value_name = "NODES", allow_hyphen_values = true)]
    influenced: Vec<String>,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Budget {
    /// Spend at most this energy, and say how near the target it comes
    #[arg(long, value_name = "E", allow_hyphen_values = true, value_parser = number, conflicts_with = "within")]
    budget: Option<f64>,
}

impl Budget {
    pub(crate) fn on(&self, mut task: Task) -> Task {
        task.model.budget = self.budget;
        task
    }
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
        let directory = Directory::new(&input, Some(source));
        let influenced = directory.select("--influenced", &influence.influenced)?;
        let mut model = Model::new(dynamics, self.consensus, Vec::new());
        let tables = self.campaign.apply(&mut model, &input, &directory)?;
        model.drivers = if self.drivers == ["auto"] {
            directory.mention_namesake("auto");
            model.find_drivers(&input.network, &influenced)?.drivers
        } else {
            directory.select("--drivers", &self.drivers)?
        };
        drop(directory);
        let mut settings = Settings::default();
        (settings.tolerance, settings.max_work) = (self.tolerance, self.max_work);
        settings.progress = source.given.is_none().then(crate::progress::observer);
        Ok(Task { input, model, influenced, settings, tables })
    }
}
