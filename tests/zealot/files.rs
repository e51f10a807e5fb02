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
            assert_eq!(
                inspect(&["--unweighted"]).status == 0,
                run.err.contains("--unweighted"),
                "{file}"
            );
            if outcome == "refuse" {
                continue;
            }
            settled = message.splitn(2, ' ').map(|word| word.trim_matches('\'')).collect();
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
