//! Fig. 10.

use fig_common::marks::{LINE_KEYS, NO_ZEALOT, log_label, signed, size_keys};
use fig_common::networks::{self, Weighting};
use fig_common::panels::{against_distance, no_zealot, scaling, stance_title};
use fig_common::sets::{Set, exhaustive_sizes};
use fig_common::{if_controllable, reach, require};
use serde::Deserialize;
use zealot_core::Model;
use zealot_core::closed_form::conformity_one_driver;
use zealot_networks::generate::Shape;
use zealot_pipeline::{Lab, Recipe, Result, Tables};
use zealot_plot::{Axes, Sheet};

use crate::parabolas::{self, FINITE_ROUNDS, Horizon, Sweep};

#[derive(Deserialize)]
pub(crate) struct OneDriver {
    nodes: usize,
    driver: usize,
    horizon: f64,
    consensus: f64,
    sizes: Vec<usize>,
    beliefs: Vec<f64>,
    contrarian: f64,
}

impl OneDriver {
    fn run(&self, lab: &Lab<'_>, horizon: Horizon) -> Result<Tables> {
        let (chain, driver) =
            (networks::small(Shape::Chain, self.nodes, Weighting::Unit, 0)?, self.driver - 1);
        let model = Model::new(horizon.dynamics(), self.consensus, vec![driver]);
        let mut experiment = horizon.experiment(lab, "chain", &chain, model)?;
        let sets: Vec<Set> = exhaustive_sizes(self.nodes, &self.sizes)?
            .iter()
            .flat_map(|size| size.all(self.nodes))
            .collect();
        let sweep = Sweep {
            sets: &sets,
            horizon,
            consensus: self.consensus,
            beliefs: &self.beliefs,
            contrarian: Some(self.contrarian),
        };
        sweep.run(&mut experiment, |set, _| {
            Ok(if_controllable(conformity_one_driver(&chain, driver, &set.nodes, self.consensus))?
                .e0)
        })?;
        Ok(experiment.tables)
    }
}

impl Recipe for OneDriver {
    fn validate(&self) -> Result<()> {
        require::nodes(self.nodes)?;
        require::within("driver", self.driver, 1..=self.nodes)?;
        require::rounds(self.horizon)?;
        require::consensus(self.consensus)?;
        require::range("beliefs", &self.beliefs)?;
        require::finite("contrarian", self.contrarian)?;
        exhaustive_sizes(self.nodes, &self.sizes).map(drop)
    }

    fn is_random(&self) -> bool {
        false
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        self.run(lab, Horizon::Rounds(self.horizon))
    }

    fn compute_limit(&self, lab: &Lab<'_>) -> Result<Tables> {
        self.run(lab, Horizon::Endless)
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let (sets, baseline) = (tables.rows("sets")?, no_zealot(tables, "chain")?);
        let distances = Axes::new("mean distance from the driver", log_label("E"))
            .level(baseline.log10(), NO_ZEALOT);
        let sheet = Sheet::new().legend(size_keys(&sets)?).legend(LINE_KEYS).row([
            parabolas::panel(tables, "chain")?.into(),
            against_distance(distances, &sets, "energy_contrarian")?
                .titled(stance_title(&sets, "contrarian")?),
            scaling(&sets, "contrarian", baseline)?,
        ]);
        reach::noted(sheet, tables)
    }

    fn caption(&self) -> String {
        format!(
            "Conformity for T_f = {} rounds on a chain of {} nodes, driven from node {}. (a) The energy, averaged over every set of \
             each size: lines use the closed-form inverse of the Gramian, markers sum uᵀu, and bars are standard deviations. (b) The \
             energy at z = {} against the set's mean distance from the driver, averaged over the sets at each distance; bars are \
             for the second size. (c) The same energy against the length of the trajectory.",
            self.horizon,
            self.nodes,
            self.driver,
            signed(self.contrarian),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        vec![FINITE_ROUNDS]
    }
}
