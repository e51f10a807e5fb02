//! A cell that lists several nodes, as "Elm, Oak" does.

use foldhash::HashSet;

use crate::read::limits::check_entries;
use crate::read::listing::{Entry, Listing};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::options::Setting;
use crate::read::table::Names;

const SEPARATORS: [char; 6] = [',', ';', '|', '/', '\n', ' '];

/// A name's text, which has the line breaks of a sheet's cell only where they may part it.
fn text<'a>(listing: &'a Listing, name: &'a String, separator: char) -> &'a str {
    listing.line_breaks.get(name).filter(|_| separator == '\n').unwrap_or(name)
}

/// Without the brackets and quotes of a list in Python.
fn pieces(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let pieces =
        text.split(separator).map(|piece| piece.trim_matches([' ', '\r', '[', ']', '\'', '"']));
    pieces.filter(|piece| !piece.is_empty())
}

/// The first separator between names of other nodes, and a name that shows it.
fn separator(listing: &Listing) -> Option<(char, &str)> {
    let names = &listing.names;
    let compound: Vec<&String> = names.iter().filter(|name| name.contains(SEPARATORS)).collect();
    let known: HashSet<&str> =
        compound.first().map(|_| names.iter().map(String::as_str).collect())?;
    SEPARATORS.into_iter().find_map(|separator| {
        let texts = compound.iter().map(|name| text(listing, name, separator));
        let parted: Vec<&str> = texts.filter(|text| text.contains(separator)).collect();
        let lists_nodes = |name: &&&str| {
            pieces(name, separator)
                .filter(|piece| known.contains(piece))
                .collect::<HashSet<_>>()
                .len()
                > 1
        };
        let lists: Vec<&&str> = parted.iter().filter(lists_nodes).collect();
        // "Lee, Kim" may be one person beside a Lee and a Kim, and so may a lone "Mary Ann".
        let is_usual =
            2 * lists.len() >= parted.len() && lists.len() > usize::from(separator == ' ');
        is_usual.then(|| (separator, *lists[0]))
    })
}

pub(in crate::read) fn settle(listing: &mut Listing, splits: Option<bool>) -> Result<()> {
    if !listing.is_table || listing.matrix.is_some() || splits == Some(false) {
        return Ok(());
    }
    let is_there =
        |&mark: &char| listing.names.iter().any(|name| text(listing, name, mark).contains(mark));
    let separator = match (separator(listing), splits) {
        (Some((_, name)), None) => {
            return Err(ReadError::new(format!(
                "{} may be one node, or a list of others",
                quoted(name)
            ))
            .advise(Setting::Split(true), "reads a link for each in such a cell")
            .advise(Setting::Split(false), "reads it as one name"));
        }
        (Some((separator, _)), _) => Some(separator),
        (None, _) => {
            splits.and_then(|_| SEPARATORS.into_iter().filter(|&mark| mark != ' ').find(is_there))
        }
    };
    let Some(separator) = separator else { return Ok(()) };
    let mut names = Names::default();
    let nodes_of = |name: &String| {
        Vec::from_iter(
            pieces(text(listing, name, separator), separator)
                .map(|piece| names.index(piece) as u32),
        )
    };
    let nodes: Vec<Vec<u32>> = listing.names.iter().map(nodes_of).collect();
    let mut entries = Vec::new();
    for entry in &listing.entries {
        let [from, to] = entry.ends.map(|end| &nodes[end as usize]);
        check_entries(entries.len() + from.len() * to.len())?;
        entries.extend(
            from.iter().flat_map(|&a| to.iter().map(move |&b| Entry { ends: [a, b], ..*entry })),
        );
    }
    listing.entries = entries;
    listing.layout.push(format!("cells split at {}", quoted(&separator.to_string())));
    names.finish(listing);
    Ok(())
}
