//! Whom the zealot should influence, to help or to hinder the most.

use std::sync::Arc;

use zealot_core::influence::{Candidate, Goal, Ranker, Search};
use zealot_core::{Accuracy, Belief, Request};
use zealot_options::{Spelling, choices, message, options, rounded};

use super::shared::{
    SHOWN, comparison, mention_rank, no_zealot_fact, search_words, without_zealot,
};
use super::{Form, Question};
use crate::advice::{Asked, advised};
use crate::error::{Error, Result};
use crate::input::{HeldBelief, Influence, Input, ModelOptions, Task};
use crate::observer::Observer;
use crate::plots::{self, SvgPath};
use crate::report::{Cell, Data, Report, Table};
use crate::summary::{self, list};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Aim {
    #[default]
    Help,
    Hinder,
}

choices!(Aim, [("help", Self::Help), ("hinder", Self::Hinder)]);

options! {
    pub struct Rank in "" {
        /// Whether the zealot wants control to cost the least, or the most
        goal: Aim = "help", shown "GOAL";
        /// The zealot's belief: one number, or optimal for each set's own [default: optimal to help,
        /// minus the consensus to hinder]
        belief: Option<HeldBelief>, shown "Z";
        /// Find the best set of this many nodes
        size: usize = "1", shown "R";
        /// Draw the network, coloured by the energy with each node influenced
        plot: Option<SvgPath>, shown "FILE.svg";
    }
    with {
        model: ModelOptions;
    }
}

impl Question for Rank {
    fn ask(&self, input: Arc<Input>, _: Form, observer: &Observer) -> Result<Box<dyn Report>> {
        let task = self.model.task(input, &Influence::default(), observer)?;
        let is_optimal =
            self.belief.map_or(self.goal == Aim::Help, |belief| belief.0 == Belief::Optimal);
        advised(task, Asked::Ranking { is_optimal }, &|task| self.report(task))
    }

    fn plot(&self) -> Option<&SvgPath> {
        self.plot.as_ref()
    }
}

impl Rank {
    fn report(&self, task: Task) -> Result<Box<dyn Report>> {
        let (network, solver) = (&task.input.network, task.open_solver()?);
        if !(1..=network.node_count()).contains(&self.size) {
            let expected = message!("expected 1 to {}, got {}", network.node_count(), self.size);
            return Err(Error::argument("size", expected));
        }
        self.plot.iter().try_for_each(|_| plots::check_drawable(network))?;
        let (goal, word, usual) = match self.goal {
            Aim::Help => (Goal::Help, "help", Belief::Optimal),
            Aim::Hinder => (Goal::Hinder, "hinder", Belief::Fixed(0.0 - task.aim())),
        };
        let belief = self.belief.map_or(usual, |belief| belief.0);
        let ranker = Ranker::new(&solver, belief, goal)?;
        let (singles, (best, search)) = (ranker.nodes().to_vec(), ranker.best_set(self.size)?);
        let out_of_reach = ranker.out_of_reach();
        let baseline = without_zealot(&task, &solver, &Request::default())?;
        mention_rank(
            &task,
            baseline
                .as_ref()
                .filter(|_| out_of_reach.is_empty() && !task.is_in_rounds())
                .and_then(|baseline| baseline.rank),
        );
        if !out_of_reach.is_empty() {
            task.notice(message!(
                "the target is out of reach if the zealot pulls on one of {}; with {} they would be ranked too",
                task.named(&out_of_reach),
                message!(if task.model.within.is_some() { "a larger miss" } else { "enough `within`" })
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
    fn ranked(&self) -> impl ExactSizeIterator<Item = (usize, usize, &Candidate)> {
        self.singles.iter().enumerate().map(|(index, single)| (index + 1, single.nodes[0], single))
    }

    fn members(&self) -> String {
        list(self.task.input.names(&self.best.nodes))
    }
}

impl Report for Answer {
    fn text(&self, spelling: Spelling) -> String {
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
        facts.push(summary::accuracy_line(self.accuracy));
        let rows = self.ranked().map(|(rank, node, single)| {
            let against = comparison(single.energy, *baseline);
            vec![
                rank.to_string(),
                task.input.network.name(node).into(),
                rounded(single.belief),
                rounded(single.energy),
                against,
            ]
        });
        let header = ["Rank", "Node", "Belief", "Energy", "Against no zealot"];
        summary::facts(facts) + &summary::table(&header, rows, SHOWN, spelling)
    }

    fn data(&self) -> Data<'_> {
        let rows = self.ranked().map(|(rank, node, single)| {
            record! { "rank": rank, "node": Data::Node(node), "belief": single.belief, "energy": single.energy }
        });
        record! {
            "goal": self.goal,
            "no_zealot_energy": self.baseline,
            "best_set": record! {
                "nodes": Data::nodes(&self.best.nodes),
                "belief": self.best.belief,
                "energy": self.best.energy,
                "search": search_words(self.search).0,
            },
            "ranking": rows.collect::<Data<'_>>(),
            "out_of_reach": Data::nodes(&self.out_of_reach),
            ..self.accuracy.into(),
            ..self.task.data(),
        }
    }

    fn table(&self) -> Result<Table<'_>> {
        if self.best.nodes.len() > 1 {
            let template = "the best set is {} ({}); the rows are single nodes";
            self.task.notice(message!(template, self.members(), search_words(self.search).0));
        }
        let rows = self.ranked().map(|(rank, node, single)| {
            vec![
                Cell::Count(rank),
                Cell::Node(node),
                Cell::Number(single.belief),
                Cell::Number(single.energy),
            ]
        });
        Ok(Table::new(["rank", "node", "belief", "energy"], rows))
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
