//! An answer, in each of its forms.

use zealot_core::Accuracy;
use zealot_options::Spelling;

use crate::error::Result;

pub trait Report: Send + Sync {
    /// For people.
    fn text(&self, spelling: Spelling) -> String;

    /// For programs. It is a [`Data::Record`].
    fn data(&self) -> Data<'_>;

    fn table(&self) -> Result<Table<'_>>;

    /// That of each driver's share of the energy, if it has one.
    fn shares(&self) -> Option<Table<'_>> {
        None
    }

    /// As SVG. This may take further solving.
    fn plot(&self) -> Result<String>;
}

/// As in JSON, but a node stays its place in the network, and a path an array.
#[derive(Debug, Clone, PartialEq)]
pub enum Data<'a> {
    Null,
    Switch(bool),
    Count(usize),
    Number(f64),
    Text(&'a str),
    Node(usize),
    List(Vec<Self>),
    Record(Vec<(&'static str, Self)>),
    ByNode(Vec<(usize, f64)>),
    Vector(&'a [f64]),
    Matrix(&'a [Vec<f64>]),
}

/// A [`Data::Record`] of keys and values, and then of the entries of each record after `..`.
macro_rules! record {
    ($($key:literal: $value:expr),* $(, ..$more:expr)* $(,)?) => {
        $crate::Data::Record(vec![$(($key, $crate::Data::from($value))),*])$(.joined($more))*
    };
}

impl Data<'_> {
    /// The value under a key of a record.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let Self::Record(entries) = self else { return None };
        entries.iter().find(|entry| entry.0 == key).map(|entry| &entry.1)
    }

    pub(crate) fn joined(mut self, other: Self) -> Self {
        if let (Self::Record(own), Self::Record(more)) = (&mut self, other) {
            own.extend(more);
        }
        self
    }

    pub(crate) fn nodes(nodes: &[usize]) -> Self {
        nodes.iter().copied().map(Self::Node).collect()
    }

    /// A record of those of the numbers that there are.
    pub(crate) fn if_any<const N: usize>(numbers: [(&'static str, Option<f64>); N]) -> Self {
        let entries = numbers.into_iter().filter_map(|(key, number)| Some((key, number?.into())));
        Self::Record(entries.collect())
    }
}

impl From<bool> for Data<'_> {
    fn from(is_so: bool) -> Self {
        Self::Switch(is_so)
    }
}

impl From<usize> for Data<'_> {
    fn from(count: usize) -> Self {
        Self::Count(count)
    }
}

impl From<f64> for Data<'_> {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl<'a> From<&'a str> for Data<'a> {
    fn from(text: &'a str) -> Self {
        Self::Text(text)
    }
}

impl<T: Into<Self>> From<Option<T>> for Data<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, T::into)
    }
}

impl From<Accuracy> for Data<'_> {
    fn from(Accuracy { relative_error, precision_bits, .. }: Accuracy) -> Self {
        record! { "relative_error": relative_error, "precision_bits": precision_bits as usize }
    }
}

impl FromIterator<Self> for Data<'_> {
    fn from_iter<I: IntoIterator<Item = Self>>(items: I) -> Self {
        Self::List(items.into_iter().collect())
    }
}

/// Rows of cells under a header. They are made one by one, as a path may be large.
pub struct Table<'a> {
    pub header: Vec<String>,
    pub rows: Box<dyn Iterator<Item = Vec<Cell>> + 'a>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Cell {
    Empty,
    Count(usize),
    Number(f64),
    Node(usize),
}

impl<'a> Table<'a> {
    pub(crate) fn new(
        header: impl IntoIterator<Item: Into<String>>,
        rows: impl Iterator<Item = Vec<Cell>> + 'a,
    ) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), rows: Box::new(rows) }
    }

    pub(crate) fn of_drivers(drivers: &'a [usize]) -> Self {
        Self::new(["driver"], drivers.iter().map(|&node| vec![Cell::Node(node)]))
    }
}
