//! Figs. 1 and 8: a tiny network left alone, steered, and steered against a zealot.

mod conformity;
mod continuous;
mod layout;
mod scenes;

use zealot_pipeline::{Claim, Claims, Criterion, Figure, OpenChoice, Result, Tables, claims};

/// Fig. 1.
pub const FIG01: Figure = Figure::citing::<continuous::Pair>(
    1,
    "Continuous time on two nodes",
    include_str!("../params/fig01.toml"),
    PAIR,
)
.resting_on(&[
    OpenChoice::new("horizon", "the horizon", &["1", "20"]),
    OpenChoice::new("weights", "the weight", &["uniform"]),
]);
/// Fig. 8.
pub const FIG08: Figure = Figure::citing::<conformity::Triangle>(
    8,
    "Conformity on three nodes",
    include_str!("../params/fig08.toml"),
    TRIANGLE,
)
.resting_on(&[OpenChoice::SEED, OpenChoice::new("horizon", "the horizon", &["5", "60"])]);

const LONGER_PATH: Claim = Claim {
    id: "longer-path",
    statement: "In this example the contrarian zealot makes the trajectory longer.",
    paper: "longer",
    statistic: "ratio of the lengths with and without the zealot",
    criterion: Criterion::AtLeast(1.0, 1.0),
    measure: |tables| ratio(tables, "length"),
};

const PAIR: Claims = claims![LONGER_PATH.at("Sec. II, on (f, i)")];

const TRIANGLE: Claims = claims![
    LONGER_PATH.at("Sec. III, on (i)"),
    Claim {
        id: "more-energy",
        statement: "In this example the signal needs more energy to overcome the zealot.",
        paper: "more",
        statistic: "ratio of the energies with and without the zealot",
        measure: |tables| ratio(tables, "energy"),
        ..LONGER_PATH
    }
    .at("Sec. III, on (i)"),
];

fn ratio(tables: &Tables, column: &str) -> Result<f64> {
    let cost = |scene: &str| tables.rows("costs")?.having("scene", scene)?.number(column);
    Ok(cost("zealot")? / cost("steered")?)
}
