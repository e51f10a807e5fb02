//! The one place where opinions become a linear task, and its failures become errors.
//!
//! Nodes are states, drivers are inputs, and the steered opinions are outputs. Rivals are the fixed
//! forcing. The influenced set is the lever, and the zealot's belief is its strength.

use zealot_networks::Network;

use crate::error::Error;
use crate::model::{Dynamics, Model, Target};
use crate::obstacle::{Cause, Obstacle};
use crate::task::{Failure, Form, Part, Ports, Shortfall, System, Task, Time};

/// Whether the influenced set changes A, so that each set has a task of its own.
pub(crate) fn depends_on_influenced(model: &Model) -> bool {
    matches!(model.dynamics, Dynamics::Conformity { .. })
}

pub(crate) fn pose<'a>(network: &'a Network, model: &Model, influenced: &[usize]) -> Task<'a> {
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
    let (own, form, time) = match model.dynamics {
        Dynamics::Continuous { horizon, delta } => {
            (vec![-delta; nodes], Form::Laplacian, Time::Continuous(horizon))
        }
        Dynamics::Conformity { rounds } => {
            let mut outside = vec![0.0; nodes];
            let pulled = influenced.iter().chain(forcing.iter().map(|pull| &pull.0));
            pulled.for_each(|&node| outside[node] += 1.0);
            let hears_nobody =
                |node: usize| f64::from(network.weights(node).is_empty() && outside[node] == 0.0);
            (
                (0..nodes).map(hears_nobody).collect(),
                Form::Averaging { outside },
                Time::Discrete(rounds),
            )
        }
    };
    let system = System { links: network, own, form, time };
    // A mean of opinions and beliefs that all agree is that same opinion.
    let can_agree = system.is_averaging()
        && system.is_positive()
        && target.iter().all(|&other| other == target[0]);
    Task {
        inputs: Ports::picking(&model.drivers, nodes),
        outputs,
        start: model.start.clone().unwrap_or_else(|| vec![0.0; nodes]),
        forcing,
        allowed_miss: model.within.filter(|&miss| miss > 0.0),
        rest: if can_agree { target[0] } else { 0.0 },
        only_lever: depends_on_influenced(model).then(|| influenced.to_vec()),
        target,
        system,
    }
}

pub(crate) fn refusal(network: &Network, model: &Model, failure: Failure) -> Error {
    let Shortfall { rank, outputs, cut_short, part, miss } = match failure {
        Failure::Limit(limit) => return limit.into(),
        Failure::OutOfReach(shortfall) => *shortfall,
    };
    let (steered, distances) = (model.steered(), network.distances(&model.drivers));
    let node = |output: usize| steered.as_ref().map_or(output, |steered| steered[output]);
    let worst: Vec<usize> = match &miss {
        _ if model.target == Target::Mean => Vec::new(),
        Some(miss) => miss.worst.iter().copied().map(node).collect(),
        None => (0..outputs).map(node).filter(|&node| distances[node].is_none()).take(5).collect(),
    };
    let cause = match part {
        _ if worst.first().is_some_and(|&node| distances[node].is_none()) => Cause::NoPath,
        _ if cut_short => Cause::TooFewRounds,
        Part::Target => Cause::Target,
        Part::Start => Cause::Start,
        Part::Forcing => Cause::Rival,
        Part::Lever => Cause::Zealot,
    };
    let obstacle = Box::new(Obstacle {
        cause,
        least_miss: miss.as_ref().map(|miss| miss.least),
        belief: miss.as_ref().filter(|miss| miss.per_strength > 0.0).map(|miss| miss.strength),
        miss_per_belief: miss.map_or(0.0, |miss| miss.per_strength),
        nodes: worst.into_iter().map(|node| network.name(node).into()).collect(),
    });
    Error::Uncontrollable { rank, nodes: outputs, cut_short, obstacle }
}
