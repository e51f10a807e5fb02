//! The Gramian of the outputs as something to multiply by, with no N × N matrix.
//!
//! A pass of the costate through the series keeps only what the inputs see. The time integral turns
//! that into signals and back, and a second pass carries them to the outputs.

use itertools::Itertools;
use zealot_networks::Network;

use super::band::BAND;
use super::expansion::{Basis, Clock};
use super::laplacian::ROUNDING;
use super::stepper::Stepper;
use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::Precision;
use crate::parallel;
use crate::task::{Task, Time};

/// The time of a product's work on one link, in units of a dense multiply-add.
const LINK_COST: f64 = 15.0;
/// Past a growth by e to this power, the panels would be too long.
const MAX_GROWTH: f64 = 4.0;

/// What the method needs, known before any costly work.
#[derive(Clone, Copy)]
pub(super) struct Plan {
    /// `None` in discrete time.
    pub(super) clock: Option<Clock>,
    /// The terms of a series.
    pub(super) terms: f64,
    /// Whether W is a function of A, so that one series gives its products.
    pub(super) is_function: bool,
    /// The work of one pass.
    pub(super) pass_work: f64,
}

impl Plan {
    /// `None` if the system is of another kind.
    pub(super) fn new(task: &Task<'_>) -> Option<Self> {
        let (system, links) = (&task.system, task.system.links);
        let clock = match system.time {
            Time::Discrete(_) => system.is_averaging().then_some(None)?,
            Time::Continuous(duration) => {
                let delta =
                    system.laplacian_decay().filter(|delta| -delta * duration <= MAX_GROWTH)?;
                let strengths: Vec<f64> =
                    (0..system.size()).map(|row| links.strength(row)).collect();
                let largest = strengths.iter().copied().fold(1.0 / duration, f64::max);
                let (basis, rate) = match system.is_symmetric() {
                    true => (
                        Basis::Chebyshev,
                        (spectral_bound(links, &strengths) / 2.0).max(1.0 / duration).min(largest),
                    ),
                    false => (Basis::Powers, largest),
                };
                Some(Clock { basis, rate: rate * (1.0 + 1e-9), delta })
            }
        };
        let duration = system.time.duration();
        let terms = clock.map_or(duration + 1.0, |clock| clock.terms(duration));
        let entries = (2 * links.link_count() + 4 * system.size()) as f64;
        let is_function = task.inputs.is_permutation()
            && clock.is_some_and(|clock| clock.basis == Basis::Chebyshev);
        Some(Self { clock, terms, is_function, pass_work: terms * entries * LINK_COST })
    }

    /// About the integral of ‖Φ‖ over the time, which bounds W and the response to a forcing.
    pub(super) fn memory(&self, duration: f64) -> f64 {
        self.clock.map_or(duration, |clock| super::mode::saturation(clock.delta, duration))
    }

    /// The relative error of a pass. Each term adds a rounding, and those of A act for as long as
    /// the system remembers.
    pub(super) fn error(&self, duration: f64) -> f64 {
        ROUNDING
            * (16.0
                + self.terms
                + self.clock.map_or(0.0, |clock| 4.0 * clock.rate * self.memory(duration)))
    }
}

/// A bound on the eigenvalues of the Laplacian L: Gershgorin's, after scaling by a positive vector.
/// Each product with |L| makes that vector better, and the series shorter.
fn spectral_bound(links: &Network, strengths: &[f64]) -> f64 {
    let (mut scales, mut bound) = (strengths.to_vec(), f64::INFINITY);
    for _ in 0..6 {
        let image = parallel::map((0..scales.len()).step_by(BAND), |first| {
            let entry = |row: usize| {
                let heard = links.row(row).map(|(other, weight)| weight.abs() * scales[other]);
                strengths[row] * scales[row] + heard.sum::<f64>()
            };
            (first..scales.len().min(first + BAND)).map(entry).collect_vec()
        })
        .concat();
        // A state with no link gives NaN, which is passed over.
        bound = image.iter().zip(&scales).map(|(image, scale)| image / scale).fold(0.0, f64::max);
        let top = image.iter().copied().fold(0.0, f64::max);
        scales = image.iter().map(|entry| (entry / top).max(1e-150)).collect();
    }
    bound
}

pub(super) struct Operator {
    pub(super) plan: Plan,
    forward: Stepper,
    /// The same for Aᵀ, where the links have a direction.
    back: Option<Stepper>,
    /// S
    divisors: Vec<f64>,
    inputs: Sparse<f64>,
    /// C, unless it is the identity.
    outputs: Option<Sparse<f64>>,
    /// The series of Φ(T) and of G.
    pub(super) series: [Vec<f64>; 2],
    /// That of W, if it is a function of A.
    gramian_series: Option<Vec<f64>>,
    /// Each panel's first term and table. There is none in discrete time, where a term is a signal.
    tables: Vec<(usize, Matrix<f64>)>,
}

impl Operator {
    pub(super) fn new(task: &Task<'_>, plan: Plan) -> Self {
        let (system, precision, duration) =
            (&task.system, Precision::DOUBLE, task.system.time.duration());
        let divisors = system.divisors::<f64>(precision);
        let (basis, diagonal, scales): (_, Vec<_>, Vec<_>) = match plan.clock {
            Some(Clock { basis, rate, .. }) => {
                let diagonal = (0..system.size()).map(|row| rate - system.links.strength(row));
                (basis, diagonal.collect(), vec![rate.recip(); system.size()])
            }
            None => (
                Basis::Powers,
                system.own.clone(),
                divisors.iter().map(|divisor| divisor.recip()).collect(),
            ),
        };
        let stepper = |links: &Network| Stepper::new(links, basis, &diagonal, &scales);
        let panels = plan.clock.map_or(Vec::new(), |clock| clock.panels(duration));
        let samples = || panels.iter().flatten().copied();
        let steps = duration as usize;
        Self {
            plan,
            forward: stepper(system.links),
            back: (!system.is_symmetric()).then(|| stepper(&system.links.reversed())),
            divisors,
            inputs: task.inputs.matrix(precision),
            outputs: (!task.outputs.is_identity()).then(|| task.outputs.matrix(precision)),
            series: match plan.clock {
                Some(clock) => [clock.sum([(duration, 1.0)].into_iter()), clock.sum(samples())],
                None => [(0..=steps).map(|k| f64::from(k == steps)).collect(), vec![1.0; steps]],
            },
            gramian_series: plan
                .clock
                .filter(|_| plan.is_function)
                .map(|clock| clock.sum(samples().map(|(time, weight)| (2.0 * time, weight)))),
            tables: plan
                .clock
                .iter()
                .filter(|_| !plan.is_function)
                .flat_map(|clock| panels.iter().map(|panel| clock.table(panel)))
                .collect(),
        }
    }

    /// C Σₖ Pₖ(X) Σᵢ seriesᵢₖ·vectorᵢ, where each vector holds the same number of lanes.
    pub(super) fn outputs_of(&self, parts: &[(&[f64], &[f64])]) -> Vec<f64> {
        let length = parts[0].1.len();
        let parts =
            parts.iter().filter(|part| part.1.iter().any(|&entry| entry != 0.0)).collect_vec();
        let terms = parts.iter().map(|part| part.0.len()).max().unwrap_or(0);
        self.read(self.forward.sum(length, terms, &|k, sum| {
            for (series, vector) in &parts {
                series
                    .get(k)
                    .filter(|&&term| term != 0.0)
                    .inspect(|term| f64::add_scaled(sum, term, vector));
            }
        }))
    }

    /// A forcing as it acts on the state.
    pub(super) fn divided(&self, mut forcing: Vec<f64>) -> Vec<f64> {
        let lanes = forcing.len() / self.divisors.len();
        for (entries, divisor) in forcing.chunks_mut(lanes).zip(&self.divisors) {
            entries.iter_mut().for_each(|entry| *entry /= divisor);
        }
        forcing
    }

    fn read(&self, states: Vec<f64>) -> Vec<f64> {
        let Some(outputs) = &self.outputs else { return states };
        outputs
            .on_rows(&Matrix::from_entries(states.len() / self.divisors.len(), states))
            .entries()
            .to_vec()
    }

    /// Cᵀ times one or two vectors, with their lanes side by side.
    fn costates(&self, vectors: &[Vec<f64>]) -> Vec<f64> {
        let lanes =
            Matrix::from_fn(vectors.len(), vectors[0].len(), |lane, output| vectors[lane][output]);
        let Some(outputs) = &self.outputs else { return lanes.entries().to_vec() };
        let mut states = vec![0.0; vectors.len() * self.divisors.len()];
        scatter(outputs, lanes.entries(), &mut states, vectors.len());
        states
    }

    /// For each term, Bᵀ Pₖ(Aᵀ) Cᵀ times the vectors.
    fn seen(&self, vectors: &[Vec<f64>]) -> Vec<f64> {
        let (lanes, terms) = (vectors.len(), self.series[1].len());
        let mut seen = Vec::with_capacity(terms * lanes * self.inputs.row_count());
        // The costate p runs as S⁻¹p, for which Aᵀ has the same form as A.
        let start = self.divided(self.costates(vectors));
        self.back.as_ref().unwrap_or(&self.forward).each_term(&start, terms, &mut |costates| {
            for (input, lane) in itertools::iproduct!(self.inputs.rows(), 0..lanes) {
                let term = |&(state, gain): &(usize, f64)| {
                    gain * self.divisors[state] * costates[state * lanes + lane]
                };
                seen.push(input.iter().map(term).sum());
            }
        });
        seen
    }

    /// The signals at a panel's times, each times the root of its weight.
    fn in_panel(seen: &[f64], rows: usize, (first, table): &(usize, Matrix<f64>)) -> Vec<f64> {
        let mut signals = vec![0.0; rows * table.columns()];
        f64::multiply_add(
            &mut signals,
            &seen[first * rows..][..rows * table.rows()],
            rows,
            table.entries(),
            None,
        );
        signals
    }

    /// Samples of the signal that a costate gives, whose squares add up to its energy.
    pub(super) fn signal(&self, vector: Vec<f64>) -> Vec<f64> {
        let (seen, rows) = (self.seen(&[vector]), self.inputs.row_count());
        if self.tables.is_empty() {
            seen
        } else {
            self.tables.iter().flat_map(|table| Self::in_panel(&seen, rows, table)).collect()
        }
    }

    /// M times one or two vectors.
    pub(super) fn times(&self, vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let (lanes, rows) = (vectors.len(), vectors.len() * self.inputs.row_count());
        let images = if let Some(series) = &self.gramian_series {
            self.outputs_of(&[(series, &self.costates(vectors))])
        } else {
            let mut driven = self.seen(vectors);
            if !self.tables.is_empty() {
                let seen = std::mem::replace(&mut driven, vec![0.0; rows * self.series[1].len()]);
                for panel @ (first, table) in &self.tables {
                    let out = &mut driven[first * rows..][..rows * table.rows()];
                    f64::multiply_add(
                        out,
                        &Self::in_panel(&seen, rows, panel),
                        rows,
                        table.transposed().entries(),
                        None,
                    );
                }
            }
            let add =
                |k: usize, sum: &mut [f64]| scatter(&self.inputs, &driven[k * rows..], sum, lanes);
            self.read(self.forward.sum(lanes * self.divisors.len(), self.series[1].len(), &add))
        };
        (0..lanes).map(|lane| images.iter().skip(lane).step_by(lanes).copied().collect()).collect()
    }
}

/// states += portsᵀ·values
fn scatter(ports: &Sparse<f64>, values: &[f64], states: &mut [f64], lanes: usize) {
    for (port, values) in ports.rows().zip(values.chunks(lanes)) {
        for (&(state, gain), (lane, value)) in itertools::iproduct!(port, values.iter().enumerate())
        {
            states[state * lanes + lane] += gain * value;
        }
    }
}
