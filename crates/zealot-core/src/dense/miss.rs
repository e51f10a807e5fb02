//! The least miss: the distance from a gap to the outputs that can be reached.
//!
//! The kept outputs S settle the others as X d_S, where X = M_S̄S M_SS⁻¹. What is left of the gap
//! is then e = d_S̄ − X d_S, and the squared distance is eᵀ(I + X Xᵀ)⁻¹e.

use itertools::Itertools;

use super::horizon::Horizon;
use crate::linalg::{Matrix, Scalar};
use crate::number::Size;
use crate::parallel;
use crate::steer::{Blur, Direction, Displacement, Gramian};

/// The most outputs that are named as missing most.
const NAMED: usize = 5;

pub(super) struct Ruler<T> {
    kept: Vec<usize>,
    dropped: Vec<usize>,
    /// The columns of M_SS̄, solved for: their costates are the rows of X.
    columns: Vec<Direction<T>>,
    /// I + X Xᵀ
    pub(super) metric: Gramian<T>,
}

impl<T: Scalar> Ruler<T> {
    /// `factored` is M_SS.
    pub(super) fn new(horizon: &Horizon<T>, kept: &[usize], factored: &Gramian<T>) -> Option<Self> {
        let (Blur { precision, entries, flow, floor }, all) = (horizon.blur, &horizon.gramian);
        let dropped =
            (0..all.rows()).filter(|output| kept.binary_search(output).is_err()).collect_vec();
        let column = |&output: &usize| Displacement {
            envelope: factored.scales.clone(),
            relative: (entries + flow) * (all[(output, output)].size() + floor).sqrt(),
            ..Displacement::new(all.column(output).to_vec(), Size::ZERO, Size::ZERO).on(kept)
        };
        let columns = parallel::blocks(&dropped, 16, |block| {
            factored.solve(&block.iter().map(column).collect_vec().iter().collect_vec())
        });
        let costates = columns.iter().flat_map(|column| column.costate.clone()).collect();
        let flipped = Matrix::from_entries(factored.scales.len(), costates);
        let mut metric = Matrix::diagonal(&vec![T::at(1.0, precision); dropped.len()]);
        metric.add_symmetric_product(&flipped.transposed(), &flipped);
        let worst = columns.iter().map(|column| column.signal_error).fold(Size::ZERO, Size::max);
        let mut blur = Blur::of_factoring(all.rows(), precision);
        blur.entries = blur.entries + worst * factored.sensitivity * factored.inverse_norm * 2.0;
        Some(Self {
            kept: kept.to_vec(),
            dropped,
            columns,
            metric: Gramian::factor(metric, blur, None)?,
        })
    }

    /// e, solved for in the metric. It is exactly 0 if `is_reachable`.
    pub(super) fn rest_of(
        &self,
        factored: &Gramian<T>,
        gap: &Displacement<T>,
        is_reachable: bool,
    ) -> Direction<T> {
        let (solved, mut rest) = (factored.solve_one(&gap.on(&self.kept)), gap.on(&self.dropped));
        for (value, column) in rest.values.iter_mut().zip(&self.columns) {
            *value = value.clone() - column.dot(&solved);
            rest.absolute =
                rest.absolute.max(gap.absolute + factored.product(column, &solved).error);
        }
        self.metric.solve_one(&if is_reachable { rest.vanished() } else { rest })
    }

    /// The outputs on which most of a miss falls, the worst first.
    pub(super) fn worst(&self, rest: &Direction<T>) -> Vec<usize> {
        let mut on_kept = vec![T::zero(); self.kept.len()];
        for (share, column) in rest.costate.iter().zip(&self.columns) {
            T::add_scaled(&mut on_kept, share, &column.costate);
        }
        let misses = self.dropped.iter().zip(&rest.costate).chain(self.kept.iter().zip(&on_kept));
        let misses = misses.map(|(&output, miss)| (output, miss.to_f64().abs())).collect_vec();
        let largest = misses.iter().map(|miss| miss.1).fold(0.0, f64::max);
        // Whole percents, so that rounding does not order the outputs that miss alike.
        let percents = misses
            .iter()
            .map(|&(output, miss)| (100 - (100.0 * miss / largest).round() as i64, output));
        percents.filter(|&(under, _)| under < 90).sorted().take(NAMED).map(|pair| pair.1).collect()
    }
}
