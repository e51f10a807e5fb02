//! The flow in continuous time: Taylor series over a short step h, then doubling.
//!
//! With σ large enough, Ã = A + σI has no negative entry on its diagonal, and
//! e^(At) = e^(−σt) e^(Ãt). If the links are positive, no term of any series is then negative.

use super::flow::{Doubling, Drive, Flow, Forcings, Source, Wear};
use super::plan::{FEW_INPUTS, Plan, Rates};
use crate::error::Limit;
use crate::linalg::{Matrix, Scalar, Sparse};
use crate::number::{Precision, Size};
use crate::parallel;
use crate::task::System;

/// The flow over one of `parts` equal parts of `duration`.
pub(crate) fn flow<T: Scalar>(
    system: &System<'_>,
    (duration, parts): (f64, usize),
    drive: &Drive<'_, T>,
) -> Result<Flow<T>, Limit> {
    let Drive { precision, settings, .. } = *drive;
    let (inputs, is_forced) = (drive.source.width(), matches!(drive.forcings, Forcings::All));
    let Plan { doublings, squarings, work } =
        Plan::new(system, duration / parts as f64, inputs, is_forced, precision);
    settings.afford(precision.0, work)?;
    let tally = settings.tally("Gramian", precision.0, (squarings + doublings) as usize + 1);
    let rules = Doubling {
        precision,
        symmetric_transition: system.is_symmetric(),
        symmetric_response: system.is_symmetric() && is_forced,
        may_collapse: false,
    };
    let double = |flow: &mut Flow<T>, count: u32| {
        let done = (0..count).take_while(|_| flow.double(rules)).map(|_| tally(1)).count();
        tally(count as usize - done);
    };
    let step = |halvings: u32| {
        let part = T::at(duration, precision) / T::of(parts as f64);
        Step::new(system, part * T::of((-f64::from(halvings)).exp2()), drive.is_adjoint, precision)
    };
    tally(0);
    let (long, mut flow, mut gramian) = (step(doublings), None, None);
    parallel::both(
        &mut || double(flow.insert(step(doublings + squarings).flow(&drive.forcings)), squarings),
        &mut || gramian = Some(long.gramian(&drive.source)),
    );
    let (mut flow, gramian) = flow.zip(gramian).expect("both have run");
    (flow.gramian, flow.wear.felt) = (gramian, flow.wear.felt.max(long.roundings));
    double(&mut flow, doublings);
    flow.wear.hump = flow.wear.hump.max(flow.transition.transposed().norm());
    tally(1);
    Ok(flow)
}

/// A time h that is short enough for series.
struct Step<T> {
    length: T,
    /// Ãh
    matrix: Sparse<T>,
    /// σh
    span: T,
    /// e^(−σh)
    decay: T,
    roundings: f64,
    hump: Size,
    precision: Precision,
}

impl<T: Scalar> Step<T> {
    fn new(system: &System<'_>, length: T, is_adjoint: bool, precision: Precision) -> Self {
        let rates = Rates::of(system);
        let matrix = system.matrix(rates.shift, precision, &|_, _, entry: T| entry * &length);
        let span = T::of(rates.shift) * &length;
        Self {
            matrix: if is_adjoint { matrix.transposed() } else { matrix },
            decay: T::one() / rising_series(&span, 0.0),
            span,
            roundings: (2.0 + system.long_sums()) * (1.0 + rates.fastest() * length.to_f64()),
            hump: Size::of((rates.growth * length.to_f64()).exp()),
            length,
            precision,
        }
    }

    /// Σₖ rows·(Mᵀ)ᵏ/k!. It calls `visit(k, 1/k!, rows·(Mᵀ)ᵏ)` for each term.
    fn exponential(
        &self,
        matrix: &Sparse<T>,
        mut power: Matrix<T>,
        visit: &mut dyn FnMut(usize, &T, &Matrix<T>),
    ) -> Matrix<T> {
        let [mut sum, mut spare] = [(); 2].map(|()| Matrix::zeros(power.rows(), power.columns()));
        let (mut order, mut factor) = (0, T::at(1.0, self.precision));
        while sum.accumulate(&factor, &power) {
            visit(order, &factor, &power);
            order += 1;
            factor = factor / T::of(order as f64);
            matrix.on_rows_into(&mut spare, &power);
            std::mem::swap(&mut power, &mut spare);
        }
        sum
    }

    /// Φ and G F, with W left at 0.
    fn flow(&self, forcings: &Forcings<'_, T>) -> Flow<T> {
        let (size, back) = (self.matrix.row_count(), self.matrix.transposed());
        let add = |sum: &mut Matrix<T>, order: usize, factor: &T, power: &Matrix<T>| {
            sum.add_scaled(&(moment(&self.span, order) * factor), power);
        };
        let is_forced = matches!(forcings, Forcings::All);
        let mut response = Matrix::zeros(size, if is_forced { size } else { 0 });
        let mut transition =
            self.exponential(&back, Matrix::identity(size), &mut |k, factor, power| {
                if is_forced {
                    add(&mut response, k, factor, power);
                }
            });
        if let Forcings::These(columns) = forcings {
            let mut rows = Matrix::zeros(columns.columns(), size);
            self.exponential(&self.matrix, columns.transposed(), &mut |k, factor, power| {
                add(&mut rows, k, factor, power);
            });
            response = rows.transposed();
        }
        transition.scale(&self.decay);
        response.scale(&(self.decay.clone() * &self.length));
        let wear = Wear { roundings: self.roundings, felt: self.roundings, hump: self.hump };
        Flow { transition, gramian: Matrix::zeros(size, size), response, wear }
    }

    fn gramian(&self, source: &Source<'_, T>) -> Matrix<T> {
        let size = self.matrix.row_count();
        let mut sum = Matrix::zeros(size, size);
        match source {
            Source::Rows(rows) if rows.row_count() == 0 => return sum,
            Source::Rows(rows) if rows.row_count() <= FEW_INPUTS => self.add_thin(rows, &mut sum),
            _ => self.add_whole(&source.matrix(size), &mut sum),
        }
        sum.scale(&(self.decay.clone() * &self.decay * &self.length));
        sum
    }

    /// e^(2σh) W / h = Σⱼₖ Hⱼₖ Uⱼ Uₖᵀ, where Uₖ = (Ãh)ᵏ B / k! and Hⱼₖ is the moment j + k of 2σh.
    fn add_thin(&self, inputs: &Sparse<T>, sum: &mut Matrix<T>) {
        let (mut images, size) = (Vec::new(), sum.rows());
        let first = inputs.dense_transpose().transposed();
        self.exponential(&self.matrix, first, &mut |_, factor, power| {
            images.extend(power.transposed().entries().iter().map(|entry| entry.clone() * factor));
        });
        let stacked = Matrix::from_entries(size * inputs.row_count(), images);
        let (terms, twice) = (stacked.columns(), T::of(2.0) * &self.span);
        if terms == 0 {
            return;
        }
        // Integration by parts gives each moment from the next, and subtracts nothing.
        let mut moments = vec![moment(&twice, 2 * terms); 2 * terms + 1];
        for power in (1..=2 * terms).rev() {
            moments[power - 1] = (T::one() + twice.clone() * &moments[power]) / T::of(power as f64);
        }
        let mixed = stacked.times(&Matrix::from_fn(terms, terms, |j, k| moments[j + k].clone()));
        sum.add_symmetric_product(&mixed.reshaped(size), &stacked.reshaped(size).transposed());
    }

    /// The same for any Q, as Σₖ Vₖ / k!, where V₁ = Q and Vₖ₊₁ = Ãh Vₖ + Vₖ Ãᵀh + (2σh)ᵏ Q.
    fn add_whole(&self, source: &Matrix<T>, sum: &mut Matrix<T>) {
        let (size, one) = (sum.rows(), T::at(1.0, self.precision));
        let (mut term, mut spare) = (source.clone(), Matrix::zeros(size, size));
        let (mut order, mut factor, mut growth) = (1.0, one.clone(), one);
        let sources: Vec<usize> =
            (0..size * size).filter(|&at| source.entries()[at] != T::zero()).collect();
        // A term may cancel to 0 while Q still feeds the next.
        while sum.accumulate(&factor, &term) || (growth.clone() * &factor).matters_to(&T::one()) {
            order += 1.0;
            factor = factor / T::of(order);
            growth = growth * &self.span * T::of(2.0);
            self.matrix.on_rows_into(&mut spare, &term);
            std::mem::swap(&mut term, &mut spare);
            term.for_each_mirrored(|lower, upper| {
                *lower = upper.clone() + &*lower;
                *upper = lower.clone();
            });
            for state in 0..size {
                term[(state, state)] = T::of(2.0) * &term[(state, state)];
            }
            for &at in &sources {
                term.entries_mut()[at].add_product(&growth, &source.entries()[at]);
            }
        }
    }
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

/// ∫₀¹ e^(x(1 − s)) sᵏ ds
fn moment<T: Scalar>(x: &T, k: usize) -> T {
    rising_series(x, k as f64 + 1.0) / T::of(k as f64 + 1.0)
}
