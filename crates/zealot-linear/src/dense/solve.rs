//! From the endpoint map to each task's energies, and to the controls whose paths are asked for.

use itertools::{Itertools, izip};
use zealot_numbers::parallel::{self, kept};
use zealot_numbers::{Precision, Scalar, Size};

use super::endpoint::EndpointMap;
use super::method::Dense;
use crate::certify::Certifier;
use crate::energy::{AffineGap, CholeskyFactor, Costate, Optima, OutputVector, TrustRegion};
use crate::exact::Feasibility;
use crate::failure::{Attempt, Failure};
use crate::limit::Limit;
use crate::method::Solved;
use crate::paths::{Control, Controls, Superposition};
use crate::problem::{Amplitude, Answer, Question, Task};

/// Tasks that go through the factor as one matrix.
const BLOCK: usize = 48;

/// Outputs that settle all the others, and their Gramian.
pub(super) struct IndependentOutputs<T> {
    pub(super) kept: Vec<usize>,
    pub(super) factor: CholeskyFactor<T>,
}

impl Dense {
    /// A Gramian that is certainly positive definite proves that every output can be reached.
    /// Otherwise the exact rank says which to keep, and so whether more precision can help.
    pub(super) fn independent<'m, T: Scalar>(
        &self,
        map: &'m EndpointMap<T>,
    ) -> Attempt<&'m IndependentOutputs<T>> {
        let of = |kept: Vec<usize>| {
            let factor = CholeskyFactor::of_outputs(map.gramian(), &kept, map.error);
            Ok(IndependentOutputs { kept, factor: factor.ok_or(Failure::Imprecise)? })
        };
        let factor = || {
            let is_first = map.error.precision == Precision::DOUBLE && !self.ranks_first();
            match is_first.then(|| of((0..self.system.outputs.count()).collect())) {
                Some(tried) if tried.is_ok() || self.reachable()?.is_full() => tried,
                _ => of(self.reachable()?.kept.clone()),
            }
        };
        kept(&map.independent, factor).as_ref().map_err(Failure::clone)
    }

    /// As [`EndpointMap::response`], but exactly 0 if the outputs do not feel it.
    pub(super) fn response<T: Scalar>(
        &self,
        map: &EndpointMap<T>,
        disturbed: &[usize],
    ) -> (OutputVector<T>, Size) {
        let (response, size) = map.response(disturbed);
        if disturbed.is_empty()
            || T::norm(&response.values) <= response.error() && self.is_unfelt(disturbed)
        {
            return (OutputVector { scale: Size::ZERO, ..response.vanished() }, size);
        }
        (response, size)
    }

    /// With no miss allowed.
    pub(super) fn solve_exactly<'a, T: Scalar>(
        &'a self,
        map: &EndpointMap<T>,
        tasks: &[Task<'a>],
        question: &Question,
    ) -> Vec<Attempt<Solved<'a>>> {
        let independent = self.independent(map);
        let tally = self.settings.tally("tasks", map.error.precision.0, tasks.len());
        parallel::blocks(tasks, BLOCK, |tasks| {
            // Neighbours mostly have the same ends or the same disturbance, which is solved for once.
            let (ends, end_of) = runs(tasks, Task::shares_ends);
            let (sets, set_of) = runs(tasks, |a, b| a.disturbed == b.disturbed);
            let (gaps, feasibilities) = (map.gaps(&ends), self.feasibilities(tasks, question));
            let IndependentOutputs { kept, factor } = match &independent {
                Ok(independent) => independent,
                Err(failure) => {
                    let in_range = gaps.iter().map(|gap| self.check_range(map, gap)).collect_vec();
                    let fail = |(one, end): (Attempt<_>, usize)| {
                        one.and(in_range[end].clone()).and(Err(failure.clone()))
                    };
                    return feasibilities.into_iter().zip(end_of).map(fail).collect();
                }
            };
            let (responses, sizes): (Vec<_>, Vec<_>) =
                sets.iter().map(|task| self.response(map, task.disturbed)).unzip();
            let solved =
                factor.solve(&gaps.iter().chain(&responses).map(|all| all.on(kept)).collect_vec());
            let solve = |(&task, feasibility, end, set): (&Task<'a>, Attempt<_>, usize, usize)| {
                let (gap, response) = (&solved[end], &solved[gaps.len() + set]);
                let affine =
                    AffineGap { factor, gap, response, equilibrium: self.system.equilibrium };
                let only = if let Feasibility::Only(z) = feasibility? {
                    Some(Amplitude::Fixed(z))
                } else {
                    None
                };
                let optima = Optima::new(question, &|z| Ok(affine.optimum(only.unwrap_or(z))))?;
                let certifier = Certifier::new(&self.settings, map.error.precision);
                let answer =
                    optima.answer(question, only.is_none().then_some(&affine), certifier)?;
                let mut controls = self.controls(map, (task, sizes[set]), question, kept, &optima);
                if let Some(controls) = &mut controls
                    && question.lengths.len() > 1
                    && !self.system.is_discrete()
                {
                    let part = |costate: &Costate<T>, sign: f64| {
                        let states = self.on_states(map, kept, costate);
                        (states.iter().map(|entry| sign * entry.to_f64()).collect(), costate.spread)
                    };
                    controls.superposition = Some(Superposition {
                        constant: part(gap, 1.0),
                        slope: part(response, -1.0),
                    });
                }
                let rank = Some(kept.len()).filter(|&rank| rank < self.system.outputs.count());
                Ok(Solved { answer: Answer { rank, ..answer }, controls })
            };
            let outcomes = izip!(tasks, feasibilities, end_of, set_of).map(solve).collect();
            tally(tasks.len());
            outcomes
        })
    }

    /// With an allowed miss.
    pub(super) fn solve_within<'a, T: Scalar>(
        &'a self,
        map: &EndpointMap<T>,
        tasks: &[Task<'a>],
        question: &Question,
    ) -> Vec<Attempt<Solved<'a>>> {
        let (precision, all) =
            (map.error.precision, (0..self.system.outputs.count()).collect_vec());
        let afforded = self
            .settings
            .afford(precision.0, tasks.len() as f64 * self.solving_work(&tasks[0], precision));
        let tally = self.settings.tally("tasks", precision.0, tasks.len());
        parallel::map(tasks, |&task| {
            afforded.clone()?;
            let (response, size) = self.response(map, task.disturbed);
            let reduced = map.reduced([map.gaps(&[task]).remove(0), response]);
            let optima = Optima::new(question, &|z| {
                let optimum =
                    TrustRegion::new(&reduced, task.allowed_miss.unwrap_or(0.0), z).optimum();
                optimum.or_else(|failure| self.check_miss(map, task, z).and(Err(failure)))
            });
            tally(1);
            let (optima, certifier) = (optima?, Certifier::new(&self.settings, precision));
            let answer = optima.answer(question, None, certifier)?;
            Ok(Solved {
                answer,
                controls: self.controls(map, (task, size), question, &all, &optima),
            })
        })
    }

    /// E ≥ dᵢ² / Mᵢᵢ, so a vanishing diagonal entry settles the matter without more precision.
    fn check_range<T: Scalar>(&self, map: &EndpointMap<T>, gap: &OutputVector<T>) -> Attempt<()> {
        let noise = map.error.floor
            * if self.system.is_positive() { Size::two_to(-100.0) } else { map.error.entries };
        let least = gap.error() * 2.0;
        let is_past = |&output: &usize| {
            let (gap, entry) = (gap.values[output].size(), map.gramian()[(output, output)].size());
            gap > least && gap.squared() / (entry + noise) > Size::of(f64::MAX) * 4.0
        };
        if self.reachable()?.kept.iter().any(is_past) { Err(Limit::Range.into()) } else { Ok(()) }
    }

    /// If a path is asked for. The costates are on the `kept` outputs.
    fn controls<'a, T: Scalar>(
        &'a self,
        map: &EndpointMap<T>,
        (task, response): (Task<'a>, Size),
        question: &Question,
        kept: &[usize],
        optima: &Optima<T>,
    ) -> Option<Controls<'a>> {
        let followed = optima
            .0
            .iter()
            .filter(|(z, _)| question.lengths.contains(z) || question.signals.contains(z));
        let each = followed.map(|(z, optimum)| {
            (*z, Control::new(self.on_states(map, kept, &optimum.costate), optimum))
        });
        question.follows_paths().then(|| Controls {
            system: &self.system,
            task,
            scales: map.path_scales(&task, response, question, &self.settings),
            each: each.collect(),
            superposition: None,
        })
    }

    /// Cᵀν
    fn on_states<T: Scalar>(
        &self,
        map: &EndpointMap<T>,
        kept: &[usize],
        costate: &Costate<T>,
    ) -> Vec<T> {
        let mut states = vec![T::zero(); self.system.states()];
        for (&output, value) in kept.iter().zip(&costate.values) {
            map.outputs
                .row(output)
                .iter()
                .for_each(|(state, gain)| states[*state].add_product(gain, value));
        }
        states
    }
}

/// The first task of each run of alike ones, and the place of each task's run.
fn runs<'a>(
    tasks: &[Task<'a>],
    are_alike: fn(&Task<'a>, &Task<'a>) -> bool,
) -> (Vec<Task<'a>>, Vec<usize>) {
    let places =
        tasks.chunk_by(are_alike).enumerate().flat_map(|(place, run)| vec![place; run.len()]);
    (tasks.chunk_by(are_alike).map(|run| run[0]).collect(), places.collect())
}
