//! Which character parts the fields.

use super::SAMPLE;
use crate::read::fields::{BLANKS, Row, Rows, is_comment};
use crate::read::weights::is_number;

pub(super) fn detect(text: &str) -> char {
    let sample = |delimiter| {
        Rows::new(text, delimiter).take(SAMPLE).map_while(Result::ok).collect::<Vec<_>>()
    };
    let lines = text
        .lines()
        .filter(|line| line.contains(char::is_alphanumeric) && !is_comment(line))
        .take(SAMPLE)
        .count();
    let by_blanks = sample(BLANKS);
    let mut best = (BLANKS, 0);
    for delimiter in ['\t', ';', '|', ','] {
        let rows = sample(delimiter);
        let split = rows.iter().filter(|row| row.fields.len() > 1).count();
        let is_mostly_split = split > 0
            && (2 * split >= lines || rows.last().is_some_and(|row| row.fields.len() > 2));
        // An earlier delimiter stands unless it is only a stray, since a later one may be in names.
        if is_mostly_split && split > 2 * best.1 && !is_part_of_a_list(delimiter, &rows, &by_blanks)
        {
            best = (delimiter, split);
        }
    }
    best.0
}

/// Whether the delimiter is only there as one blank among others, as a decimal comma, or inside
/// the attributes that NetworkX writes.
fn is_part_of_a_list(delimiter: char, rows: &[Row<'_>], by_blanks: &[Row<'_>]) -> bool {
    let is_link = |row: &Row<'_>| {
        let has_plain_ends = !row.get(0).contains(delimiter) && !row.get(1).contains(delimiter);
        let has_weight =
            row.fields.len() == 3 && is_number(row.get(2)) || row.get(2).starts_with('{');
        let is_numeric = row.fields.len() > 2 && row.fields.iter().all(|field| is_number(field));
        is_numeric || has_plain_ends && (row.fields.len() == 2 || has_weight)
    };
    let has_blanks =
        |row: &Row<'_>| row.fields.iter().any(|field| field.contains(char::is_whitespace));
    // The first row may be a header.
    let first = usize::from(by_blanks.len() > 1);
    by_blanks.len() == rows.len()
        && by_blanks[first..].iter().all(is_link)
        && rows[first..].iter().any(has_blanks)
}
