//! Fig. 9.

use fig_common::marks::{LINE_KEYS, NO_ZEALOT, log_label, signed, size_keys};
use fig_common::networks::{EXPONENT_NOTE, on_both_families};
use fig_common::panels::{no_zealot, scatter, shaded_lengths};
use fig_common::sets::{MAX_SETS, Set, Size, sizes};
use fig_common::{Experiment, evenly, require};
use serde::Deserialize;
use zealot_core::{Dynamics, Model};
use zealot_pipeline::{Lab, Recipe, Result, Tables};
use zealot_plot::{Axes, Sheet};

use crate::parabolas::{self, FINITE_GRAMIAN, FINITE_ROUNDS, Sweep};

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
}

impl Recipe for AllDrivers {
    fn validate(&self) -> Result<()> {
        require::nodes(self.nodes)?;
        require::rounds(self.horizon)?;
        require::consensus(self.consensus)?;
        require::within("repeats", self.repeats, 1..=MAX_SETS)?;
        require::range("beliefs", &self.beliefs)?;
        require::range("length_beliefs", &self.length_beliefs)?;
        self.sizes().map(drop)
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        on_both_families(
            lab,
            (self.nodes, self.degree, self.exponent),
            self.seed,
            |name, network| {
                let model = Model::new(
                    Dynamics::conformity(self.horizon as u64),
                    self.consensus,
                    (0..self.nodes).collect(),
                );
                let mut experiment = Experiment::new(lab, name, network, model)?;
                let sweep = Sweep {
                    sets: &self.sets(self.repeats)?,
                    consensus: self.consensus,
                    beliefs: &self.beliefs,
                    contrarian: None,
                };
                sweep.run(&mut experiment, |_, solution| Ok(solution.parabola.e0))?;
                experiment.lengths(
                    &self.sets(1)?,
                    "contrarian",
                    &evenly((self.length_beliefs[0], self.length_beliefs[1]), 8),
                )?;
                Ok(experiment.tables)
            },
        )
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        let all = tables.rows("sets")?;
        let mut sheet = Sheet::new().legend(size_keys(&all)?).legend(LINE_KEYS);
        for (name, sets) in all.groups("network")? {
            let (baseline, mut parabolas) =
                (no_zealot(tables, name)?, parabolas::panel(tables, name)?);
            if name == "SF" {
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
            sheet = sheet.row([parabolas.titled(name), lengths.titled(name)]);
        }
        Ok(sheet)
    }

    fn caption(&self) -> String {
        format!(
            "Conformity for T_f = {} rounds with every node a driver, on an ER and an SF network of {} nodes. (a, c) The energy, \
             averaged over {} random sets of each size: lines are the long-horizon formula, markers sum uᵀu, and bars are standard \
             deviations. The inset shows every set's turning point. (b, d) Energy against the length of the trajectory for one set of \
             each size, coloured by the belief, which runs from {} to {}.",
            self.horizon,
            self.nodes,
            self.repeats,
            signed(self.length_beliefs[0]),
            signed(self.length_beliefs[1]),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        vec![
            EXPONENT_NOTE,
            FINITE_ROUNDS,
            FINITE_GRAMIAN,
            "The paper's text gives no range of beliefs for these panels; ours are in the parameters.",
        ]
    }
}
