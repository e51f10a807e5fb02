//! Every state's response in the singular vectors of a factor.
//!
//! The basis also has what is left outside those of the gap and of a residual. Of all the rest only
//! the norm counts, which is a last coordinate.

use std::iter::repeat_with;

use itertools::Itertools;
use zealot_numbers::{DoubleDouble, Precision, Real, Scalar, Size, parallel};

use super::factor::Depth;
use super::method::AT_ONCE;
use super::plan::SHARED_PASS;
use super::responses::{Answers, Responses};
use super::series_system::SeriesSystem;
use super::singular_basis::SingularBasis;
use super::subspace::Subspace;
use crate::energy::{NearbyMultiplier, Optimum, OutputVector, ReducedTask};
use crate::method::Extensions;
use crate::polynomial::{Filter, ROUNDING, Recurrence};
use crate::spectral::Mode;
use crate::{Amplitude, Attempt, Failure, Question, Task, random};

/// So many random sums of the passes are repeated in double-double. The error of a state's parts is
/// taken as the margin times the most that any state is off by in those. All fall short of it
/// with a chance under 1e-6.
const CHECKS: usize = 7;
const MARGIN: f64 = 8.0;

pub(super) struct SingularResponses<'a> {
    all: Responses<'a, f64>,
    depth: Depth,
    basis: &'a SingularBasis,
    outside: Subspace<f64>,
    /// Each state's squared response and the error of that, unless the basis is complete.
    squares: Option<Vec<[f64; 2]>>,
    measured: Option<Measured>,
}

/// What the passes in double-double give.
struct Measured {
    /// The norm of the error of one state's parts.
    error: Size,
    /// Gᵀν₀, for the task's nearby multiplier.
    along_nearby: Vec<DoubleDouble>,
}

impl<'a> SingularResponses<'a> {
    pub(super) fn new(of: &'a SeriesSystem, task: Task<'a>, depth: Depth) -> Option<Self> {
        let basis = of.basis(depth).ok()?;
        let squares = if basis.is_complete() { None } else { Some(of.squares()?) };
        let (mut vectors, singular) =
            (of.gap_series().ok()?.gap_and_response(&task), basis.vectors.vectors());
        let mut directions =
            singular.entries().chunks(singular.rows()).map(<[_]>::to_vec).collect_vec();
        let nearby = of.undisturbed_optimum(basis, &directions, &task, &vectors);
        nearby.iter().for_each(|(nearby, _)| vectors[1] = nearby.residual.clone());
        let (vectors, outside) = basis.reduced(&vectors);
        let outside = basis.orthogonalised(&outside);
        directions.extend_from_slice(outside.frontier());
        let size = directions.len() + usize::from(squares.is_some());
        let vectors = vectors.map(|vector| vector.in_basis(&vector.values, size, 0.0));
        let (gramian, residual) = (basis.gramian(size - singular.columns()), vectors[1].clone());
        let reduced = ReducedTask::new(gramian, basis.error, vectors, &of.system);
        let mut all = Responses::new(of, task, reduced, &directions).ok()?;
        let measured = nearby.and_then(|(mut nearby, multiplier)| {
            let measured = measure(&all, &directions, multiplier)?;
            nearby.values.resize(size, 0.0);
            all.reduced.nearby = Some(NearbyMultiplier { residual, ..nearby });
            Some(measured)
        });
        Some(Self { all, depth, basis, outside, squares, measured })
    }

    /// With this response to a disturbance at these states.
    fn task(&self, states: &[usize], response: OutputVector<f64>) -> ReducedTask<f64> {
        let mut task = self.all.with_response(response);
        if let Some((nearby, measured)) = task.nearby.as_mut().zip(self.measured.as_ref()) {
            let sum = states
                .iter()
                .fold(DoubleDouble::zero(), |sum, &state| sum + measured.along_nearby[state]);
            nearby.along_response = (sum.to_f64(), nearby.along_response.1 * states.len() as f64);
        }
        task
    }

    /// The response from its parts, and from the `square` of its whole norm with the error of that.
    fn response(&self, states: &[usize], square: Option<[f64; 2]>) -> OutputVector<f64> {
        let mut response = self.all.response(states);
        let inside = f64::norm(&response.values);
        if let Some(Measured { error, .. }) = self.measured {
            let per_entry = error * (states.len() as f64 / (self.all.parts.len() as f64).sqrt());
            response.absolute = response.absolute.min(per_entry + inside * ROUNDING);
        }
        if let Some([square, error]) = square {
            response.square_error = Size::of(error) + response.error() * inside * 2.0;
            response
                .values
                .push((square - f64::dot(&response.values, &response.values)).max(0.0).sqrt());
            response.scale = response.scale.max(Size::of(square).sqrt());
        }
        response
    }

    fn by_parts(&self, base: &[usize], others: &[usize], question: &Question) -> Attempt<Answers> {
        let Self { all, squares, .. } = self;
        let Some(squares) = squares else {
            return Ok(all.answers((base, others), question, &|_, felt| {
                self.task(felt, self.response(felt, None))
            }));
        };
        // With one more state i, ‖G b‖² grows by 2 (GᵀG b)ᵢ + (GᵀG)ᵢᵢ.
        let (operator, moved) = (all.of.operator()?, all.series.responses(&[base]).remove(0));
        let across = operator.adjoint_responses(std::slice::from_ref(&moved.values)).remove(0);
        let memory = Size::of(operator.plan.memory(all.of.system.horizon));
        let of_base = f64::dot(&moved.values, &moved.values);
        let base_error = (moved.error() * (moved.scale * 2.0 + memory * 4.0)).to_f64();
        Ok(all.answers((base, others), question, &|place, felt| {
            let [own, error] = squares[others[place]];
            let square = [of_base + 2.0 * across[others[place]] + own, error + base_error];
            self.task(felt, self.response(felt, Some(square)))
        }))
    }

    /// Where little of a response lies outside the basis, that part cancels in the squares. So each set
    /// takes a pass of its own, in double-double.
    fn by_own_passes(
        &self,
        base: &[usize],
        others: &[usize],
        question: &Question,
    ) -> Attempt<Answers> {
        let (of, precision) = (self.all.of, Precision::DOUBLE_DOUBLE);
        let each =
            SHARED_PASS * of.operator::<DoubleDouble>()?.plan.pass_work * precision.product_cost();
        of.settings.afford(precision.0, others.len() as f64 * each)?;
        let (series, size) = (of.gap_series::<DoubleDouble>()?, self.all.reduced.gramian.size());
        let answers = |some: &[usize]| {
            let sets =
                some.iter().map(|other| [base, std::slice::from_ref(other)].concat()).collect_vec();
            let responses = series.responses(&sets.iter().map(Vec::as_slice).collect_vec());
            self.all.answers((base, some), question, &|place, felt| {
                let response = responses[place].rounded();
                let [inside, rest] = self.basis.vectors.split(response.values.clone());
                let coordinates = [inside, self.outside.clone().add(rest)].concat();
                self.task(felt, response.in_basis(&coordinates, size, ROUNDING))
            })
        };
        Ok(others.chunks(AT_ONCE).flat_map(answers).collect())
    }
}

impl Extensions for SingularResponses<'_> {
    fn work(&self) -> f64 {
        let plan = self.all.of.plan::<f64>().filter(|_| self.squares.is_some());
        self.all.search_work() + plan.map_or(0.0, |plan| 2.0 * plan.pass_work)
    }

    fn answers(&self, base: &[usize], others: &[usize], question: &Question) -> Answers {
        self.all.at_both_precisions(others, &|open, precision| match precision {
            Precision::DOUBLE => self.by_parts(base, open, question),
            _ if self.measured.is_some() && self.depth != Depth::Squared => {
                self.by_own_passes(base, open, question)
            }
            _ => Err(Failure::Imprecise),
        })
    }
}

/// For the parts along these `directions`, and the nearby `multiplier` at each output.
fn measure(
    all: &Responses<'_, f64>,
    directions: &[Vec<f64>],
    multiplier: Vec<DoubleDouble>,
) -> Option<Measured> {
    let weights = repeat_with(random::signed()).take(CHECKS * directions.len()).collect_vec();
    let checks = weights.chunks(directions.len());
    let sums = checks.clone().map(|weights| combination(directions, weights)).chain([multiplier]);
    let mut exact = all.of.operator().ok()?.adjoint_responses(&sums.collect_vec());
    let errors = checks.zip(&exact).flat_map(|(weights, exact)| {
        combination(&all.parts, weights).into_iter().zip(exact).map(|(a, b)| (a - b).to_f64())
    });
    Some(Measured { error: Size::of_largest(errors) * MARGIN, along_nearby: exact.pop()? })
}

impl SeriesSystem {
    /// The optimum with no disturbance, in the singular vectors that are `inside` and the rest of the
    /// gap, and its multiplier at each output. Its residual is at each output too. There is none
    /// where the factor finds no shift.
    fn undisturbed_optimum(
        &self,
        basis: &SingularBasis,
        inside: &[Vec<f64>],
        task: &Task<'_>,
        vectors: &[OutputVector<f64>; 2],
    ) -> Option<(NearbyMultiplier<f64>, Vec<DoubleDouble>)> {
        (self.settings.max_bits >= Precision::DOUBLE_DOUBLE.0).then_some(())?;
        let (operator, series) = (self.operator::<DoubleDouble>().ok()?, self.gap_series().ok()?);
        let (reduced, outside) = basis.task(vectors, &self.system);
        let level = Amplitude::Fixed(self.system.equilibrium);
        let solved = reduced.solve(task.allowance, &Question::energy(level), &self.settings);
        let (optima, _) = solved.ok()?;
        let Optimum { multiplier, shift, .. } = optima.at(level);
        let (values, shift) = (multiplier.values.clone(), shift.to_f64());
        let multiplier = combination(inside.iter().chain(outside.frontier()), &values);

        let mut gap: OutputVector<DoubleDouble> = series.gap(task);
        let of_gap = DoubleDouble::dot(&gap.values, &multiplier);
        let image = operator.times(std::slice::from_ref(&multiplier)).remove(0);
        DoubleDouble::add_scaled(&mut gap.values, &-DoubleDouble::one(), &image);
        DoubleDouble::add_scaled(&mut gap.values, &DoubleDouble::of(-shift), &multiplier);
        let (norm, error) =
            (f64::norm(&values), operator.plan.product_error(&self.system, basis.error.floor));
        let of_image = error.transitions * error.floor * norm * 2.0;
        let along_gap = (
            (of_gap + DoubleDouble::dot(&gap.values, &multiplier)).to_f64(),
            (gap.error() * 2.0 + of_image) * norm,
        );
        gap.absolute = gap.absolute + of_image;
        let residual = gap.rounded();
        let along_response = (0.0, series.response(vec![Real::zero()], norm).error());
        Some((NearbyMultiplier { values, shift, residual, along_gap, along_response }, multiplier))
    }

    /// For each state, the squared norm of its whole response, and the error of that.
    fn squares(&self) -> Option<Vec<[f64; 2]>> {
        let (system, plan) = (&*self.system, self.plan::<f64>()?);
        if system.matrix.is_symmetric && system.outputs.is_permutation() {
            // They are the diagonal of G², which half a series gives.
            let (horizon, ellipse) = (system.horizon, plan.expansion?.ellipse);
            let square = |eigenvalue: f64| {
                Mode { rate: eigenvalue + ellipse.delta, horizon }.response(horizon).powi(2)
            };
            let allowed = (self.settings.tolerance * 1e-7).max(ROUNDING) * square(0.0);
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
fn combination<'v>(
    vectors: impl IntoIterator<Item = &'v Vec<f64>>,
    weights: &[f64],
) -> Vec<DoubleDouble> {
    let mut sum = Vec::new();
    for (vector, &weight) in vectors.into_iter().zip(weights) {
        let vector = vector.iter().map(Real::cast).collect_vec();
        sum.resize(vector.len(), DoubleDouble::zero());
        DoubleDouble::add_scaled(&mut sum, &DoubleDouble::of(weight), &vector);
    }
    sum
}
