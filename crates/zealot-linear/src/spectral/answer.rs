//! Energies and lengths from integrals over the spectral measure of b⊥.

use zealot_numbers::{Precision, Size};

use super::laplacian::Laplacian;
use crate::certify::{Certifier, Estimate};
use crate::energy::certified_answer;
use crate::failure::{Attempt, Failure};
use crate::polynomial::ROUNDING;
use crate::problem::{Amplitude, Answer, Question};
use crate::settings::Settings;

/// What it costs to cancel b⊥ at a unit amplitude: q = b⊥ᵀ f(−A) b⊥.
#[derive(Debug, Clone, Copy)]
pub(super) struct CancellingCost {
    /// r
    pub(super) members: usize,
    pub(super) value: f64,
    pub(super) error: f64,
}

impl Laplacian {
    /// E(z) = N (c − z ρ)² / w + z² q. Here c is the `target`, ρ the mean response to a unit
    /// amplitude, and w the Gramian along 1.
    pub(super) fn answer(
        &self,
        target: f64,
        cost: CancellingCost,
        question: &Question,
        settings: &Settings,
    ) -> Attempt<Answer> {
        let (size, mean) = (self.size() as f64, self.mode(0.0));
        let stiffness = size / mean.gramian(self.horizon);
        let response = cost.members as f64 / size * mean.response(self.horizon);
        let (e0, e2) = (stiffness * target * target, stiffness * response * response + cost.value);
        if !(stiffness.is_normal()
            && (e0.is_normal() || target == 0.0)
            && (e2.is_normal() || cost.members == 0))
        {
            return Err(Failure::Imprecise);
        }
        let relative = ROUNDING * (16.0 + 8.0 * (-self.delta * self.horizon).max(0.0));
        let estimate = |value: f64, error: f64, scale: f64| {
            Estimate::new(&value, Size::of(error + relative * value.abs()), Size::of(scale))
        };
        let share = |part: f64| if e2 > 0.0 { part / e2 } else { 0.0 };
        let at = |amplitude| match amplitude {
            Amplitude::Optimal => {
                let (z, least) = (
                    target * share(stiffness * response),
                    if cost.members == 0 { e0 } else { e0 * share(cost.value) },
                );
                [
                    estimate(z, z.abs() * share(cost.error), z),
                    estimate(least, e0 * share(cost.error), e0),
                ]
            }
            Amplitude::Fixed(z) => {
                let (gap, gap_error) = (target - z * response, relative * (z * response).abs());
                let error =
                    stiffness * gap_error * (2.0 * gap.abs() + gap_error) + z * z * cost.error;
                [
                    estimate(z, 0.0, z),
                    estimate(stiffness * gap * gap + z * z * cost.value, error, e0 + z * z * e2),
                ]
            }
        };
        let e1 = -2.0 * stiffness * target * response;
        let parabola = [estimate(e0, 0.0, e0), estimate(e1, 0.0, e1), estimate(e2, cost.error, e2)];
        certified_answer(
            question,
            question.parabola.then_some(parabola),
            &at,
            Certifier::new(settings, Precision::DOUBLE),
        )
    }

    /// Those that the question asks for, from the `squares` of the moves at right angles to 1, for a
    /// unit amplitude.
    pub(super) fn lengths(
        &self,
        target: f64,
        members: usize,
        squares: &[f64],
        question: &Question,
        answer: &Answer,
    ) -> Vec<f64> {
        let (size, [of_target, of_pull]) = (self.size() as f64, &self.mean_moves);
        let length = |&z: &Amplitude| {
            let z = if let Amplitude::Fixed(z) = z {
                z
            } else {
                answer.optimal_amplitude.unwrap_or_default()
            };
            let side = |(of_target, of_pull, square): (&f64, &f64, &f64)| {
                let along = target * of_target + z * members as f64 / size * of_pull;
                (size * along * along + z * z * square).sqrt()
            };
            itertools::izip!(of_target, of_pull, squares).map(side).sum()
        };
        question.lengths.iter().map(length).collect()
    }

    /// Each length has the relative error of the cost several times over. Its change since an
    /// `earlier` rule, which has a fifth fewer steps, bounds the rest.
    pub(super) fn with_lengths(
        &self,
        answer: Answer,
        [lengths, earlier]: [&[f64]; 2],
        cost: CancellingCost,
        settings: &Settings,
    ) -> Attempt<Answer> {
        let mut certifier = Certifier::new(settings, Precision::DOUBLE);
        let of_cost = if cost.error > 0.0 { 4.0 * cost.error / cost.value } else { 0.0 };
        let relative = of_cost + 400.0 * ROUNDING + self.mode_error(self.mode(0.0));
        let certify = |(&length, &earlier): (&f64, &f64)| {
            let error = 4.0 * (length - earlier).abs() + relative * length;
            certifier.certify(Estimate::new(&length, Size::of(error), Size::of(length)))
        };
        let lengths = lengths.iter().zip(earlier).map(certify).collect::<Attempt<_>>()?;
        Ok(Answer { lengths, accuracy: answer.accuracy.worst(certifier.accuracy), ..answer })
    }
}
