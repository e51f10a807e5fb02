//! The report as one static page, with no script and nothing from the network.

use std::fmt::{self, Write};

use itertools::Itertools;
use zealot_pipeline::Verdict;
use zealot_plot::escape;

use super::{DOI, MODEL, PAPER, Report, Section, TITLE, prose};
use crate::findings::{Finding, brief};

/// A verdict's class in the style sheet, and a sign that needs no colour.
fn look(verdict: Verdict) -> (&'static str, &'static str) {
    match verdict {
        Verdict::Holds => ("holds", "✓"),
        Verdict::PartlyHolds => ("partly", "~"),
        Verdict::DoesNotHold => ("fails", "✗"),
        _ => ("untested", "?"),
    }
}

fn anchor(finding: &Finding) -> String {
    format!("fig{:02}-{}", finding.figure, finding.claim.id)
}

fn badge(verdict: Verdict) -> String {
    let (class, sign) = look(verdict);
    format!("<span class=\"verdict {class}\">{sign} {verdict}</span>")
}

pub(super) fn page(report: &Report) -> Result<String, fmt::Error> {
    let mut out = format!(
        "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{TITLE}</title>\n\
         <style>\n{}</style>\n</head>\n<body>\n<main>\n<h1>{TITLE}</h1>\n\
         <p class=\"source\">After {PAPER}, <a href=\"https://doi.org/{DOI}\">doi:{DOI}</a>.</p>\n",
        include_str!("style.css")
    );
    overview(&mut out, report)?;
    report.sections.iter().try_for_each(|section| figure(&mut out, section))?;
    Ok(out + "</main>\n</body>\n</html>\n")
}

fn overview(out: &mut String, report: &Report) -> fmt::Result {
    let key = [Verdict::Holds, Verdict::PartlyHolds, Verdict::DoesNotHold].map(badge).join(" ");
    writeln!(
        out,
        "<h2>Verdicts at a glance</h2>\n<p><strong>{}</strong> {key}</p>\n<table>",
        report.summary
    )?;
    for Section { name, number, title, findings, .. } in &report.sections {
        let chip = |finding: &Finding| {
            let (class, sign) = look(finding.verdict);
            let hint = escape(&format!("{}: {}", finding.verdict, finding.claim.statement));
            format!(
                "<a class=\"chip {class}\" href=\"#{}\" title=\"{hint}\">{sign}</a>",
                anchor(finding)
            )
        };
        writeln!(
            out,
            "<tr><th scope=\"row\"><a href=\"#{name}\">Fig. {number}</a></th><td>{title}</td><td>{}</td></tr>",
            findings.iter().map(chip).join("")
        )?;
    }
    writeln!(out, "</table>\n<p>{}</p>\n<p>{}</p>", prose(MODEL), prose(&report.method))?;
    let findings = report.sections.iter().flat_map(|section| &section.findings);
    let item = |finding: &Finding| {
        format!(
            "<li><a href=\"#{}\">Fig. {}</a>: {}</li>\n",
            anchor(finding),
            finding.figure,
            prose(finding.claim.statement)
        )
    };
    let failures: String =
        findings.filter(|finding| finding.verdict == Verdict::DoesNotHold).map(item).collect();
    if failures.is_empty() {
        Ok(())
    } else {
        writeln!(out, "<h3>Claims that do not hold</h3>\n<ul>\n{failures}</ul>")
    }
}

fn figure(out: &mut String, section: &Section) -> fmt::Result {
    let Section { name, number, title, .. } = section;
    writeln!(out, "<section id=\"{name}\">\n<h2>Fig. {number}. {title}</h2>")?;
    writeln!(
        out,
        "<figure><a href=\"{name}.svg\"><img src=\"{name}.svg\" alt=\"Fig. {number}: {title}\"></a>"
    )?;
    writeln!(
        out,
        "<figcaption>{}</figcaption></figure>\n<h3>Claims</h3>\n<ul class=\"claims\">",
        prose(&section.caption)
    )?;
    for finding @ Finding { claim, .. } in &section.findings {
        let draws = finding.over_draws().map_or(String::new(), |draws| format!(" It {draws}."));
        writeln!(
            out,
            "<li id=\"{}\">{}<div>{}<small>Paper: {}. Measured: <b>{}</b> ({}; {}).{}</small></div></li>",
            anchor(finding),
            badge(finding.verdict),
            prose(claim.statement),
            prose(claim.paper),
            brief(finding.measured),
            prose(claim.statistic),
            claim.criterion,
            prose(&draws),
        )?;
    }
    writeln!(
        out,
        "</ul>\n<dl>\n<dt>Departures</dt><dd>{}</dd>",
        prose(&section.departures.join(" "))
    )?;
    writeln!(out, "<dt>Parameters</dt><dd><code>{}</code></dd>", escape(&section.parameters))?;
    writeln!(out, "<dt>Precision</dt><dd>{}</dd>", section.precision)?;
    let links = section
        .tables
        .iter()
        .map(|file| format!("<a href=\"{name}/{file}\">{file}</a>"))
        .join(", ");
    writeln!(
        out,
        "<dt>Tables</dt><dd>{links}</dd>\n<dt>Redraw</dt><dd><code>{}</code></dd>\n</dl>\n</section>",
        escape(&section.command)
    )
}
