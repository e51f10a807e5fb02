//! A table with a number for each node, such as its opinion.

use super::delimiter;
use super::grid::Grid;
use super::rows::Table;
use super::thresholds::HEADER_ROWS;
use super::value_columns::{columns, is_header, value_column};
use crate::read::fields::{BLANKS, Row, is_hashtag};
use crate::read::message::{ReadError, Remark, Result, quoted};
use crate::read::numbers::{is_missing, is_number, whole_number};
use crate::read::options::Options;
use crate::read::parts::Role;
use crate::read::values::{Purpose, Value, ValueOptions, Values};
use crate::read::vocabulary::{are_placeholders, node_among, plain_name};

pub(in crate::read) fn from_text(text: &str, wanted: &ValueOptions) -> Result<Values> {
    let with = |delimiter| Options { delimiter: Some(delimiter), ..Options::default() };
    let has_tabs = |table: Table<'_>| {
        text.contains('\t') && table.sample[1..].iter().all(|row| row.width() > 1)
    };
    let fits = |delimiter, test: &dyn Fn(Table<'_>) -> bool| {
        Table::open(text, false, &with(delimiter), |table| Ok(test(table))) == Ok(true)
    };
    // The delimiter is detected as for links, and "Old Mill 5" looks like one.
    let delimiter = match delimiter::find(text, &Options::default()).1 {
        ',' if fits(BLANKS, &has_decimal_commas) => BLANKS,
        BLANKS if fits('\t', &has_tabs) => '\t',
        detected => detected,
    };
    Table::open(text, false, &with(delimiter), |table| read(table, wanted))
}

pub(in crate::read) fn from_grid(grid: &Grid, wanted: &ValueOptions) -> Result<Values> {
    Table::open(&grid.text, true, &Options::default(), |table| read(table, wanted))
}

/// Whether "Oak 0,5" is Oak at 0.5. It is not under "node,opinion", or beside "Oak 1,7".
fn has_decimal_commas(table: Table<'_>) -> bool {
    let is_value = |row: &&Row<'_>| row.width() == 2 && is_number(row.get(1));
    let values: Vec<&Row<'_>> = table.sample.iter().skip_while(|row| !is_value(row)).collect();
    !table.fields(0).any(|node| node.contains(','))
        && values.iter().all(is_value)
        && values.len() > 1
        && values[1..].iter().all(|row| row.get(0) != values[0].get(0))
}

/// The number of titles and headers. A row with a bad value is neither, and will be refused.
fn rows_above(table: Table<'_>) -> usize {
    let sample = &table.sample[..table.sample.len().min(HEADER_ROWS)];
    // A row that starts with a number is no title.
    let header = sample.iter().position(|row| is_header(&row.names()));
    if let Some(header) = header.filter(|&at| !table.fields(0).take(at).any(is_number)) {
        return header + 1;
    }
    let is_like_a_value = |field: &str| {
        let digits = field.trim_start_matches(['-', '+', '.', '−', '(']);
        !field.is_empty()
            && (is_missing(field) || field.starts_with('#') || digits.starts_with(char::is_numeric))
    };
    let is_words = |row: &Row<'_>| !row.iter().any(is_like_a_value);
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

/// The names above the `body`, if it has any.
fn header(body: Table<'_>) -> Vec<String> {
    let (top, first) = (body.above().last(), &body.sample[0]);
    let commented = || body.commented_names().filter(|names| is_header(names));
    let mut header = top.map(Row::names).or_else(commented).unwrap_or_default();
    // R puts nothing above its row names.
    let is_quoted = first.starts_quoted && top.is_some_and(|top| top.starts_quoted);
    if header.len() + 1 == first.width() && (is_quoted || header.len() > 1) {
        header.insert(0, String::new());
    } else if header.len() < first.width() && !is_header(&header) {
        header.clear();
    }
    header
}

fn read(table: Table<'_>, wanted: &ValueOptions) -> Result<Values> {
    let body = table.below(rows_above(table));
    let Some(first) = body.sample.first() else {
        let last = &table.sample[table.sample.len() - 1];
        let cause = "the table has no values: expected a node and a number";
        return Err(last.error(format!("{cause}, got {}", last.quoted())));
    };
    if body.width() == 1 && is_number(first.get(0)) && !first.get(0).contains(',') {
        let cause = "the values have no names; expected two columns, a node and its value";
        return Err(first.error(cause));
    }
    let (header, mut remarks) = (header(body), Vec::new());
    let (node_column, parts) = columns(body, &header);
    let (value_column, width) = (value_column(&parts, wanted, &mut remarks)?, parts.len());
    let (name, title) = (&parts[value_column].name, parts[value_column].title());
    if value_column == node_column {
        return Err(ReadError::new(format!("{title} has the nodes")));
    }
    let mut remark = |text: String| remarks.push(Remark::new(text));
    // Friedkin and Johnsen's own number, the susceptibility, falls as the stubbornness rises.
    let is_other = ["suscept", "opinion"].iter().any(|other| plain_name(name).starts_with(other));
    if is_other && wanted.purpose == Some(Purpose::Stubborn) {
        remark(format!("{title} was taken for the weight of each node's own first opinion"));
    }
    let is_sure = is_header(&header)
        || wanted.column.as_ref().is_some_and(|name| header.contains(name))
        || header.first().is_some_and(String::is_empty);
    for row in &body.above()[..body.above().len().saturating_sub(is_sure.into())] {
        remark(format!("{} on line {} was taken for a header or title", row.quoted(), row.line));
    }
    let has_value =
        |line: &str| line.split(table.delimiter).nth(1).map(str::trim).is_some_and(is_number);
    let is_like_a_row = |line: &&str| !table.has_hashtags && is_hashtag(line) && has_value(line);
    if let Some(line) = table.text.lines().find(is_like_a_row) {
        remark(quoted(line) + " was skipped as a comment; quote a name that starts with #");
    }

    let (mut numbers, mut rows) = (table.listing(table.edge_format()).numbers, Vec::new());
    for row in body.rows() {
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
    let ids = rows.iter().map(|row| whole_number(&row.node).filter(|_| row.node.contains('.')));
    if let Some(ids) = ids.collect::<Option<Vec<_>>>() {
        rows.iter_mut().zip(ids).for_each(|(row, id)| row.node = id.to_string());
    }
    let has_choice = parts.iter().filter(|part| part.role == Role::Data).count() > 1;
    let is_named = Purpose::ALL.iter().any(|purpose| purpose.is_named_by(name));
    let layout = if has_choice || is_named { title } else { String::new() };
    Ok(Values { rows, notices: Vec::new(), remarks, layout })
}
