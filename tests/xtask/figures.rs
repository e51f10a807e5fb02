use crate::support::{Run, Sandbox};
use crate::{SMALL, files, rows};

/// All 18 figures, with the large ones made small.
fn small_parameters() -> String {
    let section = |(name, more)| format!("[{name}]\nnodes = 40\n{more}\n");
    let (drivers, rounds) = ("drivers = 20\nrepeats = 3", "horizon = 200\nrepeats = 3");
    let both = "drivers = 20\nhorizon = 200\nrepeats = 3";
    [
        ("fig02", ""),
        ("fig03", ""),
        ("fig06", drivers),
        ("fig07", drivers),
        ("fig09", rounds),
        ("fig11", both),
    ]
    .map(section)
    .concat()
}

#[test]
fn a_full_run_has_every_panel_and_the_same_bytes_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    sandbox.write("small.toml", small_parameters());
    for threads in ["1", "5"] {
        let mut command =
            sandbox.command(&format!("figures --params small.toml --no-cache --out on{threads}"));
        assert_eq!(Run::of(command.env("RAYON_NUM_THREADS", threads)).status, 0);
    }
    let all = files(&sandbox.path("on5"));
    assert!(all == files(&sandbox.path("on1")));

    sandbox.succeed("figures fig07 --params small.toml --no-cache --out alone");
    assert!(files(&sandbox.path("alone")).iter().all(|(path, bytes)| all[path] == *bytes));

    let page = sandbox.read("on5/index.html");
    for (number, last) in (1..).zip("illhheeidcbhffffff".chars()) {
        let svg = sandbox.read(&format!("on5/fig{number:02}.svg"));
        let has_panel = |letter: char| svg.contains(&format!(">({letter})"));
        assert!(
            ('a'..=last).all(has_panel) && !has_panel((last as u8 + 1) as char),
            "Fig. {number}"
        );
        assert!(page.contains(&format!("src=\"fig{number:02}.svg\"")));
    }
    let links = page.split("href=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    for link in links.filter(|link| !link.starts_with("https://doi.org/")) {
        match link.strip_prefix('#') {
            Some(id) => assert!(page.contains(&format!("id=\"{id}\"")), "{link}"),
            None => assert!(sandbox.path("on5").join(link).exists(), "{link}"),
        }
    }
    assert!(page.contains("changed parameters") && page.contains("--set 'nodes=40'"));
}

#[test]
fn changed_parameters_never_reach_the_committed_figures() {
    let sandbox = Sandbox::new();
    sandbox.write("figures/.committed", "");
    sandbox.succeed("figures 4");
    let committed = sandbox.read("figures/fig04.svg");
    sandbox.succeed("figures 4 --set horizon=10");
    assert_ne!(sandbox.read("figures/custom/fig04.svg"), committed);
    for out in ["figures", "new/../figures"] {
        sandbox.refuse(&format!("figures 4 --set horizon=10 --out {out}"), 1, "committed figures");
    }
    assert_eq!(sandbox.read("figures/fig04.svg"), committed);
}

#[test]
fn printed_and_saved_parameters_give_the_same_figure_again() {
    let sandbox = Sandbox::new();
    sandbox.succeed("figures 14 --seed 7 --set sizes=1,2 --out first");
    let printed = sandbox.succeed("figures 14 --seed 7 --set sizes=1,2 --print-params").out;
    assert_eq!(printed, sandbox.read("first/fig14/params.toml"));
    sandbox.write("windows.toml", format!("\u{feff}{}", printed.replace('\n', "\r\n")));
    sandbox.succeed("figures 14 --params windows.toml --no-cache --out again");
    assert!(files(&sandbox.path("first")) == files(&sandbox.path("again")));
}

#[test]
fn mistakes_name_the_key_and_write_no_figure() {
    let sandbox = Sandbox::new();
    sandbox.write("typo.toml", "horizn = 3\n");
    for (arguments, message) in [
        ("19", "the known ones are fig01, fig02"),
        ("4 --params typo.toml", "typo.toml: horizn: no such key; did you mean horizon?"),
        ("4 --params absent.toml", "absent.toml"),
        ("4 --set horizon=-1", "horizon: expected a positive number"),
        ("4 --set horizon=nan", "horizon: expected a positive number"),
        ("4 --set shape=cube", "shape: expected one of `chain`, `star`, `ring`"),
        ("4 --set driver=9", "driver: expected 1 to 8"),
        ("4 --set nodes=300", "sizes: expected at most 10000 sets"),
        ("10 --set horizon=2.5", "horizon: expected a whole number of rounds"),
        ("6 --set drivers=0", "drivers: expected 1 to 200"),
        ("2 --set exponent=1", "exponent: expected a number above 2"),
        ("2 --set beliefs=3", "beliefs: expected two numbers"),
        (&format!("{SMALL} --set degree=0"), "degree: expected"),
    ] {
        sandbox.refuse(&format!("figures {arguments} --out out"), 1, message);
    }
    assert!(files(&sandbox.path("out")).is_empty());
}

#[test]
fn the_papers_unweighted_star_and_ring_are_drawn_as_far_as_they_can_be() {
    let sandbox = Sandbox::new();
    for (figure, within) in [(14, 1), (15, 18), (17, 1), (18, 18)] {
        let said = sandbox.succeed(&format!("figures {figure} --set weights=unit --out out")).err;
        let count = format!("{} of the 162 sets", 162 - within);
        assert!(
            said.contains(&count) && sandbox.read(&format!("out/fig{figure}.svg")).contains(&count)
        );
        assert_eq!(rows(&sandbox, &format!("out/fig{figure}/sets.csv")).len(), within);
    }
    // The hub cannot undo what sets one leaf apart from the mean of the seven, which settles at
    // z / (1 + δ) along a direction of length √(6/7).
    let first = &rows(&sandbox, "out/fig14/out_of_reach.csv")[0];
    let miss: f64 = first["least_miss"].parse().unwrap();
    assert_eq!(first["influenced"], "2");
    assert!((miss - 4.0 * (6.0_f64 / 7.0 / 8.0).sqrt()).abs() < 1e-8);
}
