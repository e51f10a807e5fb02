//! Setting a diagram on its page: the sizes, which nodes are named, the legend and the bar.

use super::ink::{NEGATIVE, POSITIVE};
use super::names::{Surroundings, Tag};
use super::shading::{MISSING, Shading};
use super::{Diagram, Spot, layout};
use crate::canvas::{Align, Canvas, LABEL_SIZE, Rect, SMALL_SIZE, distance, document};
use crate::legend::Legend;
use crate::sheet::WIDTH;
use crate::{Colour, Key, Stroke, markup};

const TITLE_ROOM: f64 = 16.0;
const BAR_ROOM: f64 = 58.0;
/// Around the centres of the outermost nodes, for the nodes and their names.
const MARGIN: (f64, f64) = (30.0, 22.0);
const MAX_HEIGHT: f64 = 400.0;
/// The sizes at which naming every node is tried.
const NAME_SIZES: [f64; 3] = [8.0, 7.0, 6.0];
/// Where not all names fit, this many of the lowest values are named, and of the highest.
const EXTREMES: usize = 5;
/// A larger marked set would crowd the picture with its names.
const MOST_NAMED_OF_A_SET: usize = 30;

/// Where the nodes are on the page.
struct Placing {
    spots: Vec<Spot>,
    radius: f64,
    /// The size of the names, if they fit inside the nodes.
    inner_names: Option<f64>,
    area: Rect,
}

impl Diagram {
    /// The SVG document, under a `title` of plain text.
    pub fn to_svg(&self, title: &str) -> String {
        let shading = Shading::of(&self.values.iter().flatten().copied().collect::<Vec<_>>());
        let (legend, legend_room) = (self.legend(shading), WIDTH - 12.0);
        let top = TITLE_ROOM + legend.height(legend_room) + 3.0;
        let placing = self.place(top, WIDTH - if shading.has_bar() { BAR_ROOM } else { 0.0 });
        let area = placing.area;
        let (tags, size) = match placing.inner_names {
            Some(size) => (Vec::new(), size),
            None => self.tags(&placing),
        };
        let is_partly_named = placing.inner_names.is_none() && tags.len() < self.names.len();
        let page =
            Rect::new(0.0, 0.0, WIDTH, area.bottom + if is_partly_named { 14.0 } else { 2.0 });
        document(title, page, |canvas| {
            let heading = markup::literal(title);
            let fitting = LABEL_SIZE.min(legend_room / markup::width(&heading, 1.0));
            canvas.text(&heading, (WIDTH / 2.0, 10.0), fitting, Align::Center);
            legend.draw(canvas, (WIDTH / 2.0, TITLE_ROOM), legend_room);
            self.draw_links(canvas, &placing.spots, placing.radius);
            for Tag { node, area, leader } in &tags {
                if is_partly_named {
                    canvas.fill(&area.outline(), Colour::WHITE);
                }
                leader.iter().for_each(|line| canvas.line(line, Stroke::FRAME.width(0.45)));
                canvas.text(&self.names[*node], area.centre(), size, Align::Center);
            }
            self.draw_nodes(canvas, &placing, shading);
            let height = (area.height() - 20.0).min(180.0);
            let bar = Rect::new(area.right + 4.0, area.centre().1 - height / 2.0, 7.0, height);
            shading.draw_bar(canvas, bar, &self.value_label);
            if is_partly_named {
                let note = format!("{} of the {} nodes are named.", tags.len(), self.names.len());
                canvas.text(&note, (WIDTH / 2.0, area.bottom + 5.0), SMALL_SIZE, Align::Center);
            }
        })
    }

    fn legend(&self, shading: Shading) -> Legend {
        let marks = self.groups.iter().map(|group| (Key::Mark(group.mark), group.label.clone()));
        let mut nodes: Vec<_> = marks.chain(shading.key(&self.value_label)).collect();
        if self.values.contains(&None) && !self.missing_label.is_empty() {
            nodes.push((Key::Node(MISSING), self.missing_label.clone()));
        }
        let signs = [(POSITIVE, "positive link"), (NEGATIVE, "negative link")];
        let links = signs.map(|(stroke, label)| (Key::Line(stroke), label.into())).into();
        let is_signed = self.links.iter().any(|link| link.2 < 0.0);
        Legend([nodes].into_iter().chain(is_signed.then_some(links)).collect())
    }

    fn place(&self, top: f64, width: f64) -> Placing {
        let (count, side) = (self.names.len(), (self.names.len() as f64).sqrt());
        // A few nodes do not need the whole page.
        let room = ((width - 2.0 * MARGIN.0).min(125.0 * side), MAX_HEIGHT.min(65.0 * side));
        let fitted = |points: &[(f64, f64)], most: f64| {
            let own = Rect::around(points.iter().copied());
            let scale = most.min(room.0 / own.width()).min(room.1 / own.height());
            let moved = |(x, y): &(f64, f64)| (scale * (x - own.left), scale * (y - own.top));
            points.iter().map(moved).collect::<Vec<_>>()
        };
        let mut points = fitted(&layout::positions(count, &self.links, 1.25), 60.0);

        // The side of each node's share of the room, unless most links are far shorter.
        let apart = |a: usize, b: usize| distance(points[a], points[b]);
        let usual_link = median(self.links.iter().map(|&(a, b, _)| apart(a, b)));
        let pitch = ((room.0 * room.1).sqrt() / side).min(1.9 * usual_link);
        let gap = |a| (0..count).filter(|&b| b != a).map(|b| apart(a, b)).fold(f64::MAX, f64::min);
        let widest = self.names.iter().map(|name| markup::width(name, 1.0)).fold(1.0, f64::max);
        // Nodes that hold their names must still leave the links between them in view.
        let large = (0.32 * median((0..count).map(gap))).min(8.5);
        let inner_names = Some(SMALL_SIZE.min(1.55 * large / widest)).filter(|&size| size >= 5.5);
        let radius = if inner_names.is_some() { large } else { (1.0 + 0.1 * pitch).min(5.5) };
        let reaches: Vec<_> = (0..count).map(|node| self.reach(node, radius)).collect();
        let elbow_room =
            reaches.iter().map(|reach| (reach + 0.1 * radius).max((0.23 * pitch).min(11.0)));
        layout::separate(&mut points, &elbow_room.collect::<Vec<_>>());
        let points = fitted(&points, 1.0);

        let own = Rect::around(points.iter().copied());
        let across = width.min(own.width() + 2.0 * (MARGIN.0 + 0.5 * SMALL_SIZE * widest));
        let down = (own.height() + 2.0 * MARGIN.1).max(100.0);
        let area = Rect::new((width - across) / 2.0, top, across, down);
        let (dx, dy) = (area.centre().0 - own.centre().0, area.centre().1 - own.centre().1);
        let spots = points.iter().zip(reaches);
        let spots = spots.map(|((x, y), reach)| Spot { at: (x + dx, y + dy), reach }).collect();
        Placing { spots, radius, inner_names, area }
    }

    /// The names that stand beside their nodes, and their size.
    fn tags(&self, placing: &Placing) -> (Vec<Tag>, f64) {
        let mut around = Surroundings {
            spots: &placing.spots,
            links: &self.links,
            page: placing.area.grown(-2.0),
            always_leads: false,
        };
        let named = |&node: &usize| (node, self.names[node].as_str());
        // Nodes in the middle have the least room, so they choose first.
        let mut everyone: Vec<usize> = (0..self.names.len()).collect();
        let crowd = |node: usize| {
            let near = Rect::around([placing.spots[node].at]).grown(35.0);
            placing.spots.iter().filter(|spot| near.contains(spot.at)).count()
        };
        everyone.sort_by_cached_key(|&node| std::cmp::Reverse(crowd(node)));
        let all_at = |size: f64| {
            let tags: Vec<_> =
                around.tags(everyone.iter().map(named), size).collect::<Option<_>>()?;
            let led = tags.iter().filter(|tag| tag.leader.is_some()).count();
            (4 * led <= tags.len()).then_some((led as f64 - 3.0 * size, (tags, size)))
        };
        // A point of size is worth three leading lines.
        if let Some((_, all)) =
            NAME_SIZES.into_iter().filter_map(all_at).min_by(|a, b| a.0.total_cmp(&b.0))
        {
            return all;
        }
        around.always_leads = true;
        let size = NAME_SIZES[1];
        (around.tags(self.notable().iter().map(named), size).flatten().collect(), size)
    }

    /// The marked nodes, then those of the most extreme values.
    fn notable(&self) -> Vec<usize> {
        let valued = self.values.iter().enumerate();
        let mut rising: Vec<_> =
            valued.filter_map(|(node, value)| Some((node, (*value)?))).collect();
        rising.sort_by(|a, b| a.1.total_cmp(&b.1));
        let ends = rising.iter().zip(rising.iter().rev()).take(EXTREMES);
        let extremes = ends.take_while(|(low, high)| low.1 < high.1).flat_map(|(a, b)| [a.0, b.0]);
        let sets = self.groups.iter().filter(|group| group.nodes.len() <= MOST_NAMED_OF_A_SET);
        let mut is_new = vec![true; self.names.len()];
        let nodes = sets.flat_map(|group| group.nodes.iter().copied()).chain(extremes);
        nodes.filter(|&node| is_new.get_mut(node).is_some_and(std::mem::take)).collect()
    }

    fn draw_nodes(&self, canvas: &Canvas<'_>, placing: &Placing, shading: Shading) {
        let radius = placing.radius;
        for (node, &Spot { at, .. }) in placing.spots.iter().enumerate() {
            let fill = shading.colour(self.values[node]);
            canvas.disc(at, radius, fill);
            canvas.ring(at, radius, Stroke::FRAME.width((0.1 * radius).min(0.5)));
            self.draw_marks(canvas, node, at, radius);
            if let Some(size) = placing.inner_names {
                let ink = if fill.is_dark() { Colour::WHITE } else { Colour::BLACK };
                canvas.coloured_text(&self.names[node], at, size, Align::Center, ink);
            }
        }
    }
}

/// Infinite for no values.
fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(f64::INFINITY)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Mark, Marker};

    fn star(nodes: usize) -> Diagram {
        let values: Vec<_> = (0..nodes).map(|node| Some(node as f64)).collect();
        let names = (0..nodes).map(|node| format!("Member number {node}"));
        Diagram::new(names, (1..nodes).map(|leaf| (0, leaf, 1.0))).shaded(&values, "age", "unknown")
    }

    fn named(svg: &str, nodes: usize) -> Vec<usize> {
        (0..nodes).filter(|node| svg.contains(&format!(">Member number {node}<"))).collect()
    }

    #[test]
    fn a_few_nodes_are_all_named() {
        for nodes in [0, 1, 2, 8] {
            let svg = star(nodes).to_svg("A star");
            assert_eq!(named(&svg, nodes).len(), nodes);
            assert!(!svg.contains("NaN") && !svg.contains("unknown") && !svg.contains("are named"));
        }
    }

    #[test]
    fn in_a_crowd_the_marked_and_the_extreme_are_named() {
        let svg = star(200).marked("chosen", &[77], Mark(Marker::Square, Colour::RED)).to_svg("");
        let named = named(&svg, 200);
        assert!([0, 77, 199].iter().all(|node| named.contains(node)), "{named:?}");
        assert!(named.iter().all(|node| *node == 77 || !(5..195).contains(node)), "{named:?}");
        assert!(svg.contains(&format!(">{} of the 200 nodes are named.<", named.len())));
    }
}
