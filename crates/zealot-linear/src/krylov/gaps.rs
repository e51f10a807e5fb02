//! What the outputs lack with no signal, and what the disturbance does to them, from sparse products.

use itertools::Itertools;
use zealot_numbers::{Scalar, Size};

use super::operator::GramianOperator;
use crate::energy::{OutputVector, natural_scale};
use crate::polynomial::{ROUNDING, chebyshev};
use crate::spectral::Mode;
use crate::{Attempt, Failure, Settings, System, Task};

/// The gap at the equilibrium, and the response to a unit amplitude. With `is_whitened` they come
/// multiplied by W^(−1/2), which must be a function of A.
pub(crate) fn gap_and_response<T: Scalar + Copy>(
    system: &System,
    task: &Task<'_>,
    operator: &GramianOperator<T>,
    is_whitened: bool,
    settings: &Settings,
) -> Attempt<[OutputVector<T>; 2]> {
    let (size, duration) = (system.states(), system.horizon);
    let centred = |&value: &f64| T::of(value) - T::of(system.equilibrium);
    let (mut forcing, mut pull) = (vec![T::zero(); size], vec![T::zero(); size]);
    system
        .forcing
        .iter()
        .for_each(|(state, value)| forcing[*state] = forcing[*state] + centred(value));
    task.disturbed.iter().for_each(|&state| pull[state] = T::one());
    let [target, start] =
        [task.target, task.start].map(|all| all.iter().map(centred).collect_vec());
    let [forcing, pull] = [forcing, pull].map(|one| operator.divided(one));

    // The most that the target, the start and a forcing are magnified by, and the error of that.
    let (memory, error) = (operator.plan.memory(duration), operator.plan.error(duration));
    let growth = operator.plan.expansion.map_or(1.0, |one| (-one.delta * duration).exp().max(1.0));
    let (mut values, moved, gains, errors);
    if let Some(expansion) = operator.plan.expansion.filter(|_| is_whitened) {
        let mode =
            |x: f64| Mode { rate: expansion.rate * (1.0 - x) + expansion.delta, horizon: duration };
        let whiten = |x: f64| mode(x).gramian(duration).sqrt().recip();
        let functions: [&dyn Fn(f64) -> f64; 3] =
            [&whiten, &|x| -whiten(x) * (-mode(x).rate * duration).exp(), &|x| {
                whiten(x) * mode(x).response(duration)
            }];
        gains = [whiten(1.0), whiten(1.0) * growth, whiten(1.0) * memory];
        let cut = (settings.tolerance * 1e-4).max(error);
        let [of_target, of_start, of_forcing] = [0, 1, 2].map(|part| {
            chebyshev(functions[part], cut * gains[part])
                .map(|series| series.into_iter().map(T::of).collect_vec())
                .ok_or(Failure::Imprecise)
        });
        let (of_forcing, opposed) =
            (of_forcing?, forcing.iter().map(|&value| -value).collect_vec());
        let parts = [(&of_target?[..], &target[..]), (&of_start?, &start), (&of_forcing, &opposed)];
        values = operator.outputs_of(&parts);
        moved = operator.outputs_of(&[(&of_forcing, &pull)]);
        // The fast modes are magnified most, but remember least.
        let terms = ROUNDING * operator.plan.terms * whiten(-1.0) / whiten(1.0);
        errors = [cut + error + terms, cut + error, cut + error];
    } else {
        let [of_start, of_forcing] = &operator.series;
        values = target.clone();
        let arrived = operator.outputs_of(&[(of_start, &start), (of_forcing, &forcing)]);
        T::add_scaled(&mut values, &-T::one(), &arrived);
        moved = operator.outputs_of(&[(of_forcing, &pull)]);
        let reading = system.outputs.spectral_norm();
        (gains, errors) = (
            [1.0, reading * growth, reading * memory],
            [2.0 * operator.plan.rounding, error, error],
        );
    }
    // Along arcs one state may be heard by many, so the result can outgrow these bounds.
    let per_entry = |error: Size| error * (system.outputs.count() as f64).sqrt().recip();
    let sizes = itertools::izip!([&target, &start, &forcing], gains)
        .map(|(vector, gain)| T::norm(vector) * gain)
        .collect_vec();
    let arrived = T::norm(&values) + sizes[0];
    let gap_error =
        sizes.iter().zip(errors).fold(Size::ZERO, |sum, (&size, error)| sum + size * error)
            + if sizes[1] + sizes[2] > Size::ZERO { arrived * error } else { Size::ZERO };
    let scale = natural_scale(f64::norm(task.target) * gains[0] + sizes[2], sizes[1]);
    let is_unfelt = moved.iter().all(|&value| value == T::zero())
        && (task.disturbed.is_empty()
            || !system.outputs.touch(&system.reached_from(task.disturbed)));
    let pull_size = (T::norm(&pull) * gains[2]).max(T::norm(&moved));
    let pull_error = if is_unfelt { Size::ZERO } else { pull_size * errors[2] };
    let pull_scale = T::norm(&moved) + pull_error;
    Ok([
        OutputVector::new(values, per_entry(gap_error), scale),
        OutputVector::new(moved, per_entry(pull_error), pull_scale),
    ])
}
