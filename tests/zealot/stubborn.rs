//! `--stubborn`, `--drivers none`, and where the opinions end.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{assert_close, number};

#[test]
fn every_case_is_right() {
    let sandbox = Sandbox::with_copy_of("data/stubborn");
    let cases: Vec<Value> = serde_json::from_str(&sandbox.read("cases.json")).unwrap();
    assert_eq!(cases.len(), 12);
    for case in cases {
        let command = case["command"].as_array().unwrap().iter().flat_map(Value::as_str).join(" ");
        let answer = sandbox.json(&command);
        for (path, expected) in case["expect"].as_object().unwrap() {
            let found = answer.pointer(&format!("/{}", path.replace('.', "/"))).unwrap();
            assert_close(number(found), number(expected));
        }
    }
}

#[test]
fn a_table_of_weights_is_read_by_its_own_column() {
    let sandbox = Sandbox::new();
    sandbox.write("people.csv", "node,opinion,stubbornness\n1,4,3\n2,-4,1\n");
    let run = "trajectory chain:2 --drivers none --dynamics conformity --horizon 1";
    let answer = sandbox.json(&format!("{run} --start @people.csv --stubborn @people.csv"));
    assert_eq!(answer["states"][1], json!([2.0, 0.0]));
    assert_eq!(answer["model"]["stubborn"], json!({"1": 3.0, "2": 1.0}));
    assert_eq!(answer["model"]["stubborn_layout"], "column \"stubbornness\"");

    sandbox.write("unclear.csv", "node,opinion,weight\n1,4,3\n");
    sandbox.refuse(&format!("{run} --stubborn @unclear.csv"), 2, "--stubborn-column");
    let some = sandbox.succeed(&format!("{run} --stubborn @unclear.csv --stubborn-column weight"));
    assert!(
        some.err.contains("1 of 2 nodes, which are not stubborn") && some.out.contains("0 to 3")
    );

    sandbox.write("opposite.csv", "node,susceptibility\n1,0.9\n2,0.1\n");
    let opposite = sandbox.succeed(&format!("{run} --stubborn @opposite.csv"));
    assert!(opposite.err.contains("\"susceptibility\" was taken for the weight"));
}

#[test]
fn a_negative_weight_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("weights.csv", "node,value\n1,3\n2,-1\n");
    sandbox.refuse("energy chain:2 --stubborn -1", 2, "--stubborn: expected 0 or more, got -1");
    sandbox.refuse("rank chain:2 --stubborn @weights.csv", 2, "got -1 for the node \"2\"");
}

#[test]
fn only_a_trajectory_takes_no_driver() {
    let sandbox = Sandbox::new();
    for command in ["energy", "energy --tradeoff", "rank", "drivers", "drivers --size 1"] {
        let command = format!("{command} chain:3 --drivers none");
        sandbox.refuse(&command, 2, "`zealot trajectory` with --drivers none");
    }
    let command = "trajectory chain:3 --drivers none --rival 1=2 --within 1 --plot free.svg";
    let run = sandbox.succeed(command);
    assert!(run.err.contains("changes nothing") && !run.out.contains("Energy"), "{}", run.out);
    assert!(sandbox.read("free.svg").contains("Opinions with no signal"));
    let table = sandbox.succeed("trajectory chain:2 --drivers none --samples 2 --format csv").out;
    assert_eq!(table.lines().next(), Some("time,x_1,x_2"));
}

#[test]
fn a_node_that_is_named_none_can_still_be_the_driver() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.edges", "none some\n");
    assert_eq!(
        sandbox.json("energy pair.edges --drivers none")["model"]["drivers"],
        json!(["none"])
    );
    assert!(sandbox.succeed("trajectory pair.edges --drivers none").err.contains("--budget 0"));
}

#[test]
fn every_trajectory_says_where_the_opinions_end() {
    let end = |options: &str| {
        let answer = Sandbox::new().json(&format!("trajectory chain:4 {options}"));
        ["mean", "deviation", "miss"].map(|key| number(&answer["final"][key]))
    };
    let [mean, deviation, miss] = end("--drivers 1");
    assert_close(mean, 5.0);
    assert_eq!([deviation, miss], [0.0; 2]);
    let [mean, deviation, miss] = end("--drivers 1 --within 2");
    assert_close(miss, 2.0);
    assert_close(deviation.hypot(5.0 - mean), 2.0);
    let [mean, _, miss] = end("--drivers 1 --steered mean --budget 1");
    assert_close(miss, 5.0 - mean);
    // The opinions come so near the target that the miss has no relative error.
    let settled = "--drivers none --dynamics conformity --horizon 9000 --influenced 1 --belief 5";
    assert_eq!(end(settled)[1..], [0.0; 2]);
}

#[test]
fn with_no_driver_the_optimal_belief_misses_least() {
    let answer =
        Sandbox::new().json("trajectory chain:4 --drivers none --influenced 1 --steered 4");
    assert_close(number(&answer["states"][99][3]), 5.0);
}
