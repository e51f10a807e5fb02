//! The Gramian of the outputs as something to multiply by, with no N × N matrix.
//!
//! A pass of the costate through the series keeps only what the inputs see. The time integral turns
//! that into signals and back, and a second pass carries them to the outputs.

use itertools::Itertools;
use zealot_numbers::{Matrix, Scalar, Sparse, parallel};

use super::expansion::Expansion;
use super::plan::SeriesPlan;
use crate::System;
use crate::polynomial::{Basis, Recurrence};

pub(crate) struct GramianOperator<T = f64> {
    pub(super) plan: SeriesPlan,
    forward: Recurrence<T>,
    /// The same for Aᵀ, where the links have a direction.
    back: Option<Recurrence<T>>,
    /// R
    divisors: Vec<T>,
    inputs: Sparse<T>,
    /// C, unless it is the identity.
    outputs: Option<Sparse<T>>,
    /// The series of Φ(T) and of G.
    pub(super) series: [Vec<T>; 2],
    /// That of W, if it is a function of A.
    gramian_series: Option<Vec<T>>,
    /// Each panel's first term and table. There is none in discrete time, where a term is a signal.
    tables: Vec<(usize, Matrix<T>)>,
}

impl<T: Scalar + Copy> GramianOperator<T> {
    pub(crate) fn new(system: &System, plan: SeriesPlan) -> Self {
        let (matrix, precision, duration) = (&system.matrix, plan.precision, system.horizon);
        let divisors = matrix.divisors::<T>(precision);
        let (basis, diagonal, scales): (_, Vec<_>, Vec<_>) = match plan.expansion {
            Some(Expansion { basis, rate, .. }) => {
                let terms = |row| matrix.links.row(row).iter().map(|link| link.1.abs());
                let diagonal =
                    (0..system.states()).map(|row| T::of(rate) - T::sum(terms(row), precision));
                (basis, diagonal.collect(), vec![T::one() / T::of(rate); system.states()])
            }
            None => (
                Basis::Powers,
                (0..system.states())
                    .map(|row| T::sum(matrix.diagonal_terms(row), precision))
                    .collect(),
                divisors.iter().map(|divisor| T::one() / divisor).collect(),
            ),
        };
        let recurrence = |links: &Sparse<f64>| Recurrence::new(links, basis, &diagonal, &scales);
        let panels = plan.expansion.map_or(Vec::new(), |expansion| expansion.panels::<T>(duration));
        let samples = || panels.iter().flatten().copied();
        let steps = duration as usize;
        let tables = plan
            .expansion
            .map_or(Vec::new(), |all| parallel::map(&panels, |panel| all.table(panel)));
        Self {
            plan,
            forward: recurrence(&matrix.links),
            back: (!system.matrix.is_symmetric).then(|| recurrence(&matrix.reversed_links())),
            divisors,
            inputs: system.inputs.matrix(precision),
            outputs: (!system.outputs.is_identity()).then(|| system.outputs.matrix(precision)),
            series: match plan.expansion {
                Some(expansion) => [
                    expansion.sum([(T::of(duration), T::one())].into_iter()),
                    integral(&panels, &tables),
                ],
                None => [
                    (0..=steps).map(|k| T::of(f64::from(k == steps))).collect(),
                    vec![T::one(); steps],
                ],
            },
            gramian_series: plan.expansion.filter(|_| plan.is_function).map(|expansion| {
                expansion.sum(samples().map(|(time, weight)| (time + time, weight)))
            }),
            tables,
        }
    }

    /// C Σₖ Pₖ(X) Σᵢ seriesᵢₖ·vectorᵢ, where each vector holds the same number of lanes.
    pub(super) fn outputs_of(&self, parts: &[(&[T], &[T])]) -> Vec<T> {
        let length = parts[0].1.len();
        let parts = parts
            .iter()
            .filter(|part| part.1.iter().any(|&entry| entry != T::zero()))
            .collect_vec();
        let terms = parts.iter().map(|part| part.0.len()).max().unwrap_or(0);
        self.read(self.forward.sum(length, terms, &|k, sum| {
            for (series, vector) in &parts {
                series
                    .get(k)
                    .filter(|&&term| term != T::zero())
                    .inspect(|term| T::add_scaled(sum, term, vector));
            }
        }))
    }

    /// A forcing as it acts on the state.
    pub(super) fn divided(&self, mut forcing: Vec<T>) -> Vec<T> {
        let lanes = forcing.len() / self.divisors.len();
        for (entries, divisor) in forcing.chunks_mut(lanes).zip(&self.divisors) {
            entries.iter_mut().for_each(|entry| *entry = *entry / divisor);
        }
        forcing
    }

    fn read(&self, states: Vec<T>) -> Vec<T> {
        let Some(outputs) = &self.outputs else { return states };
        outputs
            .on_rows(&Matrix::from_entries(states.len() / self.divisors.len(), states))
            .entries()
            .to_vec()
    }

    /// Cᵀ times one or two vectors, with their lanes side by side.
    fn costates(&self, vectors: &[Vec<T>]) -> Vec<T> {
        let lanes =
            Matrix::from_fn(vectors.len(), vectors[0].len(), |lane, output| vectors[lane][output]);
        let Some(outputs) = &self.outputs else { return lanes.entries().to_vec() };
        let mut states = vec![T::zero(); vectors.len() * self.divisors.len()];
        scatter(outputs, lanes.entries(), &mut states, vectors.len());
        states
    }

    /// For each term, Bᵀ Pₖ(Aᵀ) Cᵀ times the vectors.
    fn seen(&self, vectors: &[Vec<T>]) -> Vec<T> {
        let (lanes, terms) = (vectors.len(), self.series[1].len());
        let mut seen = Vec::with_capacity(terms * lanes * self.inputs.row_count());
        // The costate p runs as R⁻¹p, for which Aᵀ has the same form as A.
        let start = self.divided(self.costates(vectors));
        self.back.as_ref().unwrap_or(&self.forward).each_term(&start, terms, &mut |costates| {
            for (input, lane) in itertools::iproduct!(self.inputs.rows(), 0..lanes) {
                let add = |mut sum: T, &(state, gain): &(usize, T)| {
                    sum.add_product(
                        &(gain * self.divisors[state]),
                        &costates[state * lanes + lane],
                    );
                    sum
                };
                seen.push(input.iter().fold(T::zero(), add));
            }
        });
        seen
    }

    /// The signals at a panel's times, each times the root of its weight.
    fn in_panel(seen: &[T], rows: usize, (first, table): &(usize, Matrix<T>)) -> Vec<T> {
        let mut signals = vec![T::zero(); rows * table.columns()];
        T::multiply_add(
            &mut signals,
            &seen[first * rows..][..rows * table.rows()],
            rows,
            table.entries(),
            None,
        );
        signals
    }

    /// Samples of the signal that a costate gives, whose squares add up to its energy.
    pub(super) fn signal(&self, vector: Vec<T>) -> Vec<T> {
        let (seen, rows) = (self.seen(&[vector]), self.inputs.row_count());
        if self.tables.is_empty() {
            seen
        } else {
            self.tables.iter().flat_map(|table| Self::in_panel(&seen, rows, table)).collect()
        }
    }

    /// M times one or two vectors.
    pub(crate) fn times(&self, vectors: &[Vec<T>]) -> Vec<Vec<T>> {
        let (lanes, rows) = (vectors.len(), vectors.len() * self.inputs.row_count());
        let images = if let Some(series) = &self.gramian_series {
            self.outputs_of(&[(series, &self.costates(vectors))])
        } else {
            let mut driven = self.seen(vectors);
            if !self.tables.is_empty() {
                let seen =
                    std::mem::replace(&mut driven, vec![T::zero(); rows * self.series[1].len()]);
                for panel @ (first, table) in &self.tables {
                    let out = &mut driven[first * rows..][..rows * table.rows()];
                    T::multiply_add(
                        out,
                        &Self::in_panel(&seen, rows, panel),
                        rows,
                        table.transposed().entries(),
                        None,
                    );
                }
            }
            let add =
                |k: usize, sum: &mut [T]| scatter(&self.inputs, &driven[k * rows..], sum, lanes);
            self.read(self.forward.sum(lanes * self.divisors.len(), self.series[1].len(), &add))
        };
        (0..lanes).map(|lane| images.iter().skip(lane).step_by(lanes).copied().collect()).collect()
    }
}

/// ∫ cₖ(t) dt for each k.
fn integral<T: Scalar>(panels: &[Vec<(T, T)>], tables: &[(usize, Matrix<T>)]) -> Vec<T> {
    let mut sum = Vec::new();
    for (panel, (first, table)) in panels.iter().zip(tables) {
        sum.resize(sum.len().max(first + table.rows()), T::zero());
        let roots = panel.iter().map(|sample| sample.1.root()).collect_vec();
        T::add_scaled(&mut sum[*first..], &T::one(), &table.times_vector(&roots));
    }
    sum
}

/// states += portsᵀ·values
fn scatter<T: Scalar>(ports: &Sparse<T>, values: &[T], states: &mut [T], lanes: usize) {
    for (port, values) in ports.rows().zip(values.chunks(lanes)) {
        for ((state, gain), (lane, value)) in itertools::iproduct!(port, values.iter().enumerate())
        {
            states[state * lanes + lane].add_product(gain, value);
        }
    }
}
