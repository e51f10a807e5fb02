//! The singular value decomposition of a matrix of low rank.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{Par, Spec};

use super::double::{view, view_mut};
use super::eigen::{LEAST_BLOCK, measured_eigen};
use super::matrix::Matrix;
use super::qr::{Bands, PANEL, PartialQr, Reflections};
use super::scalar::Scalar;
use crate::interrupt::checkpoint;
use crate::parallel;

/// With more noise than this against the norm, faer's vectors are wrong.
const MAX_NOISE: f64 = 64.0 * f64::EPSILON;

/// Z Zᵀ = U Σ² Uᵀ, where U = Q·`rotation` and Q is kept as its reflections.
pub struct SingularVectors {
    /// In falling order, but for rounding. There is at least one.
    pub values: Vec<f64>,
    /// Z Zᵀ has lost no more than the square of this.
    pub dropped: f64,
    /// The change of Z that the vectors were measured to be exact for.
    pub noise: f64,
    /// A tall Z is first made short.
    bands: Option<Bands>,
    reflections: Vec<Reflections>,
    rotation: Matrix<f64>,
}

impl SingularVectors {
    /// Those of singular values over `cut`, for the matrix Z of these columns.
    ///
    /// Two QR decompositions make it small, of Z and then of Rᵀ. Stopping the first takes up to
    /// 2·later·rest from Z Zᵀ, unless the rest is only rounding. Stopping the second takes rest².
    pub fn new(columns: &[&[f64]], cut: f64) -> Option<Self> {
        if let Some((bands, short)) = Bands::new(columns) {
            let columns = Vec::from_iter(short.entries().chunks(short.rows()));
            return Some(Self { bands: Some(bands), ..Self::of_short(&columns, cut)? });
        }
        Self::of_short(columns, cut)
    }

    /// All of them from Z Zᵀ itself, which is quicker for a wide Z but has half the digits. They come with
    /// the change of Z Zᵀ that they were measured to be exact for.
    pub fn of_gramian(gramian: Matrix<f64>) -> Option<(Self, f64)> {
        let (squares, vectors, change) = measured_eigen(gramian)?;
        let values = squares.iter().rev().map(|square| square.max(0.0).sqrt()).collect();
        let columns = Vec::from_iter(vectors.entries().chunks(vectors.rows()).rev());
        let rotation = Matrix::from_entries(vectors.rows(), columns.concat());
        let (dropped, noise, bands, reflections) = Default::default();
        let found = Self { values, dropped, noise, bands, reflections, rotation };
        Some((found, change - squares[0].min(0.0)))
    }

    fn of_short(columns: &[&[f64]], cut: f64) -> Option<Self> {
        let is_rounding = |later: f64, rest: f64| rest <= 4.0 * f64::EPSILON * later;
        let PartialQr { reflections, rows, later, rest } =
            PartialQr::new(columns, &|later, rest| {
                2.0 * later * rest <= cut * cut || is_rounding(later, rest)
            });
        let lost = if is_rounding(later, rest) { 0.0 } else { (2.0 * later * rest).sqrt() };
        let rows = Vec::from_iter(rows.entries().chunks(rows.rows()));
        let small = PartialQr::new(&rows, &|_, rest| rest <= cut);
        // Divide and conquer is quick, but faer's is wrong on some sparse matrices.
        let Checked { mut values, vectors, noise } = Checked::new(&small.rows, LEAST_BLOCK)
            .filter(|quick| quick.noise <= MAX_NOISE * quick.values[0])
            .or_else(|| Checked::new(&small.rows, usize::MAX))?;
        let kept = 1 + values.iter().rposition(|&value| value > cut).unwrap_or(0);
        let largest = values.split_off(kept).into_iter().fold(0.0, f64::max);
        let dropped = largest.hypot(small.rest).hypot(lost);
        let entries = vectors.entries()[..kept * vectors.rows()].to_vec();
        let rotation = Matrix::from_entries(vectors.rows(), entries);
        Some(Self { values, dropped, noise, bands: None, reflections, rotation })
    }

    /// The length of a vector.
    pub fn rows(&self) -> usize {
        self.bands.as_ref().map_or(self.short_rows(), Bands::rows)
    }

    fn short_rows(&self) -> usize {
        self.reflections.first().map_or(self.rotation.rows(), Reflections::rows)
    }

    /// Short columns at their full length.
    fn lengthened(&self, short: Matrix<f64>) -> Matrix<f64> {
        let Some(bands) = &self.bands else { return short };
        let mut columns = Matrix::zeros(bands.rows(), short.columns());
        bands.lengthen(short.entries(), columns.entries_mut());
        columns
    }

    /// columns ← Q columns
    fn reflect(&self, columns: &mut [f64]) {
        self.reflections.iter().rev().for_each(|own| own.apply(columns, false));
    }

    /// U
    pub fn vectors(&self) -> Matrix<f64> {
        let mut vectors = Matrix::zeros(self.short_rows(), self.values.len());
        for (at, column) in self.rotation.entries().chunks(self.rotation.rows()).enumerate() {
            vectors.column_mut(at)[..column.len()].copy_from_slice(column);
        }
        let panels = vectors.entries_mut().chunks_mut(PANEL * self.short_rows());
        parallel::map(panels, |columns| self.reflect(columns));
        self.lengthened(vectors)
    }

    /// U times the `coordinates`.
    pub fn times(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut vector = self.rotation.times_vector(coordinates);
        vector.resize(self.short_rows(), 0.0);
        self.reflect(&mut vector);
        self.lengthened(Matrix::from_entries(vector.len(), vector)).entries().to_vec()
    }

    /// Uᵀv, and what is left of v outside U.
    pub fn split(&self, mut vector: Vec<f64>) -> [Vec<f64>; 2] {
        if vector.iter().all(|&entry| entry == 0.0) {
            return [vec![0.0; self.values.len()], vector];
        }
        let Some(bands) = &self.bands else { return self.split_short(vector) };
        let [coordinates, rest] = self.split_short(bands.shorten(&mut vector));
        bands.lengthen(&rest, &mut vector);
        [coordinates, vector]
    }

    fn split_short(&self, mut vector: Vec<f64>) -> [Vec<f64>; 2] {
        let mut coordinates = vec![0.0; self.values.len()];
        self.reflections.iter().for_each(|own| own.apply(&mut vector, true));
        let top = &mut vector[..self.rotation.rows()];
        // Twice is enough (Kahan and Parlett).
        for _ in 0..2 {
            let columns = self.rotation.entries().chunks(top.len());
            let parts = Vec::from_iter(columns.map(|column| f64::dot(column, top)));
            f64::add_scaled(top, &-1.0, &self.rotation.times_vector(&parts));
            f64::add_scaled(&mut coordinates, &1.0, &parts);
        }
        if coordinates.len() == vector.len() {
            vector.fill(0.0);
        }
        self.reflect(&mut vector);
        [coordinates, vector]
    }
}

/// The left singular vectors of a matrix that is no wider than tall, and what the matrix does to them.
struct Checked {
    values: Vec<f64>,
    vectors: Matrix<f64>,
    noise: f64,
}

impl Checked {
    fn new(matrix: &Matrix<f64>, least_block: usize) -> Option<Self> {
        let vectors = left_vectors(matrix.clone(), least_block)?;
        let images = matrix.transposed().times(&vectors);
        let mut products = Matrix::zeros(images.columns(), images.columns());
        products.add_symmetric_product(&images.transposed(), &images);
        let values = Vec::from_iter((0..products.rows()).map(|at| products[(at, at)].sqrt()));
        // Changing the matrix by δ changes the product of two images by δ times the longer one.
        let pairs = (0..values.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let changes = pairs.map(|(i, j)| products[(j, i)].abs() / values[i].max(values[j]));
        let noise = changes.fold(0.0, f64::max);
        values.iter().all(|value| value.is_finite()).then_some(Self { values, vectors, noise })
    }
}

fn left_vectors(mut matrix: Matrix<f64>, least_block: usize) -> Option<Matrix<f64>> {
    checkpoint();
    let (rows, columns) = (matrix.rows(), matrix.columns());
    // faer's divide-and-conquer steps are right only for entries near 1.
    let norm = Some(f64::norm(matrix.entries()).log2()).filter(|norm| !norm.is_nan())?;
    matrix.scale(&(-norm.round().max(-500.0)).exp2());
    let (thin, none) = (ComputeSvdVectors::Thin, ComputeSvdVectors::No);
    let mut params = Spec::<svd::SvdParams, f64>::default();
    params.recursion_threshold = least_block;
    let scratch = svd::svd_scratch::<f64>(rows, columns, thin, none, Par::Seq, params);
    let mut vectors = Matrix::zeros(rows, columns);
    svd::svd(
        view(matrix.entries(), rows),
        Diag::zeros(columns).as_mut(),
        Some(view_mut(vectors.entries_mut(), rows)),
        None,
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        params,
    )
    .ok()?;
    // Its rotations lengthen them by some dozens of roundings.
    let shrink = |vector: &[f64]| f64::dot(vector, vector).sqrt().recip();
    let factors = Vec::from_iter(vectors.entries().chunks(rows).map(shrink));
    vectors.scale_sides(&vec![1.0; rows], &factors);
    Some(vectors)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn decompose(matrix: &Matrix<f64>, cut: f64) -> (Vec<f64>, Matrix<f64>, f64) {
        let columns = Vec::from_iter(matrix.entries().chunks(matrix.rows()));
        let found = SingularVectors::new(&columns, cut).unwrap();
        (found.values.clone(), found.vectors(), found.dropped)
    }

    /// Columns of one length that are nearly dependent: leaving out their rest would change the
    /// products at first order.
    #[test]
    fn the_products_lose_only_the_square_of_what_is_dropped() {
        let entry = |i: usize, j: usize| {
            let own = ((i * i + 3) as f64 * (j + 1) as f64).sin();
            ((i + 1) as f64 * (j % 5) as f64).cos() + 1e-8 * own
        };
        let matrix = Matrix::from_fn(120, 90, entry);
        let (values, mut vectors, dropped) = decompose(&matrix, 1e-5);
        vectors.scale_sides(&[1.0; 120], &values);
        let mut lost = matrix.times(&matrix.transposed());
        lost.add_scaled(&-1.0, &vectors.times(&vectors.transposed()));
        let allowed = dropped * dropped + 32.0 * f64::EPSILON * values[0] * values[0];
        assert!(values.len() == 5 && dropped < 2e-5);
        assert!(f64::norm(lost.entries()).to_f64() < allowed);
    }

    #[test]
    fn a_vector_is_its_two_parts_in_a_short_basis_and_in_a_tall_one() {
        for rows in [50, 9001] {
            let matrix =
                Matrix::from_fn(rows, 9, |i, j| ((i * i + 3) as f64 * (j % 6) as f64).sin());
            let found = SingularVectors::new(&Vec::from_iter(matrix.entries().chunks(rows)), 1e-9);
            let (found, vector) =
                (found.unwrap(), Vec::from_iter((0..rows).map(|i| (i as f64).cos())));
            let [inside, mut rest] = found.split(vector.clone());
            assert!(f64::norm(&matrix.transposed().times_vector(&rest)).to_f64() < 1e-11);
            f64::add_scaled(&mut rest, &1.0, &found.times(&inside));
            assert!(rest.iter().zip(vector).all(|(a, b)| (a - b).abs() < 1e-13));
        }
    }

    #[test]
    fn columns_that_repeat_or_vanish_are_spanned_too() {
        let entry = |i: usize, j: usize| {
            if j % 7 == 3 { 0.0 } else { ((i * i + 1) as f64 * (j % 5 + j / 60) as f64).cos() }
        };
        let matrix = Matrix::from_fn(400, 130, entry);
        let (values, vectors, _) = decompose(&matrix, 1e-10);
        let mut rest = vectors.times(&vectors.transposed().times(&matrix));
        rest.add_scaled(&-1.0, &matrix);
        assert!(
            values.len() == 7
                && f64::norm(rest.entries()).to_f64() < 32.0 * f64::EPSILON * values[0]
        );
        assert_eq!(decompose(&Matrix::zeros(3, 2), 1e-10).0, [0.0]);
    }

    /// Copies of a block with few entries, as the factor of a symmetric network is.
    #[test]
    fn sparse_matrices_with_equal_singular_values_are_diagonalised() {
        let mut state = 12345_u64;
        let mut unit = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 11) as f64 / 2_f64.powi(53)
        };
        for case in 0..1500 {
            let [rows, columns, copies] =
                [70.0, 70.0, 3.0].map(|most| 1 + (unit() * most) as usize);
            let (grade, density) = ([1.0, 0.9, 0.5_f64][case % 3], [0.3, 0.03][case % 2]);
            let block = Vec::from_iter((0..rows * columns).map(|at| {
                let entry = if case % 5 == 0 { 1.0 } else { unit() - 0.5 };
                f64::from(unit() < density) * entry * grade.powi((at / rows) as i32)
            }));
            let matrix = Matrix::from_fn(rows * copies, columns * copies, |i, j| {
                f64::from(i / rows == j / columns) * block[i % rows + j % columns * rows]
            });
            let (values, mut vectors, dropped) = decompose(&matrix, 1e-13);
            vectors.scale_sides(&vec![1.0; matrix.rows()], &values);
            let mut lost = matrix.times(&matrix.transposed());
            lost.add_scaled(&-1.0, &vectors.times(&vectors.transposed()));
            let allowed = dropped * dropped + 2.0 * MAX_NOISE * values[0] * values[0];
            assert!(lost.entries().iter().all(|entry| entry.abs() <= allowed), "{case}");
        }
    }

    /// Tall and wide, with singular values that fall through all the digits, as a Gramian's do.
    #[test]
    fn the_vectors_span_the_matrix_at_any_scale() {
        for ((rows, columns), scale) in [
            ((900, 300), 1e-60),
            ((900, 300), 1.0),
            ((200, 700), 1e40),
            ((9001, 70), 1.0),
            ((1, 5), 1.0),
        ] {
            let entry = |i: usize, j: usize| ((i * i + 3) as f64 * (j + 1) as f64).sin();
            let matrix = Matrix::from_fn(rows, columns, |i, j| {
                scale * entry(i, j) * 0.85_f64.powi(j as i32)
            });
            let (values, vectors, dropped) = decompose(&matrix, 1e-13 * scale);
            assert!(dropped <= 2e-13 * scale && values.len() < 220);
            let coordinates = matrix.transposed().times(&vectors);
            for (at, value) in values.iter().enumerate() {
                let found = f64::dot(coordinates.column(at), coordinates.column(at)).sqrt();
                assert!((found - value).abs() < 16.0 * f64::EPSILON * values[0], "{rows} {at}");
            }
            let mut rest = vectors.times(&coordinates.transposed());
            rest.add_scaled(&-1.0, &matrix);
            assert!(
                f64::norm(rest.entries()).to_f64()
                    < 3.0 * dropped + 32.0 * f64::EPSILON * values[0],
                "{rows}"
            );
        }
    }
}
