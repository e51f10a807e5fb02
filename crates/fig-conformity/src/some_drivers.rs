//! Fig. 11.

use fig_common::marks::{LINE_KEYS, signed, size_keys};
use fig_common::networks::{self, controlling_drivers};
use fig_common::panels::{no_zealot, scaling};
use fig_common::sets::{MAX_SETS, Set, Size, sizes};
use fig_common::{Experiment, require};
use serde::Deserialize;
use zealot_core::{Dynamics, Model};
use zealot_networks::generate::Shape;
use zealot_pipeline::{Lab, Recipe, Result, Tables};
use zealot_plot::Sheet;

use crate::parabolas::{self, FINITE_GRAMIAN, FINITE_ROUNDS, Sweep};

#[derive(Deserialize)]
pub(crate) struct SomeDrivers {
    seed: u64,
    nodes: usize,
    degree: f64,
    drivers: usize,
    horizon: f64,
    consensus: f64,
    sizes: Vec<usize>,
    percents: Vec<f64>,
    repeats: usize,
    beliefs: Vec<f64>,
    contrarian: f64,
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
        require::rounds(self.horizon)?;
        require::consensus(self.consensus)?;
        require::within("repeats", self.repeats, 1..=MAX_SETS)?;
        require::range("beliefs", &self.beliefs)?;
        require::finite("contrarian", self.contrarian)?;
        self.sizes().map(drop)
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        let network = networks::random(
            lab,
            Shape::ErdosRenyi { degree: self.degree },
            self.nodes,
            self.seed,
        )?;
        let dynamics = Dynamics::conformity(self.horizon as u64);
        let drivers = controlling_drivers(&network, dynamics, self.drivers, self.seed)?;
        let mut experiment =
            Experiment::new(lab, "ER", &network, Model::new(dynamics, self.consensus, drivers))?;
        let sets: Vec<Set> = self
            .sizes()?
            .iter()
            .flat_map(|size| size.random(self.nodes, self.repeats, self.seed))
            .collect();
        let sweep = Sweep {
            sets: &sets,
            consensus: self.consensus,
            beliefs: &self.beliefs,
            contrarian: Some(self.contrarian),
        };
        sweep.run(&mut experiment, |_, solution| Ok(solution.parabola.e0))?;
        experiment.record_drivers();
        Ok(experiment.tables)
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let sets = tables.rows("sets")?;
        let panels = [
            parabolas::panel(tables, "ER")?.into(),
            scaling(&sets, "contrarian", no_zealot(tables, "ER")?)?,
        ];
        Ok(Sheet::new().legend(size_keys(&sets)?).legend(LINE_KEYS).row(panels))
    }

    fn caption(&self) -> String {
        format!(
            "Conformity for T_f = {} rounds on an ER network of {} nodes with {} random drivers. (a) The energy, averaged over {} \
             random sets of each size: lines are the long-horizon formula, markers sum uᵀu, and bars are standard deviations. \
             (b) Each set's energy against the length of its trajectory at z = {}.",
            self.horizon,
            self.nodes,
            self.drivers,
            self.repeats,
            signed(self.contrarian),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        vec![
            "The paper gives no number of drivers here. We take 80, as in Figs. 6 and 7, which matches the no-zealot energy that it prints.",
            FINITE_ROUNDS,
            FINITE_GRAMIAN,
        ]
    }
}
