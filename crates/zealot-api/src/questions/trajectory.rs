//! The opinions and signals over time, and each driver's share of the energy.

use std::sync::Arc;

use itertools::Itertools;
use zealot_core::{Belief, FinalOpinions, Model, Request, Settings};
use zealot_options::{Spelling, message, options, rounded};

use super::shared::{SHOWN, held_belief, mention_rank};
use super::{Form, Question};
use crate::advice::{Asked, advised};
use crate::error::Result;
use crate::input::{Budget, HeldBelief, Influence, Input, ModelOptions, Task};
use crate::observer::Observer;
use crate::plots::{self, SvgPath};
use crate::report::{Cell, Data, Report, Table};
use crate::summary;

options! {
    pub struct Trajectory in "" {
        /// The zealot's belief: one number, or optimal
        belief: Option<HeldBelief>, shown "Z";
        /// The number of even times [default: 100, 500 for a plot alone, or every round]
        samples: Option<usize>, shown "N";
        /// Also give the length of the trajectory
        length: bool;
        /// Draw the opinions, the signals and the shares
        plot: Option<SvgPath>, shown "FILE.svg";
    }
    with {
        influence: Influence;
        budget: Budget;
        model: ModelOptions;
    }
}

impl Question for Trajectory {
    fn ask(&self, input: Arc<Input>, form: Form, observer: &Observer) -> Result<Box<dyn Report>> {
        let mut task =
            self.budget.on(self.model.task_with_any_drivers(input, &self.influence, observer)?);
        if task.model.drivers.is_empty() {
            let Model { within, budget, .. } = &mut task.model;
            if within.take().or(budget.replace(0.0)).is_some() {
                task.notice(message!(
                    "with no driver, an allowed miss or a budget changes nothing"
                ));
            }
        }
        let belief = held_belief(&task, self.belief);
        advised(task, Asked::Energy, &|task| self.report(task, belief, form))
    }

    fn plot(&self) -> Option<&SvgPath> {
        self.plot.as_ref()
    }
}

impl Trajectory {
    /// Those that were asked for, or else the usual number as far as a path can hold them.
    fn samples(&self, task: &Task, form: Form) -> usize {
        let is_only_drawn = self.plot.is_some() && form == Form::Text;
        let usual = if is_only_drawn { 500 } else { Request::LENGTH_SAMPLES };
        let usual = task.rounds().map_or(usual, |rounds| rounds.saturating_add(1));
        let most = (Settings::MAX_PATH_VALUES as usize / task.input.network.node_count()).max(2);
        if self.samples.is_none() && usual > most {
            task.notice(message!("the path is given at {} times, as no more can be held", most));
        }
        self.samples.unwrap_or(usual.min(most))
    }

    fn report(&self, task: Task, belief: Belief, form: Form) -> Result<Box<dyn Report>> {
        let (solver, samples) = (task.solver()?, self.samples(&task, form));
        let mut path = solver.sampled_trajectory(&task.influenced, belief, samples)?;
        mention_rank(&task, path.rank);
        let measured = self
            .length
            .then(|| solver.solve(&task.influenced, &Request::default().lengths([belief]).bare()))
            .transpose()?;
        let alone = || solver.solve(&[], &Request::default().energies([Belief::Fixed(0.0)]).bare());
        let baseline = path.miss.map(|_| alone()).transpose()?;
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
        }))
    }
}

struct Answer {
    task: Task,
    path: zealot_core::Trajectory,
    length: Option<f64>,
    no_zealot_miss: Option<f64>,
    shares: Vec<f64>,
}

impl Answer {
    /// Each one's node, energy and share.
    fn drivers(&self) -> impl Iterator<Item = (&usize, &f64, &f64)> {
        itertools::izip!(&self.task.model.drivers, &self.path.driver_energies, &self.shares)
    }

    fn belief(&self) -> Option<f64> {
        (!self.task.influenced.is_empty()).then_some(self.path.belief)
    }
}

/// Without the digits that an absolute error leaves open.
fn known_digits(value: f64, error: f64) -> String {
    let decimals = (value.abs() / error).log10().clamp(0.0, 9.0) as usize;
    rounded(format!("{value:.decimals$e}").parse().unwrap_or(value))
}

impl Report for Answer {
    fn text(&self, spelling: Spelling) -> String {
        let Self { task, path, length, .. } = self;
        let (least, most) =
            path.states.iter().flatten().copied().minmax().into_option().unwrap_or_default();
        let (least, most, times) = (rounded(least), rounded(most), path.times.len());
        let mut facts = task.facts();
        facts.extend(self.belief().map(|belief| ("Belief", rounded(belief))));
        let has_drivers = !task.model.drivers.is_empty();
        facts.extend(has_drivers.then(|| ("Energy", rounded(path.energy))));
        facts.extend(path.miss.map(|miss| ("Miss", rounded(miss))));
        facts.extend(self.no_zealot_miss.map(|miss| ("No-zealot miss", rounded(miss))));
        facts.extend(length.map(|length| ("Length", rounded(length))));
        facts.push((
            "Opinions",
            message!("{} to {} at {} times, which `format csv` lists", least, most, times)
                .spelt(spelling),
        ));
        let FinalOpinions { mean, deviation, miss, error, .. } = path.final_opinions;
        let [mean, deviation, miss] = [mean, deviation, miss].map(|x| known_digits(x, error));
        facts.push(("At the end", format!("mean {mean}, deviation {deviation}, miss {miss}")));
        facts.push(summary::accuracy_line(path.accuracy));
        if !has_drivers {
            return summary::facts(facts);
        }
        let by_share = self.drivers().sorted_by(|a, b| b.1.total_cmp(a.1));
        let cells = by_share.map(|(&node, &energy, share)| {
            vec![
                task.input.network.name(node).into(),
                rounded(energy),
                format!("{:.2}%", 100.0 * share),
            ]
        });
        summary::facts(facts)
            + &summary::table(&["Driver", "Energy", "Share"], cells, SHOWN, spelling)
    }

    fn data(&self) -> Data<'_> {
        let Self { task, path, .. } = self;
        let FinalOpinions { mean, deviation, miss, error, .. } = path.final_opinions;
        let driver = |(&node, &energy, &share): (&usize, &f64, &f64)| {
            record! { "node": Data::Node(node), "energy": energy, "share": share }
        };
        record! {
            "belief": self.belief(),
            "energy": path.energy,
            "miss": path.miss,
            "no_zealot_miss": self.no_zealot_miss,
            "length": self.length,
            "final": record! { "mean": mean, "deviation": deviation, "miss": miss, "error": error },
            "drivers": self.drivers().map(driver).collect::<Data<'_>>(),
            "nodes": (0..task.input.network.node_count()).map(Data::Node).collect::<Data<'_>>(),
            "times": Data::Vector(&path.times),
            "states": Data::Matrix(&path.states),
            "signals": Data::Matrix(&path.signals),
            ..path.accuracy.into(),
            ..task.data(),
        }
    }

    fn table(&self) -> Result<Table<'_>> {
        let Self { task: Task { input, model, .. }, path, .. } = self;
        let opinions =
            (0..input.network.node_count()).map(|node| format!("x_{}", input.network.name(node)));
        let signals = input.names(&model.drivers).map(|name| format!("u_{name}"));
        let row = |(index, (time, state)): (usize, (&f64, &Vec<f64>))| {
            let signal = |driver| {
                path.signals
                    .get(index)
                    .map_or(Cell::Empty, |all: &Vec<f64>| Cell::Number(all[driver]))
            };
            let numbers = [time].into_iter().chain(state).copied().map(Cell::Number);
            numbers.chain((0..model.drivers.len()).map(signal)).collect()
        };
        let header = ["time".into()].into_iter().chain(opinions).chain(signals);
        Ok(Table::new(header, path.times.iter().zip(&path.states).enumerate().map(row)))
    }

    fn shares(&self) -> Option<Table<'_>> {
        let cells = |(&node, &energy, &share)| {
            vec![Cell::Node(node), Cell::Number(energy), Cell::Number(share)]
        };
        Some(Table::new(["driver", "energy", "share"], self.drivers().map(cells)))
    }

    fn plot(&self) -> Result<String> {
        Ok(plots::trajectory(&self.task, &self.path, &self.shares))
    }
}
