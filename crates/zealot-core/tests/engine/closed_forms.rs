//! The paper's closed forms against the general solver.

use zealot_core::closed_form::*;
use zealot_core::{Dynamics, Parabola, Request};
use zealot_networks::Network;
use zealot_networks::generate::Shape;

use crate::problems::*;

const SET: [usize; 2] = [2, 5];

#[track_caller]
fn check(
    formula: Parabola,
    network: &Network,
    dynamics: Dynamics,
    drivers: Vec<usize>,
    tolerance: f64,
) {
    let solved =
        solver(network, dynamics, drivers).solve(&SET, &Request::default()).unwrap().parabola;
    assert_close(formula.e0, solved.e0, tolerance);
    assert_close(formula.e1, solved.e1, tolerance);
    assert_close(formula.e2, solved.e2, tolerance);
}

#[test]
fn all_drivers_at_a_long_horizon() {
    let network = weighted(SF, 60);
    let formula = all_drivers_long_horizon(&network, &SET, 5.0, 0.25).unwrap();
    check(formula, &network, Dynamics::continuous(400.0, 0.25), all(&network), 1e-8);
}

#[test]
fn all_drivers_at_a_short_horizon_are_right_to_first_order() {
    let network = weighted(ER, 60);
    for horizon in [1e-3, 1e-7] {
        let formula = all_drivers_short_horizon(60, SET.len(), 5.0, horizon);
        check(formula, &network, Dynamics::continuous(horizon, 0.25), all(&network), horizon);
    }
}

#[test]
fn one_driver_at_a_long_horizon() {
    for (network, driver) in
        [(plain(Shape::Chain, 8), 0), (plain(Shape::Chain, 8), 3), (weighted(Shape::Star, 8), 0)]
    {
        let formula = one_driver_long_horizon(&network, driver, &SET, 5.0, 0.25).unwrap();
        check(formula, &network, Dynamics::continuous(400.0, 0.25), vec![driver], 1e-8);
    }
}

#[test]
fn conformity_at_a_long_horizon() {
    let (network, drivers) = (weighted(ER, 30), (0..12).collect::<Vec<_>>());
    let formula = conformity_long_horizon(&network, &drivers, &SET, 5.0).unwrap();
    check(formula, &network, Dynamics::conformity(100_000), drivers, 1e-8);
}

#[test]
fn conformity_with_one_driver() {
    for network in [plain(Shape::Chain, 8), weighted(Shape::Ring, 7)] {
        let formula = conformity_one_driver(&network, 0, &SET, 5.0).unwrap();
        check(formula, &network, Dynamics::conformity(100_000), vec![0], 1e-8);
    }
}
