//! `zealot energy`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use serde_json::json;
use zealot_core::{Belief, Parabola, Request, Solution};

use super::{comparison, no_zealot_fact, without_zealot};
use crate::input::{Influence, ModelOptions, Source, Task, belief};
use crate::output::{self, Format, Output, exact, notice, rounded};
use crate::plots;

#[derive(Debug, clap::Args)]
pub(crate) struct Energy {
    #[command(flatten)]
    influence: Influence,
    /// The zealot's beliefs to try: numbers, or optimal
    #[arg(long, value_name = "Z,...", value_delimiter = ',', allow_hyphen_values = true, value_parser = belief)]
    belief: Vec<Belief>,
    /// Also give the length of each trajectory
    #[arg(long)]
    length: bool,
    /// Draw the energy against the belief
    #[arg(long, value_name = "FILE.svg", value_parser = plots::path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    source: Source,
}

struct Row {
    belief: f64,
    energy: f64,
    length: Option<f64>,
}

struct Answer<'a> {
    task: &'a Task,
    solution: Solution,
    baseline: Option<Solution>,
    rows: Vec<Row>,
}

impl Energy {
    pub(crate) fn run(&self) -> Result<()> {
        let task = self.model.task(&self.source, &self.influence)?;
        let has_zealot = !task.influenced.is_empty();
        ensure!(
            has_zealot || self.plot.is_none(),
            "--plot needs --influenced: with no zealot there is no parabola"
        );
        if !has_zealot && !self.belief.is_empty() {
            notice("with no --influenced the zealot pulls on no node, so --belief changes nothing");
        }
        // A length, and a row of CSV, each need a belief.
        let needs_row = self.output.format == Format::Csv || self.length && has_zealot;
        let beliefs = if self.belief.is_empty() && needs_row {
            vec![Belief::Optimal]
        } else {
            self.belief.clone()
        };
        let lengths = |beliefs: &[Belief]| {
            Request::default().lengths(beliefs.iter().copied().filter(|_| self.length))
        };

        let solver = task.solver()?;
        let mut solution =
            solver.solve(&task.influenced, &lengths(&beliefs).energies(beliefs.clone()))?;
        let baseline = if has_zealot || self.length {
            without_zealot(&solver, &lengths(&[Belief::Optimal]))?
        } else {
            Some(solution.clone())
        };
        solution.accuracy =
            baseline.iter().fold(solution.accuracy, |worst, other| worst.worst(other.accuracy));
        let row = |(index, belief): (usize, &Belief)| Row {
            belief: if let Belief::Fixed(belief) = *belief {
                belief
            } else {
                solution.optimal_belief
            },
            energy: solution.energies[index],
            length: solution.lengths.get(index).copied(),
        };
        let answer = Answer {
            task: &task,
            rows: beliefs.iter().enumerate().map(row).collect(),
            solution,
            baseline,
        };
        if let Some(path) = &self.plot {
            let points = answer.rows.iter().map(|row| (row.belief, row.energy)).collect();
            plots::parabola(path, &answer.solution, answer.no_zealot_energy(), points)?;
        }
        match self.output.format {
            Format::Text => answer.text(),
            Format::Json => answer.json(),
            Format::Csv => {
                let cells = |row: &Row| {
                    [row.belief, row.energy].into_iter().chain(row.length).map(exact).collect()
                };
                output::csv(
                    ["belief", "energy"].into_iter().chain(self.length.then_some("length")),
                    answer.rows.iter().map(cells),
                )
            }
        }
    }
}

impl Answer<'_> {
    fn no_zealot_energy(&self) -> Option<f64> {
        // In continuous time it is e0, and two roundings of one number would only puzzle.
        let source =
            if self.task.is_in_rounds() { self.baseline.as_ref()? } else { &self.solution };
        Some(source.parabola.e0)
    }

    fn no_zealot_length(&self) -> Option<f64> {
        self.baseline.as_ref()?.lengths.first().copied()
    }

    fn text(&self) -> Result<()> {
        let (Solution { parabola, optimal_belief, minimum_energy, accuracy, .. }, baseline) =
            (&self.solution, self.no_zealot_energy());
        let mut facts = self.task.facts();
        facts.push(no_zealot_fact(baseline));
        facts.extend(self.no_zealot_length().map(|length| ("No-zealot length", rounded(length))));
        if !self.task.influenced.is_empty() {
            let Parabola { e0, e1, e2 } = *parabola;
            let sign = if e1 < 0.0 { '-' } else { '+' };
            facts.extend([
                (
                    "Energy at belief z",
                    format!("{} {sign} {} z + {} z²", rounded(e0), rounded(e1.abs()), rounded(e2)),
                ),
                ("Optimal belief", rounded(*optimal_belief)),
                ("Minimum energy", rounded(*minimum_energy)),
            ]);
        }
        output::facts(facts.into_iter().chain([output::accuracy_line(*accuracy)]))?;
        let Some(first) = self.rows.first() else { return Ok(()) };
        let header = ["Belief", "Energy", "Against no zealot", "Length"];
        let cells = |row: &Row| {
            [rounded(row.belief), rounded(row.energy), comparison(row.energy, baseline)]
                .into_iter()
                .chain(row.length.map(rounded))
                .collect()
        };
        output::table(
            &header[..3 + usize::from(first.length.is_some())],
            self.rows.iter().map(cells),
            usize::MAX,
        )
    }

    fn json(&self) -> Result<()> {
        let Parabola { e0, e1, e2 } = self.solution.parabola;
        let row = |row: &Row| match row.length {
            Some(length) => json!({ "belief": row.belief, "energy": row.energy, "length": length }),
            None => json!({ "belief": row.belief, "energy": row.energy }),
        };
        let answers = json!({
            "parabola": { "e0": e0, "e1": e1, "e2": e2 },
            "no_zealot_energy": self.no_zealot_energy(),
            "optimal_belief": (!self.task.influenced.is_empty()).then_some(self.solution.optimal_belief),
            "minimum_energy": self.solution.minimum_energy,
            "beliefs": self.rows.iter().map(row).collect::<Vec<_>>(),
        });
        let length = self.no_zealot_length().map(|length| json!({ "no_zealot_length": length }));
        output::json(
            [answers]
                .into_iter()
                .chain(length)
                .chain([output::accuracy_json(self.solution.accuracy), self.task.to_json()]),
        )
    }
}
