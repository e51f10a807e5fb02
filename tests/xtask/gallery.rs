//! The committed figures, as another CPU and a change to the engine meet them.

use crate::files;
use crate::support::{Sandbox, workspace};

fn copy(sandbox: &Sandbox, folder: &str) {
    for (name, bytes) in files(&workspace().join(folder)) {
        sandbox.write(&format!("{folder}/{}", name.display()), bytes);
    }
}

#[test]
fn a_committed_table_is_rewritten_only_if_more_than_its_last_digits_change() {
    let (sandbox, path) = (Sandbox::new(), "figures/fig10/baseline.csv");
    sandbox.write("figures/.committed", "");
    sandbox.succeed("figures 10");
    let fresh = sandbox.read(path);
    let (start, energy) = fresh.trim_end().rsplit_once(',').unwrap();
    let scaled = |by: f64| format!("{start},{}\n", energy.parse::<f64>().unwrap() * by);
    for (stored, is_kept) in
        [(scaled(1.0 + 1e-8), true), (scaled(1.0 + 1e-5), false), ("a\n1,2\n".into(), false)]
    {
        sandbox.write(path, &stored);
        sandbox.succeed("figures 10");
        assert_eq!(&sandbox.read(path), if is_kept { &stored } else { &fresh });
    }
    sandbox.write("mine/fig10/baseline.csv", scaled(1.0 + 1e-8));
    sandbox.succeed("figures 10 --out mine");
    assert_eq!(sandbox.read("mine/fig10/baseline.csv"), fresh);
}

#[test]
fn an_old_error_estimate_fails_the_check_until_the_figures_are_drawn() {
    let (sandbox, path) = (Sandbox::new(), "figures/fig17/accuracy.csv");
    copy(&sandbox, "figures");
    copy(&sandbox, "data/golden");
    let (committed, fresh) = (files(&sandbox.path("figures")), sandbox.read(path));
    let (start, error) = fresh.trim_end().rsplit_once(',').unwrap();
    sandbox.write(path, format!("{start},{:.1e}\n", error.parse::<f64>().unwrap() * 0.7));
    let run = sandbox.run("check --gallery");
    assert_eq!(run.status, 1);
    assert!(run.out.contains("fig17: table accuracy, row 1, column relative_error"), "{}", run.out);
    sandbox.succeed("figures");
    assert!(files(&sandbox.path("figures")) == committed);
}
