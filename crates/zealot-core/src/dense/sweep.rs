//! Many influenced sets, each at the precision that it needs.

use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::measure::{Measure, measure};
use super::refine;
use super::steering::Steering;
use super::system::Problem;
use crate::number::{Attempt, Real, Setback};
use crate::settings::check_dense_size;
use crate::{Dynamics, Error, Request, Solution};

/// One outcome for each set.
pub(crate) fn sweep(
    problem: Problem<'_>,
    sets: &[&[usize]],
    request: &Request,
) -> Vec<Result<Solution, Error>> {
    let mut sweep = Sweep { problem, sets, request, outcomes: vec![None; sets.len()] };
    let size = check_dense_size(problem.network.node_count()).map_err(Error::from);
    let unfinished = size.and_then(|()| sweep.climb(problem.settings)).err();
    let settle = |outcome: Option<_>| outcome.or_else(|| unfinished.clone().map(Err));
    sweep.outcomes.into_iter().filter_map(settle).collect()
}

struct Sweep<'a> {
    problem: Problem<'a>,
    sets: &'a [&'a [usize]],
    request: &'a Request,
    outcomes: Vec<Option<Result<Solution, Error>>>,
}

impl Attempt for Sweep<'_> {
    type Output = ();

    fn at<T: Real>(&mut self) -> Result<(), Setback> {
        let pending: Vec<usize> =
            (0..self.sets.len()).filter(|&set| self.outcomes[set].is_none()).collect();
        let sets: Vec<&[usize]> = pending.iter().map(|&set| self.sets[set]).collect();
        let outcomes = match self.problem.model.dynamics {
            Dynamics::Continuous { .. } => self.with_shared_system::<T>(&sets)?,
            Dynamics::Conformity { .. } => self.with_own_systems::<T>(&sets),
        };
        for (set, outcome) in pending.into_iter().zip(outcomes) {
            self.outcomes[set] = match outcome {
                Ok(solution) => Some(Ok(solution)),
                Err(Setback::Failed(error)) => Some(Err(error)),
                Err(Setback::Imprecise) => None,
            };
        }
        if self.outcomes.iter().all(Option::is_some) { Ok(()) } else { Err(Setback::Imprecise) }
    }
}

type Outcomes = Vec<Result<Solution, Setback>>;

impl Sweep<'_> {
    fn with_shared_system<T: Real>(&self, sets: &[&[usize]]) -> Result<Outcomes, Setback> {
        /// Sets whose trajectories share their set-up. It bounds the memory held.
        const BATCH: usize = 2048;
        /// Sets that go through the factor as one matrix.
        const BLOCK: usize = 48;
        let system = self.problem.system::<T>(&[])?;
        let mut outcomes = Vec::new();
        for batch in sets.chunks(BATCH) {
            let blocks = batch.par_chunks(BLOCK).flat_map_iter(|block| {
                let steer = |(&influenced, response)| {
                    let consensus = T::of(self.problem.model.consensus);
                    Ok(Steering { system: system.clone(), influenced, consensus, response })
                };
                block.iter().zip(system.responses(block)).map(steer)
            });
            outcomes.extend(self.solve(&blocks.collect::<Vec<_>>()));
        }
        Ok(outcomes)
    }

    fn with_own_systems<T: Real>(&self, sets: &[&[usize]]) -> Outcomes {
        // Trajectories run side by side in vector lanes, but each set holds an N × N factor.
        let batch = if self.problem.network.node_count() <= 1000 { 8 } else { 1 };
        let mut quiet = self.problem.settings.clone();
        if sets.len() > 1 {
            quiet.progress = None;
        }
        let problem = Problem { settings: &quiet, ..self.problem };
        let done = AtomicUsize::new(0);
        let solve_batch = |batch: &[&[usize]]| {
            let steerings: Vec<_> =
                batch.par_iter().map(|set| problem.steering::<T>(set)).collect();
            let outcomes = self.solve(&steerings);
            let done = done.fetch_add(batch.len(), Ordering::Relaxed) + batch.len();
            self.problem.settings.report("influenced sets", T::BITS, done, sets.len());
            outcomes
        };
        sets.par_chunks(batch).with_max_len(1).flat_map_iter(solve_batch).collect()
    }

    fn solve<T: Real>(&self, steerings: &[Result<Steering<'_, T>, Setback>]) -> Outcomes {
        let solve = |steering: &Result<Steering<'_, T>, Setback>| {
            steering
                .as_ref()
                .map_err(Clone::clone)?
                .solution(self.request, &mut self.problem.certifier::<T>())
        };
        let mut outcomes: Outcomes = steerings.par_iter().with_min_len(8).map(solve).collect();
        // Neither keeps all threads busy.
        rayon::join(
            || refine::rescue(self.problem, steerings, self.request, &mut outcomes),
            || (!self.request.lengths.is_empty()).then(|| self.problem.modes(steerings.len())),
        );
        let requested = [
            (Measure::Length, &self.request.lengths),
            (Measure::SignalEnergy, &self.request.signal_energies),
        ];
        for (kind, beliefs) in requested.into_iter().filter(|(_, beliefs)| !beliefs.is_empty()) {
            let alive = steerings.iter().zip(&mut outcomes).filter(|(_, outcome)| outcome.is_ok());
            let (steerings, outcomes): (Vec<_>, Vec<_>) = alive
                .filter_map(|(steering, outcome)| Some((steering.as_ref().ok()?, outcome)))
                .unzip();
            for (outcome, measured) in
                outcomes.into_iter().zip(measure(self.problem, kind, &steerings, beliefs))
            {
                match (outcome.as_mut(), measured) {
                    (Ok(solution), Ok((values, accuracy))) => {
                        solution.accuracy = solution.accuracy.worst(accuracy);
                        match kind {
                            Measure::Length => solution.lengths = values,
                            Measure::SignalEnergy => solution.signal_energies = values,
                        }
                    }
                    (_, Err(setback)) => *outcome = Err(setback),
                    (Err(_), Ok(_)) => {}
                }
            }
        }
        outcomes
    }
}

impl Problem<'_> {
    pub(super) fn steering<'a, T: Real>(
        &self,
        influenced: &'a [usize],
    ) -> Result<Steering<'a, T>, Setback> {
        let system = self.system::<T>(influenced)?;
        let response = system.responses(&[influenced]).remove(0);
        Ok(Steering { system, influenced, consensus: T::of(self.model.consensus), response })
    }
}
