//! `--network`: a user's file in place of the figures' random networks.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::parser::ValueSource;
use clap::{ArgMatches, Args, Command, FromArgMatches};
use zealot_networks::Network;
use zealot_networks::read::MAX_BYTES;
use zealot_pipeline::{NetworkFile, OwnNetwork};

use crate::console::{printable, tell};
use crate::reading::Reading;

#[derive(Debug, Clone, Default, clap::Args)]
#[command(next_help_heading = "Your own network")]
pub(crate) struct NetworkChoice {
    /// Run Figs. 2, 3, 6, 7, 9 and 11 on this file, or on standard input for -
    #[arg(long, value_name = "FILE", value_hint = clap::ValueHint::FilePath)]
    network: Option<String>,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Debug, clap::Args)]
struct FileOptions {
    /// Give every link the weight 1
    #[arg(long, conflicts_with = "weight")]
    unweighted: bool,
    /// Keep only the largest connected component
    #[arg(long)]
    largest_component: bool,
    #[command(flatten)]
    reading: Reading,
}

/// The [`FileOptions`] as they were typed, which is how a parameter file keeps them.
#[derive(Debug, Clone, Default)]
struct Flags(Vec<String>);

fn file_options() -> Command {
    FileOptions::augment_args(Command::new("network_options").no_binary_name(true))
}

impl Args for Flags {
    fn augment_args(command: Command) -> Command {
        FileOptions::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        FileOptions::augment_args_for_update(command)
    }
}

impl FromArgMatches for Flags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let typed = |argument: &clap::Arg| {
            let (id, long) = (argument.get_id().as_str(), argument.get_long()?);
            let value = matches.get_raw(id)?.next()?.to_string_lossy();
            let flag = match argument.get_action().takes_values() {
                true => format!("--{long}={value}"),
                false => format!("--{long}"),
            };
            (matches.value_source(id)? == ValueSource::CommandLine).then_some(flag)
        };
        Ok(Self(file_options().get_arguments().filter_map(typed).collect()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl NetworkChoice {
    /// Whether the command line names a network.
    pub(crate) fn is_given(&self) -> bool {
        self.network.is_some()
    }

    /// The network that the command line names, or else the one `saved` in a parameter file.
    pub(crate) fn load(&self, saved: Option<NetworkFile>) -> Result<Option<Arc<OwnNetwork>>> {
        let (path, flags, hash) = match (&self.network, saved) {
            (Some(path), _) => (path.clone(), self.flags.0.clone(), None),
            (None, saved) => {
                let flags = self.flags.0.join(" ");
                ensure!(
                    flags.is_empty(),
                    "{flags}: this is for reading a file, so it needs --network"
                );
                let Some(saved) = saved else { return Ok(None) };
                (saved.path, saved.options, saved.hash)
            }
        };
        let own = read(&path, flags, hash).with_context(|| printable(&path))?;
        Ok(Some(Arc::new(own)))
    }
}

fn read(path: &str, flags: Vec<String>, hash: Option<String>) -> Result<OwnNetwork> {
    let matches = file_options().try_get_matches_from(&flags).map_err(|error| {
        let message = error.to_string();
        anyhow::anyhow!(
            "network_options: {}",
            message.lines().next().unwrap_or_default().trim_start_matches("error: ")
        )
    })?;
    let options = FileOptions::from_arg_matches(&matches)?;
    let (input, name): (Box<dyn Read>, _) = match path {
        "-" => (Box::new(std::io::stdin()), "standard input".into()),
        _ => (
            Box::new(File::open(path)?),
            Path::new(path).file_name().unwrap_or_default().to_string_lossy(),
        ),
    };
    // The bytes that are hashed are the very ones that are read. The reader refuses too many.
    let mut content = Vec::new();
    input.take(MAX_BYTES + 1).read_to_end(&mut content)?;
    let file = NetworkFile::new(path.into(), flags, &content);
    ensure!(
        hash.is_none() || hash == file.hash,
        "the file has changed since these parameters were saved; name it with --network to use it as it is now"
    );
    let loaded = options.reading.read(&content[..], Path::new(path), options.unweighted)?;
    if !loaded.layout.is_empty() {
        tell(format_args!("note: read as {}", printable(&loaded.layout)));
    }
    loaded.notices.iter().for_each(|notice| tell(format_args!("note: {}", printable(notice))));
    let network =
        if options.largest_component { largest_component(loaded.network)? } else { loaded.network };
    Ok(OwnNetwork::new(printable(&name), file, network))
}

fn largest_component(network: Network) -> Result<Network> {
    let components = network.components();
    let [largest, _, ..] = &components[..] else { return Ok(network) };
    let (parts, kept, all) = (components.len(), largest.len(), network.node_count());
    tell(format_args!("note: kept the largest of {parts} components, with {kept} of {all} nodes"));
    Ok(network.subnetwork(largest)?)
}
