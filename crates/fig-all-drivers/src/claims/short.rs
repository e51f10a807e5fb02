//! What the paper says of Fig. 3.

use fig_common::criteria::{ALL, FALLS, RISES, ROUGHLY, about};
use fig_common::measures::{growth_with_size_and_belief, per_network, trends_with_size};
use fig_common::panels::no_zealot;
use fig_common::statistics::{greatest, least, rank_correlation, share};
use zealot_pipeline::{Claim, Claims, Result, Rows, Tables, Verdict, claims};

use super::furthest;

pub(crate) const SHORT: Claims = claims![
    Claim {
        id: "formula",
        statement: "The first-order formula gives the energy, with slight deviations.",
        paper: "validated",
        statistic: "largest gap between line and marker, as a share of the marker",
        criterion: ROUGHLY,
        measure: |tables| {
            let samples = tables.rows("validation")?.pairs("formula", "numerical")?;
            Ok(greatest(samples.iter().map(|(line, marker)| (line / marker - 1.0).abs())))
        },
    }
    .at("Caption, (a–c, g–i)"),
    Claim {
        id: "turning-point",
        statement: "At t_f = 0.1, z* is about c/t_f whatever the size.",
        paper: "50",
        statistic: "the z* furthest from 50, over the sets drawn",
        criterion: about(50.0),
        measure: |tables| {
            let curves = tables.rows("curves")?.having("regime", "short")?;
            Ok(furthest(curves.numbers("belief_optimal")?, 50.0))
        },
    }
    .at("Sec. II B 1, on (a, g)"),
    Claim {
        id: "turning-point-any-set",
        statement: "At t_f = 0.1, z* is about c/t_f whichever nodes are influenced.",
        paper: "about 50, for all sets",
        statistic: "share of the windows down the order of degree whose z* is within 10% of it",
        criterion: ALL,
        measure: |tables| share_near_formula(tables, "short"),
    }
    .at("Sec. II B 1, on (a, g)"),
    Claim {
        id: "turning-point-shorter",
        statement: "At t_f = 0.01, z* is about c/t_f whatever the set.",
        paper: "about 500, for all sets",
        statistic: "share of the same windows whose z* is within 10% of it",
        criterion: ALL,
        measure: |tables| share_near_formula(tables, "shorter"),
    }
    .at("Sec. II B 1, on (b, h)"),
    Claim {
        id: "size",
        statement: "With more nodes influenced, the minimum energy falls.",
        paper: "falls",
        statistic: "greater rank correlation with r",
        criterion: FALLS,
        measure: |tables| Ok(greatest(trends_with_size(tables, "curves", "energy_optimal")?)),
    }
    .at("Sec. II B 1, on (c, i)"),
    Claim {
        id: "only-size",
        statement: "The minimum energy depends on how many nodes are influenced, but not on which, nor on the network.",
        paper: "no dependence",
        statistic: "largest relative spread of the minimum within one size, over both networks",
        criterion: ROUGHLY,
        measure: |tables| {
            let spread = |(_, rows): &(&str, Rows<'_>)| {
                let lowest = least(rows.numbers("least_minimum")?);
                Ok(1.0 - lowest / greatest(rows.numbers("greatest_minimum")?))
            };
            let sizes = tables.rows("spread")?.having("regime", "short")?.groups("size")?;
            Ok(greatest(sizes.iter().map(spread).collect::<Result<Vec<_>>>()?))
        },
    }
    .at("Caption, and Sec. II B 1, on (c, i)"),
    Claim {
        id: "ranges",
        statement: "Beliefs from 20 to 100 lower the energy, and those from −100 to −20 and from 120 to 200 raise it.",
        paper: "all of them",
        statistic: "share of the sets and beliefs for which that is so",
        criterion: ALL,
        measure: |tables| {
            let mut as_said = Vec::new();
            for (name, rows) in tables.rows("lengths")?.groups("network")? {
                let baseline = no_zealot(tables, name)?;
                let points = rows.texts("range")?.into_iter().zip(rows.numbers("energy")?);
                as_said.extend(points.map(|(range, cost)| (range == "middle") == (cost < baseline)));
            }
            Ok(share(as_said))
        },
    }
    .at("Sec. II B 1, on (d–f, j–l)"),
    Claim {
        id: "far-beliefs",
        statement: "For z from −100 to −20 and from 120 to 200, a longer trajectory costs more.",
        paper: "rises",
        statistic: "least rank correlation of E with l",
        criterion: RISES,
        measure: |tables| {
            Ok(least([length_trends(tables, "low")?, length_trends(tables, "high")?].concat()))
        },
    }
    .at("Sec. II B 1, on (d, f, j, l)"),
    Claim {
        id: "size-and-strength",
        statement: "Where the zealot hinders, a larger r or |z| makes the trajectory longer and control dearer.",
        paper: "rises",
        statistic: "least rank correlation of E or l with one of the two, while the other is fixed",
        criterion: RISES,
        measure: |tables| {
            let far = tables.rows("lengths")?.filter("range", |range| range != "middle")?;
            growth_with_size_and_belief(&far, 0.0)
        },
    }
    .at("Sec. II B 1, on (d, f, j, l)"),
    Claim {
        id: "helpful-beliefs",
        statement: "For z from 20 to 100, a longer trajectory costs less.",
        paper: "falls",
        statistic: "greater rank correlation of E with l",
        criterion: FALLS,
        measure: |tables| Ok(greatest(length_trends(tables, "middle")?)),
    }
    .at("Sec. II B 1, on (e, k)"),
    Claim {
        id: "best-saving",
        statement: "The energy is lowest with the largest r and the belief nearest to c/t_f.",
        paper: "most reduced",
        statistic: "share of the sets and beliefs from 20 to 100 that cost no less than that",
        criterion: ALL,
        measure: |tables| {
            let formula = tables.rows("curves")?.number("formula_belief")?;
            let no_cheaper = |rows: &Rows<'_>| {
                let rows = rows.having("range", "middle")?;
                let largest = rows.having("r", greatest(rows.numbers("r")?))?;
                let nearest = (largest.pairs("belief", "energy")?.into_iter())
                    .min_by(|a, b| (a.0 - formula).abs().total_cmp(&(b.0 - formula).abs()));
                let energies = rows.numbers("energy")?;
                Ok(nearest.map_or(f64::NAN, |best| share(energies.iter().map(|&e| e >= best.1))))
            };
            Ok(least(per_network(tables, "lengths", no_cheaper)?))
        },
    }
    .at("Sec. II B 1, on (e, k)"),
];

fn share_near_formula(tables: &Tables, regime: &str) -> Result<f64> {
    let formula = tables.rows("curves")?.having("regime", regime)?.number("formula_belief")?;
    let beliefs = tables.rows("windows")?.having("regime", regime)?.numbers("belief_optimal")?;
    Ok(share(beliefs.iter().map(|z| ROUGHLY.judge((z / formula - 1.0).abs()) == Verdict::Holds)))
}

fn length_trends(tables: &Tables, range: &str) -> Result<Vec<f64>> {
    per_network(tables, "lengths", |rows| {
        Ok(rank_correlation(&rows.having("range", range)?.pairs("length", "energy")?))
    })
}
