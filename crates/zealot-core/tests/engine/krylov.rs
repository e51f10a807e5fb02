//! The Krylov method against the dense one.

use std::sync::Arc;

use zealot_core::{
    Belief, Dynamics, Error, Limit, Method, Model, Request, Rival, Settings, Solver, Target,
};
use zealot_networks::generate::Shape;
use zealot_networks::{Kind, Network, Random};

use crate::problems::*;

/// A task of a kind that the sparse method takes, on 90 nodes.
fn task(seed: u64) -> Problem {
    let (nodes, random) = (90, &mut Random::new(seed, "sparse task"));
    let kind = Kind::new(random.below(3) == 0, random.below(4) == 0);
    let links: Vec<_> = [weighted(ER, nodes), plain(SF, nodes), weighted(Shape::Ring, nodes)]
        [random.below(3)]
    .links()
    .map(|(a, b, weight)| {
        let sign = if kind.signed && random.below(3) == 0 { -1.0 } else { 1.0 };
        if random.below(2) == 0 { (a, b, sign * weight) } else { (b, a, sign * weight) }
    })
    .collect();
    let dynamics = match random.below(3) {
        0 => Dynamics::conformity([3, 20, 150][random.below(3)]),
        _ => Dynamics::continuous(
            [0.3, 4.0, 20.0][random.below(3)],
            [0.25, 0.0, -0.1][random.below(3)],
        ),
    };
    let drivers = [30, 60, nodes][random.below(3)];
    let mut model = Model::new(dynamics, 5.0, random.subset(nodes, drivers));
    model.start = Some((0..nodes).map(|_| random.unit()).collect());
    model.rivals = vec![Rival::new(random.subset(nodes, 2), -3.0)];
    match random.below(4) {
        0 => model.target = Target::Mean,
        1 => model.target = Target::Nodes(random.subset(nodes, 3)),
        2 if drivers == nodes => {}
        _ => model.within = Some([0.3, 2.0, 4.2][random.below(3)]),
    }
    Problem {
        network: Network::of_kind(kind, nodes, &links).unwrap(),
        model,
        influenced: random.subset(nodes, 5),
    }
}

#[test]
fn sparse_answers_are_within_their_estimates() {
    let mut answered = 0;
    for seed in 0..120 {
        let Problem { network, model, influenced } = task(seed);
        let request = Request::default().energies(BELIEFS);
        let solve = |settings| {
            Solver::new(&network, model.clone(), settings).unwrap().solve(&influenced, &request)
        };
        let Ok(fine) = solve(settings(1e-13, Method::Dense)) else { continue };
        println!("{seed}");
        for tolerance in [1e-3, 1e-8] {
            let mut rough = solve(settings(tolerance, Method::Sparse)).unwrap();
            rough.accuracy.relative_error += fine.accuracy.relative_error;
            assert_within_estimate(&rough, &fine, 1e3 + fine.energies[0]);
            answered += usize::from(tolerance == 1e-8 && rough.method == Method::Sparse);
        }
    }
    assert!(answered >= 70, "the sparse method answered only {answered}");
}

/// On a ring with every tenth node driven, the energy is in proportion to the size.
#[test]
fn tasks_past_the_dense_limit_are_answered() {
    type Change = fn(&mut Model);
    let changes: [(usize, Change); 5] = [
        (10, |model| model.within = Some(2.0)),
        (10, |model| (model.dynamics, model.within) = (Dynamics::conformity(30), Some(1.0))),
        (10, |model| model.target = Target::Mean),
        (1, |model| {
            model.start = Some((0..model.drivers.len()).map(|node| (node % 5) as f64).collect())
        }),
        (1, |model| model.dynamics = Dynamics::conformity(9)),
    ];
    for (stride, change) in changes {
        let per_node = |nodes: usize| {
            let mut model = Model::new(
                Dynamics::continuous(20.0, 0.25),
                5.0,
                (0..nodes).step_by(stride).collect(),
            );
            change(&mut model);
            let (ring, influenced) =
                (plain(Shape::Ring, nodes), (0..nodes).step_by(10).collect::<Vec<_>>());
            let request = Request::default().energies([Belief::Fixed(-5.0)]).bare();
            Solver::new(&ring, model, Settings::default())
                .unwrap()
                .solve(&influenced, &request)
                .unwrap()
                .energies[0]
                / nodes as f64
        };
        assert_close(per_node(10_000), per_node(40), 2e-8);
    }
}

#[test]
fn a_miss_that_is_too_small_is_refused_with_one_that_works() {
    let chain = plain(Shape::Chain, 7000);
    let solve = |miss| {
        let mut model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, (0..3500).collect());
        model.within = Some(miss);
        Solver::new(&chain, model, Settings::default()).unwrap().without_zealot()
    };
    let Err(Error::Limit(Limit::SparseMiss { reached, .. })) = solve(1.0) else { panic!() };
    // Half of the nodes stay at 0.
    assert!(
        (12.5_f64.sqrt() * 0.99..4.5).contains(&reached) && solve(reached).is_ok(),
        "{reached}"
    );
}

#[test]
fn a_hopeless_task_is_refused_before_any_gramian() {
    let mut settings = Settings::default();
    settings.progress = Some(Arc::new(|progress| panic!("{progress:?}")));
    let (network, model) =
        (plain(ER, 3000), Model::new(Dynamics::continuous(20.0, 0.25), 5.0, vec![0, 1]));
    let outcome = Solver::new(&network, model, settings).unwrap().without_zealot();
    assert!(matches!(outcome, Err(Error::Limit(Limit::Work { bits: 256.., .. }))), "{outcome:?}");
}
