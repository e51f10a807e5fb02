//! The entry point.

use rayon::prelude::*;
use zealot_networks::Network;

use crate::dense::{self, Problem, SystemCache};
use crate::model::check_nodes;
use crate::number::Setback;
use crate::sparse::AllDrivers;
use crate::{Belief, Dynamics, Error, Method, Model, Request, Settings, Solution, Trajectory};

/// Above this size, [`Method::Automatic`] is sparse where it can be.
const SPARSE_NODES: usize = 500;

/// Answers questions about one model on one network, and keeps what the answers share.
///
/// Influenced sets are lists of distinct node indices. The empty set is the system with no zealot.
///
/// # Errors
///
/// Every method returns [`Error::Argument`] for an impossible argument, [`Error::Uncontrollable`]
/// where no signal reaches every state, and [`Error::Limit`] where the tolerance cannot be met
/// within the [`Settings`].
pub struct Solver<'a> {
    network: &'a Network,
    model: Model,
    settings: Settings,
    cache: SystemCache,
    sparse: Option<AllDrivers<'a>>,
}

impl<'a> Solver<'a> {
    /// Checks the model against the network. Nothing costly happens until the first question.
    pub fn new(network: &'a Network, model: Model, settings: Settings) -> Result<Self, Error> {
        settings.validate()?;
        model.validate(network)?;
        let nodes = network.node_count();
        let wants_sparse = match settings.method {
            Method::Automatic => nodes > SPARSE_NODES,
            Method::Dense => false,
            Method::Sparse => true,
        };
        let sparse = match model.dynamics {
            Dynamics::Continuous { horizon, delta }
                if wants_sparse && model.drivers.len() == nodes =>
            {
                Some(AllDrivers::new(network, horizon, delta, model.consensus))
            }
            _ if settings.method == Method::Sparse => {
                let expected = "continuous time with all nodes as drivers";
                return Err(Error::argument("method", expected, settings.method));
            }
            _ => None,
        };
        Ok(Self { network, model, settings, cache: SystemCache::default(), sparse })
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The cost of control with no zealot. Under conformity this is another system, not the same
    /// one at z = 0, and it may be uncontrollable where that one is not.
    pub fn without_zealot(&self) -> Result<Solution, Error> {
        self.solve(&[], &Request::default())
    }

    /// The cost of control while the zealot pulls on `influenced`.
    pub fn solve(&self, influenced: &[usize], request: &Request) -> Result<Solution, Error> {
        Ok(self.sweep(&[influenced], request)?.remove(0))
    }

    /// [`Self::solve`] for many sets, in parallel and much faster than one by one. The result does
    /// not depend on the number of threads.
    pub fn sweep(
        &self,
        sets: &[impl AsRef<[usize]>],
        request: &Request,
    ) -> Result<Vec<Solution>, Error> {
        let sets: Vec<&[usize]> = sets.iter().map(AsRef::as_ref).collect();
        request.validate()?;
        sets.iter().try_for_each(|set| check_nodes("influenced", set, self.network))?;
        self.outcomes(&sets, request).into_iter().collect()
    }

    /// The optimal signal and its path: at `samples` even times in continuous time, or at every
    /// round under conformity.
    pub fn trajectory(
        &self,
        influenced: &[usize],
        belief: Belief,
        samples: usize,
    ) -> Result<Trajectory, Error> {
        belief.validate()?;
        check_nodes("influenced", influenced, self.network)?;
        dense::trajectory(self.problem(), influenced, belief, samples)
    }

    pub(crate) fn problem(&self) -> Problem<'_> {
        Problem {
            network: self.network,
            model: &self.model,
            settings: &self.settings,
            cache: &self.cache,
        }
    }

    pub(crate) fn sparse(&self) -> Option<&AllDrivers<'a>> {
        self.sparse.as_ref()
    }

    /// One outcome for each valid set.
    pub(crate) fn outcomes(
        &self,
        sets: &[&[usize]],
        request: &Request,
    ) -> Vec<Result<Solution, Error>> {
        let Some(sparse) = self.sparse().filter(|_| request.signal_energies.is_empty()) else {
            return if sets.is_empty() {
                Vec::new()
            } else {
                dense::sweep(self.problem(), sets, request)
            };
        };
        let attempts: Vec<_> =
            sets.par_iter().map(|set| sparse.solve(set, request, &self.settings)).collect();
        let settle = |(attempt, &set)| match attempt {
            Ok(solution) => Ok(solution),
            Err(Setback::Failed(error)) => Err(error),
            Err(Setback::Imprecise) if self.network.node_count() > Settings::MAX_DENSE_NODES => {
                Err(crate::Limit::SparseTolerance { tolerance: self.settings.tolerance }.into())
            }
            Err(Setback::Imprecise) => dense::sweep(self.problem(), &[set], request).remove(0),
        };
        attempts.into_iter().zip(sets).map(settle).collect()
    }
}
