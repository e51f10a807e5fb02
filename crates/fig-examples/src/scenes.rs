//! The three scenes: free, steered, and steered against the zealot.

use fig_common::networks::record_links;
use zealot_core::{Belief, Dynamics, Model, Request, Settings, Solver, free_evolution};
use zealot_networks::{Network, Random};
use zealot_pipeline::{Cell, Lab, Result, Tables};

/// Enough for smooth curves in continuous time.
const SAMPLES: usize = 201;

pub(crate) const START_NOTE: &str = "The free opinions start at seeded values on (0, 1], and the steered ones at 0, as the paper's formulas assume.";

/// Node 1 is the driver, and node 2 is influenced.
pub(crate) struct Scenes {
    pub(crate) dynamics: Dynamics,
    pub(crate) consensus: f64,
    pub(crate) belief: f64,
    pub(crate) seed: u64,
}

impl Scenes {
    /// The tables `links`, `states` and `costs`.
    pub(crate) fn compute(&self, lab: &Lab<'_>, network: &Network) -> Result<Tables> {
        let mut tables = Tables::default();
        record_links(&mut tables, network);
        let mut random = Random::new(self.seed, "first opinions");
        let start: Vec<f64> = (0..network.node_count()).map(|_| random.unit()).collect();
        self.record(&mut tables, "free", free_evolution(network, self.dynamics, &start, SAMPLES)?);

        let solver = Solver::new(
            network,
            Model::new(self.dynamics, self.consensus, vec![0]),
            Settings::default(),
        )?;
        let belief = Belief::Fixed(self.belief);
        for (scene, influenced) in [("steered", &[][..]), ("zealot", &[1])] {
            let path = solver.trajectory(influenced, belief, SAMPLES)?;
            let solution = solver.solve(influenced, &Request::default().lengths([belief]))?;
            lab.record(path.accuracy.worst(solution.accuracy));
            tables.entry("costs").push(&[
                ("scene", &scene),
                ("energy", &path.energy),
                ("length", &solution.lengths[0]),
            ]);
            self.record(&mut tables, scene, path.times.into_iter().zip(path.states));
        }
        Ok(tables)
    }

    fn record(
        &self,
        tables: &mut Tables,
        scene: &str,
        path: impl IntoIterator<Item = (f64, Vec<f64>)>,
    ) {
        let table = tables.entry("states");
        for (time, state) in path {
            let mut row: Vec<(&str, &dyn Cell)> = vec![("scene", &scene), ("time", &time)];
            for (column, opinion) in crate::layout::COLUMNS.into_iter().zip(&state) {
                row.push((column, opinion));
                // A state is right to the tolerance times the consensus, however near 0 it passes.
                table.set_floor(column, 2e-8 * self.consensus.abs());
            }
            table.push(&row);
        }
    }
}
