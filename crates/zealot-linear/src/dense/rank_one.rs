//! Products with a transition in which one mode has outlived the others, in N² steps.
//!
//! Let every entry of Φ be within a factor 1 ± θ of a matrix of rank one. By Birkhoff's contraction
//! theorem, Φ X Φ is then within 1 ± 4θ² of one, for any X with no negative entry. Once that is
//! under a rounding, one column gives all the others, and still nothing is subtracted.

use zealot_numbers::{Matrix, Precision, Scalar};

/// A symmetric Φ with 4θ² under a rounding.
pub(super) struct NearlyRankOne<'a, T> {
    transition: &'a Matrix<T>,
    /// The column that stands for all.
    pivot: usize,
}

impl<'a, T: Scalar> NearlyRankOne<'a, T> {
    pub(super) fn new(transition: &'a Matrix<T>, precision: Precision) -> Option<Self> {
        let size = transition.rows();
        let larger = |a, b| if transition[(b, b)] > transition[(a, a)] { b } else { a };
        let pivot = (0..size).reduce(larger)?;
        let (column, corner) = (transition.column(pivot), &transition[(pivot, pivot)]);
        let theta = T::of(precision.rounding().sqrt().to_f64() / 2.0);
        let fits = |j: usize| {
            let factor = column[j].clone() / corner;
            let pairs = transition.column(j)[j..].iter().zip(&column[j..]);
            pairs.fold(true, |fits, (entry, standard)| {
                fits & ((factor.clone() * standard - entry).magnitude() < theta.clone() * entry)
            })
        };
        // The corner of a product is divided by, so it must not underflow.
        let is_in_range = corner.size() > precision.tiny().sqrt().sqrt();
        (is_in_range && (0..size).all(fits)).then_some(Self { transition, pivot })
    }

    /// sum += Φ·sum·Φ
    pub(super) fn add_sandwich(&self, sum: &mut Matrix<T>) {
        let column = self.transition.times(&sum.times(&self.column()));
        self.add_completion(sum, &column);
    }

    /// sum += Φ²
    pub(super) fn add_square(&self, sum: &mut Matrix<T>) {
        self.add_completion(sum, &self.transition.times(&self.column()));
    }

    fn column(&self) -> Matrix<T> {
        Matrix::from_entries(self.transition.rows(), self.transition.column(self.pivot).to_vec())
    }

    /// Adds the symmetric matrix of rank one that has this column at the pivot.
    fn add_completion(&self, sum: &mut Matrix<T>, column: &Matrix<T>) {
        let root = column[(self.pivot, 0)].root();
        let factor: Vec<T> = column.entries().iter().map(|entry| entry.clone() / &root).collect();
        for (index, entry) in factor.iter().enumerate() {
            T::add_scaled(sum.column_mut(index), entry, &factor);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Steeply graded, and within 1 ± θ of rank one.
    fn transition(theta: f64) -> Matrix<f64> {
        let wave = |i: usize, j: usize| (((i + 1) * (j + 1)) as f64).sin();
        Matrix::from_fn(9, 9, |i, j| 0.01_f64.powi((i + j) as i32) * (1.0 + theta * wave(i, j)))
    }

    #[test]
    fn every_entry_is_that_of_the_full_product() {
        let transition = transition(1e-9);
        let shortcut = NearlyRankOne::new(&transition, Precision::DOUBLE).unwrap();
        let mut sum = Matrix::from_fn(9, 9, |i, j| f64::from(i + j == 3));
        let mut exact_sum = sum.clone();
        exact_sum.add_product(&transition.times(&sum), &transition);
        shortcut.add_sandwich(&mut sum);
        let mut square = Matrix::zeros(9, 9);
        shortcut.add_square(&mut square);
        for (got, exact) in [(sum, exact_sum), (square, transition.times(&transition))] {
            for (got, exact) in got.entries().iter().zip(exact.entries()) {
                assert!((got / exact - 1.0).abs() < 2e-15, "{got:e} is not {exact:e}");
            }
        }
    }

    #[test]
    fn a_second_mode_that_would_show_is_refused() {
        assert!(NearlyRankOne::new(&transition(1e-7), Precision::DOUBLE).is_none());
        assert!(NearlyRankOne::new(&Matrix::<f64>::identity(3), Precision::DOUBLE).is_none());
        assert!(NearlyRankOne::new(&Matrix::<f64>::zeros(3, 3), Precision::DOUBLE).is_none());
    }
}
