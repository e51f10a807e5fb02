//! What the paper says of Fig. 2.

use fig_common::claims::optimum_helps;
use fig_common::criteria::{ALL, ALMOST_ALL, FALLS, MOST, RISES, SCALES, TENDS_TO_RISE};
use fig_common::measures::{
    CONTRARIAN_ALWAYS_HINDERS, FORMULA_IS_RIGHT, per_network, per_size, share_lowered,
    share_raised, trends_with_size, trends_within_sizes,
};
use fig_common::panels::lengths_and_energies;
use fig_common::statistics::{
    correlation, dominance, greatest, least, mean, median, rank_correlation, share,
};
use zealot_pipeline::{Claim, Claims, Criterion, Reading, Result, Rows, Tables, claims};

use super::furthest;

/// The paper prints three digits, and 0.05 already changes the energy by a third.
const EXPONENT: Criterion = Criterion::Near(1.77, 0.05, 0.15);

pub(crate) const LONG: Claims = claims![
    FORMULA_IS_RIGHT.at("Caption, (a, g)"),
    Claim {
        id: "belief-and-minimum",
        statement: "Within one size, a higher z* goes with a lower minimum energy.",
        paper: "falls",
        statistic: "greatest rank correlation, over sizes and networks",
        criterion: FALLS,
        measure: |tables| {
            Ok(greatest(trends_within_sizes(tables, "belief_optimal", "energy_optimal")?))
        },
    }
    .at("Sec. II B 1, on (b, h)"),
    Claim {
        id: "degree-and-belief",
        statement: "z* rises with the mean degree of the set.",
        paper: "rises",
        statistic: "rank correlation over all sets, on the network where it is less",
        criterion: RISES,
        measure: |tables| belief_trend(tables, "sets", "mean_degree"),
    }
    .at("Sec. II B 1, on (c, i)")
    .or_read(&[Reading::new("within a size, by the median over sizes", RISES, |tables| {
        Ok(median(&trends_within_sizes(tables, "mean_degree", "belief_optimal")?))
    })]),
    Claim {
        id: "pagerank-and-belief",
        statement: "z* rises with the mean PageRank of the set.",
        paper: "rises",
        statistic: "rank correlation over all sets, on the network where it is less",
        criterion: RISES,
        measure: |tables| belief_trend(tables, "pagerank", "mean_pagerank"),
    }
    .at("Sec. II B 1, on (c, i)"),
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
    }
    .at("Sec. II B 1, on (b, h)"),
    Claim {
        id: "helpful-range",
        statement: "With more nodes influenced, the range of beliefs that help gets shorter.",
        paper: "shorter",
        statistic: "greater rank correlation of its mean length, 2 z*, with r",
        criterion: FALLS,
        measure: |tables| Ok(greatest(trends_with_size(tables, "sets", "belief_optimal")?)),
    }
    .at("Sec. II B 1, on (b, h)"),
    Claim {
        id: "milder-belief",
        statement: "With 40% or 60% of the nodes influenced, z* is below the consensus.",
        paper: "below 5",
        statistic: "share of those sets for which it is",
        criterion: ALL,
        measure: |tables| {
            let consensus = tables.rows("baseline")?.number("consensus")?;
            let large = tables.rows("sets")?.filter("size", |size| matches!(size, "40%" | "60%"))?;
            Ok(share(large.numbers("belief_optimal")?.iter().map(|z| z / consensus < 1.0)))
        },
    }
    .at("Sec. II B 1, on (b, h)"),
    Claim {
        id: "hubs",
        statement: "Owing to its hubs, z* tends to be larger on the scale-free network than on the ER network.",
        paper: "a tendency",
        statistic: "dominance of the SF sets over the ER sets of their size, averaged over sizes",
        criterion: TENDS_TO_RISE,
        measure: |tables| scale_free_lead(tables, usize::MAX),
    }
    .at("Sec. II B 1, on (b, h)")
    .or_read(&[Reading::new("for the sets of hubs alone", TENDS_TO_RISE, |tables| {
        scale_free_lead(tables, 1)
    })]),
    Claim {
        id: "hubs-save-most",
        statement: "On the scale-free network, a zealot at z* lowers the energy most when it influences the hubs.",
        paper: "most of all sets",
        statistic: "share of the other sets that cost more than the hubs' set of their size",
        criterion: ALMOST_ALL,
        measure: |tables| share_beside_hubs(tables, "energy_optimal", |hubs, other| hubs < other),
    }
    .at("Sec. II B 1, on (b, h)"),
    Claim {
        id: "hubs-hinder-most",
        statement: "A zealot far from z* raises the energy most when it influences the hubs.",
        paper: "most of all sets",
        statistic: "share of the other SF sets that cost less than the hubs' set of their size, at z = −5",
        criterion: ALMOST_ALL,
        measure: |tables| {
            share_beside_hubs(tables, "energy_contrarian", |hubs, other| hubs > other)
        },
    }
    .at("Sec. II B 1, on (b, h)")
    .or_read(&[Reading::new("for beliefs equally far from each set's own z*", ALMOST_ALL, |tables| {
        share_beside_hubs(tables, "e2", |hubs, other| hubs > other)
    })]),
    // The paper names its exception by size, but does not say "within a size".
    Claim {
        id: "length",
        statement: "Within one size, at z = −5 and 5, the energy grows in step with the length of the trajectory.",
        paper: "proportional",
        statistic: "least correlation of E with l, over sizes and networks",
        criterion: SCALES,
        measure: |tables| {
            let sets = tables.rows("sets")?;
            Ok(weakest_growth(&sets, "contrarian")?.min(weakest_growth(&sets, "supporter")?))
        },
    }
    .at("Sec. II B 1, on (d, e, j, k)")
    .or_read(&[Reading::new("across sizes", SCALES, |tables| {
        let at = |stance| per_network(tables, "sets", |sets| growth(sets, stance));
        Ok(least([at("contrarian")?, at("supporter")?].concat()))
    })]),
    Claim {
        id: "length-at-optimum",
        statement: "Within one size, at z*, the energy grows in step with the length, except for r = 1 to 4.",
        paper: "proportional",
        statistic: "least correlation of E with l, over the larger sizes and the networks",
        criterion: SCALES,
        measure: |tables| weakest_growth(&large(&tables.rows("sets")?)?, "optimal"),
    }
    .at("Sec. II B 1, on (f, l)")
    .or_read(&[Reading::new("across the larger sizes", SCALES, |tables| {
        Ok(least(per_network(tables, "sets", |sets| growth(&large(sets)?, "optimal"))?))
    })]),
    Claim {
        id: "exponent",
        statement: "At z = −5 the energy is about the length to the power 1.77, on both networks.",
        paper: "1.77",
        statistic: "the fitted exponent that is further from 1.77",
        criterion: EXPONENT,
        measure: |tables| Ok(furthest(tables.rows("power_fit")?.numbers("exponent")?, 1.77)),
    }
    .at("Caption, (d, j)"),
    CONTRARIAN_ALWAYS_HINDERS.at("Sec. II B 1, on (d, j)"),
    Claim {
        id: "contrarian-and-size",
        statement: "At z = −5, the more nodes are influenced, the more control costs.",
        paper: "rises",
        statistic: "lesser rank correlation of the mean energy with r",
        criterion: RISES,
        measure: |tables| Ok(least(trends_with_size(tables, "sets", "energy_contrarian")?)),
    }
    .at("Sec. II B 1, on (d, j)"),
    Claim {
        id: "supporter-helps",
        statement: "At z = 5 most sets cost less than no zealot.",
        paper: "most sets",
        statistic: "share of the sets that do",
        criterion: MOST,
        measure: |tables| share_lowered(&tables.rows("sets")?, &["supporter"]),
    }
    .at("Sec. II B 1, on (e, k)"),
    Claim {
        id: "saturation",
        statement: "At z = 5 the sets with 60% of the nodes cost more than no zealot.",
        paper: "all of them",
        statistic: "share of those sets that do",
        criterion: ALL,
        measure: |tables| {
            share_raised(&tables.rows("sets")?.having("size", "60%")?, &["supporter"])
        },
    }
    .at("Sec. II B 1, on (e, k)"),
    optimum_helps("Sec. II B 1, on (f, l)"),
];

fn belief_trend(tables: &Tables, table: &str, column: &str) -> Result<f64> {
    let trend = |rows: &Rows<'_>| Ok(rank_correlation(&rows.pairs(column, "belief_optimal")?));
    Ok(least(per_network(tables, table, trend)?))
}

/// The sets whose size is a share of the nodes.
fn large<'a>(sets: &Rows<'a>) -> Result<Rows<'a>> {
    sets.filter("size", |size| size.ends_with('%'))
}

fn growth(sets: &Rows<'_>, stance: &str) -> Result<f64> {
    Ok(correlation(&lengths_and_energies(sets, stance)?))
}

fn weakest_growth(sets: &Rows<'_>, stance: &str) -> Result<f64> {
    Ok(least(per_size(sets, |rows| growth(rows, stance))?))
}

/// How far z* on SF exceeds that on ER, among the first `windows` of each size.
fn scale_free_lead(tables: &Tables, windows: usize) -> Result<f64> {
    let lead = |(_, rows): &(&str, Rows<'_>)| {
        let beliefs = |network: &str| -> Result<Vec<f64>> {
            let all = rows.having("network", network)?.numbers("belief_optimal")?;
            Ok(all.into_iter().take(windows).collect())
        };
        Ok(dominance(&beliefs("SF")?, &beliefs("ER")?))
    };
    Ok(mean(&tables.rows("sets")?.groups("size")?.iter().map(lead).collect::<Result<Vec<_>>>()?))
}

/// The share of the sets that pass a `test` beside the first window of their size, which has the
/// hubs. It is taken on the last network: SF, or the user's.
fn share_beside_hubs(tables: &Tables, column: &str, test: fn(f64, f64) -> bool) -> Result<f64> {
    let mut passed = Vec::new();
    if let Some((_, sets)) = tables.rows("sets")?.groups("network")?.pop() {
        for (_, rows) in sets.groups("size")? {
            let values = rows.numbers(column)?;
            passed.extend(values[1..].iter().map(|&other| test(values[0], other)));
        }
    }
    Ok(share(passed))
}
