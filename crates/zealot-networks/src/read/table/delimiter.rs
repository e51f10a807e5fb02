//! Which character parts the fields.

use super::thresholds::{HALF, WEIGHTED_COLUMNS};
use crate::read::fields::{BLANKS, Row, Rows, is_comment, is_hashtag};
use crate::read::numbers::is_number;
use crate::read::vocabulary::{couple_among, ends_among};

/// Judges by the first `count` rows.
pub(super) fn detect(text: &str, count: usize) -> char {
    let sample = |delimiter| {
        Rows::new(text, delimiter).take(count).map_while(Result::ok).collect::<Vec<_>>()
    };
    let is_row = |line: &&str| line.contains(char::is_alphanumeric) && !is_comment(line);
    let lines = text.lines().filter(is_row).take(count).count();
    let by_blanks = sample(BLANKS);
    // As "Oak,Elm; Ash" is, under "name,friends".
    let by_commas = sample(',');
    let has_lists_between_commas =
        by_commas.first().is_some_and(|top| couple_among(&top.names()).is_some())
            && by_commas.iter().all(|row| row.width() <= by_commas[0].width());
    let mut best = (BLANKS, 0);
    for delimiter in ['\t', ';', '|', ','] {
        let rows = sample(delimiter);
        let split = rows.iter().filter(|row| row.width() > 1).count();
        let is_mostly_split = split > 0
            && (HALF.is_met(split, lines) || rows.last().is_some_and(|row| row.width() > 2));
        let has_header = rows.first().is_some_and(|top| ends_among(&top.names()).is_some());
        // Where every name is a hashtag, every row looks like a comment.
        let has_only_tags = lines == 0
            && text
                .lines()
                .take(count)
                .any(|line| line.split(delimiter).nth(1).is_some_and(is_hashtag));
        if has_header && rows.iter().all(|row| row.width() > 1) || has_only_tags {
            return delimiter;
        }
        if rows.first().is_some_and(|top| top.width() == 1) && has_lists_between_commas {
            continue;
        }
        // An earlier delimiter stands unless it is only a stray, since a later one may be in names.
        if is_mostly_split
            && !HALF.is_met(best.1, split)
            && !is_part_of_a_list(delimiter, &rows, &by_blanks)
        {
            best = (delimiter, split);
        }
    }
    best.0
}

/// Whether the delimiter is only there as one blank among others, as a decimal comma, or inside
/// quotes, brackets or the attributes that NetworkX writes.
fn is_part_of_a_list(delimiter: char, rows: &[Row<'_>], by_blanks: &[Row<'_>]) -> bool {
    // A field between blanks holds a blank only if something enclosed it.
    let is_whole = |field: &str| !field.contains(delimiter) || field.contains(' ');
    let is_link = |row: &Row<'_>| {
        let has_whole_ends = row.starts_quoted || is_whole(row.get(0)) && is_whole(row.get(1));
        let is_weight = row.width() == WEIGHTED_COLUMNS && is_number(row.get(2));
        let has_enclosed_rest = row.fields.iter().skip(2).all(|field| is_whole(field))
            && row.fields.iter().any(|field| field.contains(delimiter));
        let is_numeric = row.width() > 2 && row.fields.iter().all(|field| is_number(field));
        is_numeric
            || row.width() > 1
                && has_whole_ends
                && (row.width() == 2
                    || is_weight
                    || has_enclosed_rest
                    || row.get(2).starts_with('{'))
    };
    let has_blanks =
        |row: &Row<'_>| row.fields.iter().any(|field| field.contains(char::is_whitespace));
    // The first row may be a header.
    let first = usize::from(by_blanks.len() > 1);
    by_blanks.len() == rows.len()
        && by_blanks[first..].iter().all(is_link)
        && rows[first..].iter().any(has_blanks)
}
