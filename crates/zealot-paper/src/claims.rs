//! The command `claims`.

use anyhow::Result;
use serde_json::{Value, json};

use crate::choice::Choice;
use crate::console::{say, stream};
use crate::draws::Draws;
use crate::findings::{self, Finding, brief, summary};
use crate::run::{self, CacheChoice, Places};

#[derive(Debug, Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

/// Test the paper's claims on the figures' tables
#[derive(Debug, Clone, clap::Args)]
pub struct ClaimsCommand {
    #[command(flatten)]
    choice: Choice,
    /// Repeat the random experiments with the next N seeds
    #[arg(long, value_name = "N", default_value_t = 0, allow_negative_numbers = true, value_parser = clap::value_parser!(u16).range(..=1000))]
    seeds: u16,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    cache: CacheChoice,
}

impl ClaimsCommand {
    /// Runs the command. A claim that fails is a finding, not an error.
    pub fn run(&self, places: &Places) -> Result<()> {
        let (setups, cache) = (self.choice.set_up()?, self.cache.open(places));
        let draws = Draws::compute(&setups, self.seeds.into(), &cache)?;
        let findings = run::each(&setups, &cache, |setup, tables| {
            findings::test(&setup.figure, &tables, &draws)
        })?;
        if let Format::Json = self.format {
            return say(format_args!(
                "{:#}",
                Value::from_iter(findings.iter().flatten().map(to_json))
            ));
        }
        stream(|out| {
            for (setup, findings) in setups.iter().zip(&findings) {
                writeln!(out, "Fig. {}: {}", setup.figure.number, setup.figure.title)?;
                for finding @ Finding { claim, .. } in findings {
                    writeln!(out, "  {:<13}  {}", finding.verdict, claim.statement)?;
                    let test = format!(
                        "paper: {}; measured: {} ({}; {})",
                        claim.paper,
                        brief(finding.measured),
                        claim.statistic,
                        claim.criterion
                    );
                    [test]
                        .into_iter()
                        .chain(finding.over_draws())
                        .try_for_each(|line| writeln!(out, "{:17}{line}", ""))?;
                }
                writeln!(out)?;
            }
            writeln!(out, "{}", summary(findings.iter().flatten()))
        })
    }
}

fn to_json(finding: &Finding) -> Value {
    let draws = finding.spread.as_ref().map(|spread| {
        let share = |count: usize| count as f64 / spread.count as f64;
        json!({
            "count": spread.count,
            "share_holding": share(spread.holding),
            "least": spread.least,
            "median": spread.median,
            "greatest": spread.greatest,
            "share_below_paper": spread.below_paper.map(share),
        })
    });
    json!({
        "figure": finding.figure,
        "id": finding.claim.id,
        "statement": finding.claim.statement,
        "paper": finding.claim.paper,
        "statistic": finding.claim.statistic,
        "criterion": finding.claim.criterion.to_string(),
        "measured": finding.measured,
        "verdict": finding.verdict.to_string(),
        "draws": draws,
    })
}
