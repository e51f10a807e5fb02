//! The options that state the control problem.

use std::sync::Arc;

use zealot_core::{Belief, Dynamics, Model, Settings};
use zealot_options::{Kind, OptionType, Value, choices, message, number, options};

use super::campaign::Campaign;
use super::network::Input;
use super::nodes::{Directory, NodeSet};
use super::source::Seed;
use super::task::Task;
use crate::error::{Error, Result};
use crate::observer::Observer;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Rule {
    #[default]
    Continuous,
    Conformity,
}

choices!(Rule, [("continuous", Self::Continuous), ("conformity", Self::Conformity)]);

options! {
    pub struct ModelOptions in "The model" {
        /// How opinions change: in continuous time, or in rounds where each follows its neighbours
        dynamics: Rule = "continuous", shown "KIND";
        /// The final time, or the number of rounds under conformity
        horizon: f64 = "20", shown "T";
        /// The opinion that the steered nodes must reach
        consensus: f64 = "5", shown "C";
        /// The rate at which an opinion fades in continuous time
        delta: f64 = "0.25", shown "RATE";
        /// The nodes that take a signal, auto for a small set that works, or none in a trajectory
        drivers: Vec<NodeSet> = "all", shown "NODES";
        /// The relative error allowed in each result, 1e-15 to 1e-2
        tolerance: f64 = "1e-8", shown "ERROR";
        /// Refuse a step of more multiply-adds than this; one core does about 2e10 in a second
        max_work: f64 = "2e13", shown "COUNT";
    }
    with {
        campaign: Campaign;
        random: Seed;
    }
}

options! {
    pub struct Influence in "" {
        /// The nodes that the zealot pulls on
        influenced: Vec<NodeSet>, shown "NODES";
    }
}

options! {
    pub struct Budget in "" {
        /// Spend at most this energy, and say how near the target it comes
        budget: Option<f64>, shown "E", conflicts &["within"];
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct HeldBelief(pub Belief);

impl OptionType for HeldBelief {
    const KIND: Kind = Kind::Belief;

    fn parse(value: Value) -> Result<Self, String> {
        match value {
            Value::Text(word) if word.trim() == "optimal" => Ok(Self(Belief::Optimal)),
            value => number(value)
                .map(|belief| Self(Belief::Fixed(belief)))
                .map_err(|expected| expected + "; a belief may also be the word optimal"),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Beliefs(pub Vec<Belief>);

impl OptionType for Beliefs {
    const KIND: Kind = Kind::Beliefs;
    const REPEATS: bool = true;

    fn parse(value: Value) -> Result<Self, String> {
        let each = value.into_parts(',').into_iter().flat_map(|part| part.into_parts(','));
        each.map(|one| Ok(HeldBelief::parse(one)?.0)).collect::<Result<_, _>>().map(Self)
    }
}

impl Budget {
    pub(crate) fn on(&self, mut task: Task) -> Task {
        task.model.budget = self.budget;
        task
    }
}

impl ModelOptions {
    fn dynamics(&self, observer: &Observer) -> Result<Dynamics> {
        let Self { horizon, delta, .. } = *self;
        if self.dynamics == Rule::Continuous {
            if delta < 0.0 {
                observer.notice(message!("with a negative `delta`, opinions grow by themselves"));
            }
            return Ok(Dynamics::continuous(horizon, delta));
        } else if horizon < 1.0 || horizon.fract() != 0.0 {
            let template = "expected a whole number of rounds under conformity, 1 or more, got {}";
            return Err(Error::argument("horizon", message!(template, format!("{horizon:?}"))));
        } else if delta != Self::default().delta {
            observer.notice(message!("`delta` plays no part under conformity"));
        }
        Ok(Dynamics::conformity(horizon as u64))
    }

    /// For a question about what a signal costs.
    pub(crate) fn task(
        &self,
        input: Arc<Input>,
        influence: &Influence,
        observer: &Observer,
    ) -> Result<Task> {
        let task = self.task_with_any_drivers(input, influence, observer)?;
        let cause = "this question needs a driver; \
                     `zealot trajectory` with `drivers none` shows where opinions go with no signal";
        match task.model.drivers[..] {
            [] => Err(Error::argument("drivers", message!(cause))),
            _ => Ok(task),
        }
    }

    /// There may be none.
    pub(crate) fn task_with_any_drivers(
        &self,
        input: Arc<Input>,
        influence: &Influence,
        observer: &Observer,
    ) -> Result<Task> {
        let mut model = Model::new(self.dynamics(observer)?, self.consensus, Vec::new());
        let directory = Directory::new(&input, self.random.seed, observer);
        let influenced = directory.select("influenced", &influence.influenced)?;
        let tables = self.campaign.apply(&mut model, &directory)?;
        if directory.is_word(&self.drivers, "auto") {
            model.drivers = model.find_drivers(&input.network, &influenced)?.drivers;
        } else if !directory.is_none(&self.drivers) {
            model.drivers = directory.select("drivers", &self.drivers)?;
        }
        drop(directory);
        let mut settings = Settings::default();
        (settings.tolerance, settings.max_work) = (self.tolerance, self.max_work);
        settings.progress = observer.progress.clone();
        Ok(Task { input, model, influenced, settings, observer: observer.clone(), tables })
    }
}
