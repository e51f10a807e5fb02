//! `zealot inspect`

use anyhow::{Result, ensure};
use itertools::Itertools;
use serde_json::json;
use zealot_networks::Network;

use crate::input::Source;
use crate::output::{self, Format, Output, exact, inert, list, rounded};

#[derive(Debug, clap::Args)]
pub(crate) struct Inspect {
    #[command(flatten)]
    output: Output,
    /// With --format csv, list the links and not the nodes
    #[arg(long)]
    links: bool,
    #[command(flatten)]
    source: Source,
}

impl Inspect {
    pub(crate) fn run(&self) -> Result<()> {
        ensure!(!self.links || self.output.format == Format::Csv, "--links needs --format csv");
        let input = self.source.load()?;
        let network = &input.network;
        let (nodes, links, components) =
            (network.node_count(), network.link_count(), network.components());
        let (least, most) =
            (0..nodes).map(|node| network.degree(node)).minmax().into_option().unwrap_or_default();
        let mean = 2.0 * links as f64 / nodes as f64;
        let weights = network.weight_range();
        let isolated = components.iter().filter(|members| members.len() == 1).count();
        match self.output.format {
            Format::Csv if self.links => {
                let row = |(a, b, weight)| {
                    vec![inert(&network.name(a)), inert(&network.name(b)), exact(weight)]
                };
                output::csv(["source", "target", "weight"], network.links().map(row))
            }
            Format::Csv => node_rows(network, &components),
            Format::Json => output::json([json!({
                "format": input.format,
                "nodes": nodes,
                "edges": links,
                "components": components.len(),
                "largest_component": components[0].len(),
                "isolated_nodes": isolated,
                "weighted": network.is_weighted(),
                "weights": weights.map(|(least, most)| json!({ "min": least, "max": most })),
                "degrees": { "min": least, "mean": mean, "max": most },
            })]),
            Format::Text => output::facts([
                ("Format", input.format.into()),
                ("Nodes", nodes.to_string()),
                ("Links", links.to_string()),
                (
                    "Weights",
                    weights
                        .filter(|_| network.is_weighted())
                        .map_or("all 1".into(), |(least, most)| {
                            format!("{} to {}", rounded(least), rounded(most))
                        }),
                ),
                ("Degrees", format!("{least} to {most}, mean {mean:.2}")),
                (
                    "Components",
                    match components.len() {
                        1 => "1".into(),
                        count => format!(
                            "{count}: the largest has {} nodes; isolated nodes: {isolated}",
                            components[0].len()
                        ),
                    },
                ),
                ("Highest degree", list(input.names(&network.by_falling_degree()).take(5))),
            ]),
        }
    }
}

fn node_rows(network: &Network, components: &[Vec<usize>]) -> Result<()> {
    let strengths = (0..network.node_count()).map(|node| network.strength(node));
    ensure!(
        strengths.into_iter().all(f64::is_finite),
        crate::failure::PastLimit("a node's weights add up to more than f64 holds".into())
    );
    let members = (1_usize..)
        .zip(components)
        .flat_map(|(number, members)| members.iter().map(move |&node| (node, number)));
    let row = |(node, component): (usize, usize)| {
        vec![
            inert(&network.name(node)),
            network.degree(node).to_string(),
            exact(network.strength(node)),
            component.to_string(),
        ]
    };
    output::csv(["node", "degree", "strength", "component"], members.sorted_unstable().map(row))
}
