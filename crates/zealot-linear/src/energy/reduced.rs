//! A task once a method has done its work: a Gramian and two vectors.

use zealot_numbers::Scalar;

use super::affine::AffineGap;
use super::cholesky::CholeskyFactor;
use super::errors::{GramianError, OutputVector, SubspaceResidual};
use super::nearby::NearbyMultiplier;
use super::optima::Optima;
use super::square::SquareMatrix;
use super::trust_region::TrustRegion;
use crate::certify::Certifier;
use crate::{Allowance, Answer, Attempt, Failure, Question, Settings, System};

/// It is written in the outputs themselves, or in an orthonormal basis of some of them.
#[derive(Clone)]
pub(crate) struct ReducedTask<T> {
    /// M
    pub(crate) gramian: SquareMatrix<T>,
    pub(crate) error: GramianError,
    pub(crate) residual: Option<SubspaceResidual<T>>,
    /// The gap at the amplitude `equilibrium`, and the response to a unit amplitude.
    pub(crate) vectors: [OutputVector<T>; 2],
    pub(crate) nearby: Option<NearbyMultiplier<T>>,
    pub(crate) equilibrium: f64,
    /// The number of outputs, over which a miss is a mean.
    pub(crate) outputs: usize,
}

impl<T: Scalar> ReducedTask<T> {
    pub(crate) fn new(
        gramian: SquareMatrix<T>,
        error: GramianError,
        vectors: [OutputVector<T>; 2],
        system: &System,
    ) -> Self {
        let (equilibrium, outputs) = (system.equilibrium, system.outputs.count());
        Self { gramian, error, residual: None, vectors, nearby: None, equilibrium, outputs }
    }

    /// The same with another Gramian, whose errors are no larger.
    pub(crate) fn with_gramian(&self, gramian: SquareMatrix<T>) -> Self {
        Self { gramian, residual: None, nearby: None, vectors: self.vectors.clone(), ..*self }
    }

    /// As if its subspace were all there is.
    pub(crate) fn without_residual(&self) -> Self {
        self.with_gramian(self.gramian.clone())
    }

    /// Solves for both vectors with M + μI, and passes them on, unless that does not factor.
    pub(super) fn shifted<R>(
        &self,
        shift: &T,
        then: impl FnOnce(&AffineGap<'_, T>) -> R,
    ) -> Option<R> {
        let (mut gramian, mut residual) = (self.gramian.clone(), self.residual.clone());
        gramian.diagonal_mut().for_each(|entry| *entry = shift.clone() + &*entry);
        residual
            .iter_mut()
            .for_each(|own| own.least_eigenvalue = own.least_eigenvalue + shift.size());
        let factor = &CholeskyFactor::new(gramian, self.error, residual)?;
        let (solved, equilibrium) = (factor.solve(&self.vectors), self.equilibrium);
        Some(then(&AffineGap { factor, gap: &solved[0], response: &solved[1], equilibrium }))
    }

    /// The optima, and the answer if they meet the tolerance.
    pub(crate) fn solve(
        &self,
        allowance: Option<Allowance>,
        question: &Question,
        settings: &Settings,
    ) -> Attempt<(Optima<T>, Attempt<Answer>)> {
        let certified = |optima: Optima<T>, exactly: Option<&AffineGap<'_, T>>| {
            let certifier = Certifier::new(settings, self.error.precision);
            let answer = optima.answer(question, exactly, certifier);
            Ok((optima, answer))
        };
        if let Some(allowance) = allowance {
            let optimum = |z| TrustRegion::new(self, allowance, z).optimum();
            return certified(Optima::new(question, &optimum)?, None);
        }
        let solved = self.shifted(&T::zero(), |affine| {
            certified(Optima::new(question, &|z| Ok(affine.optimum(z)))?, Some(affine))
        });
        solved.unwrap_or(Err(Failure::Imprecise))
    }

    pub(crate) fn answer(
        &self,
        allowance: Option<Allowance>,
        question: &Question,
        settings: &Settings,
    ) -> Attempt<Answer> {
        self.solve(allowance, question, settings)?.1
    }
}
