//! What the paper says of the figures with one driver.

use fig_common::criteria::{ALL, ALMOST_ALL, FALLS, MOST, RISES, SOME, UNRELATED};
use fig_common::measures::{
    CONTRARIAN_ALWAYS_HINDERS, CONTRARIAN_CAN_HELP, ENERGY_SCALES_WITH_LENGTH, FORMULA_IS_RIGHT,
    OPTIMUM_ALWAYS_HELPS, log_ratios, orders_saved, share_raised, trend,
};
use fig_common::statistics::{greatest, least, share};
use zealot_pipeline::{Claim, Criterion};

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
    statistic: "rank correlation",
    criterion: FALLS,
    measure: |tables| trend(tables, "mean_distance", "belief_optimal"),
};

const MINIMUM_FALLS_WITH_DISTANCE: Claim = Claim {
    id: "distance-and-minimum",
    statement: "Sets far from the driver save the most energy at z*.",
    paper: "the minimum falls",
    statistic: "rank correlation of the minimum with the distance",
    criterion: FALLS,
    measure: |tables| trend(tables, "mean_distance", "energy_optimal"),
};

const MOST_SETS_HINDER: Claim = Claim {
    id: "fixed-beliefs-hinder",
    statement: "At z = −5 and 5 most sets cost more than no zealot.",
    paper: "most sets",
    statistic: "share of the sets and beliefs that do",
    criterion: MOST,
    measure: |tables| share_raised(&tables.rows("sets")?, &["contrarian", "supporter"]),
};

const LIMIT_IS_REACHED: Claim = Claim {
    statement: "At t_f = 20 the energy is the parabola that the long-horizon closed form gives.",
    ..FORMULA_IS_RIGHT
};

pub(crate) const END_LONG: &[Claim] = &[
    LIMIT_IS_REACHED,
    CONTRARIAN_CAN_HELP,
    SMALL_BELIEF_SAVES_MOST,
    BELIEF_FALLS_WITH_DISTANCE,
    MINIMUM_FALLS_WITH_DISTANCE,
    ENERGY_SCALES_WITH_LENGTH,
    Claim {
        statement: "At z = −5 and 5 almost every set costs more than no zealot.",
        paper: "almost all sets",
        criterion: ALMOST_ALL,
        ..MOST_SETS_HINDER
    },
    OPTIMUM_ALWAYS_HELPS,
];

pub(crate) const END_SHORT: &[Claim] = &[
    FORMULA_IS_RIGHT,
    CONTRARIAN_CAN_HELP,
    BELIEF_FALLS_WITH_DISTANCE,
    MINIMUM_FALLS_WITH_DISTANCE,
    ENERGY_SCALES_WITH_LENGTH,
];

pub(crate) const CONFORMITY: &[Claim] = &[
    FORMULA_IS_RIGHT,
    Claim {
        id: "fewest-rounds",
        statement: "N + 1 rounds are the fewest in which one driver can control the chain.",
        paper: "9",
        statistic: "the fewest rounds that give full rank",
        criterion: Criterion::Near(9.0, 0.0, 0.0),
        measure: |tables| {
            let ranks = tables.rows("ranks")?;
            Ok(least(ranks.having("unweighted_rank", ranks.number("nodes")?)?.numbers("horizon")?))
        },
    },
    Claim {
        id: "positive-belief",
        statement: "z* is always positive.",
        paper: "all sets",
        statistic: "share of the sets with z* > 0",
        criterion: ALL,
        measure: |tables| {
            Ok(share(
                tables.rows("sets")?.numbers("belief_optimal")?.iter().map(|&belief| belief > 0.0),
            ))
        },
    },
    SMALL_BELIEF_SAVES_MOST,
    BELIEF_FALLS_WITH_DISTANCE,
    MINIMUM_FALLS_WITH_DISTANCE,
    Claim {
        id: "saving",
        statement: "The best sets save a few orders of magnitude.",
        paper: "a few orders",
        statistic: "orders of magnitude that the best set saves",
        criterion: Criterion::AtLeast(2.0, 1.0),
        measure: orders_saved,
    },
    ENERGY_SCALES_WITH_LENGTH,
    CONTRARIAN_ALWAYS_HINDERS,
    Claim {
        id: "supporter-helps",
        statement: "At z = 5 some sets cost less than no zealot.",
        paper: "some sets",
        statistic: "number of sets that do",
        criterion: SOME,
        measure: |tables| {
            Ok(log_ratios(&tables.rows("sets")?, &["supporter"])?
                .iter()
                .filter(|&&ratio| ratio < 0.0)
                .count() as f64)
        },
    },
    OPTIMUM_ALWAYS_HELPS,
];

pub(crate) const INSIDE_LONG: &[Claim] = &[
    LIMIT_IS_REACHED,
    Claim {
        id: "no-predictor",
        statement: "Neither distance from the driver nor degree predicts |z*| or the minimum.",
        paper: "no clear relationship",
        statistic: "largest size of the four rank correlations",
        criterion: UNRELATED,
        measure: |tables| {
            let mut trends = Vec::new();
            for property in ["mean_distance", "mean_degree"] {
                trends.extend([
                    trend(tables, property, "belief_optimal")?,
                    trend(tables, property, "energy_optimal")?,
                ]);
            }
            Ok(greatest(trends.into_iter().map(f64::abs)))
        },
    },
    ENERGY_SCALES_WITH_LENGTH,
    MOST_SETS_HINDER,
];

pub(crate) const SYMMETRIC_LONG: &[Claim] = &[
    Claim {
        id: "controllable",
        statement: "One driver controls this network as the paper states it, with equal weights.",
        paper: "assumed",
        statistic: "exact rank, as a share of N",
        criterion: Criterion::AtLeast(1.0, 1.0),
        measure: |tables| {
            Ok(tables.rows("ranks")?.number("unweighted_rank")?
                / tables.rows("ranks")?.number("nodes")?)
        },
    },
    Claim {
        statement: "At t_f = 20 the long-horizon closed form gives the energy (tested with our weights).",
        ..FORMULA_IS_RIGHT
    },
    ENERGY_SCALES_WITH_LENGTH,
    Claim {
        id: "saving",
        statement: "The best sets save 3 to 4 orders of magnitude (tested with our weights).",
        paper: "3 to 4 orders",
        statistic: "orders of magnitude that the best set saves",
        criterion: Criterion::Near(3.5, 0.5, 1.5),
        measure: orders_saved,
    },
];

pub(crate) const OTHER_SHORT: &[Claim] = &[CONTRARIAN_CAN_HELP, ENERGY_SCALES_WITH_LENGTH];
