//! The entry point.

use zealot_networks::Network;

use crate::dense;
use crate::dense::Dense;
use crate::engine::{Engine, answer};
use crate::error::Error;
use crate::model::{Dynamics, Model, check_nodes};
use crate::parallel;
use crate::pose::{depends_on_influenced, pose, refusal};
use crate::settings::{Method, Settings};
use crate::solution::{Belief, Request, Solution, Trajectory};
use crate::task::{Answer, Failure, Path, Question, Task};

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
    pub(crate) settings: Settings,
    /// The task with no zealot, which in continuous time serves every influenced set.
    pub(crate) plain: Engine<'a>,
}

impl<'a> Solver<'a> {
    /// Checks the model against the network. Nothing costly happens until the first question.
    pub fn new(network: &'a Network, model: Model, settings: Settings) -> Result<Self, Error> {
        settings.validate()?;
        model.validate(network)?;
        let plain = Engine::new(pose(network, &model, &[]), settings.clone());
        if settings.method == Method::Sparse && !plain.can_be_sparse() {
            let expected = "an allowed miss, a few steered nodes, or all nodes as drivers";
            return Err(Error::argument("method", expected, settings.method));
        }
        Ok(Self { network, model, settings, plain })
    }

    /// Expects questions about this influenced set alone, and about none, which saves up to a third
    /// of the dense method's work. Other sets are still answered, but share nothing.
    pub fn expecting(mut self, influenced: &[usize]) -> Result<Self, Error> {
        check_nodes("influenced", influenced, self.network)?;
        if !depends_on_influenced(&self.model) {
            let task = Task { only_lever: Some(influenced.to_vec()), ..self.plain.dense.task };
            self.plain.dense = Dense::new(task, self.settings.clone());
        }
        Ok(self)
    }

    /// The engine of a set that the plain one does not serve.
    fn own_engine(&self, influenced: &[usize], settings: Settings) -> Engine<'a> {
        let only_lever = Some(influenced.to_vec());
        Engine::new(Task { only_lever, ..pose(self.network, &self.model, influenced) }, settings)
    }

    fn is_plain(&self, influenced: &[usize]) -> bool {
        let only = self.plain.dense.task.only_lever.as_deref();
        influenced.is_empty() || only.is_none_or(|only| only == influenced)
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
        let question = request.question()?;
        let answer = self.ask(influenced, &question, |engine| {
            answer(&[(engine, influenced)], &question).remove(0)
        });
        Ok(request.solution(answer?))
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
        sets.iter().try_for_each(|set| check_nodes("influenced", set, self.network))?;
        let settle = |(outcome, set): (Result<_, _>, &&[usize])| {
            outcome
                .or_else(|failure| self.ask(set, &question, |_| Err(failure)))
                .map(|answer| request.solution(answer))
        };
        self.outcomes(sets, &question).into_iter().zip(sets).map(settle).collect()
    }

    /// The optimal signal and its path: at `samples` even times in continuous time, or at every
    /// round under conformity.
    pub fn trajectory(
        &self,
        influenced: &[usize],
        belief: Belief,
        samples: usize,
    ) -> Result<Trajectory, Error> {
        let (strength, times) =
            (belief.strength()?, sample_times(self.network, self.model.dynamics, samples)?);
        let follow = |engine: &Engine<'_>| {
            dense::trajectory(&engine.dense, influenced, strength, times.len() - 1)
        };
        let (answer, Path { states, signals, input_energies }) =
            self.ask(influenced, &Question::energy(strength), follow)?;
        Ok(Trajectory {
            belief: if let Belief::Fixed(belief) = belief {
                belief
            } else {
                answer.cheapest.unwrap_or_default()
            },
            times,
            states,
            signals,
            energy: answer.energies[0],
            driver_energies: input_energies,
            rank: answer.rank,
            accuracy: answer.accuracy,
        })
    }

    /// Runs `work` on the task of this set, and explains a failure.
    pub(crate) fn ask<R>(
        &self,
        influenced: &[usize],
        question: &Question,
        work: impl FnOnce(&Engine<'a>) -> Result<R, Failure>,
    ) -> Result<R, Error> {
        check_nodes("influenced", influenced, self.network)?;
        let own = (!self.is_plain(influenced))
            .then(|| self.own_engine(influenced, self.settings.clone()));
        let engine = own.as_ref().unwrap_or(&self.plain);
        work(engine).map_err(|failure| {
            refusal(
                self.network,
                &self.model,
                engine.dense.explained(failure, influenced, question),
            )
        })
    }

    /// One outcome for each valid set.
    pub(crate) fn outcomes(
        &self,
        sets: &[&[usize]],
        question: &Question,
    ) -> Vec<Result<Answer, Failure>> {
        if sets.iter().all(|set| self.is_plain(set)) {
            return answer(
                &sets.iter().map(|&set| (&self.plain, set)).collect::<Vec<_>>(),
                question,
            );
        }
        // In rounds, paths run side by side in vector lanes, but each task holds N × N matrices.
        let batch = if depends_on_influenced(&self.model) && self.network.node_count() <= 1000 {
            8
        } else {
            1
        };
        let tally = self.settings.tally("influenced sets", 53, sets.len());
        parallel::blocks(sets, batch, |sets| {
            let engine = |set: &&[usize]| self.own_engine(set, self.settings.quiet());
            let engines: Vec<_> = sets.iter().map(engine).collect();
            let outcomes =
                answer(&engines.iter().zip(sets.iter().copied()).collect::<Vec<_>>(), question);
            tally(sets.len());
            outcomes
        })
    }

    /// What one more influenced set costs, in multiply-adds of `f64`.
    pub(crate) fn work_per_set(&self, bits: u32) -> f64 {
        let (gramian, lever) = self.plain.dense.work(bits);
        if depends_on_influenced(&self.model) { gramian + lever } else { lever }
    }
}

/// `samples` even times up to the horizon, or every round.
fn sample_times(network: &Network, dynamics: Dynamics, samples: usize) -> Result<Vec<f64>, Error> {
    let (steps, end) = match dynamics {
        Dynamics::Continuous { .. } if samples < 2 => {
            return Err(Error::argument("samples", "2 or more", samples));
        }
        Dynamics::Continuous { horizon, .. } => (samples as u64 - 1, horizon),
        Dynamics::Conformity { rounds } => (rounds, rounds as f64),
    };
    Ok(Path::times(steps, end, network.node_count())?)
}

/// The path from `start` with no signal and no zealot, as pairs of a time and a state: `samples`
/// of them in continuous time, or one for every round.
///
/// It runs in double-double, so each state is right to the last digit of the largest opinion so far.
pub fn free_evolution(
    network: &Network,
    dynamics: Dynamics,
    start: &[f64],
    samples: usize,
) -> Result<Vec<(f64, Vec<f64>)>, Error> {
    let model = Model { start: Some(start.to_vec()), ..Model::new(dynamics, 0.0, vec![0]) };
    model.validate(network)?;
    let times = sample_times(network, dynamics, samples)?;
    let states = dense::free_path(&pose(network, &model, &[]), times.len() - 1)?;
    Ok(times.into_iter().zip(states).collect())
}
