//! QR decompositions: by panels, which may stop early, and of a tall matrix by bands of rows.

use std::cmp::Reverse;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::householder;
use faer::linalg::qr::no_pivoting::factor as qr;
use faer::{Conj, Par};

use super::double::{view, view_mut};
use super::matrix::Matrix;
use super::scalar::Scalar;
use crate::parallel;

/// The columns that are reflected at once, and that one thread then takes.
pub(super) const PANEL: usize = 32;
/// The least rows of a band.
const BAND: usize = 2048;

/// Householder's reflections of the rows from `first` on. They are stored under the diagonal of the
/// panel that they made triangular.
pub(super) struct Reflections {
    first: usize,
    panel: Matrix<f64>,
    factor: Matrix<f64>,
}

impl Reflections {
    fn new(mut panel: Matrix<f64>, first: usize) -> Self {
        let (rows, columns) = (panel.rows(), panel.columns());
        let width = columns.min(rows - first);
        let mut factor = Matrix::zeros(width, width);
        let scratch =
            qr::qr_in_place_scratch::<f64>(rows, columns, width, Par::Seq, Default::default());
        qr::qr_in_place(
            view_mut(panel.entries_mut(), rows).get_mut(first.., ..),
            view_mut(factor.entries_mut(), width),
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
            Default::default(),
        );
        Self { first, panel, factor }
    }

    pub(super) fn rows(&self) -> usize {
        self.panel.rows()
    }

    /// columns ← Q columns, or Qᵀ columns
    pub(super) fn apply(&self, columns: &mut [f64], is_transposed: bool) {
        let (Self { first, panel, factor }, width) = (self, self.factor.rows());
        let columns = view_mut(columns, panel.rows()).get_mut(*first.., ..);
        let scratch = householder::apply_block_householder_sequence_on_the_left_in_place_scratch::<
            f64,
        >(panel.rows(), width, columns.ncols());
        let apply = match is_transposed {
            true => householder::apply_block_householder_sequence_transpose_on_the_left_in_place_with_conj,
            false => householder::apply_block_householder_sequence_on_the_left_in_place_with_conj,
        };
        apply(
            view(panel.entries(), panel.rows()).get(*first.., ..width),
            view(factor.entries(), width),
            Conj::No,
            columns,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(scratch)),
        );
    }
}

/// A tall matrix as Q times a short one. Each band of its rows is made triangular on its own, within
/// one cache (Demmel, Grigori, Hoemmen and Langou).
pub(super) struct Bands(Vec<Reflections>);

impl Bands {
    /// With the triangles, one under another. `None` unless they are far fewer rows.
    pub(super) fn new(columns: &[&[f64]]) -> Option<(Self, Matrix<f64>)> {
        let (height, width) = (columns[0].len(), columns.len());
        let count = Some(height / BAND).filter(|&count| count >= 4 && 16 * width <= BAND)?;
        let bands = parallel::map(0..count, |at| {
            let rows = at * height / count..(at + 1) * height / count;
            let entries = Vec::from_iter(columns.iter().map(|column| &column[rows.clone()]));
            Reflections::new(Matrix::from_entries(rows.len(), entries.concat()), 0)
        });
        let short = Matrix::from_fn(count * width, width, |row, column| match row % width {
            own if own <= column => bands[row / width].panel[(own, column)],
            _ => 0.0,
        });
        Some((Self(bands), short))
    }

    pub(super) fn rows(&self) -> usize {
        self.0.iter().map(Reflections::rows).sum()
    }

    /// Each band with its part of a vector.
    fn parts<'a>(&self, mut vector: &'a mut [f64]) -> Vec<(&Reflections, &'a mut [f64])> {
        self.0.iter().filter_map(|own| Some((own, vector.split_off_mut(..own.rows())?))).collect()
    }

    /// vector ← Qᵀ vector. Returns its entries at the rows of the triangles.
    pub(super) fn shorten(&self, vector: &mut [f64]) -> Vec<f64> {
        let tops = parallel::map(self.parts(vector), |(own, part)| {
            own.apply(part, true);
            part[..own.factor.rows()].to_vec()
        });
        tops.concat()
    }

    /// columns ← Q columns, with these entries at the rows of the triangles.
    pub(super) fn lengthen(&self, short: &[f64], columns: &mut [f64]) {
        let (width, count) = (self.0[0].factor.rows(), self.0.len());
        let mut parts = Vec::from_iter(self.0.iter().map(|_| Vec::new()));
        for column in columns.chunks_mut(self.rows()) {
            self.parts(column).into_iter().zip(&mut parts).for_each(|(part, all)| all.push(part.1));
        }
        parallel::map(self.0.iter().zip(parts).enumerate(), |(at, (own, parts))| {
            let mut block = Vec::from_iter(parts.iter().flat_map(|part| part.iter().copied()));
            let tops = short.chunks(width).skip(at).step_by(count);
            block
                .chunks_mut(own.rows())
                .zip(tops)
                .for_each(|(one, top)| one[..width].copy_from_slice(top));
            own.apply(&mut block, false);
            parts
                .into_iter()
                .zip(block.chunks(own.rows()))
                .for_each(|(part, new)| part.copy_from_slice(new));
        });
    }
}

/// The first rows of R, in a QR decomposition of columns that are taken longest first.
pub(super) struct PartialQr {
    pub(super) reflections: Vec<Reflections>,
    /// R transposed, with a row for each column in the order in which they were given.
    pub(super) rows: Matrix<f64>,
    /// The norm of the columns that were not reflected, and of their part under those rows.
    pub(super) later: f64,
    pub(super) rest: f64,
}

impl PartialQr {
    /// It stops once `is_enough(later, rest)`.
    pub(super) fn new(columns: &[&[f64]], is_enough: &dyn Fn(f64, f64) -> bool) -> Self {
        let squared = |column: &[f64]| f64::dot(column, column);
        let (height, lengths) = (columns[0].len(), parallel::map(columns, |one| squared(one)));
        let mut order = Vec::from_iter(0..columns.len());
        order.sort_by_key(|&column| Reverse(lengths[column].to_bits()));
        let mut open = parallel::map(order.chunks(PANEL), |some| {
            Matrix::from_entries(
                height,
                Vec::from_iter(some.iter().map(|&at| columns[at])).concat(),
            )
        });
        let (mut reflections, mut rank) = (Vec::new(), 0);
        let (later, rest) = loop {
            let own = Reflections::new(open.remove(0), rank);
            rank += own.factor.rows();
            let squares = parallel::map(&mut open, |panel| {
                own.apply(panel.entries_mut(), true);
                panel.entries().chunks(height).map(|column| squared(&column[rank..])).sum::<f64>()
            });
            reflections.push(own);
            let later = order[rank..].iter().map(|&at| lengths[at]).sum::<f64>().sqrt();
            let rest = squares.iter().sum::<f64>().sqrt();
            if open.is_empty() || rank == height || is_enough(later, rest) {
                break (later, rest);
            }
        };
        let panels = reflections.iter().map(|own| &own.panel).chain(&open);
        let mut rows = Matrix::zeros(columns.len(), rank);
        for (place, column) in panels.flat_map(|panel| panel.entries().chunks(height)).enumerate() {
            (0..rank.min(place + 1)).for_each(|row| rows[(order[place], row)] = column[row]);
        }
        Self { reflections, rows, later, rest }
    }
}
