//! The optimum at each amplitude that a question names, and the answer that they make.

use itertools::Itertools;
use zealot_numbers::Scalar;

use super::affine::{AffineGap, Optimum};
use crate::certify::{Certifier, Estimate};
use crate::{Amplitude, Answer, Attempt, Question};

pub(crate) struct Optima<T>(Vec<(Amplitude, Optimum<T>)>);

impl<T: Scalar> Optima<T> {
    pub(crate) fn new(
        question: &Question,
        optimum: &dyn Fn(Amplitude) -> Attempt<Optimum<T>>,
    ) -> Attempt<Self> {
        let mut known: Vec<(Amplitude, Optimum<T>)> = Vec::with_capacity(1);
        for amplitude in question.amplitudes() {
            if known.iter().all(|known| known.0 != amplitude) {
                known.push((amplitude, optimum(amplitude)?));
            }
        }
        Ok(Self(known))
    }

    /// At one of the question's amplitudes.
    pub(crate) fn at(&self, amplitude: Amplitude) -> &Optimum<T> {
        &self.0.iter().find(|known| known.0 == amplitude).expect("each was solved for").1
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &Optimum<T>> {
        self.0.iter().map(|known| &known.1)
    }

    /// There is a parabola only if the target can be met `exactly` at every amplitude.
    pub(crate) fn answer(
        &self,
        question: &Question,
        exactly: Option<&AffineGap<'_, T>>,
        mut certifier: Certifier,
    ) -> Attempt<Answer> {
        let misses = question.energies.iter().filter_map(|&z| self.at(z).miss);
        let misses = misses.map(|miss| certifier.certify(miss)).try_collect()?;
        let parabola = exactly.filter(|_| question.parabola).map(AffineGap::parabola);
        let at = |amplitude| [self.at(amplitude).amplitude, self.at(amplitude).energy];
        Ok(Answer { misses, ..certified_answer(question, parabola, &at, certifier)? })
    }
}

/// All but what is measured along paths. `at` gives an amplitude's value, and the energy there.
pub(crate) fn certified_answer(
    question: &Question,
    parabola: Option<[Estimate; 3]>,
    at: &dyn Fn(Amplitude) -> [Estimate; 2],
    mut certifier: Certifier,
) -> Attempt<Answer> {
    let mut certify = |one: Estimate| certifier.certify(one.unscaled_if(question.has_no_scale));
    let parabola =
        parabola.map(|[e0, e1, e2]| Attempt::Ok([certify(e0)?, certify(e1)?, certify(e2)?]));
    let is_needed = question.optimal_amplitude || question.lengths.contains(&Amplitude::Optimal);
    let optimal = is_needed.then(|| certify(at(Amplitude::Optimal)[0]));
    Ok(Answer {
        parabola: parabola.transpose()?,
        optimal_amplitude: optimal.transpose()?,
        energies: question.energies.iter().map(|&z| certify(at(z)[1])).try_collect()?,
        accuracy: certifier.accuracy,
        ..Answer::default()
    })
}
