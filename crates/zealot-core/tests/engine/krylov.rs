//! The Krylov method against the dense one.

use std::sync::Arc;

use zealot_core::influence::{Candidate, Goal, Ranker, Search};
use zealot_core::linear::{Clock, Pair, Steering};
use zealot_core::{
    Belief, Dynamics, Error, Limit, LinearSystem, Method, Model, Request, Rival, Settings,
    Solution, Solver, Target, Trajectory,
};
use zealot_networks::generate::Shape;
use zealot_networks::{Kind, Network, Random};

use crate::problems::*;

/// A task of a kind that the sparse method takes, on 90 nodes.
fn task(seed: u64) -> Problem {
    let (nodes, random) = (90, &mut Random::new(seed, "sparse task"));
    let kind = Kind::new(random.below(3) == 0, random.below(4) == 0);
    let mut links: Vec<_> = [weighted(ER, nodes), plain(SF, nodes), weighted(Shape::Ring, nodes)]
        [random.below(3)]
    .links()
    .map(|(a, b, weight)| {
        let sign = if kind.signed && random.below(3) == 0 { -1.0 } else { 1.0 };
        if random.below(2) == 0 { (a, b, sign * weight) } else { (b, a, sign * weight) }
    })
    .collect();
    // A hub that hears everyone makes the ellipse of the series flat.
    if kind.directed && seed % 2 == 1 {
        links.retain(|link| link.1 != 0);
        links.extend((1..nodes).map(|node| (node, 0, 1.0)));
    }
    let dynamics = match random.below(3) {
        0 => Dynamics::conformity([3, 20, 150][random.below(3)]),
        _ => Dynamics::continuous(
            [0.3, 4.0, 20.0][random.below(3)],
            [0.25, 0.0, -0.1][random.below(3)],
        ),
    };
    let drivers = [2, 9, 30, nodes][random.below(4)];
    let mut model = Model::new(dynamics, 5.0, random.subset(nodes, drivers));
    model.start = Some((0..nodes).map(|_| random.unit()).collect());
    model.rivals = vec![Rival::new(random.subset(nodes, 2), -3.0)];
    match random.below(6) {
        0 => model.target = Target::Mean,
        1 => model.target = Target::Nodes(random.subset(nodes, 3)),
        2 if drivers == nodes => {}
        2 if drivers == 30 => model.target = Target::Nodes(random.subset(nodes, 66)),
        3 => (model.target, model.within) = (Target::Nodes(random.subset(nodes, 24)), Some(2.5)),
        _ => model.within = Some([0.3, 2.0, 4.2][random.below(3)]),
    }
    let own = &mut Random::new(seed, "stubborn");
    let (least, spread) = [(0.0, 1.0), (0.1, 0.0), (0.01, 30.0)][own.below(3)];
    let weights = (0..nodes).map(|_| least + spread * own.unit() * own.below(2) as f64).collect();
    model.stubborn = (seed % 5 >= 3).then_some(weights);
    Problem {
        network: Network::of_kind(kind, nodes, &links).unwrap(),
        model,
        influenced: random.subset(nodes, 5),
    }
}

/// Asks the sparse method and, at a fine tolerance, the dense one. `compare` checks the two answers,
/// and says whether the first is sparse, as it must be for this `share` of the seeds or more.
fn against_dense<R: Clone>(
    (seeds, share): (u64, f64),
    ask: impl Fn(&Solver<'_>, &[usize], (u64, f64)) -> Result<R, Error>,
    change: impl Fn(&mut Model),
    compare: impl Fn(R, R) -> bool,
) {
    let seeds = std::env::var("ZEALOT_SEEDS").map_or(seeds, |count| count.parse().unwrap());
    let mut answered = 0;
    // At the last, the square of the multiplier's error moves the shift, and with it z*.
    for seed in (0..seeds).chain([364]) {
        let Problem { network, mut model, influenced } = task(seed);
        change(&mut model);
        let ask = |settings: Settings| {
            let run = (seed, settings.tolerance);
            ask(&Solver::new(&network, model.clone(), settings)?, &influenced, run)
        };
        let mut fine = settings(1e-13, Method::Dense);
        fine.max_bits = 106;
        let Ok(fine) = ask(fine) else { continue };
        println!("{seed}");
        for tolerance in [1e-3, 1e-8] {
            let rough = ask(settings(tolerance, Method::Sparse)).unwrap();
            answered += u64::from(compare(rough, fine.clone()) && tolerance == 1e-8);
        }
    }
    assert!(answered as f64 >= share * seeds as f64, "the sparse method answered only {answered}");
}

fn solutions_agree(mut rough: Solution, fine: Solution) -> bool {
    rough.accuracy.relative_error += fine.accuracy.relative_error;
    assert_within_estimate(&rough, &fine, 1e3 + fine.energies[0]);
    for (&miss, &exact) in rough.misses.iter().zip(&fine.misses) {
        assert_close(miss, exact, rough.accuracy.relative_error + 1e-15);
    }
    rough.method == Method::Sparse
}

#[test]
fn energies_are_within_their_estimates() {
    let request = Request::default().energies(BELIEFS);
    against_dense(
        (100, 0.5),
        |solver, set, _| solver.solve(set, &request),
        |_| {},
        solutions_agree,
    );
}

#[test]
fn lengths_are_within_their_estimates() {
    let request = Request::default().energies(BELIEFS).lengths([Belief::Fixed(-5.0)]);
    against_dense((20, 0.4), |solver, set, _| solver.solve(set, &request), |_| {}, solutions_agree);
}

#[test]
fn the_misses_of_a_budget_are_within_their_estimates() {
    let request = Request::default().energies(BELIEFS);
    let with_budget = |model: &mut Model| {
        model.budget = Some(model.within.take().map_or(300.0, |miss| 10_f64.powf(miss)));
    };
    against_dense(
        (40, 0.6),
        |solver, set, _| solver.solve(set, &request),
        with_budget,
        solutions_agree,
    );
}

#[test]
fn trajectories_are_within_their_estimates() {
    let ask = |solver: &Solver<'_>, set: &[usize], (seed, _): (u64, f64)| {
        solver.trajectory(set, BELIEFS[seed as usize % 3], [2, 7, 30][seed as usize / 3 % 3])
    };
    let compare = |rough: Trajectory, fine: Trajectory| {
        let error = rough.accuracy.relative_error + fine.accuracy.relative_error;
        let are_near = |found: &[f64], exact: &[f64], size: f64| {
            assert_eq!(found.len(), exact.len());
            for (found, exact) in found.iter().zip(exact) {
                let allowed = error * size + 4e-16 * exact.abs();
                assert!((found - exact).abs() <= allowed, "{found:e} is not {exact:e}");
            }
        };
        are_near(&rough.driver_energies, &fine.driver_energies, fine.energy);
        are_near(&rough.states.concat(), &fine.states.concat(), 5.0);
        // A signal's promise is for its mean square, which a sample may exceed.
        let signals = fine.signals.concat();
        let largest = signals.iter().fold(fine.energy.sqrt(), |most, one| one.abs().max(most));
        let [found, exact] = [&rough, &fine].map(|one| one.final_opinions);
        for (a, b) in [found.mean, found.deviation].into_iter().zip([exact.mean, exact.deviation]) {
            assert!((a - b).abs() <= 2.0 * (found.error + exact.error), "{a:e} is not {b:e}");
        }
        if fine.energy > 0.0 {
            are_near(&rough.signals.concat(), &signals, 10.0 * largest);
        }
        rough.method == Method::Sparse
    };
    against_dense((60, 0.5), ask, |_| {}, compare);
    let with_no_driver = |model: &mut Model| {
        (model.drivers, model.within, model.budget) = (Vec::new(), None, Some(0.0));
    };
    against_dense((30, 0.9), ask, with_no_driver, compare);
}

/// Of sets that tie either may be chosen. A search that was not exhaustive gives no candidate.
fn candidates_agree(rough: Vec<Candidate>, fine: Vec<Candidate>) -> bool {
    if rough.is_empty() || fine.is_empty() {
        return false;
    }
    assert_eq!(rough.len(), fine.len());
    for (rough, fine) in rough.iter().zip(&fine) {
        let error = rough.accuracy.relative_error + fine.accuracy.relative_error + 1e-15;
        assert_close(rough.energy, fine.energy, error);
        if rough.nodes == fine.nodes {
            assert_close(rough.belief, fine.belief, error);
        }
    }
    rough.iter().all(|one| one.method == Method::Sparse)
}

#[test]
fn rankings_are_within_their_estimates() {
    let ask = |solver: &Solver<'_>, _: &[usize], (seed, _): (u64, f64)| {
        let ranker = Ranker::new(solver, BELIEFS[seed as usize % 3], Goal::Hinder)?;
        let mut all = ranker.nodes().to_vec();
        all.sort_by_key(|one| one.nodes[0]);
        Ok(all)
    };
    let in_time = |model: &mut Model| {
        if let Dynamics::Conformity { .. } = model.dynamics {
            model.dynamics = Dynamics::continuous(2.0, 0.25);
        }
    };
    let with_few = |model: &mut Model| {
        in_time(model);
        model.drivers.truncate(if model.within.is_some() { 9 } else { 90 });
        model.within = model.within.map(|_| 4.4);
    };
    against_dense((40, 0.4), ask, with_few, candidates_agree);
    // M itself is decomposed, and at the smaller misses its factor too.
    let with_many = |model: &mut Model| {
        in_time(model);
        let count = model.drivers.len();
        model.drivers = (0..90).step_by(if count == 90 { 1 } else { 2 + count % 3 }).collect();
        model.within = model.within.or(Some(1.0));
    };
    against_dense((30, 0.6), ask, with_many, candidates_agree);
    // On undirected links the moments of each node serve. Opinions of both signs put some z* near 0.
    let with_all = |model: &mut Model| {
        in_time(model);
        let start = model.start.clone().unwrap();
        let draw = |place: usize, count: usize| (start[place] * count as f64) as usize;
        let opinions = (0..90).rev().zip(start.iter().map(|one| 10.0 * one - 5.0)).collect();
        model.drivers = (0..90).collect();
        model.target = if draw(0, 2) == 0 { Target::Everyone } else { Target::Opinions(opinions) };
        model.within = [None, Some(1e-4), Some(0.1), Some(2.0), Some(4.9), Some(20.0)][draw(1, 6)];
    };
    against_dense((40, 0.6), ask, with_all, candidates_agree);
}

/// With hubs and few drivers, most of each response lies outside the factor, and some optimal beliefs
/// are nearly 0. Each node's own task has more digits than the ranking, and at a small miss it needs them.
#[test]
fn a_ranking_beyond_the_factor_agrees_with_each_own_task() {
    let seeds = std::env::var("ZEALOT_SEEDS").map_or(24, |count| count.parse().unwrap());
    let (nodes, mut compared, mut spared) = (300, 0, 0);
    // Some come again, at a small miss or at a fixed belief.
    let again = (0..seeds).filter(|seed| seed % 4 == 1 || seed % 7 >= 5).map(|seed| (seed, true));
    for (seed, is_again) in (0..seeds).map(|seed| (seed, false)).chain(again) {
        let random = &mut Random::new(seed, "ranking");
        let kind = Kind::new(seed % 2 == 0, seed % 8 > 5);
        let mut links = Vec::new();
        for (a, b, weight) in weighted(SF, nodes).links() {
            let weight = if kind.signed && random.below(4) == 0 { -weight } else { weight };
            links.push((a, b, weight));
            links.extend((kind.directed && random.below(5) > 0).then_some((b, a, 1.0)));
        }
        let network = Network::of_kind(kind, nodes, &links).unwrap();
        let dynamics = Dynamics::continuous([20.0, 5.0][random.below(2)], 0.25);
        let mut model = Model::new(dynamics, 5.0, random.subset(12, 3));
        // Antagonists cannot be brought near a consensus.
        model.within = Some(if kind.signed { 4.85 } else { [4.0, 2.5, 1.5][random.below(3)] });
        model.start = (seed % 3 == 0).then(|| (0..nodes).map(|_| random.unit()).collect());
        if seed % 5 == 4 {
            model.target = Target::Nodes(random.subset(nodes, 200));
        }
        let solver = |model: &Model, tolerance| {
            let mut settings = settings(tolerance, Method::Sparse);
            // That is too little for a dense ranking.
            (settings.max_bits, settings.max_work) = (106, 2e10);
            Solver::new(&network, model.clone(), settings).unwrap()
        };
        let belief = if is_again && seed % 7 >= 5 { BELIEFS[0] } else { Belief::Optimal };
        let request = Request::default().energies([belief]);
        let is_easy = |model: &Model| {
            let own =
                solver(model, 1e-8).solve(&[nodes - 1], &Request::default().energies([BELIEFS[0]]));
            own.is_ok_and(|own| own.accuracy.precision_bits == 53)
        };
        while is_again && seed % 4 == 1 && is_easy(&model) {
            model.within = model.within.map(|miss| 0.8 * miss);
        }
        let [rough, fine] = [1e-8, 1e-11].map(|tolerance| solver(&model, tolerance));
        let Ok(ranker) = Ranker::new(&rough, belief, Goal::Help) else { continue };
        let mut all = ranker.nodes().to_vec();
        all.sort_by(|a, b| a.belief.abs().total_cmp(&b.belief.abs()));
        let ends = all[..4].iter().chain(&all[all.len() - 4..]);
        for one in ends.chain(all.iter().step_by(60)) {
            let exact = fine.solve(&one.nodes, &request).unwrap();
            let error = one.accuracy.relative_error + exact.accuracy.relative_error + 1e-15;
            assert_close(one.energy, exact.energies[0], error);
            if belief == Belief::Optimal {
                assert_close(one.belief, exact.optimal_belief, error);
            }
        }
        compared += u64::from(!is_again);
        let is_rough = all[nodes / 2].accuracy.precision_bits == 53;
        spared += u64::from(is_again && is_rough && !is_easy(&model));
    }
    assert!(4 * compared >= 3 * seeds, "only {compared} were ranked");
    assert!(spared > 0, "no energy was spared its double-double");
}

/// Ranks all nodes within this much work, and compares some with their own tasks.
fn assert_ranked(network: &Network, model: &Model, max_work: f64) {
    let [rough, fine] = [(1e-8, max_work), (1e-11, 1e12)].map(|(tolerance, max_work)| {
        let mut settings = settings(tolerance, Method::Sparse);
        settings.max_work = max_work;
        Solver::new(network, model.clone(), settings).unwrap()
    });
    let ranker = Ranker::new(&rough, Belief::Optimal, Goal::Help).unwrap();
    assert_eq!(ranker.nodes().len(), network.node_count());
    for one in ranker.nodes().iter().step_by(network.node_count() / 3 - 1) {
        let exact =
            fine.solve(&one.nodes, &Request::default().energies([Belief::Optimal])).unwrap();
        let error = one.accuracy.relative_error + exact.accuracy.relative_error + 1e-15;
        assert_close(one.energy, exact.energies[0], error);
        assert_close(one.belief, exact.optimal_belief, error);
    }
}

/// The singular vectors of the factor would be past this work limit, and so would a solve for each node.
#[test]
fn a_ranking_with_many_drivers_and_a_miss_takes_one_decomposition() {
    let nodes = 600;
    // With all nodes steered and driven, moments would serve.
    for (network, step, steered) in [
        (weighted(SF, nodes), 1, nodes - 1),
        (plain(Shape::Star, nodes), 1, nodes - 1),
        (plain(ER, nodes), 2, nodes),
    ] {
        let drivers = (0..nodes).step_by(step).collect();
        let mut model = Model::new(Dynamics::continuous(5.0, 0.25), 5.0, drivers);
        (model.within, model.rivals) = (Some(1.0), vec![Rival::new(vec![7], -3.0)]);
        model.target = Target::Nodes((0..steered).collect());
        assert_ranked(&network, &model, 2e10);
    }
}

/// Any decomposition would be past this work limit, and so would a solve for each node.
#[test]
fn a_ranking_with_all_drivers_takes_only_moments() {
    let nodes = 1500;
    for network in [weighted(SF, nodes), plain(Shape::Star, nodes), plain(Shape::Ring, nodes)] {
        for (within, delta) in [(None, 0.25), (Some(1.0), 0.0), (Some(0.01), 0.25)] {
            let mut model = Model::new(Dynamics::continuous(5.0, delta), 5.0, all(&network));
            (model.within, model.start) = (within, Some(vec![1.0; nodes]));
            assert_ranked(&network, &model, 2e10);
        }
    }
}

#[test]
fn the_best_pair_to_influence_is_that_of_the_dense_method() {
    let ring = weighted(Shape::Ring, 24);
    let larger = weighted(SF, 70);
    for (network, drivers, target, within) in [
        (&ring, vec![0, 11], Target::Everyone, Some(3.0)),
        (&ring, vec![0, 11], Target::Nodes(vec![3, 9]), None),
        (&larger, all(&larger), Target::Everyone, Some(3.0)),
        (&larger, all(&larger), Target::Everyone, None),
    ] {
        let mut model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, drivers);
        (model.target, model.within, model.rivals) =
            (target, within, vec![Rival::new(vec![7], 1.0)]);
        let [rough, fine] = [Method::Sparse, Method::Dense].map(|method| {
            let solver = Solver::new(network, model.clone(), settings(1e-8, method)).unwrap();
            vec![Ranker::new(&solver, BELIEFS[0], Goal::Hinder).unwrap().best_set(2).unwrap().0]
        });
        assert!(candidates_agree(rough, fine));
    }
}

#[test]
fn the_best_drivers_are_those_of_the_dense_method() {
    let ask = |solver: &Solver<'_>, set: &[usize], (_, tolerance): (u64, f64)| {
        let (mut best, search) = solver.best_drivers(2, set, BELIEFS[0])?;
        // A set within twice the tolerance of the best may stand in for it.
        best.accuracy.relative_error += 2.0 * tolerance;
        Ok(Vec::from_iter((search == Search::Exhaustive).then_some(best)))
    };
    let few = |model: &mut Model| {
        model.drivers.truncate(7);
        if model.target == Target::Everyone || model.within.is_some() {
            model.within = Some(4.4);
        } else if let Target::Nodes(nodes) = &mut model.target {
            nodes.truncate(2);
        }
    };
    against_dense((30, 0.4), ask, few, candidates_agree);
}

#[test]
fn a_plain_system_is_steered_as_by_the_dense_method() {
    let mut answered = 0;
    for seed in 0..24 {
        let (size, random) = (40, &mut Random::new(seed, "plain system"));
        let mut a = vec![vec![0.0; size]; size];
        for row in (0..size).cycle().take(3 * size) {
            let (column, entry) = (random.below(size), (random.unit() - 0.4) / 5.0);
            a[row][column] = entry;
            a[column][row] = if seed % 2 == 0 { entry } else { a[column][row] };
        }
        let mut table = |rows: usize, columns: usize| -> Vec<Vec<f64>> {
            (0..rows).map(|_| (0..columns).map(|_| random.unit() - 0.5).collect()).collect()
        };
        let (b, c, ends) = (table(size, 4), table(3, size), table(2, size));
        let (clock, pair) = (
            [Clock::Continuous, Clock::Discrete][seed as usize / 2 % 2],
            Pair::new(ends[0].clone(), ends[1][..3].to_vec()),
        );
        let mut steering = Steering::default();
        steering.path = true;
        let [rough, fine] =
            [settings(1e-8, Method::Sparse), settings(1e-13, Method::Dense)].map(|settings| {
                let system =
                    LinearSystem::new(&a, &b, clock, 3.0).unwrap().with_outputs(&c).unwrap();
                system
                    .with_settings(settings)
                    .unwrap()
                    .steer(std::slice::from_ref(&pair), &steering)
                    .unwrap()
                    .remove(0)
            });
        let error = rough.accuracy.relative_error + fine.accuracy.relative_error;
        assert_close(rough.energy, fine.energy, error);
        let [found, exact] = [&rough, &fine].map(|one| one.path.as_ref().unwrap().states.concat());
        assert!(
            found.iter().zip(exact).all(|(a, b)| (a - b).abs() <= error + 4e-16 * b.abs()),
            "{seed}"
        );
        answered += usize::from(rough.method == Method::Sparse);
    }
    assert!(answered >= 18, "the sparse method answered only {answered}");
}

/// By symmetry every node moves the mean alike, and the one that is steered moves itself most.
#[test]
fn one_output_has_exactly_the_best_drivers_past_the_dense_limit() {
    let ring = plain(Shape::Ring, 8000);
    let best = |target| {
        let mut model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, all(&ring));
        model.target = target;
        Solver::new(&ring, model, Settings::default())
            .unwrap()
            .best_drivers(3, &[], Belief::Optimal)
            .unwrap()
    };
    let (near, search) = best(Target::Nodes(vec![70]));
    assert_eq!((near.nodes, near.all_tie, search), (vec![69, 70, 71], false, Search::Exhaustive));
    let (any, search) = best(Target::Mean);
    assert_eq!((any.all_tie, search), (true, Search::Exhaustive));
    assert_close(any.energy, (5.0 * 8000_f64).powi(2) / 3.0 / (-2.0 * (-10_f64).exp_m1()), 1e-8);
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
