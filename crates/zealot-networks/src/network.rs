//! The graph, stored as compressed rows.

use std::borrow::Cow;
use std::collections::VecDeque;

/// An undirected link: two node indices, counted from 0, and a weight.
pub type Link = (usize, usize, f64);

/// Why a list of links is not a network.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// There are no nodes, or more than [`Network::MAX_NODES`].
    #[error("expected 1 to {max} nodes, got {0}", max = Network::MAX_NODES)]
    NodeCount(usize),
    /// A link names an index past the last node.
    #[error("a link names node index {0}, which is past the last node")]
    UnknownNode(usize),
    /// A link joins a node to itself.
    #[error("node index {0} is linked to itself")]
    SelfLink(usize),
    /// Two links join the same pair.
    #[error("node indices {0} and {1} are linked twice")]
    RepeatedLink(usize, usize),
    /// A weight is zero, negative or not finite.
    #[error("expected a positive, finite weight, got {0}")]
    Weight(f64),
}

/// A weighted undirected network with no self-links and no repeated links.
///
/// Nodes have indices from 0. Unless they are given names, they are named "1", "2", ….
///
/// ```
/// use zealot_networks::Network;
///
/// let path = Network::new(3, &[(0, 1, 1.0), (1, 2, 0.5)])?;
/// assert_eq!(path.strength(1), 1.5);
/// assert_eq!(path.name(1), "2");
/// # Ok::<(), zealot_networks::NetworkError>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    row_starts: Vec<usize>,
    neighbours: Vec<u32>,
    weights: Vec<f64>,
    weight_range: Option<(f64, f64)>,
    names: Option<Vec<String>>,
}

impl Network {
    /// The most nodes that a network may have.
    pub const MAX_NODES: usize = 20_000_000;

    /// A network of `nodes` numbered nodes, with each link given once.
    pub fn new(nodes: usize, links: &[Link]) -> Result<Self, NetworkError> {
        if nodes == 0 || nodes > Self::MAX_NODES {
            return Err(NetworkError::NodeCount(nodes));
        }
        for &(a, b, weight) in links {
            if a.max(b) >= nodes {
                return Err(NetworkError::UnknownNode(a.max(b)));
            } else if a == b {
                return Err(NetworkError::SelfLink(a));
            } else if !(weight > 0.0 && weight.is_finite()) {
                return Err(NetworkError::Weight(weight));
            }
        }
        let network = Self::from_valid_links(nodes, links);
        for node in 0..nodes {
            if let Some(pair) = network.neighbours(node).windows(2).find(|p| p[0] == p[1]) {
                return Err(NetworkError::RepeatedLink(node, pair[0] as usize));
            }
        }
        Ok(network)
    }

    /// A network with one node for each name.
    pub fn named(names: Vec<String>, links: &[Link]) -> Result<Self, NetworkError> {
        let network = Self::new(names.len(), links)?;
        Ok(Self { names: Some(names), ..network })
    }

    fn from_valid_links(nodes: usize, links: &[Link]) -> Self {
        let mut row_starts = vec![0; nodes + 1];
        for &(a, b, _) in links {
            row_starts[a + 1] += 1;
            row_starts[b + 1] += 1;
        }
        for node in 0..nodes {
            row_starts[node + 1] += row_starts[node];
        }
        let mut next = row_starts.clone();
        let mut entries = vec![(0_u32, 0.0); 2 * links.len()];
        for &(a, b, weight) in links {
            for (from, to) in [(a, b), (b, a)] {
                entries[next[from]] = (to as u32, weight);
                next[from] += 1;
            }
        }
        for row in row_starts.windows(2) {
            entries[row[0]..row[1]].sort_unstable_by_key(|entry| entry.0);
        }
        let (neighbours, weights) = entries.into_iter().unzip();
        let weight_range =
            links.iter().map(|link| (link.2, link.2)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        Self { row_starts, neighbours, weights, weight_range, names: None }
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The number of links.
    pub fn link_count(&self) -> usize {
        self.neighbours.len() / 2
    }

    /// The node's name.
    pub fn name(&self, node: usize) -> Cow<'_, str> {
        match &self.names {
            Some(names) => Cow::Borrowed(&names[node]),
            None => Cow::Owned((node + 1).to_string()),
        }
    }

    /// The node's neighbours, in rising order.
    #[inline]
    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.neighbours[self.row_starts[node]..self.row_starts[node + 1]]
    }

    /// The weights of the node's links, in the order of [`Self::neighbours`].
    #[inline]
    pub fn weights(&self, node: usize) -> &[f64] {
        &self.weights[self.row_starts[node]..self.row_starts[node + 1]]
    }

    /// The node's neighbours, each with the weight of its link.
    #[inline]
    pub fn row(&self, node: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let neighbours = self.neighbours(node).iter().map(|&other| other as usize);
        neighbours.zip(self.weights(node).iter().copied())
    }

    /// The number of the node's links.
    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        self.neighbours(node).len()
    }

    /// The sum of the weights of the node's links.
    #[inline]
    pub fn strength(&self, node: usize) -> f64 {
        self.weights(node).iter().fold(0.0, |sum, weight| sum + weight)
    }

    /// Every link once, with the lower index first.
    pub fn links(&self) -> impl Iterator<Item = Link> + '_ {
        (0..self.node_count()).flat_map(move |a| {
            self.row(a).filter(move |&(b, _)| a < b).map(move |(b, weight)| (a, b, weight))
        })
    }

    /// The least and the greatest weight, if there is a link.
    pub fn weight_range(&self) -> Option<(f64, f64)> {
        self.weight_range
    }

    /// Whether any weight differs from 1.
    pub fn is_weighted(&self) -> bool {
        self.weight_range.is_some_and(|range| range != (1.0, 1.0))
    }

    /// Every node, from the highest degree down. Ties keep the order of the indices.
    pub fn by_falling_degree(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.node_count()).collect();
        order.sort_by_key(|&node| std::cmp::Reverse(self.degree(node)));
        order
    }

    /// The number of links from each node to the nearest source, or `None` with no path.
    pub fn distances(&self, sources: &[usize]) -> Vec<Option<usize>> {
        let mut distances = vec![None; self.node_count()];
        let mut queue: VecDeque<(usize, usize)> = sources.iter().map(|&node| (node, 0)).collect();
        for &source in sources {
            distances[source] = Some(0);
        }
        while let Some((node, distance)) = queue.pop_front() {
            for (other, _) in self.row(node) {
                if distances[other].is_none() {
                    distances[other] = Some(distance + 1);
                    queue.push_back((other, distance + 1));
                }
            }
        }
        distances
    }

    /// The nodes of each connected component in rising order, the largest component first.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let mut seen = vec![false; self.node_count()];
        let mut components = Vec::new();
        for start in 0..self.node_count() {
            if std::mem::replace(&mut seen[start], true) {
                continue;
            }
            let mut members = vec![start];
            let mut visited = 0;
            while let Some(&node) = members.get(visited) {
                visited += 1;
                let others = self.neighbours(node).iter().map(|&other| other as usize);
                members.extend(others.filter(|&other| !std::mem::replace(&mut seen[other], true)));
            }
            members.sort_unstable();
            components.push(members);
        }
        components.sort_by_key(|members| std::cmp::Reverse(members.len()));
        components
    }

    /// The network among the given distinct nodes, which keep their names.
    pub fn subnetwork(&self, nodes: &[usize]) -> Result<Self, NetworkError> {
        let mut new_index = vec![None; self.node_count()];
        for (index, &node) in nodes.iter().enumerate() {
            *new_index.get_mut(node).ok_or(NetworkError::UnknownNode(node))? = Some(index);
        }
        let kept = |(a, b, weight): Link| Some((new_index[a]?, new_index[b]?, weight));
        let links: Vec<Link> = self.links().filter_map(kept).collect();
        Self::named(nodes.iter().map(|&node| self.name(node).into_owned()).collect(), &links)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_links_are_refused() {
        let error = |links: &[Link]| Network::new(3, links).unwrap_err();
        assert_eq!(error(&[(0, 3, 1.0)]), NetworkError::UnknownNode(3));
        assert_eq!(error(&[(1, 1, 1.0)]), NetworkError::SelfLink(1));
        assert_eq!(error(&[(0, 1, -1.0)]), NetworkError::Weight(-1.0));
        assert_eq!(error(&[(0, 1, 1.0), (1, 0, 1.0)]), NetworkError::RepeatedLink(0, 1));
        assert_eq!(Network::new(0, &[]), Err(NetworkError::NodeCount(0)));
    }

    #[test]
    fn components_distances_and_subnetworks_agree() {
        let network = Network::new(6, &[(0, 5, 1.0), (1, 2, 2.0), (2, 4, 3.0)]).unwrap();
        assert_eq!(network.components(), [vec![1, 2, 4], vec![0, 5], vec![3]]);
        assert_eq!(network.distances(&[1]), [None, Some(0), Some(1), None, Some(2), None]);
        let largest = network.subnetwork(&[1, 2, 4]).unwrap();
        assert_eq!(largest.links().collect::<Vec<_>>(), [(0, 1, 2.0), (1, 2, 3.0)]);
        assert_eq!(largest.name(2), "5");
    }
}
