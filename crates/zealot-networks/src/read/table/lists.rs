//! Rows that give a node and then its neighbours: adjacency lists, and SIF with its relations.

use foldhash::HashSet;

use super::names::Names;
use super::reading::{Fit, Reading};
use super::rows::Table;
use super::thresholds::{CODES_FOR_NO_ONE, FEW_ROWS, HALF};
use super::{edges, header::Header};
use crate::read::attributes::is_dictionary;
use crate::read::fields::{BLANKS, Row};
use crate::read::format::Format;
use crate::read::listing::Listing;
use crate::read::message::Result;
use crate::read::numbers::{is_fraction, is_missing, is_number, whole_number};
use crate::read::options::Setting;

pub(super) fn readings<'a>(table: Table<'a>, header: &Header<'_>) -> Vec<Reading<'a>> {
    let sif = sif_fit(table);
    let scored = sif.and_then(|_| edges::with_scores(table));
    let sif = if scored.is_some() { Some(Fit::Likely) } else { sif };
    // A relation's name would be everybody's neighbour.
    let adjacency = if sif >= Some(Fit::Likely) { None } else { adjacency_fit(table) };
    let layouts =
        [(Format::AdjacencyList, "an adjacency list", adjacency), (Format::Sif, "SIF", sif)];
    let reading = |(format, what, fit): (Format, &str, Option<Fit>)| {
        let (mut fit, mut settings) = (fit?, vec![Setting::Format(format)]);
        let mut has_header = table.options.header == Some(true);
        // A header would make an edge table look ragged. A single word is more likely a node.
        if fit < Fit::Evident && !header.links.above().is_empty() && header.doubt.is_none() {
            fit = Fit::Possible;
            if table.sample[0].width() > 1 && !has_header {
                settings.push(Setting::Header(true));
                has_header = true;
            }
        }
        Some(Reading::new(fit, what, settings, move || read(table, format, has_header)))
    };
    scored.into_iter().chain(layouts.into_iter().filter_map(reading)).collect()
}

/// Whether the rows are written as in "a: b, c".
fn has_colons(table: Table<'_>) -> bool {
    let is_marked = |node: &str| node.ends_with(':') || node.contains(": ");
    table.sample.iter().all(|row| is_marked(row.get(0)) || row.get(1) == ":")
}

/// A row's node, and then its neighbours.
fn members<'r>(row: &'r Row<'_>, has_colons: bool) -> Vec<&'r str> {
    if !has_colons {
        return row.iter().filter(|name| !name.is_empty()).collect();
    }
    let parts = row.iter().flat_map(|field| field.split([':', ',']));
    let names = parts.map(|part| part.trim_matches([' ', '[', ']', '\'']));
    names.filter(|name| !name.is_empty()).collect()
}

fn adjacency_fit(table: Table<'_>) -> Option<Fit> {
    let (sample, has_colons) = (&table.sample, has_colons(table));
    let rows = Vec::from_iter(sample.iter().map(|row| members(row, has_colons)));
    let is_from_networkx = table.preamble().nth(1).is_some_and(|line| line.starts_with("# GMT "));
    let is_named_so = ["adjlist", "adj"].contains(&&*table.options.extension());
    if is_from_networkx || is_named_so && !is_ruled_out(&rows, false) {
        return Some(Fit::Evident);
    }
    let widths = || rows.iter().map(Vec::len);
    let (narrowest, widest) = (widths().min()?, widths().max()?);
    let closure = || (!is_ruled_out(&rows, true)).then(|| closure(table, has_colons))?;
    if widest < 2 || widest == 2 && !has_colons && widths().skip(1).all(|width| width == 2) {
        return None;
    } else if widest == 2 && !has_colons {
        // An edge list may give its isolated nodes on lines of their own, but a title is no node.
        let is_complete = sample[0].width() == 2 && matches!(closure(), Some((true, _)));
        return Some(if is_complete { Fit::Evident } else { Fit::Possible });
    }
    let (is_closed, is_mutual) = closure()?;
    // Rows of two and three fields may be links of which some lack their weight.
    let is_ragged = narrowest == 1 || widest > narrowest + 1;
    let has_words = !is_number(sample[0].get(0)) && widest > narrowest;
    let is_evident = is_mutual && sample.len() > FEW_ROWS
        || is_closed && (is_ragged || has_words || has_colons)
        || has_colons && table.fields(0).all(|node| node.ends_with(':'));
    match is_evident {
        true => Some(Fit::Evident),
        false if widest > narrowest || is_mutual => Some(Fit::Likely),
        false => is_closed.then_some(Fit::Possible),
    }
}

/// Whether the first rows hold what no list of neighbours does: a neighbour twice, or weights.
fn is_ruled_out(rows: &[Vec<&str>], is_strict: bool) -> bool {
    let has_numeric_heads = rows.iter().filter_map(|row| row.first()).any(|head| is_number(head));
    let is_weight =
        |own: &&str| is_dictionary(own) || is_fraction(own) || is_number(own) && !has_numeric_heads;
    rows.iter().any(|row| {
        let mut seen = HashSet::default();
        row.iter().any(is_weight)
            || !row.iter().skip(usize::from(!is_strict)).all(|name| seen.insert(name))
    })
}

/// In the whole file, whether each neighbour has a row of its own, and whether that lists the node
/// in turn. `None` if a node has two rows.
fn closure(table: Table<'_>, has_colons: bool) -> Option<(bool, bool)> {
    let (mut names, mut heads, mut pairs) = <(Names, HashSet<_>, HashSet<_>)>::default();
    for row in table.rows() {
        let row = row.ok()?;
        let mut members = members(&row, has_colons).into_iter().map(|own| names.index(own) as u32);
        let head = members.next().filter(|&head| heads.insert(head))?;
        pairs.extend(members.map(|other| (head, other)));
    }
    Some((heads.len() == names.all().len(), pairs.iter().all(|&(a, b)| pairs.contains(&(b, a)))))
}

fn sif_fit(table: Table<'_>) -> Option<Fit> {
    if table.options.extension() == "sif" {
        return Some(Fit::Evident);
    }
    let rows: Vec<&Row<'_>> = table.sample.iter().filter(|row| row.width() > 1).collect();
    let relations: HashSet<&str> = rows.iter().map(|row| row.get(1)).collect();
    let sources: HashSet<&str> = rows.iter().map(|row| row.get(0)).collect();
    let targets: HashSet<&str> = rows.iter().flat_map(|row| row.iter().skip(2)).collect();
    let are_numbers = targets.iter().all(|name| is_number(name));
    let is_relation = |name: &&str| {
        !(name.is_empty() || is_number(name) || sources.contains(name) || targets.contains(name))
    };
    let is_alike = sources.iter().all(|name| is_number(name)) == are_numbers
        && !targets.iter().any(|name| is_dictionary(name) || is_fraction(name));
    if !([BLANKS, '\t'].contains(&table.delimiter) && is_alike && relations.iter().all(is_relation))
        || rows.is_empty()
        || rows.iter().any(|row| row.width() == 2)
    {
        return None;
    }
    let is_usual = relations.iter().all(|name| ["pp", "pd", "->", "--", "-"].contains(name));
    let are_few = relations.len() < 2 || !HALF.is_passed(relations.len(), rows.len());
    // "Old Mill Quay" is no triple.
    let are_verbs = relations.iter().all(|name| !name.starts_with(char::is_uppercase));
    // A first row with a relation all its own may be a header.
    let has_header = rows[1..].iter().all(|row| row.get(1) != rows[0].get(1));
    match sources.is_disjoint(&targets) || has_header {
        _ if is_usual || table.options.relation.is_some() => Some(Fit::Evident),
        true => (are_verbs && (are_few || !sources.is_disjoint(&targets))).then_some(Fit::Possible),
        false if !are_few => None,
        false => Some(if are_numbers { Fit::Likely } else { Fit::Plain }),
    }
}

pub(super) fn read(table: Table<'_>, format: Format, has_header: bool) -> Result<Listing> {
    let (mut listing, mut names, mut heads) =
        (table.listing(format), Names::default(), HashSet::default());
    let (is_sif, has_colons) = (format == Format::Sif, has_colons(table));
    let relation = if is_sif { ", a relation" } else { "" };
    listing.layout.push(format!("a node{relation} and its neighbours on each line"));
    for row in table.below(usize::from(has_header)).rows() {
        let row = row?;
        let members = members(&row, has_colons && !is_sif);
        let (node, neighbours) = match (&members[..], is_sif) {
            ([_, _], true) => {
                let expected = "expected a node, a relation and a node";
                return Err(row.error(format!("{expected}, got {}", row.quoted())));
            }
            ([node, relation, neighbours @ ..], true) => {
                listing.relations.enter(relation, None);
                (node, neighbours)
            }
            ([node, neighbours @ ..], _) => (node, neighbours),
            ([], _) => continue,
        };
        let node = names.index(node);
        heads.insert(node);
        // Under a header, a row may fill the columns that it does not need.
        let neighbours = neighbours.iter().filter(|other| !has_header || !is_missing(other));
        neighbours.for_each(|other| listing.push([node, names.index(other)], 1.0, row.line));
    }
    // A code for "no one" would be the best connected node.
    let is_code = |name| {
        has_header
            && whole_number(name).is_some_and(|own| own <= 0 || CODES_FOR_NO_ONE.contains(&own))
    };
    let mut all = names.all().iter().zip(0..);
    if let Some((code, _)) = all.find(|(name, node)| is_code(name) && !heads.contains(node)) {
        let remark = "has no row, and is read as a node; if it means no one, empty its cells";
        listing.remark(format!("{code} {remark}"));
    }
    names.finish(&mut listing);
    Ok(listing)
}
