//! Multiple shooting: the whole path of a task is refined, and all its numbers are read from it.
//!
//! With a state cost, x and p cannot be carried over the horizon in either direction. So they are
//! held at the ends of every leaf, in double-double. A pass takes each leaf's series from its end,
//! and its defects at the start. The correction that makes up for them is the error of the path.

use itertools::{Itertools, iproduct, izip};
use zealot_numbers::{DoubleDouble, Matrix, Precision, Real, Scalar, Size, Sparse, parallel};

use super::correction::Mesh;
use super::measured::MeasuredPath;
use super::{MAX_PASSES, Preconditioner, shrink};
use crate::certify::Certifier;
use crate::dense::endpoint::EndpointMap;
use crate::dense::hamiltonian::{HamiltonianStep, Segment};
use crate::dense::plan::{FlowNeeds, FlowPlan, sparse_work};
use crate::{Answer, Question, System, Task, random};

const FINE: Precision = Precision::DOUBLE_DOUBLE;
/// Leaves that one thread takes, over all the paths.
const ROWS: usize = 32;
/// The most states in all the boundaries of a path, and in a system whose tree is kept for this.
const MAX_VALUES: f64 = 1e6;
const MAX_STATES: usize = 3000;
/// The roundings of double-double that a defect is taken to have.
const ROUNDINGS: f64 = 1000.0;
/// Past this ‖W‖ ‖Q‖, the roundings of W could seem to hold down a mode that no input reaches.
const MAX_HUMP: f64 = 1e8;

/// That of one task, or `None` if the system is of another kind.
pub(super) fn work(system: &System) -> Option<f64> {
    let is_plain = !system.is_forced() && !system.is_averaging() && system.horizon.is_finite();
    let plan = || FlowPlan::new(system, FlowNeeds::of(system, true), Precision::DOUBLE);
    let leaves = (is_plain && system.states() <= MAX_STATES).then(plan)?.leaves();
    let products = if system.is_discrete() { 30.0 } else { 90.0 };
    (leaves * system.states() as f64 <= MAX_VALUES)
        .then(|| leaves * products * sparse_work(system, FINE))
}

pub(super) struct Shooting<'a> {
    map: &'a EndpointMap<f64>,
    preconditioner: &'a Preconditioner,
    mesh: Mesh<'a>,
    /// A leaf in `f64`, and in double-double.
    rough: &'a HamiltonianStep<f64>,
    fine: HamiltonianStep<DoubleDouble>,
    /// The kept rows of C.
    outputs: Sparse<DoubleDouble>,
}

/// The paths of a few tasks, with rows as in [`Mesh`].
struct Iterate<'a> {
    tasks: &'a [Task<'a>],
    states: Matrix<DoubleDouble>,
    costates: Matrix<DoubleDouble>,
    /// S r of each task, if any has a reference.
    forces: Option<Matrix<DoubleDouble>>,
}

/// A change of the states and the costates. The last costates are Cᵀ times the multipliers.
struct Correction {
    values: [Matrix<f64>; 2],
    multipliers: Matrix<f64>,
    /// What those make up for.
    misses: Matrix<f64>,
}

impl<'a> Shooting<'a> {
    /// `None` if the tree magnifies too much, or leaves out the time before Φ has faded.
    pub(super) fn new(
        map: &'a EndpointMap<f64>,
        preconditioner: &'a Preconditioner,
    ) -> Option<Self> {
        let (system, mesh) = (map.system(), Mesh::new(&map.tree));
        let plan = FlowPlan::new(system, FlowNeeds::of(system, true), Precision::DOUBLE);
        let is_tame = map.tree.root().error.hump.is_under(Size::of(MAX_HUMP));
        (is_tame && mesh.leaves() as f64 == plan.leaves()).then_some(Self {
            map,
            preconditioner,
            mesh,
            rough: map.tree.hamiltonian.as_ref()?,
            fine: HamiltonianStep::new(system, &plan.leaf_length(FINE), FINE),
            outputs: system.outputs.subset(&preconditioner.kept).matrix(FINE),
        })
    }

    /// The tasks that go together.
    pub(super) fn width(&self) -> usize {
        ROWS.div_ceil(self.mesh.leaves())
    }

    /// Whether the errors of the path to a random target shrink. Where no input can act, the roundings
    /// of W may seem to. That shows in no signal, but in the misses, and in huge costates.
    pub(super) fn probe(&self) -> bool {
        let (system, gap) = (self.map.system(), self.preconditioner.random_gap());
        let mut target = Matrix::zeros(system.outputs.count(), 1);
        target.set_rows(&self.preconditioner.kept, &gap);
        let (start, target) = (&vec![0.0; system.states()], target.entries());
        let tasks = &[Task { start, target, reference: None, disturbed: &[], allowance: None }];
        let (mut iterate, whole) =
            (self.first_iterate(tasks), self.preconditioner.norm(gap.entries()));
        let costates = DoubleDouble::norm(iterate.costates.entries());
        shrink(std::iter::repeat_with(|| {
            let (paths, correction) = self.pass(&iterate, false);
            self.apply(&mut iterate, &correction);
            let of_signal =
                self.errors(&correction, false)[0].signal_norm() / paths[0].signal_norm();
            let of_misses = self.preconditioner.norm(correction.misses.entries()) / whole;
            let of_costates = f64::norm(correction.values[1].entries()) / costates;
            (of_signal + of_misses + of_costates).to_f64()
        }))
    }

    /// Each task's answer from the first pass that meets the tolerance.
    pub(super) fn solve(&self, tasks: &[Task<'_>], question: &Question) -> Vec<Option<Answer>> {
        let (mut iterate, has_times) = (self.first_iterate(tasks), question.times.is_some());
        let noise = self.errors(&self.noise(&iterate), has_times);
        let (mut answers, mut earlier) =
            (vec![None; tasks.len()], vec![f64::INFINITY; tasks.len()]);
        let certifier = Certifier::new(&self.map.reachability.settings, Precision::DOUBLE);
        for _ in 0..MAX_PASSES {
            let ((paths, correction), mut is_gaining) = (self.pass(&iterate, has_times), false);
            let errors = self.errors(&correction, has_times);
            for (answer, earlier, task, path, error, noise) in
                izip!(&mut answers, &mut earlier, tasks, paths, errors, &noise)
            {
                if answer.is_none() {
                    let system = self.map.system();
                    let rank = Some(self.outputs.row_count())
                        .filter(|&rank| rank < system.outputs.count());
                    let found = path.answer(system, task, question, [&error, noise], certifier);
                    *answer = found.ok().map(|found| Answer { rank, ..found });
                    let now = error.signal_norm().to_f64();
                    is_gaining |= answer.is_none() && now < std::mem::replace(earlier, now) / 2.0;
                }
            }
            if !is_gaining {
                break;
            }
            self.apply(&mut iterate, &correction);
        }
        answers
    }

    /// The paths in `f64`, as the correction of paths that jump to 0 at once.
    fn first_iterate<'t>(&self, tasks: &'t [Task<'t>]) -> Iterate<'t> {
        let (paths, size) = (tasks.len(), self.map.system().states());
        let rows = paths * (self.mesh.leaves() + 1);
        let start = |row: usize, at: usize| tasks.get(row).map_or(0.0, |task| task.start[at]);
        let reference = |row: usize, at: usize| tasks[row].reference.map_or(0.0, |all| all[at]);
        let costs =
            self.fine.costs.as_ref().filter(|_| tasks.iter().any(|one| one.reference.is_some()));
        let mut iterate = Iterate {
            tasks,
            states: Matrix::from_fn(rows, size, start).cast(),
            costates: Matrix::zeros(rows, size),
            forces: costs
                .map(|costs| costs.on_rows(&Matrix::from_fn(paths, size, reference).cast())),
        };
        let correction = self.pass(&iterate, false).1;
        self.apply(&mut iterate, &correction);
        iterate
    }

    fn apply(
        &self,
        iterate: &mut Iterate<'_>,
        Correction { values, multipliers, .. }: &Correction,
    ) {
        // Rounding must not take the last costates out of the range of Cᵀ.
        let rows = self.last_rows(iterate.tasks.len());
        let mut last = self.outputs.transposed().on_rows(&multipliers.cast());
        last.add_scaled(&Real::one(), &iterate.costates.rows_at(&rows));
        iterate.states.add_scaled(&Real::one(), &values[0].cast());
        iterate.costates.add_scaled(&Real::one(), &values[1].cast());
        iterate.costates.set_rows(&rows, &last);
    }

    fn last_rows(&self, paths: usize) -> Vec<usize> {
        (self.mesh.leaves() * paths..).take(paths).collect()
    }

    /// The paths as they are, and their correction.
    fn pass(&self, iterate: &Iterate<'_>, wants_states: bool) -> (Vec<MeasuredPath>, Correction) {
        let (Iterate { tasks, states, costates, forces }, paths) = (iterate, iterate.tasks.len());
        let (measured, parts) = self.measure(paths, &|rows| {
            let later = rows.iter().map(|row| row + paths).collect_vec();
            let [first, last] =
                [rows, &later].map(|rows| [states, costates].map(|all| all.rows_at(rows)));
            let own = rows.iter().map(|row| row % paths).collect_vec();
            let (forces, [x, p]) = (forces.as_ref().map(|all| all.rows_at(&own)), last.clone());
            let segment = self.fine.segment(Some(x), p, forces.as_ref(), wants_states);
            let ends = [first.each_ref(), last.each_ref()];
            let defects = self.fine.defects(ends, segment.first.clone(), forces.as_ref());
            (rounded(&self.fine, &segment), (rows.to_vec(), defects.map(|all| all.cast())))
        });
        let mut defects = [(); 2].map(|()| Matrix::zeros(states.rows() - paths, states.columns()));
        for ((rows, own), which) in iproduct!(&parts, 0..2) {
            defects[which].set_rows(rows, &own[which]);
        }
        let kept = &self.preconditioner.kept;
        let target = |path: usize, output: usize| tasks[path].target[kept[output]];
        let mut misses: Matrix<DoubleDouble> = Matrix::from_fn(paths, kept.len(), target).cast();
        let arrived = self.outputs.on_rows(&states.rows_at(&self.last_rows(paths)));
        misses.add_scaled(&-DoubleDouble::one(), &arrived);
        (measured, self.correction(defects, misses.cast()))
    }

    /// The paths of the segments that `find` gives for some rows, and what else it gives.
    fn measure<R: Send>(
        &self,
        paths: usize,
        find: &(dyn Fn(&[usize]) -> (RoundedSegment, R) + Sync),
    ) -> (Vec<MeasuredPath>, Vec<R>) {
        let rows = (0..self.mesh.leaves() * paths).collect_vec();
        // Two threads share even a few rows.
        let chunks = rows.chunks(rows.len().div_ceil(2).clamp(4, ROWS));
        let (segments, others): (Vec<_>, _) =
            parallel::map(chunks.clone(), find).into_iter().unzip();
        let mut measured = vec![MeasuredPath::default(); paths];
        for (rows, RoundedSegment { energies, signals, states }) in chunks.zip(&segments) {
            for (at, row) in rows.iter().enumerate() {
                let own = |all: &Matrix<f64>| {
                    all.rows_at(&(at..all.rows()).step_by(rows.len()).collect_vec())
                };
                let energies = energies.entries()[at..].iter().step_by(rows.len());
                let moments = states.as_ref().map(|states| [own(states), own(signals)]);
                measured[row % paths].push(energies.copied(), moments);
            }
        }
        (measured, others)
    }

    fn correction(&self, defects: [Matrix<f64>; 2], mut misses: Matrix<f64>) -> Correction {
        let terms = self.rough.affine_terms(&self.map.tree.nodes[0].flow, defects);
        let outputs = self.map.system().outputs.subset(&self.preconditioner.kept);
        let outputs = outputs.matrix::<f64>(Precision::DOUBLE);
        let mut multipliers = misses.clone();
        let values = self.mesh.solve(terms, |idle| {
            misses.add_scaled(&-1.0, &outputs.on_rows(idle));
            multipliers = self.preconditioner.solve(misses.transposed()).transposed();
            outputs.transposed().on_rows(&multipliers)
        });
        Correction { values, multipliers, misses }
    }

    /// What a correction changes each path by.
    fn errors(&self, correction: &Correction, wants_states: bool) -> Vec<MeasuredPath> {
        let paths = correction.multipliers.rows();
        let find = |rows: &[usize]| {
            let later = rows.iter().map(|row| row + paths).collect_vec();
            let [states, costates] = correction.values.each_ref().map(|all| all.rows_at(&later));
            let segment = self.rough.segment(Some(states), costates, None, wants_states);
            (rounded(self.rough, &segment), ())
        };
        self.measure(paths, &find).0
    }

    /// A pass cannot see its own roundings, so this is what random defects of their size would do.
    fn noise(&self, Iterate { tasks, states, costates, .. }: &Iterate<'_>) -> Correction {
        let (system, paths) = (self.map.system(), tasks.len());
        let largest = |all: &Matrix<DoubleDouble>| {
            let mut sizes = vec![FINE.tiny().to_f64() / FINE.rounding().to_f64(); paths];
            for (path, entry) in (0..paths).cycle().zip(all.entries()) {
                sizes[path] = entry.0.abs().max(sizes[path]);
            }
            sizes
        };
        let ([x, p], length) =
            ([states, costates].map(largest), self.map.tree.leaf_length.to_f64());
        let [of_inputs, of_cost] = [system.inputs.spectral_norm().powi(2), system.cost_norm()];
        let reference = |path: usize| tasks[path].reference.map_or(Size::ZERO, Size::of_largest);
        let mut random = random::signed();
        let mut noise = |rows: usize, columns: usize, size: &dyn Fn(usize) -> f64| {
            let sizes = (0..paths).map(|path| ROUNDINGS * FINE.rounding().to_f64() * size(path));
            let all = sizes.collect_vec().into_iter().cycle().take(rows * columns);
            Matrix::from_entries(rows, all.map(|size| size * random()).collect())
        };
        let (rows, size) = (states.rows() - paths, states.columns());
        let defects = [
            noise(rows, size, &|path| x[path] + length * of_inputs * p[path]),
            noise(rows, size, &|path| {
                p[path] + length * of_cost * (x[path] + reference(path).to_f64())
            }),
        ];
        let misses =
            noise(paths, self.outputs.row_count(), &|path| x[path] * system.outputs.norm());
        self.correction(defects, misses)
    }
}

/// The energies of a [`Segment`], and its moments in `f64`.
struct RoundedSegment {
    energies: Matrix<DoubleDouble>,
    signals: Matrix<f64>,
    states: Option<Matrix<f64>>,
}

fn rounded<T: Scalar>(leaf: &HamiltonianStep<T>, segment: &Segment<T>) -> RoundedSegment {
    let (energies, signals) = (leaf.squares(&segment.signals).cast(), segment.signals.cast());
    RoundedSegment { energies, signals, states: segment.states.as_ref().map(Matrix::cast) }
}
