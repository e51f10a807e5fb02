//! Finding room for the names beside their nodes.

use std::f64::consts::TAU;

use super::{Link, Spot};
use crate::canvas::{Rect, between, distance};
use crate::{Point, markup};

const DIRECTIONS: u32 = 24;
/// The gap between a node and a name beside it.
const BESIDE: f64 = 1.2;
/// The lengths of the lines that may lead to a name further off.
const LEADERS: [f64; 8] = [6.0, 12.0, 20.0, 30.0, 44.0, 62.0, 90.0, 130.0];

#[derive(Debug, Clone, Copy)]
pub(super) struct Tag {
    pub(super) node: usize,
    pub(super) area: Rect,
    pub(super) leader: Option<[Point; 2]>,
}

/// What names must keep clear of.
pub(super) struct Surroundings<'a> {
    pub(super) spots: &'a [Spot],
    pub(super) links: &'a [Link],
    pub(super) page: Rect,
    /// Among nodes with no name, only a line tells whose a name is.
    pub(super) always_leads: bool,
}

impl Surroundings<'_> {
    /// Places the names in order. One that would cover a node or an earlier name gets `None`.
    pub(super) fn tags<'a>(
        &self,
        names: impl Iterator<Item = (usize, &'a str)>,
        size: f64,
    ) -> impl Iterator<Item = Option<Tag>> {
        names.scan(Vec::new(), move |placed: &mut Vec<Tag>, (node, name)| {
            // The width is an estimate, and another font may stand in.
            let extent = (1.04 * markup::width(name, size), size);
            let best_of = |gaps: &[f64]| {
                let places =
                    gaps.iter().flat_map(|&gap| (0..DIRECTIONS).map(move |turn| (gap, turn)));
                let tags = places.map(|(gap, turn)| (gap, self.candidate(node, extent, gap, turn)));
                let free = tags.filter(|(_, tag)| self.is_free(tag, placed));
                let costs = free.map(|(gap, tag)| (self.clutter(&tag) + gap / 6.0, tag));
                costs.min_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
            };
            let beside = if self.always_leads { None } else { best_of(&[BESIDE]) };
            let tag = beside.or_else(|| best_of(&LEADERS));
            placed.extend(tag);
            Some(tag)
        })
    }

    fn candidate(&self, node: usize, (width, height): Point, gap: f64, turn: u32) -> Tag {
        let Spot { at, reach } = self.spots[node];
        let (sin, cos) = (TAU * f64::from(turn) / f64::from(DIRECTIONS)).sin_cos();
        let out = |length: f64| (at.0 + length * cos, at.1 + length * sin);
        // The name touches the point with the side or corner that faces the node.
        let (x, y) = out(reach + gap);
        let before = |component: f64| 0.5 - (2.0 * component).clamp(-0.5, 0.5);
        let area = Rect::new(x - before(cos) * width, y - before(sin) * height, width, height);
        Tag { node, area, leader: (gap > BESIDE).then(|| [out(reach), out(reach + gap - 0.5)]) }
    }

    fn is_free(&self, tag: &Tag, placed: &[Tag]) -> bool {
        let Tag { area, leader, .. } = *tag;
        // With no line to tell, a name must be plainly nearest to its own node.
        let clearance = if leader.is_some() { 1.0 } else { BESIDE + 2.0 };
        let disturbs = |(node, spot): (usize, &Spot)| {
            node != tag.node && area.distance(spot.at) < spot.reach + clearance
        };
        let collides = |other: &Tag| {
            let spaced = Rect { left: area.left - 2.5, right: area.right + 2.5, ..area };
            other.area.overlaps(spaced)
                || other.leader.is_some_and(|line| area.is_crossed_by(line))
                || leader.is_some_and(|line| other.area.is_crossed_by(line))
        };
        area.outline().into_iter().all(|corner| self.page.contains(corner))
            && !placed.iter().any(collides)
            && !self.spots.iter().enumerate().any(disturbs)
    }

    /// Weighs the links under a name, the other nodes close to it, and those that its line crosses.
    fn clutter(&self, tag: &Tag) -> f64 {
        let ends = |&(a, b, _): &Link| [self.spots[a].at, self.spots[b].at];
        let crossings = self.links.iter().filter(|link| tag.area.is_crossed_by(ends(link))).count();
        let others = self.spots.iter().enumerate().filter(|(node, _)| *node != tag.node);
        let nearness = |spot: &Spot| (5.0 / (tag.area.distance(spot.at) - spot.reach)).powi(2);
        let is_crossed = |spot: &Spot| tag.leader.is_some_and(|line| passes_through(line, spot));
        let nuisance = |(_, spot)| nearness(spot) + if is_crossed(spot) { 15.0 } else { 0.0 };
        (crossings as f64).sqrt() + others.map(nuisance).sum::<f64>()
    }
}

fn passes_through([from, to]: [Point; 2], spot: &Spot) -> bool {
    let along = (spot.at.0 - from.0) * (to.0 - from.0) + (spot.at.1 - from.1) * (to.1 - from.1);
    let nearest = between(from, to, (along / distance(from, to).powi(2)).clamp(0.0, 1.0));
    distance(nearest, spot.at) < spot.reach + 0.5
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_in_a_crowd_cover_nothing_or_are_left_out() {
        let spot = |node: u32| Spot {
            at: (f64::from(node % 8) * 14.0, f64::from(node / 8) * 14.0),
            reach: 3.0,
        };
        let spots: Vec<_> = (0..64).map(spot).collect();
        let page = Rect::new(-30.0, -30.0, 160.0, 160.0);
        let around = Surroundings { spots: &spots, links: &[], page, always_leads: false };
        let tags: Vec<_> = around.tags((0..64).map(|node| (node, "Name")), 8.0).flatten().collect();
        assert!((20..64).contains(&tags.len()), "{}", tags.len());
        for (index, tag) in tags.iter().enumerate() {
            assert!(spots.iter().all(|spot| tag.area.distance(spot.at) >= spot.reach));
            assert!(!tags[..index].iter().any(|other| other.area.overlaps(tag.area)));
        }
    }
}
