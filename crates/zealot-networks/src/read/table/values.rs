//! A table with a number for each node, such as its opinion.

use super::grid::Grid;
use super::rows::{HEADER_ROWS, Table};
use super::value_columns::{columns, is_header, value_column};
use crate::read::fields::{BLANKS, Row, is_comment, is_hashtag};
use crate::read::message::{ReadError, Remark, Result, quoted};
use crate::read::numbers::{is_missing, is_number, whole_number};
use crate::read::options::Options;
use crate::read::parts::Role;
use crate::read::values::{Purpose, Value, ValueOptions, Values};
use crate::read::vocabulary::{are_placeholders, node_among, plain_name};

pub(in crate::read) fn from_text(text: &str, wanted: &ValueOptions) -> Result<Values> {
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
    read(&better.unwrap_or(detected), wanted)
}

pub(in crate::read) fn from_grid(grid: &Grid, wanted: &ValueOptions) -> Result<Values> {
    read(&Table::from_grid(&grid.text, &Options::default())?, wanted)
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

fn read(table: &Table<'_>, wanted: &ValueOptions) -> Result<Values> {
    let first_row = rows_above(table);
    let Some(first) = table.sample.get(first_row) else {
        let last = &table.sample[first_row - 1];
        return Err(last.error(format!(
            "the table has no values: expected a node and a number, got {}",
            last.quoted()
        )));
    };
    let mut header = match first_row {
        0 => table.commented_names().filter(|names| is_header(names)).unwrap_or_default(),
        _ => table.sample[first_row - 1].names(),
    };
    // R puts nothing above its row names.
    let is_quoted =
        first.starts_quoted && first_row > 0 && table.sample[first_row - 1].starts_quoted;
    if header.len() + 1 == first.width() && (is_quoted || header.len() > 1) {
        header.insert(0, String::new());
    } else if header.len() < first.width() && !is_header(&header) {
        header.clear();
    }
    if table.width_from(first_row) == 1 && is_number(first.get(0)) && !first.get(0).contains(',') {
        return Err(
            first.error("the values have no names; expected two columns, a node and its value")
        );
    }
    let ((node_column, parts), mut remarks) = (columns(table, first_row, &header), Vec::new());
    let (value_column, width) = (value_column(&parts, wanted, &mut remarks)?, parts.len());
    if value_column == node_column {
        return Err(ReadError::new(format!("{} has the nodes", parts[node_column].title())));
    }
    let has_choice = parts.iter().filter(|part| part.role == Role::Data).count() > 1;
    let is_named_for = |purpose: Purpose| purpose.is_named_by(&parts[value_column].name);
    let layout = if has_choice || Purpose::ALL.into_iter().any(is_named_for) {
        parts[value_column].title()
    } else {
        String::new()
    };

    let mut notices = Vec::new();
    // Friedkin and Johnsen's own number, the susceptibility, falls as the stubbornness rises.
    let name = plain_name(&parts[value_column].name);
    let is_other = ["suscept", "opinion"].iter().any(|other| name.starts_with(other));
    if is_other && wanted.purpose == Some(Purpose::Stubborn) {
        let column = parts[value_column].title();
        notices.push(format!("{column} was taken for the weight of each node's own first opinion"));
    }
    for (index, row) in table.sample[..first_row].iter().enumerate() {
        let is_sure = index + 1 == first_row
            && (is_header(&header)
                || wanted.column.as_ref().is_some_and(|name| header.contains(name))
                || header.first().is_some_and(String::is_empty));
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
    remarks.extend(notices.into_iter().map(Remark::new));
    Ok(Values { rows, notices: Vec::new(), remarks, layout })
}
