//! The parabola of one influenced set, and the course to take at each belief.

use std::sync::Arc;

use super::gramian::Direction;
use super::system::{Pull, System};
use crate::number::{Certifier, Estimate, Real, Setback, Size};
use crate::{Belief, Parabola, Request, Solution};

/// One influenced set, solved for.
pub(super) struct Steering<'a, T> {
    pub(super) system: Arc<System<T>>,
    pub(super) influenced: &'a [usize],
    pub(super) consensus: T,
    /// The response g to a unit belief.
    pub(super) response: Direction<T>,
}

/// What the drivers must supply at one belief: c·1 − z g.
pub(super) struct Course<T> {
    pub(super) belief: T,
    pub(super) gap: Direction<T>,
}

impl<T: Real> Steering<'_, T> {
    /// The gap is c·1 − z g, or equally c (1 − g) − (z − c) g. Each pivot is a vector that c
    /// multiplies, with the belief at which it is the whole gap.
    fn pivots(&self) -> impl Iterator<Item = (&Direction<T>, T)> {
        let remainder = match &self.system.pull {
            Pull::OneSet { remainder, .. } => Some((&**remainder, self.consensus.clone())),
            Pull::Additive(_) => None,
        };
        std::iter::once((&self.system.agreement, T::zero())).chain(remainder)
    }

    /// The gap from the pivot that cancels least.
    pub(super) fn course(&self, belief: Belief) -> Course<T> {
        let response = &self.response;
        let courses = self.pivots().map(|(base, pivot)| {
            let offset = match belief {
                Belief::Fixed(belief) => T::of(belief) - &pivot,
                Belief::Optimal if self.influenced.is_empty() => -pivot.clone(),
                Belief::Optimal => base.dot(response) / response.dot(response) * &self.consensus,
            };
            let gap =
                self.system.gramian.combine(&self.consensus, base, &-offset.clone(), response);
            let belief =
                if let Belief::Fixed(belief) = belief { T::of(belief) } else { pivot + offset };
            Course { belief, gap }
        });
        let mut course = courses
            .reduce(
                |best, other| if other.gap.gross_norm < best.gap.gross_norm { other } else { best },
            )
            .expect("there is always the first pivot");
        course.gap.gross_length = self.consensus.size() * self.system.agreement.gross_length
            + course.belief.size() * response.gross_length;
        course
    }

    pub(super) fn energy(&self, course: &Course<T>) -> Estimate {
        self.system.gramian.product(&T::one(), &course.gap, &course.gap)
    }

    /// z* = c ⟨1, g⟩ / ⟨g, g⟩
    pub(super) fn optimal_belief(&self) -> Estimate {
        if self.influenced.is_empty() {
            return Estimate::new(&T::zero(), Size::ZERO, Size::ZERO);
        }
        let (gramian, agreement, response) =
            (&self.system.gramian, &self.system.agreement, &self.response);
        let factor = self.consensus.clone() / response.dot(response);
        let belief = agreement.dot(response) * &factor;
        let error = factor.size() * gramian.product_error(agreement, response)
            + belief.size() * gramian.product_error(response, response)
                / (response.gross_norm * response.gross_norm);
        Estimate::new(&belief, error, factor.size() * gramian.product_scale(agreement, response))
    }

    /// Everything but what is measured along the trajectory.
    pub(super) fn solution(
        &self,
        request: &Request,
        certifier: &mut Certifier,
    ) -> Result<Solution, Setback> {
        let (gramian, agreement, response) =
            (&self.system.gramian, &self.system.agreement, &self.response);
        let consensus = &self.consensus;
        let parabola = Parabola {
            e0: certifier.certify(gramian.product(
                &(consensus.clone() * consensus),
                agreement,
                agreement,
            ))?,
            e1: certifier.certify(gramian.product(
                &(T::of(-2.0) * consensus),
                agreement,
                response,
            ))?,
            e2: certifier.certify(gramian.product(&T::one(), response, response))?,
        };
        let optimal_belief = certifier.certify(self.optimal_belief())?;
        let mut energy_at = |belief| certifier.certify(self.energy(&self.course(belief)));
        let minimum_energy = energy_at(Belief::Optimal)?;
        let energies = request.energies.iter().map(|&belief| match belief {
            Belief::Optimal => Ok(minimum_energy),
            Belief::Fixed(_) => energy_at(belief),
        });
        Ok(Solution {
            parabola,
            optimal_belief,
            minimum_energy,
            energies: energies.collect::<Result<_, _>>()?,
            lengths: Vec::new(),
            signal_energies: Vec::new(),
            accuracy: certifier.accuracy,
        })
    }
}
