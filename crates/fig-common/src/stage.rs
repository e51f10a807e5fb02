//! Where a figure's experiment takes place: on the paper's random networks, or on a user's own.

use std::sync::Arc;

use zealot_core::{Dynamics, Limit, Model, Settings, Solver};
use zealot_networks::Network;
use zealot_networks::generate::Shape;
use zealot_pipeline::{Lab, OwnNetwork, Result, Tables};
use zealot_plot::{Panel, literal};

use crate::drivers::{DRAWS, Placement};
use crate::networks::{self, EXPONENT_NOTE};
use crate::require;
use crate::sets::{Set, Size};

/// The most characters of a network's name in a title.
const TITLE_NAME: usize = 22;

/// Above the first number of nodes, a user's network has about the second of single-node windows.
const WINDOWS: (usize, usize) = (500, 200);

/// The paper's random networks, unless it was made from a user's.
#[derive(Debug, Clone, Default)]
pub struct Stage(Option<Arc<OwnNetwork>>);

impl Stage {
    /// A user's network, if it has no more than `most` nodes and the dynamics are defined on it.
    pub fn own(own: Arc<OwnNetwork>, dynamics: Dynamics, most: usize) -> Result<Self> {
        let (count, max) = (own.network.node_count() as u64, most as u64);
        if count > max {
            let what = "nodes, in this figure with these parameters,";
            return Err(zealot_core::Error::from(Limit::Count { what, count, max }).into());
        }
        Solver::new(&own.network, Model::new(dynamics, 1.0, vec![0]), Settings::default())?;
        Ok(Self(Some(own)))
    }

    /// Whether the network is a user's.
    pub fn is_own(&self) -> bool {
        self.0.is_some()
    }

    /// The user's network, if that is what it is.
    pub fn network(&self) -> Option<&Network> {
        self.0.as_ref().map(|own| &own.network)
    }

    /// Requires a number of nodes that the figure can take.
    pub fn require_nodes(&self, nodes: usize) -> Result<()> {
        if self.is_own() {
            require::that(nodes > 1, "network", "2 nodes or more", nodes)
        } else {
            require::nodes(nodes)
        }
    }

    /// The tables of an experiment on the user's network, or else on one named ER.
    pub fn on_one(
        &self,
        lab: &Lab<'_>,
        (nodes, degree): (usize, f64),
        seed: u64,
        run: impl Fn(&str, &Network) -> Result<Tables>,
    ) -> Result<Tables> {
        match &self.0 {
            Some(own) => run(&crate::names::as_text(&own.name), &own.network),
            None => run("ER", &networks::random(lab, Shape::ErdosRenyi { degree }, nodes, seed)?),
        }
    }

    /// The tables of an experiment on the user's network, or else on both random families.
    pub fn on_each(
        &self,
        lab: &Lab<'_>,
        shape @ (nodes, degree, _): (usize, f64, f64),
        seed: u64,
        run: impl Fn(&str, &Network) -> Result<Tables> + Sync,
    ) -> Result<Tables> {
        if self.is_own() {
            self.on_one(lab, (nodes, degree), seed, run)
        } else {
            networks::on_both_families(lab, shape, seed, run)
        }
    }

    /// `count` drivers. On a large network of the user's, whose twins may defeat every draw, the
    /// draws together cost no more than at the paper's 200 nodes.
    pub fn drivers(
        &self,
        network: &Network,
        dynamics: Dynamics,
        (placement, count): (Placement, usize),
        seed: u64,
    ) -> Result<Vec<usize>> {
        let cost = (network.node_count() as f64 / 200.0).powi(3).max(1.0);
        let draws = if self.is_own() { (DRAWS as f64 / cost).ceil() as usize } else { DRAWS };
        placement.drivers(network, dynamics, count, (seed, draws))
    }

    /// Windows down the order of degree, which move by at most `percent` of the nodes. On a large
    /// network of the user's, small ones leave gaps.
    pub fn windows(&self, size: &Size, network: &Network, percent: f64) -> Vec<Set> {
        let nodes = network.node_count();
        let spacing =
            if self.is_own() && nodes > WINDOWS.0 { nodes.div_ceil(WINDOWS.1) } else { 1 };
        size.spaced_windows(network, spacing, percent)
    }

    /// The panel, whose title starts with the name of the user's network if there is one.
    pub fn titled(&self, panel: Panel) -> Panel {
        match &self.0 {
            Some(own) => panel.about(&title(&own.name)),
            None => panel,
        }
    }

    /// A panel of the first network in a caption, and its twin of the second if there is one.
    pub fn panels(&self, first: &str, second: &str) -> String {
        if self.is_own() { format!("({first})") } else { format!("({first}, {second})") }
    }

    /// The words for the user's network in a caption, or else those `given`.
    pub fn phrase<'a>(&self, own: &'a str, given: &'a str) -> &'a str {
        if self.is_own() { own } else { given }
    }

    /// The notes that apply here, of those for the paper's networks.
    pub fn departures(&self, mut notes: Vec<&'static str>) -> Vec<&'static str> {
        if self.is_own() {
            notes.retain(|&note| note != EXPONENT_NOTE);
            notes.insert(0, "The network is not the paper's. Whatever the paper gives as a share or a multiple of N keeps that ratio.");
        }
        notes
    }
}

/// A network's name as the text of a title, with the middle of a long one left out.
pub fn title(name: &str) -> String {
    let mut letters: Vec<char> = name.chars().collect();
    if letters.len() > TITLE_NAME {
        letters.splice(TITLE_NAME - 8..letters.len() - 7, ['…']);
    }
    literal(&String::from_iter(letters))
}
