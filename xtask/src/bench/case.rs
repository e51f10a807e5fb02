//! One piece of work, as the file that both sides read, and our side of it.

use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use serde::{Deserialize, Serialize};
use zealot_core::{Belief, Dynamics, Model, Request, Settings, Solver};
use zealot_networks::{Link, Network};
use zealot_paper::console::say;

/// `peers/case.py` has the same fields.
#[derive(Serialize, Deserialize)]
pub(super) struct Case {
    pub(super) nodes: usize,
    /// A file of links, each as three little-endian `f64`.
    pub(super) links: PathBuf,
    pub(super) horizon: f64,
    /// With none, the dynamics is conformity.
    pub(super) delta: Option<f64>,
    pub(super) consensus: f64,
    pub(super) drivers: Vec<usize>,
    pub(super) sets: Vec<Vec<usize>>,
    /// `None` is the optimal belief.
    pub(super) beliefs: Vec<Option<f64>>,
    pub(super) with_lengths: bool,
    pub(super) within: Option<f64>,
    /// The right answers: for each set, its energies and then its lengths.
    pub(super) expected: Vec<f64>,
    /// Each side runs at least this often, and for at least this long.
    pub(super) runs: usize,
    pub(super) seconds: f64,
}

/// What either side prints.
#[derive(Serialize, Deserialize)]
pub(super) struct Outcome {
    pub(super) seconds: Vec<f64>,
    pub(super) values: Vec<f64>,
    /// The setting that the side chose for itself, if any.
    pub(super) setting: String,
}

impl Case {
    pub(super) fn write_links(&self, network: &Network) -> Result<()> {
        let numbers = network.links().flat_map(|(a, b, weight)| [a as f64, b as f64, weight]);
        Ok(std::fs::write(&self.links, numbers.flat_map(f64::to_le_bytes).collect::<Vec<u8>>())?)
    }

    fn network(&self) -> Result<Network> {
        let link = |bytes: &[[u8; 8]; 3]| {
            let [a, b, weight] = bytes.map(f64::from_le_bytes);
            (a as usize, b as usize, weight)
        };
        let links: Vec<Link> =
            std::fs::read(&self.links)?.as_chunks().0.as_chunks().0.iter().map(link).collect();
        Ok(Network::new(self.nodes, &links)?)
    }

    pub(super) fn dynamics(&self) -> Dynamics {
        self.delta.map_or(Dynamics::conformity(self.horizon as u64), |delta| {
            Dynamics::continuous(self.horizon, delta)
        })
    }

    pub(super) fn solve(&self, network: &Network, settings: Settings) -> Result<Vec<f64>> {
        let mut model = Model::new(self.dynamics(), self.consensus, self.drivers.clone());
        model.within = self.within;
        let mut solver = Solver::new(network, model, settings)?;
        if let [only] = &self.sets[..] {
            solver = solver.expecting(only)?;
        }
        let beliefs =
            self.beliefs.iter().map(|belief| belief.map_or(Belief::Optimal, Belief::Fixed));
        // The peers give no parabola either.
        let request = Request::default()
            .bare()
            .energies(beliefs.clone())
            .lengths(beliefs.filter(|_| self.with_lengths));
        Ok(solver
            .sweep(&self.sets, &request)?
            .into_iter()
            .flat_map(|solution| [solution.energies, solution.lengths].concat())
            .collect())
    }
}

/// Our side of one case, in a process of its own so that its memory can be told apart
#[derive(Debug, clap::Args)]
pub(crate) struct Worker {
    case: PathBuf,
}

impl Worker {
    pub(crate) fn run(&self) -> Result<()> {
        let case: Case = serde_json::from_slice(&std::fs::read(&self.case)?)?;
        let network = case.network()?;
        let mut outcome = Outcome {
            seconds: Vec::new(),
            values: case.solve(&network, Settings::default())?,
            setting: String::new(),
        };
        while outcome.seconds.len() < case.runs
            || outcome.seconds.iter().sum::<f64>() < case.seconds
        {
            let start = Instant::now();
            outcome.values = case.solve(&network, Settings::default())?;
            outcome.seconds.push(start.elapsed().as_secs_f64());
        }
        say(serde_json::to_string(&outcome)?)
    }
}
