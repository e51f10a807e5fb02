//! The commands in the docs and in `--help` work as written.

use crate::support::{Sandbox, workspace};

fn with_example() -> Sandbox {
    let (sandbox, path) = (Sandbox::new(), "data/example/villages.csv");
    let network = std::fs::read(workspace().join(path)).unwrap();
    sandbox.write(path, &network);
    sandbox.write("network.csv", network);
    let path = "data/example/opinions.csv";
    sandbox.write(path, std::fs::read(workspace().join(path)).unwrap());
    sandbox
}

/// The same words and, but for their last digits, the same numbers. The estimate of the error may
/// differ between CPUs.
fn is_alike(shown: &str, printed: &str) -> bool {
    let words = |text: &str| -> Vec<String> {
        let lines = text.lines().filter(|line| !line.starts_with("Relative error"));
        lines
            .flat_map(|line| line.split([' ', ',']))
            .filter(|word| !word.is_empty())
            .map(String::from)
            .collect()
    };
    let agree =
        |(shown, printed): (&String, &String)| match (shown.parse::<f64>(), printed.parse::<f64>())
        {
            (Ok(shown), Ok(printed)) => (shown - printed).abs() <= 1e-7 * shown.abs(),
            _ => shown == printed,
        };
    let (shown, printed) = (words(shown), words(printed));
    shown.len() == printed.len() && shown.iter().zip(&printed).all(agree)
}

#[test]
fn the_manual_shows_what_its_commands_print() {
    let (sandbox, mut count) = (with_example(), 0);
    for page in ["README.md", "docs/command.md"] {
        let text = std::fs::read_to_string(workspace().join(page)).unwrap().replace("\r\n", "\n");
        for block in text.split("```console").skip(1) {
            for step in block.split("```").next().unwrap().split("\n$ zealot ").skip(1) {
                let (arguments, shown) = step.split_once('\n').unwrap_or((step, ""));
                let run = sandbox.run(arguments);
                assert!(
                    is_alike(shown, &format!("{}{}", run.err, run.out)),
                    "{arguments}\n{}{}",
                    run.err,
                    run.out
                );
                count += 1;
            }
        }
    }
    assert!(count >= 7, "{count}");
}

#[test]
fn each_command_has_an_example_that_runs() {
    let sandbox = with_example();
    for command in
        ["inspect", "energy", "trajectory", "rank", "drivers", "figures", "claims", "completions"]
    {
        let help = sandbox.succeed(&format!("{command} --help")).out;
        let example =
            help.split_once("Example:\n  zealot ").unwrap().1.split(" > ").next().unwrap();
        assert!(example.starts_with(command) && !sandbox.succeed(example).out.is_empty());
    }
    assert!(sandbox.read("mine/fig06.svg").starts_with("<svg"));
}
