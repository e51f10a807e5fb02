//! Whole commands, timed from start to end.

use std::env::{self, consts::EXE_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;
use zealot_paper::Places;

use super::process::Cost;
use super::{header, row, verdict};

const GIGABYTE: Option<u64> = Some(1000);

pub(super) fn figures(folder: &Path, runs: usize) -> Result<()> {
    let command = |out: &str| -> Result<Command> {
        let mut command = Command::new(env::current_exe()?);
        command
            .args(["figures", "--out"])
            .arg(folder.join(out))
            .arg("--cache-dir")
            .arg(folder.join("cache"));
        Ok(command)
    };
    let [mut one, mut all, mut cached] = [(); 3].map(|()| Cost::default());
    Cost::default().add_run(&mut command("cached")?)?;
    for _ in 0..runs {
        one.add_run(command("one")?.arg("--no-cache").env("RAYON_NUM_THREADS", "1"))?;
        all.add_run(command("all")?.arg("--no-cache"))?;
        // With no files to find unchanged, the run has to write them all.
        std::fs::remove_dir_all(folder.join("cached"))?;
        cached.add_run(&mut command("cached")?)?;
    }
    for entry in folder.join("all").read_dir()? {
        let name = entry?.file_name();
        let [one, all, cached] =
            ["one", "all", "cached"].map(|out| std::fs::read(folder.join(out).join(&name)).ok());
        ensure!(one == all && all == cached, "{} differs between the runs", name.display());
    }
    let speed_up = one.median() / all.median();
    header(&["All 18 figures", "Time", "Memory", "Target"])?;
    row(&[
        "Uncached",
        &all.to_string(),
        &all.memory(),
        &verdict("5 s and 1 GB", all.median() < 5.0 && all.megabytes < GIGABYTE),
    ])?;
    row(&[
        &format!("Uncached, one thread ({speed_up:.2}× as long)"),
        &one.to_string(),
        &one.memory(),
        &verdict("1.7×", speed_up >= 1.7),
    ])?;
    row(&[
        "Cached",
        &cached.to_string(),
        &cached.memory(),
        &verdict("0.5 s", cached.median() < 0.5),
    ])
}

pub(super) fn scale(
    places: &Places,
    folder: &Path,
    networks: &[PathBuf],
    runs: usize,
) -> Result<()> {
    let mut build = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    Cost::default().add_run(
        build
            .args(["build", "--release", "--package", "zealot-cli", "--manifest-path"])
            .arg(places.root.join("Cargo.toml")),
    )?;
    let zealot = || {
        Ok::<_, anyhow::Error>(Command::new(
            env::current_exe()?.with_file_name(format!("zealot{EXE_SUFFIX}")),
        ))
    };
    let measure =
        |title: &str, command: &str, network: &Path, options: &str, runs: usize| -> Result<Cost> {
            let (mut cost, mut answer) = (Cost::default(), Value::Null);
            for _ in 0..runs {
                let output = cost.add_run(
                    zealot()?
                        .arg(command)
                        .arg(network)
                        .args(options.split(' '))
                        .args(["--format", "json"]),
                )?;
                answer = serde_json::from_slice(&output)?;
            }
            let (size, error) =
                (&answer["model"], answer["relative_error"].as_f64().unwrap_or(f64::INFINITY));
            ensure!(error <= 1e-8, "{title}: the error estimate is {error:e}");
            let (nodes, links, bits) = (
                size["nodes"].to_string(),
                size["edges"].to_string(),
                answer["precision_bits"].to_string(),
            );
            row(&[
                title,
                &nodes,
                &links,
                &cost.to_string(),
                &cost.memory(),
                &format!("{error:.0e}"),
                &bits,
            ])?;
            Ok(cost)
        };

    header(&["zealot", "Nodes", "Links", "Time", "Memory", "Error estimate", "Bits"])?;
    let (file, mut targets) = (folder.join("network.csv"), Vec::new());
    for family in ["er", "sf"] {
        for nodes in [10_000, 100_000, 1_000_000] {
            let links = Cost::default().add_run(zealot()?.args([
                "inspect",
                &format!("{family}:{nodes}"),
                "--format",
                "csv",
                "--links",
            ]))?;
            std::fs::write(&file, links)?;
            let cost = measure(
                &format!("energy, {family} from a file"),
                "energy",
                &file,
                "--influenced 1,34",
                runs,
            )?;
            targets.extend(
                (nodes == 1_000_000)
                    .then(|| verdict(family, cost.median() < 10.0 && cost.megabytes < GIGABYTE)),
            );
        }
    }
    for network in networks {
        let name = network.file_name().unwrap_or_default().display();
        measure(&format!("energy, {name}"), "energy", network, "--influenced top:2", runs)?;
        measure(&format!("rank, {name}"), "rank", network, "--size 1", runs)?;
    }
    for nodes in [300, 3000] {
        // The larger ones are too slow to repeat.
        let (network, runs) =
            (PathBuf::from(format!("er:{nodes}")), if nodes > 1000 { 1 } else { runs });
        measure(
            "energy, er, 60% drivers",
            "energy",
            &network,
            &format!("--influenced 1,34 --drivers random:{}", nodes * 3 / 5),
            runs,
        )?;
        measure(
            "energy, er, conformity, 20 N rounds",
            "energy",
            &network,
            &format!("--influenced 1,34 --dynamics conformity --horizon {}", 20 * nodes),
            runs,
        )?;
    }
    zealot_paper::console::say(format_args!(
        "\nA million nodes in 10 s and 1 GB: {}",
        targets.join(", ")
    ))
}
