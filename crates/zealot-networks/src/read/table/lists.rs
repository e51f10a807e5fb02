//! Rows that give a node and then its neighbours: adjacency lists, and SIF with its relations.

use foldhash::HashSet;

use super::names::Names;
use super::reading::{Fit, Reading};
use super::rows::Table;
use super::thresholds::{FEW_ROWS, HALF};
use super::{edges, header::Header};
use crate::read::fields::{BLANKS, Row};
use crate::read::format::Format;
use crate::read::listing::Listing;
use crate::read::message::Result;
use crate::read::numbers::{is_missing, is_number, whole_number};
use crate::read::options::Setting;

pub(super) fn readings<'a>(table: &'a Table<'a>, header: &Header) -> Vec<Reading<'a>> {
    let sif = sif_fit(table);
    let scored = sif.and_then(|_| edges::with_scores(table));
    let sif = if scored.is_some() { Some(Fit::Likely) } else { sif };
    // A relation's name would be everybody's neighbour.
    let adjacency = if sif >= Some(Fit::Likely) { None } else { adjacency_fit(table) };
    let layouts =
        [(Format::AdjacencyList, "an adjacency list", adjacency), (Format::Sif, "SIF", sif)];
    let reading = |(format, what, fit): (Format, &str, Option<Fit>)| {
        let (mut fit, mut settings, mut first_row) =
            (fit?, vec![Setting::Format(format)], first_row(table));
        // A header would make an edge table look ragged. A single word is more likely a node.
        if fit < Fit::Evident && header.first_row > 0 && header.doubt.is_none() {
            fit = Fit::Possible;
            if table.sample[0].width() > 1 && first_row == 0 {
                settings.push(Setting::Header(true));
                first_row = 1;
            }
        }
        Some(Reading::new(fit, what, settings, move || read(table, format, first_row)))
    };
    scored.into_iter().chain(layouts.into_iter().filter_map(reading)).collect()
}

/// Lists have no header, unless the caller says so.
pub(super) fn first_row(table: &Table<'_>) -> usize {
    usize::from(table.options.header == Some(true))
}

/// Whether the rows are written as in "a: b, c".
fn has_colons(table: &Table<'_>) -> bool {
    let has_colon =
        |row: &Row<'_>| row.get(0).ends_with(':') || row.get(0).contains(": ") || row.get(1) == ":";
    table.sample.iter().all(has_colon)
}

/// A row's node, and then its neighbours.
fn members<'r>(row: &'r Row<'_>, has_colons: bool) -> Vec<&'r str> {
    let fields = row.fields.iter().map(|field| field.as_ref());
    if !has_colons {
        return fields.filter(|field| !field.is_empty()).collect();
    }
    let parts = fields.flat_map(|field| field.split([':', ',']));
    parts
        .map(|part| part.trim_matches([' ', '[', ']', '\'']))
        .filter(|part| !part.is_empty())
        .collect()
}

fn adjacency_fit(table: &Table<'_>) -> Option<Fit> {
    let (sample, has_colons) = (&table.sample, has_colons(table));
    let rows = Vec::from_iter(sample.iter().map(|row| members(row, has_colons)));
    let is_from_networkx = table.preamble().nth(1).is_some_and(|line| line.starts_with("# GMT "));
    let is_named_so = ["adjlist", "adj"].contains(&&*table.options.extension());
    if is_from_networkx || is_named_so && !is_ruled_out(&rows, false) {
        return Some(Fit::Evident);
    }
    let widths = || rows.iter().map(Vec::len);
    let (narrowest, widest) = (widths().min()?, widths().max()?);
    let closure = || closure(table, has_colons);
    if widest < 2 || widest == 2 && !has_colons && widths().skip(1).all(|width| width == 2) {
        return None;
    } else if widest == 2 && !has_colons {
        // An edge list may give its isolated nodes on lines of their own, but a title is no node.
        let is_complete = sample[0].width() == 2
            && !is_ruled_out(&rows, true)
            && closure().is_some_and(|(is_closed, _)| is_closed);
        return Some(if is_complete { Fit::Evident } else { Fit::Possible });
    }
    let (is_closed, is_mutual) = (!is_ruled_out(&rows, true)).then(closure)??;
    // Rows of two and three fields may be links of which some lack their weight.
    let is_ragged = narrowest == 1 || widest > narrowest + 1;
    let has_words = !is_number(sample[0].get(0)) && widest > narrowest;
    let is_evident = is_mutual && sample.len() > FEW_ROWS
        || is_closed && (is_ragged || has_words || has_colons)
        || has_colons && sample.iter().all(|row| row.get(0).ends_with(':'));
    match is_evident {
        true => Some(Fit::Evident),
        false if widest > narrowest || is_mutual => Some(Fit::Likely),
        false => is_closed.then_some(Fit::Possible),
    }
}

/// Whether the first rows hold what no list of neighbours does: a neighbour twice, or weights.
fn is_ruled_out(rows: &[Vec<&str>], is_strict: bool) -> bool {
    let rows = Vec::from_iter(rows.iter().filter(|row| !row.is_empty()));
    let is_distinct = |names: &[&str]| names.iter().collect::<HashSet<_>>().len() == names.len();
    let heads: Vec<&str> = rows.iter().map(|row| row[0]).collect();
    let has_numeric_heads = heads.iter().any(|head| is_number(head));
    let is_weight = |field: &&str| {
        field.starts_with('{')
            || is_number(field) && (whole_number(field).is_none() || !has_numeric_heads)
    };
    rows.iter()
        .any(|row| row.iter().any(is_weight) || !is_distinct(&row[usize::from(!is_strict)..]))
        || is_strict && !is_distinct(&heads)
}

/// In the whole file, whether each neighbour has a row of its own, and whether that lists the node
/// in turn. `None` if a node has two rows.
fn closure(table: &Table<'_>, has_colons: bool) -> Option<(bool, bool)> {
    let (mut names, mut heads, mut pairs) =
        (Names::default(), HashSet::default(), HashSet::default());
    for row in table.rows_from(0) {
        let row = row.ok()?;
        let mut members =
            members(&row, has_colons).into_iter().map(|name| names.index(name) as u32);
        let head = members.next().filter(|&head| heads.insert(head))?;
        pairs.extend(members.map(|other| (head, other)));
    }
    Some((heads.len() == names.all().len(), pairs.iter().all(|&(a, b)| pairs.contains(&(b, a)))))
}

fn sif_fit(table: &Table<'_>) -> Option<Fit> {
    if table.options.extension() == "sif" {
        return Some(Fit::Evident);
    }
    let rows: Vec<&Row<'_>> = table.sample.iter().filter(|row| row.width() > 1).collect();
    let relations: HashSet<&str> = rows.iter().map(|row| row.get(1)).collect();
    let sources: HashSet<&str> = rows.iter().map(|row| row.get(0)).collect();
    let targets: HashSet<&str> =
        rows.iter().flat_map(|row| row.fields.iter().skip(2)).map(|field| field.as_ref()).collect();
    let is_relation = |name: &&str| {
        !(name.is_empty() || is_number(name) || sources.contains(name) || targets.contains(name))
    };
    let is_alike = sources.iter().all(|name| is_number(name))
        == targets.iter().all(|name| whole_number(name).is_some())
        && !targets
            .iter()
            .any(|name| name.starts_with('{') || is_number(name) && whole_number(name).is_none());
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
    let are_numbers = targets.iter().all(|name| is_number(name));
    // A first row with a relation all its own may be a header.
    let has_header = rows[1..].iter().all(|row| row.get(1) != rows[0].get(1));
    match sources.is_disjoint(&targets) || has_header {
        _ if is_usual || table.options.relation.is_some() => Some(Fit::Evident),
        true => (are_verbs && (are_few || !sources.is_disjoint(&targets))).then_some(Fit::Possible),
        false if !are_few => None,
        false => Some(if are_numbers { Fit::Likely } else { Fit::Plain }),
    }
}

pub(super) fn read(table: &Table<'_>, format: Format, first_row: usize) -> Result<Listing> {
    let (mut listing, mut names) = (table.listing(format), Names::default());
    let mut heads = HashSet::default();
    let (is_sif, has_colons) = (format == Format::Sif, has_colons(table));
    let relation = if is_sif { ", a relation" } else { "" };
    listing.layout.push(format!("a node{relation} and its neighbours on each line"));
    for row in table.rows_from(first_row) {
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
        let neighbours = neighbours.iter().filter(|other| first_row == 0 || !is_missing(other));
        neighbours.for_each(|other| listing.push([node, names.index(other)], 1.0, row.line));
    }
    // Surveys code "no one" so, and such a node would be the best connected.
    let is_code = |&(node, name): &(usize, &String)| {
        first_row > 0
            && whole_number(name).is_some_and(|code| code <= 0 || [99, 999].contains(&code))
            && !heads.contains(&node)
    };
    if let Some((_, code)) = names.all().iter().enumerate().find(is_code) {
        listing.remark(format!(
            "{code} has no row, and is read as a node; if it means no one, empty its cells"
        ));
    }
    names.finish(&mut listing);
    Ok(listing)
}
