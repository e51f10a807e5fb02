//! Numbers, as options take them.

use anyhow::{Context, Result, ensure};
use zealot_core::Belief;

pub(super) fn number(text: &str) -> Result<f64> {
    let value = text.trim().replace('−', "-").parse().ok().filter(|value: &f64| value.is_finite());
    let value = value.context("expected a finite number, such as -2.5 or 1e-3")?;
    let has_digits = text
        .split(['e', 'E'])
        .next()
        .is_some_and(|digits| digits.contains(|c| ('1'..='9').contains(&c)));
    ensure!(value != 0.0 || !has_digits, "this is too small to be told from 0");
    Ok(value)
}

pub(super) fn positive(text: &str) -> Result<f64> {
    number(text).ok().filter(|&value| value > 0.0).context("expected a positive number")
}

pub(crate) fn belief(text: &str) -> Result<Belief> {
    if text.trim() == "optimal" {
        Ok(Belief::Optimal)
    } else {
        number(text)
            .map(Belief::Fixed)
            .map_err(|error| anyhow::anyhow!("{error}; a belief may also be the word optimal"))
    }
}
