//! Iterative refinement, which measures an error where it would otherwise be foretold.
//!
//! All that takes N × N matrices stays in `f64`. A *pass* puts an answer into the problem's own
//! equations, in double-double and with vectors alone. The `f64` factor turns what they miss by into
//! a correction, which is both the answer's error and the next step.

mod correction;
mod measured;
mod multipliers;
mod shooting;

use std::sync::OnceLock;

use itertools::Itertools;
use zealot_numbers::parallel::{self, cached};
use zealot_numbers::{Matrix, Precision, Scalar, Size};

use self::multipliers::Residuals;
use self::shooting::Shooting;
use super::endpoint::EndpointMap;
use super::plan::{FlowNeeds, FlowPlan};
use super::reachability::Reachability;
use crate::exact::Feasibility;
use crate::method::Solved;
use crate::{Question, Task, random};

/// Each pass must leave at most this share of the error. The true error is then under the
/// correction times the margin.
const CONTRACTION: f64 = 0.25;
const MARGIN: f64 = 2.0;
const MAX_PASSES: usize = 12;
/// A probe whose error has fallen to this share had no part that fails to shrink.
const PROBED: f64 = 1e-4;
/// About a millisecond, which is always worth an error that is measured.
const SPARE_WORK: f64 = 2e7;

/// That of shooting for one task, if the `f64` tree is to be kept whole for it.
fn shooting_work(shared: &Reachability) -> Option<f64> {
    let budget = || budget(shared, &Question::default(), Precision::DOUBLE_DOUBLE);
    let find = || shooting::work(&shared.system).filter(|work| 2.0 * work <= budget());
    *cached(&shared.shooting_work, find)
}

pub(super) fn keeps_tree(shared: &Reachability) -> bool {
    shooting_work(shared).is_some()
}

/// The work that refinement may take in place of the flows at this precision.
fn budget(shared: &Reachability, question: &Question, precision: Precision) -> f64 {
    let system = &shared.system;
    let sampled = |times: &Vec<f64>| {
        let needs = FlowNeeds { intervals: Some(times.len() - 1), ..FlowNeeds::of(system, true) };
        FlowPlan::new(system, needs, precision).work
    };
    shared.flow_work(precision) + question.times.as_ref().map_or(0.0, sampled) + SPARE_WORK
}

/// The factor of M in `f64`, however far it may be from the true one.
pub(super) struct Preconditioner {
    kept: Vec<usize>,
    lower: Matrix<f64>,
    /// Whether passes shrink the error, once that is known.
    contracts: OnceLock<bool>,
}

impl Preconditioner {
    fn new(gramian: &Matrix<f64>, kept: Vec<usize>) -> Option<Self> {
        let size = Some(kept.len()).filter(|&size| size > 0)?;
        let mut lower = Matrix::from_fn(size, size, |i, j| gramian[(kept[i], kept[j])]);
        let contracts = OnceLock::new();
        f64::cholesky(lower.entries_mut(), size).then_some(Self { kept, lower, contracts })
    }

    /// L times a random vector, which costs about the same energy in every direction.
    fn random_gap(&self) -> Matrix<f64> {
        let weights = std::iter::repeat_with(random::signed()).take(self.kept.len()).collect_vec();
        let entry = |row, _| (0..=row).map(|at| self.lower[(row, at)] * weights[at]).sum();
        Matrix::from_fn(self.kept.len(), 1, entry)
    }

    /// ‖L⁻¹d‖
    fn norm(&self, gap: &[f64]) -> Size {
        let mut whitened = gap.to_vec();
        f64::solve_lower(self.lower.entries(), self.kept.len(), &mut whitened);
        f64::norm(&whitened)
    }

    fn solve(&self, mut columns: Matrix<f64>) -> Matrix<f64> {
        f64::solve_lower(self.lower.entries(), self.kept.len(), columns.entries_mut());
        f64::solve_transposed(self.lower.entries(), self.kept.len(), columns.entries_mut());
        columns
    }
}

impl EndpointMap<f64> {
    /// An answer for each exact task that refinement gives for less than the flow at `precision` costs.
    pub(super) fn refined<'a>(
        &'a self,
        tasks: &[(Task<'a>, Feasibility)],
        question: &Question,
        precision: Precision,
    ) -> Option<Vec<Option<Solved<'a>>>> {
        let shared = &self.reachability;
        let is_read_from_path =
            question.lengths.is_empty() && !question.parabola && !question.optimal_amplitude;
        let of_shooting = shooting_work(shared).filter(|_| is_read_from_path);
        let work = of_shooting.or_else(|| multipliers::work(shared))?;
        let is_within =
            |precision| (tasks.len() + 1) as f64 * work <= budget(shared, question, precision);
        // A factor that is good enough for the estimates made beforehand gets its chance first.
        let is_worthwhile = is_within(Precision::DOUBLE_DOUBLE)
            && (is_within(precision) || self.of_all_outputs().is_none());
        let preconditioner = is_worthwhile.then(|| self.preconditioner())??;
        if of_shooting.is_some() {
            let shooting = Shooting::new(self, preconditioner)?;
            let solve = |block: &[(Task<'a>, _)]| {
                let answers =
                    shooting.solve(&block.iter().map(|one| one.0).collect_vec(), question);
                answers.into_iter().map(|answer| answer.map(Solved::from)).collect()
            };
            return self.probed(preconditioner, &|| shooting.probe(), &|| {
                parallel::blocks(tasks, shooting.width(), solve)
            });
        }
        let residuals = Residuals::new(self, preconditioner)?;
        self.probed(preconditioner, &|| residuals.probe(), &|| {
            parallel::map(tasks, |&(task, feasibility)| {
                residuals.solve(task, feasibility, question)
            })
        })
    }

    /// That of all the outputs, or of the independent ones once the exact rank has been needed.
    fn preconditioner(&self) -> Option<&Preconditioner> {
        let short = self.reachability.known().filter(|reachable| !reachable.is_full());
        let kept =
            || short.map_or_else(|| (0..self.gramian().rows()).collect(), |all| all.kept.clone());
        let cell = &self.preconditioners[usize::from(short.is_some())];
        let found = cached(cell, || Preconditioner::new(self.gramian(), kept()));
        found.as_ref().filter(|found| found.contracts.get() != Some(&false))
    }

    /// What `solve` gives, if the preconditioner is known to be near M or passes a `probe`. A factor
    /// that is far too large in some direction makes small corrections of large errors. A random
    /// target has a part in every direction, so its errors then fail to shrink.
    fn probed<R: Send>(
        &self,
        preconditioner: &Preconditioner,
        probe: &(dyn Fn() -> bool + Sync),
        solve: &(dyn Fn() -> R + Sync),
    ) -> Option<R> {
        let (mut contracts, mut solved) = (false, None);
        parallel::both(&mut || solved = Some(solve()), &mut || {
            contracts =
                *cached(&preconditioner.contracts, || self.of_all_outputs().is_some() || probe())
        });
        solved.filter(|_| contracts)
    }
}

/// Whether the relative errors of a probe's passes shrink as they must.
fn shrink(errors: impl Iterator<Item = f64>) -> bool {
    let pairs = [1.0].into_iter().chain(errors).tuple_windows();
    pairs
        .take_while(|(earlier, later)| *later <= earlier * CONTRACTION)
        .any(|pair| pair.1 <= PROBED)
}
