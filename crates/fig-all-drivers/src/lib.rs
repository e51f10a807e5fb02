//! Figs. 2 and 3: continuous time with every node a driver, on an ER and a scale-free network.

mod claims;
mod long;
mod short;

use zealot_pipeline::Figure;

/// Fig. 2.
pub const FIG02: Figure = Figure::new::<long::LongHorizon>(
    2,
    "All drivers, long horizon",
    include_str!("../params/fig02.toml"),
    claims::LONG,
);
/// Fig. 3.
pub const FIG03: Figure = Figure::new::<short::ShortHorizon>(
    3,
    "All drivers, short horizon",
    include_str!("../params/fig03.toml"),
    claims::SHORT,
);
