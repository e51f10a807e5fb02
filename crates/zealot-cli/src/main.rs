//! The `zealot` command.

fn main() -> std::process::ExitCode {
    zealot_cli::main()
}
