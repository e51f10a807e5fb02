//! The graph, stored as compressed rows.

use std::borrow::Cow;
use std::collections::VecDeque;

/// Two node indices, counted from 0, and a weight. In a directed network the first node, the
/// source, influences the second.
pub type Link = (usize, usize, f64);

/// What a network's links may be. By default they are undirected and positive.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Kind {
    /// Each link is an arc, from its source to its target.
    pub directed: bool,
    /// Weights may be negative.
    pub signed: bool,
}

impl Kind {
    /// The kind with or without arcs, and with or without negative links.
    pub const fn new(directed: bool, signed: bool) -> Self {
        Self { directed, signed }
    }
}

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
    /// A weight in a signed network is zero or not finite.
    #[error("expected a finite weight other than 0, got {0}")]
    SignedWeight(f64),
}

/// A weighted network with no self-links and no repeated links.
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
    kind: Kind,
    row_starts: Vec<usize>,
    neighbours: Vec<u32>,
    weights: Vec<f64>,
    /// Empty unless the network is directed.
    out_degrees: Vec<u32>,
    weight_range: Option<(f64, f64)>,
    names: Option<Vec<String>>,
}

impl Network {
    /// The most nodes that a network may have.
    pub const MAX_NODES: usize = 20_000_000;

    /// An undirected network of `nodes` numbered nodes, with each link given once and positive.
    pub fn new(nodes: usize, links: &[Link]) -> Result<Self, NetworkError> {
        Self::of_kind(Kind::default(), nodes, links)
    }

    /// The same, with one node for each name.
    pub fn named(names: Vec<String>, links: &[Link]) -> Result<Self, NetworkError> {
        Self::named_of_kind(Kind::default(), names, links)
    }

    /// A network of `nodes` numbered nodes, which may have arcs or negative links.
    ///
    /// ```
    /// use zealot_networks::{Kind, Network};
    ///
    /// let feud = Network::of_kind(Kind::new(true, true), 2, &[(0, 1, -2.0)])?;
    /// assert_eq!(feud.row(1).collect::<Vec<_>>(), [(0, -2.0)]);
    /// assert_eq!((feud.strength(0), feud.strength(1)), (0.0, 2.0));
    /// # Ok::<(), zealot_networks::NetworkError>(())
    /// ```
    pub fn of_kind(kind: Kind, nodes: usize, links: &[Link]) -> Result<Self, NetworkError> {
        if nodes == 0 || nodes > Self::MAX_NODES {
            return Err(NetworkError::NodeCount(nodes));
        }
        for &(a, b, weight) in links {
            if a.max(b) >= nodes {
                return Err(NetworkError::UnknownNode(a.max(b)));
            } else if a == b {
                return Err(NetworkError::SelfLink(a));
            } else if kind.signed && !(weight != 0.0 && weight.is_finite()) {
                return Err(NetworkError::SignedWeight(weight));
            } else if !(kind.signed || weight > 0.0 && weight.is_finite()) {
                return Err(NetworkError::Weight(weight));
            }
        }
        let network = Self::from_valid_links(kind, nodes, links);
        for node in 0..nodes {
            if let Some(pair) = network.neighbours(node).windows(2).find(|p| p[0] == p[1]) {
                let other = pair[0] as usize;
                let (a, b) = if kind.directed { (other, node) } else { (node, other) };
                return Err(NetworkError::RepeatedLink(a, b));
            }
        }
        Ok(network)
    }

    /// The same, with one node for each name.
    pub fn named_of_kind(
        kind: Kind,
        names: Vec<String>,
        links: &[Link],
    ) -> Result<Self, NetworkError> {
        let network = Self::of_kind(kind, names.len(), links)?;
        Ok(Self { names: Some(names), ..network })
    }

    fn from_valid_links(kind: Kind, nodes: usize, links: &[Link]) -> Self {
        let mut row_starts = vec![0; nodes + 1];
        let mut out_degrees = vec![0; if kind.directed { nodes } else { 0 }];
        for &(source, target, _) in links {
            row_starts[target + 1] += 1;
            if kind.directed {
                out_degrees[source] += 1;
            } else {
                row_starts[source + 1] += 1;
            }
        }
        for node in 0..nodes {
            row_starts[node + 1] += row_starts[node];
        }
        let mut next = row_starts.clone();
        let mut entries = vec![(0_u32, 0.0); row_starts[nodes]];
        for &(source, target, weight) in links {
            let mut hear = |listener: usize, speaker: usize| {
                entries[next[listener]] = (speaker as u32, weight);
                next[listener] += 1;
            };
            hear(target, source);
            if !kind.directed {
                hear(source, target);
            }
        }
        for row in row_starts.windows(2) {
            entries[row[0]..row[1]].sort_unstable_by_key(|entry| entry.0);
        }
        let (neighbours, weights) = entries.into_iter().unzip();
        let weight_range =
            links.iter().map(|link| (link.2, link.2)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
        Self { kind, row_starts, neighbours, weights, out_degrees, weight_range, names: None }
    }

    /// Whether the links are arcs.
    pub fn is_directed(&self) -> bool {
        self.kind.directed
    }

    /// Whether any weight is below 0.
    pub fn has_negative_links(&self) -> bool {
        self.weight_range.is_some_and(|(least, _)| least < 0.0)
    }

    /// The network with every arc turned round. An undirected network is its own reverse.
    pub fn reversed(&self) -> Self {
        Self { names: self.names.clone(), ..self.reversed_without_names() }
    }

    fn reversed_without_names(&self) -> Self {
        let links: Vec<Link> = self.links().map(|(a, b, weight)| (b, a, weight)).collect();
        Self::from_valid_links(self.kind, self.node_count(), &links)
    }

    /// The network whose rows list who hears each node, if that is another.
    fn audiences(&self) -> Option<Self> {
        self.kind.directed.then(|| self.reversed_without_names())
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.row_starts.len() - 1
    }

    /// The number of links, or of arcs.
    pub fn link_count(&self) -> usize {
        self.neighbours.len() / if self.kind.directed { 1 } else { 2 }
    }

    /// The node's name.
    pub fn name(&self, node: usize) -> Cow<'_, str> {
        match &self.names {
            Some(names) => Cow::Borrowed(&names[node]),
            None => Cow::Owned((node + 1).to_string()),
        }
    }

    /// The nodes that this one hears, in rising order: its neighbours, or the sources of its arcs.
    #[inline]
    pub fn neighbours(&self, node: usize) -> &[u32] {
        &self.neighbours[self.row_starts[node]..self.row_starts[node + 1]]
    }

    /// The weights with which the node hears, in the order of [`Self::neighbours`].
    #[inline]
    pub fn weights(&self, node: usize) -> &[f64] {
        &self.weights[self.row_starts[node]..self.row_starts[node + 1]]
    }

    /// The nodes that this one hears, each with the weight of its link.
    #[inline]
    pub fn row(&self, node: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let neighbours = self.neighbours(node).iter().map(|&other| other as usize);
        neighbours.zip(self.weights(node).iter().copied())
    }

    /// The number of the node's links, in and out.
    #[inline]
    pub fn degree(&self, node: usize) -> usize {
        self.neighbours(node).len() + self.out_degrees.get(node).map_or(0, |&out| out as usize)
    }

    /// The sum of the magnitudes of [`Self::weights`].
    #[inline]
    pub fn strength(&self, node: usize) -> f64 {
        self.weights(node).iter().fold(0.0, |sum, weight| sum + weight.abs())
    }

    /// Every link once: with the lower index first, or each arc from its source to its target.
    pub fn links(&self) -> impl Iterator<Item = Link> + '_ {
        (0..self.node_count()).flat_map(move |a| {
            self.row(a).filter_map(move |(b, weight)| match self.kind.directed {
                true => Some((b, a, weight)),
                false => (a < b).then_some((a, b, weight)),
            })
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

    /// The number of links from the nearest source to each node, along the arcs, or `None` with no
    /// path.
    pub fn distances(&self, sources: &[usize]) -> Vec<Option<usize>> {
        let audiences = self.audiences();
        let audiences = audiences.as_ref().unwrap_or(self);
        let mut distances = vec![None; self.node_count()];
        let mut queue: VecDeque<(usize, usize)> = sources.iter().map(|&node| (node, 0)).collect();
        for &source in sources {
            distances[source] = Some(0);
        }
        while let Some((node, distance)) = queue.pop_front() {
            for (other, _) in audiences.row(node) {
                if distances[other].is_none() {
                    distances[other] = Some(distance + 1);
                    queue.push_back((other, distance + 1));
                }
            }
        }
        distances
    }

    /// The nodes of each connected component in rising order, the largest component first.
    /// Arcs connect either way.
    pub fn components(&self) -> Vec<Vec<usize>> {
        let audiences = self.audiences();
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
                let audience = audiences.as_ref().map_or(&[][..], |other| other.neighbours(node));
                let others =
                    self.neighbours(node).iter().chain(audience).map(|&other| other as usize);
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
        Self::named_of_kind(
            self.kind,
            nodes.iter().map(|&node| self.name(node).into_owned()).collect(),
            &links,
        )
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
    fn arcs_are_heard_by_their_targets() {
        let (kind, arcs) = (Kind::new(true, true), [(1, 0, 3.0), (0, 1, -2.0), (2, 1, 0.5)]);
        let network = Network::of_kind(kind, 4, &arcs).unwrap();
        assert_eq!(network.links().collect::<Vec<_>>(), arcs);
        assert_eq!([0, 1, 2, 3].map(|node| network.degree(node)), [2, 3, 1, 0]);
        assert_eq!([0, 1, 2].map(|node| network.strength(node)), [3.0, 2.5, 0.0]);
        assert_eq!((network.link_count(), network.weight_range()), (3, Some((-2.0, 3.0))));
        assert_eq!(network.components(), [vec![0, 1, 2], vec![3]]);
        assert_eq!(network.distances(&[2]), [Some(2), Some(1), Some(0), None]);
        assert_eq!(network.distances(&[0]), [Some(0), Some(1), None, None]);
        assert_eq!(network.reversed().row(2).collect::<Vec<_>>(), [(1, 0.5)]);
        let part = network.subnetwork(&[1, 2]).unwrap();
        assert_eq!(part.links().collect::<Vec<_>>(), [(1, 0, 0.5)]);
        assert_eq!(part.reversed().name(0), "2");

        let error = |links: &[Link]| Network::of_kind(kind, 2, links).unwrap_err();
        assert_eq!(error(&[(0, 1, 0.0)]), NetworkError::SignedWeight(0.0));
        assert_eq!(error(&[(0, 1, 1.0), (0, 1, 2.0)]), NetworkError::RepeatedLink(0, 1));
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
