//! What KONECT and SNAP say of an edge list in the comments above it.

use super::names::Names;
use super::rows::Table;
use crate::read::limits::declared_size;
use crate::read::listing::{Direction, Listing, numbered};
use crate::read::message::Result;

pub(super) struct Conventions<'a> {
    pub(super) direction: Direction,
    pub(super) is_bipartite: bool,
    /// KONECT's numbers of links and of the nodes on each side, as far as it gives them.
    sizes: Option<Vec<&'a str>>,
}

impl<'a> Conventions<'a> {
    pub(super) fn of(table: Table<'a>) -> Self {
        let words = |line: &'a str| line.strip_prefix('%').unwrap_or_default().split_whitespace();
        let kind =
            |line: &'a str| words(line).next().filter(|kind| ["sym", "asym", "bip"].contains(kind));
        let mut konect = table.preamble().skip_while(|line| kind(line).is_none());
        let kind = konect.next().and_then(kind);
        let says = |start| table.preamble().any(|line| line.starts_with(start));
        let direction = match kind {
            Some(kind) => Direction::stated(kind == "asym"),
            None if says("# Directed") => Direction::OneWay,
            None if says("# Undirected") => Direction::BothWays,
            None => Direction::Unstated,
        };
        let is_count = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
        let sizes =
            kind.map(|_| konect.next().into_iter().flat_map(words).take_while(is_count).collect());
        Self { direction, is_bipartite: kind == Some("bip"), sizes }
    }

    pub(super) fn is_konect(&self) -> bool {
        self.sizes.is_some()
    }

    /// Adds the declared nodes that no link has named, and checks the declared links.
    pub(super) fn complete(&self, names: &mut Names, listing: &mut Listing) -> Result<()> {
        let Some([declared, nodes @ ..]) = self.sizes.as_deref() else { return Ok(()) };
        let links = listing.entries.len();
        if declared.parse() != Ok(links) {
            listing.remark(format!(
                "the header declares {declared} links, and the file lists {links}"
            ));
        }
        let prefixes = if self.is_bipartite { &["L", "R"][..] } else { &[""] };
        for (prefix, size) in prefixes.iter().zip(nodes).filter(|(_, size)| **size != "0") {
            let size = declared_size(size, 0)?;
            let mut side = names.all().iter().filter_map(|name| name.strip_prefix(prefix));
            if side.clone().count() < size && side.all(|name| numbered(name, size, 0).is_ok()) {
                (1..=size).for_each(|number| _ = names.index(&format!("{prefix}{number}")));
            }
        }
        Ok(())
    }
}
