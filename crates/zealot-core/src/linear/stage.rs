//! A system with one state cost, at one precision.

use std::sync::{Arc, OnceLock};

use super::ladder::Ladder;
use super::leaf::Costs;
use super::system::LinearSystem;
use crate::certify::Setback;
use crate::dense::Errors;
use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::{Precision, Size};
use crate::parallel::kept;
use crate::steer::Gramian;

/// The scale at which a number is given as 0: it is then under 1e-300. A system has no natural
/// scale, as what matters may be any small part of it.
pub(super) const FAINTEST: Size = Size::two_to(-931.0);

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
            let norm = whole.gramian.norm();
            let mut errors = Errors::new(&task, is_positive, whole.wear, norm, precision);
            // What has underflowed may be magnified afterwards, by growth, time or C.
            let gain = whole.wear.hump * (1.0 + self.outputs.norm());
            let time = Size::ONE + ladder.leaf.length.as_ref().map_or(Size::ZERO, T::size);
            errors.blur.floor =
                errors.blur.floor + precision.tiny() * gain.squared() * (time + norm);
            errors.per_unit = errors.per_unit + precision.tiny() * gain;
            Ok(Stage {
                gramian: outputs.around(&whole.gramian),
                errors,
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
