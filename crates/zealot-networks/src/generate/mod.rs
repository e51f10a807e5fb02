//! Seeded generators of connected networks.
//!
//! ```
//! use zealot_networks::generate::{Shape, Weights, generate};
//!
//! let drawn = generate(Shape::ErdosRenyi { degree: 6.0 }, 200, Weights::Uniform, 1)?;
//! assert_eq!(drawn.network.link_count(), 600);
//! # Ok::<(), zealot_networks::generate::GenerateError>(())
//! ```

mod forest;
mod static_model;

use crate::{Link, Network, NetworkError, Random};

/// The most links that a generator makes.
pub const MAX_LINKS: usize = 100_000_000;

/// A family of networks.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Shape {
    /// A path from the first node to the last.
    Chain,
    /// A chain whose ends are linked.
    Ring,
    /// The first node is linked to every other.
    Star,
    /// Links between uniformly random pairs.
    ErdosRenyi {
        /// The mean degree.
        degree: f64,
    },
    /// The static model of Goh, Kahng and Kim: node i is an end of a link with a probability
    /// proportional to i^(−1/(γ−1)).
    ScaleFree {
        /// The mean degree.
        degree: f64,
        /// The exponent γ of the degree distribution.
        exponent: f64,
    },
}

/// The weights of a generated network.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weights {
    /// Every weight is 1.
    Unit,
    /// Uniform on (0, 1].
    Uniform,
}

/// A generated network, and how it came to be connected.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Generated {
    /// The network.
    pub network: Network,
    /// 0 if a draw was connected by itself, as in the paper. Where drawing again cannot succeed,
    /// this many links on cycles were moved, each to join a stray component to the largest one.
    pub moved_links: usize,
}

/// Why a network cannot be generated.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum GenerateError {
    /// An argument is impossible.
    #[error("{name}: expected {expected}, got {got}")]
    Argument {
        /// The argument's name.
        name: &'static str,
        /// What it may be.
        expected: String,
        /// What it was.
        got: f64,
    },
    /// The network would pass [`Network::MAX_NODES`] or [`MAX_LINKS`].
    #[error("the generators stop at {} nodes and {MAX_LINKS} links", Network::MAX_NODES)]
    TooLarge,
    /// The links drawn are not a network.
    #[error(transparent)]
    Network(#[from] NetworkError),
}

fn argument(name: &'static str, expected: impl Into<String>, got: f64) -> GenerateError {
    GenerateError::Argument { name, expected: expected.into(), got }
}

/// A connected network of the given shape. The same arguments always give the same network.
pub fn generate(
    shape: Shape,
    nodes: usize,
    weights: Weights,
    seed: u64,
) -> Result<Generated, GenerateError> {
    let fewest = if shape == Shape::Ring { 3 } else { 2 };
    if nodes < fewest {
        return Err(argument("nodes", format!("at least {fewest}"), nodes as f64));
    } else if nodes > Network::MAX_NODES {
        return Err(GenerateError::TooLarge);
    }
    let (pairs, moved_links) = match shape {
        Shape::Chain => ((1..nodes).map(|node| (node - 1, node)).collect(), 0),
        Shape::Ring => ((0..nodes).map(|node| (node, (node + 1) % nodes)).collect(), 0),
        Shape::Star => ((1..nodes).map(|node| (0, node)).collect(), 0),
        Shape::ErdosRenyi { degree } => static_model::connected(nodes, degree, 0.0, seed)?,
        Shape::ScaleFree { degree, exponent } if exponent > 2.0 && exponent.is_finite() => {
            static_model::connected(nodes, degree, 1.0 / (exponent - 1.0), seed)?
        }
        Shape::ScaleFree { exponent, .. } => {
            return Err(argument("exponent", "a number above 2", exponent));
        }
    };
    let mut random = Random::new(seed, "weights");
    let mut weight = || if weights == Weights::Uniform { random.unit() } else { 1.0 };
    let links: Vec<Link> = pairs.into_iter().map(|(a, b)| (a, b, weight())).collect();
    Ok(Generated { network: Network::new(nodes, &links)?, moved_links })
}

#[cfg(test)]
mod tests {
    use super::*;

    const ER: Shape = Shape::ErdosRenyi { degree: 6.0 };
    const SF: Shape = Shape::ScaleFree { degree: 6.0, exponent: 2.5 };

    #[test]
    fn simple_shapes_have_their_degrees() {
        let degrees = |shape| {
            let network = generate(shape, 4, Weights::Unit, 1).unwrap().network;
            (0..4).map(|node| network.degree(node)).collect::<Vec<_>>()
        };
        assert_eq!(degrees(Shape::Chain), [1, 2, 2, 1]);
        assert_eq!(degrees(Shape::Ring), [2, 2, 2, 2]);
        assert_eq!(degrees(Shape::Star), [3, 1, 1, 1]);
    }

    #[test]
    fn the_papers_sizes_are_drawn_again_and_larger_ones_mended() {
        for (shape, nodes, mended) in
            [(ER, 300, false), (SF, 300, false), (ER, 20_000, true), (SF, 20_000, true)]
        {
            let drawn = generate(shape, nodes, Weights::Uniform, 3).unwrap();
            assert_eq!(drawn.moved_links > 0, mended, "{shape:?} {nodes}");
            assert_eq!(drawn.network.components().len(), 1);
            assert_eq!(drawn.network.link_count(), 3 * nodes);
            assert!(drawn.network.links().all(|(_, _, weight)| weight <= 1.0));
        }
    }

    #[test]
    fn the_first_hub_has_the_degree_that_the_model_expects() {
        let network = generate(SF, 20_000, Weights::Unit, 1).unwrap().network;
        let total: f64 = (1..=20_000).map(|i| f64::from(i).powf(-2.0 / 3.0)).sum();
        // Repeated pairs are drawn again, which costs the hub some of its links.
        let ratio = network.degree(0) as f64 / (120_000.0 / total);
        assert!((0.7..1.05).contains(&ratio), "{ratio}");
    }

    #[test]
    fn trees_and_complete_networks_are_reached() {
        for (degree, links) in [(1.96, 49), (49.0, 1225)] {
            let drawn = generate(Shape::ErdosRenyi { degree }, 50, Weights::Unit, 1).unwrap();
            assert_eq!((drawn.network.link_count(), drawn.network.components().len()), (links, 1));
        }
    }

    #[test]
    fn a_seed_fixes_the_network() {
        let draw = |seed| generate(ER, 50, Weights::Uniform, seed).unwrap().network;
        assert_eq!(draw(1), draw(1));
        assert_ne!(draw(1), draw(2));
    }

    #[test]
    fn impossible_arguments_are_named() {
        let error =
            |shape, nodes| generate(shape, nodes, Weights::Unit, 1).unwrap_err().to_string();
        assert!(error(Shape::Ring, 2).starts_with("nodes"));
        assert!(error(ER, 5).starts_with("degree"));
        assert!(error(Shape::ErdosRenyi { degree: f64::NAN }, 50).starts_with("degree"));
        assert!(error(Shape::ScaleFree { degree: 6.0, exponent: 2.0 }, 50).starts_with("exponent"));
    }
}
