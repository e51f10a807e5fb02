//! The options that go beyond the paper's task: where opinions start and must end, and rivals.

use anyhow::{Context, Result, bail, ensure};
use foldhash::HashMap;
use itertools::Itertools;
use zealot_core::{Model, Rival, Target};
use zealot_networks::read::{Purpose, Setting, ValueOptions, read_values_with};
use zealot_paper::reading::flag;

use super::nodes::Directory;
use super::numbers::number;
use super::source::{Input, open};
use crate::output::notice;

const NO_COLUMNS: &str = "only a file has columns to choose from";

/// What was chosen in the tables of opinions, if there was a choice.
#[derive(Clone, Default)]
pub(crate) struct TableLayouts {
    pub(super) start: String,
    pub(super) target: String,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "The campaign")]
pub(super) struct Campaign {
    /// The first opinions: one number, or a table of node and opinion [default: 0]
    #[arg(long, value_name = "X|@FILE", allow_hyphen_values = true)]
    start: Option<String>,
    /// The column of that table, by name or number
    #[arg(long, value_name = "NAME", requires = "start")]
    start_column: Option<String>,
    /// A table of node and opinion, in place of the consensus; other nodes are free
    #[arg(long, value_name = "@FILE", allow_hyphen_values = true, conflicts_with_all = ["consensus", "steered"])]
    target: Option<String>,
    /// The column of that table, by name or number
    #[arg(long, value_name = "NAME", requires = "target")]
    target_column: Option<String>,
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
    ) -> Result<TableLayouts> {
        let mut layouts = TableLayouts::default();
        model.within = self.within;
        if let Some(text) = &self.start {
            let column = self.start_column.as_deref();
            model.start =
                Some(start(text, column, input, directory, &mut layouts.start).context("--start")?);
        }
        model.target = match (&self.target, &self.steered[..]) {
            (Some(text), _) => {
                let advice = || {
                    format!(
                        "--target: expected @ and a file, got {text:?}; one opinion for all is --consensus"
                    )
                };
                let path = text.strip_prefix('@').with_context(advice)?;
                let column = (Purpose::Target, self.target_column.as_deref());
                let opinions = table(path, column, directory, false, &mut layouts.target);
                Target::Opinions(opinions.with_context(|| format!("--target: {path}"))?)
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
        Ok(layouts)
    }
}

fn start(
    text: &str,
    column: Option<&str>,
    input: &Input,
    directory: &Directory<'_>,
    layout: &mut String,
) -> Result<Vec<f64>> {
    let nodes = input.network.node_count();
    let Some(path) = text.strip_prefix('@') else {
        ensure!(column.is_none(), NO_COLUMNS);
        let opinion = number(text)
            .map_err(|error| anyhow::anyhow!("{error}, or @ and a file; got {text:?}"))?;
        return Ok(vec![opinion; nodes]);
    };
    let mut start = vec![None; nodes];
    let rows = table(path, (Purpose::Start, column), directory, input.is_part, layout);
    for (node, opinion) in rows.with_context(|| path.to_owned())? {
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
/// was left out of the network. `layout` is told what was chosen.
fn table(
    path: &str,
    (purpose, column): (Purpose, Option<&str>),
    directory: &Directory<'_>,
    may_stray: bool,
    layout: &mut String,
) -> Result<Vec<(usize, f64)>> {
    if let Some(table) = directory.given(&format!("@{path}")) {
        ensure!(column.is_none(), NO_COLUMNS);
        return Ok(table.to_vec());
    }
    let mut options = ValueOptions::default();
    (options.purpose, options.column) = (Some(purpose), column.map(String::from));
    let option = if purpose == Purpose::Start { "--start-" } else { "--target-" };
    let spell = |setting: &Setting| flag(setting).replacen("--", option, 1);
    let values =
        read_values_with(open(path.as_ref())?, &options).map_err(|error| error.spelt(spell))?;
    values
        .remarks
        .iter()
        .for_each(|remark| notice(format_args!("{path}: {}", remark.spelt(spell))));
    layout.clone_from(&values.layout);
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
