//! The spectral method against the dense one.

use std::sync::Arc;

use zealot_core::{Dynamics, Method, Model, Request, Solution, Solver};
use zealot_networks::Network;
use zealot_networks::generate::Shape;

use crate::problems::*;

/// Every number agrees to within the two error estimates.
#[track_caller]
fn assert_agree(sparse: &[Solution], dense: &[Solution]) {
    for (sparse, dense) in sparse.iter().zip(dense) {
        assert_eq!([sparse.method, dense.method], [Method::Sparse, Method::Dense]);
        let allowed = sparse.accuracy.relative_error + dense.accuracy.relative_error;
        for (got, expected) in numbers(sparse).into_iter().zip(numbers(dense)) {
            assert_close(got, expected, allowed);
        }
    }
}

#[test]
fn sparse_and_dense_agree_within_their_estimates() {
    let pieces = Network::new(6, &[(0, 1, 1.0), (2, 3, 40.0), (3, 4, 0.01)]).unwrap();
    for network in
        [weighted(ER, 80), plain(SF, 80), plain(Shape::Star, 30), plain(Shape::Chain, 60), pieces]
    {
        let sets = [vec![], vec![0], vec![1, 3, 5], all(&network)];
        for (horizon, delta) in [(20.0, 0.25), (0.01, 0.25), (300.0, 0.0), (5.0, -0.2)] {
            let sweep = |tolerance, method| {
                let model = Model::new(Dynamics::continuous(horizon, delta), 5.0, all(&network));
                let solver = Solver::new(&network, model, settings(tolerance, method)).unwrap();
                solver.sweep(&sets, &Request::default().energies(BELIEFS).lengths(BELIEFS)).unwrap()
            };
            assert_agree(&sweep(1e-8, Method::Sparse), &sweep(1e-12, Method::Dense));
        }
    }
}

/// Weights over five orders make Lanczos creep, and a length then settles later than an energy.
#[test]
fn estimates_hold_on_a_stiff_ring_at_loose_tolerances() {
    let weight = |node: usize| 10_f64.powf((node * node % 101) as f64 / 20.0 - 3.0);
    let links: Vec<_> = (0..150).map(|node| (node, (node + 1) % 150, weight(node))).collect();
    let network = Network::new(150, &links).unwrap();
    let sets: Vec<_> = (0..150).step_by(5).map(|node| vec![node]).collect();
    let energies = Request::default().energies(BELIEFS);
    for request in [energies.clone(), energies.lengths(BELIEFS)] {
        let sweep = |tolerance, method| {
            let model = Model::new(Dynamics::continuous(200.0, 0.001), 5.0, all(&network));
            let solver = Solver::new(&network, model, settings(tolerance, method)).unwrap();
            solver.sweep(&sets, &request).unwrap()
        };
        let dense = sweep(1e-8, Method::Dense);
        for tolerance in [1e-2, 1e-4, 1e-6] {
            assert_agree(&sweep(tolerance, Method::Sparse), &dense);
        }
    }
}

/// A small network's lengths come from its eigenvectors, with no Gramian.
#[test]
fn eigenvectors_and_the_gramian_agree_within_their_estimates() {
    let stiff =
        Network::new(4, &[(0, 1, 900.0), (1, 2, 0.01), (2, 3, 70.0), (0, 2, 20.0)]).unwrap();
    let pieces = Network::new(6, &[(0, 1, 1.0), (2, 3, 40.0), (3, 4, 0.01)]).unwrap();
    for network in [weighted(ER, 80), plain(Shape::Star, 30), stiff, pieces] {
        let sets = [vec![], vec![0], vec![1, 3], all(&network)[1..].to_vec(), all(&network)];
        for (horizon, delta) in [(20.0, 0.25), (0.01, 0.25), (250.0, 1.0), (5.0, -0.2)] {
            let sweep = |settings| {
                let model = Model::new(Dynamics::continuous(horizon, delta), 5.0, all(&network));
                let solver = Solver::new(&network, model, settings).unwrap();
                solver.sweep(&sets, &Request::default().energies(BELIEFS).lengths(BELIEFS)).unwrap()
            };
            let mut automatic = settings(1e-8, Method::Automatic);
            automatic.progress = Some(Arc::new(|progress| assert_ne!(progress.stage, "Gramian")));
            for (rough, fine) in sweep(automatic).iter().zip(sweep(settings(1e-15, Method::Dense)))
            {
                assert_within_estimate(rough, &fine, fine.parabola.e0);
            }
        }
    }
}

/// Away from its ends a chain does not feel its length, so e2 differs only through the mean mode.
#[test]
fn a_network_past_the_dense_limit_is_answered() {
    let e2 = |nodes: usize| {
        let chain = plain(Shape::Chain, nodes);
        let solver = solver(&chain, Dynamics::continuous(20.0, 0.25), all(&chain));
        solver.solve(&[nodes / 2], &Request::default()).unwrap().parabola.e2
    };
    assert_close(e2(50_000), e2(200), 2e-8);
}

/// The rule is exact by its first check, and no dense method could take over at this size.
#[test]
fn a_short_horizon_on_a_large_network_has_a_length() {
    let network = plain(zealot_networks::generate::Shape::Ring, 10_000);
    let solver = solver(&network, Dynamics::continuous(1e-4, 0.25), all(&network));
    let solution = solver.solve(&[0], &Request::default().lengths(BELIEFS)).unwrap();
    // So short a path is straight, of length c √N.
    assert_close(solution.lengths[0], 500.0, 1e-8);
}
