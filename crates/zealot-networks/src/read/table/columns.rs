//! Where an edge table's rows start, and which columns hold the ends and the weight.

use super::Table;
use crate::read::fields::{Row, Rows};
use crate::read::weights::{is_number, likeliest, plain_name};
use crate::read::{ReadError, Result, quoted};

/// The rows among which a header may stand, under titles.
const HEADER_ROWS: usize = 20;
/// Words that name the two ends, alone or as in "Source ID".
const END_WORDS: [(&str, &str); 10] = [
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("source", "destination"),
    ("origin", "destination"),
    ("sender", "receiver"),
    ("ego", "alter"),
    ("quelle", "ziel"),
];
/// The same, but nodes may well be called so.
const LIKELY_NODE_WORDS: [(&str, &str); 7] = [
    ("node1", "node2"),
    ("nodea", "nodeb"),
    ("vertex1", "vertex2"),
    ("id1", "id2"),
    ("v1", "v2"),
    ("u", "v"),
    ("i", "j"),
];

pub(super) struct Columns {
    /// The first row of links.
    pub(super) first_row: usize,
    /// The header's names, if there is one.
    pub(super) header: Vec<String>,
    pub(super) ends: [usize; 2],
    pub(super) weight: Option<usize>,
    pub(super) notices: Vec<String>,
}

fn names(row: &Row<'_>) -> Vec<String> {
    row.fields.iter().map(|field| field.to_string()).collect()
}

fn ends_named(header: &[String], pairs: &[(&str, &str)]) -> Option<[usize; 2]> {
    let find = |word: &str| {
        let named = |suffix| {
            header.iter().position(|name| plain_name(name).strip_prefix(word) == Some(suffix))
        };
        ["", "id", "node", "nodeid", "name", "label"].into_iter().find_map(named)
    };
    pairs.iter().find_map(|&(from, to)| Some([find(from)?, find(to)?]))
}

/// Whether a field of the sample's row `index` stands again in a later row that is not its copy.
fn recurs(table: &Table<'_>, index: usize, columns: [usize; 2]) -> bool {
    let row = &table.sample[index];
    let repeats = |later: Row<'_>| {
        later.fields != row.fields
            && columns.iter().any(|&a| {
                columns.iter().any(|&b| !row.get(a).is_empty() && later.get(b) == row.get(a))
            })
    };
    table.rows_from(index + 1).flatten().any(repeats)
}

/// The row whose names are those of the two ends, and their columns.
pub(super) fn named_header(table: &Table<'_>) -> Option<(usize, [usize; 2])> {
    if table.options.header == Some(false) {
        return None;
    }
    for (index, row) in table.sample.iter().take(HEADER_ROWS).enumerate() {
        let header = names(row);
        // Only titles stand above a header, and they do not name nodes.
        let is_top = || {
            (0..index).all(|title| {
                !is_number(table.sample[title].get(0)) && !recurs(table, title, [0, 1])
            })
        };
        let has_numbers = header.iter().any(|name| is_number(name));
        let ends = ends_named(&header, &END_WORDS)
            .filter(|&ends| header.len() > 2 || !recurs(table, index, ends));
        let ends = ends.or_else(|| {
            ends_named(&header, &LIKELY_NODE_WORDS).filter(|&ends| !recurs(table, index, ends))
        });
        if let Some(ends) = ends.filter(|_| !has_numbers && is_top()) {
            return Some((index, ends));
        }
    }
    None
}

/// The number of rows at the top that cannot be links like the last ones.
fn unlike_rows(table: &Table<'_>) -> usize {
    let sample = &table.sample;
    let is_unlike = |&index: &usize| {
        let (row, body) = (&sample[index], &sample[(index + 1).max(sample.len() / 2)..]);
        let differs = |column| {
            !is_number(row.get(column)) && body.iter().all(|link| is_number(link.get(column)))
        };
        let stands_out = row.fields.len() == 1
            || differs(2)
            || differs(0) && body.iter().all(|link| is_number(link.get(1)));
        !is_number(row.get(0)) && stands_out && !recurs(table, index, [0, 1])
    };
    (0..HEADER_ROWS.min(sample.len() - 1)).take_while(is_unlike).count()
}

/// A header such as SNAP's, in the last comment above the links.
fn commented_header(table: &Table<'_>) -> Option<(Vec<String>, [usize; 2])> {
    let line = table.preamble().last()?.trim_start_matches(['#', '%', '/', ' ']);
    let header = names(&Rows::new(line, table.delimiter).next()?.ok()?);
    let ends =
        ends_named(&header, &END_WORDS).filter(|_| header.len() == table.sample[0].fields.len())?;
    // Prose such as "links from A to B" has the words, but not side by side.
    (ends[0].abs_diff(ends[1]) == 1).then_some((header, ends))
}

impl Columns {
    pub(super) fn find(table: &Table<'_>) -> Result<Self> {
        let mut columns = Self::detect(table);
        let (options, width) =
            (table.options, table.sample.get(columns.first_row).map_or(0, |row| row.fields.len()));
        let lookup = |flag: &str, wanted: &String| {
            let by_name =
                columns.header.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
            let by_number = wanted
                .parse()
                .ok()
                .filter(|number| (1..=width).contains(number))
                .map(|number: usize| number - 1);
            let cause = || {
                format!(
                    "{flag}: expected 1 to {width} or one of the names {:?}, got {}",
                    columns.header,
                    quoted(wanted)
                )
            };
            by_name.or(by_number).ok_or_else(|| ReadError::new(cause()))
        };
        if let Some([from, to]) = &options.columns {
            columns.ends = [lookup("--columns", from)?, lookup("--columns", to)?];
            columns.weight = likeliest(&columns.header);
        }
        if let Some(weight) = &options.weight {
            columns.weight = Some(lookup("--weight", weight)?);
        }
        columns.weight = columns.weight.filter(|_| !options.unweighted);
        let used: Vec<usize> = columns.ends.into_iter().chain(columns.weight).collect();
        if (1..used.len()).any(|index| used[..index].contains(&used[index])) {
            return Err(ReadError::new("--columns and --weight must name different columns"));
        }
        let is_twice = |name: &&String| {
            columns.header.iter().filter(|other| plain_name(other) == plain_name(name)).count() > 1
        };
        let twice = used.iter().filter_map(|&column| columns.header.get(column)).find(is_twice);
        if let Some(name) = twice.filter(|_| options.columns.is_none() && options.weight.is_none())
        {
            return Err(ReadError::new(format!(
                "two columns are named {}; give their numbers with --columns and --weight",
                quoted(name)
            )));
        }
        let first = table
            .sample
            .get(columns.first_row)
            .filter(|_| !options.unweighted && options.weight.is_none());
        let unused = (0..width).find(|column| {
            !used.contains(column) && first.is_some_and(|row| is_number(row.get(*column)))
        });
        if let Some(column) =
            unused.filter(|_| columns.weight.is_none() || columns.header.is_empty())
        {
            let name =
                columns.header.get(column).map_or((column + 1).to_string(), |name| quoted(name));
            columns
                .notices
                .push(format!("column {name} is ignored; --weight reads it as the weights"));
        }
        Ok(columns)
    }

    fn detect(table: &Table<'_>) -> Self {
        let named = named_header(table)
            .map(|(index, ends)| (index + 1, (names(&table.sample[index]), ends)));
        let commented = || {
            Some((
                0,
                commented_header(table)
                    .filter(|_| table.options.header.is_none() && !table.rows.has_hashtags)?,
            ))
        };
        if let Some((first_row, (header, ends))) = named.or_else(commented) {
            return Self {
                first_row,
                weight: likeliest(&header),
                header,
                ends,
                notices: Vec::new(),
            };
        }
        let names_columns =
            table.options.columns.iter().flatten().any(|column| column.parse::<usize>().is_err());
        let first_row = match table.options.header.or(names_columns.then_some(true)) {
            Some(true) => 1 + table.sample.iter().position(|row| row.fields.len() > 1).unwrap_or(0),
            Some(false) => 0,
            None => unlike_rows(table),
        };
        let body = &table.sample[first_row..];
        let header = first_row.checked_sub(1).map(|last| names(&table.sample[last]));
        let width = body.iter().map(|row| row.fields.len()).max().unwrap_or(0);
        let header = header.filter(|header| header.len() == width).unwrap_or_default();
        let weight = likeliest(&header);
        let mut filled = (0..width).filter(|&column| {
            Some(column) != weight && body.iter().any(|row| !row.get(column).is_empty())
        });
        let ends = [filled.next().unwrap_or(0), filled.next().unwrap_or(width.max(1))];

        let top = &table.sample[0];
        let text = || quoted(&top.fields.join(&table.delimiter.to_string()));
        let notice = if table.options.header.is_some() || names_columns {
            None
        } else if first_row > 0 {
            Some(format!(
                "{} on line {} was taken for a header or title; --header no reads it as a link",
                text(),
                top.line
            ))
        } else {
            let may_be_header = body.len() > 1
                && !top.fields.iter().any(|field| is_number(field))
                && !recurs(table, 0, ends);
            may_be_header.then(|| {
                format!(
                    "{} on line {} was taken for a link; --header yes skips it",
                    text(),
                    top.line
                )
            })
        };
        Self {
            first_row,
            header,
            ends,
            weight: weight.or(filled.next()),
            notices: notice.into_iter().collect(),
        }
    }
}
