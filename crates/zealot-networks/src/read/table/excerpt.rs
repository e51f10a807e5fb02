//! Some of a table's lines, as the caller asks for them.

use std::borrow::Cow;
use std::ops::RangeInclusive;

use crate::read::message::{ReadError, Result};

/// With only these `lines` left, each in its place.
pub(super) fn within<'a>(
    text: &'a str,
    lines: Option<&RangeInclusive<usize>>,
) -> Result<Cow<'a, str>> {
    let Some(lines) = lines else { return Ok(text.into()) };
    let count = text.lines().count();
    if lines.is_empty() || !(1..=count).contains(lines.start()) {
        let (first, last) = (lines.start(), lines.end());
        return Err(ReadError::new(format!(
            "expected lines from 1 to {count}, got {first}-{last}"
        )));
    }
    let kept = |(number, line)| [if lines.contains(&number) { line } else { "" }, "\n"];
    Ok((1..=*lines.end()).zip(text.lines()).flat_map(kept).collect::<String>().into())
}
