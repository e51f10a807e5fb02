//! Statistics of the shared tables, and the claims that the paper makes of several figures.

use zealot_pipeline::{Claim, Result, Rows, Tables};

use crate::STANCES;
use crate::criteria::{ALL, SCALES, SOME, VALIDATES};
use crate::panels::lengths_and_energies;
use crate::statistics::{
    correlation, extent, greatest, least, log_log, mean, rank_correlation, share,
};

/// A statistic of each network's rows in a table.
pub fn per_network(
    tables: &Tables,
    table: &str,
    statistic: impl Fn(&Rows<'_>) -> Result<f64>,
) -> Result<Vec<f64>> {
    tables.rows(table)?.groups("network")?.iter().map(|(_, rows)| statistic(rows)).collect()
}

/// Something of the rows of each size on each network.
pub fn per_size<T>(rows: &Rows<'_>, of: impl Fn(&Rows<'_>) -> Result<T>) -> Result<Vec<T>> {
    let mut found = Vec::new();
    for (_, network) in rows.groups("network")? {
        for (_, rows) in network.groups("size")? {
            found.push(of(&rows)?);
        }
    }
    Ok(found)
}

/// The rank correlation of two columns of `sets`, within each size on each network, where defined.
pub fn trends_within_sizes(tables: &Tables, x: &str, y: &str) -> Result<Vec<f64>> {
    let mut trends =
        per_size(&tables.rows("sets")?, |rows| Ok(rank_correlation(&rows.pairs(x, y)?)))?;
    trends.retain(|trend| !trend.is_nan());
    Ok(trends)
}

/// In rows of `lengths`, the least rank correlation of the energy or the length with r at one
/// belief, or with the belief's distance from `centre` at one size.
pub fn growth_with_size_and_belief(lengths: &Rows<'_>, centre: f64) -> Result<f64> {
    let mut trends = Vec::new();
    for (_, network) in lengths.groups("network")? {
        for (_, range) in network.groups("range")? {
            for (fixed, varied, origin) in [("belief", "r", 0.0), ("size", "belief", centre)] {
                for (_, rows) in range.groups(fixed)? {
                    for column in ["energy", "length"] {
                        let mut points = rows.pairs(varied, column)?;
                        points.iter_mut().for_each(|point| point.0 = (point.0 - origin).abs());
                        trends.push(rank_correlation(&points));
                    }
                }
            }
        }
    }
    Ok(least(trends))
}

/// On each network, the rank correlation of r with the mean of a column over the sets of that size.
pub fn trends_with_size(tables: &Tables, table: &str, column: &str) -> Result<Vec<f64>> {
    per_network(tables, table, |rows| {
        let point =
            |(_, rows): &(&str, Rows<'_>)| Ok((rows.number("r")?, mean(&rows.numbers(column)?)));
        Ok(rank_correlation(&rows.groups("size")?.iter().map(point).collect::<Result<Vec<_>>>()?))
    })
}

/// The rank correlation of two columns of `sets`. The turning point counts by its size, and the
/// minimum by its ratio to the no-zealot energy, which keeps the digits that tell sets apart.
pub fn trend(tables: &Tables, x: &str, y: &str) -> Result<f64> {
    let sets = tables.rows("sets")?;
    let values = |column: &str| match column {
        "energy_optimal" => sets.numbers("log_ratio_optimal"),
        _ => Ok(sets.numbers(column)?.into_iter().map(f64::abs).collect()),
    };
    Ok(rank_correlation(&values(x)?.into_iter().zip(values(y)?).collect::<Vec<_>>()))
}

/// log₁₀ of each row's energy at the stances, over the no-zealot energy.
pub fn log_ratios(rows: &Rows<'_>, stances: &[&str]) -> Result<Vec<f64>> {
    let columns = stances.iter().map(|stance| rows.numbers(&format!("log_ratio_{stance}")));
    Ok(columns.collect::<Result<Vec<_>>>()?.concat())
}

/// A ratio is not defined where the consensus is out of reach with no zealot.
fn share_of(ratios: &[f64], test: fn(f64) -> bool) -> f64 {
    share(ratios.iter().copied().filter(|ratio| !ratio.is_nan()).map(test))
}

/// The share of the rows and stances that cost more than no zealot.
pub fn share_raised(rows: &Rows<'_>, stances: &[&str]) -> Result<f64> {
    Ok(share_of(&log_ratios(rows, stances)?, |ratio| ratio > 0.0))
}

/// The share of the rows and stances that cost less than no zealot.
pub fn share_lowered(rows: &Rows<'_>, stances: &[&str]) -> Result<f64> {
    Ok(share_of(&log_ratios(rows, stances)?, |ratio| ratio < 0.0))
}

/// How many orders of magnitude the best set saves at its turning point.
pub fn orders_saved(tables: &Tables) -> Result<f64> {
    Ok(-least(log_ratios(&tables.rows("sets")?, &["optimal"])?))
}

/// The correlation of log E with log l at the stance where it is least.
pub fn weakest_scaling(tables: &Tables, stances: &[&str]) -> Result<f64> {
    let sets = tables.rows("sets")?;
    let scaling = |stance: &&str| Ok(correlation(&log_log(lengths_and_energies(&sets, stance)?)));
    Ok(least(stances.iter().map(scaling).collect::<Result<Vec<_>>>()?))
}

/// The largest gap between formula and markers, as a share of the markers' range.
pub fn validation_gap(rows: &Rows<'_>) -> Result<f64> {
    let (low, high) = extent(&rows.numbers("numerical")?);
    Ok(greatest(
        rows.pairs("formula", "numerical")?.iter().map(|(line, marker)| (line - marker).abs()),
    ) / (high - low))
}

/// The paper's formula gives the energy.
pub const FORMULA_IS_RIGHT: Claim = Claim {
    id: "formula",
    statement: "The energy is the parabola in z that the paper's formula gives.",
    paper: "validated",
    statistic: "largest gap between line and markers, as a share of the plotted range",
    criterion: VALIDATES,
    measure: |tables| Ok(greatest(per_network(tables, "validation", validation_gap)?)),
};

/// log E is linear in log l.
pub const ENERGY_SCALES_WITH_LENGTH: Claim = Claim {
    id: "length-scaling",
    statement: "log E is linear in log l, at z = −5, 5 and z*.",
    paper: "a scaling law",
    statistic: "least of the three correlations",
    criterion: SCALES,
    measure: |tables| weakest_scaling(tables, &STANCES),
};

/// A contrarian can help.
pub const CONTRARIAN_CAN_HELP: Claim = Claim {
    id: "contrarian-helps",
    statement: "The most helpful belief z* can be negative, against the consensus.",
    paper: "some sets",
    statistic: "number of sets with z* < 0",
    criterion: SOME,
    measure: |tables| {
        Ok(tables
            .rows("sets")?
            .numbers("belief_optimal")?
            .iter()
            .filter(|&&belief| belief < 0.0)
            .count() as f64)
    },
};

/// At z* every set helps.
pub const OPTIMUM_ALWAYS_HELPS: Claim = Claim {
    id: "optimum-helps",
    statement: "At z* every set costs less than no zealot.",
    paper: "all sets",
    statistic: "share of the sets that do",
    criterion: ALL,
    measure: |tables| share_lowered(&tables.rows("sets")?, &["optimal"]),
};

/// A contrarian always hinders.
pub const CONTRARIAN_ALWAYS_HINDERS: Claim = Claim {
    id: "contrarian-hinders",
    statement: "At z = −5 every set costs more than no zealot.",
    paper: "all sets",
    statistic: "share of the sets that do",
    criterion: ALL,
    measure: |tables| share_raised(&tables.rows("sets")?, &["contrarian"]),
};
