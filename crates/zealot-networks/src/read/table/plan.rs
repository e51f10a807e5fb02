//! A way to read an edge table: its header and columns, and how a person would name them.

use super::header::Header;
use super::reading::Fit;
use super::thresholds::SEARCHED_LINKS;
use crate::read::attributes::{from_dictionary, is_dictionary, weight_attribute};
use crate::read::message::{ReadError, Remark, Result, quoted};
use crate::read::numbers::{is_missing, is_number};
use crate::read::options::Setting;
use crate::read::parts::{Part, PartKind, Role, check_distinct, unread};
use crate::read::vocabulary::{is_time, plain_name};

pub(super) struct Plan<'a> {
    pub(super) header: Header<'a>,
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
        header: &Header<'a>,
        ends: [usize; 2],
        weight: Option<usize>,
        fit: Fit,
    ) -> Self {
        Self { header: header.clone(), ends, weight, attribute: None, fit, doubt: None }
    }

    pub(super) fn uses(&self, column: usize) -> bool {
        self.ends.contains(&column) || self.weight == Some(column)
    }

    fn title(&self, column: usize) -> String {
        let name = self.header.name(column);
        if name.is_empty() { format!("column {}", column + 1) } else { quoted(name) }
    }

    /// The column of the weights, unless the caller has settled those.
    fn guessed_weight(&self) -> Option<usize> {
        let options = self.header.links.options;
        self.weight.filter(|_| options.weight.is_none() && !options.unweighted)
    }

    /// The settings that pick these columns: by their names, or else by their numbers.
    pub(super) fn settings(&self) -> Vec<Setting> {
        let handle = |column: usize| {
            let name = self.header.name(column);
            let is_clear = !name.contains(',') && self.header.column(name) == Ok(column);
            if is_clear && !name.is_empty() { name.into() } else { (column + 1).to_string() }
        };
        let weight = self.guessed_weight().map(handle).map(Setting::Weight);
        [Setting::Columns(self.ends.map(handle))].into_iter().chain(weight).collect()
    }

    pub(super) fn links(&self) -> String {
        format!("links between {} and {}", self.title(self.ends[0]), self.title(self.ends[1]))
    }

    /// What was taken, once the weights are settled.
    pub(super) fn layout(&self) -> Vec<String> {
        let Header { links, names, .. } = &self.header;
        let weights = match (&self.attribute, self.weight.filter(|_| !links.options.unweighted)) {
            (_, None) => String::new(),
            (Some(attribute), _) => format!(", weights from any attribute {}", quoted(attribute)),
            (None, Some(column)) => format!(", weights from {}", self.title(column)),
        };
        let header = match (links.above().last(), names.is_empty()) {
            (Some(row), false) => format!("header on line {}", row.line),
            (Some(row), true) => format!("no header, and titles down to line {}", row.line),
            (None, false) => "header in a comment".into(),
            (None, true) => "no header".into(),
        };
        vec![self.links() + &weights, header]
    }

    /// Settles where the weights are, as the caller wants them and as the whole file has them.
    pub(super) fn settle_weights(&mut self, remarks: &mut Vec<Remark>) -> Result<()> {
        let (links, mut options) = (self.header.links, self.header.links.options.clone());
        let whole = |column| links.rows().flatten().map(move |row| row.get(column).to_owned());
        let wanted = options.weight.as_ref().map(|wanted| self.header.column(wanted));
        let third = self.weight.unwrap_or(self.ends[1] + 1);
        if links.fields(third).any(is_dictionary) && !matches!(wanted, Some(Ok(at)) if at != third)
        {
            options.weight.take_if(|_| wanted == Some(Ok(third)));
            let fields =
                Vec::from_iter(whole(third).filter(|own| own != "{}").take(SEARCHED_LINKS));
            let attributes = fields.iter().flat_map(|field| from_dictionary(field));
            let attribute = weight_attribute(attributes, &options, remarks)?;
            (self.weight, self.attribute) = (Some(third), attribute.or(Some("weight".into())));
            return Ok(());
        }
        self.weight = wanted.transpose()?.or(self.weight);
        self.check_columns()?;
        if let Some(at) = self.guessed_weight().filter(|&at| whole(at).all(|own| own.is_empty())) {
            let text = format!("{} is empty, so every link has the weight 1", self.title(at));
            remarks.push(Remark::new(text));
            self.weight = None;
        }
        if options.weight.is_none() && !options.unweighted {
            remarks.extend(self.ignored_columns());
        }
        Ok(())
    }

    fn check_columns(&self) -> Result<()> {
        check_distinct(self.ends, self.weight)?;
        let Header { links, names, .. } = &self.header;
        let ends = self.ends.into_iter().filter(|_| links.options.columns.is_none());
        let mut guessed = ends.chain(self.guessed_weight()).map(|column| self.header.name(column));
        let count = |name| names.iter().filter(|own| plain_name(own) == plain_name(name)).count();
        match guessed.find(|name| !name.is_empty() && count(name) > 1) {
            Some(name) => Err(ReadError::new(format!("two columns are named {}", quoted(name)))
                .advise(Setting::Open("columns"), "takes the numbers of the two ends")
                .advise(Setting::Open("weight"), "takes the number of the weights")),
            None => Ok(()),
        }
    }

    /// The columns that could have been the weights, or that no header explains.
    fn ignored_columns(&self) -> Vec<Remark> {
        let (header, links) = (&self.header, self.header.links);
        let has_weights = self.weight.is_some_and(|at| plain_name(header.name(at)) == "weight");
        let entry = |column| links.fields(column).find(|field| !is_missing(field));
        let part = |column: usize| {
            let name = header.name(column);
            let is_label = column < self.ends[0] && name.is_empty() || is_time(name);
            let could_be = entry(column).is_some_and(is_number) && !is_label && !has_weights;
            let role = if could_be { Role::Weights } else { Role::Other };
            Part::new(PartKind::Column, name, column + 1, role)
        };
        let mut parts = Vec::from_iter((0..links.width()).map(part));
        // A column that is the same in every row is the last to offer.
        let is_constant = |at| links.fields(at).all(|field| Some(field) == entry(at));
        parts.sort_by_cached_key(|part| is_constant(part.number - 1));
        let is_unexplained = header.names.is_empty() && links.options.columns.is_none();
        unread(&parts, |at| {
            let column = parts[at].number - 1;
            !self.uses(column)
                && (parts[at].role == Role::Weights || is_unexplained && entry(column).is_some())
        })
    }
}
