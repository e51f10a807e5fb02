//! A way to read an edge table: its header and columns, and how a person would name them.

use super::columns::look_up;
use super::header::Header;
use super::reading::Fit;
use super::rows::Table;
use crate::read::attributes::{from_dictionary, weight_attribute};
use crate::read::fields::Row;
use crate::read::message::{ReadError, Remark, Result, quoted};
use crate::read::numbers::{is_missing, is_number};
use crate::read::options::Setting;
use crate::read::parts::{Part, PartKind, Role, check_distinct, unread};
use crate::read::vocabulary::{is_time, plain_name};

/// The links whose attributes are searched for the name of the weights.
const SEARCHED: usize = 1000;

pub(super) struct Plan<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) header: Header,
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
    /// The attribute with the weights, if that column holds NetworkX's dictionaries.
    pub(super) attribute: Option<String>,
    pub(super) fit: Fit,
    /// Why these columns fit no better.
    pub(super) doubt: Option<ReadError>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(
        table: &'a Table<'a>,
        header: &Header,
        ends: [usize; 2],
        weight: Option<usize>,
        fit: Fit,
    ) -> Self {
        Self { table, header: header.clone(), ends, weight, attribute: None, fit, doubt: None }
    }

    /// The sample's links.
    pub(super) fn body(&self) -> &[Row<'_>] {
        &self.table.sample[self.header.first_row..]
    }

    pub(super) fn uses(&self, column: usize) -> bool {
        self.ends.contains(&column) || self.weight == Some(column)
    }

    fn name(&self, column: usize) -> Option<&String> {
        self.header.names.get(column).filter(|name| !name.is_empty())
    }

    /// What a caller may give for a column: its name, or else its number.
    fn handle(&self, column: usize) -> String {
        let is_clear = |name: &&String| {
            !name.contains(',') && look_up(self.table, &self.header, name) == Ok(column)
        };
        self.name(column).filter(is_clear).cloned().unwrap_or((column + 1).to_string())
    }

    fn title(&self, column: usize) -> String {
        self.name(column).map_or(format!("column {}", column + 1), |name| quoted(name))
    }

    /// The settings that pick these columns.
    pub(super) fn settings(&self) -> Vec<Setting> {
        let options = self.table.options;
        let mut settings = vec![Setting::Columns(self.ends.map(|end| self.handle(end)))];
        if !options.unweighted && options.weight.is_none() {
            settings.extend(self.weight.map(|column| Setting::Weight(self.handle(column))));
        }
        settings
    }

    fn links(&self) -> String {
        format!("links between {} and {}", self.title(self.ends[0]), self.title(self.ends[1]))
    }

    /// A few words that tell this plan from others.
    pub(super) fn summary(&self) -> String {
        let start = self.body().first().map(|row| format!(", from line {}", row.line));
        self.links() + &start.unwrap_or_default()
    }

    /// What was taken, once the weights are settled.
    pub(super) fn layout(&self) -> Vec<String> {
        let weights =
            match (&self.attribute, self.weight.filter(|_| !self.table.options.unweighted)) {
                (_, None) => String::new(),
                (Some(attribute), _) => {
                    format!(", weights from any attribute {}", quoted(attribute))
                }
                (None, Some(column)) => format!(", weights from {}", self.title(column)),
            };
        let last_above =
            self.header.first_row.checked_sub(1).map(|last| self.table.sample[last].line);
        let header = match (last_above, self.header.names.is_empty()) {
            (Some(line), false) => format!("header on line {line}"),
            (Some(line), true) => format!("no header, and titles down to line {line}"),
            (None, false) => "header in a comment".into(),
            (None, true) => "no header".into(),
        };
        vec![self.links() + &weights, header]
    }

    /// A column of the whole file.
    fn column(&self, column: usize) -> impl Iterator<Item = String> {
        let rows = self.table.rows_from(self.header.first_row).flatten();
        rows.map(move |row| row.get(column).to_owned())
    }

    /// Settles where the weights are, as the caller wants them and as the whole file has them.
    pub(super) fn settle_weights(&mut self, remarks: &mut Vec<Remark>) -> Result<()> {
        let options = self.table.options;
        let wanted =
            options.weight.as_ref().map(|wanted| look_up(self.table, &self.header, wanted));
        let third = self.weight.unwrap_or(self.ends[1] + 1);
        let has_dictionaries = self.body().iter().any(|row| row.get(third).starts_with('{'));
        if has_dictionaries && !matches!(wanted, Some(Ok(column)) if column != third) {
            let mut options = options.clone();
            options.weight.take_if(|_| wanted == Some(Ok(third)));
            let fields: Vec<String> =
                self.column(third).filter(|field| field != "{}").take(SEARCHED).collect();
            let attribute = weight_attribute(
                fields.iter().flat_map(|field| from_dictionary(field)),
                &options,
                remarks,
            )?;
            (self.weight, self.attribute) = (Some(third), attribute.or(Some("weight".into())));
            return Ok(());
        }
        self.weight = wanted.transpose()?.or(self.weight);
        self.check_columns()?;
        if options.weight.is_none() && !options.unweighted {
            if let Some(column) =
                self.weight.filter(|&column| self.column(column).all(|field| field.is_empty()))
            {
                self.weight = None;
                remarks.push(Remark::new(format!(
                    "{} is empty, so every link has the weight 1",
                    self.title(column)
                )));
            }
            remarks.extend(self.ignored_columns());
        }
        Ok(())
    }

    fn check_columns(&self) -> Result<()> {
        check_distinct(self.ends, self.weight)?;
        let options = self.table.options;
        let ends = self.ends.into_iter().filter(|_| options.columns.is_none());
        let weight = self.weight.filter(|_| options.weight.is_none() && !options.unweighted);
        let is_twice = |name: &&String| {
            self.header.names.iter().filter(|other| plain_name(other) == plain_name(name)).count()
                > 1
        };
        match ends.chain(weight).filter_map(|guessed| self.name(guessed)).find(is_twice) {
            Some(name) => Err(ReadError::new(format!("two columns are named {}", quoted(name)))
                .advise(Setting::Open("columns"), "takes the numbers of the two ends")
                .advise(Setting::Open("weight"), "takes the number of the weights")),
            None => Ok(()),
        }
    }

    /// The columns that could have been the weights, or that no header explains.
    fn ignored_columns(&self) -> Vec<Remark> {
        let (names, is_named) = (&self.header.names, |column| self.name(column).is_some());
        let has_weights = self
            .weight
            .and_then(|column| self.name(column))
            .is_some_and(|name| plain_name(name) == "weight");
        let entry =
            |column| self.body().iter().map(|row| row.get(column)).find(|field| !is_missing(field));
        let is_index = |column| column < self.ends[0] && !is_named(column);
        let part = |column: usize| {
            let could_be =
                entry(column).is_some_and(is_number) && !is_index(column) && !has_weights;
            let role = if could_be && !self.name(column).is_some_and(|name| is_time(name)) {
                Role::Weights
            } else {
                Role::Other
            };
            Part::new(PartKind::Column, self.name(column).map_or("", |name| name), column + 1, role)
        };
        let mut parts: Vec<Part> =
            (0..self.table.width_from(self.header.first_row)).map(part).collect();
        // A column that is the same in every row is the last to offer.
        let is_constant =
            |column| self.body().iter().all(|row| Some(row.get(column)) == entry(column));
        parts.sort_by_cached_key(|part| is_constant(part.number - 1));
        let is_unexplained = names.is_empty() && self.table.options.columns.is_none();
        unread(&parts, |at| {
            let column = parts[at].number - 1;
            !self.uses(column)
                && (parts[at].role == Role::Weights || is_unexplained && entry(column).is_some())
        })
    }
}
