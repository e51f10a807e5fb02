//! What the paper says of Figs. 2 and 3.

use fig_common::STANCES;
use fig_common::criteria::{ALL, FALLS, MOST, RISES, ROUGHLY, SCALES, about};
use fig_common::measures::{
    CONTRARIAN_ALWAYS_HINDERS, FORMULA_IS_RIGHT, OPTIMUM_ALWAYS_HELPS, per_network, share_lowered,
    share_raised, trends_with_size, trends_within_sizes,
};
use fig_common::panels::lengths_and_energies;
use fig_common::statistics::{correlation, greatest, least, rank_correlation, share};
use zealot_pipeline::{Claim, Criterion, Result, Rows, Tables};

/// The paper prints three digits, and 0.05 already changes the energy by a third.
const EXPONENT: Criterion = Criterion::Near(1.77, 0.05, 0.15);

pub(crate) const LONG: &[Claim] = &[
    FORMULA_IS_RIGHT,
    Claim {
        id: "belief-and-minimum",
        statement: "Within one size, a higher z* goes with a lower minimum energy.",
        paper: "falls",
        statistic: "greatest rank correlation, over sizes and networks",
        criterion: FALLS,
        measure: |tables| {
            Ok(greatest(trends_within_sizes(tables, "belief_optimal", "energy_optimal")?))
        },
    },
    Claim {
        id: "degree-and-belief",
        statement: "z* rises with the mean degree of the set.",
        paper: "at all sizes",
        statistic: "share of the sizes, on both networks, with a rank correlation of 0.5 or more",
        criterion: ALL,
        measure: |tables| {
            Ok(share(
                trends_within_sizes(tables, "mean_degree", "belief_optimal")?
                    .iter()
                    .map(|&trend| trend >= 0.5),
            ))
        },
    },
    Claim {
        id: "size",
        statement: "With more nodes influenced, z* and the minimum energy fall, and the parabola steepens.",
        paper: "all three trends",
        statistic: "weakest rank correlation of a mean with r, in the stated direction",
        criterion: RISES,
        measure: |tables| {
            let mut trends = Vec::new();
            for (column, sign) in [("belief_optimal", -1.0), ("energy_optimal", -1.0), ("e2", 1.0)]
            {
                trends.extend(
                    trends_with_size(tables, "sets", column)?.iter().map(|trend| sign * trend),
                );
            }
            Ok(least(trends))
        },
    },
    Claim {
        id: "hubs",
        statement: "Hubs give the scale-free network higher turning points than the ER network.",
        paper: "higher",
        statistic: "ratio of the highest z*, SF to ER",
        criterion: Criterion::AtLeast(1.0, 1.0),
        measure: |tables| {
            let highest = |name: &str| -> Result<f64> {
                Ok(greatest(
                    tables.rows("sets")?.having("network", name)?.numbers("belief_optimal")?,
                ))
            };
            Ok(highest("SF")? / highest("ER")?)
        },
    },
    Claim {
        id: "length",
        statement: "At z = −5 and 5 the energy grows in step with the length of the trajectory.",
        paper: "proportional",
        statistic: "least correlation of E with l",
        criterion: SCALES,
        measure: |tables| {
            let weakest = |rows: &Rows<'_>| {
                STANCES[..2].iter().try_fold(f64::NAN, |low, stance| {
                    Ok(low.min(correlation(&lengths_and_energies(rows, stance)?)))
                })
            };
            Ok(least(per_network(tables, "sets", weakest)?))
        },
    },
    Claim {
        id: "exponent",
        statement: "At z = −5 the energy follows a power of the length, on both networks.",
        paper: "1.77",
        statistic: "the fitted exponent that is further from 1.77",
        criterion: EXPONENT,
        measure: |tables| Ok(furthest(tables.rows("power_fit")?.numbers("exponent")?, 1.77)),
    },
    CONTRARIAN_ALWAYS_HINDERS,
    Claim {
        id: "supporter-helps",
        statement: "At z = 5 most sets cost less than no zealot.",
        paper: "most sets",
        statistic: "share of the sets that do",
        criterion: MOST,
        measure: |tables| share_lowered(&tables.rows("sets")?, &["supporter"]),
    },
    Claim {
        id: "saturation",
        statement: "At z = 5 the sets with 60% of the nodes cost more than no zealot.",
        paper: "all of them",
        statistic: "share of those sets that do",
        criterion: ALL,
        measure: |tables| {
            share_raised(&tables.rows("sets")?.having("size", "60%")?, &["supporter"])
        },
    },
    OPTIMUM_ALWAYS_HELPS,
];

pub(crate) const SHORT: &[Claim] = &[
    Claim {
        id: "formula",
        statement: "The first-order formula gives the energy, with slight deviations.",
        paper: "validated",
        statistic: "largest gap between line and marker, as a share of the marker",
        criterion: ROUGHLY,
        measure: |tables| {
            Ok(greatest(
                tables
                    .rows("validation")?
                    .pairs("formula", "numerical")?
                    .iter()
                    .map(|(line, marker)| (line / marker - 1.0).abs()),
            ))
        },
    },
    Claim {
        id: "turning-point",
        statement: "At t_f = 0.1, z* is about c/t_f whatever the size.",
        paper: "50",
        statistic: "the z* furthest from 50, over the sets drawn",
        criterion: about(50.0),
        measure: |tables| {
            Ok(furthest(
                tables.rows("curves")?.having("regime", "short")?.numbers("belief_optimal")?,
                50.0,
            ))
        },
    },
    Claim {
        id: "turning-point-any-set",
        statement: "At t_f = 0.1, z* is about c/t_f whichever nodes are influenced, hubs too.",
        paper: "50",
        statistic: "the z* furthest from 50, over windows down the order of degree",
        criterion: about(50.0),
        measure: |tables| furthest_belief(tables, "short", 50.0),
    },
    Claim {
        id: "turning-point-shorter",
        statement: "At t_f = 0.01, z* is about c/t_f whatever the set.",
        paper: "500",
        statistic: "the z* furthest from 500, over the same windows",
        criterion: about(500.0),
        measure: |tables| furthest_belief(tables, "shorter", 500.0),
    },
    Claim {
        id: "only-size",
        statement: "The minimum energy depends on how many nodes are influenced, but not on which, nor on the network.",
        paper: "no dependence",
        statistic: "largest relative spread of the minimum within one size, over both networks",
        criterion: ROUGHLY,
        measure: |tables| {
            let spread = |(_, rows): &(&str, Rows<'_>)| {
                Ok(1.0
                    - least(rows.numbers("least_minimum")?)
                        / greatest(rows.numbers("greatest_minimum")?))
            };
            Ok(greatest(
                tables
                    .rows("spread")?
                    .having("regime", "short")?
                    .groups("size")?
                    .iter()
                    .map(spread)
                    .collect::<Result<Vec<_>>>()?,
            ))
        },
    },
    Claim {
        id: "far-beliefs",
        statement: "For z from −100 to −20 and from 120 to 200, a longer trajectory costs more.",
        paper: "rises",
        statistic: "least rank correlation of E with l",
        criterion: RISES,
        measure: |tables| {
            Ok(least([length_trends(tables, "low")?, length_trends(tables, "high")?].concat()))
        },
    },
    Claim {
        id: "helpful-beliefs",
        statement: "For z from 20 to 100, a longer trajectory costs less.",
        paper: "falls",
        statistic: "greater rank correlation of E with l",
        criterion: FALLS,
        measure: |tables| Ok(greatest(length_trends(tables, "middle")?)),
    },
];

fn furthest(values: Vec<f64>, from: f64) -> f64 {
    values
        .into_iter()
        .max_by(|a, b| (a - from).abs().total_cmp(&(b - from).abs()))
        .unwrap_or(f64::NAN)
}

fn furthest_belief(tables: &Tables, regime: &str, from: f64) -> Result<f64> {
    let rows = tables.rows("spread")?.having("regime", regime)?;
    Ok(furthest([rows.numbers("least_belief")?, rows.numbers("greatest_belief")?].concat(), from))
}

fn length_trends(tables: &Tables, range: &str) -> Result<Vec<f64>> {
    per_network(tables, "lengths", |rows| {
        Ok(rank_correlation(&rows.having("range", range)?.pairs("length", "energy")?))
    })
}
