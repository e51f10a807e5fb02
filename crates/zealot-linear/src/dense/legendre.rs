//! Functions on 0 ≤ s ≤ 1 by their moments mⱼ = ∫ u(s) Pⱼ(2s − 1) ds in Legendre's polynomials.
//!
//! Then u = Σ (2j + 1) mⱼ Pⱼ(2s − 1). Unlike the terms of a power series, these do not cancel.

use zealot_numbers::{Matrix, Precision, Scalar};

const USUAL_TERMS: usize = 28;

/// The coefficients of 1, s, s², … of many functions.
pub(super) struct PowerSeries<T> {
    coefficients: Vec<T>,
    terms: usize,
}

impl<T: Scalar> PowerSeries<T> {
    pub(super) fn new() -> Self {
        Self { coefficients: Vec::new(), terms: 0 }
    }

    pub(super) fn terms(&self) -> usize {
        self.terms
    }

    pub(super) fn push(&mut self, factor: &T, term: &Matrix<T>) {
        // Growing step by step would copy it, and ask the system for new pages each time.
        let known = self.coefficients.len();
        self.coefficients.reserve_exact(if known == 0 {
            USUAL_TERMS * term.entries().len()
        } else {
            0
        });
        self.coefficients.resize(known + term.entries().len(), T::zero());
        T::add_scaled(&mut self.coefficients[known..], factor, term.entries());
        self.terms += 1;
    }

    /// A row for each function, and a column for each degree.
    pub(super) fn moments(self, precision: Precision) -> Matrix<T> {
        let count = self.terms;
        let inverses: Vec<T> =
            (1..=2 * count).map(|k| T::at(1.0, precision) / T::of(k as f64)).collect();
        let mut of_powers = Matrix::zeros(count, count);
        for k in 0..count {
            of_powers[(k, 0)] = inverses[k].clone();
            for j in 0..k {
                of_powers[(k, j + 1)] =
                    T::of((k - j) as f64) * &of_powers[(k, j)] * &inverses[k + j + 1];
            }
        }
        Matrix::from_entries(self.coefficients.len() / count, self.coefficients).times(&of_powers)
    }
}

/// What takes so many moments over s ≤ ½, and over s ≥ ½, to twice as many over the whole.
pub(super) fn from_halves<T: Scalar>(count: usize, precision: Precision) -> [Matrix<T>; 2] {
    let ratio = |above: usize, below: usize| T::at(above as f64, precision) / T::of(below as f64);
    // Column l holds Pₗ((y + 1)/2) / 2 in the Pⱼ(y), by Bonnet's recurrence in both.
    let mut upper = Matrix::zeros(2 * count + 1, 2 * count);
    upper[(0, 0)] = ratio(1, 2);
    for (l, j) in (0..2 * count - 1).flat_map(|l| (0..=l + 1).map(move |j| (l, j))) {
        let below = ratio(j, (2 * j).max(2) - 1) * &upper[(j.max(1) - 1, l)];
        let shifted = below + &upper[(j, l)] + ratio(j + 1, 2 * j + 3) * &upper[(j + 1, l)];
        upper[(j, l + 1)] =
            ratio(2 * l + 1, 2 * l + 2) * shifted - ratio(l, l + 1) * &upper[(j, l.max(1) - 1)];
    }
    [-1.0_f64, 1.0].map(|sign| {
        Matrix::from_fn(count, 2 * count, |j, l| T::of(sign.powi((j + l) as i32)) * &upper[(j, l)])
    })
}

/// What takes so many moments to the values at these points, with a column for each.
pub(super) fn evaluation(moments: usize, points: &[f64]) -> Matrix<f64> {
    // Degree by degree, so that no point waits for its own last quotient.
    let mut values = Matrix::zeros(moments, points.len());
    let mut pairs = vec![(0.0, 1.0); points.len()];
    for row in 0..moments {
        let degree = row as f64;
        for (column, ((earlier, latest), point)) in pairs.iter_mut().zip(points).enumerate() {
            let weighted = (2.0 * degree + 1.0) * *latest;
            let next = (weighted * (2.0 * point - 1.0) - degree * *earlier) / (degree + 1.0);
            (*earlier, *latest, values[(row, column)]) = (*latest, next, weighted);
        }
    }
    values
}
