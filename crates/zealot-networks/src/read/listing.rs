//! Links as a file lists them, and how they become a simple network.

use super::weights::{self, Spelling};
use super::{Format, Loaded, Merge, Options, ReadError, Result, quoted};
use crate::{Kind, Link, Network};

/// What a file says of a link's direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Unstated,
    OneWay,
    BothWays,
}

impl Direction {
    pub(super) fn stated(is_arc: bool) -> Self {
        if is_arc { Self::OneWay } else { Self::BothWays }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub(super) ends: [u32; 2],
    pub(super) weight: f64,
    line: u32,
    direction: Direction,
}

impl Entry {
    fn pair(&self, directed: bool) -> (u32, u32) {
        let [a, b] = self.ends;
        if directed { (a, b) } else { (a.min(b), a.max(b)) }
    }
}

/// A weight such as 1,250, which waits for the rest of the file to show its decimal mark.
struct Unclear {
    entry: usize,
    mark: char,
    whole: f64,
}

pub(super) struct Listing {
    format: Format,
    pub(super) node_count: usize,
    /// Empty if the nodes are numbered from 1.
    pub(super) names: Vec<String>,
    pub(super) aliases: Vec<String>,
    pub(super) entries: Vec<Entry>,
    pub(super) notices: Vec<String>,
    /// That of the links added next.
    pub(super) direction: Direction,
    /// Whether the entries are those of a whole matrix, where a link stands in both triangles.
    pub(super) is_matrix: bool,
    /// Spreadsheets write semicolons where the comma is the decimal mark.
    pub(super) has_semicolons: bool,
    unclear: Vec<Unclear>,
    /// Whether some weight has a decimal point, and a decimal comma.
    marks_seen: [bool; 2],
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// A number of nodes that a file declares.
pub(super) fn declared_size(field: &str, line: usize) -> Result<usize> {
    match field.parse() {
        Ok(size @ 1..=Network::MAX_NODES) => Ok(size),
        _ if field.bytes().all(|byte| byte.is_ascii_digit())
            && field.contains(|digit| digit != '0') =>
        {
            Err(ReadError::at(
                line,
                format!("{} nodes are past the limit of {}", quoted(field), Network::MAX_NODES),
            )
            .limit())
        }
        _ => Err(ReadError::at(line, format!("expected a number of nodes, got {}", quoted(field)))),
    }
}

impl Listing {
    pub(super) fn new(format: Format) -> Self {
        Self {
            format,
            node_count: 0,
            names: Vec::new(),
            aliases: Vec::new(),
            entries: Vec::new(),
            notices: Vec::new(),
            direction: Direction::Unstated,
            is_matrix: false,
            has_semicolons: false,
            unclear: Vec::new(),
            marks_seen: [false; 2],
        }
    }

    pub(super) fn name_nodes(&mut self, names: Vec<String>) {
        (self.node_count, self.names) = (names.len(), names);
    }

    /// Names the nodes by their labels, unless two share one. An empty label stands for the id.
    pub(super) fn label_nodes(&mut self, ids: Vec<String>, mut labels: Vec<String>) {
        labels
            .iter_mut()
            .zip(&ids)
            .filter(|(label, _)| label.is_empty())
            .for_each(|(label, id)| label.clone_from(id));
        let mut seen = std::collections::HashSet::new();
        let shared = labels.iter().find(|label| !seen.insert(*label)).map(|label| quoted(label));
        let (names, aliases) = if shared.is_some() { (ids, labels) } else { (labels, ids) };
        self.notices.extend(shared.map(|label| {
            format!("several nodes have the label {label}, so nodes are named by their ids")
        }));
        self.aliases = if aliases == names { Vec::new() } else { aliases };
        self.name_nodes(names);
    }

    /// The index of a node that is numbered from 1.
    pub(super) fn numbered(&self, field: &str, line: usize) -> Result<usize> {
        let index = field.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
        let cause =
            || format!("expected a node from 1 to {}, got {}", self.node_count, quoted(field));
        index.filter(|&index| index < self.node_count).ok_or_else(|| ReadError::at(line, cause()))
    }

    /// Adds a link. With no weight, it has the weight 1.
    pub(super) fn add(
        &mut self,
        ends: [usize; 2],
        weight: Option<&str>,
        line: usize,
    ) -> Result<()> {
        let weight = match weight.map(|field| weights::checked(field, line)).transpose()? {
            None => 1.0,
            Some(Spelling::Clear(weight, mark)) => {
                mark.into_iter().for_each(|mark| self.marks_seen[usize::from(mark == ',')] = true);
                weight
            }
            Some(Spelling::Unclear { mark, fraction, whole }) => {
                self.unclear.push(Unclear { entry: self.entries.len(), mark, whole });
                fraction
            }
        };
        self.entries.push(Entry {
            ends: ends.map(|end| end as u32),
            weight,
            line: line as u32,
            direction: self.direction,
        });
        Ok(())
    }

    /// Adds a matrix's entry, which is no link if it is 0 or empty.
    pub(super) fn add_cell(
        &mut self,
        ends: [usize; 2],
        cell: &str,
        line: usize,
        options: &Options,
    ) -> Result<()> {
        let is_blank = cell.is_empty() || ends[0] == ends[1] && !weights::is_number(cell);
        if is_blank
            || cell.chars().take_while(|c| !matches!(c, 'e' | 'E')).all(|c| "0.,+-".contains(c))
                && weights::is_number(cell)
        {
            return Ok(());
        }
        self.add(
            ends,
            Some(cell).filter(|cell| !(options.unweighted && weights::is_number(cell))),
            line,
        )
    }

    fn settle_decimal_mark(&mut self, options: &Options) -> Result<()> {
        for Unclear { entry, mark, whole } in std::mem::take(&mut self.unclear) {
            let entry = &mut self.entries[entry];
            let decimal = options.decimal.or(match self.marks_seen {
                [true, false] => Some('.'),
                [false, true] => Some(','),
                [false, false] if self.has_semicolons == (mark == ',') => Some(mark),
                _ => None,
            });
            let cause = || {
                format!(
                    "the weight may be {} or {whole}; --decimal point or --decimal comma settles it",
                    entry.weight
                )
            };
            if decimal.ok_or_else(|| ReadError::at(entry.line as usize, cause()))? != mark {
                entry.weight = whole;
            }
        }
        Ok(())
    }

    fn merged(&self, group: &[Entry], merge: Option<Merge>) -> Result<f64> {
        let (first, weights) = (group[0], group.iter().map(|entry| entry.weight));
        Ok(match merge {
            Some(Merge::Sum) => weights.sum(),
            Some(Merge::Mean) => weights.sum::<f64>() / group.len() as f64,
            Some(Merge::Max) => weights.fold(f64::MIN, f64::max),
            Some(Merge::Min) => weights.fold(f64::MAX, f64::min),
            Some(Merge::First) => first.weight,
            Some(Merge::Last) => group[group.len() - 1].weight,
            None => {
                let Some(other) = group.iter().find(|entry| entry.weight != first.weight) else {
                    return Ok(first.weight);
                };
                let [a, b] = first.ends.map(|end| {
                    self.names.get(end as usize).map_or((end + 1).to_string(), |name| quoted(name))
                });
                let cause = format!(
                    "the pair {a}, {b} has the weight {} here and {} on line {}; say how to combine them with \
                     --merge sum, mean, max, min, first or last, or pass --unweighted{}",
                    other.weight,
                    first.weight,
                    first.line,
                    if other.ends == first.ends { "" } else { "; --directed keeps both as arcs" },
                );
                return Err(ReadError::at(other.line as usize, cause));
            }
        })
    }

    pub(super) fn assemble(mut self, options: &Options) -> Result<Loaded> {
        if self.node_count == 0 {
            return Err(ReadError::new("the file has no nodes"));
        }
        self.settle_decimal_mark(options)?;
        let mut entries = std::mem::take(&mut self.entries);
        let self_links = entries.extract_if(.., |entry| entry.ends[0] == entry.ends[1]).count();
        if let Some(entry) = entries.iter().find(|entry| entry.weight < 0.0 && !options.signed) {
            let cause = format!(
                "expected a weight that is not negative, got {}; --signed accepts negative links, and --unweighted ignores the weights",
                entry.weight
            );
            return Err(ReadError::at(entry.line as usize, cause));
        }
        let directed = options.directed;
        if directed {
            let both_ways = entries.iter().filter(|entry| entry.direction == Direction::BothWays);
            let returns: Vec<_> = both_ways
                .map(|&entry| Entry { ends: [entry.ends[1], entry.ends[0]], ..entry })
                .collect();
            entries.extend(returns);
        }
        entries.sort_unstable_by_key(|entry| (entry.pair(directed), entry.line));
        let groups = || entries.chunk_by(|a, b| a.pair(directed) == b.pair(directed));
        let is_mirrored =
            |group: &[Entry]| matches!(group, [a, b] if a.ends != b.ends && a.weight == b.weight);
        let is_symmetric = self.is_matrix && groups().all(is_mirrored);
        let (mut links, mut repeats, mut arcs, mut weightless) = (Vec::<Link>::new(), 0, 0, 0);
        for group in groups() {
            let group = if is_symmetric { &group[..1] } else { group };
            repeats += group.len() - 1;
            arcs += group
                .iter()
                .filter(|entry| {
                    (entry.direction == Direction::OneWay || self.is_matrix)
                        && !is_symmetric
                        && !directed
                })
                .count();
            match self.merged(group, options.merge.filter(|_| !options.unweighted))? {
                0.0 => weightless += 1,
                weight => {
                    links.push((group[0].ends[0] as usize, group[0].ends[1] as usize, weight))
                }
            }
        }
        drop(entries);
        let changes = [
            (self_links, "self-link", "dropped"),
            (weightless, "zero-weight link", "dropped"),
            (arcs, "arc", "read as undirected"),
            (repeats, "duplicate link", "merged"),
        ];
        let changes = changes.into_iter().filter(|change| change.0 > 0);
        let changes: Vec<_> =
            changes.map(|(count, noun, fate)| format!("{} {fate}", counted(count, noun))).collect();
        let advice = if arcs > 0 { "; --directed keeps the arcs" } else { "" };
        self.notices.extend((!changes.is_empty()).then(|| changes.join(", ") + advice));
        let kind = Kind::new(directed, options.signed);
        let network = if self.names.is_empty() {
            Network::of_kind(kind, self.node_count, &links)
        } else {
            Network::named_of_kind(kind, self.names, &links)
        };
        let network = network.map_err(|error| ReadError {
            is_limit: self.node_count > Network::MAX_NODES,
            ..ReadError::new(error.to_string())
        })?;
        Ok(Loaded { network, aliases: self.aliases, format: self.format, notices: self.notices })
    }
}
