//! One trajectory in full: states, signals and each driver's energy.

use super::continuous::Generator;
use super::measure::{Basis, Drift, fan, lane};
use super::rounds::Bundle;
use super::sampling::Sampler;
use super::steering::{Course, Steering};
use super::system::Problem;
use crate::linalg::{Matrix, combine};
use crate::number::{Attempt, NEGLIGIBLE, Real, Setback, Size};
use crate::settings::check_dense_size;
use crate::{Belief, Dynamics, Error, Limit, Trajectory};

/// The most opinions that one trajectory holds: nodes times samples.
const MAX_VALUES: u64 = 50_000_000;

pub(crate) fn trajectory(
    problem: Problem<'_>,
    influenced: &[usize],
    belief: Belief,
    samples: usize,
) -> Result<Trajectory, Error> {
    let nodes = problem.network.node_count();
    check_dense_size(nodes)?;
    let times = sample_times(problem.model.dynamics, nodes, samples)?;
    Tracer { problem, influenced, belief, times }.climb(problem.settings)
}

/// `samples` even times up to the horizon, or every round.
pub(super) fn sample_times(
    dynamics: Dynamics,
    nodes: usize,
    samples: usize,
) -> Result<Vec<f64>, Error> {
    let (steps, end) = match dynamics {
        Dynamics::Continuous { .. } if samples < 2 => {
            return Err(Error::argument("samples", "2 or more", samples));
        }
        Dynamics::Continuous { horizon, .. } => (samples as u64 - 1, horizon),
        Dynamics::Conformity { rounds } => (rounds, rounds as f64),
    };
    Limit::check_count(
        "values in a trajectory",
        (steps + 1).saturating_mul(nodes as u64),
        MAX_VALUES,
    )?;
    Ok((0..steps).map(|step| step as f64 * end / steps as f64).chain([end]).collect())
}

struct Tracer<'a> {
    problem: Problem<'a>,
    influenced: &'a [usize],
    belief: Belief,
    times: Vec<f64>,
}

#[derive(Default)]
struct Samples {
    states: Vec<Vec<f64>>,
    signals: Vec<Vec<f64>>,
    driver_energies: Vec<f64>,
}

impl Attempt for Tracer<'_> {
    type Output = Trajectory;

    fn at<T: Real>(&mut self) -> Result<Trajectory, Setback> {
        let steering = self.problem.steering::<T>(self.influenced)?;
        let course = steering.course(self.belief);
        let mut certifier = self.problem.certifier::<T>();
        let energy = certifier.certify(steering.energy(&course))?;
        let belief = match self.belief {
            Belief::Fixed(belief) => belief,
            Belief::Optimal => certifier.certify(steering.optimal_belief())?,
        };

        // However far the path swings out, it must end on the target.
        let gramian = &steering.system.gramian;
        let drift = Drift::new::<T, T>(self.problem, &steering, &course, Basis::Nodes);
        let consensus = self.problem.model.consensus;
        let target = Size::of(if consensus == 0.0 { belief } else { consensus });
        let swing = (gramian.norm * energy).sqrt() * (self.times.len() as f64 / 100.0).max(1.0);
        certifier.admit(drift.state_error(swing), target)?;
        let whole = Size::of(energy) + gramian.product_scale(&course.gap, &course.gap) * NEGLIGIBLE;
        let spread = course.gap.spread;
        certifier
            .admit(drift.signal * whole.sqrt() * 2.0 + drift.relative * spread * spread, whole)?;

        let Samples { states, signals, driver_energies } = match self.problem.model.dynamics {
            Dynamics::Continuous { horizon, delta } => {
                self.sample(&steering, course, horizon, delta)?
            }
            Dynamics::Conformity { rounds } => self.run(&steering, &course, rounds)?,
        };
        if !states.iter().chain(&signals).flatten().all(|value| value.is_finite()) {
            return Err(Limit::Range.into());
        }
        let times = self.times.clone();
        Ok(Trajectory {
            belief,
            times,
            states,
            signals,
            energy,
            driver_energies,
            accuracy: certifier.accuracy,
        })
    }
}

impl Tracer<'_> {
    fn at_drivers<T: Real>(&self, vector: &[T]) -> Vec<f64> {
        self.problem.model.drivers.iter().map(|&node| vector[node].to_f64()).collect()
    }

    fn sample<T: Real>(
        &self,
        steering: &Steering<'_, T>,
        course: Course<T>,
        horizon: f64,
        delta: f64,
    ) -> Result<Samples, Limit> {
        let generator = Generator { network: self.problem.network, delta };
        let costate = &course.gap.costate;
        // ∫ uᵢ² dt is a diagonal entry of the Gramian whose source is ν νᵀ.
        let source =
            Matrix::from_fn(costate.len(), costate.len(), |i, j| costate[i].clone() * &costate[j]);
        let spent = generator.flow(&T::of(horizon), &source, self.problem.settings)?.gramian;
        let spent_by = |&node: &usize| spent[(node, node)].to_f64().max(0.0);
        let mut samples = Samples {
            driver_energies: self.problem.model.drivers.iter().map(spent_by).collect(),
            ..Samples::default()
        };

        let sampler = Sampler {
            problem: self.problem,
            generator,
            horizon,
            agreement: &steering.system.agreement.costate,
        };
        let stepper = sampler.stepper(self.times.len() - 1)?;
        let mix = |columns: &Matrix<T>| {
            let mut mixed = costate.clone();
            combine(
                &mut mixed,
                &steering.consensus,
                columns.column(0),
                &course.belief,
                columns.column(1),
            );
            mixed
        };
        sampler.follow(&stepper, &[fan(steering, &[])], |states, costates| {
            samples.states.push(mix(states).iter().map(T::to_f64).collect());
            samples.signals.push(self.at_drivers(&mix(costates)));
        });
        Ok(samples)
    }

    fn run<T: Real>(
        &self,
        steering: &Steering<'_, T>,
        course: &Course<T>,
        rounds: u64,
    ) -> Result<Samples, Limit> {
        let nodes = self.problem.network.node_count();
        let mut samples = Samples { states: vec![vec![0.0; nodes]], ..Samples::default() };
        let mut spent = vec![T::zero(); self.problem.model.drivers.len()];
        let lanes = [lane::<T, T>(steering, course)];
        Bundle::<T, 1>::new(self.problem, rounds, &lanes)?.run_forward(|_, states, signals| {
            samples.states.push(states.iter().map(|state| state.0[0].to_f64()).collect());
            samples.signals.push(signals.iter().map(|signal| signal.0[0].to_f64()).collect());
            for (sum, signal) in spent.iter_mut().zip(signals) {
                sum.add_product(&signal.0[0], &signal.0[0]);
            }
        });
        samples.driver_energies = spent.iter().map(T::to_f64).collect();
        Ok(samples)
    }
}
