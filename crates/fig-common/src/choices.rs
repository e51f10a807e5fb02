//! The open choices that several figures share, with their other plausible values.

use zealot_pipeline::OpenChoice;

/// Measured exponents lie between 2 and 3. Much nearer to 2, no draw of 300 nodes is connected.
pub const EXPONENT: OpenChoice =
    OpenChoice::new("exponent", "the exponent of the scale-free model", &["2.3", "3"]);

/// The two ends of the order of degree.
pub const PLACEMENT: OpenChoice =
    OpenChoice::new("placement", "the rule for the drivers", &["hubs", "periphery"]);

/// The paper says t_f ≤ 0.1, and its least horizon anywhere is 0.01.
pub const SHORT_HORIZON: OpenChoice =
    OpenChoice::new("horizon", "the short horizon", &["0.05", "0.01"]);

/// A narrow and a wide range, for the claim that compares a line with markers.
pub const BELIEF_RANGE: OpenChoice =
    OpenChoice::new("beliefs", "the range of beliefs", &["[0, 10]", "[-50, 50]"])
        .only(&["formula"]);
