//! The Gramian of the outputs as something to multiply by, with no N × N matrix.
//!
//! A pass of the costate through the series keeps only what the inputs see. The time integral turns
//! that into signals and back, and a second pass carries them to the outputs.

use itertools::Itertools;
use zealot_numbers::{Matrix, Scalar, Sparse, parallel};

use super::expansion::Table;
use super::plan::SeriesPlan;
use super::readings::Direction;
use crate::polynomial::{Basis, Recurrence};
use crate::{Settings, System};

/// A pass of more work than this shows its progress. It is about half a second.
const LONG_PASS: f64 = 1e10;
/// So do the passes of more vectors than this, together.
const MANY_VECTORS: usize = 64;

type Pass<'a, T> = &'a (dyn Fn(&[Vec<T>], usize) -> Vec<T> + Sync);

pub(crate) struct GramianOperator<T = f64> {
    pub(super) plan: SeriesPlan,
    settings: Settings,
    pub(super) forward: Recurrence<T>,
    /// The same for Aᵀ, where the links have a direction.
    back: Option<Recurrence<T>>,
    /// R
    divisors: Vec<T>,
    /// Bᵀ, and Bᵀ R
    pub(super) inputs: Sparse<T>,
    pub(super) listeners: Sparse<T>,
    /// C, unless it is the identity.
    pub(super) outputs: Option<Sparse<T>>,
    /// The series of Φ(T) and of G.
    pub(super) series: [Vec<T>; 2],
    /// That of W, if it is a function of A.
    gramian_series: Option<Vec<T>>,
    /// One for each panel of Gauss's rule. There is none in discrete time, where a term is a signal.
    pub(super) tables: Vec<Table<T>>,
}

impl<T: Scalar + Copy> GramianOperator<T> {
    pub(crate) fn new(system: &System, plan: SeriesPlan, settings: &Settings) -> Self {
        let (matrix, precision, duration) = (&system.matrix, plan.precision, system.horizon);
        let divisors = matrix.divisors::<T>(precision);
        let recurrence = |links: &Sparse<f64>| match plan.expansion {
            Some(expansion) => expansion.ellipse.recurrence(matrix, links),
            None => {
                let own = |row| T::sum(matrix.diagonal_terms(row), precision);
                let scales = divisors.iter().map(|divisor| T::one() / divisor).collect_vec();
                let diagonal = (0..scales.len()).map(own).collect_vec();
                Recurrence::new(links, Basis::Powers, &diagonal, &scales)
            }
        };
        let panels = plan.expansion.map_or(Vec::new(), |expansion| expansion.panels::<T>(duration));
        let samples = || panels.iter().flatten().copied();
        let steps = duration as usize;
        let tables = plan
            .expansion
            .map_or(Vec::new(), |all| parallel::map(&panels, |panel| all.table(panel)));
        let inputs = system.inputs.matrix::<T>(precision);
        let scaled = |&(state, gain): &(usize, T)| (state, gain * divisors[state]);
        Self {
            plan,
            settings: settings.clone(),
            forward: recurrence(&matrix.links),
            back: (!matrix.is_symmetric).then(|| recurrence(&matrix.reversed_links())),
            listeners: Sparse::new(divisors.len(), inputs.rows().map(|row| row.iter().map(scaled))),
            divisors,
            inputs,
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

    pub(super) fn states(&self) -> usize {
        self.divisors.len()
    }

    /// Those of a pass.
    pub(super) fn terms(&self) -> usize {
        self.series[1].len()
    }

    /// Those of a signal that these tables give.
    pub(super) fn samples(&self, tables: &[Table<T>]) -> usize {
        let nodes = tables.iter().map(|table| table.weights.columns()).sum();
        if nodes > 0 { nodes } else { self.terms() }
    }

    pub(super) fn adjoint(&self) -> &Recurrence<T> {
        self.back.as_ref().unwrap_or(&self.forward)
    }

    /// What counts the terms of a pass.
    pub(super) fn tally(&self, terms: usize) -> impl Fn() {
        let is_long = self.plan.pass_work > LONG_PASS;
        let tally = self.settings.tally("sparse products", self.plan.precision.0, terms);
        move || {
            if is_long {
                tally(1);
            }
        }
    }

    /// Σₖ Pₖ(X) Σᵢ seriesᵢₖ·vectorᵢ, and the same for what `add_more(k, sum)` adds in so many terms.
    /// Each vector holds the same number of lanes.
    pub(super) fn states_of(
        &self,
        parts: &[(&[T], &[T])],
        terms: usize,
        add_more: &dyn Fn(usize, &mut [T]),
    ) -> Vec<T> {
        let acting = parts.iter().filter(|part| part.1.iter().any(|&entry| entry != T::zero()));
        let (length, parts) = (parts[0].1.len(), acting.collect_vec());
        self.forward.sum(
            length,
            parts.iter().map(|part| part.0.len()).fold(terms, usize::max),
            &|k, sum| {
                for (series, vector) in &parts {
                    series
                        .get(k)
                        .filter(|&&term| term != T::zero())
                        .inspect(|term| T::add_scaled(sum, term, vector));
                }
                add_more(k, sum);
            },
        )
    }

    /// C times that, with nothing more.
    pub(super) fn outputs_of(&self, parts: &[(&[T], &[T])]) -> Vec<T> {
        let tally = self.tally(parts.iter().map(|part| part.0.len()).min().unwrap_or(0));
        self.read(self.states_of(parts, 0, &|_, _| tally()))
    }

    /// A forcing as it acts on the state.
    pub(super) fn divided(&self, mut forcing: Vec<T>) -> Vec<T> {
        let lanes = forcing.len() / self.states();
        for (entries, divisor) in forcing.chunks_mut(lanes).zip(&self.divisors) {
            entries.iter_mut().for_each(|entry| *entry = *entry / divisor);
        }
        forcing
    }

    fn read(&self, states: Vec<T>) -> Vec<T> {
        let Some(outputs) = &self.outputs else { return states };
        outputs
            .on_rows(&Matrix::from_entries(states.len() / self.states(), states))
            .entries()
            .to_vec()
    }

    /// Cᵀ times a few vectors, in so many lanes.
    pub(super) fn costates(&self, vectors: &[Vec<T>], lanes: usize) -> Vec<T> {
        let entry = |lane: usize, output| vectors.get(lane).map_or(T::zero(), |own| own[output]);
        let values = Matrix::from_fn(lanes, vectors[0].len(), entry);
        let Some(outputs) = &self.outputs else { return values.entries().to_vec() };
        let mut states = vec![T::zero(); lanes * self.states()];
        scatter(outputs, values.entries(), &mut states, lanes);
        states
    }

    /// Gᵀ Cᵀ times each vector, in continuous time: what a unit forcing at each state does to it.
    pub(super) fn adjoint_responses(&self, vectors: &[Vec<T>]) -> Vec<Vec<T>> {
        self.in_lanes(vectors, Recurrence::<T>::MAX_LANES, &|few, lanes| {
            let (costates, tally) = (self.costates(few, lanes), self.tally(self.terms()));
            self.adjoint().sum(costates.len(), self.terms(), &|k, sum| {
                tally();
                T::add_scaled(sum, &self.series[1][k], &costates);
            })
        })
    }

    /// What `pass` makes of each vector, of which it takes at `most` so many, in the lanes that it is told.
    fn in_lanes(&self, vectors: &[Vec<T>], most: usize, pass: Pass<'_, T>) -> Vec<Vec<T>> {
        let tally = self.settings.tally("vectors", self.plan.precision.0, vectors.len());
        parallel::blocks(vectors, most, |few| {
            let lanes = Recurrence::<T>::lanes_for(few.len());
            let images = pass(few, lanes);
            if vectors.len() > MANY_VECTORS {
                tally(few.len());
            }
            apart(&images, lanes).take(few.len()).collect()
        })
    }

    /// M times each vector.
    pub(crate) fn times(&self, vectors: &[Vec<T>]) -> Vec<Vec<T>> {
        // The signals of more lanes would take much memory.
        let most = if self.gramian_series.is_some() { Recurrence::<T>::MAX_LANES } else { 2 };
        self.in_lanes(vectors, most, &|few, lanes| self.times_lanes(few, lanes))
    }

    fn times_lanes(&self, vectors: &[Vec<T>], lanes: usize) -> Vec<T> {
        let (costates, rows) = (self.costates(vectors, lanes), lanes * self.inputs.row_count());
        if let Some(series) = &self.gramian_series {
            return self.outputs_of(&[(series, &costates)]);
        }
        let mut driven = Vec::with_capacity(rows * self.terms());
        self.each_reading(Direction::Backwards, costates, &mut |seen| {
            driven.extend_from_slice(seen)
        });
        if !self.tables.is_empty() {
            let seen = std::mem::replace(&mut driven, vec![T::zero(); rows * self.terms()]);
            for Table { first, weights } in &self.tables {
                // The signals at the panel's times, each times the root of its weight.
                let own = first * rows..(first + weights.rows()) * rows;
                let mut signals = vec![T::zero(); rows * weights.columns()];
                T::multiply_add(&mut signals, &seen[own.clone()], rows, weights.entries(), None);
                T::multiply_add(
                    &mut driven[own],
                    &signals,
                    rows,
                    weights.transposed().entries(),
                    None,
                );
            }
        }
        let tally = self.tally(self.terms());
        self.read(self.forward.sum(lanes * self.states(), self.terms(), &|k, sum| {
            tally();
            scatter(&self.inputs, &driven[k * rows..], sum, lanes);
        }))
    }
}

/// The vectors whose lanes lie side by side.
pub(super) fn apart<T: Copy>(values: &[T], lanes: usize) -> impl Iterator<Item = Vec<T>> {
    (0..lanes).map(move |lane| values.iter().skip(lane).step_by(lanes).copied().collect())
}

/// ∫ cₖ(t) dt for each k.
pub(super) fn integral<T: Scalar>(panels: &[Vec<(T, T)>], tables: &[Table<T>]) -> Vec<T> {
    let mut sum = Vec::new();
    for (panel, Table { first, weights }) in panels.iter().zip(tables) {
        sum.resize(sum.len().max(first + weights.rows()), T::zero());
        let roots = panel.iter().map(|sample| sample.1.root()).collect_vec();
        T::add_scaled(&mut sum[*first..], &T::one(), &weights.times_vector(&roots));
    }
    sum
}

/// states += portsᵀ·values
pub(super) fn scatter<T: Scalar>(ports: &Sparse<T>, values: &[T], states: &mut [T], lanes: usize) {
    for (port, values) in ports.rows().zip(values.chunks(lanes)) {
        for (state, gain) in port {
            let pairs = states[state * lanes..].iter_mut().zip(values);
            pairs.for_each(|(sum, value)| sum.add_product(gain, value));
        }
    }
}
