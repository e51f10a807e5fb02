//! Totals round a matrix, and subtotals or a grand total among links.

use foldhash::HashSet;

use crate::read::listing::{Entry, Listing, SIDES_REMARK, numbers_to};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::numbers::{SINGLE_ROUNDING, starts_with_digit};
use crate::read::options::{Options, Setting};
use crate::read::vocabulary::is_total;

/// The share of their terms by which sums of fractions may be off, once a sheet has rounded all.
const DISPLAY_ROUNDING: f64 = 0.02;
/// Any link is the sum of one other that has its weight.
const LEAST_TERMS: usize = 2;

/// The nodes of a row and of a column, or of a source and a target. Totals may be on one side alone.
type Margin = [Option<u32>; 2];

pub(in crate::read) fn settle(listing: &mut Listing, options: &Options) -> Result<()> {
    let shape = listing.matrix.filter(|&[rows, columns]| rows.min(columns) > 1);
    let found = find(listing, shape);
    match (options.totals, found) {
        (None, Some(margin)) => {
            let names = names_of(listing, margin);
            Err(ReadError::new(format!("the entries of {names} seem to sum up the others"))
                .advise(Setting::Totals(true), "leaves them out")
                .advise(Setting::Totals(false), "reads them as links"))
        }
        (Some(true), _) => {
            let margin = found.or(shape.map(|shape| margins(listing, shape)[0]));
            let margin = margin.ok_or_else(|| {
                ReadError::new("this file is no matrix and has no totals to leave out")
            })?;
            let names = names_of(listing, margin);
            if found.is_none() {
                listing.remark(format!(
                    "the entries of {names} were left out as totals, but are not the sum of the others"
                ));
            }
            leave_out(listing, margin);
            listing.layout.push(format!("without the totals {names}"));
            let rest =
                |shape: [usize; 2]| [0, 1].map(|side| shape[side] - margin[side].iter().len());
            if let Some(more) = find(listing, shape.map(rest)) {
                let names = names_of(listing, more);
                listing.remark(format!(
                    "the entries of {names} were read as links, and may be totals too"
                ));
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

/// The totals of a matrix of this `shape`, or else those that begin or end a table of links.
fn find(listing: &Listing, shape: Option<[usize; 2]>) -> Option<Margin> {
    if let Some(shape) = shape {
        return margins(listing, shape).into_iter().find(|&margin| has_totals(listing, margin));
    }
    let last = listing.entries.len().checked_sub(1).filter(|_| listing.is_table)?;
    [last, 0].into_iter().find_map(|at| subtotals(listing, at).or_else(|| grand_total(listing, at)))
}

/// The link's target, if that is a "Total" which every source has beside its own links, or such a source.
fn subtotals(listing: &Listing, at: usize) -> Option<Margin> {
    let entries = &listing.entries;
    let sums_up = |node: u32, side: usize| {
        let partners = |of_node: bool| -> HashSet<u32> {
            let links = entries.iter().filter(|link| (link.ends[side] == node) == of_node);
            links.map(|link| link.ends[1 - side]).collect()
        };
        is_total(&bare_name(listing, node))
            && partners(true).len() > 1
            && partners(true) == partners(false)
    };
    let margin = [0, 1].map(|side| Some(entries[at].ends[side]).filter(|&end| sums_up(end, side)));
    (margin != [None; 2]).then_some(margin)
}

/// The link's ends, if it is a row such as "Total,11,30", whose two nodes no other row has.
fn grand_total(listing: &Listing, at: usize) -> Option<Margin> {
    let Entry { ends, weight, .. } = listing.entries[at];
    let others = || listing.entries[..at].iter().chain(&listing.entries[at + 1..]);
    let name = bare_name(listing, ends[0]);
    let is_apart = !others().flat_map(|link| link.ends).any(|end| ends.contains(&end));
    let is_sum = || {
        let sum: f64 = others().map(|link| link.weight).sum();
        !starts_with_digit(&name) && (sum - weight).abs() <= SINGLE_ROUNDING * sum.abs()
    };
    (listing.entries.len() > LEAST_TERMS && is_apart && (is_total(&name) || is_sum()))
        .then(|| ends.map(Some))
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
        margin[side].is_none_or(|node| {
            is_total(&bare_name(listing, node)) || terms(side) >= Some(LEAST_TERMS)
        })
    };
    is_evident(0) && is_evident(1)
        || terms(0)
            .is_some_and(|down| terms(1).is_some_and(|across| down.max(across) >= LEAST_TERMS))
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
        let are_whole = sum.fract() == 0.0 && total.fract() == 0.0;
        (sum - total).abs() <= gross * if are_whole { SINGLE_ROUNDING } else { DISPLAY_ROUNDING }
    };
    lines.iter().map(|line| line.2).max().filter(|_| lines.iter().all(agrees))
}

/// In ascending order, and each once.
fn nodes_of(margin: Margin) -> Vec<u32> {
    let mut nodes = Vec::from_iter(margin.into_iter().flatten());
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

fn names_of(listing: &Listing, margin: Margin) -> String {
    let names = nodes_of(margin).into_iter().map(|node| quoted(&bare_name(listing, node)));
    let mut names = Vec::from_iter(names);
    names.dedup();
    names.join(" and ")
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
