//! Which of the links' named attributes holds the weights.

use super::message::{ReadError, Remark, Result, listed, quoted};
use super::numbers::is_number;
use super::options::Options;
use super::parts::{Part, PartKind, Role, position_of, unread};
use super::vocabulary::{is_link_label, plain_name, weight_among};

/// The name of the attribute with the weights, among the names and values of every link's.
pub(super) fn weight_attribute<'a>(
    attributes: impl Iterator<Item = (&'a str, &'a str)>,
    options: &Options,
    remarks: &mut Vec<Remark>,
) -> Result<Option<String>> {
    let mut is_numeric = std::collections::BTreeMap::new();
    for (name, value) in attributes {
        let is_numeric = is_numeric.entry(name).or_insert(false);
        *is_numeric = *is_numeric || is_number(value.trim());
    }
    is_numeric.retain(|name, _| !["source", "target"].contains(&&*name.to_lowercase()));
    let mut names: Vec<String> = is_numeric.keys().map(|name| name.to_string()).collect();
    if let Some(wanted) = &options.weight {
        let others = if names.is_empty() { "none".into() } else { listed(&names) };
        let cause = format!("no link has the attribute {}; they have {others}", quoted(wanted));
        let position = position_of(&names, wanted).ok_or(ReadError::new(cause))?;
        return Ok(Some(names.swap_remove(position)));
    } else if options.unweighted {
        return Ok(None);
    }
    names.retain(|name| !is_link_label(name));
    let chosen = weight_among(&names);
    if chosen.is_none_or(|chosen| plain_name(&names[chosen]) != "weight") {
        let part = |(number, name): (usize, &String)| {
            Part::new(PartKind::Attribute, name, number, Role::Weights)
        };
        let parts: Vec<Part> = (1..).zip(&names).map(part).collect();
        remarks.extend(unread(&parts, |at| Some(at) != chosen && is_numeric[names[at].as_str()]));
    }
    Ok(chosen.map(|chosen| names.swap_remove(chosen)))
}

pub(super) fn is_dictionary(field: &str) -> bool {
    field.starts_with('{')
}

/// The names and values in a Python dictionary, such as {'weight': 2.5, 'at': (1, 2)}.
pub(super) fn from_dictionary(field: &str) -> Vec<(&str, &str)> {
    let inside = field.trim_start_matches('{');
    let (mut items, mut start, mut depth, mut quote) = (Vec::new(), 0, 0, None);
    for (at, character) in inside.char_indices() {
        match (character, quote) {
            (_, Some(open)) => quote = (character != open).then_some(open),
            ('\'' | '"', _) => quote = Some(character),
            (',' | '}', _) if depth == 0 => {
                items.push(&inside[std::mem::replace(&mut start, at + 1)..at])
            }
            ('(' | '[' | '{', _) => depth += 1,
            (')' | ']' | '}', _) => depth -= 1,
            _ => {}
        }
    }
    items.push(&inside[start..]);
    let pairs = items.into_iter().filter_map(|item| item.split_once(':'));
    pairs.map(|(name, value)| (bare(name), bare(value))).collect()
}

/// Without quotes, or a wrapper such as np.float64(…).
fn bare(text: &str) -> &str {
    let text = text.trim();
    let wrapped = || text.strip_prefix("np.")?.split_once('(')?.1.strip_suffix(')');
    wrapped().unwrap_or(text).trim_matches(['\'', '"'])
}
