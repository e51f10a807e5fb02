//! Nodes that hold on to their first opinions, and opinions that no signal steers.

use zealot_core::influence::{Goal, Ranker};
use zealot_core::{
    Belief, Cause, Dynamics, Error, Method, Model, Request, Rival, Settings, Solver, Target,
};
use zealot_networks::generate::Shape;
use zealot_networks::{Network, Random};

use crate::problems::*;

fn with_no_driver(dynamics: Dynamics) -> Model {
    let mut model = Model::new(dynamics, 5.0, Vec::new());
    model.budget = Some(0.0);
    model
}

fn solver_of(network: &Network, model: Model) -> Solver<'_> {
    Solver::new(network, model, Settings::default()).unwrap()
}

/// (L + S)⁻¹ S x(0), by the iteration of Gauss and Seidel.
fn equilibrium(network: &Network, weights: &[f64], start: &[f64]) -> Vec<f64> {
    let mut opinions = start.to_vec();
    for node in (0..start.len()).cycle().take(2000 * start.len()) {
        let heard = network.row(node).map(|(other, link)| (link * opinions[other], link));
        let own = (weights[node] * start[node], weights[node]);
        let (sum, total) = heard.fold(own, |sum, one| (sum.0 + one.0, sum.1 + one.1));
        opinions[node] = sum / total;
    }
    opinions
}

#[test]
fn opinions_settle_at_the_equilibrium_of_friedkin_and_johnsen() {
    for (nodes, method) in [(20, Method::Dense), (400, Method::Sparse)] {
        let (network, random) = (weighted(ER, nodes), &mut Random::new(1, "equilibrium"));
        let start: Vec<f64> = (0..nodes).map(|_| 2.0 * random.unit() - 0.5).collect();
        let weights: Vec<f64> = (0..nodes).map(|node| (node % 3) as f64 * random.unit()).collect();
        let settled = equilibrium(&network, &weights, &start);
        let mean = settled.iter().sum::<f64>() / nodes as f64;
        let distance = |from: f64| {
            (settled.iter().map(|x| (x - from).powi(2)).sum::<f64>() / nodes as f64).sqrt()
        };
        for dynamics in [Dynamics::continuous(500.0, 0.0), Dynamics::conformity(2000)] {
            let mut model = with_no_driver(dynamics);
            (model.start, model.stubborn) = (Some(start.clone()), Some(weights.clone()));
            let solver = Solver::new(&network, model, settings(1e-8, method)).unwrap();
            let path = solver.sampled_trajectory(&[], Belief::Optimal, 3).unwrap();
            assert_eq!((path.method, path.energy), (method, 0.0));
            assert!(path.states[2].iter().zip(&settled).all(|(a, b)| (a - b).abs() < 1e-12));
            assert_close(path.final_opinions.mean, mean, 1e-12);
            assert_close(path.final_opinions.deviation, distance(mean), 1e-12);
            assert_close(path.final_opinions.miss, distance(5.0), 1e-12);
        }
    }
}

#[test]
fn under_conformity_a_weight_of_one_is_a_rival_that_holds_the_first_opinion() {
    let (network, start) = (weighted(Shape::Chain, 5), vec![1.0, -2.0, 0.5, 3.0, 0.0]);
    let mut model = Model::new(Dynamics::conformity(12), 5.0, vec![0, 3]);
    model.start = Some(start.clone());
    let mut with_rivals = model.clone();
    with_rivals.rivals = [1, 4].map(|node| Rival::new(vec![node], start[node])).into();
    model.stubborn = Some(vec![0.0, 1.0, 0.0, 0.0, 1.0]);
    let request = Request::default().energies(BELIEFS).lengths(BELIEFS);
    let [found, expected] =
        [model, with_rivals].map(|model| solver_of(&network, model).solve(&[2], &request).unwrap());
    numbers(&found).iter().zip(numbers(&expected)).for_each(|(&a, b)| assert_close(a, b, 1e-8));
}

#[test]
fn holding_on_to_0_is_fading() {
    for network in [weighted(ER, 30), weighted(ER, 3000)] {
        let [found, expected] = [(0.25, 0.5), (0.75, 0.0)].map(|(delta, weight)| {
            let mut model = Model::new(Dynamics::continuous(3.0, delta), 5.0, all(&network));
            model.stubborn = Some(vec![weight; network.node_count()]);
            solver_of(&network, model).solve(&[3, 7], &Request::default()).unwrap()
        });
        numbers(&found).iter().zip(numbers(&expected)).for_each(|(&a, b)| assert_close(a, b, 1e-8));
    }
}

#[test]
fn first_opinions_that_are_held_can_put_the_target_out_of_reach() {
    let star = plain(Shape::Star, 4);
    let solved = |start: [f64; 4], weights: [f64; 4]| {
        let mut model = Model::new(Dynamics::conformity(9), 5.0, vec![0]);
        (model.start, model.stubborn) = (Some(start.into()), Some(weights.into()));
        solver_of(&star, model).without_zealot()
    };
    // The leaves forget their start in one round, unless they hold on to it.
    assert!(solved([0.0, 1.0, 2.0, 3.0], [0.0; 4]).is_ok());
    assert!(solved([0.0, 1.0, 2.0, 3.0], [0.0, 0.1, 0.2, 0.3]).is_err());
    assert_eq!(solved([0.0, 2.0, 2.0, 2.0], [0.0, 0.1, 0.1, 0.1]).unwrap().rank, Some(2));
    let Err(Error::Uncontrollable { obstacle, .. }) = solved([0.0, 1.0, 2.0, 3.0], [1.0; 4]) else {
        panic!("the leaves differ by half of their first opinions")
    };
    assert_eq!(obstacle.cause, Cause::Start);
    assert_close(obstacle.least_miss.unwrap(), 0.125_f64.sqrt(), 1e-8);
}

#[test]
fn a_node_with_no_link_has_a_mean_if_it_is_stubborn() {
    let network = Network::new(3, &[(0, 1, 1.0)]).unwrap();
    let mut model = with_no_driver(Dynamics::conformity(4));
    (model.start, model.stubborn) = (Some(vec![0.0, 0.0, 2.0]), Some(vec![0.0, 0.0, 3.0]));
    let path = solver_of(&network, model).trajectory(&[2], Belief::Fixed(-2.0), 0).unwrap();
    assert_close(path.states[4][2], 1.0, 1e-15);
}

#[test]
fn weights_that_cannot_be_are_refused() {
    let network = plain(Shape::Chain, 2);
    for weights in [vec![1.0], vec![1.0, -0.1], vec![f64::NAN, 0.0], vec![1e101, 0.0]] {
        let mut model = Model::new(Dynamics::conformity(4), 5.0, vec![0]);
        model.stubborn = Some(weights);
        let refusal = Solver::new(&network, model, Settings::default()).err();
        assert!(matches!(refusal, Some(Error::Argument { name: "stubborn", .. })));
    }
}

#[test]
fn with_no_driver_every_question_is_that_of_no_budget_or_is_refused() {
    let request = Request::default().energies(BELIEFS).lengths(BELIEFS);
    let dynamics = [Dynamics::continuous(2.0, 0.25), Dynamics::conformity(7)];
    let targets = [Target::Everyone, Target::Mean, Target::Nodes(vec![1, 4])];
    for (nodes, dynamics, target) in itertools::iproduct!([12, 300], dynamics, targets) {
        let (network, mut model) = (weighted(ER, nodes), with_no_driver(dynamics));
        (model.target, model.start) = (target, Some((0..nodes).map(|x| x as f64 % 3.0).collect()));
        let idle = solver_of(&network, model.clone());
        model.drivers = vec![0];
        let sets: Vec<[usize; 1]> = (0..40).map(|node| [node % nodes]).collect();
        let [found, expected] = [&idle, &solver_of(&network, model)]
            .map(|solver| solver.sweep(&sets, &request).unwrap().remove(5));
        assert_close(found.optimal_belief, expected.optimal_belief, 1e-8);
        for (a, b) in
            [(found.misses[0], expected.misses[0]), (found.lengths[0], expected.lengths[0])]
        {
            assert_close(a, b, 1e-8);
        }
        let tradeoff = idle.tradeoffs(&[5], &BELIEFS[..1]).unwrap_or_default().concat();
        assert!(tradeoff.iter().all(|point| point.energy == 0.0));
        assert_eq!(idle.reach(&[5]).unwrap().rank, 0);
        assert!(Ranker::new(&idle, BELIEFS[0], Goal::Help).is_err());
        assert!(idle.best_drivers(1, &[5], BELIEFS[0]).is_err());
    }
}

#[test]
fn a_few_rounds_are_those_of_the_whole_path() {
    for (nodes, within) in [(6, None), (300, Some(4.9))] {
        let network = weighted(Shape::Ring, nodes);
        let mut model = Model::new(Dynamics::conformity(10), 5.0, vec![0, 3]);
        model.within = within;
        let solver = solver_of(&network, model);
        let whole = solver.trajectory(&[1], BELIEFS[0], 0).unwrap();
        for (samples, rounds) in [(2, &[0, 10][..]), (4, &[0, 3, 7, 10])] {
            let few = solver.sampled_trajectory(&[1], BELIEFS[0], samples).unwrap();
            let picked =
                |all: &[Vec<f64>]| Vec::from_iter(rounds.iter().flat_map(|&k| all.get(k).cloned()));
            assert_eq!((few.states, few.signals), (picked(&whole.states), picked(&whole.signals)));
        }
        assert_eq!(solver.sampled_trajectory(&[1], BELIEFS[0], 99).unwrap(), whole);
    }
}
