//! UCINET's DL: a header of keywords, then matrices, edge lists or node lists.

use std::iter::Peekable;

use foldhash::HashMap;

use crate::read::format::Format;
use crate::read::limits::declared_size;
use crate::read::listing::{Direction, Listing, numbered, numbers_to};
use crate::read::message::{ReadError, Result, quoted};

#[derive(Debug, Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    line: usize,
    /// Whether an equals sign follows.
    has_value: bool,
}

impl Word<'_> {
    fn error(self, expected: &str) -> ReadError {
        ReadError::at(self.line, format!("expected {expected}, got {}", quoted(self.text)))
    }
}

/// Blanks, commas and equals signs part the words, and a colon ends one.
fn words(text: &str) -> impl Iterator<Item = Word<'_>> + Clone {
    let is_gap = |c: char| c.is_whitespace() || c == ',' || c == '=';
    (1..).zip(text.lines()).flat_map(move |(line, mut rest)| {
        std::iter::from_fn(move || {
            rest = rest.trim_start_matches(is_gap);
            let text;
            (text, rest) = match rest.strip_prefix('"') {
                Some(inside) => inside.split_once('"').unwrap_or((inside, "")),
                None if rest.is_empty() => return None,
                None => {
                    let word = rest.split(is_gap).next().unwrap_or(rest);
                    let keyword =
                        word.split_inclusive(':').next().filter(|start| is_keyword(start));
                    rest.split_at(keyword.unwrap_or(word).len())
                }
            };
            Some(Word { text, line, has_value: rest.trim_start().starts_with('=') })
        })
    })
}

fn is_keyword(word: &str) -> bool {
    ["labels:", "data:", "embedded:"].iter().any(|keyword| word.eq_ignore_ascii_case(keyword))
}

/// The rows, or the columns.
#[derive(Default)]
struct Side {
    size: usize,
    labels: Vec<String>,
    /// By label as written, and in lower case.
    indices: [HashMap<String, usize>; 2],
}

impl Side {
    fn add(&mut self, label: Word<'_>) -> Result<usize> {
        let index = self.labels.len();
        if index == self.size {
            return Err(label.error(&format!("no more than {} labels", self.size)));
        }
        self.indices[0].insert(label.text.into(), index);
        self.indices[1].insert(label.text.to_lowercase(), index);
        self.labels.push(label.text.into());
        Ok(index)
    }

    /// The node of a label. UCINET ignores the case of those that the header has listed.
    fn labelled(&mut self, label: Word<'_>) -> Result<usize> {
        let in_any_case = || {
            self.indices[1]
                .get(&label.text.to_lowercase())
                .filter(|_| self.labels.len() == self.size)
        };
        self.indices[0]
            .get(label.text)
            .or_else(in_any_case)
            .copied()
            .map_or_else(|| self.add(label), Ok)
    }
}

#[derive(Default)]
struct Reader {
    /// With one mode, the first stands for both.
    sides: [Side; 2],
    format: String,
    matrices: usize,
    matrix_labels: Vec<String>,
    /// Whether the data name their rows, and their columns.
    is_embedded: [bool; 2],
    lacks_diagonal: bool,
}

pub(in crate::read) fn read(text: &str) -> Result<Listing> {
    let mut words = words(text).peekable();
    let mut reader = Reader { format: "fullmatrix".into(), matrices: 1, ..Reader::default() };
    reader.header(&mut words)?;
    let mut listing = Listing::new(Format::Dl);
    listing.layout.push(reader.format.clone());
    listing.numbers.has_sure_points = true;
    match reader.format.as_str() {
        "fullmatrix" | "fm" | "upperhalf" | "uh" | "lowerhalf" | "lh" => {
            reader.matrices(&mut words, &mut listing)?
        }
        "edgelist1" | "el1" | "edgelist2" | "el2" => {
            reader.lists(&mut words, true, &mut listing)?
        }
        "nodelist1" | "nl1" | "nodelist2" | "nl2" => {
            reader.lists(&mut words, false, &mut listing)?
        }
        other => {
            let what = format!("a DL file in the format {}", quoted(other));
            return Err(ReadError::unread(&what, "export it as fullmatrix or edgelist1"));
        }
    }
    let is_two_mode = reader.is_two_mode();
    let [rows, columns] = reader.sides.map(|mut side| {
        side.labels.extend(numbers_to(side.size).split_off(side.labels.len()));
        side.labels
    });
    if is_two_mode {
        listing.name_two_modes([rows, columns]);
    } else {
        listing.label_nodes(numbers_to(rows.len()), rows);
    }
    Ok(listing)
}

impl Reader {
    fn is_two_mode(&self) -> bool {
        self.sides[1].size > 0
    }

    fn header<'a>(
        &mut self,
        words: &mut Peekable<impl Iterator<Item = Word<'a>> + Clone>,
    ) -> Result<()> {
        let ended = || ReadError::new("expected a DL header that ends with \"data:\"");
        let mut labels: [Vec<Word<'_>>; 3] = Default::default();
        // Rows, columns or matrices, where "labels" is preceded by one of those words.
        let mut owner = None;
        loop {
            let word = words.next().ok_or_else(ended)?;
            let mut value = || words.next().ok_or_else(ended);
            match word.text.to_lowercase().trim_end_matches(':') {
                "data" => break,
                "dl" | "" => {}
                key @ ("n" | "nr" | "nc" | "nm") => {
                    let size = declared_size(value()?.text, word.line)?;
                    match key {
                        "nm" => self.matrices = size,
                        _ => self.sides[usize::from(key == "nc")].size = size,
                    }
                }
                "format" => self.format = value()?.text.to_lowercase(),
                "diagonal" => self.lacks_diagonal = value()?.text.eq_ignore_ascii_case("absent"),
                key @ ("row" | "col" | "column" | "matrix" | "level") => owner = owner_of(key),
                "labels" | "embedded" => {
                    let is_embedded = |word: &Word<'_>| {
                        word.text.trim_end_matches(':').eq_ignore_ascii_case("embedded")
                    };
                    if is_embedded(&word) || words.next_if(is_embedded).is_some() {
                        let owner = owner.take();
                        (0..2).for_each(|side| {
                            self.is_embedded[side] |= owner.is_none_or(|owner| owner == side)
                        });
                        continue;
                    }
                    let list = &mut labels[owner.take().unwrap_or(0)];
                    while !starts_a_clause(words.clone()) {
                        list.extend(words.next());
                    }
                }
                _ => return Err(word.error("a keyword of DL")),
            }
        }
        let [rows, columns, matrices] = labels;
        self.matrix_labels = matrices.iter().map(|label| label.text.into()).collect();
        let texts = |labels: &[Word<'_>]| {
            labels.iter().map(|label| label.text.to_lowercase()).collect::<Vec<_>>()
        };
        let are_alike = texts(&rows) == texts(&columns) || rows.is_empty() || columns.is_empty();
        // UCINET exports one mode with its labels twice, and may give both sizes.
        if self.sides[0].size == self.sides[1].size
            && !rows.is_empty()
            && texts(&rows) == texts(&columns)
        {
            self.sides[1].size = 0;
        } else if !self.is_two_mode() && !are_alike {
            self.sides[1].size = self.sides[0].size;
        }
        if self.sides[0].size == 0 || self.format.ends_with('2') && !self.is_two_mode() {
            return Err(ReadError::new(
                "expected the number of nodes in the header, as n=5, or as nr=5 nc=3",
            ));
        }
        declared_size(&(self.sides[0].size + self.sides[1].size).to_string(), 0)?;
        let lists =
            if self.is_two_mode() || !rows.is_empty() { [rows, columns] } else { [columns, rows] };
        for (side, labels) in self.sides.iter_mut().zip(lists).filter(|(side, _)| side.size > 0) {
            labels.into_iter().try_for_each(|label| side.add(label).map(drop))?;
        }
        Ok(())
    }

    /// The index of the node that a word of the data names, as a row or as a column.
    fn node(&mut self, word: Word<'_>, end: usize) -> Result<usize> {
        let side = if self.is_two_mode() { end } else { 0 };
        let first = side * self.sides[0].size;
        let side = &mut self.sides[side];
        Ok(first
            + if self.is_embedded[end] {
                side.labelled(word)?
            } else {
                numbered(word.text, side.size, word.line)?
            })
    }

    fn enter(&self, matrix: usize, listing: &mut Listing) {
        let name = self.matrix_labels.get(matrix).cloned().unwrap_or((matrix + 1).to_string());
        listing.relations.enter(&name, Some(matrix + 1));
    }

    fn matrices<'a>(
        &mut self,
        words: &mut impl Iterator<Item = Word<'a>>,
        listing: &mut Listing,
    ) -> Result<()> {
        let mut next = || {
            words
                .next()
                .ok_or_else(|| ReadError::new("the file ends inside the matrix; is it cut short?"))
        };
        let height = self.sides[0].size;
        let (first, breadth) =
            if self.is_two_mode() { (height, self.sides[1].size) } else { (0, height) };
        let half = self.format.chars().next().filter(|&letter| letter != 'f');
        listing.direction = match half {
            _ if self.is_two_mode() => Direction::Unstated,
            Some(_) => Direction::BothWays,
            None => Direction::Cell,
        };
        for matrix in 0..self.matrices {
            self.enter(matrix, listing);
            let column = |column| {
                if self.is_embedded[1] { self.node(next()?, 1) } else { Ok(first + column) }
            };
            let columns: Vec<usize> = (0..breadth).map(column).collect::<Result<_>>()?;
            for row in 0..height {
                let from = if self.is_embedded[0] { self.node(next()?, 0)? } else { row };
                let given = match half {
                    Some('u') => row..breadth,
                    Some(_) => 0..breadth.min(row + 1),
                    None => 0..breadth,
                };
                for column in given.filter(|&column| !(self.lacks_diagonal && column == row)) {
                    let cell = next()?;
                    listing.add_cell([from, columns[column]], cell.text, cell.line)?;
                }
            }
        }
        next().map_or(Ok(()), |word| Err(word.error("the end of the matrix")))
    }

    fn lists<'a>(
        &mut self,
        words: &mut Peekable<impl Iterator<Item = Word<'a>>>,
        are_edges: bool,
        listing: &mut Listing,
    ) -> Result<()> {
        let mut matrix = 0;
        self.enter(matrix, listing);
        while let Some(first) = words.next() {
            let rest: Vec<Word<'_>> =
                std::iter::from_fn(|| words.next_if(|word| word.line == first.line)).collect();
            if first.text == "!" {
                matrix += 1;
                if words.peek().is_some() {
                    self.enter(matrix, listing);
                }
                continue;
            } else if are_edges && rest.len() > 2 {
                return Err(rest[2].error("two nodes and at most a weight"));
            }
            let from = self.node(first, 0)?;
            let weight = rest.get(1).filter(|_| are_edges).map(|weight| weight.text);
            for &other in rest.iter().take(if are_edges { 1 } else { rest.len() }) {
                listing.add([from, self.node(other, 1)?], weight, first.line);
            }
        }
        Ok(())
    }
}

fn owner_of(word: &str) -> Option<usize> {
    match word.to_lowercase().as_str() {
        "row" => Some(0),
        "col" | "column" => Some(1),
        "matrix" | "level" => Some(2),
        _ => None,
    }
}

/// Whether a list of labels ends here. A label may be any word, so a keyword must start a clause.
fn starts_a_clause<'a>(mut words: impl Iterator<Item = Word<'a>>) -> bool {
    let Some(word) = words.next() else { return true };
    let first = word.text.to_lowercase();
    let second = words.next().map(|word| word.text.to_lowercase()).unwrap_or_default();
    is_keyword(&first)
        || word.has_value
        || first == "diagonal" && ["absent", "present"].contains(&&*second)
        || owner_of(&first).is_some() && second.starts_with("labels")
        || first == "labels" && second.starts_with("embedded")
        || first == "data" && second == ":"
        || first == "format" && (second.contains("list") || second.contains("matrix"))
}
