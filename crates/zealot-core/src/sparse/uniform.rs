//! From 0 to the same target at every state.
//!
//! The vector 1 is an eigenvector, and carries the whole target. The rest of a lever on r states,
//! b⊥ = b − (r/N)·1, is only to be cancelled, at a cost of z² b⊥ᵀ f(−A) b⊥.

use super::lanczos::Lanczos;
use super::laplacian::{Laplacian, ROUNDING};
use super::mode::Mode;
use crate::certify::{Certifier, Estimate, Setback};
use crate::error::Limit;
use crate::number::{Precision, Size};
use crate::settings::Settings;
use crate::task::{Answer, Question, Strength, Task, Time};

const MAX_ITERATIONS: usize = 10_000;

pub(crate) struct Uniform<'a> {
    pub(super) system: Laplacian<'a>,
    target: f64,
}

/// b⊥ᵀ f(−A) b⊥ for one lever.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Excess {
    pub(crate) members: usize,
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl<'a> Uniform<'a> {
    /// `None` for a task of another kind.
    pub(crate) fn new(task: &Task<'a>) -> Option<Self> {
        let (Time::Continuous(horizon), target) = (task.system.time, task.target[0]) else {
            return None;
        };
        let is_uniform = task.is_idle() && task.target.iter().all(|&other| other == target);
        let is_whole = task.inputs.is_permutation() && task.outputs.is_identity();
        let delta = task
            .system
            .uniform_decay()
            .filter(|_| is_uniform && is_whole && task.allowed_miss.is_none())?;
        Some(Self { system: Laplacian::new(task.system.links, horizon, delta), target })
    }

    pub(crate) fn solve(
        &self,
        lever: &[usize],
        question: &Question,
        settings: &Settings,
    ) -> Result<Answer, Setback> {
        let (members, nodes) = (lever.len(), self.system.strengths.len());
        if members == 0 || members == nodes {
            let excess = Excess { members, value: 0.0, error: 0.0 };
            let mut answer = self.answer(excess, question, settings)?;
            let lengths = self.lengths(&answer, members, &[], question);
            self.certify_lengths(&mut answer, &lengths, &lengths, 0.0, settings)?;
            return Ok(answer);
        }
        let mut lanczos = Lanczos::new(&self.system, lever);
        let mut earlier_lengths: Option<Vec<f64>> = None;
        let (mut next_check, mut allowed) = (8, 0.0);
        for iteration in 1..=MAX_ITERATIONS {
            settings.afford(53, iteration as f64 * self.system.product_work())?;
            lanczos.step();
            // Lengths settle later than the excess, and have no bound of their own.
            let truncation = if question.lengths.is_empty() {
                lanczos.truncation_bound()
            } else {
                lanczos.cautious_bound()
            };
            let digits = |error: f64| -error.log10().min(0.0) as usize;
            let wanted = digits(settings.tolerance) + 1;
            settings.report("Lanczos digits", 53, digits(truncation).min(wanted - 1), wanted);
            let just_converged = truncation <= allowed && earlier_lengths.is_none();
            if iteration < next_check && !just_converged && !lanczos.is_exhausted() {
                continue;
            }
            let rule = lanczos.rule().ok_or(Setback::Imprecise)?;
            let costs = rule.iter().map(|&(mode, weight)| {
                (weight * mode.cancelling_cost(), self.system.mode_error(mode))
            });
            let (value, rounding) = costs
                .fold((0.0, 0.0), |sums, (cost, error)| (sums.0 + cost, sums.1 + cost * error));
            let rounding = rounding + value * ROUNDING * (4 * iteration + nodes.isqrt()) as f64;
            // The optimal length and a length near it feel this error several times over.
            allowed =
                value * settings.tolerance / if question.lengths.is_empty() { 2.0 } else { 32.0 };
            next_check = iteration + (iteration / if truncation <= allowed { 8 } else { 2 }).max(4);
            if truncation > allowed {
                continue;
            }
            let excess = Excess { members, value, error: truncation + rounding };
            let mut answer = self.answer(excess, question, settings)?;
            let lengths = self.lengths(&answer, members, &rule, question);
            let earlier =
                if lanczos.is_exhausted() { Some(&lengths) } else { earlier_lengths.as_ref() };
            let certified = match earlier {
                Some(earlier) => self.certify_lengths(
                    &mut answer,
                    &lengths,
                    earlier,
                    excess.error / value,
                    settings,
                ),
                None if lengths.is_empty() => Ok(()),
                None => Err(Setback::Imprecise),
            };
            if certified.is_ok()
                || lanczos.is_exhausted()
                || earlier.is_some() && truncation < ROUNDING * ROUNDING * value
            {
                settings.report("Lanczos digits", 53, wanted, wanted);
                return certified.map(|()| answer);
            }
            earlier_lengths = Some(lengths);
        }
        let (count, max) = (MAX_ITERATIONS as u64 + 1, MAX_ITERATIONS as u64);
        if nodes <= Settings::MAX_DENSE_NODES {
            return Err(Setback::Imprecise);
        }
        Err(Limit::Count { what: "Lanczos iterations", count, max }.into())
    }

    /// E(z) = N (c − z ρ)² / w + z² q. Here ρ is the mean response to a unit strength, w the Gramian
    /// along 1, and q the excess.
    pub(crate) fn answer(
        &self,
        excess: Excess,
        question: &Question,
        settings: &Settings,
    ) -> Result<Answer, Setback> {
        let (target, nodes, mean) =
            (self.target, self.system.strengths.len() as f64, self.system.mode(0.0));
        let stiffness = nodes / mean.gramian(self.system.horizon);
        let response = excess.members as f64 / nodes * mean.response(self.system.horizon);
        let base = ROUNDING * (16.0 + 8.0 * (-self.system.delta * self.system.horizon).max(0.0));
        let (e0, e2) =
            (stiffness * target * target, stiffness * response * response + excess.value);
        if !(stiffness.is_normal()
            && (e0.is_normal() || target == 0.0)
            && (e2.is_normal() || excess.members == 0))
        {
            return Err(Setback::Imprecise);
        }
        let share = |part: f64| if e2 > 0.0 { part / e2 } else { 0.0 };
        let cheapest = target * share(stiffness * response);
        let minimum = if excess.members == 0 { e0 } else { e0 * share(excess.value) };

        let mut certifier = Certifier::new(settings, Precision::DOUBLE);
        let mut certify = |value: f64, error: f64, scale: f64| {
            certifier.certify(Estimate::new(
                &value,
                Size::of(error + base * value.abs()),
                Size::of(scale),
            ))
        };
        let e1 = -2.0 * stiffness * target * response;
        let parabola =
            [certify(e0, 0.0, e0)?, certify(e1, 0.0, e1)?, certify(e2, excess.error, e2)?];
        let cheapest = certify(cheapest, cheapest.abs() * share(excess.error), cheapest)?;
        let minimum_energy = certify(minimum, e0 * share(excess.error), e0)?;
        let energies = question.energies.iter().map(|&strength| {
            let Strength::Fixed(strength) = strength else { return Ok(minimum_energy) };
            let (gap, pulled) = (target - strength * response, (strength * response).abs());
            let slip = base * pulled;
            let error =
                stiffness * slip * (2.0 * gap.abs() + slip) + strength * strength * excess.error;
            certify(
                stiffness * gap * gap + strength * strength * excess.value,
                error,
                e0 + strength * strength * e2,
            )
        });
        let energies = energies.collect::<Result<_, _>>()?;
        let (parabola, cheapest, accuracy) = (Some(parabola), Some(cheapest), certifier.accuracy);
        Ok(Answer { parabola, cheapest, energies, accuracy, ..Answer::default() })
    }

    /// The squared move between two samples is a quadratic form too, so the same rule gives it.
    fn lengths(
        &self,
        answer: &Answer,
        members: usize,
        rule: &[(Mode, f64)],
        question: &Question,
    ) -> Vec<f64> {
        let (nodes, mean, steps) = (
            self.system.strengths.len() as f64,
            self.system.mode(0.0),
            Question::LENGTH_SAMPLES - 1,
        );
        let time = |step: usize| self.system.horizon * (step as f64 / steps as f64);
        let length = |&strength: &Strength| {
            let strength = if let Strength::Fixed(strength) = strength {
                strength
            } else {
                answer.cheapest.unwrap_or_default()
            };
            let piece = |step: usize| {
                let moved = |mode: Mode, target, pull| {
                    mode.state(time(step + 1), target, pull) - mode.state(time(step), target, pull)
                };
                let along = moved(mean, self.target, strength * members as f64 / nodes);
                let across: f64 = rule
                    .iter()
                    .map(|&(mode, weight)| weight * moved(mode, 0.0, strength).powi(2))
                    .sum();
                (nodes * along * along + across).sqrt()
            };
            (0..steps).map(piece).sum()
        };
        question.lengths.iter().map(length).collect()
    }

    /// The change since an `earlier` rule, which is several iterations worse, bounds the error.
    fn certify_lengths(
        &self,
        answer: &mut Answer,
        lengths: &[f64],
        earlier: &[f64],
        relative_error: f64,
        settings: &Settings,
    ) -> Result<(), Setback> {
        let mut certifier = Certifier::new(settings, Precision::DOUBLE);
        let relative =
            4.0 * relative_error + 400.0 * ROUNDING + self.system.mode_error(self.system.mode(0.0));
        let certify = |(&length, &earlier): (&f64, &f64)| {
            let error = 4.0 * (length - earlier).abs() + relative * length;
            certifier.certify(Estimate::new(&length, Size::of(error), Size::of(length)))
        };
        answer.lengths = lengths.iter().zip(earlier).map(certify).collect::<Result<_, _>>()?;
        answer.accuracy = answer.accuracy.worst(certifier.accuracy);
        Ok(())
    }
}
