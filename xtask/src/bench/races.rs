//! The same work, by us and by a peer.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};
use fig_common::networks::{Weighting, controlling_drivers, small};
use fig_common::sets::{Size, sizes};
use zealot_core::Settings;
use zealot_networks::generate::Shape;

use super::case::{Case, Outcome};
use super::process::Cost;
use super::python::Python;
use super::{header, row, verdict};

const SEED: u64 = 1;
/// Quick work is repeated for this long, so that no brief stall of the machine sets its median.
const SECONDS: f64 = 5.0;
/// The expected answers are ours, at this tolerance. Each peer has to confirm them.
const EXACT: f64 = 1e-12;
/// nctpy integrates by Simpson's rule in 1000 steps, which is off by about (2λh)⁴/180 = 2e-4 here.
const SIMPSON_LIMIT: f64 = 1e-3;

#[derive(Clone, Copy, PartialEq)]
enum Work {
    /// Figs. 6 and 7.
    SomeDrivers {
        horizon: f64,
        with_lengths: bool,
    },
    /// Fig. 11.
    Conformity,
    Million,
}

/// A title, the work, the peer's name and its key in `peers/__main__.py`, and the ratio aimed for.
const RACES: [(&str, Work, &str, &str, f64); 5] = [
    (
        "Fig. 6, energies",
        Work::SomeDrivers { horizon: 20.0, with_lengths: false },
        "nctpy",
        "nctpy",
        30.0,
    ),
    (
        "Fig. 6, with lengths",
        Work::SomeDrivers { horizon: 20.0, with_lengths: true },
        "NumPy",
        "modes",
        2.0,
    ),
    ("Fig. 11, with lengths", Work::Conformity, "NumPy, SciPy", "conformity", 3.0),
    (
        "Fig. 7, energies",
        Work::SomeDrivers { horizon: 0.1, with_lengths: false },
        "python-flint",
        "flint",
        20.0,
    ),
    ("One parabola, 10⁶ nodes", Work::Million, "SciPy Lanczos", "lanczos", 2.0),
];

fn prepare(work: Work, links: PathBuf, runs: usize) -> Result<Case> {
    let nodes = if work == Work::Million { 1_000_000 } else { 200 };
    let network = small(Shape::ErdosRenyi { degree: 6.0 }, nodes, Weighting::Uniform, SEED)?;
    let mut case = Case {
        nodes,
        links,
        horizon: 20.0,
        delta: Some(0.25),
        consensus: 5.0,
        drivers: (0..nodes).collect(),
        sets: vec![vec![0, 33]],
        beliefs: vec![Some(-5.0), Some(5.0), None],
        with_lengths: false,
        expected: Vec::new(),
        runs,
        seconds: SECONDS,
    };
    match work {
        Work::SomeDrivers { horizon, with_lengths } => {
            (case.horizon, case.with_lengths) = (horizon, with_lengths)
        }
        Work::Conformity => {
            (case.horizon, case.delta, case.beliefs, case.with_lengths) =
                (4000.0, None, vec![Some(-25.0)], true)
        }
        // One set of two nodes changes the energy in its sixth digit, which would hide any error.
        Work::Million => case.beliefs = vec![Some(-1e6), Some(1e6), None],
    }
    if work != Work::Million {
        let of_size = |size: &Size| {
            if size.count == 1 && work != Work::Conformity {
                size.all(nodes)
            } else {
                size.random(nodes, 20, SEED)
            }
        };
        case.sets = sizes(nodes, &[1, 2, 3, 4], &[10.0, 20.0, 40.0, 60.0])?
            .iter()
            .flat_map(of_size)
            .map(|set| set.nodes)
            .collect();
        case.drivers = controlling_drivers(&network, case.dynamics(), 80, SEED)?;
    }
    let mut exact = Settings::default();
    exact.tolerance = EXACT;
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
fn side(command: &mut Command, case: &Case) -> Result<(Cost, f64, String)> {
    let mut cost = Cost::default();
    let Outcome { seconds, values, setting } = serde_json::from_slice(&cost.add_run(command)?)?;
    Ok((Cost { seconds, ..cost }, worst_error(&values, &case.expected), setting))
}

pub(super) fn run(python: &Python, folder: &Path, runs: usize) -> Result<()> {
    header(&[
        "Work", "Our time", "Memory", "Error", "Peer", "Its time", "Memory", "Error", "Ratio",
        "Target",
    ])?;
    for (title, work, peer, key, target) in RACES {
        let file = folder.join(format!("{key}.json"));
        let case = prepare(work, file.with_extension("f64"), runs)?;
        std::fs::write(&file, serde_json::to_vec(&case)?)?;
        let (ours, our_error, _) =
            side(Command::new(std::env::current_exe()?).arg("bench-worker").arg(&file), &case)?;
        let (theirs, their_error, setting) =
            side(python.module("peers").arg(key).arg(&file), &case)?;
        let tolerance = Settings::default().tolerance;
        ensure!(our_error <= tolerance, "{title}: our answers are off by {our_error:e}");
        ensure!(
            their_error <= if key == "nctpy" { SIMPSON_LIMIT } else { tolerance },
            "{title}: {peer} differs from us by {their_error:e}"
        );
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
        ])?;
    }
    Ok(())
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
