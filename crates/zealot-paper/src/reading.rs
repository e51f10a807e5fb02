//! The flags that settle what a file leaves open, and the readers' advice in their terms.
//!
//! It serves this workspace's two commands, and is no interface for other programs.

use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result};
use clap::builder::{PossibleValuesParser, TypedValueParser};
use zealot_networks::read::{Loaded, ReadError, Setting};
use zealot_options::Term;

use crate::flags::{Flags, spelling};

/// A parser for one of a few words, each with its meaning.
pub fn one_of<T: Copy + Send + Sync + 'static>(
    choices: impl IntoIterator<Item = (&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    let choices: Vec<_> = choices.into_iter().collect();
    let words = PossibleValuesParser::new(choices.iter().map(|choice| choice.0));
    words.try_map(move |word| {
        let choice = choices.iter().find(|choice| choice.0 == word);
        choice.map(|choice| choice.1).context("no such choice")
    })
}

#[derive(Debug, Default, PartialEq, clap::Args)]
#[allow(missing_docs, reason = "clap would make it the description of the command")]
pub struct Reading {
    #[command(flatten)]
    flags: Flags<zealot_options::Reading>,
}

impl Reading {
    /// Reads a network. The notices, or the error, give their advice as flags.
    pub fn read(
        &self,
        input: impl Read,
        path: &Path,
        unweighted: bool,
    ) -> Result<Loaded, ReadError> {
        self.read_spelt(input, path, unweighted, flag)
    }

    /// The same, with each setting of the advice as `spell` has it.
    pub fn read_spelt(
        &self,
        input: impl Read,
        path: &Path,
        unweighted: bool,
        spell: fn(&Setting) -> String,
    ) -> Result<Loaded, ReadError> {
        let read = self.flags.0.read(input, path, unweighted);
        let mut loaded = read.map_err(|error| error.spelt(spell))?;
        loaded.notices = loaded.remarks.iter().map(|remark| remark.spelt(spell)).collect();
        Ok(loaded)
    }
}

/// A setting as it is typed in a shell.
pub fn flag(setting: &Setting) -> String {
    spelling(&Term::of_setting(setting, ""))
}
