//! Choosing one of a file's sheets, variables or relations.

use super::message::{ReadError, Result, listed, quoted};
use super::options::Setting;

/// The most choices that an error offers.
const OFFERED: usize = 12;

/// Something that a file holds several of.
#[derive(Debug, Clone)]
pub(super) struct Part {
    pub(super) name: String,
    /// The number that it also goes by.
    pub(super) number: usize,
    /// What it holds, such as "20 links".
    pub(super) content: String,
}

/// The position of the `wanted` part, or of the only one.
pub(super) fn choose(
    parts: &[Part],
    wanted: Option<&str>,
    noun: &str,
    setting: fn(String) -> Setting,
) -> Result<usize> {
    let names: Vec<String> = parts.iter().map(|part| part.name.clone()).collect();
    let position = |wanted: &str| {
        let number = || parts.iter().position(|part| wanted.parse() == Ok(part.number));
        position_of(&names, wanted).or_else(number)
    };
    let cause = match (wanted, parts.len()) {
        (_, 0) => format!("the file has no {noun} that holds a table"),
        (None, 1) => return Ok(0),
        (None, count) => format!("the file has {count} {noun}s: {}", listed(&names)),
        (Some(wanted), _) => match position(wanted) {
            Some(position) => return Ok(position),
            None => format!("no {noun} that could be read is named {}", quoted(wanted)),
        },
    };
    let offer = |error: ReadError, (index, part): (usize, &Part)| {
        let is_clear = position(&part.name) == Some(index) && !part.name.is_empty();
        let name = if is_clear { part.name.clone() } else { part.number.to_string() };
        error.advise(setting(name), format!("reads {}", part.content))
    };
    Err(parts.iter().enumerate().take(OFFERED).fold(ReadError::new(cause), offer))
}

/// The position of a name as it is written, or else in another case.
pub(super) fn position_of(names: &[String], wanted: &str) -> Option<usize> {
    let in_any_case = || names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase());
    names.iter().position(|name| name == wanted).or_else(in_any_case)
}
