//! Panels that several figures have.

use zealot_pipeline::{Result, Rows, Tables};
use zealot_plot::{Axes, Colour, Mark, Marker, Panel, Point};

use crate::STANCES;
use crate::marks::{FORMULA, NO_ZEALOT, SIZE_MARKS, TURNING_POINT, by_size, log_label, signed};
use crate::statistics::{deviation, extent, log_log, mean};

/// The energy with no zealot on the named network.
pub fn no_zealot(tables: &Tables, network: &str) -> Result<f64> {
    tables.rows("baseline")?.having("network", network)?.number("no_zealot_energy")
}

/// The name of the first network, which in most figures is the only one.
pub fn first_network(tables: &Tables) -> Result<&str> {
    Ok(tables.rows("baseline")?.texts("network")?.first().copied().unwrap_or_default())
}

/// Adds the points of each size in its own mark.
pub fn scatter(
    axes: Axes,
    rows: &Rows<'_>,
    points: impl Fn(&Rows<'_>) -> Result<Vec<Point>>,
) -> Result<Axes> {
    by_size(rows)?
        .iter()
        .try_fold(axes, |axes, (mark, rows)| Ok(axes.markers(points(rows)?, *mark)))
}

/// The parabola in the first row's columns `e0`, `e1` and `e2`, whose names start with `prefix`.
pub fn parabola(rows: &Rows<'_>, prefix: &str) -> Result<impl Fn(f64) -> f64 + use<>> {
    let coefficient = |power: u8| rows.number(&format!("{prefix}e{power}"));
    let (e0, e1, e2) = (coefficient(0)?, coefficient(1)?, coefficient(2)?);
    Ok(move |z: f64| e0 + z * (e1 + z * e2))
}

/// E(z) for the example set: the formula as a line, and uᵀu as markers.
pub fn validation(tables: &Tables, network: &str) -> Result<Axes> {
    let example = tables.rows("example")?.having("network", network)?;
    let samples = tables.rows("validation")?.having("network", network)?;
    let size = example.texts("size")?;
    let place =
        tables.rows("sets")?.groups("size")?.iter().position(|group| size.contains(&group.0));
    let mark = place.map_or(Mark(Marker::Dot, Colour::BLACK), |place| SIZE_MARKS[place]);
    Ok(Axes::new("$z$", "$E(z)$")
        .level(no_zealot(tables, network)?, NO_ZEALOT)
        .upright(example.number("belief_optimal")?, TURNING_POINT)
        .curve(extent(&samples.numbers("belief")?), parabola(&example, "")?, FORMULA)
        .markers(samples.pairs("belief", "numerical")?, mark))
}

/// The minimum against the size of the turning point, both as logarithms.
pub fn turning_points(sets: &Rows<'_>, no_zealot: f64) -> Result<Panel> {
    let axes = Axes::new(log_label("|z*|"), log_label("E(z*)")).level(no_zealot.log10(), NO_ZEALOT);
    let beliefs = sets.numbers("belief_optimal")?;
    let negative = beliefs.iter().filter(|&&belief| belief < 0.0).count();
    let axes =
        scatter(axes, sets, |rows| Ok(log_log(rows.pairs("belief_optimal", "energy_optimal")?)))?;
    let count = if negative == 0 { "> 0 in all".into() } else { format!("< 0 in {negative} of") };
    Ok(axes.titled(format!("$z*$ {count} {} sets", beliefs.len())))
}

/// Each set's length and energy at one of the [`STANCES`].
pub fn lengths_and_energies(sets: &Rows<'_>, stance: &str) -> Result<Vec<Point>> {
    sets.pairs(&format!("length_{stance}"), &format!("energy_{stance}"))
}

/// The belief of a stance, as a title.
pub fn stance_title(sets: &Rows<'_>, stance: &str) -> Result<String> {
    let belief = sets.number(&format!("belief_{stance}"))?;
    Ok(if stance == "optimal" { "$z$ = $z*$".into() } else { format!("$z$ = {}", signed(belief)) })
}

/// Energy against length, both as logarithms.
pub fn scaling(sets: &Rows<'_>, stance: &str, no_zealot: f64) -> Result<Panel> {
    let axes = Axes::new(log_label("l"), log_label("E")).level(no_zealot.log10(), NO_ZEALOT);
    let axes = scatter(axes, sets, |rows| Ok(log_log(lengths_and_energies(rows, stance)?)))?;
    Ok(axes.titled(stance_title(sets, stance)?))
}

/// [`scaling`] at each stance.
pub fn scaling_row(sets: &Rows<'_>, no_zealot: f64) -> Result<Vec<Panel>> {
    STANCES.iter().map(|stance| scaling(sets, stance, no_zealot)).collect()
}

/// Adds rows of the table `lengths`, shaped by size and coloured by belief. `height` scales the energy.
pub fn shaded_lengths(axes: Axes, rows: &Rows<'_>, height: fn(f64) -> f64) -> Result<Axes> {
    by_size(rows)?.iter().try_fold(axes, |axes, (mark, rows)| {
        let points = rows
            .pairs("length", "energy")?
            .into_iter()
            .map(|(length, energy)| (length, height(energy)));
        Ok(axes.shaded_markers(points.zip(rows.numbers("belief")?), mark.0, "$z$"))
    })
}

/// Adds the logarithm of a column, averaged over the sets of each size and mean distance. As in the
/// paper, only the second size has error bars, so that the rest stay visible.
pub fn against_distance(mut axes: Axes, sets: &Rows<'_>, column: &str) -> Result<Axes> {
    for (index, (mark, rows)) in by_size(sets)?.into_iter().enumerate() {
        let mut summaries = Vec::new();
        for (_, rows) in rows.groups("mean_distance")? {
            let logs: Vec<f64> =
                rows.numbers(column)?.iter().map(|value| value.abs().log10()).collect();
            summaries.push(((rows.number("mean_distance")?, mean(&logs)), deviation(&logs)));
        }
        if index == 1 {
            axes = axes.error_bars(summaries.iter().copied(), mark.1);
        }
        axes = axes.markers(summaries.iter().map(|summary| summary.0), mark);
    }
    Ok(axes)
}
