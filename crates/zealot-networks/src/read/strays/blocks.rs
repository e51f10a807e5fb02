//! Rows that blank ones set off from the links, such as a note, a table of the nodes, or
//! a second table under the same header.

use std::ops::RangeInclusive;

use foldhash::HashSet;

use crate::read::listing::{Entry, Listing};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::numbers::is_number;
use crate::read::options::Setting;
use crate::read::table::HALF;
use crate::read::vocabulary::is_total;

/// With more blank rows than this, they only space the links out.
const MAX_GAPS: usize = 8;
/// Fewer rows cannot show that they give each node one trait.
const LEAST_TRAITS: usize = 3;

pub(in crate::read) fn check(text: &str, listing: &Listing) -> Result<()> {
    if listing.matrix.is_some() {
        return Ok(());
    }
    let entries = &listing.entries[..];
    let is_apart = |&at: &usize| entries[at].line > entries[at - 1].line + 1;
    let skips: Vec<usize> = (1..entries.len()).filter(is_apart).collect();
    if skips.is_empty() {
        return Ok(());
    }
    let blanks: Vec<u32> =
        (1..).zip(text.lines()).filter(|line| is_blank(line.1)).map(|line| line.0).collect();
    let blank_before = |at: usize| {
        let next = blanks.get(blanks.partition_point(|&line| line < entries[at - 1].line))?;
        (*next < entries[at].line).then_some((at, *next as usize))
    };
    let gaps: Vec<(usize, usize)> = skips.into_iter().filter_map(blank_before).collect();
    if gaps.len() > MAX_GAPS || HALF.is_met(gaps.len(), entries.len()) {
        return Ok(());
    }
    let ends = gaps.iter().map(|gap| gap.0).skip(1).chain([entries.len()]);
    let line_of = |at: usize| entries[at].line as usize;
    let top: Vec<&str> = text.lines().take(line_of(0) - 1).filter(|line| !is_blank(line)).collect();
    let is_foreign = |&(&(first, blank), end): &(&(usize, usize), usize)| {
        let mut above = text.lines().take(line_of(first) - 1).skip(blank);
        above.any(|line| top.last() == Some(&line))
            || starts_with_strangers(listing, first)
            || gives_traits(&entries[..first], &entries[first..end])
    };
    let Some((&(first, blank), _)) = gaps.iter().zip(ends).find(is_foreign) else { return Ok(()) };
    let (line, last) = (line_of(first), text.lines().count());
    let row = quoted(&entries[first].ends.map(|end| listing.name(end as usize)).join(" "));
    let cause = format!("the rows from {row} on are set off by a blank one, and may not belong");
    Err(ReadError::at(line, cause)
        .advise(Setting::Lines(1..=blank - 1), "reads the rows above them")
        .advise(Setting::Lines(blank + 1..=last), "reads only them")
        .advise(Setting::Lines(1..=last), "reads all as links"))
}

/// Adds to an error just under a blank row the blocks above and below that, where they can be read,
/// and to an error in a last row such as "Total,,10" the rows above.
pub(in crate::read) fn offer(
    text: &str,
    mut error: ReadError,
    is_readable: impl Fn(&RangeInclusive<usize>) -> bool,
) -> ReadError {
    let Some(line @ 2..) = error.line else { return error };
    let row = |line: usize| text.lines().nth(line - 1).unwrap_or_default();
    let label = row(line).split(char::is_numeric).next().unwrap_or_default();
    let blocks = if line > 2 && is_blank(row(line - 1)) {
        vec![(1..=line - 2, "above the blank one"), (line..=text.lines().count(), "from there on")]
    } else if is_total(label) && text.lines().skip(line).all(is_blank) {
        vec![(1..=line - 1, "above that one")]
    } else {
        return error;
    };
    for (lines, place) in blocks.into_iter().filter(|block| is_readable(&block.0)) {
        error = error.advise(Setting::Lines(lines), format!("reads only the rows {place}"));
    }
    error
}

fn is_blank(line: &str) -> bool {
    line.trim_matches([' ', '\t', '\r', ',', ';', '|', '"']).is_empty()
}

/// Whether the row of this entry has words that come in no other, as a header or a note does.
fn starts_with_strangers(listing: &Listing, first: usize) -> bool {
    let line = listing.entries[first].line;
    let row = listing.entries[first..].iter().take_while(|entry| entry.line == line);
    let own: HashSet<u32> = row.flat_map(|entry| entry.ends).collect();
    let mut others = listing.entries.iter().filter(|entry| entry.line != line);
    own.iter().any(|&node| !is_number(&listing.name(node as usize)))
        && others.all(|entry| !entry.ends.iter().any(|end| own.contains(end)))
}

/// Whether the `block` has earlier nodes once each, beside values that are no nodes. Those repeat, or
/// else most nodes have one.
fn gives_traits(earlier: &[Entry], block: &[Entry]) -> bool {
    let side = |entries: &[Entry], side: usize| {
        HashSet::from_iter(entries.iter().map(|entry| entry.ends[side]))
    };
    let (nodes, described, traits) =
        (&side(earlier, 0) | &side(earlier, 1), side(block, 0), side(block, 1));
    let known = described.intersection(&nodes).count();
    block.len() >= LEAST_TRAITS
        && described.len() == block.len()
        && HALF.is_passed(known, described.len())
        && (traits.len() < block.len() || HALF.is_passed(known, nodes.len()))
        && traits.is_disjoint(&(&nodes | &described))
}
