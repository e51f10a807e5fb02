//! What to do about a question that has no answer.
//!
//! Advice names an option only if it was not given. Where it is not certain to help, the question
//! is asked again with that change, for a little work, and only what then works is named.

use zealot_core::{Dynamics, Error, Limit, Settings, Target};
use zealot_options::{Message, Phrase, Term, message, rounded};

use crate::error::Result;
use crate::input::Task;
use crate::observer::Observer;
use crate::report::Report;

/// The work limit of a step, while a change is tried. It is about a second.
const TRIAL_WORK: f64 = 3e10;
/// A search among so many candidates is within the limits on any network that has a factor.
const FEW_CANDIDATES: usize = 50;
const HOW_NEAR: &str = "`zealot energy tradeoff` shows how near the drivers can come";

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
        let message = match error.cause.as_deref() {
            Some(cause @ Error::Uncontrollable { cut_short, obstacle, .. }) => {
                message!(
                    "{}. {}",
                    cause,
                    advisor.out_of_reach(*cut_short, obstacle.least_miss.is_some())
                )
            }
            Some(Error::Limit(limit)) => {
                Message::joined([limit.to_message()].into_iter().chain(advisor.past(limit)), "; ")
            }
            _ => return error,
        };
        crate::Error { message, ..error }
    })
}

struct Advisor<'a> {
    task: Task,
    asked: Asked,
    command: Command<'a>,
}

impl Advisor<'_> {
    fn out_of_reach(&self, cut_short: bool, knows_miss: bool) -> Message {
        let (model, nodes) = (&self.task.model, self.task.input.network.node_count());
        let miss = match (model.within, knows_miss) {
            (None, true) => "`within` above the least miss would work",
            (Some(_), true) => "That is more than `within` allows: a larger miss would work",
            (_, false) => HOW_NEAR,
        };
        let other = match self.asked {
            _ if cut_short => ", and a longer horizon may help",
            Asked::BestDrivers { .. } => ", and more drivers may help",
            _ if nodes > Settings::MAX_DENSE_NODES => "",
            _ => ", and `zealot drivers` finds drivers to add",
        };
        message!("{}{}", message!(miss), message!(other))
    }

    fn past(&self, limit: &Limit) -> Vec<Message> {
        match *limit {
            Limit::SparseMiss { .. } => vec![match self.asked {
                Asked::Energy => message!("a miss of that much or more is answered"),
                _ => message!("that is for one of the sets, and others may need a larger miss"),
            }],
            Limit::Work { needed, .. } => {
                let is_given = self.task.settings.max_work != Settings::default().max_work;
                let enough = format!("{:.0e}", 1.5 * needed);
                let raised = match is_given {
                    true => message!("a limit of {} allows this step", enough),
                    false => message!(
                        "{} allows this step",
                        Term::Setting("max_work".into(), Some(enough))
                    ),
                };
                self.smaller().into_iter().chain([raised]).collect()
            }
            Limit::DenseNodes { .. } | Limit::Memory { .. } => {
                self.smaller().into_iter().chain(self.tried()).collect()
            }
            Limit::Precision { .. } | Limit::SparseTolerance { .. } => {
                let is_optimal = self.asked == Asked::Ranking { is_optimal: true };
                let fixed = is_optimal.then(|| message!("a fixed belief takes fewer digits"));
                self.tried().into_iter().chain(self.smaller()).chain(fixed).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Another question, which takes less whatever the network.
    fn smaller(&self) -> Option<Message> {
        let Self { task, asked, .. } = self;
        let (model, nodes) = (&task.model, task.input.network.node_count());
        let is_exact = task.is_exact() && task.steered_count() > Settings::FEW_OUTPUTS;
        let is_dense = is_exact && model.drivers.len() < nodes;
        let miss = message!(if model.within.is_none() { "`within`" } else { "a miss above 0" });
        let steered =
            message!(if model.target == Target::Everyone { ", with `steered mean`" } else { "" });
        let grows = matches!(model.dynamics, Dynamics::Continuous { horizon, delta, .. }
            if -delta * horizon > Settings::MAX_GROWTH);
        Some(match *asked {
            _ if grows && nodes <= Settings::SMALL_SYSTEM => return None,
            _ if grows => {
                message!(
                    "large networks take a growth, minus delta times the horizon, of up to {}",
                    Settings::MAX_GROWTH
                )
            }
            Asked::Tradeoff => return None,
            Asked::Control => message!(HOW_NEAR),
            Asked::BestDrivers { size } if model.drivers.len() > size.max(FEW_CANDIDATES) => {
                let count = FEW_CANDIDATES.max(2 * size).min(model.drivers.len() - 1);
                let fewer = match format!("top:{count}") {
                    top if model.drivers.len() < nodes => top.to_message(),
                    top => Term::Setting("drivers".into(), Some(top)).to_message(),
                };
                let also = if is_exact { message!(", with {}", miss) } else { Message::default() };
                message!("the search is smaller with fewer candidates, such as {}{}", fewer, also)
            }
            Asked::Ranking { .. } if task.is_in_rounds() && !is_dense => {
                message!(
                    "under conformity each node makes a system of its own, where continuous time takes \
                 one for all"
                )
            }
            Asked::BestDrivers { .. } if is_exact => message!("with {} it takes far less", miss),
            _ if is_dense => message!(
                "it takes far less with {}{} or with all nodes as drivers, and \
                 `zealot energy tradeoff` shows what each miss costs",
                miss,
                steered
            ),
            _ => return None,
        })
    }

    /// The first of some changes with which the question is answered.
    fn tried(&self) -> Option<Message> {
        let Self { task, command, .. } = self;
        let mut trial = task.clone();
        (trial.settings.max_work, trial.settings.progress) =
            (TRIAL_WORK.min(task.settings.max_work), None);
        trial.observer = Observer::default();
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
        let works = changes.find(|(trial, _)| command(trial.clone()).is_ok());
        works.map(|(_, words)| message!("it is answered {}", words))
    }
}
