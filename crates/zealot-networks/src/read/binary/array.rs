//! A dense or sparse array of two dimensions, as a matrix or as a list of links.

use foldhash::HashSet;

use super::elements::{Elements, Type, damaged};
use crate::read::format::Format;
use crate::read::limits::check_entries;
use crate::read::listing::{Direction, Listing};
use crate::read::message::{ReadError, Result};
use crate::read::options::{Options, Setting};
use crate::read::table::{self, Grid};

/// With more columns than this, an array is no list of links.
const LINK_COLUMNS: usize = 4;

pub(super) enum Storage<'a> {
    Dense {
        elements: Elements<'a>,
        is_by_columns: bool,
    },
    /// Rows, columns, and values unless all are 1. The shorter of the first two counts the entries.
    Sparse([Vec<usize>; 2], Option<Elements<'a>>),
}

pub(super) struct Array<'a> {
    pub(super) shape: [usize; 2],
    storage: Storage<'a>,
}

impl<'a> Array<'a> {
    pub(super) fn new(shape: [usize; 2], storage: Storage<'a>) -> Result<Self> {
        let is_whole = match &storage {
            Storage::Dense { elements, .. } => {
                shape[0].checked_mul(shape[1]).is_some_and(|size| size <= elements.len())
            }
            Storage::Sparse([rows, columns], values) => values.is_none_or(|values| {
                values.len() >= rows.len().min(columns.len()) && values.kind != Type::Text
            }),
        };
        if is_whole { Ok(Self { shape, storage }) } else { Err(damaged()) }
    }

    pub(super) fn is_square(&self) -> bool {
        self.shape[0] == self.shape[1]
    }

    fn element(&self, [row, column]: [usize; 2]) -> Option<(Elements<'a>, usize)> {
        let Storage::Dense { elements, is_by_columns } = self.storage else { return None };
        let [height, breadth] = self.shape;
        let at = if is_by_columns { column * height + row } else { row * breadth + column };
        (row < height && column < breadth).then_some((elements, at))
    }

    /// The entry of a dense array of numbers.
    fn get(&self, place: [usize; 2]) -> Option<f64> {
        let (elements, at) = self.element(place).filter(|found| found.0.kind != Type::Text)?;
        Some(elements.number(at))
    }

    pub(super) fn is_text(&self) -> bool {
        matches!(self.storage, Storage::Dense { elements: Elements { kind: Type::Text, .. }, .. })
    }

    fn places(&self) -> impl Iterator<Item = [usize; 2]> + Clone + use<> {
        let [height, breadth] = self.shape;
        (0..height).flat_map(move |row| (0..breadth).map(move |column| [row, column]))
    }

    /// The first two columns, if they are all ids and mostly differ.
    pub(super) fn pairs(&self) -> Option<Vec<[usize; 2]>> {
        let id = |place| {
            self.get(place).filter(|id| *id >= 0.0 && id.fract() == 0.0).map(|id| id as usize)
        };
        (self.shape[1] <= LINK_COLUMNS).then_some(())?;
        let rows = (0..self.shape[0]).map(|row| Some([id([row, 0])?, id([row, 1])?]));
        let pairs = rows.collect::<Option<Vec<_>>>()?;
        (2 * pairs.iter().filter(|[a, b]| a == b).count() < pairs.len()).then_some(pairs)
    }

    /// With a link in each row, if it has one in each column as PyTorch Geometric's `edge_index` does.
    pub(super) fn upright(self, is_named_so: bool) -> Self {
        let (Storage::Dense { elements, is_by_columns }, [2, links]) = (&self.storage, self.shape)
        else {
            return self;
        };
        let storage = Storage::Dense { elements: *elements, is_by_columns: !is_by_columns };
        let turned = Self { shape: [links, 2], storage };
        let has_ids =
            turned.pairs().is_some_and(|pairs| pairs.as_flattened().iter().any(|&id| id > 1));
        if has_ids && (is_named_so || links > LINK_COLUMNS) { turned } else { self }
    }

    /// Whether each row of a small array has two different ids and no weight of 0.
    fn is_like_a_few_links(&self) -> bool {
        let is_link = |row| match [0, 1].map(|column| self.get([row, column])) {
            [Some(a), Some(b)] => {
                a != b
                    && a.fract() == 0.0
                    && b.fract() == 0.0
                    && (self.shape[1] == 2 || self.get([row, 2]) != Some(0.0))
            }
            _ => false,
        };
        let is_hollow = (0..self.shape[0]).all(|node| self.get([node, node]) == Some(0.0));
        self.shape[1] < LINK_COLUMNS && (0..self.shape[0]).all(is_link) && !is_hollow
    }

    /// Whether it only says again what this square does: as its corner, or as a list of its links.
    pub(super) fn restates(&self, whole: &Self) -> bool {
        let is_same = |place| self.get(place).is_some_and(|entry| whole.get(place) == Some(entry));
        if self.is_square() {
            return self.shape < whole.shape && self.places().all(is_same);
        }
        let Some(pairs) = self.pairs() else { return false };
        let links = |pairs: &mut dyn Iterator<Item = [usize; 2]>| -> HashSet<_> {
            pairs.filter(|[a, b]| a != b).map(|[a, b]| [a.min(b), a.max(b)]).collect()
        };
        let own = links(&mut whole.entries().map(|entry| entry.0));
        let from =
            |first| links(&mut pairs.iter().map(|pair| pair.map(|id| id.wrapping_sub(first))));
        from(0) == own || from(1) == own
    }

    /// Whether each row is to be read as a link.
    pub(super) fn lists_links(&self, options: &Options) -> bool {
        matches!(self.storage, Storage::Dense { .. })
            && match options.format {
                Some(Format::EdgeList | Format::Csv) => true,
                Some(Format::Matrix) => false,
                _ => {
                    options.columns.is_some()
                        || !self.is_square() && self.shape[1] <= LINK_COLUMNS && !options.two_mode
                }
            }
    }

    /// A list of links may have its `weights` beside it.
    pub(super) fn read(
        &self,
        weights: Option<&[String]>,
        format: Format,
        options: &Options,
    ) -> Result<Listing> {
        if self.lists_links(options) || self.is_text() {
            return self.table(weights, format, options);
        } else if options.format.is_none() && !options.two_mode && self.is_like_a_few_links() {
            return Err(ReadError::new(
                "this is ambiguous: so small a square may be a matrix, or a list of links",
            )
            .advise(Setting::Format(Format::Matrix), "reads a matrix")
            .advise(Setting::Format(Format::EdgeList), "reads a link from each row"));
        } else if self.shape[0].saturating_mul(self.shape[1]) > 1 << 24 {
            check_entries(self.entries().count())?;
        }
        self.matrix(self.entries(), format, options)
    }

    fn table(
        &self,
        weights: Option<&[String]>,
        format: Format,
        options: &Options,
    ) -> Result<Listing> {
        let ([height, breadth], mut options) = (self.shape, options.clone());
        let text = |place: [usize; 2]| match self.element(place) {
            Some((elements, at)) => Some((place, elements.text(at))),
            None => Some((place, weights?[place[0]].clone())),
        };
        let places = (0..height).flat_map(|row| (0..=breadth).map(move |column| [row, column]));
        if !self.is_text() {
            options.header.get_or_insert(false);
        }
        if weights.is_some() {
            options.columns.get_or_insert(["1".into(), "2".into()]);
            options.weight = Some((breadth + 1).to_string());
        }
        table::from_grid(&Grid::new(places.filter_map(text))?, format, &options)
    }

    /// Those other than 0.
    fn entries(&self) -> Box<dyn Iterator<Item = ([usize; 2], f64)> + '_> {
        let Storage::Sparse([rows, columns], values) = &self.storage else {
            let entries = self.places().filter_map(|place| Some((place, self.get(place)?)));
            return Box::new(entries.filter(|entry| entry.1 != 0.0));
        };
        let value = |at| values.map_or(1.0, |values| values.number(at));
        let entry = |at| ([rows[at], columns[at]], value(at));
        let mut entries: Vec<_> = (0..rows.len().min(columns.len())).map(entry).collect();
        entries.sort_by_key(|entry| entry.0);
        // SciPy adds up the entries that share a place.
        entries.dedup_by(|later, first| {
            first.1 += if later.0 == first.0 { later.1 } else { 0.0 };
            later.0 == first.0
        });
        Box::new(entries.into_iter().filter(|entry| entry.1 != 0.0))
    }

    fn matrix(
        &self,
        entries: impl Iterator<Item = ([usize; 2], f64)>,
        format: Format,
        options: &Options,
    ) -> Result<Listing> {
        let mut listing = Listing::new(format);
        let first_column = listing.number_matrix(self.shape, options.two_mode, 0)?;
        listing.layout.push(format!("a matrix of {} by {}", self.shape[0], self.shape[1]));
        listing.direction = if options.two_mode { Direction::Unstated } else { Direction::Cell };
        for ([row, column], weight) in entries {
            if row >= self.shape[0] || column >= self.shape[1] {
                return Err(damaged());
            } else if weight.is_finite() {
                listing.push([row, first_column + column], weight, 0);
            } else if row != first_column + column {
                let place = format!("row {} and column {}", row + 1, column + 1);
                return Err(ReadError::new(format!(
                    "expected a finite weight in {place}, got {weight}"
                )));
            }
        }
        Ok(listing)
    }
}
