//! The length of the polygon through a path's samples.

use itertools::{Itertools, izip};
use zealot_numbers::{Matrix, Precision, Scalar, Size, parallel, vectorised};

use super::control::{Controls, PathError, Superposition};
use super::propagator::{BoundaryValues, Propagator};
use super::{Unfinished, each_path};
use crate::certify::Estimate;
use crate::{Answer, Attempt, Failure, Question};

/// The number of the polygon's sides.
fn sides(controls: &Controls<'_>) -> f64 {
    let system = controls.system;
    if system.is_discrete() { system.horizon } else { Question::LENGTH_SAMPLES as f64 }
}

/// δl = (√T ‖B‖ + n ‖W‖^½) δu + n δx_z + ρ (drift + l). With arcs the states can circle, and
/// every side may add its whole error, so n counts them twice. Otherwise it is 1.
fn length_error(controls: &Controls<'_>, error: &PathError, length: Size) -> Size {
    let system = controls.system;
    let turns = if system.matrix.is_symmetric { 1.0 } else { 2.0 * sides(controls) };
    let gain =
        Size::of(system.horizon.sqrt() * system.inputs.norm()) + controls.scales.gain * turns;
    gain * error.signal + error.state * turns + error.relative * (error.drift + length)
}

/// Whether the errors could be small enough, beside the longest path that there could be.
pub(super) fn may_serve(mut task: Unfinished<'_>) -> bool {
    task.question.lengths.iter().all(|&z| {
        let (controls, error) = (task.controls, task.error(z, None));
        let longest = (error.swing + f64::norm(controls.task.target)) * (2.0 * sides(controls));
        task.certifier.admit(length_error(controls, &error, Size::ZERO), longest).is_ok()
    })
}

/// By superposition where there is one, and what that leaves open from each path on its own.
pub(super) fn measure<T: Scalar>(
    propagator: &dyn Propagator<T>,
    tasks: &[Unfinished<'_>],
) -> Vec<Attempt<Answer>> {
    let (amplitudes, mut answers) =
        (&tasks[0].question.lengths, vec![Err(Failure::Imprecise); tasks.len()]);
    for superposes in [true, false] {
        let suits = |one: &Unfinished<'_>| {
            one.controls.superposition.is_some() && one.precision == Precision::DOUBLE
        };
        let open = tasks
            .iter()
            .zip(&mut answers)
            .filter(|(one, answer)| answer.is_err() && (suits(one) || !superposes));
        let (open, slots): (Vec<Unfinished<'_>>, Vec<_>) = open.unzip();
        let found = if superposes {
            let alike = open.chunk_by(|a, b| a.controls.task.shares_ends(&b.controls.task));
            let blocks = alike.flat_map(|all| all.chunks(propagator.width() - 1));
            parallel::map(blocks, |block| by_superposition(propagator, block)).concat()
        } else {
            let ones = [vec![T::one(); propagator.width()]];
            each_path(propagator, &open, amplitudes, &|paths| {
                polygon_lengths(propagator, paths, None, &ones).remove(0)
            })
        };
        for (task, slot, lengths) in izip!(open, slots, found.chunks(amplitudes.len())) {
            *slot = certified(
                task,
                task.controls.superposition.as_ref().filter(|_| superposes),
                lengths,
            );
        }
    }
    answers
}

fn certified<T: Scalar>(
    mut task: Unfinished<'_>,
    parts: Option<&Superposition>,
    lengths: &[T],
) -> Attempt<Answer> {
    let amplitudes = &task.question.lengths;
    let certify = |(&z, length): (_, &T)| {
        let error = task.error(z, parts);
        let scale = error.drift + f64::norm(task.controls.task.target);
        let whole = length_error(task.controls, &error, length.size());
        task.certifier.certify(Estimate::new(length, whole, scale))
    };
    let lengths = amplitudes.iter().zip(lengths).map(certify).try_collect()?;
    Ok(Answer { lengths, accuracy: task.certifier.accuracy, ..task.answer.clone() })
}

/// Each task's lengths from the path of its slope, and one constant path that all share.
fn by_superposition<T: Scalar>(propagator: &dyn Propagator<T>, tasks: &[Unfinished<'_>]) -> Vec<T> {
    let (Controls { system, task, .. }, precision) = (tasks[0].controls, tasks[0].precision);
    let parts = tasks.iter().flat_map(|one| &one.controls.superposition).collect_vec();
    let path =
        |costate: &[f64]| BoundaryValues::new(system, costate.iter().map(|&x| T::of(x)).collect());
    let mut paths = parts.iter().map(|parts| path(&parts.slope.0)).collect_vec();
    for (path, one) in paths.iter_mut().zip(tasks) {
        one.controls.task.disturbed.iter().for_each(|&state| path.forcing[state] = T::one());
    }
    let forcing = system.total_forcing(&[], &T::zero(), precision);
    paths.push(BoundaryValues { start: Some(task.start), forcing, ..path(&parts[0].constant.0) });
    let weights = |&z| {
        let values = tasks.iter().map(|one| T::of(one.controls.at(z).amplitude.value));
        values.pad_using(propagator.width(), |_| T::zero()).collect_vec()
    };
    let weights = tasks[0].question.lengths.iter().map(weights).collect_vec();
    let lengths = polygon_lengths(propagator, &paths, Some(tasks.len()), &weights);
    itertools::iproduct!(0..tasks.len(), &lengths).map(|(row, all)| all[row].clone()).collect()
}

/// For each of the `weights` and each path i, the length of weightᵢ·(path i) + the `common` path.
fn polygon_lengths<T: Scalar>(
    propagator: &dyn Propagator<T>,
    paths: &[BoundaryValues<'_, T>],
    common: Option<usize>,
    weights: &[Vec<T>],
) -> Vec<Vec<T>> {
    let mut lengths = vec![vec![T::zero(); paths.len()]; weights.len()];
    let mut earlier: Option<Matrix<T>> = None;
    propagator.sample(paths, true, &mut |states, _| {
        let earlier = earlier.get_or_insert_with(|| states.clone());
        for (lengths, weights) in lengths.iter_mut().zip(weights) {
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
    let (rows, weights) = (later.rows(), weights.as_chunks::<WIDTH>().0);
    for (index, lengths, weights) in izip!(0.., lengths.chunks_mut(WIDTH), weights) {
        let mut squares: [T; WIDTH] = std::array::from_fn(|_| T::zero());
        for (earlier, later) in izip!(earlier.entries().chunks(rows), later.entries().chunks(rows))
        {
            let common = common.map_or_else(T::zero, |row| later[row].clone() - &earlier[row]);
            let [earlier, later] = [earlier, later].map(|all| &all.as_chunks::<WIDTH>().0[index]);
            for lane in 0..WIDTH {
                let mut side = common.clone();
                side.add_product(&weights[lane], &(later[lane].clone() - &earlier[lane]));
                squares[lane].add_product(&side, &side);
            }
        }
        izip!(lengths, squares).for_each(|(length, square)| *length = square.root() + &*length);
    }
}
