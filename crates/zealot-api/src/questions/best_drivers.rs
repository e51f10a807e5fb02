//! The drivers of a given number that make the task cheapest.

use zealot_core::influence::{Candidate, Search};
use zealot_core::{Accuracy, Belief, Error, Request};
use zealot_options::{Spelling, message, rounded};

use super::shared::{if_reachable, search_words};
use crate::error::Result;
use crate::input::Task;
use crate::plots;
use crate::report::{Data, Report, Table};
use crate::summary::{self, list};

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
                task.notice(message!(
"no set of {} was found that reaches the target; what follows is for the nearest", size
                ));
            }
        };
        let (best, search) =
            solver.best_drivers(size, &task.influenced, belief).inspect_err(advise)?;
        if best.all_tie {
            task.notice(message!(
                "all the candidates tie, so those of highest degree stand for any"
            ));
        }
        let hubs = solver.best_connected_drivers(size);
        let of_hubs = match task
            .solver_with(&hubs)?
            .solve(&task.influenced, &Request::default().energies([belief]).bare())
        {
            Err(Error::Limit(limit)) => {
                task.notice(message!("the nodes of highest degree have no energy: {}", limit));
                None
            }
            solution => if_reachable(&task, solution, "with the nodes of highest degree")?,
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
    fn text(&self, _: Spelling) -> String {
        let (Self { task, best, hubs, .. }, (method, assurance)) =
            (self, search_words(self.search));
        let assurance = if best.all_tie { "all sets of this size tie" } else { assurance };
        let at_belief = self
            .held()
            .map(|belief| format!(" at the belief {}", rounded(belief)))
            .unwrap_or_default();
        let relabel = |(label, fact)| (if label == "Drivers" { "Candidates" } else { label }, fact);
        summary::facts(task.facts().into_iter().map(relabel).chain([
            ("Best set", list(task.input.names(&best.nodes))),
            ("Its energy", format!("{}{at_belief}", rounded(best.energy))),
            ("Search", format!("{method}: {assurance}")),
            ("Highest degree", list(task.input.names(hubs))),
            ("Their energy", self.of_hubs.map_or("none".into(), rounded)),
            summary::accuracy_line(self.accuracy),
        ]))
    }

    fn data(&self) -> Data<'_> {
        record! {
            "best_set": record! {
                "nodes": Data::nodes(&self.best.nodes),
                "belief": self.held(),
                "energy": self.best.energy,
                "search": search_words(self.search).0,
                "all_tie": self.best.all_tie,
            },
            "highest_degree": record! { "nodes": Data::nodes(&self.hubs), "energy": self.of_hubs },
            ..self.accuracy.into(),
            ..self.task.data(),
        }
    }

    fn table(&self) -> Result<Table<'_>> {
        Ok(Table::of_drivers(&self.best.nodes))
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
