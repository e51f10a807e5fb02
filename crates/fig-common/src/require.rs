//! Checks on parameters. Each error names the key and what was expected.

use std::fmt::{Debug, Display};
use std::ops::RangeInclusive;

use zealot_core::{Dynamics, Settings};
use zealot_pipeline::{Error, Result};

/// Requires that `holds` is true of the value.
pub fn that(holds: bool, key: &str, expected: &str, value: impl Debug) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::parameter(key, expected, value)) }
}

/// Requires a value in the range.
pub fn within<T: PartialOrd + Debug + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<()> {
    that(range.contains(&value), key, &format!("{} to {}", range.start(), range.end()), value)
}

/// Requires a number of nodes that the dense method can take.
pub fn nodes(nodes: usize) -> Result<()> {
    within("nodes", nodes, 2..=Settings::MAX_DENSE_NODES)
}

fn is_drawable(size: f64) -> bool {
    (1e-30..=1e30).contains(&size)
}

/// Requires a positive number, such as a horizon.
pub fn positive(key: &str, value: f64) -> Result<()> {
    that(is_drawable(value), key, "a positive number, 1e-30 to 1e30", value)
}

/// Requires a number of either sign, such as a belief.
pub fn finite(key: &str, value: f64) -> Result<()> {
    that(
        value == 0.0 || is_drawable(value.abs()),
        key,
        "0 or a number of size 1e-30 to 1e30",
        value,
    )
}

/// Requires a consensus other than 0, where every turning point and minimum would be 0.
pub fn consensus(value: f64) -> Result<()> {
    that(
        is_drawable(value.abs()),
        "consensus",
        "a number other than 0, of size 1e-30 to 1e30",
        value,
    )
}

/// Requires the two ends of a range, the lower first.
pub fn range(key: &str, ends: &[f64]) -> Result<()> {
    that(matches!(ends, [low, high] if low < high), key, "two numbers, the lower first", ends)?;
    ends.iter().try_for_each(|&end| finite(key, end))
}

/// Requires a whole number of rounds.
pub fn rounds(horizon: f64) -> Result<()> {
    let most = Dynamics::MAX_ROUNDS;
    let is_count = horizon.fract() == 0.0 && (1.0..=most as f64).contains(&horizon);
    that(is_count, "horizon", &format!("a whole number of rounds, 1 to {most}"), horizon)
}

/// Requires the numbers of some distinct nodes, counted from 1.
pub fn node_set(key: &str, set: &[usize], nodes: usize) -> Result<()> {
    let is_new =
        |(index, node): (usize, &usize)| (1..=nodes).contains(node) && !set[..index].contains(node);
    let expected = format!("one or more distinct nodes, each 1 to {nodes}");
    that(!set.is_empty() && set.iter().enumerate().all(is_new), key, &expected, set)
}
