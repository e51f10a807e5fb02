//! What is measured along a trajectory.
//!
//! Following a trajectory loses only half as many digits as solving for it. So it has a ladder of
//! its own, and mostly runs in `f64` from a costate that needed more.

use rayon::prelude::*;

use super::continuous::Generator;
use super::modes;
use super::rounds::{self, Lane};
use super::sampling::{self, Fan, Sampler};
use super::steering::{Course, Steering};
use super::system::{Problem, Pull};
use crate::linalg::norm;
use crate::number::{DoubleDouble, Estimate, Real, Setback, Size};
use crate::{Accuracy, Belief, Dynamics, Limit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Measure {
    /// Σ ‖x(tₖ₊₁) − x(tₖ)‖
    Length,
    /// ∫ uᵀu dt, or Σ uᵀu.
    SignalEnergy,
}

/// What a path is followed in. The first is the most accurate, and the others are quicker.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Basis {
    Nodes,
    /// In continuous time, the eigenvectors: there Φ is diagonal, and lengths are the same.
    Modes,
    /// Under conformity, the signal at z = c and its change with z, which serve every belief.
    Parts,
}

/// A measure as followed at one precision.
pub(super) struct Followed<U> {
    pub(super) value: U,
    /// The error of the quadrature, if there is one.
    pub(super) truncation: Size,
}

type Outcome = Result<(Vec<f64>, Accuracy), Setback>;

struct Job<'a, T> {
    steering: &'a Steering<'a, T>,
    courses: Vec<Course<T>>,
    outcome: Outcome,
}

/// For each steering, the measure at each belief.
pub(super) fn measure<T: Real>(
    problem: Problem<'_>,
    kind: Measure,
    steerings: &[&Steering<'_, T>],
    beliefs: &[Belief],
) -> Vec<Outcome> {
    let job = |&steering| Job {
        steering,
        courses: beliefs.iter().map(|&belief| steering.course(belief)).collect(),
        outcome: Err(Setback::Imprecise),
    };
    let mut jobs: Vec<Job<'_, T>> = steerings.par_iter().with_min_len(8).map(job).collect();
    let continuous = matches!(problem.model.dynamics, Dynamics::Continuous { .. });
    if continuous && kind == Measure::Length {
        follow::<T, f64>(problem, kind, Basis::Modes, &mut jobs);
    }
    // z* may be too near c for their difference to survive rounding.
    if !continuous
        && kind == Measure::SignalEnergy
        && beliefs.len() > 2
        && !beliefs.contains(&Belief::Optimal)
    {
        follow::<T, f64>(problem, kind, Basis::Parts, &mut jobs);
    }
    follow::<T, f64>(problem, kind, Basis::Nodes, &mut jobs);
    if T::BITS > f64::MANTISSA_DIGITS {
        follow::<T, DoubleDouble>(problem, kind, Basis::Nodes, &mut jobs);
    }
    if T::BITS > DoubleDouble::BITS {
        follow::<T, T>(problem, kind, Basis::Nodes, &mut jobs);
    }
    jobs.into_iter().map(|job| job.outcome).collect()
}

/// Follows the unsettled jobs at the precision of `U`.
fn follow<T: Real, U: Real>(
    problem: Problem<'_>,
    kind: Measure,
    basis: Basis,
    jobs: &mut [Job<'_, T>],
) {
    let mut pending: Vec<_> =
        jobs.iter_mut().filter(|job| matches!(job.outcome, Err(Setback::Imprecise))).collect();
    let Some(first) = pending.first() else { return };
    let followed: Result<Vec<Followed<U>>, Limit> = match problem.model.dynamics {
        Dynamics::Continuous { horizon, delta } if basis == Basis::Modes => {
            let Some(modes) = problem.modes(pending.len()) else { return };
            let lengths = sampled(problem, horizon, delta, &pending, |sampler, fans| {
                modes::lengths(modes, sampler, fans)
            });
            Ok(lengths
                .into_iter()
                .map(|length| Followed { value: U::of(length), truncation: Size::ZERO })
                .collect())
        }
        Dynamics::Continuous { horizon, delta } => {
            sampled(problem, horizon, delta, &pending, |sampler, fans| match kind {
                Measure::Length => sampler.lengths(fans),
                Measure::SignalEnergy => sampler.signal_energies(fans),
            })
        }
        Dynamics::Conformity { rounds } if basis == Basis::Parts => {
            signal_energies_by_parts(problem, rounds, &pending)
        }
        Dynamics::Conformity { rounds } => {
            let lanes = pending
                .iter()
                .flat_map(|job| job.courses.iter().map(|course| lane(job.steering, course)));
            rounds::measure(problem, rounds, kind, &lanes.collect::<Vec<_>>())
        }
    };
    let followed = match followed {
        Ok(followed) => followed,
        Err(limit) => {
            return pending.into_iter().for_each(|job| job.outcome = Err(limit.clone().into()));
        }
    };
    let beliefs = first.courses.len();
    for (job, followed) in pending.iter_mut().zip(followed.chunks(beliefs)) {
        let mut certifier = problem.certifier::<T>();
        let certify = |(course, followed): (&Course<T>, &Followed<U>)| {
            let drift = Drift::new::<T, U>(problem, job.steering, course, basis);
            let gramian = &job.steering.system.gramian;
            let size = followed.value.size();
            let (error, scale) = match kind {
                Measure::Length => (drift.state_error(size), course.gap.gross_length),
                Measure::SignalEnergy => (
                    drift.signal * (size.sqrt() * 2.0 + drift.signal) + drift.relative * size,
                    gramian.product_scale(&course.gap, &course.gap),
                ),
            };
            certifier.certify(Estimate::new(&followed.value, error + followed.truncation, scale))
        };
        let values = job.courses.iter().zip(followed).map(certify).collect::<Result<_, _>>();
        job.outcome = values.map(|values| (values, certifier.accuracy));
    }
}

/// What `run` makes of the jobs in continuous time, with their costates in `U`.
fn sampled<T: Real, U: Real, R>(
    problem: Problem<'_>,
    horizon: f64,
    delta: f64,
    jobs: &[&mut Job<'_, T>],
    run: impl FnOnce(&Sampler<'_, U>, &[Fan<'_, U>]) -> R,
) -> R {
    let (generator, agreement) = (
        Generator { network: problem.network, delta },
        &cast(&jobs[0].steering.system.agreement.costate),
    );
    let fans: Vec<Fan<'_, U>> = jobs.iter().map(|job| fan(job.steering, &job.courses)).collect();
    run(&Sampler { problem, generator, horizon, agreement }, &fans)
}

/// Σ uᵀu, where u = a + (c − z) b.
fn signal_energies_by_parts<T: Real, U: Real>(
    problem: Problem<'_>,
    rounds: u64,
    jobs: &[&mut Job<'_, T>],
) -> Result<Vec<Followed<U>>, Limit> {
    let parts = jobs.iter().flat_map(|Job { steering, .. }| {
        let slope = Course { belief: T::zero(), gap: steering.response.clone() };
        [
            lane(steering, &steering.course(Belief::Fixed(problem.model.consensus))),
            lane(steering, &slope),
        ]
    });
    let products = rounds::pair_products::<U>(problem, rounds, &parts.collect::<Vec<_>>())?;
    let mut followed = Vec::new();
    for (job, [aa, ab, bb]) in jobs.iter().zip(products) {
        for course in &job.courses {
            let offset: U = (job.steering.consensus.clone() - &course.belief).cast();
            let value = (offset.clone() * &bb + U::of(2.0) * &ab) * &offset + &aa;
            // The three sums may cancel.
            let gross = aa.size().sqrt() + offset.size() * bb.size().sqrt();
            let rounding = U::ROUNDING * (rounds as f64 + problem.model.drivers.len() as f64 + 8.0)
                + rounds::slip::<U>(problem, rounds) * 2.0;
            followed.push(Followed { value, truncation: rounding * gross * gross });
        }
    }
    Ok(followed)
}

fn cast<T: Real, U: Real>(vector: &[T]) -> Vec<U> {
    vector.iter().map(T::cast).collect()
}

pub(super) fn fan<'a, T: Real, U: Real>(
    steering: &Steering<'a, T>,
    courses: &[Course<T>],
) -> Fan<'a, U> {
    Fan {
        influenced: steering.influenced,
        response: cast(&steering.response.costate),
        beliefs: courses.iter().map(|course| course.belief.cast()).collect(),
    }
}

pub(super) fn lane<'a, T: Real, U: Real>(
    steering: &Steering<'a, T>,
    course: &Course<T>,
) -> Lane<'a, U> {
    let mut costate = course.gap.costate.clone();
    if let Pull::OneSet { roots, .. } = &steering.system.pull {
        costate.iter_mut().zip(roots).for_each(|(entry, root)| *entry = entry.clone() * root);
    }
    Lane {
        influenced: steering.influenced,
        belief: course.belief.cast(),
        costate: cast(&costate),
        signal_norm: norm(&course.gap.whitened),
    }
}

/// How far a followed trajectory strays from the true one.
pub(super) struct Drift {
    /// The error of the signal, in the norm whose square is the energy.
    pub(super) signal: Size,
    /// The most that a signal of norm 1 can move the state, or add to the length of its path.
    gain: Size,
    /// The rounding of the steps themselves.
    pub(super) relative: Size,
    /// How far the zealot alone would move the state.
    pull: Size,
}

impl Drift {
    /// For a course solved in `T` and followed in `U`.
    pub(super) fn new<T: Real, U: Real>(
        problem: Problem<'_>,
        steering: &Steering<'_, T>,
        course: &Course<T>,
        basis: Basis,
    ) -> Self {
        let gramian = &steering.system.gramian;
        let (duration, steps, reach) = match (problem.model.dynamics, &steering.system.pull) {
            (Dynamics::Conformity { rounds }, Pull::OneSet { roots, .. }) => {
                let least_root = roots.iter().map(T::size).reduce(Size::min).unwrap_or(Size::ONE);
                (rounds as f64, rounds as f64, gramian.norm.sqrt() / least_root)
            }
            (Dynamics::Continuous { horizon, .. }, _) => {
                (horizon, sampling::STEP_ROUNDINGS, gramian.norm.sqrt())
            }
            (Dynamics::Conformity { .. }, Pull::Additive(_)) => {
                unreachable!("conformity has one set a system")
            }
        };
        // Computed eigenvectors are off by about √N roundings, and every step repeats that.
        let nodes = problem.network.node_count() as f64;
        let rounding = U::ROUNDING * if basis == Basis::Modes { 3.0 * nodes.sqrt() } else { 1.0 };
        let felt = gramian.flow_error / T::ROUNDING * rounding;
        let relative = felt + rounding * steps;
        let mut solving = gramian.signal_error(&course.gap);
        let spread = match (basis, &steering.system.pull) {
            (Basis::Nodes, Pull::OneSet { .. }) => course.gap.spread,
            (Basis::Nodes, Pull::Additive(_)) => course.gap.gross_spread,
            (Basis::Parts, _) => {
                let agreeing = steering.course(Belief::Fixed(problem.model.consensus));
                let offset = (steering.consensus.clone() - &course.belief).size();
                solving = gramian.signal_error(&agreeing.gap)
                    + offset * gramian.signal_error(&steering.response);
                agreeing.gap.spread + offset * steering.response.spread
            }
            // A change of basis mixes the nodes, so the grading of W no longer helps.
            (Basis::Modes, _) => {
                reach
                    * (steering.consensus.size() * norm(&steering.system.agreement.costate)
                        + course.belief.size() * norm(&steering.response.costate))
            }
        };
        let slip = match problem.model.dynamics {
            Dynamics::Conformity { rounds } => {
                rounds::slip::<U>(problem, rounds) * norm(&course.gap.whitened)
            }
            Dynamics::Continuous { .. } => Size::ZERO,
        };
        Self {
            signal: solving + (felt + rounding * steps.sqrt()) * spread + slip,
            gain: Size::of(duration.sqrt()) + reach,
            relative,
            pull: course.gap.gross_length * reach / gramian.norm.sqrt(),
        }
    }

    /// The error of a path's length, or of its farthest state, given that size.
    pub(super) fn state_error(&self, size: Size) -> Size {
        self.gain * self.signal + self.relative * (size + self.pull)
    }
}
