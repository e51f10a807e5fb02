//! One network under one model, and the tables that most figures take from it.

use std::collections::HashSet;
use std::f64::consts::LN_10;

use itertools::izip;
use rayon::prelude::*;
use zealot_core::{Belief, Dynamics, Error, Model, Parabola, Request, Settings, Solution, Solver};
use zealot_networks::Network;
use zealot_pipeline::{Lab, Result, Tables};

use crate::names;
use crate::reach::{OUT_OF_REACH, Refusal};
use crate::sets::Set;

/// The three beliefs at which energy meets length. The `sets` table has the columns `belief_…`,
/// `energy_…`, `length_…` and `log_ratio_…` for each.
pub const STANCES: [&str; 3] = ["contrarian", "supporter", "optimal"];

/// `count` evenly spaced values, with both ends.
pub fn evenly((from, to): (f64, f64), count: usize) -> Vec<f64> {
    let last = (count - 1) as f64;
    (0..count).map(|step| (from * (last - step as f64) + to * step as f64) / last).collect()
}

/// A closed form, or NaN where it does not exist, as it inverts the whole Gramian.
pub fn if_controllable(formula: Result<Parabola, Error>) -> Result<Parabola> {
    match formula {
        Err(Error::Uncontrollable { .. }) => {
            Ok(Parabola { e0: f64::NAN, e1: f64::NAN, e2: f64::NAN })
        }
        formula => Ok(formula?),
    }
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
    /// Whether the drivers control the network with no zealot.
    is_controllable: bool,
    out_of_reach: HashSet<Vec<usize>>,
}

impl<'a> Experiment<'a> {
    /// Sets up the solver, and records the no-zealot energy.
    pub fn new(
        lab: &'a Lab<'a>,
        name: &'a str,
        network: &'a Network,
        model: Model,
    ) -> Result<Self> {
        Self::start(lab, name, network, model, true)
    }

    /// The same, but with no no-zealot energy unless the drivers control the network.
    pub fn of_controllable(
        lab: &'a Lab<'a>,
        name: &'a str,
        network: &'a Network,
        model: Model,
    ) -> Result<Self> {
        let has_baseline = model.reach(network, &[])?.rank == network.node_count();
        Self::start(lab, name, network, model, has_baseline)
    }

    fn start(
        lab: &'a Lab<'a>,
        name: &'a str,
        network: &'a Network,
        model: Model,
        has_baseline: bool,
    ) -> Result<Self> {
        let horizon = match model.dynamics {
            Dynamics::Conformity { rounds, .. } => rounds as f64,
            Dynamics::Continuous { horizon, .. } => horizon,
            _ => f64::NAN,
        };
        let solver = Solver::new(network, model, Settings::default())?;
        let is_conformity = matches!(solver.model().dynamics, Dynamics::Conformity { .. });
        let baseline = match has_baseline.then(|| solver.without_zealot()).transpose() {
            // Under conformity the zealot's links make another system, which may be within reach.
            Err(Error::Uncontrollable { .. }) if is_conformity => None,
            baseline => baseline?.inspect(|baseline| lab.record(baseline.accuracy)),
        };
        let no_zealot = baseline.as_ref().map_or(f64::NAN, |baseline| baseline.minimum_energy);
        let is_controllable = baseline.is_some_and(|baseline| baseline.rank.is_none());
        let mut tables = Tables::default();
        tables.entry("baseline").push(&[
            ("network", &name),
            ("horizon", &horizon),
            ("consensus", &solver.model().consensus),
            ("no_zealot_energy", &no_zealot),
        ]);
        Ok(Self {
            name,
            network,
            tables,
            lab,
            solver,
            no_zealot,
            is_controllable,
            out_of_reach: HashSet::new(),
        })
    }

    /// Writes the table `drivers`.
    pub fn record_drivers(&mut self) {
        for driver in &self.solver.model().drivers {
            let node = names::as_text(&self.network.name(*driver)).into_owned();
            self.tables.entry("drivers").push(&[("network", &self.name), ("node", &node)]);
        }
    }

    /// A solution for each set.
    pub fn sweep(&self, sets: &[Set], request: &Request) -> Result<Vec<Solution>> {
        let solutions = self.solver.sweep(sets, request)?;
        solutions.iter().for_each(|solution| self.lab.record(solution.accuracy));
        Ok(solutions)
    }

    /// The names of the set's nodes, as one cell.
    pub fn members(&self, set: &Set) -> String {
        names::listed(self.network, &set.nodes)
    }

    /// A solution for each set that is [within reach](Self::within_reach) at every belief. The
    /// others go to the table `out_of_reach`, with their least miss at `belief`.
    pub fn sweep_within_reach(
        &mut self,
        sets: &[Set],
        request: &Request,
        belief: f64,
    ) -> Result<Vec<Solution>> {
        // Then there is seldom such a set, and the sweep need not pay for the exact test.
        if self.is_controllable {
            match self.sweep(sets, request) {
                Err(zealot_pipeline::Error::Engine(Error::Uncontrollable { .. })) => {}
                Ok(solutions) if !solutions.iter().all(Solution::has_parabola) => {}
                outcome => return outcome,
            }
        }
        let refusals: Vec<_> = sets
            .par_iter()
            .map(|set| Refusal::of(&self.solver, set, belief))
            .collect::<Result<_>>()?;
        if let Some(Refusal { error, .. }) = refusals.iter().flatten().next()
            && refusals.iter().all(Option::is_some)
        {
            return Err(error.clone().into());
        }
        for (set, refusal) in sets.iter().zip(refusals) {
            let Some(Refusal { rank, least_miss, .. }) = refusal else { continue };
            let members = self.members(set);
            self.tables.entry(OUT_OF_REACH).push(&[
                ("network", &self.name),
                ("size", &set.size),
                ("r", &set.nodes.len()),
                ("rank", &rank),
                ("belief", &belief),
                ("least_miss", &least_miss),
                ("influenced", &members),
            ]);
            self.out_of_reach.insert(set.nodes.clone());
        }
        self.sweep(&self.within_reach(sets), request)
    }

    /// The sets with which the drivers control the whole network.
    pub fn controllable(&self, sets: &[Set]) -> Result<Vec<Set>> {
        let rank = |set: &Set| Ok(self.solver.model().reach(self.network, &set.nodes)?.rank);
        let ranks: Vec<usize> = sets.par_iter().map(rank).collect::<Result<_>>()?;
        let full = sets.iter().zip(ranks).filter(|(_, rank)| *rank == self.network.node_count());
        Ok(full.map(|(set, _)| set.clone()).collect())
    }

    /// Whether the consensus is within reach at every belief, of which `belief` is one.
    pub fn can_reach(&self, set: &Set, belief: f64) -> Result<bool> {
        Ok(Refusal::of(&self.solver, set, belief)?.is_none())
    }

    /// The sets, without those that were found to put the consensus out of reach.
    pub fn within_reach(&self, sets: &[Set]) -> Vec<Set> {
        sets.iter().filter(|set| !self.out_of_reach.contains(&set.nodes)).cloned().collect()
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

    /// Writes the table `sets`: each set's parabola, and its energy and length at each stance. It
    /// has a row and a solution only for the sets [within reach](Self::within_reach).
    pub fn survey(
        &mut self,
        sets: &[Set],
        contrarian: f64,
        supporter: f64,
    ) -> Result<Vec<Solution>> {
        let beliefs = [Belief::Fixed(contrarian), Belief::Fixed(supporter), Belief::Optimal];
        let request = Request::default().energies(beliefs).lengths(beliefs);
        let solutions = self.sweep_within_reach(sets, &request, contrarian)?;
        let sets = &self.within_reach(sets);
        for ((set, solution), distance) in
            sets.iter().zip(&solutions).zip(self.mean_distances(sets))
        {
            let held = [contrarian, supporter, solution.optimal_belief];
            let log_ratios = [0, 1, 2]
                .map(|stance| self.log_ratio(solution, held[stance], solution.energies[stance]));
            let members = self.members(set);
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
                ("influenced", &members),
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
        let range = range.map_or_else(|| self.about_turning_point(set, 2.0), Ok)?;
        self.validate_by(set, formula, range, true)
    }

    /// The beliefs z* ± `span` |z*|.
    pub fn about_turning_point(&self, set: &Set, span: f64) -> Result<(f64, f64)> {
        let solution = self.solver.solve(&set.nodes, &Request::default())?;
        // Three digits keep the beliefs the same on any CPU.
        let turn: f64 = format!("{:.2e}", solution.optimal_belief).parse().unwrap_or(0.0);
        let reach = if turn == 0.0 { 1.0 } else { span * turn.abs() };
        Ok((turn - reach, turn + reach))
    }

    /// [`Self::validate`], whose markers are uᵀu only `along_signal`. That takes the dense method.
    pub fn validate_by(
        &mut self,
        set: &Set,
        formula: Option<Parabola>,
        range: (f64, f64),
        along_signal: bool,
    ) -> Result<()> {
        let sets = std::slice::from_ref(set);
        let solution = self.sweep(sets, &Request::default())?.remove(0);
        let Parabola { e0, e1, e2 } = formula.unwrap_or(solution.parabola);
        let beliefs = evenly(range, 14);
        let fixed = beliefs.iter().copied().map(Belief::Fixed);
        let signals = if along_signal {
            self.sweep(sets, &Request::default().signal_energies(fixed))?.remove(0).signal_energies
        } else {
            self.sweep(sets, &Request::default().energies(fixed))?.remove(0).energies
        };
        let members = self.members(set);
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
            ("influenced", &members),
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
