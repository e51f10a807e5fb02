//! The tasks that disturb one more state than another, each from the parts of its response.

use std::sync::OnceLock;

use itertools::Itertools;
use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{DoubleDouble, Precision, Scalar};

use super::factor::Depth;
use super::method::Reduction;
use super::response_parts::ResponseParts;
use super::series_system::{SeriesNumber, SeriesSystem};
use crate::certify::each_at_rising_precision;
use crate::method::Extensions;
use crate::{Answer, Attempt, Question, Task};

/// That of the search for a shift, for each vector of the basis.
const SEARCH_WORK: f64 = 1e4;

struct SingleResponses<'a> {
    of: &'a SeriesSystem,
    task: Task<'a>,
    rough: ResponseParts<'a, f64>,
    /// For a few outputs, the same in double-double.
    fine: OnceLock<Attempt<ResponseParts<'a, DoubleDouble>>>,
    /// Where the basis is not complete, each response's squared norm, and the error of that.
    squares: Option<Vec<[f64; 2]>>,
    /// Whether each state has a path to an output.
    is_felt: Vec<bool>,
}

impl SeriesSystem {
    pub(super) fn extensions<'a>(
        &'a self,
        reduction: Reduction,
        task: Task<'a>,
    ) -> Option<Attempt<Box<dyn Extensions + 'a>>> {
        let system = &*self.system;
        // Each disturbance gives an averaging system another Gramian.
        if system.is_discrete()
            || 2.0 * self.work_of(reduction, &task)?.shared > self.settings.max_work
        {
            return None;
        }
        let (rough, squares) = match reduction {
            Reduction::NoInputs | Reduction::Whitening | Reduction::Projection => return None,
            Reduction::Factor(Depth::Deep) => return None,
            Reduction::Factor(_) if self.work_of(Reduction::Whitening, &task).is_some() => {
                return None;
            }
            Reduction::FewOutputs => (self.to_few_outputs(&task), None),
            Reduction::Factor(depth) => {
                let basis = self.basis(depth).ok()?;
                let squares = if basis.is_complete() { None } else { Some(self.squares()?) };
                (self.along_singular_vectors(basis, &task), squares)
            }
        };
        let sources = system.outputs.rows().rows().flatten().map(|entry| entry.0).collect_vec();
        let (fine, is_felt) = (OnceLock::new(), system.matrix.leads_to(&sources));
        Some(rough.map(|rough| {
            Box::new(SingleResponses { of: self, task, rough, fine, squares, is_felt }) as _
        }))
    }
}

impl SingleResponses<'_> {
    /// `square` gives the squared norm of the whole response with one more state, and its error.
    fn answers_from<T: SeriesNumber>(
        &self,
        parts: &ResponseParts<'_, T>,
        (base, others): (&[usize], &[usize]),
        question: &Question,
        square: Option<&(dyn Fn(usize) -> [f64; 2] + Sync)>,
    ) -> Vec<Attempt<Answer>> {
        let Self { of, task, is_felt, .. } = self;
        let answer = |&other: &usize| {
            let felt = base.iter().copied().chain([other]).filter(|&state| is_felt[state]);
            let reduced = parts.task(&felt.collect_vec(), square.map(|square| square(other)));
            reduced.answer(task.allowance, question, &of.settings)
        };
        let tally = of.settings.tally("single nodes", parts.precision().0, others.len());
        parallel::blocks(others, 1 + 4096 / parts.size(), |block| {
            tally(block.len());
            block.iter().map(answer).collect()
        })
    }
}

impl Extensions for SingleResponses<'_> {
    fn work(&self) -> f64 {
        let passes = self
            .of
            .plan::<f64>()
            .filter(|_| self.squares.is_some())
            .map_or(0.0, |plan| 2.0 * plan.pass_work);
        passes + SEARCH_WORK * (self.rough.size() * self.is_felt.len()) as f64
    }

    fn answers(
        &self,
        base: &[usize],
        others: &[usize],
        question: &Question,
    ) -> Vec<Attempt<Answer>> {
        let Self { of, task, rough, .. } = self;
        if let Some((squares, operator)) = self.squares.as_ref().zip(of.operator::<f64>().ok()) {
            // With one more state i, ‖G b‖² grows by 2 (GᵀG b)ᵢ + (GᵀG)ᵢᵢ.
            let moved = rough.series.responses(&[base]).remove(0);
            let (square, across) = (
                f64::dot(&moved.values, &moved.values),
                operator.adjoint_responses(std::slice::from_ref(&moved.values)),
            );
            let of_base = (moved.error() * moved.scale * 2.0).to_f64();
            let outside = |other: usize| {
                let of_across =
                    4.0 * moved.error().to_f64() * operator.plan.memory(of.system.horizon);
                let [own, error] = squares[other];
                [square + 2.0 * across[0][other] + own, error + of_base + of_across]
            };
            return self.answers_from(rough, (base, others), question, Some(&outside));
        }
        let has_few = of.work_of(Reduction::FewOutputs, task).is_some();
        let highest = if has_few { Precision::DOUBLE_DOUBLE } else { Precision::DOUBLE };
        each_at_rising_precision(of.settings.max_bits.min(highest.0), others, |open, precision| {
            let open = open.iter().map(|&&other| other).collect_vec();
            if precision == Precision::DOUBLE {
                return self.answers_from(rough, (base, &open), question, None);
            }
            match cached(&self.fine, || of.to_few_outputs(task)) {
                Ok(fine) => self.answers_from(fine, (base, &open), question, None),
                Err(failure) => vec![Err(failure.clone()); open.len()],
            }
        })
    }
}
