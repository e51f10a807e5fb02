//! `zealot drivers`

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use zealot_core::{Belief, Error, Limit, Settings};

use super::best_drivers::best_drivers;
use super::shared::held_belief;
use crate::input::{Influence, ModelOptions, Source, Task, belief};
use crate::output::{self, Format, Output, inert, list, notice};
use crate::plots;

const SLOW_NODES: usize = 2000;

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
    plot: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    source: Source,
}

impl Drivers {
    pub(crate) fn run(&self) -> Result<()> {
        let task = self.model.task(&self.source, &self.influence)?;
        self.plot.iter().try_for_each(|_| plots::check_drawable(&task.input.network))?;
        let belief = held_belief(&task, self.belief);
        match self.size {
            Some(size) => {
                best_drivers(&task, size, belief, self.output.format, self.plot.as_deref())
            }
            None => self.control(&task, belief),
        }
    }

    /// "No" is an answer here, not an error.
    fn control(&self, task: &Task, belief: Belief) -> Result<()> {
        let (network, given, solver) = (&task.input.network, &task.model.drivers, task.solver()?);
        if (SLOW_NODES..=Settings::MAX_DENSE_NODES).contains(&network.node_count()) {
            notice("exact ranks cost N³ steps, so this may take a minute or more");
        }
        let (nodes, reach) = (network.node_count(), task.model.reach(network, &task.influenced)?);
        let obstacle =
            match (reach.rank < nodes).then(|| solver.check_reach(&task.influenced, belief)) {
                Some(Err(Error::Uncontrollable { obstacle, .. })) => Some(obstacle),
                checked => checked.transpose().map(|_| None)?,
            };
        let search = |given: &[usize]| {
            let mut model = task.model.clone();
            model.drivers = given.to_vec();
            model.find_drivers(network, &task.influenced)
        };
        let (small, completed) =
            rayon::join(|| search(&[]), || (reach.rank < nodes).then(|| search(given)).transpose());
        let small = match small {
            Err(Error::Limit(limit @ Limit::DenseNodes { .. })) => {
                notice(format_args!("no smaller set was sought: {limit}"));
                None
            }
            found => Some(found?),
        };
        let mut added = completed?.map_or(Vec::new(), |set| set.drivers);
        added.retain(|node| given.binary_search(node).is_err());
        let suggested = small.as_ref().map_or(given, |set| &set.drivers);
        if let Some(file) = &self.plot {
            let is_all = given.len() == nodes;
            let sets = [
                ("drivers", if is_all { &[] } else { &given[..] }),
                ("to add", &added),
                ("a set that works", suggested),
            ];
            let marked: Vec<_> = sets.into_iter().filter(|set| !set.1.is_empty()).collect();
            let working = if is_all { suggested.clone() } else { [&given[..], &added].concat() };
            let distances: Vec<_> =
                network.distances(&working).into_iter().map(|links| Some(links? as f64)).collect();
            plots::network(
                file,
                network,
                &distances,
                "links from a driver",
                "no path",
                &marked,
                "Drivers that control the network",
            )?;
        }
        match self.output.format {
            Format::Csv => {
                output::csv(["driver"], task.input.names(suggested).map(|name| vec![inert(&name)]))
            }
            Format::Json => {
                let answers = json!({
                    "controllable": reach.rank == nodes,
                    "reachable": obstacle.is_none(),
                    "least_miss": obstacle.as_ref().and_then(|obstacle| obstacle.least_miss),
                    "rank": reach.rank,
                    "nodes": nodes,
                    "drivers_to_add": task.input.names(&added).collect::<Value>(),
                    "suggested_drivers": small.as_ref().map(|set| task.input.names(&set.drivers).collect::<Value>()),
                    "lower_bound": small.as_ref().map(|set| set.lower_bound),
                });
                output::json([answers, task.to_json()])
            }
            Format::Text => {
                let verdict = if reach.rank == nodes { "controllable" } else { "uncontrollable" };
                let cause = if reach.cut_short && reach.rank < nodes {
                    ", and still growing when the rounds end"
                } else {
                    ""
                };
                let mut facts = task.facts();
                facts
                    .push(("Verdict", format!("{verdict}: rank {} of {nodes}{cause}", reach.rank)));
                let outlook = obstacle.map_or("can be reached".into(), |obstacle| {
                    format!("is out of reach. {obstacle}")
                });
                facts.extend((reach.rank < nodes).then_some(("This target", outlook)));
                facts.extend(
                    (!added.is_empty()).then(|| ("Drivers to add", list(task.input.names(&added)))),
                );
                if let Some(set) = &small {
                    let (size, bound) = (set.drivers.len(), set.lower_bound);
                    facts.push(("A set that works", list(task.input.names(&set.drivers))));
                    facts.push((
                        "Its size",
                        format!(
                            "{size}, and the lower bound is {bound}{}",
                            if size == bound { ", so no set is smaller" } else { "" }
                        ),
                    ));
                }
                output::facts(facts)
            }
        }
    }
}
