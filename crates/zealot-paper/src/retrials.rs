//! The claims' statistics over an endless horizon, and with other values of what the paper leaves
//! open.

use anyhow::Result;
use zealot_pipeline::{Cache, Claim, OpenChoice, Setup, Table, Tables};

use crate::console::{complain, tell};
use crate::draws::Draws;
use crate::run::{self, Job};

/// Where the report's retrials are stored, from the root of the workspace, as its draws are.
pub(crate) const STORED_PATH: &str = "crates/zealot-paper/choices.csv";

/// The key and the value of the rows for an endless horizon.
const LIMIT: (&str, &str) = ("limit", "endless");

/// All that is known of the claims beyond their figures' own tables.
#[derive(Default)]
pub(crate) struct Retrials {
    pub(crate) draws: Draws,
    /// A row for each figure, key, value and claim.
    pub(crate) table: Table,
    /// Whether every open choice was tried.
    pub(crate) is_complete: bool,
}

/// A figure that is computed again, for the claims that this bears on.
struct Retrial {
    setup: Setup,
    change: (&'static str, &'static str),
    claims: Vec<&'static Claim>,
}

impl Retrials {
    /// Those of the paper's parameters.
    pub(crate) fn stored() -> Result<Self> {
        let table = Table::from_csv(include_bytes!("../choices.csv"))?;
        Ok(Self { draws: Draws::stored()?, table, is_complete: true })
    }

    /// Computes the limits and, `with_choices`, each other value of each open choice in turn. What
    /// cannot be computed is said, and leaves its claims untested there.
    pub(crate) fn compute(
        setups: &[Setup],
        with_choices: bool,
        draws: Draws,
        cache: &Cache,
    ) -> Result<Self> {
        let mut retrials = Vec::new();
        for setup in setups {
            retrials.extend(Retrial::of_limit(setup)?);
            for choice in setup.choices().filter(|_| with_choices) {
                retrials.extend(
                    choice
                        .values
                        .iter()
                        .filter_map(|value| Retrial::of_choice(setup, choice, value)),
                );
            }
        }
        let jobs: Vec<Job<'_>> = retrials.iter().map(Retrial::job).collect();
        let measure = |index: usize, tables: Tables| -> Result<Vec<f64>> {
            let Retrial { setup, claims, .. } = &retrials[index];
            claims.iter().map(|claim| Ok(setup.measure(claim, &tables)?)).collect()
        };
        let mut table = Table::default();
        for (retrial, outcome) in retrials.iter().zip(run::all(&jobs, cache, measure)) {
            let statistics = outcome.unwrap_or_else(|error| {
                complain("note: not tested", &error);
                vec![f64::NAN; retrial.claims.len()]
            });
            for (claim, statistic) in retrial.claims.iter().zip(statistics) {
                table.push(&[
                    ("figure", &retrial.setup.figure.name()),
                    ("claim", &claim.id),
                    ("key", &retrial.change.0),
                    ("value", &retrial.change.1),
                    ("statistic", &statistic),
                ]);
            }
        }
        table.set_floor("statistic", crate::draws::ROUNDING);
        Ok(Self { draws, table, is_complete: with_choices })
    }

    /// Each other value of the key that was tried, with the claim's statistic there.
    pub(crate) fn statistics(&self, figure: &str, claim: &Claim, key: &str) -> Vec<(String, f64)> {
        let found = || -> Result<_> {
            let (rows, values) = match key == OpenChoice::SEED.key {
                true => (self.draws.0.rows(), key),
                false => (self.table.rows().having("key", key)?, "value"),
            };
            let rows = rows.having("figure", figure)?.having("claim", claim.id)?;
            Ok(rows
                .texts(values)?
                .into_iter()
                .map(String::from)
                .zip(rows.numbers("statistic")?)
                .collect())
        };
        // A table with no rows has no columns either.
        found().unwrap_or_default()
    }

    /// The claim's statistic over an endless horizon, if it was judged there.
    pub(crate) fn limit(&self, figure: &str, claim: &Claim) -> Option<f64> {
        self.statistics(figure, claim, LIMIT.0).pop().map(|(_, statistic)| statistic)
    }
}

impl Retrial {
    fn of_limit(setup: &Setup) -> Result<Option<Self>> {
        let figure = setup.figure;
        let claims: Vec<_> =
            figure.claims.iter().filter(|claim| figure.limit_claims.contains(&claim.id)).collect();
        let setup = figure.set_up(setup.parameters.clone())?;
        Ok((!claims.is_empty()).then_some(Self { setup, change: LIMIT, claims }))
    }

    /// `None` if the value does not go with the figure's other parameters.
    fn of_choice(setup: &Setup, choice: &OpenChoice, value: &'static str) -> Option<Self> {
        let claims = setup.figure.claims.iter().filter(|claim| choice.bears_on(claim)).collect();
        let varied = setup.varied(choice.key, value).inspect_err(|error| {
            tell(format_args!(
                "note: not tested: {}, {} = {value}: {error}",
                setup.figure.name(),
                choice.key
            ));
        });
        Some(Self { setup: varied.ok()?, change: (choice.key, value), claims })
    }

    fn job(&self) -> Job<'_> {
        let (name, is_limit) = (self.setup.figure.name(), self.change == LIMIT);
        let label = match self.change {
            _ if is_limit => format!("{name}, endless horizon"),
            (key, value) => format!("{name}, {key} = {value}"),
        };
        Job { label, setup: &self.setup, is_limit }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::choice::Choice;

    #[test]
    fn every_stated_value_has_its_stored_statistics() {
        let stored = Retrials::stored().unwrap();
        for setup in Choice::of(&[]).set_up(&Default::default()).unwrap() {
            let (name, claims) = (setup.figure.name(), setup.figure.claims);
            for choice in setup.figure.choices {
                assert!(setup.parameters.has(choice.key), "{name} {}", choice.key);
                assert!(claims.iter().any(|claim| choice.bears_on(claim)), "{name} {}", choice.key);
                for claim in claims.iter().filter(|claim| choice.bears_on(claim)) {
                    let found = stored.statistics(&name, claim, choice.key);
                    let values: Vec<&str> = found.iter().map(|pair| pair.0.as_str()).collect();
                    assert!(choice.key == "seed" || values == choice.values, "{name} {values:?}");
                    let is_judged = found.iter().any(|pair| pair.1.is_finite());
                    assert!(is_judged || choice.is_substitute, "{name} {found:?}");
                }
            }
        }
    }

    /// A claim that does rest on a choice, but is not said to, would be sorted too harshly.
    #[test]
    fn a_choice_moves_no_claim_that_is_said_not_to_rest_on_it() {
        let figures = ["1", "2", "4", "9", "10", "12", "14"].map(String::from);
        let small = |setup: Setup| match setup.figure.takes_network() {
            true => setup.varied("nodes", "30").unwrap(),
            false => setup,
        };
        let mut spared = 0;
        for setup in
            Choice::of(&figures).set_up(&Default::default()).unwrap().into_iter().map(small)
        {
            let setup = if setup.figure.number == 9 {
                setup.varied("horizon", "50").unwrap()
            } else {
                setup
            };
            let tables = setup.compute(&Cache::none()).unwrap().tables;
            for choice in setup.choices() {
                let Some(value) = choice.values.first() else { continue };
                let other =
                    setup.varied(choice.key, value).unwrap().compute(&Cache::none()).unwrap();
                for claim in setup.figure.claims.iter().filter(|claim| !choice.bears_on(claim)) {
                    let [before, after] = [&tables, &other.tables]
                        .map(|tables| setup.measure(claim, tables).unwrap());
                    assert!(
                        (before - after).abs() <= 1e-7 * before.abs(),
                        "{} {}",
                        claim.id,
                        choice.key
                    );
                    spared += 1;
                }
            }
        }
        assert!(spared > 50, "{spared}");
    }
}
