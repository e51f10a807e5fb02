//! How the paper's wording becomes a bound. The first number is for "holds", the second for
//! "partly holds".

use zealot_pipeline::Criterion::{self, AtLeast, AtMost, Near};

/// "All" or "always", of a share.
pub const ALL: Criterion = AtLeast(1.0, 0.5);
/// "Almost all" or "generally", of a share.
pub const ALMOST_ALL: Criterion = AtLeast(0.9, 0.5);
/// "Most", of a share.
pub const MOST: Criterion = AtLeast(0.5, 0.25);
/// "Some" or "can", of a count.
pub const SOME: Criterion = AtLeast(1.0, 1.0);
/// "Scales as" or "is proportional to", of a correlation.
pub const SCALES: Criterion = AtLeast(0.9, 0.5);
/// "Rises with", of a rank correlation.
pub const RISES: Criterion = AtLeast(0.5, 0.2);
/// "Falls with", of a rank correlation.
pub const FALLS: Criterion = AtMost(-0.5, -0.2);
/// "Tends to rise", of a rank correlation. The hedge lets pass what would else hold only in part.
pub const TENDS_TO_RISE: Criterion = AtLeast(0.2, 0.1);
/// "Tends to fall", likewise.
pub const TENDS_TO_FALL: Criterion = AtMost(-0.2, -0.1);
/// "No clear relationship", of the size of a rank correlation.
pub const UNRELATED: Criterion = AtMost(0.3, 0.5);
/// "Validates", of a gap as a share of the plotted range: 1% is about the size of a marker.
pub const VALIDATES: Criterion = AtMost(0.01, 0.1);
/// "Approximately" or "slight deviations", of a relative difference.
pub const ROUGHLY: Criterion = AtMost(0.1, 0.25);

/// A number that the paper prints as approximate, or from one random draw.
pub const fn about(printed: f64) -> Criterion {
    Near(printed, 0.1 * printed, 0.25 * printed)
}
