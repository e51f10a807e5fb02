//! `zealot trajectory`

use std::path::PathBuf;

use anyhow::{Result, ensure};
use itertools::Itertools;
use serde_json::{Value, json};
use zealot_core::{Belief, Request};

use super::shared::{SHOWN, held_belief, mention_rank};
use crate::input::{Influence, ModelOptions, Source, Task, belief};
use crate::output::{self, Format, Output, exact, inert, rounded};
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
    /// With --format csv, list each driver's share of the energy and not the path
    #[arg(long)]
    shares: bool,
    /// Draw the opinions, the signals and the shares
    #[arg(long, value_name = "FILE.svg", value_parser = plots::path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    source: Source,
}

impl Trajectory {
    pub(crate) fn run(&self) -> Result<()> {
        let task = self.model.task(&self.source, &self.influence)?;
        ensure!(
            self.samples.is_none() || !task.is_in_rounds(),
            "--samples is for continuous time; under conformity every round is given"
        );
        let (belief, solver) = (held_belief(&task, self.belief), task.solver()?);
        let is_only_drawn = self.plot.is_some() && self.output.format == Format::Text;
        let usual = if is_only_drawn { 500 } else { Request::LENGTH_SAMPLES };
        let mut path =
            solver.trajectory(&task.influenced, belief, self.samples.unwrap_or(usual))?;
        mention_rank(&task, path.rank);
        let measured = self
            .length
            .then(|| solver.solve(&task.influenced, &Request::default().lengths([belief]).bare()))
            .transpose()?;
        path.accuracy =
            measured.iter().fold(path.accuracy, |worst, other| worst.worst(other.accuracy));
        let length = measured.map(|solution| solution.lengths[0]);
        let shares = path
            .driver_energies
            .iter()
            .map(|part| if path.energy > 0.0 { part / path.energy } else { 0.0 })
            .collect_vec();
        if let Some(file) = &self.plot {
            plots::trajectory(file, &task, &path, &shares)?;
        }

        let drivers = || {
            itertools::izip!(task.input.names(&task.model.drivers), &path.driver_energies, &shares)
        };
        let belief = (!task.influenced.is_empty()).then_some(path.belief);
        match self.output.format {
            Format::Csv if self.shares => output::csv(
                ["driver", "energy", "share"],
                drivers()
                    .map(|(name, &energy, &share)| vec![inert(&name), exact(energy), exact(share)]),
            ),
            Format::Csv => path_rows(&task, &path),
            Format::Json => {
                let network = &task.input.network;
                let answers = json!({
                    "belief": belief,
                    "energy": path.energy,
                    "length": length,
                    "drivers": drivers().map(|(name, energy, share)| json!({ "node": name, "energy": energy, "share": share })).collect::<Value>(),
                    "nodes": (0..network.node_count()).map(|node| network.name(node)).collect::<Value>(),
                    "times": path.times,
                    "states": path.states,
                    "signals": path.signals,
                });
                output::json([answers, output::accuracy_json(path.accuracy), task.to_json()])
            }
            Format::Text => {
                let peak = path
                    .states
                    .iter()
                    .flatten()
                    .copied()
                    .minmax()
                    .into_option()
                    .unwrap_or_default();
                let mut facts = task.facts();
                facts.extend(belief.map(|belief| ("Belief", rounded(belief))));
                facts.push(("Energy", rounded(path.energy)));
                facts.extend(length.map(|length| ("Length", rounded(length))));
                facts.push((
                    "Opinions",
                    format!(
                        "{} to {} at {} times, which --format csv lists",
                        rounded(peak.0),
                        rounded(peak.1),
                        path.times.len()
                    ),
                ));
                output::facts(facts.into_iter().chain([output::accuracy_line(path.accuracy)]))?;
                let by_share = drivers().sorted_by(|a, b| b.1.total_cmp(a.1));
                let cells = by_share.map(|(name, &energy, share)| {
                    vec![name.into(), rounded(energy), format!("{:.2}%", 100.0 * share)]
                });
                output::table(&["Driver", "Energy", "Share"], cells, SHOWN)
            }
        }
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
