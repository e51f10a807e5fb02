//! `zealot drivers --size`

use anyhow::Result;
use serde_json::{Value, json};
use zealot_core::influence::{Candidate, Search};
use zealot_core::{Accuracy, Belief, Error, Request};

use super::shared::{if_reachable, search_words};
use crate::input::Task;
use crate::output::{self, Report, inert, list, notice, rounded};
use crate::plots;

pub(super) struct BestDrivers {
    task: Task,
    belief: Belief,
    best: Candidate,
    search: Search,
    /// As many of the highest degree, and their energy.
    hubs: Vec<usize>,
    of_hubs: Option<f64>,
    accuracy: Accuracy,
}

impl BestDrivers {
    pub(super) fn new(task: Task, size: usize, belief: Belief) -> Result<Self> {
        let solver = task.solver()?;
        let advise = |error: &Error| {
            if let Error::Uncontrollable { .. } = error {
                notice(format_args!(
                    "no set of {size} was found that reaches the target; what follows is for the nearest"
                ));
            }
        };
        let (best, search) =
            solver.best_drivers(size, &task.influenced, belief).inspect_err(advise)?;
        if best.all_tie {
            notice("all the candidates tie, so those of highest degree stand for any");
        }
        let hubs = solver.best_connected_drivers(size);
        let of_hubs = match task
            .solver_with(&hubs)?
            .solve(&task.influenced, &Request::default().energies([belief]).bare())
        {
            Err(Error::Limit(limit)) => {
                notice(format_args!("the nodes of highest degree have no energy: {limit}"));
                None
            }
            solution => if_reachable(solution, "with the nodes of highest degree")?,
        };
        let accuracy =
            of_hubs.iter().fold(best.accuracy, |worst, other| worst.worst(other.accuracy));
        let of_hubs = of_hubs.map(|solution| solution.energies[0]);
        drop(solver);
        Ok(Self { task, belief, best, search, hubs, of_hubs, accuracy })
    }

    fn held(&self) -> Option<f64> {
        (!self.task.influenced.is_empty()).then_some(self.best.belief)
    }
}

impl Report for BestDrivers {
    fn text(&self) -> String {
        let (Self { task, best, hubs, .. }, (method, assurance)) =
            (self, search_words(self.search));
        let assurance = if best.all_tie { "all sets of this size tie" } else { assurance };
        let at_belief = self
            .held()
            .map(|belief| format!(" at the belief {}", rounded(belief)))
            .unwrap_or_default();
        let relabel = |(label, fact)| (if label == "Drivers" { "Candidates" } else { label }, fact);
        output::facts(task.facts().into_iter().map(relabel).chain([
            ("Best set", list(task.input.names(&best.nodes))),
            ("Its energy", format!("{}{at_belief}", rounded(best.energy))),
            ("Search", format!("{method}: {assurance}")),
            ("Highest degree", list(task.input.names(hubs))),
            ("Their energy", self.of_hubs.map_or("none".into(), rounded)),
            output::accuracy_line(self.accuracy),
        ]))
    }

    fn json(&self) -> Value {
        let names = |nodes| self.task.input.names(nodes).collect::<Value>();
        let answers = json!({
            "best_set": {
                "nodes": names(&self.best.nodes),
                "belief": self.held(),
                "energy": self.best.energy,
                "search": search_words(self.search).0,
                "all_tie": self.best.all_tie,
            },
            "highest_degree": { "nodes": names(&self.hubs), "energy": self.of_hubs },
        });
        output::json([answers, output::accuracy_json(self.accuracy), self.task.to_json()])
    }

    fn print_csv(&self) -> Result<()> {
        output::csv(
            ["driver"],
            self.task.input.names(&self.best.nodes).map(|name| vec![inert(&name)]),
        )
    }

    fn plot(&self) -> Result<String> {
        let (Self { task, best, hubs, .. }, network) = (self, &self.task.input.network);
        plots::check_drawable(network)?;
        let path = task.solver_with(&best.nodes)?.trajectory(&task.influenced, self.belief, 2)?;
        let mut shares = vec![None; network.node_count()];
        for (&node, part) in best.nodes.iter().zip(&path.driver_energies) {
            shares[node] = Some(if path.energy > 0.0 { 100.0 * part / path.energy } else { 0.0 });
        }
        let sets = [
            ("best set", &best.nodes[..]),
            ("highest degree", hubs),
            ("influenced", &task.influenced),
        ];
        let marked: Vec<_> = sets.into_iter().filter(|set| !set.1.is_empty()).collect();
        let title = "The drivers that make the task cheapest";
        plots::network(network, &shares, "share of the energy / %", "not chosen", &marked, title)
    }
}
