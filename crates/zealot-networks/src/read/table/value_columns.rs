//! Which columns of a table of values hold the nodes and the numbers.

use super::rows::Table;
use super::survey::{Column, survey};
use super::thresholds::VAGUE_NAME_LENGTH;
use crate::read::message::{Remark, Result};
use crate::read::numbers::is_number;
use crate::read::parts::{Part, PartKind, Role, choose, unread};
use crate::read::values::{Purpose, ValueOptions};
use crate::read::vocabulary::{first_of, is_row_index, node_among, plain_name};

/// The names of a column of values, the likeliest first.
const VALUES: &str = "opinion opinions value values belief state start initial target final x x0 \
                      stubborn stubbornness";
/// Those that say nothing of their time.
const TIMELESS: &str = "opinion opinions value values belief state x";

pub(super) fn is_header(names: &[String]) -> bool {
    node_among(names).is_some() && first_of(VALUES, names).is_some()
}

/// The columns of the nodes and of the values, where a table has only those two and perhaps an index.
fn pair(surveyed: &[Column], header: &[String]) -> Option<[usize; 2]> {
    let name = |column: &Column| header.get(column.place).map(String::as_str);
    let is_index = |column: &Column| {
        name(column).map_or(column.counts_rows() && surveyed[1].is_text(), |name| {
            is_row_index(name) && column.is_whole()
        })
    };
    let skipped = usize::from(surveyed.len() == 3 && is_index(&surveyed[0]));
    let [a, b] = &surveyed[skipped..] else { return None };
    let is_swapped = match (node_among(header), first_of(VALUES, header)) {
        (Some(node), _) => node == b.place,
        (_, Some(value)) => value == a.place && header[value].len() > VAGUE_NAME_LENGTH,
        _ => {
            a.is_numeric() && b.is_text() && (!header.is_empty() || a.has_fractions())
                || !header.is_empty() && a.has_fractions() && b.is_whole()
        }
    };
    Some(if is_swapped { [b.place, a.place] } else { [a.place, b.place] })
}

/// The column of the nodes, and all the columns. Those that could hold the values are `Role::Data`.
pub(super) fn columns(body: Table<'_>, header: &[String]) -> (usize, Vec<Part>) {
    let surveyed = survey(body, usize::MAX);
    let width = header.len().max(body.sample[0].width()).max(2);
    // The first row that differs from the first is refused.
    let pair = pair(&surveyed, header).or((width == 2).then_some([0, 1]));
    let name = |column: usize| header.get(column).map_or("", String::as_str);
    let is_index = |column: usize| column == 0 && !header.is_empty() && is_row_index(name(0));
    let has_words = surveyed.first().is_some_and(Column::is_text);
    let first = usize::from(is_index(0) && !has_words);
    let node = pair.map_or(node_among(header).unwrap_or(first), |[node, _]| node);
    let part = |column: usize| {
        let has_numbers = body.fields(column).any(is_number);
        let is_id =
            column == node || is_index(column) || node_among(&[name(column).into()]).is_some();
        let could_be = pair.map_or(has_numbers && !is_id, |pair| column == pair[1]);
        let role = if could_be { Role::Data } else { Role::Other };
        Part::new(PartKind::Column, name(column), column + 1, role).holding("that column")
    };
    (node, (0..width.max(pair.map_or(0, |[a, b]| a.max(b) + 1))).map(part).collect())
}

/// The column that is wanted, that is named for the purpose, or that alone could hold the values.
pub(super) fn value_column(
    parts: &[Part],
    wanted: &ValueOptions,
    remarks: &mut Vec<Remark>,
) -> Result<usize> {
    let names: Vec<String> = parts.iter().map(|part| part.name.clone()).collect();
    let named_for = |purposes: &[Purpose]| {
        let is_named = |at: &usize| purposes.iter().any(|purpose| purpose.is_named_by(&names[*at]));
        Vec::from_iter((0..parts.len()).filter(|&at| parts[at].role == Role::Data).filter(is_named))
    };
    // Beside y, x is a coordinate.
    let is_coordinate =
        |at: &usize| plain_name(&names[*at]) == "x" && first_of("y", &names).is_some();
    let is_of_opinions = wanted.purpose != Some(Purpose::Stubborn);
    let timeless = first_of(TIMELESS, &names).filter(|at| is_of_opinions && !is_coordinate(at));
    let of_a_time = named_for(&[Purpose::Start, Purpose::Target]);
    let named = match (&named_for(wanted.purpose.as_slice())[..], timeless) {
        _ if wanted.column.is_some() => None,
        (&[at], _) => return Ok(at),
        ([], None)
            if wanted.purpose.is_none()
                && let [at] = of_a_time[..] =>
        {
            Some(at)
        }
        ([], timeless) => timeless,
        _ => None,
    };
    let Some(at) = named else { return choose(parts, Role::Data, wanted.column.as_deref()) };
    let is_guess = !plain_name(&names[at]).starts_with("opinion");
    remarks.extend(unread(parts, |own| is_guess && own != at && parts[own].role == Role::Data));
    Ok(at)
}
