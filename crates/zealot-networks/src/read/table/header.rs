//! Where an edge table's links start, under any titles and header.

use std::borrow::Cow;

use super::rows::{HEADER_ROWS, Table};
use super::survey::survey;
use crate::read::fields::{BLANKS, Row, Rows};
use crate::read::message::{ReadError, Remark};
use crate::read::numbers::{is_missing, is_number, whole_number};
use crate::read::options::Setting;
use crate::read::vocabulary::{
    are_placeholders, couple_among, describes_nodes, ends_among, likely_ends_among,
};

#[derive(Debug, Clone, Default)]
pub(super) struct Header {
    /// The sample's first row of links.
    pub(super) first_row: usize,
    /// The columns' names, if they have any. That of R's row names is empty.
    pub(super) names: Vec<String>,
    /// The columns that are named as the two ends.
    pub(super) ends: Option<[usize; 2]>,
    /// Whether those names are beyond doubt, as "source" and "target" are.
    pub(super) is_explicit: bool,
    pub(super) remark: Option<Remark>,
}

/// What stands above the links. If the first row may well be either a header or a link, both, with
/// the reason.
pub(super) fn find(table: &Table<'_>) -> Result<Header, Box<([Header; 2], ReadError)>> {
    let (options, top) = (table.options, &table.sample[0]);
    if options.header == Some(false) {
        return Ok(Header::default());
    } else if let Some(header) = named(table).or_else(|| commented(table)) {
        return Ok(header);
    }
    let first_wide = table.sample.iter().position(|row| row.width() > 1).unwrap_or(0);
    let names_columns =
        options.columns.iter().flatten().any(|column| column.parse::<usize>().is_err());
    if options.header == Some(true) || names_columns {
        let is_count = top.width() == 1 && is_number(top.get(0));
        return Ok(at(table, if is_count { 0 } else { first_wide }));
    }
    let as_link = |text: String| {
        let remark = Remark::new(format!(
            "{} on line {} was taken for a link{text}",
            top.quoted(),
            top.line
        ));
        Header {
            remark: Some(remark.advise(Setting::Header(true), "skips it")),
            ..Header::default()
        }
    };
    let either = |other: &str| {
        let doubt = top.error(format!("this may be a link, or {other}"));
        Err(Box::new(([at(table, 0), Header::default()], doubt)))
    };
    let skipped = unlike_rows(table);
    match generated(table, skipped.min(first_wide)) {
        Some(Generated::Header) => Ok(at(table, skipped.min(first_wide))),
        Some(Generated::Either) if skipped == 0 => {
            either("the names that pandas or R give to columns")
        }
        Some(Generated::Link) if skipped == 0 => {
            Ok(as_link(", though pandas writes such a header".into()))
        }
        _ if skipped > 0 => {
            let more = if skipped > 1 {
                format!(", and so was all down to line {}", table.sample[skipped - 1].line)
            } else {
                String::new()
            };
            let remark = Remark::new(format!(
                "{} on line {} was taken for a header or title{more}",
                top.quoted(),
                top.line
            ));
            Ok(Header {
                remark: Some(remark.advise(Setting::Header(false), "reads it as a link")),
                ..at(table, skipped - 1)
            })
        }
        _ if has_counts(table) => either("the numbers of nodes and links"),
        _ if table.sample.len() > 1
            && !top.fields.iter().any(|field| is_number(field))
            && !recurs(table, 0, [0, 1]) =>
        {
            if !recurs_as(table, 0, [0, 1], series) && is_alone_apart(table) {
                either("a header: its names come nowhere else")
            } else {
                Ok(as_link(String::new()))
            }
        }
        _ => Ok(Header::default()),
    }
}

/// The header in the sample's row `index`. A row of another width is only a title.
fn at(table: &Table<'_>, index: usize) -> Header {
    let mut names = table.sample[index].names();
    if has_row_names(table, index) {
        names.insert(0, String::new());
    } else if names.iter().all(|name| is_number(name)) && !are_placeholders(&names)
        || names.len() < table.width_from(index + 1)
        || names.len() > table.width_from(index + 1) && table.delimiter == BLANKS
    {
        names.clear();
    }
    Header { first_row: index + 1, names, ..Header::default() }
}

/// R puts a name before each row, and nothing above those names.
fn has_row_names(table: &Table<'_>, index: usize) -> bool {
    let (header, body) = (&table.sample[index], &table.sample[index + 1..]);
    if body.is_empty()
        || header.width() < 2
        || body.iter().any(|row| row.width() != header.width() + 1)
    {
        return false;
    }
    let columns = survey(table, index + 1, body.len());
    let [names, from, to, ..] = &columns[..] else { return false };
    // Without quotes, the field too many could be a weight, or half of one.
    let is_quoted = header.starts_quoted
        && body[0].starts_quoted
        && (names.is_whole() || names.shared(from) == 0);
    let are_ends = from.is_text() && to.is_text()
        || names.self_links(from) > 0
        || body.len() > 2 && from.is_end_with(to);
    let is_counted = table.delimiter != ',' && names.counts_rows() && are_ends;
    names.is_unique()
        && !to.has_fractions()
        && (is_quoted || is_counted && !is_number(header.get(0)))
}

/// Whether a later row that is no copy of the sample's row `index` has a field like one of its own.
fn recurs_as(
    table: &Table<'_>,
    index: usize,
    columns: [usize; 2],
    key: fn(&str) -> Cow<'_, str>,
) -> bool {
    let row = &table.sample[index];
    let own = columns.map(|column| key(row.get(column)));
    let (mut rows, mut later) = (table.rows_from(index + 1), Row::default());
    while rows.advance(&mut later) == Ok(true) {
        let mut fields =
            columns.iter().map(|&column| later.get(column)).filter(|field| !field.is_empty());
        if fields.any(|field| own.contains(&key(field))) && later.fields != row.fields {
            return true;
        }
    }
    false
}

fn recurs(table: &Table<'_>, index: usize, columns: [usize; 2]) -> bool {
    recurs_as(table, index, columns, |field| field.into())
}

/// What the names of a series have in common: "gene1" and "gene17", "team a" and "team b".
fn series(name: &str) -> Cow<'_, str> {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let before_last = name.strip_suffix(char::is_alphabetic);
    match before_last.filter(|start| !start.ends_with(char::is_alphanumeric)) {
        Some(start) => format!("{start}a").into(),
        None if stem.len() < name.len() => format!("{stem}0").into(),
        None => name.into(),
    }
}

/// Whether no other link is apart from the rest, as the first would be.
fn is_alone_apart(table: &Table<'_>) -> bool {
    let [from, to, ..] = &survey(table, 1, usize::MAX)[..] else { return false };
    let is_leaf = |cell| from.count(cell) + to.count(cell) == 1;
    from.cells.len() > 4 && !from.beside(to).any(|(a, b)| is_leaf(a) && is_leaf(b))
}

/// The row whose names are known as those of columns.
fn named(table: &Table<'_>) -> Option<Header> {
    // Only titles stand above a header, and they do not name nodes.
    let is_top = |index| {
        (0..index)
            .all(|title| !is_number(table.sample[title].get(0)) && !recurs(table, title, [0, 1]))
    };
    table.sample.iter().take(HEADER_ROWS).enumerate().find_map(|(index, row)| {
        let names = row.names();
        // pandas calls a column with no name "0".
        if names
            .iter()
            .enumerate()
            .any(|(column, name)| is_number(name) && (name != "0" || column < 2))
        {
            return None;
        }
        let explicit =
            ends_among(&names).filter(|&ends| names.len() > 2 || !recurs(table, index, ends));
        let ends = explicit
            .or_else(|| likely_ends_among(&names).filter(|&ends| !recurs(table, index, ends)));
        // "gene1" and "gene2" are nodes if "gene7" is one.
        let is_header = |&first: &usize| !recurs_as(table, index, [first, first + 1], series);
        let is_known = || {
            couple_among(&names)
                .or(describes_nodes(&names).then_some(0))
                .filter(is_header)
                .is_some()
        };
        if !(ends.is_some() || index + 1 < table.sample.len() && is_known()) || !is_top(index) {
            return None;
        }
        let shift = usize::from(has_row_names(table, index));
        let names = [vec![String::new(); shift], names].concat();
        let ends = ends.map(|ends| ends.map(|end| end + shift));
        Some(Header {
            first_row: index + 1,
            names,
            ends,
            is_explicit: explicit.is_some(),
            remark: None,
        })
    })
}

/// A header such as SNAP's, in the last comment above the links.
fn commented(table: &Table<'_>) -> Option<Header> {
    let line = table
        .preamble()
        .last()
        .filter(|_| table.options.header.is_none() && !table.has_hashtags())?;
    let names = Rows::new(line.trim_start_matches(['#', '%', '/', ' ']), table.delimiter)
        .next()?
        .ok()?
        .names();
    // Prose such as "links from A to B" has the words, but not side by side.
    let ends = ends_among(&names)
        .filter(|ends| names.len() == table.sample[0].width() && ends[0].abs_diff(ends[1]) == 1)?;
    Some(Header { first_row: 0, names, ends: Some(ends), is_explicit: true, remark: None })
}

/// The number of rows at the top that cannot be links like the last ones.
fn unlike_rows(table: &Table<'_>) -> usize {
    let sample = &table.sample;
    let is_unlike = |&index: &usize| {
        let (row, body) = (&sample[index], &sample[(index + 1).max(sample.len() / 2)..]);
        let is_numeric = |column| body.iter().all(|link| is_number(link.get(column)));
        let differs = |column| !is_number(row.get(column)) && is_numeric(column);
        let is_word = |column| {
            !is_missing(row.get(column))
                && !row.get(column).starts_with(|c: char| c.is_ascii_digit())
        };
        let stands_out = row.width() == 1
            || row.width() == 2 && differs(2)
            || differs(0) && is_numeric(1)
            || (if body.len() > 1 { 0 } else { 2 }..row.width())
                .any(|column| is_word(column) && differs(column));
        let first = usize::from(row.get(0).is_empty());
        // "Old Mill Quay 2" is a link whose name lacks quotes.
        let is_split_link = || {
            table.delimiter == BLANKS
                && row.width() > 3
                && is_number(row.get(row.width() - 1))
                && body.iter().any(|link| {
                    row.fields[2..row.width() - 1]
                        .iter()
                        .any(|word| [link.get(0), link.get(1)].contains(&word.as_ref()))
                })
        };
        !is_number(row.get(first))
            && stands_out
            && !is_split_link()
            && !recurs(table, index, [first, first + 1])
    };
    (0..HEADER_ROWS.min(sample.len() - 1)).take_while(is_unlike).count()
}

enum Generated {
    Header,
    Either,
    Link,
}

/// What a row is that pandas or R may have written for want of names, such as 0,1 or "V1","V2".
fn generated(table: &Table<'_>, index: usize) -> Option<Generated> {
    let (row, body) = (&table.sample[index], &table.sample[index + 1..]);
    let has_corner = row.get(0).is_empty() && body.iter().all(|link| !link.get(0).is_empty());
    let is_text = |field: &str| !is_number(field) && !field.is_empty();
    if body.is_empty() || row.width() < 2 {
        return None;
    } else if has_corner && row.width() > 2 || has_row_names(table, index) {
        return Some(Generated::Header);
    } else if !are_placeholders(&row.fields)
        || row.get(0) == "1"
        || table.width_from(index + 1) != row.width()
    {
        return None;
    } else if row.get(0) != "0" {
        let is_over_numbers =
            (0..row.width()).any(|column| body.iter().all(|link| is_number(link.get(column))));
        let is_link_too = body.iter().any(|link| link.fields == row.fields);
        return match (is_over_numbers || is_link_too, row.starts_quoted) {
            (true, _) => Some(Generated::Header),
            (false, true) => Some(Generated::Either),
            (false, false) => None,
        };
    }
    let names_are_text = (0..2).any(|column| body.iter().all(|link| is_text(link.get(column))));
    let has_attributes = row.width() > 2 && body.iter().all(|link| link.get(2).starts_with('{'));
    let has_floats = row.width() > 2 && body.iter().all(|link| link.get(2).contains('.'));
    // A program that writes 3.0 or 0.123456789 would not have written a weight of 2.
    let is_machine_made =
        body.iter().any(|link| link.get(2).ends_with(".0") || link.get(2).len() > 8);
    if names_are_text || has_attributes || row.starts_quoted && !body[0].starts_quoted {
        Some(Generated::Header)
    } else if table.delimiter == BLANKS {
        None
    } else if has_floats && is_machine_made {
        Some(Generated::Header)
    } else if table.preamble().next().is_some() {
        None
    } else {
        let has_zero = |link: Row<'_>| link.get(0) == "0" || link.get(1) == "0";
        let is_chain = body
            .iter()
            .zip(1..)
            .take(2)
            .all(|(link, node)| link.fields == [node, node + 1].map(|node| node.to_string()));
        let is_odd =
            row.width() > 2 || !is_chain && !table.rows_from(index + 1).flatten().any(has_zero);
        // If the link 0,1 comes again, it makes no difference.
        let is_again = body.iter().any(|link| link.fields == row.fields);
        (!is_again).then_some(if is_odd { Generated::Either } else { Generated::Link })
    }
}

/// Some programs put the number of nodes on the first line, with or without that of links.
fn has_counts(table: &Table<'_>) -> bool {
    let (top, body) = (&table.sample[0], &table.sample[1..]);
    let counts: Option<Vec<usize>> =
        top.fields.iter().map(|field| whole_number(field)?.try_into().ok()).collect();
    let (nodes, links) = match counts.as_deref() {
        Some([_]) => return !body.is_empty() && body.iter().all(|row| row.width() > 1),
        Some(&[nodes, links]) => (nodes, links),
        Some(&[nodes, again, links]) if nodes == again => (nodes, links),
        _ => return false,
    };
    // The length of the file rules out most counts at no cost.
    let is_in_range = links > 3 && (links..links.saturating_mul(200)).contains(&table.text.len());
    if !is_in_range || table.rows_from(1).take(links + 1).count() != links {
        return false;
    }
    let [from, to, ..] = &survey(table, 1, usize::MAX)[..] else { return false };
    let (seen, greatest) =
        (from.distinct() + to.distinct() - from.shared(to), from.greatest().max(to.greatest()));
    seen == nodes
        || seen < nodes
            && greatest <= nodes as i64
            && (links as i64 > greatest || top.width() != body[0].width())
}
