//! A user's network in place of a figure's random ones.

use serde::{Deserialize, Serialize};
use zealot_networks::Network;

/// All that fixes which network a file gives. It joins the parameters, and so the cache's key.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NetworkFile {
    /// The path, as it was typed.
    #[serde(rename = "network")]
    pub path: String,
    /// The flags with which the file is read.
    #[serde(rename = "network_options", default)]
    pub options: Vec<String>,
    /// The BLAKE3 hash of its content. A parameter file may leave it out.
    #[serde(rename = "network_hash")]
    pub hash: Option<String>,
}

impl NetworkFile {
    /// Its keys in a parameter file.
    pub(crate) const KEYS: [&str; 3] = ["network", "network_options", "network_hash"];

    /// The file with this content.
    pub fn new(path: String, options: Vec<String>, content: &[u8]) -> Self {
        Self { path, options, hash: Some(blake3::hash(content).to_string()) }
    }

    pub(crate) fn to_toml(&self) -> String {
        let keys = toml::to_string(self).expect("texts and a list of them are TOML");
        format!(
            "\n# The network's file, the flags that read it, and the hash of its content.\n{keys}"
        )
    }
}

/// A network that was read from a file.
#[derive(Debug)]
#[non_exhaustive]
pub struct OwnNetwork {
    /// What panels and tables call it.
    pub name: String,
    /// Where it came from.
    pub file: NetworkFile,
    /// The network.
    pub network: Network,
}

impl OwnNetwork {
    /// The network that the file gave.
    pub fn new(name: String, file: NetworkFile, network: Network) -> Self {
        Self { name, file, network }
    }
}

/// How a figure changes on a user's network.
#[derive(Debug, Clone, Copy)]
#[must_use]
pub struct Adaptation {
    pub(crate) unused: &'static [&'static str],
    pub(crate) scaled: &'static [&'static str],
    pub(crate) untested: &'static [&'static str],
}

impl Adaptation {
    /// For a figure whose random networks have the parameters with these keys, besides `nodes`.
    pub const fn without(keys: &'static [&'static str]) -> Self {
        Self { unused: keys, scaled: &[], untested: &[] }
    }

    /// The counts with these keys keep their ratio to `nodes`.
    pub const fn scaling(self, keys: &'static [&'static str]) -> Self {
        Self { scaled: keys, ..self }
    }

    /// The claims with these ids are about the paper's own networks, and so are not tested.
    pub const fn leaving_untested(self, ids: &'static [&'static str]) -> Self {
        Self { untested: ids, ..self }
    }
}
