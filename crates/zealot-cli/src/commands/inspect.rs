//! `zealot inspect`

use anyhow::{Result, ensure};
use itertools::Itertools;
use serde_json::json;
use zealot_networks::Network;
use zealot_paper::console;

use crate::input::Source;
use crate::output::{self, Format, Output, exact, inert, list, notice, rounded};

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
            Format::Csv if self.links => link_rows(network, isolated),
            Format::Csv => node_rows(network, &components),
            Format::Json => output::json([json!({
                "format": input.format,
                "layout": input.layout,
                "nodes": nodes,
                "edges": links,
                "components": components.len(),
                "largest_component": components[0].len(),
                "isolated_nodes": isolated,
                "directed": network.is_directed(),
                "weighted": network.is_weighted(),
                "weights": weights.map(|(least, most)| json!({ "min": least, "max": most })),
                "degrees": { "min": least, "mean": mean, "max": most },
            })]),
            Format::Text => {
                let parts = match components.len() {
                    1 => "1".into(),
                    count => format!(
                        "{count}: the largest has {} nodes; isolated nodes: {isolated}",
                        components[0].len()
                    ),
                };
                let facts = [
                    ("Format", input.format.into()),
                    ("Layout", input.layout.clone()),
                    ("Nodes", nodes.to_string()),
                    (if network.is_directed() { "Arcs" } else { "Links" }, links.to_string()),
                    ("Weights", input.weights()),
                    ("Degrees", format!("{least} to {most}, mean {mean:.2}")),
                    ("Components", parts),
                    ("Highest degree", list(input.names(&network.by_falling_degree()).take(5))),
                    ("First links", first_links(network)),
                ];
                output::facts(facts.into_iter().filter(|(_, fact)| !fact.is_empty()))
            }
        }
    }
}

fn first_links(network: &Network) -> String {
    let joint = if network.is_directed() { "->" } else { "--" };
    let link = |(a, b, weight)| {
        let weight =
            if network.is_weighted() { format!(" ({})", rounded(weight)) } else { String::new() };
        format!("{} {joint} {}{weight}", network.name(a), network.name(b))
    };
    network.links().take(3).map(link).join(", ")
}

/// A name as a field that reads back the same, though it look like a formula, a comment or a tuple.
fn field(name: &str) -> String {
    // The reader takes one apostrophe off what looks like a disarmed formula.
    let is_disarmed =
        name.starts_with('\'') && name.trim_start_matches('\'').starts_with(['=', '+', '-', '@']);
    let name = if is_disarmed { format!("'{name}") } else { inert(name) };
    if name.starts_with(['#', '%', '/', '(', '{']) || name.contains([',', '"', '\n', '\r']) {
        format!("\"{}\"", name.replace('"', "\"\""))
    } else {
        name
    }
}

fn link_rows(network: &Network, isolated: usize) -> Result<()> {
    if isolated > 0 {
        notice(format_args!("a list of links leaves out the isolated nodes: {isolated}"));
    }
    console::stream(|out| {
        writeln!(out, "source,target,weight")?;
        network.links().try_for_each(|(a, b, weight)| {
            writeln!(
                out,
                "{},{},{}",
                field(&network.name(a)),
                field(&network.name(b)),
                exact(weight)
            )
        })
    })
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
