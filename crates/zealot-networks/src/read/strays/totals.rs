//! A matrix's last row and column, where they are the sums of the others.

use crate::read::listing::{Entry, Listing, SIDES_REMARK};
use crate::read::message::{ReadError, Result, quoted};
use crate::read::options::Setting;
use crate::read::vocabulary::is_total;

/// How far a total may be from the sum. One that is named so may have been rounded for print.
const UNNAMED_SLACK: f64 = 1e-6;
const NAMED_SLACK: f64 = 0.05;

pub(in crate::read) fn settle(listing: &mut Listing, are_totals: Option<bool>) -> Result<()> {
    let Some([rows, _]) = listing.matrix.filter(|&[rows, columns]| rows.min(columns) > 1) else {
        return Ok(());
    };
    let last = [rows - 1, listing.node_count - 1].map(|node| node as u32);
    let name = quoted(&bare_name(listing, last[0]));
    match are_totals {
        None if are_sums(listing, last) => {
            let cause =
                format!("the last row, {name}, and the last column are the sums of the others");
            return Err(ReadError::new(cause)
                .advise(Setting::Totals(true), "leaves them out")
                .advise(Setting::Totals(false), "reads them as links"));
        }
        Some(true) => {
            leave_out(listing, last);
            listing.layout.push(format!("without the totals {name}"));
        }
        _ => {}
    }
    Ok(())
}

fn bare_name(listing: &Listing, node: u32) -> String {
    listing.name(node as usize).split_off(usize::from(listing.has_letters()))
}

/// `last` are the nodes of the last row and of the last column.
fn are_sums(listing: &Listing, last: [u32; 2]) -> bool {
    let is_named = last.iter().all(|&node| is_total(&bare_name(listing, node)));
    let slack = if is_named { NAMED_SLACK } else { UNNAMED_SLACK };
    let mut most_terms = 0;
    let agree = [0, 1].map(|side| {
        // For each row, or each column: its sum, that of its magnitudes, its terms, and its total.
        let mut lines = vec![(0.0, 0.0, 0, 0.0); listing.node_count];
        for Entry { ends, weight, .. } in
            listing.entries.iter().filter(|entry| entry.ends[side] != last[side])
        {
            let (sum, gross, terms, total) = &mut lines[ends[side] as usize];
            if ends[1 - side] == last[1 - side] {
                *total += weight;
            } else {
                (*sum, *gross, *terms) = (*sum + weight, *gross + weight.abs(), *terms + 1);
            }
        }
        most_terms = lines.iter().map(|line| line.2).fold(most_terms, usize::max);
        lines.iter().all(|&(sum, gross, _, total): &(f64, f64, _, f64)| {
            (sum - total).abs() <= slack * gross
        })
    });
    // In a triangle, each link to the last node equals a sum of one term.
    agree == [true; 2] && most_terms > usize::from(!is_named)
}

fn leave_out(listing: &mut Listing, last: [u32; 2]) {
    listing.entries.retain(|entry| !entry.ends.iter().any(|end| last.contains(end)));
    for node in [last[1], last[0]].into_iter().take(if last[0] == last[1] { 1 } else { 2 }) {
        let ends = listing.entries.iter_mut().flat_map(|entry| &mut entry.ends);
        ends.for_each(|end| *end -= u32::from(*end > node));
        for names in
            [&mut listing.names, &mut listing.aliases].into_iter().filter(|all| !all.is_empty())
        {
            names.remove(node as usize);
        }
        listing.node_count -= 1;
    }
    // "Total" may have been the only name on both sides.
    if listing.has_letters() {
        listing.remarks.retain(|remark| remark.text != SIDES_REMARK);
        listing.keep_sides_apart(false);
    }
}
