//! GraphML. Nested graphs are flattened. No entity is expanded but XML's own.

use std::collections::HashMap;

use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::declared::{Declared, Element};
use super::listing::Listing;
use super::{Format, MAX_DEPTH, Options, ReadError, Result, normalise, quoted};

/// An element that has started and not ended.
struct Open {
    tag: String,
    element: Element,
    text: String,
}

impl Open {
    fn new(start: &BytesStart<'_>, line: usize) -> Result<Self, quick_xml::Error> {
        let mut element = Element { line, ..Element::default() };
        for attribute in start.attributes() {
            let attribute = attribute?;
            let value =
                normalise(&attribute.normalized_value(XmlVersion::Implicit1_0)?).into_owned();
            element.attributes.push((attribute.key.as_ref().to_owned(), value));
        }
        Ok(Self { tag: start.local_name().as_ref().to_owned(), element, text: String::new() })
    }

    fn get(&self, name: &str) -> Option<&str> {
        self.element.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }
}

#[derive(Default)]
struct Document {
    graph: Declared,
    open: Vec<Open>,
    /// The name of the attribute that each key's id stands for.
    key_names: HashMap<String, String>,
    graphs: usize,
}

impl Document {
    fn start(&mut self, open: Open) -> Result<()> {
        let refuse = |cause: String| Err(ReadError::at(open.element.line, cause));
        match (open.tag.as_str(), self.open.len()) {
            (_, MAX_DEPTH) => return Err(ReadError::too_deep(open.element.line)),
            (root, 0) if root != "graphml" => {
                return refuse(format!("expected GraphML, got XML whose root is {}", quoted(root)));
            }
            ("hyperedge", _) => return refuse("the model has no hyperedges".into()),
            ("graph", 1) if self.graphs > 0 => {
                return refuse("a second graph starts here; keep one graph in a file".into());
            }
            ("graph", 1) => {
                (self.graphs, self.graph.is_directed) =
                    (1, open.get("edgedefault") == Some("directed"))
            }
            ("key", 1) => {
                let id = open.get("id").unwrap_or_default();
                self.key_names.insert(id.into(), open.get("attr.name").unwrap_or(id).into());
            }
            _ => {}
        }
        self.open.push(open);
        Ok(())
    }

    fn end(&mut self) {
        let Some(mut closed) = self.open.pop() else { return };
        let text = normalise(&closed.text).into_owned();
        let name = |id: Option<&str>| {
            id.map(|id| self.key_names.get(id).map_or(id, String::as_str).to_owned())
        };
        let Some(parent) = self.open.last_mut() else { return };
        match (closed.tag.as_str(), parent.tag.as_str()) {
            ("node", "graph") => self.graph.nodes.push(closed.element),
            ("edge", "graph") => {
                closed.element.is_arc = closed.get("directed").map(|directed| directed == "true");
                self.graph.edges.push(closed.element);
            }
            ("data", _) => {
                parent.element.attributes.extend(name(closed.get("key")).map(|name| (name, text)))
            }
            ("default", "key")
                if parent.get("for").is_none_or(|domain| domain == "edge" || domain == "all") =>
            {
                self.graph
                    .edge_defaults
                    .attributes
                    .extend(name(parent.get("id")).map(|name| (name, text)));
            }
            // Where yEd keeps a label.
            ("NodeLabel", _) => {
                if let Some(node) = self.open.iter_mut().rfind(|open| open.tag == "node") {
                    node.element.attributes.push(("label".into(), text));
                }
            }
            _ => {}
        }
    }

    fn add_text(&mut self, text: &str) {
        if let Some(open) = self.open.last_mut().filter(|open| open.tag != "graph") {
            open.text.push_str(text);
        }
    }
}

pub(super) fn read(text: &str, options: &Options) -> Result<Listing> {
    let (mut reader, mut document) = (Reader::from_str(text), Document::default());
    reader.config_mut().expand_empty_elements = true;
    let (mut line, mut counted_to) = (1, 0);
    loop {
        let position = (reader.buffer_position() as usize).clamp(counted_to, text.len());
        line += text.as_bytes()[counted_to..position].iter().filter(|&&byte| byte == b'\n').count();
        counted_to = position;
        let malformed =
            |error: quick_xml::Error| ReadError::at(line, format!("the XML is malformed: {error}"));
        match reader.read_event().map_err(malformed)? {
            Event::Start(start) => document.start(Open::new(&start, line).map_err(malformed)?)?,
            Event::End(_) => document.end(),
            Event::Text(text) => document.add_text(&text.xml10_content()),
            Event::CData(text) => document.add_text(&text.xml10_content()),
            Event::GeneralRef(name) => {
                let entity = format!("&{};", name.xml10_content());
                document.add_text(&unescape(&entity).map_err(|error| malformed(error.into()))?);
            }
            Event::Eof => break,
            _ => {}
        }
    }
    match document.open.last() {
        Some(open) => Err(ReadError::at(
            line,
            format!("the file ends inside {}; is it cut short?", quoted(&open.tag)),
        )),
        None => document.graph.into_listing(Format::GraphMl, options),
    }
}
