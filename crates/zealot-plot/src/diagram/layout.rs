//! Where the nodes go: each pair is joined by a spring as long as the path between them.
//!
//! The springs relax one at a time, in shuffled order and by shrinking steps, which escapes most of
//! the tangles that moving all nodes at once is caught in.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use super::{Link, packing};
use crate::Point;
use crate::canvas::{Rect, distance};

const SWEEPS: usize = 60;
/// Small components are laid out this often from different starts, and the best is kept.
const MOST_TRIES: usize = 8;
/// About 25 links of a chain.
const LONGEST_STRAIGHT: f64 = 35.0;

/// Two nodes, and the length at which the spring between them rests.
type Spring = (usize, usize, f64);

/// A position for each node, the same on every run, in a shape about `aspect` times as wide as high.
pub(super) fn positions(nodes: usize, links: &[Link], aspect: f64) -> Vec<Point> {
    let neighbours = link_lengths(nodes, links);
    let paths: Vec<_> = (0..nodes).map(|node| path_lengths(&neighbours, node)).collect();
    let reached = |node: usize| (0..nodes).filter(|&to| paths[node][to].is_finite()).collect();
    let mut components: Vec<Vec<usize>> = (0..nodes).map(reached).collect();
    components.sort_by_key(|members| (std::cmp::Reverse(members.len()), members[0]));
    components.dedup();

    let shape = |members: &Vec<usize>| {
        let pairs = (0..members.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let springs = pairs.map(|(a, b)| (a, b, paths[members[a]][members[b]]));
        coiled(laid_flat(&best_relaxed(members.len(), springs.collect())))
    };
    let packed = packing::packed(components.iter().map(shape).collect(), aspect);
    let mut positions = vec![(0.0, 0.0); nodes];
    for (&node, at) in components.iter().flatten().zip(packed.into_iter().flatten()) {
        positions[node] = at;
    }
    positions
}

/// Each node's neighbours, with a length of 1 or more for the link.
///
/// A link is longer the more neighbours its ends do not share, which gives hubs room and parts
/// communities. A negative link is twice as long, which parts factions.
fn link_lengths(nodes: usize, links: &[Link]) -> Vec<Vec<(usize, f64)>> {
    let mut is_near: Vec<Vec<bool>> =
        (0..nodes).map(|a| (0..nodes).map(|b| a == b).collect()).collect();
    for &(a, b, _) in links {
        (is_near[a][b], is_near[b][a]) = (true, true);
    }
    let mut neighbours = vec![Vec::new(); nodes];
    for &(a, b, weight) in links {
        let unshared = is_near[a].iter().zip(&is_near[b]).filter(|(a, b)| a != b).count();
        let length = (1.0 + 0.3 * (unshared as f64).sqrt()) * if weight < 0.0 { 2.0 } else { 1.0 };
        neighbours[a].push((b, length));
        neighbours[b].push((a, length));
    }
    neighbours
}

/// Infinite where there is no path.
fn path_lengths(neighbours: &[Vec<(usize, f64)>], source: usize) -> Vec<f64> {
    let (mut lengths, mut queue) =
        (vec![f64::INFINITY; neighbours.len()], VecDeque::from([source]));
    lengths[source] = 0.0;
    while let Some(node) = queue.pop_front() {
        for &(other, length) in &neighbours[node] {
            if lengths[node] + length < lengths[other] {
                lengths[other] = lengths[node] + length;
                queue.push_back(other);
            }
        }
    }
    lengths
}

/// Numbers from 0 to 1 by a linear congruence, which is random enough for a drawing.
struct Dice(u64);

impl Dice {
    fn roll(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 11) as f64 / (1_u64 << 53) as f64
    }
}

fn best_relaxed(nodes: usize, mut springs: Vec<Spring>) -> Vec<Point> {
    let mut dice = Dice(1);
    let attempt = |_| {
        let points = relaxed(nodes, &mut springs, &mut dice);
        let strain = |&(a, b, rest): &Spring| (distance(points[a], points[b]) / rest - 1.0).powi(2);
        (springs.iter().map(strain).sum::<f64>(), points)
    };
    let attempts = (0..(600 / nodes).clamp(1, MOST_TRIES)).map(attempt);
    attempts.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1
}

fn relaxed(nodes: usize, springs: &mut [Spring], dice: &mut Dice) -> Vec<Point> {
    let mut points: Vec<Point> = (0..nodes).map(|_| (dice.roll(), dice.roll())).collect();
    // A spring's stiffness is 1/rest². At first even the longest relaxes fully.
    let mut step = springs.iter().map(|spring| spring.2 * spring.2).fold(1.0, f64::max);
    // Chains are slow to straighten, and a few springs can afford the wait.
    let sweeps = (100_000 / springs.len().max(1)).clamp(SWEEPS, 30 * SWEEPS);
    let cooling = (0.01 / step).powf(1.0 / sweeps as f64);
    for _ in 0..sweeps {
        for last in 1..springs.len() {
            springs.swap(last, (dice.roll() * (last + 1) as f64) as usize);
        }
        for &(a, b, rest) in &*springs {
            stretch(&mut points, (a, b), rest, (step / (rest * rest)).min(1.0));
        }
        step *= cooling;
    }
    points
}

/// Moves two points alike, by `share` of what it takes to set them `rest` apart.
fn stretch(points: &mut [Point], (a, b): (usize, usize), rest: f64, share: f64) {
    let (from, to) = (points[a], points[b]);
    let apart = distance(from, to);
    let along =
        if apart > 0.0 { ((to.0 - from.0) / apart, (to.1 - from.1) / apart) } else { (0.6, 0.8) };
    let shift = share * (rest - apart) / 2.0;
    points[a] = (from.0 - shift * along.0, from.1 - shift * along.1);
    points[b] = (to.0 + shift * along.0, to.1 + shift * along.1);
}

/// Turned so that the longest axis is level, with the first node on the left.
fn laid_flat(points: &[Point]) -> Vec<Point> {
    let mean =
        |of: &dyn Fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
    let (x0, y0) = (mean(&|point| point.0), mean(&|point| point.1));
    let covariance = mean(&|(x, y)| (x - x0) * (y - y0));
    let excess = mean(&|(x, y)| (x - x0).powi(2) - (y - y0).powi(2));
    let (sin, cos) = ((2.0 * covariance).atan2(excess) / 2.0).sin_cos();
    let turn = |(x, y): &Point| ((x - x0) * cos + (y - y0) * sin, (y - y0) * cos - (x - x0) * sin);
    let side = -turn(&points[0]).0.signum();
    points.iter().map(turn).map(|(x, y)| (side * x, y)).collect()
}

/// Winds a long, thin and level shape into a spiral, as across a page its nodes would merge.
fn coiled(points: Vec<Point>) -> Vec<Point> {
    let own = Rect::around(points.iter().copied());
    if own.width() < LONGEST_STRAIGHT || own.width() < 8.0 * own.height() {
        return points;
    }
    // On the spiral r = growth · angle, the way from the centre is about growth · angle² / 2.
    let growth = (own.height() + 3.0) / TAU;
    let wind = |(x, y): Point| {
        let angle = (TAU * TAU + 2.0 * (x - own.left) / growth).sqrt();
        let radius = growth * angle + y - own.centre().1;
        (radius * angle.cos(), radius * angle.sin())
    };
    points.into_iter().map(wind).collect()
}

/// Pushes points apart until discs of the given radii about them do not overlap.
pub(super) fn separate(points: &mut [Point], radii: &[f64]) {
    for _ in 0..SWEEPS {
        let mut is_settled = true;
        for (a, b) in (0..radii.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            if distance(points[a], points[b]) < 0.99 * (radii[a] + radii[b]) {
                stretch(points, (a, b), radii[a] + radii[b], 1.0);
                is_settled = false;
            }
        }
        if is_settled {
            break;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ring_comes_out_round_and_untangled() {
        let links: Vec<Link> = (0..24).map(|node| (node, (node + 1) % 24, 1.0)).collect();
        let points = positions(24, &links, 1.0);
        assert_eq!(points, positions(24, &links, 1.0));
        let centre = Rect::around(points.iter().copied()).centre();
        let radius = distance(points[0], centre);
        for &(a, b, _) in &links {
            assert!((distance(points[a], centre) / radius - 1.0).abs() < 0.05);
            assert!(distance(points[a], points[b]) < 0.3 * radius);
        }
    }

    #[test]
    fn a_long_chain_is_coiled_and_keeps_its_order() {
        let links: Vec<Link> = (1..80).map(|node| (node - 1, node, 1.0)).collect();
        let points = positions(80, &links, 1.0);
        assert!(Rect::around(points.iter().copied()).width() < LONGEST_STRAIGHT);
        let is_near = |a: usize, b: usize| distance(points[a], points[b]) < 2.0;
        assert!((0..80).all(|a| (0..a).all(|b| is_near(a, b) == (a == b + 1))));
    }

    #[test]
    fn points_in_one_place_are_parted() {
        let mut points = [(0.0, 0.0), (0.0, 0.0), (0.5, 0.0), (0.0, 0.0)];
        separate(&mut points, &[1.0; 4]);
        assert!((0..4).all(|a| (0..a).all(|b| distance(points[a], points[b]) > 1.9)));
    }
}
