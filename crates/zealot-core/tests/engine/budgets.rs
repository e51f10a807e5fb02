//! A budget and the tradeoff, against closed forms and against an allowed miss.

use proptest::prelude::*;
use zealot_core::influence::{Goal, Ranker};
use zealot_core::{Belief, Dynamics, Error, Model, Request, Settings, Solution, Solver};
use zealot_networks::Network;
use zealot_networks::generate::Shape;

use crate::problems::*;

fn with_budget(network: &Network, model: &Model, set: &[usize], budget: f64) -> Solution {
    let mut model = model.clone();
    model.budget = Some(budget);
    let solver = Solver::new(network, model, Settings::default()).unwrap();
    solver.solve(set, &Request::default().energies(BELIEFS)).unwrap()
}

/// In one round with every node driven, the signal is the opinions: E = N (c − R)².
#[test]
fn a_budget_buys_its_root_of_the_way() {
    let (ring, model) =
        (plain(Shape::Ring, 4), Model::new(Dynamics::conformity(1), 5.0, (0..4).collect()));
    for (budget, energy, miss) in
        [(0.0, 0.0, 5.0), (16.0, 16.0, 3.0), (100.0, 100.0, 0.0), (1e9, 100.0, 0.0)]
    {
        let solution = with_budget(&ring, &model, &[], budget);
        assert_close(solution.minimum_energy, energy, 1e-8);
        assert_close(solution.minimum_miss.unwrap(), miss, 1e-8);
    }
}

/// A star's hub cannot tell its leaves apart, so a zealot on one of them leaves a least miss.
#[test]
fn a_budget_past_the_least_miss_spends_only_what_that_takes() {
    let (star, mut model) =
        (plain(Shape::Star, 5), Model::new(Dynamics::continuous(20.0, 0.25), 5.0, vec![0]));
    let (rich, request) =
        (with_budget(&star, &model, &[1], 1e12), Request::default().energies([BELIEFS[0]]).bare());
    let solve = |model: &Model| {
        Solver::new(&star, model.clone(), Settings::default()).unwrap().solve(&[1], &request)
    };
    let Err(Error::Uncontrollable { obstacle, .. }) = solve(&model) else { panic!() };
    assert_close(rich.misses[0], obstacle.least_miss.unwrap(), 1e-8);
    // The energy nears its limit as the root of the spare miss.
    model.within = Some(rich.misses[0] * (1.0 + 1e-12));
    assert_close(solve(&model).unwrap().energies[0], rich.energies[0], 1e-5);
    // At the belief 0 nothing is missed, and that is the best one.
    assert_eq!((rich.optimal_belief, rich.minimum_miss), (0.0, Some(0.0)));
    assert_close(
        rich.minimum_energy,
        with_budget(&star, &Model::new(model.dynamics, 5.0, vec![0]), &[], 1e12).minimum_energy,
        1e-8,
    );
}

#[test]
fn a_budget_goes_with_no_miss_and_no_comparison_of_energies() {
    let (ring, mut model) =
        (plain(Shape::Ring, 4), Model::new(Dynamics::conformity(3), 5.0, vec![0, 1]));
    model.budget = Some(1.0);
    let solver = Solver::new(&ring, model.clone(), Settings::default()).unwrap();
    let is_refused =
        |error: Option<Error>| matches!(error, Some(Error::Argument { name: "budget", .. }));
    assert!(is_refused(Ranker::new(&solver, Belief::Optimal, Goal::Help).err()));
    assert!(is_refused(solver.best_drivers(1, &[], Belief::Optimal).err()));
    model.within = Some(1.0);
    assert!(is_refused(Solver::new(&ring, model, Settings::default()).err()));
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn the_tradeoff_runs_from_no_signal_to_the_target_and_a_budget_turns_it_round(problem in problems()) {
        let (Problem { network, model, influenced }, solver) = (&problem, problem.solver());
        let curve = solver.tradeoffs(influenced, &BELIEFS[..1]).unwrap().remove(0);
        let exact = solver.solve(influenced, &Request::default().energies([BELIEFS[0]])).unwrap();
        let (first, last) = (&curve[0], &curve[curve.len() - 1]);
        prop_assert_eq!((first.energy, last.miss), (0.0, 0.0));
        assert_close(last.energy, exact.energies[0], 2e-8);
        prop_assert!(curve.is_sorted_by(|a, b| a.miss > b.miss && a.energy < b.energy));
        for point in curve.iter().step_by(6).filter(|point| point.miss > 0.0) {
            // The miss falls no slower than the root of the energy rises.
            let error = 2e-8 * first.miss / point.miss;
            assert_close(with_budget(network, model, influenced, point.energy).misses[0], point.miss, error);
        }
    }
}
