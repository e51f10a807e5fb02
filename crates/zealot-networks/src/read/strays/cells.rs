//! A cell that lists several nodes, as "Elm, Oak" does.

use std::cell::LazyCell;

use foldhash::HashSet;

use crate::read::limits::check_entries;
use crate::read::listing::{Entry, Listing};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::options::Setting;
use crate::read::table::{HALF, Names};

/// Blanks part a cell only where none of these does.
const SEPARATORS: [&str; 11] = [",", ";", "|", "/", "，", "；", "、", "\n", " and ", "&", "+"];
/// Those of a tuple or a set in Python, and of a vector in R.
const BRACKETS: [(&str, char); 3] = [("(", ')'), ("{", '}'), ("c(", ')')];

/// A name's text, which has the line breaks of a sheet's cell only where they may part it.
fn text<'a>(listing: &'a Listing, name: &'a String, separators: &[&str]) -> &'a str {
    listing.line_breaks.get(name).filter(|_| separators.contains(&"\n")).unwrap_or(name)
}

/// The text before and after the first `separator`, in which a blank stands for any, such as U+00A0.
fn split_once<'a>(text: &'a str, separator: &str) -> Option<(&'a str, &'a str)> {
    let is_blank = char::is_whitespace;
    match separator.trim_matches(' ') {
        "" => text.split_once(is_blank),
        mark if mark == separator => text.split_once(mark),
        word => text
            .match_indices(word)
            .map(|(at, _)| (&text[..at], &text[at + word.len()..]))
            .find(|(before, after)| before.ends_with(is_blank) && after.starts_with(is_blank)),
    }
}

fn has(text: &str, separator: &str) -> bool {
    split_once(text, separator).is_some()
}

/// Without the brackets and quotes of a list.
fn pieces<'a>(text: &'a str, separators: &[&str]) -> Vec<&'a str> {
    let inside = BRACKETS.into_iter().find_map(|(open, close)| {
        text.strip_prefix(open)?.strip_suffix(close).filter(|inside| !inside.contains(close))
    });
    let mut pieces = vec![inside.unwrap_or(text)];
    for separator in separators.iter().filter(|separator| has(text, separator)) {
        for mut rest in std::mem::take(&mut pieces) {
            while let Some((piece, after)) = split_once(rest, separator) {
                pieces.push(piece);
                rest = after;
            }
            pieces.push(rest);
        }
    }
    let is_padding = |c: char| c.is_whitespace() || "[]'\"".contains(c);
    let pieces = pieces.into_iter().map(|piece| piece.trim_matches(is_padding));
    pieces.filter(|piece| !piece.is_empty()).collect()
}

/// The separators that stand between names of other nodes, each with a cell that shows it.
fn separators(listing: &Listing) -> Vec<(&'static str, &str)> {
    let is_compound = |name: &&String| !name.chars().all(char::is_alphanumeric);
    let compound = Vec::from_iter(listing.names.iter().filter(is_compound));
    let known = LazyCell::new(|| HashSet::from_iter(listing.names.iter().map(String::as_str)));
    let are_known = |pieces: &[&str]| pieces.iter().all(|piece| known.contains(piece));
    let example = |separator: &'static str| {
        let others = Vec::from_iter(SEPARATORS.into_iter().filter(|&other| other != separator));
        let lists_nodes = |text: &&str| {
            let mut nodes = pieces(text, &[separator]);
            nodes.retain(|piece| known.contains(piece));
            // "Elm, Ash and Oak" needs both of its separators.
            let is_needed =
                || are_known(&pieces(text, &SEPARATORS)) && !are_known(&pieces(text, &others));
            nodes.iter().any(|node| *node != nodes[0])
                || others.iter().any(|other| has(text, other)) && is_needed()
        };
        let texts = compound.iter().map(|name| text(listing, name, &[separator]));
        let parted = Vec::from_iter(texts.filter(|text| has(text, separator)));
        let lists = Vec::from_iter(parted.iter().copied().filter(lists_nodes));
        // "Lee, Kim" may be one person beside a Lee and a Kim, and so may a lone "Mary Ann".
        let is_usual =
            HALF.is_met(lists.len(), parted.len()) && lists.len() > usize::from(separator == " ");
        is_usual.then(|| (separator, lists[0]))
    };
    let found = Vec::from_iter(SEPARATORS.into_iter().filter_map(example));
    if found.is_empty() { Vec::from_iter(example(" ")) } else { found }
}

pub(in crate::read) fn settle(listing: &mut Listing, splits: Option<bool>) -> Result<()> {
    if !listing.is_table || listing.matrix.is_some() || splits == Some(false) {
        return Ok(());
    }
    let found = separators(listing);
    if let (Some((_, cell)), None) = (found.first(), splits) {
        return Err(ReadError::new(format!(
            "{} may be one node, or a list of others",
            quoted(cell)
        ))
        .advise(Setting::Split(true), "reads a link for each in such a cell")
        .advise(Setting::Split(false), "reads it as one name"));
    }
    let mut separators = Vec::from_iter(found.iter().map(|found| found.0));
    if separators.is_empty() && splits.is_some() {
        let is_there =
            |&mark: &&str| listing.names.iter().any(|name| has(text(listing, name, &[mark]), mark));
        separators.extend(SEPARATORS.into_iter().find(is_there));
    }
    if separators.is_empty() {
        return Ok(());
    }
    let mut names = Names::default();
    let nodes_of = |name: &String| {
        let pieces = pieces(text(listing, name, &separators), &separators);
        Vec::from_iter(pieces.into_iter().map(|piece| names.index(piece) as u32))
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
    listing.layout.push(format!(
        "cells split at {}",
        Vec::from_iter(separators.into_iter().map(quoted)).join(", ")
    ));
    names.finish(listing);
    Ok(())
}
