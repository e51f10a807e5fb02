use itertools::Itertools;
use serde_json::Value;

use crate::support::{Run, Sandbox, workspace};
use crate::{assert_close, number};

fn plain(value: &Value) -> String {
    match value {
        Value::Array(values) => values.iter().map(plain).join(","),
        Value::String(text) => text.clone(),
        _ => value.to_string(),
    }
}

#[test]
fn every_reference_case_passes_through_the_command() {
    let (sandbox, folder) = (Sandbox::new(), workspace().join("data/reference"));
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(folder.join("cases.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 37);
    for case in cases {
        println!("{}", case["name"]);
        std::fs::copy(folder.join(plain(&case["network"])), sandbox.path("network")).unwrap();
        let options = ["dynamics", "horizon", "delta", "consensus", "drivers", "influenced"]
            .map(|key| format!("--{key} {}", plain(&case[key])));
        let (command, expect) = (format!("energy network {}", options.join(" ")), &case["expect"]);
        let Some(rows) = expect["beliefs"].as_array() else {
            sandbox.refuse(&command, 3, "uncontrollable: the drivers reach rank");
            continue;
        };
        let got = sandbox.json(&format!(
            "{command} --length --belief {}",
            rows.iter().map(|row| plain(&row["belief"])).join(",")
        ));
        let energies = (0..rows.len())
            .map(|row| format!("/beliefs/{row}/energy"))
            .chain(["/minimum_energy".into()])
            .collect_vec();
        let others = [
            "/parabola/e0",
            "/parabola/e1",
            "/parabola/e2",
            "/no_zealot_energy",
            "/optimal_belief",
        ]
        .map(String::from);
        let e0 = number(&expect["parabola"]["e0"]);
        for key in (0..rows.len())
            .map(|row| format!("/beliefs/{row}/length"))
            .chain(others)
            .chain(energies.clone())
        {
            let [got, expected] =
                [&got, expect].map(|answer| number(answer.pointer(&key).unwrap()));
            if energies.contains(&key) && expected < 1e-9 * e0 {
                assert!(got >= 0.0 && (got - expected).abs() <= 1e-17 * e0);
            } else {
                assert_close(got, expected);
            }
        }
        assert!(got["beliefs"].as_array().unwrap().iter().all(|row| row["belief"].is_number()));
        assert!(number(&got["relative_error"]) <= 1e-8 && got["precision_bits"].is_u64());
    }
}

#[test]
fn with_no_zealot_the_answer_is_the_no_zealot_energy() {
    // With all nodes as drivers they move as one: E = N c² · 2δ / (1 − e^(−2δ t_f)).
    let answer = Sandbox::new().json("energy ring:700");
    assert_close(number(&answer["no_zealot_energy"]), 700.0 * 25.0 * 0.5 / -(-10_f64).exp_m1());
    assert!(answer["optimal_belief"].is_null());
}

#[test]
fn a_target_that_only_the_zealot_brings_in_reach_has_no_no_zealot_energy() {
    let sandbox = Sandbox::new();
    sandbox.write("first", "1,0\n2,1\n3,0\n");
    let run = sandbox.succeed(
        "energy ring:3 --dynamics conformity --drivers 1 --influenced 2 --start @first --format json",
    );
    let answer: Value = serde_json::from_str(&run.out).unwrap();
    assert!(answer["no_zealot_energy"].is_null() && number(&answer["minimum_energy"]) > 0.0);
    assert!(run.err.contains("rank 2 of 3"));
}

#[test]
fn a_trajectory_ends_on_the_consensus_and_spends_the_energy() {
    let sandbox = Sandbox::new();
    for (dynamics, rows) in [("continuous", 100), ("conformity", 21)] {
        let model =
            format!("chain:4 --dynamics {dynamics} --drivers 1,3 --influenced 4 --belief -5");
        let csv = sandbox.succeed(&format!("trajectory {model} --format csv --plot path.svg")).out;
        assert_eq!(
            (csv.lines().next(), csv.lines().count()),
            (Some("time,x_1,x_2,x_3,x_4,u_1,u_3"), rows + 1)
        );
        csv.lines()
            .last()
            .unwrap()
            .split(',')
            .skip(1)
            .take(4)
            .for_each(|opinion| assert_close(opinion.parse().unwrap(), 5.0));
        assert!(sandbox.read("path.svg").contains("(c)"));

        let shares = sandbox.succeed(&format!("trajectory {model} --format csv --shares")).out;
        let total = |column: usize| {
            shares
                .lines()
                .skip(1)
                .map(|line| line.split(',').nth(column).unwrap().parse::<f64>().unwrap())
                .sum()
        };
        assert_close(
            total(1),
            number(&sandbox.json(&format!("energy {model}"))["beliefs"][0]["energy"]),
        );
        assert_close(total(2), 1.0);
    }
}

#[test]
fn the_best_pair_is_the_best_of_all_pairs() {
    let (sandbox, model) = (Sandbox::new(), "chain:5 --drivers 1,2 --belief -5");
    let energy = |pair: Vec<u32>| {
        number(
            &sandbox.json(&format!("energy {model} --influenced {}", pair.iter().join(",")))["beliefs"]
                [0]["energy"],
        )
    };
    let (least, most) = (1..=5).combinations(2).map(energy).minmax().into_option().unwrap();
    for (goal, expected) in [("help", least), ("hinder", most)] {
        let answer = sandbox.json(&format!("rank {model} --size 2 --goal {goal}"));
        assert_close(number(&answer["best_set"]["energy"]), expected);
        assert_eq!(
            (answer["best_set"]["search"].as_str(), answer["ranking"].as_array().map(Vec::len)),
            (Some("exhaustive"), Some(5))
        );
    }
    assert_eq!(sandbox.json("rank sf:60 --size 8")["best_set"]["search"], "greedy with swaps");
}

#[test]
fn the_drivers_found_are_those_of_auto_and_they_work() {
    let sandbox = Sandbox::new();
    let answer = sandbox.json("drivers star:8 --drivers 1");
    assert_eq!(
        (&answer["controllable"], &answer["rank"], &answer["lower_bound"]),
        (&false.into(), &2.into(), &6.into())
    );
    assert_eq!(
        sandbox.json("energy star:8 --drivers auto")["model"]["drivers"],
        answer["suggested_drivers"]
    );
    sandbox.succeed(&format!("energy star:8 --drivers 1,{}", plain(&answer["drivers_to_add"])));
}

#[test]
fn listed_links_read_back_from_standard_input_as_the_same_network() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "links",
        sandbox.succeed("inspect sf:40 --seed 3 --degree 4 --format csv --links").out,
    );
    let mut command = sandbox.command("energy - --influenced 1,7");
    let read = Run::of(command.stdin(std::fs::File::open(sandbox.path("links")).unwrap()));
    let generated = sandbox.succeed("energy sf:40 --seed 3 --degree 4 --influenced 1,7").out;
    // The lines above the model tell a file from a generator.
    assert_eq!(read.out.split_once("Model").unwrap().1, generated.split_once("Model").unwrap().1);
}
