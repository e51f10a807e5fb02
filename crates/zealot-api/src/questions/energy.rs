//! What control costs, and which belief helps most.

use std::sync::Arc;

use itertools::Itertools;
use zealot_core::{Belief, Error, Parabola, Request, Solution, Solver};
use zealot_options::{Spelling, message, options, rounded};
use zealot_plot::Point;

use super::shared::{NO_ZEALOT, comparison, mention_rank, no_zealot_fact, without_zealot};
use super::tradeoff::Tradeoff;
use super::{Form, Question};
use crate::advice::{Asked, advised};
use crate::error::Result;
use crate::input::{Beliefs, Budget, Influence, Input, ModelOptions, Task};
use crate::observer::Observer;
use crate::plots::{self, SvgPath};
use crate::report::{Cell, Data, Report, Table};
use crate::summary;

options! {
    pub struct Energy in "" {
        /// The zealot's beliefs to try: numbers, or optimal
        belief: Beliefs, shown "Z,...";
        /// Also give the length of each trajectory
        length: bool;
        /// List the energy against the miss, as far down as can be vouched for
        tradeoff: bool, conflicts &["within", "budget", "length"];
        /// Draw the energy against the belief, or with `tradeoff`, against the miss
        plot: Option<SvgPath>, shown "FILE.svg";
    }
    with {
        influence: Influence;
        budget: Budget;
        model: ModelOptions;
    }
}

struct Row {
    belief: f64,
    energy: f64,
    miss: Option<f64>,
    length: Option<f64>,
}

struct Answer {
    task: Task,
    has_lengths: bool,
    solution: Solution,
    no_zealot_energy: Option<f64>,
    no_zealot_miss: Option<f64>,
    no_zealot_length: Option<f64>,
    rows: Vec<Row>,
}

impl Question for Energy {
    fn ask(&self, input: Arc<Input>, form: Form, observer: &Observer) -> Result<Box<dyn Report>> {
        let task = self.budget.on(self.model.task(input, &self.influence, observer)?);
        if task.influenced.is_empty() && !self.belief.0.is_empty() {
            task.notice(message!(NO_ZEALOT));
        }
        if self.tradeoff {
            let compares = form != Form::Table || self.plot.is_some();
            return advised(task, Asked::Tradeoff, &|task| {
                Ok(Box::new(Tradeoff::new(task, &self.belief.0, compares)?))
            });
        }
        self.plot.iter().try_for_each(|_| check_plot(&task))?;
        advised(task, Asked::Energy, &|task| self.report(task, form))
    }

    fn plot(&self) -> Option<&SvgPath> {
        self.plot.as_ref()
    }
}

impl Energy {
    fn report(&self, task: Task, form: Form) -> Result<Box<dyn Report>> {
        let has_zealot = !task.influenced.is_empty();
        // A length, and a row of the table, each need a belief.
        let needs_row = form == Form::Table || self.length && has_zealot;
        let beliefs = match &self.belief.0[..] {
            [] if needs_row => vec![Belief::Optimal],
            given => given.to_vec(),
        };
        let lengths = |beliefs: &[Belief]| {
            Request::default().lengths(beliefs.iter().copied().filter(|_| self.length))
        };

        let solver = task.solver()?;
        let solve = |more: &[Belief]| {
            solver.solve(&task.influenced, &lengths(&beliefs).energies([&beliefs, more].concat()))
        };
        // In continuous time the zealot is absent at z = 0, so one solve serves for both.
        let is_joint = !task.is_in_rounds() && !self.length;
        let is_added = is_joint && has_zealot && !task.is_exact();
        let mut solution = match is_added.then(|| solve(&[Belief::Fixed(0.0)])) {
            None | Some(Err(Error::Uncontrollable { .. })) => solve(&[])?,
            Some(solution) => solution?,
        };
        mention_rank(&task, solution.rank);
        let at_zero = solution.energies.get(beliefs.len()).copied();
        let at_zero = at_zero
            .or(solution.has_parabola().then_some(solution.parabola.e0))
            .filter(|_| !task.is_in_rounds());
        let baseline = if (has_zealot || self.length) && !(is_joint && at_zero.is_some()) {
            without_zealot(&task, &solver, &lengths(&[Belief::Optimal]))?
        } else {
            (!has_zealot).then(|| solution.clone())
        };
        // Two roundings of one number would only puzzle.
        let no_zealot_energy =
            at_zero.or(baseline.as_ref().map(|baseline| baseline.minimum_energy));
        let no_zealot_miss = solution.misses.get(beliefs.len()).copied();
        let no_zealot_miss =
            no_zealot_miss.or(baseline.as_ref().and_then(|baseline| baseline.minimum_miss));
        solution.accuracy =
            baseline.iter().fold(solution.accuracy, |worst, other| worst.worst(other.accuracy));
        let row = |(index, belief): (usize, &Belief)| Row {
            belief: if let Belief::Fixed(belief) = *belief {
                belief
            } else {
                solution.optimal_belief
            },
            energy: solution.energies[index],
            miss: solution.misses.get(index).copied(),
            length: solution.lengths.get(index).copied(),
        };
        let rows = beliefs.iter().enumerate().map(row).collect();
        let no_zealot_length = baseline.and_then(|baseline| baseline.lengths.first().copied());
        drop(solver);
        Ok(Box::new(Answer {
            task,
            has_lengths: self.length,
            solution,
            no_zealot_energy,
            no_zealot_miss,
            no_zealot_length,
            rows,
        }))
    }
}

fn check_plot(task: &Task) -> Result<()> {
    ensure!(
        !task.influenced.is_empty(),
        "`plot` needs `influenced`: with no zealot there is no belief to vary"
    );
    Ok(())
}

impl Answer {
    fn has_budget(&self) -> bool {
        self.task.model.budget.is_some()
    }

    /// What the zealot changes: the miss under a budget, and else the energy.
    fn outcome(row: &Row) -> f64 {
        row.miss.unwrap_or(row.energy)
    }

    fn no_zealot_outcome(&self) -> Option<f64> {
        self.no_zealot_miss.or(self.no_zealot_energy)
    }

    /// The outcome about the optimal belief and through the `points`, as far as the target can be reached.
    fn curve(&self, solver: &Solver<'_>, points: &[Point]) -> Result<Vec<Point>> {
        let (turn, is_parabola) = (self.solution.optimal_belief, self.solution.has_parabola());
        let reach = points
            .iter()
            .map(|point| 1.1 * (point.0 - turn).abs())
            .fold(1.5 * turn.abs(), f64::max);
        let (reach, side) =
            (if reach > 0.0 { reach } else { 1.0 }, if is_parabola { 60 } else { 24 });
        // From the middle out, so that a belief that is out of reach rules out all beyond it.
        let steps = (-side..=side).sorted_by_key(|step: &i32| step.abs());
        let mut beliefs =
            steps.map(|step| turn + reach * f64::from(step) / f64::from(side)).collect_vec();
        let energies = loop {
            if is_parabola {
                break beliefs.iter().map(|&belief| self.solution.curve(belief)).collect();
            }
            let request =
                Request::default().energies(beliefs.iter().copied().map(Belief::Fixed)).bare();
            match solver.solve(&self.task.influenced, &request) {
                Err(Error::Uncontrollable { obstacle, .. }) if beliefs.len() > 1 => {
                    let limit = obstacle
                        .belief
                        .filter(|_| self.task.model.within.is_some())
                        .map(|belief| belief - turn);
                    let count = beliefs.len();
                    beliefs
                        .retain(|belief| limit.is_some_and(|limit| (belief - turn) / limit < 1.0));
                    if beliefs.is_empty() || beliefs.len() == count {
                        beliefs = vec![turn];
                    }
                }
                solution if self.has_budget() => break solution?.misses,
                solution => break solution?.energies,
            }
        };
        // Near the edge of reach the energy shoots up, and would flatten all the rest.
        let highest = points
            .iter()
            .map(|point| point.1)
            .chain(self.no_zealot_energy)
            .fold(self.solution.minimum_energy, f64::max);
        let is_shown = |point: &Point| {
            is_parabola || self.has_budget() || highest == 0.0 || point.1 <= 4.0 * highest
        };
        Ok(beliefs
            .into_iter()
            .zip(energies)
            .filter(is_shown)
            .chain(points.iter().copied())
            .sorted_by(|a, b| a.0.total_cmp(&b.0))
            .collect())
    }
}

impl Report for Answer {
    fn plot(&self) -> Result<String> {
        check_plot(&self.task)?;
        let points: Vec<_> = self.rows.iter().map(|row| (row.belief, Self::outcome(row))).collect();
        let curve = self.curve(&self.task.solver()?, &points)?;
        let quantity = if self.has_budget() { plots::MISS } else { plots::ENERGY };
        Ok(plots::by_belief(
            quantity,
            curve,
            self.solution.optimal_belief,
            self.no_zealot_outcome(),
            points,
        ))
    }

    fn table(&self) -> Result<Table<'_>> {
        let cells = |row: &Row| {
            [row.belief, row.energy]
                .into_iter()
                .chain(row.miss)
                .chain(row.length)
                .map(Cell::Number)
                .collect()
        };
        let header = ["belief", "energy"]
            .into_iter()
            .chain(self.has_budget().then_some("miss"))
            .chain(self.has_lengths.then_some("length"));
        Ok(Table::new(header, self.rows.iter().map(cells)))
    }

    fn text(&self, spelling: Spelling) -> String {
        let (Solution { parabola, optimal_belief, minimum_energy, accuracy, .. }, baseline) =
            (&self.solution, self.no_zealot_energy);
        let mut facts = self.task.facts();
        facts.push(no_zealot_fact(baseline));
        facts.extend(self.no_zealot_miss.map(|miss| ("No-zealot miss", rounded(miss))));
        facts.extend(self.no_zealot_length.map(|length| ("No-zealot length", rounded(length))));
        if !self.task.influenced.is_empty() {
            let Parabola { e0, e1, e2 } = *parabola;
            let sign = if e1 < 0.0 { '-' } else { '+' };
            let formula =
                format!("{} {sign} {} z + {} z²", rounded(e0), rounded(e1.abs()), rounded(e2));
            facts.extend(self.solution.has_parabola().then_some(("Energy at belief z", formula)));
            facts.push(("Optimal belief", rounded(*optimal_belief)));
            facts.extend(self.solution.minimum_miss.map(|miss| ("Minimum miss", rounded(miss))));
            let label = if self.has_budget() { "Its energy" } else { "Minimum energy" };
            facts.push((label, rounded(*minimum_energy)));
        }
        let facts = summary::facts(facts.into_iter().chain([summary::accuracy_line(*accuracy)]));
        if self.rows.is_empty() {
            return facts;
        }
        let header = ["Belief", "Energy"].into_iter().chain(self.has_budget().then_some("Miss"));
        let header =
            header.chain(["Against no zealot"]).chain(self.has_lengths.then_some("Length"));
        let cells = |row: &Row| {
            let numbers = [row.belief, row.energy].into_iter().chain(row.miss).map(rounded);
            let against = comparison(Self::outcome(row), self.no_zealot_outcome());
            numbers.chain([against]).chain(row.length.map(rounded)).collect()
        };
        facts
            + &summary::table(
                &header.collect_vec(),
                self.rows.iter().map(cells),
                usize::MAX,
                spelling,
            )
    }

    fn data(&self) -> Data<'_> {
        let (solution, Parabola { e0, e1, e2 }) = (&self.solution, self.solution.parabola);
        let row = |row: &Row| {
            let others = Data::if_any([("miss", row.miss), ("length", row.length)]);
            record! { "belief": row.belief, "energy": row.energy, ..others }
        };
        record! {
            "parabola": solution.has_parabola().then(|| record! { "e0": e0, "e1": e1, "e2": e2 }),
            "no_zealot_energy": self.no_zealot_energy,
            "optimal_belief": (!self.task.influenced.is_empty()).then_some(solution.optimal_belief),
            "minimum_energy": solution.minimum_energy,
            "no_zealot_miss": self.no_zealot_miss,
            "minimum_miss": solution.minimum_miss,
            "beliefs": self.rows.iter().map(row).collect::<Data<'_>>(),
            ..Data::if_any([("no_zealot_length", self.no_zealot_length)]),
            ..solution.accuracy.into(),
            ..self.task.data(),
        }
    }
}
