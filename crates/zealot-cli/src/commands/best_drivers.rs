//! `zealot drivers --size`

use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};
use zealot_core::{Belief, Error, Request};

use super::shared::{if_reachable, search_words};
use crate::input::Task;
use crate::output::{self, Format, inert, list, notice, rounded};
use crate::plots;

pub(super) fn best_drivers(
    task: &Task,
    size: usize,
    belief: Belief,
    format: Format,
    plot: Option<&Path>,
) -> Result<()> {
    let solver = task.solver()?;
    let (best, search) = solver.best_drivers(size, &task.influenced, belief).inspect_err(|error| {
        if matches!(error, Error::Uncontrollable { .. }) {
            notice(format_args!("no set of {size} was found that reaches the target; what follows is for the nearest"));
        } else if matches!(error, Error::Limit(_)) {
            notice("the search is smaller with fewer candidates, such as --drivers top:50");
        }
    })?;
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
    let accuracy = of_hubs.iter().fold(best.accuracy, |worst, other| worst.worst(other.accuracy));
    let of_hubs = of_hubs.map(|solution| solution.energies[0]);
    if let Some(file) = plot {
        let path = task.solver_with(&best.nodes)?.trajectory(&task.influenced, belief, 2)?;
        let mut shares = vec![None; task.input.network.node_count()];
        for (&node, part) in best.nodes.iter().zip(&path.driver_energies) {
            shares[node] = Some(if path.energy > 0.0 { 100.0 * part / path.energy } else { 0.0 });
        }
        let sets = [
            ("best set", &best.nodes[..]),
            ("highest degree", &hubs),
            ("influenced", &task.influenced),
        ];
        let marked: Vec<_> = sets.into_iter().filter(|set| !set.1.is_empty()).collect();
        let title = "The drivers that make the task cheapest";
        plots::network(
            file,
            &task.input.network,
            &shares,
            "share of the energy / %",
            "not chosen",
            &marked,
            title,
        )?;
    }

    let ((method, assurance), held) =
        (search_words(search), (!task.influenced.is_empty()).then_some(best.belief));
    let names = |nodes| task.input.names(nodes);
    match format {
        Format::Csv => output::csv(["driver"], names(&best.nodes).map(|name| vec![inert(&name)])),
        Format::Json => {
            let answers = json!({
                "best_set": { "nodes": names(&best.nodes).collect::<Value>(), "belief": held, "energy": best.energy, "search": method },
                "highest_degree": { "nodes": names(&hubs).collect::<Value>(), "energy": of_hubs },
            });
            output::json([answers, output::accuracy_json(accuracy), task.to_json()])
        }
        Format::Text => {
            let at_belief = held
                .map(|belief| format!(" at the belief {}", rounded(belief)))
                .unwrap_or_default();
            let relabel =
                |(label, fact)| (if label == "Drivers" { "Candidates" } else { label }, fact);
            output::facts(task.facts().into_iter().map(relabel).chain([
                ("Best set", list(names(&best.nodes))),
                ("Its energy", format!("{}{at_belief}", rounded(best.energy))),
                ("Search", format!("{method}: {assurance}")),
                ("Highest degree", list(names(&hubs))),
                ("Their energy", of_hubs.map_or("none".into(), rounded)),
                output::accuracy_line(accuracy),
            ]))
        }
    }
}
