//! The digits of double-double from a factor in `f64` (Davidson's method).
//!
//! M is projected on the factor's multipliers, and then on its corrections of their residuals. One or
//! two rounds of those are enough.

use zealot_numbers::{DoubleDouble, Real, Size};

use super::factor::Depth;
use super::projection::{Ends, Verdict};
use super::series_system::SeriesSystem;
use super::singular_basis::SingularBasis;
use super::solve::{Outcomes, Vectors, each_gap};
use super::subspace::Subspace;
use crate::energy::{Optima, OutputVector};
use crate::method::{Batch, Solved};
use crate::{Attempt, Question, Task};

const MAX_ROUNDS: usize = 6;

struct Corrections<'a> {
    of: &'a SeriesSystem,
    basis: &'a SingularBasis,
    ends: Ends<DoubleDouble>,
    /// An orthonormal basis, and M times each of its vectors.
    directions: Subspace<DoubleDouble>,
    images: Vec<Vec<DoubleDouble>>,
}

impl SeriesSystem {
    pub(super) fn by_corrections<'a>(
        &'a self,
        batch: Batch<'a>,
        depth: Depth,
    ) -> Attempt<Outcomes<'a>> {
        each_gap(batch, &self.gap_series()?, &|| self.basis(depth).map(drop), &|batch, vectors| {
            Ok(self.corrected(batch, self.basis(depth)?, vectors))
        })
    }

    /// The tasks share one subspace.
    fn corrected<'a>(
        &'a self,
        batch: Batch<'a>,
        basis: &'a SingularBasis,
        vectors: Vectors<DoubleDouble>,
    ) -> Outcomes<'a> {
        let Batch { tasks, question, precision, .. } = batch;
        let rough_vectors = vectors.each_ref().map(OutputVector::rounded);
        let (directions, coordinates) = Self::spanned(&vectors, precision);
        let ends = Ends { vectors, coordinates };
        let mut corrections = Corrections { of: self, basis, ends, directions, images: Vec::new() };
        self.in_singular_basis(basis, &rough_vectors, |rough, lift| {
            let solve = |&task: &Task<'a>| {
                let found =
                    rough.solve(task.allowance, question, &self.settings).map(|found| found.0);
                for optimum in found.iter().flat_map(Optima::iter) {
                    corrections.add(&lift(&optimum.multiplier.values));
                    // An optimal amplitude and a parabola take the response's own multiplier too.
                    if optimum.amplitude.error > Size::ZERO || task.allowance.is_none() {
                        corrections.add(
                            &basis.solve(rough_vectors[1].values.clone(), optimum.shift.to_f64()),
                        );
                    }
                }
                corrections
                    .solve(task, question)?
                    .ok_or_else(|| self.at_limit(rough, &task, question, 0))
            };
            tasks.iter().map(solve).collect()
        })
    }
}

impl<'a> Corrections<'a> {
    fn add(&mut self, direction: &[f64]) {
        self.directions.add(direction.iter().map(Real::cast).collect());
    }

    /// `None` if rounding spoils the task, or the corrections do not settle.
    fn solve(&mut self, task: Task<'a>, question: &Question) -> Attempt<Option<Solved<'a>>> {
        let (of, least) = (self.of, self.of.least_eigenvalue().max(self.basis.least_eigenvalue()));
        for _ in 0..MAX_ROUNDS {
            self.images
                .extend(of.operator()?.times(&self.directions.frontier()[self.images.len()..]));
            let mut subspace = self.directions.clone();
            subspace.grow(self.images.clone());
            let mut projected = of.projected(&subspace, &self.ends, least)?;
            if let Verdict::Solved(solved) = of.verdict((&subspace, &projected), task, question)? {
                return Ok(Some(*solved));
            }
            let Some(residual) = projected.residual.take() else { break };
            let Ok((optima, Ok(_))) = projected.solve(task.allowance, question, &of.settings)
            else {
                break;
            };
            for optimum in optima.iter() {
                let outside = residual.rows.times_vector(&optimum.multiplier.values);
                let coordinates = [vec![Real::zero(); subspace.known()], outside].concat();
                let whole =
                    subspace.combination(&coordinates, vec![Real::zero(); projected.outputs]);
                self.add(&self.basis.solve(rounded(&whole), optimum.shift.to_f64()));
            }
        }
        Ok(None)
    }
}

fn rounded(values: &[DoubleDouble]) -> Vec<f64> {
    values.iter().map(Real::to_f64).collect()
}
