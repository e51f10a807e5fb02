//! The singular value decomposition of a matrix of low rank.

use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::householder;
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::linalg::svd::{self, ComputeSvdVectors};
use faer::{Conj, Par};

use super::double::{view, view_mut};
use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::interrupt::checkpoint;
use crate::parallel;

/// The columns that are reflected at once, and that one thread then takes.
const PANEL: usize = 32;

pub struct SingularVectors {
    /// In falling order. There is at least one.
    pub values: Vec<f64>,
    /// The left singular vectors, as columns.
    pub vectors: Matrix<f64>,
    /// A bound on the norm of what was left out.
    pub dropped: f64,
}

/// Householder's reflections of the rows from `first` on.
struct Reflections {
    first: usize,
    basis: Matrix<f64>,
    factor: Matrix<f64>,
}

impl Reflections {
    /// Those that make a panel of columns triangular.
    fn new(matrix: &Matrix<f64>, first: usize, width: usize) -> Self {
        let rows = matrix.rows() - first;
        let columns = (first..first + width).map(|column| &matrix.column(column)[first..]);
        let mut basis = Matrix::from_entries(rows, Vec::from_iter(columns).concat());
        let mut factor = Matrix::zeros(width, width);
        let scratch =
            qr::qr_in_place_scratch::<f64>(rows, width, width, Par::Seq, Default::default());
        qr::qr_in_place(
            view_mut(basis.entries_mut(), rows),
            view_mut(factor.entries_mut(), width),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
        Self { first, basis, factor }
    }

    /// columns ← Q columns, or Qᵀ columns
    fn apply(&self, columns: &mut [f64], is_transposed: bool) {
        let Self { first, basis, factor } = self;
        let columns = view_mut(columns, first + basis.rows()).get_mut(*first.., ..);
        let scratch = householder::apply_block_householder_sequence_on_the_left_in_place_scratch::<
            f64,
        >(basis.rows(), factor.rows(), columns.ncols());
        let apply = match is_transposed {
            true => householder::apply_block_householder_sequence_transpose_on_the_left_in_place_with_conj,
            false => householder::apply_block_householder_sequence_on_the_left_in_place_with_conj,
        };
        let [basis, factor] = [basis, factor].map(|all| view(all.entries(), all.rows()));
        apply(
            basis,
            factor,
            Conj::No,
            columns,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
    }
}

impl SingularVectors {
    /// Those of singular values over `cut`. A QR decomposition comes first, and stops once the rest is
    /// under the cut too. That is soon if the columns come in falling order of their norms.
    pub fn new(mut matrix: Matrix<f64>, cut: f64) -> Option<Self> {
        let (rows, most) = (matrix.rows(), matrix.rows().min(matrix.columns()));
        let (mut panels, mut rank, mut rest) = (Vec::new(), 0, f64::INFINITY);
        while rank < most && rest > cut {
            let width = PANEL.min(most - rank);
            let panel = Reflections::new(&matrix, rank, width);
            let open = matrix.entries_mut()[rank * rows..].chunks_mut(PANEL * rows);
            rank += width;
            let squares = parallel::map(open.enumerate(), |(place, columns)| {
                panel.apply(columns, true);
                // Under the panel's own triangle there are only roundings.
                let later = columns.chunks(rows).skip(if place == 0 { width } else { 0 });
                later.map(|column| f64::dot(&column[rank..], &column[rank..])).sum::<f64>()
            });
            rest = squares.iter().sum::<f64>().sqrt();
            panels.push(panel);
        }
        let triangle = Matrix::from_fn(rank, matrix.columns(), |row, column| {
            if row / PANEL > column / PANEL { 0.0 } else { matrix[(row, column)] }
        });
        drop(matrix);
        let (mut values, small) = decomposed(triangle)?;
        let kept = values.partition_point(|&value| value > cut).max(1);
        let dropped = values.split_off(kept).first().map_or(rest, |value| value + rest);
        let mut vectors = Matrix::zeros(rows, kept);
        (0..kept).for_each(|at| vectors.column_mut(at)[..rank].copy_from_slice(small.column(at)));
        parallel::map(vectors.entries_mut().chunks_mut(PANEL * rows), |columns| {
            panels.iter().rev().for_each(|panel| panel.apply(columns, false));
        });
        Some(Self { values, vectors, dropped })
    }
}

/// The singular values and the left vectors of a matrix that is no taller than wide.
fn decomposed(mut matrix: Matrix<f64>) -> Option<(Vec<f64>, Matrix<f64>)> {
    checkpoint();
    let (rows, columns) = (matrix.rows(), matrix.columns());
    // faer's divide-and-conquer steps are right only for entries near 1.
    let norm = Some(f64::norm(matrix.entries()).log2()).filter(|norm| !norm.is_nan())?;
    let scale = norm.round().max(-500.0).exp2();
    matrix.scale(&scale.recip());
    let (thin, none) = (ComputeSvdVectors::Thin, ComputeSvdVectors::No);
    let scratch = svd::svd_scratch::<f64>(rows, columns, thin, none, Par::Seq, Default::default());
    let (mut values, mut vectors) = (Diag::zeros(rows), Matrix::zeros(rows, rows));
    svd::svd(
        view(matrix.entries(), rows),
        values.as_mut(),
        Some(view_mut(vectors.entries_mut(), rows)),
        None,
        Par::Seq,
        MemStack::new(&mut MemBuffer::new(scratch)),
        Default::default(),
    )
    .ok()?;
    Some((values.column_vector().iter().map(|value| value * scale).collect(), vectors))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_that_repeat_or_vanish_are_spanned_too() {
        let entry = |i: usize, j: usize| {
            if j % 7 == 3 { 0.0 } else { ((i * i + 1) as f64 * (j % 5 + j / 60) as f64).cos() }
        };
        let matrix = Matrix::from_fn(400, 130, entry);
        let SingularVectors { values, vectors, .. } =
            SingularVectors::new(matrix.clone(), 1e-10).unwrap();
        let mut rest = vectors.times(&vectors.transposed().times(&matrix));
        rest.add_scaled(&-1.0, &matrix);
        assert!(
            values.len() == 7
                && f64::norm(rest.entries()).to_f64() < 32.0 * f64::EPSILON * values[0]
        );
        assert_eq!(SingularVectors::new(Matrix::zeros(3, 2), 1e-10).unwrap().values, [0.0]);
    }

    /// Tall and wide, with singular values that fall through all the digits, as a Gramian's do.
    #[test]
    fn the_vectors_span_the_matrix_at_any_scale() {
        for ((rows, columns), scale) in
            [((900, 300), 1e-60), ((900, 300), 1.0), ((200, 700), 1e40), ((1, 5), 1.0)]
        {
            let entry = |i: usize, j: usize| ((i * i + 3) as f64 * (j + 1) as f64).sin();
            let matrix = Matrix::from_fn(rows, columns, |i, j| {
                scale * entry(i, j) * 0.85_f64.powi(j as i32)
            });
            let SingularVectors { values, vectors, dropped } =
                SingularVectors::new(matrix.clone(), 1e-13 * scale).unwrap();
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
