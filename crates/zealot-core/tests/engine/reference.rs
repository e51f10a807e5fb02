//! The exact answers in `data/reference`.

use std::path::Path;

use serde_json::Value;
use zealot_core::{Belief, Dynamics, Error, Model, Request, Settings, Solver};
use zealot_networks::{Link, Network};

use crate::problems::{all, assert_close};

fn read(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../data/reference");
    std::fs::read_to_string(folder.join(name)).unwrap()
}

fn network(name: &str) -> Network {
    let link = |line: &str| {
        let fields: Vec<f64> = line.split(' ').map(|field| field.parse().unwrap()).collect();
        (fields[0] as usize - 1, fields[1] as usize - 1, fields[2])
    };
    let links: Vec<Link> = read(name).lines().map(link).collect();
    Network::new(links.iter().map(|link| link.0.max(link.1) + 1).max().unwrap(), &links).unwrap()
}

fn check(case: &Value) {
    println!("{}", case["name"]);
    let number = |value: &Value| value.as_f64().unwrap();
    let network = network(case["network"].as_str().unwrap());
    let nodes = |key: &str| match case[key].as_array() {
        Some(names) => names.iter().map(|name| number(name) as usize - 1).collect(),
        None => all(&network),
    };
    let dynamics = match case["dynamics"].as_str().unwrap() {
        "continuous" => Dynamics::continuous(number(&case["horizon"]), number(&case["delta"])),
        _ => Dynamics::conformity(number(&case["horizon"]) as u64),
    };
    let model = Model::new(dynamics, number(&case["consensus"]), nodes("drivers"));
    let solver = Solver::new(&network, model, Settings::default()).unwrap();
    let expect = &case["expect"];
    let Some(rows) = expect["beliefs"].as_array() else {
        let outcome = solver.solve(&nodes("influenced"), &Request::default());
        return assert!(matches!(outcome, Err(Error::Uncontrollable { .. })), "{outcome:?}");
    };
    let beliefs =
        rows.iter().map(|row| row["belief"].as_f64().map_or(Belief::Optimal, Belief::Fixed));
    let request = Request::default().energies(beliefs.clone()).lengths(beliefs);
    let got = solver.solve(&nodes("influenced"), &request).unwrap();

    let e0 = number(&expect["parabola"]["e0"]);
    let check_value = |got: f64, expected: &Value| assert_close(got, number(expected), 1e-8);
    let check_energy = |got: f64, expected: &Value| match number(expected) {
        tiny if tiny < 1e-9 * e0 => assert!(got >= 0.0 && (got - tiny).abs() <= 1e-17 * e0),
        _ => check_value(got, expected),
    };
    check_value(got.parabola.e0, &expect["parabola"]["e0"]);
    check_value(got.parabola.e1, &expect["parabola"]["e1"]);
    check_value(got.parabola.e2, &expect["parabola"]["e2"]);
    check_value(got.optimal_belief, &expect["optimal_belief"]);
    check_value(solver.without_zealot().unwrap().parabola.e0, &expect["no_zealot_energy"]);
    check_energy(got.minimum_energy, &expect["minimum_energy"]);
    for (index, row) in rows.iter().enumerate() {
        check_energy(got.energies[index], &row["energy"]);
        check_value(got.lengths[index], &row["length"]);
    }
}

#[test]
fn every_reference_case_is_right() {
    let cases: Vec<Value> = serde_json::from_str(&read("cases.json")).unwrap();
    assert_eq!(cases.len(), 37);
    cases.iter().for_each(check);
}
