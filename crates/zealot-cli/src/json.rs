//! An answer as JSON, with each node by its name.

use anyhow::Result;
use serde::{Serialize, Serializer};
use zealot_api::Data;
use zealot_networks::Network;
use zealot_paper::console;

struct Named<'a>(&'a Data<'a>, &'a Network);

impl Serialize for Named<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Self(data, network) = *self;
        match data {
            Data::Null => out.serialize_none(),
            Data::Switch(is_so) => is_so.serialize(out),
            Data::Count(count) => count.serialize(out),
            Data::Number(number) => number.serialize(out),
            Data::Text(text) => text.serialize(out),
            Data::Node(node) => network.name(*node).serialize(out),
            Data::List(items) => out.collect_seq(items.iter().map(|item| Self(item, network))),
            Data::Record(entries) => {
                out.collect_map(entries.iter().map(|(key, value)| (key, Self(value, network))))
            }
            Data::ByNode(rows) => {
                out.collect_map(rows.iter().map(|&(node, value)| (network.name(node), value)))
            }
            Data::Vector(numbers) => numbers.serialize(out),
            Data::Matrix(rows) => rows.serialize(out),
        }
    }
}

pub(crate) fn print(data: &Data<'_>, network: &Network) -> Result<()> {
    console::stream(|out| {
        serde_json::to_writer_pretty(&mut *out, &Named(data, network))?;
        writeln!(out)
    })
}
