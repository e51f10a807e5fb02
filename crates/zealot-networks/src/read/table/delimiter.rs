//! Which character parts the fields.

use super::thresholds::{HALF, SAMPLE, WEIGHTED_COLUMNS};
use crate::read::attributes::is_dictionary;
use crate::read::fields::{BLANKS, Row, Rows, is_comment, is_hashtag};
use crate::read::format::Format;
use crate::read::numbers::is_number;
use crate::read::options::Options;
use crate::read::vocabulary::{couple_among, ends_among};

/// The text without the line on which Excel names its delimiter, and the delimiter.
pub(super) fn find<'a>(text: &'a str, options: &Options) -> (&'a str, char) {
    let top = text.lines().next().unwrap_or_default();
    let named = top.trim_matches('"').strip_prefix("sep=").and_then(|rest| rest.chars().next());
    let text = if named.is_some() { &text[top.len()..] } else { text };
    let is_sif = options.format.map_or(options.extension() == "sif", |own| own == Format::Sif);
    let by_sif = (is_sif && text.contains('\t')).then_some('\t');
    (text, options.delimiter.or(named).or(by_sif).unwrap_or_else(|| detect(text)))
}

fn detect(text: &str) -> char {
    let sample = |delimiter| Vec::from_iter(Rows::new(text, delimiter).take(SAMPLE).flatten());
    let is_row = |line: &&str| line.contains(char::is_alphanumeric) && !is_comment(line);
    let lines = text.lines().filter(is_row).take(SAMPLE).count();
    let (by_blanks, by_commas) = (sample(BLANKS), sample(','));
    // As "Oak,Elm; Ash" is, under "name,friends".
    let has_lists_between_commas = by_commas.first().is_some_and(|top| {
        couple_among(&top.names()).is_some() && by_commas.iter().all(|r| r.width() <= top.width())
    });
    let mut best = (BLANKS, 0);
    for delimiter in ['\t', ';', '|', ','] {
        // Where every name is a hashtag, every row looks like a comment.
        let has_tag = |line: &str| line.split(delimiter).nth(1).is_some_and(is_hashtag);
        if lines == 0 && text.lines().take(SAMPLE).any(has_tag) {
            return delimiter;
        }
        let rows = sample(delimiter);
        let (Some(top), Some(last)) = (rows.first(), rows.last()) else { continue };
        let split = rows.iter().filter(|row| row.width() > 1).count();
        if split == rows.len() && ends_among(&top.names()).is_some() {
            return delimiter;
        }
        // An earlier delimiter stands unless it is only a stray, since a later one may be in names.
        if (HALF.is_met(split, lines) || last.width() > 2)
            && !HALF.is_met(best.1, split)
            && (top.width() > 1 || !has_lists_between_commas)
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
        let has_whole_ends = row.starts_quoted || row.iter().take(2).all(is_whole);
        let has_fitting_rest = row.width() == 2
            || row.width() == WEIGHTED_COLUMNS && is_number(row.get(2))
            || is_dictionary(row.get(2))
            || row.iter().skip(2).all(is_whole) && row.iter().any(|own| own.contains(delimiter));
        row.width() > 2 && row.iter().all(is_number)
            || row.width() > 1 && has_whole_ends && has_fitting_rest
    };
    // The first row may be a header.
    let first = usize::from(by_blanks.len() > 1);
    by_blanks.len() == rows.len()
        && by_blanks[first..].iter().all(is_link)
        && rows[first..].iter().flat_map(Row::iter).any(|field| field.contains(char::is_whitespace))
}
