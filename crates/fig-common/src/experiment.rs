//! One network under one model, and the tables that most figures take from it.

use std::f64::consts::LN_10;

use itertools::izip;
use zealot_core::{Belief, Dynamics, Model, Parabola, Request, Settings, Solution, Solver};
use zealot_networks::Network;
use zealot_pipeline::{Lab, Result, Tables};

use crate::sets::Set;

/// The three beliefs at which energy meets length. The `sets` table has the columns `belief_…`,
/// `energy_…`, `length_…` and `log_ratio_…` for each.
pub const STANCES: [&str; 3] = ["contrarian", "supporter", "optimal"];

/// `count` evenly spaced values, with both ends.
pub fn evenly((from, to): (f64, f64), count: usize) -> Vec<f64> {
    let last = (count - 1) as f64;
    (0..count).map(|step| (from * (last - step as f64) + to * step as f64) / last).collect()
}

/// One network under one model. Every row that it writes starts with the network's name.
pub struct Experiment<'a> {
    /// The network's name.
    pub name: &'a str,
    /// The network.
    pub network: &'a Network,
    /// The tables so far. `baseline` has the no-zealot energy.
    pub tables: Tables,
    lab: &'a Lab<'a>,
    solver: Solver<'a>,
    no_zealot: f64,
}

impl<'a> Experiment<'a> {
    /// Sets up the solver, and records the no-zealot energy.
    pub fn new(
        lab: &'a Lab<'a>,
        name: &'a str,
        network: &'a Network,
        model: Model,
    ) -> Result<Self> {
        let horizon = match model.dynamics {
            Dynamics::Conformity { rounds, .. } => rounds as f64,
            Dynamics::Continuous { horizon, .. } => horizon,
            _ => f64::NAN,
        };
        let solver = Solver::new(network, model, Settings::default())?;
        let baseline = solver.without_zealot()?;
        lab.record(baseline.accuracy);
        let mut tables = Tables::default();
        tables.entry("baseline").push(&[
            ("network", &name),
            ("horizon", &horizon),
            ("consensus", &solver.model().consensus),
            ("no_zealot_energy", &baseline.minimum_energy),
        ]);
        Ok(Self { name, network, tables, lab, solver, no_zealot: baseline.minimum_energy })
    }

    /// Writes the table `drivers`, with nodes counted from 1.
    pub fn record_drivers(&mut self) {
        for driver in &self.solver.model().drivers {
            self.tables.entry("drivers").push(&[("network", &self.name), ("node", &(driver + 1))]);
        }
    }

    /// A solution for each set.
    pub fn sweep(&self, sets: &[Set], request: &Request) -> Result<Vec<Solution>> {
        let solutions = self.solver.sweep(sets, request)?;
        solutions.iter().for_each(|solution| self.lab.record(solution.accuracy));
        Ok(solutions)
    }

    /// For each set, the mean number of links from its nodes to the nearest driver.
    pub fn mean_distances(&self, sets: &[Set]) -> Vec<f64> {
        let distances = self.network.distances(&self.solver.model().drivers);
        sets.iter()
            .map(|set| set.mean(|node| distances[node].map_or(f64::NAN, |links| links as f64)))
            .collect()
    }

    /// log₁₀ of an energy at a belief, over the no-zealot energy. Its sign is right even where the
    /// two agree in every digit.
    pub fn log_ratio(&self, solution: &Solution, belief: f64, energy: f64) -> f64 {
        let (Parabola { e0, e1, e2 }, ratio) = (solution.parabola, energy / self.no_zealot);
        match self.solver.model().dynamics {
            Dynamics::Continuous { .. } if ratio > 0.5 => {
                (belief * (e1 + belief * e2) / e0).ln_1p() / LN_10
            }
            _ => ratio.log10(),
        }
    }

    /// Writes the table `sets`: each set's parabola, and its energy and length at each stance.
    pub fn survey(
        &mut self,
        sets: &[Set],
        contrarian: f64,
        supporter: f64,
    ) -> Result<Vec<Solution>> {
        let beliefs = [Belief::Fixed(contrarian), Belief::Fixed(supporter), Belief::Optimal];
        let solutions = self.sweep(sets, &Request::default().energies(beliefs).lengths(beliefs))?;
        for ((set, solution), distance) in
            sets.iter().zip(&solutions).zip(self.mean_distances(sets))
        {
            let held = [contrarian, supporter, solution.optimal_belief];
            let log_ratios = [0, 1, 2]
                .map(|stance| self.log_ratio(solution, held[stance], solution.energies[stance]));
            self.tables.entry("sets").push(&[
                ("network", &self.name),
                ("size", &set.size),
                ("r", &set.nodes.len()),
                ("mean_degree", &set.mean(|node| self.network.degree(node) as f64)),
                ("mean_distance", &distance),
                ("e0", &solution.parabola.e0),
                ("e1", &solution.parabola.e1),
                ("e2", &solution.parabola.e2),
                ("belief_contrarian", &contrarian),
                ("energy_contrarian", &solution.energies[0]),
                ("length_contrarian", &solution.lengths[0]),
                ("log_ratio_contrarian", &log_ratios[0]),
                ("belief_supporter", &supporter),
                ("energy_supporter", &solution.energies[1]),
                ("length_supporter", &solution.lengths[1]),
                ("log_ratio_supporter", &log_ratios[1]),
                ("belief_optimal", &solution.optimal_belief),
                ("energy_optimal", &solution.minimum_energy),
                ("length_optimal", &solution.lengths[2]),
                ("log_ratio_optimal", &log_ratios[2]),
                ("influenced", &set.cell()),
            ]);
        }
        // Two energies within the tolerance of their own may all but cancel in a ratio's logarithm.
        STANCES.iter().for_each(|stance| {
            self.tables.entry("sets").set_floor(&format!("log_ratio_{stance}"), 2e-8)
        });
        Ok(solutions)
    }

    /// Writes the table `lengths`: each set's energy and length at each belief of a named range.
    pub fn lengths(&mut self, sets: &[Set], range: &str, beliefs: &[f64]) -> Result<()> {
        let fixed = || beliefs.iter().copied().map(Belief::Fixed);
        let solutions = self.sweep(sets, &Request::default().energies(fixed()).lengths(fixed()))?;
        for (set, solution) in sets.iter().zip(solutions) {
            for (belief, energy, length) in izip!(beliefs, solution.energies, solution.lengths) {
                self.tables.entry("lengths").push(&[
                    ("network", &self.name),
                    ("range", &range),
                    ("size", &set.size),
                    ("r", &set.nodes.len()),
                    ("belief", belief),
                    ("energy", &energy),
                    ("length", &length),
                ]);
            }
        }
        Ok(())
    }

    /// Writes the tables `example`, with the coefficients of `formula` and of the solver, and `validation`, which
    /// sets it beside uᵀu along the optimal signal. With no range, the beliefs lie about z*.
    pub fn validate(
        &mut self,
        set: &Set,
        formula: Option<Parabola>,
        range: Option<(f64, f64)>,
    ) -> Result<()> {
        let sets = std::slice::from_ref(set);
        let solution = self.sweep(sets, &Request::default())?.remove(0);
        let Parabola { e0, e1, e2 } = formula.unwrap_or(solution.parabola);
        // Three digits keep the beliefs the same on any CPU.
        let turn: f64 = format!("{:.2e}", solution.optimal_belief).parse().unwrap_or(0.0);
        let reach = if turn == 0.0 { 1.0 } else { 2.0 * turn.abs() };
        let beliefs = evenly(range.unwrap_or((turn - reach, turn + reach)), 14);
        let request =
            Request::default().signal_energies(beliefs.iter().copied().map(Belief::Fixed));
        let signals = self.sweep(sets, &request)?.remove(0).signal_energies;
        self.tables.entry("example").push(&[
            ("network", &self.name),
            ("size", &set.size),
            ("e0", &e0),
            ("e1", &e1),
            ("e2", &e2),
            ("finite_e0", &solution.parabola.e0),
            ("finite_e1", &solution.parabola.e1),
            ("finite_e2", &solution.parabola.e2),
            ("belief_optimal", &solution.optimal_belief),
            ("influenced", &set.cell()),
        ]);
        for (z, signal) in beliefs.into_iter().zip(signals) {
            self.tables.entry("validation").push(&[
                ("network", &self.name),
                ("belief", &z),
                ("formula", &(e0 + z * (e1 + z * e2))),
                ("numerical", &signal),
            ]);
        }
        Ok(())
    }
}
