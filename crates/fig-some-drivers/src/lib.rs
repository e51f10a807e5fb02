//! Figs. 6 and 7: continuous time with some nodes as drivers, on an ER network.

mod claims;
mod recipe;

use fig_common::choices::{PLACEMENT, SHORT_HORIZON};
use zealot_pipeline::{Adaptation, Figure, OpenChoice};

use self::recipe::SomeDrivers;

const ADAPTATION: Adaptation = Adaptation::without(&["degree"]).scaling(&["drivers"]);

/// Fig. 6.
pub const FIG06: Figure = Figure::citing::<SomeDrivers>(
    6,
    "Some drivers, long horizon",
    include_str!("../params/fig06.toml"),
    claims::LONG,
)
.resting_on(&[
    OpenChoice::SEED,
    PLACEMENT,
    OpenChoice::new("example", "the set that is shown", &["contrarian"]).only(&["formula"]),
])
.adapting(ADAPTATION);
/// Fig. 7.
pub const FIG07: Figure = Figure::citing::<SomeDrivers>(
    7,
    "Some drivers, short horizon",
    include_str!("../params/fig07.toml"),
    claims::SHORT,
)
.resting_on(&[OpenChoice::SEED, PLACEMENT, SHORT_HORIZON])
.adapting(ADAPTATION.leaving_untested(&["no-zealot-energy"]));
