//! Fig. 3: in a short time, only the number of influenced nodes matters.

use std::sync::Arc;

use fig_common::marks::{
    LINE_KEYS, NO_ZEALOT, TURNING_POINT, by_size, signed, size_keys, small_sizes,
};
use fig_common::networks::EXPONENT_NOTE;
use fig_common::panels::{no_zealot, parabola, scatter, shaded_lengths};
use fig_common::sets::{Set, Size, sizes};
use fig_common::statistics::extent;
use fig_common::{Experiment, Stage, evenly, require, title};
use serde::Deserialize;
use zealot_core::closed_form::all_drivers_short_horizon;
use zealot_core::{Belief, Dynamics, Model, Parabola, Request, Solution};
use zealot_networks::Network;
use zealot_pipeline::{Lab, OwnNetwork, Recipe, Result, Rows, Tables};
use zealot_plot::{Axes, Colour, Key, Mark, Marker, Panel, Sheet, Stroke};

/// The names of the two horizons, and of the three ranges of belief, in the tables.
const HORIZONS: [&str; 2] = ["short", "shorter"];
const RANGES: [&str; 3] = ["low", "middle", "high"];
const FORMULA_MINIMUM: Mark = Mark(Marker::Dot, Colour::GREY);

#[derive(Deserialize)]
pub(crate) struct ShortHorizon {
    seed: u64,
    nodes: usize,
    degree: f64,
    exponent: f64,
    horizon: f64,
    shorter_horizon: f64,
    consensus: f64,
    delta: f64,
    sizes: Vec<usize>,
    percents: Vec<f64>,
    low_beliefs: Vec<f64>,
    middle_beliefs: Vec<f64>,
    high_beliefs: Vec<f64>,
    #[serde(skip)]
    stage: Stage,
}

impl ShortHorizon {
    fn sizes(&self) -> Result<Vec<Size>> {
        sizes(self.nodes, &self.sizes, &self.percents)
    }

    fn ranges(&self) -> impl Iterator<Item = (&str, &Vec<f64>)> {
        RANGES.into_iter().zip([&self.low_beliefs, &self.middle_beliefs, &self.high_beliefs])
    }

    fn run(&self, lab: &Lab<'_>, name: &str, network: &Network) -> Result<Tables> {
        let sets: Vec<Set> =
            self.sizes()?.iter().flat_map(|size| size.random(self.nodes, 1, self.seed)).collect();
        let at_horizon = |(regime, horizon): (&str, f64)| {
            let model = Model::new(
                Dynamics::continuous(horizon, self.delta),
                self.consensus,
                (0..self.nodes).collect(),
            );
            let mut experiment = Experiment::new(lab, name, network, model)?;
            self.parabolas(&mut experiment, &sets, regime, horizon)?;
            self.spread(&mut experiment, regime)?;
            if regime == HORIZONS[0] {
                for (range, ends) in self.ranges() {
                    experiment.lengths(&sets, range, &evenly((ends[0], ends[1]), 9))?;
                }
            }
            Ok(experiment.tables)
        };
        HORIZONS.into_iter().zip([self.horizon, self.shorter_horizon]).map(at_horizon).collect()
    }

    /// The tables `curves` and `validation`: the closed form beside the general solver.
    fn parabolas(
        &self,
        experiment: &mut Experiment<'_>,
        sets: &[Set],
        regime: &str,
        horizon: f64,
    ) -> Result<()> {
        let turn = self.consensus / horizon;
        let beliefs = evenly((-0.5 * turn, 2.5 * turn), 7);
        let solutions = experiment.sweep(
            sets,
            &Request::default().energies(beliefs.iter().copied().map(Belief::Fixed)),
        )?;
        for (set, solution) in sets.iter().zip(solutions) {
            let Parabola { e0, e1, e2 } =
                all_drivers_short_horizon(self.nodes, set.nodes.len(), self.consensus, horizon);
            let formula = |z: f64| e0 + z * (e1 + z * e2);
            let members = experiment.members(set);
            experiment.tables.entry("curves").push(&[
                ("network", &experiment.name),
                ("regime", &regime),
                ("size", &set.size),
                ("r", &set.nodes.len()),
                ("e0", &e0),
                ("e1", &e1),
                ("e2", &e2),
                ("formula_belief", &turn),
                ("formula_minimum", &formula(turn)),
                ("belief_optimal", &solution.optimal_belief),
                ("energy_optimal", &solution.minimum_energy),
                ("influenced", &members),
            ]);
            for (&belief, energy) in beliefs.iter().zip(&solution.energies) {
                experiment.tables.entry("validation").push(&[
                    ("network", &experiment.name),
                    ("regime", &regime),
                    ("size", &set.size),
                    ("belief", &belief),
                    ("formula", &formula(belief)),
                    ("numerical", energy),
                ]);
            }
        }
        Ok(())
    }

    /// The tables `windows` and `spread`: how much the choice of nodes matters, over the windows of Fig. 2.
    fn spread(&self, experiment: &mut Experiment<'_>, regime: &str) -> Result<()> {
        for size in self.sizes()? {
            let windows = self.stage.windows(&size, experiment.network, 10.0);
            let solutions = experiment.sweep(&windows, &Request::default())?;
            for solution in &solutions {
                experiment.tables.entry("windows").push(&[
                    ("network", &experiment.name),
                    ("regime", &regime),
                    ("size", &size.label),
                    ("belief_optimal", &solution.optimal_belief),
                ]);
            }
            let extent =
                |of: fn(&Solution) -> f64| extent(&solutions.iter().map(of).collect::<Vec<_>>());
            let (beliefs, minima) =
                (extent(|one| one.optimal_belief), extent(|one| one.minimum_energy));
            experiment.tables.entry("spread").push(&[
                ("network", &experiment.name),
                ("regime", &regime),
                ("size", &size.label),
                ("least_belief", &beliefs.0),
                ("greatest_belief", &beliefs.1),
                ("least_minimum", &minima.0),
                ("greatest_minimum", &minima.1),
            ]);
        }
        Ok(())
    }
}

impl Recipe for ShortHorizon {
    fn validate(&self) -> Result<()> {
        self.stage.require_nodes(self.nodes)?;
        require::positive("horizon", self.horizon)?;
        require::positive("shorter_horizon", self.shorter_horizon)?;
        require::consensus(self.consensus)?;
        require::finite("delta", self.delta)?;
        self.ranges()
            .try_for_each(|(range, ends)| require::range(&format!("{range}_beliefs"), ends))?;
        self.sizes().map(drop)
    }

    fn adopt(&mut self, network: Arc<OwnNetwork>) -> Result<()> {
        crate::own_stage(network).map(|stage| self.stage = stage)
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
        let all = tables.rows("curves")?;
        let mut sheet = Sheet::new()
            .legend(size_keys(&all)?)
            .legend(LINE_KEYS)
            .legend([(Key::Mark(FORMULA_MINIMUM), "formula's minimum")]);
        for (name, curves) in all.groups("network")? {
            let baselines = tables
                .rows("baseline")?
                .having("network", name)?
                .pairs("horizon", "no_zealot_energy")?;
            let mut row = Vec::new();
            for (regime, (horizon, baseline)) in HORIZONS.into_iter().zip(baselines) {
                let samples =
                    tables.rows("validation")?.having("network", name)?.having("regime", regime)?;
                row.push(
                    parabolas(&curves.having("regime", regime)?, &samples, baseline)?
                        .titled(format!("{}, $t_f$ = {}", title(name), signed(horizon))),
                );
            }
            let (curves, baseline) =
                (curves.having("regime", HORIZONS[0])?, no_zealot(tables, name)?);
            let inset = minima(Axes::default(), &small_sizes(&curves)?)?;
            let axes = minima(Axes::new("$z*$", "$E(z*)$").level(baseline, NO_ZEALOT), &curves)?;
            row.push(axes.inset(inset).titled(format!(
                "{}, $t_f$ = {}",
                title(name),
                signed(self.horizon)
            )));
            let lengths = |range: &str| -> Result<Panel> {
                let rows =
                    tables.rows("lengths")?.having("network", name)?.having("range", range)?;
                Ok(shaded_lengths(
                    Axes::new("$l$", "$E$").level(baseline, NO_ZEALOT),
                    &rows,
                    |energy| energy,
                )?
                .titled(title(name)))
            };
            sheet =
                sheet.row(row).row(RANGES.into_iter().map(lengths).collect::<Result<Vec<_>>>()?);
        }
        Ok(sheet)
    }

    fn caption(&self) -> String {
        let [low, middle, high] = [&self.low_beliefs, &self.middle_beliefs, &self.high_beliefs]
            .map(|ends| format!("{} to {}", signed(ends[0]), signed(ends[1])));
        let [short, shorter, minima, lengths] =
            [("a", "g"), ("b", "h"), ("c", "i"), ("d–f", "j–l")]
                .map(|(first, second)| self.stage.panels(first, second));
        format!(
            "Every node is a driver, and time is short. {} of {} nodes{}, with \
             one random set of each size. {short} The energy at t_f = {horizon} and {shorter} at {}: lines are the first-order closed form, \
             and markers the general solver. {minima} Turning points and minima at t_f = {horizon}. Insets enlarge the smallest sizes. \
             {lengths} Energy against length at t_f = {horizon}, coloured by the belief, which runs over {low}, {middle} and {high}.",
            self.stage
                .phrase("The panels are for your network", "Panels (a–f) are for an ER network"),
            self.nodes,
            self.stage.phrase("", " and (g–l) for an SF one"),
            self.shorter_horizon,
            horizon = self.horizon,
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        self.stage.departures(vec![
            EXPONENT_NOTE,
            "The paper's formula is first order in t_f, so the markers lie above its lines by a share of about δ t_f.",
        ])
    }
}

fn parabolas(curves: &Rows<'_>, samples: &Rows<'_>, baseline: f64) -> Result<Axes> {
    let range = extent(&samples.numbers("belief")?);
    let lines = |axes: Axes, curves: &Rows<'_>| -> Result<Axes> {
        let axes = axes.upright(curves.number("formula_belief")?, TURNING_POINT);
        by_size(curves)?.iter().try_fold(axes, |axes, (mark, rows)| {
            Ok(axes.curve(range, parabola(rows, "")?, Stroke::solid(mark.1).width(0.6)))
        })
    };
    let axes = lines(Axes::new("$z$", "$E(z)$"), curves)?.level(baseline, NO_ZEALOT);
    Ok(scatter(axes, samples, |rows| rows.pairs("belief", "numerical"))?
        .inset(lines(Axes::default(), &small_sizes(curves)?)?))
}

fn minima(axes: Axes, curves: &Rows<'_>) -> Result<Axes> {
    let axes = axes.markers(curves.pairs("formula_belief", "formula_minimum")?, FORMULA_MINIMUM);
    scatter(axes, curves, |rows| rows.pairs("belief_optimal", "energy_optimal"))
}
