//! `zealot trajectory`

use std::borrow::Cow;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use itertools::Itertools;
use serde_json::{Value, json};
use zealot_core::{Belief, Request};

use super::shared::{SHOWN, held_belief, mention_rank};
use crate::advice::{Asked, advised};
use crate::input::{Budget, Influence, ModelOptions, Source, Task, belief};
use crate::output::{self, Format, Output, Report, exact, inert, rounded};
use crate::plots;

#[derive(Debug, clap::Args)]
pub(crate) struct Trajectory {
    #[command(flatten)]
    influence: Influence,
    /// The zealot's belief: one number, or optimal
    #[arg(long, value_name = "Z", allow_hyphen_values = true, value_parser = belief)]
    belief: Option<Belief>,
    /// The number of even times in continuous time [default: 100, or 500 for a plot alone]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    samples: Option<usize>,
    /// Also give the length of the trajectory
    #[arg(long)]
    length: bool,
    #[command(flatten)]
    budget: Budget,
    /// With --format csv, list each driver's share of the energy and not the path
    #[arg(long)]
    shares: bool,
    /// Draw the opinions, the signals and the shares
    #[arg(long, value_name = "FILE.svg", value_parser = plots::path)]
    pub(super) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) output: Output,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    pub(super) source: Source,
}

impl Trajectory {
    pub(super) fn answer(&self) -> Result<Box<dyn Report>> {
        let task = self.budget.on(self.model.task(&self.source, &self.influence)?);
        ensure!(
            self.samples.is_none() || !task.is_in_rounds(),
            "--samples is for continuous time; under conformity every round is given"
        );
        let belief = held_belief(&task, self.belief);
        advised(task, Asked::Energy, &|task| self.report(task, belief))
    }

    fn report(&self, task: Task, belief: Belief) -> Result<Box<dyn Report>> {
        let solver = task.solver()?;
        let is_only_drawn = self.plot.is_some() && self.output.format == Format::Text;
        let usual = if is_only_drawn { 500 } else { Request::LENGTH_SAMPLES };
        let mut path =
            solver.trajectory(&task.influenced, belief, self.samples.unwrap_or(usual))?;
        mention_rank(&task, path.rank);
        let measured = self
            .length
            .then(|| solver.solve(&task.influenced, &Request::default().lengths([belief]).bare()))
            .transpose()?;
        let alone = || solver.solve(&[], &Request::default().energies([Belief::Fixed(0.0)]).bare());
        let baseline = task.model.budget.map(|_| alone()).transpose()?;
        path.accuracy = measured
            .iter()
            .chain(&baseline)
            .fold(path.accuracy, |worst, other| worst.worst(other.accuracy));
        let length = measured.map(|solution| solution.lengths[0]);
        let shares = path
            .driver_energies
            .iter()
            .map(|part| if path.energy > 0.0 { part / path.energy } else { 0.0 })
            .collect_vec();
        drop(solver);
        Ok(Box::new(Answer {
            task,
            path,
            length,
            no_zealot_miss: baseline.map(|own| own.misses[0]),
            shares,
            lists_shares: self.shares,
        }))
    }
}

struct Answer {
    task: Task,
    path: zealot_core::Trajectory,
    length: Option<f64>,
    no_zealot_miss: Option<f64>,
    shares: Vec<f64>,
    lists_shares: bool,
}

impl Answer {
    /// Each one's name, energy and share.
    fn drivers(&self) -> impl Iterator<Item = (Cow<'_, str>, &f64, &f64)> {
        itertools::izip!(
            self.task.input.names(&self.task.model.drivers),
            &self.path.driver_energies,
            &self.shares
        )
    }

    fn belief(&self) -> Option<f64> {
        (!self.task.influenced.is_empty()).then_some(self.path.belief)
    }
}

impl Report for Answer {
    fn text(&self) -> String {
        let Self { task, path, length, .. } = self;
        let (least, most) =
            path.states.iter().flatten().copied().minmax().into_option().unwrap_or_default();
        let (least, most, times) = (rounded(least), rounded(most), path.times.len());
        let mut facts = task.facts();
        facts.extend(self.belief().map(|belief| ("Belief", rounded(belief))));
        facts.push(("Energy", rounded(path.energy)));
        facts.extend(path.miss.map(|miss| ("Miss", rounded(miss))));
        facts.extend(self.no_zealot_miss.map(|miss| ("No-zealot miss", rounded(miss))));
        facts.extend(length.map(|length| ("Length", rounded(length))));
        facts.push((
            "Opinions",
            format!("{least} to {most} at {times} times, which --format csv lists"),
        ));
        facts.push(output::accuracy_line(path.accuracy));
        let by_share = self.drivers().sorted_by(|a, b| b.1.total_cmp(a.1));
        let cells = by_share.map(|(name, &energy, share)| {
            vec![name.into(), rounded(energy), format!("{:.2}%", 100.0 * share)]
        });
        output::facts(facts) + &output::table(&["Driver", "Energy", "Share"], cells, SHOWN)
    }

    fn json(&self) -> Value {
        let (Self { task, path, length, .. }, network) = (self, &self.task.input.network);
        let driver =
            |(name, energy, share)| json!({ "node": name, "energy": energy, "share": share });
        let answers = json!({
            "belief": self.belief(),
            "energy": path.energy,
            "miss": path.miss,
            "no_zealot_miss": self.no_zealot_miss,
            "length": length,
            "drivers": self.drivers().map(driver).collect::<Value>(),
            "nodes": (0..network.node_count()).map(|node| network.name(node)).collect::<Value>(),
            "times": path.times,
            "states": path.states,
            "signals": path.signals,
        });
        output::json([answers, output::accuracy_json(path.accuracy), task.to_json()])
    }

    fn print_csv(&self) -> Result<()> {
        if !self.lists_shares {
            return path_rows(&self.task, &self.path);
        }
        let rows = self
            .drivers()
            .map(|(name, &energy, &share)| vec![inert(&name), exact(energy), exact(share)]);
        output::csv(["driver", "energy", "share"], rows)
    }

    fn plot(&self) -> Result<String> {
        Ok(plots::trajectory(&self.task, &self.path, &self.shares))
    }
}

fn path_rows(task: &Task, path: &zealot_core::Trajectory) -> Result<()> {
    let (network, drivers) = (&task.input.network, &task.model.drivers);
    let opinions = (0..network.node_count()).map(|node| format!("x_{}", network.name(node)));
    let header = ["time".into()]
        .into_iter()
        .chain(opinions)
        .chain(task.input.names(drivers).map(|name| format!("u_{name}")));
    let row = |(index, (&time, state)): (usize, (&f64, &Vec<f64>))| {
        let signals = (0..drivers.len()).map(|driver| {
            path.signals.get(index).map_or(String::new(), |signals| exact(signals[driver]))
        });
        [time].iter().chain(state).copied().map(exact).chain(signals).collect()
    };
    output::csv(header, path.times.iter().zip(&path.states).enumerate().map(row))
}
