//! A table with one link on each row.

use super::Table;
use super::columns::Columns;
use super::names::Names;
use crate::read::fields::{BLANKS, Row, Rows, is_comment};
use crate::read::listing::{Direction, Listing, counted};
use crate::read::weights::{is_number, plain_name};
use crate::read::{Format, Result, quoted};

fn konect_kind(line: &str) -> Option<&str> {
    line.strip_prefix('%')?
        .split_whitespace()
        .next()
        .filter(|kind| ["sym", "asym", "bip"].contains(kind))
}

pub(super) fn is_konect(line: &str) -> bool {
    konect_kind(line).is_some()
}

/// The weight in attributes as NetworkX writes them, such as {'weight': 2.5}.
fn networkx_weight(row: &Row<'_>) -> Option<String> {
    let attributes = row.fields[2..].join(" ");
    let value = attributes.split_once("'weight':")?.1.split([',', '}']).next()?.trim();
    Some(value.rsplit('(').next()?.trim_end_matches(')').to_owned())
}

pub(super) fn read(table: &Table<'_>) -> Result<Listing> {
    let Columns { first_row, header, ends, weight, notices } = Columns::find(table)?;
    let is_list = table.delimiter == BLANKS || table.delimiter == '\t';
    let mut listing = table.listing(if is_list { Format::EdgeList } else { Format::Csv });
    listing.notices = notices;
    let kind = table.preamble().find_map(konect_kind);
    let says = |start| table.preamble().any(|line| line.starts_with(start));
    if kind.is_some() || says("# Directed") || says("# Undirected") {
        listing.direction = Direction::stated(kind == Some("asym") || says("# Directed"));
    }
    let type_column = header.iter().position(|name| plain_name(name) == "type");
    let widths = table.sample[first_row..].iter().map(|row| row.fields.len());
    let width = if header.is_empty() {
        widths.filter(|&width| width > 1).min().unwrap_or(2)
    } else {
        header.len()
    };
    let mut names = Names::default();
    for row in table.rows_from(first_row) {
        let row = row?;
        if row.fields == header {
            continue;
        }
        let has_attributes = header.is_empty() && row.get(2).starts_with('{');
        // A field too many may be a split name, half a decimal number, or due to R's row names.
        let is_shifted = !header.is_empty() && is_number(row.get(width));
        let is_too_wide = !row.get(width).is_empty()
            && (table.delimiter == ',' || weight.is_none() || is_shifted);
        if is_too_wide && !has_attributes && !(table.options.unweighted && header.is_empty()) {
            let found = row.fields.len();
            return Err(row.error(format!(
                "this row has {found} fields where others have {width}; give every link a weight or none, and quote a \
                 field that holds the delimiter"
            )));
        }
        let mut end = |side: usize| match row.get(ends[side]) {
            "" => {
                Err(row.error(format!("expected two nodes, got {}", quoted(&row.fields.join(" ")))))
            }
            name if name.contains('\n') => {
                Err(row.error("a name runs over a line end; is a quote not closed?"))
            }
            name if kind == Some("bip") => Ok(names.index(&format!("{}{name}", ["L", "R"][side]))),
            name => Ok(names.index(name)),
        };
        let pair = [end(0)?, end(1)?];
        if let Some(column) = type_column {
            listing.direction = match row.get(column).to_lowercase().as_str() {
                "directed" => Direction::OneWay,
                "undirected" => Direction::BothWays,
                _ => Direction::Unstated,
            };
        }
        match weight {
            Some(_) if has_attributes => {
                listing.add(pair, networkx_weight(&row).as_deref(), row.line)?
            }
            _ => listing.add(pair, weight.map(|column| row.get(column)), row.line)?,
        }
    }
    names.finish(&mut listing);
    refuse_counts(table, &listing)?;
    add_doubts(table, &mut listing, width);
    if kind == Some("bip") {
        listing.notices.push(
            "the network is bipartite, so its two sides are named L1, L2, … and R1, R2, …".into(),
        );
    }
    Ok(listing)
}

/// Some programs put the numbers of nodes and of links on the first line.
fn refuse_counts(table: &Table<'_>, listing: &Listing) -> Result<()> {
    let (top, Some((first, rest))) = (&table.sample[0], listing.entries.split_first()) else {
        return Ok(());
    };
    let has_counts = top.fields == [(listing.node_count - 1).to_string(), rest.len().to_string()];
    if has_counts
        && table.options.header.is_none()
        && rest.len() > 3
        && !rest.iter().any(|link| link.ends.contains(&first.ends[1]))
    {
        return Err(top.error("this may be a link, or the numbers of nodes and links; --header no or --header yes settles it"));
    }
    Ok(())
}

fn add_doubts(table: &Table<'_>, listing: &mut Listing, width: usize) {
    let links = listing.entries.len();
    if links > 0
        && listing
            .entries
            .iter()
            .all(|link| link.weight.fract() == 0.0 && (5e8..3e9).contains(&link.weight))
    {
        listing.notices.push("the weights look like timestamps; --unweighted ignores them".into());
    }
    let declared = table.preamble().skip_while(|line| !is_konect(line)).nth(1);
    let declared =
        declared.and_then(|line| line[1..].split_whitespace().next()?.parse::<usize>().ok());
    if let Some(declared) = declared.filter(|&declared| declared != links) {
        listing
            .notices
            .push(format!("the header declares {declared} links, and the file lists {links}"));
    }
    if table.delimiter != BLANKS && !table.rows.has_hashtags {
        let is_like_a_row = |line: &&str| {
            let row = line
                .strip_prefix(['#', '%'])
                .filter(|rest| rest.starts_with(char::is_alphanumeric));
            row.and_then(|row| Rows::new(row, table.delimiter).next()?.ok())
                .is_some_and(|row| row.fields.len() == width)
        };
        let skipped =
            table.text.lines().filter(|line| is_comment(line)).filter(is_like_a_row).count();
        listing.notices.extend((skipped > 0).then(|| {
            format!(
                "{} starting with # or % skipped as comments; quote a name that starts so",
                counted(skipped, "row")
            )
        }));
    }
}
