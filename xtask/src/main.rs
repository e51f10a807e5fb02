//! `cargo xtask`: the project's own commands.

mod bench;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use zealot_paper::{BlessCommand, CheckCommand, ClaimsCommand, FiguresCommand, Places, console};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Reproduce Chen and Yong (doi:10.1063/5.0085222)
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Command {
    Figures(FiguresCommand),
    Check(CheckCommand),
    Bless(BlessCommand),
    Claims(ClaimsCommand),
    Bench(bench::Bench),
    /// Recompute data/reference and data/tasks in ball arithmetic with python-flint, and compare
    Reference {
        /// Cases whose names start so, such as 01 or tasks/01 [default: all]
        #[arg(value_name = "CASE")]
        cases: Vec<String>,
    },
    #[command(hide = true)]
    BenchWorker(bench::Worker),
}

/// The workspace. Cargo names it at run time, which stays right if the folder has been moved.
fn root() -> PathBuf {
    let own = std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    let root = Path::new(&own).parent().unwrap_or(Path::new(""));
    root.strip_prefix(std::env::current_dir().unwrap_or_default()).unwrap_or(root).into()
}

fn main() -> ExitCode {
    let root = root();
    let places = Places::new(root.clone(), root.join("target/zealot-cache"));
    let outcome = match Command::parse() {
        Command::Figures(command) => command.run(&places),
        Command::Check(command) => command.run(&places),
        Command::Bless(command) => command.run(&places),
        Command::Claims(command) => command.run(&places),
        Command::Bench(command) => command.run(&places),
        Command::Reference { cases } => bench::recompute_reference(&places, &cases),
        Command::BenchWorker(command) => command.run(),
    };
    outcome.map_or_else(
        |error| {
            console::complain("error", &error);
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
