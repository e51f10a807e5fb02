//! Users' names in the cells of tables.

use std::borrow::Cow;

use itertools::Itertools;
use zealot_networks::Network;

fn quoted(name: &str) -> Cow<'_, str> {
    format!("\"{}\"", name.replace('"', "\"\"")).into()
}

/// The name, in quotes if a spreadsheet would take it for a formula.
pub(crate) fn as_text(name: &str) -> Cow<'_, str> {
    let is_formula = name.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula && name.parse::<f64>().is_err() { quoted(name) } else { name.into() }
}

/// The nodes' names with spaces between them. A name that would be ambiguous is in quotes.
pub(crate) fn listed(network: &Network, nodes: &[usize]) -> String {
    let word = |&node: &usize| {
        let name = network.name(node);
        let is_word = !name.is_empty() && !name.contains(|c: char| c.is_whitespace() || c == '"');
        if is_word { as_text(&name) } else { quoted(&name) }.into_owned()
    };
    nodes.iter().map(word).join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_of_names_is_neither_ambiguous_nor_a_formula() {
        let names = ["=1+1", "Ann", "Bo Li", "5\" disk", "-3"].map(String::from);
        let network = Network::named(names.into(), &[(0, 1, 1.0)]).unwrap();
        assert_eq!(listed(&network, &[0, 1, 2, 3, 4]), r#""=1+1" Ann "Bo Li" "5"" disk" -3"#);
    }
}
