//! A small network with its driver and its zealot.

use zealot_pipeline::{Result, Tables};
use zealot_plot::{Colour, Point, Sketch};

use crate::marks::{DRIVER, INFLUENCED, ZEALOT};

/// What acts on a network from outside. Nodes are counted from 1.
#[derive(Debug, Clone, Copy, Default)]
pub struct Outside<'a> {
    /// The driver, and where the label of its signal goes.
    pub signal: Option<(usize, Point)>,
    /// The influenced nodes, and where the zealot goes.
    pub zealot: Option<(&'a [usize], Point)>,
}

/// The network in the table `links`, with each node at its `place`.
pub fn network(
    tables: &Tables,
    nodes: usize,
    place: impl Fn(usize) -> Point,
    outside: Outside<'_>,
) -> Result<Sketch> {
    let (links, mut sketch) = (tables.rows("links")?, Sketch::default());
    for ((a, b), weight) in
        links.pairs("source", "target")?.into_iter().zip(links.numbers("weight")?)
    {
        sketch = sketch.link(place(a as usize), place(b as usize), weight);
    }
    let mut fills = vec![Colour::WHITE; nodes];
    if let Some((influenced, at)) = outside.zealot {
        for &node in influenced {
            sketch = sketch.arrow(at, place(node), INFLUENCED);
            fills[node - 1] = INFLUENCED;
        }
        sketch = sketch.node(at, "$z$", ZEALOT);
    }
    if let Some((driver, at)) = outside.signal {
        sketch = sketch.label(at, format!("$u_{{{driver}}}$")).arrow(at, place(driver), DRIVER);
        fills[driver - 1] = DRIVER;
    }
    Ok((1..)
        .zip(fills)
        .fold(sketch, |sketch, (node, fill)| sketch.node(place(node), node.to_string(), fill)))
}
