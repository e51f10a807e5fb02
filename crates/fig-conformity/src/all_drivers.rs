//! Fig. 9.

use std::sync::Arc;

use fig_common::marks::{LINE_KEYS, NO_ZEALOT, log_label, signed, size_keys};
use fig_common::networks::EXPONENT_NOTE;
use fig_common::panels::{no_zealot, scatter, shaded_lengths};
use fig_common::sets::{MAX_SETS, Set, Size, sizes};
use fig_common::{Stage, evenly, require, title};
use serde::Deserialize;
use zealot_core::Model;
use zealot_pipeline::{Lab, OwnNetwork, Recipe, Result, Tables};
use zealot_plot::{Axes, Sheet};

use crate::parabolas::{self, FINITE_GRAMIAN, FINITE_ROUNDS, Horizon, Sweep};

#[derive(Deserialize)]
pub(crate) struct AllDrivers {
    seed: u64,
    nodes: usize,
    degree: f64,
    exponent: f64,
    horizon: f64,
    consensus: f64,
    sizes: Vec<usize>,
    percents: Vec<f64>,
    repeats: usize,
    beliefs: Vec<f64>,
    length_beliefs: Vec<f64>,
    #[serde(skip)]
    stage: Stage,
}

impl AllDrivers {
    fn sizes(&self) -> Result<Vec<Size>> {
        sizes(self.nodes, &self.sizes, &self.percents)
    }

    fn sets(&self, repeats: usize) -> Result<Vec<Set>> {
        Ok(self
            .sizes()?
            .iter()
            .flat_map(|size| size.random(self.nodes, repeats, self.seed))
            .collect())
    }

    fn run(&self, lab: &Lab<'_>, horizon: Horizon) -> Result<Tables> {
        self.stage.on_each(
            lab,
            (self.nodes, self.degree, self.exponent),
            self.seed,
            |name, network| {
                let model =
                    Model::new(horizon.dynamics(), self.consensus, (0..self.nodes).collect());
                let mut experiment = horizon.experiment(lab, name, network, model)?;
                let sweep = Sweep {
                    sets: &self.sets(self.repeats)?,
                    horizon,
                    consensus: self.consensus,
                    beliefs: &self.beliefs,
                    contrarian: None,
                };
                sweep.run(&mut experiment, |_, solution| Ok(solution.parabola.e0))?;
                if horizon != Horizon::Endless {
                    let beliefs = evenly((self.length_beliefs[0], self.length_beliefs[1]), 8);
                    experiment.lengths(&self.sets(1)?, "contrarian", &beliefs)?;
                }
                Ok(experiment.tables)
            },
        )
    }
}

impl Recipe for AllDrivers {
    fn validate(&self) -> Result<()> {
        self.stage.require_nodes(self.nodes)?;
        require::rounds(self.horizon)?;
        require::consensus(self.consensus)?;
        require::within("repeats", self.repeats, 1..=MAX_SETS)?;
        require::range("beliefs", &self.beliefs)?;
        require::range("length_beliefs", &self.length_beliefs)?;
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
        let all = tables.rows("sets")?;
        let mut sheet = Sheet::new().legend(size_keys(&all)?).legend(LINE_KEYS);
        for (name, sets) in all.groups("network")? {
            let (baseline, mut parabolas) =
                (no_zealot(tables, name)?, parabolas::panel(tables, name)?);
            if name == "SF" || self.stage.is_own() {
                let reach = 0.05 * self.consensus.abs();
                let close_up = parabolas::lines(
                    Axes::default(),
                    tables,
                    name,
                    (self.consensus - reach, self.consensus + reach),
                )?;
                parabolas =
                    parabolas.inset(scatter(close_up.level(baseline, NO_ZEALOT), &sets, |rows| {
                        rows.pairs("belief_optimal", "energy_optimal")
                    })?);
            }
            let lengths = Axes::new("$l$", log_label("E")).level(baseline.log10(), NO_ZEALOT);
            let lengths = shaded_lengths(
                lengths,
                &tables.rows("lengths")?.having("network", name)?,
                f64::log10,
            )?;
            sheet = sheet.row([parabolas.titled(title(name)), lengths.titled(title(name))]);
        }
        Ok(sheet)
    }

    fn caption(&self) -> String {
        format!(
            "Conformity for T_f = {} rounds with every node a driver, on {} of {} nodes. {} The energy, \
             averaged over {} random sets of each size: lines are the long-horizon formula, markers sum uᵀu, and bars are standard \
             deviations. The inset shows every set's turning point. {} Energy against the length of the trajectory for one set of \
             each size, coloured by the belief, which runs from {} to {}.",
            self.horizon,
            self.stage.phrase("your network", "an ER and an SF network"),
            self.nodes,
            self.stage.panels("a", "c"),
            self.repeats,
            self.stage.panels("b", "d"),
            signed(self.length_beliefs[0]),
            signed(self.length_beliefs[1]),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        self.stage.departures(vec![
            EXPONENT_NOTE,
            FINITE_ROUNDS,
            FINITE_GRAMIAN,
            "The paper's text gives no range of beliefs for these panels; ours are in the parameters.",
        ])
    }
}
