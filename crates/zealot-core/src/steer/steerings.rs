//! The steering at each strength that a question names, and the answer that they make.

use itertools::Itertools;

use super::line::{Line, Steering};
use crate::certify::{Certifier, Setback};
use crate::linalg::Scalar;
use crate::task::{Answer, Question, Strength};

pub(crate) struct Steerings<T>(Vec<(Strength, Steering<T>)>);

impl<T: Scalar> Steerings<T> {
    pub(crate) fn new(
        question: &Question,
        steer: &dyn Fn(Strength) -> Result<Steering<T>, Setback>,
    ) -> Result<Self, Setback> {
        let mut known = Self(Vec::new());
        for strength in question.strengths() {
            if known.at(&[strength]).is_empty() {
                known.0.push((strength, steer(strength)?));
            }
        }
        Ok(known)
    }

    pub(crate) fn at(&self, strengths: &[Strength]) -> Vec<&Steering<T>> {
        let find = |&strength: &Strength| self.0.iter().find(|known| known.0 == strength);
        strengths.iter().filter_map(find).map(|known| &known.1).collect()
    }

    /// All but what is measured along paths. There is a parabola only with a `line`.
    pub(crate) fn answer(
        &self,
        question: &Question,
        line: Option<&Line<'_, T>>,
        mut certifier: Certifier,
    ) -> Result<Answer, Setback> {
        let mut certify = |estimate| certifier.certify(estimate);
        let cheapest = self.at(&[Strength::Cheapest]).pop().filter(|_| question.cheapest);
        let parabola = line.filter(|_| question.parabola).map(|line| {
            let [e0, e1, e2] = line.parabola().map(&mut certify);
            Ok::<_, Setback>([e0?, e1?, e2?])
        });
        Ok(Answer {
            parabola: parabola.transpose()?,
            cheapest: cheapest.map(|steering| certify(steering.strength)).transpose()?,
            energies: self
                .at(&question.energies)
                .iter()
                .map(|steering| certify(steering.energy))
                .try_collect()?,
            accuracy: certifier.accuracy,
            ..Answer::default()
        })
    }
}
