//! One row for each scene: the network, the opinions in time, and their path.

use fig_common::marks::{DRIVER, INFLUENCED, NODE_KEYS, ZEALOT, signed};
use fig_common::sketch::{self, Outside};
use zealot_pipeline::{Result, Rows, Tables};
use zealot_plot::{Axes, Colour, Key, Mark, Marker, Point, Sheet, SpacePath, Stroke};

/// The columns of `states` that hold the opinions.
pub(crate) const COLUMNS: [&str; 3] = ["x1", "x2", "x3"];
const LABELS: [&str; 3] = ["$x_1$", "$x_2$", "$x_3$"];
const COLOURS: [Colour; 3] = [DRIVER, INFLUENCED, Colour::ORANGE];
const PATH: Colour = Colour::PURPLE;
const ENDS: [Mark; 2] = [Mark(Marker::Circle, Colour::BLACK), Mark(Marker::Square, Colour::BLACK)];
const TARGET: Stroke = Stroke::dotted(Colour::GREY);

/// Where things go in the sketches, and what the other panels mark.
pub(crate) struct Layout {
    pub(crate) nodes: &'static [Point],
    pub(crate) signal: Point,
    pub(crate) zealot: Point,
    pub(crate) in_rounds: bool,
    pub(crate) consensus: f64,
    pub(crate) belief: f64,
}

impl Layout {
    pub(crate) fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let opinions = COLOURS
            .into_iter()
            .zip(LABELS)
            .take(self.nodes.len())
            .map(|(colour, label)| (Key::Line(Stroke::solid(colour)), label));
        let mut sheet = Sheet::new().legend(NODE_KEYS).legend(opinions).legend([
            (Key::Line(Stroke::solid(ZEALOT)), "$z$"),
            (Key::Line(TARGET), "$c$"),
            (Key::Mark(ENDS[0]), "start"),
            (Key::Mark(ENDS[1]), "end"),
        ]);
        for (scene, states) in tables.rows("states")?.groups("scene")? {
            let outside = Outside {
                signal: (scene != "free").then_some((1, self.signal)),
                zealot: (scene == "zealot").then_some((&[2], self.zealot)),
            };
            let costs = tables.rows("costs")?.having("scene", scene)?;
            let cost = |symbol: &str, column: &str| -> Result<String> {
                let rounded: f64 =
                    format!("{:.2e}", costs.number(column)?).parse().unwrap_or(f64::NAN);
                Ok(if rounded.is_nan() {
                    String::new()
                } else {
                    format!("${symbol}$ = {}", signed(rounded))
                })
            };
            let title = match scene {
                "free" => "left alone".into(),
                "steered" => format!("steered to $c$ = {}", signed(self.consensus)),
                _ => format!("with a zealot, $z$ = {}", signed(self.belief)),
            };
            let path = if self.nodes.len() == 2 {
                plane_path(&states)?.titled(cost("l", "length")?)
            } else {
                space_path(&states)?.titled(cost("l", "length")?)
            };
            sheet = sheet.row([
                sketch::network(tables, self.nodes.len(), |node| self.nodes[node - 1], outside)?
                    .titled(title),
                self.opinions(&states, outside)?.titled(cost("E", "energy")?),
                path,
            ]);
        }
        Ok(sheet)
    }

    fn opinions(&self, states: &Rows<'_>, outside: Outside<'_>) -> Result<Axes> {
        let mut axes = Axes::new(if self.in_rounds { "$τ$" } else { "$t$" }, "opinion");
        if outside.signal.is_some() {
            axes = axes.level(self.consensus, TARGET);
        }
        if outside.zealot.is_some() {
            axes = axes.level(self.belief, Stroke::solid(ZEALOT));
        }
        for (column, colour) in COLUMNS.into_iter().zip(COLOURS).take(self.nodes.len()) {
            let points = states.pairs("time", column)?;
            let dots = if self.in_rounds { points.clone() } else { Vec::new() };
            axes =
                axes.line(points, Stroke::solid(colour)).markers(dots, Mark(Marker::Dot, colour));
        }
        Ok(axes)
    }
}

fn plane_path(states: &Rows<'_>) -> Result<Axes> {
    let points = states.pairs(COLUMNS[0], COLUMNS[1])?;
    let (first, last) = (points.first().copied(), points.last().copied());
    Ok(Axes::new(LABELS[0], LABELS[1])
        .line(points, Stroke::solid(PATH))
        .markers(first, ENDS[0])
        .markers(last, ENDS[1]))
}

fn space_path(states: &Rows<'_>) -> Result<SpacePath> {
    let points = states.pairs(COLUMNS[0], COLUMNS[1])?.into_iter().zip(states.numbers(COLUMNS[2])?);
    Ok(SpacePath::new(LABELS, points.map(|((x, y), z)| [x, y, z]).collect(), PATH, ENDS))
}

/// The caption's account of the nine panels.
pub(crate) fn describe(consensus: f64, belief: f64) -> String {
    format!(
        "Each row has the network, its opinions over time, and their path in state space. (a–c) Left alone. (d–f) Steered to c = {} by \
         a signal at node 1. (g–i) The same, while a zealot with the belief z = {} pulls on node 2. E is the energy of the signal, and l \
         the length of the path.",
        signed(consensus),
        signed(belief),
    )
}
