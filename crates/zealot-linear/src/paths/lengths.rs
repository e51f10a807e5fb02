//! The length of the polygon through a path's samples.

use itertools::{Itertools, izip};
use zealot_numbers::{Matrix, Precision, Scalar, Size, parallel, vectorised};

use super::control::{Control, Controls, PathError, Superposition};
use super::propagator::{BoundaryValues, Propagator};
use super::{Following, Unfinished};
use crate::certify::Estimate;
use crate::failure::Attempt;
use crate::problem::{Answer, Question};

/// The number of the polygon's sides.
fn sides(controls: &Controls<'_>) -> f64 {
    let system = controls.system;
    if system.is_discrete() { system.horizon } else { Question::LENGTH_SAMPLES as f64 }
}

/// δl = (√T ‖B‖ + n ‖W‖^½) δu + n δx₀ + ρ (drift + l). With arcs the states can circle, and
/// every side may add its whole error, so n counts them twice. Otherwise it is 1.
fn length_error(controls: &Controls<'_>, error: &PathError, length: Size) -> Size {
    let system = controls.system;
    let turns = if system.matrix.is_symmetric { 1.0 } else { 2.0 * sides(controls) };
    let gain =
        Size::of(system.horizon.sqrt() * system.inputs.norm()) + controls.scales.gain * turns;
    gain * error.signal + error.state * turns + error.relative * (error.drift + length)
}

/// The superposition, where it hardly adds to the error.
fn superposed<'a>(
    controls: &'a Controls<'_>,
    following: Following<'_>,
) -> Option<&'a Superposition> {
    let parts =
        controls.superposition.as_ref().filter(|_| following.precision == Precision::DOUBLE);
    parts.filter(|parts| {
        following.question.lengths.iter().map(|&z| controls.at(z)).all(|control| {
            let [own, shared] =
                [None, Some(*parts)].map(|parts| path_error(controls, control, parts, following));
            shared.signal <= own.signal * 1.5
        })
    })
}

fn path_error(
    controls: &Controls<'_>,
    control: &Control,
    parts: Option<&Superposition>,
    following: Following<'_>,
) -> PathError {
    let gross = |parts: &Superposition| parts.constant.1 + parts.slope.1 * control.amplitude.size;
    controls.error(control, parts.map_or(control.spread, gross), following.precision)
}

/// Whether the errors could be small enough, beside the longest path that there could be.
pub(super) fn may_serve(controls: &Controls<'_>, mut following: Following<'_>) -> bool {
    following.question.lengths.iter().map(|&z| controls.at(z)).all(|control| {
        let error = path_error(controls, control, None, following);
        let longest = (error.swing + f64::norm(controls.task.target)) * (2.0 * sides(controls));
        following.certifier.admit(length_error(controls, &error, Size::ZERO), longest).is_ok()
    })
}

pub(super) fn measure<T: Scalar>(
    propagator: &dyn Propagator<T>,
    tasks: &[Unfinished<'_>],
    following: Following<'_>,
) -> Vec<Attempt<Answer>> {
    let Following { question: Question { lengths: amplitudes, .. }, precision, .. } = following;
    let parts = tasks.iter().map(|task| superposed(task.1, following)).collect_vec();
    let (mut single, mut shared) = (Vec::new(), Vec::new());
    for (&(_, controls), &parts) in tasks.iter().zip(&parts) {
        match parts {
            Some(parts) => shared.push((controls, parts)),
            None => single.extend(amplitudes.iter().map(|&z| (controls, controls.at(z)))),
        }
    }
    let single = parallel::blocks(&single, propagator.width(), |block| {
        let paths = block.iter().map(|(controls, one)| controls.boundary_values(one, precision));
        polygon_lengths(propagator, &paths.collect_vec(), None, &[&|_| 1.0]).remove(0)
    });
    let alike = shared.chunk_by(|a, b| a.0.task.shares_ends(&b.0.task));
    let shared = parallel::map(alike.flat_map(|all| all.chunks(propagator.width() - 1)), |block| {
        let (Controls { system, task, .. }, first) = block[0];
        let path = |start, (costate, _): &(Vec<f64>, Size), forcing| {
            let costate = costate.iter().map(|&entry| T::of(entry)).collect();
            BoundaryValues {
                system,
                start,
                costate,
                forcing,
                reference: None,
                signal_norm: Size::ZERO,
            }
        };
        let slopes = block.iter().map(|(controls, parts)| {
            let mut unit = vec![T::zero(); system.states()];
            controls.task.disturbed.iter().for_each(|&state| unit[state] = T::one());
            path(None, &parts.slope, unit)
        });
        let fixed = system.total_forcing(&[], &T::zero(), precision);
        let paths = slopes.chain([path(Some(task.start), &first.constant, fixed)]).collect_vec();
        let weight =
            |&z| move |row: usize| block.get(row).map_or(0.0, |one| one.0.at(z).amplitude.value);
        let weights = amplitudes.iter().map(weight).collect_vec();
        let weights = weights.iter().map(|weight| weight as _).collect_vec();
        let lengths = polygon_lengths(propagator, &paths, Some(block.len()), &weights);
        (0..block.len())
            .flat_map(|row| lengths.iter().map(move |all| all[row].clone()))
            .collect_vec()
    });

    let (mut single, mut shared) = (single.into_iter(), shared.into_iter().flatten());
    let finish = |(&(answer, controls), parts): (&Unfinished<'_>, Option<&Superposition>)| {
        let found: &mut dyn Iterator<Item = T> =
            if parts.is_some() { &mut shared } else { &mut single };
        let (found, mut certifier) =
            (found.take(amplitudes.len()).collect_vec(), following.certifier);
        let certify = |(&z, length): (_, T)| {
            let error = path_error(controls, controls.at(z), parts, following);
            let whole = length_error(controls, &error, length.size());
            certifier.certify(Estimate::new(
                &length,
                whole,
                error.drift + f64::norm(controls.task.target),
            ))
        };
        let lengths = amplitudes.iter().zip(found).map(certify).try_collect()?;
        Ok(Answer {
            lengths,
            accuracy: answer.accuracy.worst(certifier.accuracy),
            ..answer.clone()
        })
    };
    tasks.iter().zip(parts).map(finish).collect()
}

/// For each of the `weights` and each path i, the length of weight(i)·(path i) + the `common` path.
fn polygon_lengths<T: Scalar>(
    propagator: &dyn Propagator<T>,
    paths: &[BoundaryValues<'_, T>],
    common: Option<usize>,
    weights: &[&dyn Fn(usize) -> f64],
) -> Vec<Vec<T>> {
    let row = |weight: &&dyn Fn(usize) -> f64| {
        (0..propagator.width()).map(|i| T::of(weight(i))).collect()
    };
    let weights: Vec<Vec<T>> = weights.iter().map(row).collect();
    let mut lengths = vec![vec![T::zero(); paths.len()]; weights.len()];
    let mut earlier: Option<Matrix<T>> = None;
    propagator.sample(paths, true, &mut |states, _| {
        let earlier = earlier.get_or_insert_with(|| states.clone());
        for (lengths, weights) in lengths.iter_mut().zip(&weights) {
            if const { T::LANES > 1 } && states.rows() % 8 == 0 {
                vectorised(
                    #[inline(always)]
                    || add_sides::<T, 8>(lengths, [earlier, states], weights, common),
                );
            } else {
                add_sides::<T, 1>(lengths, [earlier, states], weights, common);
            }
        }
        earlier.entries_mut().clone_from_slice(states.entries());
    });
    lengths
}

/// `WIDTH` rows at a time, whose sums stay in registers.
#[inline(always)]
fn add_sides<T: Scalar, const WIDTH: usize>(
    lengths: &mut [T],
    [earlier, later]: [&Matrix<T>; 2],
    weights: &[T],
    common: Option<usize>,
) {
    for (index, lengths, weights) in
        izip!(0.., lengths.chunks_mut(WIDTH), weights.as_chunks::<WIDTH>().0)
    {
        let mut squares: [T; WIDTH] = std::array::from_fn(|_| T::zero());
        let rows = later.rows();
        for (earlier, later) in
            earlier.entries().chunks_exact(rows).zip(later.entries().chunks_exact(rows))
        {
            let common = common.map_or_else(T::zero, |row| later[row].clone() - &earlier[row]);
            let (earlier, later) =
                (&earlier.as_chunks::<WIDTH>().0[index], &later.as_chunks::<WIDTH>().0[index]);
            for lane in 0..WIDTH {
                let mut side = common.clone();
                side.add_product(&weights[lane], &(later[lane].clone() - &earlier[lane]));
                squares[lane].add_product(&side, &side);
            }
        }
        lengths
            .iter_mut()
            .zip(squares)
            .for_each(|(length, square)| *length = square.root() + &*length);
    }
}
