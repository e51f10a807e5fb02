//! Figs. 2 and 3: continuous time with every node a driver, on an ER and a scale-free network.

mod claims;
mod long;
mod pagerank;
mod short;

use std::sync::Arc;

use fig_common::Stage;
use fig_common::choices::EXPONENT;
use zealot_core::Dynamics;
use zealot_pipeline::{Adaptation, Figure, OpenChoice, OwnNetwork, Result};

const ADAPTATION: Adaptation = Adaptation::without(&["degree", "exponent"]);

/// Fig. 2.
pub const FIG02: Figure = Figure::citing::<long::LongHorizon>(
    2,
    "All drivers, long horizon",
    include_str!("../params/fig02.toml"),
    claims::LONG,
)
.resting_on(&[
    OpenChoice::SEED,
    EXPONENT,
    OpenChoice::new("stride", "the stride of the windows", &["5", "20"]).all_but(&["formula"]),
    OpenChoice::new("fit", "the way of fitting", &["log-energy"]).only(&["exponent"]),
    OpenChoice::new("example_window", "the set that is shown", &["small"]).only(&["formula"]),
])
.adapting(ADAPTATION.leaving_untested(&["hubs", "exponent"]));
/// Fig. 3.
pub const FIG03: Figure = Figure::citing::<short::ShortHorizon>(
    3,
    "All drivers, short horizon",
    include_str!("../params/fig03.toml"),
    claims::SHORT,
)
.resting_on(&[OpenChoice::SEED, EXPONENT])
.adapting(ADAPTATION);

/// A user's network. One with arcs or signs has no sparse method, and so must be smaller.
fn own_stage(own: Arc<OwnNetwork>) -> Result<Stage> {
    let is_sparse = !own.network.is_directed() && !own.network.has_negative_links();
    Stage::own(own, Dynamics::continuous(1.0, 1.0), if is_sparse { 100_000 } else { 2000 })
}
