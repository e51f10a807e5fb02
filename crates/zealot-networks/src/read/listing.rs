//! Nodes and links as a file lists them, before any is dropped or merged.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::format::Format;
use super::limits::declared_size;
use super::message::{ReadError, Remark, Result, counted, quoted};
use super::numbers::{Numbers, value_of};
use super::options::Setting;

pub(super) const SIDES_REMARK: &str =
    "the network is bipartite, so the names of its two sides start with L and R";

/// What a file says of a link's direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Unstated,
    OneWay,
    BothWays,
    /// An entry of a whole matrix, where an undirected link stands in both triangles.
    Cell,
}

impl Direction {
    pub(super) fn stated(is_arc: bool) -> Self {
        if is_arc { Self::OneWay } else { Self::BothWays }
    }

    /// By the word in Gephi's column "Type".
    pub(super) fn named(word: &str) -> Self {
        let kind =
            ["undirected", "directed"].iter().position(|kind| word.eq_ignore_ascii_case(kind));
        kind.map_or(Self::Unstated, |kind| Self::stated(kind == 1))
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub(super) ends: [u32; 2],
    pub(super) weight: f64,
    pub(super) line: u32,
    /// A position in [`Relations::all`].
    pub(super) relation: u16,
    pub(super) direction: Direction,
}

impl Entry {
    pub(super) fn pair(&self, directed: bool) -> (u32, u32) {
        let [a, b] = self.ends;
        if directed { (a, b) } else { (a.min(b), a.max(b)) }
    }
}

/// The kinds of tie that a file holds among the same nodes.
#[derive(Debug, Default)]
pub(super) struct Relations {
    /// The name and the number of each.
    pub(super) all: Vec<(String, usize)>,
    /// Whether they are only the values of some column, and may well describe a single network.
    pub(super) are_mere_labels: bool,
    positions: HashMap<String, u16>,
    current: u16,
}

impl Relations {
    /// The links added next belong to this relation. With no number, it gets the next.
    pub(super) fn enter(&mut self, name: &str, number: Option<usize>) {
        let is_it = |(known, its): &(String, usize)| {
            number.map_or_else(|| known == name, |number| number == *its)
        };
        if self.all.get(usize::from(self.current)).is_some_and(is_it) {
            return;
        }
        let key = number.map_or_else(|| name.to_owned(), |number| format!("\0{number}"));
        // Past this many, the rest share one position, which cannot be chosen.
        let next = u16::try_from(self.all.len()).unwrap_or(u16::MAX);
        self.current = *self.positions.entry(key).or_insert_with(|| {
            self.all.extend(
                (next < u16::MAX).then(|| (name.into(), number.unwrap_or(usize::from(next) + 1))),
            );
            next
        });
    }
}

pub(super) struct Listing {
    pub(super) format: Format,
    /// How the file was taken, for people: its layout, header and columns.
    pub(super) layout: Vec<String>,
    pub(super) node_count: usize,
    /// Empty if the nodes are numbered from 1.
    pub(super) names: Vec<String>,
    pub(super) aliases: Vec<String>,
    /// The cells of a sheet that have line breaks, by their text with blanks for those.
    pub(super) line_breaks: HashMap<String, String>,
    pub(super) entries: Vec<Entry>,
    pub(super) remarks: Vec<Remark>,
    /// That of the links added next.
    pub(super) direction: Direction,
    pub(super) relations: Relations,
    pub(super) numbers: Numbers,
    /// The first bad weight of each relation. It waits, so that the layout is judged first and
    /// alike whether or not the weights are wanted.
    pub(super) bad_weights: BTreeMap<u16, ReadError>,
    /// Whether the format has several columns or attributes that could hold weights.
    pub(super) has_choice_of_weights: bool,
    pub(super) is_two_mode: bool,
    pub(super) is_by_appearance: bool,
    /// The rows and columns of the matrix that it was read from, if any.
    pub(super) matrix: Option<[usize; 2]>,
    /// Whether it was read from a table, and from a file in an archive.
    pub(super) is_table: bool,
    pub(super) is_member: bool,
}

impl Listing {
    pub(super) fn new(format: Format) -> Self {
        Self {
            format,
            layout: Vec::new(),
            node_count: 0,
            names: Vec::new(),
            aliases: Vec::new(),
            line_breaks: HashMap::default(),
            entries: Vec::new(),
            remarks: Vec::new(),
            direction: Direction::Unstated,
            relations: Relations::default(),
            numbers: Numbers::default(),
            bad_weights: BTreeMap::new(),
            has_choice_of_weights: false,
            is_two_mode: false,
            is_by_appearance: false,
            matrix: None,
            is_table: false,
            is_member: false,
        }
    }

    pub(super) fn remark(&mut self, text: impl Into<String>) {
        self.remarks.push(Remark::new(text));
    }

    pub(super) fn name_nodes(&mut self, names: Vec<String>) {
        (self.node_count, self.names) = (names.len(), names);
    }

    /// Names the nodes by their labels, unless two share one. An empty label stands for the id.
    pub(super) fn label_nodes(&mut self, ids: Vec<String>, mut labels: Vec<String>) {
        for (label, id) in labels.iter_mut().zip(&ids).filter(|(label, _)| label.is_empty()) {
            label.clone_from(id);
        }
        let shared = repeated(&labels).map(quoted);
        let (names, aliases) = if shared.is_some() { (ids, labels) } else { (labels, ids) };
        if let Some(label) = shared {
            self.remark(format!(
                "several nodes have the label {label}, so nodes are named by their ids"
            ));
        }
        self.aliases = if aliases == names { Vec::new() } else { aliases };
        self.name_nodes(names);
    }

    pub(super) fn name(&self, node: usize) -> String {
        self.names.get(node).cloned().unwrap_or_else(|| (node + 1).to_string())
    }

    /// Gives a label to each node whose name is its number, from `first` on. Some may have no link yet.
    pub(super) fn label_numbered(&mut self, labels: Vec<String>, first: usize) -> Result<()> {
        let ids = first..first + labels.len();
        let place = |node| {
            let name = self.name(node);
            let id = name.parse().ok().filter(|id| ids.contains(id));
            let cause = || {
                format!(
                    "the node {} is not among the {} that are named",
                    quoted(&name),
                    labels.len()
                )
            };
            id.map(|id: usize| (id - first) as u32).ok_or_else(|| ReadError::new(cause()))
        };
        let places = (0..self.node_count).map(place).collect::<Result<Vec<_>>>()?;
        self.entries
            .iter_mut()
            .for_each(|entry| entry.ends = entry.ends.map(|end| places[end as usize]));
        self.label_nodes(ids.map(|id| id.to_string()).collect(), labels);
        Ok(())
    }

    /// Names two sets of nodes, of which the second follows the first.
    pub(super) fn name_two_modes(&mut self, sides: [Vec<String>; 2]) {
        let lettered = |(side, letter): (Vec<String>, char)| {
            side.into_iter().map(move |name| format!("{letter}{name}"))
        };
        self.name_nodes(sides.into_iter().zip(['L', 'R']).flat_map(lettered).collect());
        self.keep_sides_apart(false);
    }

    /// Each name starts with its side's letter. Those stay if they `are_usual`, or a name is on both sides.
    pub(super) fn keep_sides_apart(&mut self, are_usual: bool) {
        self.is_two_mode = true;
        let side = |letter| {
            HashSet::from_iter(self.names.iter().filter_map(move |name| name.strip_prefix(letter)))
        };
        if are_usual || !side('L').is_disjoint(&side('R')) {
            self.remark(SIDES_REMARK);
        } else {
            self.names.iter_mut().for_each(|name| drop(name.drain(..1)));
        }
    }

    /// Whether the names have those letters.
    pub(super) fn has_letters(&self) -> bool {
        self.remarks.iter().any(|remark| remark.text == SIDES_REMARK)
    }

    /// Numbers the nodes of a matrix that has no names, and gives the index of its first column.
    pub(super) fn number_matrix(
        &mut self,
        shape: [usize; 2],
        two_mode: bool,
        line: usize,
    ) -> Result<usize> {
        let [rows, columns] = *self.matrix.insert(shape);
        let nodes = if two_mode { rows.saturating_add(columns) } else { rows.max(columns) };
        self.node_count = declared_size(&nodes.to_string(), line)?;
        if two_mode {
            self.name_two_modes(shape.map(numbers_to));
            return Ok(rows);
        } else if rows != columns {
            let cause =
                format!("the matrix is not square: it has {rows} rows and {columns} columns");
            let effect = "reads its rows and its columns as two sets of nodes";
            return Err(ReadError::at(line, cause).advise(Setting::TwoMode, effect));
        }
        Ok(0)
    }

    /// Adds a link.
    pub(super) fn push(&mut self, ends: [usize; 2], weight: f64, line: usize) {
        let (ends, line) = (ends.map(|end| end as u32), line as u32);
        let (relation, direction) = (self.relations.current, self.direction);
        self.entries.push(Entry { ends, weight, line, relation, direction });
    }

    /// Adds a link with its weight as written. With none, it has the weight 1.
    pub(super) fn add(&mut self, ends: [usize; 2], weight: Option<&str>, line: usize) {
        let place = self.entries.len();
        let weight =
            weight.map_or(Ok(1.0), |field| self.numbers.read(field, "weight", place, line));
        let weight = weight.unwrap_or_else(|error| {
            self.bad_weights.entry(self.relations.current).or_insert(error);
            1.0
        });
        self.push(ends, weight, line);
    }

    /// Adds a matrix's entry, which is no link if it is 0 or empty. A diagonal may hold anything.
    pub(super) fn add_cell(&mut self, ends: [usize; 2], cell: &str, line: usize) -> Result<()> {
        if cell == "0" || cell.is_empty() {
            return Ok(());
        }
        let place = self.entries.len();
        match truth(cell).map_or_else(|| self.numbers.read(cell, "weight", place, line), Ok) {
            Ok(0.0) => {}
            Ok(weight) => self.push(ends, weight, line),
            Err(_) if ends[0] == ends[1] => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// The nodes and links that this would give, for a choice among readings.
    pub(super) fn counts(&self, directed: bool) -> String {
        let links = self
            .entries
            .iter()
            .filter(|entry| entry.ends[0] != entry.ends[1] && entry.weight != 0.0);
        let pairs: HashSet<(u32, u32)> = links.map(|entry| entry.pair(directed)).collect();
        let noun = if directed { "arc" } else { "link" };
        format!("{}, {}", counted(self.node_count, "node"), counted(pairs.len(), noun))
    }
}

/// The entries of a logical matrix, as R, pandas and spreadsheets write them.
fn truth(cell: &str) -> Option<f64> {
    let position = ["false", "true"].iter().position(|word| cell.eq_ignore_ascii_case(word));
    position.map(|position| position as f64)
}

/// The value of a matrix's entry, roughly: enough to judge a layout.
pub(super) fn cell_value(cell: &str) -> Option<f64> {
    if cell.is_empty() { Some(0.0) } else { value_of(cell).or_else(|| truth(cell)) }
}

/// The names "1" to `count`.
pub(super) fn numbers_to(count: usize) -> Vec<String> {
    (1..=count).map(|number| number.to_string()).collect()
}

/// A name that comes twice.
pub(super) fn repeated(names: &[String]) -> Option<&str> {
    let mut seen = HashSet::default();
    names.iter().map(String::as_str).find(|name| !seen.insert(*name))
}

/// The index of one of `count` nodes that are numbered from 1.
pub(super) fn numbered(field: &str, count: usize, line: usize) -> Result<usize> {
    let index = field.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
    let cause = || format!("expected a node from 1 to {count}, got {}", quoted(field));
    index.filter(|&index| index < count).ok_or_else(|| ReadError::at(line, cause()))
}
