//! `zealot drivers`

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use zealot_core::controllability::{DriverSet, Reach};
use zealot_core::{Belief, Error, Limit, Obstacle};

use super::best_drivers::BestDrivers;
use super::shared::held_belief;
use crate::advice::{Asked, advised};
use crate::input::{Influence, ModelOptions, Source, Task, belief};
use crate::output::{self, Output, Report, inert, list, notice};
use crate::plots;

#[derive(Debug, clap::Args)]
pub(crate) struct Drivers {
    #[command(flatten)]
    influence: Influence,
    /// The zealot's belief: one number, or optimal
    #[arg(long, value_name = "Z", allow_hyphen_values = true, value_parser = belief)]
    belief: Option<Belief>,
    /// Find the K of --drivers that make the task cheapest
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    size: Option<usize>,
    /// Draw the network with the drivers that were found
    #[arg(long, value_name = "FILE.svg", value_parser = plots::path)]
    pub(super) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) output: Output,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    pub(super) source: Source,
}

impl Drivers {
    pub(super) fn answer(&self) -> Result<Box<dyn Report>> {
        let task = self.model.task(&self.source, &self.influence)?;
        self.plot.iter().try_for_each(|_| plots::check_drawable(&task.input.network))?;
        let belief = held_belief(&task, self.belief);
        match self.size {
            Some(size) => advised(task, Asked::BestDrivers { size }, &|task| {
                Ok(Box::new(BestDrivers::new(task, size, belief)?))
            }),
            None => {
                advised(task, Asked::Control, &|task| Ok(Box::new(Control::new(task, belief)?)))
            }
        }
    }
}

/// Whether the drivers control the network. "No" is an answer here, not an error.
struct Control {
    task: Task,
    reach: Reach,
    obstacle: Option<Box<Obstacle>>,
    added: Vec<usize>,
    small: Option<DriverSet>,
}

impl Control {
    fn new(task: Task, belief: Belief) -> Result<Self> {
        let (nodes, solver, influenced) =
            (task.input.network.node_count(), task.solver()?, &task.influenced);
        let outlook = || {
            let reach = solver.reach(influenced)?;
            if reach.rank == nodes {
                return Ok((reach, None, Vec::new()));
            }
            let obstacle = match solver.check_reach(influenced, belief) {
                Err(Error::Uncontrollable { obstacle, .. }) => Some(obstacle),
                checked => checked.map(|()| None)?,
            };
            Ok::<_, Error>((reach, obstacle, solver.drivers_to_add(influenced)?))
        };
        let (outlook, small) = rayon::join(outlook, || solver.small_driver_set(influenced));
        let (reach, obstacle, added) = outlook?;
        let small = match small {
            Err(Error::Limit(limit @ Limit::DenseNodes { .. })) => {
                notice(format_args!("no smaller set was sought: {limit}"));
                None
            }
            found => Some(found?),
        };
        drop(solver);
        Ok(Self { task, reach, obstacle, added, small })
    }

    fn suggested(&self) -> &[usize] {
        self.small.as_ref().map_or(&self.task.model.drivers, |set| &set.drivers)
    }
}

impl Report for Control {
    fn text(&self) -> String {
        let (Self { task, reach, added, .. }, nodes) = (self, self.task.input.network.node_count());
        let verdict = if reach.rank == nodes { "controllable" } else { "uncontrollable" };
        let cause = if reach.cut_short && reach.rank < nodes {
            ", and still growing when the rounds end"
        } else {
            ""
        };
        let mut facts = task.facts();
        facts.push(("Verdict", format!("{verdict}: rank {} of {nodes}{cause}", reach.rank)));
        let outlook = self
            .obstacle
            .as_ref()
            .map_or("can be reached".into(), |obstacle| format!("is out of reach. {obstacle}"));
        facts.extend((reach.rank < nodes).then_some(("This target", outlook)));
        facts
            .extend((!added.is_empty()).then(|| ("Drivers to add", list(task.input.names(added)))));
        if let Some(set) = &self.small {
            let (size, bound) = (set.drivers.len(), set.lower_bound);
            let proof = if size == bound { ", so no set is smaller" } else { "" };
            facts.push(("A set that works", list(task.input.names(&set.drivers))));
            facts.push(("Its size", format!("{size}, and the lower bound is {bound}{proof}")));
        }
        output::facts(facts)
    }

    fn json(&self) -> Value {
        let (Self { task, reach, obstacle, small, .. }, nodes) =
            (self, self.task.input.network.node_count());
        let answers = json!({
            "controllable": reach.rank == nodes,
            "reachable": obstacle.is_none(),
            "least_miss": obstacle.as_ref().and_then(|obstacle| obstacle.least_miss),
            "rank": reach.rank,
            "nodes": nodes,
            "drivers_to_add": task.input.names(&self.added).collect::<Value>(),
            "suggested_drivers": small.as_ref().map(|set| task.input.names(&set.drivers).collect::<Value>()),
            "lower_bound": small.as_ref().map(|set| set.lower_bound),
        });
        output::json([answers, task.to_json()])
    }

    fn print_csv(&self) -> Result<()> {
        output::csv(
            ["driver"],
            self.task.input.names(self.suggested()).map(|name| vec![inert(&name)]),
        )
    }

    fn plot(&self) -> Result<String> {
        let (network, given) = (&self.task.input.network, &self.task.model.drivers[..]);
        let is_all = given.len() == network.node_count();
        let sets = [
            ("drivers", if is_all { &[] } else { given }),
            ("to add", &self.added),
            ("a set that works", self.suggested()),
        ];
        let marked: Vec<_> = sets.into_iter().filter(|set| !set.1.is_empty()).collect();
        let working =
            if is_all { self.suggested().to_vec() } else { [given, &self.added].concat() };
        let distances: Vec<_> =
            network.distances(&working).into_iter().map(|links| Some(links? as f64)).collect();
        let title = "Drivers that control the network";
        plots::network(network, &distances, "links from a driver", "no path", &marked, title)
    }
}
