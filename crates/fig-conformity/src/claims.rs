//! What the paper says of Figs. 9–11.

use fig_common::claims::every_contrarian_hinders;
use fig_common::criteria::{ALMOST_ALL, RISES, ROUGHLY, SCALES, VALIDATES, about};
use fig_common::measures::{
    FORMULA_IS_RIGHT, growth_with_size_and_belief, per_network, per_size, trends_with_size,
    trends_within_sizes, weakest_scaling,
};
use fig_common::panels::{lengths_and_energies, no_zealot};
use fig_common::statistics::{
    correlation, deviation, fitted, greatest, least, log_log, mean, segregation, share,
};
use zealot_pipeline::{Cited, Claim, Claims, Criterion, Reading, Result, Rows, Tables, claims};
use zealot_plot::Point;

const OPENING: &str = "Sec. III B 1, opening";

const FORMULA: Cited = FORMULA_IS_RIGHT.at("Caption, (a)");

const TURNING_POINT_IS_CONSENSUS: Cited = Claim {
    id: "turning-point",
    statement: "The best belief is the consensus, z* = c, for every set.",
    paper: "z* = 5",
    statistic: "largest |z*/c − 1|",
    criterion: VALIDATES,
    measure: |tables| {
        let consensus = tables.rows("baseline")?.number("consensus")?;
        let beliefs = tables.rows("sets")?.numbers("belief_optimal")?;
        Ok(greatest(beliefs.iter().map(|belief| (belief / consensus - 1.0).abs())))
    },
}
.at(OPENING);

const SUPPORTER_DOES_THE_WORK: Cited = Claim {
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
}
.at(OPENING);

const NO_ZEALOT_ENERGY: Claim = Claim {
    id: "no-zealot-energy",
    statement: "With no zealot, control of the ER network costs 1.04.",
    paper: "1.04",
    statistic: "no-zealot energy",
    criterion: about(1.04),
    measure: |tables| no_zealot(tables, "ER"),
};

const ENERGY_RISES_WITH_SIZE: Cited = Claim {
    id: "size",
    statement: "Away from z*, the more nodes are influenced, the more control costs.",
    paper: "rises",
    statistic: "least rank correlation of the mean curvature with r",
    criterion: RISES,
    measure: |tables| Ok(least(trends_with_size(tables, "sets", "formula_curvature")?)),
}
.at("Secs. III B 1 and IV");

const SIZES_SEPARATE: Claim = Claim {
    id: "sizes-separate",
    statement: "The points of different sizes r generally do not overlap.",
    paper: "clear segregation",
    statistic: "share of the sets whose nearest in the plane of log l and log E has their size",
    criterion: ALMOST_ALL,
    measure: |tables| Ok(segregation(&fitted(&panel_points(tables)?))),
};

/// We have not seen the paper's panels, and so do not know their shape.
const EQUAL_AXES: Reading =
    Reading::new("on equal axes", ALMOST_ALL, |tables| Ok(segregation(&panel_points(tables)?)));

const ENERGY_SCALES_WITH_LENGTH: Claim = Claim {
    id: "length-scaling",
    statement: "At z = −25, log E is linear in log l.",
    paper: "a scaling law",
    statistic: "correlation over all sets",
    criterion: SCALES,
    measure: |tables| weakest_scaling(tables, &["contrarian"]),
};

/// The paper's parabola is k (c − z)², so against the consensus it is lowest at z = 0.
const CONTRARIAN_HINDERS: Cited = every_contrarian_hinders("contrarian-hinders", |tables| {
    let consensus = tables.rows("baseline")?.number("consensus")?;
    let mut ratios = Vec::new();
    for (name, sets) in tables.rows("sets")?.groups("network")? {
        let scale = consensus.powi(2) / no_zealot(tables, name)?;
        ratios.extend(sets.numbers("formula_curvature")?.iter().map(|curvature| curvature * scale));
    }
    Ok(share(ratios.into_iter().filter(|ratio| !ratio.is_nan()).map(|ratio| ratio > 1.0)))
});

pub(crate) const ALL_DRIVERS: Claims = claims![
    FORMULA_IS_RIGHT.at("Caption, (a, c)"),
    TURNING_POINT_IS_CONSENSUS,
    SUPPORTER_DOES_THE_WORK,
    NO_ZEALOT_ENERGY.at(OPENING),
    Claim {
        id: "no-zealot-energy-sf",
        statement: "With no zealot, control of the SF network costs 0.554.",
        paper: "0.554",
        criterion: about(0.554),
        measure: |tables| no_zealot(tables, "SF"),
        ..NO_ZEALOT_ENERGY
    }
    .at(OPENING),
    Claim {
        id: "small-variation",
        statement: "Which nodes are influenced accounts for only small variations in the energy.",
        paper: "small error bars",
        statistic: "longest error bar, as a share of the highest mean at its belief",
        criterion: ROUGHLY,
        measure: |tables| {
            let longest = |sets: &Rows<'_>| {
                let sizes = per_size(sets, |rows| rows.numbers("formula_curvature"))?;
                let highest = greatest(sizes.iter().map(|curvatures| mean(curvatures)));
                Ok(greatest(sizes.iter().map(|curvatures| deviation(curvatures))) / highest)
            };
            Ok(greatest(per_network(tables, "sets", longest)?))
        },
    }
    .at("Sec. III B 1, on (a, c)"),
    ENERGY_RISES_WITH_SIZE,
    Claim {
        statistic: "share of the sets whose nearest in energy has their size, on the network where it is less",
        measure: segregation_by_energy,
        ..SIZES_SEPARATE
    }
    .at("Sec. IV"),
    // The same sentence has a larger r raise log E steeply and l only slightly, so its
    // proportion cannot be across sizes.
    Claim {
        id: "length",
        statement: "Within one size, log E generally grows in step with the length l.",
        paper: "proportional",
        statistic: "least correlation, over sizes and networks",
        criterion: SCALES,
        measure: |tables| {
            let growth = |rows: &Rows<'_>| {
                let points = rows.pairs("length", "energy")?.into_iter();
                Ok(correlation(&points.map(|(l, energy)| (l, energy.log10())).collect::<Vec<_>>()))
            };
            Ok(least(per_size(&tables.rows("lengths")?, growth)?))
        },
    }
    .at("Sec. III B 1, on (b, d)"),
    Claim {
        id: "size-and-strength",
        statement: "A larger r, or a belief further from c, makes the trajectory longer and control dearer.",
        paper: "rises",
        statistic: "least rank correlation of E or l with one of the two, while the other is fixed",
        criterion: RISES,
        measure: |tables| {
            let consensus = tables.rows("baseline")?.number("consensus")?;
            growth_with_size_and_belief(&tables.rows("lengths")?, consensus)
        },
    }
    .at("Sec. III B 1, on (b, d)"),
    CONTRARIAN_HINDERS,
];

pub(crate) const ONE_DRIVER: Claims = claims![
    FORMULA,
    TURNING_POINT_IS_CONSENSUS,
    SUPPORTER_DOES_THE_WORK,
    Claim {
        statement: "With no zealot, control of the chain costs 36.6.",
        paper: "36.6",
        // Nothing here is random, so it must agree in every printed digit.
        criterion: Criterion::Near(36.6, 0.05, 0.05),
        measure: |tables| no_zealot(tables, "chain"),
        ..NO_ZEALOT_ENERGY
    }
    .at(OPENING),
    Claim {
        id: "distance",
        statement: "Within one size, at z = −25, sets further from the driver cost more.",
        paper: "rises",
        statistic: "least rank correlation within a size",
        criterion: RISES,
        measure: |tables| {
            Ok(least(trends_within_sizes(tables, "mean_distance", "energy_contrarian")?))
        },
    }
    .at("Caption, and Sec. III B 1, on (b)"),
    ENERGY_RISES_WITH_SIZE,
    // The paper goes on to say that a larger r shifts the line.
    Claim {
        statement: "Within one size, at z = −25, log E is linear in log l.",
        statistic: "least correlation within a size",
        measure: scaling_within_sizes,
        ..ENERGY_SCALES_WITH_LENGTH
    }
    .at("Sec. III B 1, on (c)"),
    SIZES_SEPARATE.at("Sec. III B 1, on (c), and Sec. IV").or_read(&[EQUAL_AXES]),
    CONTRARIAN_HINDERS,
];

pub(crate) const SOME_DRIVERS: Claims = claims![
    FORMULA,
    TURNING_POINT_IS_CONSENSUS,
    SUPPORTER_DOES_THE_WORK,
    Claim {
        statement: "With no zealot, control from some drivers costs 2.55.",
        paper: "2.55",
        criterion: about(2.55),
        ..NO_ZEALOT_ENERGY
    }
    .at(OPENING),
    ENERGY_RISES_WITH_SIZE,
    // The paper names no shift here, but likens the panel to Fig. 10(c), which has one.
    ENERGY_SCALES_WITH_LENGTH.at("Caption, and Sec. III B 1, on (b)").or_read(&[Reading::new(
        "within each size",
        SCALES,
        scaling_within_sizes
    )]),
    SIZES_SEPARATE.at("Sec. IV").or_read(&[
        EQUAL_AXES,
        Reading::new("for the energy alone", ALMOST_ALL, segregation_by_energy)
    ]),
    CONTRARIAN_HINDERS,
];

/// log l and log E, for each size.
fn panel_points(tables: &Tables) -> Result<Vec<Vec<Point>>> {
    per_size(&tables.rows("sets")?, |rows| Ok(log_log(lengths_and_energies(rows, "contrarian")?)))
}

fn scaling_within_sizes(tables: &Tables) -> Result<f64> {
    Ok(least(panel_points(tables)?.iter().map(|points| correlation(points))))
}

fn segregation_by_energy(tables: &Tables) -> Result<f64> {
    let points = |rows: &Rows<'_>| {
        Ok(rows.numbers("formula_curvature")?.iter().map(|energy| (energy.log10(), 0.0)).collect())
    };
    Ok(least(per_network(tables, "sets", |sets| Ok(segregation(&per_size(sets, points)?)))?))
}
