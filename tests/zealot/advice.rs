//! What a miss costs, and advice that is true.

use itertools::Itertools;

use crate::support::Sandbox;
use crate::{assert_close, number};

const CAMPAIGN: &str = "er:7000 --drivers top:3 --influenced 1,34 --belief -5";

#[test]
fn the_tradeoff_a_budget_and_an_allowed_miss_agree_past_the_dense_limit() {
    let sandbox = Sandbox::new();
    let listed =
        sandbox.succeed(&format!("energy {CAMPAIGN} --tradeoff --format csv --plot t.svg")).out;
    let cells =
        |line: &str| line.split(',').map(|cell| cell.parse().unwrap()).collect_tuple().unwrap();
    let rows: Vec<(f64, f64, f64)> = listed.lines().skip(1).map(cells).collect();
    assert!(listed.starts_with("belief,miss,energy\n") && rows.len() > 10, "{listed}");
    assert!(rows[0].2 == 0.0 && rows.is_sorted_by(|a, b| a.1 > b.1 && a.2 < b.2), "{listed}");
    assert!(sandbox.read("t.svg").contains("no zealot"));

    let (_, miss, energy) = rows[8];
    let within = sandbox.json(&format!("energy {CAMPAIGN} --within {miss}"));
    assert_close(number(&within["beliefs"][0]["energy"]), energy);
    let budget = sandbox.json(&format!("energy {CAMPAIGN} --budget {energy}"));
    assert_close(number(&budget["beliefs"][0]["miss"]), miss);
    assert!(number(&budget["no_zealot_miss"]) < miss);

    let path = sandbox.json(&format!("trajectory {CAMPAIGN} --budget {energy} --samples 3"));
    let squares = path["states"][2].as_array().unwrap().iter().map(|x| (number(x) - 5.0).powi(2));
    assert_close((squares.sum::<f64>() / 7000.0).sqrt(), miss);
    assert_close(number(&path["miss"]), miss);
}

#[test]
fn a_budget_that_meets_the_target_gives_the_energy_that_is_needed() {
    let (sandbox, task) = (Sandbox::new(), "energy chain:4 --drivers 1 --influenced 4 --belief -5");
    let (rich, exact) = (sandbox.json(&format!("{task} --budget 1e12")), sandbox.json(task));
    assert_close(number(&rich["beliefs"][0]["energy"]), number(&exact["beliefs"][0]["energy"]));
    assert_eq!([&rich["beliefs"][0]["miss"], &rich["no_zealot_miss"]].map(number), [0.0; 2]);
    sandbox.refuse(&format!("{task} --budget 1 --within 1"), 2, "cannot be used with");
    sandbox.refuse(&format!("{task} --budget -1"), 2, "--budget: expected 0 or more");
}

#[test]
fn a_refusal_suggests_no_option_that_was_given() {
    let sandbox = Sandbox::new();
    for command in [
        "rank er:11000 --drivers random:5000 --within 2",
        "energy er:7000 --drivers top:3 --within 0.001",
        "energy er:7000 --drivers top:3 --steered top:100",
        "energy chain:8 --drivers 1 --max-work 10",
        "drivers er:7000 --drivers top:5000 --size 3 --within 4",
    ] {
        let run = sandbox.run(command);
        let error = run.err.lines().last().unwrap_or_default();
        assert_eq!(run.status, 4, "{command}: {error}");
        let mut given = command.split(' ').filter(|word| word.starts_with("--"));
        assert!(given.all(|option| !error.contains(option)), "{command}: {error}");
    }
}

#[test]
fn what_a_refusal_names_does_work() {
    let sandbox = Sandbox::new();
    for (command, option, before) in [
        ("energy ring:7001 --drivers 1 --steered 61 --horizon 10", "--horizon", "at the horizon "),
        ("energy er:7000 --drivers top:3 --within 0.001", "--within", "has come within "),
        ("energy er:7000 --drivers top:3 --budget 1e40", "--budget", "with a budget of "),
    ] {
        let refusal = sandbox.run(command).err;
        let advised = refusal.split_once(before).expect(&refusal).1.split_whitespace().next();
        sandbox.succeed(&format!(
            "{}{option} {}",
            command.split_once(option).unwrap().0,
            advised.unwrap()
        ));
    }
}

#[test]
fn sizes_are_given_as_people_read_them() {
    let sandbox = Sandbox::new();
    sandbox.refuse("drivers er:4000 --size 3 --within 4", 4, "510 GB, past the limit of 4.3 GB");
    sandbox.refuse("energy ring:100001 --drivers 1", 4, "6000 nodes, and there are 100,001");
}

#[test]
fn a_tie_of_all_drivers_is_said() {
    let (sandbox, command) = (Sandbox::new(), "drivers sf:7000 --size 5 --steered mean");
    assert!(sandbox.succeed(command).out.contains("all sets of this size tie"));
    assert_eq!(
        sandbox.json(&format!("{command} --dynamics conformity"))["best_set"]["all_tie"],
        false
    );
}
