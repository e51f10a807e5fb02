//! The report for a repository browser.

use std::fmt::{self, Write};

use itertools::Itertools;

use super::label::{self, Label, capitalised};
use super::{DOI, MODEL, PAPER, Report, Section, TITLE, prose, remarks};
use crate::findings::{Finding, brief};
use crate::headlines::Headline;

/// How the page starts.
pub(super) const MARK: &str = "<!-- Written by `cargo xtask figures`.";

/// Text of ours that Markdown leaves as it is.
fn inert(text: &str) -> String {
    prose(text).replace('*', r"\*").replace('|', r"\|").replace('`', r"\`")
}

/// A user's text, in which no mark, link or formula is live.
fn verbatim(text: &str) -> String {
    let entity = |c: char| match "\\`*_[]|~$@:.\n".contains(c) {
        true => format!("&#{};", u32::from(c)),
        false => c.into(),
    };
    zealot_plot::escape(text).chars().map(entity).collect()
}

fn code(text: &str) -> String {
    if text.contains(['`', '<', '\n']) {
        format!("<code>{}</code>", verbatim(text))
    } else {
        format!("`{text}`")
    }
}

pub(super) fn page(report: &Report) -> Result<String, fmt::Error> {
    let mut out = format!(
        "{MARK} Edit the figure crates, not this file. -->\n\n# {TITLE}\n\nAfter {PAPER}, [doi:{DOI}](https://doi.org/{DOI}).\n\n"
    );
    if let Some(network) = &report.network {
        writeln!(out, "**The network:** {}.\n", verbatim(network))?;
    }
    writeln!(out, "{}\n", inert(MODEL))?;
    if let Some(counts) = &report.counts {
        for Headline { lead, text, .. } in &report.headlines {
            writeln!(out, "- **{}** {}", inert(lead), inert(text))?;
        }
        writeln!(out, "\n{}\n", inert(counts))?;
    }
    let labels = Label::all(&report.sections);
    let headings = labels.iter().map(|label| capitalised(&label.words())).join(" | ");
    writeln!(out, "| Figure | Subject | {headings} |\n|---|---|{}", "--:|".repeat(labels.len()))?;
    for Section { name, number, title, findings, .. } in &report.sections {
        let count =
            |&label: &Label| match findings.iter().filter(|one| Label::of(one) == label).count() {
                0 => String::new(),
                count => count.to_string(),
            };
        writeln!(
            out,
            "| [Fig. {number}](#{name}) | {title} | {} |",
            labels.iter().map(count).join(" | ")
        )?;
    }
    writeln!(out, "\n{} {}", inert(&report.method), report.summary)?;
    for (heading, entries) in label::lists(&report.sections) {
        writeln!(out, "\n## {heading}\n")?;
        for (Section { name, number, .. }, text) in entries {
            writeln!(out, "- [Fig. {number}](#{name}): {}", inert(&text))?;
        }
    }
    report.sections.iter().try_for_each(|section| figure(&mut out, section))?;
    Ok(out)
}

fn figure(out: &mut String, section: &Section) -> fmt::Result {
    let Section { name, number, title, .. } = section;
    writeln!(
        out,
        "\n<a id=\"{name}\"></a>\n\n## Fig. {number}. {title}\n\n![Fig. {number}: {title}]({name}.svg)\n\n{}\n",
        inert(&section.caption)
    )?;
    for note in [section.as_stated.as_deref().map(inert), section.left_out.as_deref().map(verbatim)]
        .iter()
        .flatten()
    {
        writeln!(out, "> {note}\n")?;
    }
    writeln!(
        out,
        "| Verdict | Claim | Paper | Measured | Other draws | Other choices and readings |\n|---|---|---|---|---|---|"
    )?;
    for finding @ Finding { claim, .. } in &section.findings {
        let measured =
            format!("{} ({}; {})", brief(finding.measured), claim.statistic, claim.criterion);
        let (draws, remarks) = (finding.over_draws().unwrap_or_default(), remarks(finding));
        let paper = format!("{} ({})", claim.paper, finding.place);
        let cells = [claim.statement, &paper, &measured, &draws, &remarks]
            .map(|cell| if cell.is_empty() { "–".into() } else { inert(cell) });
        writeln!(out, "| **{}** | {} |", Label::as_drawn(finding).words(), cells.join(" | "))?;
    }
    writeln!(out, "\n- **Departures.** {}", inert(&section.departures.join(" ")))?;
    writeln!(
        out,
        "- **Parameters.** {}\n- **Precision.** {}",
        code(&section.parameters),
        section.precision
    )?;
    let links = section.tables.iter().map(|file| format!("[{file}]({name}/{file})")).join(", ");
    writeln!(out, "- **Tables.** {links}\n- **Redraw.** {}", code(&section.command))
}
