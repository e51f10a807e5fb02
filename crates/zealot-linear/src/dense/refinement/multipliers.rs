//! Refinement of M ν = d, with the products of M from the sparse series of the Krylov method.
//!
//! One series spans the horizon, so a stiff system costs far less than by multiple shooting. Paths
//! are followed from the multipliers as from any others.

use itertools::Itertools;
use zealot_numbers::parallel::cached;
use zealot_numbers::{DoubleDouble, Precision, Real};

use super::{MARGIN, MAX_PASSES, Preconditioner, shrink};
use crate::dense::endpoint::EndpointMap;
use crate::dense::reachability::Reachability;
use crate::energy::{AffineGap, CholeskyFactor, Multiplier, OutputVector};
use crate::exact::Feasibility;
use crate::krylov::{GapSeries, GramianOperator, SeriesPlan};
use crate::method::Solved;
use crate::{Form, Question, Task, random};

const FINE: Precision = Precision::DOUBLE_DOUBLE;
/// The most numbers in the inputs' view of a series.
const MAX_VALUES: f64 = 2e7;

/// Passes go on until what they measure is under a rounding of the answer. Its estimate then does
/// not depend on the last bits of the factor, which differ between CPUs.
const SETTLED: f64 = 1e-18;

/// `None` if the system is of another kind.
fn plan(shared: &Reachability) -> Option<SeriesPlan> {
    let Reachability { system, settings, series_plan, .. } = shared;
    let find = || (system.matrix.form != Form::Plain).then(|| SeriesPlan::new(system, settings))?;
    cached(series_plan, find).map(|plan| plan.at(system, FINE))
}

/// That of one task, if there is a plan.
pub(super) fn work(shared: &Reachability) -> Option<f64> {
    let plan = plan(shared)?;
    (plan.terms * (shared.system.inputs.count() + 500) as f64 <= MAX_VALUES)
        .then_some(32.0 * plan.pass_work)
}

pub(super) struct Residuals<'a, 'p> {
    map: &'a EndpointMap<f64>,
    kept: &'p [usize],
    operator: GramianOperator<DoubleDouble>,
    factor: CholeskyFactor<DoubleDouble>,
}

impl<'a, 'p> Residuals<'a, 'p> {
    pub(super) fn new(
        map: &'a EndpointMap<f64>,
        preconditioner: &'p Preconditioner,
    ) -> Option<Self> {
        let (system, norm) = (map.system(), map.gramian().norm());
        let plan = plan(&map.reachability)?;
        let factor =
            CholeskyFactor::near(&preconditioner.lower, norm, plan.product_error(system, norm))?;
        Some(Self {
            map,
            kept: &preconditioner.kept,
            operator: GramianOperator::new(system, plan, &map.reachability.settings),
            factor,
        })
    }

    /// The multipliers of one or two vectors of all the outputs, pass by pass.
    fn passes(
        &self,
        vectors: &[OutputVector<DoubleDouble>],
    ) -> impl Iterator<Item = Vec<Multiplier<DoubleDouble>>> {
        let times = |multipliers: &[Multiplier<DoubleDouble>]| {
            let on_all = |multiplier: &Multiplier<DoubleDouble>| {
                let mut all = vec![Real::zero(); self.map.gramian().rows()];
                self.kept.iter().zip(&multiplier.values).for_each(|(&at, &value)| all[at] = value);
                all
            };
            let images = self.operator.times(&multipliers.iter().map(on_all).collect_vec());
            images.iter().map(|all| self.kept.iter().map(|&at| all[at]).collect()).collect()
        };
        let gaps = vectors.iter().map(|all| all.on(self.kept)).collect();
        self.factor.refinements(gaps, MARGIN, times).take(MAX_PASSES)
    }

    pub(super) fn probe(&self) -> bool {
        let (gramian, mut random) = (self.map.gramian(), random::signed());
        let entry = |at: usize| (random() * gramian[(at, at)].abs().sqrt()).cast();
        let target = [OutputVector::exact((0..gramian.rows()).map(entry).collect())];
        shrink(self.passes(&target).map(|found| found[0].measured_share() / MARGIN))
    }

    pub(super) fn solve(
        &self,
        task: Task<'a>,
        feasibility: Feasibility,
        question: &Question,
    ) -> Option<Solved<'a>> {
        let (Self { map, kept, operator, factor }, system) = (self, self.map.system());
        let vectors = GapSeries::new(system, operator).gap_and_response(&task);
        let (response_norm, mut earlier) = (map.response(task.disturbed).1, f64::INFINITY);
        for (pass, found) in (1..).zip(self.passes(&vectors)) {
            let share = found.iter().map(Multiplier::measured_share).fold(0.0, f64::max);
            let has_stalled = share > std::mem::replace(&mut earlier, share) / 2.0;
            let is_last = has_stalled || share == 0.0 || pass == MAX_PASSES;
            // An energy has the square of the signal's error, but a path has that error itself.
            if is_last || share.powi(if question.follows_paths() { 1 } else { 2 }) < SETTLED {
                let (gap, response, equilibrium) = (&found[0], &found[1], system.equilibrium);
                let affine = AffineGap { factor, gap, response, equilibrium };
                let solved =
                    map.solved_exactly((task, response_norm), question, kept, &affine, feasibility);
                if is_last || solved.is_ok() {
                    return solved.ok();
                }
            }
        }
        None
    }
}
