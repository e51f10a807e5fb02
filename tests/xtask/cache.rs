use std::process::Stdio;
use std::time::Instant;

use crate::support::Sandbox;
use crate::{SMALL, files};

#[track_caller]
fn assert_right(sandbox: &Sandbox, out: &str) {
    assert!(files(&sandbox.path(out)) == files(&sandbox.path("clean")));
}

fn with_clean_run() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeed(&format!("figures {SMALL} --no-cache --out clean"));
    assert!(!sandbox.path("cache").exists());
    sandbox
}

#[test]
fn a_run_reuses_what_its_parameters_allow_and_says_so() {
    let sandbox = with_clean_run();
    let said = |more: &str| sandbox.succeed(&format!("figures {SMALL} --out out {more}")).err;
    assert!(said("").contains("fig06: computed"));
    assert!(said("--set horizon=19").contains("reused the ER network"));
    assert!(said("--seed 2").contains("fig06, seed 2: computed"));
    assert!(said("").contains("reused its tables"));
    assert_right(&sandbox, "out");
}

#[test]
fn damaged_entries_are_recomputed() {
    let sandbox = with_clean_run();
    sandbox.succeed(&format!("figures {SMALL} --out out"));
    let damages: [fn(&mut Vec<u8>); 3] = [
        |entry| entry.truncate(entry.len() / 2),
        |entry| *entry.iter_mut().rfind(|byte| **byte == b'7').unwrap() = b'8',
        |entry| entry.fill(0xff),
    ];
    for damage in damages {
        let entries = files(&sandbox.path("cache"));
        assert_eq!(entries.len(), 2, "the network and the tables");
        for (name, mut entry) in entries {
            damage(&mut entry);
            std::fs::write(sandbox.path("cache").join(name), entry).unwrap();
        }
        assert!(
            sandbox.succeed(&format!("figures {SMALL} --out out")).err.contains("fig06: computed")
        );
        assert_right(&sandbox, "out");
    }
}

#[test]
fn a_cache_that_cannot_be_written_costs_only_a_notice() {
    let sandbox = with_clean_run();
    sandbox.write("cache", "a file, not a folder");
    assert!(sandbox.succeed(&format!("figures {SMALL} --out out")).err.contains("not cached"));
    assert_right(&sandbox, "out");
}

#[test]
fn a_killed_run_leaves_whole_files_and_a_sound_cache() {
    let sandbox = with_clean_run();
    let (clean, start) = (files(&sandbox.path("clean")), Instant::now());
    sandbox.succeed(&format!("figures {SMALL} --out out --cache-dir timed"));
    let duration = start.elapsed();
    for tenth in 1..=10 {
        let arguments = format!("figures {SMALL} --out out{tenth} --cache-dir cache{tenth}");
        std::fs::create_dir(sandbox.path(&format!("out{tenth}"))).unwrap();
        let mut child = sandbox
            .command(&arguments)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        std::thread::sleep(duration * tenth / 10);
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(
            files(&sandbox.path(&format!("out{tenth}")))
                .iter()
                .all(|(path, bytes)| clean[path] == *bytes)
        );
        sandbox.succeed(&arguments);
        assert_right(&sandbox, &format!("out{tenth}"));
    }
}

#[test]
fn runs_at_once_share_a_folder_and_a_cache() {
    let sandbox = with_clean_run();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| sandbox.succeed(&format!("figures {SMALL} --out out")));
        }
    });
    assert_right(&sandbox, "out");
}
