//! The Gramian of the outputs as something to multiply by, with no N × N matrix.
//!
//! A pass of the costate through the series keeps only what the inputs see. The time integral turns
//! that into signals and back, and a second pass carries them to the outputs.

use itertools::Itertools;
use zealot_numbers::{Matrix, Precision, Scalar, Sparse};

use super::expansion::Expansion;
use super::plan::SeriesPlan;
use crate::System;
use crate::polynomial::{Basis, Recurrence};

pub(super) struct GramianOperator {
    pub(super) plan: SeriesPlan,
    forward: Recurrence,
    /// The same for Aᵀ, where the links have a direction.
    back: Option<Recurrence>,
    /// R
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

impl GramianOperator {
    pub(super) fn new(system: &System, plan: SeriesPlan) -> Self {
        let (matrix, precision, duration) = (&system.matrix, Precision::DOUBLE, system.horizon);
        let divisors = matrix.divisors::<f64>(precision);
        let (basis, diagonal, scales): (_, Vec<_>, Vec<_>) = match plan.expansion {
            Some(Expansion { basis, rate, .. }) => {
                let diagonal = (0..system.states()).map(|row| rate - matrix.strength(row));
                (basis, diagonal.collect(), vec![rate.recip(); system.states()])
            }
            None => (
                Basis::Powers,
                (0..system.states()).map(|row| matrix.diagonal_terms(row).sum()).collect(),
                divisors.iter().map(|divisor| divisor.recip()).collect(),
            ),
        };
        let recurrence = |links: &Sparse<f64>| Recurrence::new(links, basis, &diagonal, &scales);
        let panels = plan.expansion.map_or(Vec::new(), |expansion| expansion.panels(duration));
        let samples = || panels.iter().flatten().copied();
        let steps = duration as usize;
        Self {
            plan,
            forward: recurrence(&matrix.links),
            back: (!system.matrix.is_symmetric).then(|| recurrence(&matrix.reversed_links())),
            divisors,
            inputs: system.inputs.matrix(precision),
            outputs: (!system.outputs.is_identity()).then(|| system.outputs.matrix(precision)),
            series: match plan.expansion {
                Some(expansion) => {
                    [expansion.sum([(duration, 1.0)].into_iter()), expansion.sum(samples())]
                }
                None => [(0..=steps).map(|k| f64::from(k == steps)).collect(), vec![1.0; steps]],
            },
            gramian_series: plan.expansion.filter(|_| plan.is_function).map(|expansion| {
                expansion.sum(samples().map(|(time, weight)| (2.0 * time, weight)))
            }),
            tables: plan
                .expansion
                .iter()
                .filter(|_| !plan.is_function)
                .flat_map(|expansion| panels.iter().map(|panel| expansion.table(panel)))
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
        // The costate p runs as R⁻¹p, for which Aᵀ has the same form as A.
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
