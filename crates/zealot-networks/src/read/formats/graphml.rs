//! GraphML. Nested graphs are flattened.

use foldhash::HashMap;

use super::declared::{Declared, Item};
use crate::read::format::Format;
use crate::read::listing::{Direction, Listing};
use crate::read::message::{Result, quoted};
use crate::read::options::Options;
use crate::read::text::normalise;
use crate::read::xml::{self, Element};

/// Marks a node that holds a graph. No attribute can have this name.
const GROUP: &str = " group";

#[derive(Default)]
struct Document {
    graph: Declared,
    /// The name of the attribute that each key's id stands for.
    key_names: HashMap<String, String>,
    graphs: usize,
}

impl Document {
    fn visit(&mut self, element: Element, outer: &mut [Element]) -> Result<()> {
        let root = outer.first().unwrap_or(&element);
        if root.tag != "graphml" {
            return Err(root
                .error(format!("expected GraphML, got XML whose root is {}", quoted(&root.tag))));
        }
        let Some(parent) = outer.last_mut() else { return Ok(()) };
        let text = || normalise(&element.text).into_owned();
        let key_name =
            |key: &Element| key.get("attr.name").or(key.get("id")).unwrap_or_default().to_owned();
        match (element.tag.as_str(), parent.tag.as_str()) {
            ("hyperedge", _) => return Err(element.error("the model has no hyperedges")),
            ("graph", "graphml") if self.graphs > 0 => {
                return Err(element.error("a second graph starts here; keep one graph in a file"));
            }
            ("graph", "graphml") => self.graphs = 1,
            ("graph", "node") => parent.attributes.push((GROUP.into(), String::new())),
            ("key", "graphml") => {
                self.key_names
                    .insert(element.get("id").unwrap_or_default().into(), key_name(&element));
            }
            ("default", "key") if matches!(parent.get("for"), None | Some("edge" | "all")) => {
                self.graph.edge_defaults.attributes.push((key_name(parent), text()));
            }
            ("data", "node" | "edge") => {
                let name = |id| self.key_names.get(id).map_or(id, String::as_str).to_owned();
                parent.attributes.extend(element.get("key").map(|id| (name(id), text())));
            }
            ("node", "graph") => {
                let is_group = element.get(GROUP).is_some();
                self.graph
                    .nodes
                    .push(Item { is_group, ..Item::new(element.line, element.attributes) });
            }
            ("edge", "graph") => {
                let by_default = || outer.iter().rev().find_map(|graph| graph.get("edgedefault"));
                let is_arc = matches!(
                    element.in_tag("directed").or_else(by_default),
                    Some("true" | "1" | "directed")
                );
                let direction = Some(Direction::stated(is_arc));
                self.graph
                    .edges
                    .push(Item { direction, ..Item::new(element.line, element.attributes) });
            }
            // Where yEd keeps a label.
            ("NodeLabel", _) => {
                if let Some(node) = outer.iter_mut().rfind(|open| open.tag == "node") {
                    node.attributes.push(("label".into(), text()));
                }
            }
            _ => {}
        }
        Ok(())
    }
}

pub(in crate::read) fn read(text: &str, options: &Options) -> Result<Listing> {
    let mut document = Document::default();
    xml::walk(text, &mut |element, outer| document.visit(element, outer))?;
    document.graph.into_listing(Format::GraphMl, options)
}
