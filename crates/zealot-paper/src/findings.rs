//! Claims with their verdicts.

use anyhow::Result;
use itertools::Itertools;
use zealot_pipeline::{Cell, Cited, Claim, OpenChoice, Setup, Tables, Verdict};

use crate::draws::Spread;
use crate::retrials::Retrials;
use crate::standing::{Standing, listing};

pub(crate) struct Finding {
    pub(crate) figure: u32,
    pub(crate) claim: &'static Claim,
    pub(crate) place: &'static str,
    pub(crate) by_construction: Option<&'static str>,
    pub(crate) measured: f64,
    pub(crate) verdict: Verdict,
    pub(crate) spread: Option<Spread>,
    pub(crate) rests_on: Vec<Support>,
    /// Over an endless horizon, if the paper makes the claim for that and it was judged there.
    pub(crate) limit: Option<Outcome>,
    pub(crate) standing: Option<Standing>,
}

#[derive(Clone, Copy)]
pub(crate) struct Outcome {
    pub(crate) measured: f64,
    pub(crate) verdict: Verdict,
}

/// An open choice that a claim rests on, and the outcome at each other value that was tried.
pub(crate) struct Support {
    pub(crate) choice: &'static OpenChoice,
    pub(crate) trials: Vec<(String, Outcome)>,
}

/// Tests each of the figure's claims on its tables.
pub(crate) fn test(setup: &Setup, tables: &Tables, retrials: &Retrials) -> Result<Vec<Finding>> {
    let (name, is_as_stated) = (setup.figure.name(), setup.recipe.as_stated(tables)?.is_none());
    let finding = |cited @ Cited { claim, .. }: &'static Cited| {
        let outcome =
            |measured: f64| Outcome { measured, verdict: claim.criterion.judge(measured) };
        let support = |choice: &'static OpenChoice| {
            let statistics = retrials.statistics(&name, claim, choice.key).into_iter();
            Support {
                choice,
                trials: statistics.map(|(value, found)| (value, outcome(found))).collect(),
            }
        };
        let Outcome { measured, verdict } = outcome(setup.measure(claim, tables)?);
        let choices = setup.choices().filter(|choice| choice.bears_on(claim));
        let finding = Finding {
            figure: setup.figure.number,
            claim,
            place: cited.place,
            by_construction: cited.by_construction,
            measured,
            verdict,
            spread: retrials.draws.spread(&name, claim),
            rests_on: choices.map(support).chain(other_readings(setup, cited, tables)?).collect(),
            limit: retrials.limit(&name, claim).map(outcome),
            standing: None,
        };
        Ok(Finding {
            standing: Standing::of(&finding, is_as_stated, retrials.is_complete),
            ..finding
        })
    };
    setup.figure.cited.iter().map(finding).collect()
}

/// They need nothing but the figure's tables, and so are always tried.
fn other_readings(setup: &Setup, cited: &Cited, tables: &Tables) -> Result<Option<Support>> {
    let mut trials = Vec::new();
    for (words, claim) in cited.as_otherwise_read() {
        let measured = setup.measure(&claim, tables)?;
        trials.push((words.into(), Outcome { measured, verdict: claim.criterion.judge(measured) }));
    }
    Ok((!trials.is_empty()).then_some(Support { choice: &OpenChoice::READING, trials }))
}

impl Support {
    fn is_draw(&self) -> bool {
        self.choice.key == OpenChoice::SEED.key
    }

    fn is_reading(&self) -> bool {
        self.choice.key == OpenChoice::READING.key
    }

    fn was_tried(&self) -> bool {
        self.trials.iter().any(|trial| trial.1.verdict != Verdict::Untested)
    }

    /// Each verdict other than `own` with the values that give it, as in "holds at nodes = 6".
    fn other_verdicts(&self, own: Verdict) -> Vec<String> {
        let verdicts = [Verdict::Holds, Verdict::PartlyHolds, Verdict::DoesNotHold];
        let phrase = |verdict: Verdict| {
            let trials = self.trials.iter().filter(|trial| trial.1.verdict == verdict);
            let values = trials.map(|trial| trial.0.replace('-', "−")).collect_vec();
            match values.len() {
                0 => None,
                count if self.is_draw() => {
                    Some(format!("{verdict} in {count} of {}", self.trials.len()))
                }
                _ if self.is_reading() => {
                    Some(format!("{verdict} if read {}", values.join(", or ")))
                }
                _ => Some(format!("{verdict} at {} = {}", self.choice.key, listing(values))),
            }
        };
        let is_other = |&verdict: &Verdict| verdict != own && own != Verdict::Untested;
        verdicts.into_iter().filter(is_other).filter_map(phrase).collect()
    }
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
    /// The choices that change the verdict.
    pub(crate) fn depends_on(&self) -> impl Iterator<Item = &Support> {
        self.rests_on.iter().filter(|support| !support.other_verdicts(self.verdict).is_empty())
    }

    /// Whether any other value or reading was tried.
    fn was_varied(&self) -> bool {
        self.rests_on.iter().any(Support::was_tried)
    }

    /// Its standing in full, which says "whatever we choose" only if something was varied.
    pub(crate) fn standing_words(&self) -> Option<String> {
        self.standing.map(|standing| standing.qualified(self.was_varied()))
    }

    /// The choices that change the verdict, and to what, as a predicate.
    pub(crate) fn dependence(&self) -> Option<String> {
        self.dependence_on(self.depends_on())
    }

    fn dependence_on<'a>(&self, supports: impl Iterator<Item = &'a Support>) -> Option<String> {
        let phrase = |support: &Support| {
            format!("{} ({})", support.choice.name, support.other_verdicts(self.verdict).join("; "))
        };
        let choices = listing(supports.map(phrase));
        (!choices.is_empty()).then(|| format!("depends on {choices}"))
    }

    /// All that is known beyond the verdict and the draws, as predicates.
    pub(crate) fn remarks(&self) -> Vec<String> {
        let stated = self.standing.filter(|&standing| standing == Standing::NotAsStated);
        let limit = self.limit.map(|Outcome { measured, verdict }| match verdict {
            Verdict::Untested => "is untested as T_f → ∞".into(),
            _ => format!("{verdict} as T_f → ∞ (measured: {})", brief(measured)),
        });
        let (readings, choices): (Vec<_>, Vec<_>) =
            self.rests_on.iter().partition(|support| support.is_reading());
        let readings = (readings.iter().flat_map(|support| &support.trials))
            .filter(|trial| trial.1.verdict != Verdict::Untested)
            .map(|(words, Outcome { measured, verdict })| {
                format!("{verdict} if read {words} (measured: {})", brief(*measured))
            });
        let (steady, decisive): (Vec<_>, Vec<_>) = (choices.into_iter())
            .partition(|support| support.other_verdicts(self.verdict).is_empty());
        let (tried, untried): (Vec<_>, Vec<_>) =
            steady.into_iter().partition(|support| support.was_tried());
        let naming = |start: &str, supports: Vec<&Support>| {
            let names = listing(supports.iter().map(|support| support.choice.name));
            (!names.is_empty() && self.verdict != Verdict::Untested)
                .then(|| format!("{start} {names}"))
        };
        [
            self.by_construction.map(|reason| format!("is true by construction: {reason}")),
            stated.map(|standing| standing.words().into()),
            naming("rests on", untried),
            limit,
            self.dependence_on(decisive.into_iter()),
            naming("keeps its verdict whatever", tried),
        ]
        .into_iter()
        .flatten()
        .chain(readings)
        .collect()
    }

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

/// How many findings have each verdict, as a sentence. What could not fail is counted apart.
pub(crate) fn summary(findings: &[&Finding]) -> String {
    let (certain, tested): (Vec<&Finding>, Vec<_>) =
        findings.iter().partition(|finding| finding.standing == Some(Standing::ByConstruction));
    let phrase = |(count, verdict): (usize, Verdict)| match verdict {
        Verdict::Untested => format!("{count} untested"),
        _ if count == 1 => format!("1 {verdict}"),
        _ => format!(
            "{count} {}",
            verdict.to_string().replace("holds", "hold").replace("does", "do")
        ),
    };
    let tally = tested.iter().map(|finding| finding.verdict).sorted().dedup_with_count();
    let certain = (!certain.is_empty()).then(|| format!("{} true by construction", certain.len()));
    format!(
        "{} claim{}: {}.",
        findings.len(),
        if findings.len() == 1 { "" } else { "s" },
        tally.map(phrase).chain(certain).join(", ")
    )
}

#[cfg(test)]
mod tests {
    use zealot_pipeline::{Table, files};

    use super::*;
    use crate::list::FIGURES;

    type Change = fn(f64, usize) -> f64;

    const CHANGES: [Change; 9] = [
        |value, _| value * 1e-20,
        |value, _| value * 1e20,
        |value, _| value.abs() + 1.0,
        |value, _| -value.abs().recip(),
        |value, _| value.recip(),
        |_, row| 10_f64.powi((row * 7 % 11) as i32),
        |_, row| -(row as f64),
        |_, row| (row as f64).sin() + 2.0,
        |_, _| 5.0,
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
            assert!(
                figure
                    .cited
                    .iter()
                    .map(|one| one.claim.id)
                    .eq(figure.claims.iter().map(|one| one.id))
            );
            let readings = figure.cited.iter().flat_map(Cited::as_otherwise_read);
            let mut standing = readings.map(|reading| reading.1).collect_vec();
            standing.extend(figure.claims);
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
