//! The command `claims`.

use std::cmp::Reverse;
use std::io::{self, Write};

use anyhow::Result;
use itertools::Itertools;
use serde_json::{Value, json};
use zealot_pipeline::{Cache, Setup};

use crate::choice::Choice;
use crate::console::{say, stream};
use crate::draws::{self, Draws};
use crate::findings::{self, Finding, Outcome, Support, brief, summary};
use crate::headlines::headlines;
use crate::network::NetworkChoice;
use crate::report;
use crate::retrials::Retrials;
use crate::run::{self, CacheChoice, Places};
use crate::standing::{Standing, counts};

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
    /// Judge each claim again over the plausible values of what the paper leaves open
    #[arg(long)]
    choices: bool,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    cache: CacheChoice,
    #[command(flatten)]
    network: NetworkChoice,
}

impl ClaimsCommand {
    /// Runs the command. A claim that fails is a finding, not an error.
    pub fn run(&self, places: &Places) -> Result<()> {
        let (setups, cache) = (self.choice.set_up(&self.network)?, self.cache.open(places));
        let tables = run::each(&setups, &cache, |_, tables| Ok(tables))?;
        let retrials =
            Retrials::compute(&setups, self.choices, self.draws(&setups, &cache)?, &cache)?;
        let mut figures = Vec::new();
        for (setup, tables) in setups.iter().zip(&tables) {
            let notes = [setup.recipe.as_stated(tables)?, report::left_out(tables)?];
            figures.push((setup, notes, findings::test(setup, tables, &retrials)?));
        }
        let all: Vec<&Finding> = figures.iter().flat_map(|figure| &figure.2).collect();
        if let Format::Json = self.format {
            let objects = figures.iter().flat_map(|(_, notes, findings)| {
                findings.iter().map(move |finding| to_json(finding, notes))
            });
            return say(format_args!("{:#}", Value::from_iter(objects)));
        }
        stream(|out| {
            for (setup, notes, findings) in &figures {
                writeln!(out, "Fig. {}: {}", setup.figure.number, setup.figure.title)?;
                notes.iter().flatten().try_for_each(|note| writeln!(out, "  {note}"))?;
                findings.iter().try_for_each(|finding| write_finding(out, finding))?;
                writeln!(out)?;
            }
            if self.choices {
                write_sorted(out, &all, !setups.iter().any(Setup::is_changed))?;
            }
            writeln!(out, "{}", summary(&all))
        })
    }

    /// The seed is an open choice too. The paper's parameters have its other values stored.
    fn draws(&self, setups: &[Setup], cache: &Cache) -> Result<Draws> {
        match self.seeds {
            0 if self.choices && !setups.iter().any(Setup::is_changed) => Draws::stored(),
            0 if self.choices => Draws::compute(setups, draws::REPORTED, cache),
            seeds => Draws::compute(setups, seeds.into(), cache),
        }
    }
}

fn write_finding(out: &mut dyn Write, finding: &Finding) -> io::Result<()> {
    let Finding { claim, verdict, measured, .. } = finding;
    writeln!(out, "  {verdict:<13}  {}", claim.statement)?;
    let test = format!(
        "paper: {} ({}); measured: {} ({}; {})",
        claim.paper,
        finding.place,
        brief(*measured),
        claim.statistic,
        claim.criterion
    );
    let mut lines = [test].into_iter().chain(finding.over_draws()).chain(finding.remarks());
    lines.try_for_each(|line| writeln!(out, "{:17}{line}", ""))
}

fn write_sorted(out: &mut dyn Write, findings: &[&Finding], is_the_papers: bool) -> io::Result<()> {
    let listed = findings.iter().filter(|one| one.standing.is_some_and(Standing::is_listed));
    let sorted =
        listed.sorted_by_key(|finding| (finding.standing, Reverse(finding.standing_words())));
    for (words, group) in &sorted.chunk_by(|finding| finding.standing_words()) {
        writeln!(out, "{}:", words.unwrap_or_default())?;
        for finding in group {
            writeln!(out, "  Fig. {:<2}  {}", finding.figure, finding.claim.statement)?;
        }
    }
    for headline in headlines(findings).iter().filter(|_| is_the_papers) {
        writeln!(out, "\n{} {}", headline.lead, headline.text)?;
    }
    writeln!(out, "\n{}\n", counts(findings))
}

fn to_json(finding: &Finding, [as_stated, left_out]: &[Option<String>; 2]) -> Value {
    let outcome = |outcome: Outcome| json!({"measured": outcome.measured, "verdict": outcome.verdict.to_string()});
    let support = |Support { choice, trials }: &Support| {
        let trial = |(value, found): &(String, Outcome)| {
            let mut trial = outcome(*found);
            trial["value"] = value.as_str().into();
            trial
        };
        json!({"key": choice.key, "name": choice.name, "trials": trials.iter().map(trial).collect_vec()})
    };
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
        "rests_on": finding.rests_on.iter().map(support).collect_vec(),
        "depends_on": finding.depends_on().map(|support| support.choice.key).collect_vec(),
        "limit": finding.limit.map(outcome),
        "standing": finding.standing_words(),
        "as_stated": as_stated,
        "left_out": left_out,
        "place": finding.place,
        "by_construction": finding.by_construction,
    })
}
