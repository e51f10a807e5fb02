//! Gephi's GEXF. Nested nodes are flattened.

use foldhash::HashMap;

use super::declared::{Declared, Item};
use crate::read::format::Format;
use crate::read::listing::{Direction, Listing};
use crate::read::message::{Result, quoted};
use crate::read::options::Options;
use crate::read::xml::{self, Element};

/// Marks a node that holds nodes. No attribute can have this name.
const GROUP: &str = " group";

#[derive(Default)]
struct Document {
    graph: Declared,
    /// The title of each attribute, by its class and id.
    titles: HashMap<(String, String), String>,
    graphs: usize,
    is_dynamic: bool,
}

impl Document {
    fn visit(&mut self, mut element: Element, outer: &mut [Element]) -> Result<()> {
        let root = outer.first().unwrap_or(&element);
        if root.tag != "gexf" {
            return Err(
                root.error(format!("expected GEXF, got XML whose root is {}", quoted(&root.tag)))
            );
        }
        let direction = |kind: Option<&str>| kind.map(|kind| Direction::stated(kind == "directed"));
        let owned = |value: Option<&str>| value.unwrap_or_default().to_owned();
        let title = |attribute: &Element| owned(attribute.get("title").or(attribute.get("id")));
        match (element.tag.as_str(), outer) {
            ("graph", [_]) if self.graphs > 0 => {
                return Err(element.error("a second graph starts here; keep one graph in a file"));
            }
            ("graph", [_]) => {
                self.graphs = 1;
                self.graph.direction =
                    direction(element.get("defaultedgetype").or(Some("undirected")));
                self.is_dynamic = element.get("mode") == Some("dynamic");
            }
            ("attribute", [.., class]) => {
                self.titles
                    .insert((owned(class.get("class")), owned(element.get("id"))), title(&element));
            }
            ("default", [.., class, attribute]) if class.get("class") == Some("edge") => {
                self.graph.edge_defaults.attributes.push((title(attribute), element.text));
            }
            ("attvalue", [.., owner, _]) => {
                let key = (owner.tag.clone(), owned(element.get("for").or(element.get("id"))));
                let name = self.titles.get(&key).unwrap_or(&key.1);
                owner.attributes.push((name.clone(), owned(element.get("value"))));
            }
            ("node", [.., owner, list]) if list.tag == "nodes" => {
                if owner.tag == "node" && owner.get(GROUP).is_none() {
                    owner.attributes.push((GROUP.into(), String::new()));
                }
                let is_group = element.get(GROUP).is_some();
                self.graph
                    .nodes
                    .push(Item { is_group, ..Item::new(element.line, element.attributes) });
            }
            ("edge", [.., list]) if list.tag == "edges" => {
                let kind = element
                    .in_tag("type")
                    .filter(|kind| ["directed", "undirected", "mutual"].contains(kind));
                let direction = direction(kind);
                if element.in_tag("kind").is_some() {
                    self.graph.relation = Some("kind");
                }
                element.attributes.retain(|(name, _)| name != "networkx_key");
                self.graph
                    .edges
                    .push(Item { direction, ..Item::new(element.line, element.attributes) });
            }
            _ => {}
        }
        Ok(())
    }
}

pub(in crate::read) fn read(text: &str, options: &Options) -> Result<Listing> {
    let mut document = Document::default();
    xml::walk(text, &mut |element, outer| document.visit(element, outer))?;
    let mut listing = document.graph.into_listing(Format::Gexf, options)?;
    if document.is_dynamic {
        listing
            .remark("the network changes in time, and the links of all times were read together");
    }
    Ok(listing)
}
