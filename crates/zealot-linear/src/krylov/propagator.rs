//! Following a path by series: one pass back gives the signal, and one short pass for each sample
//! carries the state forward.
//!
//! The costate is far larger than the signal that is left of it, so its pass keeps the precision of
//! the solve. The state's passes can then mostly run in `f64`.

use std::iter::repeat;
use std::sync::Arc;

use itertools::Itertools;
use zealot_numbers::{AnyPrecision, Matrix, Scalar, Size, parallel};

use super::expansion::{Expansion, Table};
use super::operator::{GramianOperator, integral, scatter};
use super::series_system::{SeriesNumber, SeriesSystem};
use crate::energy::Optima;
use crate::paths::{BoundaryValues, PathScales, Propagator, Visitor, state_level};
use crate::{Attempt, Question, Task};

/// Those of a polynomial's value between its nodes, against its largest.
const INTERPOLATION_ROUNDINGS: f64 = 500.0;

pub(super) struct SeriesPropagator<T> {
    series: Arc<SeriesSystem>,
    /// Those of a path's samples, in continuous time.
    intervals: usize,
    number: std::marker::PhantomData<T>,
}

/// A signal by the time that is left: at the nodes of Gauss's rule, or at every step.
struct SampledSignal<T> {
    /// There may be none.
    inputs: usize,
    /// Theirs lie side by side, in a column for each time.
    values: Vec<T>,
    /// The time and the weight of each column.
    panels: Vec<Vec<(T, T)>>,
}

impl SeriesSystem {
    fn signal<U: SeriesNumber, T: Scalar>(&self, costate: &[U]) -> SampledSignal<T> {
        let operator = self.operator::<U>().expect("the costate was solved for with it");
        let inputs = self.system.inputs.count();
        if inputs == 0 {
            return SampledSignal { inputs, values: Vec::new(), panels: Vec::new() };
        }
        let expansion = operator.plan.expansion.map(Expansion::interpolating);
        let panels = expansion.map_or(Vec::new(), |all| all.panels::<U>(self.system.horizon));
        let unweighted =
            |panel: &Vec<(U, U)>| panel.iter().map(|node| (node.0, U::one())).collect_vec();
        let tables = expansion.map_or(Vec::new(), |all| {
            parallel::map(&panels, |panel| all.table(&unweighted(panel)))
        });
        let cast =
            |panel: &Vec<(U, U)>| panel.iter().map(|node| (node.0.cast(), node.1.cast())).collect();
        let values = operator.signal(costate[..operator.states()].to_vec(), &tables);
        let values = values.entries().iter().map(|value| value.cast()).collect();
        SampledSignal { inputs, values, panels: panels.iter().map(cast).collect() }
    }

    /// The error of the costate's pass is in that of the solve, so following adds nothing to it.
    pub(super) fn path_scales(&self, task: &Task<'_>, question: &Question) -> Attempt<PathScales> {
        let (system, plan) = (&*self.system, self.operator::<f64>()?.plan);
        let (memory, size) = (plan.memory(system.horizon), system.states() as f64);
        let intervals = question.samples().max(2) as f64;
        // No row of W is larger, and for a symmetric A in continuous time nor is W.
        let bound = plan.square_memory(system.horizon).sqrt() * system.inputs.spectral_norm();
        let is_normal = system.matrix.is_symmetric && !system.is_averaging();
        let spread = if is_normal || question.lengths.is_empty() { 1.0 } else { size.sqrt() };
        // The samples' roundings are independent, and those of A act for as long as it remembers.
        let roundings = match plan.expansion {
            Some(all) => {
                intervals.sqrt() * all.terms(system.horizon / intervals).powf(0.75)
                    + all.ellipse.rate * memory / 4.0
            }
            None => system.horizon * system.matrix.product_roundings(),
        };
        // Means keep their errors state by state, and the others are measured in the whole norm.
        let norm = |values: &[f64]| match system.is_averaging() {
            true => Size::of_largest(values),
            false => f64::norm(values),
        };
        let (forcing, level) = (norm(&system.forcing_rates(0.0)), Size::of(system.equilibrium));
        let hump = Size::of(plan.growth(system.horizon));
        Ok(PathScales {
            signal_roundings: [Size::ZERO, Size::of(INTERPOLATION_ROUNDINGS)],
            state_roundings: Size::of(roundings + 16.0),
            hump,
            gain: Size::of(bound * spread),
            drift: (norm(task.start) * hump + forcing * memory + level) * spread,
            response_norm: Size::of(memory * spread * (task.disturbed.len() as f64).sqrt()),
            cost_spread: Size::ZERO,
        })
    }

    /// A δu that leaves the paths of these optima within the tolerance.
    pub(super) fn allowed_signal_error<T: Scalar>(
        &self,
        task: &Task<'_>,
        question: &Question,
        optima: &Optima<T>,
    ) -> Attempt<Size> {
        let PathScales { gain, hump, .. } = self.path_scales(task, question)?;
        let turns = if question.lengths.is_empty() || self.system.matrix.is_symmetric {
            1.0
        } else {
            200.0
        };
        let gain = gain * hump * turns + Size::of(self.system.horizon.sqrt());
        let each = optima.iter().map(|one| {
            let of_states = state_level(&self.system, task, one.amplitude.size) / gain;
            if question.samples() > 0 {
                one.energy.size.sqrt().min(of_states)
            } else {
                one.energy.size.sqrt()
            }
        });
        Ok(each.reduce(Size::min).unwrap_or(Size::ZERO) * (self.settings.tolerance / 4.0))
    }
}

impl<T: Scalar + Copy> SampledSignal<T> {
    /// That of each input.
    fn energies(&self) -> Vec<T> {
        let weights = self.panels.iter().flatten().map(|node| node.1).chain(repeat(T::one()));
        let mut sums = vec![T::zero(); self.inputs];
        for (column, weight) in self.values.chunks(self.inputs.max(1)).zip(weights) {
            for (sum, &value) in sums.iter_mut().zip(column) {
                sum.add_product(&(weight * value), &value);
            }
        }
        sums
    }

    /// The first column of the panel that holds this time, and the weights that give the signal
    /// there. They are barycentric, from those of Gauss's rule (Wang, Huybrechs and Vandewalle).
    fn interpolation(&self, time: T) -> (usize, Vec<T>) {
        let ends = |panel: &Vec<(T, T)>| {
            let length = panel.iter().fold(T::zero(), |sum, node| sum + node.1);
            let start = (panel[0].0 + panel[panel.len() - 1].0 - length) * T::of(0.5);
            (start, start + length)
        };
        let place =
            self.panels.partition_point(|panel| ends(panel).1 < time).min(self.panels.len() - 1);
        let (panel, (start, end)) = (&self.panels[place], ends(&self.panels[place]));
        let is_node = panel.iter().any(|node| node.0 == time);
        let weight = |(&(node, weight), sign): (&(T, T), f64)| match is_node {
            true => T::of(f64::from(node == time)),
            false => T::of(sign) * ((node - start) * (end - node) * weight).root() / (time - node),
        };
        let weights = panel.iter().zip([1.0, -1.0].into_iter().cycle()).map(weight).collect_vec();
        let sum = weights.iter().fold(T::zero(), |sum, weight| sum + weight);
        (place * panel.len(), weights.into_iter().map(|weight| weight / sum).collect())
    }

    /// The columns of Σ u(timeⱼ)·(row j of `weights`), over these times.
    fn weighted(&self, times: &[T], weights: &Matrix<T>) -> Vec<T> {
        if self.inputs == 0 {
            return Vec::new();
        }
        let found = times.iter().map(|&time| self.interpolation(time)).collect_vec();
        let (first, last) =
            found.iter().map(|own| own.0).minmax().into_option().unwrap_or_default();
        let (count, inputs) = (last + found[0].1.len() - first, self.inputs);
        let mut mixture = Matrix::zeros(count, times.len());
        for (column, (own, shares)) in found.iter().enumerate() {
            mixture.column_mut(column)[own - first..][..shares.len()].copy_from_slice(shares);
        }
        let mut sum = vec![T::zero(); inputs * weights.columns()];
        let left = &self.values[first * inputs..][..count * inputs];
        T::multiply_add(&mut sum, left, inputs, mixture.times(weights).entries(), None);
        sum
    }
}

impl<T: SeriesNumber> SeriesPropagator<T> {
    pub(super) fn new(series: &Arc<SeriesSystem>, intervals: Option<usize>) -> Attempt<Self> {
        let (operator, inputs) = (series.operator::<T>()?, series.system.inputs.count());
        series.check_memory::<T>((2 * operator.samples(&operator.tables) * inputs) as f64)?;
        Ok(Self {
            series: series.clone(),
            intervals: intervals.unwrap_or(1),
            number: Default::default(),
        })
    }

    /// Passes on the series of the path's own system, and its signal.
    fn with_signal<R: Send>(
        &self,
        path: &BoundaryValues<'_, T>,
        then: impl FnOnce(&GramianOperator<T>, SampledSignal<T>) -> R + Send,
    ) -> R {
        let own = (!std::ptr::eq(path.system, &*self.series.system)).then(|| {
            SeriesSystem::new(Arc::new(path.system.clone()), self.series.settings.clone())
        });
        let series = own.as_ref().unwrap_or(&self.series);
        parallel::in_pool(|| {
            let signal = match path.as_solved {
                Some(AnyPrecision::DoubleDouble(costate)) => series.signal(costate),
                _ => series.signal(&path.costate),
            };
            then(series.operator().expect("a system of the same size has one"), signal)
        })
    }

    /// x(t + h) = Φ(h) x(t) + G(h) f + ∫ Φ(s) B u(t + h − s) ds, as one series.
    fn in_time(
        &self,
        operator: &GramianOperator<T>,
        signal: &SampledSignal<T>,
        [mut state, forcing]: [Vec<T>; 2],
        visit: &mut (dyn FnMut(&[T], &[T]) + Send),
    ) {
        let Some(expansion) = operator.plan.expansion.map(Expansion::interpolating) else { return };
        let (horizon, intervals) = (self.series.system.horizon, self.intervals as f64);
        let length = T::of(horizon) / T::of(intervals);
        // The panels end at the nearest `f64`, and are then stretched to the true length.
        let stretch = length / T::of(horizon / intervals);
        let mut panels = expansion.panels::<T>(horizon / intervals);
        panels.iter_mut().flatten().for_each(|node| *node = (node.0 * stretch, node.1 * stretch));
        let tables = panels.iter().map(|panel| expansion.table(panel)).collect_vec();
        let (transition, response) =
            (expansion.sum([(length, T::one())].into_iter()), integral(&panels, &tables));
        let mut weights = Table::joined(&tables).weights.transposed();
        let roots = panels.iter().flatten().map(|node| node.1.root()).collect_vec();
        weights.scale_sides(&roots, &vec![T::one(); response.len()]);

        let left_at = |sample: usize| length * T::of(intervals - sample as f64);
        let signal_at = |sample| signal.weighted(&[left_at(sample)], &Matrix::identity(1));
        let tally =
            self.series.settings.tally("samples", operator.plan.precision.0, self.intervals);
        visit(&state, &signal_at(0));
        for sample in 1..=self.intervals {
            let times = panels.iter().flatten().map(|node| left_at(sample) + node.0).collect_vec();
            let driven = signal.weighted(&times, &weights);
            let drive = |k: usize, sum: &mut [T]| {
                let column = driven.get(k * signal.inputs..).unwrap_or_default();
                scatter(&operator.inputs, column, sum, 1);
            };
            state = operator.states_of(
                &[(&transition, &state), (&response, &forcing)],
                response.len(),
                &drive,
            );
            visit(&state, &signal_at(sample));
            tally(1);
        }
    }
}

/// x(τ+1) = A x(τ) + B u(τ) + R⁻¹f
fn in_steps<T: Scalar + Copy>(
    operator: &GramianOperator<T>,
    SampledSignal { inputs, values, .. }: &SampledSignal<T>,
    [mut state, forcing]: [Vec<T>; 2],
    visit: &mut (dyn FnMut(&[T], &[T]) + Send),
) {
    let (forcing, tally) = (operator.divided(forcing), operator.tally(operator.terms()));
    visit(&state, &vec![T::zero(); *inputs]);
    for step in (0..operator.terms()).rev() {
        let signal = &values[step * inputs..][..*inputs];
        state = operator.states_of(&[(&[T::zero(), T::one()], &state)], 0, &|_, _| {});
        T::add_scaled(&mut state, &T::one(), &forcing);
        scatter(&operator.inputs, signal, &mut state, 1);
        visit(&state, signal);
        tally();
    }
}

impl<T: SeriesNumber> Propagator<T> for SeriesPropagator<T> {
    fn width(&self) -> usize {
        1
    }

    /// The energies cost next to nothing once the signal is known.
    fn sample(&self, paths: &[BoundaryValues<'_, T>], _: bool, visit: Visitor<'_, T>) {
        self.sample_with_energies(paths, 1, visit);
    }

    fn input_energies(&self, paths: &[BoundaryValues<'_, T>], _: usize) -> Vec<Vec<T>> {
        paths.iter().map(|path| self.with_signal(path, |_, signal| signal.energies())).collect()
    }

    fn sample_with_energies(
        &self,
        paths: &[BoundaryValues<'_, T>],
        _: usize,
        visit: Visitor<'_, T>,
    ) -> Vec<Vec<T>> {
        let path = &paths[0];
        let start =
            (0..path.forcing.len()).map(|state| T::of(path.start.map_or(0.0, |all| all[state])));
        let ends = [start.collect(), path.forcing.clone()];
        let row = |values: &[T]| Matrix::from_entries(1, values.to_vec());
        let visit = &mut |state: &[T], signal: &[T]| visit(&row(state), &row(signal));
        self.with_signal(path, |operator, signal| {
            match operator.plan.expansion {
                Some(_) => self.in_time(operator, &signal, ends, visit),
                None => in_steps(operator, &signal, ends, visit),
            }
            vec![signal.energies()]
        })
    }
}
