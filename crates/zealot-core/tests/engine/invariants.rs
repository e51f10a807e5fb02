//! What must hold for every problem.

use proptest::prelude::*;
use zealot_core::{Belief, Dynamics, Request, free_evolution};
use zealot_networks::Network;
use zealot_networks::generate::Shape;

use crate::problems::*;

/// Two results that are each within 1e-8.
const BOTH: f64 = 2e-8;

fn energy(problem: &Problem, belief: f64) -> f64 {
    let request = Request::default().energies([Belief::Fixed(belief)]);
    problem.solver().solve(&problem.influenced, &request).unwrap().energies[0]
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn the_trajectory_runs_from_rest_to_the_target(problem in problems(), belief in -9.0..9.0) {
        let path = problem.solver().trajectory(&problem.influenced, Belief::Fixed(belief), 100).unwrap();
        prop_assert!(path.states[0].iter().all(|&opinion| opinion == 0.0));
        path.states.last().unwrap().iter().for_each(|&opinion| assert_close(opinion, 5.0, 1e-8));
        assert_close(path.driver_energies.iter().sum(), energy(&problem, belief), 1e-7);
    }

    #[test]
    fn expecting_a_set_changes_no_answer(problem in problems()) {
        let (open, request) = (problem.solver(), Request::default().energies([Belief::Fixed(-5.0)]));
        let expecting = problem.solver().expecting(&problem.influenced).unwrap();
        for set in [&problem.influenced[..], &[], &[0]] {
            let [plain, quick] = [&open, &expecting].map(|solver| solver.sweep(&[set], &request));
            prop_assert_eq!(plain.is_ok(), quick.is_ok());
            if let (Ok(plain), Ok(quick)) = (plain, quick) {
                assert_close(quick[0].energies[0], plain[0].energies[0], BOTH);
            }
        }
    }

    #[test]
    fn the_length_is_that_of_the_trajectory(problem in problems()) {
        let (solver, belief) = (problem.solver(), Belief::Fixed(-5.0));
        let states = solver.trajectory(&problem.influenced, belief, 100).unwrap().states;
        let step = |pair: &[Vec<f64>]| pair[0].iter().zip(&pair[1]).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
        let solution = solver.solve(&problem.influenced, &Request::default().lengths([belief])).unwrap();
        assert_close(solution.lengths[0], states.windows(2).map(step).sum(), 1e-7);
    }

    #[test]
    fn the_integral_of_the_signal_is_the_energy(problem in problems(), belief in -9.0..4.0) {
        let request = Request::default().signal_energies([Belief::Fixed(belief)]);
        let solution = problem.solver().solve(&problem.influenced, &request).unwrap();
        assert_close(solution.signal_energies[0], energy(&problem, belief), BOTH);
    }

    #[test]
    fn the_energy_scales_with_the_square_of_the_consensus(problem in problems(), factor in -1e6..1e6) {
        let mut scaled = problem.clone();
        scaled.model.consensus *= factor;
        assert_close(energy(&scaled, -2.0 * factor), energy(&problem, -2.0) * factor * factor, BOTH);
    }

    #[test]
    fn more_drivers_never_cost_more(problem in problems()) {
        let mut more = problem.clone();
        more.model.drivers.extend(all(&problem.network).into_iter().find(|node| !problem.model.drivers.contains(node)));
        prop_assert!(energy(&more, -2.0) <= energy(&problem, -2.0) * (1.0 + BOTH));
    }

    #[test]
    fn renaming_nodes_changes_nothing(problem in problems()) {
        let nodes = problem.network.node_count();
        let rename = |node: usize| (2 * nodes - 2 - node) % nodes;
        let links: Vec<_> = problem.network.links().map(|(a, b, weight)| (rename(a), rename(b), weight)).collect();
        let mut renamed = Problem { network: Network::new(nodes, &links).unwrap(), ..problem.clone() };
        renamed.model.drivers.iter_mut().chain(&mut renamed.influenced).for_each(|node| *node = rename(*node));
        assert_close(energy(&renamed, -2.0), energy(&problem, -2.0), BOTH);
    }
}

#[test]
fn e0_is_the_same_for_every_single_driver() {
    let network = weighted(Shape::Ring, 7);
    for horizon in [0.1, 20.0] {
        let e0 = |driver| {
            let solver = solver(&network, Dynamics::continuous(horizon, 0.25), vec![driver]);
            solver.without_zealot().unwrap().parabola.e0
        };
        (1..7).for_each(|driver| assert_close(e0(driver), e0(0), BOTH));
    }
}

#[test]
fn the_signal_drives_the_stated_dynamics() {
    let network = weighted(Shape::Ring, 5);
    let path = solver(&network, Dynamics::conformity(12), vec![3]);
    let path = path.trajectory(&[1], Belief::Fixed(-5.0), 0).unwrap();
    let largest = path.states.iter().flatten().fold(0.0, |most: f64, x| most.max(x.abs()));
    for (round, pair) in path.states.windows(2).enumerate() {
        for node in 0..5 {
            let pull = f64::from(node == 1);
            let heard: f64 = network.row(node).map(|(other, weight)| weight * pair[0][other]).sum();
            let mean = (heard - 5.0 * pull) / (network.strength(node) + pull);
            let signal = f64::from(node == 3) * path.signals[round][0];
            assert!((pair[1][node] - mean - signal).abs() < 1e-12 * largest);
        }
    }
}

#[test]
fn free_opinions_follow_their_exact_solutions() {
    let pair = plain(Shape::Chain, 2);
    for (time, state) in
        free_evolution(&pair, Dynamics::continuous(3.0, 0.25), &[1.0, 0.0], 7).unwrap()
    {
        assert_close(state[0], ((-0.25 * time).exp() + (-2.25 * time).exp()) / 2.0, 1e-14);
    }
    // Conformity keeps the mean weighted by strength, and ends on it.
    let triangle = Network::new(3, &[(0, 1, 1.0), (1, 2, 2.0), (0, 2, 3.0)]).unwrap();
    let path = free_evolution(&triangle, Dynamics::conformity(200), &[1.0, 0.0, 0.0], 0).unwrap();
    path[200].1.iter().for_each(|&opinion| assert_close(opinion, 4.0 / 12.0, 1e-14));
}

#[test]
fn a_sweep_is_the_same_on_any_number_of_threads() {
    let network = weighted(ER, 120);
    let sets: Vec<[usize; 1]> = (0..60).map(|node| [node]).collect();
    let sweep = |threads| {
        let solver = solver(&network, Dynamics::continuous(20.0, 0.25), (0..50).collect());
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solver.sweep(&sets, &Request::default().lengths(BELIEFS)).unwrap())
    };
    assert_eq!(sweep(1), sweep(3));
}
