//! Figs. 9–11: conformity over many rounds, where the zealot in the end carries every node along.

mod all_drivers;
mod claims;
mod one_driver;
mod parabolas;
mod some_drivers;

use std::sync::Arc;

use fig_common::Stage;
use fig_common::choices::{BELIEF_RANGE, EXPONENT, PLACEMENT};
use zealot_core::{Dynamics, Settings};
use zealot_pipeline::{Adaptation, Figure, OpenChoice, OwnNetwork, Result};

/// What the paper derives from its formula for T_f → ∞.
const LIMIT_CLAIMS: &[&str] = &["formula", "turning-point", "zero-minimum", "size"];

/// Fig. 9.
pub const FIG09: Figure = Figure::citing::<all_drivers::AllDrivers>(
    9,
    "Conformity, all drivers",
    include_str!("../params/fig09.toml"),
    claims::ALL_DRIVERS,
)
.resting_on(&[
    OpenChoice::SEED,
    EXPONENT.all_but(&["no-zealot-energy"]),
    BELIEF_RANGE,
    OpenChoice::new("length_beliefs", "the range of beliefs", &["[-10, 0]", "[-100, -50]"])
        .only(&["length", "size-and-strength"]),
])
.with_limit_claims(LIMIT_CLAIMS)
.adapting(
    Adaptation::without(&["degree", "exponent"])
        .scaling(&["horizon"])
        .leaving_untested(&["no-zealot-energy", "no-zealot-energy-sf"]),
);
/// Fig. 10.
pub const FIG10: Figure = Figure::citing::<one_driver::OneDriver>(
    10,
    "Conformity, one driver on a chain",
    include_str!("../params/fig10.toml"),
    claims::ONE_DRIVER,
)
.resting_on(&[BELIEF_RANGE])
.with_limit_claims(LIMIT_CLAIMS);
/// Fig. 11.
pub const FIG11: Figure = Figure::citing::<some_drivers::SomeDrivers>(
    11,
    "Conformity, some drivers",
    include_str!("../params/fig11.toml"),
    claims::SOME_DRIVERS,
)
.resting_on(&[
    OpenChoice::SEED,
    OpenChoice::new("drivers", "the number of drivers", &["60", "100"]),
    PLACEMENT,
    BELIEF_RANGE,
])
.with_limit_claims(LIMIT_CLAIMS)
.adapting(
    Adaptation::without(&["degree"])
        .scaling(&["drivers", "horizon"])
        .leaving_untested(&["no-zealot-energy"]),
);

/// A user's network. Each of the `sets` has a Gramian of its own, so more sets allow fewer nodes:
/// 1,500 with the paper's 160.
fn own_stage(own: Arc<OwnNetwork>, sets: usize) -> Result<Stage> {
    let most = (1500.0 * (160.0 / sets as f64).cbrt()) as usize;
    Stage::own(own, Dynamics::conformity(1), most.min(Settings::MAX_DENSE_NODES))
}
