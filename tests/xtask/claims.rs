use serde_json::Value;

use crate::support::{Sandbox, workspace};

pub(crate) fn claim<'a>(claims: &'a Value, figure: u32, id: &str) -> &'a Value {
    claims
        .as_array()
        .unwrap()
        .iter()
        .find(|claim| claim["figure"] == figure && claim["id"] == id)
        .unwrap()
}

/// The numbers are those of an independent computation.
#[test]
fn what_has_no_chance_in_it_matches_known_values() {
    let claims = Sandbox::new().json("claims 4 5 10 12");
    for (figure, id, measured, within, verdict) in [
        (4, "contrarian-helps", 77.0, 0.0, "holds"),
        (5, "contrarian-helps", 61.0, 0.0, "holds"),
        (4, "distance-and-belief", -0.58, 0.01, "holds"),
        (4, "no-clear-relationship", 0.17, 0.01, "holds"),
        (4, "belief-and-minimum", 0.17, 0.01, "partly holds"),
        (5, "distance-and-minimum", -0.81, 0.01, "holds"),
        (10, "no-zealot-energy", 36.5672, 5e-5, "holds"),
        (10, "turning-point", 0.28 / 5.0, 1e-3, "partly holds"),
        (12, "positive-belief", 1.0, 0.0, "holds"),
        (12, "any-contrarian-hinders", 161.0 / 162.0, 1e-12, "partly holds"),
        (12, "optimum-helps", 155.0 / 162.0, 1e-12, "partly holds"),
    ] {
        let claim = claim(&claims, figure, id);
        assert!((claim["measured"].as_f64().unwrap() - measured).abs() <= within, "{claim}");
        assert_eq!(claim["verdict"], verdict);
        assert!(claim["statement"].is_string() && claim["paper"].is_string());
    }
}

#[test]
fn other_draws_are_those_of_the_next_seeds() {
    let sandbox = Sandbox::new();
    let saving = |seed: u32| {
        claim(&sandbox.json(&format!("claims 14 --seed {seed}")), 14, "saving")["measured"]
            .as_f64()
            .unwrap()
    };
    let mut savings = [2, 3, 4].map(saving);
    savings.sort_by(f64::total_cmp);
    let claims = sandbox.json("claims 10 14 --seeds 3");
    let draws = &claim(&claims, 14, "saving")["draws"];
    for (key, saving) in ["least", "median", "greatest"].into_iter().zip(savings) {
        assert!((draws[key].as_f64().unwrap() / saving - 1.0).abs() < 1e-9);
    }
    assert_eq!(
        draws["share_below_paper"],
        savings.iter().filter(|&&saving| saving < 3.5).count() as f64 / 3.0
    );
    assert_eq!(claim(&claims, 14, "controllable")["verdict"], "does not hold");
    assert_eq!(claim(&claims, 14, "controllable")["draws"]["share_holding"], 0.0);
    assert!(claim(&claims, 10, "formula")["draws"].is_null());
}

#[test]
fn choices_tell_the_papers_errors_from_ours() {
    let sandbox = Sandbox::new();
    let claims = sandbox.json("claims 4 10 12 17 --choices");
    for (figure, id, verdict, standing) in [
        (4, "formula", "partly holds", "depends on a choice"),
        (4, "contrarian-helps", "holds", "holds whatever we choose"),
        (10, "turning-point", "partly holds", "holds in the limit"),
        (12, "fewest-rounds", "does not hold", "wrong as stated"),
        (10, "distance", "holds", "holds as stated"),
        (4, "optimum-helps", "holds", "true by construction"),
        (12, "optimum-helps", "partly holds", "partly holds as stated"),
        (17, "length-scaling", "holds", "cannot be tested as stated"),
    ] {
        let claim = claim(&claims, figure, id);
        assert_eq!([&claim["verdict"], &claim["standing"]], [verdict, standing]);
    }
    for claim in claims.as_array().unwrap() {
        let supports = claim["rests_on"].as_array().unwrap();
        let was_varied = supports.iter().any(|support| support["trials"][0].is_object());
        assert!(was_varied || !claim["standing"].as_str().unwrap().contains("whatever"), "{claim}");
        assert!(!claim["place"].as_str().unwrap().is_empty());
    }
    let formula = claim(&claims, 4, "formula");
    assert_eq!(formula["depends_on"][0], "nodes");
    let at_six = &formula["rests_on"][0]["trials"][0];
    assert_eq!([&at_six["value"], &at_six["verdict"]], ["6", "holds"]);
    let alone = sandbox.json("claims 4 --set nodes=6");
    assert_eq!(
        claim(&alone, 4, "formula")["measured"].as_f64().map(|gap| gap as f32),
        at_six["measured"].as_f64().map(|gap| gap as f32)
    );
    assert!(claim(&alone, 4, "formula")["standing"].is_null());
    assert!(!sandbox.succeed("claims 4 --choices").err.contains("computed"));
}

#[test]
fn a_reading_is_an_open_choice() {
    let claims = Sandbox::new().json("claims 2 4");
    let reading = |figure, id| {
        let claim = claim(&claims, figure, id);
        let support = claim["rests_on"].as_array().unwrap().last().unwrap();
        assert_eq!(support["key"], "reading");
        (&support["trials"][0], claim["depends_on"] == serde_json::json!(["reading"]))
    };
    let (single_sets, decides) = reading(4, "distance-and-belief");
    assert!((single_sets["measured"].as_f64().unwrap() + 0.28).abs() < 0.01 && !decides);
    let (hubs_alone, decides) = reading(2, "hubs");
    assert!(hubs_alone["verdict"] == "holds" && decides);
}

/// With all drivers the gap to the consensus is a mode of the network, so e1 depends on r alone.
#[test]
fn of_two_sets_of_one_size_the_same_is_cheaper_at_every_belief() {
    let sandbox = Sandbox::new();
    sandbox.succeed("figures 2 --set nodes=50 --out out");
    let slope = |row: &std::collections::BTreeMap<String, String>| {
        row["e1"].parse::<f64>().unwrap() / row["r"].parse::<f64>().unwrap()
    };
    let known = -20.0 / (1.0 + (-5_f64).exp());
    let sets = crate::rows(&sandbox, "out/fig02/sets.csv");
    assert!(sets.len() > 200 && sets.iter().all(|row| (slope(row) / known - 1.0).abs() < 1e-8));
}

#[test]
fn the_readme_opens_its_findings_as_the_report_does() {
    let read = |name: &str| std::fs::read_to_string(workspace().join(name)).unwrap();
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let report = read("figures/README.md").replace("<i>", "").replace("</i>", "");
    let opening = &report[report.find("- **").unwrap()..report.find("| Figure").unwrap()];
    assert_eq!(opening.matches("- **").count(), 6);
    assert!(words(&read("README.md")).contains(&words(opening)));
}
