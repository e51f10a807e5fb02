//! The one place where opinions become a linear problem, and its failures become errors.
//!
//! Nodes are states, drivers are inputs, and the steered opinions are outputs. Rivals are the fixed
//! forcing, and a stubborn node is anchored to its start. The influenced set is the disturbance, and
//! the zealot's belief is its amplitude.

use zealot_linear::{
    Allowance, Clock, Culprit, Failure, Form, Ports, Settings, Shortfall, StateMatrix, System, Task,
};
use zealot_networks::Network;
use zealot_numbers::Sparse;

use crate::error::Error;
use crate::model::{Dynamics, Model, Target};
use crate::obstacle::{Cause, Obstacle};

/// What a model's tasks share, whichever nodes the zealot pulls on.
pub(crate) struct Endpoints {
    start: Vec<f64>,
    target: Vec<f64>,
    allowance: Option<Allowance>,
}

impl Endpoints {
    pub(crate) fn task<'a>(&'a self, influenced: &'a [usize]) -> Task<'a> {
        let Self { start, target, allowance } = self;
        Task { start, target, reference: None, disturbed: influenced, allowance: *allowance }
    }
}

/// The system with no zealot. In continuous time it serves every influenced set.
pub(crate) fn pose(network: &Network, model: &Model) -> (System, Endpoints) {
    let nodes = network.node_count();
    let pulls =
        model.rivals.iter().flat_map(|rival| rival.nodes.iter().map(|&node| (node, rival.belief)));
    let forcing: Vec<(usize, f64)> = pulls.collect();
    let outputs = match model.steered() {
        Some(steered) => Ports::picking(&steered, nodes),
        None if model.target == Target::Mean => Ports::mean(nodes),
        None => Ports::all(nodes),
    };
    let target = match &model.target {
        Target::Opinions(opinions) => opinions.iter().map(|pair| pair.1).collect(),
        _ => vec![model.consensus; outputs.count()],
    };
    let entries = network.link_count() * if network.is_directed() { 1 } else { 2 };
    let links = Sparse::with_capacity(nodes, entries, (0..nodes).map(|node| network.row(node)));
    let matrix = |form, own| StateMatrix::new(links, !network.is_directed(), form, own);
    let inputs = Ports::picking(&model.drivers, nodes);
    let system = match model.dynamics {
        Dynamics::Continuous { horizon, delta } => {
            let matrix = matrix(Form::Laplacian, vec![-delta; nodes]);
            System {
                only_disturbed: None,
                ..System::new(matrix, inputs, Clock::Continuous, horizon)
            }
        }
        Dynamics::Conformity { rounds } => {
            let mut rivals = vec![0.0; nodes];
            forcing.iter().for_each(|pull| rivals[pull.0] += 1.0);
            // A mean of opinions and beliefs that all agree is that same opinion.
            let can_agree =
                !network.has_negative_links() && target.iter().all(|&other| other == target[0]);
            let system = System::new(
                matrix(Form::Averaging, rivals),
                inputs,
                Clock::Discrete,
                rounds as f64,
            );
            System { equilibrium: if can_agree { target[0] } else { 0.0 }, ..system }
        }
    };
    let start = model.start.clone().unwrap_or_else(|| vec![0.0; nodes]);
    let system = system.anchored(model.stubborn.as_deref().unwrap_or_default(), &start);
    let miss = model.within.filter(|&miss| miss > 0.0).map(Allowance::Miss);
    let endpoints =
        Endpoints { start, target, allowance: miss.or(model.budget.map(Allowance::Budget)) };
    (System { outputs, forcing, ..system }, endpoints)
}

pub(crate) fn refusal(
    network: &Network,
    model: &Model,
    settings: &Settings,
    failure: Failure,
) -> Error {
    Error::of(failure, settings, |shortfall| uncontrollable(network, model, shortfall))
}

fn uncontrollable(network: &Network, model: &Model, shortfall: Shortfall) -> Error {
    let Shortfall { rank, outputs, cut_short, culprit, miss } = shortfall;
    let (steered, distances) = (model.steered(), network.distances(&model.drivers));
    let node = |output: usize| steered.as_ref().map_or(output, |steered| steered[output]);
    let worst: Vec<usize> = match &miss {
        _ if model.target == Target::Mean => Vec::new(),
        Some(miss) => miss.worst.iter().copied().map(node).collect(),
        None => (0..outputs).map(node).filter(|&node| distances[node].is_none()).take(5).collect(),
    };
    let cause = match culprit {
        _ if worst.first().is_some_and(|&node| distances[node].is_none()) => Cause::NoPath,
        _ if cut_short => Cause::TooFewRounds,
        Culprit::Target => Cause::Target,
        Culprit::Start => Cause::Start,
        Culprit::Forcing => Cause::Rival,
        Culprit::Disturbance => Cause::Zealot,
    };
    let obstacle = Box::new(Obstacle {
        cause,
        least_miss: miss.as_ref().map(|miss| miss.distance),
        belief: miss.as_ref().filter(|miss| miss.per_amplitude > 0.0).map(|miss| miss.amplitude),
        miss_per_belief: miss.map_or(0.0, |miss| miss.per_amplitude),
        nodes: worst.into_iter().map(|node| network.name(node).into()).collect(),
    });
    Error::Uncontrollable { rank, nodes: outputs, cut_short, obstacle }
}
