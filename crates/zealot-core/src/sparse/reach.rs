//! The nodes within a few links of the lever.
//!
//! Beyond them a Lanczos vector is constant, and the Laplacian takes a constant to 0. So the first
//! products need only these rows.

use std::ops::Range;

use zealot_networks::Network;

/// Past this share of the links, a product over all of them is quicker.
const MAX_SHARE: usize = 16;

pub(super) struct Reach {
    /// In rising order.
    nodes: Vec<usize>,
    is_reached: Vec<bool>,
}

impl Reach {
    pub(super) fn new(node_count: usize, lever: &[usize]) -> Self {
        let mut is_reached = vec![false; node_count];
        lever.iter().for_each(|&node| is_reached[node] = true);
        Self { nodes: lever.to_vec(), is_reached }
    }

    /// One link further, unless that takes in too much of the network.
    pub(super) fn widened(mut self, network: &Network) -> Option<Self> {
        let mut links_left = 2 * network.link_count() / MAX_SHARE;
        for index in 0..self.nodes.len() {
            links_left = links_left.checked_sub(network.degree(self.nodes[index]))?;
            for (other, _) in network.row(self.nodes[index]) {
                if !std::mem::replace(&mut self.is_reached[other], true) {
                    links_left = links_left.checked_sub(network.degree(other))?;
                    self.nodes.push(other);
                }
            }
        }
        self.nodes.sort_unstable();
        Some(self)
    }

    pub(super) fn within(&self, range: Range<usize>) -> &[usize] {
        let position = |bound| self.nodes.partition_point(|&node| node < bound);
        &self.nodes[position(range.start)..position(range.end)]
    }
}
