//! Bad arguments and limits give errors that say so.

use zealot_core::{Dynamics, Error, Limit, Model, Request, Settings, Solver};
use zealot_networks::Network;
use zealot_networks::generate::Shape;

use crate::problems::*;

fn refusal(network: &Network, model: Model, settings: Settings) -> Error {
    Solver::new(network, model, settings)
        .and_then(|solver| solver.solve(&[1], &Request::default()))
        .unwrap_err()
}

#[test]
fn impossible_arguments_are_named() {
    let chain = plain(Shape::Chain, 4);
    let continuous = Dynamics::continuous;
    for (name, dynamics, consensus, drivers) in [
        ("horizon", continuous(0.0, 0.25), 5.0, vec![0]),
        ("horizon", continuous(f64::NAN, 0.25), 5.0, vec![0]),
        ("horizon", Dynamics::conformity(0), 5.0, vec![0]),
        ("delta", continuous(1.0, f64::INFINITY), 5.0, vec![0]),
        ("consensus", continuous(1.0, 0.25), f64::NAN, vec![0]),
        ("drivers", continuous(1.0, 0.25), 5.0, vec![]),
        ("drivers", continuous(1.0, 0.25), 5.0, vec![4]),
        ("drivers", continuous(1.0, 0.25), 5.0, vec![2, 2]),
    ] {
        let error = refusal(&chain, Model::new(dynamics, consensus, drivers), Settings::default());
        assert!(error.to_string().starts_with(name), "{error}");
    }
}

#[test]
fn each_limit_has_its_error() {
    let chain = plain(Shape::Chain, 8);
    let short = |horizon| Model::new(Dynamics::continuous(horizon, 0.25), 5.0, vec![0]);
    let (mut few_bits, mut little_work) = (Settings::default(), Settings::default());
    (few_bits.max_bits, little_work.max_work) = (53, 10.0);
    assert!(matches!(refusal(&chain, short(0.1), few_bits), Error::Limit(Limit::Precision { .. })));
    assert!(matches!(refusal(&chain, short(0.1), little_work), Error::Limit(Limit::Work { .. })));
    assert_eq!(refusal(&chain, short(1e-40), Settings::default()), Limit::Range.into());
    let long_chain = plain(Shape::Chain, Settings::MAX_DENSE_NODES + 1);
    assert!(matches!(
        refusal(&long_chain, short(1.0), Settings::default()),
        Error::Limit(Limit::DenseNodes { .. })
    ));
}

#[test]
fn an_isolated_node_cannot_conform() {
    let network = Network::new(3, &[(0, 1, 1.0)]).unwrap();
    let model = Model::new(Dynamics::conformity(9), 5.0, vec![0, 2]);
    assert!(matches!(refusal(&network, model, Settings::default()), Error::IsolatedNode { .. }));
}
