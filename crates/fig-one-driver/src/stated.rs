//! The star and the ring as the paper states them, with equal weights.

use fig_common::reach::{Refusal, misses};
use fig_common::sets::Set;
use zealot_core::{Model, Request, Settings, Solver};
use zealot_networks::Network;
use zealot_pipeline::{Lab, Result, Table, Tables};

pub(crate) const TABLE: &str = "as_stated";

/// A row for each set: its turning point if the consensus is within reach, or else its least miss.
pub(crate) fn table(
    lab: &Lab<'_>,
    unweighted: &Network,
    model: Model,
    sets: &[Set],
    belief: f64,
) -> Result<Table> {
    let (solver, mut table) =
        (Solver::new(unweighted, model, Settings::default())?, Table::default());
    for set in sets {
        let (reach, [miss, turn, minimum]) = match Refusal::of(&solver, set, belief)? {
            Some(refusal) => ("no", [refusal.least_miss, f64::NAN, f64::NAN]),
            None => {
                let solution = solver.solve(&set.nodes, &Request::default())?;
                lab.record(solution.accuracy);
                ("yes", [0.0, solution.optimal_belief, solution.minimum_energy])
            }
        };
        table.push(&[
            ("size", &set.size),
            ("within_reach", &reach),
            ("belief", &belief),
            ("least_miss", &miss),
            ("belief_optimal", &turn),
            ("energy_optimal", &minimum),
            ("influenced", &set.cell()),
        ]);
    }
    Ok(table)
}

/// How many sets are within reach, unless all are.
pub(crate) fn summary(tables: &Tables) -> Result<Option<String>> {
    let Ok(rows) = tables.rows(TABLE) else { return Ok(None) };
    let reach = rows.texts("within_reach")?;
    let (within, all) = (reach.iter().filter(|&&reach| reach == "yes").count(), reach.len());
    Ok((within < all).then(|| {
        format!("As stated, the consensus is within reach for {within} of the {all} sets.")
    }))
}

/// The same, with the least miss of the others.
pub(crate) fn result(tables: &Tables) -> Result<Option<String>> {
    let Some(summary) = summary(tables)? else { return Ok(None) };
    let others = misses(&tables.rows(TABLE)?.having("within_reach", "no")?)?;
    Ok(Some(format!("{summary} The others tell apart nodes that the driver cannot. {others}")))
}
