//! A network that lays itself out, with its nodes coloured by a value.

mod ink;
mod layout;
mod names;
mod packing;
mod page;
mod shading;

use crate::{Mark, Point};

/// Two nodes and a weight.
type Link = (usize, usize, f64);

/// A node on the page.
#[derive(Debug, Clone, Copy)]
struct Spot {
    at: Point,
    /// How far it extends, with the marks around it.
    reach: f64,
}

#[derive(Debug, Clone)]
struct Group {
    label: String,
    nodes: Vec<usize>,
    mark: Mark,
}

/// A figure of a network of up to some hundreds of nodes. The same input gives the same picture.
///
/// Every node is named if there is room. If not, the marked nodes are, and those of the lowest and
/// highest values.
///
/// ```
/// use zealot_plot::{Colour, Diagram, Mark, Marker};
///
/// let names = ["Ash", "Elm", "Oak"].map(String::from);
/// let svg = Diagram::new(names, [(0, 1, 1.0), (1, 2, -0.5)])
///     .shaded(&[Some(2.0), Some(5.0), None], "height", "not measured")
///     .marked("oldest", &[2], Mark(Marker::Circle, Colour::RED))
///     .to_svg("Three trees");
/// assert!(svg.contains(">Elm<") && svg.contains(">not measured<"));
/// ```
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Diagram {
    names: Vec<String>,
    links: Vec<Link>,
    is_directed: bool,
    values: Vec<Option<f64>>,
    value_label: String,
    missing_label: String,
    groups: Vec<Group>,
}

impl Diagram {
    /// A node for each name, and links as two indices and a weight. A heavier link is wider, and a
    /// negative one is dashed.
    ///
    /// # Panics
    ///
    /// If a link names an index past the last node.
    pub fn new(
        names: impl IntoIterator<Item = String>,
        links: impl IntoIterator<Item = (usize, usize, f64)>,
    ) -> Self {
        let (names, links): (Vec<_>, Vec<_>) =
            (names.into_iter().collect(), links.into_iter().collect());
        assert!(links.iter().all(|&(a, b, _)| a.max(b) < names.len()), "a link to no node");
        Self { values: vec![None; names.len()], names, links, ..Self::default() }
    }

    /// Whether each link is an arrow from its first node to its second.
    pub fn directed(self, is_directed: bool) -> Self {
        Self { is_directed, ..self }
    }

    /// Colours the nodes, on a logarithmic scale if positive values span two decades. A node with
    /// no finite value is grey, and the legend calls it `missing_label` unless that is empty.
    pub fn shaded(self, values: &[Option<f64>], label: &str, missing_label: &str) -> Self {
        let finite = |node| values.get(node).copied().flatten().filter(|v: &f64| v.is_finite());
        Self {
            values: (0..self.names.len()).map(finite).collect(),
            value_label: label.into(),
            missing_label: missing_label.into(),
            ..self
        }
    }

    /// Draws `mark` around each of `nodes`, and gives it an entry in the legend.
    pub fn marked(mut self, label: &str, nodes: &[usize], mark: Mark) -> Self {
        if !nodes.is_empty() {
            self.groups.push(Group { label: label.into(), nodes: nodes.to_vec(), mark });
        }
        self
    }

    fn marks(&self, node: usize) -> impl Iterator<Item = Mark> {
        self.groups.iter().filter(move |group| group.nodes.contains(&node)).map(|group| group.mark)
    }
}
