//! What the paper says of the figures with one driver.

mod conformity;
mod continuous;

use fig_common::criteria::{FALLS, RISES};
use fig_common::measures::trend;
use fig_common::statistics::{mean, rank_correlation};
use zealot_pipeline::{Claim, Result, Tables};

pub(crate) use self::conformity::CONFORMITY;
pub(crate) use self::continuous::*;

const SMALL_BELIEF_SAVES_MOST: Claim = Claim {
    id: "belief-and-minimum",
    statement: "A smaller |z*| goes with a lower minimum energy.",
    paper: "a trend",
    statistic: "rank correlation",
    criterion: RISES,
    measure: |tables| trend(tables, "belief_optimal", "energy_optimal"),
};

const BELIEF_FALLS_WITH_DISTANCE: Claim = Claim {
    id: "distance-and-belief",
    statement: "|z*| falls with the set's distance from the driver.",
    paper: "falls",
    statistic: "rank correlation of the panel's means",
    criterion: FALLS,
    measure: |tables| trend_of_means(tables, "belief_optimal", |belief| belief.abs().log10()),
};

const MINIMUM_FALLS_WITH_DISTANCE: Claim = Claim {
    id: "distance-and-minimum",
    statement: "Sets far from the driver save the most energy at z*.",
    paper: "the minimum falls",
    statistic: "rank correlation of the panel's means with the distance",
    criterion: FALLS,
    measure: |tables| trend_of_means(tables, "log_ratio_optimal", |ratio| ratio),
};

fn belief_over_single_sets(tables: &Tables) -> Result<f64> {
    trend(tables, "mean_distance", "belief_optimal")
}

fn minimum_over_single_sets(tables: &Tables) -> Result<f64> {
    trend(tables, "mean_distance", "energy_optimal")
}

/// The rank correlation of the distance with a column's mean `height` over the sets of each size
/// and distance. Those means are what panels (d) and (e) show.
fn trend_of_means(tables: &Tables, column: &str, height: fn(f64) -> f64) -> Result<f64> {
    let mut points = Vec::new();
    for (_, sets) in tables.rows("sets")?.groups("size")? {
        for (_, rows) in sets.groups("mean_distance")? {
            let heights: Vec<f64> = rows.numbers(column)?.into_iter().map(height).collect();
            points.push((rows.number("mean_distance")?, mean(&heights)));
        }
    }
    Ok(rank_correlation(&points))
}

/// The largest size of the rank correlations between any of the `causes` and any of the `effects`.
fn strongest_trend(tables: &Tables, causes: &[&str], effects: &[&str]) -> Result<f64> {
    let mut strongest = f64::NAN;
    for cause in causes {
        for effect in effects {
            strongest = strongest.max(trend(tables, cause, effect)?.abs());
        }
    }
    Ok(strongest)
}
