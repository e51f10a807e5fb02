//! An ellipse around the spectrum of A, whose Faber polynomials make the series of Φ.
//!
//! Over a time t a series has about b·rate·t + 10 √(rate·t) terms, for the aspect ratio b. So the
//! flatter the ellipse, the better. Undirected links allow a line, which gives Chebyshev's polynomials.
//! Along arcs only Gershgorin's circle is certain, which gives powers. But a hub's large eigenvalue is
//! nearly real, so a far flatter ellipse mostly serves, and a random vector shows which.

use std::iter::{repeat_with, successors};

use itertools::Itertools;
use zealot_numbers::{DoubleDouble, Precision, Real, Scalar, Sparse, parallel};

use crate::polynomial::{BLOCK, Basis, Recurrence};
use crate::problem::StateMatrix;
use crate::random;

/// Along arcs the largest eigenvalue may be defective, so it is kept off the vertex.
const LENGTH_MARGIN: f64 = 1.1;
/// An ellipse is this much wider than the one that was tried. A mode that grows g-fold outside it
/// would have grown by about g³ or more in the trial, and so cannot hide there.
const WIDTH_MARGIN: f64 = 1.5;
/// The largest entry that a trial allows. It starts from entries up to 1, and oscillations reach about 3.
const MAX_TERM_SIZE: f64 = 4.0;

/// X = I + (A + δI) / rate has its spectrum within (w + γ/w) / (1 + γ) for |w| = 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Ellipse {
    pub(super) rate: f64,
    pub(super) delta: f64,
    /// γ, which is 1 for a line and 0 for a circle.
    pub(super) flatness: f64,
}

impl Ellipse {
    /// `may_try` says whether a trial of so many terms is affordable.
    pub(super) fn around(
        matrix: &StateMatrix,
        duration: f64,
        may_try: &dyn Fn(f64) -> bool,
    ) -> Self {
        let (delta, diagonal) = matrix.fading_and_laplacian_diagonal();
        let largest = diagonal.iter().copied().fold(1.0 / duration, f64::max);
        let half = (spectral_bound(&matrix.links, &diagonal) / 2.0).max(1.0 / duration);
        if matrix.is_symmetric {
            return Self::new(half.min(largest), delta, 0.0);
        }
        let (circle, rate) = (Self::new(largest, delta, 1.0), LENGTH_MARGIN * half);
        let saves = |terms: f64| 2.0 * terms < circle.terms(duration, 1.0) && may_try(terms);
        // A flatter one would hardly be shorter, and would leave no margin.
        let least = 2.0 / (rate * duration).sqrt();
        successors(Some(least), |aspect| Some(aspect * WIDTH_MARGIN))
            .take_while(|&aspect| aspect < 1.0)
            .map(|aspect| Self::new(rate, delta, aspect))
            .tuple_windows()
            .map(|(tried, wider)| (tried, wider, wider.terms(duration, 1.0)))
            .take_while(|&(.., terms)| saves(terms))
            .find(|&(tried, _, terms)| tried.bounds_terms(matrix, terms as usize))
            .map_or(circle, |found| found.1)
    }

    /// The recurrence is scaled by a quotient, so a rate is sought at which that is hardly rounded.
    fn new(rate: f64, delta: f64, aspect: f64) -> Self {
        // With few digits, 1 + γ is exact.
        let flatness = f64::from(((1.0 - aspect) / (1.0 + aspect)) as f32);
        let rates = successors(Some(rate), |rate| Some(rate * (1.0 + 1e-9))).skip(1).take(256);
        let ellipses = rates.map(|rate| Self { rate, delta, flatness });
        ellipses.min_by_key(|one| one.scale_error().to_bits()).expect("there are some")
    }

    /// The aspect ratio b.
    pub(super) fn aspect(self) -> f64 {
        (1.0 - self.flatness) / (1.0 + self.flatness)
    }

    /// About the number of terms at this time, for so many times 16 digits.
    pub(super) fn terms(self, time: f64, depth: f64) -> f64 {
        let span = self.rate * time;
        self.aspect() * span + 10.0 * (span * depth).sqrt() + 24.0 * depth
    }

    /// P₁ = `scale`·(A + δI + rate·I)
    fn scale<T: Real>(self) -> T {
        T::of(self.flatness.midpoint(1.0)) / T::of(self.rate)
    }

    /// The relative error of the scale in `f64`.
    fn scale_error(self) -> f64 {
        let exact = self.flatness.midpoint(1.0);
        self.rate.mul_add(self.scale(), -exact).abs() / exact
    }

    /// A diagonal entry of A + δI + rate·I.
    fn diagonal(self, matrix: &StateMatrix, row: usize) -> DoubleDouble {
        let terms = [self.rate, self.delta].into_iter().chain(matrix.diagonal_terms(row));
        DoubleDouble::sum(terms, Precision::DOUBLE_DOUBLE)
    }

    /// The recurrence in A if the `links` are its own, and in Aᵀ if they are reversed.
    pub(super) fn recurrence<T: Scalar + Copy>(
        self,
        matrix: &StateMatrix,
        links: &Sparse<f64>,
    ) -> Recurrence<T> {
        let size = links.row_count();
        let diagonal = (0..size).map(|row| self.diagonal(matrix, row).cast()).collect_vec();
        Recurrence::new(links, Basis::Faber(self.flatness), &diagonal, &vec![self.scale(); size])
    }

    /// The most that the recurrence's roundings in `f64` change a row of A by.
    pub(super) fn matrix_error(self, matrix: &StateMatrix) -> f64 {
        let roundings = (0..matrix.own.len()).map(|row| self.diagonal(matrix, row).1.abs());
        roundings.fold(0.0, f64::max) + self.rate * self.scale_error()
    }

    /// Whether so many terms of a random vector stay small. A mode outside the ellipse would grow
    /// exponentially.
    fn bounds_terms(self, matrix: &StateMatrix, terms: usize) -> bool {
        let vector = repeat_with(random::signed()).take(matrix.own.len()).collect_vec();
        let mut is_small = |term: &[f64]| term.iter().all(|entry| entry.abs() <= MAX_TERM_SIZE);
        self.recurrence(matrix, &matrix.links).all_terms(&vector, terms, &mut is_small)
    }
}

/// A bound on the eigenvalues of the Laplacian L: Gershgorin's, after scaling by a positive vector.
/// Each product with |L| makes that vector better, and the series shorter.
fn spectral_bound(links: &Sparse<f64>, strengths: &[f64]) -> f64 {
    let (mut scales, mut bound) = (strengths.to_vec(), f64::INFINITY);
    for _ in 0..6 {
        let image = parallel::map((0..scales.len()).step_by(BLOCK), |first| {
            let entry = |row: usize| {
                let heard =
                    links.row(row).iter().map(|&(other, weight)| weight.abs() * scales[other]);
                strengths[row] * scales[row] + heard.sum::<f64>()
            };
            (first..scales.len().min(first + BLOCK)).map(entry).collect_vec()
        })
        .concat();
        // A state with no link gives NaN, which is passed over.
        bound = image.iter().zip(&scales).map(|(image, scale)| image / scale).fold(0.0, f64::max);
        let top = image.iter().copied().fold(0.0, f64::max);
        scales = image.iter().map(|entry| (entry / top).max(1e-150)).collect();
    }
    bound
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Form;

    /// Around a hub that hears 2,000 states, of which the first 50 make a cycle of this weight.
    fn with_cycle(weight: f64) -> Ellipse {
        let row = |state: usize| match state {
            0..50 => vec![((state + 1) % 50, weight)],
            2000 => (0..2000).map(|other| (other, 1.0)).collect(),
            _ => Vec::new(),
        };
        let links = Sparse::new(2001, (0..=2000).map(row));
        Ellipse::around(
            &StateMatrix::new(links, false, Form::Laplacian, vec![-0.25; 2001]),
            20.0,
            &|_| true,
        )
    }

    #[test]
    fn the_ellipse_holds_the_eigenvalues_of_a_cycle_and_is_not_much_wider() {
        for weight in [0.1, 1.0, 3.0, 10.0, 40.0, 100.0, 1000.0] {
            let ellipse = with_cycle(weight);
            // The aspect ratio that takes in weight·(e^(iθ) − 1).
            let needed = |step: u32| {
                let (turn, cosine) = (f64::from(step) * std::f64::consts::TAU / 50.0).sin_cos();
                let real = 1.0 + weight * (cosine - 1.0) / ellipse.rate;
                weight * turn / ellipse.rate / (1.0 - real * real).sqrt()
            };
            let needed = (1..25).map(needed).fold(0.0, f64::max);
            assert!(needed <= ellipse.aspect(), "{weight}: {ellipse:?}");
            assert!(ellipse.aspect() < (2.5 * needed).max(0.03), "{weight}: {ellipse:?}");
        }
    }
}
