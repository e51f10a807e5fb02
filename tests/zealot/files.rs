use serde_json::json;

use crate::support::{Run, Sandbox, workspace};

/// The fields of CSV output, without its header.
fn rows(run: &Run) -> Vec<Vec<String>> {
    assert_eq!(run.status, 0, "{}", run.err);
    let fields = |row: csv::StringRecord| row.iter().map(String::from).collect();
    csv::Reader::from_reader(run.out.as_bytes())
        .into_records()
        .map(|row| fields(row.unwrap()))
        .collect()
}

#[test]
fn each_sample_is_read_rightly_or_refused_with_the_way_out() {
    let (sandbox, folder) = (Sandbox::new(), workspace().join("data/files"));
    for case in std::fs::read_to_string(folder.join("cases.tsv")).unwrap().lines().skip(1) {
        let fields: Vec<&str> = case.split('\t').collect();
        let [file, options, outcome, message, nodes, links, weight_sum, names] = fields[..] else {
            panic!("{case}")
        };
        let inspect = |more: &[&str]| {
            Run::of(
                sandbox.command(&format!("inspect {options}")).arg(folder.join(file)).args(more),
            )
        };
        let mut settled = Vec::new();
        if outcome != "read" {
            let run = inspect(&[]);
            assert!(run.status == 2 && run.err.contains(message), "{file}: {}", run.err);
            // A weight that has become a date is to be mended, and not dropped with all the others.
            let is_way_out =
                inspect(&["--unweighted"]).status == 0 && !run.err.contains("is a date");
            assert_eq!(is_way_out, run.err.contains("--unweighted"), "{file}");
            if outcome == "refuse" {
                continue;
            }
            settled = match message.split_once(" '") {
                Some((option, value)) => vec![option, value.trim_end_matches('\'')],
                None => message.split(' ').collect(),
            };
        }
        let table =
            |more: &[&str]| rows(&inspect(&[&settled[..], &["--format", "csv"], more].concat()));
        let (node_rows, link_rows) = (table(&[]), table(&["--links"]));
        assert_eq!(
            [node_rows.len(), link_rows.len()].map(|count| count.to_string()),
            [nodes, links],
            "{file}"
        );
        let sum: f64 = link_rows.iter().map(|link| link[2].parse::<f64>().unwrap()).sum();
        assert_eq!(sum.to_string(), weight_sum, "{file}");
        assert!(
            names.split_terminator('|').all(|name| node_rows.iter().any(|node| node[0] == name)),
            "{file}: {node_rows:?}"
        );
    }
}

#[test]
fn a_list_of_links_reads_back_whole() {
    let names = [
        "#a", "# b", "%c", "//d", "=1+1", "'=1+1", "-x", "(e", "f)", "{'g", "h,\ni", "j\"k", "l;m",
        "source", "7",
    ];
    let ring = (0..names.len()).map(|node| json!({ "source": names[node], "target": names[(node + 1) % names.len()], "weight": -1.125 }));
    let sandbox = Sandbox::new();
    sandbox.write("ring", json!({ "nodes": names, "links": ring.collect::<Vec<_>>() }).to_string());
    let links = |file: &str| {
        sandbox.succeed(&format!("inspect {file} --directed --signed --links --format csv"))
    };
    sandbox.write("again", links("ring").out);
    let [mut first, mut second] = ["ring", "again"].map(|file| rows(&links(file)));
    first.sort();
    second.sort();
    assert_eq!((first.len(), first), (names.len(), second));
    assert_eq!(links("again").err, "");
}

#[test]
fn arcs_are_kept_or_turned_round_on_request() {
    let sandbox = Sandbox::new();
    sandbox.write("arcs", "source,target,type,weight\na,b,directed,-2\n");
    sandbox.refuse("inspect arcs", 2, "--signed accepts negative links");
    assert!(sandbox.succeed("inspect arcs --signed").err.contains("--directed keeps the arcs"));
    let links = |flag: &str| {
        rows(&sandbox.run(&format!("inspect arcs --signed {flag} --links --format csv")))
    };
    assert_eq!(links("--directed"), [["a", "b", "-2.0"]]);
    assert_eq!(links("--reversed"), [["b", "a", "-2.0"]]);
    sandbox.refuse("inspect chain:3 --directed", 2, "is generated");
}

#[test]
fn inspect_tells_what_was_taken() {
    let sandbox = Sandbox::new();
    sandbox.write("ties", "Ties\n,gene1,gene2,score\n0,a,b,2\n1,b,c,3\n");
    let out = sandbox.succeed("inspect ties").out;
    let layout = r#"links between "gene1" and "gene2", weights from "score"; header on line 2"#;
    assert!(out.contains(layout) && out.contains("a -- b (2), b -- c (3)"), "{out}");
}

#[test]
fn every_command_tells_what_was_chosen() {
    let sandbox = Sandbox::new();
    sandbox
        .write("both.npz", std::fs::read(workspace().join("data/files/two-arrays.npz")).unwrap());
    for command in
        ["energy", "energy --tradeoff", "trajectory", "rank", "drivers", "drivers --size 4"]
    {
        let command = format!("{command} both.npz --variable ring");
        assert!(sandbox.succeed(&command).out.contains(r#"variable "ring""#), "{command}");
        assert!(
            sandbox
                .succeed(&format!("{command} --format json"))
                .out
                .contains(r#"variable \"ring\""#)
        );
    }
}

#[test]
fn a_table_of_opinions_gives_each_option_its_own_column() {
    let sandbox = Sandbox::new();
    sandbox.write("both", "node,target,start\n1,9,1\n2,8,-2\n");
    sandbox.write("drawn", "Id,x,y,attitude\n1,100,7,3\n2,200,7,4\n");
    let model = |options: &str| {
        let out = sandbox.succeed(&format!("energy chain:2 {options} --format json")).out;
        serde_json::from_str::<serde_json::Value>(&out).unwrap()["model"].take()
    };
    let both = model("--start @both --target @both");
    assert_eq!(
        (&both["start"], &both["target"]),
        (&json!({"1": 1.0, "2": -2.0}), &json!({"1": 9.0, "2": 8.0}))
    );
    assert_eq!(both["target_layout"], r#"column "target""#);
    sandbox.refuse("energy chain:2 --target @drawn", 2, "--target-column attitude");
    for column in ["attitude", "4"] {
        assert_eq!(
            model(&format!("--start @drawn --start-column {column}"))["start"],
            json!({"1": 3.0, "2": 4.0})
        );
    }
    sandbox.refuse("energy chain:2 --start @drawn --start-column Id", 2, "has the nodes");
    sandbox.refuse("energy chain:2 --start 1 --start-column 2", 2, "only a file has columns");
}
