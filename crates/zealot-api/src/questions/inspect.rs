//! What was read.

use std::sync::Arc;

use itertools::Itertools;
use zealot_networks::Network;
use zealot_options::{Spelling, message, rounded};

use crate::error::{Error, Result};
use crate::input::Input;
use crate::plots;
use crate::report::{Cell, Data, Report, Table};
use crate::summary::{self, list};

pub fn inspect(input: Arc<Input>) -> Box<dyn Report> {
    Box::new(Answer { components: input.network.components(), input })
}

struct Answer {
    input: Arc<Input>,
    components: Vec<Vec<usize>>,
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
    fn text(&self, _: Spelling) -> String {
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
        summary::facts(facts.into_iter().filter(|(_, fact)| !fact.is_empty()))
    }

    fn data(&self) -> Data<'_> {
        let (network, (least, mean, most)) = (&self.input.network, self.degrees());
        record! {
            "format": self.input.format.as_str(),
            "layout": self.input.layout.as_str(),
            "nodes": network.node_count(),
            "edges": network.link_count(),
            "components": self.components.len(),
            "largest_component": self.components[0].len(),
            "isolated_nodes": self.isolated(),
            "directed": network.is_directed(),
            "weighted": network.is_weighted(),
            "weights": network.weight_range().map(|(least, most)| record! { "min": least, "max": most }),
            "degrees": record! { "min": least, "mean": mean, "max": most },
        }
    }

    fn table(&self) -> Result<Table<'_>> {
        let network = &self.input.network;
        if !(0..network.node_count()).all(|node| network.strength(node).is_finite()) {
            return Err(Error::limit(message!("a node's weights add up to more than f64 holds")));
        }
        let members = (1..)
            .zip(&self.components)
            .flat_map(|(number, members)| members.iter().map(move |&node| (node, number)));
        let row = |(node, component)| {
            let (degree, strength) = (network.degree(node), network.strength(node));
            vec![
                Cell::Node(node),
                Cell::Count(degree),
                Cell::Number(strength),
                Cell::Count(component),
            ]
        };
        Ok(Table::new(
            ["node", "degree", "strength", "component"],
            members.sorted_unstable().map(row),
        ))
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
