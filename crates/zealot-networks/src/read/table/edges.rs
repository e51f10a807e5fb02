//! A table with one link on each row.

use std::cell::LazyCell;

use foldhash::HashSet;

use super::columns;
use super::conventions::Conventions;
use super::header::Header;
use super::names::Names;
use super::plan::Plan;
use super::reading::{Fit, Reading};
use super::rows::{Table, lines_to_last};
use super::survey::survey;
use super::thresholds::{LINK_COLUMNS, SAMPLE, TIMESTAMPS, WEIGHTED_COLUMNS};
use crate::read::attributes::{from_dictionary, is_dictionary};
use crate::read::fields::{BLANKS, Row, Rows};
use crate::read::listing::{Direction, Listing};
use crate::read::message::{ReadError, Remark, Result, counted};
use crate::read::numbers::{is_number, is_whole};
use crate::read::options::Setting;
use crate::read::vocabulary::{are_placeholders, first_of, relation_among};

/// The ways to read the table as links.
pub(super) fn readings<'a>(table: Table<'a>, header: &Header<'a>) -> Result<Vec<Reading<'a>>> {
    let mut plans = columns::plans(header)?;
    if header.doubt.is_some() {
        plans.extend(columns::plans(&Header {
            doubt: header.doubt.clone(),
            ..Header::none(table)
        })?);
    }
    Ok(plans.into_iter().map(reading).collect())
}

/// SIF's rows with a last column of numbers that are no nodes.
pub(super) fn with_scores(table: Table<'_>) -> Option<Reading<'_>> {
    let [from, _, to, scores] = &survey(table, SAMPLE)[..] else { return None };
    let are_scores =
        scores.is_numeric() && (scores.has_fractions() || from.is_text() && to.is_text());
    let doubt = table.sample[0].error("the fourth column may be weights, which SIF does not have");
    let plan = Plan::new(&Header::none(table), [0, 2], Some(3), Fit::Likely);
    are_scores.then(|| reading(Plan { doubt: Some(doubt), ..plan }))
}

fn reading(mut plan: Plan<'_>) -> Reading<'_> {
    let (links, mut fit) = (plan.header.links, plan.fit);
    let mut settings = if fit < Fit::Plain { plan.settings() } else { Vec::new() };
    if plan.header.doubt.is_some() {
        fit = fit.min(Fit::Likely);
        settings.push(Setting::Header(!links.above().is_empty()));
    } else if settings.is_empty() {
        settings.push(Setting::Format(links.edge_format()));
    }
    let doubt = plan.header.doubt.take().filter(|_| fit > Fit::Unlikely).or(plan.doubt.take());
    let start = links.sample.first().map(|row| format!(", from line {}", row.line));
    let what = plan.links() + &start.unwrap_or_default();
    Reading { doubt, ..Reading::new(fit, &what, settings, || read(plan)) }
}

fn read(mut plan: Plan<'_>) -> Result<Listing> {
    let (links, conventions) = (plan.header.links, Conventions::of(plan.header.links));
    let mut listing = links.listing(links.edge_format());
    listing.remarks.extend(plan.header.remark.take());
    plan.settle_weights(&mut listing.remarks)?;
    (listing.layout, listing.direction) = (plan.layout(), conventions.direction);
    (listing.has_choice_of_weights, listing.relations.are_mere_labels) = (true, true);

    let header = &plan.header.names;
    let [type_column, relation_column] = [first_of("type", header), relation_among(header)]
        .map(|column| column.filter(|&column| !plan.uses(column)));
    let has_sides = conventions.is_bipartite || links.options.two_mode;
    let narrowest = links.sample.iter().map(Row::width).filter(|&width| width > 1).min();
    let width = if header.is_empty() { narrowest.unwrap_or(2) } else { header.len() };
    // Joined files repeat their header, but "V1" and "V2" may be nodes as well.
    let is_alike = |at| links.fields(at).all(|field| is_number(field) == is_number(&header[at]));
    let is_header_a_link = are_placeholders(header) && (0..header.len()).all(is_alike);
    let (mut rows, mut row, mut names, mut weightless) =
        (links.rows(), Row::default(), Names::default(), 0);
    while rows.advance(&mut row)? {
        if row.fields == *header && !is_header_a_link {
            continue;
        } else if row.width() > width {
            check_extra_fields(&plan, &row, width)?;
        }
        let mut end = |side: usize| match name(&plan, &row, side)? {
            name if has_sides => Ok(names.index(&format!("{}{name}", ["L", "R"][side]))),
            name => Ok::<_, ReadError>(names.index(name)),
        };
        let ends = [end(0)?, end(1)?];
        if let Some(column) = type_column {
            listing.direction = Direction::named(row.get(column));
        }
        if let Some(column) = relation_column {
            listing.relations.enter(row.get(column), None);
        }
        let mut weight = plan.weight.map(|column| row.get(column));
        if let (Some(wanted), Some(field)) = (&plan.attribute, weight)
            && !is_number(field)
        {
            weight = from_dictionary(field).iter().find(|own| own.0 == wanted).map(|own| own.1);
            weightless += usize::from(weight.is_none());
        }
        listing.add(ends, weight, row.line);
    }
    conventions.complete(&mut names, &mut listing)?;
    names.finish(&mut listing);
    if has_sides {
        listing.keep_sides_apart(conventions.is_bipartite);
    }
    if !links.options.unweighted {
        remark_on_weights(&mut listing, weightless);
    }
    remark_on_comments(&plan, width, &mut listing);
    Ok(listing)
}

/// A field too many may be a split name, half a decimal number, or a sign of another layout.
fn check_extra_fields(plan: &Plan<'_>, row: &Row<'_>, width: usize) -> Result<()> {
    let Table { delimiter, options, .. } = plan.header.links;
    let (extra, has_header) = (row.get(width), !plan.header.names.is_empty());
    let has_weight = plan.weight.is_some_and(|weight| weight < width && is_number(row.get(weight)));
    let is_time = !has_header && row.width() <= LINK_COLUMNS;
    let is_note = delimiter != ',' && has_weight && (is_time || !is_number(extra));
    // The rows without a weight are at fault, if any are.
    let is_weight = row.width() == WEIGHTED_COLUMNS && (is_number(extra) || is_dictionary(extra));
    let is_expected = is_weight && (plan.weight.is_some() || options.unweighted);
    let is_unwanted = options.columns.is_some() && options.unweighted;
    if extra.is_empty() || is_note || !has_header && (is_expected || is_unwanted) {
        return Ok(());
    }
    let holds = if delimiter == BLANKS { "blanks" } else { "the delimiter" };
    let widths = format!("this row has {} fields where others have {width}", row.width());
    Err(row.error(format!("{widths}; a field that holds {holds} needs quotes")))
}

fn name<'r>(plan: &Plan<'_>, row: &'r Row<'_>, side: usize) -> Result<&'r str> {
    let (name, delimiter) = (row.get(plan.ends[side]), plan.header.links.delimiter);
    // Our own lists put an apostrophe before a name that a spreadsheet would take for a formula.
    let is_ours = || plan.header.names == ["source", "target", "weight"];
    let is_disarmed =
        name.starts_with('\'') && name.trim_start_matches('\'').starts_with(['=', '+', '-', '@']);
    if name.is_empty() {
        Err(row.error(format!("expected two nodes, got {}", row.quoted())))
    } else if row.has_line_ends && name.contains('\n') && name.contains(delimiter) && !is_ours() {
        Err(row.error("a name runs over a line end; is a quote not closed?"))
    } else {
        Ok(if is_disarmed && is_ours() { &name[1..] } else { name })
    }
}

fn remark_on_weights(listing: &mut Listing, weightless: usize) {
    let entries = &listing.entries;
    let is_timestamp = |weight: f64| is_whole(weight) && TIMESTAMPS.contains(&(weight as i64));
    if (1..entries.len()).contains(&weightless) {
        listing.remark(format!("{} with no weight got the weight 1", counted(weightless, "link")));
    } else if !entries.is_empty() && entries.iter().all(|link| is_timestamp(link.weight)) {
        let remark = Remark::new("the weights look like timestamps");
        listing.remarks.push(remark.advise(Setting::Unweighted, "ignores them"));
    }
}

/// Counts the comments that may be links of a node whose name starts with the mark.
fn remark_on_comments(plan: &Plan<'_>, width: usize, listing: &mut Listing) {
    let Table { text, delimiter, has_hashtags, .. } = plan.header.links;
    let marked = |mark| lines_to_last(text, mark).filter_map(move |line| line.strip_prefix(mark));
    let comments = marked('%').chain(marked('#').filter(|_| !has_hashtags));
    // Between blanks, any comment of the right length would pass for a link.
    let names = LazyCell::new(|| HashSet::from_iter(listing.names.iter().map(String::as_str)));
    let skipped = comments
        .filter(|comment| delimiter != BLANKS || comment.starts_with(char::is_alphanumeric))
        .filter_map(|comment| Rows::new(comment, delimiter).next()?.ok())
        .filter(|row| row.width() == width && row.fields != plan.header.names)
        .filter(|row| {
            delimiter != BLANKS && !row.get(0).contains(' ')
                || names.contains(row.get(plan.ends[1]))
        });
    if let count @ 1.. = skipped.count() {
        let rows = counted(count, "row") + " starting with # or % skipped as comments";
        listing.remark(rows + "; quote a name that starts so");
    }
}
