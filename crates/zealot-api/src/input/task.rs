//! A control problem on a network, and how it is told back to the user.

use std::sync::Arc;

use itertools::Itertools;
use zealot_core::{Dynamics, Model, Rival, Settings, Solver, Target};
use zealot_options::{Message, rounded};

use super::campaign::TableLayouts;
use super::network::Input;
use crate::error::Result;
use crate::observer::Observer;
use crate::report::Data;
use crate::summary::list;

/// A summary names a set's nodes up to this many.
const NAMED: usize = 12;

#[derive(Clone)]
pub(crate) struct Task {
    pub(crate) input: Arc<Input>,
    pub(crate) model: Model,
    pub(crate) influenced: Vec<usize>,
    pub(crate) settings: Settings,
    pub(crate) observer: Observer,
    pub(super) tables: TableLayouts,
}

impl Task {
    pub(crate) fn notice(&self, message: Message) {
        self.observer.notice(message);
    }

    /// For questions about any influenced set, and not only the task's own.
    pub(crate) fn open_solver(&self) -> Result<Solver<'_>> {
        Ok(Solver::new(&self.input.network, self.model.clone(), self.settings.clone())?)
    }

    pub(crate) fn solver(&self) -> Result<Solver<'_>> {
        self.solver_with(&self.model.drivers)
    }

    pub(crate) fn solver_with(&self, drivers: &[usize]) -> Result<Solver<'_>> {
        let mut model = self.model.clone();
        model.drivers = drivers.to_vec();
        Ok(Solver::new(&self.input.network, model, self.settings.clone())?
            .expecting(&self.influenced)?)
    }

    /// The name of the dynamics, the horizon, and δ where it applies.
    fn time(&self) -> (&'static str, f64, Option<f64>) {
        match self.model.dynamics {
            Dynamics::Continuous { horizon, delta, .. } => ("continuous", horizon, Some(delta)),
            Dynamics::Conformity { rounds, .. } => ("conformity", rounds as f64, None),
            _ => unreachable!("the options make no other dynamics"),
        }
    }

    pub(crate) fn is_in_rounds(&self) -> bool {
        self.time().2.is_none()
    }

    pub(crate) fn rounds(&self) -> Option<usize> {
        self.is_in_rounds().then_some(self.time().1 as usize)
    }

    /// Whether the target must be met with no miss.
    pub(crate) fn is_exact(&self) -> bool {
        self.model.within.is_none_or(|miss| miss == 0.0) && self.model.budget.is_none()
    }

    /// The mean of the opinions that are aimed at.
    pub(crate) fn aim(&self) -> f64 {
        match &self.model.target {
            Target::Opinions(opinions) => {
                opinions.iter().map(|pair| pair.1).sum::<f64>() / opinions.len() as f64
            }
            _ => self.model.consensus,
        }
    }

    pub(crate) fn steered_count(&self) -> usize {
        match &self.model.target {
            Target::Opinions(opinions) => opinions.len(),
            Target::Nodes(nodes) => nodes.len(),
            Target::Mean => 1,
            _ => self.input.network.node_count(),
        }
    }

    /// The model as it was understood.
    pub(crate) fn data(&self) -> Data<'_> {
        let (network, model, (dynamics, horizon, delta)) =
            (&self.input.network, &self.model, self.time());
        let set = |nodes: &[usize]| {
            if nodes.len() == network.node_count() { "all".into() } else { Data::nodes(nodes) }
        };
        let by_node = |values: &Option<Vec<f64>>| match range(values.iter().flatten()) {
            (least, most) if least == most => least.into(),
            _ => Data::ByNode(values.iter().flatten().copied().enumerate().collect()),
        };
        let (steered, target) = match &model.target {
            Target::Opinions(opinions) => (
                set(&opinions.iter().map(|pair| pair.0).collect_vec()),
                Some(Data::ByNode(opinions.clone())),
            ),
            Target::Nodes(nodes) => (set(nodes), None),
            Target::Mean => ("mean".into(), None),
            _ => ("all".into(), None),
        };
        let rival = |rival: &Rival| record! { "nodes": set(&rival.nodes), "belief": rival.belief };
        record! { "model": record! {
            "layout": self.input.layout.as_str(),
            "nodes": network.node_count(),
            "edges": network.link_count(),
            "directed": network.is_directed(),
            "signed": network.has_negative_links(),
            "dynamics": dynamics,
            "horizon": self.rounds().map_or(horizon.into(), Data::Count),
            "consensus": target.is_none().then_some(model.consensus),
            "delta": delta,
            "drivers": set(&model.drivers),
            "influenced": set(&self.influenced),
            "rivals": model.rivals.iter().map(rival).collect::<Data<'_>>(),
            "start": by_node(&model.start),
            "start_layout": self.tables.start.as_str(),
            "stubborn": by_node(&model.stubborn),
            "stubborn_layout": self.tables.stubborn.as_str(),
            "steered": steered,
            "target": target,
            "target_layout": self.tables.target.as_str(),
            "within": model.within,
            "budget": model.budget,
            "tolerance": self.settings.tolerance,
        }}
    }

    /// A set of nodes for people.
    pub(crate) fn named(&self, nodes: &[usize]) -> String {
        match nodes.len() {
            0 => "none".into(),
            count if count == self.input.network.node_count() => "all".into(),
            count if count > NAMED => {
                format!("{} and {} more", list(self.input.names(&nodes[..NAMED])), count - NAMED)
            }
            _ => list(self.input.names(nodes)),
        }
    }

    /// The model for people.
    pub(crate) fn facts(&self) -> Vec<(&'static str, String)> {
        let (model, (dynamics, horizon, delta)) = (&self.model, self.time());
        let horizon = rounded(horizon);
        let time = delta.map_or(format!("{horizon} rounds"), |delta| {
            format!("horizon {horizon}, delta {}", rounded(delta))
        });
        let span = |values: &[f64]| match range(values) {
            (least, most) if least == most => rounded(least),
            (least, most) => format!("{} to {}", rounded(least), rounded(most)),
        };
        let (aim, steered) = match &model.target {
            Target::Opinions(opinions) => {
                let (nodes, values): (Vec<usize>, Vec<f64>) = opinions.iter().copied().unzip();
                (format!("target {}", span(&values)), Some(self.named(&nodes)))
            }
            target => (
                format!("consensus {}", rounded(model.consensus)),
                match target {
                    Target::Nodes(nodes) => Some(self.named(nodes)),
                    Target::Mean => Some("the mean opinion".into()),
                    _ => None,
                },
            ),
        };
        let within = model.within.map(|miss| format!(" within {}", rounded(miss)));
        let budget = model.budget.map(|energy| format!(", budget {}", rounded(energy)));
        let within = within.or(budget).filter(|_| !model.drivers.is_empty()).unwrap_or_default();
        let layouts = [
            ("Layout", &self.input.layout),
            ("Start from", &self.tables.start),
            ("Stubborn from", &self.tables.stubborn),
            ("Target from", &self.tables.target),
        ];
        let mut facts = vec![("Network", self.input.summary())];
        facts.extend(
            layouts
                .into_iter()
                .filter(|fact| !fact.1.is_empty())
                .map(|(label, layout)| (label, layout.clone())),
        );
        facts.push(("Model", format!("{dynamics}, {time}, {aim}{within}")));
        facts.extend(model.start.as_ref().map(|start| ("First opinions", span(start))));
        facts.extend(model.stubborn.as_ref().map(|weights| ("Stubbornness", span(weights))));
        facts.extend(steered.map(|steered| ("Steered", steered)));
        facts.push(("Drivers", self.named(&model.drivers)));
        facts.extend(
            (!self.influenced.is_empty()).then(|| ("Influenced", self.named(&self.influenced))),
        );
        let rival = |rival: &Rival| {
            ("Rival", format!("belief {} on {}", rounded(rival.belief), self.named(&rival.nodes)))
        };
        facts.extend(model.rivals.iter().map(rival));
        facts
    }
}

/// The least and the greatest, or 0 if there is none.
fn range<'a>(values: impl IntoIterator<Item = &'a f64>) -> (f64, f64) {
    values.into_iter().copied().minmax().into_option().unwrap_or_default()
}
