//! A task that is known only by quadratic forms in its gap d and its response g, with no vectors.
//!
//! With t = z − equilibrium and R = (M + μI)⁻¹, the forms of R give dᵀν, those of R² give ‖ν‖², and
//! those of R³ its slope. The equations are those of [`super::trust_region`].

use zealot_numbers::{Precision, Scalar, Size};

use super::optima::certified_answer;
use super::shift_search::{ShiftTrial, converge};
use crate::certify::{Certifier, Estimate, LEAST_SCALE};
use crate::{Amplitude, Answer, Attempt, Failure, Question, Settings};

/// A value and its error.
type Inexact = (f64, f64);

/// dᵀF d, dᵀF g and gᵀF g
#[derive(Default)]
pub(crate) struct Forms {
    pub(crate) values: [f64; 3],
    pub(crate) errors: [f64; 3],
}

impl Forms {
    fn combined(&self, factors: [f64; 3]) -> Inexact {
        (f64::dot(&self.values, &factors), f64::dot(&self.errors, &factors.map(f64::abs)))
    }

    /// (d − t g)ᵀF (d − t g), for a t that may be off.
    fn square(&self, (offset, moved): Inexact) -> Inexact {
        let (value, error) = self.combined([1.0, -2.0 * offset, offset * offset]);
        (value, error + moved * (2.0 * self.along(offset).0.abs() + moved * self.values[2]))
    }

    /// gᵀF (d − t g)
    fn along(&self, offset: f64) -> Inexact {
        self.combined([0.0, 1.0, -offset])
    }
}

pub(crate) struct FormTask<'a> {
    /// Those of R at this shift, to this power.
    pub(crate) forms: &'a dyn Fn(f64, i32) -> Forms,
    pub(crate) equilibrium: f64,
    /// ρ², unless the target is exact.
    pub(crate) bound: Option<f64>,
    pub(crate) first_shift: f64,
}

impl FormTask<'_> {
    /// t, and the form there. An optimal t counts once gᵀF g is known to a tenth.
    fn at(&self, forms: &Forms, amplitude: Amplitude) -> Option<[Inexact; 2]> {
        let [_, across, own] = forms.values;
        let offset = match amplitude {
            Amplitude::Fixed(z) => (z - self.equilibrium, 0.0),
            Amplitude::Optimal => (forms.errors[2] < 0.1 * own)
                .then(|| (across / own, forms.along(across / own).1 / own))?,
        };
        Some([offset, forms.square(offset)])
    }

    fn trial(&self, shift: f64, bound: f64, z: Amplitude) -> Option<ShiftTrial<f64, [Inexact; 2]>> {
        let [first, second, third] = [1, 2, 3].map(|power| (self.forms)(shift, power));
        let found @ [offset, _] = self.at(&first, z)?;
        let (square, error) = Some(second.square(offset)).filter(|square| square.0 > 0.0)?;
        // dν/dμ = −R ν, less what a change of the optimal amplitude takes up.
        let along = if z == Amplitude::Optimal { second.along(offset.0).0 } else { 0.0 };
        let rate = if along == 0.0 { 0.0 } else { along / first.values[2] };
        let to_ratio = shift * shift / bound;
        Some(ShiftTrial {
            found,
            excess: (to_ratio * square - 1.0, Size::of(to_ratio * error)),
            slope: 1.0 - shift * (third.square(offset).0 - rate * along) / square,
            amplitude_rate: Size::of(shift * rate),
        })
    }

    /// μ, or 0 if none is needed, with t and the energy.
    pub(crate) fn optimum(&self, z: Amplitude) -> Attempt<(f64, [Inexact; 2])> {
        let unshifted = |power| self.at(&(self.forms)(0.0, power), z).ok_or(Failure::Imprecise);
        let Some(bound) = self.bound else { return Ok((0.0, unshifted(1)?)) };
        if let Ok([offset, (idle, error)]) = unshifted(0)
            && idle + error < bound
        {
            return Ok((0.0, [offset, (0.0, 0.0)]));
        }
        let (trial, shift) = converge(self.first_shift, &|&shift| self.trial(shift, bound, z))?;
        let ([excess_error, log_error], saved) = (trial.errors()?.map(Size::to_f64), bound / shift);
        let [(offset, moved), (product, error)] = trial.found;
        let offset = (offset, moved + trial.amplitude_rate.to_f64() * log_error);
        Ok((shift, [offset, (product - saved, error + saved * excess_error * log_error)]))
    }

    /// For a question of one energy. Only a number with no error is given as 0.
    pub(crate) fn answer(&self, question: &Question, settings: &Settings) -> Attempt<Answer> {
        let (_, [(offset, moved), energy]) = self.optimum(question.energies[0])?;
        let estimates = [(self.equilibrium + offset, moved), energy].map(|(value, error)| {
            let scale = if error == 0.0 { Size::ZERO } else { LEAST_SCALE };
            Estimate::new(&value, Size::of(error), scale)
        });
        certified_answer(
            question,
            None,
            &|_| estimates,
            Certifier::new(settings, Precision::DOUBLE),
        )
    }
}
