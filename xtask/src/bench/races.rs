//! The same work, by us and by a peer.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use fig_common::networks::{Weighting, controlling_drivers, small};
use fig_common::sets::{Size, sizes};
use zealot_core::Settings;
use zealot_networks::Network;
use zealot_networks::generate::Shape;
use zealot_networks::read::{Options, read};

use super::case::{Case, Outcome};
use super::process::Cost;
use super::python::Python;
use super::{header, row, verdict};

const SEED: u64 = 1;
/// Quick work is repeated for this long, so that no brief stall of the machine sets its median.
const SECONDS: f64 = 3.0;
/// The expected answers are ours, at this tolerance. Each peer has to confirm them.
const EXACT: f64 = 1e-10;
/// The same for Lanczos, which would otherwise need double-double.
const SPARSE_EXACT: f64 = 5e-9;
const ER: Shape = Shape::ErdosRenyi { degree: 6.0 };
const SF: Shape = Shape::ScaleFree { degree: 6.0, exponent: 2.5 };

#[derive(Clone, Copy)]
enum Work {
    /// Figs. 6 and 7 at their horizon, or with none Fig. 11.
    Sweep {
        horizon: Option<f64>,
        with_lengths: bool,
    },
    /// This many drivers of highest degree, and an exact target.
    FewDrivers(usize),
    /// The same with the first nodes.
    FirstDrivers(usize),
    /// One driver in so many nodes, and an allowed miss.
    Within {
        stride: usize,
        miss: f64,
    },
    /// This many drivers of highest degree, and an allowed miss.
    Campaign {
        drivers: usize,
        miss: f64,
    },
    AllDrivers,
}

/// A name, its key in `peers/__main__.py`, and the ratio aimed for.
type Peer = (&'static str, &'static str, f64);
const FLINT: Peer = ("python-flint", "flint", 5.0);
const NCTPY: Peer = ("nctpy", "nctpy", 2.0);
const PLAIN: Peer = ("NumPy, pandas and SciPy", "scipy", 1.0);
const ROOT: Peer = ("NumPy, a root of W", "root", 1.0);
const KRYLOV: Peer = ("SciPy, the same method", "krylov", 3.0);
const FACTOR: Peer = ("SciPy, a factor of W", "factor", 2.0);

enum Stage {
    Generated(Shape, usize),
    File(Network),
}

fn races(files: &[PathBuf]) -> Result<Vec<(String, Stage, Work, Peer)>> {
    let mut races = Vec::new();
    for (figure, horizon, peer) in [
        (6, Some(20.0), ("NumPy, eigenbasis", "modes", 1.0)),
        (7, Some(0.1), ("NumPy, series", "series", 1.0)),
        (11, None, ("NumPy, eigenbasis", "conformity", 1.0)),
    ] {
        for (what, with_lengths) in [("energies", false), ("with lengths", true)] {
            races.push((
                format!("Fig. {figure}, {what}"),
                Stage::Generated(ER, 200),
                Work::Sweep { horizon, with_lengths },
                peer,
            ));
        }
    }
    for (title, shape, nodes, work, peer) in [
        ("er:100, 3 drivers", ER, 100, Work::FewDrivers(3), FLINT),
        ("er:200, 10 drivers", ER, 200, Work::FewDrivers(10), FLINT),
        ("chain:100, 1 driver", Shape::Chain, 100, Work::FirstDrivers(1), FLINT),
        ("er:200, 20 drivers", ER, 200, Work::FirstDrivers(20), ROOT),
        ("er:400, 40 drivers", ER, 400, Work::FirstDrivers(40), ROOT),
        (
            "sf:4000, 10 drivers, within 1",
            SF,
            4000,
            Work::Campaign { drivers: 10, miss: 1.0 },
            FACTOR,
        ),
        (
            "sf:4000, 40 drivers, within 1",
            SF,
            4000,
            Work::Campaign { drivers: 40, miss: 1.0 },
            FACTOR,
        ),
        (
            "er:100000, 3 drivers, within 4",
            ER,
            100_000,
            Work::Campaign { drivers: 3, miss: 4.0 },
            FACTOR,
        ),
        (
            "er:100000, 5% drivers, within 2",
            ER,
            100_000,
            Work::Within { stride: 20, miss: 2.0 },
            KRYLOV,
        ),
        (
            "er:1000000, all drivers",
            ER,
            1_000_000,
            Work::AllDrivers,
            ("SciPy Lanczos", "lanczos", 3.0),
        ),
    ] {
        races.push((title.into(), Stage::Generated(shape, nodes), work, peer));
    }
    for file in files {
        let network = read(std::fs::File::open(file)?, &Options::default())?.network;
        let network = network.subnetwork(&network.components()[0])?;
        let works: &[_] = match network.node_count() {
            ..=300 => &[("3 drivers", Work::FewDrivers(3), FLINT)],
            _ => &[
                ("10 drivers, within 1", Work::Campaign { drivers: 10, miss: 1.0 }, FACTOR),
                ("40 drivers, within 1", Work::Campaign { drivers: 40, miss: 1.0 }, FACTOR),
                ("1% drivers, within 1", Work::Within { stride: 100, miss: 1.0 }, KRYLOV),
            ],
        };
        for &(what, work, peer) in works {
            let title = format!("{}, {what}", file.file_name().unwrap_or_default().display());
            races.push((title, Stage::File(network.clone()), work, peer));
        }
    }
    Ok(races)
}

fn prepare(stage: Stage, work: Work, links: PathBuf, runs: usize) -> Result<Case> {
    let network = match stage {
        Stage::Generated(Shape::Chain, nodes) => small(Shape::Chain, nodes, Weighting::Unit, SEED)?,
        Stage::Generated(shape, nodes) => small(shape, nodes, Weighting::Uniform, SEED)?,
        Stage::File(network) => network,
    };
    let (nodes, mut exact) = (network.node_count(), Settings::default());
    exact.tolerance = EXACT;
    let mut case = Case {
        nodes,
        links,
        horizon: 20.0,
        delta: Some(0.25),
        consensus: 5.0,
        drivers: (0..nodes).collect(),
        sets: vec![vec![0, 33.min(nodes - 1)]],
        beliefs: vec![Some(-5.0), Some(5.0), None],
        with_lengths: false,
        within: None,
        expected: Vec::new(),
        runs,
        seconds: SECONDS,
    };
    match work {
        Work::Sweep { horizon, with_lengths } => {
            (case.horizon, case.with_lengths) = (horizon.unwrap_or(4000.0), with_lengths);
            if horizon.is_none() {
                (case.delta, case.beliefs) = (None, vec![Some(-25.0)]);
            }
            let of_size = |size: &Size| match size.count == 1 && horizon.is_some() {
                true => size.all(nodes),
                false => size.random(nodes, 20, SEED),
            };
            let sizes = sizes(nodes, &[1, 2, 3, 4], &[10.0, 20.0, 40.0, 60.0])?;
            case.sets = sizes.iter().flat_map(of_size).map(|set| set.nodes).collect();
            case.drivers = controlling_drivers(&network, case.dynamics(), 80, SEED)?;
        }
        Work::FirstDrivers(count) => case.drivers.truncate(count),
        Work::FewDrivers(count) => case.drivers = network.by_falling_degree()[..count].to_vec(),
        Work::Within { stride, miss } => {
            (case.drivers, case.within) = ((0..nodes).step_by(stride).collect(), Some(miss));
            (case.beliefs, exact.tolerance) = (vec![Some(-5.0)], SPARSE_EXACT);
        }
        Work::Campaign { drivers, miss } => {
            case.drivers = network.by_falling_degree()[..drivers].to_vec();
            (case.within, case.beliefs) = (Some(miss), vec![Some(-5.0)]);
        }
        // One set of two nodes changes the energy in its sixth digit, which would hide any error.
        Work::AllDrivers => case.beliefs = vec![Some(-1e6), Some(1e6), None],
    }
    case.expected = case.solve(&network, exact)?;
    case.write_links(&network)?;
    Ok(case)
}

/// The largest relative error. An answer that is missing or no number is infinitely wrong.
fn worst_error(values: &[f64], expected: &[f64]) -> f64 {
    let errors =
        values.iter().zip(expected).map(|(value, expected)| (value / expected - 1.0).abs());
    let start = if values.len() == expected.len() { 0.0 } else { f64::INFINITY };
    errors.fold(start, |worst, error| if error.is_nan() { f64::INFINITY } else { worst.max(error) })
}

/// One side's own times, its error and its setting.
fn side(command: &mut Command, expected: &[f64]) -> Result<(Cost, f64, String)> {
    let mut cost = Cost::default();
    let Outcome { seconds, values, setting } = serde_json::from_slice(&cost.add_run(command)?)?;
    Ok((Cost { seconds, ..cost }, worst_error(&values, expected), setting))
}

/// Prints the row of one race, unless an answer is wrong.
fn race(
    title: &str,
    [ours, theirs]: [&mut Command; 2],
    (peer, _, target): Peer,
    expected: &[f64],
) -> Result<()> {
    let ((ours, our_error, _), (theirs, their_error, setting)) =
        (side(ours, expected)?, side(theirs, expected)?);
    let tolerance = Settings::default().tolerance;
    ensure!(our_error <= tolerance, "{title}: our answers are off by {our_error:e}");
    ensure!(their_error <= tolerance, "{title}: {peer} differs from us by {their_error:e}");
    let ratio = theirs.median() / ours.median();
    row(&[
        title,
        &ours.to_string(),
        &ours.memory(),
        &format!("{our_error:.0e}"),
        &format!("{peer} ({setting})"),
        &theirs.to_string(),
        &theirs.memory(),
        &format!("{their_error:.0e}"),
        &format!("{ratio:.1}×"),
        &verdict(&format!("{target}×"), ratio >= target),
    ])
}

/// The steps that a module lists, with both sides in Python.
fn in_python(python: &Python, (name, peer): (&str, Peer), only: &str, runs: usize) -> Result<()> {
    let module = || python.module(name);
    let mut titles: Vec<String> = serde_json::from_slice(&Cost::default().add_run(&mut module())?)?;
    titles.retain(|title| title.contains(only));
    if !titles.is_empty() {
        python.install_package()?;
    }
    for title in &titles {
        let [mut exact, mut ours, mut theirs] = ["exact", "zealot", peer.1].map(|side| {
            let mut command = module();
            command.args([side, title, &runs.to_string(), &SECONDS.to_string()]);
            command
        });
        let expected: Vec<f64> = serde_json::from_slice(&Cost::default().add_run(&mut exact)?)?;
        race(title, [&mut ours, &mut theirs], peer, &expected)?;
    }
    Ok(())
}

/// Runs the races whose titles hold `only`.
pub(super) fn run(
    python: &Python,
    folder: &Path,
    files: &[PathBuf],
    only: &str,
    runs: usize,
) -> Result<()> {
    header(&[
        "Work", "Our time", "Memory", "Error", "Peer", "Its time", "Memory", "Error", "Ratio",
        "Target",
    ])?;
    for (title, stage, work, peer) in races(files)?.into_iter().filter(|race| race.0.contains(only))
    {
        let file = folder.join(format!("{}.json", peer.1));
        let case = prepare(stage, work, file.with_extension("f64"), runs)?;
        std::fs::write(&file, serde_json::to_vec(&case)?)?;
        let (mut ours, mut theirs) =
            (Command::new(std::env::current_exe()?), python.module("peers"));
        let sides = [ours.arg("bench-worker").arg(&file), theirs.arg(peer.1).arg(&file)];
        race(&title, sides, peer, &case.expected)?;
    }
    in_python(python, ("peers.calls", PLAIN), only, runs)?;
    in_python(python, ("peers.transitions", NCTPY), only, runs)
}

#[cfg(test)]
mod tests {
    use super::worst_error;

    #[test]
    fn a_wrong_or_missing_answer_is_seen() {
        assert_eq!(worst_error(&[1.0, 3.0], &[1.0, 2.0]), 0.5);
        assert_eq!(worst_error(&[f64::NAN, 2.0], &[1.0, 2.0]), f64::INFINITY);
        assert_eq!(worst_error(&[1.0], &[1.0, 2.0]), f64::INFINITY);
    }
}
