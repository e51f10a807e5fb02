//! The sweep over random influenced sets, and its five panels.

use std::sync::Arc;

use fig_common::marks::{LINE_KEYS, signed, size_keys, size_label};
use fig_common::panels::{first_network, no_zealot, scaling_row, turning_points, validation};
use fig_common::sets::{MAX_SETS, Set, Size, sizes};
use fig_common::{Experiment, Placement, Stage, reach, require};
use serde::Deserialize;
use zealot_core::{Dynamics, Model};
use zealot_networks::Network;
use zealot_pipeline::{Lab, OwnNetwork, Recipe, Result, Tables};
use zealot_plot::Sheet;

/// The most nodes in a user's network. The work grows as their cube, often beyond `f64`.
const MAX_OWN_NODES: usize = 2000;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Side {
    Supporter,
    Contrarian,
}

#[derive(Deserialize)]
pub(crate) struct SomeDrivers {
    seed: u64,
    nodes: usize,
    degree: f64,
    drivers: usize,
    placement: Placement,
    horizon: f64,
    consensus: f64,
    delta: f64,
    sizes: Vec<usize>,
    percents: Vec<f64>,
    repeats: usize,
    contrarian: f64,
    supporter: f64,
    example: Side,
    #[serde(skip)]
    stage: Stage,
}

impl SomeDrivers {
    fn sizes(&self) -> Result<Vec<Size>> {
        sizes(self.nodes, &self.sizes, &self.percents)
    }

    fn run(&self, lab: &Lab<'_>, name: &str, network: &Network) -> Result<Tables> {
        let dynamics = Dynamics::continuous(self.horizon, self.delta);
        let drivers =
            self.stage.drivers(network, dynamics, (self.placement, self.drivers), self.seed)?;
        let mut experiment =
            Experiment::new(lab, name, network, Model::new(dynamics, self.consensus, drivers))?;
        let of_size = |size: &Size| {
            if size.count == 1 {
                size.all(self.nodes)
            } else {
                size.random(self.nodes, self.repeats, self.seed)
            }
        };
        let sets: Vec<Set> = self.sizes()?.iter().flat_map(of_size).collect();
        let solutions = experiment.survey(&sets, self.contrarian, self.supporter)?;
        let sets = experiment.within_reach(&sets);

        let order = |index: usize| {
            let side = if solutions[index].optimal_belief * self.consensus < 0.0 {
                Side::Contrarian
            } else {
                Side::Supporter
            };
            (side != self.example, solutions[index].minimum_energy)
        };
        let example = (1..sets.len())
            .fold(0, |best, index| if order(index) < order(best) { index } else { best });
        experiment.validate(&sets[example], None, None)?;
        experiment.record_drivers();
        Ok(experiment.tables)
    }
}

impl Recipe for SomeDrivers {
    fn validate(&self) -> Result<()> {
        self.stage.require_nodes(self.nodes)?;
        require::within("drivers", self.drivers, 1..=self.nodes)?;
        require::positive("horizon", self.horizon)?;
        require::consensus(self.consensus)?;
        require::finite("delta", self.delta)?;
        require::within("repeats", self.repeats, 1..=MAX_SETS)?;
        require::finite("contrarian", self.contrarian)?;
        require::finite("supporter", self.supporter)?;
        self.sizes().map(drop)
    }

    fn adopt(&mut self, network: Arc<OwnNetwork>) -> Result<()> {
        self.stage = Stage::own(network, Dynamics::continuous(1.0, 1.0), MAX_OWN_NODES)?;
        Ok(())
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        self.stage.on_one(lab, (self.nodes, self.degree), self.seed, |name, network| {
            self.run(lab, name, network)
        })
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let name = first_network(tables)?;
        let (sets, baseline) = (tables.rows("sets")?, no_zealot(tables, name)?);
        let example = tables.rows("example")?.texts("size")?.concat();
        let first = [
            validation(tables, name)?.titled(format!("one set, {}", size_label(&example))),
            turning_points(&sets, baseline)?,
        ];
        let titled = |panel| self.stage.titled(panel);
        let sheet = Sheet::new().legend(size_keys(&sets)?).legend(LINE_KEYS).row(first.map(titled));
        reach::noted(sheet.row(scaling_row(&sets, baseline)?.into_iter().map(titled)), tables)
    }

    fn caption(&self) -> String {
        format!(
            "{} of {} nodes with {} {} drivers, and t_f = {}. Every node is influenced on its own, and each larger size \
             has {} random sets. (a) The energy for the most helpful set whose best belief is {} the consensus: the line comes from \
             the Gramian, and the markers integrate uᵀu. (b) Each set's least energy against the size of its best belief z*. \
             (c–e) Energy against the length of the trajectory at z = {}, {} and z*.",
            self.stage.phrase("Your network", "An ER network"),
            self.nodes,
            self.drivers,
            self.placement.adjective(),
            self.horizon,
            self.repeats,
            if self.example == Side::Contrarian { "against" } else { "on the side of" },
            signed(self.contrarian),
            signed(self.supporter),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        let mut notes = vec![
            "The paper does not say how its drivers are chosen. Ours are random, and drawn again until they control the network, or else the draw of the highest rank.",
        ];
        if self.horizon <= 0.1 {
            notes.push("The paper says only that t_f ≤ 0.1. We take 0.1: at 0.01 the no-zealot energy is far above the one that it prints.");
            notes.push("The paper leaves the no-zealot line out of (c–e). We draw it.");
        }
        self.stage.departures(notes)
    }
}
