//! What the paper says of Figs. 6 and 7.

use fig_common::STANCES;
use fig_common::claims::{general_formula, length_scaling, optimum_helps};
use fig_common::criteria::{ALL, MOST, UNRELATED};
use fig_common::measures::{
    CONTRARIAN_ALWAYS_HINDERS, CONTRARIAN_CAN_HELP, orders_saved, per_size, share_raised,
};
use fig_common::panels::{first_network, no_zealot};
use fig_common::statistics::{correlation, extent, rank_correlation, share};
use zealot_pipeline::{Cited, Claim, Claims, Criterion, Reading, Result, Tables, claims};

const FORMULA: Cited = general_formula("Caption, (a)");

/// Here the text and the captions have z*, where for one driver they have log |z*|.
const NO_RELATIONSHIP: Cited = Claim {
    id: "belief-and-minimum",
    statement: "The minimum energy has no clear relationship with z*.",
    paper: "none",
    statistic: "size of its rank correlation with z*",
    criterion: UNRELATED,
    measure: |tables| {
        let minima = tables.rows("sets")?.pairs("belief_optimal", "log_ratio_optimal")?;
        Ok(rank_correlation(&minima).abs())
    },
}
.at("Sec. II B 3, on (b)")
.or_read(&[Reading::new("as no linear trend, by Pearson's correlation", UNRELATED, |tables| {
    Ok(correlation(&tables.rows("sets")?.pairs("belief_optimal", "energy_optimal")?).abs())
})]);

const SCALING: Cited = length_scaling("Caption, and Sec. II B 3, on (c–e)");
const OPTIMUM: Cited = optimum_helps("Sec. II B 3, on (e)");

const SIZES_OVERLAP: Cited = Claim {
    id: "sizes-overlap",
    statement: "In most cases the points of different sizes r overlap.",
    paper: "most cases",
    statistic: "share of the sets, at z = −5, 5 and z*, whose energy is within the range of another size",
    criterion: MOST,
    measure: |tables| {
        let mut overlaps = Vec::new();
        for stance in STANCES {
            let sizes = per_size(&tables.rows("sets")?, |rows| rows.numbers(&format!("energy_{stance}")))?;
            let ranges: Vec<_> = sizes.iter().map(|energies| extent(energies)).collect();
            // An energy is always within the range of its own size.
            let within = |energy| ranges.iter().filter(|(low, high)| (low..=high).contains(&energy)).count();
            overlaps.extend(sizes.iter().flatten().map(|energy| within(energy) > 1));
        }
        Ok(share(overlaps))
    },
}
.at("Sec. IV");

pub(crate) const LONG: Claims = claims![
    FORMULA,
    NO_RELATIONSHIP,
    SCALING,
    CONTRARIAN_ALWAYS_HINDERS.at("Sec. II B 3, on (c)"),
    Claim {
        id: "supporter-hinders",
        statement: "At z = 5, too, every set costs more than no zealot.",
        paper: "all sets",
        statistic: "share of the sets that do",
        criterion: ALL,
        measure: |tables| share_raised(&tables.rows("sets")?, &["supporter"]),
    }
    .at("Sec. II B 3, on (d)"),
    OPTIMUM,
    Claim {
        id: "small-saving",
        statement: "At z* no set saves as much as an order of magnitude.",
        paper: "under 1 order",
        statistic: "orders of magnitude that the best set saves",
        criterion: Criterion::AtMost(1.0, 1.5),
        measure: orders_saved,
    }
    .at("Sec. II B 3, on (e)"),
    SIZES_OVERLAP,
];

pub(crate) const SHORT: Claims = claims![
    FORMULA,
    CONTRARIAN_CAN_HELP.at("Abstract, and Sec. II B 3, on (a)"),
    NO_RELATIONSHIP,
    SCALING,
    Claim {
        id: "near-minimum",
        statement: "At z = −5 and 5 every set is close to its minimum energy.",
        paper: "all sets",
        statistic: "share of the sets that are within 10% of it at both",
        criterion: ALL,
        measure: |tables| share_near_minimum(tables, 1.1),
    }
    .at("Sec. II B 3, on (c, d)")
    .or_read(&[Reading::new(
        "as within an order of magnitude, the paper's unit there",
        ALL,
        |tables| { share_near_minimum(tables, 10.0) }
    )]),
    Claim {
        id: "both-beliefs-help",
        statement: "Every set costs less than no zealot, both at z = −5 and at z = 5.",
        paper: "all sets",
        statistic: "share of the sets that do; none can, as E(5) + E(−5) > 2 E(0)",
        criterion: ALL,
        measure: |tables| {
            let ratios =
                tables.rows("sets")?.pairs("log_ratio_contrarian", "log_ratio_supporter")?;
            Ok(share(ratios.iter().map(|&(one, other)| one.max(other) < 0.0)))
        },
    }
    .at("Caption, and Sec. II B 3, on (c, d)"),
    OPTIMUM,
    Claim {
        id: "no-zealot-energy",
        statement: "With no zealot, log₁₀ E is around 11.6.",
        paper: "11.6",
        statistic: "log₁₀ of the no-zealot energy",
        // "Around", of a logarithm: the same order of magnitude, or the next.
        criterion: Criterion::Near(11.6, 0.5, 1.5),
        measure: |tables| Ok(no_zealot(tables, first_network(tables)?)?.log10()),
    }
    .at("Caption, and Sec. II B 3"),
    SIZES_OVERLAP,
];

fn share_near_minimum(tables: &Tables, factor: f64) -> Result<f64> {
    let sets = tables.rows("sets")?;
    let energies = sets.pairs("energy_contrarian", "energy_supporter")?.into_iter();
    let with_minima = energies.zip(sets.numbers("energy_optimal")?);
    Ok(share(with_minima.map(|((one, other), minimum)| one.max(other) <= factor * minimum)))
}
