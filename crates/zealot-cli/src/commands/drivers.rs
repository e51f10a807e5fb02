//! `zealot drivers`

use anyhow::Result;
use serde_json::{Value, json};
use zealot_core::controllability::{find_drivers, reach};
use zealot_core::{Error, Limit, Settings};

use crate::input::{Influence, ModelOptions, Source};
use crate::output::{self, Format, Output, inert, list, notice};

const SLOW_NODES: usize = 2000;

#[derive(Debug, clap::Args)]
pub(crate) struct Drivers {
    #[command(flatten)]
    influence: Influence,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    source: Source,
}

impl Drivers {
    /// "No" is an answer here, not an error.
    pub(crate) fn run(&self) -> Result<()> {
        let task = self.model.task(&self.source, &self.influence)?;
        let (network, dynamics, given) =
            (&task.input.network, task.model.dynamics, &task.model.drivers);
        task.solver()?;
        if (SLOW_NODES..=Settings::MAX_DENSE_NODES).contains(&network.node_count()) {
            notice("exact ranks cost N³ steps, so this may take a minute or more");
        }
        let (nodes, reach) =
            (network.node_count(), reach(network, dynamics, given, &task.influenced)?);
        let search = |given: &[usize]| find_drivers(network, dynamics, given, &task.influenced);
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
        match self.output.format {
            Format::Csv => {
                output::csv(["driver"], task.input.names(suggested).map(|name| vec![inert(&name)]))
            }
            Format::Json => {
                let answers = json!({
                    "controllable": reach.rank == nodes,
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
