//! Which columns of an edge table hold the ends and the weight.

use super::ends::{Ends, is_index_or_time};
use super::header::Header;
use super::plan::Plan;
use super::reading::Fit;
use super::rows::Table;
use super::survey::{Column, survey};
use super::thresholds::{LINK_HEADER_NAMES, MANY_IDS};
use crate::read::fields::BLANKS;
use crate::read::message::{ReadError, Result, listed, quoted};
use crate::read::numbers::is_missing;
use crate::read::options::Setting;
use crate::read::parts::position_of;
use crate::read::vocabulary::{couple_among, is_row_index, is_time, weight_among};

/// The rows of a long file that are surveyed, unless they leave a doubt.
const SURVEYED: usize = 5000;

/// The column that a caller gives by its name, or by its number from 1.
pub(super) fn look_up(table: &Table<'_>, header: &Header, wanted: &str) -> Result<usize> {
    let (names, width) =
        (&header.names, table.width_from(header.first_row).max(header.names.len()));
    let by_number =
        || wanted.parse::<usize>().ok()?.checked_sub(1).filter(|&column| column < width);
    position_of(names, wanted).or_else(by_number).ok_or_else(|| {
        let or_names =
            if names.is_empty() { String::new() } else { format!(" or {}", listed(names)) };
        ReadError::new(format!(
            "expected a column from 1 to {width}{or_names}, got {}",
            quoted(wanted)
        ))
    })
}

/// The ways to take the columns under this header.
pub(super) fn plans<'a>(table: &'a Table<'a>, header: &Header) -> Result<Vec<Plan<'a>>> {
    let named_weight = weight_among(&header.names);
    let given = match &table.options.columns {
        Some([from, to]) => Some([look_up(table, header, from)?, look_up(table, header, to)?]),
        None => header.ends.filter(|_| header.is_explicit),
    };
    if let Some(ends) = given {
        let weight = named_weight.filter(|weight| !ends.contains(weight));
        return Ok(vec![Plan::new(table, header, ends, weight, Fit::Evident)]);
    }
    let wanted =
        table.options.weight.as_ref().and_then(|wanted| look_up(table, header, wanted).ok());
    let weight = wanted.or(named_weight);
    let judge = |surveyed: &[Column]| Judge { table, header, surveyed, weight }.plans();
    let first = survey(table, header.first_row, SURVEYED);
    let plans = judge(&first);
    let is_settled = matches!(plans[..], [Plan { fit: Fit::Plain, .. }]) && !may_hide_ends(&first);
    if is_settled || first.iter().all(|column| column.cells.len() < SURVEYED) {
        return Ok(plans);
    }
    Ok(judge(&survey(table, header.first_row, usize::MAX)))
}

/// Whether the second and third columns may be ends in a network so large that its first rows have
/// no node in both.
fn may_hide_ends(surveyed: &[Column]) -> bool {
    let [_, b, c, ..] = surveyed else { return false };
    let has_many_ids =
        |column: &Column| column.is_whole() && MANY_IDS.is_passed(column.distinct(), SURVEYED);
    let is_in_range = |own: &Column, other: &Column| own.greatest() / 2 < other.greatest();
    has_many_ids(b) && has_many_ids(c) && is_in_range(b, c) && is_in_range(c, b)
}

struct Judge<'a, 's> {
    table: &'a Table<'a>,
    header: &'s Header,
    surveyed: &'s [Column],
    /// The column that the header or the caller names as the weights.
    weight: Option<usize>,
}

impl<'a, 's> Judge<'a, 's> {
    fn name(&self, column: &Column) -> Option<&str> {
        self.header.names.get(column.place).map(String::as_str)
    }

    fn fields(&self, column: &Column) -> impl Iterator<Item = &str> {
        let place = column.place;
        self.table.sample[self.header.first_row..].iter().map(move |row| row.get(place))
    }

    fn absurdity(&self, [from, to]: [&Column; 2]) -> Option<String> {
        let later = self.surveyed.iter().filter(|column| column.place > from.place.max(to.place));
        Ends { table: self.table, header: self.header, from, to, later: later.collect() }
            .absurdity()
    }

    /// These ends, with the `next` column as the weights unless another is named so.
    fn plan(&self, ends: [&Column; 2], next: Option<&&Column>, fit: Fit) -> Plan<'a> {
        let next = next.filter(|column| self.may_be_weights(column)).map(|column| column.place);
        Plan::new(self.table, self.header, ends.map(|end| end.place), self.weight.or(next), fit)
    }

    fn doubt(&self, plan: &mut Plan<'a>, fit: Fit, cause: String) {
        let error = self.table.sample[self.header.first_row].error(cause);
        let effect = "names the two ends, if each row is a link";
        (plan.fit, plan.doubt) = (fit, Some(error.advise(Setting::Open("columns"), effect)));
    }

    /// The columns that may be ends, in order.
    fn candidates(&self) -> Vec<&'s Column> {
        let at = |place| self.surveyed.iter().find(|column| column.place == place);
        if let Some(ends) = self.header.ends {
            return ends.into_iter().filter_map(at).collect();
        }
        let free: Vec<&Column> =
            self.surveyed.iter().filter(|column| Some(column.place) != self.weight).collect();
        let leading = free
            .windows(3)
            .take_while(|three| self.is_named_as_leading(three[0], three[1]))
            .count();
        free[leading..].to_vec()
    }

    /// Whether the header shows a row index or a time.
    fn is_named_as_leading(&self, column: &Column, next: &Column) -> bool {
        let Some(name) = self.name(column) else { return false };
        let is_before_couple =
            couple_among(&self.header.names).is_some_and(|first| first > column.place);
        // pandas leaves ends unnamed when they are the index, and `melt` calls one end "index".
        let is_index = is_row_index(name)
            && (name.is_empty() || column.is_unique())
            && self.name(next) != Some("");
        is_time(name)
            || is_index && (column.is_whole() || is_before_couple)
            || is_before_couple && column.counts_rows()
    }

    fn plans(&self) -> Vec<Plan<'a>> {
        let columns = self.candidates();
        let [a, b, rest @ ..] = &columns[..] else {
            return vec![self.without_two_columns(columns.first().map_or(0, |only| only.place))];
        };
        let mut usual = self.plan([a, b], rest.first(), Fit::Plain);
        let mut others = Vec::new();
        if let [c, after @ ..] = rest {
            let are_later_names = b.is_text() && c.is_text() && a.shared(b) == 0;
            let may_be_shifted = are_later_names && b.is_end_with(c)
                || is_index_or_time([a, b, c], after.first().copied());
            if are_later_names && self.stands_before_names([a, b, c]) {
                return vec![self.plan([b, c], after.first(), Fit::Plain)];
            } else if may_be_shifted && self.absurdity([b, c]).is_none() {
                others.push(self.plan([b, c], after.first(), Fit::Likely));
                let cause = format!(
                    "this is ambiguous: column {} may be a node, or an index or a time",
                    a.place + 1
                );
                self.doubt(&mut usual, Fit::Possible, cause);
            } else if self.is_third_name([a, b, c]) {
                let is_split = self.table.delimiter == BLANKS;
                if a.shared(b) == 0 && a.is_end_with(c) && (after.is_empty() || !is_split) {
                    others.push(self.plan([a, c], after.first(), Fit::Possible));
                }
                let quotes = if is_split { "; a name that holds blanks needs quotes" } else { "" };
                let cause = format!("these rows have more than two names each{quotes}");
                self.doubt(&mut usual, Fit::Unlikely, cause);
            }
        }
        if let Some(absurdity) = self.absurdity([a, b]) {
            // Two traits in a table of nodes are no better ends.
            let are_kin = |c: &&Column| b.is_end_with(c) || a.is_end_with(c);
            others.retain(|_| self.header.names.is_empty() || rest.first().is_some_and(are_kin));
            self.doubt(&mut usual, Fit::Unlikely, absurdity);
        }
        others.push(usual);
        others
    }

    /// The ends are past the surveyed columns, or there are too few. The rows themselves will tell.
    fn without_two_columns(&self, first: usize) -> Plan<'a> {
        let ends = self.header.ends.unwrap_or([first, first + 1]);
        let plan = |weight, fit| Plan::new(self.table, self.header, ends, weight, fit);
        if self.weight.is_some_and(|weight| ends.contains(&weight)) {
            let cause = "expected two columns of nodes beside the weights";
            return Plan {
                doubt: Some(self.table.sample[0].error(cause)),
                ..plan(None, Fit::Unlikely)
            };
        }
        let is_wide = self.header.names.len() > LINK_HEADER_NAMES;
        plan(self.weight, if is_wide { Fit::Possible } else { Fit::Plain })
    }

    /// Whether the first column is surely an id, an index or a time, and the next two are names.
    fn stands_before_names(&self, [a, b, c]: [&Column; 3]) -> bool {
        let is_no_node = a.is_unique()
            || self.fields(a).all(|field| field.starts_with(|c: char| c.is_ascii_digit()));
        // In a table of nodes, neither column after the index would repeat a name or share one.
        is_no_node && b.is_end_with(c)
            || a.counts_rows() && (b.shared(c) > 0 || b.distinct() == 1 && c.is_unique())
    }

    /// Whether a third column of text is more than a label of the link.
    fn is_third_name(&self, [a, b, c]: [&Column; 3]) -> bool {
        let is_unexplained =
            a.shared(b) == 0 && (self.header.names.is_empty() || b.distinct() < c.distinct());
        c.is_text()
            && self.weight.is_none()
            && !self.has_dictionaries(c)
            && (is_unexplained || a.shared(c) + b.shared(c) > 0)
    }

    fn has_dictionaries(&self, column: &Column) -> bool {
        self.fields(column).any(|field| field.starts_with('{'))
    }

    /// Words are labels, but "12%" is a weight that is badly spelt.
    fn may_be_weights(&self, column: &Column) -> bool {
        let is_like_a_number = |field: &str| field.chars().take(2).any(|c| c.is_ascii_digit());
        let is_label =
            !self.fields(column).any(is_like_a_number) && !self.fields(column).all(is_missing);
        self.has_dictionaries(column) || !is_label && !self.name(column).is_some_and(is_time)
    }
}
