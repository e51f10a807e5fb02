//! The flow over a leaf in continuous time, by Taylor series.
//!
//! With σ large enough, Ã = A + σI has no negative entry on its diagonal, and
//! e^(At) = e^(−σt) e^(Ãt). If the links are positive, no term of any series is then negative.

use zealot_numbers::{Matrix, Precision, Scalar, Size, Sparse, parallel};

use super::flow::{Flow, RoundingError, Structure};
use super::plan::{FEW_INPUTS, Rates};
use super::tree::FlowRequest;
use crate::{Attempt, System};

/// W comes from its series over the whole `length`, and Φ and G from a step that is `squarings`
/// halvings shorter.
pub(super) fn flow<T: Scalar>(
    system: &System,
    request: &FlowRequest<T>,
    length: &T,
    squarings: u32,
    structure: Structure,
) -> Attempt<Flow<T>> {
    let step = |halvings: u32| {
        let length = length.clone() * T::of((-f64::from(halvings)).exp2());
        TaylorStep::new(system, length, structure.precision)
    };
    let squared = || {
        let mut flow = step(squarings).flow(&request.forcings);
        (0..squarings).try_for_each(|_| flow.join(None, structure).map(drop)).map(|()| flow)
    };
    let (long, mut flow, mut gramian) = (step(0), None, None);
    parallel::both(&mut || flow = Some(squared()), &mut || gramian = Some(long.gramian(request)));
    let (flow, gramian) = flow.zip(gramian).expect("both have run");
    let mut flow = Flow { gramian, ..flow? };
    flow.error.gramian = flow.error.gramian.max(long.roundings);
    Ok(flow)
}

/// A time h that is short enough for series.
struct TaylorStep<T> {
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

impl<T: Scalar> TaylorStep<T> {
    fn new(system: &System, length: T, precision: Precision) -> Self {
        let rates = Rates::of(system);
        let matrix =
            system.matrix.entries(rates.shift, precision, &|_, _, entry: T| entry * &length);
        let span = T::of(rates.shift) * &length;
        Self {
            matrix,
            decay: T::one() / rising_series(&span, 0.0),
            span,
            // The weight of the series lies at about σh terms.
            roundings: system.matrix.product_roundings()
                * (1.0 + rates.fastest() * length.to_f64()),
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

    /// Φ and G, with no W.
    fn flow(&self, forcings: &Option<Matrix<T>>) -> Flow<T> {
        let (size, back) = (self.matrix.row_count(), self.matrix.transposed());
        let add = |sum: &mut Matrix<T>, order: usize, factor: &T, power: &Matrix<T>| {
            sum.add_scaled(&(moment(&self.span, order) * factor), power);
        };
        let wants_all_responses = forcings.is_none();
        let mut response = Matrix::zeros(size, if wants_all_responses { size } else { 0 });
        let mut transition =
            self.exponential(&back, Matrix::identity(size), &mut |k, factor, power| {
                if wants_all_responses {
                    add(&mut response, k, factor, power);
                }
            });
        if let Some(columns) = forcings.as_ref().filter(|columns| columns.columns() > 0) {
            let mut rows = Matrix::zeros(columns.columns(), size);
            self.exponential(&self.matrix, columns.transposed(), &mut |k, factor, power| {
                add(&mut rows, k, factor, power);
            });
            response = rows.transposed();
        }
        transition.scale(&self.decay);
        response.scale(&(self.decay.clone() * &self.length));
        let error = RoundingError { hump: self.hump, ..RoundingError::new(self.roundings) };
        Flow { response, ..Flow::only_transition(transition, error) }
    }

    fn gramian(&self, request: &FlowRequest<T>) -> Matrix<T> {
        let size = self.matrix.row_count();
        let mut sum = Matrix::zeros(size, size);
        match request.inputs.row_count() {
            0 => return Matrix::zeros(size, 0),
            1..=FEW_INPUTS => self.add_thin(&request.inputs, &mut sum),
            _ => self.add_whole(&request.input_product(size), &mut sum),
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

    /// The same for any B, as Σₖ Vₖ / k!, where V₁ = B Bᵀ and Vₖ₊₁ = Ãh Vₖ + Vₖ Ãᵀh + (2σh)ᵏ V₁.
    fn add_whole(&self, source: &Matrix<T>, sum: &mut Matrix<T>) {
        let (size, one) = (sum.rows(), T::at(1.0, self.precision));
        let (mut term, mut spare) = (source.clone(), Matrix::zeros(size, size));
        let (mut order, mut factor, mut growth) = (1.0, one.clone(), one);
        let sources: Vec<usize> =
            (0..size * size).filter(|&at| source.entries()[at] != T::zero()).collect();
        // A term may cancel to 0 while V₁ still feeds the next.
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
