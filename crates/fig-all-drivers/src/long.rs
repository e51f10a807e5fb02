//! Fig. 2: who is influenced matters, through their degree.

use std::sync::Arc;

use fig_common::marks::{FIT, LINE_KEYS, NO_ZEALOT, by_size, signed, size_keys, small_sizes};
use fig_common::networks::EXPONENT_NOTE;
use fig_common::panels::{lengths_and_energies, no_zealot, scatter, stance_title, validation};
use fig_common::sets::{Set, Size, sizes};
use fig_common::statistics::{extent, line_fit, log_log, power_fit};
use fig_common::{Experiment, STANCES, Stage, require, title};
use serde::Deserialize;
use zealot_core::closed_form::all_drivers_long_horizon;
use zealot_core::{Dynamics, Model, Parabola, Request, Settings, Solver};
use zealot_networks::Network;
use zealot_pipeline::{Lab, OwnNetwork, Recipe, Result, Rows, Tables};
use zealot_plot::{Axes, Key, Panel, Sheet, Stroke};

use crate::pagerank::pagerank;

/// Above this size, a user's network is too costly for eigenvectors and for ∫ uᵀu.
const DENSE_NODES: usize = 500;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Fit {
    Energy,
    LogEnergy,
    Logarithm,
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Window {
    Large,
    Small,
}

#[derive(Deserialize)]
pub(crate) struct LongHorizon {
    seed: u64,
    nodes: usize,
    degree: f64,
    exponent: f64,
    horizon: f64,
    consensus: f64,
    delta: f64,
    sizes: Vec<usize>,
    percents: Vec<f64>,
    contrarian: f64,
    supporter: f64,
    beliefs: Vec<f64>,
    stride: f64,
    fit: Fit,
    example_window: Window,
    #[serde(skip)]
    stage: Stage,
}

impl LongHorizon {
    fn sizes(&self) -> Result<Vec<Size>> {
        sizes(self.nodes, &self.sizes, &self.percents)
    }

    fn is_large(&self) -> bool {
        self.stage.is_own() && self.nodes > DENSE_NODES
    }

    /// Whether the closed form can be had through eigenvectors, as the paper writes it.
    fn has_closed_form(&self) -> bool {
        let is_plain = |network: &Network| !network.is_directed() && !network.has_negative_links();
        !self.is_large() && self.stage.network().is_none_or(is_plain)
    }

    fn endless_parabola(&self, network: &Network, set: &Set) -> Result<Parabola> {
        if self.has_closed_form() {
            return Ok(all_drivers_long_horizon(network, &set.nodes, self.consensus, self.delta)?);
        }
        // Every mode fades at the rate δ or faster, so by then it is below a rounding.
        let dynamics = Dynamics::continuous(40.0 / self.delta, self.delta);
        let model = Model::new(dynamics, self.consensus, (0..self.nodes).collect());
        let solver = Solver::new(network, model, Settings::default())?;
        Ok(solver.solve(&set.nodes, &Request::default())?.parabola)
    }

    fn run(&self, lab: &Lab<'_>, name: &str, network: &Network) -> Result<Tables> {
        let model = Model::new(
            Dynamics::continuous(self.horizon, self.delta),
            self.consensus,
            (0..self.nodes).collect(),
        );
        let mut experiment = Experiment::new(lab, name, network, model)?;
        let sets: Vec<Set> = self
            .sizes()?
            .iter()
            .flat_map(|size| self.stage.windows(size, network, self.stride))
            .collect();
        let solutions = experiment.survey(&sets, self.contrarian, self.supporter)?;
        let ranks = pagerank(network);
        for (set, solution) in sets.iter().zip(solutions) {
            experiment.tables.entry("pagerank").push(&[
                ("network", &name),
                ("size", &set.size),
                ("mean_pagerank", &set.mean(|node| ranks[node])),
                ("belief_optimal", &solution.optimal_belief),
            ]);
        }

        let is_meant =
            |set: &&Set| set.size.ends_with('%') == (self.example_window == Window::Large);
        let example = sets.iter().find(is_meant).unwrap_or(&sets[0]);
        let (formula, range) =
            (self.endless_parabola(network, example)?, (self.beliefs[0], self.beliefs[1]));
        experiment.validate_by(example, Some(formula), range, !self.is_large())?;

        let mut tables = experiment.tables;
        let points = lengths_and_energies(&tables.rows("sets")?, "contrarian")?;
        let exponent = match self.fit {
            Fit::Energy => power_fit(&points),
            Fit::LogEnergy => {
                let logs = log_log(points);
                let moment = |of: fn(&(f64, f64)) -> f64| logs.iter().map(of).sum::<f64>();
                moment(|(x, y)| x * y) / moment(|(x, _)| x * x)
            }
            Fit::Logarithm => {
                let line = line_fit(&log_log(points));
                line(1.0) - line(0.0)
            }
        };
        tables.entry("power_fit").push(&[("network", &name), ("exponent", &exponent)]);
        Ok(tables)
    }
}

impl Recipe for LongHorizon {
    fn validate(&self) -> Result<()> {
        self.stage.require_nodes(self.nodes)?;
        require::positive("horizon", self.horizon)?;
        require::consensus(self.consensus)?;
        require::positive("delta", self.delta)?;
        require::finite("contrarian", self.contrarian)?;
        require::finite("supporter", self.supporter)?;
        require::range("beliefs", &self.beliefs)?;
        require::within("stride", self.stride, 0.1..=100.0)?;
        self.sizes().map(drop)
    }

    fn adopt(&mut self, network: Arc<OwnNetwork>) -> Result<()> {
        crate::own_stage(network).map(|stage| self.stage = stage)
    }

    fn is_random(&self) -> bool {
        !self.stage.is_own()
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        self.stage.on_each(
            lab,
            (self.nodes, self.degree, self.exponent),
            self.seed,
            |name, network| self.run(lab, name, network),
        )
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let all = tables.rows("sets")?;
        let mut sheet = Sheet::new().legend(size_keys(&all)?).legend(LINE_KEYS).legend([(
            Key::Line(FIT),
            if self.fit == Fit::Logarithm { "fit $E$ ∝ $l^p$" } else { "fit $E$ = $l^p$" },
        )]);
        for (name, sets) in all.groups("network")? {
            let minima = Axes::new("$z*$", "$E(z*)$").level(no_zealot(tables, name)?, NO_ZEALOT);
            sheet = sheet.row([
                validation(tables, name)?.titled(title(name)),
                scatter(minima, &sets, |rows| rows.pairs("belief_optimal", "energy_optimal"))?
                    .titled(title(name)),
                degrees(&sets)?.titled(title(name)),
            ]);
            let lengths =
                STANCES.iter().map(|stance| lengths(tables, name, &sets, stance, self.fit));
            sheet = sheet.row(lengths.collect::<Result<Vec<_>>>()?);
        }
        Ok(sheet)
    }

    fn caption(&self) -> String {
        let [parabola, minima, degrees, lengths] =
            [("a", "g"), ("b", "h"), ("c", "i"), ("d–f", "j–l")]
                .map(|(first, second)| self.stage.panels(first, second));
        format!(
            "Every node is a driver, and t_f = {}. {} of {} nodes{}. The influenced sets are windows down the order of degree. \
             {parabola} The energy with one set of hubs influenced: the line is {}, and the markers {}. {minima} Each set's least energy \
             against its best belief z*. {degrees} z* against the set's mean degree, with a straight fit for each size in the inset. \
             {lengths} Energy against the length of the trajectory at z = {}, {} and z*. Their insets enlarge the smallest sizes.",
            self.horizon,
            self.stage.phrase(
                "The panels are for your network",
                "Panels (a–f) are for an Erdős–Rényi (ER) network"
            ),
            self.nodes,
            self.stage.phrase("", " and (g–l) for a scale-free (SF) one"),
            if self.has_closed_form() {
                "the long-horizon closed form"
            } else {
                "the general solver's limit for a long horizon"
            },
            if self.is_large() { "are its energies at t_f" } else { "integrate uᵀu" },
            signed(self.contrarian),
            signed(self.supporter),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        self.stage.departures(vec![
            EXPONENT_NOTE,
            "The paper describes its windows only in part. Ours move by their own size, or by 10% of N if that is less.",
            "The paper does not say how it fits E = lᵖ. We use least squares on E itself; on the logarithms they give about 1.83.",
        ])
    }
}

fn degrees(sets: &Rows<'_>) -> Result<Axes> {
    let points = |rows: &Rows<'_>| rows.pairs("mean_degree", "belief_optimal");
    let mut fits = Axes::default();
    for (mark, rows) in by_size(sets)? {
        fits = fits.curve(
            extent(&rows.numbers("mean_degree")?),
            line_fit(&points(&rows)?),
            Stroke::solid(mark.1).width(0.7),
        );
    }
    Ok(scatter(Axes::new("mean degree of the set", "$z*$"), sets, points)?.inset(fits))
}

fn lengths(tables: &Tables, name: &str, sets: &Rows<'_>, stance: &str, fit: Fit) -> Result<Panel> {
    let baseline = no_zealot(tables, name)?;
    let points = |rows: &Rows<'_>| lengths_and_energies(rows, stance);
    let mut axes = scatter(Axes::new("$l$", "$E$").level(baseline, NO_ZEALOT), sets, points)?;
    let mut title = format!("{}, {}", title(name), stance_title(sets, stance)?);
    let exponent = tables.rows("power_fit")?.having("network", name)?.number("exponent")?;
    if stance == "contrarian" && exponent.is_finite() {
        // A line through the logarithms has a factor too, which is its value at l = 1.
        let factor = match fit {
            Fit::Energy | Fit::LogEnergy => 1.0,
            Fit::Logarithm => 10_f64.powf(line_fit(&log_log(points(sets)?))(0.0)),
        };
        let range = extent(&sets.numbers("length_contrarian")?);
        axes = axes.curve(range, |length| factor * length.powf(exponent), FIT);
        title += &format!(", $p$ = {exponent:.2}");
    }
    if stance != "optimal" {
        axes = axes.inset(scatter(
            Axes::default().level(baseline, NO_ZEALOT),
            &small_sizes(sets)?,
            points,
        )?);
    }
    Ok(axes.titled(title))
}
