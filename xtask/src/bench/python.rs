//! The peers' virtual environment.

use std::path::{PathBuf, absolute};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use zealot_paper::Places;
use zealot_paper::console::tell;

use super::PROFILE;
use super::process::Cost;

pub(super) struct Python {
    interpreter: PathBuf,
    source: PathBuf,
}

impl Python {
    /// Makes the environment, unless it has the pinned packages already.
    pub(super) fn set_up(places: &Places) -> Result<Self> {
        let (source, home) = (
            absolute(places.root.join("xtask/python"))?,
            absolute(places.root.join("target/peers"))?,
        );
        let interpreter =
            home.join(if cfg!(windows) { "Scripts/python.exe" } else { "bin/python" });
        let (wanted, installed) = (source.join("requirements.txt"), home.join("requirements.txt"));
        if !interpreter.exists() || std::fs::read(&installed).ok() != Some(std::fs::read(&wanted)?)
        {
            tell(format_args!("Installing the peers in {}", home.display()));
            let system = std::env::var_os("PYTHON").unwrap_or("python3".into());
            let made = Cost::default()
                .add_run(Command::new(system).args(["-m", "venv", "--clear"]).arg(&home));
            made.context(
                "the peers need Python 3.11 or later, with venv; the variable PYTHON may name it",
            )?;
            Cost::default().add_run(
                Command::new(&interpreter).args(["-m", "pip", "install", "-r"]).arg(&wanted),
            )?;
            std::fs::copy(wanted, installed)?;
        }
        Ok(Self { interpreter, source })
    }

    /// Builds the Python package as this program was built, and installs it.
    pub(super) fn install_package(&self) -> Result<()> {
        tell("Building the Python package");
        let mut command = self.module("pip");
        command
            .args(["install", "--force-reinstall", "--no-deps"])
            .arg(self.source.join("../../crates/zealot-py"));
        Cost::default()
            .add_run(command.env("MATURIN_PEP517_ARGS", format!("--profile {PROFILE}")))
            .map(drop)
    }

    pub(super) fn module(&self, name: &str) -> Command {
        let mut command = Command::new(&self.interpreter);
        command.args(["-B", "-m", name]).env("PYTHONPATH", &self.source);
        // Either of these slows NumPy.
        command.env_remove("OPENBLAS_CORETYPE").env_remove("OPENBLAS_L2_SIZE");
        command
    }
}

/// Checks `data/reference` and `data/tasks` with python-flint.
pub(crate) fn recompute_reference(places: &Places, cases: &[String]) -> Result<()> {
    let mut command = Python::set_up(places)?.module("peers.reference");
    let status = command.arg(places.root.join("data")).args(cases).status()?;
    ensure!(status.success(), "the reference cases were not confirmed");
    Ok(())
}
