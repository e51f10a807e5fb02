//! Rankings against brute force.

use itertools::Itertools;
use zealot_core::influence::{Candidate, Goal, Ranker, Search};
use zealot_core::{
    Belief, Dynamics, Error, Limit, Method, Model, Request, Settings, Solver, Target,
};
use zealot_networks::generate::Shape;

use crate::problems::*;

#[test]
fn the_best_set_is_that_of_brute_force() {
    let network = weighted(Shape::Ring, 7);
    for dynamics in [Dynamics::continuous(20.0, 0.25), Dynamics::conformity(12)] {
        let solver = solver(&network, dynamics, vec![0, 3]);
        let belief = Belief::Fixed(2.0);
        let sets = (0..7).combinations(3).collect_vec();
        let solutions = solver.sweep(&sets, &Request::default().energies([belief])).unwrap();
        let (least, most) = solutions.iter().map(|s| s.energies[0]).minmax().into_option().unwrap();
        for (goal, expected) in [(Goal::Help, least), (Goal::Hinder, most)] {
            let (best, search) = Ranker::new(&solver, belief, goal).unwrap().best_set(3).unwrap();
            assert_eq!(search, Search::Exhaustive);
            assert_close(best.energy, expected, 2e-8);
        }
    }
}

/// The star's hub makes the series run in the resolvent, and the others in the Laplacian.
#[test]
fn sparse_rankings_match_dense_energies() {
    for network in [weighted(ER, 90), plain(SF, 90), weighted(Shape::Star, 200)] {
        let with = |method| {
            let model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, all(&network));
            Solver::new(&network, model, settings(1e-8, method)).unwrap()
        };
        let (sparse, dense) = (with(Method::Sparse), with(Method::Dense));
        let ranker = Ranker::new(&sparse, Belief::Optimal, Goal::Help).unwrap();
        let (best, search) = ranker.best_set(12).unwrap();
        assert_eq!((search, best.nodes.len()), (Search::GreedyWithSwaps, 12));
        assert!(ranker.nodes().is_sorted_by_key(|candidate| candidate.energy));
        for candidate in ranker.nodes().iter().chain([&best]) {
            let solution = dense.solve(&candidate.nodes, &Request::default()).unwrap();
            assert_close(candidate.energy, solution.minimum_energy, 2e-8);
            assert_close(candidate.belief, solution.optimal_belief, 2e-8);
            assert_eq!([candidate.method, solution.method], [Method::Sparse, Method::Dense]);
        }
    }
}

/// Only sets with the ring's mirror symmetry are in reach, and no single node extends the best pair.
#[test]
fn a_greedy_search_that_is_stuck_does_not_call_all_sets_out_of_reach() {
    let ring = plain(Shape::Ring, 30);
    let mut model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, vec![0]);
    model.target = Target::Nodes(vec![1, 29]);
    let best = |max_work| {
        let mut settings = Settings::default();
        settings.max_work = max_work;
        let solver = Solver::new(&ring, model.clone(), settings).unwrap();
        Ranker::new(&solver, Belief::Fixed(-5.0), Goal::Help).unwrap().best_set(6)
    };
    assert!(matches!(best(1e10), Err(Error::Limit(Limit::Work { .. }))));
    let (Candidate { nodes, .. }, search) = best(1e13).unwrap();
    assert_eq!((search, nodes.len()), (Search::Exhaustive, 6));
    assert!(nodes.iter().all(|node| nodes.contains(&((30 - node) % 30))), "{nodes:?}");
}
