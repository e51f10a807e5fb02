//! The options that go beyond the paper's task: where opinions start and must end, and rivals.

use anyhow::{Context, Result, bail, ensure};
use foldhash::HashMap;
use itertools::Itertools;
use zealot_core::{Model, Rival, Target};
use zealot_networks::read::read_values;

use super::nodes::Directory;
use super::numbers::number;
use super::source::{Input, open};
use crate::output::notice;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The campaign")]
pub(super) struct Campaign {
    /// The first opinions: one number, or a table of node and opinion [default: 0]
    #[arg(long, value_name = "X|@FILE", allow_hyphen_values = true)]
    start: Option<String>,
    /// A table of node and opinion, in place of the consensus; other nodes are free
    #[arg(long, value_name = "@FILE", allow_hyphen_values = true, conflicts_with_all = ["consensus", "steered"])]
    target: Option<String>,
    /// Only these nodes must reach the consensus, or with the word mean, only the mean opinion
    #[arg(long, value_name = "NODES|mean", allow_hyphen_values = true)]
    steered: Vec<String>,
    /// The final opinions may miss the target by this root mean square
    #[arg(long, value_name = "R", allow_hyphen_values = true, value_parser = number)]
    within: Option<f64>,
    /// Another zealot, with a fixed belief (may be repeated)
    #[arg(long, value_name = "NODES=BELIEF", allow_hyphen_values = true, value_parser = rival)]
    rival: Vec<(String, f64)>,
}

fn rival(text: &str) -> Result<(String, f64)> {
    let (nodes, belief) =
        text.rsplit_once('=').context("expected nodes and a belief, as in 3,6=-5")?;
    Ok((nodes.into(), number(belief)?))
}

impl Campaign {
    pub(super) fn apply(
        &self,
        model: &mut Model,
        input: &Input,
        directory: &Directory<'_>,
    ) -> Result<()> {
        model.within = self.within;
        model.start = self
            .start
            .as_deref()
            .map(|text| start(text, input, directory).context("--start"))
            .transpose()?;
        model.target = match (&self.target, &self.steered[..]) {
            (Some(text), _) => {
                let advice = || {
                    format!(
                        "--target: expected @ and a file, got {text:?}; one opinion for all is --consensus"
                    )
                };
                let path = text.strip_prefix('@').with_context(advice)?;
                Target::Opinions(
                    table(path, directory, false).with_context(|| format!("--target: {path}"))?,
                )
            }
            (None, []) => Target::Everyone,
            (None, [word]) if word.trim() == "mean" => {
                directory.mention_namesake("mean");
                Target::Mean
            }
            (None, sets) => {
                ensure!(
                    sets.iter().all(|set| set.trim() != "mean"),
                    "--steered: expected either nodes or the mean, not both"
                );
                Target::Nodes(directory.select("--steered", sets)?)
            }
        };
        for (count, (nodes, belief)) in (1..).zip(&self.rival) {
            // The option's name seeds `random:K`, so each rival has its own.
            let option = if count == 1 { "--rival".into() } else { format!("--rival {count}") };
            model
                .rivals
                .push(Rival::new(directory.select(&option, std::slice::from_ref(nodes))?, *belief));
        }
        Ok(())
    }
}

fn start(text: &str, input: &Input, directory: &Directory<'_>) -> Result<Vec<f64>> {
    let nodes = input.network.node_count();
    let Some(path) = text.strip_prefix('@') else {
        let opinion = number(text)
            .map_err(|error| anyhow::anyhow!("{error}, or @ and a file; got {text:?}"))?;
        return Ok(vec![opinion; nodes]);
    };
    let mut start = vec![None; nodes];
    for (node, opinion) in table(path, directory, input.is_part).with_context(|| path.to_owned())? {
        start[node] = Some(opinion);
    }
    let missing = start.iter().positions(Option::is_none).collect_vec();
    if !missing.is_empty() {
        let names = input.names(&missing).take(3).join(", ");
        notice(format_args!(
            "{path} leaves out {} of {nodes} nodes, which start at 0, such as {names}",
            missing.len()
        ));
    }
    Ok(start.into_iter().map(Option::unwrap_or_default).collect())
}

/// Each node with its opinion, in rising order. With `may_stray`, a row may be about a node that
/// was left out of the network.
fn table(path: &str, directory: &Directory<'_>, may_stray: bool) -> Result<Vec<(usize, f64)>> {
    if let Some(table) = directory.given(&format!("@{path}")) {
        return Ok(table.to_vec());
    }
    let values = read_values(open(path.as_ref())?)?;
    values.notices.iter().for_each(|text| notice(format_args!("{path}: {text}")));
    let (mut rows, mut strays) = (HashMap::default(), Vec::new());
    for row in &values.rows {
        let node = match directory.find(&row.node) {
            None if may_stray => {
                strays.push(&row.node);
                continue;
            }
            node => node
                .map_or_else(|| directory.unknown(&row.node), Ok)
                .with_context(|| format!("line {}", row.line))?,
        };
        if let Some(earlier) = rows.insert(node, row) {
            bail!(
                "line {}: the node {:?} is repeated from line {}",
                row.line,
                row.node,
                earlier.line
            );
        }
    }
    if let Some(first) = strays.first() {
        ensure!(!rows.is_empty(), "no node of the table is in the largest component");
        notice(format_args!(
            "{path}: nodes that are not in the largest component were skipped: {}, such as {first}",
            strays.len()
        ));
    }
    Ok(rows.into_iter().map(|(node, row)| (node, row.value)).sorted_by_key(|pair| pair.0).collect())
}
