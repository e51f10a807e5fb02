//! Exact ranks, and the search for drivers.

use zealot_core::controllability::{find_drivers, reach};
use zealot_core::{Dynamics, Error};
use zealot_networks::Network;
use zealot_networks::generate::Shape;

use crate::problems::*;

fn continuous() -> Dynamics {
    Dynamics::continuous(20.0, 0.25)
}

#[test]
fn unweighted_stars_and_rings_reach_a_consensus_unless_the_zealot_breaks_their_symmetry() {
    for (shape, nodes, driver, expected) in [
        (Shape::Star, 8, 0, 2),
        (Shape::Star, 8, 1, 3),
        (Shape::Ring, 8, 0, 5),
        (Shape::Ring, 9, 0, 5),
        (Shape::Chain, 7, 3, 4),
    ] {
        let network = plain(shape, nodes);
        let solver = solver(&network, continuous(), vec![driver]);
        assert_eq!(solver.without_zealot().unwrap().rank, Some(expected));
        let outcome = solver.solve(&[2], &Default::default());
        assert!(
            matches!(outcome, Err(Error::Uncontrollable { rank, .. }) if rank == expected),
            "{outcome:?}"
        );
    }
}

#[test]
fn nearly_symmetric_is_expensive_but_not_uncontrollable() {
    let lopsided = Network::new(3, &[(0, 1, 1.0), (1, 2, 1.0 + f64::EPSILON)]).unwrap();
    let energy = solver(&lopsided, continuous(), vec![1]).solve(&[0], &Default::default()).unwrap();
    assert!(energy.parabola.e2 > 1e28 && energy.accuracy.precision_bits > 106, "{energy:?}");
}

#[test]
fn too_few_rounds_are_told_apart() {
    let outcome =
        solver(&plain(Shape::Chain, 8), Dynamics::conformity(5), vec![0]).without_zealot();
    assert!(matches!(outcome, Err(Error::Uncontrollable { rank: 5, cut_short: true, .. })));
}

#[test]
fn found_drivers_work_and_none_is_spare() {
    for network in [plain(Shape::Star, 9), plain(Shape::Ring, 12), plain(SF, 60)] {
        for dynamics in [continuous(), Dynamics::conformity(4), Dynamics::conformity(500)] {
            let found = find_drivers(&network, dynamics, &[], &[]).unwrap();
            let works = |drivers: &[usize]| {
                reach(&network, dynamics, drivers, &[]).unwrap().rank == network.node_count()
            };
            assert!(works(&found.drivers) && found.lower_bound <= found.drivers.len());
            for dropped in 0..found.drivers.len() {
                assert!(!works(
                    &[&found.drivers[..dropped], &found.drivers[dropped + 1..]].concat()
                ));
            }
        }
    }
}

#[test]
fn the_lower_bound_is_the_largest_multiplicity() {
    for (shape, multiplicity) in [(Shape::Star, 7), (Shape::Ring, 2), (Shape::Chain, 1)] {
        let found = find_drivers(&plain(shape, 9), continuous(), &[], &[]).unwrap();
        assert_eq!((found.lower_bound, found.drivers.len()), (multiplicity, multiplicity));
    }
}
