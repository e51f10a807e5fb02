//! The list of figures.

use anyhow::{Context, Result};
use itertools::Itertools;
use zealot_pipeline::Figure;

pub(crate) const FIGURES: &[Figure] = &[
    fig_examples::FIG01,
    fig_all_drivers::FIG02,
    fig_all_drivers::FIG03,
    fig_one_driver::FIG04,
    fig_one_driver::FIG05,
    fig_some_drivers::FIG06,
    fig_some_drivers::FIG07,
    fig_examples::FIG08,
    fig_conformity::FIG09,
    fig_conformity::FIG10,
    fig_conformity::FIG11,
    fig_one_driver::FIG12,
    fig_one_driver::FIG13,
    fig_one_driver::FIG14,
    fig_one_driver::FIG15,
    fig_one_driver::FIG16,
    fig_one_driver::FIG17,
    fig_one_driver::FIG18,
];

/// The figures with these names, such as `6` or `fig06`, in the paper's order. No name means all.
pub(crate) fn select(names: &[String]) -> Result<Vec<Figure>> {
    let number = |name: &String| {
        let lower = name.to_lowercase();
        let number = lower.strip_prefix("fig").unwrap_or(&lower).parse::<u32>().ok();
        number.filter(|&number| FIGURES.iter().any(|figure| figure.number == number)).with_context(
            || {
                format!(
                    "unknown figure {name:?}; the known ones are {} (or just the number)",
                    FIGURES.iter().map(Figure::name).join(", ")
                )
            },
        )
    };
    let numbers: Vec<u32> = names.iter().map(number).try_collect()?;
    Ok(FIGURES
        .iter()
        .filter(|figure| names.is_empty() || numbers.contains(&figure.number))
        .copied()
        .collect())
}
