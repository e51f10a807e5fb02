//! The claims' statistics on other random draws.

use anyhow::{Context, Result};
use fig_common::statistics::median;
use zealot_pipeline::{Cache, Claim, Setup, Table, Tables, Verdict};

use crate::run;

/// The number of draws in the report.
pub(crate) const REPORTED: usize = 20;

/// Where the report's draws are stored, from the root of the workspace. They take too long to
/// recompute for each report, and an installed command needs them too.
pub(crate) const STORED_PATH: &str = "crates/zealot-paper/draws.csv";

/// Some statistics are the gap between two right answers, which is rounding alone and under this.
pub(crate) const ROUNDING: f64 = 1e-6;

/// A row for each figure, claim and seed.
#[derive(Default)]
pub(crate) struct Draws(pub(crate) Table);

/// One claim over the draws.
pub(crate) struct Spread {
    pub(crate) count: usize,
    pub(crate) holding: usize,
    pub(crate) least: f64,
    pub(crate) median: f64,
    pub(crate) greatest: f64,
    /// How many draws fall below the number that the paper prints, if it prints one.
    pub(crate) below_paper: Option<usize>,
}

impl Draws {
    pub(crate) fn stored() -> Result<Self> {
        Ok(Self(Table::from_csv(include_bytes!("../draws.csv"))?))
    }

    /// Repeats the random figures with the `count` seeds that follow their own.
    pub(crate) fn compute(setups: &[Setup], count: usize, cache: &Cache) -> Result<Self> {
        let mut repeats = Vec::new();
        for setup in setups.iter().filter(|setup| setup.recipe.is_random()) {
            for step in 1..=count as i64 {
                let seed = seed(setup)?.wrapping_add(step) & i64::MAX;
                repeats.push(setup.varied("seed", &seed.to_string())?);
            }
        }
        let measure = |setup: &Setup, tables: Tables| {
            setup
                .figure
                .claims
                .iter()
                .map(|claim| Ok(setup.measure(claim, &tables)?))
                .collect::<Result<Vec<f64>>>()
        };
        let mut table = Table::default();
        for (setup, statistics) in repeats.iter().zip(run::each(&repeats, cache, measure)?) {
            let (name, seed) = (setup.figure.name(), seed(setup)?.to_string());
            for (claim, statistic) in setup.figure.claims.iter().zip(statistics) {
                table.push(&[
                    ("figure", &name),
                    ("claim", &claim.id),
                    ("seed", &seed),
                    ("statistic", &statistic),
                ]);
            }
        }
        table.set_floor("statistic", ROUNDING);
        Ok(Self(table))
    }

    /// The claim's spread, if it was tested on other draws.
    pub(crate) fn spread(&self, figure: &str, claim: &Claim) -> Option<Spread> {
        let rows =
            self.0.rows().having("figure", figure).and_then(|rows| rows.having("claim", claim.id));
        let mut values = rows.and_then(|rows| rows.numbers("statistic")).ok()?;
        values.retain(|value| value.is_finite());
        values.sort_by(f64::total_cmp);
        let count = values.len();
        Some(Spread {
            count,
            holding: values
                .iter()
                .filter(|&&value| claim.criterion.judge(value) == Verdict::Holds)
                .count(),
            least: *values.first()?,
            median: median(&values),
            greatest: values[count - 1],
            below_paper: claim
                .criterion
                .printed()
                .map(|printed| values.partition_point(|&value| value < printed)),
        })
    }
}

fn seed(setup: &Setup) -> Result<i64> {
    let (_, seed) = setup
        .parameters
        .values()
        .find(|(key, _)| *key == "seed")
        .context("a random figure has no seed")?;
    Ok(seed.parse()?)
}

#[cfg(test)]
mod tests {
    use zealot_pipeline::Criterion;

    use super::*;

    #[test]
    fn a_spread_counts_only_its_own_claim() {
        let csv = "figure,claim,seed,statistic\nf,a,2,13\nf,a,3,9.5\nf,a,4,7\nf,a,5,10.5\nf,b,2,99\ng,a,2,99\n";
        let draws = Draws(Table::from_csv(csv.as_bytes()).unwrap());
        let claim = Claim {
            id: "a",
            statement: "",
            paper: "",
            statistic: "",
            criterion: Criterion::Near(10.0, 1.0, 2.0),
            measure: |_| Ok(0.0),
        };
        let spread = draws.spread("f", &claim).unwrap();
        assert_eq!((spread.count, spread.holding, spread.below_paper), (4, 2, Some(2)));
        assert_eq!([spread.least, spread.median, spread.greatest], [7.0, 10.0, 13.0]);
        assert!(draws.spread("h", &claim).is_none());
    }
}
