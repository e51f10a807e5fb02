//! One system under the dense method, with what its questions share.

use std::sync::Arc;

use itertools::Itertools;
use zealot_numbers::parallel::PerPrecision;
use zealot_numbers::{AnyPrecision, Big, DoubleDouble, Precision, at_precision, map_any, with_any};

use super::endpoint::EndpointMap;
use super::input_gramians::afford_input_gramians;
use super::measures::GramianMeasure;
use super::plan::task_work;
use super::propagator::propagator;
use super::reachability::Reachability;
use super::refinement::keeps_tree;
use crate::certify::{Certifier, at_rising_precision};
use crate::exact::Feasibility;
use crate::input_choice::{GramianSums, InputSets};
use crate::method::{AnyPropagator, Batch, NumericalMethod, Solved, Work};
use crate::{Accuracy, Attempt, Failure, Method, Question, Settings, Shortfall, System, Task};

/// The most that is spent on a Gramian only to say by how much a task is missed.
const EXPLAINING_WORK: f64 = 1e12;

type AnyEndpointMap = AnyPrecision<EndpointMap<f64>, EndpointMap<DoubleDouble>, EndpointMap<Big>>;

pub(crate) struct Dense {
    pub(crate) reachability: Arc<Reachability>,
    maps: PerPrecision<Attempt<Box<AnyEndpointMap>>>,
    /// For paths that are not sampled.
    propagators: PerPrecision<Attempt<AnyPropagator>>,
}

impl Dense {
    pub(crate) fn new(system: &Arc<System>, settings: &Settings) -> Self {
        let (maps, propagators) = Default::default();
        Self { reachability: Reachability::new(system, settings).into(), maps, propagators }
    }

    fn endpoint_map(&self, precision: Precision) -> Attempt<&AnyEndpointMap> {
        let shared = &self.reachability;
        let make = || Ok(at_precision!(precision, T => EndpointMap::<T>::new(shared, precision)?));
        self.maps.get(precision, || make().map(Box::new)).as_deref().map_err(Failure::clone)
    }

    /// What refinement from `f64` gives in place of the flow at this precision.
    fn refined<'a>(
        &'a self,
        tasks: &[(Task<'a>, Feasibility)],
        question: &Question,
        precision: Precision,
    ) -> Option<Vec<Option<Solved<'a>>>> {
        let may_serve = !tasks.is_empty()
            && precision <= Precision::DOUBLE_DOUBLE
            && self.reachability.settings.max_bits >= Precision::DOUBLE_DOUBLE.0
            && !self.reachability.lacks_bits(Precision::DOUBLE);
        match may_serve.then(|| self.endpoint_map(Precision::DOUBLE))?.ok()? {
            AnyPrecision::Double(map) => map.refined(tasks, question, precision),
            _ => None,
        }
    }

    /// That of the flow, and of the energies of each task like this one.
    pub(crate) fn work_at(&self, task: &Task<'_>, precision: Precision) -> Work {
        let per_task = task_work(&self.reachability.system, task, precision);
        Work { shared: self.reachability.flow_work(precision), per_task }
    }

    pub(crate) fn measure(&self, measure: GramianMeasure) -> Attempt<(Vec<f64>, Accuracy)> {
        at_rising_precision(self.reachability.settings.max_bits, |precision| {
            let mut certifier = Certifier::new(&self.reachability.settings, precision);
            let any = self.endpoint_map(precision)?;
            Ok((with_any!(any, map => map.measure(measure, &mut certifier))?, certifier.accuracy))
        })
    }

    /// With the worst of the least misses at the fixed amplitudes, or with none, the best of all.
    pub(crate) fn least_miss(
        &self,
        task: Task<'_>,
        question: &Question,
    ) -> Attempt<Box<Shortfall>> {
        at_rising_precision(self.reachability.settings.max_bits, |precision| {
            if self.reachability.flow_work(precision) > EXPLAINING_WORK {
                return Ok(self.reachability.reachable()?.test(task).shortfall());
            } else if self.reachability.lacks_bits(precision) {
                return Err(Failure::Imprecise);
            }
            with_any!(self.endpoint_map(precision)?, map => map.shortfall(task, question))
        })
    }
}

impl NumericalMethod for Dense {
    fn kind(&self) -> Method {
        Method::Dense
    }

    fn highest_precision(&self) -> Precision {
        Precision::HIGHEST
    }

    fn work(&self, tasks: &[Task<'_>], question: &Question) -> Option<Work> {
        let system = &self.reachability.system;
        let Work { shared, per_task } = self.work_at(&tasks[0], Precision::DOUBLE);
        let samples = question.lengths.len().min(2) * Question::LENGTH_SAMPLES;
        Some(Work { shared, per_task: per_task + (3 * samples * system.states().pow(2)) as f64 })
    }

    fn solve<'a>(&'a self, batch: Batch<'a>) -> Vec<Attempt<Solved<'a>>> {
        let Batch { tasks, question, precision, tally, .. } = batch;
        if tasks[0].allowance.is_some() {
            return match self.endpoint_map(precision) {
                Ok(any) => with_any!(any, map => map.solve_within(batch)),
                Err(failure) => tasks.iter().map(|_| Err(failure.clone())).collect(),
            };
        }
        let known = self.reachability.feasibilities(tasks, question);
        let feasible =
            tasks.iter().zip(&known).filter_map(|(&task, one)| Some((task, *one.as_ref().ok()?)));
        let feasible = feasible.collect_vec();
        let mut refined = self.refined(&feasible, question, precision).into_iter().flatten();
        let refined =
            known.into_iter().map(|one| one.map(|_| refined.next().flatten())).collect_vec();
        let open = tasks.iter().zip(&refined).filter(|pair| matches!(pair.1, Ok(None)));
        let open = open.map(|pair| *pair.0).collect_vec();
        if let done @ 1.. = refined.iter().flatten().flatten().count() {
            tally(done);
        }
        let is_futile = open.is_empty() || self.reachability.lacks_bits(precision);
        let mut rest =
            match if is_futile { Err(Failure::Imprecise) } else { self.endpoint_map(precision) } {
                Ok(any) => with_any!(any, map => map.solve_exactly(&open, question, tally)),
                Err(failure) => open.iter().map(|_| Err(failure.clone())).collect(),
            }
            .into_iter();
        refined.into_iter().filter_map(|one| one.transpose().or_else(|| rest.next())).collect()
    }

    fn propagator(&self, intervals: Option<usize>, precision: Precision) -> Attempt<AnyPropagator> {
        let shared = &self.reachability;
        let make =
            || Ok(at_precision!(precision, T => propagator::<T>(shared, intervals, precision)?));
        match intervals {
            Some(_) => make(),
            // Then the solve has kept its tree whole.
            None if shared.system.state_cost.is_some()
                || precision == Precision::DOUBLE && keeps_tree(shared) =>
            {
                Ok(map_any!(self.endpoint_map(precision)?, map => map.tree.clone() as _))
            }
            None => self.propagators.get(precision, make).clone(),
        }
    }

    fn input_sets<'a>(
        &'a self,
        task: Task<'a>,
        question: &'a Question,
    ) -> Option<Attempt<Box<dyn InputSets + 'a>>> {
        let Reachability { system, settings, .. } = &*self.reachability;
        let find = move |precision| {
            afford_input_gramians(&self.reachability, precision)?;
            Ok(map_any!(self.endpoint_map(precision)?, map => map.gramian_of_each_input(task)?))
        };
        let sums = || {
            let AnyPrecision::Double(rough) = find(Precision::DOUBLE)? else {
                return Err(Failure::Imprecise);
            };
            let finer = Some((&**system, Box::new(find) as _));
            Ok(Box::new(GramianSums::new(rough, finer, (task, question, settings), Method::Dense))
                as _)
        };
        Some(sums())
    }
}
