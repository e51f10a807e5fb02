//! JSON: nodes and links as NetworkX, d3 and Cytoscape write them, or a table as pandas does.

use std::borrow::Cow;

use foldhash::HashSet;
use serde_json::{Map, Value, json};

use super::declared::{Declared, Item};
use crate::read::format::Format;
use crate::read::limits::check_depth;
use crate::read::listing::{Direction, Listing};
use crate::read::message::{ReadError, Result};
use crate::read::options::Options;
use crate::read::parts::{Part, PartKind, Role, unread};
use crate::read::table::{self, Grid};
use crate::read::text::normalise;
use crate::read::vocabulary::ends_among;

type Object = Map<String, Value>;

pub(in crate::read) fn read(text: &str, options: &Options) -> Result<Listing> {
    let document: Value = serde_json::from_str(&checked(text)?).map_err(|error| {
        let message = error.to_string();
        let cause = message.split(" at line ").next().unwrap_or_default();
        ReadError::at(error.line(), format!("the JSON is malformed: {cause}"))
    })?;
    let document = elements_apart(&document).unwrap_or(document);
    let inner = ["graph", "elements"].into_iter().filter_map(|key| member(&document, &[key]));
    let graph = [&document].into_iter().chain(inner).find_map(|graph| {
        Some((graph, member(graph, &["links", "edges", "adjacency"])?.as_array()?))
    });
    match graph {
        Some((graph, links)) => {
            let mut listing = declared(graph, links)?.into_listing(Format::Json, options)?;
            listing.remarks.extend(unread(&other_links(graph, links), |_| true));
            Ok(listing)
        }
        None => table::from_grid(&grid(&document)?, Format::Json, options),
    }
}

fn is_link(value: &Value) -> bool {
    let names = |link| Vec::from_iter(attributes(link).into_iter().map(|attribute| attribute.0));
    value.as_object().is_some_and(|link| ends_among(&names(link)).is_some())
}

/// Cytoscape.js may have nodes and links in one list, each with its `data`.
fn elements_apart(document: &Value) -> Option<Value> {
    let elements = member(document, &["elements"]).unwrap_or(document).as_array()?;
    let has_data = |element: &Value| element.get("data").is_some_and(Value::is_object);
    elements.iter().all(has_data).then_some(())?;
    let (edges, nodes): (Vec<&Value>, Vec<_>) =
        elements.iter().partition(|element| is_link(element));
    Some(json!({ "nodes": nodes, "edges": edges }))
}

/// The lists of links beside those that are read.
fn other_links(graph: &Value, read: &[Value]) -> Vec<Part> {
    let part = |(number, (key, value)): (usize, (&String, &Value))| {
        let list = value.as_array().filter(|list| !std::ptr::eq(&list[..], read))?;
        is_link(list.first()?).then(|| Part::new(PartKind::Key, key, number, Role::Data))
    };
    (1..).zip(graph.as_object().into_iter().flatten()).filter_map(part).collect()
}

/// The text if it is not too deep, with quotes round the NaN and Infinity that Python writes.
fn checked(text: &str) -> Result<Cow<'_, str>> {
    let (mut depth, mut line, mut is_quoted, mut is_escaped) = (0_usize, 1, false, false);
    let (mut mended, mut copied_to) = (String::new(), 0);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'\n' => line += 1,
            _ if is_escaped => is_escaped = false,
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => is_escaped = byte == b'\\',
            b'[' | b'{' => {
                depth += 1;
                check_depth(depth, line)?;
            }
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'N' | b'I' | b'-' if at >= copied_to => {
                if let Some(word) = ["NaN", "Infinity", "-Infinity"]
                    .iter()
                    .find(|word| text[at..].starts_with(**word))
                {
                    mended.extend([&text[copied_to..at], "\"", word, "\""]);
                    copied_to = at + word.len();
                }
            }
            _ => {}
        }
    }
    Ok(if copied_to == 0 { text.into() } else { (mended + &text[copied_to..]).into() })
}

/// The value of the first of these keys that an object has, in any case.
fn member<'a>(object: &'a Value, keys: &[&str]) -> Option<&'a Value> {
    let object = object.as_object()?;
    let find = |key: &&str| object.iter().find(|(name, _)| name.trim().eq_ignore_ascii_case(key));
    keys.iter().find_map(find).map(|(_, value)| value)
}

fn text_of(value: &Value) -> String {
    match value {
        Value::String(text) => normalise(text).into_owned(),
        Value::Null => String::new(),
        // After a simulation, d3 has whole nodes as a link's ends.
        Value::Object(node) if node.contains_key("id") => text_of(&node["id"]),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or(f64::NAN).to_string(),
        _ => value.to_string(),
    }
}

/// The attributes of a node or a link, also those that are wrapped in an object of their own.
fn attributes(object: &Object) -> Vec<(String, String)> {
    let mut all = Vec::new();
    for (name, value) in object {
        match (name.as_str(), value) {
            ("data" | "attributes" | "metadata" | "properties", Value::Object(inner)) => {
                all.extend(attributes(inner))
            }
            (_, Value::Object(inner)) if !inner.contains_key("id") => {
                let within = |(key, value)| (format!("{name}.{key}"), value);
                all.push((name.trim().to_owned(), text_of(value)));
                all.extend(attributes(inner).into_iter().map(within));
            }
            (_, Value::Null) => {}
            _ => all.push((name.trim().to_owned(), text_of(value))),
        }
    }
    all
}

fn named(names: &[&str], values: &[Value]) -> Vec<(String, String)> {
    names.iter().zip(values).map(|(name, value)| (name.to_string(), text_of(value))).collect()
}

fn link(value: &Value) -> Result<Item> {
    let mut attributes = match value {
        Value::Object(link) => attributes(link),
        Value::Array(link) => match &link[..] {
            [_, _, Value::Object(more)] => {
                [named(&["source", "target"], link), attributes(more)].concat()
            }
            [_, _] | [_, _, _] => named(&["source", "target", "weight"], link),
            _ => {
                return Err(ReadError::new("expected two nodes and perhaps a weight in each link"));
            }
        },
        _ => return Err(ReadError::new("expected an object for each link")),
    };
    let names: Vec<String> = attributes.iter().map(|(name, _)| name.clone()).collect();
    if let Some([source, target]) = ends_among(&names) {
        (attributes[source].0, attributes[target].0) = ("source".into(), "target".into());
    }
    // So graphology marks a link of a mixed graph.
    let is_undirected = value.get("undirected").and_then(Value::as_bool) == Some(true);
    Ok(Item { direction: is_undirected.then_some(Direction::BothWays), ..Item::new(0, attributes) })
}

fn declared(graph: &Value, links: &[Value]) -> Result<Declared> {
    let node = |value: &Value| match value {
        Value::Object(node) => Item::new(0, attributes(node)),
        id => Item::new(0, vec![("id".into(), text_of(id))]),
    };
    let with_id = |id: String, mut node: Item| {
        node.attributes.insert(0, ("id".into(), id));
        node
    };
    let mut nodes: Vec<Item> = match member(graph, &["nodes", "vertices"]) {
        Some(Value::Array(nodes)) => nodes.iter().map(node).collect(),
        Some(Value::Object(nodes)) => {
            nodes.iter().map(|(id, value)| with_id(id.clone(), node(value))).collect()
        }
        _ => Vec::new(),
    };
    let is_directed = member(graph, &["directed"])
        .map(|value| ["true", "1"].contains(&&*text_of(value).to_lowercase()));
    let of_graphology = graph.pointer("/options/type").map(|kind| kind != "undirected");
    let mut direction = is_directed.or(of_graphology).map(Direction::stated);
    let mut edges = Vec::new();
    if member(graph, &["links", "edges"]).is_some() {
        edges = links.iter().map(link).collect::<Result<_>>()?;
    } else {
        // NetworkX's adjacency data list an undirected link at both of its ends.
        direction = Some(Direction::Cell);
        if nodes.len() != links.len() {
            return Err(ReadError::new("expected a list of neighbours for each node"));
        }
        for (node, neighbours) in nodes.iter().zip(links) {
            for neighbour in
                neighbours.as_array().map_or(std::slice::from_ref(neighbours), Vec::as_slice)
            {
                let mut edge = link(neighbour)?;
                let ends = [("source", node), ("target", &edge)];
                let ends = ends.map(|(end, item)| {
                    (end.to_owned(), item.get("id").unwrap_or_default().to_owned())
                });
                edge.attributes.splice(..0, ends);
                edges.push(edge);
            }
        }
    }

    let ends = || edges.iter().flat_map(|edge| [edge.get("source"), edge.get("target")]).flatten();
    let has_numeric_ends = links
        .iter()
        .all(|link| member(link, &["source", "from"]).or(link.get(0)).is_some_and(Value::is_u64));
    let are_positions =
        has_numeric_ends && ends().all(|end| end.parse().is_ok_and(|end: usize| end < nodes.len()));
    let names_an_end = |key: &&str| {
        let values: Option<HashSet<&str>> = nodes.iter().map(|node| node.get(key)).collect();
        // Ids always count. A name that happens to be a number must not hide d3's positions.
        values.is_some_and(|values| {
            (*key == "id" || !are_positions)
                && (edges.is_empty() || ends().any(|end| values.contains(end)))
        })
    };
    if nodes.is_empty() {
        let mut seen = HashSet::default();
        nodes = ends()
            .filter(|end| seen.insert(*end))
            .map(|end| with_id(end.into(), Item::default()))
            .collect();
    } else if let Some(key) = ["id", "key", "name", "label"].into_iter().find(names_an_end) {
        nodes = nodes
            .into_iter()
            .map(|node| with_id(node.get(key).unwrap_or_default().into(), node))
            .collect();
    } else if has_numeric_ends && !edges.is_empty() {
        let by_position = |(position, mut node): (usize, Item)| {
            node.attributes.extend(node.get("id").map(|id| ("name".to_owned(), id.to_owned())));
            with_id(position.to_string(), node)
        };
        nodes = nodes.into_iter().enumerate().map(by_position).collect();
    }
    Ok(Declared { nodes, edges, direction, ..Declared::default() })
}

/// A list of rows or of records, or an object of columns.
fn grid(document: &Value) -> Result<Grid> {
    let unknown = || {
        ReadError::new(
            "expected JSON with \"nodes\" and \"links\" or \"edges\", or a table of links",
        )
    };
    let mut rows: Vec<Vec<String>> = Vec::new();
    match document {
        Value::Array(items) if items.iter().all(Value::is_array) => {
            rows.extend(
                items
                    .iter()
                    .filter_map(Value::as_array)
                    .map(|row| row.iter().map(text_of).collect()),
            );
        }
        Value::Array(items) => {
            let records: Vec<&Object> =
                items.iter().map(Value::as_object).collect::<Option<_>>().ok_or_else(unknown)?;
            let mut seen = HashSet::default();
            let keys: Vec<String> = records
                .iter()
                .flat_map(|record| record.keys())
                .filter(|key| seen.insert(*key))
                .cloned()
                .collect();
            // Records with keys all their own would make a vast, empty table.
            if records.iter().any(|record| record.len() + 20 < keys.len()) {
                return Err(unknown());
            }
            let cells = |record: &&Object| {
                keys.iter().map(|key| record.get(key).map(text_of).unwrap_or_default()).collect()
            };
            rows.push(keys.clone());
            rows.extend(records.iter().map(cells));
        }
        Value::Object(columns) => {
            let index = columns.values().next().and_then(Value::as_object).ok_or_else(unknown)?;
            if columns
                .values()
                .any(|column| column.as_object().is_none_or(|column| column.len() != index.len()))
            {
                return Err(unknown());
            }
            rows.push([String::new()].into_iter().chain(columns.keys().cloned()).collect());
            for key in index.keys() {
                let cells = columns
                    .values()
                    .map(|column| column.get(key).filter(|cell| !cell.is_object()).map(text_of));
                rows.push(
                    [Some(key.clone())]
                        .into_iter()
                        .chain(cells)
                        .collect::<Option<_>>()
                        .ok_or_else(unknown)?,
                );
            }
        }
        _ => return Err(unknown()),
    }
    let cells = |(row, cells): (usize, Vec<String>)| {
        cells.into_iter().enumerate().map(move |(column, cell)| ([row, column], cell))
    };
    Grid::new(rows.into_iter().enumerate().flat_map(cells))
}
