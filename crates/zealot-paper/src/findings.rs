//! Claims with their verdicts.

use anyhow::Result;
use itertools::Itertools;
use zealot_pipeline::{Cell, Claim, Figure, Tables, Verdict};

use crate::draws::{Draws, Spread};

pub(crate) struct Finding {
    pub(crate) figure: u32,
    pub(crate) claim: &'static Claim,
    pub(crate) measured: f64,
    pub(crate) verdict: Verdict,
    pub(crate) spread: Option<Spread>,
}

/// Tests each of the figure's claims on its tables.
pub(crate) fn test(figure: &Figure, tables: &Tables, draws: &Draws) -> Result<Vec<Finding>> {
    let finding = |claim: &'static Claim| {
        let measured = (claim.measure)(tables)?;
        let (verdict, spread) =
            (claim.criterion.judge(measured), draws.spread(&figure.name(), claim));
        Ok(Finding { figure: figure.number, claim, measured, verdict, spread })
    };
    figure.claims.iter().map(finding).collect()
}

/// Four digits. What is under a millionth is rounding, and differs from one CPU to another.
pub(crate) fn brief(value: f64) -> String {
    match value.abs() {
        size if !size.is_finite() => "not defined".into(),
        size if size > 0.0 && size < 1e-6 => "under 1e−6".into(),
        _ => format!("{value:.3e}").parse().unwrap_or(value).to_text().replace('-', "−"),
    }
}

impl Finding {
    /// How the claim fares on other draws, as a sentence.
    pub(crate) fn over_draws(&self) -> Option<String> {
        let Spread { count, holding, least, median, greatest, below_paper } =
            *self.spread.as_ref()?;
        let [least, median, greatest] = [least, median, greatest].map(brief);
        let range = if least == greatest {
            format!("always {least}")
        } else {
            format!("{least} to {greatest}, median {median}")
        };
        let paper = below_paper.map_or(String::new(), |below| {
            format!("; the paper's number is above {below} of them")
        });
        Some(format!("holds in {holding} of {count} other draws ({range}{paper})"))
    }
}

/// How many findings have each verdict that occurs.
pub(crate) fn tally<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Vec<(usize, Verdict)> {
    findings.into_iter().map(|finding| finding.verdict).sorted().dedup_with_count().collect()
}

/// The tally as a sentence.
pub(crate) fn summary<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> String {
    let tally = tally(findings);
    let phrase = |&(count, verdict): &(usize, Verdict)| match verdict {
        Verdict::Untested => format!("{count} untested"),
        _ if count == 1 => format!("1 {verdict}"),
        _ => format!(
            "{count} {}",
            verdict.to_string().replace("holds", "hold").replace("does", "do")
        ),
    };
    let total: usize = tally.iter().map(|entry| entry.0).sum();
    format!(
        "{total} claim{}: {}.",
        if total == 1 { "" } else { "s" },
        tally.iter().map(phrase).join(", ")
    )
}

#[cfg(test)]
mod tests {
    use zealot_pipeline::{Table, files};

    use super::*;
    use crate::list::FIGURES;

    type Change = fn(f64, usize) -> f64;

    const CHANGES: [Change; 7] = [
        |value, _| value * 1e-20,
        |value, _| value * 1e20,
        |value, _| value.abs() + 1.0,
        |value, _| -value.abs().recip(),
        |value, _| value.recip(),
        |_, row| 10_f64.powi((row * 7 % 11) as i32),
        |_, row| -(row as f64),
    ];

    /// The table with the numbers changed in one column, or in all.
    fn changed(csv: &str, column: Option<usize>, change: Change) -> Table {
        let line = |(row, line): (usize, &str)| {
            let cell = |(index, cell): (usize, &str)| match cell.parse() {
                Ok(value) if column.is_none_or(|column| column == index) => {
                    change(value, row).to_text()
                }
                _ => cell.into(),
            };
            line.split(',').enumerate().map(cell).join(",")
        };
        Table::from_csv(csv.lines().enumerate().map(line).join("\n").as_bytes()).unwrap()
    }

    /// The tables with one of them changed, in each of those ways.
    fn broken(tables: &Tables) -> impl Iterator<Item = Tables> {
        tables.iter().flat_map(move |(name, table)| {
            let csv = String::from_utf8(table.to_csv()).unwrap();
            let columns = (0..csv.lines().next().unwrap().split(',').count()).map(Some);
            columns.chain([None]).cartesian_product(CHANGES).map(move |(column, change)| {
                let mut tables = tables.clone();
                *tables.entry(name) = changed(&csv, column, change);
                tables
            })
        })
    }

    #[test]
    fn every_claim_fails_on_some_broken_table() {
        let golden = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../data/golden");
        let mut unbroken = Vec::new();
        for figure in FIGURES {
            assert!(figure.claims.iter().map(|claim| claim.id).all_unique());
            let mut standing = figure.claims.iter().collect_vec();
            for tables in broken(&files::read_tables(&golden.join(figure.name())).unwrap()) {
                standing.retain(|claim| {
                    claim.criterion.judge((claim.measure)(&tables).unwrap()) != Verdict::DoesNotHold
                });
            }
            unbroken.extend(standing.iter().map(|claim| (figure.number, claim.id)));
        }
        assert_eq!(unbroken, []);
    }
}
