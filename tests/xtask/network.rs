//! The figures on a user's network.

use serde_json::Value;

use crate::claims::claim;
use crate::support::Sandbox;
use crate::{files, rows};

/// A chain of 20 with unequal weights and a few chords, which any of its nodes controls.
fn with_town() -> Sandbox {
    let links = (1..20).map(|a| (a, a + 1)).chain([(1, 7), (3, 12), (5, 18), (7, 15)]);
    let line = |(a, b): (u32, u32)| format!("n{a},n{b},{}\n", 0.3 + f64::from(a * b % 13) / 16.0);
    let sandbox = Sandbox::new();
    sandbox.write("town.csv", format!("from,to,weight\n{}", links.map(line).collect::<String>()));
    sandbox
}

#[test]
fn six_figures_run_on_a_file_with_its_names_and_the_papers_shares() {
    let sandbox = with_town();
    sandbox.succeed("figures --network town.csv --out mine");
    let page = sandbox.read("mine/index.html");
    assert!(page.contains("town.csv, with 20 nodes and 23 links"));
    assert_eq!(page.matches("<section").count(), 6);
    for name in ["fig02", "fig03", "fig06", "fig07", "fig09", "fig11"] {
        let svg = sandbox.read(&format!("mine/{name}.svg"));
        assert!(svg.contains("(a) town.csv") && svg.contains("(b) town.csv"), "{name}");
    }
    let saved = sandbox.read("mine/fig11/params.toml");
    assert!(
        ["nodes = 20\n", "drivers = 8\n", "horizon = 400\n"]
            .iter()
            .all(|line| saved.contains(line))
    );
    assert!(!saved.contains("degree ="));
    assert_eq!(rows(&sandbox, "mine/fig06/drivers.csv").len(), 8);

    // With all drivers only the uniform mode is steered: E = 2δ N c² / (1 − exp(−2δ t_f)).
    let baseline: f64 =
        rows(&sandbox, "mine/fig02/baseline.csv")[0]["no_zealot_energy"].parse().unwrap();
    assert!((baseline * (1.0 - (-10_f64).exp()) / 250.0 - 1.0).abs() < 1e-8);
    let sets = rows(&sandbox, "mine/fig02/sets.csv");
    assert_eq!(sets[0]["influenced"], "n7");
    assert_eq!(sets.last().unwrap()["r"], "12");
}

#[test]
fn claims_about_the_papers_own_draw_are_untested() {
    let sandbox = with_town();
    // Not even a file with the name of the paper's network is taken for it.
    sandbox.write("ER", sandbox.read("town.csv"));
    let claims = sandbox.json("claims 2 3 7 9 11 --network ER");
    let untested = claims.as_array().unwrap().iter().filter(|claim| claim["verdict"] == "untested");
    let ids: Vec<&Value> = untested.map(|claim| &claim["id"]).collect();
    let energy = "no-zealot-energy";
    assert_eq!(ids, ["hubs", "exponent", energy, energy, "no-zealot-energy-sf", energy]);
    assert_eq!(claim(&claims, 9, "zero-minimum")["limit"]["verdict"], "holds");
}

#[test]
fn an_edited_file_is_never_served_an_old_result() {
    let sandbox = with_town();
    let said = |more: &str| sandbox.succeed(&format!("figures 6 --network town.csv {more}")).err;
    assert!(said("--unweighted --out first").contains("fig06: computed"));
    assert!(said("--unweighted").contains("reused its tables"));
    assert!(said("").contains("fig06: computed"));
    sandbox.succeed("figures 6 --params first/fig06/params.toml --no-cache --out again");
    assert!(files(&sandbox.path("first")) == files(&sandbox.path("again")));

    sandbox.write("town.csv", sandbox.read("town.csv").replace("n1,n7", "n1,n8"));
    assert!(said("--unweighted").contains("fig06: computed"));
    sandbox.refuse("figures 6 --params first/fig06/params.toml", 1, "the file has changed");
}

#[test]
fn sets_out_of_reach_are_counted_and_named_and_names_stay_text() {
    let sandbox = Sandbox::new();
    let leaves = ["<b>x</b>", "[y](z)", "=1+1", "Bo Li"].map(|leaf| format!("hub,{leaf}\n"));
    sandbox.write("$a_f<i>.csv", format!("from,to\n{}", leaves.concat()));
    sandbox.write("out/README.md", "Mine");
    let arguments =
        "figures 6 --network $a_f<i>.csv --set placement=hubs --set sizes=1 --set percents=[]";
    let run = sandbox.succeed(&format!("{arguments} --set drivers=1 --out out"));
    assert!(run.err.contains("4 of the 5 sets"), "{}", run.err);
    assert_eq!(sandbox.read("out/README.md"), "Mine");
    assert_eq!(rows(&sandbox, "out/fig06/sets.csv")[0]["influenced"], "hub");
    let table = sandbox.read("out/fig06/out_of_reach.csv");
    assert!(table.contains(r#","""=1+1""""#) && table.contains(r#","""Bo Li""""#), "{table}");

    std::fs::remove_file(sandbox.path("out/README.md")).unwrap();
    sandbox.succeed(&format!("{arguments} --set drivers=1 --out out"));
    for page in
        ["index.html", "README.md", "fig06.svg"].map(|name| sandbox.read(&format!("out/{name}")))
    {
        assert!(page.contains("4 of the 5 sets") && page.contains("f&lt;i&gt;"), "{page}");
        assert!(!page.contains("<b>x"));
    }
    assert!(!sandbox.read("out/README.md").contains("[y](z)"));

    sandbox.succeed(&format!("{arguments} --set drivers=5 --out out"));
    assert!(!sandbox.path("out/fig06/out_of_reach.csv").exists());
}

#[test]
fn what_cannot_work_is_refused_before_any_work() {
    let sandbox = with_town();
    sandbox.write("long.txt", (1..2500).map(|a| format!("{a} {}\n", a + 1)).collect::<String>());
    sandbox.write("apart.net", "*Vertices 5\n*Edges\n1 2\n2 3\n3 4\n");
    for (arguments, message) in [
        ("2 4 --network town.csv", "Fig. 4 takes no network"),
        ("2 6 --network long.txt", "are past the limit of 2000"),
        ("2 9 --network long.txt", "are past the limit of 1500"),
        ("2 9 --network apart.net", "node 5 is isolated"),
        ("2 --network absent.csv", "absent.csv"),
        ("2 --network town.csv --weight size", "size"),
        ("2 --network town.csv --set nodes=30", "nodes: it is for the random networks"),
        ("2 --network town.csv --set degree=3", "degree: it is for the random networks"),
        ("2 --directed", "--directed: this is for reading a file"),
    ] {
        sandbox.refuse(&format!("figures {arguments} --out out"), 1, message);
    }
    assert!(!sandbox.path("out").exists() && !sandbox.path("cache").exists());
    sandbox.succeed("figures 9 --network apart.net --largest-component");
}
