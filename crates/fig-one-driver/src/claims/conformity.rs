//! What the paper says of Fig. 12.

use fig_common::claims::{every_contrarian_hinders, general_formula, length_scaling};
use fig_common::criteria::{ALL, FALLS, SOME, UNRELATED, VALIDATES};
use fig_common::measures::{
    CONTRARIAN_ALWAYS_HINDERS, OPTIMUM_ALWAYS_HELPS, log_ratios, orders_saved, per_size,
};
use fig_common::panels::{first_network, no_zealot};
use fig_common::statistics::{fitted, least, log_log, segregation, share};
use zealot_pipeline::{Claim, Claims, Criterion, Reading, Result, Rows, Tables, Verdict, claims};

use super::{
    BELIEF_FALLS_WITH_DISTANCE, MINIMUM_FALLS_WITH_DISTANCE, SMALL_BELIEF_SAVES_MOST,
    belief_over_single_sets, minimum_over_single_sets, strongest_trend,
};

const ON_C: &str = "Sec. III B 2, on (c)";

pub(crate) const CONFORMITY: Claims = claims![
    general_formula("Caption, (b)"),
    Claim {
        id: "fewest-rounds",
        statement: "N + 1 rounds are the fewest for one driver: a remark on the set-up, taken from earlier work, on which no result rests.",
        paper: "9",
        statistic: "the fewest rounds that give full rank",
        criterion: Criterion::Near(9.0, 0.0, 0.0),
        measure: |tables| {
            let ranks = tables.rows("ranks")?;
            Ok(least(ranks.having("unweighted_rank", ranks.number("nodes")?)?.numbers("horizon")?))
        },
    }
    .at("Sec. III B, opening"),
    Claim {
        id: "turning-point-varies",
        statement: "In so few rounds, z* is not always the consensus.",
        paper: "not always",
        statistic: "number of sets whose z* is over 1% from c",
        criterion: SOME,
        measure: |tables| {
            let consensus = tables.rows("baseline")?.number("consensus")?;
            let is_apart = |z: &f64| VALIDATES.judge((z / consensus - 1.0).abs()) != Verdict::Holds;
            let beliefs = tables.rows("sets")?.numbers("belief_optimal")?;
            Ok(beliefs.into_iter().filter(is_apart).count() as f64)
        },
    }
    .at("Sec. III B 2, on (b), and Sec. IV"),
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
    }
    .at(ON_C),
    SMALL_BELIEF_SAVES_MOST.at(ON_C),
    Claim {
        id: "sizes-overlap",
        statement: "Neither z* nor the minimum tells the sizes r clearly apart.",
        paper: "no clear distinction",
        statistic: "larger size of their rank correlations with r",
        criterion: UNRELATED,
        measure: |tables| strongest_trend(tables, &["r"], &["belief_optimal", "energy_optimal"]),
    }
    .at(ON_C)
    // What falls short of the bound for "clear segregation" is no clear distinction.
    .or_read(&[Reading::new("as overlap in the panel", Criterion::AtMost(0.9, 0.9), |tables| {
        let points = |rows: &Rows<'_>| Ok(log_log(rows.pairs("belief_optimal", "energy_optimal")?));
        Ok(segregation(&fitted(&per_size(&tables.rows("sets")?, points)?)))
    })]),
    BELIEF_FALLS_WITH_DISTANCE
        .at("Caption, and Sec. III B 2, on (d)")
        .or_read(&[Reading::new("over single sets", FALLS, belief_over_single_sets)]),
    MINIMUM_FALLS_WITH_DISTANCE
        .at("Caption, and Sec. III B 2, on (e)")
        .or_read(&[Reading::new("over single sets", FALLS, minimum_over_single_sets)]),
    Claim {
        id: "saving",
        statement: "The best sets save up to a few orders of magnitude.",
        paper: "a few orders",
        statistic: "orders of magnitude that the best set saves",
        criterion: Criterion::AtLeast(2.0, 1.0),
        measure: orders_saved,
    }
    .at("Sec. III B 2, on (e)"),
    length_scaling("Sec. III B 2, on (f–h)"),
    CONTRARIAN_ALWAYS_HINDERS.at("Sec. III B 2, on (f)"),
    every_contrarian_hinders("any-contrarian-hinders", share_always_hindering),
    Claim {
        id: "supporter-helps",
        statement: "At z = 5 some sets cost less than no zealot.",
        paper: "some sets",
        statistic: "number of sets that do",
        criterion: SOME,
        measure: |tables| {
            let ratios = log_ratios(&tables.rows("sets")?, &["supporter"])?;
            Ok(ratios.iter().filter(|&&ratio| ratio < 0.0).count() as f64)
        },
    }
    .at("Sec. III B 2, on (g)"),
    // The zealot's links make another system here, so this one can fail.
    OPTIMUM_ALWAYS_HELPS.at("Sec. III B 2, on (h)"),
];

/// Against the consensus, a parabola is lowest at z = 0, unless its minimum lies on that side.
fn share_always_hindering(tables: &Tables) -> Result<f64> {
    let (sets, baseline) = (tables.rows("sets")?, no_zealot(tables, first_network(tables)?)?);
    let consensus = tables.rows("baseline")?.number("consensus")?;
    let parabolas = sets.pairs("belief_optimal", "energy_optimal")?.into_iter();
    let cheapest = (parabolas.zip(sets.numbers("e0")?)).map(|((belief, minimum), at_zero)| {
        if belief * consensus < 0.0 { minimum } else { at_zero }
    });
    Ok(share(cheapest.filter(|_| !baseline.is_nan()).map(|energy| energy > baseline)))
}
