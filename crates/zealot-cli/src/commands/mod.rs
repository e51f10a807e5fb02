//! One module for each question.

mod best_drivers;
mod drivers;
mod energy;
mod inspect;
mod rank;
mod shared;
mod tradeoff;
mod trajectory;

use anyhow::Result;
use zealot_paper::console;
use zealot_pipeline::files;

use self::drivers::Drivers;
use self::energy::Energy;
use self::inspect::Inspect;
use self::rank::Rank;
use self::trajectory::Trajectory;
use crate::input::Source;
use crate::output::{Format, Report};

/// A command that takes a network.
#[derive(clap::Subcommand)]
pub(crate) enum Question {
    /// Say what was read
    #[command(after_help = "Example:\n  zealot inspect network.csv --format json")]
    Inspect(Inspect),
    /// What control costs, and which belief helps most
    #[command(
        after_help = "Example:\n  zealot energy chain:8 --drivers 1 --influenced 3,6 --belief -5,5,optimal --length"
    )]
    Energy(Energy),
    /// The opinions and signals over time, and each driver's share of the energy
    #[command(
        after_help = "Example:\n  zealot trajectory chain:8 --drivers 1,8 --influenced 4 --belief -5 --format csv"
    )]
    Trajectory(Trajectory),
    /// Whom the zealot should influence, to help or to hinder the most
    #[command(after_help = "Example:\n  zealot rank sf:300 --goal hinder --belief -5 --size 3")]
    Rank(Rank),
    /// Whether these drivers control the network, a small set that does, or the cheapest of a size
    #[command(after_help = "Example:\n  zealot drivers star:8 --drivers 1")]
    Drivers(Drivers),
}

impl Question {
    pub(crate) fn source_mut(&mut self) -> &mut Source {
        match self {
            Self::Inspect(Inspect { source, .. })
            | Self::Energy(Energy { source, .. })
            | Self::Trajectory(Trajectory { source, .. })
            | Self::Rank(Rank { source, .. })
            | Self::Drivers(Drivers { source, .. }) => source,
        }
    }

    pub(crate) fn answer(&self) -> Result<Box<dyn Report>> {
        match self {
            Self::Inspect(question) => question.answer(),
            Self::Energy(question) => question.answer(),
            Self::Trajectory(question) => question.answer(),
            Self::Rank(question) => question.answer(),
            Self::Drivers(question) => question.answer(),
        }
    }

    pub(crate) fn run(&self) -> Result<()> {
        let (output, plot) = match self {
            Self::Inspect(Inspect { output, .. }) => (output, &None),
            Self::Energy(Energy { output, plot, .. })
            | Self::Trajectory(Trajectory { output, plot, .. })
            | Self::Rank(Rank { output, plot, .. })
            | Self::Drivers(Drivers { output, plot, .. }) => (output, plot),
        };
        let report = self.answer()?;
        if let Some(file) = plot {
            files::write(file, report.plot()?)?;
        }
        match output.format {
            Format::Text => console::say(report.text()),
            Format::Json => console::say(format_args!("{:#}", report.json())),
            Format::Csv => report.print_csv(),
        }
    }
}
