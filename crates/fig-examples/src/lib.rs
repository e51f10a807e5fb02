//! Figs. 1 and 8: a tiny network left alone, steered, and steered against a zealot.

mod conformity;
mod continuous;
mod layout;
mod scenes;

use zealot_pipeline::{Claim, Criterion, Figure};

/// Fig. 1.
pub const FIG01: Figure = Figure::new::<continuous::Pair>(
    1,
    "Continuous time on two nodes",
    include_str!("../params/fig01.toml"),
    CLAIMS,
);
/// Fig. 8.
pub const FIG08: Figure = Figure::new::<conformity::Triangle>(
    8,
    "Conformity on three nodes",
    include_str!("../params/fig08.toml"),
    CLAIMS,
);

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
