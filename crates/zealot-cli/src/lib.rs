//! The `zealot` command: flags in, and text, JSON or CSV out. The questions are those of `zealot-api`.

mod commands;
mod csv;
mod failure;
mod json;
mod observer;

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, FromArgMatches, Parser};
use etcetera::BaseStrategy;
use zealot_paper::{ClaimsCommand, FiguresCommand, Places, console};

use crate::commands::NetworkCommand;

const EPILOGUE: &str = "\
Examples:
  zealot inspect network.csv
  zealot energy er:200 --influenced top:3 --belief -5,5,optimal
  zealot trajectory chain:8 --drivers 1 --influenced 8 --belief -5 --plot path.svg
  zealot rank sf:300 --size 3
  zealot drivers star:8 --drivers 1
  zealot drivers sf:60 --size 4 --within 0.5
  zealot figures 6 --set drivers=100
  zealot claims 10
  zealot claims 2 9 --network network.csv
  zealot completions bash

Exit status: 0 success, 2 bad usage or input, 3 the target is out of reach, 4 a limit was reached.";

/// The least energy that steers a network's opinions to a consensus while a zealot pulls on some of
/// its nodes, after Chen and Yong (doi:10.1063/5.0085222)
#[derive(Parser)]
#[command(name = "zealot", version, after_help = EPILOGUE, max_term_width = 100)]
enum Command {
    #[command(flatten)]
    OnNetwork(Box<NetworkCommand>),
    #[command(after_help = "Example:\n  zealot figures 6 --set drivers=100 --out mine")]
    Figures(FiguresCommand),
    #[command(after_help = "Example:\n  zealot claims 10 14 --seeds 3")]
    Claims(ClaimsCommand),
    /// Print a script that completes commands and options in a shell
    #[command(
        after_help = "Example:\n  zealot completions bash > ~/.local/share/bash-completion/completions/zealot"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

fn places() -> Places {
    let cache = etcetera::choose_base_strategy()
        .map_or(".zealot-cache".into(), |folders| folders.cache_dir().join("zealot"));
    Places::new(PathBuf::new(), cache)
}

fn run(command: Command) -> Result<()> {
    match command {
        Command::OnNetwork(command) => command.run(),
        Command::Figures(command) => command.run(&places()),
        Command::Claims(command) => command.run(&places()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "zealot", &mut script);
            console::stream(|out| out.write_all(&script))
        }
    }
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let mut program = Command::command();
    let matches = program.get_matches_mut();
    // Options that clash are shown the usage of their own subcommand.
    let command = Command::from_arg_matches(&matches).unwrap_or_else(|error| {
        let own = matches.subcommand_name().and_then(|name| program.find_subcommand(name));
        error.format(&mut own.unwrap_or(&program).clone()).exit()
    });
    run(command).map_or_else(|error| failure::report(&error), |()| ExitCode::SUCCESS)
}
