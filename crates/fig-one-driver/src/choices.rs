//! What the paper leaves open in these figures, with the other plausible values.

use fig_common::choices::SHORT_HORIZON;
use zealot_pipeline::OpenChoice;

/// Two either side of 8: few enough to take every set, and enough for sets of four.
const NODES: OpenChoice = OpenChoice::new("nodes", "the number of nodes", &["6", "7", "9", "10"]);

/// Node 4 is the middle of a chain of 7, and cannot control it.
const NODES_ABOUT_THE_FOURTH: OpenChoice =
    OpenChoice::new(NODES.key, NODES.name, &["6", "9", "10"]);

const EXAMPLE: OpenChoice =
    OpenChoice::new("example_set", "the set that is shown", &["[1]", "[2]", "[8]", "[2, 4, 6, 8]"])
        .only(&["formula"]);

const SPAN: OpenChoice =
    OpenChoice::new("belief_span", "the range of beliefs", &["1", "10"]).only(&["formula"]);

/// The one claim that is tested with equal weights.
const AS_STATED: &[&str] = &["controllable"];

const WEIGHTS: OpenChoice =
    OpenChoice::substitute("weights", "our weights in place of equal ones").all_but(AS_STATED);

const SEED: OpenChoice = OpenChoice::SEED.all_but(AS_STATED);

/// A ring has no such choice, as its nodes are all alike.
const LEAF: OpenChoice = OpenChoice::new("driver", "the driver", &["2"]);

pub(crate) const END_LONG: &[OpenChoice] = &[NODES, EXAMPLE, SPAN];
pub(crate) const END_SHORT: &[OpenChoice] = &[NODES, SHORT_HORIZON, EXAMPLE, SPAN];
pub(crate) const CONFORMITY: &[OpenChoice] = &[EXAMPLE, SPAN];
pub(crate) const INSIDE_LONG: &[OpenChoice] = &[NODES_ABOUT_THE_FOURTH, EXAMPLE, SPAN];
pub(crate) const INSIDE_SHORT: &[OpenChoice] = &[NODES_ABOUT_THE_FOURTH, SHORT_HORIZON];
pub(crate) const STAR_LONG: &[OpenChoice] = &[WEIGHTS, SEED, NODES, LEAF, EXAMPLE, SPAN];
pub(crate) const RING_LONG: &[OpenChoice] = &[WEIGHTS, SEED, NODES, EXAMPLE, SPAN];
pub(crate) const STAR_SHORT: &[OpenChoice] = &[WEIGHTS, SEED, NODES, LEAF, SHORT_HORIZON];
pub(crate) const RING_SHORT: &[OpenChoice] = &[WEIGHTS, SEED, NODES, SHORT_HORIZON];
