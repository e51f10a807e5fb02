//! The sets of nodes that the zealot influences.

use itertools::Itertools;
use zealot_networks::{Network, Random};
use zealot_pipeline::Result;

use crate::marks::SIZE_MARKS;
use crate::require;

/// The most sets of one size.
pub const MAX_SETS: usize = 10_000;

/// How many nodes are influenced.
#[derive(Debug, Clone, PartialEq)]
pub struct Size {
    /// As the legend has it: `3`, or `20%` of the nodes.
    pub label: String,
    /// The number r.
    pub count: usize,
}

/// An influenced set.
#[derive(Debug, Clone)]
pub struct Set {
    /// The label of its [`Size`].
    pub size: String,
    /// Its node indices, in rising order.
    pub nodes: Vec<usize>,
}

impl AsRef<[usize]> for Set {
    fn as_ref(&self) -> &[usize] {
        &self.nodes
    }
}

impl Set {
    /// The set of these nodes, which are counted from 1.
    pub fn numbered(numbers: &[usize]) -> Self {
        Self {
            size: numbers.len().to_string(),
            nodes: numbers.iter().map(|number| number - 1).sorted().collect(),
        }
    }

    /// The nodes' numbers, counted from 1, as one cell.
    pub fn cell(&self) -> String {
        self.nodes.iter().map(|node| node + 1).join(" ")
    }

    /// The mean of a property of the nodes.
    pub fn mean(&self, property: impl Fn(usize) -> f64) -> f64 {
        self.nodes.iter().map(|&node| property(node)).sum::<f64>() / self.nodes.len() as f64
    }
}

/// The sizes that the parameters `sizes` and `percents` ask for.
pub fn sizes(nodes: usize, counts: &[usize], percents: &[f64]) -> Result<Vec<Size>> {
    let most = SIZE_MARKS.len();
    let fits = (1..=most).contains(&(counts.len() + percents.len()));
    require::that(fits, "sizes", &format!("1 to {most} sizes, with any percents"), counts)?;
    let rising =
        counts.is_sorted_by(|a, b| a < b) && counts.iter().all(|count| (1..=nodes).contains(count));
    require::that(rising, "sizes", &format!("rising numbers, each 1 to nodes = {nodes}"), counts)?;
    let rising = percents.is_sorted_by(|a, b| a < b)
        && percents.iter().all(|&percent| percent > 0.0 && percent <= 100.0);
    require::that(rising, "percents", "rising numbers, each above 0 and up to 100", percents)?;
    let counted = counts.iter().map(|&count| Size { label: count.to_string(), count });
    let shares = percents
        .iter()
        .map(|&percent| Size { label: format!("{percent}%"), count: share(nodes, percent) });
    Ok(counted.chain(shares).collect())
}

/// The same, for figures that take every set of each size.
pub fn exhaustive_sizes(nodes: usize, counts: &[usize]) -> Result<Vec<Size>> {
    let sizes = sizes(nodes, counts, &[])?;
    let sets = |count: usize| {
        (0..count.min(nodes - count)).map(|k| (nodes - k) as f64 / (k + 1) as f64).product::<f64>()
    };
    let expected = format!("at most {MAX_SETS} sets of each size among nodes = {nodes}");
    require::that(
        counts.iter().all(|&count| sets(count) <= MAX_SETS as f64),
        "sizes",
        &expected,
        counts,
    )?;
    Ok(sizes)
}

fn share(nodes: usize, percent: f64) -> usize {
    ((nodes as f64 * percent / 100.0).round() as usize).max(1)
}

impl Size {
    fn sets(&self, members: impl Iterator<Item = Vec<usize>>) -> Vec<Set> {
        members.map(|nodes| Set { size: self.label.clone(), nodes }).collect()
    }

    /// Every set of this size.
    pub fn all(&self, nodes: usize) -> Vec<Set> {
        self.sets((0..nodes).combinations(self.count))
    }

    /// Independent random sets.
    pub fn random(&self, nodes: usize, repeats: usize, seed: u64) -> Vec<Set> {
        let mut random = Random::new(seed, &format!("influenced sets of size {}", self.label));
        self.sets((0..repeats).map(|_| random.subset(nodes, self.count)))
    }

    /// Windows down the order of degree. They follow each other, but move by at most a tenth of
    /// the nodes, so large ones overlap.
    pub fn windows(&self, network: &Network) -> Vec<Set> {
        self.spaced_windows(network, 1, 10.0)
    }

    /// Windows that move by `spacing` times their size, or by `percent` of the nodes if that is less.
    pub(crate) fn spaced_windows(
        &self,
        network: &Network,
        spacing: usize,
        percent: f64,
    ) -> Vec<Set> {
        let stride = (spacing * self.count).min(share(network.node_count(), percent));
        let order = network.by_falling_degree();
        self.sets(
            order
                .windows(self.count)
                .step_by(stride)
                .map(|window| window.iter().copied().sorted().collect()),
        )
    }
}

#[cfg(test)]
mod tests {
    use zealot_networks::generate::Shape;

    use super::*;
    use crate::networks::{Weighting, small};

    #[test]
    fn the_papers_sizes_give_its_numbers_of_sets() {
        let chain = small(Shape::Chain, 300, Weighting::Unit, 1).unwrap();
        let eight = sizes(300, &[1, 2, 3, 4], &[10.0, 20.0, 40.0, 60.0]).unwrap();
        let windows: Vec<usize> = eight.iter().map(|size| size.windows(&chain).len()).collect();
        assert_eq!(windows, [300, 150, 100, 75, 10, 9, 7, 5]);
        assert_eq!(eight[..4].iter().flat_map(|size| size.all(8)).count(), 162);
    }
}
