//! A task once a method has done its work: a Gramian and two vectors.

use zealot_numbers::{Matrix, Scalar};

use super::affine::AffineGap;
use super::cholesky::CholeskyFactor;
use super::errors::{GramianError, OutputVector, SubspaceResidual};
use super::optima::Optima;
use super::trust_region::TrustRegion;
use crate::certify::Certifier;
use crate::{Answer, Attempt, Failure, Question, Settings};

/// It is written in the outputs themselves, or in an orthonormal basis of some of them.
pub(crate) struct ReducedTask<T> {
    /// M
    pub(crate) gramian: Matrix<T>,
    pub(crate) error: GramianError,
    pub(crate) residual: Option<SubspaceResidual<T>>,
    /// The gap at the amplitude `equilibrium`, and the response to a unit amplitude.
    pub(crate) vectors: [OutputVector<T>; 2],
    pub(crate) equilibrium: f64,
    /// The number of outputs, over which a miss is a mean.
    pub(crate) outputs: usize,
}

impl<T: Scalar> ReducedTask<T> {
    /// The same with another Gramian, whose errors are no larger.
    pub(crate) fn with_gramian(&self, gramian: Matrix<T>) -> Self {
        Self { gramian, residual: None, vectors: self.vectors.clone(), ..*self }
    }

    /// Solves for both vectors with this factor, and passes them on.
    pub(super) fn solve<R>(
        &self,
        factor: &CholeskyFactor<T>,
        then: impl FnOnce(&AffineGap<'_, T>) -> R,
    ) -> R {
        let (solved, equilibrium) = (factor.solve(&self.vectors), self.equilibrium);
        then(&AffineGap { factor, gap: &solved[0], response: &solved[1], equilibrium })
    }

    pub(crate) fn answer(
        &self,
        allowed_miss: Option<f64>,
        question: &Question,
        settings: &Settings,
    ) -> Attempt<Answer> {
        let certifier = Certifier::new(settings, self.error.precision);
        if let Some(miss) = allowed_miss {
            let optima = Optima::new(question, &|z| TrustRegion::new(self, miss, z).optimum())?;
            return optima.answer(question, None, certifier);
        }
        let factor = CholeskyFactor::new(self.gramian.clone(), self.error, self.residual.clone());
        self.solve(&factor.ok_or(Failure::Imprecise)?, |affine| {
            Optima::new(question, &|z| Ok(affine.optimum(z)))?.answer(
                question,
                Some(affine),
                certifier,
            )
        })
    }
}
