//! An orthonormal basis that grows by products with M, and M as seen from it (band Lanczos).

use zealot_numbers::{Matrix, Scalar, parallel};

/// Entries of a vector that one thread takes.
const PART: usize = 1 << 14;

#[derive(Default)]
pub(super) struct Subspace {
    basis: Vec<Vec<f64>>,
    /// The coordinates of M times each basis vector, as far as that has been found.
    images: Vec<Vec<f64>>,
}

impl Subspace {
    /// The number of vectors that M is known on.
    pub(super) fn known(&self) -> usize {
        self.images.len()
    }

    /// The basis vectors that it is not yet known on.
    pub(super) fn frontier(&self) -> &[Vec<f64>] {
        &self.basis[self.known()..]
    }

    /// Adds what is new in a vector to the basis, and returns its coordinates.
    pub(super) fn add(&mut self, mut vector: Vec<f64>) -> Vec<f64> {
        let (length, mut coordinates) =
            (f64::dot(&vector, &vector).sqrt(), vec![0.0; self.basis.len()]);
        // Twice is enough (Kahan and Parlett).
        for _ in 0..2 {
            let parts = parallel::map(&self.basis, |known| f64::dot(known, &vector));
            parallel::map(vector.chunks_mut(PART).enumerate(), |(index, rest)| {
                for (known, part) in self.basis.iter().zip(&parts) {
                    f64::add_scaled(rest, &-part, &known[index * PART..]);
                }
            });
            f64::add_scaled(&mut coordinates, &1.0, &parts);
        }
        let rest = f64::dot(&vector, &vector).sqrt();
        if rest > 4.0 * f64::EPSILON * length && self.basis.len() < vector.len() {
            vector.iter_mut().for_each(|entry| *entry /= rest);
            self.basis.push(vector);
            coordinates.push(rest);
        }
        coordinates
    }

    /// Takes M times each vector of the frontier.
    pub(super) fn grow(&mut self, images: Vec<Vec<f64>>) {
        for image in images {
            let coordinates = self.add(image);
            self.images.push(coordinates);
        }
    }

    /// M among the known vectors, and the rows that lead from them to the frontier.
    pub(super) fn projection(&self) -> [Matrix<f64>; 2] {
        let (known, entry) =
            (self.known(), |i: usize, j: usize| *self.images[j].get(i).unwrap_or(&0.0));
        [
            Matrix::from_fn(known, known, |i, j| entry(i, j).midpoint(entry(j, i))),
            Matrix::from_fn(self.frontier().len().max(1), known, |i, j| entry(known + i, j)),
        ]
    }
}
