use std::process::Stdio;

use crate::support::Sandbox;

#[test]
fn each_failure_has_its_status_and_names_its_cause() {
    let sandbox = Sandbox::new();
    sandbox.write("negative", "1 2 1\n2 3 -1\n");
    sandbox.write("declared", "*Vertices 99999999999\n");
    std::fs::File::create(sandbox.path("huge")).unwrap().set_len(1 << 31).unwrap();
    for (arguments, status, message) in [
        ("energy absent", 2, "absent: "),
        ("energy negative", 2, "negative: line 2: expected a weight that is not negative"),
        ("energy grid:9", 2, "the generators are chain"),
        ("energy er:5", 2, "--degree: expected"),
        ("energy chain:8 --degree 3", 2, "--degree is for er and sf"),
        ("energy chain:8 --horizon -1", 2, "--horizon: expected a positive number"),
        ("energy chain:8 --horizon nan", 2, "expected a finite number"),
        ("energy chain:8 --delta 1e-999", 2, "too small"),
        ("energy chain:8 --dynamics conformity --horizon 2.5", 2, "whole number of rounds"),
        ("energy chain:8 --tolerance 0", 2, "--tolerance: expected"),
        ("energy chain:8 --influenced 1 --belief best", 2, "the word optimal"),
        ("energy chain:8 --influenced top:9", 2, "a count from 1 to 8"),
        ("energy chain:8 --influenced 1 --plot e.png", 2, ".svg"),
        ("rank chain:8 --size 9", 2, "--size: expected 1 to 8"),
        (
            "energy star:8 --drivers 1 --influenced 3",
            3,
            "uncontrollable: the drivers reach rank 2 of 8. The zealot tells apart",
        ),
        ("rank ring:8 --drivers 1 --rival 2=1 --belief 5", 3, "rank 5 of 8"),
        ("trajectory chain:8 --drivers 1 --dynamics conformity --horizon 3", 3, "a longer horizon"),
        ("figures 14 --set weights=unit --set sizes=2", 3, "uncontrollable"),
        ("inspect huge", 4, "past the limit"),
        ("inspect declared", 4, "past the limit"),
        ("inspect chain:99999999999999999999999", 4, "the generators stop at"),
        ("energy chain:7000 --drivers 1", 4, "all nodes as drivers"),
        ("energy chain:8 --dynamics conformity --horizon 1e9", 4, "rounds are past the limit"),
        ("energy chain:8 --drivers 1 --max-work 10", 4, "a limit of "),
        ("energy chain:60 --drivers 1 --horizon 0.001", 4, "limits of f64"),
    ] {
        sandbox.refuse(arguments, status, message);
    }
}

#[test]
fn a_closed_pipe_is_no_error() {
    for arguments in [
        "inspect chain:50000 --format csv",
        "trajectory chain:40 --format json",
        "energy chain:8",
        "completions bash",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let sandbox = Sandbox::new();
        let output =
            sandbox.command(arguments).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}
