//! What GML, GraphML, GEXF and JSON share: nodes declared by id, and edges with named attributes.

use foldhash::{HashMap, HashSet};

use crate::read::attributes::weight_attribute;
use crate::read::format::Format;
use crate::read::listing::{Direction, Listing};
use crate::read::message::{ReadError, Result, counted, quoted};
use crate::read::numbers::value_of;
use crate::read::options::{Options, Setting};
use crate::read::vocabulary::relation_among;

/// A node or an edge.
#[derive(Debug, Default)]
pub(super) struct Item {
    pub(super) line: usize,
    pub(super) attributes: Vec<(String, String)>,
    /// An edge's own, if it differs from the graph's.
    pub(super) direction: Option<Direction>,
    /// Whether this node holds other nodes.
    pub(super) is_group: bool,
}

impl Item {
    pub(super) fn new(line: usize, attributes: Vec<(String, String)>) -> Self {
        Self { line, attributes, ..Self::default() }
    }

    fn all(&self) -> impl Iterator<Item = (&str, &str)> {
        self.attributes.iter().map(|(name, value)| (name.as_str(), value.trim()))
    }

    /// The first attribute of this name, or else of this name in another case.
    pub(super) fn get(&self, name: &str) -> Option<&str> {
        let in_any_case = || self.all().find(|(key, _)| key.eq_ignore_ascii_case(name));
        self.all().find(|(key, _)| *key == name).or_else(in_any_case).map(|(_, value)| value)
    }

    fn require(&self, name: &str, kind: &str) -> Result<&str> {
        self.get(name).ok_or_else(|| ReadError::at(self.line, format!("this {kind} has no {name}")))
    }

    /// The weight, unless there are two. One that the caller named is matched in case too.
    fn weight(&self, name: &str, is_exact: bool) -> Result<Option<&str>> {
        let mut found = self
            .all()
            .filter(|(key, _)| *key == name || !is_exact && key.eq_ignore_ascii_case(name));
        let Some((key, value)) = found.next() else { return Ok(None) };
        let Some((other_key, other)) = found.find(|(_, other)| value_of(other) != value_of(value))
        else {
            return Ok(Some(value));
        };
        let cause = format!("this edge has two weights, {} and {}", quoted(value), quoted(other));
        let error = ReadError::at(self.line, cause);
        Err(if key == other_key {
            error.advise(Setting::Unweighted, "ignores the weights")
        } else {
            error
                .advise(Setting::Weight(key.into()), "takes the first")
                .advise(Setting::Weight(other_key.into()), "takes the second")
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Declared {
    pub(super) nodes: Vec<Item>,
    pub(super) edges: Vec<Item>,
    pub(super) direction: Option<Direction>,
    /// What an edge has unless it says otherwise.
    pub(super) edge_defaults: Item,
    /// The attribute in which the format itself keeps an edge's relation.
    pub(super) relation: Option<&'static str>,
}

impl Declared {
    /// A group with no link of its own only arranges a drawing.
    fn drop_bare_groups(&mut self, listing: &mut Listing) {
        if !self.nodes.iter().any(|node| node.is_group) {
            return;
        }
        let ends = self.edges.iter().flat_map(|edge| [edge.get("source"), edge.get("target")]);
        let linked: HashSet<Option<&str>> = ends.collect();
        let dropped = self
            .nodes
            .extract_if(.., |node| node.is_group && !linked.contains(&node.get("id")))
            .count();
        if dropped > 0 {
            listing.remark(format!("{} with no link left out", counted(dropped, "group")));
        }
    }

    pub(super) fn into_listing(mut self, format: Format, options: &Options) -> Result<Listing> {
        let mut listing = Listing::new(format);
        self.drop_bare_groups(&mut listing);
        let (mut indices, mut ids, mut labels) = (HashMap::default(), Vec::new(), Vec::new());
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

        let attributes = self.edges.iter().chain([&self.edge_defaults]).flat_map(Item::all);
        let weight_name = weight_attribute(attributes, options, &mut listing.remarks)?;
        listing
            .layout
            .extend(weight_name.iter().map(|name| format!("weights from {}", quoted(name))));
        (listing.has_choice_of_weights, listing.numbers.has_sure_points) = (true, true);
        let names: Vec<String> =
            self.edges.iter().take(1).flat_map(Item::all).map(|(name, _)| name.into()).collect();
        let relation =
            self.relation.or(relation_among(&names).map(|position| names[position].as_str()));
        listing.relations.are_mere_labels = self.relation.is_none();

        let mut missing = 0;
        for (number, edge) in (1..).zip(&self.edges) {
            let end = |name| {
                let id = edge.require(name, "edge")?;
                let unknown =
                    || ReadError::at(edge.line, format!("no node has the id {}", quoted(id)));
                indices.get(id).copied().ok_or_else(unknown)
            };
            let mut weight = None;
            if let Some(name) = &weight_name {
                let is_exact = options.weight.is_some();
                weight =
                    edge.weight(name, is_exact)?.or(self.edge_defaults.weight(name, is_exact)?);
                missing += usize::from(weight.is_none());
            }
            if let Some(name) = relation {
                listing.relations.enter(edge.get(name).unwrap_or_default(), None);
            }
            listing.direction = edge.direction.or(self.direction).unwrap_or(Direction::Unstated);
            // JSON has no lines to point at.
            let place = |error: &mut ReadError| {
                if error.line.is_none() && !error.cause.starts_with("link ") {
                    error.cause.insert_str(0, &format!("link {number}: "));
                }
            };
            let ends = end("source").and_then(|source| Ok([source, end("target")?]));
            listing.add(
                ends.map_err(|mut error| {
                    place(&mut error);
                    error
                })?,
                weight,
                edge.line,
            );
            listing.bad_weights.values_mut().for_each(place);
        }
        // In GEXF, no weight is the usual way to write 1.
        if missing > 0 && format != Format::Gexf {
            listing.remark(format!("{} with no weight got the weight 1", counted(missing, "link")));
        }
        Ok(listing)
    }
}
