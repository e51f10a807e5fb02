//! Fig. 11.

use std::sync::Arc;

use fig_common::marks::{LINE_KEYS, signed, size_keys};
use fig_common::panels::{first_network, no_zealot, scaling};
use fig_common::sets::{MAX_SETS, Set, Size, sizes};
use fig_common::{Placement, Stage, reach, require};
use serde::Deserialize;
use zealot_core::Model;
use zealot_pipeline::{Lab, OwnNetwork, Recipe, Result, Tables};
use zealot_plot::Sheet;

use crate::parabolas::{self, FINITE_GRAMIAN, FINITE_ROUNDS, Horizon, Sweep};

#[derive(Deserialize)]
pub(crate) struct SomeDrivers {
    seed: u64,
    nodes: usize,
    degree: f64,
    drivers: usize,
    placement: Placement,
    horizon: f64,
    consensus: f64,
    sizes: Vec<usize>,
    percents: Vec<f64>,
    repeats: usize,
    beliefs: Vec<f64>,
    contrarian: f64,
    #[serde(skip)]
    stage: Stage,
}

impl SomeDrivers {
    fn sizes(&self) -> Result<Vec<Size>> {
        sizes(self.nodes, &self.sizes, &self.percents)
    }

    fn run(&self, lab: &Lab<'_>, horizon: Horizon) -> Result<Tables> {
        let sets: Vec<Set> = self
            .sizes()?
            .iter()
            .flat_map(|size| size.random(self.nodes, self.repeats, self.seed))
            .collect();
        let sweep = Sweep {
            sets: &sets,
            horizon,
            consensus: self.consensus,
            beliefs: &self.beliefs,
            contrarian: Some(self.contrarian),
        };
        self.stage.on_one(lab, (self.nodes, self.degree), self.seed, |name, network| {
            // The limit has the drivers of the figure.
            let finite = Horizon::Rounds(self.horizon).dynamics();
            let drivers =
                self.stage.drivers(network, finite, (self.placement, self.drivers), self.seed)?;
            let model = Model::new(horizon.dynamics(), self.consensus, drivers);
            let mut experiment = horizon.experiment(lab, name, network, model)?;
            sweep.run(&mut experiment, |_, solution| Ok(solution.parabola.e0))?;
            experiment.record_drivers();
            Ok(experiment.tables)
        })
    }
}

impl Recipe for SomeDrivers {
    fn validate(&self) -> Result<()> {
        self.stage.require_nodes(self.nodes)?;
        require::within("drivers", self.drivers, 1..=self.nodes)?;
        require::rounds(self.horizon)?;
        require::consensus(self.consensus)?;
        require::within("repeats", self.repeats, 1..=MAX_SETS)?;
        require::range("beliefs", &self.beliefs)?;
        require::finite("contrarian", self.contrarian)?;
        self.sizes().map(drop)
    }

    fn adopt(&mut self, network: Arc<OwnNetwork>) -> Result<()> {
        let sets = self.repeats.saturating_mul(self.sizes.len() + self.percents.len());
        crate::own_stage(network, sets).map(|stage| self.stage = stage)
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        self.run(lab, Horizon::Rounds(self.horizon))
    }

    fn compute_limit(&self, lab: &Lab<'_>) -> Result<Tables> {
        self.run(lab, Horizon::Endless)
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let (sets, name) = (tables.rows("sets")?, first_network(tables)?);
        let panels = [
            parabolas::panel(tables, name)?.into(),
            scaling(&sets, "contrarian", no_zealot(tables, name)?)?,
        ];
        let sheet = Sheet::new().legend(size_keys(&sets)?).legend(LINE_KEYS);
        reach::noted(sheet.row(panels.map(|panel| self.stage.titled(panel))), tables)
    }

    fn caption(&self) -> String {
        format!(
            "Conformity for T_f = {} rounds on {} of {} nodes with {} {} drivers. (a) The energy, averaged over {} \
             random sets of each size: lines are the long-horizon formula, markers sum uᵀu, and bars are standard deviations. \
             (b) Each set's energy against the length of its trajectory at z = {}.",
            self.horizon,
            self.stage.phrase("your network", "an ER network"),
            self.nodes,
            self.drivers,
            self.placement.adjective(),
            self.repeats,
            signed(self.contrarian),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        self.stage.departures(vec![
            "The paper gives no number of drivers here. We take 80 of 200, as in Figs. 6 and 7, which matches the no-zealot energy that it prints.",
            FINITE_ROUNDS,
            FINITE_GRAMIAN,
        ])
    }
}
