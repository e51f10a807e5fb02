//! An error estimate must not understate the error.

use proptest::prelude::*;
use zealot_core::{Dynamics, Method, Model, Request, Solver};
use zealot_networks::Network;
use zealot_networks::generate::Shape;

use crate::problems::*;

proptest! {
    #![proptest_config(seeded(100))]

    /// A loose tolerance lets through results with visible errors. Many copies of one set take the
    /// route of large sweeps.
    #[test]
    fn the_error_is_within_its_estimate(problem in problems(), copies in prop::sample::select(vec![1, 50])) {
        let solve = |tolerance, copies| {
            let solver = Solver::new(&problem.network, problem.model.clone(), settings(tolerance, Method::Dense));
            let request = Request::default().energies(BELIEFS).lengths(BELIEFS);
            solver.unwrap().sweep(&vec![&problem.influenced; copies], &request).unwrap().remove(0)
        };
        let (rough, fine) = (solve(1e-3, copies), solve(1e-15, 1));
        assert_within_estimate(&rough, &fine, fine.parabola.e0);
    }
}

/// Here one mode outlives the others. `f64` then takes its shortcuts, long before double-double would.
#[test]
fn many_rounds_on_a_well_mixed_network_keep_their_estimate() {
    let network = weighted(ER, 24);
    let model = Model::new(Dynamics::conformity(900), 5.0, (0..24).step_by(2).collect());
    let request = Request::default().energies(BELIEFS).lengths(BELIEFS);
    let solve = |tolerance, set: &[usize]| {
        let solver = Solver::new(&network, model.clone(), settings(tolerance, Method::Dense));
        solver.unwrap().solve(set, &request).unwrap()
    };
    for set in [&[][..], &[3], &[1, 2, 7]] {
        let (rough, fine) = (solve(1e-4, set), solve(1e-15, set));
        assert_eq!(rough.accuracy.precision_bits, 53);
        assert_within_estimate(&rough, &fine, fine.parabola.e0);
    }
}

/// The Gramian's condition is about 1e13, so only refinement can vouch for an answer from `f64`.
#[test]
fn a_tenth_of_the_nodes_as_drivers_needs_no_flow_in_double_double() {
    let network = weighted(ER, 200);
    let model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, (0..20).collect());
    let [rough, fine] = [1e-8, 1e-15].map(|tolerance| {
        let solver =
            Solver::new(&network, model.clone(), settings(tolerance, Method::Dense)).unwrap();
        solver.solve(&[0, 33], &Request::default().energies(BELIEFS)).unwrap()
    });
    assert_eq!(rough.accuracy.precision_bits, 53);
    assert_within_estimate(&rough, &fine, fine.parabola.e0);
}

/// With no fading, the consensus costs N c² / T.
#[test]
fn equal_links_that_all_round_one_way_are_counted() {
    let links: Vec<_> = (0..300).flat_map(|a| (0..a).map(move |b| (a, b, 1.0))).collect();
    let complete = Network::new(300, &links).unwrap();
    let solver = solver(&complete, Dynamics::continuous(2000.0, 0.0), all(&complete));
    let found = solver.without_zealot().unwrap();
    assert_close(found.minimum_energy, 3.75, found.accuracy.relative_error);
}

#[test]
fn a_huge_start_that_has_faded_hides_no_energy() {
    let chain = plain(Shape::Chain, 3);
    for method in [Method::Dense, Method::Sparse] {
        let mut model = Model::new(Dynamics::continuous(1e3, 1.0), 1.0, all(&chain));
        model.start = Some(vec![1e12, 0.0, 0.0]);
        let solver = Solver::new(&chain, model, settings(1e-8, method)).unwrap();
        let found = solver.without_zealot().unwrap();
        assert_close(found.minimum_energy, 6.0, 1e-8);
        assert!(found.method == Method::Dense || found.accuracy.precision_bits > 53);
    }
}
