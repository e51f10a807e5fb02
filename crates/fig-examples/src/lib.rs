//! Figs. 1 and 8: a tiny network left alone, steered, and steered against a zealot.

mod conformity;
mod continuous;
mod layout;
mod scenes;

use zealot_pipeline::{Claim, Criterion, Figure, OpenChoice};

/// Fig. 1.
pub const FIG01: Figure = Figure::new::<continuous::Pair>(
    1,
    "Continuous time on two nodes",
    include_str!("../params/fig01.toml"),
    CLAIMS,
)
.resting_on(&[
    OpenChoice::new("horizon", "the horizon", &["1", "20"]),
    OpenChoice::new("weights", "the weight", &["uniform"]),
]);
/// Fig. 8.
pub const FIG08: Figure = Figure::new::<conformity::Triangle>(
    8,
    "Conformity on three nodes",
    include_str!("../params/fig08.toml"),
    CLAIMS,
)
.resting_on(&[OpenChoice::SEED, OpenChoice::new("horizon", "the horizon", &["5", "60"])]);

const CLAIMS: &[Claim] = &[Claim {
    id: "longer-path",
    statement: "A contrarian zealot makes the trajectory longer.",
    paper: "longer",
    statistic: "ratio of the lengths with and without the zealot",
    criterion: Criterion::AtLeast(1.0, 1.0),
    measure: |tables| {
        let length = |scene: &str| tables.rows("costs")?.having("scene", scene)?.number("length");
        Ok(length("zealot")? / length("steered")?)
    },
}];
