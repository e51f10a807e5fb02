//! Running a program, with its time and peak memory.

use std::fmt;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

/// The times of several runs, and the most memory that any held.
#[derive(Default)]
pub(super) struct Cost {
    pub(super) seconds: Vec<f64>,
    /// Known only where there is a `/proc`.
    pub(super) megabytes: Option<u64>,
}

impl Cost {
    fn sorted(&self) -> Vec<f64> {
        let mut seconds = self.seconds.clone();
        seconds.sort_by(f64::total_cmp);
        seconds
    }

    pub(super) fn median(&self) -> f64 {
        let seconds = self.sorted();
        seconds[(seconds.len() - 1) / 2].midpoint(seconds[seconds.len() / 2])
    }

    pub(super) fn memory(&self) -> String {
        self.megabytes.map_or("unknown".into(), |megabytes| format!("{megabytes} MB"))
    }

    /// Runs the command to its successful end, and gives its output.
    pub(super) fn add_run(&mut self, command: &mut Command) -> Result<Vec<u8>> {
        let (start, has_ended) = (Instant::now(), AtomicBool::new(false));
        let child = command
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .with_context(|| format!("cannot start {command:?}"))?;
        let status_file = format!("/proc/{}/status", child.id());
        let output = std::thread::scope(|scope| {
            scope.spawn(|| {
                while !has_ended.load(Ordering::Relaxed) {
                    self.megabytes = self.megabytes.max(peak_megabytes(&status_file));
                    std::thread::sleep(Duration::from_millis(5));
                }
            });
            let output = child.wait_with_output().map(|output| (output, start.elapsed()));
            has_ended.store(true, Ordering::Relaxed);
            output
        });
        let (output, elapsed) = output?;
        ensure!(
            output.status.success(),
            "{command:?} failed:\n{}",
            String::from_utf8_lossy(&output.stderr)
        );
        self.seconds.push(elapsed.as_secs_f64());
        Ok(output.stdout)
    }
}

fn peak_megabytes(status_file: &str) -> Option<u64> {
    let status = std::fs::read_to_string(status_file).ok()?;
    let kibibytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
    Some((kibibytes * 1024).div_ceil(1_000_000))
}

impl fmt::Display for Cost {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (scale, unit) = if self.median() < 1.0 { (1e3, "ms") } else { (1.0, "s") };
        let (seconds, median) = (self.sorted(), self.median() * scale);
        let decimals = (2.0 - median.log10().floor()).clamp(0.0, 3.0) as usize;
        write!(
            out,
            "{median:.decimals$} {unit} ({:.decimals$}–{:.decimals$})",
            seconds[0] * scale,
            seconds[seconds.len() - 1] * scale
        )
    }
}
