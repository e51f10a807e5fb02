//! A matrix's last row and column, or its first, and a table's last link, where they sum up the others.

use crate::read::listing::{Entry, Listing, SIDES_REMARK, numbers_to};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::numbers::SINGLE_ROUNDING;
use crate::read::options::{Options, Setting};
use crate::read::vocabulary::is_total;

pub(in crate::read) fn settle(listing: &mut Listing, options: &Options) -> Result<()> {
    let are_totals = options.totals;
    let Some([rows, columns]) = listing.matrix.filter(|&[rows, columns]| rows.min(columns) > 1)
    else {
        return if are_totals.is_none() { check_last_link(listing, options) } else { Ok(()) };
    };
    let nodes = listing.node_count;
    let [last, first] =
        [[rows - 1, nodes - 1], [0, nodes - columns]].map(|pair| pair.map(|node| node as u32));
    let is_named =
        |margin: [u32; 2]| margin.iter().all(|&node| is_total(&bare_name(listing, node)));
    let found =
        [last, first].into_iter().find(|&margin| is_named(margin) || are_sums(listing, margin));
    let margin = found.unwrap_or(last);
    let name = quoted(&bare_name(listing, margin[0]));
    match (are_totals, found) {
        (None, Some(_)) => {
            return Err(ReadError::new(format!(
                "the row {name} and its column seem to sum up the others"
            ))
            .advise(Setting::Totals(true), "leaves them out")
            .advise(Setting::Totals(false), "reads them as links"));
        }
        (Some(true), _) => {
            if found.is_none() {
                listing.remark(format!(
                    "{name} was left out as the totals, but is not the sum of the others"
                ));
            }
            leave_out(listing, margin);
            listing.layout.push(format!("without the totals {name}"));
        }
        _ => {}
    }
    Ok(())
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

/// The `margin` has the nodes of a row and of a column.
fn are_sums(listing: &Listing, margin: [u32; 2]) -> bool {
    let mut most_terms = 0;
    let agree = [0, 1].map(|side| {
        // For each row, or each column: its sum, that of its magnitudes, its terms, and its total.
        let mut lines = vec![(0.0, 0.0, 0, 0.0); listing.node_count];
        for Entry { ends, weight, .. } in
            listing.entries.iter().filter(|entry| entry.ends[side] != margin[side])
        {
            let (sum, gross, terms, total) = &mut lines[ends[side] as usize];
            if ends[1 - side] == margin[1 - side] {
                *total += weight;
            } else {
                (*sum, *gross, *terms) = (*sum + weight, *gross + weight.abs(), *terms + 1);
            }
        }
        most_terms = lines.iter().map(|line| line.2).fold(most_terms, usize::max);
        lines.iter().all(|&(sum, gross, _, total): &(f64, f64, _, f64)| {
            (sum - total).abs() <= SINGLE_ROUNDING * gross
        })
    });
    // In a triangle, each link to the last node equals a sum of one term.
    agree == [true; 2] && most_terms > 1
}

fn leave_out(listing: &mut Listing, margin: [u32; 2]) {
    if listing.names.is_empty() {
        listing.names = numbers_to(listing.node_count);
    }
    listing.entries.retain(|entry| !entry.ends.iter().any(|end| margin.contains(end)));
    for node in [margin[1], margin[0]].into_iter().take(if margin[0] == margin[1] { 1 } else { 2 })
    {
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
