//! Where an edge table's links start, under any titles and header.

use super::rows::Table;
use super::thresholds::HEADER_ROWS;
use super::top::{Placeholders, Top};
use crate::read::fields::BLANKS;
use crate::read::message::{ReadError, Remark, Result, listed, quoted};
use crate::read::numbers::is_number;
use crate::read::options::Setting;
use crate::read::parts::position_of;
use crate::read::vocabulary::{
    are_placeholders, couple_among, describes_nodes, ends_among, likely_ends_among, weight_among,
};

#[derive(Clone)]
pub(super) struct Header<'a> {
    pub(super) links: Table<'a>,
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

impl<'a> Header<'a> {
    pub(super) fn none(links: Table<'a>) -> Self {
        Self { links, names: Vec::new(), ends: None, is_explicit: false, remark: None, doubt: None }
    }

    /// Counts, or a row of another width, are only a title.
    fn at(top: Top<'a>) -> Self {
        let (mut names, width) = (top.row.names(), top.below.width());
        let are_counts = top.row.iter().all(is_number) && !are_placeholders(&names);
        let is_split = names.len() > width && top.below.delimiter == BLANKS;
        if top.is_over_row_names() {
            names.insert(0, String::new());
        } else if are_counts || names.len() < width || is_split {
            names.clear();
        }
        Self { names, ..Self::none(top.below) }
    }

    /// It is empty for a column that has none.
    pub(super) fn name(&self, column: usize) -> &str {
        self.names.get(column).map_or("", |name| name)
    }

    /// The column that a caller gives by its name, or by its number from 1.
    pub(super) fn column(&self, wanted: &str) -> Result<usize> {
        let (names, width) = (&self.names, self.links.width().max(self.names.len()));
        let by_number = (0..width).find(|column| wanted.parse() == Ok(column + 1));
        let or = if names.is_empty() { String::new() } else { format!(" or {}", listed(names)) };
        let cause = format!("expected a column from 1 to {width}{or}, got {}", quoted(wanted));
        position_of(names, wanted).or(by_number).ok_or(ReadError::new(cause))
    }
}

/// What stands above the links.
pub(super) fn find(table: Table<'_>) -> Header<'_> {
    let (options, top) = (table.options, &table.sample[0]);
    if options.header == Some(false) {
        return Header::none(table);
    } else if let Some(header) = named(table).or_else(|| commented(table)) {
        return header;
    }
    let first_wide = table.sample.iter().position(|row| row.width() > 1).unwrap_or(0);
    let is_name = |column: &String| column.parse::<usize>().is_err();
    if options.header == Some(true) || options.columns.iter().flatten().any(is_name) {
        let is_count = top.width() == 1 && is_number(top.get(0));
        return Header::at(Top::new(table, if is_count { 0 } else { first_wide }));
    }
    guessed(table, first_wide)
}

/// What stands above the links, where no known name shows it.
fn guessed(table: Table<'_>, first_wide: usize) -> Header<'_> {
    let top @ Top { row, below } = Top::new(table, 0);
    let taken_for = |what: &str| {
        Remark::new(format!("{} on line {} was taken for {what}", row.quoted(), row.line))
    };
    let link = |what| Header {
        remark: Some(taken_for(what).advise(Setting::Header(true), "skips it")),
        ..Header::none(table)
    };
    let either = |other| Header {
        doubt: Some(row.error(format!("this may be a link, or {other}"))),
        ..Header::at(top)
    };
    let is_unlike = |&index: &usize| Top::new(table, index).is_unlike_links();
    let unlike = (0..HEADER_ROWS.min(below.sample.len())).take_while(is_unlike).count();
    let under_titles = Top::new(table, unlike.min(first_wide));
    match under_titles.placeholders() {
        Some(Placeholders::Header) => Header::at(under_titles),
        _ if unlike > 0 => {
            let last = Top::new(table, unlike - 1);
            let more = format!(", and so was all down to line {}", last.row.line);
            let what = format!("a header or title{}", if unlike > 1 { &more } else { "" });
            let remark = taken_for(&what).advise(Setting::Header(false), "reads it as a link");
            Header { remark: Some(remark), ..Header::at(last) }
        }
        Some(Placeholders::Either) => either("the names that pandas or R give to columns"),
        Some(Placeholders::Link) => link("a link, though pandas writes such a header"),
        _ if top.has_counts() => either("the numbers of nodes and links"),
        _ if below.sample.is_empty() || row.iter().any(is_number) => Header::none(table),
        _ if top.recurs([0, 1]) => Header::none(table),
        _ if top.starts_a_series([0, 1]) || !top.is_alone_apart() => link("a link"),
        _ => either("a header: its names come nowhere else"),
    }
}

/// The first row whose names are known as those of columns.
fn named(table: Table<'_>) -> Option<Header<'_>> {
    let tops = || (0..table.sample.len().min(HEADER_ROWS)).map(|index| Top::new(table, index));
    let (index, header) = tops().enumerate().find_map(|(at, top)| Some((at, named_at(top)?)))?;
    // Only titles stand above a header, and they do not name nodes.
    let is_title = |top: Top<'_>| !is_number(top.row.get(0)) && !top.recurs([0, 1]);
    tops().take(index).all(is_title).then_some(header)
}

fn named_at(top: Top<'_>) -> Option<Header<'_>> {
    let names = top.row.names();
    // pandas calls a column with no name "0".
    if (0..).zip(&names).any(|(column, name)| is_number(name) && (name != "0" || column < 2)) {
        return None;
    }
    let explicit = ends_among(&names).filter(|&ends| names.len() > 2 || !top.recurs(ends));
    let ends = explicit.or_else(|| likely_ends_among(&names).filter(|&ends| !top.recurs(ends)));
    if ends.is_none() {
        let first = couple_among(&names).or(describes_nodes(&names).then_some(0))?;
        // "gene1" and "gene2" are nodes if "gene7" is one.
        if top.below.sample.is_empty() || top.starts_a_series([first, first + 1]) {
            return None;
        }
    }
    let shift = usize::from(top.is_over_row_names());
    let names = [vec![String::new(); shift], names].concat();
    let ends = ends.map(|ends| ends.map(|end| end + shift));
    Some(Header { names, ends, is_explicit: explicit.is_some(), ..Header::none(top.below) })
}

/// A header such as SNAP's or STRING's, in the last comment above the links.
fn commented(table: Table<'_>) -> Option<Header<'_>> {
    let names = table.commented_names().filter(|_| table.options.header.is_none())?;
    let of_string = weight_among(&names).and(likely_ends_among(&names));
    // Prose such as "links from A to B" has the words, but not side by side.
    let ends = ends_among(&names).or(of_string).filter(|[from, to]| from.abs_diff(*to) == 1)?;
    Some(Header { names, ends: Some(ends), is_explicit: true, ..Header::none(table) })
}
