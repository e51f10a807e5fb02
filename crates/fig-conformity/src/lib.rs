//! Figs. 9–11: conformity over many rounds, where the zealot in the end carries every node along.

mod all_drivers;
mod claims;
mod one_driver;
mod parabolas;
mod some_drivers;

use zealot_pipeline::Figure;

/// Fig. 9.
pub const FIG09: Figure = Figure::new::<all_drivers::AllDrivers>(
    9,
    "Conformity, all drivers",
    include_str!("../params/fig09.toml"),
    claims::ALL_DRIVERS,
);
/// Fig. 10.
pub const FIG10: Figure = Figure::new::<one_driver::OneDriver>(
    10,
    "Conformity, one driver on a chain",
    include_str!("../params/fig10.toml"),
    claims::ONE_DRIVER,
);
/// Fig. 11.
pub const FIG11: Figure = Figure::new::<some_drivers::SomeDrivers>(
    11,
    "Conformity, some drivers",
    include_str!("../params/fig11.toml"),
    claims::SOME_DRIVERS,
);
