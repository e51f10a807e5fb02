//! What `--plot` draws.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use itertools::Itertools;
use zealot_core::{Solution, Trajectory};
use zealot_pipeline::files;
use zealot_plot::{Axes, Colour, Key, Mark, Marker, Point, Sheet, Stroke, literal};

use crate::input::Task;
use crate::output::printable;

/// Up to this many nodes, each has its own colour. More are coloured by their role.
const PALETTE: [Colour; 8] = [
    Colour::RED,
    Colour::BLUE,
    Colour::ORANGE,
    Colour::PURPLE,
    Colour::TEAL,
    Colour::BROWN,
    Colour::MAGENTA,
    Colour::GREEN,
];
/// More points than this in one panel would only swell the file.
const MAX_POINTS: usize = 60_000;
const MAX_CURVES: usize = 300;

pub(crate) fn path(text: &str) -> Result<PathBuf> {
    ensure!(
        text.to_lowercase().ends_with(".svg"),
        "expected a name that ends in .svg, the only format drawn"
    );
    Ok(text.into())
}

/// E(z) about its turning point, and through the `points` that were asked for.
pub(crate) fn parabola(
    file: &Path,
    solution: &Solution,
    no_zealot: Option<f64>,
    points: Vec<Point>,
) -> Result<()> {
    let (curve, baseline, turning) =
        (Stroke::solid(Colour::BLUE), Stroke::dashed(Colour::GREEN), Stroke::dotted(Colour::BLACK));
    let (turn, mark) = (solution.optimal_belief, Mark(Marker::Circle, Colour::RED));
    let reach =
        points.iter().map(|point| 1.1 * (point.0 - turn).abs()).fold(1.5 * turn.abs(), f64::max);
    let reach = if reach > 0.0 { reach } else { 1.0 };
    let mut keys = vec![(Key::Line(curve), "energy"), (Key::Line(turning), "optimal belief")];
    keys.extend(no_zealot.map(|_| (Key::Line(baseline), "no zealot")));
    keys.extend(points.first().map(|_| (Key::Mark(mark), "beliefs asked for")));
    let axes = Axes::new("belief $z$", "energy $E$")
        .level(no_zealot.unwrap_or(f64::NAN), baseline)
        .upright(turn, turning)
        .curve((turn - reach, turn + reach), |belief| solution.curve(belief), curve)
        .markers(points, mark);
    Ok(files::write(
        file,
        Sheet::new().legend(keys).row([axes.into()]).to_svg("Energy against the zealot's belief"),
    )?)
}

/// The opinions and signals over time, and each driver's share of the energy.
pub(crate) fn trajectory(
    file: &Path,
    task: &Task,
    path: &Trajectory,
    shares: &[f64],
) -> Result<()> {
    let (network, drivers) = (&task.input.network, &task.model.drivers);
    let nodes = network.node_count();
    let roles = [(Colour::BLUE, "influenced"), (Colour::RED, "driver"), (Colour::GREY, "other")];
    let role = |node: usize| {
        [&task.influenced, drivers]
            .iter()
            .position(|set| set.binary_search(&node).is_ok())
            .unwrap_or(2)
    };
    let stroke = |node: usize| {
        if nodes <= PALETTE.len() {
            Stroke::solid(PALETTE[node])
        } else {
            Stroke::solid(roles[role(node)].0).width(0.4)
        }
    };
    let keys = if nodes <= PALETTE.len() {
        let label =
            |node| literal(&printable(&network.name(node)).chars().take(40).collect::<String>());
        (0..nodes).map(|node| (Key::Line(stroke(node)), label(node))).collect_vec()
    } else {
        (0..nodes)
            .map(role)
            .unique()
            .sorted()
            .map(|role| (Key::Line(Stroke::solid(roles[role].0)), roles[role].1.into()))
            .collect_vec()
    };

    let time = if task.is_in_rounds() { "round $τ$" } else { "time $t$" };
    let curves = |label: &str, members: &[usize], samples: &[Vec<f64>]| {
        // Influenced nodes go on top, and are the last to be left out.
        let shown = (0..members.len())
            .sorted_by_key(|&index| role(members[index]))
            .take(MAX_CURVES)
            .collect_vec();
        let axes = shown.iter().rev().fold(Axes::new(time, label), |axes, &index| {
            let points =
                path.times.iter().zip(samples).map(|(&time, values)| (time, values[index]));
            axes.line(thinned(points.collect(), MAX_POINTS / shown.len()), stroke(members[index]))
        });
        axes.titled(if shown.len() < members.len() {
            format!("{} of {} nodes", shown.len(), members.len())
        } else {
            String::new()
        })
    };
    let by_share = shares.iter().zip(drivers).sorted_by(|a, b| b.0.total_cmp(a.0));
    let share_axes = (1..).zip(by_share).fold(
        Axes::new("drivers in order of share (1 has the largest)", "share of the energy / %")
            .counting(),
        |axes, (place, (share, &node))| {
            let thickness = (250.0 / drivers.len() as f64).clamp(0.3, 14.0);
            axes.line(
                [(f64::from(place), 0.0), (f64::from(place), 100.0 * share)],
                stroke(node).width(thickness),
            )
        },
    );
    let panels = [
        curves("opinion $x$", &(0..nodes).collect_vec(), &path.states),
        curves("signal $u$", drivers, &path.signals),
    ];
    let sheet = Sheet::new().legend(keys).row(panels).row([share_axes.into()]);
    Ok(files::write(file, sheet.to_svg("Opinions, signals and shares of the energy"))?)
}

/// About `most` of the points: the lowest and highest of each stretch, so that no swing is lost.
fn thinned(points: Vec<Point>, most: usize) -> Vec<Point> {
    if points.len() <= most {
        return points;
    }
    let extremes = |stretch: &[Point]| {
        let (low, high) = stretch
            .iter()
            .position_minmax_by(|a, b| a.1.total_cmp(&b.1))
            .into_option()
            .unwrap_or_default();
        [stretch[low.min(high)], stretch[low.max(high)]]
    };
    let inner = points.chunks(2 * points.len().div_ceil(most)).flat_map(extremes);
    points.first().copied().into_iter().chain(inner).chain(points.last().copied()).collect()
}
