//! `zealot rank`

use std::borrow::Cow;
use std::path::PathBuf;

use anyhow::Result;
use serde_json::{Value, json};
use zealot_core::influence::{Candidate, Goal, Ranker, Search};
use zealot_core::{Accuracy, Belief, Request};

use super::shared::{
    SHOWN, comparison, mention_rank, no_zealot_fact, search_words, without_zealot,
};
use crate::advice::{Asked, advised};
use crate::input::{Influence, ModelOptions, Source, Task, belief};
use crate::output::{self, Output, Report, exact, inert, list, notice, rounded};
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
    pub(super) plot: Option<PathBuf>,
    #[command(flatten)]
    pub(super) output: Output,
    #[command(flatten)]
    model: ModelOptions,
    #[command(flatten)]
    pub(super) source: Source,
}

impl Rank {
    pub(super) fn answer(&self) -> Result<Box<dyn Report>> {
        let task = self.model.task(&self.source, &Influence::default())?;
        let is_optimal =
            self.belief.map_or(self.goal == Aim::Help, |belief| belief == Belief::Optimal);
        advised(task, Asked::Ranking { is_optimal }, &|task| self.report(task))
    }

    fn report(&self, task: Task) -> Result<Box<dyn Report>> {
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
        let (singles, (best, search)) = (ranker.nodes().to_vec(), ranker.best_set(self.size)?);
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
                "the target is out of reach if the zealot pulls on one of {}; {} they would be ranked too",
                task.named(&out_of_reach),
                if task.model.within.is_some() {
                    "with a larger miss"
                } else {
                    "with enough --within"
                }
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
        drop(ranker);
        drop(solver);
        Ok(Box::new(Answer {
            task,
            goal: word,
            belief,
            singles,
            best,
            search,
            out_of_reach,
            baseline,
            accuracy,
        }))
    }
}

struct Answer {
    task: Task,
    goal: &'static str,
    belief: Belief,
    singles: Vec<Candidate>,
    best: Candidate,
    search: Search,
    out_of_reach: Vec<usize>,
    baseline: Option<f64>,
    accuracy: Accuracy,
}

impl Answer {
    fn ranked(&self) -> impl ExactSizeIterator<Item = (usize, Cow<'_, str>, &Candidate)> {
        let singles = self.singles.iter().enumerate();
        singles.map(|(index, single)| {
            (index + 1, self.task.input.network.name(single.nodes[0]), single)
        })
    }

    fn members(&self) -> String {
        list(self.task.input.names(&self.best.nodes))
    }
}

impl Report for Answer {
    fn text(&self) -> String {
        let (Self { task, goal, best, out_of_reach, baseline, .. }, (method, assurance)) =
            (self, search_words(self.search));
        let held = match self.belief {
            Belief::Fixed(belief) => format!("the belief {}", rounded(belief)),
            _ => "each set's optimal belief".into(),
        };
        let mut facts = task.facts();
        facts.extend([
            ("Goal", format!("{goal}, with {held}")),
            no_zealot_fact(*baseline),
            ("Best set", self.members()),
            (
                "Its energy",
                format!("{} at the belief {}", rounded(best.energy), rounded(best.belief)),
            ),
            ("Search", format!("{method}: {assurance}")),
        ]);
        facts
            .extend((!out_of_reach.is_empty()).then(|| ("Out of reach", task.named(out_of_reach))));
        facts.push(output::accuracy_line(self.accuracy));
        let rows = self.ranked().map(|(rank, name, single)| {
            let against = comparison(single.energy, *baseline);
            vec![
                rank.to_string(),
                name.into(),
                rounded(single.belief),
                rounded(single.energy),
                against,
            ]
        });
        let header = ["Rank", "Node", "Belief", "Energy", "Against no zealot"];
        output::facts(facts) + &output::table(&header, rows, SHOWN)
    }

    fn json(&self) -> Value {
        let Self { task, best, .. } = self;
        let rows = self.ranked().map(|(rank, name, single)| {
            json!({ "rank": rank, "node": name, "belief": single.belief, "energy": single.energy })
        });
        let answers = json!({
            "goal": self.goal,
            "no_zealot_energy": self.baseline,
            "best_set": {
                "nodes": task.input.names(&best.nodes).collect::<Value>(),
                "belief": best.belief,
                "energy": best.energy,
                "search": search_words(self.search).0,
            },
            "ranking": rows.collect::<Value>(),
            "out_of_reach": task.input.names(&self.out_of_reach).collect::<Value>(),
        });
        output::json([answers, output::accuracy_json(self.accuracy), task.to_json()])
    }

    fn print_csv(&self) -> Result<()> {
        if self.best.nodes.len() > 1 {
            let (members, method) = (self.members(), search_words(self.search).0);
            notice(format_args!("the best set is {members} ({method}); the rows are single nodes"));
        }
        let rows = self.ranked().map(|(rank, name, single)| {
            vec![rank.to_string(), inert(&name), exact(single.belief), exact(single.energy)]
        });
        output::csv(["rank", "node", "belief", "energy"], rows)
    }

    fn plot(&self) -> Result<String> {
        let (network, drivers) = (&self.task.input.network, &self.task.model.drivers);
        let mut energies = vec![None; network.node_count()];
        self.singles.iter().for_each(|single| energies[single.nodes[0]] = Some(single.energy));
        let marked = [("best set", &self.best.nodes[..]), ("drivers", drivers)];
        let marked = &marked[..if drivers.len() < network.node_count() { 2 } else { 1 }];
        let title = "The energy with each node influenced";
        plots::network(network, &energies, "energy $E$", "out of reach", marked, title)
    }
}
