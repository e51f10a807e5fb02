//! Energies and lengths from integrals over the spectral measure of b⊥.

use zealot_numbers::{Precision, Size};

use super::laplacian::Laplacian;
use crate::certify::{Certifier, Estimate};
use crate::energy::certified_answer;
use crate::polynomial::ROUNDING;
use crate::{Amplitude, Answer, Attempt, Failure, Question, Settings};

/// A task of the spectral method, and the question about it.
#[derive(Clone, Copy)]
pub(super) struct UniformTask<'a> {
    pub(super) laplacian: &'a Laplacian,
    /// c
    pub(super) target: f64,
    /// r
    pub(super) members: usize,
    pub(super) question: &'a Question,
    pub(super) settings: &'a Settings,
}

impl UniformTask<'_> {
    /// E(z) = N (c − z ρ)² / w + z² q. Here ρ is the mean response to a unit amplitude, w the Gramian
    /// along 1, and q = b⊥ᵀ f(−A) b⊥ the `cost` of cancelling b⊥.
    pub(super) fn energies(&self, cost: f64, cost_error: f64) -> Attempt<Answer> {
        let Self { laplacian, target, members, question, settings } = *self;
        let (size, mean) = (laplacian.size() as f64, laplacian.mode(0.0));
        let stiffness = size / mean.gramian(mean.horizon);
        let response = members as f64 / size * mean.response(mean.horizon);
        let (e0, e2) = (stiffness * target * target, stiffness * response * response + cost);
        let are_normal = (e0.is_normal() || target == 0.0) && (e2.is_normal() || members == 0);
        if !(stiffness.is_normal() && are_normal) {
            return Err(Failure::Imprecise);
        }
        let relative = ROUNDING * (16.0 + 8.0 * (-mean.rate * mean.horizon).max(0.0));
        let estimate = |value: f64, error: f64, scale: f64| {
            Estimate::new(&value, Size::of(error + relative * value.abs()), Size::of(scale))
        };
        let share = |part: f64| if e2 > 0.0 { part / e2 } else { 0.0 };
        let at = |amplitude| match amplitude {
            Amplitude::Optimal => {
                let (z, error) = (target * share(stiffness * response), share(cost_error));
                let least = if members == 0 { e0 } else { e0 * share(cost) };
                [estimate(z, z.abs() * error, z), estimate(least, e0 * error, e0)]
            }
            Amplitude::Fixed(z) => {
                let (gap, gap_error) = (target - z * response, relative * (z * response).abs());
                let of_gap = stiffness * gap_error * (2.0 * gap.abs() + gap_error);
                let (energy, scale) = (stiffness * gap * gap + z * z * cost, e0 + z * z * e2);
                [estimate(z, 0.0, z), estimate(energy, of_gap + z * z * cost_error, scale)]
            }
        };
        let e1 = -2.0 * stiffness * target * response;
        let parabola = [estimate(e0, 0.0, e0), estimate(e1, 0.0, e1), estimate(e2, cost_error, e2)];
        let certifier = Certifier::new(settings, Precision::DOUBLE);
        certified_answer(question, question.parabola.then_some(parabola), &at, certifier)
    }

    /// From the `squares` of the moves at right angles to 1, for a unit amplitude.
    pub(super) fn lengths(&self, squares: &[f64], answer: &Answer) -> Vec<f64> {
        let (size, [of_target, of_pull]) =
            (self.laplacian.size() as f64, &self.laplacian.mean_moves);
        let length = |&z: &Amplitude| {
            let z = answer.value_of(z);
            let side = |(of_target, of_pull, square): (&f64, &f64, &f64)| {
                let along = self.target * of_target + z * self.members as f64 / size * of_pull;
                (size * along * along + z * z * square).sqrt()
            };
            itertools::izip!(of_target, of_pull, squares).map(side).sum()
        };
        self.question.lengths.iter().map(length).collect()
    }

    /// Each length has the `relative` error of the cost several times over. Its change since an
    /// `earlier` rule, which has a fifth fewer steps, bounds the rest.
    pub(super) fn with_lengths(
        &self,
        answer: Answer,
        [lengths, earlier]: [&[f64]; 2],
        relative: f64,
    ) -> Attempt<Answer> {
        let mut certifier = Certifier::new(self.settings, Precision::DOUBLE);
        let of_modes = self.laplacian.mode_error(self.laplacian.mode(0.0));
        // Each sample has four roundings.
        let relative = 4.0 * relative + 400.0 * ROUNDING + of_modes;
        let certify = |(&length, &earlier): (&f64, &f64)| {
            let error = 4.0 * (length - earlier).abs() + relative * length;
            certifier.certify(Estimate::new(&length, Size::of(error), Size::of(length)))
        };
        let lengths = lengths.iter().zip(earlier).map(certify).collect::<Attempt<_>>()?;
        Ok(Answer { lengths, accuracy: answer.accuracy.worst(certifier.accuracy), ..answer })
    }
}
