//! The options that go beyond the paper's task: where opinions start and must end, how stubborn
//! they are, and rivals.

use itertools::Itertools;
use zealot_core::{Model, Rival, Target};
use zealot_networks::read::Purpose;
use zealot_options::{Kind, Message, OptionType, Value, message, number, options};

use super::nodes::{Directory, NodeSet};
use super::opinions::{ByNode, Rows};
use crate::error::{Error, Result};

/// What was chosen in the tables by node, if there was a choice.
#[derive(Clone, Default)]
pub(crate) struct TableLayouts {
    pub(super) start: String,
    pub(super) stubborn: String,
    pub(super) target: String,
}

options! {
    pub struct Campaign in "The campaign" {
        /// The first opinions: one number, or a table of node and opinion [default: 0]
        start: Option<ByNode>, shown "X|@FILE";
        /// The column of that table, by name or number
        start_column: Option<String>, requires "start";
        /// The weight with which each node holds on to its first opinion, where a link has 1: one
        /// number, or a table of node and weight [default: 0]
        stubborn: Option<ByNode>, shown "X|@FILE";
        /// The column of that table, by name or number
        stubborn_column: Option<String>, requires "stubborn";
        /// A table of node and opinion, in place of the consensus; other nodes are free
        target: Option<ByNode>, shown "@FILE", conflicts &["consensus", "steered"];
        /// The column of that table, by name or number
        target_column: Option<String>, requires "target";
        /// Only these nodes must reach the consensus, or with the word mean, only the mean opinion
        steered: Vec<NodeSet>, shown "NODES|mean";
        /// The final opinions may miss the target by this root mean square
        within: Option<f64>, shown "R";
        /// Another zealot, with its nodes and a fixed belief
        rival: Vec<RivalOption>, shown "NODES=BELIEF";
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct RivalOption(pub NodeSet, pub f64);

impl OptionType for RivalOption {
    const KIND: Kind = Kind::Rivals;

    fn parse(value: Value) -> Result<Self, String> {
        let pair = match value {
            Value::Text(text) => {
                text.rsplit_once('=').map(|(a, b)| [a, b].map(|part| Value::Text(part.into())))
            }
            other => other.into_parts('=').try_into().ok(),
        };
        let [nodes, belief] = pair.ok_or("expected nodes and a belief, as in 3,6=-5")?;
        Ok(Self(NodeSet::parse(nodes)?, number(belief)?))
    }
}

impl Campaign {
    pub(super) fn apply(
        &self,
        model: &mut Model,
        directory: &Directory<'_>,
    ) -> Result<TableLayouts> {
        let mut layouts = TableLayouts::default();
        model.within = self.within;
        if let Some(start) = &self.start {
            let column = self.start_column.as_deref();
            let Rows { values, layout } = start.rows(Purpose::Start, column, directory)?;
            let opinions = for_all_nodes(&values, start.title("start"), "start at 0", directory);
            (model.start, layouts.start) = (Some(opinions), layout);
        }
        if let Some(stubborn) = &self.stubborn {
            let column = self.stubborn_column.as_deref();
            let Rows { values, layout } = stubborn.rows(Purpose::Stubborn, column, directory)?;
            let negative = values.iter().find(|row| row.1 < 0.0);
            if let Some(&(node, weight)) =
                negative.filter(|_| !matches!(stubborn, ByNode::Uniform(_)))
            {
                let name = format!("{:?}", directory.input.network.name(node));
                let cause = message!("expected 0 or more, got {} for the node {}", weight, name);
                return Err(Error::argument("stubborn", cause));
            }
            let title = stubborn.title("stubborn");
            let weights = for_all_nodes(&values, title, "are not stubborn", directory);
            (model.stubborn, layouts.stubborn) = (Some(weights), layout);
        }
        model.target = match (&self.target, &self.steered[..]) {
            (Some(ByNode::Uniform(_)), _) => {
                let expected =
                    message!("expected a table of opinions; one opinion for all is `consensus`");
                return Err(Error::argument("target", expected));
            }
            (Some(target), _) => {
                let rows =
                    target.rows(Purpose::Target, self.target_column.as_deref(), directory)?;
                layouts.target = rows.layout;
                Target::Opinions(rows.values)
            }
            (None, []) => Target::Everyone,
            (None, sets) if directory.is_word(sets, "mean") => Target::Mean,
            (None, sets) if sets.contains(&NodeSet::Typed("mean".into())) => {
                let expected = message!("expected either nodes or the mean, not both");
                return Err(Error::argument("steered", expected));
            }
            (None, sets) => Target::Nodes(directory.select("steered", sets)?),
        };
        for (count, RivalOption(nodes, belief)) in (1..).zip(&self.rival) {
            // The option's name seeds `random:K`, so each rival has its own.
            let option = if count == 1 { "rival".into() } else { format!("rival {count}") };
            let nodes = directory.select(&option, std::slice::from_ref(nodes))?;
            model.rivals.push(Rival::new(nodes, *belief));
        }
        Ok(layouts)
    }
}

/// A number for each node, and 0 for those that the table of this `title` left out. A notice says
/// what that means for them.
fn for_all_nodes(
    rows: &[(usize, f64)],
    title: Message,
    meaning: &str,
    directory: &Directory<'_>,
) -> Vec<f64> {
    let (input, nodes) = (directory.input, directory.input.network.node_count());
    let mut values = vec![None; nodes];
    rows.iter().for_each(|&(node, value)| values[node] = Some(value));
    let missing = values.iter().positions(Option::is_none).collect_vec();
    if !missing.is_empty() {
        directory.observer.notice(message!(
            "{} leaves out {} of {} nodes, which {}, such as {}",
            title,
            missing.len(),
            nodes,
            meaning,
            input.names(&missing).take(3).join(", ")
        ));
    }
    values.into_iter().map(Option::unwrap_or_default).collect()
}
