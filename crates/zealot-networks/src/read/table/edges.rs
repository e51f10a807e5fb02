//! A table with one link on each row.

use foldhash::HashSet;

use super::columns::{self, Choice, look_up};
use super::conventions::Conventions;
use super::header::{self, Header};
use super::names::Names;
use super::reading::{Fit, Reading};
use super::rows::Table;
use crate::read::attributes::{from_dictionary, weight_attribute};
use crate::read::fields::{BLANKS, Row, Rows};
use crate::read::listing::{Direction, Listing};
use crate::read::message::{ReadError, Remark, Result, counted, quoted};
use crate::read::numbers::is_number;
use crate::read::options::Setting;
use crate::read::vocabulary::{are_placeholders, first_of, plain_name, relation_among};

/// The ways to read the table as links.
pub(super) fn readings<'a>(table: &'a Table<'a>) -> Result<Vec<Reading<'a>>> {
    let (headers, doubt) = match header::find(table) {
        Ok(header) => (vec![header], None),
        Err(either) => (either.0.to_vec(), Some(either.1)),
    };
    let is_konect = Conventions::of(table).is_konect() && table.options.columns.is_none();
    let mut readings = Vec::new();
    for header in headers {
        let choices = if is_konect {
            let weight = (table.width_from(header.first_row) > 2).then_some(2);
            vec![Choice { ends: [0, 1], weight, fit: Fit::Evident, doubt: None }]
        } else {
            columns::choices(table, &header)?
        };
        for choice in choices {
            let mut plan =
                Plan { table, header: header.clone(), ends: choice.ends, weight: choice.weight };
            let mut settings = if choice.fit < Fit::Plain { plan.settings() } else { Vec::new() };
            settings.extend(doubt.as_ref().map(|_| Setting::Header(header.first_row > 0)));
            settings.extend(settings.is_empty().then(|| Setting::Format(table.edge_format())));
            let fit = if doubt.is_some() { choice.fit.min(Fit::Likely) } else { choice.fit };
            let doubt = doubt.clone().filter(|_| fit > Fit::Unlikely).or(choice.doubt);
            readings.push(Reading {
                fit,
                doubt,
                what: plan.what(),
                settings,
                read: Box::new(move || plan.read()),
            });
        }
    }
    Ok(readings)
}

struct Plan<'a> {
    table: &'a Table<'a>,
    header: Header,
    ends: [usize; 2],
    weight: Option<usize>,
}

impl Plan<'_> {
    /// What a caller may give for a column: its name, or else its number.
    fn handle(&self, column: usize) -> String {
        let is_clear = |name: &&String| {
            !name.is_empty()
                && !name.contains(',')
                && look_up(self.table, &self.header, name) == Ok(column)
        };
        self.header.names.get(column).filter(is_clear).cloned().unwrap_or((column + 1).to_string())
    }

    fn title(&self, column: usize) -> String {
        let name = self.header.names.get(column).filter(|name| !name.is_empty());
        name.map_or(format!("column {}", column + 1), |name| quoted(name))
    }

    fn settings(&self) -> Vec<Setting> {
        let options = self.table.options;
        let weight = self.weight.filter(|_| !options.unweighted && options.weight.is_none());
        let weight = weight.map(|column| Setting::Weight(self.handle(column)));
        [Setting::Columns(self.ends.map(|end| self.handle(end)))]
            .into_iter()
            .chain(weight)
            .collect()
    }

    fn what(&self) -> String {
        let [from, to] = self.ends.map(|end| self.title(end));
        let start =
            self.body().first().map_or(String::new(), |row| format!(", from line {}", row.line));
        format!("links between {from} and {to}{start}")
    }

    fn body(&self) -> &[Row<'_>] {
        &self.table.sample[self.header.first_row..]
    }

    /// Settles the column of the weights. If it holds NetworkX's attributes, gives the one to take.
    fn settle_weight(&mut self, listing: &mut Listing) -> Result<Option<String>> {
        let (table, first_row, options) = (self.table, self.header.first_row, self.table.options);
        let column_of = |column| {
            table.rows_from(first_row).flatten().map(move |row| row.get(column).to_owned())
        };
        let after_ends = self.weight.unwrap_or(self.ends[1] + 1);
        let wanted = options.weight.as_ref().map(|wanted| look_up(table, &self.header, wanted));
        let has_dictionaries = self.body().iter().any(|row| row.get(after_ends).starts_with('{'));
        if has_dictionaries
            && wanted.as_ref().is_none_or(|wanted| wanted.is_err() || *wanted == Ok(after_ends))
        {
            self.weight = Some(after_ends);
            let mut options = options.clone();
            options.weight.take_if(|_| wanted == Some(Ok(after_ends)));
            let fields: Vec<String> =
                column_of(after_ends).filter(|field| field != "{}").take(1000).collect();
            let attributes = fields.iter().flat_map(|field| from_dictionary(field));
            return Ok(weight_attribute(attributes, &options, &mut listing.remarks)?
                .or(Some("weight".into())));
        }
        self.weight = wanted.transpose()?.or(self.weight);
        let used: Vec<usize> = self.ends.into_iter().chain(self.weight).collect();
        if (1..used.len()).any(|index| used[..index].contains(&used[index])) {
            return Err(ReadError::new("the two ends and the weight must be different columns"));
        }
        let names = &self.header.names;
        let is_twice = |name: &&String| {
            !name.is_empty()
                && names.iter().filter(|other| plain_name(other) == plain_name(name)).count() > 1
        };
        let is_given = [
            options.columns.is_some(),
            options.columns.is_some(),
            options.weight.is_some() || options.unweighted,
        ];
        let guessed = used.iter().zip(is_given).filter(|(_, is_given)| !is_given);
        if let Some(name) = guessed.filter_map(|(&column, _)| names.get(column)).find(is_twice) {
            return Err(ReadError::new(format!("two columns are named {}", quoted(name)))
                .advise(Setting::Open("columns"), "takes the numbers of the two ends")
                .advise(Setting::Open("weight"), "takes the number of the weights"));
        } else if options.weight.is_some() || options.unweighted {
            return Ok(None);
        }
        if let Some(column) =
            self.weight.take_if(|&mut column| column_of(column).all(|field| field.is_empty()))
        {
            listing
                .remark(format!("{} is empty, so every link has the weight 1", self.title(column)));
        }
        let Some(first) = self.body().first().filter(|_| self.weight.is_none() || names.is_empty())
        else {
            return Ok(None);
        };
        let mut unused = (0..first.width()).filter(|column| !used.contains(column));
        let is_index =
            |column: usize| column < self.ends[0] && names.get(column).is_none_or(String::is_empty);
        if let Some(column) =
            unused.clone().find(|&column| is_number(first.get(column)) && !is_index(column))
        {
            let remark = Remark::new(format!("{} is ignored", self.title(column)));
            listing.remarks.push(
                remark.advise(Setting::Weight(self.handle(column)), "reads it as the weights"),
            );
        } else if let Some(column) = unused.find(|&column| {
            !first.get(column).is_empty() && names.is_empty() && options.columns.is_none()
        }) {
            listing.remark(format!("{} is ignored", self.title(column)));
        }
        Ok(None)
    }

    /// The fields that a row should have.
    fn width(&self) -> usize {
        let narrowest = self.body().iter().map(Row::width).filter(|&width| width > 1).min();
        if self.header.names.is_empty() { narrowest.unwrap_or(2) } else { self.header.names.len() }
    }

    /// A field too many may be a split name, half a decimal number, or a sign of another layout.
    fn check_width(&self, row: &Row<'_>, width: usize) -> Result<()> {
        let (options, has_header) = (self.table.options, !self.header.names.is_empty());
        let extra = row.get(width);
        let is_weight =
            width == 2 && row.width() == 3 && (is_number(extra) || extra.starts_with('{'));
        let is_note = self.table.delimiter != ','
            && self.weight.is_some_and(|weight| weight < width && is_number(row.get(weight)))
            && !(has_header && is_number(extra));
        let is_allowed = options.columns.is_some() && options.unweighted
            || is_weight && (self.weight.is_some() || options.unweighted);
        if extra.is_empty() || is_note || is_allowed && !has_header {
            return Ok(());
        }
        let holds = if self.table.delimiter == BLANKS { "blanks" } else { "the delimiter" };
        Err(row.error(format!(
            "this row has {} fields where others have {width}; a field that holds {holds} needs quotes",
            row.width()
        )))
    }

    fn read(&mut self) -> Result<Listing> {
        let (table, conventions) = (self.table, Conventions::of(self.table));
        let mut listing = table.listing(table.edge_format());
        listing.remarks.extend(self.header.remark.clone());
        let attribute = self.settle_weight(&mut listing)?;
        self.describe(attribute.as_deref(), &mut listing);
        listing.direction = conventions.direction;
        (listing.has_choice_of_weights, listing.relations.are_mere_labels) = (true, true);

        let header = &self.header.names;
        let spare = |column: &usize| !self.ends.contains(column) && self.weight != Some(*column);
        let (type_column, relation_column) =
            (first_of("type", header).filter(spare), relation_among(header).filter(spare));
        let has_sides = conventions.is_bipartite || table.options.two_mode;
        let (width, mut names, mut missing) = (self.width(), Names::default(), 0);
        let (mut rows, mut row) = (table.rows_from(self.header.first_row), Row::default());
        while rows.advance(&mut row)? {
            // Joined files repeat their header, but "V1" and "V2" may be nodes as well.
            if row.fields == *header && !(are_placeholders(header) && self.may_be_link(&row)) {
                continue;
            } else if row.width() > width {
                self.check_width(&row, width)?;
            }
            let mut end = |side: usize| match self.name(&row, side)? {
                name if has_sides => Ok(names.index(&format!("{}{name}", ["L", "R"][side]))),
                name => Ok::<_, ReadError>(names.index(name)),
            };
            let ends = [end(0)?, end(1)?];
            if let Some(column) = type_column {
                let kinds = ["undirected", "directed"];
                let kind = kinds.iter().position(|kind| row.get(column).eq_ignore_ascii_case(kind));
                listing.direction =
                    kind.map_or(Direction::Unstated, |kind| Direction::stated(kind == 1));
            }
            if let Some(column) = relation_column {
                listing.relations.enter(row.get(column), None);
            }
            let mut weight = self.weight.map(|column| row.get(column));
            if let (Some(wanted), Some(field)) =
                (&attribute, weight.filter(|field| !is_number(field)))
            {
                weight = from_dictionary(field)
                    .into_iter()
                    .find(|(name, _)| name == wanted)
                    .map(|(_, value)| value);
                missing += usize::from(weight.is_none());
            }
            listing.add(ends, weight, row.line);
        }
        if (1..listing.entries.len()).contains(&missing) && !table.options.unweighted {
            listing.remark(format!("{} with no weight got the weight 1", counted(missing, "link")));
        }
        conventions.complete(&mut names, &mut listing)?;
        names.finish(&mut listing);
        if has_sides {
            name_sides(&mut listing, conventions.is_bipartite);
        }
        self.add_doubts(&mut listing, width);
        Ok(listing)
    }

    fn may_be_link(&self, row: &Row<'_>) -> bool {
        let is_alike = |link: &Row<'_>| {
            (0..row.width()).all(|column| is_number(link.get(column)) == is_number(row.get(column)))
        };
        self.body().iter().all(is_alike)
    }

    fn name<'r>(&self, row: &'r Row<'_>, side: usize) -> Result<&'r str> {
        let name = row.get(self.ends[side]);
        // Our own lists put an apostrophe before a name that a spreadsheet would take for a formula.
        let is_ours = || self.header.names == ["source", "target", "weight"];
        if name.is_empty() {
            Err(row.error(format!("expected two nodes, got {}", row.quoted())))
        } else if name.starts_with('\'')
            && name.trim_start_matches('\'').starts_with(['=', '+', '-', '@'])
            && is_ours()
        {
            Ok(&name[1..])
        } else if name.bytes().any(|byte| byte == b'\n')
            && name.contains(self.table.delimiter)
            && !is_ours()
        {
            Err(row.error("a name runs over a line end; is a quote not closed?"))
        } else {
            Ok(name)
        }
    }

    fn describe(&self, attribute: Option<&str>, listing: &mut Listing) {
        let [from, to] = self.ends.map(|end| self.title(end));
        let weights = match (attribute, self.weight.filter(|_| !self.table.options.unweighted)) {
            (_, None) => String::new(),
            (Some(attribute), _) => format!(", weights from any attribute {}", quoted(attribute)),
            (None, Some(column)) => format!(", weights from {}", self.title(column)),
        };
        listing.layout.push(format!("links between {from} and {to}{weights}"));
        listing.layout.push(
            match (self.header.first_row.checked_sub(1), self.header.names.is_empty()) {
                (Some(last), false) => format!("header on line {}", self.table.sample[last].line),
                (Some(last), true) => {
                    format!("no header, and titles down to line {}", self.table.sample[last].line)
                }
                (None, false) => "header in a comment".into(),
                (None, true) => "no header".into(),
            },
        );
    }

    fn add_doubts(&self, listing: &mut Listing, width: usize) {
        let is_timestamp = |weight: f64| weight.fract() == 0.0 && (5e8..3e9).contains(&weight);
        let entries = &listing.entries;
        if !entries.is_empty()
            && !self.table.options.unweighted
            && entries.iter().all(|link| is_timestamp(link.weight))
        {
            let remark = Remark::new("the weights look like timestamps");
            listing.remarks.push(remark.advise(Setting::Unweighted, "ignores them"));
        }
        let (text, delimiter) = (self.table.text, self.table.delimiter);
        let marks = if self.table.has_hashtags() { &['%'][..] } else { &['#', '%'] };
        let starts = marks.iter().flat_map(|&mark| text.match_indices(mark)).map(|(at, _)| at);
        let comments =
            starts.filter(|&at| at == 0 || text[..at].ends_with('\n')).map(|at| &text[at + 1..]);
        let like_links: Vec<Row<'_>> = comments
            .filter(|rest| rest.starts_with(char::is_alphanumeric))
            .filter_map(|rest| Rows::new(rest.lines().next()?, delimiter).next()?.ok())
            .filter(|row| row.width() == width && row.fields != self.header.names)
            .collect();
        // Between blanks, any comment of the right length would pass for a link.
        let names: HashSet<&str> = listing
            .names
            .iter()
            .take_while(|_| !like_links.is_empty())
            .map(String::as_str)
            .collect();
        let skipped = like_links
            .iter()
            .filter(|row| delimiter != BLANKS || names.contains(row.get(self.ends[1])))
            .count();
        if skipped > 0 {
            let rows = counted(skipped, "row");
            listing.remark(format!(
                "{rows} starting with # or % skipped as comments; quote a name that starts so"
            ));
        }
    }
}

/// Takes the letters of the two sides off the names, unless they are needed or `are_usual`.
fn name_sides(listing: &mut Listing, are_usual: bool) {
    listing.is_two_mode = true;
    let bare: HashSet<&str> = listing.names.iter().map(|name| &name[1..]).collect();
    if are_usual || bare.len() < listing.names.len() {
        listing
            .remark("the network is bipartite, so the names of its two sides start with L and R");
    } else {
        listing.names.iter_mut().for_each(|name| drop(name.drain(..1)));
    }
}
