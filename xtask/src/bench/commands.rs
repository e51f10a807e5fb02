//! Whole commands, timed from start to end.

use std::env::{self, consts::EXE_SUFFIX};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::Value;
use zealot_paper::Places;

use super::process::Cost;
use super::{PROFILE, header, row, verdict};

const GIGABYTE: Option<u64> = Some(1000);

/// These run once each.
const SLOW_COMMANDS: [&str; 30] = [
    "energy er:1000000 --influenced 1,34 --start 1 --rival 7=-5",
    "energy er:1000000 --drivers random:50000 --steered mean --influenced 1,34",
    "energy er:1000000 --drivers random:50000 --within 3.5",
    "energy er:100000 --drivers random:5000 --within 2 --influenced 1,34 --belief -5",
    "energy er:100000 --drivers random:5000 --within 2 --dynamics conformity",
    "energy er:2000 --drivers random:1200 --influenced 1,34",
    "energy er:2000 --drivers random:1200 --influenced 1,34 --dynamics conformity --horizon 40000",
    "rank er:100 --drivers top:3",
    "trajectory er:100 --drivers top:3 --influenced 1,34 --belief -5",
    "drivers er:300 --size 10 --within 0.5 --influenced 1,34 --belief -5",
    "energy sf:4000 --drivers top:10 --within 1 --influenced 1,34 --belief -5",
    "energy sf:4000 --drivers top:10 --tradeoff --influenced 1,34 --belief -5",
    "trajectory sf:4000 --drivers top:10 --within 1 --influenced 1,34 --belief -5 --length",
    "rank sf:4000 --drivers top:10 --within 1 --goal hinder",
    "rank sf:4000 --drivers top:10 --within 1 --start 1 --stubborn 0.5",
    "rank sf:4000 --drivers top:10 --within 0.35",
    "rank sf:4000 --drivers random:100 --within 1",
    "rank sf:4000 --drivers random:400 --within 1",
    "rank sf:4000 --within 1",
    "rank sf:4000 --start 1 --stubborn 0.5",
    "drivers sf:4000 --drivers top:50 --size 10 --within 1",
    "drivers sf:4000 --drivers top:10",
    "drivers sf:4000 --drivers top:10 --weights unit",
    "trajectory er:100000 --drivers top:3 --within 4 --influenced 1,34 --belief -5 --samples 20",
    "rank sf:10000 --drivers top:10 --within 2 --belief -5",
    "drivers sf:10000 --drivers top:50 --size 10 --within 2",
    "energy er:300000 --drivers top:10 --within 4.5",
    "trajectory er:1000000 --drivers none --start 1 --stubborn 0.5 --influenced 1,34 --belief -5",
    "rank er:1000000 --drivers top:10 --steered mean --goal hinder",
    "drivers er:1000000 --size 1000 --steered 5",
];

pub(super) fn figures(folder: &Path, baseline: Option<&Path>, runs: usize) -> Result<()> {
    let command = |out: &str| -> Result<Command> {
        let mut command =
            Command::new(baseline.filter(|_| out == "baseline").unwrap_or(&env::current_exe()?));
        command
            .args(["figures", "--out"])
            .arg(folder.join(out))
            .arg("--cache-dir")
            .arg(folder.join("cache"));
        Ok(command)
    };
    let [mut one, mut all, mut cached, mut other] = [(); 4].map(|()| Cost::default());
    Cost::default().add_run(&mut command("cached")?)?;
    for _ in 0..runs {
        one.add_run(command("one")?.arg("--no-cache").env("RAYON_NUM_THREADS", "1"))?;
        all.add_run(command("all")?.arg("--no-cache"))?;
        if baseline.is_some() {
            other.add_run(command("baseline")?.arg("--no-cache"))?;
        }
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
    if baseline.is_some() {
        let ratio = other.median() / all.median();
        row(&[
            &format!("Uncached, the baseline ({ratio:.2}× as long)"),
            &other.to_string(),
            &other.memory(),
            &verdict("2×", ratio >= 2.0),
        ])?;
    }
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
    only: &str,
    runs: usize,
) -> Result<()> {
    let mut build = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    Cost::default().add_run(
        build
            .args(["build", "--profile", PROFILE])
            .args(["--package", "zealot-cli", "--manifest-path"])
            .arg(places.root.join("Cargo.toml")),
    )?;
    let zealot = || {
        Ok::<_, anyhow::Error>(Command::new(
            env::current_exe()?.with_file_name(format!("zealot{EXE_SUFFIX}")),
        ))
    };
    let measure =
        |title: &str, command: &str, network: &Path, options: &str, runs: usize| -> Result<()> {
            if !title.contains(only) {
                return Ok(());
            }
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
            // An exact rank has no estimate.
            let (size, error) = (&answer["model"], answer["relative_error"].as_f64());
            let is_right = error.map_or(answer["rank"].is_u64(), |error| error <= 1e-8);
            ensure!(is_right, "{title}: the error estimate is {error:?}");
            let (nodes, links, bits) = (
                size["nodes"].to_string(),
                size["edges"].to_string(),
                error.map_or("–".into(), |_| answer["precision_bits"].to_string()),
            );
            row(&[
                title,
                &nodes,
                &links,
                &cost.to_string(),
                &cost.memory(),
                &error.map_or("–".into(), |error| format!("{error:.0e}")),
                &bits,
            ])
        };

    header(&["zealot", "Nodes", "Links", "Time", "Memory", "Error estimate", "Bits"])?;
    let file = folder.join("network.csv");
    for (family, nodes) in ["er", "sf"]
        .into_iter()
        .flat_map(|family| [10_000, 100_000, 1_000_000].map(|nodes| (family, nodes)))
    {
        let title = format!("energy, {family} from a file");
        if title.contains(only) {
            let listing = ["inspect", &format!("{family}:{nodes}"), "--format", "csv", "--links"];
            std::fs::write(&file, Cost::default().add_run(zealot()?.args(listing))?)?;
            measure(&title, "energy", &file, "--influenced 1,34", runs)?;
        }
    }
    for network in networks {
        let name = network.file_name().unwrap_or_default().display();
        measure(&format!("energy, {name}"), "energy", network, "--influenced top:2", runs)?;
        measure(&format!("rank, {name}"), "rank", network, "--size 1", runs)?;
        measure(&format!("rank, {name}, within 1"), "rank", network, "--within 1", 1)?;
        let undirected = ("", "--largest-component", 1.0);
        let arcs = (" as arcs", "--directed", 4.5);
        for (command, (kind, flag, miss)) in
            [("rank", undirected), ("energy", arcs), ("rank", arcs)]
        {
            let title = format!("{command}, {name}{kind}, 10 drivers, within {miss}");
            measure(
                &title,
                command,
                network,
                &format!("{flag} --drivers top:10 --within {miss}"),
                1,
            )?;
        }
    }
    for line in SLOW_COMMANDS {
        let words: Vec<&str> = line.splitn(3, ' ').collect();
        measure(&format!("`{line}`"), words[0], Path::new(words[1]), words[2], 1)?;
    }
    Ok(())
}
