//! Numbers and names for people.

/// Ten significant digits, which is two more than the engine promises. It is empty if not finite.
pub fn rounded(value: f64) -> String {
    match format!("{value:.9e}").parse::<f64>().unwrap_or(value) {
        0.0 => "0".into(),
        rounded if !rounded.is_finite() => String::new(),
        rounded if (1e-4..1e10).contains(&rounded.abs()) => rounded.to_string(),
        rounded => format!("{rounded:e}"),
    }
}

/// Text that cannot drive a terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// Up to `count` of the `known` names, those most like `typed` first.
pub fn nearest<S: AsRef<str>>(
    typed: &str,
    known: impl IntoIterator<Item = S>,
    count: usize,
) -> Vec<S> {
    let clipped =
        |name: &str| name.chars().take(64).flat_map(char::to_lowercase).collect::<String>();
    let (typed, mut best) = (clipped(typed), Vec::<(f64, S)>::new());
    for name in known {
        let likeness = strsim::jaro_winkler(&typed, &clipped(name.as_ref()));
        best.insert(best.partition_point(|other| other.0 >= likeness), (likeness, name));
        best.truncate(count);
    }
    best.into_iter().map(|(_, name)| name).collect()
}
