//! A network, and what its nodes go by.

use std::borrow::Cow;

use zealot_networks::Network;
use zealot_networks::read::Loaded;
use zealot_options::{Message, message, rounded};

use super::nodes::Directory;
use crate::error::Result;
use crate::observer::Observer;
use crate::summary::list;

pub(super) const GENERATED: &str = "generated";

#[derive(Debug)]
pub struct Input {
    /// With the names that results give.
    pub network: Network,
    /// The format that was read, what held it in a program, or "generated".
    pub format: String,
    /// The part, layout, header and columns that were taken, where a file leaves a choice.
    pub layout: String,
    /// Each node's other name, if they have one.
    pub aliases: Vec<String>,
    /// Whether smaller components were left out.
    pub is_part: bool,
    /// Whether the nodes have no order of their own, and stand as the links first name them.
    pub is_by_appearance: bool,
}

impl Input {
    pub(super) fn of_file(loaded: Loaded, observer: &Observer) -> Self {
        loaded.remarks.iter().for_each(|remark| observer.notice(Message::of_remark(remark, "")));
        let Loaded { network, format, layout, aliases, is_by_appearance, .. } = loaded;
        Self {
            network,
            format: format.name().into(),
            layout,
            aliases,
            is_part: false,
            is_by_appearance,
        }
    }

    /// The nodes of these names or ids, which were given for `option`.
    pub fn find(&self, option: &str, names: &[String], observer: &Observer) -> Result<Vec<usize>> {
        let directory = Directory::new(self, 0, observer);
        let find = |name: &String| directory.node(&zealot_networks::read::normalise(name));
        names.iter().map(find).collect::<Result<_>>().map_err(|error| error.about(option))
    }

    pub(crate) fn names<'a>(&'a self, nodes: &'a [usize]) -> impl Iterator<Item = Cow<'a, str>> {
        nodes.iter().map(|&node| self.network.name(node))
    }

    /// Enough of what was read to catch a mistake.
    pub(crate) fn summary(&self) -> String {
        let network = &self.network;
        let counted = |count, noun| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let noun = if network.is_directed() { "arc" } else { "link" };
        let nodes = network.node_count();
        let counts = format!("{}, {}", counted(nodes, "node"), counted(network.link_count(), noun));
        if self.format == GENERATED {
            return counts;
        }
        let names = list((0..nodes.min(3)).map(|node| network.name(node)));
        let more = if nodes > 3 { ",…" } else { "" };
        format!("{counts}; weights {}; names {names}{more}", self.weights())
    }

    /// The range of the weights, for people.
    pub(crate) fn weights(&self) -> String {
        match self.network.weight_range().unwrap_or((1.0, 1.0)) {
            (least, most) if least == most => format!("all {}", rounded(least)),
            (least, most) => format!("{} to {}", rounded(least), rounded(most)),
        }
    }

    pub(super) fn keep_largest_component(&mut self, observer: &Observer) -> Result<()> {
        let components = self.network.components();
        if let [largest, next, ..] = &components[..] {
            let tie = if largest.len() == next.len() {
                "; another is as large, and the first was taken"
            } else {
                ""
            };
            observer.notice(message!(
                "kept the largest of {} components, with {} of {} nodes{}",
                components.len(),
                largest.len(),
                self.network.node_count(),
                tie
            ));
            self.aliases =
                largest.iter().filter_map(|&node| self.aliases.get(node).cloned()).collect();
            (self.network, self.is_part) = (self.network.subnetwork(largest)?, true);
        }
        Ok(())
    }
}
