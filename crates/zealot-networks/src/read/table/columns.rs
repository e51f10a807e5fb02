//! Which columns of an edge table hold the ends and the weight.

use super::conventions::Conventions;
use super::ends::{absurdity, is_index_or_time};
use super::header::Header;
use super::plan::Plan;
use super::reading::Fit;
use super::survey::{Column, survey};
use super::thresholds::{ID_RANGE_FACTOR, LINK_HEADER_NAMES, MANY_IDS, NUMBER_LEAD, SURVEYED_ROWS};
use crate::read::attributes::is_dictionary;
use crate::read::fields::BLANKS;
use crate::read::message::Result;
use crate::read::numbers::{is_missing, starts_with_digit};
use crate::read::options::Setting;
use crate::read::vocabulary::{couple_among, is_row_index, is_time, weight_among};

/// The ways to take the columns under this header.
pub(super) fn plans<'a>(header: &Header<'a>) -> Result<Vec<Plan<'a>>> {
    let (links, named) = (header.links, weight_among(&header.names));
    let given = match &links.options.columns {
        Some([from, to]) => Some(([header.column(from)?, header.column(to)?], named)),
        None if Conventions::of(links).is_konect() => {
            Some(([0, 1], (links.width() > 2).then_some(2)))
        }
        None => header.ends.filter(|_| header.is_explicit).map(|ends| (ends, named)),
    };
    if let Some((ends, weight)) = given {
        let weight = weight.filter(|weight| !ends.contains(weight));
        return Ok(vec![Plan::new(header, ends, weight, Fit::Evident)]);
    }
    let weight = links.options.weight.as_ref().and_then(|name| header.column(name).ok()).or(named);
    let first = survey(links, SURVEYED_ROWS);
    let plans = judge(header, &first, weight);
    let is_settled = matches!(plans[..], [Plan { fit: Fit::Plain, .. }]) && !may_hide_ends(&first);
    if is_settled || first.iter().all(|column| column.cells.len() < SURVEYED_ROWS) {
        return Ok(plans);
    }
    Ok(judge(header, &survey(links, usize::MAX), weight))
}

/// Whether the second and third columns may be ends in a network so large that its first rows have
/// no node in both.
fn may_hide_ends(surveyed: &[Column]) -> bool {
    let [_, b, c, ..] = surveyed else { return false };
    [(b, c), (c, b)].into_iter().all(|(own, other)| {
        let is_in_range = own.greatest() / ID_RANGE_FACTOR < other.greatest();
        own.is_whole() && MANY_IDS.is_passed(own.distinct(), SURVEYED_ROWS) && is_in_range
    })
}

/// `weight` is the column that the header or the caller names as the weights.
fn judge<'a>(header: &Header<'a>, surveyed: &[Column], weight: Option<usize>) -> Vec<Plan<'a>> {
    let (links, columns) = (header.links, candidates(header, surveyed, weight));
    let [a, b, ref rest @ ..] = columns[..] else {
        return vec![without_two_columns(header, columns.first().map_or(0, |a| a.place), weight)];
    };
    let plan = |ends: [&Column; 2], later: &[&Column], fit| {
        let next = later.first().map(|next| next.place).filter(|&at| may_be_weights(header, at));
        Plan::new(header, ends.map(|end| end.place), weight.or(next), fit)
    };
    // Other ends than the first two, and what speaks against those.
    let (mut other, mut objection) = (None, None);
    if let [c, ref after @ ..] = *rest {
        let are_later_names = b.is_text() && c.is_text() && a.shared(b) == 0;
        let may_be_shifted = are_later_names && b.is_end_with(c)
            || is_index_or_time([a, b, c], after.first().copied());
        if are_later_names && stands_before_names(header, [a, b, c]) {
            return vec![plan([b, c], after, Fit::Plain)];
        } else if may_be_shifted && absurdity(header, surveyed, [b, c]).is_none() {
            other = Some(plan([b, c], after, Fit::Likely));
            let doubt = format!("column {} may be a node, or an index or a time", a.place + 1);
            objection = Some((Fit::Possible, format!("this is ambiguous: {doubt}")));
        } else if weight.is_none() && is_third_name(header, [a, b, c]) {
            let is_split = links.delimiter == BLANKS;
            let are_ends = a.shared(b) == 0 && a.is_end_with(c) && (after.is_empty() || !is_split);
            other = are_ends.then(|| plan([a, c], after, Fit::Possible));
            let quotes = if is_split { "; a name that holds blanks needs quotes" } else { "" };
            let cause = format!("these rows have more than two names each{quotes}");
            objection = Some((Fit::Unlikely, cause));
        }
    }
    if let Some(absurdity) = absurdity(header, surveyed, [a, b]) {
        // Two traits in a table of nodes are no better ends.
        let are_kin = rest.first().is_some_and(|c| b.is_end_with(c) || a.is_end_with(c));
        other = other.filter(|_| header.names.is_empty() || are_kin);
        objection = Some((Fit::Unlikely, absurdity));
    }
    let mut usual = plan([a, b], rest, Fit::Plain);
    if let Some((fit, cause)) = objection {
        let (error, effect) =
            (links.sample[0].error(cause), "names the two ends, if each row is a link");
        (usual.fit, usual.doubt) = (fit, Some(error.advise(Setting::Open("columns"), effect)));
    }
    other.into_iter().chain([usual]).collect()
}

/// The columns that may be ends, in order: not those that the header shows as a row index or a time.
fn candidates<'s>(
    header: &Header<'_>,
    all: &'s [Column],
    weight: Option<usize>,
) -> Vec<&'s Column> {
    if let Some(ends) = header.ends {
        return ends.iter().filter_map(|&end| all.iter().find(|own| own.place == end)).collect();
    }
    let is_leading = |three: &&[&Column]| {
        let (column, next) = (three[0], header.names.get(three[1].place));
        let Some(name) = header.names.get(column.place) else { return false };
        let is_before_couple = couple_among(&header.names) > Some(column.place);
        // pandas leaves ends unnamed when they are the index, and `melt` calls one end "index".
        let is_index = is_row_index(name)
            && (name.is_empty() || column.is_unique())
            && !next.is_some_and(String::is_empty);
        is_time(name)
            || is_index && (column.is_whole() || is_before_couple)
            || is_before_couple && column.counts_rows()
    };
    let free = Vec::from_iter(all.iter().filter(|column| Some(column.place) != weight));
    free[free.windows(3).take_while(is_leading).count()..].to_vec()
}

/// The ends are past the surveyed columns, or there are too few. The rows themselves will tell.
fn without_two_columns<'a>(header: &Header<'a>, first: usize, weight: Option<usize>) -> Plan<'a> {
    let ends = header.ends.unwrap_or([first, first + 1]);
    if weight.is_some_and(|weight| ends.contains(&weight)) {
        let top = header.links.above().first().unwrap_or_else(|| &header.links.sample[0]);
        let doubt = Some(top.error("expected two columns of nodes beside the weights"));
        return Plan { doubt, ..Plan::new(header, ends, None, Fit::Unlikely) };
    }
    let is_wide = header.names.len() > LINK_HEADER_NAMES;
    Plan::new(header, ends, weight, if is_wide { Fit::Possible } else { Fit::Plain })
}

/// Whether the first column is surely an id, an index or a time, and the next two are names.
fn stands_before_names(header: &Header<'_>, [a, b, c]: [&Column; 3]) -> bool {
    let is_no_node = a.is_unique() || header.links.fields(a.place).all(starts_with_digit);
    // In a table of nodes, neither column after the index would repeat a name or share one.
    is_no_node && b.is_end_with(c)
        || a.counts_rows() && (b.shared(c) > 0 || b.distinct() == 1 && c.is_unique())
}

/// Whether a third column of text is more than a label of the link.
fn is_third_name(header: &Header<'_>, [a, b, c]: [&Column; 3]) -> bool {
    let is_unexplained =
        a.shared(b) == 0 && (header.names.is_empty() || b.distinct() < c.distinct());
    c.is_text()
        && !header.links.fields(c.place).any(is_dictionary)
        && (is_unexplained || a.shared(c) + b.shared(c) > 0)
}

/// Words are labels, but "12%" is a weight that is badly spelt.
fn may_be_weights(header: &Header<'_>, column: usize) -> bool {
    let fields = || header.links.fields(column);
    let is_like_a_number =
        |field: &str| field.chars().take(NUMBER_LEAD).any(|c| c.is_ascii_digit());
    let is_label = !fields().any(is_like_a_number) && !fields().all(is_missing);
    fields().any(is_dictionary) || !is_label && !is_time(header.name(column))
}
