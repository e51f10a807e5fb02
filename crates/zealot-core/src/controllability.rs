//! What drivers can do: exact ranks, a small set that controls everything, and the set of a given
//! size that does one task most cheaply.
//!
//! Floating point cannot tell "uncontrollable" from "very expensive". Weights are rationals, so
//! the rank of [B, AB, A²B, …] is found modulo a prime instead. A full rank is then a proof. A lower
//! rank is confirmed with a second prime, and is wrong about once in 10¹⁸. A weight such as 0.1
//! stands for two rationals, the decimal and its nearest `f64`. The rank is the lower of the two.

use itertools::Itertools;
use zealot_linear::{Reachable, ScoredSet, Settings, System, cheapest_inputs, cover};
use zealot_networks::Network;

use crate::error::Error;
use crate::influence::{Candidate, Search};
use crate::model::{Dynamics, Model, Target, check_nodes};
use crate::pose::pose;
use crate::solution::Belief;
use crate::solver::Solver;

/// How much of the state space the drivers reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reach {
    /// The dimension of the reachable states. The system is controllable if it is N.
    pub rank: usize,
    /// Whether the rounds ran out while the rank was still growing.
    pub cut_short: bool,
}

/// Drivers that control a network.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct DriverSet {
    /// The drivers, in rising order.
    pub drivers: Vec<usize>,
    /// No set smaller than this works. It is the most independent eigenvectors that one eigenvalue
    /// has, or under conformity N / T_f if that is more.
    pub lower_bound: usize,
}

/// The exact rank of the controllability matrix. `influenced` matters only under conformity.
pub fn reach(
    network: &Network,
    dynamics: Dynamics,
    drivers: &[usize],
    influenced: &[usize],
) -> Result<Reach, Error> {
    Model::new(dynamics, 0.0, drivers.to_vec()).reach(network, influenced)
}

/// A small set that controls the network, and includes the drivers `given`.
pub fn find_drivers(
    network: &Network,
    dynamics: Dynamics,
    given: &[usize],
    influenced: &[usize],
) -> Result<DriverSet, Error> {
    Model::new(dynamics, 0.0, given.to_vec()).find_drivers(network, influenced)
}

impl Model {
    /// With every node as an output, and perhaps no driver.
    fn whole_system(&self, network: &Network, influenced: &[usize]) -> Result<System, Error> {
        Self { drivers: vec![0], ..self.clone() }.validate(network)?;
        check_nodes("drivers", &self.drivers, network)?;
        check_nodes("influenced", influenced, network)?;
        Ok(pose(network, &Self { target: Target::Everyone, ..self.clone() })
            .0
            .disturbed_at(influenced))
    }

    /// [`reach`] with this model's drivers and rivals.
    pub fn reach(&self, network: &Network, influenced: &[usize]) -> Result<Reach, Error> {
        let system = self.whole_system(network, influenced)?;
        Ok(Reach::of(&Reachable::new(&system.into(), &Settings::default())?))
    }

    /// [`find_drivers`] with this model's rivals, and its drivers as those given.
    pub fn find_drivers(
        &self,
        network: &Network,
        influenced: &[usize],
    ) -> Result<DriverSet, Error> {
        covering(
            &self.whole_system(network, influenced)?,
            &self.drivers,
            true,
            &Settings::default(),
        )
    }
}

impl Reach {
    fn of(reachable: &Reachable) -> Self {
        Self { rank: reachable.rank(), cut_short: reachable.cut_short }
    }
}

fn covering(
    system: &System,
    given: &[usize],
    wants_bound: bool,
    settings: &Settings,
) -> Result<DriverSet, Error> {
    Settings::check_dense_size(system.states())?;
    let expected = "strengths that some test prime does not divide";
    let (drivers, lower_bound) = cover(system, given, wants_bound, settings)
        .ok_or_else(|| Error::argument("weights", expected, "none"))?;
    Ok(DriverSet { drivers, lower_bound })
}

impl Solver<'_> {
    /// [`Model::reach`], which shows its progress and is shared with later questions.
    pub fn reach(&self, influenced: &[usize]) -> Result<Reach, Error> {
        if self.model().target == Target::Everyone {
            return Ok(self.engine.reach(self.task(influenced)?, Reach::of)?);
        }
        let system = self.model().whole_system(self.network, influenced)?;
        Ok(Reach::of(&Reachable::new(&system.into(), self.engine.settings())?))
    }

    /// A small set that controls the network, whatever the model's own drivers are.
    pub fn small_driver_set(&self, influenced: &[usize]) -> Result<DriverSet, Error> {
        covering(
            &self.model().whole_system(self.network, influenced)?,
            &[],
            true,
            self.engine.settings(),
        )
    }

    /// A few nodes with which the model's drivers control the network, in rising order.
    pub fn drivers_to_add(&self, influenced: &[usize]) -> Result<Vec<usize>, Error> {
        let (system, given) =
            (self.model().whole_system(self.network, influenced)?, &self.model().drivers);
        let all = covering(&system, given, false, self.engine.settings())?.drivers;
        Ok(all.into_iter().filter(|node| !given.contains(node)).collect())
    }

    /// Whether [`Self::solve`] has an answer at this belief. It costs an energy only if the target
    /// cannot be met exactly.
    pub fn check_reach(&self, influenced: &[usize], belief: Belief) -> Result<(), Error> {
        let reached = self.engine.check_reach(self.task(influenced)?, belief.amplitude()?);
        reached.map_err(|failure| self.refusal(failure))
    }

    /// The `size` of the model's drivers that have the most links, in rising order. Ties go to the
    /// earlier node.
    pub fn best_connected_drivers(&self, size: usize) -> Vec<usize> {
        let by_degree = |&node: &usize| (std::cmp::Reverse(self.network.degree(node)), node);
        self.model().drivers.iter().copied().sorted_by_key(by_degree).take(size).sorted().collect()
    }

    /// The `size` of the model's drivers that do the task most cheaply on their own, and how they
    /// were found.
    pub fn best_drivers(
        &self,
        size: usize,
        influenced: &[usize],
        belief: Belief,
    ) -> Result<(Candidate, Search), Error> {
        let (pool, amplitude) = (&self.model().drivers, belief.amplitude()?);
        if !(1..=pool.len()).contains(&size) {
            return Err(Error::argument("size", &format!("1 to {}", pool.len()), size));
        }
        self.model().check_no_budget()?;
        let guess = self.best_connected_drivers(size);
        let guess = pool.iter().positions(|node| guess.binary_search(node).is_ok()).collect_vec();
        let found = cheapest_inputs(&self.engine, self.task(influenced)?, amplitude, &guess);
        let (best, is_exhaustive) = found.map_err(|failure| self.refusal(failure))?;
        let members = best.members.iter().map(|&input| pool[input]).sorted().collect();
        Ok((Candidate::new(ScoredSet { members, ..best }), Search::new(is_exhaustive)))
    }
}
