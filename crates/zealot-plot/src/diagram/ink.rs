//! Drawing the links, and the marks around nodes.

use std::collections::HashSet;

use super::{Diagram, Spot};
use crate::canvas::{Canvas, between, distance};
use crate::{Colour, Mark, Point, Stroke};

pub(super) const POSITIVE: Stroke = Stroke::solid(Colour::hex(0xb0b0b0));
pub(super) const NEGATIVE: Stroke =
    Stroke { dashes: Some((2.6, 1.8)), ..Stroke::solid(Colour::hex(0xd9826b)) };
/// From a node to its first mark, and from each mark to the next.
const MARK_GAP: f64 = 1.8;
const MARK_WIDTH: f64 = 1.0;

impl Diagram {
    pub(super) fn draw_links(&self, canvas: &Canvas<'_>, spots: &[Spot], radius: f64) {
        let sizes = || self.links.iter().map(|link| link.2.abs());
        let (lightest, heaviest) = (sizes().fold(f64::MAX, f64::min), sizes().fold(0.0, f64::max));
        // Many links are drawn finer, or they would merge into a grey patch.
        let usual = (5.0 / (self.links.len() as f64).powf(0.4)).clamp(0.15, 0.9);
        let width =
            |size: f64| usual * if lightest < heaviest { 0.5 + 1.5 * size / heaviest } else { 1.0 };
        let arcs: HashSet<_> = self.links.iter().map(|&(from, to, _)| (from, to)).collect();
        let mut heads = Vec::new();
        for &(from, to, weight) in &self.links {
            let stroke = if weight < 0.0 { NEGATIVE } else { POSITIVE }.width(width(weight.abs()));
            let ends = [spots[from].at, spots[to].at];
            if self.is_directed {
                // Opposite arcs run side by side, as each has its own weight.
                let aside = if arcs.contains(&(to, from)) { (0.3 * radius).min(1.4) } else { 0.0 };
                let head_length = (0.8 * radius).clamp(2.6, 4.0) + stroke.width;
                let rim = radius + MARK_GAP * self.marks(to).count() as f64;
                let (shaft, head) = arrow(ends, rim + 0.6, aside, head_length);
                canvas.line(&shaft, stroke);
                heads.push((head, if weight < 0.0 { NEGATIVE.colour } else { Colour::GREY }));
            } else {
                canvas.line(&ends, stroke);
            }
        }
        heads.iter().for_each(|(head, colour)| canvas.fill(head, *colour));
    }

    /// Each of a node's marks with its size, large enough to hold the node and the earlier marks.
    fn nested_marks(&self, node: usize, radius: f64) -> impl Iterator<Item = (Mark, f64)> {
        (1..).zip(self.marks(node)).map(move |(place, mark)| {
            (mark, (radius + f64::from(place) * MARK_GAP) / mark.0.inner_radius())
        })
    }

    /// How far a node extends with its marks.
    pub(super) fn reach(&self, node: usize, radius: f64) -> f64 {
        let outer = |(mark, size): (Mark, f64)| size * mark.0.outer_radius() + MARK_WIDTH / 2.0;
        self.nested_marks(node, radius).map(outer).fold(radius, f64::max)
    }

    pub(super) fn draw_marks(&self, canvas: &Canvas<'_>, node: usize, at: Point, radius: f64) {
        for (Mark(marker, colour), size) in self.nested_marks(node, radius) {
            canvas.marker(at, marker, size, Stroke::solid(colour).width(MARK_WIDTH));
        }
    }
}

/// The shaft and head of an arrow that stops `short` of its end, and runs `aside` of the line.
fn arrow([from, to]: [Point; 2], short: f64, aside: f64, head: f64) -> ([Point; 2], [Point; 3]) {
    let length = distance(from, to);
    let across = ((from.1 - to.1) / length, (to.0 - from.0) / length);
    let point = |back: f64, side: f64| {
        let (x, y) = between(to, from, back / length);
        (x + (aside + side) * across.0, y + (aside + side) * across.1)
    };
    let (base, half) = (short + head, 0.3 * head);
    (
        [point(length, 0.0), point(base, 0.0)],
        [point(short, 0.0), point(base, half), point(base, -half)],
    )
}
