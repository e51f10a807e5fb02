//! A QR decomposition by panels, which may stop early.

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
