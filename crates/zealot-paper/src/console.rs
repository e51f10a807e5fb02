//! Standard output for results, and standard error for notices and progress.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::time::Duration;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
#[doc(inline)]
pub use zealot_options::printable;

/// Writes to standard output. A closed pipe is no error: the reader has all that it wants.
pub fn stream(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to standard output"),
    }
}

/// Writes a line to standard output.
pub fn say(line: impl Display) -> Result<()> {
    stream(|out| writeln!(out, "{line}"))
}

/// Writes a line to standard error, if that can be done.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// Writes an error and its causes to standard error. They may quote a user's file.
pub fn complain(heading: &str, error: &anyhow::Error) {
    format!("{heading}: {error:#}").lines().map(printable).for_each(tell);
}

/// A progress bar, if standard error is a terminal that can show one.
pub fn bar(steps: usize) -> Option<ProgressBar> {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} {elapsed} {wide_msg}").ok()?;
    let bar = ProgressBar::new(steps as u64)
        .with_style(style)
        .with_finish(indicatif::ProgressFinish::AndClear);
    let is_shown = io::stderr().is_terminal() && !bar.is_hidden();
    is_shown.then_some(bar).inspect(|bar| bar.enable_steady_tick(Duration::from_millis(200)))
}
