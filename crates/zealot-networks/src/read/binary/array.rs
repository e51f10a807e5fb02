//! What NumPy and MATLAB share: dense and sparse arrays of numbers, and the choice among them.

use crate::read::choice::{Part, choose};
use crate::read::format::Format;
use crate::read::limits::check_entries;
use crate::read::listing::{Direction, Listing};
use crate::read::message::{ReadError, Remark, Result, quoted};
use crate::read::options::{Options, Setting};
use crate::read::table::{self, Grid};

/// With more columns than this, an array is no list of links.
const LINK_COLUMNS: usize = 4;

pub(super) fn damaged() -> ReadError {
    ReadError::new("the array is damaged or cut short")
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Type {
    Float,
    Signed,
    Unsigned,
    /// Characters of four bytes each.
    Text,
}

/// Elements as a file stores them.
#[derive(Debug, Clone, Copy)]
pub(super) struct Elements<'a> {
    pub(super) bytes: &'a [u8],
    pub(super) kind: Type,
    /// The bytes of each. A number has 1, 2, 4 or 8.
    pub(super) size: usize,
    pub(super) is_big_endian: bool,
}

impl Elements<'_> {
    pub(super) fn len(&self) -> usize {
        self.bytes.len() / self.size
    }

    fn bits(&self, bytes: &[u8]) -> u64 {
        let append = |bits, &byte| bits << 8 | u64::from(byte);
        if self.is_big_endian {
            bytes.iter().fold(0, append)
        } else {
            bytes.iter().rev().fold(0, append)
        }
    }

    pub(super) fn number(&self, index: usize) -> f64 {
        let bits = self.bits(&self.bytes[index * self.size..][..self.size]);
        match (self.kind, self.size) {
            (Type::Float, 8) => f64::from_bits(bits),
            (Type::Float, _) => f32::from_bits(bits as u32).into(),
            (Type::Signed, size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
            _ => bits as f64,
        }
    }

    pub(super) fn text(&self, index: usize) -> String {
        let bytes = &self.bytes[index * self.size..][..self.size];
        match self.kind {
            Type::Text => {
                let characters =
                    bytes.chunks(4).filter_map(|unit| char::from_u32(self.bits(unit) as u32));
                characters.take_while(|&character| character != '\0').collect()
            }
            Type::Float => self.number(index).to_string(),
            // An id may have more digits than f64 holds.
            _ if self.number(index) >= 0.0 => self.bits(bytes).to_string(),
            _ => self.number(index).to_string(),
        }
    }

    /// The elements as positions or sizes.
    pub(super) fn indices(&self) -> Result<Vec<usize>> {
        check_entries(self.len())?;
        let index = |at| {
            let number = (self.kind != Type::Text).then(|| self.number(at));
            number.filter(|&number| number >= 0.0).map(|number| number as usize).ok_or_else(damaged)
        };
        (0..self.len()).map(index).collect()
    }
}

/// The row or column of each entry, from the positions at which each starts.
pub(super) fn expanded(starts: &[usize], entries: usize) -> Result<Vec<usize>> {
    if starts.first() != Some(&0) || !starts.is_sorted() || starts[starts.len() - 1] > entries {
        return Err(damaged());
    }
    Ok(starts
        .windows(2)
        .enumerate()
        .flat_map(|(line, span)| std::iter::repeat_n(line, span[1] - span[0]))
        .collect())
}

pub(super) enum Storage<'a> {
    Dense {
        elements: Elements<'a>,
        is_by_columns: bool,
    },
    /// Rows, columns, and values unless all are 1. The shorter of the first two counts the entries.
    Sparse([Vec<usize>; 2], Option<Elements<'a>>),
}

pub(super) struct Array<'a> {
    pub(super) name: String,
    pub(super) shape: [usize; 2],
    pub(super) storage: Storage<'a>,
}

/// The two dimensions of a matrix, beside which there may be others of length 1.
pub(super) fn matrix_shape(dimensions: &[usize]) -> Result<[usize; 2]> {
    let long: Vec<usize> = dimensions.iter().copied().filter(|&length| length != 1).collect();
    long.try_into().ok().filter(|shape: &[usize; 2]| !shape.contains(&0)).ok_or_else(|| {
        ReadError::new(format!(
            "expected a matrix, got an array of the shape {dimensions:?}; save one matrix"
        ))
    })
}

/// Reads the array that is wanted, or else a square one of which any other square is only a part.
pub(super) fn read_one(arrays: &[Array<'_>], format: Format, options: &Options) -> Result<Listing> {
    let squares = || arrays.iter().filter(|array| array.shape[0] == array.shape[1]);
    let whole = squares().max_by_key(|array| array.shape[0]).filter(|&largest| {
        let is_open = arrays.len() > 1 && options.variable.is_none() && !options.two_mode;
        is_open
            && squares().all(|other| std::ptr::eq(other, largest) || other.is_corner_of(largest))
    });
    let part = |(number, array): (usize, &Array<'_>)| {
        let content = format!("an array of {} by {}", array.shape[0], array.shape[1]);
        Part { name: array.name.clone(), number, content }
    };
    let parts: Vec<Part> = (1..).zip(arrays).map(part).collect();
    let array = match whole {
        Some(whole) => whole,
        None => {
            &arrays[choose(&parts, options.variable.as_deref(), "variable", Setting::Variable)?]
        }
    };
    let mut listing = array.read(format, options)?;
    if whole.is_some() {
        let remark = Remark::new(format!(
            "{} was read, as the file has no other network but parts of it",
            quoted(&array.name)
        ));
        listing.remarks.push(remark.advise(Setting::Open("variable"), "names another"));
    }
    if !array.name.is_empty() {
        listing.layout.insert(0, format!("variable {}", quoted(&array.name)));
    }
    Ok(listing)
}

impl Array<'_> {
    /// The entry of a dense array of numbers.
    fn get(&self, [row, column]: [usize; 2]) -> Option<f64> {
        let Storage::Dense { elements, is_by_columns } = self.storage else { return None };
        let at = self.position([row, column], is_by_columns);
        (at < elements.len() && elements.kind != Type::Text).then(|| elements.number(at))
    }

    fn position(&self, [row, column]: [usize; 2], is_by_columns: bool) -> usize {
        let (line, length, place) =
            if is_by_columns { (column, self.shape[0], row) } else { (row, self.shape[1], column) };
        line.saturating_mul(length).saturating_add(place)
    }

    fn places(&self) -> impl Iterator<Item = [usize; 2]> + Clone + use<> {
        let [height, breadth] = self.shape;
        (0..height).flat_map(move |row| (0..breadth).map(move |column| [row, column]))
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

    fn is_corner_of(&self, whole: &Self) -> bool {
        self.shape < whole.shape
            && self
                .places()
                .all(|place| self.get(place).is_some_and(|entry| whole.get(place) == Some(entry)))
    }

    fn read(&self, format: Format, options: &Options) -> Result<Listing> {
        let [height, breadth] = self.shape;
        match &self.storage {
            &Storage::Dense { elements, is_by_columns } => {
                if height.checked_mul(breadth).is_none_or(|size| size > elements.len()) {
                    return Err(damaged());
                }
                let (at, cells) = (|place| self.position(place, is_by_columns), self.places());
                let may_list_links = match options.format {
                    Some(Format::EdgeList | Format::Csv) => true,
                    Some(Format::Matrix) => false,
                    _ => {
                        options.columns.is_some()
                            || height != breadth && breadth <= LINK_COLUMNS && !options.two_mode
                    }
                };
                if options.format.is_none()
                    && !may_list_links
                    && !options.two_mode
                    && self.is_like_a_few_links()
                {
                    return Err(ReadError::new(
                        "this is ambiguous: so small a square may be a matrix, or a list of links",
                    )
                    .advise(Setting::Format(Format::Matrix), "reads a matrix")
                    .advise(Setting::Format(Format::EdgeList), "reads a link from each row"));
                } else if may_list_links || elements.kind == Type::Text {
                    let mut grid = Grid::default();
                    cells
                        .into_iter()
                        .try_for_each(|cell| grid.put(cell, &elements.text(at(cell))))?;
                    let options =
                        Options { header: options.header.or(Some(false)), ..options.clone() };
                    return table::from_grid(&grid, format, &options);
                }
                let entries = cells
                    .map(|cell| (cell, elements.number(at(cell))))
                    .filter(|entry| entry.1 != 0.0);
                if height * breadth > 1 << 24 {
                    check_entries(entries.clone().count())?;
                }
                self.matrix(entries, format, options)
            }
            Storage::Sparse([rows, columns], values) => {
                let count = rows.len().min(columns.len());
                if values.is_some_and(|values| values.len() < count || values.kind == Type::Text) {
                    return Err(damaged());
                }
                let value = |at| values.map_or(1.0, |values| values.number(at));
                let mut entries: Vec<_> =
                    (0..count).map(|at| ([rows[at], columns[at]], value(at))).collect();
                entries.sort_by_key(|entry| entry.0);
                // SciPy adds up the entries that share a place.
                let places = entries.chunk_by(|a, b| a.0 == b.0);
                let sums =
                    places.map(|place| (place[0].0, place.iter().map(|entry| entry.1).sum()));
                self.matrix(sums.filter(|entry| entry.1 != 0.0), format, options)
            }
        }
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
