//! Figs. 6 and 7: continuous time with some nodes as drivers, on an ER network.

mod claims;
mod recipe;

use zealot_pipeline::Figure;

use self::recipe::SomeDrivers;

/// Fig. 6.
pub const FIG06: Figure = Figure::new::<SomeDrivers>(
    6,
    "Some drivers, long horizon",
    include_str!("../params/fig06.toml"),
    claims::LONG,
);
/// Fig. 7.
pub const FIG07: Figure = Figure::new::<SomeDrivers>(
    7,
    "Some drivers, short horizon",
    include_str!("../params/fig07.toml"),
    claims::SHORT,
);
