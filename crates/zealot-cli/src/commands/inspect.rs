//! `zealot inspect`

use std::sync::Arc;

use anyhow::{Result, ensure};
use itertools::Itertools;
use serde_json::{Value, json};
use zealot_networks::Network;
use zealot_paper::console;

use crate::input::{Input, Source};
use crate::output::{self, Format, Output, Report, exact, inert, list, notice, rounded};
use crate::plots;

#[derive(Debug, clap::Args)]
pub(crate) struct Inspect {
    #[command(flatten)]
    pub(super) output: Output,
    /// With --format csv, list the links and not the nodes
    #[arg(long)]
    links: bool,
    #[command(flatten)]
    pub(super) source: Source,
}

impl Inspect {
    pub(super) fn answer(&self) -> Result<Box<dyn Report>> {
        ensure!(!self.links || self.output.format == Format::Csv, "--links needs --format csv");
        let input = self.source.load()?;
        let components = input.network.components();
        Ok(Box::new(Answer { input, components, lists_links: self.links }))
    }
}

struct Answer {
    input: Arc<Input>,
    components: Vec<Vec<usize>>,
    lists_links: bool,
}

impl Answer {
    fn isolated(&self) -> usize {
        self.components.iter().filter(|members| members.len() == 1).count()
    }

    /// The least, the mean and the greatest.
    fn degrees(&self) -> (usize, f64, usize) {
        let (network, nodes) = (&self.input.network, self.input.network.node_count());
        let (least, most) =
            (0..nodes).map(|node| network.degree(node)).minmax().into_option().unwrap_or_default();
        (least, 2.0 * network.link_count() as f64 / nodes as f64, most)
    }
}

impl Report for Answer {
    fn text(&self) -> String {
        let (input, network, (least, mean, most)) =
            (&self.input, &self.input.network, self.degrees());
        let parts = match self.components.len() {
            1 => "1".into(),
            count => format!(
                "{count}: the largest has {} nodes; isolated nodes: {}",
                self.components[0].len(),
                self.isolated()
            ),
        };
        let facts = [
            ("Format", input.format.clone()),
            ("Layout", input.layout.clone()),
            ("Nodes", network.node_count().to_string()),
            (
                if network.is_directed() { "Arcs" } else { "Links" },
                network.link_count().to_string(),
            ),
            ("Weights", input.weights()),
            ("Degrees", format!("{least} to {most}, mean {mean:.2}")),
            ("Components", parts),
            ("Highest degree", list(input.names(&network.by_falling_degree()).take(5))),
            ("First links", first_links(network)),
        ];
        output::facts(facts.into_iter().filter(|(_, fact)| !fact.is_empty()))
    }

    fn json(&self) -> Value {
        let (network, (least, mean, most)) = (&self.input.network, self.degrees());
        json!({
            "format": self.input.format,
            "layout": self.input.layout,
            "nodes": network.node_count(),
            "edges": network.link_count(),
            "components": self.components.len(),
            "largest_component": self.components[0].len(),
            "isolated_nodes": self.isolated(),
            "directed": network.is_directed(),
            "weighted": network.is_weighted(),
            "weights": network.weight_range().map(|(least, most)| json!({ "min": least, "max": most })),
            "degrees": { "min": least, "mean": mean, "max": most },
        })
    }

    fn print_csv(&self) -> Result<()> {
        match self.lists_links {
            true => link_rows(&self.input.network, self.isolated()),
            false => node_rows(&self.input.network, &self.components),
        }
    }

    fn plot(&self) -> Result<String> {
        let network = &self.input.network;
        let degrees = (0..network.node_count()).map(|node| Some(network.degree(node) as f64));
        plots::network(network, &degrees.collect_vec(), "degree", "", &[], "The network")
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
