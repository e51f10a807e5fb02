//! The commands for a program that hands over its network, and takes the answer, in memory.
//!
//! Options come as they would be typed, so that their names, defaults and checks stand only once.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow};
use clap::{Args, FromArgMatches, Subcommand};
use zealot_networks::read::{Setting, normalise};

use crate::commands::Question;
pub use crate::failure::{LIMIT, UNCONTROLLABLE, explain};
pub use crate::input::Input;
use crate::input::{Directory, Given, Source};
pub use crate::output::{Report, with_notices};
pub use crate::plots::transition as plot_transition;

fn parse<T: FromArgMatches>(command: clap::Command, arguments: &[String]) -> Result<T> {
    let matches = command
        .no_binary_name(true)
        .color(clap::ColorChoice::Never)
        .try_get_matches_from(arguments);
    matches.and_then(|matches| T::from_arg_matches(&matches)).map_err(|error| {
        let message = error.to_string();
        let cause = message.trim_start_matches("error: ").split("\n\n").next();
        anyhow!("{}", cause.unwrap_or_default().replace("\n  ", " "))
    })
}

/// The long options of a command, each with whether it takes a value.
pub fn options(command: &str) -> Vec<(String, bool)> {
    let all = Question::augment_subcommands(clap::Command::new("zealot"));
    let arguments = all.find_subcommand(command).into_iter().flat_map(clap::Command::get_arguments);
    arguments
        .filter_map(|option| Some((option.get_long()?.into(), option.get_action().takes_values())))
        .collect()
}

/// A file that a program made, and perhaps other names for its nodes.
pub struct Content<'a> {
    /// As the file would hold them.
    pub bytes: &'a [u8],
    /// One for each node, in the file's order.
    pub names: Option<Vec<String>>,
}

/// The network that `arguments` name, or the one in `content`, whose file name they then give.
/// The readers' advice has each setting as `spell` has it.
pub fn load(
    arguments: &[String],
    content: Option<Content<'_>>,
    spell: fn(&Setting) -> String,
) -> Result<Arc<Input>> {
    let source: Source = parse(Source::augment_args(clap::Command::new("zealot")), arguments)?;
    match content {
        Some(Content { bytes, names }) => source.load_content(bytes, names, spell),
        None => source.load_spelt(Some(spell)),
    }
}

/// The nodes of these names or ids.
pub fn find(input: &Input, option: &str, names: &[String]) -> Result<Vec<usize>> {
    let directory = Directory::new(input, None);
    let find = |name: &String| {
        directory
            .find(&normalise(name))
            .map_or_else(|| directory.unknown(name), Ok)
            .with_context(|| option.to_owned())
    };
    names.iter().map(find).collect()
}

/// The answer to a command and its options, which name no network. Where an option takes `@FILE`,
/// it may name one of the `tables` instead.
pub fn ask(
    arguments: &[String],
    input: Arc<Input>,
    tables: HashMap<String, Vec<(usize, f64)>>,
) -> Result<Box<dyn Report>> {
    let command = Question::augment_subcommands(clap::Command::new("zealot"));
    let mut question: Question =
        parse(command, &[arguments, &["--format=json".into(), "-".into()]].concat())?;
    question.source_mut().given = Some(Given { input, tables });
    question.answer()
}
