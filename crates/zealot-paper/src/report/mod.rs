//! The replication report: one source, as a web page and as Markdown.

mod html;
mod label;
mod markdown;

use anyhow::Result;
use itertools::Itertools;
use zealot_pipeline::{Computed, Setup, Tables};

use crate::console::printable;
use crate::draws;
use crate::findings::{self, Finding, summary};
use crate::headlines::{Headline, headlines};
use crate::retrials::Retrials;
use crate::standing::counts;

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
    as_stated: Option<String>,
    /// It quotes a user's names.
    left_out: Option<String>,
    findings: Vec<Finding>,
    departures: Vec<&'static str>,
    parameters: String,
    precision: String,
    tables: Vec<String>,
    command: String,
}

struct Report {
    /// The name and the size of a user's network.
    network: Option<String>,
    headlines: Vec<&'static Headline>,
    /// How many findings have each standing, if every choice was tried.
    counts: Option<String>,
    summary: String,
    method: String,
    sections: Vec<Section>,
}

/// Whether a file is one of the report's, and so may be replaced.
pub(crate) fn is_report(content: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&content[..content.len().min(400)]);
    start.contains(&format!("<title>{TITLE}</title>")) || start.starts_with(markdown::MARK)
}

/// The sets that a figure leaves out, if any.
pub(crate) fn left_out(tables: &Tables) -> Result<Option<String>> {
    Ok(fig_common::reach::left_out(tables)?.as_deref().map(printable))
}

/// The names and the content of the report's files.
pub(crate) fn pages(
    figures: &[(&Setup, &Tables)],
    retrials: &Retrials,
) -> Result<Vec<(String, String)>> {
    let sections: Vec<Section> = figures
        .iter()
        .map(|(setup, tables)| Section::new(setup, tables, retrials))
        .try_collect()?;
    let own = figures.iter().find_map(|(setup, _)| setup.parameters.network());
    let settings = if own.is_some() {
        "These verdicts are on your network, and say nothing for or against the paper's own experiments. Claims about its own draws are untested.".into()
    } else if figures.iter().any(|(setup, _)| setup.is_changed()) {
        "This run has changed parameters, so its verdicts are not on the paper's own experiments."
            .into()
    } else {
        format!(
            "A verdict is for the figure as drawn, with our choices and with seed 1, which was not picked. Each claim is then judged again with the other values of every open choice that it rests on, on the next {} seeds, and under any other reading that is as natural. A statement that the paper makes of several figures counts for each. We had the text and the captions of arXiv:2107.11744, whose sections are cited, but not its images. The readings are a language model's.",
            draws::REPORTED
        )
    };
    let findings = sections.iter().flat_map(|section| &section.findings).collect_vec();
    let report = Report {
        network: own.map(|own| {
            let (name, nodes, links) =
                (&own.name, own.network.node_count(), own.network.link_count());
            format!(
                "{name}, with {nodes} nodes and {links} {}",
                if own.network.is_directed() { "arcs" } else { "links" }
            )
        }),
        headlines: if retrials.is_complete { headlines(&findings) } else { Vec::new() },
        counts: retrials.is_complete.then(|| counts(&findings)),
        summary: format!("As drawn, {}", summary(&findings)),
        method: format!(
            "Each claim is a statistic of a figure's tables, with a criterion set from the paper's wording. {settings}"
        ),
        sections,
    };
    Ok(vec![
        ("index.html".into(), html::page(&report)?),
        ("README.md".into(), markdown::page(&report)?),
    ])
}

impl Section {
    fn new(setup: &Setup, tables: &Tables, retrials: &Retrials) -> Result<Self> {
        let accuracy = tables.rows(Computed::ACCURACY)?;
        let (bits, error) =
            (accuracy.number("precision_bits")?, accuracy.texts("relative_error")?.concat());
        Ok(Self {
            number: setup.figure.number,
            name: setup.figure.name(),
            title: setup.figure.title,
            caption: setup.recipe.caption(),
            as_stated: setup.recipe.as_stated(tables)?,
            left_out: left_out(tables)?,
            findings: findings::test(setup, tables, retrials)?,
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
            command: command(setup),
        })
    }
}

/// The command that draws the figure again.
fn command(setup: &Setup) -> String {
    let word = |text: &str| match text.chars().all(|c| c.is_alphanumeric() || ",./=_-".contains(c))
    {
        true => format!(" {text}"),
        false => format!(" '{}'", text.replace('\'', r"'\''")),
    };
    let (program, network) = match setup.parameters.network() {
        Some(own) => {
            let path = format!("--network={}", own.file.path);
            ("zealot", [&path].into_iter().chain(&own.file.options).map(|flag| word(flag)).join(""))
        }
        None => ("cargo xtask", String::new()),
    };
    let changes = setup.parameters.changes().map(|(key, value)| format!(" --set '{key}={value}'"));
    format!("{program} figures {}{network}{}", setup.figure.number, changes.format(""))
}

/// What a finding's entry says after its measurement.
fn remarks(finding: &Finding) -> String {
    finding.remarks().iter().map(|remark| format!("It {remark}.")).join(" ")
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
            as_stated: None,
            left_out: Some(hostile.clone()),
            findings: Vec::new(),
            departures: Vec::new(),
            parameters: hostile.clone(),
            precision: String::new(),
            tables: Vec::new(),
            command: hostile.clone(),
        };
        let report = Report {
            network: Some(hostile),
            headlines: Vec::new(),
            counts: None,
            summary: String::new(),
            method: String::new(),
            sections: vec![section],
        };
        for page in [html::page(&report).unwrap(), markdown::page(&report).unwrap()] {
            assert!(!page.contains("<script>"));
            assert_eq!(page.matches("&lt;script&gt;").count(), 5);
        }
    }
}
