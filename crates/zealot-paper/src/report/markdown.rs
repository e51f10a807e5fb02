//! The report for a repository browser.

use std::fmt::{self, Write};

use itertools::Itertools;
use zealot_pipeline::Verdict;

use super::{DOI, MODEL, PAPER, Report, Section, TITLE, prose};
use crate::findings::{Finding, brief};

/// Text that Markdown leaves as it is.
fn inert(text: &str) -> String {
    unmarked(&prose(text))
}

fn unmarked(html: &str) -> String {
    html.replace('*', r"\*").replace('|', r"\|").replace('`', r"\`")
}

fn code(text: &str) -> String {
    if text.contains(['`', '<', '\n']) {
        format!("<code>{}</code>", unmarked(&zealot_plot::escape(text)))
    } else {
        format!("`{text}`")
    }
}

pub(super) fn page(report: &Report) -> Result<String, fmt::Error> {
    let mut out = format!(
        "<!-- Written by `cargo xtask figures`. Edit the figure crates, not this file. -->\n\n# {TITLE}\n\n\
         After {PAPER}, [doi:{DOI}](https://doi.org/{DOI}).\n\n**{}**\n\n\
         | Figure | Subject | Hold | Partly | Do not |\n|---|---|--:|--:|--:|\n",
        report.summary
    );
    for Section { name, number, title, findings, .. } in &report.sections {
        let count = |verdict| findings.iter().filter(|finding| finding.verdict == verdict).count();
        let counts = [Verdict::Holds, Verdict::PartlyHolds, Verdict::DoesNotHold]
            .map(count)
            .iter()
            .join(" | ");
        writeln!(out, "| [Fig. {number}](#{name}) | {title} | {counts} |")?;
    }
    writeln!(out, "\n{}\n\n{}", inert(MODEL), inert(&report.method))?;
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
    writeln!(out, "| Verdict | Claim | Paper | Measured | Other draws |\n|---|---|---|---|---|")?;
    for finding @ Finding { claim, .. } in &section.findings {
        let measured =
            format!("{} ({}; {})", brief(finding.measured), claim.statistic, claim.criterion);
        let cells =
            [claim.statement, claim.paper, &measured, &finding.over_draws().unwrap_or("–".into())]
                .map(inert);
        writeln!(out, "| **{}** | {} |", finding.verdict, cells.join(" | "))?;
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
