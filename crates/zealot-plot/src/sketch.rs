//! A drawing of a small network.

use crate::canvas::{Align, Canvas, LABEL_SIZE, Rect, between, distance};
use crate::{Colour, Point, Stroke};

/// The most points that one unit of a sketch's coordinates takes.
const MAX_SCALE: f64 = 52.0;
const MAX_RADIUS: f64 = 8.0;

#[derive(Debug, Clone)]
struct Node {
    at: Point,
    label: String,
    /// With no fill, the node is its label alone.
    fill: Option<Colour>,
}

/// Nodes, links and arrows, scaled to fit their panel. Here y runs upwards, and nodes are known by
/// their places.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Sketch {
    nodes: Vec<Node>,
    links: Vec<(Point, Point, f64)>,
    arrows: Vec<(Point, Point, Colour)>,
}

impl Sketch {
    /// Adds a round node.
    pub fn node(mut self, at: Point, label: impl Into<String>, fill: Colour) -> Self {
        self.nodes.push(Node { at, label: label.into(), fill: Some(fill) });
        self
    }

    /// Adds text.
    pub fn label(mut self, at: Point, label: impl Into<String>) -> Self {
        self.nodes.push(Node { at, label: label.into(), fill: None });
        self
    }

    /// Adds a link, whose width shows a weight from 0 to 1.
    pub fn link(mut self, a: Point, b: Point, weight: f64) -> Self {
        self.links.push((a, b, weight));
        self
    }

    /// Adds an arrow that stops short of the nodes at its ends.
    pub fn arrow(mut self, from: Point, to: Point, colour: Colour) -> Self {
        self.arrows.push((from, to, colour));
        self
    }

    pub(crate) fn draw(&self, canvas: &Canvas<'_>, area: Rect) {
        let extent = |coordinate: fn(&Node) -> f64| {
            let values = || self.nodes.iter().map(coordinate);
            (values().fold(f64::MAX, f64::min), values().fold(f64::MIN, f64::max))
        };
        let (across, up) = (extent(|node| node.at.0), extent(|node| node.at.1));
        let room = area.grown(-MAX_RADIUS);
        let scale =
            MAX_SCALE.min(room.width() / (across.1 - across.0)).min(room.height() / (up.1 - up.0));
        let place = |(x, y): Point| {
            let (middle_x, middle_y) = room.centre();
            (
                middle_x + scale * (x - (across.0 + across.1) / 2.0),
                middle_y - scale * (y - (up.0 + up.1) / 2.0),
            )
        };
        let gaps = self
            .nodes
            .iter()
            .enumerate()
            .flat_map(|(index, a)| self.nodes[..index].iter().map(|b| distance(a.at, b.at)));
        let radius = gaps.map(|gap| 0.34 * scale * gap).fold(MAX_RADIUS, f64::min);

        for &(a, b, weight) in &self.links {
            canvas.line(&[place(a), place(b)], Stroke::FRAME.width(0.3 + 1.2 * weight));
        }
        for &(from, to, colour) in &self.arrows {
            let (from, to) = (place(from), place(to));
            let short_of_tip = |length: f64| between(to, from, length / distance(from, to));
            let (tip, base) = (short_of_tip(radius + 0.5), short_of_tip(radius + 5.0));
            let side = ((tip.1 - base.1) * 0.42, (base.0 - tip.0) * 0.42);
            canvas.line(
                &[short_of_tip(distance(from, to) - radius.max(6.0)), base],
                Stroke::solid(colour),
            );
            canvas.fill(
                &[tip, (base.0 + side.0, base.1 + side.1), (base.0 - side.0, base.1 - side.1)],
                colour,
            );
        }
        for Node { at, label, fill } in &self.nodes {
            let Some(fill) = *fill else {
                canvas.text(label, place(*at), LABEL_SIZE, Align::Center);
                continue;
            };
            canvas.disc(place(*at), radius, fill);
            canvas.ring(place(*at), radius, Stroke::FRAME);
            let ink = if fill == Colour::WHITE { Colour::BLACK } else { Colour::WHITE };
            canvas.coloured_text(
                label,
                place(*at),
                LABEL_SIZE.min(1.35 * radius),
                Align::Center,
                ink,
            );
        }
    }
}
