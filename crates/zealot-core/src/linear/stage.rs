//! A system with one state cost, at one precision.

use std::sync::{Arc, OnceLock};

use super::ladder::Ladder;
use super::leaf::Costs;
use super::system::LinearSystem;
use crate::certify::Setback;
use crate::dense::Errors;
use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::Precision;
use crate::parallel::kept;
use crate::steer::Gramian;

pub(super) struct Stage<T> {
    pub(super) ladder: Ladder<T>,
    /// C
    pub(super) outputs: Sparse<T>,
    /// M = C W Cᵀ
    pub(super) gramian: Matrix<T>,
    pub(super) errors: Errors,
    pub(super) is_positive: bool,
    factored: OnceLock<Result<Factored<T>, Setback>>,
}

/// Independent outputs, and their Gramian.
pub(super) struct Factored<T> {
    pub(super) kept: Vec<usize>,
    pub(super) gramian: Gramian<T>,
}

impl LinearSystem {
    pub(super) fn stage<T: Scalar>(
        &self,
        costs: Option<&Costs>,
        precision: Precision,
    ) -> Result<Arc<Stage<T>>, Setback> {
        self.stages(costs).get(precision, || {
            let task = self.task();
            let ladder = match self.is_endless() {
                true => Ladder::endless(&task, precision, &self.settings)?,
                false => Ladder::new(&task, costs, 1, precision, &self.settings)?,
            };
            let (whole, outputs) = (ladder.whole(), self.outputs.matrix(precision));
            let is_positive = costs.is_none() && task.is_positive();
            Ok(Stage {
                gramian: outputs.around(&whole.gramian),
                errors: Errors::new(
                    &task,
                    is_positive,
                    whole.wear,
                    whole.gramian.norm(),
                    precision,
                ),
                ladder,
                outputs,
                is_positive,
                factored: OnceLock::new(),
            })
        })
    }

    /// A Gramian that factors in `f64` shows that all outputs are independent.
    pub(super) fn factored<'a, T: Scalar>(
        &self,
        stage: &'a Stage<T>,
    ) -> Result<&'a Factored<T>, Setback> {
        let blur = stage.errors.blur;
        let of = |kept: Vec<usize>| {
            Gramian::of_outputs(&stage.gramian, &kept, blur)
                .map(|gramian| Factored { kept, gramian })
        };
        let factor = || {
            let all =
                (blur.precision == Precision::DOUBLE).then(|| (0..self.outputs.count()).collect());
            match all.and_then(of) {
                Some(factored) => Ok(factored),
                None => of(self.reachable()?.kept.clone()).ok_or(Setback::Imprecise),
            }
        };
        kept(&stage.factored, factor).as_ref().map_err(Setback::clone)
    }
}
