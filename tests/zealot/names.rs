use serde_json::json;

use crate::support::Sandbox;

const GML: &str = r#"graph [ node [ id 7 label "Oak, Upper" ] node [ id 3 label "Érable" ] node [ id 5 label "Ash" ]
    edge [ source 7 target 3 ] edge [ source 3 target 5 ] ]"#;

#[test]
fn nodes_go_by_label_or_id_and_never_by_position() {
    let sandbox = Sandbox::new();
    sandbox.write("trees.gml", GML);
    sandbox.write("some", "\u{feff}# two of them\r\nOak, Upper\r\n\r\n5\r\n");
    let influenced = |set: &str| {
        sandbox.json(&format!("energy trees.gml --influenced {set}"))["model"]["influenced"].clone()
    };
    for set in ["3", "Érable", "E\u{301}rable", "top:1"] {
        assert_eq!(influenced(set), json!(["Érable"]));
    }
    assert_eq!(influenced("@some"), json!(["Oak, Upper", "Ash"]));
    assert_eq!(influenced("random:2").as_array().unwrap().len(), 2);
    assert_eq!(influenced("all"), "all");
    sandbox.refuse("energy trees.gml --influenced 1", 2, "unknown node \"1\"");
    sandbox.refuse("energy trees.gml --influenced erable", 2, "the nearest names are \"Érable\"");
    sandbox.write("wrong", "Ash\nAhs\n");
    sandbox.refuse(
        "energy trees.gml --drivers @wrong",
        2,
        "--drivers: wrong: line 2: unknown node \"Ahs\"",
    );
}

#[test]
fn names_stay_text_in_every_output() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.csv", "source,target\n=1+1,<b>&\n<b>&,$x_1$\n$x_1$,\u{1b}[2J\n");
    for command in ["inspect", "inspect --links", "rank", "trajectory --shares"] {
        let csv = sandbox.succeed(&format!("{command} odd.csv --format csv")).out;
        assert!(
            csv.contains("'=1+1") && csv.split([',', '\n']).all(|cell| !cell.starts_with('=')),
            "{csv}"
        );
    }
    assert!(!sandbox.succeed("trajectory odd.csv --plot odd.svg").out.contains('\u{1b}'));
    let svg = sandbox.read("odd.svg");
    assert!(svg.contains("&lt;b&gt;&amp;") && svg.contains("$x_1$") && !svg.contains('\u{1b}'));
    assert_eq!(
        sandbox.json("energy odd.csv --influenced =1+1")["model"]["influenced"],
        json!(["=1+1"])
    );
}

#[test]
fn what_is_dropped_gets_one_notice_and_options_settle_the_rest() {
    let sandbox = Sandbox::new();
    sandbox.write("links", "a b 2\nb a 2\nc c 1\nb d 3\n");
    let run = sandbox.succeed("inspect links");
    assert!(run.err.lines().count() == 1 && run.err.contains("1 self-link dropped"), "{}", run.err);
    let counts = |options: &str| {
        ["nodes", "edges", "components", "weighted"]
            .map(|key| sandbox.json(&format!("inspect links {options}"))[key].to_string())
    };
    assert_eq!(counts(""), ["4", "2", "2", "true"]);
    assert_eq!(counts("--largest-component --unweighted"), ["3", "2", "1", "false"]);
    sandbox.refuse("energy links --dynamics conformity", 2, "node c is isolated");

    sandbox.write("twice", "a b 2\nb a 5\n");
    sandbox.refuse("inspect twice", 2, "--merge");
    assert_eq!(sandbox.json("inspect twice --merge mean")["weights"]["max"], 3.5);
}
