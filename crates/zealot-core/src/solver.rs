//! The entry point for opinions.

use zealot_linear::{
    Amplitude, Clock, Engine, Failure, Method, Question, Settings, Task, tradeoffs,
};
use zealot_networks::Network;

use crate::error::{Error, check_settings};
use crate::model::{Dynamics, Model, check_nodes};
use crate::pose::{Endpoints, pose, refusal};
use crate::solution::{Belief, Request, Solution, TradeoffPoint};
use crate::trajectory::Trajectory;

/// Answers questions about one model on one network, and keeps what the answers share.
///
/// Influenced sets are lists of distinct node indices. The empty set is the system with no zealot.
///
/// # Errors
///
/// Every method returns [`Error::Argument`] for an impossible argument, [`Error::Uncontrollable`]
/// where no signal meets the target, and [`Error::Limit`] where the tolerance cannot be met within
/// the [`Settings`].
///
/// A zealot may put an exact target out of reach at all beliefs but one. That counts as out of
/// reach, unless that one is the only fixed belief asked about.
pub struct Solver<'a> {
    pub(crate) network: &'a Network,
    model: Model,
    pub(crate) engine: Engine,
    endpoints: Endpoints,
}

impl<'a> Solver<'a> {
    /// Checks the model against the network. Nothing is solved until the first question.
    pub fn new(network: &'a Network, model: Model, settings: Settings) -> Result<Self, Error> {
        check_settings(&settings)?;
        model.validate(network)?;
        let ((system, endpoints), method) = (pose(network, &model), settings.method);
        let engine = Engine::new(system, settings);
        if method == Method::Sparse && !engine.can_be_sparse(endpoints.task(&[])) {
            let expected = "an allowed miss, a few steered nodes, or all nodes as drivers";
            return Err(Error::argument("method", expected, method));
        }
        Ok(Self { network, model, engine, endpoints })
    }

    /// Expects questions about this influenced set alone, and about none, which saves up to a third
    /// of the dense method's work. Other sets are still answered, but share nothing.
    pub fn expecting(mut self, influenced: &[usize]) -> Result<Self, Error> {
        check_nodes("influenced", influenced, self.network)?;
        self.engine = Engine::new(
            self.engine.system().disturbed_at(influenced),
            self.engine.settings().clone(),
        );
        Ok(self)
    }

    /// The model.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The cost of control with no zealot, which is its `minimum_energy`. Under conformity this is
    /// another system, not the same one at z = 0, and it may be out of reach where that one is not.
    pub fn without_zealot(&self) -> Result<Solution, Error> {
        self.solve(&[], &Request::default())
    }

    /// The cost of control while the zealot pulls on `influenced`.
    pub fn solve(&self, influenced: &[usize], request: &Request) -> Result<Solution, Error> {
        let answer = self.engine.answer(self.task(influenced)?, &request.question()?);
        Ok(request.solution(answer.map_err(|failure| self.refusal(failure))?))
    }

    /// [`Self::solve`] for many sets, in parallel and much faster than one by one. The result does
    /// not depend on the number of threads.
    pub fn sweep(
        &self,
        sets: &[impl AsRef<[usize]>],
        request: &Request,
    ) -> Result<Vec<Solution>, Error> {
        self.sweep_slices(&sets.iter().map(AsRef::as_ref).collect::<Vec<_>>(), request)
    }

    fn sweep_slices(&self, sets: &[&[usize]], request: &Request) -> Result<Vec<Solution>, Error> {
        let question = request.question()?;
        let tasks = sets.iter().map(|set| self.task(set)).collect::<Result<Vec<_>, _>>()?;
        let answers =
            self.engine.answers(&tasks, &question).map_err(|first| self.refusal(first.1))?;
        Ok(answers.into_iter().map(|answer| request.solution(answer)).collect())
    }

    /// The optimal signal and its path: at `samples` even times in continuous time, or at every
    /// round under conformity.
    pub fn trajectory(
        &self,
        influenced: &[usize],
        belief: Belief,
        samples: usize,
    ) -> Result<Trajectory, Error> {
        let is_in_rounds = self.engine.system().clock == Clock::Discrete;
        self.sampled_trajectory(influenced, belief, if is_in_rounds { usize::MAX } else { samples })
    }

    /// The same at no more than `samples` rounds too, which are evenly spread from 0 to T_f.
    pub fn sampled_trajectory(
        &self,
        influenced: &[usize],
        belief: Belief,
        samples: usize,
    ) -> Result<Trajectory, Error> {
        if samples < 2 {
            return Err(Error::argument("samples", "2 or more", samples));
        }
        let amplitude = match belief.amplitude()? {
            Amplitude::Optimal if influenced.is_empty() && self.model.drivers.is_empty() => {
                Amplitude::Fixed(0.0)
            }
            amplitude => amplitude,
        };
        let times = self.engine.system().sample_times(samples, 1)?;
        let mut question = Question {
            signals: vec![amplitude],
            times: Some(times),
            ..Question::energy(amplitude)
        };
        // The miss would come with the energy, and may have faded past any relative error.
        if self.model.drivers.is_empty() {
            question.energies.clear();
        }
        let answer = self.engine.answer(self.task(influenced)?, &question);
        Ok(Trajectory::new(
            &self.model,
            amplitude,
            answer.map_err(|failure| self.refusal(failure))?,
        ))
    }

    /// The energy against the miss at each belief, whatever miss or budget the model has.
    ///
    /// The first point is where the opinions end with no signal. Round misses follow in falling
    /// order, as far as they meet the tolerance for about a thousandth of [`Settings::max_work`]. If
    /// that is all the way, the last point meets the target, or has the least miss of all.
    pub fn tradeoffs(
        &self,
        influenced: &[usize],
        beliefs: &[Belief],
    ) -> Result<Vec<Vec<TradeoffPoint>>, Error> {
        let amplitudes =
            beliefs.iter().map(|belief| belief.amplitude()).collect::<Result<Vec<_>, _>>()?;
        let curves = tradeoffs(&self.engine, self.task(influenced)?, &amplitudes);
        let curves = curves.map_err(|failure| self.refusal(failure))?.into_iter().zip(amplitudes);
        let points = |(curve, z): (Vec<_>, _)| {
            curve.iter().map(|(miss, answer)| TradeoffPoint::new(z, *miss, answer)).collect()
        };
        Ok(curves.map(points).collect())
    }

    pub(crate) fn task<'s>(&'s self, influenced: &'s [usize]) -> Result<Task<'s>, Error> {
        check_nodes("influenced", influenced, self.network)?;
        Ok(self.endpoints.task(influenced))
    }

    pub(crate) fn refusal(&self, failure: Failure) -> Error {
        refusal(self.network, &self.model, self.engine.settings(), failure)
    }
}

/// The path from `start` with no signal and no zealot, as pairs of a time and a state: `samples`
/// of them in continuous time, or one for every round.
///
/// Each state is right to the last digit of the largest opinion so far.
pub fn free_evolution(
    network: &Network,
    dynamics: Dynamics,
    start: &[f64],
    samples: usize,
) -> Result<Vec<(f64, Vec<f64>)>, Error> {
    let (start, budget) = (Some(start.to_vec()), Some(0.0));
    let model = Model { start, budget, ..Model::new(dynamics, 0.0, Vec::new()) };
    let mut solver = Solver::new(network, model, Settings::default())?;
    // This is under the least tolerance that can be asked for.
    let mut settings = Settings::default();
    settings.tolerance = f64::EPSILON;
    solver.engine = Engine::new(solver.engine.system().disturbed_at(&[]), settings);
    let path = solver.trajectory(&[], Belief::Fixed(0.0), samples)?;
    Ok(path.times.into_iter().zip(path.states).collect())
}
