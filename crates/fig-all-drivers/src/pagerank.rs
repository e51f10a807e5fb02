//! PageRank, which the paper finds to predict z* as the degree does.

use zealot_networks::Network;

/// The chance of following a link. It is the default of MATLAB's `centrality`, which the paper
/// cites and which ignores weights.
const DAMPING: f64 = 0.85;

/// Each step shrinks the error by [`DAMPING`], so these leave it under 1e-16.
const STEPS: usize = 230;

/// Each node's share of a walk that goes from a node to one that it hears, or else jumps.
pub(crate) fn pagerank(network: &Network) -> Vec<f64> {
    let nodes = network.node_count();
    let mut ranks = vec![1.0 / nodes as f64; nodes];
    for _ in 0..STEPS {
        let mut next = vec![0.0; nodes];
        for (node, rank) in ranks.iter().enumerate() {
            let heard = network.neighbours(node);
            let part = DAMPING * rank / heard.len() as f64;
            heard.iter().for_each(|&other| next[other as usize] += part);
        }
        let jump = (1.0 - next.iter().sum::<f64>()) / nodes as f64;
        ranks = next.into_iter().map(|rank| rank + jump).collect();
    }
    ranks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hub_has_its_known_rank_whatever_the_weights() {
        // The hub of a star has h = (1 − d)/N + d (1 − h).
        let star = Network::new(4, &[(0, 1, 1.0), (0, 2, 0.1), (0, 3, 5.0)]).unwrap();
        let hub = (0.15 / 4.0 + 0.85) / 1.85;
        let leaf = (1.0 - hub) / 3.0;
        for (found, known) in pagerank(&star).into_iter().zip([hub, leaf, leaf, leaf]) {
            assert!((found - known).abs() < 1e-14);
        }
    }
}
