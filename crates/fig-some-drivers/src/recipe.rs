//! The sweep over random influenced sets, and its five panels.

use fig_common::marks::{LINE_KEYS, signed, size_keys, size_label};
use fig_common::networks::{self, controlling_drivers};
use fig_common::panels::{no_zealot, scaling_row, turning_points, validation};
use fig_common::sets::{MAX_SETS, Set, Size, sizes};
use fig_common::{Experiment, require};
use serde::Deserialize;
use zealot_core::{Dynamics, Model};
use zealot_networks::generate::Shape;
use zealot_pipeline::{Lab, Recipe, Result, Tables};
use zealot_plot::Sheet;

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
    horizon: f64,
    consensus: f64,
    delta: f64,
    sizes: Vec<usize>,
    percents: Vec<f64>,
    repeats: usize,
    contrarian: f64,
    supporter: f64,
    example: Side,
}

impl SomeDrivers {
    fn sizes(&self) -> Result<Vec<Size>> {
        sizes(self.nodes, &self.sizes, &self.percents)
    }
}

impl Recipe for SomeDrivers {
    fn validate(&self) -> Result<()> {
        require::nodes(self.nodes)?;
        require::within("drivers", self.drivers, 1..=self.nodes)?;
        require::positive("horizon", self.horizon)?;
        require::consensus(self.consensus)?;
        require::finite("delta", self.delta)?;
        require::within("repeats", self.repeats, 1..=MAX_SETS)?;
        require::finite("contrarian", self.contrarian)?;
        require::finite("supporter", self.supporter)?;
        self.sizes().map(drop)
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        let network = networks::random(
            lab,
            Shape::ErdosRenyi { degree: self.degree },
            self.nodes,
            self.seed,
        )?;
        let dynamics = Dynamics::continuous(self.horizon, self.delta);
        let drivers = controlling_drivers(&network, dynamics, self.drivers, self.seed)?;
        let mut experiment =
            Experiment::new(lab, "ER", &network, Model::new(dynamics, self.consensus, drivers))?;
        let of_size = |size: &Size| {
            if size.count == 1 {
                size.all(self.nodes)
            } else {
                size.random(self.nodes, self.repeats, self.seed)
            }
        };
        let sets: Vec<Set> = self.sizes()?.iter().flat_map(of_size).collect();
        let solutions = experiment.survey(&sets, self.contrarian, self.supporter)?;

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

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let (sets, baseline) = (tables.rows("sets")?, no_zealot(tables, "ER")?);
        let example = tables.rows("example")?.texts("size")?.concat();
        Ok(Sheet::new()
            .legend(size_keys(&sets)?)
            .legend(LINE_KEYS)
            .row([
                validation(tables, "ER")?.titled(format!("one set, {}", size_label(&example))),
                turning_points(&sets, baseline)?,
            ])
            .row(scaling_row(&sets, baseline)?))
    }

    fn caption(&self) -> String {
        format!(
            "An ER network of {} nodes with {} random drivers, and t_f = {}. Every node is influenced on its own, and each larger size \
             has {} random sets. (a) The energy for the most helpful set whose best belief is {} the consensus: the line comes from \
             the Gramian, and the markers integrate uᵀu. (b) Each set's least energy against the size of its best belief z*. \
             (c–e) Energy against the length of the trajectory at z = {}, {} and z*.",
            self.nodes,
            self.drivers,
            self.horizon,
            self.repeats,
            if self.example == Side::Contrarian { "against" } else { "on the side of" },
            signed(self.contrarian),
            signed(self.supporter),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        let mut notes = vec![
            "The paper does not say how its drivers are chosen. Ours are random, and drawn again until they control the network.",
        ];
        if self.horizon <= 0.1 {
            notes.push("The paper says only that t_f ≤ 0.1. We take 0.1: at 0.01 the no-zealot energy is far above the one that it prints.");
            notes.push("The paper leaves the no-zealot line out of (c–e). We draw it.");
        }
        notes
    }
}
