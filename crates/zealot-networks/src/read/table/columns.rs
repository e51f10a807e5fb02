//! Which columns of an edge table hold the ends and the weight.

use super::header::Header;
use super::reading::Fit;
use super::rows::Table;
use super::survey::{Cell, Column, survey};
use crate::read::choice::position_of;
use crate::read::fields::BLANKS;
use crate::read::message::{ReadError, Result, listed, quoted};
use crate::read::numbers::is_missing;
use crate::read::options::Setting;
use crate::read::vocabulary::{
    couple_among, describes_nodes, is_row_index, is_time, node_among, weight_among,
};

/// The rows of a long file that are surveyed, unless they leave a doubt.
const SURVEYED: usize = 5000;
/// Two ends, a weight and a time. More columns of numbers with no header are no edge list.
const LINK_COLUMNS: usize = 4;

/// One way to take the columns.
#[derive(Debug, Clone)]
pub(super) struct Choice {
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
    pub(super) fit: Fit,
    pub(super) doubt: Option<ReadError>,
}

impl Choice {
    fn new(ends: [usize; 2], weight: Option<usize>, fit: Fit) -> Self {
        Self { ends, weight, fit, doubt: None }
    }
}

/// The column that a caller gives by its name, or by its number from 1.
pub(super) fn look_up(table: &Table<'_>, header: &Header, wanted: &str) -> Result<usize> {
    let width = table.width_from(header.first_row).max(header.names.len());
    let by_number = || {
        wanted
            .parse::<usize>()
            .ok()
            .filter(|number| (1..=width).contains(number))
            .map(|number| number - 1)
    };
    position_of(&header.names, wanted).or_else(by_number).ok_or_else(|| {
        let names = if header.names.is_empty() {
            String::new()
        } else {
            format!(" or one of {}", listed(&header.names))
        };
        ReadError::new(format!(
            "expected a column from 1 to {width}{names}, got {}",
            quoted(wanted)
        ))
    })
}

/// The ways to take the columns under this header.
pub(super) fn choices(table: &Table<'_>, header: &Header) -> Result<Vec<Choice>> {
    let named_weight = weight_among(&header.names);
    if let Some([from, to]) = &table.options.columns {
        let ends = [look_up(table, header, from)?, look_up(table, header, to)?];
        return Ok(vec![Choice::new(
            ends,
            named_weight.filter(|weight| !ends.contains(weight)),
            Fit::Evident,
        )]);
    } else if let Some(ends) = header.ends.filter(|_| header.is_explicit) {
        return Ok(vec![Choice::new(ends, named_weight, Fit::Evident)]);
    }
    let judge = |most| {
        let columns = survey(table, header.first_row, most);
        (Judge { table, header, named_weight }.choices(&columns), columns)
    };
    let (choices, columns) = judge(SURVEYED);
    // In a large network, the first rows are too few for two ends to have nodes in common.
    let may_be_ends = |pair: &[Column]| {
        let greatest = [pair[0].greatest(), pair[1].greatest()];
        pair.iter().all(|column| column.is_whole() && column.distinct() > SURVEYED / 10)
            && greatest[0] / 2 < greatest[1]
            && greatest[1] / 2 < greatest[0]
    };
    let is_settled = matches!(choices[..], [Choice { fit: Fit::Plain, .. }])
        && !columns.get(1..3).is_some_and(may_be_ends);
    let is_whole_file = columns.first().is_none_or(|column| column.cells.len() < SURVEYED);
    Ok(if is_settled || is_whole_file { choices } else { judge(usize::MAX).0 })
}

struct Judge<'a> {
    table: &'a Table<'a>,
    header: &'a Header,
    named_weight: Option<usize>,
}

impl Judge<'_> {
    fn name(&self, column: &Column) -> Option<&str> {
        self.header.names.get(column.place).map(String::as_str)
    }

    fn doubt(&self, cause: impl Into<String>) -> ReadError {
        let error = self.table.sample[self.header.first_row].error(cause);
        error.advise(Setting::Open("columns"), "names the two ends, if each row is a link")
    }

    fn choices(&self, surveyed: &[Column]) -> Vec<Choice> {
        let wanted = self
            .table
            .options
            .weight
            .as_ref()
            .and_then(|wanted| look_up(self.table, self.header, wanted).ok());
        let weight = wanted.or(self.named_weight);
        let free: Vec<&Column> =
            surveyed.iter().filter(|column| Some(column.place) != weight).collect();
        let columns: Vec<&Column> = match self.header.ends {
            Some(ends) => ends
                .iter()
                .filter_map(|&end| surveyed.iter().find(|column| column.place == end))
                .collect(),
            None => free[self.leading(&free)..].to_vec(),
        };
        let [a, b, rest @ ..] = &columns[..] else {
            // Columns past those surveyed, or too few: the rows themselves will tell.
            let first = columns.first().map_or(0, |column| column.place);
            if weight == Some(first + 1) || weight == Some(first) {
                let doubt = Some(
                    self.table.sample[0].error("expected two columns of nodes beside the weights"),
                );
                return vec![Choice {
                    doubt,
                    ..Choice::new([first, first + 1], None, Fit::Unlikely)
                }];
            }
            let fit =
                if self.header.names.len() > 2 * LINK_COLUMNS { Fit::Possible } else { Fit::Plain };
            return vec![Choice::new(self.header.ends.unwrap_or([first, first + 1]), weight, fit)];
        };
        let choice = |ends: [&Column; 2], next: Option<&&Column>, fit| {
            let next = next.filter(|column| self.may_be_weights(column)).map(|column| column.place);
            Choice::new(ends.map(|end| end.place), weight.or(next), fit)
        };
        let mut usual = choice([a, b], rest.first(), Fit::Plain);
        let Some(c) = rest.first() else {
            usual.doubt = self.absurdity(a, b, surveyed);
            usual.fit = if usual.doubt.is_some() { Fit::Unlikely } else { Fit::Plain };
            return vec![usual];
        };
        let shifted = |fit| choice([b, c], rest.get(1), fit);

        let is_apart = a.shared(b) == 0;
        let are_later_names = b.is_text() && c.is_text() && is_apart;
        if are_later_names
            && (a.is_unique()
                || self.fields(a).all(|field| field.starts_with(|c: char| c.is_ascii_digit())))
            && (b.is_end_with(c) || a.counts_rows() && b.shared(c) > 0)
        {
            return vec![shifted(Fit::Plain)];
        }
        let mut choices = Vec::new();
        let first = self
            .name(a)
            .filter(|name| !name.is_empty())
            .map_or(format!("column {}", a.place + 1), quoted);
        if are_later_names && b.is_end_with(c) || is_index_or_time(a, b, c) {
            choices.push(shifted(Fit::Likely));
            let cause = format!(
                "this is ambiguous: {first} may be a node, or an index or a time before two nodes"
            );
            (usual.fit, usual.doubt) = (Fit::Possible, Some(self.doubt(cause)));
        } else if c.is_text() && weight.is_none() && !self.has_dictionaries(c) {
            // With no names above, a third column of text may show that names hold blanks.
            let is_unexplained =
                is_apart && (self.header.names.is_empty() || b.distinct() < c.distinct());
            if is_apart && a.is_end_with(c) && (rest.len() == 1 || self.table.delimiter != BLANKS) {
                choices.push(choice([a, c], rest.get(1), Fit::Possible));
            }
            if is_unexplained || a.shared(c) + b.shared(c) > 0 {
                let quotes = if self.table.delimiter == BLANKS {
                    "; a name that holds blanks needs quotes"
                } else {
                    ""
                };
                usual.doubt =
                    Some(self.doubt(format!("these rows have more than two names each{quotes}")));
                usual.fit = Fit::Unlikely;
            }
        }
        if let Some(absurdity) = self.absurdity(a, b, surveyed) {
            (usual.fit, usual.doubt) = (Fit::Unlikely, Some(absurdity));
            choices.retain(|_| self.absurdity(b, c, surveyed).is_none());
        }
        choices.push(usual);
        choices
    }

    /// The number of columns before the ends that are named as a row index or a time.
    fn leading(&self, columns: &[&Column]) -> usize {
        let couple = couple_among(&self.header.names);
        let is_leading = |three: &&[&Column]| {
            let (column, Some(name)) = (three[0], self.name(three[0])) else { return false };
            let is_before_couple = couple.is_some_and(|first| first > column.place);
            let is_index = is_row_index(name)
                && (name.is_empty() || column.is_unique())
                && self.name(three[1]) != Some("");
            is_time(name)
                || is_index && (column.is_whole() || is_before_couple)
                || is_before_couple && column.counts_rows()
        };
        columns.windows(3).take_while(is_leading).count()
    }

    fn fields(&self, column: &Column) -> impl Iterator<Item = &str> {
        let place = column.place;
        self.table.sample[self.header.first_row..].iter().map(move |row| row.get(place))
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

    /// Why these two columns can hardly be the ends of links.
    fn absurdity(&self, a: &Column, b: &Column, all: &[Column]) -> Option<ReadError> {
        let (rows, has_header) = (a.cells.len(), !self.header.names.is_empty());
        let later: Vec<&Column> =
            all.iter().filter(|column| column.place > a.place.max(b.place)).collect();
        let width = all.iter().filter(|column| column.place >= a.place.min(b.place)).count();
        let is_numeric = [a, b].iter().chain(&later).all(|column| column.is_numeric());
        let is_zero = |cell| matches!(cell, Cell::Whole(0) | Cell::Missing);
        let is_binary =
            |column: &Column| column.all(|cell| is_zero(cell) || cell == Cell::Whole(1));
        let is_odd = |&row: &usize| {
            a.cells[row] == b.cells[row] || later.first().is_some_and(|c| is_zero(c.cells[row]))
        };
        let odd_rows = (0..rows).filter(is_odd).count();
        let zero_ends = a.beside(b).filter(|&(a, b)| is_zero(a) || is_zero(b)).count();
        // A list of all pairs has self-links and zeros too, but no pair twice and few at node 0.
        let is_no_list = a.repeats_a_pair(b)
            || a.self_links(b) > 0 && (rows == width || 3 * zero_ends > 2 * rows);
        let is_like_a_matrix = odd_rows > 1 && 3 * odd_rows >= rows && is_no_list;
        let are_names = a.has_fractions()
            && b.has_fractions()
            && a.shared(b) > 0
            && a.self_links(b) == 0
            && width <= 3;
        let is_unnamed = self.header.ends.is_none();
        let is_headed_as_nodes = self
            .name(a)
            .is_some_and(|name| name.is_empty() || node_among(&[name.into()]).is_some())
            && self.name(b).is_some_and(|name| !name.is_empty());
        let is_star = b.distinct() == 1 && (b.is_text() || width == 2);
        let lists_nodes = a.is_unique()
            && a.shared(b) == 0
            && !is_star
            && rows + usize::from(has_header) > 2
            && (a.is_text() != b.is_text() || is_headed_as_nodes || width > 3 && !is_numeric);
        let is_wide = width > LINK_COLUMNS && self.table.options.format.is_none() && is_unnamed;

        Some(self.doubt(
            if is_wide
                && is_numeric
                && (!has_header || 10 * a.self_links(b) > rows || a.is_unique())
            {
                let numbers = self.table.sample[self.header.first_row].width() - a.place;
                format!("these rows have {numbers} numbers each, too many for links")
            } else if is_binary(a) && is_binary(b) && rows > 1 && rows + width > 4 {
                "as a list of links, this would have no nodes but \"0\" and \"1\"".into()
            } else if is_numeric && width > 2 && is_like_a_matrix {
                "as a list of links, this would be full of self-links and weights of 0".into()
            } else if lists_nodes && is_unnamed
                || a.is_unique()
                    && describes_nodes(&self.header.names[a.place.min(self.header.names.len())..])
            {
                "this seems to list nodes and not links: its first column has each name once".into()
            } else if (a.has_fractions() || b.has_fractions()) && !are_names {
                "as a list of links, this would have fractions as nodes".into()
            } else if is_wide && !has_header && a.shared(b) == 0 {
                "these rows have too many fields for links".to_owned()
            } else {
                return None;
            },
        ))
    }
}

/// Whether three columns of which the last two are whole numbers may be an index or a time and two
/// nodes, rather than two nodes and a weight.
fn is_index_or_time(a: &Column, b: &Column, c: &Column) -> bool {
    let rows = a.cells.len();
    if !(b.is_whole() && c.is_whole()) || a.distinct() < 2 || c.distinct() < 2 || rows < 3 {
        return false;
    }
    // A chain or a ring counts its rows too.
    let steps = |from: &Column, to: &Column| {
        let is_step = |pair: &(Cell, Cell)| matches!(*pair, (Cell::Whole(from), Cell::Whole(to)) if to.checked_sub(from) == Some(1));
        from.beside(to).filter(is_step).count()
    };
    let is_chain = steps(a, b) + 1 >= rows && steps(b, c) + 1 < rows;
    let is_simple = b.self_links(c) == 0 && !b.repeats_a_pair(c);
    let is_index = a.counts_rows() && (rows > 3 || a.self_links(b) > 0) && is_simple && !is_chain;

    let are_ends = b.is_end_with(c) && 2 * c.distinct() >= b.distinct();
    let nodes = a.distinct() + b.distinct() - a.shared(b);
    let is_numbering = a.is_whole() && a.greatest().max(b.greatest()) <= nodes as i64;
    let is_stranger = 5 * a.shared(b) <= a.distinct().min(b.distinct()) && !is_numbering;
    // Weights would equal the second node now and then, and the two ends would not each other.
    let least_by_chance = [7, 2, 1][a.self_links(b).min(2)];
    let avoid_each_other = b.self_links(c) == 0 && b.self_links_by_chance(c) >= least_by_chance;
    is_index || are_ends && (is_stranger || avoid_each_other)
}
