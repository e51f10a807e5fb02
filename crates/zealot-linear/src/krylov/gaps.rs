//! What the outputs lack with no signal, and what a disturbance does to them, from sparse products.

use itertools::{Itertools, izip};
use zealot_numbers::{Scalar, Size, parallel};

use super::operator::{GramianOperator, apart};
use crate::energy::{OutputVector, natural_scale};
use crate::polynomial::{ROUNDING, Recurrence, chebyshev};
use crate::spectral::Mode;
use crate::{Attempt, Failure, System, Task};

/// The series that take the target, the start and a forcing to the outputs.
pub(crate) struct GapSeries<'a, T> {
    system: &'a System,
    operator: &'a GramianOperator<T>,
    /// That of W^(−1/2) where all come multiplied by it. The target has none otherwise.
    pub(super) whitening: Option<Vec<T>>,
    /// Those of −Φ(T) and of G.
    series: [Vec<T>; 2],
    /// The most that each of the three is magnified by, and the error of that.
    gains: [f64; 3],
    pub(super) errors: [f64; 3],
}

impl<'a, T: Scalar + Copy> GapSeries<'a, T> {
    pub(crate) fn new(system: &'a System, operator: &'a GramianOperator<T>) -> Self {
        let (plan, duration, reading) =
            (operator.plan, system.horizon, system.outputs.spectral_norm());
        let [of_start, of_forcing] = &operator.series;
        Self {
            system,
            operator,
            whitening: None,
            series: [of_start.iter().map(|&term| -term).collect(), of_forcing.clone()],
            gains: [1.0, reading * plan.growth(duration), reading * plan.memory(duration)],
            errors: [2.0 * plan.rounding, plan.error(duration), plan.error(duration)],
        }
    }

    /// The same times W^(−1/2), which must be a function of A. The series may be off by `cut`.
    pub(super) fn whitened(self, cut: f64) -> Attempt<Self> {
        let (plan, duration) = (self.operator.plan, self.system.horizon);
        let (ellipse, error) = (plan.expansion.ok_or(Failure::Imprecise)?.ellipse, self.errors[1]);
        let mode =
            |x: f64| Mode { rate: ellipse.rate * (1.0 - x) + ellipse.delta, horizon: duration };
        let whiten = |x: f64| mode(x).gramian(duration).sqrt().recip();
        let functions: [&dyn Fn(f64) -> f64; 3] =
            [&whiten, &|x| -whiten(x) * (-mode(x).rate * duration).exp(), &|x| {
                whiten(x) * mode(x).response(duration)
            }];
        let (gains, cut) = (self.gains.map(|gain| gain * whiten(1.0)), cut.max(error));
        let [of_target, of_start, of_forcing] = [0, 1, 2].map(|part| {
            chebyshev(functions[part], cut * gains[part])
                .map(|series| series.into_iter().map(T::of).collect_vec())
                .ok_or(Failure::Imprecise)
        });
        // The fast modes are magnified most, but remember least.
        let terms = ROUNDING * plan.terms * whiten(-1.0) / whiten(1.0);
        let errors = [cut + error + terms, cut + error, cut + error];
        Ok(Self {
            whitening: Some(of_target?),
            series: [of_start?, of_forcing?],
            gains,
            errors,
            ..self
        })
    }

    fn per_entry(&self, error: Size) -> Size {
        error * (self.system.outputs.count() as f64).sqrt().recip()
    }

    /// At the equilibrium.
    pub(crate) fn gap(&self, task: &Task<'_>) -> OutputVector<T> {
        let Self { system, operator, series: [of_start, of_forcing], gains, errors, .. } = self;
        let centred = |&value: &f64| T::of(value) - T::of(system.equilibrium);
        let net = system.net_forcing(system.equilibrium, operator.plan.precision);
        let gross = system.gross_forcing(system.equilibrium, operator.plan.precision);
        let [target, start] =
            [task.target, task.start].map(|all| all.iter().map(centred).collect_vec());
        let opposed = operator.divided(net.into_iter().map(|term: T| -term).collect());
        let mut parts = vec![(&of_start[..], &start[..]), (of_forcing, &opposed)];
        parts.extend(self.whitening.as_deref().map(|series| (series, &target[..])));
        let mut values = operator.outputs_of(&parts);
        if self.whitening.is_none() {
            T::add_scaled(&mut values, &T::one(), &target);
        }
        let sizes = izip!([&target, &start, &operator.divided(gross)], gains)
            .map(|(vector, &gain)| T::norm(vector) * gain)
            .collect_vec();
        // Along arcs one state may be heard by many, so the result can outgrow these bounds.
        let arrived =
            if sizes[1] + sizes[2] > Size::ZERO { T::norm(&values) + sizes[0] } else { Size::ZERO };
        let error = sizes
            .iter()
            .zip(errors)
            .fold(arrived * errors[1], |sum, (&size, &error)| sum + size * error);
        let scale = natural_scale(f64::norm(task.target) * gains[0] + sizes[2], sizes[1]);
        OutputVector::new(values, self.per_entry(error), scale)
    }

    /// To a unit amplitude on each set of states.
    pub(crate) fn responses(&self, sets: &[&[usize]]) -> Vec<OutputVector<T>> {
        let Self { system, operator, .. } = *self;
        parallel::blocks(sets, Recurrence::<T>::MAX_LANES, |sets| {
            let lanes = Recurrence::<T>::lanes_for(sets.len());
            let mut pulls = vec![T::zero(); system.states() * lanes];
            for (lane, set) in sets.iter().enumerate() {
                set.iter().for_each(|&state| pulls[state * lanes + lane] = T::one());
            }
            let pulls = operator.divided(pulls);
            let moved = operator.outputs_of(&[(&self.series[1], &pulls)]);
            let response = |(set, pull, moved): (&&[usize], Vec<T>, Vec<T>)| {
                let is_unfelt = moved.iter().all(|&value| value == T::zero())
                    && (set.is_empty() || !system.outputs.touch(&system.reached_from(set)));
                self.response(moved, if is_unfelt { Size::ZERO } else { T::norm(&pull) })
            };
            izip!(sets, apart(&pulls, lanes), apart(&moved, lanes)).map(response).collect()
        })
    }

    /// What a pull of this norm has `moved`, with its error.
    pub(super) fn response(&self, moved: Vec<T>, pull: Size) -> OutputVector<T> {
        let norm = T::norm(&moved);
        let error = (pull * self.gains[2]).max(norm) * self.errors[2];
        let per_entry = error * (moved.len() as f64).sqrt().recip();
        OutputVector::new(moved, per_entry, norm + error)
    }

    pub(crate) fn gap_and_response(&self, task: &Task<'_>) -> [OutputVector<T>; 2] {
        [self.gap(task), self.responses(&[task.disturbed]).remove(0)]
    }
}
