//! The figures' networks and drivers.

use serde::Deserialize;
use zealot_core::Dynamics;
use zealot_networks::generate::{Shape, Weights, generate};
use zealot_networks::{Link, Network};
use zealot_pipeline::{Error, Lab, Result, Table, Tables};

use crate::drivers::{DRAWS, Placement};

/// The weights of the links, as a parameter.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Weighting {
    /// Every weight is 1.
    Unit,
    /// Seeded, and uniform on (0, 1].
    Uniform,
}

fn invalid(error: impl ToString) -> Error {
    Error::Parameter(error.to_string())
}

/// A network that is too quickly made to be worth caching.
pub fn small(shape: Shape, nodes: usize, weighting: Weighting, seed: u64) -> Result<Network> {
    let weights = if weighting == Weighting::Unit { Weights::Unit } else { Weights::Uniform };
    Ok(generate(shape, nodes, weights, seed).map_err(invalid)?.network)
}

/// A random network with weights on (0, 1], from the cache if it is there.
pub fn random(lab: &Lab<'_>, shape: Shape, nodes: usize, seed: u64) -> Result<Network> {
    let family = match shape {
        Shape::ErdosRenyi { degree } => format!("ER network (degree {degree}"),
        Shape::ScaleFree { degree, exponent } => {
            format!("SF network (degree {degree}, exponent {exponent}")
        }
        other => format!("network ({other:?}"),
    };
    let table = lab.intermediate(&format!("the {family}, {nodes} nodes, seed {seed})"), || {
        let mut table = Table::default();
        for (a, b, weight) in small(shape, nodes, Weighting::Uniform, seed)?.links() {
            // As text, the weight keeps all its digits.
            table.push(&[("a", &a), ("b", &b), ("weight", &weight.to_string())]);
        }
        Ok(table)
    })?;
    let ends = table.rows().pairs("a", "b")?.into_iter().zip(table.rows().numbers("weight")?);
    let links: Vec<Link> = ends.map(|((a, b), weight)| (a as usize, b as usize, weight)).collect();
    Network::new(nodes, &links).map_err(invalid)
}

/// Why the scale-free networks have the exponent that they have.
pub const EXPONENT_NOTE: &str = "The paper gives no exponent for the scale-free model. We take 2.5, which matches the no-zealot energy that it prints for Fig. 9(c); 3 does not.";

/// The tables of one experiment on a network named ER, then on one named SF.
pub fn on_both_families(
    lab: &Lab<'_>,
    (nodes, degree, exponent): (usize, f64, f64),
    seed: u64,
    run: impl Fn(&str, &Network) -> Result<Tables> + Sync,
) -> Result<Tables> {
    let run = |name, shape| run(name, &random(lab, shape, nodes, seed)?);
    let (er, sf) = rayon::join(
        || run("ER", Shape::ErdosRenyi { degree }),
        || run("SF", Shape::ScaleFree { degree, exponent }),
    );
    [er, sf].into_iter().collect()
}

/// `count` random drivers, drawn again until they control the network. If no draw does, it is the
/// one of the highest rank.
pub fn controlling_drivers(
    network: &Network,
    dynamics: Dynamics,
    count: usize,
    seed: u64,
) -> Result<Vec<usize>> {
    Placement::Random.drivers(network, dynamics, count, (seed, DRAWS))
}

/// Writes the table `links`, with nodes counted from 1.
pub fn record_links(tables: &mut Tables, network: &Network) {
    for (a, b, weight) in network.links() {
        tables.entry("links").push(&[
            ("source", &(a + 1)),
            ("target", &(b + 1)),
            ("weight", &weight),
        ]);
    }
}
