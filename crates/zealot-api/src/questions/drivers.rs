//! Whether the drivers control the network, and a small set that does.

use std::sync::Arc;

use zealot_core::controllability::{DriverSet, Reach};
use zealot_core::{Belief, Error, Limit, Obstacle};
use zealot_options::{Spelling, message, options};

use super::best_drivers::BestDrivers;
use super::shared::held_belief;
use super::{Form, Question};
use crate::advice::{Asked, advised};
use crate::error::Result;
use crate::input::{HeldBelief, Influence, Input, ModelOptions, Task};
use crate::observer::Observer;
use crate::plots::{self, SvgPath};
use crate::report::{Data, Report, Table};
use crate::summary::{self, list};

options! {
    pub struct Drivers in "" {
        /// The zealot's belief: one number, or optimal
        belief: Option<HeldBelief>, shown "Z";
        /// Find so many of `drivers` that make the task cheapest
        size: Option<usize>, shown "K";
        /// Draw the network with the drivers that were found
        plot: Option<SvgPath>, shown "FILE.svg";
    }
    with {
        influence: Influence;
        model: ModelOptions;
    }
}

impl Question for Drivers {
    fn ask(&self, input: Arc<Input>, _: Form, observer: &Observer) -> Result<Box<dyn Report>> {
        let task = self.model.task(input, &self.influence, observer)?;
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

    fn plot(&self) -> Option<&SvgPath> {
        self.plot.as_ref()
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
                task.notice(message!("no smaller set was sought: {}", limit));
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
    fn text(&self, _: Spelling) -> String {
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
        summary::facts(facts)
    }

    fn data(&self) -> Data<'_> {
        let (Self { task, reach, obstacle, small, .. }, nodes) =
            (self, self.task.input.network.node_count());
        record! {
            "controllable": reach.rank == nodes,
            "reachable": obstacle.is_none(),
            "least_miss": obstacle.as_ref().and_then(|obstacle| obstacle.least_miss),
            "rank": reach.rank,
            "nodes": nodes,
            "drivers_to_add": Data::nodes(&self.added),
            "suggested_drivers": small.as_ref().map(|set| Data::nodes(&set.drivers)),
            "lower_bound": small.as_ref().map(|set| set.lower_bound),
            ..task.data(),
        }
    }

    fn table(&self) -> Result<Table<'_>> {
        Ok(Table::of_drivers(self.suggested()))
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
