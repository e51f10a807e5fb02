//! A table with a number for each node, such as its opinion.

use super::grid::Grid;
use super::rows::{HEADER_ROWS, Table};
use super::survey::{Column, survey};
use crate::read::fields::{BLANKS, Row, is_comment, is_hashtag};
use crate::read::message::{ReadError, Result, counted, quoted};
use crate::read::numbers::{is_missing, is_number, whole_number};
use crate::read::options::Options;
use crate::read::vocabulary::{are_placeholders, first_of, is_row_index, node_among};

/// The names of the values' column, the likeliest first.
const VALUES: &str = "opinion opinions value values belief state start initial target final x x0";

/// One row of a table of values.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Value {
    /// The node's name.
    pub node: String,
    /// A finite number.
    pub value: f64,
    /// The line, counted from 1.
    pub line: usize,
}

/// A table of values, and what reading it involved.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Values {
    /// At least one row, in the file's order. A node may come more than once.
    pub rows: Vec<Value>,
    /// What was skipped or assumed.
    pub notices: Vec<String>,
}

pub(in crate::read) fn from_text(text: &str) -> Result<Values> {
    let options = [None, Some(BLANKS), Some('\t')]
        .map(|delimiter| Options { delimiter, ..Options::default() });
    let [detected, by_blanks, by_tabs] =
        options.each_ref().map(|options| Table::from_text(text, options));
    let detected = detected?;
    // The delimiter is detected as for links, and "Old Mill 5" looks like one.
    let better = match detected.delimiter {
        ',' => by_blanks.ok().filter(has_decimal_commas),
        BLANKS => by_tabs.ok().filter(|table| {
            table.sample[1..].iter().all(|row| row.width() > 1) && text.contains('\t')
        }),
        _ => None,
    };
    read(&better.unwrap_or(detected))
}

pub(in crate::read) fn from_grid(grid: &Grid) -> Result<Values> {
    read(&Table::from_grid(grid, &Options::default())?)
}

/// Whether "Oak 0,5" is Oak at 0.5. It is not under "node,opinion", or beside "Oak 1,7".
fn has_decimal_commas(table: &Table<'_>) -> bool {
    let is_value = |row: &&Row<'_>| row.width() == 2 && is_number(row.get(1));
    let values: Vec<&Row<'_>> = table.sample.iter().skip_while(|row| !is_value(row)).collect();
    table.sample.iter().all(|row| !row.get(0).contains(','))
        && values.iter().all(is_value)
        && values.len() > 1
        && values[1..].iter().all(|row| row.get(0) != values[0].get(0))
}

/// The number of titles and headers. A row with a bad value is neither, and will be refused.
fn rows_above(table: &Table<'_>) -> usize {
    let sample = &table.sample[..table.sample.len().min(HEADER_ROWS)];
    if let Some(header) = sample.iter().position(|row| is_header(&row.names())) {
        // A row that starts with a number is no title.
        if sample[..header].iter().all(|title| !is_number(title.get(0))) {
            return header + 1;
        }
    }
    let is_like_a_value = |field: &str| {
        let digits = field.trim_start_matches(['-', '+', '.', '−', '(']);
        !field.is_empty()
            && (is_missing(field) || field.starts_with('#') || digits.starts_with(char::is_numeric))
    };
    let is_words = |row: &Row<'_>| !row.fields.iter().any(|field| is_like_a_value(field));
    let is_title = |row: &&Row<'_>| {
        row.width() == 1 && !is_number(row.get(0)) || table.delimiter == BLANKS && is_words(row)
    };
    let titles = sample.iter().take_while(is_title).count();
    let Some((top, below)) = sample[titles..].split_first() else { return titles };
    // pandas heads a Series with ",0" or "node,0", and a frame with "0,1".
    let is_generated = (top.get(0).is_empty() || node_among(&top.names()) == Some(0))
        && are_placeholders(&top.fields[1..])
        && top.get(1) == "0"
        || top.fields == ["0", "1"] && below.iter().all(|row| !is_number(row.get(0)));
    titles + usize::from(is_words(top) || is_generated && !below.is_empty())
}

fn is_header(names: &[String]) -> bool {
    node_among(names).is_some() && first_of(VALUES, names).is_some()
}

/// The columns of the nodes and of the values.
fn columns(table: &Table<'_>, first_row: usize, header: &[String]) -> Result<[usize; 2]> {
    let surveyed = survey(table, first_row, usize::MAX);
    let name = |column: &Column| header.get(column.place).map(String::as_str);
    let is_index = |column: &Column| {
        name(column).map_or(column.counts_rows() && surveyed[1].is_text(), |name| {
            is_row_index(name) && column.is_whole()
        })
    };
    let skipped = usize::from(surveyed.len() == 3 && is_index(&surveyed[0]));
    let (node, value) = (node_among(header), first_of(VALUES, header));
    match (node, value, &surveyed[skipped..]) {
        (Some(node), Some(value), _) => Ok([node, value]),
        (_, _, [a, b]) => {
            let is_swapped = match (node, value) {
                (Some(node), _) => node == b.place,
                (_, Some(value)) => value == a.place && header[value].len() > 2,
                _ => {
                    a.is_numeric() && b.is_text() && (!header.is_empty() || a.has_fractions())
                        || !header.is_empty() && a.has_fractions() && b.is_whole()
                }
            };
            Ok(if is_swapped { [b.place, a.place] } else { [a.place, b.place] })
        }
        // The first row that differs is refused.
        _ if table.sample[first_row].width() <= 2 => Ok([0, 1]),
        (_, _, columns) => Err(table.sample[first_row].error(format!(
            "expected a node and its value, got {}; a header such as \"node,opinion\" picks two",
            counted(columns.len(), "column")
        ))),
    }
}

fn read(table: &Table<'_>) -> Result<Values> {
    let first_row = rows_above(table);
    let Some(first) = table.sample.get(first_row) else {
        let last = &table.sample[first_row - 1];
        return Err(last.error(format!(
            "the table has no values: expected a node and a number, got {}",
            last.quoted()
        )));
    };
    let mut header = first_row.checked_sub(1).map_or(Vec::new(), |last| table.sample[last].names());
    // R puts nothing above its row names.
    if first.starts_quoted
        && header.len() + 1 == first.width()
        && first_row > 0
        && table.sample[first_row - 1].starts_quoted
    {
        header.insert(0, String::new());
    } else if header.len() < first.width() && !is_header(&header) {
        header.clear();
    }
    let [node_column, value_column] = columns(table, first_row, &header)?;
    let width = header.len().max(node_column + 1).max(value_column + 1);

    let mut notices = Vec::new();
    for (index, row) in table.sample[..first_row].iter().enumerate() {
        let is_sure = index + 1 == first_row
            && (is_header(&header) || header.first().is_some_and(String::is_empty));
        notices.extend((!is_sure).then(|| {
            format!("{} on line {} was taken for a header or title", row.quoted(), row.line)
        }));
    }
    let is_like_a_row = |line: &&str| {
        is_hashtag(line)
            && line.split(table.delimiter).nth(1).is_some_and(|value| is_number(value.trim()))
    };
    let skipped = table
        .text
        .lines()
        .filter(|line| is_comment(line) && !table.has_hashtags())
        .filter(is_like_a_row);
    notices.extend(skipped.take(1).map(|line| {
        format!("{} was skipped as a comment; quote a name that starts with #", quoted(line))
    }));

    let (mut numbers, mut rows) = (table.listing(table.edge_format()).numbers, Vec::new());
    for row in table.rows_from(first_row) {
        let row = row?;
        if row.fields == header && !is_number(row.get(value_column)) {
            continue;
        } else if row.width() > width || row.get(node_column).is_empty() {
            return Err(row.error(format!("expected a node and its value, got {}", row.quoted())));
        }
        let value = numbers.read(row.get(value_column), "number", rows.len(), row.line)?;
        rows.push(Value { node: row.get(node_column).into(), value, line: row.line });
    }
    let unclear = |error: ReadError| ReadError {
        cause: error.cause + "; write it with more or fewer decimals, or with no mark",
        ..error
    };
    for (place, value) in numbers.corrections("number", None).map_err(unclear)? {
        rows[place].value = value;
    }
    // NumPy and pandas write ids beside fractions as 1.0, and the network's reader has made them 1.
    if let Some(ids) = rows
        .iter()
        .map(|row| whole_number(&row.node).filter(|_| row.node.contains('.')))
        .collect::<Option<Vec<_>>>()
    {
        rows.iter_mut().zip(ids).for_each(|(row, id)| row.node = id.to_string());
    }
    Ok(Values { rows, notices })
}
