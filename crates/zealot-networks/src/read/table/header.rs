//! Where an edge table's links start, under any titles and header.

use super::rows::{HEADER_ROWS, Table};
use super::top::{Placeholders, Top, unlike_rows};
use crate::read::fields::BLANKS;
use crate::read::message::{ReadError, Remark};
use crate::read::numbers::is_number;
use crate::read::options::Setting;
use crate::read::vocabulary::{
    are_placeholders, couple_among, describes_nodes, ends_among, likely_ends_among, weight_among,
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
    /// Why the first row may as well be a link.
    pub(super) doubt: Option<ReadError>,
}

/// What stands above the links.
pub(super) fn find(table: &Table<'_>) -> Header {
    let (options, top) = (table.options, &table.sample[0]);
    if options.header == Some(false) {
        return Header::default();
    } else if let Some(header) = named(table).or_else(|| commented(table)) {
        return header;
    }
    let first_wide = table.sample.iter().position(|row| row.width() > 1).unwrap_or(0);
    let names_columns =
        options.columns.iter().flatten().any(|column| column.parse::<usize>().is_err());
    if options.header == Some(true) || names_columns {
        let is_count = top.width() == 1 && is_number(top.get(0));
        return at(table, if is_count { 0 } else { first_wide });
    }
    guessed(table, first_wide)
}

/// What stands above the links, where no known name shows it.
fn guessed(table: &Table<'_>, first_wide: usize) -> Header {
    let (row, top) = (&table.sample[0], Top::new(table, 0));
    let taken_for = |what: &str| {
        Remark::new(format!("{} on line {} was taken for {what}", row.quoted(), row.line))
    };
    let link = |what| Header {
        remark: Some(taken_for(what).advise(Setting::Header(true), "skips it")),
        ..Header::default()
    };
    let either = |other| Header {
        doubt: Some(row.error(format!("this may be a link, or {other}"))),
        ..at(table, 0)
    };
    let is_words = table.sample.len() > 1 && !row.fields.iter().any(|field| is_number(field));

    let unlike = unlike_rows(table);
    let under_titles = unlike.min(first_wide);
    match (Top::new(table, under_titles).placeholders(), unlike) {
        (Some(Placeholders::Header), _) => at(table, under_titles),
        (_, 1..) => {
            let last = table.sample[unlike - 1].line;
            let more = if unlike > 1 {
                format!(", and so was all down to line {last}")
            } else {
                String::new()
            };
            let remark = taken_for(&format!("a header or title{more}"))
                .advise(Setting::Header(false), "reads it as a link");
            Header { remark: Some(remark), ..at(table, unlike - 1) }
        }
        (Some(Placeholders::Either), 0) => either("the names that pandas or R give to columns"),
        (Some(Placeholders::Link), 0) => link("a link, though pandas writes such a header"),
        _ if top.has_counts() => either("the numbers of nodes and links"),
        _ if !is_words || top.recurs([0, 1]) => Header::default(),
        _ if top.starts_a_series([0, 1]) || !top.is_alone_apart() => link("a link"),
        _ => either("a header: its names come nowhere else"),
    }
}

/// The header in the sample's row `index`. Counts, or a row of another width, are only a title.
fn at(table: &Table<'_>, index: usize) -> Header {
    let (mut names, width) = (table.sample[index].names(), table.width_from(index + 1));
    let are_counts = names.iter().all(|name| is_number(name)) && !are_placeholders(&names);
    if Top::new(table, index).is_over_row_names() {
        names.insert(0, String::new());
    } else if are_counts || names.len() < width || names.len() > width && table.delimiter == BLANKS
    {
        names.clear();
    }
    Header { first_row: index + 1, names, ..Header::default() }
}

/// The first row whose names are known as those of columns.
fn named(table: &Table<'_>) -> Option<Header> {
    // Only titles stand above a header, and they do not name nodes.
    let is_title = |index: usize| {
        !is_number(table.sample[index].get(0)) && !Top::new(table, index).recurs([0, 1])
    };
    let under_titles = |index| named_at(table, index).filter(|_| (0..index).all(is_title));
    (0..table.sample.len().min(HEADER_ROWS)).find_map(under_titles)
}

fn named_at(table: &Table<'_>, index: usize) -> Option<Header> {
    let (names, top) = (table.sample[index].names(), Top::new(table, index));
    // pandas calls a column with no name "0".
    if (0..).zip(&names).any(|(column, name)| is_number(name) && (name != "0" || column < 2)) {
        return None;
    }
    let explicit = ends_among(&names).filter(|&ends| names.len() > 2 || !top.recurs(ends));
    let ends = explicit.or_else(|| likely_ends_among(&names).filter(|&ends| !top.recurs(ends)));
    if ends.is_none() {
        let first = couple_among(&names).or(describes_nodes(&names).then_some(0))?;
        // "gene1" and "gene2" are nodes if "gene7" is one.
        if index + 1 == table.sample.len() || top.starts_a_series([first, first + 1]) {
            return None;
        }
    }
    let shift = usize::from(top.is_over_row_names());
    Some(Header {
        first_row: index + 1,
        names: [vec![String::new(); shift], names].concat(),
        ends: ends.map(|ends| ends.map(|end| end + shift)),
        is_explicit: explicit.is_some(),
        ..Header::default()
    })
}

/// A header such as SNAP's or STRING's, in the last comment above the links.
fn commented(table: &Table<'_>) -> Option<Header> {
    let names = table.commented_names().filter(|_| table.options.header.is_none())?;
    // Prose such as "links from A to B" has the words, but not side by side.
    let of_string = || weight_among(&names).and(likely_ends_among(&names));
    let ends =
        ends_among(&names).or_else(of_string).filter(|ends| ends[0].abs_diff(ends[1]) == 1)?;
    Some(Header { names, ends: Some(ends), is_explicit: true, ..Header::default() })
}
