//! What the paper says of Figs. 4, 5 and 13–18.

use fig_common::claims::{general_formula, length_scaling, optimum_helps};
use fig_common::criteria::{
    ALMOST_ALL, FALLS, MOST, TENDS_TO_FALL, TENDS_TO_RISE, UNRELATED, VALIDATES,
};
use fig_common::evenly;
use fig_common::measures::{
    CONTRARIAN_CAN_HELP, FORMULA_IS_RIGHT, orders_saved, share_raised, trend,
};
use fig_common::panels::parabola;
use fig_common::statistics::{correlation, dominance, extent, greatest, log_log, rank_correlation};
use zealot_pipeline::{Cited, Claim, Claims, Criterion, Reading, Result, Tables, claims};

use super::{
    BELIEF_FALLS_WITH_DISTANCE, MINIMUM_FALLS_WITH_DISTANCE, SMALL_BELIEF_SAVES_MOST,
    belief_over_single_sets, minimum_over_single_sets, strongest_trend,
};

const ON_C: &str = "Sec. II B 2, on (c)";
const ON_LENGTHS: &str = "Sec. II B 2, on the last three panels";

const LIMIT_IS_REACHED: Cited = Claim {
    statement: "At t_f = 20 the energy is the parabola that the long-horizon closed form gives.",
    ..FORMULA_IS_RIGHT
}
.at("Caption, (b)")
.or_read(&[Reading::new("for z from −10 to 10, as in Fig. 2", VALIDATES, gap_over_wide_range)]);

const NEGATIVE_BELIEF: Cited = CONTRARIAN_CAN_HELP.at("Abstract, and Sec. II B 2, on (c)");

/// The sentence has z*, and the panel that it points to has the logarithm of |z*|.
const NO_RELATIONSHIP: Cited = Claim {
    id: "no-clear-relationship",
    statement: "The minimum energy has no clear relationship with z*.",
    paper: "none",
    statistic: "size of its rank correlation with |z*|, which the panel shows",
    criterion: UNRELATED,
    measure: |tables| strongest_trend(tables, &["belief_optimal"], &["energy_optimal"]),
}
.at(ON_C)
.or_read(&[
    Reading::new("for z* with its sign", UNRELATED, |tables| {
        signed_trend(tables, "log_ratio_optimal")
    }),
    Reading::new("as no linear trend, by Pearson's correlation", UNRELATED, |tables| {
        let minima = tables.rows("sets")?.pairs("belief_optimal", "energy_optimal")?;
        Ok(correlation(&log_log(minima)).abs())
    }),
]);

const LONG_TENDENCY: Cited = Claim {
    statement: "Though there is no clear relationship, a trend suggests that the energy is lowered most where |z*| is small.",
    paper: "a tendency",
    criterion: TENDS_TO_RISE,
    ..SMALL_BELIEF_SAVES_MOST
}
.at(ON_C)
.or_read(&[Reading::new("for the tenth of the sets that save most", TENDS_TO_RISE, |tables| {
    let mut sets = tables.rows("sets")?.pairs("log_ratio_optimal", "belief_optimal")?;
    sets.sort_by(|a, b| a.0.total_cmp(&b.0));
    let beliefs: Vec<f64> = sets.iter().map(|set| set.1.abs()).collect();
    let (best, others) = beliefs.split_at(beliefs.len() / 10);
    Ok(dominance(others, best))
})]);

const SHORT_TENDENCY: Cited = Claim {
    statement: "There is no clear trend, except that a smaller |z*| appears to go with a lower minimum energy.",
    ..LONG_TENDENCY.claim
}
.at(ON_C);

const STEEPNESS: Cited = Claim {
    id: "steepness",
    statement: "The parabola is steep where |z*| is small, and flat where it is large.",
    paper: "noticed",
    statistic: "rank correlation of the curvature with |z*|",
    criterion: FALLS,
    measure: |tables| trend(tables, "belief_optimal", "e2"),
}
.at("Sec. II B 2, after (c)");

const NO_PREDICTOR: Cited = Claim {
    id: "no-predictor",
    statement: "Neither distance from the driver nor degree predicts |z*| or the minimum.",
    paper: "no clear relationship",
    statistic: "largest size of the rank correlations",
    criterion: UNRELATED,
    measure: |tables| {
        let properties = ["mean_distance", "mean_degree"];
        strongest_trend(tables, &properties, &["belief_optimal", "energy_optimal"])
    },
}
.at("Sec. II B 2, on Figs. 13–15");

const SCALING: Cited = length_scaling("Caption, and Sec. II B 2");

const MOST_SETS_HINDER: Cited = Claim {
    id: "fixed-beliefs-hinder",
    statement: "At z = −5 and 5 most sets cost more than no zealot.",
    paper: "most sets",
    statistic: "share of the sets and beliefs that do",
    criterion: MOST,
    measure: |tables| share_raised(&tables.rows("sets")?, &["contrarian", "supporter"]),
}
.at(ON_LENGTHS);

const OPTIMUM: Cited = optimum_helps(ON_LENGTHS);

const SIZES_OVERLAP: Cited = Claim {
    id: "sizes-overlap",
    statement: "The number r of influenced nodes does not predict the energy.",
    paper: "no clear distinction",
    statistic: "largest size of its rank correlation with E, at z = −5, 5 and z*",
    criterion: UNRELATED,
    measure: |tables| {
        strongest_trend(
            tables,
            &["r"],
            &["energy_contrarian", "energy_supporter", "energy_optimal"],
        )
    },
}
.at(ON_LENGTHS);

pub(crate) const END_LONG: Claims = claims![
    LIMIT_IS_REACHED,
    NEGATIVE_BELIEF,
    NO_RELATIONSHIP,
    LONG_TENDENCY,
    STEEPNESS,
    Claim {
        id: "degree-and-belief",
        statement: "The mean degree of the set does not predict z*.",
        paper: "no relationship",
        statistic: "size of the rank correlation",
        criterion: UNRELATED,
        measure: |tables| signed_trend(tables, "mean_degree"),
    }
    .at("Sec. II B 2, before (d)")
    .or_read(&[Reading::new("for |z*|, as the panels have it", UNRELATED, |tables| {
        strongest_trend(tables, &["mean_degree"], &["belief_optimal"])
    })]),
    Claim {
        statement: "|z*| tends to fall with the set's distance from the driver.",
        paper: "a tendency",
        criterion: TENDS_TO_FALL,
        ..BELIEF_FALLS_WITH_DISTANCE
    }
    .at("Caption, and Sec. II B 2, on (d)")
    .or_read(&[Reading::new("over single sets", TENDS_TO_FALL, belief_over_single_sets)]),
    Claim {
        statement: "Sets far from the driver tend to save more energy at z*.",
        paper: "a tendency",
        criterion: TENDS_TO_FALL,
        ..MINIMUM_FALLS_WITH_DISTANCE
    }
    .at("Caption, and Sec. II B 2, on (e)")
    .or_read(&[Reading::new("over single sets", TENDS_TO_FALL, minimum_over_single_sets)]),
    SCALING,
    Claim {
        statement: "At z = −5 and 5 almost every set costs more than no zealot.",
        paper: "almost all sets",
        criterion: ALMOST_ALL,
        ..MOST_SETS_HINDER.claim
    }
    .at("Caption, (f, g)"),
    OPTIMUM,
    SIZES_OVERLAP,
];

const GENERAL_FORMULA: Cited = general_formula("Caption, (b)");

pub(crate) const END_SHORT: Claims = claims![
    GENERAL_FORMULA,
    NEGATIVE_BELIEF,
    SHORT_TENDENCY,
    BELIEF_FALLS_WITH_DISTANCE.at("Caption, (d)"),
    MINIMUM_FALLS_WITH_DISTANCE.at("Caption, (e)"),
    SCALING,
];

pub(crate) const INSIDE_LONG: Claims = claims![
    LIMIT_IS_REACHED,
    NEGATIVE_BELIEF,
    NO_RELATIONSHIP,
    LONG_TENDENCY,
    STEEPNESS,
    NO_PREDICTOR,
    SCALING,
    MOST_SETS_HINDER,
    OPTIMUM,
    SIZES_OVERLAP,
];

pub(crate) const SYMMETRIC_LONG: Claims = claims![
    Claim {
        id: "controllable",
        statement: "One driver controls this network as the paper states it, with equal weights.",
        paper: "ensured by δ",
        statistic: "exact rank, as a share of N",
        criterion: Criterion::AtLeast(1.0, 1.0),
        measure: |tables| {
            let ranks = tables.rows("ranks")?;
            Ok(ranks.number("unweighted_rank")? / ranks.number("nodes")?)
        },
    }
    .at("Appendix C"),
    LIMIT_IS_REACHED,
    NEGATIVE_BELIEF,
    NO_RELATIONSHIP,
    LONG_TENDENCY,
    STEEPNESS,
    NO_PREDICTOR,
    SCALING,
    MOST_SETS_HINDER,
    OPTIMUM,
    Claim {
        id: "saving",
        statement: "The best sets can save 3 to 4 orders of magnitude.",
        paper: "3 to 4 orders",
        statistic: "orders of magnitude that the best set saves",
        criterion: Criterion::Near(3.5, 0.5, 1.5),
        measure: orders_saved,
    }
    .at(ON_LENGTHS),
    SIZES_OVERLAP,
];

pub(crate) const OTHER_SHORT: Claims =
    claims![GENERAL_FORMULA, NEGATIVE_BELIEF, SHORT_TENDENCY, SCALING];

/// The size of a column's rank correlation with z*, sign and all.
fn signed_trend(tables: &Tables, column: &str) -> Result<f64> {
    Ok(rank_correlation(&tables.rows("sets")?.pairs("belief_optimal", column)?).abs())
}

/// The gap of panel (b), on the one range of z that the paper gives for such a panel.
fn gap_over_wide_range(tables: &Tables) -> Result<f64> {
    let example = tables.rows("example")?;
    let (limit, finite) = (parabola(&example, "")?, parabola(&example, "finite_")?);
    let beliefs = evenly((-10.0, 10.0), 21);
    let (low, high) = extent(&beliefs.iter().map(|&z| finite(z)).collect::<Vec<_>>());
    Ok(greatest(beliefs.iter().map(|&z| (limit(z) - finite(z)).abs())) / (high - low))
}
