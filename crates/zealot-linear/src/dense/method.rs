//! One system under the dense method, with what its questions share.

use std::sync::{Arc, OnceLock};

use zealot_numbers::parallel::PerPrecision;
use zealot_numbers::{
    AnyPrecision, Big, DoubleDouble, Precision, Scalar, Sparse, at_precision, map_any, with_any,
};

use super::endpoint::EndpointMap;
use super::plan::FlowPlan;
use super::rounds::Rounds;
use super::tree::{FlowRequest, FlowTree, Forcings};
use crate::exact::Reachable;
use crate::failure::{Attempt, Failure};
use crate::limit::Limit;
use crate::method::{AnyInputGramians, AnyPropagator, NumericalMethod, Solved, Work};
use crate::paths::Propagator;
use crate::problem::{Question, System, Task};
use crate::settings::{Method, Settings};

type AnyEndpointMap = AnyPrecision<EndpointMap<f64>, EndpointMap<DoubleDouble>, EndpointMap<Big>>;

pub(crate) struct Dense {
    pub(super) system: Arc<System>,
    pub(super) settings: Settings,
    maps: PerPrecision<Attempt<Box<AnyEndpointMap>>>,
    /// For paths that are not sampled.
    propagators: PerPrecision<Attempt<AnyPropagator>>,
    /// What the inputs reach, and what is reached with none, which is nothing.
    pub(super) reachable: [OnceLock<Result<Reachable, Limit>>; 2],
    pub(super) foreseen_limit: OnceLock<Result<(), Limit>>,
}

impl Dense {
    pub(crate) fn new(system: &Arc<System>, settings: &Settings) -> Self {
        let (maps, propagators, reachable, foreseen_limit) = Default::default();
        Self {
            system: system.clone(),
            settings: settings.clone(),
            maps,
            propagators,
            reachable,
            foreseen_limit,
        }
    }

    pub(super) fn endpoint_map(&self, precision: Precision) -> Attempt<&AnyEndpointMap> {
        let (system, settings) = (&self.system, &self.settings);
        let make = || {
            Ok(Box::new(
                at_precision!(precision, T => EndpointMap::<T>::new(system, precision, settings)?),
            ))
        };
        self.maps.get(precision, make).as_deref().map_err(Failure::clone)
    }

    /// What that costs.
    pub(super) fn flow_work(&self, precision: Precision) -> f64 {
        let (inputs, is_forced) =
            (self.system.inputs.count(), self.system.only_disturbed.is_none());
        FlowPlan::new(&self.system, None, inputs, is_forced, precision).work
    }

    /// What each task costs after that, with no path.
    pub(super) fn solving_work(&self, task: &Task<'_>, precision: Precision) -> f64 {
        let outputs = self.system.outputs.count() as f64;
        let solves = if task.allowed_miss.is_some() { 10.0 * (outputs / 24.0 + 4.0) } else { 1.0 };
        solves * (outputs + 100.0) * (outputs + 20.0) * precision.loop_cost()
    }

    pub(super) fn new_propagator<T: Scalar>(
        &self,
        intervals: Option<usize>,
        precision: Precision,
    ) -> Attempt<Arc<dyn Propagator<T>>> {
        let Self { system, settings, .. } = self;
        if system.is_averaging() {
            return Ok(match const { T::LANES > 1 } {
                true => Arc::new(Rounds::<T, 8>::new(system, precision, settings)?),
                false => Arc::new(Rounds::<T, 1>::new(system, precision, settings)?),
            });
        }
        let mut request =
            FlowRequest { intervals, is_kept: true, ..FlowRequest::gramian(system, precision) };
        match intervals {
            Some(_) if system.is_forced() => request.forcings = Forcings::All,
            // The energies of the inputs take the costates alone.
            None if system.state_cost.is_none() => request.inputs = Sparse::empty(system.states()),
            _ => {}
        }
        Ok(Arc::new(FlowTree::new(system, &request, precision, settings)?))
    }
}

impl NumericalMethod for Dense {
    fn kind(&self) -> Method {
        Method::Dense
    }

    fn highest_precision(&self) -> Precision {
        Precision::HIGHEST
    }

    fn work(&self, tasks: &[Task<'_>], question: &Question, precision: Precision) -> Option<Work> {
        let samples = question.lengths.len().min(2) * Question::LENGTH_SAMPLES;
        let following =
            (3 * samples * self.system.states().pow(2)) as f64 * precision.product_cost();
        Some(Work {
            shared: self.flow_work(precision),
            per_task: self.solving_work(&tasks[0], precision) + following,
        })
    }

    fn solve<'a>(
        &'a self,
        tasks: &[Task<'a>],
        question: &Question,
        precision: Precision,
        _: f64,
    ) -> Vec<Attempt<Solved<'a>>> {
        let is_exact = tasks[0].allowed_miss.is_none();
        let is_futile = is_exact
            && (self.feasibilities(tasks, question).iter().all(Result::is_err)
                || self.lacks_bits(precision));
        match if is_futile { Err(Failure::Imprecise) } else { self.endpoint_map(precision) } {
            Ok(any) if is_exact => with_any!(any, map => self.solve_exactly(map, tasks, question)),
            Ok(any) => with_any!(any, map => self.solve_within(map, tasks, question)),
            Err(failure) if is_exact => self
                .feasibilities(tasks, question)
                .into_iter()
                .map(|one| one.and(Err(failure.clone())))
                .collect(),
            Err(failure) => tasks.iter().map(|_| Err(failure.clone())).collect(),
        }
    }

    fn propagator(&self, intervals: Option<usize>, precision: Precision) -> Attempt<AnyPropagator> {
        let make =
            || Ok(at_precision!(precision, T => self.new_propagator::<T>(intervals, precision)?));
        match intervals {
            Some(_) => make(),
            // The tree of a state cost is always kept whole.
            None if self.system.state_cost.is_some() => {
                Ok(map_any!(self.endpoint_map(precision)?, map => map.tree.clone() as _))
            }
            None => self.propagators.get(precision, make).clone(),
        }
    }

    fn input_gramians(
        &self,
        task: Task<'_>,
        precision: Precision,
    ) -> Option<Attempt<AnyInputGramians<'_>>> {
        let find = || {
            self.afford_input_gramians(precision)?;
            Ok(
                map_any!(self.endpoint_map(precision)?, map => self.gramian_of_each_input(map, task)?),
            )
        };
        Some(find())
    }
}
