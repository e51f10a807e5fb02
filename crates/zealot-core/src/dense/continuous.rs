//! The flow in continuous time: Taylor series over a short step h, then doubling.
//!
//! With σ large enough, Ã = A + σI has no negative entry on its diagonal, and
//! e^(At) = e^(−σt) e^(Ãt). If the links are positive, no term of any series is then negative.

use super::flow::{Doubling, Drive, Flow, Source, Wear};
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::{Precision, Size};
use crate::parallel;
use crate::task::System;

/// Up to this many inputs, W over a short step is quicker from the terms of Φ than from its own.
const FEW_INPUTS: usize = 24;

/// How fast the states can change.
#[derive(Clone, Copy)]
pub(super) struct Rates {
    /// σ
    shift: f64,
    /// ‖Ã‖ − σ, if that is positive: how fast the largest state can grow.
    growth: f64,
}

impl Rates {
    pub(super) fn of(system: &System<'_>) -> Self {
        let mut rates = Self { shift: 0.0, growth: 0.0 };
        for row in 0..system.size() {
            let diagonal: f64 = system.diagonal_terms(row).sum();
            // The margin keeps the shifted diagonal positive in spite of rounding.
            let margin = 1e-9 * system.diagonal_terms(row).map(f64::abs).sum::<f64>();
            rates.shift = rates.shift.max(margin - diagonal);
            rates.growth = rates.growth.max(diagonal + system.links.strength(row));
        }
        // Few digits keep the products short at a high precision.
        rates.shift = f64::from_bits((rates.shift.to_bits() + (1 << 40) - 1) >> 40 << 40);
        rates
    }

    pub(super) fn fastest(self) -> f64 {
        self.shift + self.growth
    }
}

/// The number of doublings that balances them against the terms of the series, and the work.
pub(super) fn plan(system: &System<'_>, duration: f64, precision: Precision) -> (u32, f64) {
    let (rates, size) = (Rates::of(system), system.size() as f64);
    // An entry's series starts at the distance between its states.
    let reach = 2 * system.links.distances(&[0]).into_iter().flatten().max().unwrap_or(0);
    let term_work =
        size * (4.0 * system.links.link_count() as f64 + 8.0 * size) * precision.loop_cost();
    let span = rates.fastest() * duration;
    let fewest = (span / 8.0).max(4.0 * rates.growth * duration).log2().ceil().max(0.0) as u32;
    // Steps under a quarter of 1/σ add roundings, which only a high precision can spare.
    let most =
        fewest.max((span * 4.0).log2().max(0.0) as u32) + precision.0.saturating_sub(106).isqrt();
    let work = |doublings: u32| {
        let growth = 2.0 * span / f64::from(doublings).exp2();
        let (mut terms, mut term) = (0.0, Size::ONE);
        while term > precision.rounding() {
            terms += 1.0;
            term = term * (growth / terms);
        }
        // Distant entries are tiny, and at a high precision their range costs guard bits.
        let guard = reach as f64 / 4.0 * (reach as f64 / growth).log2().clamp(0.0, 100.0);
        let wide =
            if precision.0 > 106 { Precision(precision.0 + guard as u32) } else { precision };
        let products = (2.5 * f64::from(doublings) + 0.2) * size * size * (size + 60.0);
        (doublings, products * wide.product_cost() + (terms + reach as f64) * term_work)
    };
    (fewest..=most).map(work).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((fewest, 0.0))
}

/// The flow over one of `parts` equal parts of `duration`.
pub(super) fn flow<T: Scalar>(
    system: &System<'_>,
    (duration, parts): (f64, usize),
    drive: &Drive<'_, T>,
) -> Result<Flow<T>, Limit> {
    let Drive { precision, settings, .. } = *drive;
    let (doublings, work) = plan(system, duration / parts as f64, precision);
    settings.afford(precision.0, work)?;
    let report =
        |done: u32| settings.report("Gramian", precision.0, done as usize, doublings as usize + 1);
    report(0);
    let step =
        T::at(duration, precision) / T::of(parts as f64) * T::of((-f64::from(doublings)).exp2());
    let mut flow = short_flow(system, &step, drive);
    let is_symmetric = system.is_symmetric();
    let rules = Doubling {
        precision,
        symmetric_transition: is_symmetric,
        symmetric_response: is_symmetric && drive.forcings.is_none(),
        may_collapse: false,
    };
    for done in 1..=doublings {
        report(done);
        if !flow.double(rules) {
            break;
        }
    }
    flow.wear.hump = flow.wear.hump.max(flow.transition.transposed().norm());
    report(doublings + 1);
    Ok(flow)
}

fn short_flow<T: Scalar>(system: &System<'_>, step: &T, drive: &Drive<'_, T>) -> Flow<T> {
    let (rates, size) = (Rates::of(system), system.size());
    let forward = system.matrix(rates.shift, drive.precision, &|_, _, entry: T| entry * step);
    let back = forward.transposed();
    let (forward, back) = if drive.is_adjoint { (back, forward) } else { (forward, back) };
    let span = T::of(rates.shift) * step;
    let decay = T::one() / rising_series(&span, 0.0);
    let [mut transition, mut response, mut gramian] = [(); 3].map(|()| Matrix::zeros(size, size));
    let is_forced = drive.forcings.is_none_or(|forcings| forcings.columns() > 0);
    let one = || T::at(1.0, drive.precision);
    let wanted = is_forced.then_some(&mut response);
    match drive.source {
        Source::Rows(rows) if rows.row_count() <= FEW_INPUTS => {
            let mut images = Vec::new();
            exponential_series(
                &back,
                &span,
                one(),
                (&mut transition, wanted),
                &mut |factor, power| {
                    images.extend((rows.row_count() > 0).then(|| {
                        let mut image = rows.on_rows(power);
                        image.scale(factor);
                        image
                    }));
                },
            );
            thin_gramian(&images, &span, &mut gramian);
        }
        _ => {
            let mut sums = Some((&mut transition, wanted));
            parallel::both(
                &mut || {
                    sums.take().into_iter().for_each(|sums| {
                        exponential_series(&back, &span, one(), sums, &mut |_, _| {})
                    })
                },
                &mut || {
                    gramian_series(&forward, &span, one(), &drive.source.matrix(size), &mut gramian)
                },
            );
        }
    }
    if let Some(forcings) = drive.forcings {
        response = response.times(forcings);
    }
    transition.scale(&decay);
    response.scale(&(decay.clone() * step));
    gramian.scale(&(decay.clone() * &decay * step));
    let roundings = 2.0 + 2.0 * rates.fastest() * step.to_f64();
    let hump = Size::of((rates.growth * step.to_f64()).exp());
    Flow { transition, gramian, response, wear: Wear { roundings, felt: roundings, hump } }
}

/// Σⱼ xʲ / ((k+1)(k+2)…(k+j)), which is eˣ for k = 0.
fn rising_series<T: Scalar>(x: &T, mut k: f64) -> T {
    let (mut sum, mut term) = (T::one(), T::one());
    while term.matters_to(&sum) {
        k += 1.0;
        term = term * x / T::of(k);
        sum = sum + &term;
    }
    sum
}

/// Adds `factor·term` to `sum`, and returns whether any entry changed by more than a rounding.
fn accumulate<T: Scalar>(sum: &mut Matrix<T>, factor: &T, term: &Matrix<T>) -> bool {
    sum.add_scaled(factor, term);
    let mut pairs = term.entries().iter().zip(sum.entries());
    pairs.any(|(term, sum)| (term.clone() * factor).matters_to(sum))
}

/// e^(σh) Φ and e^(σh) G / h, from `back` = Ãᵀh and `span` = σh. It calls
/// `visit(1/k!, (Ãh)ᵏ)` for each term.
fn exponential_series<T: Scalar>(
    back: &Sparse<T>,
    span: &T,
    one: T,
    (transition, mut response): (&mut Matrix<T>, Option<&mut Matrix<T>>),
    visit: &mut dyn FnMut(&T, &Matrix<T>),
) {
    let size = transition.rows();
    let (mut power, mut spare) = (Matrix::identity(size), Matrix::zeros(size, size));
    let (mut order, mut factor) = (0.0, one);
    while accumulate(transition, &factor, &power) {
        visit(&factor, &power);
        order += 1.0;
        factor = factor / T::of(order);
        if let Some(response) = &mut response {
            response.add_scaled(&(rising_series(span, order) * &factor), &power);
        }
        back.on_rows_into(&mut spare, &power);
        std::mem::swap(&mut power, &mut spare);
    }
}

/// e^(2σh) W / h = Σⱼₖ Hⱼₖ Uⱼ Uₖᵀ, for the `images` Uₖ = (Ãh)ᵏ B / k! and
/// Hⱼₖ = ∫₀¹ e^(2σh(1 − s)) s^(j+k) ds.
fn thin_gramian<T: Scalar>(images: &[Matrix<T>], span: &T, sum: &mut Matrix<T>) {
    let Some(first) = images.first() else { return };
    let (terms, twice) = (images.len(), T::of(2.0) * span);
    let moment =
        |power: usize| rising_series(&twice, power as f64 + 1.0) / T::of(power as f64 + 1.0);
    let moments: Vec<T> = (0..2 * terms).map(moment).collect();
    let stacked = Matrix::from_entries(
        first.entries().len(),
        images.iter().flat_map(Matrix::entries).cloned().collect(),
    );
    let mixed = stacked.times(&Matrix::from_fn(terms, terms, |j, k| moments[j + k].clone()));
    let [stacked, mixed] =
        [stacked, mixed].map(|all| Matrix::from_entries(sum.rows(), all.entries().to_vec()));
    sum.add_symmetric_product(&mixed, &stacked.transposed());
}

/// The same for any Q, as Σₖ Vₖ / k!, where V₁ = Q and Vₖ₊₁ = Ãh Vₖ + Vₖ Ãᵀh + (2σh)ᵏ Q.
fn gramian_series<T: Scalar>(
    forward: &Sparse<T>,
    span: &T,
    one: T,
    source: &Matrix<T>,
    sum: &mut Matrix<T>,
) {
    let size = sum.rows();
    let (mut term, mut spare) = (source.clone(), Matrix::zeros(size, size));
    let (mut order, mut factor, mut growth) = (1.0, one.clone(), one);
    let sources: Vec<usize> =
        (0..size * size).filter(|&at| source.entries()[at] != T::zero()).collect();
    while accumulate(sum, &factor, &term) {
        order += 1.0;
        factor = factor / T::of(order);
        growth = growth * span * T::of(2.0);
        forward.on_rows_into(&mut spare, &term);
        std::mem::swap(&mut term, &mut spare);
        term.for_each_mirrored(|lower, upper| {
            *lower = upper.clone() + &*lower;
            *upper = lower.clone();
        });
        for state in 0..size {
            term[(state, state)] = T::of(2.0) * &term[(state, state)];
        }
        sources
            .iter()
            .for_each(|&at| term.entries_mut()[at].add_product(&growth, &source.entries()[at]));
    }
}
