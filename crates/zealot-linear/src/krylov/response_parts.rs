//! The coordinates of every state's response, in a basis in which the Gramian is small.
//!
//! GᵀCᵀv holds, at state i, the part along v of the response to i. So one pass for each vector of a
//! basis serves every state. Outside the basis only the response's norm counts.

use std::iter::repeat_with;

use itertools::Itertools;
use zealot_numbers::{DoubleDouble, Precision, Real, Scalar, Size, parallel};

use super::few_outputs::units;
use super::gaps::GapSeries;
use super::plan::SHARED_PASS;
use super::series_system::{SeriesNumber, SeriesSystem};
use super::singular_basis::SingularBasis;
use crate::energy::{NearbyMultiplier, OutputVector, ReducedTask};
use crate::polynomial::{Filter, ROUNDING, Recurrence};
use crate::spectral::Mode;
use crate::{Amplitude, Attempt, Question, Task, random};

/// So many random sums of the passes are repeated in double-double. The error of a state's parts is
/// taken as the margin times the most that any state is off by in those.
const CHECKS: usize = 3;
const MARGIN: f64 = 8.0;

pub(super) struct ResponseParts<'a, T> {
    pub(super) series: GapSeries<'a, T>,
    /// The task with no disturbance.
    reduced: ReducedTask<T>,
    /// For each vector of the basis, its part in each state's response.
    parts: Vec<Vec<T>>,
    /// The norm of the error of one state's parts, if it was measured.
    error: Option<Size>,
    /// Gᵀν₀, if the task has a nearby multiplier.
    along_nearby: Vec<DoubleDouble>,
}

impl<T: SeriesNumber> ResponseParts<'_, T> {
    pub(super) fn size(&self) -> usize {
        self.parts.len()
    }

    pub(super) fn precision(&self) -> Precision {
        self.reduced.error.precision
    }

    /// The task with a disturbance at these states, which the outputs feel. Where the basis is not
    /// complete, it takes the squared norm of the whole response, and the error of that.
    pub(super) fn task(&self, states: &[usize], square: Option<[f64; 2]>) -> ReducedTask<T> {
        let sum = |all: &Vec<T>| states.iter().fold(T::zero(), |sum, &state| sum + all[state]);
        let (moved, count) = (self.parts.iter().map(sum).collect(), states.len() as f64);
        // Each pass has its own error, at every state.
        let mut response = self.series.response(moved, Size::of(count * self.size() as f64).sqrt());
        if let Some(error) = self.error {
            let of_basis = T::norm(&response.values) * ROUNDING;
            let per_entry = error * (count / (self.size() as f64).sqrt()) + of_basis;
            response.absolute = response.absolute.min(per_entry);
        }
        if let Some([square, error]) = square {
            let inside = T::dot(&response.values, &response.values).to_f64();
            response.square_error =
                Size::of(error) + response.error() * Size::of(inside).sqrt() * 2.0;
            response.values.push(T::of((square - inside).max(0.0).sqrt()));
            response.scale = response.scale.max(Size::of(square).sqrt());
        }
        let mut task = self.reduced.clone();
        task.vectors[1] = response;
        if let Some(NearbyMultiplier { along_response: (along, error), .. }) = &mut task.nearby {
            let own = states.iter().map(|&state| self.along_nearby[state]);
            *along = own.fold(DoubleDouble::zero(), |sum, part| sum + part).cast();
            *error = *error * count;
        }
        task
    }
}

impl SeriesSystem {
    pub(super) fn to_few_outputs<T: SeriesNumber>(
        &self,
        task: &Task<'_>,
    ) -> Attempt<ResponseParts<'_, T>> {
        let (operator, series) = (self.operator()?, self.gap_series()?);
        let reduced = self.of_few_outputs(series.gap_and_response(task))?;
        let parts = operator.adjoint_responses(&units(reduced.outputs));
        Ok(ResponseParts { series, reduced, parts, error: None, along_nearby: Vec::new() })
    }

    /// And along what is left outside them of the gap and of a residual. A last coordinate is for all
    /// the rest.
    pub(super) fn along_singular_vectors(
        &self,
        basis: &SingularBasis,
        task: &Task<'_>,
    ) -> Attempt<ResponseParts<'_, f64>> {
        let (series, singular) = (self.gap_series()?, basis.vectors.vectors());
        let mut vectors = series.gap_and_response(task);
        let inside = singular.entries().chunks(singular.rows()).collect_vec();
        let nearby = self.undisturbed_optimum(basis, &inside, task, &vectors);
        nearby.iter().for_each(|(nearby, _)| vectors[1] = nearby.residual.clone());
        let (vectors, outside) = basis.reduced(&vectors);
        let all =
            inside.into_iter().chain(outside.frontier().iter().map(|one| &one[..])).collect_vec();
        let size = all.len() + usize::from(!basis.is_complete());
        let vectors = vectors.map(|vector| vector.in_basis(&vector.values, size, 0.0));
        let (gramian, residual) = (basis.gramian(size - singular.columns()), vectors[1].clone());
        let reduced = ReducedTask::new(gramian, basis.error, vectors, &self.system);
        let parts =
            self.operator()?.adjoint_responses(&all.iter().map(|one| one.to_vec()).collect_vec());
        let mut found =
            ResponseParts { series, reduced, parts, error: None, along_nearby: Vec::new() };
        let Some((mut nearby, multiplier)) = nearby else { return Ok(found) };

        let weights = repeat_with(random::signed()).take(CHECKS * all.len()).collect_vec();
        let sums = weights.chunks(all.len()).map(|weights| combination(&all, weights));
        let mut exact = self.operator()?.adjoint_responses(&sums.chain([multiplier]).collect_vec());
        found.along_nearby = exact.remove(CHECKS);
        let parts = found.parts.iter().map(|one| &one[..]).collect_vec();
        let errors = exact.iter().zip(weights.chunks(all.len())).flat_map(|(exact, weights)| {
            combination(&parts, weights).into_iter().zip(exact).map(|(a, b)| (a - b).to_f64())
        });
        found.error = Some(Size::of_largest(errors) * MARGIN);
        nearby.values.resize(size, 0.0);
        found.reduced.nearby = Some(NearbyMultiplier { residual, ..nearby });
        Ok(found)
    }

    /// The optimum with no disturbance, in the singular vectors that are `inside` and the rest of the
    /// gap, and its multiplier at each output. Its residual is at each output too.
    fn undisturbed_optimum(
        &self,
        basis: &SingularBasis,
        inside: &[&[f64]],
        task: &Task<'_>,
        vectors: &[OutputVector<f64>; 2],
    ) -> Option<(NearbyMultiplier<f64>, Vec<DoubleDouble>)> {
        (self.settings.max_bits >= Precision::DOUBLE_DOUBLE.0).then_some(())?;
        let (operator, series) = (self.operator::<DoubleDouble>().ok()?, self.gap_series().ok()?);
        let ((vectors, outside), level) =
            (basis.reduced(vectors), Amplitude::Fixed(self.system.equilibrium));
        let reduced = ReducedTask::new(
            basis.gramian(outside.frontier().len()),
            basis.error,
            vectors,
            &self.system,
        );
        let (optima, _) =
            reduced.solve(task.allowance, &Question::energy(level), &self.settings).ok()?;
        let (values, shift) =
            (optima.at(level).multiplier.values.clone(), optima.at(level).shift.to_f64());
        let all = inside.iter().copied().chain(outside.frontier().iter().map(|one| &one[..]));
        let multiplier = combination(&all.collect_vec(), &values);

        let mut gap: OutputVector<DoubleDouble> = series.gap(task);
        let image = operator.times(std::slice::from_ref(&multiplier)).remove(0);
        DoubleDouble::add_scaled(&mut gap.values, &-DoubleDouble::one(), &image);
        DoubleDouble::add_scaled(&mut gap.values, &DoubleDouble::of(-shift), &multiplier);
        let (norm, error) =
            (f64::norm(&values), operator.plan.product_error(&self.system, basis.error.floor));
        let absolute = gap.absolute + error.transitions * error.floor * norm * 2.0;
        let residual =
            OutputVector::new(gap.values.iter().map(Real::to_f64).collect(), absolute, gap.scale);
        let along_response = (0.0, series.response(vec![Real::zero()], norm).error());
        Some((NearbyMultiplier { values, shift, residual, along_response }, multiplier))
    }

    /// For each state, the squared norm of its whole response, and the error of that.
    pub(super) fn squares(&self) -> Option<Vec<[f64; 2]>> {
        let (system, plan) = (&*self.system, self.plan::<f64>()?);
        if system.matrix.is_symmetric && system.outputs.is_permutation() {
            // They are the diagonal of G², which half a series gives.
            let (horizon, ellipse) = (system.horizon, plan.expansion?.ellipse);
            let square = |eigenvalue: f64| {
                Mode { rate: eigenvalue + ellipse.delta, horizon }.response(horizon).powi(2)
            };
            let allowed = (self.settings.tolerance * 1e-5).max(ROUNDING) * square(0.0);
            let filter = Filter::new(system, 2.0 * ellipse.rate, &square, allowed)?;
            let diagonal = filter.diagonal(&self.settings).ok()?;
            return Some(diagonal.into_iter().map(|square| [square, filter.error]).collect());
        }
        let (states, series) = (Vec::from_iter(0..system.states()), self.gap_series::<f64>().ok()?);
        self.settings.afford(53, states.len() as f64 * SHARED_PASS * plan.pass_work).ok()?;
        let tally = self.settings.tally("single nodes", 53, states.len());
        let square = |response: OutputVector<f64>| {
            let (norm, error) = (f64::norm(&response.values), response.error());
            [norm.squared(), error * (norm * 2.0 + error)].map(Size::to_f64)
        };
        Some(parallel::blocks(&states, Recurrence::<f64>::MAX_LANES, |some| {
            let responses = series.responses(&some.chunks(1).collect_vec());
            tally(some.len());
            responses.into_iter().map(square).collect()
        }))
    }
}

/// Σ weightᵢ·vectorᵢ
fn combination(vectors: &[&[f64]], weights: &[f64]) -> Vec<DoubleDouble> {
    let mut sum = vec![DoubleDouble::zero(); vectors[0].len()];
    for (vector, &weight) in vectors.iter().zip(weights) {
        let vector = vector.iter().map(Real::cast).collect_vec();
        DoubleDouble::add_scaled(&mut sum, &DoubleDouble::of(weight), &vector);
    }
    sum
}
