//! The cheapest drivers against brute force.

use itertools::Itertools;
use proptest::prelude::*;
use zealot_core::influence::Search;
use zealot_core::{Belief, Dynamics, Model, Request, Solver};
use zealot_networks::Network;

use crate::campaigns::campaign;
use crate::problems::*;

fn energy(
    network: &Network,
    model: &Model,
    drivers: &[usize],
    influenced: &[usize],
    belief: Belief,
) -> Option<f64> {
    let mut model = model.clone();
    model.drivers = drivers.to_vec();
    let solver = Solver::new(network, model, Default::default()).unwrap();
    Some(solver.solve(influenced, &Request::default().energies([belief]).bare()).ok()?.energies[0])
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn the_best_drivers_are_those_of_brute_force(seed: u64, size in 1..4_usize, belief in prop::sample::select(&BELIEFS[..])) {
        let mut problem = campaign(seed);
        problem.model.drivers = all(&problem.network);
        let sets = all(&problem.network).into_iter().combinations(size);
        let least = sets.filter_map(|set| energy(&problem.network, &problem.model, &set, &problem.influenced, belief)).reduce(f64::min);
        let found = problem.solver().best_drivers(size, &problem.influenced, belief).ok();
        prop_assert_eq!(found.is_some(), least.is_some());
        if let Some(((best, search), least)) = found.zip(least) {
            prop_assert_eq!((search, best.nodes.len()), (Search::Exhaustive, size));
            prop_assert!((best.energy - least).abs() <= 4e-8 * least + 1e-18, "{best:?} against {least:e}");
        }
    }
}

#[test]
fn no_single_swap_beats_a_greedy_result() {
    let (network, belief) = (weighted(SF, 40), Belief::Fixed(-5.0));
    let mut model = Model::new(Dynamics::continuous(20.0, 0.25), 5.0, all(&network));
    model.within = Some(0.5);
    let solver = Solver::new(&network, model.clone(), Default::default()).unwrap();
    let (best, search) = solver.best_drivers(7, &[3], belief).unwrap();
    assert_eq!(search, Search::GreedyWithSwaps);
    assert_close(best.energy, energy(&network, &model, &best.nodes, &[3], belief).unwrap(), 2e-8);
    for (position, other) in
        (0..7).cartesian_product(0..40).filter(|swap| !best.nodes.contains(&swap.1))
    {
        let mut set = best.nodes.clone();
        set[position] = other;
        assert!(
            energy(&network, &model, &set, &[3], belief).unwrap() >= best.energy * (1.0 - 4e-8)
        );
    }
}
