//! The commands that take a network.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Result, ensure};
use zealot_api::{
    Drivers, Energy, Form, Input, Observer, Question, Rank, Report, Source, Trajectory,
};
use zealot_paper::console;
use zealot_paper::flags::{Flags, spelling};
use zealot_pipeline::files;

use crate::{csv, json, observer};

#[derive(clap::Subcommand)]
pub(crate) enum NetworkCommand {
    /// Say what was read
    #[command(after_help = "Example:\n  zealot inspect network.csv --format json")]
    Inspect {
        /// With --format csv, list the links and not the nodes
        #[arg(long)]
        links: bool,
        #[command(flatten)]
        common: Common,
    },
    /// What control costs, and which belief helps most
    #[command(
        after_help = "Example:\n  zealot energy chain:8 --drivers 1 --influenced 3,6 --belief -5,5,optimal --length"
    )]
    Energy(Asked<Energy>),
    /// The opinions and signals over time, and each driver's share of the energy
    #[command(
        after_help = "Example:\n  zealot trajectory chain:8 --drivers 1,8 --influenced 4 --belief -5 --format csv"
    )]
    Trajectory {
        #[command(flatten)]
        asked: Asked<Trajectory>,
        /// With --format csv, list each driver's share of the energy and not the path
        #[arg(long)]
        shares: bool,
    },
    /// Whom the zealot should influence, to help or to hinder the most
    #[command(after_help = "Example:\n  zealot rank sf:300 --goal hinder --belief -5 --size 3")]
    Rank(Asked<Rank>),
    /// Whether these drivers control the network, a small set that does, or the cheapest of a size
    #[command(after_help = "Example:\n  zealot drivers star:8 --drivers 1")]
    Drivers(Asked<Drivers>),
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// A readable summary
    Text,
    Json,
    Csv,
}

#[derive(clap::Args)]
pub(crate) struct Common {
    /// A file, - for standard input, or a generator: chain:8, ring:8, star:8, er:200, sf:300
    #[arg(value_hint = clap::ValueHint::FilePath)]
    network: PathBuf,
    /// What to print
    #[arg(long, value_enum, default_value_t = Format::Text, hide_possible_values = true, value_name = "text|json|csv")]
    format: Format,
    #[command(flatten)]
    source: Flags<Source>,
}

#[derive(clap::Args)]
pub(crate) struct Asked<Q: Question> {
    #[command(flatten)]
    question: Flags<Q>,
    #[command(flatten)]
    common: Common,
}

impl NetworkCommand {
    pub(crate) fn run(&self) -> Result<()> {
        let observer = &observer::on_standard_error();
        match self {
            Self::Inspect { links: true, common } => {
                ensure!(common.format == Format::Csv, "--links needs --format csv");
                csv::print_links(&common.load(observer)?.network)
            }
            Self::Inspect { common, .. } => {
                let input = common.load(observer)?;
                common.print(&*zealot_api::inspect(input.clone()), &input, false)
            }
            Self::Energy(asked) => asked.run(observer, false),
            Self::Trajectory { asked, shares } => asked.run(observer, *shares),
            Self::Rank(asked) => asked.run(observer, false),
            Self::Drivers(asked) => asked.run(observer, false),
        }
    }
}

impl<Q: Question> Asked<Q> {
    fn run(&self, observer: &Observer, lists_shares: bool) -> Result<()> {
        let (Flags(question), input) = (&self.question, self.common.load(observer)?);
        let form = match self.common.format {
            Format::Text => Form::Text,
            Format::Json => Form::Data,
            Format::Csv => Form::Table,
        };
        let report = question.ask(input.clone(), form, observer)?;
        if let Some(file) = question.plot() {
            files::write(&file.0, report.plot()?)?;
        }
        self.common.print(&*report, &input, lists_shares)
    }
}

impl Common {
    fn load(&self, observer: &Observer) -> Result<Arc<Input>> {
        let (path, Flags(source)) = (&self.network, &self.source);
        Ok(Arc::new(match path == Path::new("-") {
            true => source.read(std::io::stdin().lock(), "standard input".as_ref(), observer)?,
            false => source.load(path, observer)?,
        }))
    }

    fn print(&self, report: &dyn Report, input: &Input, lists_shares: bool) -> Result<()> {
        match self.format {
            Format::Text => console::say(report.text(spelling)),
            Format::Json => json::print(&report.data(), &input.network),
            Format::Csv => {
                let shares = report.shares().filter(|_| lists_shares);
                csv::print(shares.map_or_else(|| report.table(), Ok)?, &input.network)
            }
        }
    }
}
