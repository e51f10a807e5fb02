//! The panels.

use std::f64::consts::TAU;

use fig_common::marks::{FORMULA, LINE_KEYS, NO_ZEALOT, NODE_KEYS, log_label, size_keys};
use fig_common::panels::{
    against_distance, no_zealot, parabola, scaling_row, turning_points, validation,
};
use fig_common::reach;
use fig_common::sketch::{self, Outside};
use fig_common::statistics::extent;
use zealot_pipeline::{Recipe, Result, Tables};
use zealot_plot::{Axes, Colour, Key, Panel, Point, Sheet, Sketch, Stroke};

use crate::recipe::{OneDriver, Topology};

const FINITE_HORIZON: Stroke = Stroke::solid(Colour::ORANGE).width(0.7);

pub(crate) fn draw(figure: &OneDriver, tables: &Tables) -> Result<Sheet> {
    let name = figure.shape.name();
    let (sets, baseline) = (tables.rows("sets")?, no_zealot(tables, name)?);
    let (example, mut parabolas) = (tables.rows("example")?, validation(tables, name)?);
    let mut sheet = Sheet::new().legend(size_keys(&sets)?).legend(NODE_KEYS);
    if figure.closed_form {
        let range = extent(&tables.rows("validation")?.numbers("belief")?);
        parabolas = parabolas.curve(range, parabola(&example, "finite_")?, FINITE_HORIZON);
        let formulas = [
            (Key::Line(FORMULA), "formula, endless horizon"),
            (Key::Line(FINITE_HORIZON), "formula, this horizon"),
        ];
        // An uncontrollable system has no closed form.
        let missing = usize::from(example.number("e0")?.is_nan());
        sheet =
            sheet.legend(formulas.into_iter().skip(missing).chain(LINE_KEYS.into_iter().skip(1)));
    } else {
        sheet = sheet.legend(LINE_KEYS);
    }
    let cell = example.texts("influenced")?.concat();
    let influenced: Vec<usize> = cell.split(' ').flat_map(str::parse).collect();
    let members = cell.replace(' ', ", ");
    let mut first = vec![
        network(figure, tables, &influenced)?.into(),
        parabolas.titled(format!("set {{{members}}}")),
    ];
    if figure.distance_panels {
        let distance = |column: &str, label: &str, level: f64| -> Result<Panel> {
            let axes = Axes::new("mean distance from the driver", log_label(label))
                .level(level, NO_ZEALOT);
            Ok(against_distance(axes, &sets, column)?.into())
        };
        sheet = sheet.row(first).row([
            turning_points(&sets, baseline)?,
            distance("belief_optimal", "|z*|", f64::NAN)?,
            distance("energy_optimal", "E(z*)", baseline.log10())?,
        ]);
    } else {
        first.push(turning_points(&sets, baseline)?);
        sheet = sheet.row(first);
    }
    let ranks = tables.rows("ranks")?.numbers("unweighted_rank")?;
    if let Some(rank) =
        ranks.last().filter(|&&rank| figure.is_random() && rank < figure.nodes as f64)
    {
        sheet = sheet.note(format!(
            "With equal weights this {name} is uncontrollable (rank {rank} of {}). Here it has seeded weights on (0, 1]: the widths in (a).",
            figure.nodes
        ));
        sheet = crate::stated::summary(tables)?.into_iter().fold(sheet, Sheet::add_note);
    }
    let minima = sets.numbers("energy_optimal")?;
    if figure.shape == Topology::Chain && minima.iter().any(|&minimum| minimum < 1e-12 * baseline) {
        sheet = sheet.add_note(format!("In so short a time only the furthest influenced nodes count, so many of the {} sets coincide.", minima.len()));
    }
    reach::noted(sheet.row(scaling_row(&sets, baseline)?), tables)
}

fn network(figure: &OneDriver, tables: &Tables, influenced: &[usize]) -> Result<Sketch> {
    let OneDriver { nodes, driver, .. } = *figure;
    let on_circle =
        |turns: f64, radius: f64| (radius * (TAU * turns).cos(), radius * (TAU * turns).sin());
    let leaves = (nodes - 1) as f64;
    let place = |node: usize| -> Point {
        let step = (node - 1) as f64;
        match figure.shape {
            Topology::Chain => (step, 0.0),
            Topology::Ring => on_circle(0.5 - step / nodes as f64, 1.0),
            Topology::Star if node == 1 => (0.0, 0.0),
            // A fan leaves the hub's left free for the signal, and its right for the zealot.
            Topology::Star => on_circle(0.25 - 0.5 * (step - 1.0) / (leaves - 1.0).max(1.0), 1.0),
        }
    };
    let (x, y) = place(driver);
    let (signal, zealot) = match figure.shape {
        Topology::Chain => ((x, -0.24 * leaves), (leaves / 2.0, 0.3 * leaves)),
        Topology::Ring => ((1.8 * x, 1.8 * y), (0.0, 0.0)),
        Topology::Star if driver == 1 => ((-0.8, 0.0), (2.2, 0.35)),
        Topology::Star => ((1.7 * x, 1.7 * y), (2.2, 0.35)),
    };
    sketch::network(
        tables,
        nodes,
        place,
        Outside { signal: Some((driver, signal)), zealot: Some((influenced, zealot)) },
    )
}
