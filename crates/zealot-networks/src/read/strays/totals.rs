//! A matrix's outermost rows and columns, and a table's last link, where they sum up the others.

use crate::read::listing::{Entry, Listing, SIDES_REMARK, numbers_to};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::numbers::SINGLE_ROUNDING;
use crate::read::options::{Options, Setting};
use crate::read::vocabulary::is_total;

/// The nodes of a row and of a column. A two-mode matrix may have totals on one side alone.
type Margin = [Option<u32>; 2];

pub(in crate::read) fn settle(listing: &mut Listing, options: &Options) -> Result<()> {
    let Some(shape) = listing.matrix.filter(|&[rows, columns]| rows.min(columns) > 1) else {
        return if options.totals.is_none() { check_last_link(listing, options) } else { Ok(()) };
    };
    let found = find(listing, shape);
    let margin = found.unwrap_or(margins(listing, shape)[0]);
    let names = names_of(listing, margin);
    match (options.totals, found) {
        (None, Some(_)) => {
            return Err(ReadError::new(format!(
                "the entries of {names} seem to sum up the others"
            ))
            .advise(Setting::Totals(true), "leaves them out")
            .advise(Setting::Totals(false), "reads them as links"));
        }
        (Some(true), _) => {
            if found.is_none() {
                listing.remark(format!(
                    "the entries of {names} were left out as totals, but are not the sum of the others"
                ));
            }
            leave_out(listing, margin);
            listing.layout.push(format!("without the totals {names}"));
            let shape = [0, 1].map(|side| shape[side] - usize::from(margin[side].is_some()));
            if let Some(names) = find(listing, shape).map(|more| names_of(listing, more)) {
                listing.remark(format!(
                    "the entries of {names} were read as links, and may be totals too"
                ));
            }
        }
        _ => {}
    }
    Ok(())
}

fn find(listing: &Listing, shape: [usize; 2]) -> Option<Margin> {
    margins(listing, shape).into_iter().find(|&margin| has_totals(listing, margin))
}

/// Where totals may stand, the likeliest first. Both sides come before one alone.
fn margins(listing: &Listing, [rows, columns]: [usize; 2]) -> Vec<Margin> {
    let nodes = listing.node_count;
    let [bottom, right, top, left] =
        [rows - 1, nodes - 1, 0, nodes - columns].map(|node| Some(node as u32));
    let mut margins = vec![[bottom, right], [top, left]];
    if listing.is_two_mode {
        margins.extend([[bottom, left], [top, right]]);
        margins.extend([[None, right], [bottom, None], [None, left], [top, None]]);
    }
    margins
}

fn has_totals(listing: &Listing, margin: Margin) -> bool {
    let terms = |side| most_terms(listing, margin, side);
    // In a triangle, each link to the last node equals a sum of one term.
    let is_evident = |side: usize| {
        margin[side].is_none_or(|node| is_total(&bare_name(listing, node)) || terms(side) > Some(1))
    };
    is_evident(0) && is_evident(1)
        || terms(0).is_some_and(|down| terms(1).is_some_and(|across| down.max(across) > 1))
}

/// A row such as "Total,11,30" joins two nodes that no other row has.
fn check_last_link(listing: &Listing, options: &Options) -> Result<()> {
    let [others @ .., last] = &listing.entries[..] else { return Ok(()) };
    let is_apart = || !others.iter().flat_map(|link| link.ends).any(|end| last.ends.contains(&end));
    if !(listing.is_table && last.line > 1 && others.len() > 1 && is_apart()) {
        return Ok(());
    }
    let (name, line) = (bare_name(listing, last.ends[0]), last.line as usize);
    let sum: f64 = others.iter().map(|link| link.weight).sum();
    let is_sum = !name.starts_with(|c: char| c.is_ascii_digit())
        && (sum - last.weight).abs() <= SINGLE_ROUNDING * sum.abs();
    if !(is_total(&name) || is_sum) {
        return Ok(());
    }
    let first = options.lines.as_ref().map_or(1, |lines| *lines.start());
    Err(ReadError::at(line, format!("the row {} seems to sum up the others", quoted(&name)))
        .advise(Setting::Lines(first..=line - 1), "leaves it out")
        .advise(Setting::Totals(false), "reads it as a link"))
}

fn bare_name(listing: &Listing, node: u32) -> String {
    listing.name(node as usize).split_off(usize::from(listing.has_letters()))
}

/// The terms in the longest sum, if the margin's row (`side` 0) or column has the sums of the others.
fn most_terms(listing: &Listing, margin: Margin, side: usize) -> Option<usize> {
    let (totals, across) = (margin[side]?, 1 - side);
    // For each line across: its sum, that of its magnitudes, its terms, and its total.
    let mut lines = vec![(0.0, 0.0, 0, 0.0); listing.node_count];
    for Entry { ends, weight, .. } in
        listing.entries.iter().filter(|entry| Some(entry.ends[across]) != margin[across])
    {
        let (sum, gross, terms, total) = &mut lines[ends[across] as usize];
        if ends[side] == totals {
            *total += weight;
        } else {
            (*sum, *gross, *terms) = (*sum + weight, *gross + weight.abs(), *terms + 1);
        }
    }
    let agrees = |&(sum, gross, _, total): &(f64, f64, _, f64)| {
        (sum - total).abs() <= SINGLE_ROUNDING * gross
    };
    lines.iter().map(|line| line.2).max().filter(|_| lines.iter().all(agrees))
}

/// In ascending order, and each once.
fn nodes_of(margin: Margin) -> Vec<u32> {
    let mut nodes = Vec::from_iter(margin.into_iter().flatten());
    nodes.dedup();
    nodes
}

fn names_of(listing: &Listing, margin: Margin) -> String {
    let names = nodes_of(margin).into_iter().map(|node| quoted(&bare_name(listing, node)));
    Vec::from_iter(names).join(" and ")
}

fn leave_out(listing: &mut Listing, margin: Margin) {
    let nodes = nodes_of(margin);
    if listing.names.is_empty() {
        listing.names = numbers_to(listing.node_count);
    }
    listing.entries.retain(|entry| !entry.ends.iter().any(|end| nodes.contains(end)));
    for &node in nodes.iter().rev() {
        let ends = listing.entries.iter_mut().flat_map(|entry| &mut entry.ends);
        ends.for_each(|end| *end -= u32::from(*end > node));
        listing.names.remove(node as usize);
        if !listing.aliases.is_empty() {
            listing.aliases.remove(node as usize);
        }
        listing.node_count -= 1;
    }
    // "Total" may have been the only name on both sides.
    if listing.has_letters() {
        listing.remarks.retain(|remark| remark.text != SIDES_REMARK);
        listing.keep_sides_apart(false);
    }
}
