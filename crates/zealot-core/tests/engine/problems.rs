//! Problems that the tests share.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use zealot_core::{Belief, Dynamics, Method, Model, Settings, Solution, Solver};
use zealot_networks::generate::{Shape, Weights, generate};
use zealot_networks::{Network, Random};

pub(crate) const ER: Shape = Shape::ErdosRenyi { degree: 6.0 };
pub(crate) const SF: Shape = Shape::ScaleFree { degree: 6.0, exponent: 2.5 };
pub(crate) const BELIEFS: [Belief; 3] = [Belief::Fixed(-5.0), Belief::Fixed(5.0), Belief::Optimal];

pub(crate) fn plain(shape: Shape, nodes: usize) -> Network {
    generate(shape, nodes, Weights::Unit, 1).unwrap().network
}

pub(crate) fn weighted(shape: Shape, nodes: usize) -> Network {
    generate(shape, nodes, Weights::Uniform, 1).unwrap().network
}

pub(crate) fn all(network: &Network) -> Vec<usize> {
    (0..network.node_count()).collect()
}

pub(crate) fn settings(tolerance: f64, method: Method) -> Settings {
    let mut settings = Settings::default();
    (settings.tolerance, settings.method) = (tolerance, method);
    settings
}

pub(crate) fn solver(network: &Network, dynamics: Dynamics, drivers: Vec<usize>) -> Solver<'_> {
    Solver::new(network, Model::new(dynamics, 5.0, drivers), Settings::default()).unwrap()
}

pub(crate) fn numbers(solution: &Solution) -> Vec<f64> {
    let Solution { parabola, optimal_belief, minimum_energy, energies, lengths, .. } = solution;
    let head = [parabola.e0, parabola.e1, parabola.e2, *optimal_belief, *minimum_energy];
    [&head[..], energies, lengths].concat()
}

#[track_caller]
pub(crate) fn assert_close(got: f64, expected: f64, tolerance: f64) {
    assert!((got - expected).abs() <= tolerance * expected.abs(), "{got:e} is not {expected:e}");
}

/// Each rough number is within its estimate of the fine one. A 0 must be negligible against `scale`.
#[track_caller]
pub(crate) fn assert_within_estimate(rough: &Solution, fine: &Solution, scale: f64) {
    assert_eq!(rough.has_parabola(), fine.has_parabola());
    let pairs = numbers(rough).into_iter().zip(numbers(fine));
    for (got, exact) in pairs.skip(if rough.has_parabola() { 0 } else { 3 }) {
        if got == 0.0 || exact == 0.0 {
            assert!((got + exact).abs() <= 1e-20 * scale, "{got:e} is not {exact:e}");
        } else {
            assert_close(got, exact, rough.accuracy.relative_error + 1e-15);
        }
    }
}

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(1);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

/// A small problem. Its random weights make it controllable.
#[derive(Debug, Clone)]
pub(crate) struct Problem {
    pub(crate) network: Network,
    pub(crate) model: Model,
    pub(crate) influenced: Vec<usize>,
}

impl Problem {
    pub(crate) fn solver(&self) -> Solver<'_> {
        Solver::new(&self.network, self.model.clone(), Settings::default()).unwrap()
    }
}

pub(crate) fn problems() -> impl Strategy<Value = Problem> {
    let continuous = (-1.5..1.5_f64, prop::sample::select(vec![0.25, 0.0, 1.0]))
        .prop_map(|(power, delta)| Dynamics::continuous(10_f64.powf(power), delta));
    let dynamics = prop_oneof![continuous, (9..200_u64).prop_map(Dynamics::conformity)];
    (3..9_usize, any::<bool>(), dynamics, any::<u64>()).prop_map(
        |(nodes, chain, dynamics, seed)| {
            // A complete network has no twin leaves, which conformity could not tell apart.
            let complete = Shape::ErdosRenyi { degree: nodes as f64 - 1.0 };
            let shape = if chain { Shape::Chain } else { complete };
            let network = generate(shape, nodes, Weights::Uniform, seed).unwrap().network;
            let mut random = Random::new(seed, "sets");
            let [extra, members] = [0, 1].map(|least| least + random.below(nodes - 1));
            let others = random.subset(nodes - 1, extra).into_iter().map(|node| node + 1);
            let model = Model::new(dynamics, 5.0, others.chain([0]).collect());
            Problem { network, model, influenced: random.subset(nodes, members) }
        },
    )
}
