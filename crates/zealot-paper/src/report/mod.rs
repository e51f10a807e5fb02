//! The replication report: one source, as a web page and as Markdown.

mod html;
mod markdown;

use anyhow::Result;
use itertools::Itertools;
use zealot_pipeline::{Computed, Setup, Tables};

use crate::draws::{self, Draws};
use crate::findings::{self, Finding, summary};

const TITLE: &str = "How zealots affect the energy cost of control: a replication";
const PAPER: &str = "H. Chen and E. H. Yong, “How zealots affect the energy cost for controlling complex social networks”, Chaos (2022)";
const DOI: &str = "10.1063/5.0085222";
const MODEL: &str = "Driver nodes steer every opinion in a network from 0 to the consensus c at the least energy E, while a zealot \
    with the fixed belief z pulls on r of the N nodes. E is a parabola in z with its minimum at z*, and l is the length of the opinions' trajectory.";

/// All that is said of one figure, as plain text.
struct Section {
    number: u32,
    name: String,
    title: &'static str,
    caption: String,
    findings: Vec<Finding>,
    departures: Vec<&'static str>,
    parameters: String,
    precision: String,
    tables: Vec<String>,
    command: String,
}

struct Report {
    summary: String,
    method: String,
    sections: Vec<Section>,
}

/// The names and the content of the report's files.
pub(crate) fn pages(setups: &[Setup], tables: &[Tables]) -> Result<Vec<(String, String)>> {
    let is_changed = setups.iter().any(Setup::is_changed);
    let draws = if is_changed { Draws::default() } else { Draws::stored()? };
    let sections: Vec<Section> = setups
        .iter()
        .zip(tables)
        .map(|(setup, tables)| Section::new(setup, tables, &draws))
        .try_collect()?;
    let settings = if is_changed {
        "This run has changed parameters, so its verdicts are not on the paper's own experiments."
            .into()
    } else {
        format!(
            "A verdict is for the draw shown, which has seed 1 in every figure and was not picked. Where chance plays a part, the claim is also tested on the next {} seeds.",
            draws::REPORTED
        )
    };
    let method = format!(
        "Each claim is a statistic of a figure's tables, with a criterion set from the paper's wording. {settings}"
    );
    let report = Report {
        summary: summary(sections.iter().flat_map(|section| &section.findings)),
        method,
        sections,
    };
    Ok(vec![
        ("index.html".into(), html::page(&report)?),
        ("README.md".into(), markdown::page(&report)?),
    ])
}

impl Section {
    fn new(setup: &Setup, tables: &Tables, draws: &Draws) -> Result<Self> {
        let accuracy = tables.rows(Computed::ACCURACY)?;
        let (bits, error) =
            (accuracy.number("precision_bits")?, accuracy.texts("relative_error")?.concat());
        let changes =
            setup.parameters.changes().map(|(key, value)| format!(" --set '{key}={value}'"));
        Ok(Self {
            number: setup.figure.number,
            name: setup.figure.name(),
            title: setup.figure.title,
            caption: setup.recipe.caption(),
            findings: findings::test(&setup.figure, tables, draws)?,
            departures: setup.recipe.departures(),
            parameters: setup
                .parameters
                .values()
                .map(|(key, value)| format!("{key} = {value}"))
                .join(", "),
            precision: format!(
                "{bits} bits at most; the largest estimate of a relative error is {}.",
                error.replace('-', "−")
            ),
            tables: tables.iter().map(|(name, _)| format!("{name}.csv")).collect(),
            command: format!(
                "cargo xtask figures {}{}",
                setup.figure.number,
                changes.collect::<String>()
            ),
        })
    }
}

/// Plain text as HTML, which Markdown takes too. Symbols are italic, and relations are not broken.
fn prose(text: &str) -> String {
    let is_panel = |word: &str| {
        word.trim_matches([',', '–']).chars().count() == 1
            || word.contains('–') && word.chars().count() <= 4
    };
    let mut html = String::new();
    for piece in zealot_plot::escape(text).split_inclusive(['(', ')']) {
        // In (c) or (d–f, j–l), the letters are panels.
        let names_panels =
            piece.strip_suffix(')').is_some_and(|inside| inside.split(' ').all(is_panel));
        for (_, run) in &piece.chars().chunk_by(|&c| c.is_ascii_alphabetic() || c == '\'') {
            match run.collect::<String>() {
                symbol if !names_panels && symbol.len() == 1 && "cElNrtTWz".contains(&symbol) => {
                    html += &format!("<i>{symbol}</i>")
                }
                word => html += &word,
            }
        }
    }
    html.replace("_f", "<sub>f</sub>").replace(" = ", "\u{a0}=\u{a0}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn symbols_are_italic_but_panel_letters_are_not() {
        assert_eq!(prose("(c, l) it's c/t_f"), "(c, l) it's <i>c</i>/<i>t</i><sub>f</sub>");
    }

    #[test]
    fn text_from_parameters_stays_text() {
        let hostile = "<script>`|*\"&".to_owned();
        let section = Section {
            number: 1,
            name: "fig01".into(),
            title: "",
            caption: hostile.clone(),
            findings: Vec::new(),
            departures: Vec::new(),
            parameters: hostile.clone(),
            precision: String::new(),
            tables: Vec::new(),
            command: hostile,
        };
        let report =
            Report { summary: String::new(), method: String::new(), sections: vec![section] };
        for page in [html::page(&report).unwrap(), markdown::page(&report).unwrap()] {
            assert!(!page.contains("<script>"));
            assert_eq!(page.matches("&lt;script&gt;").count(), 3);
        }
    }
}
