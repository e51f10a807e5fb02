//! What a disturbance at each single state does to the outputs, from passes backwards.
//!
//! GᵀCᵀv holds, at state i, the part along v of the response to i. So one pass for each vector of a
//! basis serves every state. Outside the basis only the response's norm counts.

use std::sync::OnceLock;

use itertools::Itertools;
use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{DoubleDouble, Precision, Scalar, Size};

use super::factor::Depth;
use super::few_outputs::units;
use super::gaps::GapSeries;
use super::method::Reduction;
use super::series_system::{SeriesNumber, SeriesSystem};
use super::singular_basis::SingularBasis;
use crate::certify::each_at_rising_precision;
use crate::energy::ReducedTask;
use crate::method::Extensions;
use crate::polynomial::{Filter, ROUNDING};
use crate::spectral::Mode;
use crate::{Answer, Attempt, Question, Task};

/// That of the search for a shift, for each vector of the basis.
const SEARCH_WORK: f64 = 1e4;

struct Responses<'a, T> {
    series: GapSeries<'a, T>,
    /// The task with no disturbance.
    reduced: ReducedTask<T>,
    /// For each vector of the basis, its part in each state's response.
    parts: Vec<Vec<T>>,
}

struct SingleResponses<'a> {
    of: &'a SeriesSystem,
    task: Task<'a>,
    rough: Responses<'a, f64>,
    /// For a few outputs, the same in double-double.
    fine: OnceLock<Attempt<Responses<'a, DoubleDouble>>>,
    /// Where the basis is not complete, each response's squared norm, and the error of that.
    squares: Option<(Vec<f64>, f64)>,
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
                let has_norms = system.matrix.is_symmetric && system.outputs.is_permutation();
                let is_complete = !has_norms && basis.is_complete();
                let squares =
                    if is_complete { None } else { Some(has_norms.then(|| self.squares())??) };
                (self.along_singular_vectors(basis, &task), squares)
            }
        };
        let sources = system.outputs.rows().rows().flatten().map(|entry| entry.0).collect_vec();
        let (fine, is_felt) = (OnceLock::new(), system.matrix.leads_to(&sources));
        Some(rough.map(|rough| {
            Box::new(SingleResponses { of: self, task, rough, fine, squares, is_felt }) as _
        }))
    }

    fn to_few_outputs<T: SeriesNumber>(&self, task: &Task<'_>) -> Attempt<Responses<'_, T>> {
        let (operator, series) = (self.operator()?, self.gap_series()?);
        let reduced = self.of_few_outputs(series.gap_and_response(task))?;
        Ok(Responses {
            series,
            parts: operator.adjoint_responses(&units(reduced.outputs)),
            reduced,
        })
    }

    /// And along what is left of the gap outside them. A last coordinate is for all the rest.
    fn along_singular_vectors(
        &self,
        basis: &SingularBasis,
        task: &Task<'_>,
    ) -> Attempt<Responses<'_, f64>> {
        let (series, singular) = (self.gap_series()?, basis.vectors.vectors());
        let (vectors, outside) = basis.reduced(&series.gap_and_response(task));
        let inside = singular.entries().chunks(singular.rows()).map(<[_]>::to_vec);
        let all = inside.chain(outside.frontier().iter().cloned()).collect_vec();
        let size = all.len() + usize::from(!basis.is_complete());
        let vectors = vectors.map(|vector| vector.in_basis(&vector.values, size, 0.0));
        let reduced = self.reduced(basis.gramian(size - singular.columns()), basis.error, vectors);
        Ok(Responses { series, reduced, parts: self.operator()?.adjoint_responses(&all) })
    }

    /// The diagonal of G², for a symmetric A.
    fn squares(&self) -> Option<(Vec<f64>, f64)> {
        let (horizon, ellipse) = (self.system.horizon, self.plan::<f64>()?.expansion?.ellipse);
        let square = |eigenvalue: f64| {
            Mode { rate: eigenvalue + ellipse.delta, horizon }.response(horizon).powi(2)
        };
        let allowed = (self.settings.tolerance * 1e-5).max(ROUNDING) * square(0.0);
        let filter = Filter::new(&self.system, 2.0 * ellipse.rate, &square, allowed)?;
        Some((filter.diagonal(&self.settings).ok()?, filter.error))
    }
}

impl SingleResponses<'_> {
    /// `outside` gives the squared norm of the whole response with one more state, and its error.
    fn answers_from<T: SeriesNumber>(
        &self,
        Responses { series, reduced, parts }: &Responses<'_, T>,
        (base, others): (&[usize], &[usize]),
        question: &Question,
        outside: Option<&(dyn Fn(usize) -> (f64, f64) + Sync)>,
    ) -> Vec<Attempt<Answer>> {
        let Self { of, task, is_felt, .. } = self;
        let of_base = parts
            .iter()
            .map(|all| base.iter().fold(T::zero(), |sum, &state| sum + all[state]))
            .collect_vec();
        let felt = base.iter().filter(|&&state| is_felt[state]).count();
        let answer = |&other: &usize| {
            let moved =
                parts.iter().zip(&of_base).map(|(all, &base)| base + all[other]).collect_vec();
            // Each pass has its own error, at every state.
            let members = (felt + usize::from(is_felt[other])) as f64;
            let mut response =
                series.response(moved, Size::of(members * parts.len() as f64).sqrt());
            if let Some((square, error)) = outside.map(|outside| outside(other)) {
                let inside = T::dot(&response.values, &response.values).to_f64();
                response.square_error =
                    Size::of(error) + response.error() * Size::of(inside).sqrt() * 2.0;
                response.values.push(T::of((square - inside).max(0.0).sqrt()));
                response.scale = response.scale.max(Size::of(square).sqrt());
            }
            let reduced =
                ReducedTask { vectors: [reduced.vectors[0].clone(), response], ..reduced.clone() };
            reduced.answer(task.allowance, question, &of.settings)
        };
        let tally = of.settings.tally("single nodes", reduced.error.precision.0, others.len());
        parallel::blocks(others, 1 + 4096 / parts.len(), |block| {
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
        passes + SEARCH_WORK * (self.rough.parts.len() * self.is_felt.len()) as f64
    }

    fn answers(
        &self,
        base: &[usize],
        others: &[usize],
        question: &Question,
    ) -> Vec<Attempt<Answer>> {
        let Self { of, task, rough, .. } = self;
        if let Some(((squares, error), operator)) =
            self.squares.as_ref().zip(of.operator::<f64>().ok())
        {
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
                (square + 2.0 * across[0][other] + squares[other], error + of_base + of_across)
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
