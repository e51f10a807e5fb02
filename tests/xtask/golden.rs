use crate::files;
use crate::support::{Sandbox, workspace};

/// A sandbox with the project's golden data for Fig. 10.
fn with_golden_data() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, bytes) in files(&workspace().join("data/golden/fig10")) {
        sandbox.write(&format!("data/golden/fig10/{}", name.display()), bytes);
    }
    sandbox.succeed("check 10");
    sandbox
}

#[test]
fn each_kind_of_change_fails_the_check_until_it_is_blessed() {
    for (table, from, to, message) in [
        (
            "baseline",
            "36.567",
            "36.568",
            "fig10: table baseline, row 1, column no_zealot_energy: stored 36.568",
        ),
        ("baseline", "horizon", "rounds", "column rounds: stored, but not computed"),
        ("baseline", "\nchain", "\nchain,1,2,3\nchain", "rows 2 to 2: stored, but not computed"),
        ("baseline", "\nchain", "\nchain,1", "baseline.csv"),
        (
            "verdicts",
            "formula,holds",
            "formula,does not hold",
            "column verdict: stored does not hold, computed holds",
        ),
    ] {
        let (sandbox, path) = (with_golden_data(), format!("data/golden/fig10/{table}.csv"));
        let changed = sandbox.read(&path).replace(from, to);
        sandbox.write(&path, &changed);
        let run = sandbox.run("check 10");
        assert!(run.status == 1 && run.out.contains(message), "{}", run.out);
        assert_eq!(sandbox.read(&path), changed, "a check never writes");

        assert!(sandbox.succeed("bless 10").out.contains(message));
        sandbox.succeed("check 10");
        assert_eq!(sandbox.succeed("bless 10").out, "fig10: unchanged\n");
    }
}

#[test]
fn missing_and_extra_tables_count() {
    let sandbox = with_golden_data();
    std::fs::rename(
        sandbox.path("data/golden/fig10/sets.csv"),
        sandbox.path("data/golden/fig10/old.csv"),
    )
    .unwrap();
    let run = sandbox.run("check 10");
    assert_eq!(run.status, 1);
    assert_eq!(
        run.out,
        "fig10: table old: stored, but not computed\nfig10: table sets: computed, but not stored\n"
    );
    sandbox.succeed("bless 10");
    sandbox.succeed("check 10");
    assert!(!sandbox.path("cache").exists());
}
