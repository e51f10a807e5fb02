//! An orthonormal basis that grows by products with M, and M as seen from it (band Lanczos).

use zealot_numbers::{Matrix, Precision, Scalar, parallel};

/// Entries of a vector that one thread takes.
const PART: usize = 1 << 14;

#[derive(Clone)]
pub(super) struct Subspace<T> {
    precision: Precision,
    basis: Vec<Vec<T>>,
    /// The coordinates of M times each basis vector, as far as that has been found.
    images: Vec<Vec<T>>,
}

impl<T: Scalar + Copy> Subspace<T> {
    pub(super) fn new(precision: Precision) -> Self {
        Self { precision, basis: Vec::new(), images: Vec::new() }
    }

    /// The number of vectors that M is known on.
    pub(super) fn known(&self) -> usize {
        self.images.len()
    }

    /// The basis vectors that it is not yet known on.
    pub(super) fn frontier(&self) -> &[Vec<T>] {
        &self.basis[self.known()..]
    }

    /// Adds what is new in a vector to the basis, and returns its coordinates.
    pub(super) fn add(&mut self, mut vector: Vec<T>) -> Vec<T> {
        let (length, mut coordinates) = (T::norm(&vector), vec![T::zero(); self.basis.len()]);
        // Twice is enough (Kahan and Parlett).
        for _ in 0..2 {
            let parts = parallel::map(&self.basis, |known| T::dot(known, &vector));
            parallel::map(vector.chunks_mut(PART).enumerate(), |(index, rest)| {
                for (known, &part) in self.basis.iter().zip(&parts) {
                    T::add_scaled(rest, &-part, &known[index * PART..]);
                }
            });
            T::add_scaled(&mut coordinates, &T::one(), &parts);
        }
        let rest = T::dot(&vector, &vector).root();
        if rest.size() > self.precision.rounding() * 8.0 * length && self.basis.len() < vector.len()
        {
            vector.iter_mut().for_each(|entry| *entry = *entry / rest);
            self.basis.push(vector);
            coordinates.push(rest);
        }
        coordinates
    }

    /// Takes M times each vector of the frontier.
    pub(super) fn grow(&mut self, images: Vec<Vec<T>>) {
        for image in images {
            let coordinates = self.add(image);
            self.images.push(coordinates);
        }
    }

    /// `sum` and the vector of these coordinates.
    pub(super) fn combination(&self, coordinates: &[T], mut sum: Vec<T>) -> Vec<T> {
        coordinates
            .iter()
            .zip(&self.basis)
            .for_each(|(part, own)| T::add_scaled(&mut sum, part, own));
        sum
    }

    /// M among the known vectors, and the rows that lead from them to the frontier.
    pub(super) fn projection(&self) -> [Matrix<T>; 2] {
        let (known, entry) =
            (self.known(), |i: usize, j: usize| *self.images[j].get(i).unwrap_or(&T::zero()));
        [
            Matrix::from_fn(known, known, |i, j| (entry(i, j) + entry(j, i)) * T::of(0.5)),
            Matrix::from_fn(self.frontier().len().max(1), known, |i, j| entry(known + i, j)),
        ]
    }
}
