//! The sweep over every small set.

use fig_common::marks::signed;
use fig_common::networks::{self, Weighting};
use fig_common::sets::{Set, exhaustive_sizes};
use fig_common::{Experiment, if_controllable, require};
use serde::Deserialize;
use zealot_core::closed_form::{conformity_one_driver, one_driver_long_horizon};
use zealot_core::controllability::reach;
use zealot_core::{Dynamics, Model, Parabola};
use zealot_networks::Network;
use zealot_networks::generate::Shape;
use zealot_pipeline::{Lab, Recipe, Result, Tables};
use zealot_plot::Sheet;

use crate::stated;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Topology {
    Chain,
    Star,
    Ring,
}

impl Topology {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Chain => "chain",
            Self::Star => "star",
            Self::Ring => "ring",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Rule {
    Continuous,
    Conformity,
}

#[derive(Deserialize)]
pub(crate) struct OneDriver {
    seed: u64,
    pub(crate) shape: Topology,
    pub(crate) nodes: usize,
    weights: Weighting,
    pub(crate) driver: usize,
    dynamics: Rule,
    horizon: f64,
    consensus: f64,
    delta: f64,
    sizes: Vec<usize>,
    contrarian: f64,
    supporter: f64,
    example_set: Vec<usize>,
    belief_span: f64,
    pub(crate) closed_form: bool,
    pub(crate) distance_panels: bool,
}

impl OneDriver {
    fn network(&self, weights: Weighting) -> Result<Network> {
        let shape = match self.shape {
            Topology::Chain => Shape::Chain,
            Topology::Star => Shape::Star,
            Topology::Ring => Shape::Ring,
        };
        networks::small(shape, self.nodes, weights, self.seed)
    }

    fn dynamics(&self) -> Dynamics {
        match self.dynamics {
            Rule::Continuous => Dynamics::continuous(self.horizon, self.delta),
            Rule::Conformity => Dynamics::conformity(self.horizon as u64),
        }
    }

    fn long_horizon_formula(&self, network: &Network, set: &Set) -> Result<Parabola> {
        if_controllable(match self.dynamics {
            Rule::Continuous => one_driver_long_horizon(
                network,
                self.driver - 1,
                &set.nodes,
                self.consensus,
                self.delta,
            ),
            Rule::Conformity => {
                conformity_one_driver(network, self.driver - 1, &set.nodes, self.consensus)
            }
        })
    }

    /// The table `ranks`: what the driver reaches with unit weights, also in fewer rounds.
    fn record_ranks(&self, tables: &mut Tables) -> Result<()> {
        let unweighted = self.network(Weighting::Unit)?;
        let horizons = match self.dynamics {
            Rule::Continuous => vec![(self.horizon, self.dynamics())],
            Rule::Conformity => (self.nodes - 1..=self.nodes + 1)
                .map(|rounds| (rounds as f64, Dynamics::conformity(rounds as u64)))
                .collect(),
        };
        for (horizon, dynamics) in horizons {
            let rank = reach(&unweighted, dynamics, &[self.driver - 1], &[])?.rank;
            tables.entry("ranks").push(&[
                ("horizon", &horizon),
                ("nodes", &self.nodes),
                ("unweighted_rank", &rank),
            ]);
        }
        Ok(())
    }
}

impl Recipe for OneDriver {
    fn validate(&self) -> Result<()> {
        require::nodes(self.nodes)?;
        require::within("driver", self.driver, 1..=self.nodes)?;
        match self.dynamics {
            Rule::Continuous => require::positive("horizon", self.horizon)?,
            Rule::Conformity => require::rounds(self.horizon)?,
        }
        require::consensus(self.consensus)?;
        require::finite("delta", self.delta)?;
        let has_limit = !self.closed_form || self.dynamics == Rule::Conformity || self.delta > 0.0;
        require::that(
            has_limit,
            "delta",
            "a positive number while closed_form = true",
            self.delta,
        )?;
        require::finite("contrarian", self.contrarian)?;
        require::finite("supporter", self.supporter)?;
        require::positive("belief_span", self.belief_span)?;
        require::node_set("example_set", &self.example_set, self.nodes)?;
        exhaustive_sizes(self.nodes, &self.sizes).map(drop)
    }

    fn is_random(&self) -> bool {
        self.weights == Weighting::Uniform
    }

    fn compute(&self, lab: &Lab<'_>) -> Result<Tables> {
        let network = self.network(self.weights)?;
        let model = Model::new(self.dynamics(), self.consensus, vec![self.driver - 1]);
        let mut experiment = Experiment::new(lab, self.shape.name(), &network, model.clone())?;
        let sets: Vec<Set> = exhaustive_sizes(self.nodes, &self.sizes)?
            .iter()
            .flat_map(|size| size.all(self.nodes))
            .collect();
        let solutions = experiment.survey(&sets, self.contrarian, self.supporter)?;
        let mut example = Set::numbered(&self.example_set);
        if !experiment.can_reach(&example, self.contrarian)? {
            let within = experiment.within_reach(&sets).into_iter().zip(solutions);
            let best = within.min_by(|a, b| a.1.minimum_energy.total_cmp(&b.1.minimum_energy));
            example = best.map_or(example, |(set, _)| set);
        }
        let formula =
            self.closed_form.then(|| self.long_horizon_formula(&network, &example)).transpose()?;
        let range = experiment.about_turning_point(&example, self.belief_span)?;
        experiment.validate(&example, formula, Some(range))?;
        let mut tables = experiment.tables;
        networks::record_links(&mut tables, &network);
        self.record_ranks(&mut tables)?;
        if self.shape != Topology::Chain {
            let unweighted = self.network(Weighting::Unit)?;
            *tables.entry(stated::TABLE) =
                stated::table(lab, &unweighted, model, &sets, self.contrarian)?;
        }
        Ok(tables)
    }

    fn as_stated(&self, tables: &Tables) -> Result<Option<String>> {
        stated::result(tables)
    }

    fn draw(&self, tables: &Tables) -> Result<Sheet> {
        crate::layout::draw(self, tables)
    }

    fn caption(&self) -> String {
        let time = match self.dynamics {
            Rule::Continuous => format!("in continuous time with t_f = {}", self.horizon),
            Rule::Conformity => format!("under conformity for T_f = {} rounds", self.horizon),
        };
        let (line, markers) = (
            if self.closed_form {
                "is the closed form for an endless horizon (the orange one comes from the Gramian at this horizon)"
            } else {
                "comes from the Gramian"
            },
            if self.dynamics == Rule::Conformity { "sum" } else { "integrate" },
        );
        let last_panels = if self.distance_panels {
            "(d, e) The same two quantities against the set's mean distance from the driver, averaged over the sets at each distance; bars are standard deviations for the second size. (f–h)"
        } else {
            "(d–f)"
        };
        format!(
            "A {} of {} nodes is driven from node {}, {time}. Every set of each size is influenced in turn. (a) The network, with one \
             such set. (b) The energy for that set: the line {line}, and the markers {markers} uᵀu. (c) Each set's least energy against the size of \
             its best belief z*. {last_panels} Energy against the length of the trajectory at z = {}, {} and z*.",
            self.shape.name(),
            self.nodes,
            self.driver,
            signed(self.contrarian),
            signed(self.supporter),
        )
    }

    fn departures(&self) -> Vec<&'static str> {
        let is_continuous = self.dynamics == Rule::Continuous;
        let is_symmetric = self.shape != Topology::Chain;
        [
            (is_symmetric && self.is_random(), "With equal weights, as the paper has them, one driver cannot control a star or a ring: their eigenvalues repeat. We use seeded weights on (0, 1], shown as the widths of the links."),
            (is_continuous, "The paper gives no N here. We take 8, as in its Figs. 10 and 12; a chain of 7 is uncontrollable from node 4."),
            (is_continuous && self.horizon <= 0.1, "The paper says only that t_f ≤ 0.1. We take 0.1, as in Fig. 7."),
            (self.closed_form, "The closed form is the limit of an endless horizon, which an ill-conditioned Gramian nears slowly. Panel (b) therefore has the parabola at the finite horizon too."),
            (!is_continuous, "The no-zealot line is that of another system, with no link from the zealot, so it misses the parabola at z = 0."),
        ]
        .into_iter()
        .filter_map(|(applies, note)| applies.then_some(note))
        .collect()
    }
}
