//! Starts, targets, rivals, an allowed miss, and the choice of drivers.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::{assert_close, number};

#[test]
fn every_general_task_is_right() {
    let sandbox = Sandbox::with_copy_of("data/tasks");
    let cases: Vec<Value> = serde_json::from_str(&sandbox.read("cases.json")).unwrap();
    assert!(cases.len() >= 30);
    for case in cases {
        let option = |key: &String, value: &Value| match value {
            Value::Bool(_) => format!("--{key}"),
            Value::String(text) => format!("--{key}={text}"),
            _ => format!("--{key}={value}"),
        };
        let mut options = case["options"].as_object().unwrap().iter().flat_map(|(key, value)| {
            value
                .as_array()
                .map_or(std::slice::from_ref(value), Vec::as_slice)
                .iter()
                .map(move |value| option(key, value))
        });
        let command = format!("energy {} {}", case["network"].as_str().unwrap(), options.join(" "));
        println!("{command}");
        if let Some(least) = case["expect"]["least_miss"].as_f64() {
            let run = sandbox.run(&command);
            assert!(
                run.status == 3
                    && run.err.contains("uncontrollable")
                    && run.err.contains("--within"),
                "{}",
                run.err
            );
            let told = run.err.split_once("least miss is ").unwrap().1.split(". ").next().unwrap();
            assert_close(told.parse().unwrap(), least);
            continue;
        }
        let answer = sandbox.json(&command);
        let energy = answer.pointer("/beliefs/0/energy").unwrap_or(&answer["no_zealot_energy"]);
        assert_close(number(energy), number(&case["expect"]["energy"]));
        assert_eq!(answer["parabola"].is_null(), !case["options"]["within"].is_null());
    }
}

#[test]
fn a_reachable_target_is_answered_with_its_rank() {
    let run = Sandbox::new().succeed("energy star:8 --drivers 1");
    assert!(run.err.contains("rank 2 of 8") && run.out.contains("903.1712896"), "{}", run.out);
}

#[test]
fn nodes_that_put_the_target_out_of_reach_are_listed_and_the_rest_ranked() {
    let sandbox = Sandbox::new();
    let answer = sandbox.json("rank ring:6 --drivers 1 --plot ring.svg");
    assert_eq!(answer["out_of_reach"], json!(["2", "3", "5", "6"]));
    assert_eq!(answer["ranking"].as_array().unwrap().len(), 2);
    assert!(sandbox.read("ring.svg").contains("out of reach"));
    assert_eq!(
        sandbox.json("rank ring:6 --drivers 1 --belief -5 --within 3")["out_of_reach"],
        json!([])
    );
}

#[test]
fn the_drivers_command_tells_the_target_from_the_system() {
    let sandbox = Sandbox::new();
    for (options, is_reachable) in [
        ("", true),
        ("--influenced 3 --belief -5", false),
        ("--influenced 3 --belief -5 --within 1.5", true),
    ] {
        let answer = sandbox.json(&format!("drivers star:8 --drivers 1 {options}"));
        assert_eq!(
            (&answer["controllable"], &answer["reachable"]),
            (&false.into(), &is_reachable.into())
        );
    }
}

#[test]
fn the_best_drivers_cost_what_the_energy_command_says() {
    let (sandbox, task) = (
        Sandbox::new(),
        "sf:20 --degree 3 --influenced 3 --belief -5 --within 0.5 --rival 7=2 --start 1",
    );
    let answer = sandbox.json(&format!("drivers {task} --size 3 --plot best.svg"));
    for set in [&answer["best_set"], &answer["highest_degree"]] {
        let nodes = set["nodes"].as_array().unwrap().iter().filter_map(Value::as_str).join(",");
        assert_close(
            number(&set["energy"]),
            number(
                &sandbox.json(&format!("energy {task} --drivers {nodes}"))["beliefs"][0]["energy"],
            ),
        );
    }
    assert_eq!(answer["best_set"]["search"], "exhaustive");
    assert!(sandbox.read("best.svg").contains("best set"));
    let among = sandbox.json(&format!("drivers {task} --size 3 --drivers 4,9,11"));
    assert_eq!(among["best_set"]["nodes"], json!(["4", "9", "11"]));
}

#[test]
fn the_plot_of_an_allowed_miss_ends_where_the_target_leaves_reach() {
    let sandbox = Sandbox::new();
    let answer = sandbox.json(
        "energy star:8 --drivers 1 --influenced 3 --within 1.5 --belief -5,optimal --plot e.svg",
    );
    assert!(
        answer["parabola"].is_null()
            && number(&answer["minimum_energy"]) < number(&answer["no_zealot_energy"])
    );
    assert!(sandbox.read("e.svg").contains("optimal belief"));
}

#[test]
fn tables_of_opinions_are_checked() {
    let sandbox = Sandbox::new();
    sandbox.write("some", "node;opinion\r\n3;1,5\r\n");
    let run = sandbox.succeed("trajectory chain:3 --start @some --format csv");
    assert!(
        run.err.contains("leaves out 2 of 3") && run.out.contains("\n0.0,0.0,0.0,1.5,"),
        "{}",
        run.out
    );
    sandbox.write("unknown", "node,opinion\n1,1\n9,2\n");
    sandbox.write("twice", "node,opinion\n1,1\n1,1\n");
    sandbox.write("word", "node,opinion\n1,1\n2,high\n");
    for (options, message) in [
        ("--start @unknown", "line 3: unknown node \"9\""),
        ("--target @twice", "line 3: the node \"1\" is repeated"),
        ("--start @word", "line 3"),
        ("--start some", "or @ and a file"),
        ("--target 3", "--consensus"),
        ("--target @some --steered 1", "cannot be used with"),
        ("--target @some --consensus 2", "cannot be used with"),
        ("--steered mean --steered 1", "either nodes or the mean"),
        ("--rival 3", "expected nodes and a belief"),
        ("--rival 4=1", "--rival: unknown node"),
        ("--within -1", "--within: expected 0 or more"),
    ] {
        sandbox.refuse(&format!("energy chain:3 {options}"), 2, message);
    }
}
