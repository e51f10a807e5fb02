//! xᵀf(L) y as Σ weightⱼ·f(λⱼ), for any f that a filter's series is long enough for.
//!
//! f is interpolated at Chebyshev's nodes, so the weights are the cosine transform of the moments
//! xᵀTₖ(X) y. They may be negative.

use std::f64::consts::PI;

use itertools::Itertools;
use zealot_numbers::{Matrix, Scalar};

use super::chebyshev::polynomials_at_nodes;
use super::{Filter, ROUNDING};
use crate::{Attempt, Settings};

pub(crate) struct MomentRule {
    filter: Filter,
    /// λⱼ
    pub(crate) eigenvalues: Vec<f64>,
    /// From moments to weights. Its column k takes the values of f to the coefficient of Tₖ.
    transform: Matrix<f64>,
}

impl MomentRule {
    pub(crate) fn new(filter: Filter) -> Self {
        let count = filter.terms();
        let polynomial = polynomials_at_nodes(count);
        let transform = Matrix::from_fn(count, count, |j, k| {
            polynomial(j, k) * if k == 0 { 1.0 } else { 2.0 } / count as f64
        });
        // A sine keeps its relative accuracy where a cosine would not.
        let half_sine = |j: usize| (PI * (2 * j + 1) as f64 / (4 * count) as f64).sin().powi(2);
        let eigenvalue = |j: usize| filter.eigenvalue([j, count - 1 - j].map(half_sine));
        Self { eigenvalues: (0..count).map(eigenvalue).collect(), transform, filter }
    }

    /// Those of eᵢ with the vector, in a column for each state i.
    pub(crate) fn weights_with(&self, vector: &[f64]) -> Matrix<f64> {
        self.transform.times(&self.filter.moments_with(vector))
    }

    /// What that costs.
    pub(crate) fn work(&self) -> f64 {
        self.filter.work + (self.transform.entries().len() * self.filter.size) as f64
    }

    /// Those of each eᵢ with itself.
    pub(crate) fn own_weights(&self, settings: &Settings) -> Attempt<Matrix<f64>> {
        let moments = self.filter.own_moments(settings, &<[f64]>::to_vec)?;
        Ok(self.transform.times(&Matrix::from_entries(self.transform.rows(), moments)))
    }

    /// The error for unit vectors, and the norm of f(L), for an f that has these `values` and no negative one.
    ///
    /// The K coefficients fall by about e³², so those cut off add up to K/32 times the last, and
    /// count twice as they alias. One may be near 0 by chance, so another is read a factor e earlier.
    /// Moment k has 4 k roundings, and Σ k |cₖ| is bounded by the slope of f along θ (Parseval).
    pub(crate) fn error_and_norm(&self, values: &[f64]) -> [f64; 2] {
        let (count, last) = (values.len() as f64, values.len() - 1);
        let coefficient = |k: usize| f64::dot(self.transform.column(k), values).abs();
        let tail = (coefficient(last) + coefficient(last - 1 - last / 32)) * (2.0 + count / 8.0);
        let steps = values.windows(2).map(|pair| pair[1] - pair[0]).collect_vec();
        let of_moments = 4.0 * count * (2.0 * f64::dot(&steps, &steps)).sqrt() / PI;
        let largest = values.iter().copied().fold(0.0, f64::max);
        let of_sums = 2.0 * largest * (count.sqrt() + (self.filter.size as f64).sqrt());
        [tail + ROUNDING * (of_moments + of_sums), largest]
    }
}
