//! The links in bands of rows, each in the order of its columns.
//!
//! Row by row, a product on a large network waits for memory at every link. In a band it reads the
//! vector in order, and scatters only over a part of the result that stays in the cache.

use zealot_networks::Network;

use super::buffer::Buffer;

/// The rows in a band. Sums are taken band by band, so the number of threads cannot change them.
pub(super) const BAND: usize = 1 << 15;

pub(super) struct Bands {
    /// Where each band starts, and where the last one ends.
    starts: Vec<usize>,
    /// Counted from the band's first row.
    rows: Buffer<u16>,
    columns: Buffer<u32>,
    weights: Buffer<f64>,
}

impl Bands {
    pub(super) fn new(network: &Network) -> Self {
        let (nodes, entries) = (network.node_count(), 2 * network.link_count());
        let mut starts = vec![0];
        for first in (0..nodes).step_by(BAND) {
            let links: usize =
                (first..nodes.min(first + BAND)).map(|node| network.degree(node)).sum();
            starts.push(starts[first / BAND] + links);
        }
        let (mut rows, mut columns, mut weights) =
            (Buffer::zeros(entries), Buffer::zeros(entries), Buffer::zeros(entries));
        let (row_slots, column_slots, weight_slots) = (&mut *rows, &mut *columns, &mut *weights);
        crate::parallel::both(
            &mut || {
                deal(network, &starts, |slot, row, column, _| {
                    (row_slots[slot], column_slots[slot]) = ((row % BAND) as u16, column as u32)
                })
            },
            &mut || deal(network, &starts, |slot, _, _, weight| weight_slots[slot] = weight),
        );
        Self { starts, rows, columns, weights }
    }

    /// out −= factor · (one band of the weights) · vector
    pub(super) fn subtract_product(
        &self,
        band: usize,
        out: &mut [f64],
        factor: f64,
        vector: &[f64],
    ) {
        let slots = || self.starts[band]..self.starts[band + 1];
        for ((&row, &column), weight) in
            self.rows[slots()].iter().zip(&self.columns[slots()]).zip(&self.weights[slots()])
        {
            out[usize::from(row)] -= factor * weight * vector[column as usize];
        }
    }
}

/// Calls `place(slot, row, column, weight)` for each entry of the matrix.
fn deal(network: &Network, starts: &[usize], mut place: impl FnMut(usize, usize, usize, f64)) {
    let mut next = starts.to_vec();
    for column in 0..network.node_count() {
        for (row, weight) in network.row(column) {
            place(next[row / BAND], row, column, weight);
            next[row / BAND] += 1;
        }
    }
}
