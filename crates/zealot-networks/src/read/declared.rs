//! What GML and GraphML share: nodes declared by id, and edges with named attributes.

use std::collections::HashMap;

use super::listing::{Direction, Listing, counted};
use super::weights::{is_number, likeliest, plain_name};
use super::{Format, Options, ReadError, Result, quoted};

/// A node or an edge.
#[derive(Debug, Default)]
pub(super) struct Element {
    pub(super) line: usize,
    pub(super) attributes: Vec<(String, String)>,
    pub(super) is_arc: Option<bool>,
}

impl Element {
    /// The first attribute of this name.
    fn get(&self, name: &str) -> Option<&str> {
        self.attributes
            .iter()
            .find(|(key, _)| key.eq_ignore_ascii_case(name))
            .map(|(_, value)| value.trim())
    }

    fn require(&self, name: &str, kind: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| ReadError::at(self.line, format!("this {kind} has no {name}")))
    }
}

#[derive(Debug, Default)]
pub(super) struct Declared {
    pub(super) nodes: Vec<Element>,
    pub(super) edges: Vec<Element>,
    pub(super) is_directed: bool,
    /// What an edge has unless it says otherwise.
    pub(super) edge_defaults: Element,
}

impl Declared {
    /// The attribute that holds the weights.
    fn weight_name(&self, options: &Options, notices: &mut Vec<String>) -> Result<Option<String>> {
        let attributes =
            self.edges.iter().chain([&self.edge_defaults]).flat_map(|edge| &edge.attributes);
        let mut numeric = std::collections::BTreeMap::new();
        attributes.for_each(|(name, value)| {
            *numeric.entry(name.as_str()).or_insert(false) |= is_number(value.trim())
        });
        numeric.retain(|name, _| {
            !["source", "target", "id", "key", "label"].contains(&plain_name(name).as_str())
        });
        let names: Vec<String> = numeric.keys().map(|name| name.to_string()).collect();
        if options.unweighted {
            return Ok(None);
        } else if let Some(wanted) = &options.weight {
            let cause = format!(
                "--weight: no edge has the attribute {}; they have {names:?}",
                quoted(wanted)
            );
            return names
                .into_iter()
                .find(|name| name.eq_ignore_ascii_case(wanted))
                .map(Some)
                .ok_or(ReadError::new(cause));
        }
        let chosen = likeliest(&names).map(|index| names[index].clone());
        if let Some((unused, _)) =
            numeric.iter().find(|(_, is_numeric)| **is_numeric && chosen.is_none())
        {
            notices.push(format!(
                "the edge attribute {} is ignored; --weight reads it as the weights",
                quoted(unused)
            ));
        }
        Ok(chosen)
    }

    pub(super) fn into_listing(self, format: Format, options: &Options) -> Result<Listing> {
        let mut listing = Listing::new(format);
        let (mut indices, mut ids, mut labels) = (HashMap::new(), Vec::new(), Vec::new());
        for node in &self.nodes {
            let id = node.require("id", "node")?;
            if indices.insert(id, ids.len()).is_some() {
                return Err(ReadError::at(
                    node.line,
                    format!("a second node has the id {}", quoted(id)),
                ));
            }
            ids.push(id.to_owned());
            labels.push(node.get("label").or(node.get("name")).unwrap_or_default().to_owned());
        }
        listing.label_nodes(ids, labels);

        let weight_name = self.weight_name(options, &mut listing.notices)?;
        let mut missing = 0;
        for edge in &self.edges {
            let end = |name| {
                let id = edge.require(name, "edge")?;
                indices.get(id).copied().ok_or_else(|| {
                    ReadError::at(edge.line, format!("no node has the id {}", quoted(id)))
                })
            };
            let weight = weight_name
                .as_ref()
                .and_then(|name| edge.get(name).or(self.edge_defaults.get(name)));
            missing += usize::from(weight.is_none() && weight_name.is_some());
            listing.direction = Direction::stated(edge.is_arc.unwrap_or(self.is_directed));
            listing.add([end("source")?, end("target")?], weight, edge.line)?;
        }
        if missing > 0 {
            listing
                .notices
                .push(format!("{} with no weight got the weight 1", counted(missing, "link")));
        }
        Ok(listing)
    }
}
