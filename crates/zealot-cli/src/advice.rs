//! What to do about a question that has no answer.
//!
//! Advice names an option only if it was not given. Where it is not certain to help, the question
//! is asked again with that change, for a little work, and only what then works is named.

use anyhow::Result;
use zealot_core::{Dynamics, Error, Limit, Settings, Target};

use crate::input::Task;
use crate::output::{Report, rounded, with_notices};

/// The work limit of a step, while a change is tried. It is about a second.
const TRIAL_WORK: f64 = 3e10;
/// A search among so many candidates is within the limits on any network that has a factor.
const FEW_CANDIDATES: usize = 50;
const HOW_NEAR: &str = "`zealot energy --tradeoff` shows how near the drivers can come";

/// The message of an error with its way out, which stands in for the library's own.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct Advised(pub(crate) String);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Asked {
    /// Or the path that it drives.
    Energy,
    Tradeoff,
    Ranking {
        is_optimal: bool,
    },
    BestDrivers {
        size: usize,
    },
    Control,
}

type Command<'a> = &'a dyn Fn(Task) -> Result<Box<dyn Report>>;

/// What `command` reports of the task, or its error with advice.
pub(crate) fn advised(task: Task, asked: Asked, command: Command<'_>) -> Result<Box<dyn Report>> {
    command(task.clone()).map_err(|error| {
        let advisor = Advisor { task, asked, command };
        let message = match error.downcast_ref() {
            Some(cause @ Error::Uncontrollable { cut_short, obstacle, .. }) => {
                format!(
                    "{cause}{}",
                    advisor.out_of_reach(*cut_short, obstacle.least_miss.is_some())
                )
            }
            Some(Error::Limit(limit)) => [limit.to_string()]
                .into_iter()
                .chain(advisor.past(limit))
                .collect::<Vec<_>>()
                .join("; "),
            _ => return error,
        };
        error.context(Advised(message))
    })
}

struct Advisor<'a> {
    task: Task,
    asked: Asked,
    command: Command<'a>,
}

impl Advisor<'_> {
    fn out_of_reach(&self, cut_short: bool, knows_miss: bool) -> String {
        let (model, nodes) = (&self.task.model, self.task.input.network.node_count());
        let miss = match (model.within, knows_miss) {
            (None, true) => ". --within above the least miss would work",
            (Some(_), true) => ". That is more than --within allows: a larger miss would work",
            (_, false) => &format!(". {HOW_NEAR}"),
        };
        let other = match self.asked {
            _ if cut_short => ", and a longer horizon may help",
            Asked::BestDrivers { .. } => ", and more drivers may help",
            _ if nodes > Settings::MAX_DENSE_NODES => "",
            _ => ", and `zealot drivers` finds drivers to add",
        };
        [miss, other].concat()
    }

    fn past(&self, limit: &Limit) -> Vec<String> {
        match *limit {
            Limit::SparseMiss { .. } => vec![match self.asked {
                Asked::Energy => "a miss of that much or more is answered".into(),
                _ => "that is for one of the sets, and others may need a larger miss".into(),
            }],
            Limit::Work { needed, .. } => {
                let is_given = self.task.settings.max_work != Settings::default().max_work;
                let name = if is_given { "a limit of" } else { "--max-work" };
                let raised = format!("{name} {:.0e} allows this step", 1.5 * needed);
                self.smaller().into_iter().chain([raised]).collect()
            }
            Limit::DenseNodes { .. } | Limit::Memory { .. } => {
                self.smaller().into_iter().chain(self.tried()).collect()
            }
            Limit::Precision { .. } | Limit::SparseTolerance { .. } => {
                let is_optimal = self.asked == Asked::Ranking { is_optimal: true };
                let fixed = is_optimal.then(|| "a fixed belief takes fewer digits".into());
                self.tried().into_iter().chain(self.smaller()).chain(fixed).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Another question, which takes less whatever the network.
    fn smaller(&self) -> Option<String> {
        let Self { task, asked, .. } = self;
        let (model, nodes) = (&task.model, task.input.network.node_count());
        let is_exact = task.is_exact() && task.steered_count() > Settings::FEW_OUTPUTS;
        let is_dense = is_exact && model.drivers.len() < nodes;
        let miss = if model.within.is_none() { "--within" } else { "a miss above 0" };
        let steered = if model.target == Target::Everyone { ", with --steered mean" } else { "" };
        Some(match *asked {
            _ if matches!(model.dynamics, Dynamics::Continuous { horizon, delta, .. } if -delta * horizon > Settings::MAX_GROWTH) =>
            {
                format!(
                    "large networks take a growth, minus delta times the horizon, of up to {}",
                    Settings::MAX_GROWTH
                )
            }
            Asked::Tradeoff => return None,
            Asked::Control => HOW_NEAR.into(),
            Asked::BestDrivers { size } if model.drivers.len() > size.max(FEW_CANDIDATES) => {
                let option = if model.drivers.len() == nodes { "--drivers " } else { "" };
                let also = if is_exact { format!(", with {miss}") } else { String::new() };
                let count = FEW_CANDIDATES.max(2 * size).min(model.drivers.len() - 1);
                format!(
                    "the search is smaller with fewer candidates, such as {option}top:{count}{also}"
                )
            }
            Asked::Ranking { .. } if task.is_in_rounds() && !is_dense => {
                "under conformity each node makes a system of its own, where continuous time takes \
                 one for all"
                    .into()
            }
            Asked::BestDrivers { .. } if is_exact => format!("with {miss} it takes far less"),
            _ if is_dense => format!(
                "it takes far less with {miss}{steered} or with all nodes as drivers, and \
                 `zealot energy --tradeoff` shows what each miss costs"
            ),
            _ => return None,
        })
    }

    /// The first of some changes with which the question is answered.
    fn tried(&self) -> Option<String> {
        let Self { task, command, .. } = self;
        let mut trial = task.clone();
        (trial.settings.max_work, trial.settings.progress) =
            (TRIAL_WORK.min(task.settings.max_work), None);
        let changed = |change: &dyn Fn(&mut Task)| {
            let mut trial = trial.clone();
            change(&mut trial);
            trial
        };
        let is_smaller = |&smaller: &f64| Some(smaller) < task.model.budget;
        let budgets = [1e12, 1e9, 1e6, 1e3].into_iter().filter(is_smaller);
        let budgets = budgets.map(|budget| {
            (
                changed(&|task| task.model.budget = Some(budget)),
                format!("with a budget of {budget:e}"),
            )
        });
        let horizons = [2.0, 4.0, 8.0, 0.5, 0.125].into_iter().filter_map(|factor| {
            let (dynamics, horizon) = match task.model.dynamics {
                Dynamics::Continuous { horizon, delta, .. } => {
                    (Dynamics::continuous(horizon * factor, delta), horizon * factor)
                }
                Dynamics::Conformity { rounds, .. } => {
                    let rounds = (rounds as f64 * factor).ceil();
                    (Dynamics::conformity(rounds as u64), rounds)
                }
                _ => return None,
            };
            Some((
                changed(&|task| task.model.dynamics = dynamics),
                format!("at the horizon {}", rounded(horizon)),
            ))
        });
        let tolerances =
            [1e-8, 1e-4].into_iter().filter(|&looser| looser > task.settings.tolerance);
        let tolerances = tolerances.map(|looser| {
            (
                changed(&|task| task.settings.tolerance = looser),
                format!("at a tolerance of {looser:e}"),
            )
        });
        let mut changes = tolerances.chain(budgets).chain(horizons);
        let works = changes.find(|(trial, _)| with_notices(|| command(trial.clone())).0.is_ok());
        works.map(|(_, words)| format!("it is answered {words}"))
    }
}
