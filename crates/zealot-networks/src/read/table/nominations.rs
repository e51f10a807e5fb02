//! A survey's table, in which each person names some others: `id,friend1,friend2`.

use super::reading::{Fit, Reading};
use super::rows::Table;
use super::survey::survey;
use super::thresholds::{HALF, SAMPLE};
use super::{header::Header, lists};
use crate::read::format::Format;
use crate::read::message::quoted;
use crate::read::options::Setting;
use crate::read::vocabulary::{couple_among, is_row_index, series_among, weight_among};

/// As links, such a table would lose its first column.
pub(super) fn reading<'a>(table: Table<'a>, header: &Header<'_>) -> Option<Reading<'a>> {
    let Header { links, names, .. } = header;
    let numbered = series_among(names);
    let named = numbered.clone().or_else(|| Some(couple_among(names)?..names.len()));
    let series = named.clone().or(weight_among(names).is_none().then_some(1..names.len()))?;
    // "node1" and "node2" are the ends of links, unless "node3" follows.
    let are_ends = header.ends.is_some() && numbered.is_none_or(|all| all.len() == 2);
    (series.start > 0 && series.len() > 1 && !is_row_index(&names[0]) && !are_ends).then_some(())?;
    // The first rows rule out most long files.
    survey(*links, SAMPLE).first().filter(|people| people.is_unique())?;
    let columns = survey(*links, usize::MAX);
    let mut choices = columns.iter().filter(|column| series.contains(&column.place));
    let (people, a, b) = (&columns[0], choices.next()?, choices.next()?);
    // Most who are named have a row, and most rows are named. The ids of links would outnumber the nodes.
    let is_closed = HALF.is_passed(people.shared(a), a.distinct())
        && HALF.is_passed(a.distinct_with(b), people.distinct());
    // With no telling names, the last column must be as full of people, and not of weights.
    let is_alike = a.self_links(b) == 0
        && HALF.is_passed(people.shared(b), people.distinct().max(b.distinct()));
    let name_others = people.is_unique() && people.self_links(a) + people.self_links(b) == 0;
    (name_others && is_closed && (named.is_some() || is_alike)).then_some(())?;
    let is_bare = links.above().len() == 1 && series == (1..names.len());
    let tidy = if is_bare { "" } else { "; for lists, save only those columns" };
    let cause = format!("each row may list whom its {} names, or be one link", quoted(&names[0]));
    let (doubt, format) = (links.sample[0].error(cause + tidy), Format::AdjacencyList);
    let otherwise = Err(doubt.clone());
    let read = move || if is_bare { lists::read(table, format, true) } else { otherwise };
    let settings = vec![Setting::Format(format), Setting::Header(true)];
    let reading = Reading::new(Fit::Likely, "an adjacency list", settings, read);
    Some(Reading { doubt: Some(doubt), ..reading })
}
