//! Random networks, written in each layout and with each style of names, never read as another.

use std::collections::BTreeMap;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use zealot_networks::read::{Loaded, Options, read};

const WORDS: &str = "oak elm ash fir yew pine birch larch beech alder hazel maple";

/// A connected network.
#[derive(Debug, Clone)]
struct Sample {
    names: Vec<String>,
    /// With the lower index first. Weights are `None` if there are none.
    links: BTreeMap<(usize, usize), Option<f64>>,
}

fn samples() -> impl Strategy<Value = Sample> {
    let pair = || (any::<Index>(), any::<Index>(), 1..10_u8);
    let (tree, more) = (prop::collection::vec(pair(), 5..12), prop::collection::vec(pair(), 0..15));
    (tree, more, 0..6, select(vec![None, Some(1.0), Some(0.25)])).prop_map(
        |(tree, more, style, unit)| {
            let nodes = tree.len() + 1;
            let name = |node: usize| match style {
                0 => node.to_string(),
                1 => (node + 1).to_string(),
                2 => (100 + 7 * node).to_string(),
                3 => char::from(b'A' + node as u8).to_string(),
                4 => format!("V{}", node + 1),
                _ => WORDS.split(' ').nth(node).unwrap().into(),
            };
            let branches = (1..)
                .zip(tree)
                .map(|(node, (parent, _, weight))| (parent.index(node), node, weight));
            let chords =
                more.into_iter().map(|(a, b, weight)| (a.index(nodes), b.index(nodes), weight));
            let link = |(a, b, weight): (usize, usize, u8)| {
                ((a.min(b), a.max(b)), unit.map(|unit| unit * f64::from(weight)))
            };
            let links = branches.chain(chords).filter(|(a, b, _)| a != b).map(link).collect();
            Sample { names: (0..nodes).map(name).collect(), links }
        },
    )
}

/// What stands above a table's columns, or beside its rows.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Margin {
    Nothing,
    /// The nodes' names, or "from" and "to".
    Names,
    FromZero,
    FromOne,
    /// R's V1, V2, ….
    Vs,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Layout {
    Edges,
    Matrix,
    Neighbours,
    Sif,
}

#[derive(Debug, Clone)]
struct Style {
    layout: Layout,
    above: Margin,
    beside: Margin,
    delimiter: &'static str,
    /// R quotes its margins, and between blanks it leaves out the corner.
    is_from_r: bool,
}

fn styles() -> impl Strategy<Value = Style> {
    use {Layout::*, Margin::*};
    let layouts = select(vec![Edges, Edges, Edges, Matrix, Matrix, Matrix, Neighbours, Sif]);
    let margins = (
        select(vec![Nothing, Names, FromZero, Vs]),
        select(vec![Nothing, Names, FromZero, FromOne]),
    );
    (layouts, margins, select(vec![",", ";", "\t", " "])).prop_map(
        |(layout, (above, beside), delimiter)| Style {
            layout,
            above,
            beside: if layout == Edges && beside == Names { Nothing } else { beside },
            delimiter: if layout == Sif { " " } else { delimiter },
            is_from_r: above == Vs || delimiter == " " && above != Nothing,
        },
    )
}

fn written(sample: &Sample, style: &Style) -> String {
    let (names, nodes) = (&sample.names, 0..sample.names.len());
    let link = |a: usize, b: usize| sample.links.get(&(a.min(b), a.max(b)));
    let neighbours =
        |a| nodes.clone().filter(move |&b| link(a, b).is_some()).map(|b| names[b].clone());
    let mut rows: Vec<Vec<String>> = match style.layout {
        Layout::Edges => {
            let row = |(&(a, b), weight): (&(usize, usize), &Option<f64>)| {
                [names[a].clone(), names[b].clone()]
                    .into_iter()
                    .chain(weight.map(|weight| weight.to_string()))
                    .collect()
            };
            sample.links.iter().map(row).collect()
        }
        Layout::Matrix => {
            let cell = |a, b| link(a, b).map_or(0.0, |weight| weight.unwrap_or(1.0)).to_string();
            nodes.clone().map(|a| nodes.clone().map(|b| cell(a, b)).collect()).collect()
        }
        Layout::Neighbours => nodes
            .clone()
            .map(|a| [names[a].clone()].into_iter().chain(neighbours(a)).collect())
            .collect(),
        Layout::Sif => nodes
            .clone()
            .map(|a| [names[a].clone(), "knows".into()].into_iter().chain(neighbours(a)).collect())
            .collect(),
    };
    let margin = |margin, index: usize| {
        let name = match margin {
            _ if !matches!(style.layout, Layout::Edges | Layout::Matrix) => return None,
            Margin::Nothing => return None,
            Margin::Names if style.layout == Layout::Edges => {
                ["from", "to", "weight"][index].into()
            }
            Margin::Names => names[index].clone(),
            Margin::FromZero => index.to_string(),
            Margin::FromOne => (index + 1).to_string(),
            Margin::Vs => format!("V{}", index + 1),
        };
        Some(if style.is_from_r { format!("\"{name}\"") } else { name })
    };
    let mut header: Vec<String> =
        (0..rows[0].len()).filter_map(|column| margin(style.above, column)).collect();
    rows.iter_mut()
        .enumerate()
        .for_each(|(index, row)| drop(row.splice(..0, margin(style.beside, index))));
    if !header.is_empty() {
        header.splice(
            ..0,
            (style.beside != Margin::Nothing && style.delimiter != " ").then(String::new),
        );
        rows.insert(0, header);
    }
    rows.iter().map(|row| row.join(style.delimiter) + "\n").collect()
}

fn is_same(loaded: &Loaded, sample: &Sample, layout: Layout) -> bool {
    let network = &loaded.network;
    // A matrix may have lost its names, but never its order.
    let index = |node| match layout {
        Layout::Matrix => Some(node),
        _ => sample.names.iter().position(|name| *name == network.name(node)),
    };
    let is_link = |(a, b, weight)| {
        let given =
            index(a).zip(index(b)).and_then(|(a, b)| sample.links.get(&(a.min(b), a.max(b))));
        given.is_some_and(|given| {
            weight
                == given.filter(|_| matches!(layout, Layout::Edges | Layout::Matrix)).unwrap_or(1.0)
        })
    };
    (network.node_count(), network.link_count()) == (sample.names.len(), sample.links.len())
        && network.links().all(is_link)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 10_000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_table_gives_its_network_or_advice_that_does(sample in samples(), style in styles()) {
        let file = written(&sample, &style);
        match read(file.as_bytes(), &Options::default()) {
            // Nothing tells the header 0,1 from a link between such nodes, so that one gets a notice.
            Ok(loaded) if style.above == Margin::FromZero && loaded.notices.iter().any(|notice| notice.contains("pandas")) => {
                prop_assert!(["0", "1"].contains(&&*sample.names[0]) && file.lines().next().unwrap().len() == 3, "{file}");
            }
            Ok(loaded) => prop_assert!(is_same(&loaded, &sample, style.layout), "{file}{}", loaded.layout),
            Err(error) => {
                let mut is_among_them = false;
                for advice in &error.advice {
                    let mut options = Options::default();
                    advice.settings.iter().for_each(|setting| options.set(setting));
                    let Ok(loaded) = read(file.as_bytes(), &options) else { continue };
                    let promised = format!(": {} nodes, {} link", loaded.network.node_count(), loaded.network.link_count());
                    prop_assert!(advice.effect.contains(&promised), "{file}{error}\ngave{promised}");
                    is_among_them |= is_same(&loaded, &sample, style.layout);
                }
                prop_assert!(is_among_them, "{file}{error}");
            }
        }
    }
}
