//! A table with one link on each row.

use foldhash::HashSet;

use super::columns;
use super::conventions::Conventions;
use super::header::Header;
use super::names::Names;
use super::plan::Plan;
use super::reading::{Fit, Reading};
use super::rows::Table;
use super::survey::survey;
use super::thresholds::LINK_COLUMNS;
use crate::read::attributes::from_dictionary;
use crate::read::fields::{BLANKS, Row, Rows};
use crate::read::listing::{Direction, Listing};
use crate::read::message::{ReadError, Remark, Result, counted};
use crate::read::numbers::is_number;
use crate::read::options::Setting;
use crate::read::vocabulary::{are_placeholders, first_of, relation_among};

/// The ways to read the table as links.
pub(super) fn readings<'a>(table: &'a Table<'a>, header: &Header) -> Result<Vec<Reading<'a>>> {
    let is_konect = Conventions::of(table).is_konect() && table.options.columns.is_none();
    let (doubt, mut plans) = (header.doubt.as_ref(), Vec::new());
    for header in [header].into_iter().chain(doubt.and(Some(&Header::default()))) {
        let weight = (table.width_from(header.first_row) > 2).then_some(2);
        match is_konect {
            true => plans.push(Plan::new(table, header, [0, 1], weight, Fit::Evident)),
            false => plans.extend(columns::plans(table, header)?),
        }
    }
    Ok(plans.into_iter().map(|plan| reading(plan, doubt)).collect())
}

/// SIF's rows with a last column of numbers that are no nodes.
pub(super) fn with_scores<'a>(table: &'a Table<'a>) -> Option<Reading<'a>> {
    let [from, _, to, scores] = &survey(table, 0, table.sample.len())[..] else { return None };
    let are_scores =
        scores.is_numeric() && (scores.has_fractions() || from.is_text() && to.is_text());
    let doubt = table.sample[0].error("the fourth column may be weights, which SIF does not have");
    let plan = Plan::new(table, &Header::default(), [0, 2], Some(3), Fit::Likely);
    are_scores.then(|| reading(Plan { doubt: Some(doubt), ..plan }, None))
}

/// `doubt` is that about the header.
fn reading<'a>(mut plan: Plan<'a>, doubt: Option<&ReadError>) -> Reading<'a> {
    let mut fit = plan.fit;
    let mut settings = if fit < Fit::Plain { plan.settings() } else { Vec::new() };
    if doubt.is_some() {
        fit = fit.min(Fit::Likely);
        settings.push(Setting::Header(plan.header.first_row > 0));
    } else if settings.is_empty() {
        settings.push(Setting::Format(plan.table.edge_format()));
    }
    let doubt = doubt.filter(|_| fit > Fit::Unlikely).cloned().or(plan.doubt.take());
    Reading { doubt, ..Reading::new(fit, &plan.summary(), settings, || read(plan)) }
}

fn read(mut plan: Plan<'_>) -> Result<Listing> {
    let (table, conventions) = (plan.table, Conventions::of(plan.table));
    let mut listing = table.listing(table.edge_format());
    listing.remarks.extend(plan.header.remark.take());
    plan.settle_weights(&mut listing.remarks)?;
    (listing.layout, listing.direction) = (plan.layout(), conventions.direction);
    (listing.has_choice_of_weights, listing.relations.are_mere_labels) = (true, true);

    let header = &plan.header.names;
    let [type_column, relation_column] = [first_of("type", header), relation_among(header)]
        .map(|column| column.filter(|&column| !plan.uses(column)));
    let has_sides = conventions.is_bipartite || table.options.two_mode;
    let narrowest = plan.body().iter().map(Row::width).filter(|&width| width > 1).min();
    let width = if header.is_empty() { narrowest.unwrap_or(2) } else { header.len() };
    let (mut rows, mut row) = (table.rows_from(plan.header.first_row), Row::default());
    let (mut names, mut weightless) = (Names::default(), 0);
    while rows.advance(&mut row)? {
        if row.fields == *header && !is_link_too(&plan, &row) {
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
            weight = from_dictionary(field)
                .into_iter()
                .find_map(|(name, value)| (name == wanted).then_some(value));
            weightless += usize::from(weight.is_none());
        }
        listing.add(ends, weight, row.line);
    }
    conventions.complete(&mut names, &mut listing)?;
    names.finish(&mut listing);
    if has_sides {
        listing.keep_sides_apart(conventions.is_bipartite);
    }
    if !table.options.unweighted {
        remark_on_weights(&mut listing, weightless);
    }
    remark_on_comments(&plan, width, &mut listing);
    Ok(listing)
}

/// Joined files repeat their header, but "V1" and "V2" may be nodes as well.
fn is_link_too(plan: &Plan<'_>, header: &Row<'_>) -> bool {
    let is_alike = |link: &Row<'_>| {
        (0..header.width())
            .all(|column| is_number(link.get(column)) == is_number(header.get(column)))
    };
    are_placeholders(&header.fields) && plan.body().iter().all(is_alike)
}

/// A field too many may be a split name, half a decimal number, or a sign of another layout.
fn check_extra_fields(plan: &Plan<'_>, row: &Row<'_>, width: usize) -> Result<()> {
    let (table, has_header) = (plan.table, !plan.header.names.is_empty());
    let (options, extra) = (table.options, row.get(width));
    let has_weight = plan.weight.is_some_and(|weight| weight < width && is_number(row.get(weight)));
    let is_time = !has_header && row.width() <= LINK_COLUMNS;
    let is_note = table.delimiter != ',' && has_weight && (is_time || !is_number(extra));
    // The rows without a weight are at fault, if any are.
    let is_weight = width == 2 && row.width() == 3 && (is_number(extra) || extra.starts_with('{'));
    let is_expected = is_weight && (plan.weight.is_some() || options.unweighted);
    let is_unwanted = options.columns.is_some() && options.unweighted;
    if extra.is_empty() || is_note || !has_header && (is_expected || is_unwanted) {
        return Ok(());
    }
    let holds = if table.delimiter == BLANKS { "blanks" } else { "the delimiter" };
    let widths = format!("this row has {} fields where others have {width}", row.width());
    Err(row.error(format!("{widths}; a field that holds {holds} needs quotes")))
}

fn name<'r>(plan: &Plan<'_>, row: &'r Row<'_>, side: usize) -> Result<&'r str> {
    let name = row.get(plan.ends[side]);
    // Our own lists put an apostrophe before a name that a spreadsheet would take for a formula.
    let is_ours = || plan.header.names == ["source", "target", "weight"];
    let is_disarmed =
        name.starts_with('\'') && name.trim_start_matches('\'').starts_with(['=', '+', '-', '@']);
    if name.is_empty() {
        Err(row.error(format!("expected two nodes, got {}", row.quoted())))
    } else if row.has_line_ends
        && name.contains('\n')
        && name.contains(plan.table.delimiter)
        && !is_ours()
    {
        Err(row.error("a name runs over a line end; is a quote not closed?"))
    } else {
        Ok(if is_disarmed && is_ours() { &name[1..] } else { name })
    }
}

fn remark_on_weights(listing: &mut Listing, weightless: usize) {
    let entries = &listing.entries;
    let is_timestamp = |weight: f64| weight.fract() == 0.0 && (5e8..3e9).contains(&weight);
    if (1..entries.len()).contains(&weightless) {
        listing.remark(format!("{} with no weight got the weight 1", counted(weightless, "link")));
    } else if !entries.is_empty() && entries.iter().all(|link| is_timestamp(link.weight)) {
        let remark = Remark::new("the weights look like timestamps");
        listing.remarks.push(remark.advise(Setting::Unweighted, "ignores them"));
    }
}

/// Counts the comments that may be links of a node whose name starts with the mark.
fn remark_on_comments(plan: &Plan<'_>, width: usize, listing: &mut Listing) {
    let (text, delimiter) = (plan.table.text, plan.table.delimiter);
    let marks = if plan.table.has_hashtags() { &['%'][..] } else { &['#', '%'] };
    let like_links: Vec<Row<'_>> = marks
        .iter()
        .flat_map(|&mark| text.match_indices(mark))
        .filter_map(|(at, _)| {
            (at == 0 || text[..at].ends_with('\n')).then(|| text[at + 1..].lines().next())?
        })
        .filter(|comment| delimiter != BLANKS || comment.starts_with(char::is_alphanumeric))
        .filter_map(|comment| Rows::new(comment, delimiter).next()?.ok())
        .filter(|row| row.width() == width && row.fields != plan.header.names)
        .collect();
    if like_links.is_empty() {
        return;
    }
    // Between blanks, any comment of the right length would pass for a link.
    let names: HashSet<&str> = listing.names.iter().map(String::as_str).collect();
    let is_link = |row: &&Row<'_>| {
        delimiter != BLANKS && !row.get(0).contains(' ') || names.contains(row.get(plan.ends[1]))
    };
    if let skipped @ 1.. = like_links.iter().filter(is_link).count() {
        let rows = counted(skipped, "row");
        listing.remark(format!(
            "{rows} starting with # or % skipped as comments; quote a name that starts so"
        ));
    }
}
