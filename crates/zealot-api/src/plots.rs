//! What is drawn.

use std::path::PathBuf;

use itertools::Itertools;
use zealot_core::Trajectory;
use zealot_networks::Network;
use zealot_options::{Kind, OptionType, Value, message, printable};
use zealot_plot::{
    Axes, Bars, Colour, Diagram, Key, Mark, Marker, Panel, Point, Sheet, Stroke, literal,
};

use crate::error::{Error, Result};
use crate::input::Task;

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
const MAX_BARS: usize = 20;
/// In a larger network, single nodes could not be told apart on a page.
const MAX_DRAWN_NODES: usize = 500;
/// Longer names lose their middle.
const MAX_NAME: usize = 36;
/// Around the marked sets of a network, in colours that the colour bar does not have.
const SET_MARKS: [Mark; 4] = [
    Mark(Marker::Circle, Colour::RED),
    Mark(Marker::Square, Colour::BLACK),
    Mark(Marker::Diamond, Colour::MAGENTA),
    Mark(Marker::TriangleUp, Colour::ORANGE),
];

#[derive(Debug, Clone, PartialEq)]
pub struct SvgPath(pub PathBuf);

impl OptionType for SvgPath {
    const KIND: Kind = Kind::File;

    fn parse(value: Value) -> Result<Self, String> {
        match value.into_text()? {
            name if name.to_lowercase().ends_with(".svg") => Ok(Self(name.into())),
            _ => Err("expected a name that ends in .svg, the only format drawn".into()),
        }
    }
}

/// What is drawn: its name, its axis, and its title against the belief.
pub(crate) const ENERGY: [&str; 3] = ["energy", "energy $E$", "Energy against the zealot's belief"];
pub(crate) const MISS: [&str; 3] = ["miss", "miss $R$", "Miss against the zealot's belief"];

/// A curve with its least value at `turn`, and the `points` that were asked for.
pub(crate) fn by_belief(
    [name, axis, title]: [&str; 3],
    values: Vec<Point>,
    turn: f64,
    no_zealot: Option<f64>,
    points: Vec<Point>,
) -> String {
    let (curve, baseline, turning) =
        (Stroke::solid(Colour::BLUE), Stroke::dashed(Colour::GREEN), Stroke::dotted(Colour::BLACK));
    let mark = Mark(Marker::Circle, Colour::RED);
    let mut keys = vec![(Key::Line(curve), name), (Key::Line(turning), "optimal belief")];
    keys.extend(no_zealot.map(|_| (Key::Line(baseline), "no zealot")));
    keys.extend(points.first().map(|_| (Key::Mark(mark), "beliefs asked for")));
    let axes = Axes::new("belief $z$", axis)
        .level(no_zealot.unwrap_or(f64::NAN), baseline)
        .upright(turn, turning)
        .line(values, curve)
        .markers(points, mark);
    Sheet::new().legend(keys).row([axes.into()]).to_svg(title)
}

/// The energy against the miss, for each named curve and with no zealot. An energy of 0 has no place
/// on its scale, so an upright line marks the miss with no signal.
pub(crate) fn tradeoff(curves: Vec<(String, Vec<Point>)>, no_zealot: Vec<Point>) -> String {
    let colours = [Colour::BLUE].into_iter().chain(
        PALETTE.into_iter().filter(|&colour| ![Colour::BLUE, Colour::GREEN].contains(&colour)),
    );
    let strokes = curves
        .into_iter()
        .zip(colours.cycle())
        .map(|((name, points), colour)| (name, points, Stroke::solid(colour), colour));
    let baseline =
        ("no zealot".to_owned(), no_zealot, Stroke::dashed(Colour::GREEN), Colour::GREEN);
    let (mut axes, mut keys) = (Axes::new(MISS[1], "log$_{10}$ of the energy $E$"), Vec::new());
    for (name, points, stroke, colour) in
        strokes.chain([baseline]).filter(|curve| !curve.1.is_empty())
    {
        let costly = points
            .iter()
            .filter(|point| point.1 > 0.0)
            .map(|point| (point.0, point.1.log10()))
            .collect_vec();
        axes = axes
            .upright(points[0].0, Stroke::dotted(colour))
            .line(costly.clone(), stroke)
            .markers(costly, Mark(Marker::Circle, colour));
        keys.push((Key::Line(stroke), name));
    }
    keys.push((Key::Line(Stroke::dotted(Colour::BLACK)), "miss with no signal".into()));
    Sheet::new().legend(keys).row([axes.into()]).to_svg("Energy against the miss")
}

/// The opinions and signals over time, and each driver's share of the energy.
pub(crate) fn trajectory(task: &Task, path: &Trajectory, shares: &[f64]) -> String {
    let (network, drivers) = (&task.input.network, &task.model.drivers);
    let nodes = network.node_count();
    let roles = [
        (Colour::BLUE, "influenced"),
        (Colour::RED, "driver"),
        (Colour::ORANGE, "rival's"),
        (Colour::GREY, "other"),
    ];
    let opposed = task.model.rivals.iter().flat_map(|rival| &rival.nodes);
    let opposed = opposed.copied().sorted().collect_vec();
    let role = |node: usize| {
        [&task.influenced, drivers, &opposed]
            .iter()
            .position(|set| set.binary_search(&node).is_ok())
            .unwrap_or(3)
    };
    let is_few = nodes <= PALETTE.len();
    let colour = |node: usize| if is_few { PALETTE[node] } else { roles[role(node)].0 };
    let stroke = |node: usize| Stroke::solid(colour(node)).width(if is_few { 0.9 } else { 0.4 });
    let keys = if is_few {
        (0..nodes).map(|node| (Key::Line(stroke(node)), label(&network.name(node)))).collect_vec()
    } else {
        (0..nodes)
            .map(role)
            .unique()
            .sorted()
            .map(|role| (Key::Line(Stroke::solid(roles[role].0)), roles[role].1.into()))
            .collect_vec()
    };

    let time = if task.is_in_rounds() { "round $τ$" } else { "time $t$" };
    let panel = |label: &str, members: &[usize], samples: &[Vec<f64>]| {
        // Influenced nodes go on top, and are the last to be left out. Reversed bits spread those
        // that stay evenly over the network.
        let order = (0..members.len())
            .sorted_by_cached_key(|&index| (role(members[index]), index.reverse_bits()));
        curves(
            Axes::new(time, label),
            &path.times,
            samples,
            order.map(|index| (index, stroke(members[index]))),
            "nodes",
        )
    };
    let bars = drivers
        .iter()
        .zip(shares)
        .map(|(&node, &share)| (label(&network.name(node)), share, colour(node)));
    let sheet = Sheet::new().legend(keys);
    let opinions = panel("opinion $x$", &(0..nodes).collect_vec(), &path.states);
    if drivers.is_empty() {
        return sheet.row([opinions]).to_svg("Opinions with no signal");
    }
    let sheet = sheet.row([opinions, panel("signal $u$", drivers, &path.signals)]);
    sheet.row([share_bars(bars, "drivers")]).to_svg("Opinions, signals and shares of the energy")
}

/// The same for a plain linear system, whose path may have no samples.
pub struct TransitionPlot {
    pub times: Vec<f64>,
    pub states: Vec<Vec<f64>>,
    pub signals: Vec<Vec<f64>>,
    /// Each input's name and share.
    pub shares: Vec<(String, f64)>,
    pub state_names: Vec<String>,
}

impl TransitionPlot {
    pub fn to_svg(&self) -> String {
        let Self { times, states, signals, shares, state_names } = self;
        let colour = |index: usize, count: usize| {
            if count <= PALETTE.len() { PALETTE[index] } else { Colour::BLUE }
        };
        let panel = |label, samples: &[Vec<f64>], noun| {
            let count = samples.first().map_or(0, Vec::len);
            let width = if count <= PALETTE.len() { 0.9 } else { 0.4 };
            let strokes =
                (0..count).map(|index| (index, Stroke::solid(colour(index, count)).width(width)));
            curves(Axes::new("time $t$", label), times, samples, strokes, noun)
        };
        let mut sheet = Sheet::new();
        if !times.is_empty() {
            // The bars name the inputs' colours.
            let named =
                state_names.iter().zip(PALETTE).filter(|_| state_names.len() <= PALETTE.len());
            sheet = sheet
                .legend(
                    named
                        .map(|(name, colour)| (Key::Line(Stroke::solid(colour)), label(name)))
                        .collect_vec(),
                )
                .row([
                    panel("state $x$", states, "states"),
                    panel("signal $u$", signals, "inputs"),
                ]);
        }
        let bar = |(input, (name, share)): (usize, &(String, f64))| {
            (label(name), *share, colour(input, shares.len()))
        };
        sheet.row([share_bars(shares.iter().enumerate().map(bar), "inputs")]).to_svg("A transition")
    }
}

/// Columns of the samples against time. The first go on top, and are the last to be left out.
fn curves(
    axes: Axes,
    times: &[f64],
    samples: &[Vec<f64>],
    columns: impl ExactSizeIterator<Item = (usize, Stroke)>,
    noun: &str,
) -> Panel {
    let (count, shown) = (columns.len(), columns.take(MAX_CURVES).collect_vec());
    let axes = shown.iter().rev().fold(axes, |axes, &(index, stroke)| {
        let points = times.iter().zip(samples).map(|(&time, values)| (time, values[index]));
        axes.line(thinned(points.collect(), MAX_POINTS / shown.len()), stroke)
    });
    axes.titled(if shown.len() < count {
        format!("{} of {count} {noun}", shown.len())
    } else {
        String::new()
    })
}

/// The largest of the shares, each with its driver's name and colour.
fn share_bars(shares: impl Iterator<Item = (String, f64, Colour)>, noun: &str) -> Panel {
    let mut shown = shares.sorted_by(|a, b| b.1.total_cmp(&a.1)).collect_vec();
    let rest = shown.split_off(shown.len().min(MAX_BARS));
    let title = if rest.is_empty() {
        String::new()
    } else {
        format!(
            "{MAX_BARS} of {} {noun}; {:.1}% of the energy falls to the {} left out",
            MAX_BARS + rest.len(),
            100.0 * rest.iter().map(|bar| bar.1).sum::<f64>(),
            rest.len(),
        )
    };
    let add = |bars: Bars, (name, share, colour)| bars.bar(name, 100.0 * share, colour);
    shown.into_iter().fold(Bars::new("share of the energy / %"), add).titled(title)
}

/// Refuses a network that is too large for [`network`].
pub(crate) fn check_drawable(network: &Network) -> Result<()> {
    let nodes = network.node_count();
    let template = "`plot` draws a network of up to {} nodes, and this one has {}; \
                    leave out `plot`, and `format csv` gives the numbers";
    match nodes {
        ..=MAX_DRAWN_NODES => Ok(()),
        _ => Err(Error::limit(message!(template, MAX_DRAWN_NODES, nodes))),
    }
}

/// The network itself, coloured by `values`, with a shape of its own around each `marked` set.
///
/// `value_label` may hold a formula. The other texts are drawn as they are.
pub(crate) fn network(
    network: &Network,
    values: &[Option<f64>],
    value_label: &str,
    missing_label: &str,
    marked: &[(&str, &[usize])],
    title: &str,
) -> Result<String> {
    check_drawable(network)?;
    let plain = |text: &str| literal(&printable(text));
    let names = (0..network.node_count()).map(|node| label(&network.name(node)));
    let mut diagram = Diagram::new(names, network.links()).directed(network.is_directed()).shaded(
        values,
        value_label,
        &plain(missing_label),
    );
    for (&(name, nodes), mark) in marked.iter().zip(SET_MARKS.into_iter().cycle()) {
        diagram = diagram.marked(&plain(name), nodes, mark);
    }
    Ok(diagram.to_svg(&printable(title)))
}

/// A node's name as text for a plot. A long one keeps both ends, as either may tell it from others.
fn label(name: &str) -> String {
    let mut name = printable(name).chars().collect_vec();
    if name.len() > MAX_NAME {
        let tail = MAX_NAME / 3;
        name.splice(MAX_NAME - tail - 1..name.len() - tail, ['…']);
    }
    literal(&String::from_iter(name))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_are_named_and_those_left_out_are_counted() {
        let shares =
            (1..=25).map(|rank| (format!("driver {rank}"), f64::from(rank) / 325.0, Colour::RED));
        let svg = Sheet::new().row([share_bars(shares, "drivers")]).to_svg("");
        assert!(svg.find(">driver 25<").unwrap() < svg.find(">driver 6<").unwrap());
        assert!(!svg.contains(">driver 5<"));
        assert!(svg.contains("20 of 25 drivers; 4.6% of the energy falls to the 5 left out"));
    }

    #[test]
    fn names_in_a_drawn_network_stay_text() -> Result<()> {
        let long = format!("first{}last", "-".repeat(100));
        let names = ["$x_1$", "<b>\u{1b}", &long].map(String::from).into();
        let chain = Network::named(names, &[(0, 1, 1.0), (1, 2, 2.0)])?;
        let values = [Some(1.0), Some(1e4), None];
        let svg = network(&chain, &values, "$E$", "out of reach", &[("$5 set", &[0])], "A & B")?;
        for text in [
            ">$x_1$<",
            r">&lt;b&gt;\u{1b}<",
            "-…-",
            "last<",
            ">$5 set<",
            ">out of reach<",
            ">A &amp; B<",
        ] {
            assert!(svg.contains(text), "{text}");
        }
        Ok(())
    }

    #[test]
    fn a_network_past_the_limit_is_refused() -> Result<()> {
        check_drawable(&Network::new(MAX_DRAWN_NODES, &[])?)?;
        let error = check_drawable(&Network::new(MAX_DRAWN_NODES + 1, &[])?).unwrap_err();
        assert!(error.kind == crate::ErrorKind::Limit && error.to_string().contains("has 501"));
        Ok(())
    }
}
