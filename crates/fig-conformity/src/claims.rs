//! What the paper says of Figs. 9–11.

use fig_common::criteria::{RISES, SCALES, VALIDATES, about};
use fig_common::measures::{
    CONTRARIAN_ALWAYS_HINDERS, FORMULA_IS_RIGHT, per_network, trends_with_size,
    trends_within_sizes, weakest_scaling,
};
use fig_common::panels::no_zealot;
use fig_common::statistics::{correlation, greatest, least};
use zealot_pipeline::{Claim, Criterion, Rows};

const TURNING_POINT_IS_CONSENSUS: Claim = Claim {
    id: "turning-point",
    statement: "The best belief is the consensus, z* = c, for every set.",
    paper: "z* = 5",
    statistic: "largest |z*/c − 1|",
    criterion: VALIDATES,
    measure: |tables| {
        let consensus = tables.rows("baseline")?.number("consensus")?;
        Ok(greatest(
            tables
                .rows("sets")?
                .numbers("belief_optimal")?
                .iter()
                .map(|belief| (belief / consensus - 1.0).abs()),
        ))
    },
};

const SUPPORTER_DOES_THE_WORK: Claim = Claim {
    id: "zero-minimum",
    statement: "At z* control costs nothing.",
    paper: "0",
    statistic: "largest minimum, as a share of the no-zealot energy",
    criterion: VALIDATES,
    measure: |tables| {
        let share = |rows: &Rows<'_>| {
            Ok(greatest(rows.numbers("energy_optimal")?)
                / no_zealot(tables, rows.texts("network")?[0])?)
        };
        Ok(greatest(per_network(tables, "sets", share)?))
    },
};

const ENERGY_RISES_WITH_SIZE: Claim = Claim {
    id: "size",
    statement: "Away from z*, the more nodes are influenced, the more control costs.",
    paper: "rises",
    statistic: "least rank correlation of the mean curvature with r",
    criterion: RISES,
    measure: |tables| Ok(least(trends_with_size(tables, "sets", "formula_curvature")?)),
};

const ENERGY_SCALES_WITH_LENGTH: Claim = Claim {
    id: "length-scaling",
    statement: "At z = −25, log E is linear in log l.",
    paper: "a scaling law",
    statistic: "correlation over all sets",
    criterion: SCALES,
    measure: |tables| weakest_scaling(tables, &["contrarian"]),
};

const NO_ZEALOT_ENERGY: Claim = Claim {
    id: "no-zealot-energy",
    statement: "With no zealot, control of the ER network costs 1.04.",
    paper: "1.04",
    statistic: "no-zealot energy",
    criterion: about(1.04),
    measure: |tables| no_zealot(tables, "ER"),
};

pub(crate) const ALL_DRIVERS: &[Claim] = &[
    FORMULA_IS_RIGHT,
    TURNING_POINT_IS_CONSENSUS,
    SUPPORTER_DOES_THE_WORK,
    NO_ZEALOT_ENERGY,
    Claim {
        id: "no-zealot-energy-sf",
        statement: "With no zealot, control of the SF network costs 0.554.",
        paper: "0.554",
        criterion: about(0.554),
        measure: |tables| no_zealot(tables, "SF"),
        ..NO_ZEALOT_ENERGY
    },
    ENERGY_RISES_WITH_SIZE,
    Claim {
        id: "length",
        statement: "log E grows in step with the length l, over sizes and beliefs.",
        paper: "proportional",
        statistic: "lesser correlation of the two networks",
        criterion: SCALES,
        measure: |tables| {
            let logs = |rows: &Rows<'_>| {
                Ok(correlation(
                    &rows
                        .pairs("length", "energy")?
                        .iter()
                        .map(|&(l, energy)| (l, energy.log10()))
                        .collect::<Vec<_>>(),
                ))
            };
            Ok(least(per_network(tables, "lengths", logs)?))
        },
    },
];

pub(crate) const ONE_DRIVER: &[Claim] = &[
    FORMULA_IS_RIGHT,
    TURNING_POINT_IS_CONSENSUS,
    Claim {
        statement: "With no zealot, control of the chain costs 36.6.",
        paper: "36.6",
        // Nothing here is random, so it must agree in every printed digit.
        criterion: Criterion::Near(36.6, 0.05, 0.05),
        measure: |tables| no_zealot(tables, "chain"),
        ..NO_ZEALOT_ENERGY
    },
    Claim {
        id: "distance",
        statement: "At z = −25, sets further from the driver cost more.",
        paper: "rises",
        statistic: "least rank correlation within a size",
        criterion: RISES,
        measure: |tables| {
            Ok(least(trends_within_sizes(tables, "mean_distance", "energy_contrarian")?))
        },
    },
    ENERGY_RISES_WITH_SIZE,
    ENERGY_SCALES_WITH_LENGTH,
];

pub(crate) const SOME_DRIVERS: &[Claim] = &[
    FORMULA_IS_RIGHT,
    TURNING_POINT_IS_CONSENSUS,
    Claim {
        statement: "With no zealot, control from some drivers costs 2.55.",
        paper: "2.55",
        criterion: about(2.55),
        ..NO_ZEALOT_ENERGY
    },
    ENERGY_SCALES_WITH_LENGTH,
    Claim {
        statement: "Under conformity a contrarian always hinders: at z = −25 every set costs more than no zealot.",
        ..CONTRARIAN_ALWAYS_HINDERS
    },
];
