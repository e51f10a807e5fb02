//! Tasks of every kind at once: arcs, signs, growth, singular Gramians, starts, targets, rivals and
//! an allowed miss.

use proptest::prelude::*;
use zealot_core::{Belief, Cause, Dynamics, Error, Method, Model, Request, Rival, Solver, Target};
use zealot_networks::generate::Shape;
use zealot_networks::{Kind, Network, Random};

use crate::problems::*;

fn pick<T: Clone>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())].clone()
}

fn some(random: &mut Random, nodes: usize, most: usize) -> Vec<usize> {
    let size = 1 + random.below(most.min(nodes));
    random.subset(nodes, size)
}

/// Sparse networks with equal weights have twins, so many of these are not controllable.
pub(crate) fn campaign(seed: u64) -> Problem {
    let random = &mut Random::new(seed, "campaign");
    let (nodes, kind) =
        (3 + random.below(6), Kind::new(random.below(3) == 0, random.below(3) == 0));
    // Chance alone would seldom leave twins that nothing tells apart.
    let has_twins = random.below(2) == 0;
    let (is_weighted, extra) =
        if has_twins { (false, 0.0) } else { (random.below(2) == 0, pick(random, &[0.0, 0.3])) };
    let (mut links, hubs) = (Vec::new(), if has_twins { 2 } else { nodes });
    for node in 1..nodes {
        let parent = random.below(node.min(hubs));
        for other in 0..node {
            let weight = if is_weighted { 3.0 * random.unit() } else { 1.0 };
            let sign = if kind.signed { pick(random, &[1.0, -1.0]) } else { 1.0 };
            if other == parent {
                links.push((other, node, sign * weight));
            } else if random.unit() < extra {
                links.push((node, other, sign * weight));
            }
        }
    }
    let continuous = Dynamics::continuous(
        pick(random, &[0.1, 1.0, 7.3, 20.0]),
        pick(random, &[0.25, 0.0, 1.0, -0.3]),
    );
    let conformity = Dynamics::conformity(pick(random, &[2, 9, 40, 333]));

    let on_hub = |random: &mut Random, most| some(random, hubs, most);
    let mut model = Model::new(pick(random, &[continuous, conformity]), 5.0, on_hub(random, 4));
    let opinions =
        |random: &mut Random| (0..nodes).map(|_| 8.0 * random.unit() - 4.0).collect::<Vec<_>>();
    let starts = [None, Some(vec![-1.0; nodes]), Some(opinions(random))];
    model.start = pick(random, &starts[..if has_twins { 2 } else { 3 }]);
    let listed = some(random, nodes, nodes).into_iter().zip(opinions(random)).collect();
    let targets = [
        Target::Everyone,
        Target::Everyone,
        Target::Mean,
        Target::Nodes(some(random, nodes, 3)),
        Target::Opinions(listed),
    ];
    model.target = pick(random, &targets);
    model.within = pick(random, &[None, None, None, Some(1e-4), Some(0.5), Some(3.0)]);
    for _ in 0..pick(random, &[0, 0, 1, 2]) {
        model.rivals.push(Rival::new(on_hub(random, 2), pick(random, &[-5.0, 1.5])));
    }
    let network = Network::of_kind(kind, nodes, &links).unwrap();
    Problem { network, model, influenced: on_hub(random, 2) }
}

fn campaigns() -> impl Strategy<Value = Problem> {
    any::<u64>().prop_map(campaign)
}

/// The root mean square by which a state misses the target.
fn miss(model: &Model, state: &[f64]) -> f64 {
    let misses: Vec<f64> = match &model.target {
        Target::Mean => vec![state.iter().sum::<f64>() / state.len() as f64 - model.consensus],
        Target::Nodes(nodes) => nodes.iter().map(|&node| state[node] - model.consensus).collect(),
        Target::Opinions(opinions) => {
            opinions.iter().map(|&(node, opinion)| state[node] - opinion).collect()
        }
        _ => state.iter().map(|opinion| opinion - model.consensus).collect(),
    };
    (misses.iter().map(|miss| miss * miss).sum::<f64>() / misses.len() as f64).sqrt()
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn the_error_is_within_its_estimate(problem in campaigns()) {
        let solve = |tolerance| {
            let solver = Solver::new(&problem.network, problem.model.clone(), settings(tolerance, Method::Dense));
            solver.unwrap().solve(&problem.influenced, &Request::default().energies(BELIEFS).lengths(BELIEFS))
        };
        match (solve(1e-3), solve(1e-15)) {
            (Ok(rough), Ok(fine)) => assert_within_estimate(&rough, &fine, 1e3 + fine.energies[0]),
            (Err(Error::Uncontrollable { obstacle: rough, .. }), Err(Error::Uncontrollable { obstacle: fine, .. })) => {
                let (rough, fine) = (rough.least_miss.unwrap(), fine.least_miss.unwrap());
                prop_assert!((rough - fine).abs() <= 1e-3 * fine + 1e-9, "{rough:e} is not {fine:e}");
            }
            outcomes => prop_assert!(false, "{outcomes:?}"),
        }
    }

    /// The path is followed apart from the solve, so it also confirms that the target is in reach.
    #[test]
    fn the_path_ends_where_it_must_and_spends_the_energy(mut problem in campaigns()) {
        let belief = Belief::Fixed(-5.0);
        if let Err(Error::Uncontrollable { obstacle, .. }) = problem.solver().check_reach(&problem.influenced, belief) {
            let least = obstacle.least_miss.unwrap();
            if least > 0.0 {
                problem.model.within = Some(0.999 * least);
                prop_assert!(problem.solver().check_reach(&problem.influenced, belief).is_err());
            }
            problem.model.within = Some((1.001 * least).max(1e-6));
        }
        let path = problem.solver().trajectory(&problem.influenced, belief, 100).unwrap();
        let start = problem.model.start.clone().unwrap_or(vec![0.0; problem.network.node_count()]);
        prop_assert_eq!(&path.states[0], &start);
        let last = path.states.last().unwrap();
        let (missed, allowed) = (miss(&problem.model, last), problem.model.within.unwrap_or(0.0));
        let rounding = 5e-8 + 1e-15 * last.iter().map(|opinion| opinion.abs()).sum::<f64>();
        prop_assert!(missed <= allowed + rounding && (path.energy == 0.0 || missed >= allowed - rounding), "{missed:e}");
        prop_assert!((path.driver_energies.iter().sum::<f64>() - path.energy).abs() <= 1e-7 * path.energy + 1e-18);
    }

    #[test]
    fn no_belief_is_cheaper_than_the_optimal_one(problem in campaigns()) {
        let solver = problem.solver();
        let Ok(best) = solver.solve(&problem.influenced, &Request::default()) else { return Ok(()) };
        for step in [-1e-2, 1e-2] {
            let belief = Belief::Fixed(best.optimal_belief * (1.0 + step) + step);
            if let Ok(other) = solver.solve(&problem.influenced, &Request::default().energies([belief]).bare()) {
                prop_assert!(other.energies[0] >= best.minimum_energy * (1.0 - 2e-8));
            }
        }
    }
}

#[test]
fn the_campaigns_cover_every_kind() {
    let outcomes = (0..400).map(campaign).map(|problem| {
        let outcome =
            problem.solver().solve(&problem.influenced, &Request::default().energies(BELIEFS));
        (problem.network, outcome)
    });
    let mut counts = [0; 5];
    for (network, outcome) in outcomes {
        let solution = outcome.as_ref().ok();
        let kinds = [
            outcome.is_err(),
            solution.is_some_and(|solution| solution.rank.is_some()),
            solution.is_some_and(|solution| !solution.has_parabola()),
            solution.is_some() && network.is_directed(),
            solution.is_some() && network.has_negative_links(),
        ];
        counts.iter_mut().zip(kinds).for_each(|(count, is)| *count += usize::from(is));
    }
    assert!(counts.iter().all(|&count| count >= 10), "{counts:?}");
}

fn star_with(
    change: impl FnOnce(&mut Model),
    belief: Belief,
) -> Result<zealot_core::Solution, Error> {
    let mut model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, vec![0]);
    change(&mut model);
    Solver::new(&plain(Shape::Star, 3), model, Default::default())?
        .solve(&[1], &Request::default().energies([belief]))
}

/// A rival on the other leaf restores the symmetry at its own belief, and at no other.
#[test]
fn a_belief_that_cancels_a_rival_is_answered() {
    let rival = |model: &mut Model| model.rivals.push(Rival::new(vec![2], 0.1));
    let solution = star_with(rival, Belief::Fixed(0.1)).unwrap();
    let star = plain(Shape::Star, 3);
    let request = Request::default().energies([Belief::Fixed(0.1)]);
    let both =
        solver(&star, Dynamics::continuous(20.0, 0.25), vec![0]).solve(&[1, 2], &request).unwrap();
    assert_close(solution.energies[0], both.energies[0], 2e-8);
    assert!(!solution.has_parabola() && solution.optimal_belief == 0.1);

    let Err(Error::Uncontrollable { obstacle, .. }) = star_with(rival, Belief::Optimal) else {
        panic!()
    };
    assert_eq!(obstacle.least_miss, Some(0.0));
    assert_close(obstacle.belief.unwrap(), 0.1, 1e-8);
    // The leaves differ by (1 − e^(−1.25 t))/1.25 for each unit of belief.
    assert_close(obstacle.miss_per_belief, -(-25_f64).exp_m1() / 1.25 / 6_f64.sqrt(), 1e-8);
}

/// The leaves' difference fades as e^(−1.25 t), but never vanishes.
#[test]
fn a_faded_start_has_its_tiny_least_miss() {
    let start = |model: &mut Model| {
        (model.dynamics, model.start) =
            (Dynamics::continuous(60.0, 0.25), Some(vec![0.0, 0.0, 1.0]));
    };
    let Err(Error::Uncontrollable { obstacle, .. }) = star_with(start, Belief::Fixed(0.0)) else {
        panic!()
    };
    assert_close(obstacle.least_miss.unwrap(), (-75_f64).exp() / 6_f64.sqrt(), 1e-8);
}

#[test]
fn each_cause_is_named() {
    let cause = |change: &dyn Fn(&mut Model), belief| match star_with(change, Belief::Fixed(belief))
    {
        Err(Error::Uncontrollable { obstacle, .. }) => obstacle.cause,
        other => panic!("{other:?}"),
    };
    assert_eq!(cause(&|_| {}, 1.0), Cause::Zealot);
    assert_eq!(cause(&|model| model.start = Some(vec![0.0, 0.0, 1.0]), 0.0), Cause::Start);
    assert_eq!(cause(&|model| model.rivals.push(Rival::new(vec![2], 1.0)), 0.0), Cause::Rival);
    assert_eq!(
        cause(&|model| model.target = Target::Opinions(vec![(1, 1.0), (2, 2.0)]), 0.0),
        Cause::Target
    );
    assert_eq!(cause(&|model| model.dynamics = Dynamics::conformity(1), 0.0), Cause::TooFewRounds);
}

/// With δ = 0 an undriven node drifts by exactly its pull times the horizon.
#[test]
fn a_target_that_an_undriven_node_meets_by_itself_is_in_reach() {
    let network = Network::new(2, &[]).unwrap();
    let solve = |belief| {
        let mut model = Model::new(Dynamics::continuous(20.0, 0.0), 5.0, vec![0]);
        (model.start, model.rivals) = (Some(vec![3.0; 2]), vec![Rival::new(vec![1], belief)]);
        Solver::new(&network, model, Default::default()).unwrap().without_zealot()
    };
    assert_close(solve(0.1).unwrap().minimum_energy, 4.0 / 20.0, 1e-8);
    let Err(Error::Uncontrollable { obstacle, .. }) = solve(0.2) else { panic!() };
    assert_eq!((obstacle.cause, &obstacle.nodes[..]), (Cause::NoPath, &["2".to_owned()][..]));
    assert_close(obstacle.least_miss.unwrap(), 2_f64.sqrt(), 1e-8);
}

#[test]
fn a_miss_as_large_as_the_gap_costs_nothing() {
    let within = |miss| {
        star_with(|model| model.within = Some(miss), Belief::Fixed(0.0)).unwrap().energies[0]
    };
    assert_eq!([within(5.0), within(6.0)], [0.0; 2]);
    assert!(within(5.0 - 1e-6) > 0.0);
}
