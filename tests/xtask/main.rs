//! `cargo xtask`, end to end.

mod cache;
mod claims;
mod figures;
mod gallery;
mod golden;
mod network;
#[path = "../support.rs"]
mod support;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

const PROGRAM: &str = env!("CARGO_BIN_EXE_xtask");

/// Fig. 6 on a small network.
const SMALL: &str = "6 --set nodes=60 --set drivers=30";

/// The rows of a table, none of whose cells has a comma.
fn rows(sandbox: &support::Sandbox, name: &str) -> Vec<BTreeMap<String, String>> {
    let text = sandbox.read(name);
    let mut lines = text.lines().map(|line| line.split(',').map(String::from));
    let columns = lines.next().unwrap();
    lines.map(|cells| columns.clone().zip(cells).collect()).collect()
}

/// Every file under the folder, but for the drafts that a killed run leaves.
fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut found = BTreeMap::new();
    for entry in folder.read_dir().unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            found.extend(
                files(&entry.path()).into_iter().map(|(path, bytes)| (name.join(path), bytes)),
            );
        } else if !name.to_str().unwrap().starts_with(".draft-") {
            found.insert(name, std::fs::read(entry.path()).unwrap());
        }
    }
    found
}
