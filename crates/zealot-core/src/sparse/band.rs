//! The links in bands of rows, each in the order of its columns.
//!
//! Row by row, a product on a large network waits for memory at every link. In a band it reads the
//! vector in order, and scatters only over a part of the result that stays in the cache.

use zealot_networks::Network;

/// The rows in a band. Sums are taken band by band, so the number of threads cannot change them.
pub(super) const BAND: usize = 1 << 15;

pub(super) struct Band {
    rows: Vec<u16>,
    columns: Vec<u32>,
    weights: Vec<f64>,
}

impl Band {
    pub(super) fn all(network: &Network) -> Vec<Self> {
        let nodes = network.node_count();
        let with_room = |first: usize| {
            let links = (first..nodes.min(first + BAND)).map(|node| network.degree(node)).sum();
            Self {
                rows: Vec::with_capacity(links),
                columns: Vec::with_capacity(links),
                weights: Vec::with_capacity(links),
            }
        };
        let mut bands: Vec<Self> = (0..nodes).step_by(BAND).map(with_room).collect();
        for column in 0..nodes {
            for (row, weight) in network.row(column) {
                let band = &mut bands[row / BAND];
                band.rows.push((row % BAND) as u16);
                band.columns.push(column as u32);
                band.weights.push(weight);
            }
        }
        bands
    }

    /// out −= factor · (this band of the weights) · vector
    pub(super) fn subtract_product(&self, out: &mut [f64], factor: f64, vector: &[f64]) {
        for ((&row, &column), weight) in self.rows.iter().zip(&self.columns).zip(&self.weights) {
            out[usize::from(row)] -= factor * weight * vector[column as usize];
        }
    }
}
