//! What the paper says of Figs. 6 and 7.

use fig_common::criteria::{ALL, UNRELATED};
use fig_common::measures::{
    CONTRARIAN_ALWAYS_HINDERS, CONTRARIAN_CAN_HELP, ENERGY_SCALES_WITH_LENGTH, FORMULA_IS_RIGHT,
    orders_saved, share_raised, trend,
};
use fig_common::panels::{first_network, no_zealot};
use fig_common::statistics::share;
use zealot_pipeline::{Claim, Criterion};

const NO_RELATIONSHIP: Claim = Claim {
    id: "belief-and-minimum",
    statement: "The minimum energy has no clear relationship with z*.",
    paper: "none",
    statistic: "size of its rank correlation with |z*|",
    criterion: UNRELATED,
    measure: |tables| Ok(trend(tables, "belief_optimal", "energy_optimal")?.abs()),
};

pub(crate) const LONG: &[Claim] = &[
    FORMULA_IS_RIGHT,
    NO_RELATIONSHIP,
    ENERGY_SCALES_WITH_LENGTH,
    CONTRARIAN_ALWAYS_HINDERS,
    Claim {
        id: "supporter-hinders",
        statement: "At z = 5, too, every set costs more than no zealot.",
        paper: "all sets",
        statistic: "share of the sets that do",
        criterion: ALL,
        measure: |tables| share_raised(&tables.rows("sets")?, &["supporter"]),
    },
    Claim {
        id: "small-saving",
        statement: "At z* no set saves as much as an order of magnitude.",
        paper: "under 1 order",
        statistic: "orders of magnitude that the best set saves",
        criterion: Criterion::AtMost(1.0, 1.5),
        measure: orders_saved,
    },
];

pub(crate) const SHORT: &[Claim] = &[
    FORMULA_IS_RIGHT,
    CONTRARIAN_CAN_HELP,
    NO_RELATIONSHIP,
    ENERGY_SCALES_WITH_LENGTH,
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
    },
    Claim {
        id: "no-zealot-energy",
        statement: "With no zealot, log₁₀ E is about 11.6.",
        paper: "11.6",
        statistic: "log₁₀ of the no-zealot energy",
        // "Around", of a logarithm: the same order of magnitude, or the next.
        criterion: Criterion::Near(11.6, 0.5, 1.5),
        measure: |tables| Ok(no_zealot(tables, first_network(tables)?)?.log10()),
    },
];
