//! What the whole time does to the outputs, at one precision.

use std::sync::Arc;

use super::flow::{Drive, Flow, Forcings, Source, Wear};
use super::plan::Plan;
use super::{continuous, discrete};
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::{Precision, Size};
use crate::settings::Settings;
use crate::steer::{Blur, Displacement, Leeway, natural_length};
use crate::task::{Strength, System, Task, Time};

/// The flow over all the system's time.
pub(super) fn whole_flow<T: Scalar>(
    system: &System<'_>,
    drive: &Drive<'_, T>,
) -> Result<Flow<T>, Limit> {
    match system.time {
        Time::Continuous(duration) => continuous::flow(system, (duration, 1), drive),
        Time::Discrete(steps) => discrete::flow(system, steps, drive),
    }
}

/// What that costs, in multiply-adds of `f64`.
pub(crate) fn flow_work(task: &Task<'_>, precision: Precision) -> f64 {
    let system = &task.system;
    match system.time {
        Time::Continuous(duration) => {
            Plan::new(system, duration, task.inputs.count(), task.only_lever.is_none(), precision)
                .work
        }
        Time::Discrete(steps) => discrete::work(system, steps, precision),
    }
}

/// What the wear of a flow does to the outputs.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Errors {
    pub(crate) blur: Blur,
    /// The error of a gap, against its envelope.
    pub(crate) relative: Size,
    /// Its further error for each unit of the largest entry of the start.
    pub(crate) per_unit: Size,
}

impl Errors {
    /// Unless the flow `is_positive`, only norms can be trusted.
    pub(crate) fn new(
        task: &Task<'_>,
        is_positive: bool,
        wear: Wear,
        gramian_norm: Size,
        precision: Precision,
    ) -> Self {
        let (size, rounding) = (task.system.size(), precision.rounding());
        let mut blur = Blur::of_factoring(size, precision);
        blur.flow = blur.flow + rounding * wear.felt;
        if is_positive {
            let relative = rounding * (8.0 + (size as f64).sqrt() + wear.roundings);
            return Self { blur, relative, per_unit: precision.tiny() };
        }
        let (hump, outputs) = (wear.hump.squared(), Size::of(task.outputs.norm()));
        blur.entries = (blur.entries + rounding * wear.felt) * hump.squared();
        blur.flow = blur.flow * hump;
        blur.floor = gramian_norm * outputs.squared();
        Self { blur, relative: rounding * 2.0, per_unit: blur.flow * outputs + precision.tiny() }
    }
}

/// The sizes that bound the error of a path.
#[derive(Debug, Clone, Copy)]
pub(super) struct Motion {
    pub(super) wear: Wear,
    /// ‖W‖^(1/2): the most that a signal of norm 1 moves the state.
    pub(super) gain: Size,
    /// How far from 0 the start and the fixed forcing take the state.
    pub(super) drift: Size,
}

pub(super) struct Horizon<T> {
    /// M = C W Cᵀ
    pub(super) gramian: Matrix<T>,
    pub(super) blur: Blur,
    /// The gap while the lever is at the task's level of rest.
    pub(super) base: Displacement<T>,
    pub(super) motion: Motion,
    /// C
    pub(super) outputs: Sparse<T>,
    /// G, or its product with the only lever.
    pub(super) response: Arc<Matrix<T>>,
    /// The errors of the response to a lever, as in a [`Displacement`].
    pub(super) response_errors: (Size, Size),
}

impl<T: Scalar> Horizon<T> {
    pub(super) fn new(
        task: &Task<'_>,
        precision: Precision,
        settings: &Settings,
    ) -> Result<Self, Limit> {
        let (size, is_positive) = (task.system.size(), task.is_positive());
        let from_rest = |value: f64| T::at(value, precision) - T::of(task.rest);
        let magnitudes = |values: &[T]| -> Vec<T> { values.iter().map(T::magnitude).collect() };
        // The forcing, and the same with nothing cancelled.
        let mut forcings = Matrix::<T>::zeros(size, 2);
        for &(state, value) in &task.forcing {
            forcings[(state, 0)] = from_rest(value) + &forcings[(state, 0)];
            forcings[(state, 1)] = from_rest(value).magnitude() + &forcings[(state, 1)];
        }
        let with_lever = task.only_lever.as_ref().map(|lever| {
            let mut columns = [forcings.entries(), &vec![T::zero(); size]].concat();
            lever.iter().for_each(|&state| columns[2 * size + state] = T::one());
            Matrix::from_entries(size, columns)
        });
        let inputs = task.inputs.matrix(precision);
        let drive = Drive {
            forcings: with_lever.as_ref().map_or(Forcings::All, Forcings::These),
            ..Drive::new(Source::Rows(&inputs), precision, settings)
        };
        let Flow { transition, gramian, response, wear } = whole_flow(&task.system, &drive)?;
        let (forced, response) = match with_lever {
            Some(_) => (response.clone(), Matrix::from_entries(size, response.column(2).to_vec())),
            None => (response.times(&forcings), response),
        };

        let gramian_norm = gramian.norm();
        let Errors { blur, relative, per_unit } =
            Errors::new(task, is_positive, wear, gramian_norm, precision);
        let duration = task.system.time.duration();

        let outputs = task.outputs.matrix::<T>(precision);
        let start: Vec<T> = task.start.iter().map(|&value| from_rest(value)).collect();
        let arrival = |start: &[T], forced: &[T]| {
            let mut state = transition.times_vector(start);
            T::add_scaled(&mut state, &T::one(), forced);
            outputs.times(&state)
        };
        let mut values: Vec<T> = task.target.iter().map(|&value| from_rest(value)).collect();
        let mut envelope = magnitudes(&values);
        if is_positive {
            // The target is exact until it is subtracted from.
            envelope
                .iter_mut()
                .for_each(|entry| *entry = T::of(2.0 / (8.0 + wear.roundings)) * &*entry);
            T::add_scaled(
                &mut envelope,
                &T::one(),
                &arrival(&magnitudes(&start), forced.column(1)),
            );
        }
        T::add_scaled(&mut values, &-T::one(), &arrival(&start, forced.column(0)));
        let largest = |values: &[T]| values.iter().map(T::size).fold(Size::ZERO, Size::max);
        let push = largest(&start) + largest(forcings.column(1)) * duration;
        let (begun, pushed) = (f64::norm(&task.start), T::norm(forced.column(1)));
        let per_state = task.outputs.norm() * (task.outputs.count() as f64 / size as f64).sqrt();
        let length =
            natural_length(f64::norm(&task.target) + pushed * per_state, begun * per_state);
        let base = Displacement { values, envelope, relative, absolute: per_unit * push, length };
        let at_rest = Size::of(task.rest) * (size as f64).sqrt();
        Ok(Self {
            gramian: if task.outputs.is_identity() { gramian } else { outputs.around(&gramian) },
            blur,
            base,
            motion: Motion {
                wear,
                gain: gramian_norm.sqrt(),
                drift: begun * wear.hump + pushed + at_rest,
            },
            outputs,
            response: Arc::new(response),
            response_errors: (relative, per_unit * duration),
        })
    }

    /// The same for other inputs, which have this Gramian and no larger errors.
    pub(super) fn with_gramian(&self, gramian: Matrix<T>) -> Self {
        let (base, outputs, response) =
            (self.base.clone(), self.outputs.clone(), self.response.clone());
        Self { gramian, base, outputs, response, ..*self }
    }

    /// The task with its allowed miss, or with none.
    pub(super) fn leeway<'a>(
        &'a self,
        task: &Task<'_>,
        lever: &'a Displacement<T>,
        strength: Strength,
    ) -> Leeway<'a, T> {
        let Self { gramian, blur, base, .. } = self;
        let miss = T::at(task.allowed_miss.unwrap_or(0.0), blur.precision);
        let allowance = miss.clone() * miss * T::of(task.outputs.count() as f64);
        Leeway {
            gramian,
            blur: *blur,
            leak: None,
            base,
            lever,
            rest: task.rest,
            allowance,
            strength,
        }
    }

    /// What a unit strength of the lever does to the outputs, and how far it moves the state.
    pub(super) fn lever(&self, task: &Task<'_>, lever: &[usize]) -> (Displacement<T>, Size) {
        let mut state = vec![T::zero(); task.system.size()];
        let columns = if task.only_lever.is_some() && !lever.is_empty() { &[0] } else { lever };
        let entries: Vec<_> = columns.iter().map(|&column| (column, T::one())).collect();
        T::gather(&mut state, &[0, entries.len()], &entries, self.response.entries());
        let (reach, (relative, absolute)) = (T::norm(&state), self.response_errors);
        let values = if task.outputs.is_identity() { state } else { self.outputs.times(&state) };
        let mut moved = Displacement {
            envelope: values.clone(),
            values,
            relative,
            absolute,
            length: Size::ZERO,
        };
        moved.length = T::norm(&moved.values) + moved.error();
        (moved, reach)
    }
}
