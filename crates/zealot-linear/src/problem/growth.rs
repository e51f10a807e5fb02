//! Whether the states grow by themselves.

use zealot_numbers::Scalar;

use super::system::System;
use crate::random;

/// Those of the power method, which need not converge to give a bound.
const ITERATIONS: usize = 16;
/// States with less than this share of the leading vector are left out of the bound.
const FAINT: f64 = 1e-3;

impl System {
    /// The logarithm of the factor by which the fastest mode grows over the horizon, and whether that
    /// is a lower bound. With both arcs and negative links it is a guess. The form must be plain.
    pub fn growth(&self) -> Option<(f64, bool)> {
        let (matrix, own) = (&self.matrix, &self.matrix.own);
        let is_by_ratios = !matrix.is_symmetric && !matrix.has_negative_links;
        let times = |vector: &[f64]| {
            let mut image = matrix.links.times(vector);
            itertools::izip!(&mut image, own, vector).for_each(|(sum, own, x)| *sum += own * x);
            image
        };
        // The shift leaves no negative diagonal, and damps the mirrored mode of a bipartite network.
        // Steps grow with any eigenvalue past ±1, which norms show with no shift.
        let is_by_norm = !is_by_ratios && self.is_discrete();
        let shift = own.iter().fold(0.0_f64, |most, own| most.max(-own)) + matrix.norms()[0] / 8.0;
        let shift = if is_by_norm { 0.0 } else { shift };
        // Equal entries could have no part along the leading vector of a signed network.
        let positive = std::iter::repeat_with(random::signed()).map(f64::abs);
        let mut vector: Vec<f64> = positive.take(self.states()).collect();
        for _ in 0..ITERATIONS {
            let mut image = times(&vector);
            f64::add_scaled(&mut image, &shift, &vector);
            let largest = image.iter().fold(f64::MIN_POSITIVE, |most, x| most.max(x.abs()));
            vector = image.into_iter().map(|entry| entry / largest).collect();
        }
        vector.iter_mut().filter(|entry| entry.abs() < FAINT).for_each(|entry| *entry = 0.0);
        let image = times(&vector);
        // A ratio of norms, Rayleigh's quotient, or the least ratio of Collatz and Wielandt.
        let eigenvalue = if is_by_norm {
            (f64::norm(&image) / f64::norm(&vector)).to_f64()
        } else if !is_by_ratios {
            f64::dot(&vector, &image) / f64::dot(&vector, &vector)
        } else {
            let pairs = image.iter().zip(&vector).filter(|pair| *pair.1 > 0.0);
            pairs.map(|(image, entry)| image / entry).reduce(f64::min)?
        };
        let rate = if self.is_discrete() { eigenvalue.ln() } else { eigenvalue };
        Some((rate * self.horizon, is_by_ratios || matrix.is_symmetric))
            .filter(|one| !one.0.is_nan())
    }
}
