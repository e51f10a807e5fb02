//! The flow in discrete time, by binary powering.

use super::flow::{Doubling, Drive, Flow, Wear};
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar};
use crate::number::{Precision, Size};
use crate::task::System;

/// In multiply-adds of `f64`.
pub(super) fn work(system: &System<'_>, steps: u64, precision: Precision) -> f64 {
    let (size, powers) = (system.size() as f64, f64::from(steps.ilog2()));
    let step_work = size * (6.0 * system.links.link_count() as f64 + 8.0 * size);
    (2.0 * powers + 0.2) * size.powi(3) * precision.product_cost()
        + (powers / 2.0 + 6.0) * step_work * precision.loop_cost()
}

pub(super) fn flow<T: Scalar>(
    system: &System<'_>,
    steps: u64,
    drive: &Drive<'_, T>,
) -> Result<Flow<T>, Limit> {
    let Drive { precision, settings, .. } = *drive;
    settings.afford(precision.0, work(system, steps, precision))?;
    let (size, divisors) = (system.size(), system.divisors::<T>(precision));
    // In the states S^(1/2) x a step is symmetric, which saves a fifth of each doubling.
    let is_symmetric = system.is_symmetric() && system.is_positive() && !drive.is_adjoint;
    let scale = |divisor: &T| if is_symmetric { divisor.root() } else { T::at(1.0, precision) };
    let scales: Vec<T> = divisors.iter().map(scale).collect();
    let rests: Vec<T> = if is_symmetric { scales.clone() } else { divisors };
    let forward =
        system.matrix(0.0, precision, &|i, j, entry: T| entry / (rests[i].clone() * &scales[j]));
    let back = forward.transposed();
    let (forward, back) = if drive.is_adjoint { (back, forward) } else { (forward, back) };
    let inverses =
        |values: &[T]| -> Vec<T> { values.iter().map(|value| T::one() / value).collect() };
    let mut source = drive.source.matrix(size);
    let mut forcings = drive.forcings.matrix(size);
    source.scale_sides(&scales, &scales);
    forcings.scale_sides(&inverses(&rests), &vec![T::one(); forcings.columns()]);
    let is_positive = source.entries().iter().all(|entry| *entry >= T::zero());

    let (mut spare, per_step) = (Matrix::zeros(size, size), 2.0 + system.long_sums());
    let mut add_step = |flow: &mut Flow<T>| {
        back.on_rows_into(&mut spare, &flow.transition);
        std::mem::swap(&mut spare, &mut flow.transition);
        forward.on_rows_into(&mut spare, &flow.gramian);
        spare.for_each_mirrored(std::mem::swap);
        forward.on_rows_into(&mut flow.gramian, &spare);
        flow.gramian.add_scaled(&T::one(), &source);
        for column in 0..forcings.columns() {
            let moved = forward.times(flow.response.column(column));
            flow.response.column_mut(column).clone_from_slice(&moved);
        }
        flow.response.add_scaled(&T::one(), &forcings);
        flow.wear.roundings += per_step;
        flow.wear.felt += per_step;
        if !system.is_averaging() {
            flow.wear.hump = flow.wear.hump.max(flow.transition.transposed().norm());
        }
    };
    let mut flow = Flow {
        transition: back.dense_transpose(),
        gramian: Matrix::zeros(size, size),
        response: forcings.clone(),
        wear: Wear { roundings: per_step, felt: per_step, hump: Size::ONE },
    };
    flow.gramian.add_scaled(&T::one(), &source);
    // While the matrices are thin, single steps are cheaper than doubling.
    let doublings = steps.ilog2().saturating_sub(2);
    (1..steps >> doublings).for_each(|_| add_step(&mut flow));
    let rules = Doubling {
        precision,
        symmetric_transition: is_symmetric,
        symmetric_response: false,
        may_collapse: is_symmetric && is_positive,
    };
    let report =
        |done: u32| settings.report("Gramian", precision.0, done as usize, doublings as usize);
    for done in 0..doublings {
        report(done);
        if !flow.double(rules) {
            break;
        } else if steps >> (doublings - 1 - done) & 1 == 1 {
            add_step(&mut flow);
        }
    }
    report(doublings);

    let unscale = inverses(&scales);
    flow.transition.scale_sides(&unscale, &scales);
    flow.gramian.scale_sides(&unscale, &unscale);
    flow.response.scale_sides(&unscale, &vec![T::one(); forcings.columns()]);
    if system.is_averaging() {
        flow.wear.hump = Size::ONE;
    }
    Ok(flow)
}
