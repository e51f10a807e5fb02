//! The report as one static page, with no script and nothing from the network.

use std::fmt::{self, Write};

use itertools::Itertools;
use zealot_plot::escape;

use super::label::{self, Label};
use super::{DOI, MODEL, PAPER, Report, Section, TITLE, prose, remarks};
use crate::findings::{Finding, brief};
use crate::headlines::Headline;

fn anchor(finding: &Finding) -> String {
    format!("fig{:02}-{}", finding.figure, finding.claim.id)
}

fn badge(label: Label) -> String {
    let (class, sign) = label.look();
    format!("<span class=\"verdict {class}\">{sign} {}</span>", label.words())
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
    if let Some(network) = &report.network {
        writeln!(out, "<p><strong>The network:</strong> {}.</p>", escape(network))?;
    }
    writeln!(out, "<p>{}</p>", prose(MODEL))?;
    if let Some(counts) = &report.counts {
        writeln!(out, "<ul>")?;
        for Headline { lead, text, .. } in &report.headlines {
            writeln!(out, "<li><strong>{}</strong> {}</li>", prose(lead), prose(text))?;
        }
        writeln!(out, "</ul>\n<p>{}</p>", prose(counts))?;
    }
    let key = Label::all(&report.sections).into_iter().map(badge).join(" ");
    writeln!(out, "<h2>At a glance</h2>\n<p>{key}</p>\n<table>")?;
    for Section { name, number, title, findings, .. } in &report.sections {
        let chip = |finding: &Finding| {
            let (class, sign) = Label::of(finding).look();
            let hint =
                escape(&format!("{}: {}", Label::of(finding).words(), finding.claim.statement));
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
    writeln!(out, "</table>\n<p>{} {}</p>", prose(&report.method), report.summary)?;
    for (heading, entries) in label::lists(&report.sections) {
        writeln!(out, "<h3>{heading}</h3>\n<ul>")?;
        for (Section { name, number, .. }, text) in entries {
            writeln!(out, "<li><a href=\"#{name}\">Fig. {number}</a>: {}</li>", prose(&text))?;
        }
        writeln!(out, "</ul>")?;
    }
    Ok(())
}

fn figure(out: &mut String, section: &Section) -> fmt::Result {
    let Section { name, number, title, .. } = section;
    writeln!(out, "<section id=\"{name}\">\n<h2>Fig. {number}. {title}</h2>")?;
    writeln!(
        out,
        "<figure><a href=\"{name}.svg\"><img src=\"{name}.svg\" alt=\"Fig. {number}: {title}\"></a>"
    )?;
    writeln!(out, "<figcaption>{}</figcaption></figure>", prose(&section.caption))?;
    for note in [section.as_stated.as_deref().map(prose), section.left_out.as_deref().map(escape)]
        .iter()
        .flatten()
    {
        writeln!(out, "<p class=\"caveat\">{note}</p>")?;
    }
    writeln!(out, "<h3>Claims</h3>\n<ul class=\"claims\">")?;
    for finding @ Finding { claim, .. } in &section.findings {
        let draws = finding.over_draws().map_or(String::new(), |draws| format!(" It {draws}."));
        writeln!(
            out,
            "<li id=\"{}\">{}<div>{}<small>Paper: {} ({}). Measured: <b>{}</b> ({}; {}).{}</small></div></li>",
            anchor(finding),
            badge(Label::as_drawn(finding)),
            prose(claim.statement),
            prose(claim.paper),
            prose(finding.place),
            brief(finding.measured),
            prose(claim.statistic),
            claim.criterion,
            prose(format!("{draws} {}", remarks(finding)).trim_end()),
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
