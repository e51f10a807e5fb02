//! Weights as people spell them.

use super::{ReadError, Result, quoted};

/// The names of a weight's column or attribute, the likeliest first.
const NAMES: [&str; 11] = [
    "weight",
    "weights",
    "edgeweight",
    "value",
    "w",
    "wt",
    "strength",
    "count",
    "gewicht",
    "poids",
    "peso",
];

/// A column's or an attribute's name in lower case, with only its letters and digits.
pub(super) fn plain_name(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The position of the name that is most likely that of the weights.
pub(super) fn likeliest(names: &[String]) -> Option<usize> {
    let exact =
        NAMES.iter().find_map(|known| names.iter().position(|name| plain_name(name) == *known));
    exact.or_else(|| names.iter().position(|name| plain_name(name).starts_with("weight")))
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    /// With its decimal mark, if it shows which that is.
    Clear(f64, Option<char>),
    /// Such as 1,250, where the mark may be a decimal one or may group thousands.
    Unclear { mark: char, fraction: f64, whole: f64 },
}

fn is_grouped(whole: &str, mark: char) -> bool {
    let mut groups = whole.trim_start_matches(['-', '+']).split(mark);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit()))
}

pub(super) fn spelling(field: &str) -> Option<Spelling> {
    let Some(at) = field.rfind(['.', ',']) else {
        let spaced = [' ', '\u{a0}', '\u{202f}', '\'', '’']
            .into_iter()
            .find(|&mark| field.contains(mark) && is_grouped(field, mark));
        let value = field.parse().ok().or_else(|| {
            field
                .replace(spaced.unwrap_or('−'), if spaced.is_some() { "" } else { "-" })
                .parse()
                .ok()
        });
        return value.map(|value| Spelling::Clear(value, None));
    };
    let (mark, other) = if field[at..].starts_with('.') { ('.', ',') } else { (',', '.') };
    let (whole, decimals) = (&field[..at], &field[at + 1..]);
    let fraction = field.parse().ok().or_else(|| {
        let groups = [other, ' ', '\u{a0}', '\u{202f}', '\'', '’']
            .into_iter()
            .find(|&mark| whole.contains(mark) && is_grouped(whole, mark));
        format!("{}.{decimals}", whole.replace(|c| Some(c) == groups, "").replace('−', "-"))
            .parse()
            .ok()
    });
    let grouped = is_grouped(field, mark).then(|| field.replace(mark, "").parse().ok()).flatten();
    match (fraction, grouped) {
        (Some(fraction), Some(whole)) => Some(Spelling::Unclear { mark, fraction, whole }),
        (Some(fraction), None) => Some(Spelling::Clear(fraction, Some(mark))),
        (None, Some(whole)) => Some(Spelling::Clear(whole, Some(other))),
        (None, None) => None,
    }
}

/// Whether the field is a finite number. "Nan" and "Infinity" may be names.
pub(super) fn is_number(field: &str) -> bool {
    field.contains(|c: char| c.is_ascii_digit()) && spelling(field).is_some()
}

/// The spelling of a weight that is finite.
pub(super) fn checked(field: &str, line: usize) -> Result<Spelling> {
    let refuse = |expected: &str| {
        let got = if field.is_empty() { "nothing".into() } else { quoted(field) };
        Err(ReadError::at(
            line,
            format!("expected {expected}, got {got}; --unweighted ignores the weights"),
        ))
    };
    let Some(spelling) = spelling(field) else { return refuse("a weight") };
    let (Spelling::Clear(value, _) | Spelling::Unclear { fraction: value, .. }) = spelling;
    let underflows =
        || field.chars().take_while(|c| !c.is_alphabetic()).any(|c| ('1'..='9').contains(&c));
    if !value.is_finite() {
        refuse("a finite weight")
    } else if value == 0.0 && underflows() {
        refuse("a weight within the range of f64")
    } else {
        Ok(spelling)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_have_their_values() {
        for (field, value) in [
            ("2", 2.0),
            ("0,125", 0.125),
            ("1.234,5", 1234.5),
            ("1,234.5", 1234.5),
            ("1 234", 1234.0),
            ("1,5E-3", 0.0015),
            ("1,234,567", 1234567.0),
            ("−2", -2.0),
        ] {
            assert!(
                matches!(spelling(field), Some(Spelling::Clear(read, _)) if read == value),
                "{field}"
            );
        }
        assert_eq!(
            spelling("1,250"),
            Some(Spelling::Unclear { mark: ',', fraction: 1.25, whole: 1250.0 })
        );
        for field in ["", "1,2,3", "1.2.3", "1 2", "12%", "1 2,5", "."] {
            assert_eq!(spelling(field), None, "{field}");
        }
    }
}
