//! `zealot rank`

use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use zealot_core::influence::{Candidate, Goal, Ranker};
use zealot_core::{Belief, Request};

use super::shared::{
    SHOWN, comparison, mention_rank, no_zealot_fact, search_words, without_zealot,
};
use crate::input::{Influence, ModelOptions, Source, belief};
use crate::output::{self, Format, Output, exact, inert, list, notice, rounded};
use crate::plots;

#[derive(Debug, Clone, Copy, PartialEq, clap::ValueEnum)]
enum Aim {
    Help,
    Hinder,
}

#[derive(Debug, clap::Args)]
pub(crate) struct Rank {
    /// Whether the zealot wants control to cost the least, or the most
    #[arg(long, value_enum, default_value_t = Aim::Help)]
    goal: Aim,
    /// The zealot's belief: one number, or optimal for each set's own [default: optimal to help,
    /// minus the consensus to hinder]
    #[arg(long, value_name = "Z", allow_hyphen_values = true, value_parser = belief)]
    belief: Option<Belief>,
    /// Find the best set of this many nodes
    #[arg(long, value_name = "R", default_value_t = 1, allow_hyphen_values = true)]
    size: usize,
    /// Draw the network, coloured by the energy with each node influenced
    #[arg(long, value_name = "FILE.svg", value_parser = plots::path)]
    plot: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    source: Source,
}

impl Rank {
    pub(crate) fn run(&self) -> Result<()> {
        let task = self.model.task(&self.source, &Influence::default())?;
        let (network, solver) = (&task.input.network, task.open_solver()?);
        anyhow::ensure!(
            (1..=network.node_count()).contains(&self.size),
            "--size: expected 1 to {}, got {}",
            network.node_count(),
            self.size
        );
        self.plot.iter().try_for_each(|_| plots::check_drawable(network))?;
        let (goal, word, usual) = match self.goal {
            Aim::Help => (Goal::Help, "help", Belief::Optimal),
            Aim::Hinder => (Goal::Hinder, "hinder", Belief::Fixed(0.0 - task.aim())),
        };
        let belief = self.belief.unwrap_or(usual);
        let ranker = Ranker::new(&solver, belief, goal)?;
        let (singles, (best, search)) = (ranker.nodes(), ranker.best_set(self.size)?);
        let out_of_reach = ranker.out_of_reach();
        let baseline = without_zealot(&solver, &Request::default())?;
        mention_rank(
            &task,
            baseline
                .as_ref()
                .filter(|_| out_of_reach.is_empty() && !task.is_in_rounds())
                .and_then(|baseline| baseline.rank),
        );
        if !out_of_reach.is_empty() {
            notice(format_args!(
                "the target is out of reach if the zealot pulls on one of {}; with enough --within they would be ranked too",
                task.named(&out_of_reach)
            ));
        }
        let accuracies = singles
            .iter()
            .map(|single| single.accuracy)
            .chain(baseline.iter().map(|baseline| baseline.accuracy));
        let (accuracy, baseline) = (
            accuracies.fold(best.accuracy, |worst, other| worst.worst(other)),
            baseline.map(|baseline| baseline.minimum_energy),
        );
        if let Some(file) = &self.plot {
            let mut energies = vec![None; network.node_count()];
            singles.iter().for_each(|single| energies[single.nodes[0]] = Some(single.energy));
            let drivers = &task.model.drivers;
            let marked = [("best set", &best.nodes[..]), ("drivers", drivers)];
            let marked = &marked[..if drivers.len() < network.node_count() { 2 } else { 1 }];
            let title = "The energy with each node influenced";
            plots::network(file, network, &energies, "energy $E$", "out of reach", marked, title)?;
        }
        let (method, assurance) = search_words(search);
        let members = list(task.input.names(&best.nodes));
        let ranked = || {
            singles.iter().enumerate().map(|(index, single): (usize, &Candidate)| {
                (index + 1, network.name(single.nodes[0]), single)
            })
        };
        match self.output.format {
            Format::Csv => {
                if self.size > 1 {
                    notice(format_args!(
                        "the best set is {members} ({method}); the rows are single nodes"
                    ));
                }
                let rows = ranked().map(|(rank, name, single)| {
                    vec![rank.to_string(), inert(&name), exact(single.belief), exact(single.energy)]
                });
                output::csv(["rank", "node", "belief", "energy"], rows)
            }
            Format::Json => {
                let rows = ranked().map(|(rank, name, single)| json!({ "rank": rank, "node": name, "belief": single.belief, "energy": single.energy }));
                let answers = json!({
                    "goal": word,
                    "no_zealot_energy": baseline,
                    "best_set": { "nodes": task.input.names(&best.nodes).collect::<Value>(), "belief": best.belief, "energy": best.energy, "search": method },
                    "ranking": rows.collect::<Value>(),
                    "out_of_reach": task.input.names(&out_of_reach).collect::<Value>(),
                });
                output::json([answers, output::accuracy_json(accuracy), task.to_json()])
            }
            Format::Text => {
                let held = if let Belief::Fixed(belief) = belief {
                    format!("the belief {}", rounded(belief))
                } else {
                    "each set's optimal belief".into()
                };
                output::facts(
                    task.facts()
                        .into_iter()
                        .chain([
                            ("Goal", format!("{word}, with {held}")),
                            no_zealot_fact(baseline),
                            ("Best set", members),
                            (
                                "Its energy",
                                format!(
                                    "{} at the belief {}",
                                    rounded(best.energy),
                                    rounded(best.belief)
                                ),
                            ),
                            ("Search", format!("{method}: {assurance}")),
                        ])
                        .chain(
                            (!out_of_reach.is_empty())
                                .then(|| ("Out of reach", task.named(&out_of_reach))),
                        )
                        .chain([output::accuracy_line(accuracy)]),
                )?;
                let rows = ranked().map(|(rank, name, single)| {
                    vec![
                        rank.to_string(),
                        name.into(),
                        rounded(single.belief),
                        rounded(single.energy),
                        comparison(single.energy, baseline),
                    ]
                });
                output::table(
                    &["Rank", "Node", "Belief", "Energy", "Against no zealot"],
                    rows,
                    SHOWN,
                )
            }
        }
    }
}
